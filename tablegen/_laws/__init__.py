"""The null laws, computed without tables."""
