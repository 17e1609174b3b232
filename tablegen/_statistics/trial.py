"""A statistic's first run, here and before any worker's: does it work, and what will it cost?"""

import dataclasses
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lookup._base import Array
from tablegen._errors import Refusal
from tablegen._statistics import Statistic

#: A sample size, with the statistic's own parameters.
Place = tuple[int, Mapping[str, Any]]

#: What the trial may spend in all: values if the statistic is compiled, and calls if it is not.
_VALUES, _CALLS = 2**24, 2000
#: Compiled code may differ from Python's by rounding: this share of its size and its spread.
_ROUNDING = 1e-6
#: A timing is long enough at this many seconds.
_TIMED = 0.01


def chosen(statistic: Statistic, places: Sequence[Place]) -> tuple[Statistic, str]:
    """The statistic as it will be run, and if that is by Python, why."""
    for n, own in (places[0], places[-1]):
        rows = _rows(statistic, 4, n)
        if not np.array_equal(statistic.as_written(rows, own), statistic.as_written(rows, own)):
            raise Refusal(
                f"{statistic.name} gave two values for one sample at n={n}. A table needs a "
                "function of the sample alone, with no randomness or memory of its own"
            )
    loop = statistic.loop(places[0][1])
    why = f"numba cannot compile it ({loop})" if isinstance(loop, str) else ""
    why = why or _disagreement(statistic, places)
    return (dataclasses.replace(statistic, is_compiled=False) if why else statistic), why


def try_everywhere(statistic: Statistic, places: Sequence[Place], replications: int) -> None:
    """Raise the first failure that a few samples at each point can show."""
    for n, own in places:
        count = (_VALUES // n if statistic.is_compiled else _CALLS) // len(places)
        statistic.values(_rows(statistic, max(min(count, replications // 10), 1), n), own)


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


def _disagreement(statistic: Statistic, places: Sequence[Place]) -> str:
    """Compiled, an integer overflows and a negative power is 0, both without a word."""
    for n, own in places:
        rows = _rows(statistic, 4, n)
        written, compiled = statistic.as_written(rows[:1], own)[0], statistic.values(rows, own)
        if abs(compiled[0] - written) > _ROUNDING * (abs(written) + np.ptp(compiled)):
            return f"compiled, it gives {compiled[0]:.9g} for {written:.9g} at n={n}"
    return ""


def _rows(statistic: Statistic, count: int, n: int) -> Array:
    from tablegen._simulation.sampling import drawn

    return np.sort(drawn(statistic.null, np.random.default_rng([count, n]), (count, n)))
