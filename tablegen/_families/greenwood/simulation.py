"""The null law of the standardised Q* by simulation, as a fine histogram for each r.

With D_i independent exponentials, G_r = sum(D_i^2) / sum(D_i)^2 over the first r. So one pair of
running sums passes through every r, and nothing is sorted or kept.

What is tallied is the squared coefficient of variation r G_r - 1. Its bins are equally spaced in
the double's bit pattern, which is nearly logarithmic and costs no logarithm: they stay narrow
against the distance to zero, where the density of r = 2 is infinite.

References
----------
Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for exponentiality against Weibull
DFR alternatives based on censored samples. JIRSS 3(1), 69-81.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lookup._base import Array
from lookup._families.greenwood import from_greenwood, log_ball_scale, to_greenwood
from tablegen._compiling import streams
from tablegen._compiling.decorator import compiled
from tablegen._compiling.streams import LANES, Streams
from tablegen._compiling.vector_math import finish_log, float_bits, fma, reduce_log

Integers = NDArray[np.int64]

# Interpolating linearly within these moves no quantile by a tenth of the shipped standard error.
BINS = 8192
# The fine bins reach at least this far into both tails. One wide bin at each end takes the rest.
_FINE_TAIL = 1e-5
# Values of Q* beyond which that tail lies at every r. For small r the ball's volume is tighter.
_FINE_RANGE = (-4.3, 16.0)

# Spacings drawn at once for each sample: a power of two.
_AT_ONCE = 4
# Where each run starts in the one array that holds them all. With offsets that are constants, LLVM
# can see that the runs do not overlap, and vectorises. The first two are `reduce_log`'s results.
_OCTAVES = 0
_REDUCED = _AT_ONCE * LANES
_TOTAL = 2 * _AT_ONCE * LANES
_SQUARES = _TOTAL + LANES
_WORK = _SQUARES + LANES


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


@compiled(error_model="numpy")
def _tally(
    parent: Streams,
    replications: int,
    sizes: Integers,
    layout: Integers,
    state: Streams,
    work: Array,
    counts: Integers,
) -> None:
    bins = np.empty(LANES, np.uint32)
    for done in range(0, replications, LANES):
        # With streams of its own, a sample does not depend on how long the earlier ones ran.
        streams.branch(parent, state)
        for lane in range(LANES):
            work[_TOTAL + lane] = work[_SQUARES + lane] = 0.0
        added = 0
        for row, r in enumerate(sizes):
            while added < r:
                if added % _AT_ONCE == 0:
                    _draw(state, work)
                if added % _AT_ONCE == 0 and added + _AT_ONCE <= r:
                    _add_spacings(work, 0, _AT_ONCE)
                    added += _AT_ONCE
                else:
                    _add_spacings(work, added % _AT_ONCE, 1)
                    added += 1
            _find_bins(work, r, layout[row, 0], layout[row, 1], bins)
            for lane in range(min(LANES, replications - done)):
                counts[row, bins[lane]] += 1


@compiled(error_model="numpy", forceinline=True)
def _draw(state: Streams, work: Array) -> None:
    """The next spacings, as far as the first half of their logarithms."""
    # Short loops run faster than one long one, whose passes the processor cannot overlap.
    streams.fill_rows(state, work, _AT_ONCE)
    for i in range(_AT_ONCE * LANES):
        work[_OCTAVES + i], work[_REDUCED + i] = reduce_log(work[i])


@compiled(error_model="numpy", inline="always")
def _add_spacings(work: Array, first: int, count: int) -> None:
    """Add `count` of the spacings that were drawn, where `count` is a constant."""
    for lane in range(LANES):
        total, squares = work[_TOTAL + lane], work[_SQUARES + lane]
        for row in range(count):
            # The mask changes nothing, but shows the compiler that the index is not negative.
            i = ((first + row) & (_AT_ONCE - 1)) * LANES + lane
            minus_spacing = finish_log(work[_OCTAVES + i], work[_REDUCED + i])
            total -= minus_spacing
            squares = fma(minus_spacing, minus_spacing, squares)
        work[_TOTAL + lane], work[_SQUARES + lane] = total, squares


@compiled(error_model="numpy", forceinline=True)
def _find_bins(work: Array, r: int, start: int, width: int, bins: NDArray[np.uint32]) -> None:
    per_pattern = 1 / width
    for lane in range(LANES):
        total = work[_TOTAL + lane]
        # Rounding can make it negative, and the sign bit would scramble the order.
        cv2 = abs(r * work[_SQUARES + lane] / (total * total) - 1)
        # By halves, since few processors convert a vector of 64-bit integers.
        past = float_bits(cv2) - start
        position = (np.int32(past >> 32) * 2.0**32 + np.uint32(past)) * per_pattern + 1
        bins[lane] = np.int32(min(max(position, 0.0), BINS - 1.0))


def tally(seed: np.random.SeedSequence, replications: int, *, r: Integers) -> Integers:
    """Counts of simulated Q* in the bins of `edges`, one row for each r.

    The rows share their samples. A row depends on the seed and on its own r alone.
    """
    sizes, rows = np.unique(np.asarray(r, np.int64), return_inverse=True)
    layout = np.array([_fine_bins(size) for size in sizes.tolist()])
    parent, work = streams.seeded(seed), streams.aligned_empty(_WORK)
    state = streams.aligned_empty(len(parent)).view(np.uint64)
    counts = np.zeros((sizes.size, BINS), np.int64)
    _tally(parent, replications, sizes, layout, state, work, counts)
    return counts[rows]
