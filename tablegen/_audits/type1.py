"""Type-I censoring, by the paper's literal formula, or by inverting the whole sum's transform."""

import math
from typing import Any

from tablegen._audits.precision import ACCURACY, context, gil_pelaez

METHOD = (
    "Liang, Huang and Yang's (3.4) and (3.5) in multiple precision, or with many failures, "
    "Gil-Pelaez inversion of the whole sum's characteristic function in 45 digits"
)
#: Inversion needs the atom at N = 0, exp(-m R), to be negligible and the transform to decay fast.
#: With fewer expected failures than this, the literal sum is used, and is quick.
MANY_FAILURES = 75


def linear_cdf(x: float, m: int, R: float, k: float = 1.0) -> Any:
    """P(Y - kN <= x)."""
    is_many = -m * math.expm1(-R) > MANY_FAILURES
    return _by_inversion(x, m, R, k) if is_many else _by_lams_sum(x, m, R, k)


def ratio_cdf(x: float, m: int, R: float) -> Any:
    """P(Y / N <= x)."""
    return linear_cdf(0.0, m, R, x)


def count_cdf(x: float, m: int, R: float) -> Any:
    """P(N <= x), summed over every count that is not negligible."""
    mp = context(45)
    first = max(int(-m * math.expm1(-R) - 12 * math.sqrt(m * min(R, 0.25)) - 50), 0)
    odds, term, total = mp.expm1(R), _chance(mp, first, m, mp.mpf(R)), mp.zero
    for n in range(first, min(math.floor(x), m) + 1):
        total += term
        term *= odds * (m - n) / (n + 1)
    return total


def _chance(mp: Any, n: int, m: int, R: Any) -> Any:
    return mp.binomial(m, n) * (-mp.expm1(-R)) ** n * mp.exp(-(m - n) * R)


def _by_lams_sum(x: float, m: int, R: float, k: float) -> Any:
    most = min(m, 4 * MANY_FAILURES)  # more failures have a chance below 1e-80
    mp = context(50 + most)  # the terms pass their sum by under a digit a failure
    x, R, k = mp.mpf(x), mp.mpf(R), mp.mpf(k)
    total = mp.exp(-m * R) if x >= m * R else mp.zero
    for n in range(1, most + 1):
        chance, y = _chance(mp, n, m, R), x + k * n - (m - n) * R
        if y >= n * R:
            total += chance
        elif y > 0 and chance > ACCURACY / 1e4:
            terms = (
                (-1) ** j * math.comb(n, j) * mp.exp(-j * R) * _gamma_cdf(mp, n, y - j * R)
                for j in range(int(y / R) + 1)
            )
            total += mp.binomial(m, n) * mp.exp(-(m - n) * R) * mp.fsum(terms)
    return total


def _gamma_cdf(mp: Any, n: int, y: Any) -> Any:
    return y**n * mp.exp(-y) / mp.factorial(n) * mp.hyp1f1(1, n + 1, y)


def _by_inversion(x: float, m: int, R: float, k: float) -> Any:
    mp = context(45)
    x, R, k = mp.mpf(x), mp.mpf(R), mp.mpf(k)
    survives = mp.exp(-R)

    def transform(t: Any) -> Any:
        censored = survives * mp.expj(t * R)
        unit = mp.expj(-t * k) * (1 - censored) / (1 - 1j * t) + censored
        return unit**m * mp.expj(-t * x)

    def envelope(t: Any) -> Any:
        ripple = 4 * survives * mp.sin(min(t * R, mp.pi) / 2) ** 2
        return (survives + mp.sqrt(((1 - survives) ** 2 + ripple) / (1 + t * t))) ** m

    failures = m * (1 - survives)
    reach = max(1, k) * (16 * mp.sqrt(failures) + 100)
    return gil_pelaez(mp, transform, failures * (1 - k) - x, reach, envelope)
