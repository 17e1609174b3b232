"""Size and power studies of every test, by seeded simulation.

    studies.power("rimrl", studies.Weibull(1.4), n=60)
    studies.size("nbwue_censored", n=20, p=0.9, censoring=0.2, method="asymptotic")

docs/studies.md is the manual.
"""

from tablegen.studies._lifetimes import (
    Exponential,
    Gamma,
    LinearFailureRate,
    Lognormal,
    Makeham,
    Weibull,
)
from tablegen.studies._study import Percentile, Result, power, shape_percentile, size

__all__ = [
    "Exponential",
    "Gamma",
    "LinearFailureRate",
    "Lognormal",
    "Makeham",
    "Percentile",
    "Result",
    "Weibull",
    "power",
    "shape_percentile",
    "size",
]
