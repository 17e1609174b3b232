"""A fast way to some of a family's values. What it passes on goes to the next, or to the law."""

import math
from collections.abc import Callable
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
        raise NotImplementedError

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        return None

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        """NaN in the rows passed on."""
        raise NotImplementedError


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
        # Most points that lie outside do so on the first axis, which is always a parameter.
        self._least, self._most = table.axes[0].low, table.axes[0].high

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
        if len(columns[0]):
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
        if len(columns[0]):
            centre, sd = self._moments(*columns)
            z = self._table.inverse_all((x[rows] - centre) / sd, self._coordinates(*columns))
            z[np.isinf(z)] = np.nan
            p[rows] = normal.cdfs(-z if upper else z)
        return p

    def _within_reach(self, columns: list[Array]) -> tuple[Indices | slice, list[Array]]:
        """The rows that the first axis covers, and their columns."""
        is_covered = self._table.axes[0].covers(columns[0])
        if is_covered.all():
            return slice(None), columns
        rows = np.flatnonzero(is_covered)
        return rows, [column[rows] for column in columns]
