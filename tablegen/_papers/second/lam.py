"""Type-I censoring by Lam's alternating sum: Liang, Huang and Yang's (3.4) and (3.5)."""

import math
from decimal import Decimal, localcontext
from functools import cache
from statistics import NormalDist

from scipy.optimize import brentq

# The terms stay below 4^m, which at the paper's largest m, 50, leaves 30 digits.
_DIGITS = 60


def _cdf(x: float, k: float, m: int, R: float) -> float:
    """P(Y - kN <= x) at mean 1, for x below the atom at m R."""
    with localcontext(prec=_DIGITS):
        end, total = Decimal(R), Decimal(0)
        survives = (-end).exp()
        for n in range(1, m + 1):
            y = Decimal(x) + Decimal(k) * n - (m - n) * end
            if y > 0:
                below = (1 - survives) ** n if y >= n * end else _lams_sum(n, y, end, survives)
                total += math.comb(m, n) * survives ** (m - n) * below
        return float(total)


def _lams_sum(n: int, y: Decimal, end: Decimal, survives: Decimal) -> Decimal:
    """n! G_n(y): the chance that n given units all fail by `end`, in at most y between them."""
    total, decay = Decimal(0), (-y).exp()
    for j in range(int(y / end) + 1):
        v, series = y - j * end, Decimal(1)
        for i in range(n - 1, 0, -1):  # the first n terms of exp(v)
            series = 1 + series * v / i
        total += (-1) ** j * math.comb(n, j) * (survives**j - decay * series)
    return total


def _rejects(test: str, c: float, theta: float, m: int, R: float) -> float:
    x, k = (c, 1.0) if test == "locally_optimal" else (0.0, c)
    return _cdf(x / theta, k / theta, m, R / theta)


@cache
def critical_value(test: str, alpha: float, m: int, R: float) -> float:
    """For levels below that at which the statistic reaches its centre, as the paper's are."""
    bracket = (-m, 0) if test == "locally_optimal" else (0, 1)
    return float(brentq(lambda c: _rejects(test, c, 1, m, R) - alpha, *bracket, xtol=1e-13))


@cache
def power(test: str, theta: float, alpha: float, m: int, R: float) -> float:
    return _rejects(test, critical_value(test, alpha, m, R), theta, m, R)


def asymptotic_critical_value(alpha: float, m: int, R: float) -> float:
    """(3.14)."""
    return NormalDist().inv_cdf(alpha) * math.sqrt(m * (1 - math.exp(-R)))


def asymptotic_power(test: str, theta: float, alpha: float, m: int, R: float) -> float:
    """(4.4) and (4.5)."""
    z, null, fails = -NormalDist().inv_cdf(alpha), 1 - math.exp(-R), 1 - math.exp(-R / theta)
    shift, odds = math.sqrt(m) * (1 - theta), (1 - fails) / fails
    if test == "spurrier_wei":
        return NormalDist().cdf((shift - z / math.sqrt(null)) * math.sqrt(fails) / theta)
    variance = (theta**2 + 2 * (1 - theta) * R * odds) / fails + (1 - theta) ** 2 * odds
    return NormalDist().cdf((shift - z * math.sqrt(null) / fails) / math.sqrt(variance))
