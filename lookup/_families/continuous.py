"""Quantiles by root search, for a law with a density and at most one atom, at its top."""

import math
from abc import abstractmethod

from lookup._base import normal
from lookup._families import top_atom
from lookup._families.law import Law
from lookup._families.search import CLOSE_IN_SD, invert_tail, thinner_tail

#: The relative error of a tail probability, five times the worst seen against exact arithmetic.
TAIL_ERROR = 2e-11


class ContinuousLaw(Law):
    """A subclass sets `low`, `high`, `mean` and `sd`, and defines `evaluate`."""

    #: The density lives from `low` to `high`, either of which may be infinite.
    low: float
    high: float
    #: Where a search starts, and the unit of its steps and its error.
    mean: float
    sd: float
    #: The atom's place (NaN if there is none), at or above `high`, and its mass.
    atom_at = math.nan
    atom = 0.0

    @abstractmethod
    def evaluate(self, x: float, upper: bool) -> tuple[float, float]:
        """`tail` and the density, for `x` strictly between `low` and `high`."""

    def start(self, q: float, upper: bool, guess: float) -> tuple[float, float]:
        """Where to start the search for a quantile, and the longest first step to take."""
        if math.isnan(guess):
            guess = self.mean + normal.score(q, upper) * self.sd
        return guess, self.sd

    def tail(self, x: float, upper: bool) -> float:
        if x <= self.low and not x >= self.atom_at:
            return 1.0 if upper else 0.0
        if x >= self.high:
            return top_atom.tail_past_density(self.atom_at, self.atom, x, upper)
        return self.evaluate(x, upper)[0]

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> float:
        if top_atom.holds_level(self.atom, q, upper):
            return self.atom_at
        start, max_step = self.start(*thinner_tail(q, upper), guess)
        return invert_tail(type(self).evaluate, self, q, upper, start, max_step)

    def p_value(self, x: float, upper: bool) -> float:
        if top_atom.is_at(self.atom_at, x):
            return max(self.atom, math.ulp(0)) if upper else 1.0
        return self.tail(x, upper)

    def critical_value(self, alpha: float, upper: bool, guess: float = math.nan) -> float:
        if top_atom.holds_level(self.atom, alpha, upper):
            return top_atom.critical_value(self.atom_at, self.high, upper)
        return self.quantile(alpha, upper, guess)

    def size(self, alpha: float, upper: bool, critical: float) -> float:
        return 0.0 if math.isnan(critical) else min(self.p_value(critical, upper), alpha)

    def error(self, q: float, upper: bool, x: float) -> float:
        if top_atom.holds_level(self.atom, q, upper):
            return 2 * top_atom.margin(self.atom_at)
        q, upper = thinner_tail(q, upper)
        # Widen until the root is surely inside, however low the density is there.
        error = CLOSE_IN_SD * min(self.sd, self.high - self.low) + 4 * math.ulp(x)
        while error < self.high - self.low:
            less, more = sorted(self.tail(x + side, upper) for side in (-error, error))
            if less < q * (1 - TAIL_ERROR) and more > q * (1 + TAIL_ERROR):
                break
            error *= 4
        return error
