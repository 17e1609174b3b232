"""The laws of the RIMRL and NBWUE statistics, compiled from the weights to the end of the search.

This is the twin of lookup's `SpacingLaw`. Each value may have a design of its own, and none depends
on its neighbours.

References
----------
Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452. Theorem 2.1.

Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data. The weights are from their (2.5).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import Array, Indices
from lookup._families.spacings import LISTED, Weights, nbwue_weights
from lookup._families.spacings import weights as numpy_weights
from tablegen._compiling.decorator import compiled
from tablegen._families.inner import inner
from tablegen._families.kernel import column
from tablegen._families.search import approximate_score, invert_tail
from tablegen._families.spacings.box import MULTIPLIED, inversion, race

#: Up to this many weights, lookup keeps what rounding takes from each.
_EXACTLY_TO = numpy_weights.ROUNDING_SHOWS

METHOD = (
    "Root search on Box's spacing distribution: the Cox-de Boor recurrence up to 80 spacings, "
    "and a tilted Fourier series above."
)


def with_weights(values: Array, upper: bool, weights: Weights, *, inverse: bool) -> Array:
    """The tails at `values`, or if `inverse`, the quantiles at levels strictly within 0 and 1."""
    order = weights.values.argsort()
    residuals = column(weights.residuals, len(order), float)
    in_order = weights.values[order], weights.counts[order], residuals[order]
    values = column(values, len(values), float)
    return _with_weights(values, bool(upper), inverse, int(weights.n), *in_order)


def nbwue(values: Array, upper: bool, *, n: ArrayLike, p: ArrayLike, inverse: bool) -> Array:
    """`with_weights` for the NBWUE statistic."""
    length = len(values)
    sizes, shares = column(n, length, int), column(p, length, float)
    answers = _listed_nbwue(column(values, length, float), bool(upper), inverse, sizes, shares)
    # The fewest weights need lookup's residuals, and the most need its rules for sums.
    rows_at: dict[tuple[int, float], list[int]] = {}
    for row in np.flatnonzero((sizes <= _EXACTLY_TO) | (sizes > MULTIPLIED)).tolist():
        rows_at.setdefault((int(sizes[row]), float(shares[row])), []).append(row)
    for design, rows in rows_at.items():
        answers[rows] = with_weights(values[rows], upper, nbwue_weights(*design), inverse=inverse)
    return answers


@compiled(error_model="numpy")
def _listed_nbwue(values: Array, upper: bool, inverse: bool, n: Indices, p: Array) -> Array:
    """The rows whose weights are listed one by one. The others are left unset."""
    answers, start = np.empty(len(values)), 0
    for stop in range(1, len(values) + 1):
        if stop < len(values) and n[stop] == n[start] and p[stop] == p[start]:
            continue
        size = n[start]
        if _EXACTLY_TO < size <= MULTIPLIED:
            weights, counts = _increasing_nbwue_weights(size, p[start]), np.ones(size)
            found = _with_weights(
                values[start:stop], upper, inverse, size, weights, counts, np.zeros(size)
            )
            for i, answer in enumerate(found):
                answers[start + i] = answer
        start = stop
    return answers


@inner
def _increasing_nbwue_weights(n: int, p: float) -> Array:
    """|i/n - p| + p - p^2 - 1/2 for i below n, by merging the runs on either side of p."""
    weights, left = np.empty(n), min(int(n * p), n - 1)
    right = left + 1
    for k in range(n):
        to_left = abs(left / n - p) if left >= 0 else math.inf
        to_right = abs(right / n - p) if right < n else math.inf
        if to_left <= to_right:
            left -= 1
        else:
            right += 1
        weights[k] = min(to_left, to_right) + (p - p * p - 0.5)
    return weights


class _CompiledSpacingLaw(NamedTuple):
    """lookup's `Weights` in increasing order, with what the search needs of them."""

    weights: Array
    counts: Array
    residuals: Array
    n: int
    low: float
    high: float
    mean: float
    sd: float


@compiled(error_model="numpy")
def _with_weights(
    values: Array,
    upper: bool,
    inverse: bool,
    n: int,
    weights: Array,
    counts: Array,
    residuals: Array,
) -> Array:
    mean, sd, skewness = _moments(weights, counts, n)
    law = _CompiledSpacingLaw(weights, counts, residuals, n, weights[0], weights[-1], mean, sd)
    answers = np.empty(len(values))
    for i, value in enumerate(values):
        if inverse and law.low == law.high:  # all weights tie, so the statistic is a constant
            answers[i] = law.high
        elif inverse:
            z = approximate_score(value, upper)
            start = mean + sd * (z + skewness * (min(z * z, 16.0) - 1) / 6)  # Cornish and Fisher's
            answers[i] = invert_tail(_tail_and_density, law, value, upper, start, sd)
        elif value >= law.high:
            answers[i] = 0.0 if upper else 1.0
        elif value <= law.low:
            answers[i] = 1.0 if upper else 0.0
        else:
            answers[i] = _tail_and_density(law, value, upper)[0]
    return answers


@inner
def _moments(weights: Array, counts: Array, n: int) -> tuple[float, float, float]:
    """The statistic's mean, sd and skewness, from those of a Dirichlet law."""
    total = squares = cubes = 0.0
    for i in range(len(weights)):
        total += counts[i] * weights[i]
    mean = total / n
    for i in range(len(weights)):
        deviation = weights[i] - mean
        squares += counts[i] * deviation * deviation
        cubes += counts[i] * deviation * deviation * deviation
    sd = math.sqrt(squares / (n * (n + 1)))
    return mean, sd, 2 * cubes / (squares * sd * (n + 2))


@inner
def _tail_and_density(law: _CompiledSpacingLaw, x: float, upper: bool) -> tuple[float, float]:
    # Only the tail away from the mean keeps full relative precision.
    is_above_mean, span, size = x > law.mean, law.high - law.low, len(law.weights)
    c, counts = np.empty(size), np.empty(size)
    for i in range(size):
        gap = ((law.weights[i] - x) + law.residuals[i]) / span
        place = i if is_above_mean else size - 1 - i  # so that c increases
        c[place], counts[place] = (gap if is_above_mean else -gap), law.counts[i]
    tail, density = race(c) if law.n <= LISTED else inversion(c, counts, math.inf)
    tail = min(max(tail, 0.0), 1.0)
    return (tail if is_above_mean == upper else 1 - tail), (law.n - 1) * density / span
