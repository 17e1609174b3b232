"""The NBWUE law in coordinates in which it has no kinks, for the parts of its table.

Times n, and less a constant, the weights are two arithmetic runs: from f and from 1 - f, where f
is the fractional part of n p. Their products in the characteristic function are ratios of gamma
functions, with arguments that end at n p + 1 and n - n p. That is analytic in n, p and f taken
apart, and symmetric about f = 1/2. So it continues the law to any value of kink = f (1 - f).
"""

import cmath
import math

import numpy as np
from numba.extending import register_jitable

from lookup._base import Array, Point, normal
from lookup._families import halley
from lookup._families.spacings import nbwue_moments, nbwue_weights
from tablegen._compiling.decorator import compiled
from tablegen._families.kernel import PartKernel, by_scores
from tablegen._families.spacings.box import CompiledSpacingLaw
from tablegen._families.type1.mixture import complex_log1p

#: The sum over frequencies ends once its terms are below this.
NEGLIGIBLE = 1e-16
#: Stirling's series, to the terms below, is good to rounding this far from its poles.
STIRLING_FROM = 12.0
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
#: In sd: what is left after a Newton step this short is about its square.
ROOM = 1e-6


def by_rank(z: Array, n: int, rank: float) -> Array:
    """Standardised quantiles at p = rank / n."""
    if rank > n:
        return np.full(len(z), np.nan)
    law, (centre, sd) = CompiledSpacingLaw(nbwue_weights(n, rank / n)), nbwue_moments(n, rank / n)

    def quantiles(q: Array, upper: bool) -> Array:
        return np.array([law.quantile(each, upper) for each in q.tolist()])

    return np.asarray((by_scores(quantiles, z) - centre) / sd)


def continued(z: Array, n: int, p: float, kink: float) -> Array:
    """Standardised quantiles of the continued law, or NaN where a tail is too thin to solve."""
    centre, sd = nbwue_moments(n, p, kink)
    f, middle = 0.5 - math.sqrt(0.25 - kink), n * (centre + 0.5 - p + p * p)
    quantiles, bend = np.full(len(z), np.nan), 0.0
    for i, score in enumerate(z.tolist()):

        def evaluate(y: float, q: float = normal.cdf(score)) -> tuple[float, float, float, float]:
            below, density = _below(n, p, f, middle + n * sd * y, n * sd, y)
            return below - q, density, -y * density, ROOM

        if found := halley.root(evaluate, score + bend, 0.5, -math.inf, math.inf, 0.0):
            quantiles[i], bend = found[0], found[0] - score
    return quantiles


@compiled()
def _below(n: int, p: float, f: float, x: float, sd: float, y: float) -> tuple[float, float]:
    """The distribution function at x, which is y sd from the mean, and the density in y.

    By Gil-Pelaez's formula for Q = sum((weight - x) D), whose density at 0 gives the other.
    """
    spread = math.sqrt(n * (n + 1 + y * y)) * sd
    largest = max(x, n * max(p, 1 - p) - x)
    # Q is sub-gamma, so it stays within this of zero.
    step = 2 * math.pi / (n * sd * abs(y) + 8.6 * spread + 37 * largest)
    below, density, j = 0.5, 0.0, 0.5
    while True:
        v = 1j / (j * step)
        ends = _log_gamma(v, n * p + 1 - x) + _log_gamma(v, n - n * p - x)
        phi = cmath.exp(_log_gamma(v, f - x) + _log_gamma(v, 1 - f - x) - ends)
        below -= phi.imag / (math.pi * j)
        density += phi.real
        if not abs(phi) > NEGLIGIBLE:
            return below, (n - 1) * sd * density * step / math.pi
        j += 1


@register_jitable
def _log_gamma(v: complex, y: float) -> complex:
    """log Gamma(v + y), less (v + y - 1/2) log v - v and a constant, which cancel in `_below`."""
    total = 0j
    while abs(v.imag) < STIRLING_FROM and y < STIRLING_FROM:
        total -= complex_log1p(y / v)
        y += 1
    series = 0j
    for coefficient in _STIRLING:
        series = series / (v + y) ** 2 + coefficient
    w = y / v
    return complex(total + (y - 0.5) * complex_log1p(w) + v * _log1p_less(w) + series / (v + y))


@register_jitable
def _log1p_less(w: complex) -> complex:
    """log(1 + w) - w, by its series where that cancels."""
    if abs(w) > 0.1:
        return complex(complex_log1p(w) - w)
    series = 0j
    for k in range(18, 1, -1):
        series = 1 / k - w * series
    return -w * w * series


def _at_rank(n: int, rank: float) -> Point:
    return n, rank / n


PARTS = {
    "few": PartKernel(values=by_rank, error=3e-11, design=_at_rank),
    "many": PartKernel(values=continued, error=1e-10, design=lambda n, p, kink: (n, p)),
}
