"""Liang, Huang and Yang's (2008) critical values and powers, by their own formulas.

Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring.
"""

import math
from functools import cache
from statistics import NormalDist

from scipy.optimize import brentq

from tablegen._families.type1.audit import linear_cdf


def _rejects(test: str, c: float, theta: float, m: int, R: float) -> float:
    x, k = (c, 1.0) if test == "locally_optimal" else (0.0, c)
    return float(linear_cdf(x / theta, m, R / theta, k / theta))


@cache
def critical_value(test: str, alpha: float, m: int, R: float) -> float:
    """For levels below that at which the statistic reaches its centre, as all of theirs are."""
    bracket = (-m, 0) if test == "locally_optimal" else (0, 1)
    return float(brentq(lambda c: _rejects(test, c, 1, m, R) - alpha, *bracket, xtol=1e-13))


@cache
def power(test: str, theta: float, alpha: float, m: int, R: float) -> float:
    return _rejects(test, critical_value(test, alpha, m, R), theta, m, R)


def asymptotic_critical_value(alpha: float, m: int, R: float) -> float:
    """Liang, Huang and Yang (2008), (3.14)."""
    return NormalDist().inv_cdf(alpha) * math.sqrt(m * (1 - math.exp(-R)))


def asymptotic_power(test: str, theta: float, alpha: float, m: int, R: float) -> float:
    """Liang, Huang and Yang (2008), (4.4) and (4.5)."""
    z, null, fails = -NormalDist().inv_cdf(alpha), 1 - math.exp(-R), 1 - math.exp(-R / theta)
    shift, odds = math.sqrt(m) * (1 - theta), (1 - fails) / fails
    if test == "spurrier_wei":
        return NormalDist().cdf((shift - z / math.sqrt(null)) * math.sqrt(fails) / theta)
    variance = (theta**2 + 2 * (1 - theta) * R * odds) / fails + (1 - theta) ** 2 * odds
    return NormalDist().cdf((shift - z * math.sqrt(null) / fails) / math.sqrt(variance))
