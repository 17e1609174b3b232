"""Tests on the mean life under type-I censoring: m units, watched for R null mean lives."""

import math

import numpy as np

from lookup._base import Numbers, Parameter
from lookup._families.family import Family, Part, Power
from lookup._families.type1 import power
from lookup._families.type1.counts import FailureCount, SummedCounts
from lookup._families.type1.laws import LinearTest, RatioTest
from lookup._families.type1.mixture import LONGEST, Mixture
from lookup._families.type1.shortcuts import shortcuts

_PARAMETERS = (
    Parameter("m", "the number of units on test", 1, 1e6, integer=True, example=23),
    Parameter("R", "the censoring time T over the null mean theta0", 1e-4, 50, example=0.4),
)
_NULL = "lifetimes are exponential with mean theta0"
_SHORTER, _LONGER = "the mean life is below theta0", "the mean life is above theta0"
_TERMS = "Y is the total time on test up to T, and N the number of failures by then"
_LIANG = (
    "Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential "
    "distributions with type-I censoring."
)


_LAM = "Lam's G_n(u; R): the chance that n failure times below R, divided by R, sum to at most u"
_RATE = Parameter("R", "the censoring time over the mean life", 1e-5, LONGEST)
_HUMP_TOLERANCE = 2e-11
_PARTS = (
    Part(
        "few",
        _LAM,
        (
            Parameter("n", "the number of failures", 1, 20, integer=True),
            _RATE,
            Parameter("u", "the sum of the failure times over R", 0, 20),
        ),
        _HUMP_TOLERANCE,
    ),
    Part(
        "many",
        f"{_LAM}, at u = n (1/R - 1/(exp(R) - 1)) + s sqrt(n / (12 + 0.6 R^2))",
        (
            Parameter("n", "the number of failures", 10, 1e6, integer=True),
            _RATE,
            Parameter("s", "the standardised sum of the failure times", -20, 20),
        ),
        _HUMP_TOLERANCE,
    ),
)


def _expected_failures(m: Numbers, R: Numbers) -> Numbers:
    return -m * (math.expm1(-R) if type(R) is float else np.expm1(-R))


def _linear_moments(m: Numbers, R: Numbers) -> tuple[Numbers, Numbers]:
    return 0.0, _expected_failures(m, R) ** 0.5


def _ratio_moments(m: Numbers, R: Numbers) -> tuple[Numbers, Numbers]:
    return 1.0, _expected_failures(m, R) ** -0.5


def _count_moments(m: Numbers, R: Numbers) -> tuple[Numbers, Numbers]:
    mean = _expected_failures(m, R)
    return mean, np.sqrt(mean * np.exp(-R))


LOCALLY_OPTIMAL: Family = Family(
    name="locally_optimal",
    title="Locally optimal test of the mean life",
    statistic=f"Y / theta0 - N, where {_TERMS}",
    citation=_LIANG,
    null=_NULL,
    alternatives={"less": _SHORTER, "greater": _LONGER},
    rejects="less",
    parameters=_PARAMETERS,
    moments=_linear_moments,
    standardisation="centre = 0; sd = sqrt(m (1 - exp(-R)))",
    support=lambda m, R: (-m, m * R),
    limit=_linear_moments,
    parts=_PARTS,
    shortcuts=lambda parts: shortcuts(parts, 1.0),
    law=lambda m, R: LinearTest(Mixture(m, R)),
    power=Power(power.linear, power.envelopes, power.linear_limit),
)

SPURRIER_WEI: Family = Family(
    name="spurrier_wei",
    title="Spurrier and Wei's test of the mean life",
    statistic=f"Y / (N theta0), infinite if N = 0, where {_TERMS}",
    citation=(
        "Spurrier, J. D. and Wei, L. J. (1980). A test of the parameter of the exponential "
        "distribution in the type-I censoring case. Journal of the American Statistical "
        f"Association 75, 405-409. As given in {_LIANG}"
    ),
    null=_NULL,
    alternatives={"less": _SHORTER, "greater": _LONGER},
    rejects="less",
    parameters=_PARAMETERS,
    moments=_ratio_moments,
    standardisation="centre = 1; sd = 1 / sqrt(m (1 - exp(-R)))",
    support=lambda m, R: (0.0, math.inf),
    limit=_ratio_moments,
    parts=_PARTS,
    shortcuts=lambda parts: shortcuts(parts, None),
    law=lambda m, R: RatioTest(Mixture(m, R)),
    power=Power(power.ratio, power.envelopes, power.ratio_limit),
)

EPSTEIN: Family = Family(
    name="epstein",
    title="Epstein's failure count",
    statistic="N, the number of failures by the time T",
    citation=(
        "Epstein, B. (1954). Truncated life tests in the exponential case. Annals of "
        f"Mathematical Statistics 25, 555-564. As given in {_LIANG}"
    ),
    null=_NULL,
    alternatives={"less": _LONGER, "greater": _SHORTER},
    rejects="greater",
    parameters=_PARAMETERS,
    moments=_count_moments,
    standardisation="centre = m (1 - exp(-R)); sd = sqrt(centre exp(-R))",
    support=lambda m, R: (0, m),
    shortcuts=lambda parts: [SummedCounts()],
    law=FailureCount,
    power=Power(power.count, power.envelopes),
    discrete=True,
)
