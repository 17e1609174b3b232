"""Quantiles of a simulated law, with their standard errors.

The share of samples below a quantile is binomial, so its standard error is known whatever the law.
The quantile's is that, times the slope of the quantile function. Laws differ only in how that slope
may be read: a law known to be smooth allows a long chord, and any other gets the steeper side's.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lookup._base import Array, normal

#: With no knowledge of a law, its slope is read this many standard errors of the level to each
#: side, and the steeper is taken. So the truth is within as many standard errors for any law.
SPAN = 4.0
#: A smooth law's slope is read across this many samples each way, which gives it to 1%.
_SLOPE_SAMPLES = 5000
#: That chord, in z, is long enough to cross several bins, and short enough to be straight.
_CHORD_LIMITS = 0.03, 0.15


def level_error(q: Any, replications: float) -> Any:
    """The standard error of the share of samples below the quantile at level `q`."""
    return np.sqrt(q * (1 - q) / replications)


class EmpiricalLaw(ABC):
    """What is kept of a simulation."""

    @property
    @abstractmethod
    def total(self) -> float:
        """The number of samples."""

    @abstractmethod
    def quantile(self, q: Array) -> Array: ...

    def noise(self, q: Array) -> Array:
        """The standard error of a level."""
        return np.asarray(level_error(q, self.total))

    def slope(self, z: Array) -> Array:
        """The quantile's rise for each unit of level, at these normal scores."""
        q = normal.cdfs(z)
        reach = SPAN * self.noise(q)
        low, x, high = (self.quantile(level) for level in (q - reach, q, q + reach))
        return np.asarray(np.maximum(x - low, high - x) / reach)

    def percentiles(self, z: Array) -> tuple[Array, Array]:
        """The quantiles at these normal scores, and their standard errors."""
        q = normal.cdfs(z)
        return self.quantile(q), self.noise(q) * self.slope(z)


@dataclass(frozen=True, eq=False)
class Histogram(EmpiricalLaw):
    """A law that is known to be smooth, as counts between `edges`."""

    counts: Any
    edges: Array

    @property
    def total(self) -> float:
        return float(self._below[-1])

    def quantile(self, q: Array) -> Array:
        rank = q * self.total
        i = self._below.searchsorted(rank) - 1
        width = self.edges[i + 1] - self.edges[i]
        return np.asarray(self.edges[i] + width * (rank - self._below[i]) / self.counts[i])

    def slope(self, z: Array) -> Array:
        density = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        reach = np.clip(_SLOPE_SAMPLES / (self.total * density), *_CHORD_LIMITS)
        low, high = (self.quantile(normal.cdfs(scores)) for scores in (z - reach, z + reach))
        return np.asarray((high - low) / (2 * reach) / density)

    @cached_property
    def _below(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.counts)])
