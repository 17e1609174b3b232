"""The generator of the tables that `lookup` reads.

`tablegen.tabulate` makes a table of any statistic. `tablegen.exact` computes any value now, with no
table. `tablegen.studies` measures size and power by simulation, and `tablegen.efficiency` by
integration. Each loads when first used. Tables are built, verified and published by the `tablegen`
command.
"""

import importlib as _importlib
import typing as _typing

from lookup._version import __version__
from tablegen._errors import StatisticError

__all__ = [
    "Progressive",
    "RandomCensoring",
    "StatisticError",
    "TypeI",
    "TypeII",
    "__version__",
    "jit",
    "run_test",
    "tabulate",
]

if _typing.TYPE_CHECKING:
    from tablegen import efficiency as efficiency
    from tablegen import exact as exact
    from tablegen import studies as studies
    from tablegen._jit import jit
    from tablegen._run_test import run_test
    from tablegen._simulation.schemes import Progressive, RandomCensoring, TypeI, TypeII
    from tablegen._tabulate import tabulate
else:  # out of a type checker's sight, or it would let any misspelt name pass
    #: Where each name is defined.
    _HOMES = {
        "Progressive": "_simulation.schemes",
        "RandomCensoring": "_simulation.schemes",
        "TypeI": "_simulation.schemes",
        "TypeII": "_simulation.schemes",
        "jit": "_jit",
        "run_test": "_run_test",
        "tabulate": "_tabulate",
    }

    def __getattr__(name):
        if name in ("efficiency", "exact", "studies"):
            return _importlib.import_module(f"tablegen.{name}")
        if name in _HOMES:
            return getattr(_importlib.import_module(f"tablegen.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'tablegen' has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})
