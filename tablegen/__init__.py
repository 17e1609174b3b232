"""The generator of the tables that `lookup` reads.

`tablegen.exact` computes any value now, with no table. `tablegen.studies` measures size and power
by simulation, and `tablegen.efficiency` by integration. Each loads when first used. Tables are
built, verified and published by the `tablegen` command.
"""

import importlib as _importlib
from types import ModuleType as _ModuleType

from lookup._version import __version__

__all__ = ["__version__"]


def __getattr__(name: str) -> _ModuleType:
    if name in ("efficiency", "exact", "studies"):
        return _importlib.import_module(f"tablegen.{name}")
    raise AttributeError(f"module 'tablegen' has no attribute {name!r}")
