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
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifecrit._exponentiality import in_order
from tablegen._compiling.decorator import compiled
from tablegen._compiling.streams import (
    LANES,
    Streams,
    aligned_empty,
    fill_exponential,
    fill_uniform,
    seeded,
)

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]

METHOD = (
    "Monte Carlo with exponential lifetimes and censoring times, drawn in order as exponential "
    "spacings with independent flags from SFC64 streams; quantiles read from a histogram"
)

# Bins are even in x/(_BIN_SCALE + |x|), so they are 0.015 wide at the normal's 5% point and widen
# in the long tails of small samples. Reading a quantile off them costs under 1e-4.
BINS = 1024
_BIN_SCALE = 4.0

# Where each running sum starts in the one array that holds them all, a run of LANES each. With
# offsets that are constants, LLVM can see that the runs do not overlap, and vectorises.
_SURVIVAL = 0  # S
_TIME = LANES
_AREA_1 = 2 * LANES  # the integral of S over time, which ends as the mean
_AREA_2 = 3 * LANES  # the same of S^2
_DIAGONAL = 4 * LANES  # the sum of time x jump^2: the pairs that a U-statistic leaves out
_WEIGHT = 5 * LANES  # 1/(units at risk), which stays the same through a tie
_MOMENT_1 = 6 * LANES  # the integral of weight x s over the values s that S has passed
_MOMENT_2 = 7 * LANES  # the same of s^2
_MOMENT_3 = 8 * LANES  # and of s^3
_NEXT_Q = 9 * LANES  # the next q that S will cross
_SUMS = 10 * LANES
# Rows of exactly 4 kB would all compete for one set of the first cache.
_PADDING = 8


def edges() -> Floats:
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
    q, rank = _descending_q(p)
    counts = np.zeros((1 + rank.size, BINS), np.int64)
    scratch = aligned_empty(LANES), aligned_empty(LANES), np.empty(LANES, np.int64)
    _simulate(
        seeded(seed), int(replications), int(n), float(censoring), q, *_room(q), *scratch, counts
    )
    return counts[0], counts[1:][rank]


def statistics(times: ArrayLike, failed: ArrayLike, p: ArrayLike = ()) -> tuple[float, Floats]:
    """Both statistics of one given sample, ties included, by the code that `tally` runs."""
    ordered, flags = in_order(times, failed)
    flags |= ordered == ordered[-1]
    q, rank = _descending_q(p)
    sums, crossed, marks, values = _room(q)
    _start(sums, crossed, q)
    for left, gap, flag in zip(
        range(flags.size, 0, -1), np.diff(ordered, prepend=0.0), flags, strict=True
    ):
        _advance(sums, np.full(LANES, gap * left), np.full(LANES, float(flag)), 0.5, left)
        _mark_crossings(sums, crossed, q, marks)
    _finish(sums, marks, q, flags.size, values)
    return float(values[0, 0]), values[1:, 0][rank]


def _descending_q(p: ArrayLike) -> tuple[Floats, NDArray[np.intp]]:
    """1 - p in the order that S meets it, then one that it never meets; and each p's place."""
    p = np.atleast_1d(np.asarray(p, dtype=np.float64))
    if not np.all((p >= 0) & (p <= 1)):
        raise ValueError(f"p must lie in [0, 1]; got {p}")
    order = np.argsort(p)
    return np.append(1 - p[order], -1.0), np.argsort(order)


def _room(q: Floats) -> tuple[Floats, Counts, Floats, Floats]:
    """Running sums, how many q each sample has crossed, the marks made there, and statistics."""
    return (
        aligned_empty(_SUMS),
        np.empty(LANES, np.int64),
        aligned_empty(q.size * (2 * LANES + _PADDING)).reshape(q.size, -1),
        aligned_empty(q.size * LANES).reshape(q.size, -1),
    )


@compiled(error_model="numpy")
def _simulate(
    streams: Streams,
    replications: int,
    n: int,
    censoring: float,
    q: Floats,
    sums: Floats,
    crossed: Counts,
    marks: Floats,
    values: Floats,
    spacings: Floats,
    uniforms: Floats,
    bins: Counts,
    counts: Counts,
) -> None:
    while replications > 0:
        _start(sums, crossed, q)
        for left in range(n, 0, -1):
            fill_exponential(streams, spacings)
            fill_uniform(streams, uniforms)
            # The largest time counts as a failure.
            _advance(sums, spacings, uniforms, censoring if left > 1 else 0.0, left)
            if q.size > 1:
                _mark_crossings(sums, crossed, q, marks)
        _finish(sums, marks, q, n, values)
        replications -= _count(values, replications, bins, counts)


@compiled()
def _start(sums: Floats, crossed: Counts, q: Floats) -> None:
    for i in range(_SUMS):
        sums[i] = 0.0
    for lane in range(LANES):
        sums[_SURVIVAL + lane] = 1.0
        sums[_NEXT_Q + lane] = q[0]
        crossed[lane] = 0


@compiled(error_model="numpy")
def _advance(sums: Floats, spacings: Floats, uniforms: Floats, censoring: float, left: int) -> None:
    """The next of `left` units leaves each sample: a failure if its uniform passes `censoring`."""
    share = 1.0 / left
    for lane in range(LANES):
        gap = spacings[lane] * share
        before = sums[_SURVIVAL + lane]
        jump = before * share if uniforms[lane] > censoring else 0.0
        after = before - jump
        time = sums[_TIME + lane] + gap
        tied = sums[_WEIGHT + lane]
        weight = share if (gap > 0.0) | (tied == 0.0) else tied
        step, both, squares = weight * jump, before + after, before * before + after * after
        sums[_SURVIVAL + lane] = after
        sums[_TIME + lane] = time
        sums[_AREA_1 + lane] += before * gap
        sums[_AREA_2 + lane] += before * before * gap
        sums[_DIAGONAL + lane] += jump * jump * time
        sums[_WEIGHT + lane] = weight
        sums[_MOMENT_1 + lane] += step * both * (1 / 2)
        sums[_MOMENT_2 + lane] += step * (squares + before * after) * (1 / 3)
        sums[_MOMENT_3 + lane] += step * both * squares * (1 / 4)


@compiled(error_model="numpy")
def _mark_crossings(sums: Floats, crossed: Counts, q: Floats, marks: Floats) -> None:
    """For each q that S has just passed, record the two integrals of S - q down to there."""
    for lane in range(LANES):
        s = sums[_SURVIVAL + lane]
        if s > sums[_NEXT_Q + lane]:
            continue
        area_1, area_2 = sums[_AREA_1 + lane], sums[_AREA_2 + lane]
        sixth = sums[_WEIGHT + lane] * (1 / 6)
        # The moments as they would be had this jump gone on to zero.
        moment_1 = sums[_MOMENT_1 + lane] + 3 * sixth * s * s
        moment_2 = sums[_MOMENT_2 + lane] + 2 * sixth * s * s * s
        k = np.uint64(crossed[lane])  # unsigned, to spare numba's test for a negative index
        while s <= q[k]:
            level = q[k]
            marks[k, lane] = area_2 - level * area_1
            marks[k, LANES + lane] = moment_2 - level * (moment_1 - sixth * level * level)
            k += np.uint64(1)
        crossed[lane] = k
        sums[_NEXT_Q + lane] = q[k]


@compiled(error_model="numpy")
def _finish(sums: Floats, marks: Floats, q: Floats, n: int, values: Floats) -> None:
    """Row 0: Kattumannil's Delta*_c, studentised. Row k + 1: Kim, Park and Yum's (2.16) at q[k]."""
    for lane in range(LANES):
        # The area under S is the whole time unless a failure came before the largest.
        mean = sums[_AREA_1 + lane] if sums[_AREA_1 + lane] < sums[_TIME + lane] else np.nan
        pairs = sums[_AREA_2 + lane] - sums[_DIAGONAL + lane] / 2 - mean / 2
        variance = sums[_MOMENT_3 + lane] - sums[_MOMENT_2 + lane] + sums[_MOMENT_1 + lane] / 4
        values[0, lane] = n / (n - 1) * pairs / (mean * math.sqrt(variance))
        sums[_AREA_1 + lane] = mean
    for k in range(q.size - 1):
        b = 0.5 - (1 - q[k]) * (1 - q[k])
        kink = b - q[k]  # the weight at S = q
        for lane in range(LANES):
            mean = sums[_AREA_1 + lane]
            area = b * mean - sums[_AREA_2 + lane] + 2 * marks[k, lane]
            variance = (
                sums[_MOMENT_3 + lane]
                - 2 * b * sums[_MOMENT_2 + lane]
                + b * b * sums[_MOMENT_1 + lane]
                + 4 * kink * marks[k, LANES + lane]
            )
            values[k + 1, lane] = area / (mean * math.sqrt(variance))


@compiled(error_model="numpy")
def _count(values: Floats, wanted: int, bins: Counts, counts: Counts) -> int:
    """Add up to `wanted` of the samples that have a statistic, and say how many that was."""
    taken = lanes = 0
    while lanes < LANES and taken < wanted:
        taken += values[0, lanes] == values[0, lanes]
        lanes += 1
    for row in range(values.shape[0]):
        for lane in range(LANES):
            x = values[row, lane]
            place = (x / (_BIN_SCALE + abs(x)) + 1) * (BINS / 2)
            bins[lane] = np.int32(place if place < BINS else -1.0)  # NaN fails the test
        for lane in range(lanes):
            if bins[lane] >= 0:
                counts[row, bins[lane]] += 1
    return taken
