"""From a grid file to a table file: plan the jobs, run them, keep them, assemble, write, audit.

Importing this package loads none of numba, joblib and Dask.
"""

from tablegen._build.builder import Options, build, estimate, plan_of
from tablegen._build.cluster import open_pool
from tablegen._build.grid import Mistake
from tablegen._build.grid_file import read_grids
from tablegen._build.ownership import head
from tablegen._build.verify import verify_file
from tablegen._build.writer import replace
from tablegen._statistics.audit import made_by, types_of
from tablegen._statistics.grid import UNIT_EXPONENTIAL, users_grid
from tablegen._statistics.trial import chosen as trial_of

__all__ = [
    "UNIT_EXPONENTIAL",
    "Mistake",
    "Options",
    "build",
    "estimate",
    "head",
    "made_by",
    "open_pool",
    "plan_of",
    "read_grids",
    "replace",
    "trial_of",
    "types_of",
    "users_grid",
    "verify_file",
]
