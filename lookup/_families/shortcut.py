"""A fast way to some of a family's values. What it passes on goes to the next, or to the law."""

import math
from collections.abc import Callable, Iterator
from typing import ClassVar

import numpy as np

from lookup._base import Array, Indices, Numbers, Point, normal
from lookup._tables import Interpolant

#: A quantile, a bound on its error, and the size of the test that it gives.
Found = tuple[float, float, float]
#: The same for many rows. The error is NaN in those passed on.
AllFound = tuple[Array, Array, Array]
#: Parameters (numbers or arrays, by position) -> a pair of the same.
Pair = Callable[..., tuple[Numbers, Numbers]]

#: With no more rows than this, a shortcut is faster row by row than on arrays.
FEW_ROWS = 6


class Shortcut:
    """Each call has a form for scalars, which passes with None, and one for flat arrays.

    `upper` picks the upper tail. `critical` asks for a critical value and `inclusive` for a
    p-value, which differ from a quantile and a tail only at an atom.

    `tablegen.jit` compiles the scalar forms of a class that lists, in `compiled_fields`, the
    attributes that they read. There every number of a `point` is a float.
    """

    #: What `explain` reports.
    method = "computed"
    note = "Computed from the exact law. The error is a bound."
    compiled_fields: ClassVar[tuple[str, ...] | None] = None

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> Found | None:
        return None

    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> AllFound:
        """Here it goes row by row, which is the faster way for a few rows."""
        found = np.full((len(q), 3), np.nan)
        for row, (level, point) in enumerate(_rows(q, columns)):
            if one := self.quantile(level, upper, point, critical):
                found[row] = one
        x, error, size = found.T
        return x, error, size

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        return None

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        """NaN in the rows passed on."""
        found = [self.tail(value, upper, point, inclusive) for value, point in _rows(x, columns)]
        return np.array([math.nan if p is None else p for p in found], dtype=float)


def _rows(first: Array, columns: list[Array]) -> Iterator[tuple[float, Point]]:
    points = zip(*[column.tolist() for column in columns], strict=True)
    return zip(first.tolist(), points, strict=True)


def _unchanged(*point: Numbers) -> tuple[Numbers, ...]:
    return point


class Interpolated(Shortcut):
    """A table of standardised quantiles, on the parameters or on `coordinates` made from them."""

    method = "interpolated"
    note = "Interpolated in a table of the law's quantiles. The error is a bound."
    compiled_fields = ("_table", "_moments", "_coordinates", "_least", "_most")

    def __init__(
        self,
        table: Interpolant,
        moments: Pair,
        coordinates: Callable[..., tuple[Numbers, ...]] = _unchanged,
    ) -> None:
        self._table, self._moments, self._coordinates = table, moments, coordinates
        # Most points with no smooth cell can be told by the first axis, which is a parameter.
        self._least, self._most = table.smooth_range()

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> Found | None:
        if not self._least <= point[0] <= self._most:
            return None
        found = self._table.at(normal.score(q, upper), self._coordinates(*point))
        if found is None:
            return None
        standardised, bound = found
        centre, sd = self._moments(*point)
        return centre + sd * standardised, sd * bound, q

    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> AllFound:
        x, error = np.full((2, len(q)), np.nan)
        rows, columns = self._within_reach(columns)
        if len(columns[0]) <= FEW_ROWS:
            x[rows], error[rows], _ = super().quantiles(q[rows], upper, columns, critical)
        else:
            z = normal.scores(q[rows], upper)
            standardised, bound = self._table.at_all(z, self._coordinates(*columns))
            centre, sd = self._moments(*columns)
            x[rows], error[rows] = centre + sd * standardised, sd * bound
        return x, error, q

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        if not self._least <= point[0] <= self._most:
            return None
        centre, sd = self._moments(*point)
        z = self._table.inverse((x - centre) / sd, self._coordinates(*point))
        if z is None or abs(z) == math.inf:
            return None
        return normal.cdf(-z if upper else z)

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        p = np.full(len(x), np.nan)
        rows, columns = self._within_reach(columns)
        if len(columns[0]) <= FEW_ROWS:
            p[rows] = super().tails(x[rows], upper, columns, inclusive)
        else:
            centre, sd = self._moments(*columns)
            z = self._table.inverse_all((x[rows] - centre) / sd, self._coordinates(*columns))
            z[np.isinf(z)] = np.nan
            p[rows] = normal.cdfs(-z if upper else z)
        return p

    def _within_reach(self, columns: list[Array]) -> tuple[Indices | slice, list[Array]]:
        """The rows that the first axis does not rule out, and their columns."""
        is_covered = (self._least <= columns[0]) & (columns[0] <= self._most)
        if is_covered.all():
            return slice(None), columns
        rows = np.flatnonzero(is_covered)
        return rows, [column[rows] for column in columns]
