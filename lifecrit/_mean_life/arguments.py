"""The arguments that tests, limits and plans share, and their ranges."""

import math

import numpy as np

from lifecrit._base import option
from lookup._base import Parameter, Probability
from lookup._families import FAMILIES

#: Wide enough for any unit of time, and narrow enough that no total or limit overflows.
_TIMES = 1e-100, 1e100
THETA0 = Parameter("theta0", "the mean life under the null hypothesis", *_TIMES)
THETA1 = Parameter("theta1", "the mean life under the alternative", *_TIMES)
THETA = Parameter("theta", "the true mean life", *_TIMES)
END = Parameter("T", "the time at which the test ends", *_TIMES)
MISSION = Parameter("t", "the time for which a unit must survive", *_TIMES)
TOTAL = Parameter("Y", "the total time on test", -math.inf, math.inf, exclusive=True)
POSITIVE_TOTAL = Parameter("Y", "the total time on test", *_TIMES)
CONFIDENCE = Probability("confidence", "the confidence level", 1e-6, 1 - 1e-6)

#: As many as the exact laws without replacement are made for.
UNITS = FAMILIES["locally_optimal"].parameters[0]
#: The tables' range of T / theta0.
TABLED_LENGTH = FAMILIES["locally_optimal"].parameters[1]
#: Where only their total time matters, as in a fleet.
ANY_UNITS = Parameter("m", "the number of units on test", 1, 1e12, integer=True)
#: Beyond this, SciPy's gamma tails lose digits.
MOST_FAILURES = 1_000_000
FAILURES = Parameter("N", "the number of failures", 0, MOST_FAILURES, integer=True)
LAST_FAILURE = Parameter("r", "the failure that ends the test", 1, MOST_FAILURES, integer=True)


def with_replacement() -> str:
    """The option, as the reader of a message would type it."""
    return option("replacement", value=True)


def checked_flag(name: str, flag: object) -> bool:
    """A truth value, which "no" or a count must not pass for."""
    if not (isinstance(flag, int | np.bool_ | np.integer) and flag in (0, 1)):
        raise TypeError(f"{name} must be True or False, not {flag!r:.60}")
    return bool(flag)
