"""Compiling with numba: the decorator, its cache, and the random streams."""
