"""The null law of the standardised Q* by simulation, as a fine histogram for each r.

With D_i independent exponentials, G_r = sum(D_i^2) / sum(D_i)^2 over the first r. So one pair of
running sums passes through every r, and nothing is sorted or kept.

What is tallied is the squared coefficient of variation r G_r - 1. Its bins are equally spaced in
the double's bit pattern, which is nearly logarithmic and costs no logarithm: they stay narrow
against the distance to zero, where the density of r = 2 is infinite.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lookup._base import Array
from lookup._families.greenwood import from_greenwood, log_ball_scale, to_greenwood
from tablegen._compiling import streams
from tablegen._compiling.decorator import compiled
from tablegen._compiling.streams import LANES, Streams, next_uniform
from tablegen._compiling.vector_math import finish_log, float_bits, reduce_log

Integers = NDArray[np.int64]

# Interpolating linearly within these moves no quantile by a tenth of the shipped standard error.
BINS = 8192
# The fine bins reach at least this far into both tails. One wide bin at each end takes the rest.
_FINE_TAIL = 1e-5
# Values of Q* beyond which that tail lies at every r. For small r the ball's volume is tighter.
_FINE_RANGE = (-4.3, 16.0)


def _fine_bins(r: int) -> tuple[int, int]:
    """The bit pattern at which the fine bins start, and their width in bit patterns."""
    low, high = (r * to_greenwood(x, r) - 1 for x in _FINE_RANGE)
    ball = r * math.exp((math.log(_FINE_TAIL) - log_ball_scale(r)) * 2 / (r - 1))
    start, stop = np.array([max(low, ball), min(high, r - 1)]).view(np.int64).tolist()
    return start, (stop - start) // (BINS - 1)


def edges(*, r: int) -> Array:
    """The BINS + 1 edges of `tally`'s bins as values of Q*, from its least to its greatest."""
    start, width = _fine_bins(r)
    inner = (start + width * np.arange(BINS - 1)).view(np.float64)
    return np.asarray(from_greenwood((1 + np.concatenate([[0], inner, [r - 1]])) / r, r))


@compiled(error_model="numpy", forceinline=True)
def _add_spacing(state: Streams, octaves: Array, s: Array, total: Array, squares: Array) -> None:
    # Two short loops run faster than one long one, whose passes the processor cannot overlap.
    for lane in range(LANES):
        octaves[lane], s[lane] = reduce_log(next_uniform(state, lane))
    for lane in range(LANES):
        minus_spacing = finish_log(octaves[lane], s[lane])
        total[lane] -= minus_spacing
        squares[lane] += minus_spacing * minus_spacing


@compiled(error_model="numpy")
def _tally(
    parent: Streams,
    replications: int,
    sizes: Integers,
    layout: Integers,
    work: Array,
    counts: Integers,
) -> None:
    octaves, s, total, squares = work[0], work[1], work[2], work[3]
    bins, state = np.empty(LANES, np.uint32), work[4:].reshape(-1).view(np.uint64)
    for done in range(0, replications, LANES):
        # With streams of its own, a sample does not depend on how long the earlier ones ran.
        streams.branch(parent, state)
        for lane in range(LANES):
            total[lane] = squares[lane] = 0.0
        drawn = 0
        for row in range(sizes.size):
            r, start, per_pattern = sizes[row], layout[row, 0], 1 / layout[row, 1]
            while drawn < r:
                _add_spacing(state, octaves, s, total, squares)
                drawn += 1
            for lane in range(LANES):
                # Rounding can make it negative, and the sign bit would scramble the order.
                cv2 = abs(r * squares[lane] / (total[lane] * total[lane]) - 1)
                position = (float_bits(cv2) - start) * per_pattern + 1
                bins[lane] = np.uint32(min(max(position, 0.0), BINS - 1.0))
            for lane in range(min(LANES, replications - done)):
                counts[row, bins[lane]] += 1


def tally(seed: np.random.SeedSequence, replications: int, *, r: Integers) -> Integers:
    """Counts of simulated Q* in the bins of `edges`, one row for each r.

    The rows share their samples. A row depends on the seed and on its own r alone.
    """
    sizes, rows = np.unique(np.asarray(r, np.int64), return_inverse=True)
    layout = np.array([_fine_bins(size) for size in sizes.tolist()])
    work = streams.aligned_empty(8 * LANES).reshape(8, LANES)
    counts = np.zeros((sizes.size, BINS), np.int64)
    _tally(streams.seeded(seed), replications, sizes, layout, work, counts)
    return counts[rows]
