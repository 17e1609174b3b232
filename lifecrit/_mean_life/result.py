"""What a test on the mean life returns, and how it reads."""

import math
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from lifecrit._base import quietly
from lifecrit._mean_life.arguments import CONFIDENCE
from lifecrit._mean_life.limits import Limits, LimitsPlot, limit
from lifecrit._mean_life.observed import Observed
from lifecrit._mean_life.rules import Epstein, Rule
from lifecrit._printing import (
    ALWAYS,
    NEVER,
    SAME_SIZE,
    chance,
    either,
    exact,
    fewest_digits,
    figure,
    outwards,
    per_cent,
    span,
    threshold,
)
from lifecrit._result import TestResult
from lookup._base import TAILS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class MeanLifeResult(TestResult, Limits):
    """A `TestResult` with the estimate of the mean life and its exact confidence limits.

    The limits are the means that this very test would just reject, so the two always agree.

    Attributes
    ----------
    theta0, total_time
        The null mean, and the total time on test Y, as the statistic took it. For counts alone it
        is units times time.
    design
        "type-I", "type-II", "hybrid", "replacement", "hybrid with replacement" or "lots".
    T, r, units
        The time and the failure at which the test was to end, and the number of units. Each is
        None if it was not given.
    estimate
        The maximum likelihood estimate, which is infinite without a failure. It is Y / N unless
        failures were only counted, or found at read-outs.

    Examples
    --------
    >>> import lifecrit
    >>> result = lifecrit.mean_life_test([500] * 10, theta0=50_000, T=500, alpha=0.1)
    >>> result.rule, round(result.lower_limit(0.9))
    ('N >= 1', 2171)
    """

    __module__ = "lifecrit"

    units: Any
    theta0: float
    design: str
    T: Any
    r: int | None
    total_time: float
    #: The rule that gave the verdict. For read-outs it may not be the one that was asked for.
    _rule: Rule = field(compare=False)
    _asked: Rule = field(compare=False)
    _observed: Observed = field(compare=False)

    @property
    def estimate(self) -> float:
        """The maximum likelihood estimate, which is infinite without a failure."""
        return self._observed.estimate

    def _limit(self, risk: float, *, upper: bool) -> float:
        return limit(self._asked, self._observed, risk, upper=upper)

    @cached_property
    @quietly
    def rule(self) -> str:
        """When the test rejects, in failures N and total time Y where it comes to that."""
        return either(
            self._rule.region(self._observed.design, x, upper, partial(self._will_do, x, upper))
            for x, upper in zip(self._critical_values(), TAILS[self.tail], strict=True)
        )

    def _will_do(self, critical: float, upper: bool, shown: float) -> bool:
        """Whether `shown`, in the place of `critical`, keeps the decision and the size."""
        sign = 1 if upper else -1
        if sign * critical <= sign * self.statistic < sign * shown:
            return False
        size = partial(self._rule.rejection, self._observed.design, self.theta0, upper=upper)
        return math.isclose(size(shown), size(critical), rel_tol=SAME_SIZE)

    @quietly
    def _critical_texts(self) -> tuple[str, ...]:
        sides = zip(self._critical_values(), TAILS[self.tail], strict=True)
        return tuple(self._critical_text(critical, upper) for critical, upper in sides)

    def _critical_text(self, critical: float, upper: bool) -> str:
        if isinstance(self._rule, Epstein) and int(critical) not in self._counts:
            return "none"
        return threshold(critical, upper, partial(self._will_do, critical, upper))

    @property
    def _counts(self) -> range:
        """The numbers of failures that the test could have had."""
        return self._observed.design.outcomes.counts

    @property
    def conclusion(self) -> str:
        """The decision, in a sentence."""
        if self.method != "bayes":
            return super().conclusion
        decision = "Reject H0" if self.reject else "Do not reject H0"
        if self.rule in (ALWAYS, NEVER):
            return f"{decision}, on the prior alone: no outcome of this test could change that."
        said = self.alternative_hypothesis if self.reject else self.null_hypothesis
        return (
            f"{decision}, by the Bayes rule: prior and data together estimate that {said}. This is "
            f"no test of significance: at a mean of {exact(self.theta0)} the rule rejects with "
            f"chance {chance(self.alpha, 4)}."
        )

    @quietly
    def plot(
        self, ax: "Axes | None" = None, *, kind: LimitsPlot | None = None, confidence: float = 0.95
    ) -> "Axes":
        """Draw the data, or the reliability with its limits.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        kind
            "ttt" for the total-time-on-test plot, "probability" for the exponential probability
            plot, or "reliability". By default "ttt", if there are failure times to draw.
        confidence
            The two-sided level of the reliability's limits.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import lifecrit
        >>> result = lifecrit.mean_life_test([120, 340, 410, 500, 500], theta0=1000, T=500)
        >>> result.plot(kind="probability").get_title()
        'Exponential probability plot'
        """
        return self._plot(ax, kind, confidence, self._data)

    def _data_rows(self) -> list[tuple[str, str]]:
        data = self._observed.in_words(self._total_text())
        design = f"{self.design}: the test {self._observed.design.words}"
        return [("design", design), ("data", data), ("mean life", self._mean_in_words())]

    def _total_text(self) -> str:
        """With digits enough that the printed rule decides on it as the test did."""
        edges = [float(text) for text in self._critical_texts() if text != "none"]

        def is_on_the_same_side(Y: float) -> bool:
            moved = abs(self._rule.statistic(self.failures, Y) - self.statistic)
            # Nothing moves a count, or an infinite statistic, whose difference is NaN.
            return not moved > 0 or all(abs(self.statistic - edge) > 2 * moved for edge in edges)

        return fewest_digits(self.total_time, is_on_the_same_side, 10)

    def _decision_rows(self) -> list[tuple[str, str]]:
        rows = super()._decision_rows()
        says_no_more = isinstance(self._rule, Epstein) or self.statistic_name == "Y"
        if says_no_more or self.rule.startswith(self.statistic_name):
            return rows
        return [*rows, ("reject if", self.rule)]

    def _mean_in_words(self) -> str:
        """The limits that go with the test: on its side, and at its level if that is usual."""
        is_usual = self.method != "bayes" and CONFIDENCE.admits(1 - self.alpha)
        confidence = 1 - self.alpha if is_usual else 0.95
        estimate = f"estimated at {figure(self.estimate)}, and " if self.failures else ""
        level = f"with {per_cent(confidence)} confidence"
        if self.failures and self.tail == "two-sided":
            return f"{estimate}from {span(self.confidence_interval(confidence))} {level}"
        if self.tail == "two-sided":
            return (
                f"from {outwards(self.confidence_interval(confidence)[0], upper=False)} up {level}"
            )
        if self.failures and self.tail == self._rule.tail("less"):
            return f"{estimate}below {outwards(self.upper_limit(confidence), upper=True)} {level}"
        return f"{estimate}above {outwards(self.lower_limit(confidence), upper=False)} {level}"
