"""A simulated law in a fixed space, whatever its range, tails or atoms.

A sketch keeps some of the order statistics with their exact ranks. They are evenly spaced in
arcsin(sqrt(level)), on which scale the noise of a simulation is the same everywhere. So it keeps
every value far out in a tail, every atom that matters, and all of a law that has few values.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from lookup._base import Array, normal

#: A standard error is the distance to the quantile this many standard errors of rank away, on the
#: farther side, over that number. So the truth is within as many of it for any law at all.
SPAN = 4.0
#: A pooled sketch is never stored, so it can afford more knots than any block's.
POOLED_KNOTS = 2**15


def knots_for(replications: int) -> int:
    """About one to each standard error."""
    return max(4096, round(2.5 * math.sqrt(replications)))


@dataclass(frozen=True, eq=False)
class Sketch:
    #: Increasing values, with the number of samples below each, and at or below it.
    x: Array
    below: Array
    upto: Array

    @classmethod
    def of(cls, values: Array, knots: int) -> Self:
        """From a simulation, which is sorted in place."""
        values.sort()
        is_new = np.concatenate([[True], values[1:] != values[:-1]])
        if np.count_nonzero(is_new) <= knots:
            x = values[is_new]
        else:
            x = np.unique(values[_ranks(len(values), knots).astype(np.intp) - 1])
        return cls(x, 1.0 * values.searchsorted(x), 1.0 * values.searchsorted(x, "right"))

    @classmethod
    def pooled(cls, load: Callable[[Any], "Sketch"], blocks: Sequence[Any]) -> "Sketch":
        """By halves. Each merger smears the ranks a little, which in a chain would add up."""
        if not (half := len(blocks) // 2):
            return load(blocks[0])
        one, other = (cls.pooled(load, each) for each in (blocks[:half], blocks[half:]))
        x = np.union1d(one.x, other.x)
        below, upto = np.add(one.ranks(x), other.ranks(x))
        if len(x) > POOLED_KNOTS:
            kept = np.unique(upto.searchsorted(_ranks(upto[-1], POOLED_KNOTS)))
            x, below, upto = x[kept], below[kept], upto[kept]
        return Sketch(x, below, upto)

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

    def noise(self, q: Array) -> Array:
        """The standard error of a level."""
        return np.asarray(np.sqrt(q * (1 - q) / self.total))

    def percentiles(self, z: Array) -> tuple[Array, Array]:
        """The quantiles at these scores, and their standard errors."""
        q = normal.cdfs(z)
        low, x, high = (self.quantile(q + k * self.noise(q)) for k in (-SPAN, 0, SPAN))
        return x, np.maximum(x - low, high - x) / SPAN

    def frame(self) -> tuple[float, float]:
        """The median, and a scale that is the sd of a normal law: neither needs any moment."""
        low, centre, high = self.quantile(np.array([0.25, 0.5, 0.75])).tolist()
        return centre, (high - low) / 1.349 or float(self.x[-1] - self.x[0]) or abs(centre) or 1.0

    @cached_property
    def _staircase(self) -> tuple[Array, Array]:
        return np.stack([self.below, self.upto], axis=1).ravel(), self.x.repeat(2)


def _ranks(total: float, knots: int) -> Array:
    levels: Array = np.sin(np.linspace(0, math.pi / 2, knots)) ** 2
    return np.asarray(np.clip(np.round(total * levels), 1, total))
