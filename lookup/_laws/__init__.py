"""The exact laws in NumPy alone, for what a table cannot answer."""
