"""Every outcome of a life test that is read on a schedule, with its chance at any mean life."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Schedule:
    """`m` units are read at the `times`. At some, so many survivors are `withdrawn`."""

    m: int
    times: tuple[float, ...]
    withdrawn: dict[float, int] = field(default_factory=dict)

    def outcomes(self, most_failures: int) -> Iterator[tuple[tuple[int, int, int], ...]]:
        """For each read-out: the units that were running, those found failed, and those leaving."""

        def onwards(index, running, allowed):
            if index == len(self.times):
                yield ()
                return
            is_last = index == len(self.times) - 1
            due = running if is_last else self.withdrawn.get(self.times[index], 0)
            for failed in range(min(running, allowed) + 1):
                leaving = min(due, running - failed)
                for rest in onwards(index + 1, running - failed - leaving, allowed - failed):
                    yield ((running, failed, leaving), *rest)

        return onwards(0, self.m, most_failures)

    def as_entered(self, outcome):
        """The times and flags, with each failure at the read-out that found it."""
        _, failed, leaving = np.transpose(outcome)
        times = np.concatenate([np.repeat(self.times, failed), np.repeat(self.times, leaving)])
        return times.astype(float), np.arange(self.m) < failed.sum()

    def chances(self, outcomes, means):
        """A row for each mean, and a column for each outcome."""
        ways = [math.prod(math.comb(n, failed) for n, failed, _ in each) for each in outcomes]
        running, failed, _ = np.transpose(outcomes, (2, 1, 0))
        hazards = np.diff(self.times, prepend=0) / np.asarray(means)[:, None]
        logs = np.log(-np.expm1(-hazards)) @ failed - hazards @ (running - failed)
        return np.array(ways, dtype=float) * np.exp(logs)

    def worst_miss(self, limit: Callable, most_failures: int, *, upper: bool = False) -> float:
        """The greatest chance, over all means, that `limit(times, failed)` is on the wrong side.

        If outcomes are left out, so are the short means at which those could miss.
        """
        outcomes = list(self.outcomes(most_failures))
        limits = np.array([limit(*self.as_entered(each)) for each in outcomes])
        is_last = np.sum(outcomes, axis=1)[:, 1] == most_failures
        shortest = limits[is_last].max() if most_failures < self.m else 0.0
        # The chance jumps at each limit, and peaks just on its wrong side.
        means = np.unique(limits[(limits > shortest) & (limits < math.inf)])
        means *= 1 + 1e-9 if upper else 1 - 1e-9
        chances = self.chances(outcomes, means)
        if upper:  # the outcomes that were left out have the lowest limits, and all miss
            return float(1 - (chances * (limits >= means[:, None])).sum(axis=1).min())
        return float((chances * (limits > means[:, None])).sum(axis=1).max())
