"""The null laws of the randomly censored RIMRL and NBWUE statistics, by simulation.

With exponential lifetimes and exponential censoring, the observed times are exponential and
independent of their flags. So a sample is drawn already in order, as normalised spacings, and one
pass over it builds the Kaplan-Meier estimate S and a few running sums. `LANES` samples advance side
by side, which lets the pass run in vector registers.

Kim, Park and Yum's weight d = B/S is S + a while S is above q = 1 - p, and b - S below it, with
b = 1/2 - p^2 and a = b - 2q. So their T and variance need only the sums' totals and their values
where S crosses q: one sample serves every p, in O(n + len(p)). Kattumannil's statistic, whose
variance is that of p = 1, comes from the same totals.

`lifecrit._exponentiality.statistics` defines both statistics.

References
----------
Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452.

Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data. The statistic is their (2.16).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifecrit._exponentiality import in_order
from lookup._base import Array
from tablegen._compiling.decorator import compiled
from tablegen._compiling.streams import LANES, Streams, aligned_empty, fill_rows, seeded
from tablegen._compiling.vector_math import finish_log, fma, lowest_bit, reduce_log

Counts = NDArray[np.int64]

METHOD = (
    "Monte Carlo with exponential lifetimes and censoring times, drawn in order as exponential "
    "spacings with independent flags from SFC64 streams; quantiles read from a histogram"
)

#: Reading a quantile off so many bins costs under 1e-4.
BINS = 1024
# Bins are even in x/(this + |x|), so they are 0.015 wide at the normal's 5% point, and widen in
# the long tails of small samples.
_BIN_SCALE = 4.0

# Where each run of LANES starts in the one array that holds them all. With offsets that are
# constants, LLVM can see that the runs do not overlap, and vectorises.
_SPACING = 0  # the next unit's uniform, and then the first part of its logarithm
_FLAG = LANES  # a uniform, which makes that unit a failure if it passes the censored share
_REDUCED = 2 * LANES  # the second part of that logarithm
_SURVIVAL = 3 * LANES  # S
_TIME = 4 * LANES
_AREA_1 = 5 * LANES  # the integral of S over time, which ends as the mean
_AREA_2 = 6 * LANES  # the same of S^2
_DIAGONAL = 7 * LANES  # the sum of time x jump^2: the pairs that a U-statistic leaves out
_MOMENT_1 = 8 * LANES  # the integral of s / (units at risk) over the values s that S has passed
_MOMENT_2 = 9 * LANES  # the same of s^2
_MOMENT_3 = 10 * LANES  # the same of s^3
_NEXT_Q = 11 * LANES  # the next q that S will cross
_SUMS = 12 * LANES
# Spare columns. Rows of exactly 4 kB would all compete for one set of the first cache.
_PADDING = 8
# Lanes are looked through this many at a time, as the bits of one integer.
_WORD = 64


class _Crossings(NamedTuple):
    """What the samples record as S falls through each q = 1 - p."""

    #: In the order that S meets them, and then one that it never meets.
    q: Array
    #: By lane, how many of them S has passed. Unsigned, to spare numba's test for a negative index.
    passed: NDArray[np.uint64]
    #: [k, 2 lane] and [k, 2 lane + 1]: the two integrals of S - q[k], down to where S met it.
    marks: Array


def edges() -> Array:
    """The BINS + 1 edges of `tally`'s bins. The outer two stand for infinity."""
    even = np.linspace(-1, 1, BINS + 1)
    return np.asarray(_BIN_SCALE * even / np.maximum(1 - np.abs(even), 1 / BINS))


def tally(
    seed: np.random.SeedSequence, replications: int, n: int, censoring: float, p: ArrayLike = ()
) -> tuple[Counts, Counts]:
    """Histograms of the RIMRL statistic, and of the NBWUE statistic with a row for each p.

    A sample with no failure before its largest time has no statistic, and another is drawn in its
    place: every row sums to `replications`.
    """
    if n < 2 or not 0 <= censoring < 1:
        raise ValueError(f"need n >= 2 and 0 <= censoring < 1; got {n} and {censoring}")
    crossings, rank = _crossings_for(p)
    counts = np.zeros((1 + rank.size, BINS), np.int64)
    design = int(replications), int(n), float(censoring)
    _simulate(seeded(seed), *design, aligned_empty(_SUMS), crossings, counts)
    return counts[0], counts[1:][rank]


def statistics(times: ArrayLike, failed: ArrayLike, p: ArrayLike = ()) -> tuple[float, Array]:
    """Both statistics of one given sample, ties included, by the code that `tally` runs."""
    ordered, flags = in_order(times, failed)
    flags |= ordered == ordered[-1]
    n, sums, (crossings, rank) = len(ordered), aligned_empty(_SUMS), _crossings_for(p)
    _start(sums, crossings)
    for i, gap in enumerate(np.diff(ordered, prepend=0.0)):
        at_risk = n - int(ordered.searchsorted(ordered[i]))  # the same through a tie
        # The two parts of a logarithm that is minus the normalised spacing.
        sums[_SPACING : _SPACING + LANES] = -gap * (n - i)
        sums[_REDUCED : _REDUCED + LANES] = 0.0
        sums[_FLAG : _FLAG + LANES] = 1.0 if flags[i] else 0.0
        _advance(sums, censoring=0.5, left=n - i, at_risk=at_risk)
        _mark_crossings(sums, crossings, at_risk)
    if not _has_statistic(sums, 0):
        return math.nan, np.full(rank.size, math.nan)
    nbwue = [np.divide(*_nbwue(sums, 0, crossings.q[k], crossings.marks[k])) for k in rank]
    return float(np.divide(*_rimrl(sums, 0, n))), np.array(nbwue)


def _crossings_for(p: ArrayLike) -> tuple[_Crossings, NDArray[np.intp]]:
    """Room for these p, and each one's place in it."""
    p = np.atleast_1d(np.asarray(p, dtype=np.float64))
    if not np.all((p >= 0) & (p <= 1)):
        raise ValueError(f"p must lie in [0, 1]; got {p}")
    order = np.argsort(p)
    q = np.append(1 - p[order], -1.0)
    marks = aligned_empty(q.size * (2 * LANES + _PADDING)).reshape(q.size, -1)
    return _Crossings(q, np.empty(LANES, np.uint64), marks), np.argsort(order)


@compiled(error_model="numpy")
def _simulate(
    streams: Streams,
    replications: int,
    n: int,
    censoring: float,
    sums: Array,
    crossings: _Crossings,
    counts: Counts,
) -> None:
    while replications > 0:
        _start(sums, crossings)
        for left in range(n, 0, -1):
            fill_rows(streams, sums, 2)
            for lane in range(LANES):
                sums[_SPACING + lane], sums[_REDUCED + lane] = reduce_log(sums[_SPACING + lane])
            # The largest time counts as a failure.
            _advance(sums, censoring if left > 1 else 0.0, left, left)
            if len(counts) > 1:
                _mark_crossings(sums, crossings, left)
        replications -= _count(sums, crossings, n, replications, counts)


@compiled()
def _start(sums: Array, crossings: _Crossings) -> None:
    for i in range(_SURVIVAL, _SUMS):
        sums[i] = 0.0
    for lane in range(LANES):
        sums[_SURVIVAL + lane] = 1.0
        sums[_NEXT_Q + lane] = crossings.q[0]
        crossings.passed[lane] = 0


@compiled(error_model="numpy", forceinline=True)
def _advance(sums: Array, censoring: float, left: int, at_risk: int) -> None:
    """The next of `left` units leaves each sample, of which `at_risk` had reached its time."""
    share = 1.0 / left
    # A failure takes S to `kept` times itself, so each moment grows by a multiple of a power of S.
    kept, step = 1 - share, share / at_risk
    first, second = step * (1 + kept) / 2, step * (1 + kept + kept * kept) / 3
    third = step * (1 + kept) * (1 + kept * kept) / 4
    for lane in range(LANES):
        sums[_SPACING + lane] = -share * finish_log(sums[_SPACING + lane], sums[_REDUCED + lane])
    for lane in range(LANES):
        gap, before = sums[_SPACING + lane], sums[_SURVIVAL + lane]
        falling = before if sums[_FLAG + lane] > censoring else 0.0
        time, square = sums[_TIME + lane] + gap, falling * falling
        sums[_SURVIVAL + lane] = before - falling * share
        sums[_TIME + lane] = time
        sums[_AREA_1 + lane] = fma(before, gap, sums[_AREA_1 + lane])
        sums[_AREA_2 + lane] = fma(before * before, gap, sums[_AREA_2 + lane])
        sums[_DIAGONAL + lane] = fma(square * (share * share), time, sums[_DIAGONAL + lane])
        sums[_MOMENT_1 + lane] = fma(square, first, sums[_MOMENT_1 + lane])
        sums[_MOMENT_2 + lane] = fma(square * falling, second, sums[_MOMENT_2 + lane])
        sums[_MOMENT_3 + lane] = fma(square * square, third, sums[_MOMENT_3 + lane])


@compiled(error_model="numpy", forceinline=True)
def _mark_crossings(sums: Array, crossings: _Crossings, at_risk: int) -> None:
    """For each q that S has just passed, record the two integrals of S - q down to there."""
    q, passed, marks = crossings
    sixth = 1 / (6 * at_risk)
    for first in range(0, LANES, _WORD):
        # These tests are vectorised, where a branch on each would often be mispredicted.
        crossing = 0
        for bit in range(_WORD):
            if sums[_SURVIVAL + first + bit] <= sums[_NEXT_Q + first + bit]:
                crossing |= 1 << bit
        while crossing:
            lane = (first + lowest_bit(crossing)) & (LANES - 1)  # which shows it is not negative
            crossing &= crossing - 1
            s, area_1, area_2 = sums[_SURVIVAL + lane], sums[_AREA_1 + lane], sums[_AREA_2 + lane]
            # The moments as they would be had this jump gone on to zero.
            moment_1 = fma(3 * sixth, s * s, sums[_MOMENT_1 + lane])
            moment_2 = fma(2 * sixth * s, s * s, sums[_MOMENT_2 + lane])
            k = passed[lane]
            level = q[k]
            while s <= level:
                marks[k, 2 * lane] = fma(-level, area_1, area_2)
                marks[k, 2 * lane + 1] = fma(level, fma(sixth * level, level, -moment_1), moment_2)
                k += np.uint64(1)
                level = q[k]
            passed[lane], sums[_NEXT_Q + lane] = k, level


@compiled(forceinline=True)
def _has_statistic(sums: Array, lane: int) -> bool:
    """The area under S is the whole time unless a failure came before the largest."""
    return bool(sums[_AREA_1 + lane] < sums[_TIME + lane])


@compiled(error_model="numpy", forceinline=True)
def _rimrl(sums: Array, lane: int, n: int) -> tuple[float, float]:
    """The numerator and denominator of Kattumannil's Delta*_c, studentised."""
    mean = sums[_AREA_1 + lane]
    pairs = sums[_AREA_2 + lane] - sums[_DIAGONAL + lane] / 2 - mean / 2
    variance = sums[_MOMENT_3 + lane] - sums[_MOMENT_2 + lane] + sums[_MOMENT_1 + lane] / 4
    return n / (n - 1) * pairs, mean * math.sqrt(variance)


@compiled(error_model="numpy", forceinline=True)
def _nbwue(sums: Array, lane: int, q: float, marks: Array) -> tuple[float, float]:
    """The numerator and denominator of Kim, Park and Yum's (2.16), from the marks made at q."""
    mean, b = sums[_AREA_1 + lane], 0.5 - (1 - q) * (1 - q)
    kink = b - q  # the weight at S = q
    area = fma(2.0, marks[2 * lane], fma(b, mean, -sums[_AREA_2 + lane]))
    variance = fma(-2 * b, sums[_MOMENT_2 + lane], sums[_MOMENT_3 + lane])
    variance = fma(b * b, sums[_MOMENT_1 + lane], variance)
    variance = fma(4 * kink, marks[2 * lane + 1], variance)
    return area, mean * math.sqrt(variance)


@compiled(error_model="numpy", forceinline=True)
def _bin_of(numerator: float, denominator: float) -> np.int32:
    share = numerator / fma(_BIN_SCALE, denominator, abs(numerator))
    place = fma(share, BINS / 2, BINS / 2)
    return np.int32(place if place < BINS - 1 else BINS - 1.0)  # NaN fails the test


@compiled(error_model="numpy")
def _count(sums: Array, crossings: _Crossings, n: int, wanted: int, counts: Counts) -> int:
    """Add up to `wanted` of the samples that have a statistic, and say how many that was."""
    bins, is_taken, taken = np.empty(LANES, np.uint32), np.zeros(LANES, np.int64), 0
    for lane in range(LANES):
        if taken < wanted and _has_statistic(sums, lane):
            is_taken[lane] = 1
            taken += 1
    for row in range(len(counts)):
        if row == 0:
            for lane in range(LANES):
                numerator, denominator = _rimrl(sums, lane, n)
                bins[lane] = _bin_of(numerator, denominator)
        else:
            q, marks = crossings.q[row - 1], crossings.marks[row - 1]
            for lane in range(LANES):
                numerator, denominator = _nbwue(sums, lane, q, marks)
                bins[lane] = _bin_of(numerator, denominator)
        for lane in range(LANES):
            counts[row, bins[lane]] += is_taken[lane]
    return taken
