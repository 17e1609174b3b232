"""Size and power studies of every test, by seeded simulation.

    studies.power("rimrl", studies.Weibull(1.4), n=60)
    studies.size("nbwue_censored", n=20, p=0.9, censoring=0.2, method="asymptotic")
    studies.compare(["rimrl", "cox_oakes"], [studies.Gamma(2)], n=[20, 50]).to_latex()

docs/studies.md is the manual.
"""

from tablegen._simulation.laws import Law as Law
from tablegen.studies._compare import compare
from tablegen.studies._counting import Result
from tablegen.studies._effort import Effort as Effort
from tablegen.studies._experiment import Experiment as Experiment
from tablegen.studies._lifetimes import (
    Exponential,
    Gamma,
    LinearFailureRate,
    Lognormal,
    Makeham,
    Weibull,
)
from tablegen.studies._power_table import PowerTable
from tablegen.studies._study import Percentile, power, shape_percentile, size

# Effort, Experiment and Law are for the rest of tablegen, and not public.
__all__ = [
    "Exponential",
    "Gamma",
    "LinearFailureRate",
    "Lognormal",
    "Makeham",
    "Percentile",
    "PowerTable",
    "Result",
    "Weibull",
    "compare",
    "power",
    "shape_percentile",
    "size",
]
