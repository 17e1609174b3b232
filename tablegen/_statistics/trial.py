"""A statistic's first run, here and before any worker's: does it work, and what will it cost?"""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lookup._base import Array
from tablegen._errors import FastPathError, Refusal, StatisticError
from tablegen._statistics.calling import Batch
from tablegen._statistics.spot_checks import SpotChecks
from tablegen._statistics.statistic import Statistic

#: A sample size, with the statistic's own parameters and the censoring scheme's.
Place = tuple[int, Mapping[str, Any]]

#: The units that a fast statistic may be tried on, at all places together.
_MOST_UNITS = 2**24
#: The calls that a slow one may be tried with, at all places together.
_MOST_CALLS = 2000
#: At a few places, this many samples are each held against Python. Large samples get fewer.
_COMPARED_SAMPLES = 61
#: Changes in the unit of time. They are powers of two, which round nothing.
_RESCALINGS = (2.0, 2.0**10, 2.0**-6)
#: A statistic may move by this share of its spread with the unit, as by a small term against log 0.
_SCALE_TOLERANCE = 1e-4
#: Or by this share of its size, as a sum of logarithms does.
_ROUNDING = 1e-9
#: A timing is long enough at this many seconds.
_TIMED = 0.01


def tried(statistic: Statistic, places: Sequence[Place], replications: int = 0) -> Statistic:
    """The statistic as it will be run. It raises the first failure that a few samples can show.

    Every place is tried, on up to a tenth of `replications`.
    """
    for n, own in _spread_over(places, 3):
        count = min(_COMPARED_SAMPLES, max(2**14 // n, 4))
        statistic = tried_on(statistic, _samples(statistic, count, n, own), own)
    try:
        _try_everywhere(statistic, places, replications)
    except FastPathError as error:
        statistic = statistic.in_python(error.reason)
        _try_everywhere(statistic, places, replications)
    return statistic


def tried_on(statistic: Statistic, batch: Batch, own: Mapping[str, Any]) -> Statistic:
    """The statistic as it will be run, judged by the first samples of one batch."""
    few = _first(batch, 4)
    if not np.array_equal(statistic.one_by_one(few, own), statistic.one_by_one(few, own)):
        raise Refusal(
            f"{statistic.name} gave two values for one sample at n={_times(batch).shape[1]}. It "
            "must be a function of the sample alone, with no randomness or memory of its own"
        )
    if not statistic.is_fast:
        return statistic
    if not statistic.takes_axis and (refusal := statistic.why_not_compiled(few, own)):
        return statistic.in_python(refusal)
    checks = SpotChecks(every_sample=True)
    try:
        values = statistic.values(_first(batch, _COMPARED_SAMPLES), own, checks)
    except FastPathError as error:
        return statistic.in_python(error.reason)
    if checks.redone > len(values) / 2 and not statistic.takes_axis:
        return statistic.in_python(
            "compiled, it gives no sure value for most samples: it may raise a whole number to a "
            "negative power, pass 2**56, or add two flags"
        )
    return statistic


def _try_everywhere(statistic: Statistic, places: Sequence[Place], replications: int) -> None:
    for n, own in places:
        count = (_MOST_UNITS // n if statistic.is_fast else _MOST_CALLS) // len(places)
        count = max(min(count, replications // 10), 1)
        statistic.on([_samples(statistic, count, n, own)], own)


def is_scale_free(statistic: Statistic, places: Sequence[Place]) -> bool:
    """Whether it keeps its value when the unit of time changes, on a few samples at a few places.

    If not, its table holds only for the null's own scale.
    """
    for n, own in _spread_over(places, 8):
        batch = _samples(statistic, 8, n, own)
        values = statistic.one_by_one(batch, own)
        tolerance = _SCALE_TOLERANCE * np.ptp(values) + _ROUNDING * np.abs(values)
        for factor in _RESCALINGS:
            rescaled = (batch[0] * factor, batch[1]) if isinstance(batch, tuple) else batch * factor
            try:
                moved = np.abs(statistic.one_by_one(rescaled, own) - values)
            except StatisticError:  # it has a value in one unit, and none in another
                return False
            if (moved > tolerance).any():
                return False
    return True


def cost(statistic: Statistic, places: Sequence[Place]) -> Callable[[Any], Any]:
    """n -> the seconds that one sample takes."""
    by_size = dict(places)
    sizes = np.array(sorted(by_size))
    timed = np.unique(sizes[sizes.searchsorted(np.geomspace(sizes[0], sizes[-1], 4).round())])
    seconds = [_seconds(statistic, n, by_size[n]) for n in timed.tolist()]
    return lambda n: np.exp(np.interp(np.log(n), np.log(timed), np.log(seconds)))


def _seconds(statistic: Statistic, n: int, own: Mapping[str, Any]) -> float:
    seed, count = np.random.SeedSequence(0), 1
    statistic.simulated(seed, 1, n, own)  # which may compile the sampler
    while True:
        started = time.perf_counter()
        statistic.simulated(seed, count, n, own)
        if (taken := time.perf_counter() - started) > _TIMED and (count > 256 or taken > 0.1):
            return taken / count
        count *= 4


def _spread_over(places: Sequence[Place], count: int) -> list[Place]:
    """Up to `count` places, from the first to the last."""
    return [places[i] for i in np.unique(np.linspace(0, len(places) - 1, count).astype(int))]


def _samples(statistic: Statistic, count: int, n: int, own: Mapping[str, Any]) -> Batch:
    from tablegen._simulation.sampling import censored_by_numpy, drawn

    rng, scheme = np.random.default_rng([count, n]), statistic.censoring
    if scheme is None:
        return np.sort(drawn(statistic.null, rng, (count, n)))
    value = statistic.value_on_scheme(own)
    times, failed = zip(
        *censored_by_numpy(scheme, value, statistic.null, rng, count, n), strict=True
    )
    return np.concatenate(times), np.concatenate(failed)


def _first(batch: Batch, count: int) -> Batch:
    return (batch[0][:count], batch[1][:count]) if isinstance(batch, tuple) else batch[:count]


def _times(batch: Batch) -> Array:
    return batch[0] if isinstance(batch, tuple) else batch
