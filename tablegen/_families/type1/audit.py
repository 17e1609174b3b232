"""Type-I censoring, by the paper's literal formula, or by inverting the whole sum's transform.

References
----------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. The formulas are their (3.4) and (3.5).
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from tablegen._families.precision import ACCURACY, context, gil_pelaez, real

METHOD = (
    "Liang, Huang and Yang's (3.4) and (3.5) in multiple precision, or with many failures, "
    "Gil-Pelaez inversion of the characteristic function in 45 digits"
)
#: Inversion needs a transform that decays fast, so it takes over from this many failures.
MANY_FAILURES = 75
#: Under heavier censoring the whole sum's transform has too many ripples to follow.
HEAVY_CENSORING = 0.05


def linear_cdf(x: float, m: int, R: float, k: float = 1.0) -> Any:
    """P(Y - kN <= x)."""
    mp = context(45)
    if R > HEAVY_CENSORING and -m * math.expm1(-R) > MANY_FAILURES:
        return _whole_sum_cdf(mp, mp.mpf(x), m, mp.mpf(R), mp.mpf(k))
    total = mp.zero
    for n, chance in _counts(mp, m, R):
        y = Fraction(x) + Fraction(k) * n - (m - n) * Fraction(R)
        if y >= n * Fraction(R) or (n == 0 and x >= m * R):
            total += chance
        elif y > 0:
            total += chance * (_lams_sum if n <= MANY_FAILURES else _inverted_sum)(n, y, R)
    return total


def ratio_cdf(x: float, m: int, R: float) -> Any:
    """P(Y / N <= x)."""
    return linear_cdf(0.0, m, R, x)


def count_cdf(x: float, m: int, R: float) -> Any:
    """P(N <= x)."""
    mp = context(45)
    return mp.fsum(chance for n, chance in _counts(mp, m, R) if n <= x)


def hump(u: float | Fraction, n: int, R: float) -> float:
    """Lam's G_n: the chance that n failure times below R sum to at most u R."""
    if not 0 < u < n:
        return 1.0 if u > 0 else 0.0
    return float(
        (_lams_sum if n <= MANY_FAILURES else _inverted_sum)(n, Fraction(u) * Fraction(R), R)
    )


def standardised_hump(s: float, n: int, R: float) -> float:
    """`hump` where the table `many` puts s."""
    mp = context(45)
    rate = mp.mpf(R)
    u = n * (1 / rate - 1 / mp.expm1(rate)) + s * mp.sqrt(n / (12 + 3 * rate**2 / 5))
    return hump(Fraction(str(u)), n, R)


def _counts(mp: Any, m: int, R: float) -> Iterator[tuple[int, Any]]:
    """Each n whose chance is not negligible, and P(N = n)."""
    mean, reach = -m * math.expm1(-R), 12 * math.sqrt(m * min(R, 0.25)) + 50
    first, odds = max(int(mean - reach), 0), mp.expm1(R)
    chance = mp.binomial(m, first) * odds**first * mp.exp(-m * mp.mpf(R))
    for n in range(first, min(int(mean + reach), m) + 1):
        if chance > ACCURACY / 1e6:
            yield n, chance
        chance *= odds * (m - n) / (n + 1)


def _lams_sum(n: int, y: Fraction, R: float) -> Any:
    """The chance that n failure times, each below R, sum to at most y: (3.5), normalised."""
    mp = context(50 + MANY_FAILURES)  # the terms pass their sum by under a digit a failure
    total = mp.zero
    for j in range(int(y / Fraction(R)) + 1):
        v = real(mp, y - j * Fraction(R))
        gamma_cdf = v**n * mp.exp(-v) / mp.factorial(n) * mp.hyp1f1(1, n + 1, v)
        total += (-1) ** j * math.comb(n, j) * mp.exp(-j * mp.mpf(R)) * gamma_cdf
    return total / (-mp.expm1(-R)) ** n


def _inverted_sum(n: int, y: Fraction, R: float) -> Any:
    """As `_lams_sum`, for many failures."""
    mp = context(45)
    level, survives = real(mp, y), mp.exp(-R)
    mean = n * (1 - R / mp.expm1(R)) - level
    reach = min(R * mp.sqrt(32 * n), 12 * mp.sqrt(n) + 70)  # Hoeffding's bound, and a gamma's
    if abs(mean) > reach:
        return 1 if mean < 0 else 0

    def transform(t: Any) -> Any:
        unit = (1 - survives * mp.expj(t * R)) / ((1 - 1j * t) * (1 - survives))
        return unit**n * mp.expj(-t * level)

    return gil_pelaez(
        mp, transform, mean, reach, lambda t: (_failure_bound(mp, t, R) / (1 - survives)) ** n
    )


def _failure_bound(mp: Any, t: Any, R: Any) -> Any:
    """From t on, a bound on the size of E[exp(i t X); X < R]."""
    ripple = 4 * mp.exp(-R) * mp.sin(min(t * R, mp.pi) / 2) ** 2
    return mp.sqrt((mp.expm1(-R) ** 2 + ripple) / (1 + t * t))


def _whole_sum_cdf(mp: Any, x: Any, m: int, R: Any, k: Any) -> Any:
    survives = mp.exp(-R)

    def transform(t: Any) -> Any:
        censored = survives * mp.expj(t * R)
        unit = mp.expj(-t * k) * (1 - censored) / (1 - 1j * t) + censored
        return unit**m * mp.expj(-t * x)

    def envelope(t: Any) -> Any:
        return (survives + _failure_bound(mp, t, R)) ** m

    failures = m * (1 - survives)
    reach = max(1, k) * (16 * mp.sqrt(failures) + 100)
    return gil_pelaez(mp, transform, failures * (1 - k) - x, reach, envelope)
