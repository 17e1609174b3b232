"""Many values of one law: a family at one point of its parameters.

A curve is fitted to the law once, from the family's fast array calls. Where those don't reach, as
in far tails, a stretch that is crowded with values gets a curve of its own from the exact law.
The rest goes the ordinary way. Nothing here knows any family.

Which way a value goes depends on the arguments of its call alone, and a curve depends only on what
it is a curve of. So remembering curves changes no value.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np

from lookup._base import LOWER, UPPER, Array, Indices, Point
from lookup._calls.curve import SAMPLES_A_PANEL, FittedCurve, fitted
from lookup._calls.sources import Details, Tabulated, quietly
from lookup._families.atoms import AtomsAmidDensity

#: From this many values on, fitting a law takes about as long as answering them without it.
MANY_VALUES = 5000
#: The first panels, or stretches, are this wide in asinh((x - centre) / sd).
STRETCH = 0.25
#: The main curve covers this many stretches on each side of the centre, which is 200 sd.
STRETCHES = 24
#: The samples that the main curve may take, which holds its set-up to some tens of milliseconds.
MOST_SAMPLES = 12_000
#: This many values in a stretch get a curve from the exact law. Its one panel takes twice their
#: time, and is repaid by the second call.
CROWD = 8
#: The exact law finds one quantile in about the time of this many tail probabilities.
TAILS_A_QUANTILE = 4
#: No fast call's probability is further than this from the law's, but by its table's own error.
FAST_CALLS_NOISE = 2.5e-11
#: In sd: the error that a curve may add to a quantile. It is half of the least that is promised.
QUANTILE_ERROR = 5e-9
#: Curves stop this far, relatively, from the ends of the support. A statistic nearer than that may
#: be an atom there, missed by rounding.
ATOM_CLEARANCE = 1e-7


@lru_cache(maxsize=64)  # a curve takes up to about half a megabyte
def one_design(truth: Tabulated, point: Point) -> "OneDesign":
    return OneDesign(truth, point)


class OneDesign:
    """A source like `Tabulated`, for calls whose every row is at `point`."""

    def __init__(self, truth: Tabulated, point: Point) -> None:
        self._truth, self._point, self._family = truth, point, truth.family

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> float:
        return self._truth.quantile(q, upper, point, critical)  # too little to fit a curve for

    @quietly
    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> Array:
        if len(q) < MANY_VALUES:
            return self._truth.quantiles(q, upper, columns, critical)
        x = self._curve.quantiles(q, upper, QUANTILE_ERROR * self._sd)
        if len(left := np.flatnonzero(np.isnan(x))):
            levels, where = _distinct(q[left])
            x[left] = self._other_quantiles(levels, upper, critical)[where]
        return x

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> tuple[float, float]:
        p = self._curve.tail(x, upper)
        return self._truth.tail(x, upper, point, inclusive) if math.isnan(p) else (p, 0.0)

    @quietly
    def tails(
        self, x: Array, upper: bool, columns: list[Array], inclusive: bool
    ) -> tuple[Array, Array]:
        p, unresolved = self._curve.tails(x, upper), np.zeros(len(x))
        left = np.flatnonzero(np.isnan(p))
        if len(left := left[~np.isnan(x[left])]):
            values, where = _distinct(x[left])
            found, short_of = self._other_tails(values, upper, inclusive)
            p[left], unresolved[left] = found[where], short_of[where]
        return p, unresolved

    @quietly
    def details(self, alpha: Array, upper: bool, columns: list[Array]) -> Details:
        details = self._truth.details(alpha, upper, columns)
        if len(alpha) < MANY_VALUES:
            return details
        value = self.quantiles(alpha, upper, columns, critical=True)
        moved = np.where(np.isfinite(value), np.abs(value - details.value), 0.0)
        return details._replace(value=value, error=details.error + moved)

    def _other_tails(self, x: Array, upper: bool, inclusive: bool) -> tuple[Array, Array]:
        """`tails` at rising values that the main curve does not cover."""
        p = self._truth.fast_tails(x, upper, self._columns(len(x)), inclusive)
        for rows, curve in self._crowds_of_values(x, np.flatnonzero(np.isnan(p))):
            p[rows] = curve.tails(x[rows], upper)

        unresolved, (low, high) = np.zeros(len(x)), self._family.support(*self._point)
        left = np.flatnonzero(np.isnan(p))
        is_above = x[left] > self._centre
        for side, outwards in ((LOWER, left[~is_above][::-1]), (UPPER, left[is_above])):
            bound = None
            for row, value in zip(outwards.tolist(), x[outwards].tolist(), strict=True):
                if bound and low < value < high:  # further into a tail that is too thin already
                    p[row], unresolved[row] = bound
                    continue
                p[row], unresolved[row] = self._truth.tail(value, upper, self._point, inclusive)
                is_thin_on_this_side = p[row] < 0.5 if side == upper else p[row] >= 0.5
                if unresolved[row] and is_thin_on_this_side:
                    bound = p[row], unresolved[row]
        return p, unresolved

    def _other_quantiles(self, q: Array, upper: bool, critical: bool) -> Array:
        """`quantiles` at rising levels that the main curve does not cover."""
        x, left = self._truth.fast_quantiles(q, upper, self._columns(len(q)), critical)
        inside = left[(q[left] > 0) & (q[left] < 1)]
        for rows in (inside[q[inside] < 0.5], inside[q[inside] >= 0.5]):  # each tail by itself
            for curve in self._curves_for_levels(q[rows], upper):
                found = curve.quantiles(q[rows], upper, QUANTILE_ERROR * self._sd)
                x[rows] = np.where(np.isnan(found), x[rows], found)
        for row in left[np.isnan(x[left])].tolist():
            x[row] = self._truth.quantile(float(q[row]), upper, self._point, critical)
        return x

    def _crowds_of_values(self, x: Array, rows: Indices) -> Iterator[tuple[Indices, FittedCurve]]:
        """Those of `rows` that crowd a stretch, and its curve. A larger crowd gets a finer one."""
        if len(rows) < CROWD or not self._has_law_to_fit:
            return
        stretches = self._stretch_of(x[rows])
        for stretch, count in zip(*np.unique(stretches, return_counts=True), strict=True):
            if count >= CROWD and math.isfinite(stretch):
                yield rows[stretches == stretch], _exact_curve(self, stretch, _samples(count / 2))

    def _curves_for_levels(self, q: Array, upper: bool) -> Iterator[FittedCurve]:
        """The curves of the stretches that these rising levels span, if they are crowded."""
        affordable = TAILS_A_QUANTILE * len(q)  # samples, in the time that these levels would take
        if affordable < SAMPLES_A_PANEL or not self._has_law_to_fit:
            return
        ends = [
            self._truth.quantile(level, upper, self._point, critical=False)
            for level in q[[0, -1]].tolist()
        ]
        high = self._family.support(*self._point)[1]
        first, last = np.sort(self._stretch_of(np.minimum(ends, high)))
        if (share := affordable / (last - first + 1)) >= SAMPLES_A_PANEL:
            for stretch in np.arange(first, last + 1):
                yield _exact_curve(self, stretch, _samples(share))

    @cached_property
    @quietly
    def _curve(self) -> FittedCurve:
        def fast_tail(x: Array, upper: bool) -> Array:
            columns = self._columns(len(x))
            return self._truth.fast_tails(x, upper, columns, inclusive=False, fewest=1)

        # A value that is typed near an atom is taken for it, which no curve could follow.
        has_atoms = self._family.discrete or any(
            isinstance(each, AtomsAmidDensity) for each in self._truth.table.shortcuts
        )
        edges = np.empty(0) if has_atoms else self._first_edges()
        return fitted(
            fast_tail, edges, centre=self._centre, noise=FAST_CALLS_NOISE, most_samples=MOST_SAMPLES
        )

    def fit_exactly(self, stretch: float, most_samples: int) -> FittedCurve:
        """The curve of one stretch, from the exact law."""
        law = self._truth.law(self._point)

        def exact_tail(x: Array, upper: bool) -> Array:
            p = np.full(len(x), np.nan)
            for row, value in enumerate(x.tolist()):
                with suppress(ValueError):  # the ordinary way refuses it, if a user asks
                    p[row] = law.tail(value, upper)
            return np.where(np.minimum(p, 1 - p) >= law.resolution, p, np.nan)

        edges = self._edges(stretch, stretch + 1)
        return fitted(exact_tail, edges, centre=self._centre, noise=0.0, most_samples=most_samples)

    def _first_edges(self) -> Array:
        """The stretches' edges, and the kinks where a simulated table's own panels meet."""
        edges, table = self._edges(-STRETCHES, STRETCHES), self._truth.table
        if not (self._family.simulated and len(edges)):
            return edges
        kinks = table.values(table.z.edges, self._columns(len(table.z.edges)))
        return np.union1d(edges, kinks[(edges[0] < kinks) & (kinks < edges[-1])])

    def _edges(self, first: float, last: float) -> Array:
        """The edges of these stretches, cut to the support and clear of an atom at either end."""
        edges = self._centre + self._sd * np.sinh(STRETCH * np.arange(first, last + 1))
        low, high = np.nan_to_num(self._family.support(*self._point))
        low, high = low + ATOM_CLEARANCE * abs(low), high - ATOM_CLEARANCE * abs(high)
        return np.unique(np.clip(edges[np.isfinite(edges)], low, high))

    def _stretch_of(self, x: Array) -> Array:
        return np.floor(np.arcsinh((x - self._centre) / self._sd) / STRETCH)

    def _columns(self, rows: int) -> list[Array]:
        return [np.full(rows, float(each)) for each in self._point]

    @cached_property
    def _has_law_to_fit(self) -> bool:
        """Whether there is a law behind the table, and one that is worth fitting."""
        if self._family.discrete or self._family.description is not None:
            return False
        return self._truth.has_law(self._point)

    @cached_property
    def _centre(self) -> float:
        return float(self._family.moments(*self._point)[0])

    @cached_property
    def _sd(self) -> float:
        return float(self._family.moments(*self._point)[1])


@lru_cache(maxsize=256)
def _exact_curve(design: OneDesign, stretch: float, most_samples: int) -> FittedCurve:
    return design.fit_exactly(stretch, most_samples)


def _samples(affordable: float) -> int:
    """A power of two, so that calls of like size share their curves."""
    return min(2 ** int(math.log2(max(affordable, SAMPLES_A_PANEL))), MOST_SAMPLES)


def _distinct(values: Array) -> tuple[Array, Indices]:
    """The distinct values in order, and where each value is among them. Atoms repeat a lot."""
    distinct = np.unique(values)
    return distinct, distinct.searchsorted(values)
