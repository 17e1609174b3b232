"""Epstein's statistic N, the number of failures: its law, and a faster way to its usual levels.

Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. They restate the test from Epstein, B. (1954), Truncated life tests in the
exponential case, Annals of Mathematical Statistics 25, 555-564.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from lookup._base import Array, Indices, Numbers, Point
from lookup._families.containers import as_sequence, running_sums
from lookup._families.discrete import DiscreteLaw
from lookup._families.shortcut import AllFound, Found, Shortcut
from lookup._families.type1 import binomial
from lookup._tables import clipped

#: In tails down to this, what the central weights leave out is under the promised 1e-9 of them.
THINNEST = 2e-6
#: More than the relative error of a product or a quotient.
_ROUNDING = 1e-15

_NOTE = "The law is binomial, and was summed directly. The critical value is exact."


class FailureCount(DiscreteLaw):
    note = _NOTE

    def __init__(self, m: int, R: float) -> None:
        self.m = m
        #: `pmf[i]` is P(N = first + i).
        self.first, self.pmf = binomial.all_chances(m, R)
        self.last = self.first + len(self.pmf) - 1

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        """P(N <= n) and P(N > n), from n = first - 1. Each near 1 is the other's complement."""
        at_most = np.concatenate([[0.0], np.cumsum(self.pmf)])
        above = np.concatenate([np.cumsum(self.pmf[::-1])[::-1], [0.0]])
        lower = at_most <= above
        return np.where(lower, at_most, 1 - above), np.where(lower, 1 - at_most, above)

    def tail(self, x: float, upper: bool) -> float:
        at_most, above = self._tails
        n = math.floor(min(max(x, self.first - 1), self.last))
        return float((above if upper else at_most)[n - self.first + 1])

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> int:
        if q in (0, 1):  # SciPy's convention: the top of the support, or one below its bottom
            is_top = q == 0 if upper else q == 1
            return self.m if is_top else -1
        at_most, above = self._tails
        position = (-above).searchsorted(-q) if upper else at_most.searchsorted(q)
        return self.first - 1 + int(position)

    def p_value(self, x: float, upper: bool) -> float:
        p = super().p_value(x, upper)
        is_possible = 0 <= x <= self.m
        return max(p, math.ulp(0)) if is_possible else p


class SummedCounts(Shortcut):
    """Each tail is summed from its own end, so that it keeps its relative precision.

    Below, `sums[i]` is in proportion to the mass of the i + 1 counts at that end.
    """

    note = _NOTE
    compiled_fields = ()

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> Found | None:
        if not THINNEST <= q <= 1 - THINNEST:
            return None
        m, R = point
        first, sums = _sums(m, R, upper)
        total = sums[-1]
        # The product may round the other way, so it only says where to start comparing.
        taken = bisect_left(sums, q * total * (1 - _ROUNDING))
        while sums[taken] / total <= q if upper or critical else sums[taken] / total < q:
            taken += 1
        size = sums[taken - 1] / total if taken > 0 else 0.0
        if size < THINNEST and not _reaches_end(first, len(sums), m, upper):
            return None
        return _count(first, len(sums), taken, upper, critical), 0.0, size

    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> AllFound:
        m, R = columns
        x, size = np.empty((2, len(q)))
        for rows, first, sums in _all_sums(m, R, upper):
            level = q[rows, None]
            taken = (sums <= level if upper or critical else sums < level).sum(axis=1)
            x[rows] = _count(first, sums.shape[1], taken, upper, critical)
            size[rows] = np.where(taken > 0, sums[np.arange(len(rows)), taken - 1], 0.0)
        is_sure = size >= THINNEST
        if not is_sure.all():
            is_sure |= _reaches_end(*binomial.central_windows(m, R), m, upper)
        is_resolved = abs(q - 0.5) <= 0.5 - THINNEST
        return x, np.where(is_sure & is_resolved, 0.0, np.nan), size

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        m, R = point
        if x < 0:
            return 1.0 if upper else 0.0
        if not x <= m:
            return 0.0 if upper else 1.0
        first, sums = _sums(m, R, upper)
        n = math.ceil(x) - 1 if upper and inclusive else math.floor(x)
        i = _position(first, len(sums), n, upper)
        p = sums[min(i, len(sums) - 1)] / sums[-1] if i >= 0 else 0.0
        return p if p >= THINNEST else None

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        m, R = columns
        p, is_possible = np.empty(len(x)), (x >= 0) & (x <= m)
        n = np.where(is_possible, np.ceil(x) - 1 if upper and inclusive else np.floor(x), 0)
        for rows, first, sums in _all_sums(m, R, upper):
            width = sums.shape[1]
            i = _position(first, width, n[rows], upper).astype(np.intp)
            p[rows] = np.where(i >= 0, sums[np.arange(len(rows)), clipped(i, 0, width - 1)], 0.0)
        p[p < THINNEST] = np.nan
        is_certain = x < 0 if upper else ~(x < 0)
        return np.where(is_possible, p, np.where(is_certain, 1.0, 0.0))


def _sums(m: float, R: float, upper: bool) -> tuple[int, Sequence[float]]:
    first, weights = binomial.central_weights(m, R)
    sums = running_sums(weights[::-1]) if upper else running_sums(weights)
    return first, as_sequence(sums)


def _all_sums(m: Array, R: Array, upper: bool) -> Iterator[tuple[Indices, Array, Array]]:
    for rows, first, weights in binomial.central_blocks(m, R):
        sums = np.add.accumulate(weights[:, ::-1] if upper else weights, axis=1)
        yield rows, first, sums / sums[:, -1:]


def _count(first: Numbers, width: Numbers, taken: Numbers, upper: bool, critical: bool) -> Numbers:
    """The critical value or the quantile, if the level holds `taken` counts from the tail's end.

    The critical value is the last count that is taken, and the quantile is the next one inwards.
    """
    if upper:
        last_taken = first + width - taken
        return last_taken if critical else last_taken - 1
    last_taken = first + taken - 1
    return last_taken if critical else last_taken + 1


def _position(first: Numbers, width: Numbers, n: Numbers, upper: bool) -> Numbers:
    """Where the sums hold P(N > n) if `upper`, or else P(N <= n)."""
    last = first + width - 1
    return last - n - 1 if upper else n - first


def _reaches_end(first: Numbers, width: Numbers, m: Numbers, upper: bool) -> Numbers:
    """Whether no count was left out at that end."""
    return first + width > m if upper else first == 0
