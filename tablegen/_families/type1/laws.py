"""The two continuous tests on the mean, compiled from the set-up to the end of the search.

These are the twins of lookup's `LinearTest`, at k = 1, and `RatioTest`. Each value may have a
design of its own, and none depends on its neighbours.

References
----------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Section 3 has Y - N, and (4.3) has Y / N.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import Array, Indices
from lookup._families import top_atom
from lookup._families.type1 import hump_shape
from tablegen._compiling.decorator import compiled
from tablegen._families.inner import inner
from tablegen._families.kernel import column
from tablegen._families.search import approximate_score, invert_tail, thinner_tail
from tablegen._families.type1.mixture import CompiledMixture, evaluate, mixture_of
from tablegen._families.type1.truncated_sum import Splines, splines

METHOD = (
    "Root search on the binomial mixture of Lam's G_n (Liang, Huang and Yang, (3.4)). Each G_n is "
    "a B-spline integral up to 20 failures, and a tilted Fourier series above."
)

for _function in (top_atom.holds_level, top_atom.tail_past_density):
    inner(_function)


def tail(x: Array, upper: bool, *, m: ArrayLike, R: ArrayLike, is_ratio: bool) -> Array:
    """The tails of Y / N if `is_ratio`, else of Y - N."""
    designs = column(m, len(x), int), column(R, len(x), float)
    return _tails(column(x, len(x), float), bool(upper), *designs, is_ratio, splines())


def quantile(q: Array, upper: bool, *, m: ArrayLike, R: ArrayLike, is_ratio: bool) -> Array:
    """The inverse of `tail`, for q strictly between 0 and 1."""
    designs = column(m, len(q), int), column(R, len(q), float)
    return _quantiles(column(q, len(q), float), bool(upper), *designs, is_ratio, splines())


class _CompiledTest(NamedTuple):
    mixture: CompiledMixture
    is_ratio: bool
    #: The ends of the density.
    low: float
    high: float
    sd: float
    #: The statistic when no unit fails, and the chance of that.
    atom_at: float
    atom: float
    #: The expected number of failures.
    failures: float


@inner
def _law_of(m: int, R: float, is_ratio: bool, splines: Splines) -> _CompiledTest:
    mixture = mixture_of(m, R, splines)
    R = mixture.R
    atom, failures = math.exp(-m * R), -m * math.expm1(-R)
    if is_ratio:
        low, high, sd, atom_at = 0.0, m * R, 1 / math.sqrt(failures), math.inf
    else:
        low, high, sd, atom_at = -float(m), m * R - 1, math.sqrt(failures), m * R
    return _CompiledTest(mixture, is_ratio, low, high, sd, atom_at, atom, failures)


@compiled(error_model="numpy")
def _tails(x: Array, upper: bool, m: Indices, R: Array, is_ratio: bool, splines: Splines) -> Array:
    tails = np.empty(len(x))
    for i in range(len(x)):
        if i == 0 or m[i] != m[i - 1] or R[i] != R[i - 1]:
            law = _law_of(m[i], R[i], is_ratio, splines)
        if x[i] <= law.low:
            tails[i] = 1.0 if upper else 0.0
        elif x[i] >= law.high:
            tails[i] = top_atom.tail_past_density(law.atom_at, law.atom, x[i], upper)
        else:
            tails[i] = _tail_and_density(law, x[i], upper)[0]
    return tails


@compiled(error_model="numpy")
def _quantiles(
    q: Array, upper: bool, m: Indices, R: Array, is_ratio: bool, splines: Splines
) -> Array:
    quantiles = np.empty(len(q))
    for i in range(len(q)):
        if i == 0 or m[i] != m[i - 1] or R[i] != R[i - 1]:
            law = _law_of(m[i], R[i], is_ratio, splines)
        if top_atom.holds_level(law.atom, q[i], upper):
            quantiles[i] = law.atom_at
        else:
            start, max_step = _start(law, *thinner_tail(q[i], upper))
            quantiles[i] = invert_tail(_tail_and_density, law, q[i], upper, start, max_step)
    return quantiles


@inner
def _tail_and_density(law: _CompiledTest, x: float, upper: bool) -> tuple[float, float]:
    # Y / N is at most x exactly when Y - xN <= 0.
    level, k = (0.0, x) if law.is_ratio else (x, 1.0)
    tail, by_x, by_k = evaluate(law.mixture, level, k, upper)
    return tail, by_k if law.is_ratio else by_x


@inner
def _start(law: _CompiledTest, q: float, upper: bool) -> tuple[float, float]:
    """Where to start the search for a quantile, and the longest first step to take."""
    m, R, mean, variance = law.mixture[:4]
    z = approximate_score(q, upper)
    # More failures make a smaller statistic.
    likely_count = max(law.failures - z * math.sqrt(law.failures), 1.0)
    if R > 1 or R * math.sqrt(likely_count * variance) > hump_shape.APART * (1 + R * (1 - mean)):
        return (math.exp(min(z * law.sd, 50.0)) if law.is_ratio else z * law.sd), law.sd
    # The counts' laws stand apart, so the search must start inside the right one.
    n, share = _count_at_level(law.mixture, q, upper)
    sd = math.sqrt(n * variance)
    failure_times = n * mean + sd * approximate_score(min(max(share, 1e-3), 1 - 1e-3), upper)
    total_time = R * (m - n + min(max(failure_times, 0.01), n - 0.01))
    if law.is_ratio:
        return total_time / n, R * sd / n
    return total_time - n, R * sd


@inner
def _count_at_level(mixture: CompiledMixture, q: float, upper: bool) -> tuple[int, float]:
    """The count at which the statistic's tail would reach q, and the share of it in that tail."""
    pmf = mixture.pmf
    i, direction = (0, 1) if upper else (len(pmf) - 1, -1)
    beyond = 0.0
    # A test with no failure is the atom, which lies above the density.
    while (beyond + pmf[i] < q or mixture.first + i == 0) and 0 <= i + direction < len(pmf):
        beyond += pmf[i]
        i += direction
    return max(mixture.first + i, 1), (q - beyond) / pmf[i]
