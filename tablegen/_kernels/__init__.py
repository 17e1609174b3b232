"""One module for each family, named after it, that holds its `KERNEL`."""
