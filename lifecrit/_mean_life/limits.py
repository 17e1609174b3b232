"""Confidence limits for the mean life, which are the means that a test just rejects."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

import scipy

from lifecrit._base import Sample, quietly
from lifecrit._mean_life.arguments import CONFIDENCE
from lifecrit._mean_life.observed import Observed
from lifecrit._mean_life.rules import Epstein, Rule
from lifecrit._plots import plot_data, reliability
from lifecrit._printing import figure, per_cent, span
from lookup._base import check_choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LimitsPlot = Literal["ttt", "probability", "reliability"]

#: The search for a limit gives up this many e-folds from the estimate: the limit is 0 or infinite.
_FURTHEST = 64.0
#: In the logarithm of the mean.
_TOLERANCE = 1e-12


def rules_for(observed: Observed, asked: Rule) -> tuple[Rule, ...]:
    """The rules that must all reject a mean before it is rejected."""
    if observed.basis == "times" or isinstance(asked, Epstein):
        return (asked,)
    return (Epstein(),) if observed.basis == "counts" else (Epstein(), asked)


@quietly
def limit(asked: Rule, observed: Observed, risk: float, *, upper: bool) -> float:
    """The limit that the true mean lies beyond with chance at most `risk`."""
    if observed.N == 0:  # which has the chance exp(-Y / theta)
        return math.inf if upper else observed.Y / -math.log(risk)
    start = observed.Y / observed.N or observed.design.outcomes.most_time  # if all failed at once
    data = observed if upper else observed.at_earliest()
    limits = [_search(rule, data, start, risk, upper=upper) for rule in rules_for(observed, asked)]
    return max(limits) if upper else min(limits)


def _search(rule: Rule, observed: Observed, start: float, risk: float, *, upper: bool) -> float:
    """The mean that `rule` just rejects, on one side of the estimate."""
    design, N, Y = observed.design, observed.N, observed.Y
    # A mean is too long if the test for a shorter one rejects it.
    in_upper_tail = rule.tail("less" if upper else "greater") == "greater"
    sign = 1 if upper else -1

    def surplus(distance: float) -> float:
        theta = start * math.exp(sign * distance)
        test = rule.for_null(theta)
        return test.rejection(design, theta, test.statistic(N, Y), in_upper_tail) - risk

    is_plausible = surplus(0.0) > 0
    near, far = 0.0, (1 if is_plausible else -1) / math.sqrt(N)
    while (surplus(far) > 0) == is_plausible:
        if abs(far) > _FURTHEST:
            return math.inf if sign * far > 0 else 0.0
        near, far = far, 2 * far
    return start * math.exp(sign * scipy.optimize.brentq(surplus, near, far, xtol=_TOLERANCE))


def basis_in_words(observed: Observed) -> str:
    """What the limits, or a test, rest on."""
    if observed.basis == "counts":
        return "from the count of failures alone, by its exact law"
    standard = "chi-square, with 2N + 2 and 2N degrees of freedom"
    if observed.least_Y is None:
        safe = f"not exact, and on the safe side: {standard}"
        scope = ", and the data up to T alone" if observed.lost_failures else ""
        return f"exact for this design{scope}" if observed.design.exact else safe
    moved = (
        "to show a long life, each failure is moved back to the time before its own in the data, "
        f"which leaves Y = {observed.least_Y:.10g}"
    )
    if observed.basis == "both":
        return f"on the safe side: by the count of failures or by Y, whichever shows less; {moved}"
    law = "" if observed.design.exact else f"{standard}; "
    return f"not exact, and on the safe side: {law}{moved}"


class Limits(ABC):
    """An estimate with confidence limits."""

    @property
    @abstractmethod
    def estimate(self) -> float:
        """The maximum likelihood estimate."""

    @abstractmethod
    def _limit(self, risk: float, *, upper: bool) -> float: ...

    def lower_limit(self, confidence: float = 0.95) -> float:
        """The true value is above this.

        Parameters
        ----------
        confidence
            The one-sided confidence level.

        Returns
        -------
        float

        Examples
        --------
        >>> import lifecrit
        >>> round(lifecrit.mtbf(N=7, Y=19_520, replacement=True).lower_limit(0.9), 2)
        1658.32
        """
        return self._limit(1 - CONFIDENCE.single(confidence), upper=False)

    def upper_limit(self, confidence: float = 0.95) -> float:
        """The true value is below this.

        Parameters
        ----------
        confidence
            The one-sided confidence level.

        Returns
        -------
        float
            For a mean life, it is infinite if nothing failed.

        Examples
        --------
        >>> import lifecrit
        >>> round(lifecrit.mtbf(N=0, Y=500_000).fit.upper_limit(0.6))
        1833
        """
        return self._limit(1 - CONFIDENCE.single(confidence), upper=True)

    def confidence_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Both limits, with half of the risk on each side.

        Parameters
        ----------
        confidence
            The two-sided confidence level.

        Returns
        -------
        lower, upper : float

        Examples
        --------
        >>> import lifecrit
        >>> result = lifecrit.mtbf(N=7, Y=19_520, replacement=True)
        >>> [round(limit) for limit in result.confidence_interval(0.8)]
        [1658, 5012]
        """
        risk = (1 - CONFIDENCE.single(confidence)) / 2
        return self._limit(risk, upper=False), self._limit(risk, upper=True)

    def _plot(
        self, ax: "Axes | None", kind: LimitsPlot | None, confidence: float, data: Sample | None
    ) -> "Axes":
        """For the limits of a mean life."""
        confidence = CONFIDENCE.single(confidence)
        if kind is None:
            kind = "ttt" if data is not None and data.times[data.failed].any() else "reliability"
        check_choice("kind", kind, get_args(LimitsPlot))
        if kind == "reliability":
            label = f"{per_cent(confidence)} two-sided limits"
            return reliability(ax, self.estimate, self.confidence_interval(confidence), label)
        if data is None:
            raise ValueError(f"the plot {kind!r} needs the units' times, and these are totals")
        return plot_data(ax, data.times, data.failed, kind)


@dataclass(frozen=True, repr=False)
class Derived(Limits):
    """A function of the mean life, with `estimate` and the same three methods for its limits."""

    name: str
    _limit_at: Callable[[float, bool], float]
    _estimate: float

    @property
    def estimate(self) -> float:
        """The maximum likelihood estimate."""
        return self._estimate

    def _limit(self, risk: float, *, upper: bool) -> float:
        return self._limit_at(risk, upper)

    def __repr__(self) -> str:
        limits = span(self.confidence_interval())
        return f"{self.name}: {figure(self.estimate)}, from {limits} with 95% confidence"
