"""The statistics that test the mean life, in the data's units.

N units fail, and Y is the total time on test. A rule's law under a design, at any mean, gives its
critical values, its power and its confidence limits alike.

Reference
---------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Sections 2 and 3, which also give the tests of Epstein (1954) and of Spurrier
and Wei (1980).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import lookup
from lifecrit._mean_life.designs import (
    CurtailedTotal,
    Design,
    FixedFailures,
    FixedTime,
    FixedTotal,
)
from lifecrit._printing import NEVER, count_rule, exact, in_failures_and_time, threshold
from lookup._base import Alternative, check_choice
from lookup._families import Law
from lookup._families.type1 import likelihood_ratio_slope

RuleName = Literal["locally_optimal", "spurrier_wei", "epstein", "likelihood_ratio"]
RULES = get_args(RuleName)

#: In mean lives. In a shorter test the failure times are lost in the rounding of Y / theta - N.
SHORTEST = 1e-9
#: The greatest ratio between two means that are compared. Beyond it, rounding loses the times too.
_FURTHEST_MEANS = 1e6
#: The most failures that theta0 may lead one to expect, where units are replaced.
_MOST_EXPECTED = 1e9


class Rule(ABC):
    title: str
    #: The table of the statistic over `unit` for a test of fixed time, if there is one.
    table: lookup.Distribution | None = None

    @property
    @abstractmethod
    def formula(self) -> str: ...

    @abstractmethod
    def statistic(self, N: int, Y: float) -> float: ...

    @abstractmethod
    def law(self, design: Design, theta: float) -> Law:
        """The law of the statistic over `unit(theta)`, when the mean is `theta`."""

    @abstractmethod
    def region(
        self, design: Design, critical: float, upper: bool, will_do: Callable[[float], bool]
    ) -> str:
        """When the statistic is at or past `critical`, as text.

        `will_do` says whether another critical value, the one that rounding leaves, is as good.
        """

    def unit(self, theta: float) -> float:
        return theta

    def tail(self, alternative: Alternative) -> Alternative:
        """The statistic's tail that speaks for this alternative about the mean."""
        return alternative

    def for_null(self, theta: float) -> "Rule":
        """The rule that this method would use if theta0 were `theta`."""
        return self

    def rejection(self, design: Design, theta: float, critical: float, upper: bool) -> float:
        """The chance of a statistic at or past `critical`, which is NaN if nothing rejects."""
        if math.isnan(critical):
            return 0.0
        return self.law(design, theta).p_value(critical / self.unit(theta), upper)

    def acceptance(self, design: Design, theta: float, critical: float, upper: bool) -> float:
        """One minus `rejection`, but precise when it is small."""
        if math.isnan(critical):
            return 1.0
        return self.law(design, theta).tail(critical / self.unit(theta), not upper)


class TimedRule(Rule):
    """A statistic that rises with Y."""

    @abstractmethod
    def total_time(self, N: int, statistic: float) -> float:
        """The Y at which N failures give this statistic."""

    def region(
        self, design: Design, critical: float, upper: bool, will_do: Callable[[float], bool]
    ) -> str:
        if math.isnan(critical):
            return NEVER
        in_plain = in_failures_and_time(
            lambda N: self.total_time(N, critical),
            upper,
            design.outcomes,
            lambda N, Y: will_do(self.statistic(N, Y)),
        )
        sign = ">=" if upper else "<="
        return in_plain or f"{self.formula} {sign} {threshold(critical, upper, will_do)}"


@dataclass(frozen=True)
class LikelihoodRatio(TimedRule):
    """Liang, Huang and Yang's (2.7), where `slope` is the time on test that a failure is worth."""

    slope: float
    title = "Likelihood ratio test of the mean life"

    @property
    def formula(self) -> str:
        return f"Y - {exact(self.slope)} N" if self.slope else "Y"

    def statistic(self, N: int, Y: float) -> float:
        return Y - self.slope * N

    def total_time(self, N: int, statistic: float) -> float:
        return statistic + self.slope * N

    def law(self, design: Design, theta: float) -> Law:
        return design.linear(theta, self.slope)


class LocallyOptimal(LikelihoodRatio):
    """Their (2.6): the likelihood ratio test as theta1 nears theta0, which is then the slope."""

    title = "Locally optimal test of the mean life"
    table = lookup.locally_optimal

    def for_null(self, theta: float) -> Rule:
        return LocallyOptimal(theta)


class ChiSquare(LikelihoodRatio):
    """Y alone, where N is fixed."""

    title = "Chi-square test of the mean life"

    def __init__(self) -> None:
        super().__init__(0.0)


class SpurrierWei(TimedRule):
    title = "Spurrier and Wei's test of the mean life"
    table = lookup.spurrier_wei
    formula = "Y / N"

    def statistic(self, N: int, Y: float) -> float:
        return Y / N if N else math.inf

    def total_time(self, N: int, statistic: float) -> float:
        return statistic * N

    def law(self, design: Design, theta: float) -> Law:
        assert isinstance(design, FixedTime)  # `rule_for` gives it no other
        return design.ratio(theta)


class Epstein(Rule):
    title = "Epstein's test of the mean life"
    table = lookup.epstein
    formula = "N"

    def statistic(self, N: int, Y: float) -> float:
        return N

    def law(self, design: Design, theta: float) -> Law:
        return design.count(theta)

    def region(
        self, design: Design, critical: float, upper: bool, will_do: Callable[[float], bool]
    ) -> str:
        return count_rule(int(critical), design.outcomes.counts, upper=upper)

    def unit(self, theta: float) -> float:
        return 1

    def tail(self, alternative: Alternative) -> Alternative:
        if alternative == "two-sided":
            return alternative
        return "greater" if alternative == "less" else "less"

    def acceptance(self, design: Design, theta: float, critical: float, upper: bool) -> float:
        return self.law(design, theta).tail(critical - 1 if upper else critical, not upper)


class PoissonTest(Epstein):
    """N alone, where Y is fixed."""

    title = "Poisson test of the mean life"


def rule_named(method: str, theta0: float, theta1: float | None) -> Rule:
    check_choice("method", method, RULES)
    if method == "locally_optimal":
        return LocallyOptimal(theta0)
    if method != "likelihood_ratio":
        return Epstein() if method == "epstein" else SpurrierWei()
    if theta1 is None:
        raise ValueError("the likelihood ratio test needs theta1, the mean life to test against")
    return LikelihoodRatio(theta0 * likelihood_ratio_slope(theta1 / theta0))


def rule_for(design: Design, rule: Rule, theta0: float) -> Rule:
    """`rule`, or its plainest form where the design makes every statistic the same test."""
    if isinstance(design, FixedTotal):
        return PoissonTest()
    if isinstance(design, FixedFailures):
        if isinstance(rule, Epstein):
            raise ValueError(
                f"Epstein's test counts the failures, but a test that {design.words} always has "
                "that many. Leave out the method"
            )
        return ChiSquare()
    if isinstance(design, CurtailedTotal) and not isinstance(rule, Epstein):
        return LocallyOptimal(theta0)
    return rule


def side_of(theta0: float, theta1: float) -> Alternative:
    """The alternative in which `theta1` lies."""
    if theta1 == theta0:
        raise ValueError(f"theta1 must differ from theta0, and both are {theta0:g}")
    if max(theta1 / theta0, theta0 / theta1) > _FURTHEST_MEANS:
        raise ValueError(f"theta1 must be within a factor of {_FURTHEST_MEANS:g} of theta0")
    return "less" if theta1 < theta0 else "greater"


def check_length(T: float, theta0: float) -> None:
    if T / theta0 < SHORTEST:
        raise ValueError(
            f"T / theta0 must be at least {SHORTEST:g}, not {T / theta0:.3g}. "
            "Are both in the same unit?"
        )


def check_design(design: Design, theta0: float) -> None:
    """Refuse a test whose length is out of all proportion to the mean."""
    if isinstance(design, FixedTime):
        check_length(design.T, theta0)
    elif _MOST_EXPECTED < design.outcomes.most_time / theta0 < math.inf:
        raise ValueError(
            f"the total time must be at most {_MOST_EXPECTED:g} times theta0. "
            "Are both in the same unit?"
        )


def hypotheses(theta0: float, alternative: Alternative) -> tuple[str, str]:
    null, other = {
        "less": ("at least", "less than"),
        "greater": ("at most", "greater than"),
        "two-sided": ("equal to", "different from"),
    }[alternative]
    return f"the mean life is {null} {exact(theta0)}", f"the mean life is {other} {exact(theta0)}"
