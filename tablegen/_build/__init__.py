"""From a grid to a table file: plan the jobs, run them, keep them, assemble, write, audit.

Importing this package loads none of numba, joblib and Dask.
"""

import importlib
from typing import Any

from tablegen._build.builder import Options, build, estimate
from tablegen._build.cluster import open_pool
from tablegen._build.grid import Mistake
from tablegen._build.ownership import head

__all__ = ["Mistake", "Options", "build", "estimate", "head", "open_pool"]

_MOVED = {
    "made_by": "_statistics.records made_by",
    "types_of": "_statistics.records types_of",
    "UNIT_EXPONENTIAL": "_statistics.arguments UNIT_EXPONENTIAL",
    "users_grid": "_statistics.grid users_grid",
    "trial_of": "_statistics.trial chosen",
    "plan_of": "_grid_file plan_of",
}


def __getattr__(name: str) -> Any:
    if name not in _MOVED:
        raise AttributeError(name)
    module, there = _MOVED[name].split()
    return getattr(importlib.import_module(f"tablegen.{module}"), there)
