"""The least test that shows a mean life, or a reliability, if few enough units fail.

A product that only just meets the goal must pass with chance at most 1 - confidence. The failures
are binomial among units that are not replaced, and Poisson in a fixed total time.
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lifecrit._base import first_true, option, quietly
from lifecrit._mean_life import (
    ACCELERATION,
    ANY_UNITS,
    CONFIDENCE,
    END,
    FAILURES,
    MISSION,
    THETA,
    THETA0,
    checked_flag,
    factors_in_words,
    with_replacement,
)
from lifecrit._plans.counts import time_of_failure
from lifecrit._plots import operating_characteristic
from lifecrit._printing import chance, counted, exact, per_cent, rounded, summary
from lookup._base import Array, Numbers, Parameter, Probability

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GOAL = replace(THETA0, meaning="the mean life to be shown")
RELIABILITY = Probability("reliability", "the chance to survive t", 0, 1, exclusive=True)
ALLOWED = replace(FAILURES, name="failures", meaning="the most that may fail")
SHAPE = Parameter("shape", "the Weibull shape", 0.1, 50)

#: A risk this near its bound, relatively, meets it but for rounding: as 0.5^2 meets 1 - 0.75.
_ROUNDING = 1e-13
#: The printed chances to pass are at these multiples of the goal.
_MULTIPLES = 1, 2, 3, 5, 10


@dataclass(frozen=True, kw_only=True, repr=False)
class Demonstration:
    """A test that is passed with at most `failures` failures, as `demonstration` returns it.

    Attributes
    ----------
    m, T
        The number of units, and the time at which the test ends. Both are None if neither was
        given.
    total_time
        m T. With replacement the test runs for just that, and without it for at most that.
    theta0
        The mean life that a pass shows. For a goal of reliability, the mean life that has it.
    reliability, t, confidence, failures, shape, acceleration
        As they were given. `T` and `total_time` are times on test, and the rest are for use.
    replacement
        Whether the total time must be run in full, whatever fails.

    Examples
    --------
    >>> import lifecrit
    >>> found = lifecrit.demonstration(reliability=0.9, t=1000, confidence=0.9, T=1000)
    >>> found.m, round(found.theta0)
    (22, 9491)
    """

    __module__ = "lifecrit"

    m: Any
    T: Any
    total_time: float
    theta0: float
    reliability: float | None
    t: float | None
    confidence: float
    failures: int
    shape: float
    replacement: bool
    acceleration: float = 1.0

    @quietly
    def pass_probability(self, theta: "ArrayLike") -> Numbers:
        """The chance that a product passes.

        Parameters
        ----------
        theta
            Its true mean life in use: a number or an array. Its Weibull shape is `shape`.

        Returns
        -------
        float or numpy.ndarray

        Examples
        --------
        >>> import lifecrit
        >>> found = lifecrit.demonstration(theta0=1000, confidence=0.9, failures=2)
        >>> found.pass_probability([1000, 3000]).round(3).tolist()
        [0.1, 0.738]
        """
        means = THETA.array(theta) / self.acceleration
        if self.m is None or (self.replacement and self.shape == 1):
            chances = scipy.special.gammaincc(self.failures + 1, self.total_time / means)
        else:
            chances = _few_fail(self.failures, self.m, _hazard(self.T, means, self.shape))
        return chances if means.ndim else float(chances)

    @quietly
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the operating characteristic: `pass_probability` against the true mean life.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import lifecrit
        >>> lifecrit.demonstration(theta0=5000, confidence=0.9).plot().get_ylabel()
        'chance to pass'
        """
        # The more failures are allowed, the steeper the curve.
        spread = math.exp(1 / (self.shape * math.sqrt(self.failures + 1)))
        span = max(self.theta0 / spread, THETA.low), min(self.theta0 * spread**4, THETA.high)
        return operating_characteristic(ax, self.pass_probability, {"goal": self.theta0}, span)

    def __repr__(self) -> str:
        goal = f"an MTBF of at least {exact(self.theta0)}"
        if self.reliability is not None and self.t is not None:
            goal = (
                f"a reliability of at least {exact(self.reliability)} at t = {exact(self.t)}, "
                f"which is a mean life of {rounded(self.theta0, 6, 'down')}"
            )
        lifetimes = "exponential" if self.shape == 1 else f"Weibull, of shape {exact(self.shape)}"
        rows = [
            ("goal", f"{goal}, with {per_cent(self.confidence)} confidence"),
            ("lifetimes", lifetimes),
            ("failed units", "replaced or repaired" if self.replacement else "not replaced"),
        ]
        if self.acceleration != 1:
            rows.append(("acceleration", factors_in_words(self.acceleration)))
        rows.append(("analysis", self._analysis()))
        means = [min(multiple * self.theta0, THETA.high) for multiple in _MULTIPLES]
        table = [
            ["true mean life", *(rounded(mean, 6) for mean in means)],
            ["chance to pass", *(chance(self.pass_probability(mean), 4) for mean in means)],
        ]
        allowed = f"at most {counted(self.failures, 'failure')}" if self.failures else "no failure"
        return summary(
            "Demonstration test", rows, f"Test {self._size()}. It is passed with {allowed}.", table
        )

    def _analysis(self) -> str:
        """Which call states the result. The default ones can disagree with the count."""
        if self.shape != 1:
            return "the count alone decides. mtbf and the tests on the mean are for shape 1 only"
        options = with_replacement() if self.replacement else option("method", "counts")
        if self.acceleration != 1:
            options += " and the acceleration"
        words = (
            f"the count alone decides. After a pass, mtbf with {options} gives a "
            f"{per_cent(self.confidence)} lower limit that meets the goal"
        )
        if self.acceleration != 1:
            return words
        test = [
            with_replacement() if self.replacement else option("method", "epstein"),
            option("alternative", "greater"),
            option("alpha", float(f"{1 - self.confidence:.12g}")),
        ]
        return f"{words}. The test on the mean that agrees has {test[0]}, {test[1]} and {test[2]}"

    def _size(self) -> str:
        """Times are rounded up, since a shorter test would not show the goal."""
        if self.m is None:
            return f"for a total time of {rounded(self.total_time, 7, 'up')}"
        T = rounded(self.T, 7, "up")
        size = f"{counted(self.m, 'unit')} until T = {T}"
        if self.replacement:
            size += f", a total time of {rounded(self.m * float(T), 15)}"
        return size


@quietly
def demonstration(
    *,
    theta0: float | None = None,
    reliability: float | None = None,
    t: float | None = None,
    confidence: float,
    failures: int = 0,
    m: int | None = None,
    T: float | None = None,
    shape: float = 1,
    replacement: bool = False,
    acceleration: float = 1,
) -> Demonstration:
    """The least test that shows an MTBF, or a reliability, if it has few enough failures.

    Parameters
    ----------
    theta0
        The mean life to be shown.
    reliability, t
        Or else the chance of surviving the time `t` that is to be shown.
    confidence
        A product that falls short of the goal fails the test with at least this chance.
    failures
        The most failures with which the test is passed.
    m, T
        The number of units, to find the time; or the time, to find the units. With neither, it
        finds the total time, to be run in full on any number of units.
    shape
        The Weibull shape, if it is known. 1 is exponential.
    replacement
        Whether failed units will be replaced or repaired.
    acceleration
        The time in use that one unit of time on test stands for, as from `arrhenius`. The goal is
        for use, and `T` is a time on test. The plan takes the factor as known.

    Returns
    -------
    Demonstration
        It has `m`, `T`, `total_time` and `pass_probability(theta)`.

    Raises
    ------
    ValueError
        If an argument is invalid, or they do not go together.

    Examples
    --------
    >>> import lifecrit
    >>> round(lifecrit.demonstration(theta0=1000, confidence=0.9, failures=2).total_time, 1)
    5322.3
    >>> lifecrit.demonstration(theta0=5000, confidence=0.9, failures=2, T=1000).m
    28
    >>> lifecrit.demonstration(theta0=5e6, confidence=0.6, T=1000, acceleration=77.6).m
    60
    """
    shape, confidence = SHAPE.single(shape), CONFIDENCE.single(confidence)
    failures, replacement = int(ALLOWED.single(failures)), checked_flag("replacement", replacement)
    if theta0 is None and reliability is not None and t is not None:
        reliability, t = RELIABILITY.single(reliability), MISSION.single(t)
        theta0 = t * math.gamma(1 + 1 / shape) / (-math.log(reliability)) ** (1 / shape)
    elif theta0 is None or reliability is not None or t is not None:
        raise ValueError("give one goal: either theta0, or reliability and t")
    theta0 = GOAL.single(theta0)
    acceleration = ACCELERATION.single(acceleration)
    mean_on_test = theta0 / acceleration
    if m is not None and T is not None:
        raise ValueError(
            "give m to find the time, T to find the units, or neither to find the total time"
        )
    m = None if m is None else int(ANY_UNITS.single(m))
    T = None if T is None else END.single(T)
    replacement = replacement or (m is None and T is None)
    if shape == 1 and replacement:
        total = mean_on_test * float(scipy.special.gammaincinv(failures + 1, confidence))
        m, T = _shared_out(total, m, T)
    elif replacement and (failures or (m is None and T is None)):
        raise ValueError(
            "unless shape is 1, the total time does not settle the risk, since a new unit differs "
            "from an old one. Give m or T, for a test without replacement"
        )
    else:
        m, T = _without_replacement(mean_on_test, confidence, failures, shape, m, T)
    return Demonstration(
        m=m,
        T=T,
        total_time=total if m is None or T is None else m * T,
        theta0=theta0,
        reliability=reliability,
        t=t,
        confidence=confidence,
        failures=failures,
        shape=shape,
        replacement=replacement,
        acceleration=acceleration,
    )


def _hazard(T: float, mean: Array | float, shape: float) -> Numbers:
    """The cumulative hazard at T of a Weibull law with this mean."""
    with np.errstate(over="ignore"):
        return np.power(T * math.gamma(1 + 1 / shape) / mean, shape)


def _few_fail(failures: int, m: int, hazard: Numbers) -> Numbers:
    """The chance that at most so many of m units fail, from the lesser of a unit's two chances."""
    by_failures = scipy.special.betaincc(failures + 1, m - failures, -np.expm1(-hazard))
    by_survivors = scipy.special.betainc(m - failures, failures + 1, np.exp(-hazard))
    return np.where(hazard < math.log(2), by_failures, by_survivors)


def _too_many_units(T: float) -> ValueError:
    return ValueError(f"with T = {T:g} the test needs over {ANY_UNITS.high:g} units: allow longer")


def _shared_out(total: float, m: int | None, T: float | None) -> tuple[int | None, float | None]:
    if T is None:
        return m, None if m is None else total / m
    if total / T > ANY_UNITS.high:
        raise _too_many_units(T)
    return math.ceil(total / T * (1 - _ROUNDING)), T


def _without_replacement(
    theta0: float, confidence: float, failures: int, shape: float, m: int | None, T: float | None
) -> tuple[int, float]:
    if T is not None:
        hazard, risk = _hazard(T, theta0, shape), (1 - confidence) * (1 + _ROUNDING)
        fewest = first_true(
            lambda n: _few_fail(failures, n, hazard) <= risk, failures + 1, int(ANY_UNITS.high)
        )
        if fewest is None:
            raise _too_many_units(T)
        return fewest, T
    assert m is not None  # with neither, units are replaced
    if m <= failures:
        raise ValueError(
            f"a test of {counted(m, 'unit')} that allows {counted(failures, 'failure')} cannot be "
            f"failed. Use more units, or replace those that fail ({with_replacement()})"
        )
    hazard = time_of_failure(failures + 1, m, confidence)
    return m, theta0 / math.gamma(1 + 1 / shape) * hazard ** (1 / shape)
