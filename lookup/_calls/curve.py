"""One law's distribution function as polynomials on panels: fitted, evaluated and inverted.

What is fitted is the height g(x): log P(X <= x) up to the law's centre, and -log P(X > x) past it.
It rises throughout, a thin tail is nearly a straight line in it, and an absolute error in it is a
relative error of the probability.

A panel is kept only if its polynomial meets the law between its nodes too. The law is monotone and
the panel's ends are nodes, so no jump can hide between them. A panel that fails is cut up and
tried again. What is left in the end holds kinks and atoms, and there a curve answers NaN.
"""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup._base import LOWER, UPPER, Array, Indices, Mask

DEGREE = 7
#: The relative error allowed in the lesser tail: a thousandth of what is promised, so that a
#: quantile found from the curve keeps its promise too.
TOLERANCE = 1e-9
#: In a thin tail the law that is sampled is no smoother than its noise, so there the tolerance
#: grows, but only to this.
LOOSEST_TOLERANCE = 5e-8
#: What rounding alone leaves in a height, and in a probability near one.
ROUNDING = 1e-15
#: Cutting a failed panel in four takes as many samples as halving it twice, and half the calls.
PIECES = 4
#: A panel is not cut once it holds less than this share of its tail: few values will fall in it.
NEGLIGIBLE_SHARE = 2e-4
#: Where the law is to be had in part of a panel only, the border is found this closely.
CUTS_TO_A_BORDER = 2
#: The narrowest panel is then a millionth of the first.
MOST_CUTS = 10
#: A probability nearer to one than this has lost the digits of its complement.
NEAR_ONE = 1 - 1e-6
#: Values evaluated at once, which stay in the processor's cache.
BLOCK = 8192
#: Equal slices of a curve's range, each of which knows its first panel.
SLICES = 2**17
#: From the chord, Newton's method reaches rounding error in this many steps on a smooth panel.
NEWTON_STEPS = 5

#: Chebyshev's extreme points on [-1, 1]. The even ones are the nodes, and the odd ones are checks.
_POINTS = -np.cos(np.pi * np.arange(2 * DEGREE + 1) / (2 * DEGREE))
SAMPLES_A_PANEL = len(_POINTS)

#: (x, upper) -> that tail's probability at each x, or NaN where it is not to be had.
TailFunction = Callable[[Array, bool], Array]


class Panels(NamedTuple):
    """Polynomials in t, which runs from -1 at a panel's `left` to 1 at its `right`."""

    left: Array
    right: Array
    #: A row for each panel, from the highest power down.
    coefficients: Array
    #: The worst error in the height at the checks.
    miss: Array


def fitted(
    tail: TailFunction, edges: Array, *, centre: float, noise: float, most_samples: int
) -> "FittedCurve":
    """The curve of `tail`, whose probabilities have an absolute error of at most `noise`.

    It starts from the panels between `edges`, none of which may straddle `centre`.
    """
    left, right, kept = edges[:-1], edges[1:], []
    for cuts_so_far in range(MOST_CUTS + 1):
        x = _within(left, right, _POINTS)
        heights = _heights(tail, x, is_upper=left >= centre)
        most_samples -= x.size
        panels = _interpolated(left, right, heights)
        is_kept = panels.miss <= _allowed_miss(heights, noise)
        kept.append(Panels(*(column[is_kept] for column in panels)))

        affordable = max(most_samples, 0) // (PIECES * SAMPLES_A_PANEL)
        worth = _worth_cutting(heights[~is_kept], seek_borders=cuts_so_far < CUTS_TO_A_BORDER)
        to_cut = np.flatnonzero(~is_kept)[worth[:affordable]]
        if not len(to_cut):
            break
        cuts = _within(left[to_cut], right[to_cut], np.linspace(-1, 1, PIECES + 1))
        left, right = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    return FittedCurve(Panels(*map(np.concatenate, zip(*kept, strict=True))), noise)


def _within(left: Array, right: Array, t: Array) -> Array:
    """The places `t` in each panel, with its ends exact."""
    x = (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * t
    x[:, 0], x[:, -1] = left, right
    return x


def _heights(tail: TailFunction, x: Array, is_upper: Mask) -> Array:
    heights = np.empty(x.shape)
    for upper, sign in ((LOWER, 1.0), (UPPER, -1.0)):
        if len(rows := np.flatnonzero(is_upper == upper)):
            p = tail(x[rows].ravel(), upper).reshape(len(rows), -1)
            heights[rows] = sign * np.log(np.where((p > 0) & (p < NEAR_ONE), p, np.nan))
    return heights


def _interpolated(left: Array, right: Array, heights: Array) -> Panels:
    # Newton's divided differences, and then his form multiplied out. A flat panel stays flat.
    nodes, differences = _POINTS[::2], heights[:, ::2].copy()
    for order in range(1, DEGREE + 1):
        rises = differences[:, order:] - differences[:, order - 1 : -1]
        differences[:, order:] = rises / (nodes[order:] - nodes[:-order])
    coefficients = differences[:, ::-1].copy()
    for done in range(1, DEGREE + 1):
        coefficients[:, 1 : done + 1] -= nodes[DEGREE - done] * coefficients[:, :done]

    at_checks = np.zeros((len(left), DEGREE))
    for column in coefficients.T:
        at_checks = at_checks * _POINTS[1::2] + column[:, None]
    return Panels(left, right, coefficients, np.abs(at_checks - heights[:, 1::2]).max(axis=1))


def _allowed_miss(heights: Array, noise: float) -> Array:
    """In the height. Where the fitted tail is the greater one, its complement sets it."""
    tail = np.exp(-np.abs(heights).min(axis=1))
    lesser = np.minimum(tail, 1 - tail)
    # A bound on the noise is some ten times its usual size.
    tolerance = np.clip(noise / 10 / lesser, TOLERANCE, LOOSEST_TOLERANCE)
    allowed: Array = tolerance * lesser / tail + ROUNDING
    return allowed


def _worth_cutting(heights: Array, seek_borders: bool) -> Indices:
    """Which of these failed panels to try again, those with the most probability first."""
    tails = np.exp(-np.abs(heights))
    most, least = np.fmax.reduce(tails, axis=1), np.fmin.reduce(tails, axis=1)
    # Where the law was had in part only, the rest of the tail may lie in the panel.
    has_border = np.isnan(heights).any(axis=1)
    mass = np.where(has_border, most if seek_borders else 0.0, most - least)
    worth = np.flatnonzero(mass > NEGLIGIBLE_SHARE * np.minimum(most, 1 - least))
    return worth[np.argsort(-mass[worth], kind="stable")]


class FittedCurve:
    """The panels that were kept. Between and beyond them lie blank ones, which give NaN."""

    def __init__(self, panels: Panels, noise: float) -> None:
        order, self._noise = panels.left.argsort(), noise
        self._panels = panels = Panels(*(column[order] for column in panels))
        edges = np.union1d(panels.left, panels.right) if len(order) else np.array([0.0, 1.0])
        #: Panel i, blank or not, runs from `_ends[i - 1]` up to `_ends[i]`.
        self._ends = np.append(edges, np.inf)
        #: A column for each panel: its middle, one over its radius, and its coefficients.
        self._columns = np.full((DEGREE + 3, len(self._ends) + 1), np.nan)
        left, right, coefficients, _ = panels
        kept = np.vstack([(left + right) / 2, 2 / (right - left), *coefficients.T])
        self._columns[:, edges.searchsorted(left, "right")] = kept

    def tail(self, x: float, upper: bool) -> float:
        """P(X > x) if `upper`, else P(X <= x)."""
        ends, rows = self._as_lists
        middle, scale, c7, c6, c5, c4, c3, c2, c1, c0 = rows[bisect_right(ends, x)]
        t = (x - middle) * scale
        height = ((((((c7 * t + c6) * t + c5) * t + c4) * t + c3) * t + c2) * t + c1) * t + c0
        p = math.exp(-abs(height))
        return p if (height > 0) == upper else 1 - p

    def tails(self, x: Array, upper: bool) -> Array:
        """`tail` for a flat array."""
        p = np.empty(len(x))
        for start in range(0, len(x), BLOCK):
            height = self._heights(x[start : start + BLOCK])
            # 1 where the fitted tail is the one asked for, and -1 where that is its complement.
            # Choosing between the two by `np.where` would take a fifth of the whole time.
            sign = np.copysign(1.0, height if upper else -height)
            p[start : start + BLOCK] = (1 - sign) / 2 + sign * np.exp(-np.abs(height))
        return p

    def quantiles(self, q: Array, upper: bool, most_error: float) -> Array:
        """The inverse of `tails`, or NaN where its error could pass `most_error`."""
        x = np.full(len(q), np.nan)
        if not len(self._rising.left):
            return x
        for start in range(0, len(q), BLOCK):
            levels = q[start : start + BLOCK]
            below, above = (1 - levels, levels) if upper else (levels, 1 - levels)
            is_lower = below <= self._most_below_centre
            tail = np.where(is_lower, below, above)
            height = np.log(tail) * np.where(is_lower, 1.0, -1.0)
            x[start : start + BLOCK] = self._places(height, self._noise / tail, most_error)
        return x

    def _heights(self, x: Array) -> Array:
        panel = self._locate(x)
        middle, scale, leading, *others = self._columns
        t = x - middle.take(panel)
        t *= scale.take(panel)
        height: Array = leading.take(panel)
        for coefficient in others:
            height *= t
            height += coefficient.take(panel)
        return height

    def _locate(self, x: Array) -> Indices:
        """Each value's panel. A binary search for all would take longer than the rest together."""
        start, slices_a_unit, first_panels = self._guide
        place = np.fmin(np.fmax((x - start) * slices_a_unit, 0), SLICES - 1)
        panel: Indices = first_panels.take(place.astype(np.intp)).astype(np.intp)
        further = np.flatnonzero(x >= self._ends.take(panel))
        panel[further] = self._ends.searchsorted(x[further], "right")
        return panel

    @cached_property
    def _guide(self) -> tuple[float, float, NDArray[np.int16]]:
        """Where the slices start, how many fill a unit of x, and the first panel of each."""
        start, stop = self._ends[0], self._ends[-2]
        slices_a_unit = SLICES / (stop - start)
        # Edges are placed as values are, so no rounding can put a value ahead of its own panel.
        last_slices = np.minimum(
            ((self._ends[:-1] - start) * slices_a_unit).astype(int), SLICES - 1
        )
        slices_each = np.diff(last_slices, prepend=-1, append=SLICES - 1)
        return start, slices_a_unit, np.arange(len(self._ends), dtype=np.int16).repeat(slices_each)

    @cached_property
    def _as_lists(self) -> tuple[list[float], list[list[float]]]:
        return self._ends.tolist(), self._columns.T.tolist()

    @cached_property
    def _rising(self) -> Panels:
        """The panels that hold some probability, and so are no gap of the law."""
        bottom, top = _end_heights(self._panels)
        return Panels(*(column[top - bottom > PIECES * TOLERANCE] for column in self._panels))

    @cached_property
    def _most_below_centre(self) -> float:
        top = _end_heights(self._rising)[1]
        return math.exp(top[top < 0].max(initial=-np.inf))

    def _places(self, height: Array, noise: Array, most_error: float) -> Array:
        """Where the curve has each height, which is known to within `noise`."""
        left, right, coefficients, miss = self._rising
        bottom, top = _end_heights(self._rising)
        panel = np.maximum(bottom.searchsorted(height, "right") - 1, 0)
        leading, *others = (column.take(panel) for column in coefficients.T)
        t = 2 * (height - bottom.take(panel)) / (top - bottom).take(panel) - 1
        is_inside = np.abs(t) <= 1
        for _ in range(NEWTON_STEPS):
            value, slope = leading.copy(), np.zeros(len(t))
            for coefficient in others:
                slope *= t
                slope += value
                value *= t
                value += coefficient
            value -= height
            t -= value / slope

        radius = ((right - left) / 2).take(panel)
        # The checks lie near the peaks of the polynomial's error, so twice their worst bounds it.
        doubt = 2 * miss.take(panel) + noise + np.abs(value) + ROUNDING
        is_sure = is_inside & (np.abs(t) <= 1) & (doubt * radius <= most_error * slope)
        return np.where(is_sure, ((left + right) / 2).take(panel) + radius * t, np.nan)


def _end_heights(panels: Panels) -> tuple[Array, Array]:
    even = panels.coefficients[:, ::-2].sum(axis=1)
    odd = panels.coefficients[:, -2::-2].sum(axis=1)
    return even - odd, even + odd
