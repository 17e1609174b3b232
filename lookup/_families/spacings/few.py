"""The law of a few spacings, straight from the Cox-de Boor recurrence.

It is a spline of so low a degree that its knots show in any table, and so short that it needs none.
box.py has the recurrence, and the law's source.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lookup._base import Array, Indices, Mask, Numbers, Point, normal
from lookup._families import halley
from lookup._families.containers import distances, sorted_terms
from lookup._families.continuous import TAIL_ERROR
from lookup._families.shortcut import AllFound, Found, Pair, Shortcut
from lookup._families.spacings.box import race
from lookup._tables import clipped

#: With fewer spacings than this the density can jump.
FEWEST = 4
#: With more spacings than this the recurrence is no shortcut.
MOST = 20
#: In thinner tails the rounding of the weights shows, and the law must allow for it.
THINNEST = 1e-6
#: In sd. What is left after a Newton step is about its square.
ROOM = 1e-7
#: Fewer rows of one n than this are found faster one by one.
FEWEST_TOGETHER = 16


class FewSpacings(Shortcut):
    """`weight(i, *point)` is the weight of spacing i = 0..n-1, on numbers or arrays."""

    compiled_fields = ("_weight", "_moments")

    def __init__(self, weight: Callable[..., Numbers], moments: Pair) -> None:
        self._weight, self._moments = weight, moments

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> Found | None:
        n = int(point[0])
        if not (FEWEST <= n <= MOST and THINNEST <= q <= 1 - THINNEST):
            return None
        sign, level = _thinner_tail(q, upper)
        knots = sorted_terms(self._weight, n, sign, point)
        centre, sd = self._moments(*point)
        start = max(sign * centre + sd * normal.score(level), (3 * knots[0] + sign * centre) / 4)
        search = _LevelSearch(knots, level, ROOM * sd)
        found = halley.root(search.evaluate, start, sd, knots[0], knots[-1], TAIL_ERROR)
        if found is None:
            return None
        y, error = found
        return sign * y, error, q

    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> AllFound:
        x, error = np.full((2, len(q)), np.nan)
        groups, rest = _by_size(columns[0], abs(q - 0.5) <= 0.5 - THINNEST)
        for n, rows in groups:
            mine = [column[rows] for column in columns]
            weights, (centre, sd) = self._weights(n, mine), self._moments(*mine)
            x[rows], error[rows] = _quantiles(q[rows], upper, weights, centre, sd)
        mine = [column[rest] for column in columns]
        x[rest], error[rest], _ = super().quantiles(q[rest], upper, mine, critical)
        return x, error, q

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        n = int(point[0])
        if not FEWEST <= n <= MOST:
            return None
        sign = -1.0 if upper else 1.0
        p, _ = _below(sorted_terms(self._weight, n, sign, point), sign * x)
        return p if THINNEST <= p <= 1 - THINNEST else None

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        p, sign = np.full(len(x), np.nan), -1.0 if upper else 1.0
        groups, rest = _by_size(columns[0], abs(x) < 1)
        for n, rows in groups:
            weights = self._weights(n, [column[rows] for column in columns])
            below, _ = _all_below(np.sort(sign * weights, axis=0), sign * x[rows])
            p[rows] = np.where(abs(below - 0.5) <= 0.5 - THINNEST, below, np.nan)
        p[rest] = super().tails(x[rest], upper, [column[rest] for column in columns], inclusive)
        return p

    def _weights(self, n: int, columns: list[Array]) -> Array:
        """Shape (spacing, row), for rows that all have this n."""
        return np.asarray(self._weight(np.arange(n)[:, None], *columns))


def _by_size(sizes: Array, is_wanted: Mask) -> tuple[list[tuple[int, Indices]], Indices]:
    """Of the wanted rows: those of each n that has enough for an array, and the rest."""
    rows = (is_wanted & (sizes >= FEWEST) & (sizes <= MOST)).nonzero()[0]
    whole = sizes[rows].astype(np.intp)
    is_common = np.bincount(whole) >= FEWEST_TOGETHER
    groups = [(n, rows[whole == n]) for n in is_common.nonzero()[0].tolist()]
    return groups, rows[~is_common[whole]]


class _LevelSearch(NamedTuple):
    """For the y below which the weighted mean lies with the chance `level`."""

    knots: list[float]
    level: float
    room: float

    def evaluate(self, y: float) -> tuple[float, float, float, float]:
        """What `halley.root` needs, of the logarithm of the chance."""
        below, density = _below(self.knots, y)
        return math.log(below / self.level), density / below, 0.0, self.room


def _thinner_tail(q: float, upper: bool) -> tuple[float, float]:
    """The sign that makes the thinner tail the lower one, and its mass.

    The mass is moved by half the tail's error, to the side on which a test's size is below q.
    """
    sign = -1.0 if upper else 1.0
    if q > 0.5:
        return -sign, (1 - q) * (1 + TAIL_ERROR / 2)
    return sign, q * (1 - TAIL_ERROR / 2)


def _thinner_tails(q: Array, upper: bool) -> tuple[Array, Array]:
    """`_thinner_tail` for an array."""
    sign, is_over_half = -1.0 if upper else 1.0, q > 0.5
    mass = np.where(is_over_half, (1 - q) * (1 + TAIL_ERROR / 2), q * (1 - TAIL_ERROR / 2))
    return np.where(is_over_half, -sign, sign), mass


def _quantiles(
    q: Array, upper: bool, weights: Array, centre: Numbers, sd: Array
) -> tuple[Array, Array]:
    sign, level = _thinner_tails(q, upper)
    knots = np.sort(sign * weights, axis=0)

    def evaluate(rows: Indices, y: Array) -> tuple[Array, Array, float, Array]:
        below, density = _all_below(knots[:, rows], y)
        return np.log(below / level[rows]), density / below, 0.0, ROOM * sd[rows]

    start = np.maximum(
        sign * centre + sd * normal.scores(level), (3 * knots[0] + sign * centre) / 4
    )
    noise = np.full(len(q), TAIL_ERROR)
    y, error = halley.roots(evaluate, start, sd, knots[0], knots[-1], noise)
    return sign * y, error


def _below(knots: list[float], y: float) -> tuple[float, float]:
    """The chance that the weighted mean is below `y`, and its density there."""
    gains, losses = distances(knots, y)
    chance, density = race(gains, losses)
    return chance, (len(knots) - 1) * density


def _all_below(knots: Array, y: Array) -> tuple[Array, Array]:
    """`_below` for columns of knots: the same recurrence, over ever longer runs of them."""
    chances = np.where(knots <= y, 1.0, 0.0)
    for length in range(1, len(knots)):
        # Tied knots lie on one side of y, where their share does not matter.
        spans = np.maximum(knots[length:] - knots[:-length], 1e-300)
        fall = chances[:-1] - chances[1:]
        chances = chances[1:] + fall * clipped((y - knots[:-length]) / spans, 0.0, 1.0)
    return chances[0], (len(knots) - 1) * fall[0] / spans[0]
