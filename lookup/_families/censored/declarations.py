"""Tests of exponentiality on the Kaplan-Meier estimate of a randomly censored sample."""

import math
from dataclasses import replace

from lookup._base import Numbers, Parameter
from lookup._families.censored.error_model import unseen_error
from lookup._families.censored.extrapolation import beyond
from lookup._families.family import Family
from lookup._families.spacings import CHANGE_POINT, NBWUE, RIMRL

_ANY_CENSORING = "the default tests of lifecrit, which hold under any independent censoring"


class _Share(Parameter):
    @property
    def valid_range(self) -> str:
        return "at least 0 and below 0.5"


UNITS = Parameter(
    "n", "the number of units, censored or not", 2, 1e6, integer=True, example=20, answered=(5, 1e6)
)
CENSORING = _Share(
    "censoring",
    "the expected censored share",
    0,
    math.nextafter(0.5, 0),
    example=0.2,
    answered=(0, 0.45),
    advice=(
        "From one half on the limit theory fails, for the statistic's variance is infinite. "
        f"Use {_ANY_CENSORING}."
    ),
)

_NULL = "lifetimes are exponential, and so are the independent censoring times"
_STUDENTISED = (
    "sigma^2 is the sum over the distinct failure times x of (h(F(x)) - h(F(x-))) / K(x-), where F "
    "is the Kaplan-Meier estimate, K(x-) the share of units at risk and h(t) the integral of "
    "B(u)^2 / (1 - u) from 0 to t. Failures precede tied censorings, the largest time counts as a "
    "failure, and the law is conditional on a failure before the largest time"
)
_ADVICE = (
    f'Use {_ANY_CENSORING}; or method="asymptotic", the paper\'s normal limit, whose size can be '
    "far from alpha; or build a grid of your own with `tablegen build`."
)
_STANDARDISATION = "centre = 0; sd = 1"


def _standard(*point: Numbers) -> tuple[float, float]:
    return 0.0, 1.0


RIMRL_CENSORED: Family = Family(
    name="rimrl_censored",
    title=f"{RIMRL.title}, under random censoring",
    statistic=(
        "sqrt(n) Delta*_c / sigma, where Delta*_c is the mean over pairs of "
        "min(Y_i, Y_j) - (Y_i + Y_j) / 4, over the mean of Y, with each failure weighted by the "
        "inverse of its chance of escaping censoring. With B(u) = (1 - u) (1/2 - u), "
        f"{_STUDENTISED}"
    ),
    citation=RIMRL.citation,
    null=_NULL,
    alternatives=RIMRL.alternatives,
    rejects="greater",
    parameters=(UNITS, CENSORING),
    moments=_standard,
    standardisation=_STANDARDISATION,
    limit=_standard,
    beyond=beyond,
    advice=_ADVICE,
    simulated=True,
    # In the normal law, this moves the size of a 5% test by 0.3%.
    tolerance=0.03,
)

NBWUE_CENSORED: Family = replace(
    RIMRL_CENSORED,
    name="nbwue_censored",
    title="Kim, Park and Yum's test against a change in NBUE-ness, under random censoring",
    statistic=(
        "T_n^c = sqrt(n) T / sigma, where T is the integral of B(F(x)) over that of 1 - F(x). With "
        f"B(u) = (1 - u) (|u - p| + p - p^2 - 1/2), {_STUDENTISED}"
    ),
    citation=NBWUE.citation,
    alternatives=NBWUE.alternatives,
    parameters=(UNITS, CHANGE_POINT, CENSORING),
    unseen_error=unseen_error,
)
