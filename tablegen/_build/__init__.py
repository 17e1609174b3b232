"""From a grid to a table file: plan the jobs, run them, keep them, assemble, write, audit.

Importing this package loads none of numba, joblib and Dask.
"""

from tablegen._build.builder import Options, build, estimate
from tablegen._build.cluster import open_pool
from tablegen._build.grid import Mistake
from tablegen._build.ownership import head

__all__ = ["Mistake", "Options", "build", "estimate", "head", "open_pool"]
