"""Quantiles by root search, for a law with a density and at most one atom, at its top."""

import math
from abc import abstractmethod

from lookup._base import normal
from lookup._families import top_atom
from lookup._families.law import Law

#: The relative error of a tail probability, five times the worst seen against exact arithmetic.
TAIL_ERROR = 2e-11
#: A search ends once the tail is this close to its target, relatively, ...
CLOSE_IN_PROBABILITY = 1e-11
#: ... and Newton's next step is this short, in sd.
CLOSE_IN_SD = 5e-12
#: Enough to bisect down to one ulp anywhere in a support.
MAX_STEPS = 2200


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
        if q > 0.5:  # the thinner tail is the one known to full relative precision
            return self._search(1 - q, not upper, guess, from_above=True)
        return self._search(q, upper, guess, from_above=False)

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
        if q > 0.5:
            q, upper = 1 - q, not upper
        # Widen until the root is surely inside, however low the density is there.
        error = CLOSE_IN_SD * min(self.sd, self.high - self.low) + 4 * math.ulp(x)
        while error < self.high - self.low:
            less, more = sorted(self.tail(x + side, upper) for side in (-error, error))
            if less < q * (1 - TAIL_ERROR) and more > q * (1 + TAIL_ERROR):
                break
            error *= 4
        return error

    def _search(self, q: float, upper: bool, guess: float, from_above: bool) -> float:
        """Newton's method on the tail's logarithm, in y = sign * x, with which the tail grows.

        The root returned has a tail of at most `q` (at least, if `from_above`), which is what
        keeps a test's size from passing its level.
        """
        sign = -1.0 if upper else 1.0
        x, reach = self.start(q, upper, guess)
        bracket = _Bracket(*sorted((sign * self.low, sign * self.high)), reach=reach)
        y = bracket.within(sign * x)
        aim = 2e-16 if from_above else -2e-16  # the miss to aim at: just on the safe side
        for _ in range(MAX_STEPS):
            tail, density = self.evaluate(sign * y, upper)
            miss = math.log(tail / q) if tail > 0 else -math.inf
            run = tail / density if tail > 0 and density > 0 else math.inf  # dy / d log(tail)
            if abs(miss) <= CLOSE_IN_PROBABILITY:
                is_safe = miss >= 0 if from_above else miss <= 0
                if is_safe and (miss == 0 or abs(miss) * run <= CLOSE_IN_SD * self.sd):
                    return sign * y
                aim *= 4  # to clear the rounding noise
            step = (aim - miss) * run if run < math.inf else math.copysign(math.inf, -miss)
            y = bracket.next(y, miss, step)
            if not bracket.under < y < bracket.over:  # they are neighbouring doubles
                break
        return sign * (bracket.over if from_above else bracket.under)


class _Bracket:
    """Keeps Newton's steps between the nearest points known to be under and over the root."""

    def __init__(self, low: float, high: float, *, reach: float) -> None:
        self._low, self._high, self._reach, self._last_miss = low, high, reach, math.inf
        self.under, self.over = low, high

    def within(self, y: float) -> float:
        """`y`, or if it is outside, a point just within the end that it passed."""
        inset = 1e-3 * min(self._high - self._low, 1.0)
        return self._low + inset if y <= self._low else self._high - inset if y >= self._high else y

    def next(self, y: float, miss: float, step: float) -> float:
        """Where to go from `y`: a step that is tamed, or else the middle."""
        self.under, self.over = (y, self.over) if miss < 0 else (self.under, y)
        if step < 0 and math.isfinite(room := y - self._low):
            # Near an end a tail falls as a power of the distance to it, so never cross it.
            step = room * max(math.expm1(step / room), -1 + 1e-6)
        if abs(step) > self._reach:
            step, self._reach = math.copysign(self._reach, step), 2 * self._reach
        is_slow = abs(miss) > max(self._last_miss / 2, CLOSE_IN_PROBABILITY)
        is_closed = self._low < self.under and self.over < self._high
        y = y + step if y + step != y else math.nextafter(y, -miss * math.inf)
        if self.under < y < self.over and not (is_slow and is_closed):
            self._last_miss = abs(miss)
            return y
        self._last_miss = math.inf
        return (self.under + self.over) / 2
