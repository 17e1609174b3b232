"""The recursion in r for the distribution function of Greenwood's statistic.

G_r is the sum of the squares of r uniform spacings. Take the smallest spacing off them all, and
what is left is r - 1 uniform spacings, scaled by an independent factor. So

    G_r - 1/r = W (G_(r-1) - 1/r),    W ~ Beta(a, 1),    a = (r - 1)/2,

and the distribution functions obey a linear differential equation, from F_1 = 0 below g = 1:

    F_r(g) - (g - 1/r) F_r'(g) / a = F_(r-1)(g),    F_r(1) = 1.

It is solved from g = 1 downwards by the upwind discontinuous Galerkin method, with a Legendre
series on each panel of one mesh that serves every r. The method is stable however stiff the
equation grows, and a panel's equations are tridiagonal. A step averages positive values, and no
panel spans many powers of ten, so both tails keep their relative accuracy.

References
----------
Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for exponentiality against Weibull
DFR alternatives based on censored samples. JIRSS 3(1), 69-81. It defines Q*, which is an affine
function of G_r. The recursion is not theirs.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from lookup._base import Array
from tablegen._compiling.decorator import compiled

# The largest r that the mesh serves.
MAX_R = 1_000_000
# The mesh resolves tail probabilities down to this.
SMALLEST_TAIL = 1e-30

# The most that a tail's logarithm changes over a panel. Only the smallest tails are that steep.
_E_FOLDS = 5.0
# So many terms follow such a tail to 1e-10 of its least value, and a gentler one far better.
_TERMS = 16
# Upper panels are dropped below this. All of them together hold under 1e-9 of the smallest tail.
_NEGLIGIBLE_TAIL = 1e-44
# The lower tail is thinner than the normal, which is under 1e-44 this many sd below its mean.
_LOWER_REACH = 14.0
# F_r has a term in (g - 1/k)^(r - (k + 1)/2) above each 1/k. Past this k, it is too smooth to see.
_LAST_KINK = 72
# Panels shrink towards a singular point until they are a few doubles wide.
_NARROWEST = 1e-15


class Tails(NamedTuple):
    """F_r on the panels from `first` on: as F below panel `split`, and as F - 1 from there up."""

    r: int
    first: int
    split: int
    series: Array  # [term, panel - first]


def _graded(widest: float, narrowest: float, ratio: float) -> Array:
    count = math.ceil(math.log(widest / narrowest) / math.log(ratio))
    return np.array([widest / ratio**i for i in range(1, count + 1)])


def _edges_above_kink(k: int) -> Array:
    """Edges in [1/k, 1/(k - 1)), closing in on 1/k, where F_k starts as a power of g - 1/k."""
    power, width = (k - 1) / 2, 1 / (k * (k - 1))
    narrowest = max(width * _NARROWEST ** (1 / power), _NARROWEST)
    ratio = min(1.5, math.exp(_E_FOLDS / 2 / power))
    return np.append(1 / k + _graded(width, narrowest, ratio), 1 / k)


def _edges_below_kinks() -> Array:
    """Edges so close that no lower tail above SMALLEST_TAIL changes by over _E_FOLDS between."""
    normal_score = math.sqrt(-2 * math.log(SMALLEST_TAIL))
    near_support_end = 600.0  # d log F / d log g there, for r from 70 to a few hundred
    edges = [1 / _LAST_KINK]
    while edges[-1] > _lowest(MAX_R):
        slope = normal_score * math.sqrt(2 / edges[-1]) + near_support_end
        edges.append(edges[-1] * (1 - _E_FOLDS / slope))
    return np.array(edges)


@functools.cache
def mesh() -> Array:
    """The panels' edges in g, rising to 1."""
    kinks = [_edges_above_kink(k) for k in range(2, _LAST_KINK + 1)]
    towards_one = 1 - _graded(0.5, _NARROWEST, 1.15)  # 1 - F_r ends as (1 - g)^(r - 1)
    upper_tails = _graded(1.0, 1 / _LAST_KINK, 1.05)
    return np.unique(np.concatenate([_edges_below_kinks(), *kinks, upper_tails, towards_one, [1]]))


def _lowest(r: int) -> float:
    """A g below which F_r is zero or negligible. G_r's mean is 2/(r + 1), its sd under 2/r^1.5."""
    return max(1 / r, 2 / (r + 1) - _LOWER_REACH * 2 / (r * math.sqrt(r)))


_lowest_jitted = compiled()(_lowest)


@compiled(error_model="numpy")
def _step(
    r: int, edges: Array, series: Array, first: int, split: int, stop: int, work: Array
) -> None:
    """Turn F_(r-1) into F_r on panels first..stop - 1.

    On a panel mapped to t in [-1, 1] the equation is F - (m + t) F'/a = previous F. The unknowns
    are the Legendre coefficients d_n of F', and F is the inflow plus their integral from t = 1.
    Inner loops run across panels, to be vectorised; only the inflows are found one by one.
    """
    count = stop - first
    by_a = 2.0 / (r - 1)
    # Row _TERMS of both stays zero, as the term past the last. The row after it holds m/a.
    slope, gain, lag = work[0], work[1], work[0, _TERMS + 1]
    left, right = edges[first:stop], edges[first + 1 : stop + 1]
    for i in range(count):
        lag[i] = by_a * ((left[i] - 1 / r) + (right[i] - 1 / r)) / (right[i] - left[i])

    # Eliminate from the top term down, to d_n = slope_n + gain_n * below_n * d_(n-1).
    for n in range(_TERMS - 1, -1, -1):
        above = (1 + (n + 1) * by_a) / (2 * n + 3)
        coupling = above * (1 - (n + 1) * by_a) / (2 * n + 1)
        ends = 1 / (2 * n + 1) if n == 0 or n == _TERMS - 1 else 0.0
        previous = series[n, first:stop]
        for i in range(count):
            gain[n, i] = 1 / (lag[i] + ends + coupling * gain[n + 1, i])
        for i in range(count):
            slope[n, i] = -(previous[i] + above * slope[n + 1, i]) * gain[n, i]

    # A panel's value at its left edge flows into the next. At the split, F - 1 becomes F.
    inflow = 0.0
    for i in range(count - 1, -1, -1):
        if first + i == split - 1:
            inflow += 1.0
        slope[0, i] += gain[0, i] * inflow
        series[0, first + i] = inflow
        inflow -= 2 * slope[0, i]

    for n in range(1, _TERMS):
        below = (1 - n * by_a) / (2 * n - 1)
        for i in range(count):
            slope[n, i] += below * gain[n, i] * slope[n - 1, i]

    # Integrate F' from the inflow. The first and the last term each take a share of their own d_n.
    for i in range(count):
        series[0, first + i] -= slope[0, i] + slope[1, i] / 3
    for n in range(1, _TERMS):
        current, next_row = series[n, first:stop], min(n + 1, _TERMS - 1)
        below, above = 1 / (2 * n - 1), 1 / (2 * next_row + 1)
        for i in range(count):
            current[i] = below * slope[n - 1, i] - above * slope[next_row, i]


@compiled()
def _sweep(
    start: int,
    end: int,
    edges: Array,
    series: Array,
    first: int,
    split: int,
    stop: int,
    work: Array,
) -> tuple[int, int, int]:
    """Step from r = start to r = end, moving the live panels down the mesh with the law."""
    for r in range(start + 1, end + 1):
        while edges[first] > _lowest_jitted(r):
            first -= 1
        while edges[split - 1] >= 2 / (r + 1):
            split -= 1
            series[0, split] -= 1.0
        _step(r, edges, series, first, split, stop, work)
        while abs(series[0, stop - 1]) < _NEGLIGIBLE_TAIL:
            stop -= 1
    return first, split, stop


def single_spacing() -> Tails:
    """The law of G_1 = 1, where the recursion starts."""
    panels = mesh().size - 1
    return Tails(1, panels, panels, np.empty((_TERMS, 0)))


def advance(tails: Tails, r: int) -> Tails:
    """The law at a larger r. Its bits do not depend on where the recursion was paused."""
    edges = mesh()
    stop = tails.first + tails.series.shape[1]
    series = np.zeros((_TERMS, stop))
    series[:, tails.first :] = tails.series
    work = np.zeros((2, _TERMS + 2, stop))
    first, split, stop = _sweep(tails.r, r, edges, series, tails.first, tails.split, stop, work)
    return Tails(r, first, split, series[:, first:stop].copy())
