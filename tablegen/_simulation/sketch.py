"""A simulated law in a fixed space, whatever its range, tails or atoms.

A sketch keeps some of the order statistics with their exact ranks. They are evenly spaced in
arcsin(sqrt(level)), on which scale the noise of a simulation is the same everywhere. So it keeps
every value far out in a tail, every atom that matters, and all of a law that has few values.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lookup._base import Array
from tablegen._simulation.quantiles import EmpiricalLaw

#: A pooled sketch is never stored, so it can afford more knots than any block's.
POOLED_KNOTS = 2**15
#: Tied values this close, relative to their size, are one atom that was summed in different orders.
SAME_BY_SIZE = 1e-12
#: So are those this close relative to the law's spread, which is all that an atom at 0 has.
SAME_BY_SPREAD = 1e-11
#: A range narrower than this may be the rounding of one atom, so it is not taken for the spread.
_ONLY_ROUNDING = 1e-12
#: The tails that are left out of the spread. The next is tried if the range is too narrow.
_SPREAD_TAILS = np.array([0.25, 0.1, 0.02, 0.002, 0.0])


def knots_for(replications: int) -> int:
    """About one to each standard error."""
    return max(4096, round(2.5 * math.sqrt(replications)))


@dataclass(frozen=True, eq=False)
class Sketch(EmpiricalLaw):
    #: Increasing values, with the number of samples below each, and at or below it.
    x: Array
    below: Array
    upto: Array

    @classmethod
    def of(cls, values: Array, knots: int) -> "Sketch":
        """From a simulation, which is sorted in place."""
        values.sort()
        is_new = np.concatenate([[True], values[1:] != values[:-1]])
        if is_new.all() and len(values) > knots:  # the usual case, with nothing to merge
            upto = np.unique(_ranks(len(values), knots))
            return cls(values[upto.astype(np.intp) - 1], upto - 1, upto)
        below = np.flatnonzero(is_new)
        whole = cls(values[below], below.astype(float), np.append(below[1:], float(len(values))))
        return whole._with_atoms_merged()._thinned(knots)

    @classmethod
    def pooled(cls, load: Callable[[Any], "Sketch"], blocks: Sequence[Any]) -> "Sketch":
        """By halves. Each merger smears the ranks a little, which in a chain would add up."""
        if not (half := len(blocks) // 2):
            return load(blocks[0])
        one, other = (cls.pooled(load, each) for each in (blocks[:half], blocks[half:]))
        x = np.union1d(one.x, other.x)
        below, upto = np.add(one.ranks(x), other.ranks(x))
        return Sketch(x, below, upto)._with_atoms_merged()._thinned(POOLED_KNOTS)

    @property
    def total(self) -> float:
        return float(self.upto[-1])

    @property
    def is_whole(self) -> bool:
        """Whether no sample fell between its values."""
        return bool((self.below[1:] == self.upto[:-1]).all())

    def ranks(self, x: Array) -> tuple[Array, Array]:
        """The number of samples below each x, and at or below it."""
        i = np.minimum(self.x.searchsorted(x), len(self.x) - 1)
        last = np.maximum(i - 1, 0)
        with np.errstate(all="ignore"):
            share = np.clip((x - self.x[last]) / (self.x[i] - self.x[last]), 0, 1)
        between = self.upto[last] + share * (self.below[i] - self.upto[last])
        between = np.where(x < self.x[0], 0.0, np.where(x > self.x[-1], self.total, between))
        is_knot = self.x[i] == x
        return np.where(is_knot, self.below[i], between), np.where(is_knot, self.upto[i], between)

    def quantile(self, q: Array) -> Array:
        return np.asarray(np.interp(q * self.total, *self._staircase))

    def frame(self) -> tuple[float, float]:
        """The median, and a scale that is the sd of a normal law: neither needs any moment."""
        low, centre, high = self.quantile(np.array([0.25, 0.5, 0.75])).tolist()
        return centre, (high - low) / 1.349 or float(self.x[-1] - self.x[0]) or abs(centre) or 1.0

    def _thinned(self, knots: int) -> "Sketch":
        if len(self.x) <= knots:
            return self
        kept = np.unique(self.upto.searchsorted(_ranks(self.total, knots)))
        return Sketch(self.x[kept], self.below[kept], self.upto[kept])

    def _with_atoms_merged(self) -> "Sketch":
        """With one value for each run of values that differ only by rounding."""
        x, is_tied = self.x, self.upto - self.below > 1.5
        slack = np.maximum(SAME_BY_SIZE * np.abs(x), SAME_BY_SPREAD * self._spread())
        is_first = np.diff(x, prepend=-np.inf) > slack
        # Rounding gives the same few values again and again, which a steep density doesn't.
        has_ties = np.logical_or.reduceat(is_tied, np.flatnonzero(is_first))
        firsts = np.flatnonzero(is_first | ~has_ties[is_first.cumsum() - 1])
        lasts = np.append(firsts[1:], len(x)) - 1
        # Look-ups take whole numbers for an exact count, so a run is never stood for by one.
        merged = np.where(x[firsts] == x[firsts].round(), x[lasts], x[firsts])
        return Sketch(merged, self.below[firsts], self.upto[lasts])

    def _spread(self) -> float:
        ends = self.upto.searchsorted(self.total * np.array([_SPREAD_TAILS, 1 - _SPREAD_TAILS]))
        ranges = self.x[ends[1]] - self.x[ends[0]]
        return float(ranges[(ranges > _ONLY_ROUNDING).argmax()])

    @cached_property
    def _staircase(self) -> tuple[Array, Array]:
        return np.stack([self.below, self.upto], axis=1).ravel(), self.x.repeat(2)


def _ranks(total: float, knots: int) -> Array:
    levels: Array = np.sin(np.linspace(0, math.pi / 2, knots)) ** 2
    return np.asarray(np.clip(np.round(total * levels), 1, total))
