"""One stored function, with its errors by cell, and interpolation in it forwards and backwards.

Where it cannot answer, a scalar call gives None and an array call gives NaN.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, reduce
from typing import Any

import numpy as np

from lookup._base import Array, Indices, Mask, Point
from lookup._tables.axis import Axis
from lookup._tables.fine_surface import surface_for
from lookup._tables.packed import Packed
from lookup._tables.polynomials import FAR, clipped, horner, invert, invert_all, values
from lookup._tables.surface import Cell, Located, Surface

#: With no more rows than this, finding each alone is faster than another pass over arrays.
FEW_ROWS = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Interpolant:
    """A function of some parameters and one argument, in which it increases."""

    axes: tuple[Axis, ...]
    #: The argument's axis. For a quantile it is the level's normal score.
    z: Axis
    #: The values at the nodes, with shape (*parameters, argument).
    rows: Array | Packed
    #: By cell: the worst miss at unfitted points, and the error that look-ups report.
    interpolation_error: Array
    error_bound: Array
    #: By cell: whether interpolation keeps the promised error there.
    smooth: Mask
    #: How it was made: the attributes of its group in the file.
    about: Mapping[str, Any] = field(default_factory=dict)

    #: What `at` and `inverse` read, for `tablegen.jit`.
    compiled_fields = ("axes", "z", "surface", "cell_bounds", "cell_is_smooth")

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}  # without the caches

    def standardised(self, nodes: slice) -> Array:
        """What is interpolated, at these nodes of the first axis: zero where it is not finite."""
        stored = self.rows[(nodes,)]
        return np.where(np.isfinite(stored), stored, 0.0)

    @cached_property
    def surface(self) -> Surface:
        return surface_for(self.axes, self.z, self.standardised, self.smooth)

    @cached_property
    def cell_bounds(self) -> Any:
        """`error_bound` as a view that gives Python floats, for the scalar path."""
        return self.error_bound.data

    @cached_property
    def cell_is_smooth(self) -> Any:
        """`smooth` as a view that gives Python booleans, for the scalar path."""
        return self.smooth.data

    def smooth_range(self) -> tuple[float, float]:
        """The part of the first axis that holds all the smooth cells. It may be empty."""
        axis = self.axes[0]
        panels = np.flatnonzero(self.smooth.reshape(len(axis.panels), -1).any(axis=1))
        if len(panels) == 0:
            return math.inf, -math.inf
        return axis.edges.item(panels[0]), min(axis.edges.item(panels[-1] + 1), axis.high)

    def locate(self, point: Point) -> tuple[Cell, list[float]] | None:
        """The panels of `point` and its place within them, or None outside the grid."""
        cell: Cell = ()
        ts = []
        for i, axis in enumerate(self.axes):  # `Axis.locate`, without the cost of calling it
            x = point[i]
            if not axis.low <= x <= axis.high:
                return None
            panel = bisect_right(axis.cuts, x)
            centre, radius = axis.frames[panel]
            cell += (panel,)
            ts.append((axis.scaled(x) - centre) / radius)
        return cell, ts

    def at(self, z: float, point: Point, max_error: float = 0.0) -> tuple[float, float] | None:
        """The value and its error bound. Rough cells answer if their error is under `max_error`."""
        if not self.z.low <= z <= self.z.high:
            return None
        place = self.locate(point)
        if place is None:
            return None
        panels, ts = place
        panel, t = self.z.locate(z)
        cell = (*panels, panel)
        bound = self.cell_bounds[cell]
        if not (self.cell_is_smooth[cell] or bound < max_error):
            return None
        return horner(self.surface.polynomial(cell, ts), t), bound

    def at_all(self, z: Array, columns: Sequence[Array]) -> tuple[Array, Array]:
        """`at` for flat arrays."""
        found, bounds = np.full((2, len(z)), np.nan)
        rows, located = self.locate_smooth([*columns, z])
        bounds[rows] = self.error_bound[tuple(panels for panels, _ in located)]
        panels, t = located.pop()
        for block, polynomials in self.surface.polynomials(located, panels):
            found[rows[block]] = values(polynomials, t[block])
        return found, bounds

    def locate_smooth(self, columns: Sequence[Array]) -> tuple[Indices, Located]:
        """The rows that lie in smooth cells, and where. Without the argument, any panel will do."""
        pairs = list(zip((*self.axes, self.z), columns, strict=False))
        rows = reduce(np.logical_and, [axis.covers(x) for axis, x in pairs]).nonzero()[0]
        located = [axis.locate_all(x[rows]) for axis, x in pairs]
        smooth = self.smooth if len(pairs) == self.smooth.ndim else self._has_smooth_panel
        kept = smooth[tuple(panels for panels, _ in located)].nonzero()[0]
        if len(kept) == len(rows):
            return rows, located
        return rows[kept], [(panels[kept], t[kept]) for panels, t in located]

    @cached_property
    def _has_smooth_panel(self) -> Mask:
        return np.asarray(self.smooth.any(axis=-1))

    def inverse(self, y: float, point: Point) -> float | None:
        """The argument at which the value is `y`. Past a smooth end of the axis it is infinite.

        A standardised quantile is close to its own score, so the search starts at that panel.
        """
        place = self.locate(point)
        if place is None:
            return None
        cell, ts = place
        axis = self.z
        first, last, z = 0, len(axis.cuts), y
        while True:
            panel = bisect_right(axis.cuts, z, first, last)
            if not self.cell_is_smooth[(*cell, panel)]:
                panel = self._nearest_smooth(cell, panel, first, last)
                if panel < 0:
                    return None
            polynomial = self.surface.polynomial((*cell, panel), ts)
            centre, radius = axis.frames[panel]
            even, odd = sum(polynomial[::-2]), sum(polynomial[-2::-2])
            if y < even - odd and panel > first:
                last = panel - 1
            elif y > even + odd and panel < last:
                first = panel + 1
            elif y < even - odd and panel == 0:
                return -math.inf
            elif y > even + odd and panel == len(axis.cuts):
                return math.inf
            else:  # inside, or in a gap between two smooth panels, which is rounding error
                return float(centre + radius * invert(polynomial, y, even, odd))
            z = centre + radius * (y - even) / odd if odd > 0 else centre

    def _nearest_smooth(self, cell: Cell, panel: int, first: int, last: int) -> int:
        """The smooth panel from `first` to `last` that is nearest to `panel`, or else -1."""
        is_smooth, nearest = self.cell_is_smooth, -1
        for other in range(first, last + 1):
            if is_smooth[(*cell, other)] and (nearest < 0 or other - panel < panel - nearest):
                nearest = other
        return nearest

    def inverse_all(self, y: Array, columns: Sequence[Array]) -> Array:
        """`inverse` for flat arrays. Each pass tries one panel for each row that is left."""
        z, most = np.full(len(y), np.nan), len(self.z.cuts)
        rows, located = self.locate_smooth(columns)
        guess = clipped(y[rows], -FAR, FAR)
        first, last = np.zeros(len(rows), np.intp), np.full(len(rows), most)
        while len(rows) > FEW_ROWS:
            wanted, side = clipped(y[rows], -FAR, FAR), np.zeros(len(rows))
            panels = clipped(self.z.panels_of(guess), first, last)
            is_left = self._move_to_smooth(located, panels, first, last) & ~np.isnan(wanted)
            for block, polynomials in self.surface.polynomials(located, panels):
                t, side[block] = invert_all(polynomials, wanted[block])
                guess[block] = self.z.position(panels[block], t)
            is_below, is_above = side < 0, side > 0
            moves = (is_below & (panels > first)) | (is_above & (panels < last))
            found = clipped(guess, self.z.edges[panels], self.z.edges[panels + 1])
            found[is_below & (panels == 0)] = -np.inf
            found[is_above & (panels == most)] = np.inf
            z[rows] = np.where(is_left & ~moves, found, np.nan)
            again = (moves & is_left).nonzero()[0]
            first = np.where(is_above, panels + 1, first)[again]
            last = np.where(is_below, panels - 1, last)[again]
            rows, guess = rows[again], guess[again]
            located = [(each[again], t[again]) for each, t in located]
        for row in rows[~np.isnan(y[rows])].tolist():
            alone = self.inverse(y.item(row), tuple([column.item(row) for column in columns]))
            z[row] = math.nan if alone is None else alone
        return z

    def _move_to_smooth(
        self, located: Located, panels: Indices, first: Indices, last: Indices
    ) -> Mask:
        """Move each row to `_nearest_smooth` panel. The result says whether it has one."""
        cells = tuple(each for each, _ in located)
        has_one: Mask = self.smooth[(*cells, panels)]
        rough = (~has_one).nonzero()[0]
        if len(rough):
            each = np.arange(len(self.z.panels))
            usable = self.smooth[tuple(cell[rough] for cell in cells)]
            usable &= (first[rough, None] <= each) & (each <= last[rough, None])
            distance = np.where(usable, abs(each - panels[rough, None]), len(each))
            panels[rough], has_one[rough] = distance.argmin(axis=1), usable.any(axis=1)
        return has_one
