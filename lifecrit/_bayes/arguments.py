"""The arguments of the Bayesian methods, and their ranges."""

import math
from typing import Any

from lifecrit._base import in_hours
from lookup._base import Parameter, Probability


class Coerced(Parameter):
    """Programs rely on these methods to take whatever `float` takes, even the text "5"."""

    def single(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise ValueError(f"{self.name} must be a single number, not {value!r:.60}") from None
        if not math.isfinite(number):
            raise ValueError(f"{self.name} must be finite, not {number}")
        return super().single(number)

    def complaint(self, value: float) -> str:
        if self.high < math.inf:
            return super().complaint(value)
        need = "be positive" if self.exclusive else "not be negative"
        if self.integer:
            need = "be a whole number from 1 up"
        return f"{self.name} must {need}, not {value:g}. It is {self.meaning}"


class CoercedProbability(Coerced, Probability):
    """With the hint for a level that was given in per cent."""


class CoercedTime(Coerced):
    """A time, which may be given as a timedelta and is then in hours."""

    def single(self, value: Any) -> float:
        return super().single(in_hours(self.name, value))


def time(name: str, meaning: str) -> Parameter:
    return CoercedTime(name, meaning, 0, math.inf, exclusive=True)


def positive(name: str, meaning: str) -> Parameter:
    return Coerced(name, meaning, 0, math.inf, exclusive=True)


def probability(name: str, meaning: str) -> Parameter:
    return CoercedProbability(name, meaning, 0, 1, exclusive=True)


UNITS = Coerced("n", "the number of units on test", 1, math.inf, integer=True)
RANK = Coerced("r", "the rank of the first failure seen", 1, math.inf, integer=True)
PRIOR_TIME = CoercedTime("a", "the time on test that the prior is worth", 0, math.inf)
PRIOR_FAILURES = Coerced("b", "the failures that the prior is worth", -math.inf, math.inf)
MISSION = time("t", "the time for which a unit must survive")
ACCELERATION = positive("acceleration", "the hours in use that an hour on test is worth")
CREDIBILITY = probability("confidence", "the interval's probability")

THETA0 = time("theta0", "the mean life that bounds the null hypothesis")
THETA1 = time("theta1", "the mean life that bounds the alternative")
LOW = time("low", "the least mean life of the null hypothesis")
HIGH = time("high", "the greatest mean life of the null hypothesis")
R0 = probability("r0", "the reliability to be shown")
R1 = probability("r1", "the reliability that is unacceptable")
K0 = positive("k0", "the loss from accepting a false null")
K1 = positive("k1", "the loss from rejecting a true null")
Q0 = probability("q0", "the prior probability of the null")
ALPHA = probability("alpha", "the significance level")
