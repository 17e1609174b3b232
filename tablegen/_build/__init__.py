"""From a grid file to a table file: plan the jobs, run them, keep them, assemble, write."""
