"""Bytes to a table of columns, and a column's cells to numbers or dates."""
