"""The fast ways to the two continuous tests on the mean: the table of humps, and the atom."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from lookup._base import LEAST_PROBABILITY, Array, Indices, Mask, Numbers, Point
from lookup._families import top_atom
from lookup._families.law import Law
from lookup._families.shortcut import AllFound, Found, Shortcut
from lookup._families.type1 import hump_shape
from lookup._families.type1.hump_batches import TabledMixtures, batches
from lookup._families.type1.hump_table import Humps, humps_in
from lookup._families.type1.humps import chance_above, solve
from lookup._families.type1.laws import LinearTest, RatioTest
from lookup._families.type1.mixture import Mixture
from lookup._tables import Interpolant

#: The error promised for a quantile, in sd.
TOLERANCE = 1e-8
#: The relative error promised for a tail probability.
TAIL_TOLERANCE = 1e-6


def shortcuts(parts: Mapping[str, Interpolant], k: float | None) -> list[Shortcut]:
    humps = humps_in(parts)
    return [Mixed(humps, k), NoFailure(k)] if humps else [NoFailure(k)]


class Mixed(Shortcut):
    """Y - kN, or with k None, Y / N. It answers only within the errors promised."""

    method = "interpolated"
    note = (
        "Summed over the number of failures, from a table of the law of the total time on test. "
        "The error is a bound."
    )
    compiled_fields = ("_humps", "_k", "_thinnest")

    def __init__(self, humps: Humps, k: float | None) -> None:
        self._humps, self._k = humps, k
        self._thinnest = humps.error / TAIL_TOLERANCE

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> Found | None:
        m, R = point
        above, humps = q if upper else 1 - q, self._humps
        if not (humps.least_R <= R <= humps.most_R and self._resolves(q)):
            return None
        if above <= math.exp(-m * R):  # the level lies in the atom
            return None
        found = solve(humps, m, R, self._k, above)
        if found is None:
            return None
        x, error = found
        if error > self._tolerance(-m * math.expm1(-R)):
            return None
        return x, error, q

    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> AllFound:
        m, R = columns
        x, error = np.full((2, len(q)), np.nan)
        above = q if upper else 1 - q
        for rows, designs in self._batches(m, R, self._resolves(q) & (above > np.exp(-m * R))):
            x[rows], error[rows] = designs.solve(above[rows])
        error[error > self._tolerance(-m * np.expm1(-R))] = np.nan
        return x, error, q

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        m, R = point
        if not self._humps.least_R <= R <= self._humps.most_R:
            return None
        above = chance_above(self._humps, m, R, self._k, x)
        if not self._resolves(above):
            return None
        return above if upper else 1 - above

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        m, R = columns
        low, high = hump_shape.bracket(m, R, self._k)
        above = np.full(len(x), np.nan)
        for rows, designs in self._batches(m, R, (low < x) & (x < high)):
            above[rows] = designs.above(x[rows])
        return np.where(self._resolves(above), above if upper else 1 - above, np.nan)

    def _resolves(self, p: Numbers) -> Numbers:
        return abs(p - 0.5) <= 0.5 - self._thinnest

    def _tolerance(self, expected_failures: Numbers) -> Numbers:
        """The promised error, in the statistic's units."""
        root = expected_failures**0.5
        return TOLERANCE / root if self._k is None else TOLERANCE * root

    def _batches(
        self, m: Array, R: Array, is_wanted: Mask
    ) -> Iterator[tuple[Indices, TabledMixtures]]:
        k = None if self._k is None else np.full(len(m), self._k)
        return batches(self._humps, m, R, k, is_wanted)


class NoFailure(Shortcut):
    """The atom of Y - kN at mR, or with k None that of Y / N at infinity, and the gap below it."""

    compiled_fields = ("_is_ratio", "_gap")

    def __init__(self, k: float | None) -> None:
        self._is_ratio = k is None
        #: The density ends this far below mR.
        self._gap = 0.0 if k is None else k

    def quantile(self, q: float, upper: bool, point: Point, critical: bool) -> Found | None:
        place, mass, high = self._atom(point)
        if not (0 < q < 1 and top_atom.holds_level(mass, q, upper)):
            return None
        x = top_atom.critical_value(place, high, upper) if critical else place
        return x, 2 * top_atom.margin(place), 0.0 if upper else 1 - mass

    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> AllFound:
        m, R = columns
        time = m * R
        mass = np.exp(-time)
        if not self._is_ratio:
            error = 2 * top_atom.MARGIN * time
            x = time + (error if upper else -error) if critical else time
        elif critical:
            x, error = np.full(len(q), np.nan) if upper else time, np.zeros(len(q))
        else:
            x, error = np.full(len(q), np.inf), np.zeros(len(q))
        is_inside = (q > 0) & (q < 1) & top_atom.holds_level(mass, q, upper)
        return x, np.where(is_inside, error, np.nan), np.zeros(len(q)) if upper else 1 - mass

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        place, mass, high = self._atom(point)
        if not (x >= high and mass >= LEAST_PROBABILITY):
            return None
        if inclusive and top_atom.is_at(place, x):
            return mass if upper else 1.0
        return top_atom.tail_past_density(place, mass, x, upper)

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        m, R = columns
        time = m * R
        mass, place = np.exp(-time), np.inf if self._is_ratio else time
        p = np.where(x >= place, 0.0 if upper else 1.0, mass if upper else 1 - mass)
        if inclusive:
            is_atom = x == place if self._is_ratio else abs(x - place) <= top_atom.MARGIN * time
            p = np.where(is_atom, mass if upper else 1.0, p)
        return np.where((x >= time - self._gap) & (mass >= LEAST_PROBABILITY), p, np.nan)

    def _atom(self, point: Point) -> tuple[float, float, float]:
        """Its place and its mass, and where the density ends."""
        m, R = point
        time = m * R
        return math.inf if self._is_ratio else time, math.exp(-time), time - self._gap


class MixedLaw(Law):
    """`LinearTest`, or with k None `RatioTest`, by way of the table wherever that will do."""

    def __init__(self, humps: Humps | None, m: int, R: float, k: float | None) -> None:
        self._point, self._fast = (m, R), Mixed(humps, k) if humps else Shortcut()
        self._exact = RatioTest(Mixture(m, R)) if k is None else LinearTest(Mixture(m, R), k)

    def tail(self, x: float, upper: bool) -> float:
        p = self._fast.tail(x, upper, self._point, inclusive=False)
        return self._exact.tail(x, upper) if p is None else p

    def p_value(self, x: float, upper: bool) -> float:
        p = self._fast.tail(x, upper, self._point, inclusive=True)
        return self._exact.p_value(x, upper) if p is None else p

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> float:
        found = self._fast.quantile(q, upper, self._point, critical=False)
        return found[0] if found else self._exact.quantile(q, upper, guess)

    def critical_value(self, alpha: float, upper: bool, guess: float = math.nan) -> float:
        """Moved outwards by its error, so that its size is at most `alpha`, as for any `Law`."""
        if found := self._fast.quantile(alpha, upper, self._point, critical=True):
            x, error, _ = found
            return x + error if upper else x - error
        return self._exact.critical_value(alpha, upper, guess)

    def error(self, q: float, upper: bool, x: float) -> float:
        found = self._fast.quantile(q, upper, self._point, critical=True)
        return 2 * found[1] if found else self._exact.error(q, upper, x)

    def size(self, alpha: float, upper: bool, critical: float) -> float:
        return 0.0 if math.isnan(critical) else min(self.p_value(critical, upper), alpha)
