"""The NBWUE law in coordinates in which it has no kinks, for the parts of its table.

Times n, and less a constant, the weights are two arithmetic runs: from f and from 1 - f, where f
is the fractional part of n p. Their products in the characteristic function are ratios of gamma
functions, with arguments that end at n p + 1 and n - n p. That is analytic in n, p and f taken
apart, and symmetric about f = 1/2. So it continues the law to any value of kink = f (1 - f).

Gil-Pelaez's formula inverts that transform. Moving x only multiplies it by (1 - i tau dx)^(n - 1),
so one set of gamma functions gives the distribution function's whole Taylor series about x, and
with it every quantile nearby.

References
----------
Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data. The weights are from their (2.5).
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from lookup._base import Array, Point, normal
from lookup._families.spacings import nbwue_moments
from tablegen._compiling.decorator import compiled
from tablegen._families.inner import inner
from tablegen._families.kernel import PartKernel, by_scores
from tablegen._families.spacings import laws

#: The sum over frequencies ends once its terms are below this.
NEGLIGIBLE = 1e-17
#: Stirling's series, to the terms below, is good to rounding this far from its poles.
STIRLING_FROM = 12.0
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
#: In sd: the furthest from its centre that a Taylor series is used.
MAX_RADIUS = 1.1
#: So many terms of that series reach 1e-18 there.
TAYLOR_TERMS = 36
#: In sd: a search ends with a Newton step this short, after which about its square is left.
LAST_STEP = 1e-7
#: In sd: the longest step of a search.
MAX_STEP = 0.5
#: A search that has not ended after so many steps gives up.
MAX_STEPS = 40
#: At a lower density, the rounding of the distribution function would move a quantile by 1e-8 sd.
LEAST_DENSITY = 1e-7


def by_rank(z: Array, n: int, rank: float) -> Array:
    """Standardised quantiles at p = rank / n."""
    if rank > n:
        return np.full(len(z), np.nan)
    centre, sd = nbwue_moments(n, rank / n)
    return np.asarray((by_scores(laws.nbwue, z, n=n, p=rank / n, inverse=True) - centre) / sd)


def continued(z: Array, n: int, p: float, kink: float) -> Array:
    """Standardised quantiles of the continued law, or NaN where a tail is too thin to solve."""
    centre, sd = nbwue_moments(n, p, kink)
    f = 0.5 - math.sqrt(0.25 - kink)
    law = _Continued(int(n), float(p), f, n * (centre + 0.5 - p + p * p), n * sd)
    return _quantiles(law, z, normal.cdfs(z))


class _Continued(NamedTuple):
    n: int
    p: float
    f: float
    #: Of the statistic whose weights are the two runs.
    mean: float
    sd: float


@compiled(error_model="numpy")
def _quantiles(law: _Continued, z: Array, levels: Array) -> Array:
    """Newton's method on a Taylor series, which is renewed whenever a step leaves its radius."""
    quantiles, series = np.empty(len(z)), np.empty(TAYLOR_TERMS)
    centre, radius, shift = math.inf, 0.0, 0.0
    for i in range(len(z)):
        quantiles[i], y = math.nan, z[i] + shift
        for _ in range(MAX_STEPS):
            if abs(y - centre) > radius:
                # The scores increase, so a centre that lies ahead serves more of them.
                centre = y + 0.7 * radius if y > centre else y
                radius = _expand(law, centre, series)
                continue
            below = density = 0.0
            for k in range(TAYLOR_TERMS - 1, -1, -1):
                density = density * (y - centre) + below
                below = below * (y - centre) + series[k]
            if not density > LEAST_DENSITY:
                y -= math.copysign(MAX_STEP, y)  # towards the middle, where the root may yet be
                continue
            step = min(max((levels[i] - below) / density, -MAX_STEP), MAX_STEP)
            y += step
            if abs(step) < LAST_STEP:
                quantiles[i], shift = y, y - z[i]
                break
    return quantiles


@inner
def _expand(law: _Continued, y: float, series: Array) -> float:
    """Fill in the distribution function's Taylor series about y, in sd, and give its radius.

    The formula is for Q = sum((weight - x) D), which is at most 0 when the statistic is at most x.
    """
    n, p, f, mean, sd = law
    x, furthest = mean + sd * y, abs(y) + MAX_RADIUS
    spread = math.sqrt(n * (n + 1 + furthest * furthest)) * sd
    largest = max(x, n * max(p, 1 - p) - x) + sd * MAX_RADIUS
    # Q is sub-gamma, so it stays within this of zero.
    spacing = 2 * math.pi / (n * sd * furthest + 8.6 * spread + 37 * largest)
    for k in range(TAYLOR_TERMS):
        series[k] = 0.0
    j, phi = -0.5, 1 + 0j
    while abs(phi.real) + abs(phi.imag) > NEGLIGIBLE:
        j += 1
        v = complex(0.0, 1 / (j * spacing))
        ends = _log_gamma(v, n * p + 1 - x) + _log_gamma(v, n - n * p - x)
        phi = cmath.exp(_log_gamma(v, f - x) + _log_gamma(v, 1 - f - x) - ends)
        term, slope = phi / (math.pi * j), j * spacing * sd
        for k in range(TAYLOR_TERMS):
            series[k] -= term.imag
            term = complex(slope * term.imag, -slope * term.real)  # times -i tau sd
    binomial = 1.0
    for k in range(1, TAYLOR_TERMS):
        binomial *= (n - k) / k
        series[k] *= binomial
    series[0] += 0.5
    # Within this, the move multiplies the terms that were dropped by no more than e^2.
    return min(2 / (math.sqrt(n) * j * spacing * sd), MAX_RADIUS)


@inner
def _log_gamma(v: complex, y: float) -> complex:
    """log Gamma(v + y), less (v + y - 1/2) log v - v and a constant, which cancel in `_expand`."""
    total, over_v = 0j, 1 / v
    while abs(v.imag) < STIRLING_FROM and y < STIRLING_FROM:
        total -= _log1p(y * over_v)
        y += 1
    series, inverse = 0j, 1 / (v + y)
    for coefficient in _STIRLING:
        series = series * inverse * inverse + coefficient
    w = y * over_v
    less_w = _log1p_less(w)
    return total + (y - 0.5) * (less_w + w) + v * less_w + series * inverse


@inner
def _log1p_less(w: complex) -> complex:
    """log(1 + w) - w for an imaginary w, by its series where that cancels."""
    t = w.imag
    if abs(t) > 0.1:
        return _log1p(w) - w
    series = 0.0
    for k in range(19, 1, -2):
        series = 1 / k - t * t * series
    return complex(math.log1p(t * t) / 2, -t * t * t * series)


@inner
def _log1p(w: complex) -> complex:
    """log(1 + w) for an imaginary w."""
    return complex(math.log1p(w.imag * w.imag) / 2, math.atan(w.imag))


def _at_rank(n: int, rank: float) -> Point:
    return n, rank / n


PARTS = {
    "few": PartKernel(values=by_rank, error=3e-11, design=_at_rank),
    "many": PartKernel(values=continued, error=1e-10, design=lambda n, p, kink: (n, p)),
}
