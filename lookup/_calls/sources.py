"""Where a family's numbers come from: its shortcuts, or else its law; or a normal limit.

Each source answers for one tail, with checked arguments, on scalars and on flat arrays.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from lookup._base import LOWER, UPPER, Array, Indices, Numbers, Point, normal
from lookup._families import Family, Law, Pair, QuantileTable, Shortcut

#: In sd: a rough cell with a smaller error is a better start for a search than the law's own.
GOOD_GUESS = 0.1
#: With fewer rows than this, a batch costs more to set up than its rows do one by one.
FEW_ROWS = 48

#: Thin tails underflow by design, and a row that a shortcut passes on may compute anything.
quietly = np.errstate(all="ignore")


class Details(NamedTuple):
    """One tail's share of an explanation: numbers and strings, or flat arrays of them."""

    value: Numbers
    error: Numbers
    size: Numbers
    method: Any
    note: Any

    @classmethod
    def empty(cls, rows: int) -> "Details":
        return cls(*np.empty((3, rows)), *np.empty((2, rows), dtype=object))

    def put(self, rows: int | slice | Indices, found: tuple[Any, ...]) -> None:
        for column, values in zip(self, found, strict=True):
            column[rows] = values


class Tabulated:
    """The true law: by the first shortcut that answers, and otherwise by a root search."""

    def __init__(self, family: Family, load: Callable[[], QuantileTable]) -> None:
        self.family, self.load = family, load

    @cached_property
    def table(self) -> QuantileTable:
        return self.load()

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> float:
        """`ppf` or `isf`; with `critical`, the critical value, which differs at an atom."""
        for shortcut in self.table.shortcuts:
            if found := shortcut.quantile(q, upper, point, critical):
                return found[0]
        return _search(self, q, upper, point, critical)

    @quietly
    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> Array:
        x, left = self.fast_quantiles(q, upper, columns, critical)
        x[left] = [
            self.quantile(level, upper, point, critical)
            for level, point in self._one_by_one(left, q, columns)
        ]
        return x

    def fast_quantiles(
        self, q: Array, upper: bool, columns: list[Array], critical: bool
    ) -> tuple[Array, Indices]:
        """The quantiles that batches of the shortcuts find, and the rows that they leave."""
        x, is_left = np.full(len(q), np.nan), np.ones(len(q), dtype=bool)
        for _, rows, found in self._by_shortcuts(q, upper, columns, critical):
            x[rows], is_left[rows] = found[0], False
        return x, np.flatnonzero(is_left)

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> tuple[float, float]:
        """`cdf` or `sf`, or with `inclusive` the p-value; and the resolution it fell short of.

        The second number is zero for a true probability. Otherwise the statistic lies in a
        tail, this one or the other, that is thinner than that, and the first is a bound.
        """
        if math.isnan(x):
            return x, 0.0
        for shortcut in self.table.shortcuts:
            if (p := shortcut.tail(x, upper, point, inclusive)) is not None:
                return p, 0.0
        return self._tail_off_table(x, upper, point, inclusive)

    @quietly
    def tails(
        self, x: Array, upper: bool, columns: list[Array], inclusive: bool
    ) -> tuple[Array, Array]:
        p, unresolved = self.fast_tails(x, upper, columns, inclusive), np.zeros(len(x))
        if len(left := np.flatnonzero(np.isnan(p) & ~np.isnan(x))):
            found = [
                self.tail(value, upper, point, inclusive)
                for value, point in self._one_by_one(left, x, columns)
            ]
            p[left], unresolved[left] = zip(*found, strict=True)
        return p, unresolved

    def fast_tails(
        self, x: Array, upper: bool, columns: list[Array], inclusive: bool, fewest: int = FEW_ROWS
    ) -> Array:
        """The tails that the shortcuts find in batches of at least `fewest`, and NaN elsewhere."""
        p, left = np.full(len(x), np.nan), np.flatnonzero(~np.isnan(x))
        for shortcut in self.table.shortcuts:
            if len(left) < fewest:
                break
            p[left] = shortcut.tails(x[left], upper, [c[left] for c in columns], inclusive)
            left = left[np.isnan(p[left])]
        return p

    @quietly
    def details(self, alpha: Array, upper: bool, columns: list[Array]) -> Details:
        details, is_left = Details.empty(len(alpha)), np.ones(len(alpha), dtype=bool)
        if not self.family.simulated:  # whose standard errors are found one by one
            for shortcut, rows, found in self._by_shortcuts(alpha, upper, columns, critical=True):
                details.put(rows, (*found, shortcut.method, shortcut.note))
                is_left[rows] = False
        left = np.flatnonzero(is_left)
        singly = self._one_by_one(left, alpha, columns)
        for row, (level, point) in zip(left.tolist(), singly, strict=True):
            detail = self._detail(level, upper, point)
            details.put(row, detail._replace(note=f"{detail.note} {self.family.caveat}".rstrip()))
        return details

    def _one_by_one(
        self, rows: Indices, first: Array, columns: list[Array]
    ) -> Iterator[tuple[float, Point]]:
        """These rows as Python numbers, with the counts as ints."""
        values = (
            column[rows].astype(int if parameter.integer else float).tolist()
            for parameter, column in zip(self.family.parameters, columns, strict=True)
        )
        return zip(first[rows].tolist(), zip(*values, strict=True), strict=True)

    def _detail(self, alpha: float, upper: bool, point: Point) -> Details:
        for shortcut in self.table.shortcuts:
            if not (found := shortcut.quantile(alpha, upper, point, critical=True)):
                continue
            if self.family.simulated:
                error = self.table.error(normal.score(alpha, upper), point)
                last = self.table.about.get("simulated_to")
                is_past = isinstance(last, int) and point[0] > last
                return Details(found[0], error, alpha, *(_EXTENDED if is_past else _SIMULATED))
            return Details(*found, shortcut.method, shortcut.note)
        value = _search(self, alpha, upper, point, critical=True)
        law = self.law(point, alpha)
        size = law.size(alpha, upper, value)
        return Details(value, law.error(alpha, upper, value), size, law.method, law.note)

    def _by_shortcuts(
        self, q: Array, upper: bool, columns: list[Array], critical: bool
    ) -> Iterator[tuple[Shortcut, Indices, list[Array]]]:
        """Each shortcut, with the rows that it is the first to answer and what it found there."""
        left = np.arange(len(q))
        for shortcut in self.table.shortcuts:
            if len(left) < FEW_ROWS:
                return
            found = shortcut.quantiles(q, upper, columns, critical)
            is_passed = np.isnan(found[1])
            taken, passed = np.flatnonzero(~is_passed), np.flatnonzero(is_passed)
            yield shortcut, left[taken], [each[taken] for each in found]
            left, q, columns = left[passed], q[passed], [column[passed] for column in columns]

    def has_law(self, point: Point) -> bool:
        """Whether a law stands behind the table there."""
        return _fallback(self, point) is not None

    def law(self, point: Point, q: float = 0.5) -> Law:
        """The law that stands in for the table at level `q`, or a refusal with the reason."""
        law = _fallback(self, point)
        if law is None or 0 < min(q, 1 - q) < law.resolution:
            raise ValueError(self._refusal(point, q, law))
        return law

    @quietly
    def _tail_off_table(
        self, x: float, upper: bool, point: Point, inclusive: bool
    ) -> tuple[float, float]:
        low, high = self.family.support(*point)
        if not self.has_law(point):
            centre, sd = self.family.moments(*point)
            if (z := self.table.inverse((x - centre) / sd, point)) is not None:  # past its end
                p = 1.0 if (z < 0) == upper else 0.0
                edge = normal.cdf(self.table.z.low if z < 0 else -self.table.z.high)
                return (p, 0.0) if not low < x < high else _bounded(p, edge, inclusive)
        law = self.law(point)
        p = law.p_value(x, upper) if inclusive else law.tail(x, upper)
        # As in SciPy, cdf and sf may underflow to zero; a p-value says that it did.
        is_quiet = not inclusive and law.resolution == Law.resolution
        is_certain = p in (0, 1) and not low < x < high
        if is_quiet or is_certain or min(p, 1 - p) >= law.resolution:
            return p, 0.0
        return _bounded(p, law.resolution, inclusive)

    def _refusal(self, point: Point, q: float, law: Law | None) -> str:
        family, table = self.family, self.table
        outside = [(a, x) for a, x in zip(table.axes, point, strict=True) if not a.covers(x)]
        if law is not None:
            why = f"it resolves levels from {law.resolution:.2g} to 1 - {law.resolution:.2g}"
        elif outside:
            ranges = (f"{axis.name} from {axis.low:g} to {axis.high:g}" for axis, _ in outside)
            why = f"the table holds {' and '.join(ranges)}"
        elif not all(table.z.covers(normal.score(q, tail)) for tail in (LOWER, UPPER)):
            low, high = normal.cdf(table.z.low), normal.cdf(-table.z.high)
            why = f"the table holds levels from {low:.2g} to 1 - {high:.2g}"
        else:
            why = "the table is too coarse there to keep its promised error"
        level = f" and level {q:.6g}" if law is not None or (not outside and q != 0.5) else ""
        where = f"{family.describe(point)}{level}"
        return f"{family.name} cannot answer at {where}: {why}. {family.advice}".rstrip()


_SIMULATED = "simulated", "Interpolated in a Monte Carlo table. The error is a standard error."
_EXTENDED = (
    "blended",
    "Past the simulation: between its largest n and the limit, which is extrapolated from it. The "
    "error is a standard error, with the limit's own.",
)

#: A probability closer to 1 than this meets every promise of relative error, so it is no bound.
_AS_GOOD_AS_ONE = 1e-8


def _bounded(p: float, resolution: float, inclusive: bool) -> tuple[float, float]:
    """What to report of `p`, which lies nearer to 0 or 1 than `resolution`."""
    if p < 0.5:
        return resolution, resolution
    if resolution < _AS_GOOD_AS_ONE:
        return p, 0.0
    # A p-value is bounded from above, so that it never rejects more than it should.
    return 1.0 if inclusive else 1 - resolution, resolution


@lru_cache(maxsize=32)  # a law at m = 1e6 takes about a megabyte
def _fallback(source: Tabulated, point: Point) -> Law | None:
    return source.table.fallback(point)


@lru_cache(maxsize=4096)
@quietly
def _search(source: Tabulated, q: float, upper: bool, point: Point, critical: bool) -> float:
    if q in (0, 1) and not source.family.simulated and not source.family.discrete:
        low, high = source.family.support(*point)
        return float(low if q == (1 if upper else 0) else high)
    law = source.law(point, q)
    guess = source.table.value(normal.score(q, upper), point, GOOD_GUESS)
    return (law.critical_value if critical else law.quantile)(q, upper, guess)


class Asymptotic:
    """The paper's normal approximation, which `details` holds against the true law."""

    def __init__(self, truth: Tabulated) -> None:
        self._truth = truth

    @property
    def _limit(self) -> Pair:
        assert self._truth.family.limit is not None
        return self._truth.family.limit

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> float:
        mean, sd = self._limit(*point)
        return float(mean + sd * normal.score(q, upper))

    @quietly
    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> Array:
        mean, sd = self._limit(*columns)
        return np.asarray(mean + sd * normal.scores(q, upper))

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> tuple[float, float]:
        mean, sd = self._limit(*point)
        return normal.cdf((mean - x if upper else x - mean) / sd), 0.0

    @quietly
    def tails(
        self, x: Array, upper: bool, columns: list[Array], inclusive: bool
    ) -> tuple[Array, Array]:
        mean, sd = self._limit(*columns)
        return normal.cdfs((mean - x if upper else x - mean) / sd), np.zeros(len(x))

    def details(self, alpha: Array, upper: bool, columns: list[Array]) -> Details:
        value = self.quantiles(alpha, upper, columns, critical=True)
        details = Details.empty(len(alpha))
        details.put(slice(None), (value, math.nan, math.nan, "asymptotic", _UNCHECKED))
        try:
            self._check(details, slice(None), alpha, upper, columns)
        except ValueError:  # no table reaches some row, and the others can still be checked
            for row in range(len(alpha)):
                with suppress(ValueError):
                    self._check(details, slice(row, row + 1), alpha, upper, columns)
        return details

    def _check(
        self, details: Details, rows: slice, alpha: Array, upper: bool, columns: list[Array]
    ) -> None:
        value, columns = details.value[rows], [column[rows] for column in columns]
        truth = self._truth.details(alpha[rows], upper, columns)
        details.size[rows], unresolved = self._truth.tails(value, upper, columns, inclusive=True)
        details.error[rows] = np.abs(value - truth.value) + truth.error
        details.note[rows] = np.where(unresolved > 0, f"{_CHECKED}{_BOUND}.", f"{_CHECKED}.")


_NORMAL = "The paper's normal approximation."
_UNCHECKED = f"{_NORMAL} No table reaches here, so its error and its true size are unknown."
_CHECKED = f"{_NORMAL} The error is its distance from the true value, and the size is its true size"
_BOUND = " (an upper bound, beyond what the table resolves)"
