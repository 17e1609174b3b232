"""The posterior of the log hazard, by quadrature.

With A = a + xi, Fernández's (5) gives z = A/mu a density proportional to

    z^(shape - 1) exp(-z) (1 - exp(-rho z))^hidden,

where shape = b + m, hidden = r - 1 and rho = x_r/A. Failures that were only counted, at the
end of a lot's test, give one such factor for each length of test. Expanding a factor gives his
F_r and G_r, which alternate and cancel. But the density of log z is smooth and log-concave, so
Gauss-Legendre panels integrate it with positive terms only, and every tail to relative precision.

The variable is d = log(z/peak), measured from that density's mode. It has no units, so the scale
of time cannot matter.

Reference: A. J. Fernández, "Estimation and hypothesis testing for exponential lifetime models with
double censoring and prior information", sections 2 and 3.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lookup._base import Array

_nodes, _weights = np.polynomial.legendre.leggauss(20)
NODES, WEIGHTS = (_nodes + 1) / 2, _weights / 2
# Twenty nodes integrate a fall of exp(-16), straight or Gaussian, to rounding error.
PANEL_FALL = 16.0
# The table runs until the density is below the smallest double, exp(-745), with room to spare.
TABLE_DEPTH = 800.0
# A single integral stops where the rest is under exp(-60) of it.
INTEGRAL_DEPTH = 60.0
# exp(-42) is lost in rounding, so this far below z = 1 the density is exactly exponential in d.
STRAIGHT_BELOW = 42.0
# Deeper than this, panels would be narrower than rounding, and Laplace's method is as exact.
LAPLACE_DEPTH = 1e10
# A user's function is integrated up to mean lives exp(100) times the mode: its cube is finite.
FUNCTION_SPAN = 100.0
# The relative error asked of an integral, and of a quantile's tail.
TOLERANCE = 1e-10
# Newton's method takes under ten steps, so this many mean that it has failed.
MOST_NEWTON_STEPS = 60


class Hidden(NamedTuple):
    """Failures that are known only to have come before some time."""

    failures: int
    before: float


def in_units_of(unit: float, hidden: tuple[Hidden, ...]) -> tuple[Hidden, ...]:
    """The same failures, with their times divided by `unit`. In units of A, a time is rho."""
    return tuple(Hidden(failures, before / unit) for failures, before in hidden)


def _slope(shape: float, hidden: tuple[Hidden, ...], z: float) -> float:
    """The log density's derivative in log z."""
    terms = (failures / scipy.special.exprel(rho * z) for failures, rho in hidden)
    return float(shape + sum(terms) - z)


def peak_of(shape: float, hidden: tuple[Hidden, ...]) -> float:
    """The z at which z^shape exp(-z) times the hidden failures' factors is largest."""

    def excess(log_z: float) -> float:
        return _slope(shape, hidden, math.exp(log_z))

    # Fernández's bounds, from 1 - y/2 <= y/(exp(y) - 1) <= 1.
    high = shape + sum(failures for failures, _ in hidden)
    low = high / (1 + sum(failures * rho for failures, rho in hidden) / 2)
    if excess(math.log(high)) >= 0 or low == high:
        return high
    if excess(math.log(low)) <= 0:
        return low
    return math.exp(scipy.optimize.brentq(excess, math.log(low), math.log(high), xtol=1e-15))


def _log_chance_ratio(y0: float, d: Array) -> Array:
    """The log of 1 - exp(-y), at y = y0 exp(d), less its value at y0. If y0 < 1, less d too."""
    y = y0 * np.exp(d)
    shortfall = np.log(scipy.special.exprel(-y))  # log of (1 - exp(-y))/y
    if y0 < 1:
        return np.asarray(shortfall - math.log(scipy.special.exprel(-y0)))
    log_chance = np.where(y < 1, math.log(y0) + d + shortfall, np.log1p(-np.exp(-y)))
    return np.asarray(log_chance - math.log1p(-math.exp(-y0)))


class LogHazardLaw:
    """The distribution of d. A `side` is -1 for the tail below a point, +1 for that above."""

    def __init__(self, shape: float, hidden: tuple[Hidden, ...] = ()) -> None:
        self.shape, self.hidden = shape, hidden
        count = sum(failures for failures, _ in hidden)
        #: Near z = 0 the density is that of a gamma law of this shape.
        self.order = shape + count
        #: And for large z, of this one: hidden failures before time 0 are as good as seen.
        self.far_order = shape + sum(failures for failures, rho in hidden if not rho)
        self.peak = peak_of(shape, hidden)
        # The hidden failures' factor rises over 1/log(count) in d, which a panel must resolve.
        self._widest = 2 / (2 + math.log1p(count))
        weight = sum(failures * rho for failures, rho in hidden)
        self._straight = -STRAIGHT_BELOW - math.log(self.peak * (1 + weight))

    def height(self, d: ArrayLike) -> Array:
        """The log density less its maximum, arranged so that no large terms cancel."""
        d = np.asarray(d, dtype=np.float64)
        power = self.shape + sum(n for n, rho in self.hidden if rho * self.peak < 1)
        with np.errstate(over="ignore", divide="ignore"):
            height = power * d - self.peak * np.expm1(d)
            for failures, rho in self.hidden:
                if at_peak := rho * self.peak:
                    height = height + failures * _log_chance_ratio(at_peak, d)
        return np.asarray(height)

    def _steepness(self, d: float) -> float:
        return abs(_slope(self.shape, self.hidden, self.peak * math.exp(min(d, 600))))

    def _march(self, start: float, side: int, depth: float, stop: float) -> list[float]:
        """Panel edges downhill from `start`, to `stop` or until the height has fallen `depth`."""
        edges = [start]
        top = level = float(self.height(start))
        width = min(self._widest, 4 / math.sqrt(self.order))
        while level > top - depth and side * (stop - edges[-1]) > 0:
            edge = edges[-1] + side * width
            edge = stop if side * (edge - stop) > 0 else edge
            fall = level - float(self.height(edge))
            if fall > PANEL_FALL:
                width *= 0.7
                continue
            edges.append(edge)
            level -= fall
            if fall < PANEL_FALL / 3:
                width = min(2 * width, self._widest)
        return edges

    def _far_end(self, start: float, side: int) -> float:
        return math.inf if side > 0 else min(self._straight, start - STRAIGHT_BELOW)

    def _log_area(self, left: Array, right: Array) -> Array:
        """The log integral of exp(height) over spans that each lie within one panel."""
        width = right - left
        heights = self.height(left[..., None] + width[..., None] * NODES)
        top = heights.max(axis=-1)
        with np.errstate(divide="ignore"):
            return np.asarray(top + np.log(width * (np.exp(heights - top[..., None]) @ WEIGHTS)))

    def _log_rest(self, edge: float) -> float:
        """The log area beyond the last edge: exact on the straight, and elsewhere negligible."""
        return float(self.height(edge)) - math.log(self._steepness(edge))

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Panel edges, and the log areas below and above each."""
        down, up = (self._march(0, side, TABLE_DEPTH, self._far_end(0, side)) for side in (-1, 1))
        edges = np.array(down[:0:-1] + up, dtype=np.float64)
        areas = self._log_area(edges[:-1], edges[1:])
        below = np.logaddexp.accumulate(np.r_[self._log_rest(edges[0]), areas])
        above = np.logaddexp.accumulate(np.r_[self._log_rest(edges[-1]), areas[::-1]])[::-1]
        return edges, below, above

    @cached_property
    def log_total(self) -> float:
        _, below, _ = self._table
        return float(below[-1])

    def log_density(self, d: ArrayLike) -> Array:
        return self.height(d) - self.log_total

    def _tabled_log_tail(self, d: Array, side: int) -> Array:
        edges, below, above = self._table
        inside = np.clip(d, edges[0], edges[-1])
        panel = np.clip(np.searchsorted(edges, inside) - 1, 0, len(edges) - 2)
        # Below the table the log density is straight, or else the tail underflows either way.
        outside = below[0] - self.log_total + self.order * np.minimum(d - edges[0], 0)
        if side < 0:
            area = np.logaddexp(below[panel], self._log_area(edges[panel], inside))
        else:
            area = np.logaddexp(above[panel + 1], self._log_area(inside, edges[panel + 1]))
            outside = np.log(-np.expm1(outside))
        return np.minimum(np.where(d < edges[0], outside, area - self.log_total), 0)

    def tail(self, d: Array, side: int) -> Array:
        """The probability beyond each d."""
        known = np.exp(self._tabled_log_tail(np.where(np.isnan(d), 0, d), side))
        return np.select([np.isnan(d), d == -side * np.inf], [np.nan, 1.0], known)

    def quantile(self, q: Array, side: int) -> Array:
        """The d with probability q beyond it, and NaN for a q that is no probability."""
        d = np.select([q == 0, q == 1], [side * np.inf, -side * np.inf], np.nan)
        for chosen, tail, towards in ((q <= 0.5, q, side), (q > 0.5, 1 - q, -side)):
            chosen = chosen & (tail > 0)
            if chosen.any():
                d[chosen] = self._newton(np.log(tail[chosen]), towards)
        return d

    def _newton(self, log_q: Array, side: int) -> Array:
        """A log tail is concave, so Newton's steps from an outer edge never overshoot."""
        edges, below, above = self._table
        outermost_first, areas = (edges, below) if side < 0 else (edges[::-1], above[::-1])
        d = outermost_first[np.maximum(np.searchsorted(areas, log_q + self.log_total) - 1, 0)]
        for _ in range(MOST_NEWTON_STEPS):
            log_tail = self._tabled_log_tail(d, side)
            d = d + side * (log_tail - log_q) * np.exp(log_tail - self.log_density(d))
            if np.abs(log_tail - log_q).max() < TOLERANCE * 100:  # the last step squared this
                return np.asarray(d)
        raise ArithmeticError("the posterior's quantile did not converge")

    def _edges_beyond(self, start: float, side: int, depth: float, stop: float) -> list[float]:
        if side * start >= 0:
            return self._march(start, side, depth, stop)
        return self._march(0, -side, depth, start)[:0:-1] + self._march(0, side, depth, stop)

    def rule(self, start: float, side: int) -> tuple[Array, Array]:
        """Nodes and log weights for the expectation of a bounded function beyond `start`."""
        if side * start > 0 and self.height(start) < -LAPLACE_DEPTH:
            node = start + side / self._steepness(start)
            return np.array([node]), np.array([self._log_rest(start) - self.log_total])
        stop = self._far_end(min(start, 0), side)
        edges = np.array(self._edges_beyond(start, side, INTEGRAL_DEPTH, stop), dtype=np.float64)
        widths = np.diff(edges)[:, None]
        nodes = (edges[:-1, None] + widths * NODES).ravel()
        log_weights = self.height(nodes) + np.log(np.abs(widths) * WEIGHTS).ravel()
        rest = self._log_rest(edges[-1])
        return np.r_[nodes, edges[-1]], np.r_[log_weights, rest] - self.log_total

    def log_tail(self, start: float, side: int) -> float:
        """The log probability beyond `start`, even where the probability underflows."""
        return min(float(np.logaddexp.reduce(self.rule(start, side)[1])), 0.0)

    def log_between(self, low: float, high: float) -> float:
        """The log probability of a span, summed directly: two tails would cancel."""
        start = min(max(low, 0), high)
        if self.height(start) < -LAPLACE_DEPTH:
            return self._log_rest(start) - self.log_total
        down = self._march(start, -1, INTEGRAL_DEPTH, low)
        edges = np.array(down[:0:-1] + self._march(start, 1, INTEGRAL_DEPTH, high), np.float64)
        return float(np.logaddexp.reduce(self._log_area(edges[:-1], edges[1:]))) - self.log_total

    def expect(self, function: Callable[[Array], Array]) -> float:
        """The expectation of a smooth function that levels off as d falls."""
        return sum(
            float(function(nodes) @ np.exp(log_weights))
            for nodes, log_weights in (self.rule(0, -1), self.rule(0, 1))
        )

    def expect_beyond(self, function: Callable[[float], float], start: float, side: int) -> float:
        """Any function's expectation, given that d is beyond `start`. NaN if it diverges."""
        log_tail = self.log_tail(start, side)
        if log_tail < -LAPLACE_DEPTH:
            return function(start + side / self._steepness(start))

        def integrand(d: float) -> float:
            return function(d) * math.exp(self.log_density(d) - log_tail)

        stop = side * (max(side * start, 0) + FUNCTION_SPAN)
        edges = self._edges_beyond(start, side, TABLE_DEPTH, stop)
        low, *points, high = sorted(edges)
        total, error, *_ = scipy.integrate.quad(
            integrand, low, high, points=points, epsabs=0, epsrel=1e-12, limit=2000, full_output=1
        )
        # Far out in a tail, rounding in the height is all that limits the accuracy.
        tolerance = TOLERANCE * max(1, -log_tail / TABLE_DEPTH)
        settled = max(error, abs(integrand(edges[-1]))) <= tolerance * abs(total)
        return float(total) if settled else math.nan

    def tilt(self, power: float = 0, rate: float = 0) -> tuple["LogHazardLaw", float, float]:
        """The law reweighted by exp(power d - rate z), which gives Fernández's (7) to (9).

        Returns it, the d at which its own d is 0, and the log expectation of the weight.
        """
        tilted = LogHazardLaw(self.shape + power, in_units_of(1 + rate, self.hidden))
        shift = math.log(tilted.peak / self.peak) - math.log1p(rate)
        log_weight = power * shift - tilted.peak * (rate / (1 + rate))
        return tilted, shift, float(self.log_density(shift)) + log_weight + tilted.log_total
