"""One stored function, with its errors by cell, and interpolation in it forwards and backwards.

Where it cannot answer, a scalar call gives None and an array call gives NaN.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from lookup._base import Array, Indices, Mask, Numbers, Point
from lookup._tables.axis import Axis
from lookup._tables.fine_surface import surface_for
from lookup._tables.packed import Packed
from lookup._tables.surface import Cell, Located, Surface, horner

#: Newton's method has converged once its step in t is this small: the next would be its square.
SETTLED = 1e-6
#: Enough for bisection alone to reach rounding error.
MAX_STEPS = 60
#: Far beyond any stored value, yet safe to multiply.
FAR = 1e100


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
        values = self.rows[(nodes,)]
        return np.where(np.isfinite(values), values, 0.0)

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
        values, bounds = np.full((2, len(z)), np.nan)
        rows, located = self.locate_smooth([*columns, z])
        bounds[rows] = self.error_bound[tuple(panels for panels, _ in located)]
        panels, t = located.pop()
        for block, polynomials in self.surface.polynomials(located, panels):
            values[rows[block]] = horner(polynomials, t[block])
        return values, bounds

    def locate_smooth(self, columns: Sequence[Array]) -> tuple[Indices, Located]:
        """The rows that lie in smooth cells, and where. Without the argument, any panel will do."""
        pairs = list(zip((*self.axes, self.z), columns, strict=False))
        rows = np.flatnonzero(np.all([axis.covers(x) for axis, x in pairs], axis=0))
        located = [axis.locate_all(x[rows]) for axis, x in pairs]
        smooth: Any = self.smooth if len(pairs) == self.smooth.ndim else self.smooth.any(axis=-1)
        kept = smooth[tuple(panels for panels, _ in located)]
        return rows[kept], located if kept.all() else [(i[kept], t[kept]) for i, t in located]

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
                return float(centre + radius * _invert(polynomial, y, even, odd))
            z = centre + radius * (y - even) / odd if odd > 0 else centre

    def _nearest_smooth(self, cell: Cell, panel: int, first: int, last: int) -> int:
        """The smooth panel from `first` to `last` that is nearest to `panel`, or else -1."""
        is_smooth, nearest = self.cell_is_smooth, -1
        for other in range(first, last + 1):
            if is_smooth[(*cell, other)] and (nearest < 0 or other - panel < panel - nearest):
                nearest = other
        return nearest

    def inverse_all(self, y: Array, columns: Sequence[Array]) -> Array:
        """`inverse` for flat arrays."""
        z, most = np.full(len(y), np.nan), len(self.z.cuts)
        rows, located = self.locate_smooth(columns)
        y = np.clip(y[rows], -FAR, FAR)
        first, last, guess = np.zeros(len(y), np.intp), np.full(len(y), most), y.copy()
        while len(rows):
            panels = np.clip(self.z.locate_all(guess)[0], first, last)
            usable = self.smooth[tuple(each for each, _ in located)]
            is_left = _move_to_smooth(panels, usable, first, last) & ~np.isnan(y)
            side = np.zeros(len(y))
            for block, polynomials in self.surface.polynomials(located, panels):
                t, side[block] = _invert_all(polynomials, y[block])
                guess[block] = self.z.position(panels[block], t)
            moves = ((side < 0) & (panels > first)) | ((side > 0) & (panels < last))
            found = np.clip(guess, self.z.edges[panels], self.z.edges[panels + 1])
            found[(side < 0) & (panels == 0)] = -np.inf
            found[(side > 0) & (panels == most)] = np.inf
            z[rows] = np.where(is_left & ~moves, found, np.nan)
            first, last = (
                np.where(side > 0, panels + 1, first),
                np.where(side < 0, panels - 1, last),
            )
            again = np.flatnonzero(moves & is_left)
            rows, first, last = rows[again], first[again], last[again]
            y, guess = y[again], guess[again]
            located = [(each[again], t[again]) for each, t in located]
        return z


def _move_to_smooth(panels: Indices, smooth: Mask, first: Indices, last: Indices) -> Mask:
    """Move each row to its nearest smooth panel from `first` to `last`. False if it has none."""
    has_one = smooth[np.arange(len(panels)), panels]
    rough, each = np.flatnonzero(~has_one), np.arange(smooth.shape[1])
    usable = smooth[rough] & (first[rough, None] <= each) & (each <= last[rough, None])
    panels[rough] = np.where(usable, abs(each - panels[rough, None]), len(each)).argmin(axis=1)
    has_one[rough] = usable.any(axis=1)
    return np.asarray(has_one)


def _first_guess(chord: Numbers, sag: Numbers) -> Numbers:
    """The chord's root, moved towards that of a parabola which sags by so much at t = 0."""
    return chord + sag * (1 - chord * chord)


def _invert(polynomial: list[float], y: float, even: float, odd: float) -> float:
    """The t at which an increasing polynomial, from `even - odd` to `even + odd`, equals `y`."""
    if not -odd < y - even < odd:
        return -1.0 if y < even else 1.0
    left, right, t = -1.0, 1.0, _first_guess((y - even) / odd, (even - polynomial[-1]) / odd)
    t = t if -1 < t < 1 else 0.0
    for _ in range(MAX_STEPS):
        value = slope = 0.0
        for coefficient in polynomial:
            slope = slope * t + value
            value = value * t + coefficient
        step = (value - y) / slope if slope > 0 else math.inf
        if -SETTLED < step < SETTLED:
            return t - step
        left, right = (left, t) if value > y else (t, right)
        t = t - step if left < t - step < right else (left + right) / 2
    return t


def _invert_all(polynomials: Array, y: Array) -> tuple[Array, Array]:
    """`_invert` for many, and the side on which `y` lies outside, where t follows the chord."""
    even, odd = polynomials[::-2].sum(axis=0), polynomials[-2::-2].sum(axis=0)
    side = np.where(y > even + odd, 1.0, np.where(y < even - odd, -1.0, 0.0))
    slopes = polynomials[:-1] * np.arange(len(polynomials) - 1.0, 0, -1)[:, None]
    with np.errstate(all="ignore"):
        chord = np.where(odd > 0, (y - even) / odd, side)
        t = _first_guess(chord, (even - polynomials[-1]) / odd)
        is_inside = np.abs(chord) < 1
        for _ in range(6):  # smooth cells settle in two or three steps
            step = (horner(polynomials, t) - y) / horner(slopes, t)
            t = np.clip(t - step, -1, 1)
            if not (strayed := is_inside & ~(np.abs(step) < SETTLED)).any():
                break
    for i in np.flatnonzero(strayed):
        t[i] = _invert(polynomials[:, i].tolist(), float(y[i]), float(even[i]), float(odd[i]))
    return np.where(is_inside, t, np.clip(chord, -FAR, FAR)), side
