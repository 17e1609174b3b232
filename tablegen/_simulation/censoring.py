"""What an experimenter sees of units with any law of lifetimes: draw them all, then censor.

This is the life test acted out, in plain NumPy. It shares nothing with the formulas by which
`sampling` draws exponential samples, so each is a check on the other.
"""

from dataclasses import dataclass

import numpy as np

from lifecrit._exponentiality import in_order
from lookup._base import Array, Mask
from tablegen._simulation.laws import Law, SamplingError, Shape, draw_times


@dataclass(frozen=True)
class Censor:
    """All that takes a unit off test before it fails. With nothing given, samples are complete."""

    #: The law of the time at which each unit is withdrawn.
    withdrawals: Law | None = None
    #: The failure that ends the test.
    r: int | None = None
    #: The time that ends the test.
    T: float | None = None
    #: How many survivors are withdrawn at each failure. This goes with none of the others.
    removals: tuple[int, ...] = ()

    def sample(
        self, lifetimes: Law | None, rng: np.random.Generator, size: Shape
    ) -> tuple[Array, Mask | None]:
        """Rows of times in no order, and which of them are failures: None if nothing censors."""
        times = lives = draw_times(lifetimes, rng, size)
        failed = None
        if self.withdrawals is not None or self.T is not None:
            times = np.minimum(lives, self.ends(rng, size))
            failed = times == lives
        if self.r is not None and self.r < size[-1]:
            times, failed = _stopped_at_failure(self.r, times, times == lives)
        if self.removals:
            times, failed = _progressively_censored(lives, self.removals, rng)
        if times.max() == np.inf:
            raise SamplingError("the law of lifetimes gave inf, and nothing censors that unit")
        return times, failed

    def ends(self, rng: np.random.Generator, size: Shape) -> Array:
        """The time at which each unit would leave, whatever became of the others."""
        end = np.inf if self.T is None else self.T
        if self.withdrawals is None:
            return np.full(size, end)
        return np.minimum(draw_times(self.withdrawals, rng, size, "the law of censoring"), end)


def observed(lives: Array, ends: Array) -> tuple[Array, Mask]:
    """Times and flags in order of time, of units that leave at `ends` unless they fail first."""
    return in_order(np.minimum(lives, ends), lives <= ends)


def _stopped_at_failure(r: int, times: Array, failed: Mask) -> tuple[Array, Mask]:
    """Type-II censoring. Of failures tied with the r-th, only as many count as make r."""
    end = np.partition(np.where(failed, times, np.inf), r - 1, axis=-1)[:, r - 1 : r]
    earlier, tied = failed & (times < end), failed & (times == end)
    if np.count_nonzero(tied, axis=-1).max() > 1:
        tied &= np.cumsum(tied, axis=-1) <= r - np.count_nonzero(earlier, axis=-1, keepdims=True)
    return np.minimum(times, end), earlier | tied


def _progressively_censored(
    lives: Array, removals: tuple[int, ...], rng: np.random.Generator
) -> tuple[Array, Mask]:
    """At the i-th failure, removals[i] of the survivors are chosen at random and withdrawn."""
    times, failed = np.empty_like(lives), np.zeros(lives.shape, np.bool_)
    running, gone = np.sort(lives), 0
    for removed in removals:
        times[:, gone] = running[:, 0]
        failed[:, gone] = True
        times[:, gone + 1 : gone + 1 + removed] = running[:, :1]
        gone += 1 + removed
        running = running[:, 1:]
        if removed and running.shape[1] > removed:
            running = np.sort(rng.permuted(running, axis=1)[:, removed:])
    return times, failed
