"""Samples in order of time, complete or censored, a batch at a time.

Exponential samples are drawn already in order: the gap to the next event is exponential, with the
units at risk for its rate. Any other law is drawn, censored and sorted by NumPy.

A batch has a row for each sample, and the next batch may overwrite it.
"""

from collections.abc import Callable, Iterator

import numpy as np

from lifecrit._exponentiality import in_order
from lookup._base import Array, Mask
from tablegen._compiling import streams
from tablegen._compiling.decorator import compiled
from tablegen._compiling.streams import (
    LANES,
    Streams,
    next_product,
    next_uniform,
)
from tablegen._compiling.vector_math import finish_log, reduce_log
from tablegen._simulation.laws import Law, SamplingError, draw, time_outlived_by
from tablegen._simulation.schemes import RandomCensoring, Scheme, TypeI
from tablegen._simulation.seeds import generator

#: Values in a batch, which then stays in the processor's second cache.
BATCH_VALUES = 2**16
#: With more units than this, even the `LANES` samples of the least batch take too much memory.
_MOST_UNITS_IN_LANES = 2**13
#: Spare samples in a batch. They spread a sample's values over the cache's sets, where a stride
#: that is a power of two would put them all in one.
_PADDING = 8
#: A law that gives this many samples running with too few failures will never give enough.
_MOST_SHORT_SAMPLES = 10**5

#: Times, and which of them are failures.
CensoredBatch = tuple[Array, Mask]


def batches(null: Law | None, seed: np.random.SeedSequence, count: int, n: int) -> Iterator[Array]:
    """`count` complete samples in all. With no `null`, they are unit exponential."""
    if null is not None or n > _MOST_UNITS_IN_LANES:
        yield from sorted_by_numpy(null, generator(seed), count, n)
        return
    source, mean_gaps = _Exponentials(seed, count, n), 1 / np.arange(n, 0, -1)
    for done in range(0, count, source.samples):
        source.fill_in_order(mean_gaps, source.times)
        yield source.times.T[: min(source.samples, count - done)]


def censored_batches(
    scheme: Scheme,
    value: float | None,
    null: Law | None,
    seed: np.random.SeedSequence,
    count: int,
    n: int,
) -> Iterator[CensoredBatch]:
    """`count` samples in all, each with enough failures, at this value on the scheme's axis."""
    if null is not None or n > _MOST_UNITS_IN_LANES:
        yield from censored_by_numpy(scheme, value, null, generator(seed), count, n)
        return
    _check_possible(scheme, n, value)
    source = _Exponentials(seed, count, n)
    fill = source.filler(scheme, value)
    while count:
        if taken := min(fill(), count):
            yield source.times.T[:taken], source.failed.T[:taken]
        count -= taken


def sorted_by_numpy(
    null: Law | None, rng: np.random.Generator, count: int, n: int
) -> Iterator[Array]:
    """As `batches`, by sorting."""
    rows = max(BATCH_VALUES // n, 1)
    for done in range(0, count, rows):
        yield np.sort(drawn(null, rng, (min(rows, count - done), n)))


def censored_by_numpy(
    scheme: Scheme,
    value: float | None,
    null: Law | None,
    rng: np.random.Generator,
    count: int,
    n: int,
) -> Iterator[CensoredBatch]:
    """As `censored_batches`, by drawing every lifetime, censoring and sorting."""
    _check_possible(scheme, n, value)
    censor, short_samples = scheme.censor(null, n, value), 0
    while count:
        rows = min(max(BATCH_VALUES // n, 1), count + short_samples)
        times, failed = in_order(*censor.sample(null, rng, (rows, n)))
        kept = np.flatnonzero(np.count_nonzero(failed, axis=1) >= scheme.least_failures)[:count]
        if kept.size:
            yield times[kept], failed[kept]
            count, short_samples = count - kept.size, 0
        elif (short_samples := short_samples + rows) > _MOST_SHORT_SAMPLES:
            raise SamplingError(
                f"none of {short_samples:,} samples at n={n} reached "
                f"least_failures={scheme.least_failures}"
            )


def drawn(null: Law | None, rng: np.random.Generator, size: tuple[int, int]) -> Array:
    """Complete samples in no order. They need not be times, but must be finite."""
    values = draw(null, rng, size, "the null")
    if not np.isfinite(values).all():
        raise SamplingError(f"the null gave {values[~np.isfinite(values)][0]} at n={size[1]}")
    return values


def _check_possible(scheme: Scheme, n: int, value: float | None) -> None:
    if obstacle := scheme.obstacle(n, value):
        raise SamplingError(obstacle)


class _Exponentials:
    """Room for a batch of unit exponential samples, with a column for each, and its streams."""

    def __init__(self, seed: np.random.SeedSequence, count: int, n: int) -> None:
        self.n = n
        self.samples = LANES * max(min(BATCH_VALUES // n, count) // LANES, 1)
        self.times = self._room(n)
        self.failed = np.zeros(self.times.shape, np.bool_)
        self._state = streams.seeded(seed)
        self._work = streams.aligned_empty(4 * LANES).reshape(4, LANES)

    def fill_in_order(self, mean_gaps: Array, times: Array) -> None:
        _fill_in_order(self._state, self._work, mean_gaps, times)

    def filler(self, scheme: Scheme, value: float | None) -> Callable[[], int]:
        """A function that draws the next batch, and says how many samples it has."""
        if value is None:
            return self._progressive(scheme.removals)
        if isinstance(scheme, TypeI):
            return self._type_one(value, scheme.least_failures)
        if isinstance(scheme, RandomCensoring):
            return self._random(value, scheme.least_failures)
        r = int(value)  # type-II is progressive, with every removal at the end
        return self._progressive((0,) * (r - 1) + (self.n - r,))

    def _type_one(self, share: float, least_failures: int) -> Callable[[], int]:
        end, mean_gaps = time_outlived_by(share, None), 1 / np.arange(self.n, 0, -1)

        def fill() -> int:
            self.fill_in_order(mean_gaps, self.times)
            _stop_at(end, self.times, self.failed, self.samples)
            return _drop_short_samples(least_failures, self.times, self.failed, self.samples)

        return fill

    def _random(self, share: float, least_failures: int) -> Callable[[], int]:
        """The lesser of two exponential times is exponential, and independent of which it was."""
        mean_gaps = (1 - share) / np.arange(self.n, 0, -1)

        def fill() -> int:
            self.fill_in_order(mean_gaps, self.times)
            _flag_at_random(self._state, share, self.failed)
            return _drop_short_samples(least_failures, self.times, self.failed, self.samples)

        return fill

    def _progressive(self, removals: tuple[int, ...]) -> Callable[[], int]:
        """Only the failures are drawn. The units withdrawn at each then copy its time."""
        leaving = 1 + np.array(removals)
        gone_before = np.cumsum(leaving) - leaving
        mean_gaps, failures = 1 / (self.n - gone_before), self._room(len(removals))
        left_at = np.repeat(np.arange(len(removals)), leaving)

        def fill() -> int:
            self.fill_in_order(mean_gaps, failures)
            failures.take(left_at, axis=0, out=self.times, mode="clip")  # "raise" would buffer
            self.failed[:] = False
            self.failed[gone_before] = True
            return self.samples

        return fill

    def _room(self, units: int) -> Array:
        return streams.aligned_empty(units * (self.samples + _PADDING)).reshape(units, -1)


@compiled(error_model="numpy")
def _fill_in_order(state: Streams, work: Array, mean_gaps: Array, columns: Array) -> None:
    """Rényi's representation: X_(i) is the sum of E_j mean_gaps[j] over j <= i, with no sort.

    A Gamma(2) variate, cut at a uniform point, gives two of the exponentials E for one logarithm.
    """
    total, gamma, cut, spare, n = work[0], work[1], work[2], work[3], len(columns)
    for group in range(columns.shape[1] // LANES):
        for lane in range(LANES):
            total[lane] = 0.0
        for i in range(-(n % 2), n, 2):  # an odd n starts with a spare value, of no weight
            first = columns[i, group * LANES :] if i >= 0 else spare
            second = columns[i + 1, group * LANES :]
            weight = mean_gaps[i] if i >= 0 else 0.0
            next_weight = mean_gaps[i + 1]
            _fill_gamma_and_cut(state, gamma, cut)
            for lane in range(LANES):
                whole = gamma[lane]
                part = whole * cut[lane]
                first[lane] = value = total[lane] + weight * part
                second[lane] = total[lane] = value + next_weight * (whole - part)


@compiled(error_model="numpy", forceinline=True)
def _fill_gamma_and_cut(state: Streams, gamma: Array, cut: Array) -> None:
    """In short loops, since one long one would not be vectorised."""
    for lane in range(LANES):
        gamma[lane], cut[lane] = reduce_log(next_product(state, lane))
    for lane in range(LANES):
        gamma[lane] = -finish_log(gamma[lane], cut[lane])
    for lane in range(LANES):
        cut[lane] = next_uniform(state, lane)


@compiled()
def _stop_at(end: float, times: Array, failed: Mask, samples: int) -> None:
    for unit in range(len(times)):
        row, flags = times[unit], failed[unit]
        for k in range(samples):
            flags[k] = row[k] < end
            row[k] = min(row[k], end)


@compiled()
def _flag_at_random(state: Streams, share: float, failed: Mask) -> None:
    for unit in range(len(failed)):
        for group in range(failed.shape[1] // LANES):
            flags = failed[unit, group * LANES :]
            for lane in range(LANES):
                flags[lane] = next_uniform(state, lane) > share


@compiled()
def _drop_short_samples(least_failures: int, times: Array, failed: Mask, samples: int) -> int:
    """Put a sample from the end in the place of each with too few failures. Return how many stay.

    The samples that stay are still independent, since only their counts decide where they go.
    """
    failures = np.zeros(samples, np.int32)
    for unit in range(len(failed)):
        flags = failed[unit]
        for k in range(samples):
            failures[k] += flags[k]
    for k in range(samples - 1, -1, -1):
        if failures[k] < least_failures:
            samples -= 1
            for unit in range(len(times)):
                times[unit, k] = times[unit, samples]
                failed[unit, k] = failed[unit, samples]
    return samples


@compiled()
def insert(rows: Array, n: int) -> None:
    """Put each row's first n + 1 values in order, of which the first n are already."""
    for i in range(len(rows)):
        row, value = rows[i], rows[i, n]
        place = np.searchsorted(row[:n], value)
        for j in range(np.uint64(n - place)):  # unsigned, which spares a test of each index
            row[np.uint64(n) - j] = row[np.uint64(n) - j - np.uint64(1)]
        row[place] = value
