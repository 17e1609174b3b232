"""What `mtbf` returns, and how it reads."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from lifecrit._base import Sample, in_hours, option, quietly
from lifecrit._exponentiality import RoundingWarning, rimrl_test
from lifecrit._mean_life.acceleration import factors_in_words
from lifecrit._mean_life.arguments import CONFIDENCE, MISSION, POSITIVE_TOTAL, with_replacement
from lifecrit._mean_life.designs import AnyCensoring, FixedTotal
from lifecrit._mean_life.limits import Derived, Limits, LimitsPlot, basis_in_words, limit
from lifecrit._mean_life.observed import Observed
from lifecrit._mean_life.read_outs import Tally
from lifecrit._mean_life.rules import LocallyOptimal, rule_for
from lifecrit._printing import exact, figure, outwards, per_cent, rounded, span, summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MTBFMethod = Literal["auto", "counts", "chi_square"]

#: A FIT is one failure in so many hours.
_FIT_HOURS = 1e9
#: The share of the units that have failed by the B10 life.
_B10 = 0.1
#: The test of exponentiality needs so many failures, whatever the censoring.
_FEWEST_TO_TEST = 3
#: A smaller p-value of that test is only said to be below this.
_LEAST_SHOWN = 1e-9
#: The standards' lower limit is said to claim too much if it is this many times ours.
_PLAINLY_HIGHER = 1.01
_MAY_MISLEAD = "Every figure here takes it to be constant, so they may mislead."
_STANDARD = (
    "the standards' chi-square formula, with 2N + 2 degrees of freedom for the lower limit on the "
    "MTBF and 2N for the upper"
)


def _reciprocal(mean: float) -> float:
    return 1 / mean if mean else math.inf


def _by_total_time_alone(observed: Observed) -> Observed:
    """The data as the standards take them: a Poisson count in the total time, as it was given."""
    total = AnyCensoring(total=POSITIVE_TOTAL.single(observed.Y))
    return replace(observed, design=total, basis="times", least_Y=None, fitted_mean=None)


def _shape_of_times(data: Sample) -> list[str]:
    with warnings.catch_warnings(record=True) as rounding:
        warnings.simplefilter("always", RoundingWarning)
        try:  # a bootstrap would take a hundred times as long as the limits
            test = rimrl_test(data.times, data.failed, alternative="two-sided", method="spacings")
        except ValueError as error:
            return [f"Whether the times look exponential was not tested: {error}."]
    if not test.reject:
        return []
    trend = "rise" if test.statistic >= test.critical_value[1] else "fall"
    is_bound = test.pvalue_is_bound or test.pvalue < _LEAST_SHOWN
    pvalue = rounded(max(test.pvalue, _LEAST_SHOWN), 1, "up")
    return [
        f"The times do not look exponential: the failure rate seems to {trend} with age "
        f"(two-sided RIMRL test, p {'below' if is_bound else 'about'} {pvalue}). {_MAY_MISLEAD}"
        + (" Coarse rounding could also be the cause." if rounding else "")
    ]


class MTBF(Limits):
    """The mean life, as `mtbf` returns it. Printing it gives a table of limits.

    Attributes
    ----------
    estimate
        The maximum likelihood estimate, which is infinite without a failure. It is Y / N unless
        failures were only counted, or found at read-outs.
    design
        "type-I", "type-II", "hybrid", "replacement", "hybrid with replacement", "lots" or "other".
    method
        "counts" if the limits rest on the number of failures among units that were not replaced,
        "chi_square" if that was asked for, and otherwise "auto".
    exact
        Whether the limits come from the exact law of what they rest on. They do not for the design
        "other", nor where the times of read-outs are used, nor as a rule for "chi_square".
    units, failures, total_time
        The data. `units` is None if the totals left it out. For counts alone, `total_time` is
        units times time, as data sheets have it.
    acceleration, equivalent_time
        The factor, or an array with each lot's; and the time in use that `total_time` stands for.
        Every estimate and limit is for use.
    failure_rate, fit, b10
        Failures in one unit of time; in 1e9, which is FIT if times are hours; and the time by
        which a tenth of the units fail. Each has `estimate` and the three methods for limits.
    chi_square
        The `MTBF` of the same data by the standards' formula.
    notes
        What was assumed or left out, and whether the data fit one constant failure rate.

    Examples
    --------
    >>> import lifecrit
    >>> lifecrit.mtbf(N=7, Y=19_520, replacement=True).b10
    B10 life: 293.805, from 142.597 to 730.765 with 95% confidence
    """

    __module__ = "lifecrit"

    def __init__(self, observed: Observed, method: MTBFMethod, factor: float) -> None:
        """`factor` is the acceleration that all share. Each lot's own is already in `observed`."""
        self._observed, self._factor = observed, factor
        self._known: dict[tuple[float, bool], float] = {}
        self.design, self.units, self.failures = observed.design.name, observed.m, observed.N
        pool = observed.pool
        self.total_time = pool.time_on_test if pool else observed.Y
        self.equivalent_time = factor * observed.Y
        self.acceleration = factor if pool is None or pool.factors is None else pool.factors.copy()
        self.method: MTBFMethod = method
        if method == "chi_square":
            self._judged = _by_total_time_alone(observed)
            self.exact = type(observed.design) is FixedTotal
        else:
            self._judged, self.exact = observed, observed.is_exact
            self.method = "counts" if observed.basis == "counts" else "auto"

    @property
    def estimate(self) -> float:
        """The maximum likelihood estimate, which is infinite without a failure."""
        return self._factor * self._judged.estimate

    @cached_property
    def chi_square(self) -> MTBF:
        """The same data by the formula of standards and data sheets, with 2N + 2 degrees."""
        return MTBF(self._observed, "chi_square", self._factor)

    def _limit(self, risk: float, *, upper: bool) -> float:
        if (risk, upper) not in self._known:
            # The search gives the rule each mean in turn, so its first does not matter.
            rule = rule_for(self._judged.design, LocallyOptimal(1.0), 1.0)
            self._known[risk, upper] = limit(rule, self._judged, risk, upper=upper)
        return self._factor * self._known[risk, upper]

    def _as(self, name: str, convert: Callable[[float], float], *, rises: bool) -> Derived:
        def limit_at(risk: float, upper: bool) -> float:
            return convert(self._limit(risk, upper=upper if rises else not upper))

        return Derived(name, limit_at, convert(self.estimate))

    @property
    def failure_rate(self) -> Derived:
        """Failures in one unit of time, with limits."""
        return self._as("failure rate", _reciprocal, rises=False)

    @property
    def fit(self) -> Derived:
        """Failures in 1e9 units of time, with limits. If times are hours, that is FIT."""
        return self._as("FIT", lambda mean: _FIT_HOURS * _reciprocal(mean), rises=False)

    @property
    def b10(self) -> Derived:
        """The time by which a tenth of the units fail, with limits."""
        return self._as("B10 life", lambda mean: -mean * math.log1p(-_B10), rises=True)

    def reliability(self, t: float) -> Derived:
        """The chance that a unit survives the time `t`, with limits.

        Parameters
        ----------
        t
            The time, in the data's unit. With an acceleration factor it is a time in use.

        Returns
        -------
        Derived
            It has `estimate`, `lower_limit`, `upper_limit` and `confidence_interval`.

        Examples
        --------
        >>> import lifecrit
        >>> round(lifecrit.mtbf(N=2, Y=40_000, r=2).reliability(1000).lower_limit(0.9), 4)
        0.9073
        """
        t = MISSION.single(in_hours("t", t))
        name = f"reliability at {exact(t)}"
        return self._as(name, lambda mean: math.exp(-t * _reciprocal(mean)), rises=True)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out, and whether the data fit one constant failure rate."""
        observed = self._observed
        return (*observed.doubts, *observed.notes, *self._assumptions(), *self._shape)

    def _assumptions(self) -> list[str]:
        observed, notes = self._observed, list[str]()
        if observed.lost_failures:
            notes.append(
                "T is the end of the test. The time at which to give a reliability is "
                f"{option('t').removesuffix('=')}, in lower case."
            )
        if observed.ending.is_stated or observed.is_count_alone or self.method == "chi_square":
            return notes
        data = observed.data
        if data is None:
            at_a_time = "" if observed.pool else "at a time (m and T), "
            return [
                f"For exact limits, say how the test ended: {at_a_time}at a failure (r), or at a "
                f"set total time ({with_replacement()})."
            ]
        if not data.flagged:
            notes.append("Nothing says which units failed, so all were taken to have.")
        if self.design == "type-II" and not data.failed.all():
            notes.append(
                "Survivors left as a unit failed, so that failure was taken to have ended the "
                "test. If it was to end at that time anyway, give T: this lower limit is then "
                "too high."
            )
        elif self.exact and observed.least_Y is None:
            notes.append(
                "The design is the one that the data fit. If the test was to end in another way, "
                "give T, r or replacement."
            )
        return notes

    @cached_property
    def _shape(self) -> list[str]:
        """A note if the times do not look exponential."""
        data = self._observed.data
        if data is None or self.failures < _FEWEST_TO_TEST:
            return []
        if self._observed.least_Y is None:
            return _shape_of_times(data)
        if not Tally(data).rate_plainly_changes():
            return []
        return [
            "The times do not look exponential: the failure rate differs between the read-outs "
            f"(p below 0.02). {_MAY_MISLEAD}"
        ]

    def summary(self, confidence: float = 0.95, t: float | None = None) -> str:
        """The table that printing gives, at another confidence level or with a reliability.

        Parameters
        ----------
        confidence
            The level of the two-sided interval, and of the one-sided limit.
        t
            The time at which to give the reliability.

        Returns
        -------
        str
            Every limit in it is rounded outwards.

        Examples
        --------
        >>> import lifecrit
        >>> print(lifecrit.mtbf(N=0, Y=500_000, replacement=True).summary(0.6))
        MTBF of exponential lifetimes
        ...
        With 60% confidence the MTBF is at least 545678.
        """
        confidence = CONFIDENCE.single(confidence)
        level = per_cent(confidence)
        rows = [
            ("design", f"{self.design}: the test {self._observed.design.words}"),
            ("data", self._observed.in_words(f"{self.total_time:.10g}")),
            *self._acceleration_rows(),
            ("limits", _STANDARD if self._is_standard else basis_in_words(self._observed)),
        ]
        table = [
            ["", "estimate", f"{level} two-sided", f"{level} one-sided"],
            self._row("MTBF", self, confidence, upper=False),
            self._row("failure rate", self.failure_rate, confidence, upper=True),
            self._row("FIT (if hours)", self.fit, confidence, upper=True),
            self._row("B10 life", self.b10, confidence, upper=False),
        ]
        if t is not None:
            reliability = self.reliability(t)
            table.append(self._row(reliability.name, reliability, confidence, upper=False))
        if comparison := self._comparison(confidence):
            rows.append(("compared", comparison[0]))
            table += comparison[1]
        rows += [("note", note) for note in self.notes]
        return summary("MTBF of exponential lifetimes", rows, self._closing(confidence), table)

    @property
    def _is_standard(self) -> bool:
        return self.method == "chi_square"

    @property
    def _is_accelerated(self) -> bool:
        return bool(np.any(self.acceleration != 1))

    def _acceleration_rows(self) -> list[tuple[str, str]]:
        if not self._is_accelerated:
            return []
        in_use = f"The test stands for a total time of {figure(self.equivalent_time)} in use."
        return [("acceleration", f"{factors_in_words(self.acceleration)}. {in_use}")]

    def _comparison(self, confidence: float) -> tuple[str, list[list[str]]] | None:
        """Words and rows for the standards' figures beside ours, if they differ as printed."""
        if not self.total_time:  # every unit failed at once, and the formula has no answer
            return None
        if self._is_standard:
            ours, standard = MTBF(self._observed, "auto", self._factor), self
            other, name = ours, "by default"
            words = f"the last two rows are by the default method: {basis_in_words(self._observed)}"
        else:
            ours, standard = self, self.chi_square
            other, name = standard, "by chi-square"
            words = f"the last two rows are by {_STANDARD}"
        rows = [
            other._row(f"MTBF {name}", other, confidence, upper=False),
            other._row(f"FIT {name}", other.fit, confidence, upper=True),
        ]
        if rows[0][2:] == self._row("MTBF", self, confidence, upper=False)[2:]:
            return None
        if standard.lower_limit(confidence) > _PLAINLY_HIGHER * ours.lower_limit(confidence):
            words += ". Here chi-square claims a longer life than the data show"
        return words, rows

    def _closing(self, confidence: float) -> str:
        least = outwards(self.lower_limit(confidence), upper=False)
        name = "MTBF in use" if self._is_accelerated else "MTBF"
        claim = f"With {per_cent(confidence)} confidence the {name} is at least {least}"
        if self._is_standard:
            claim += ", by the standards' formula"
        pool = self._observed.pool
        if self._observed.lost_failures:
            return f"{claim}, if the failures after T are rightly left out: see the note."
        if pool and pool.rates_differ:
            return f"{claim}, if all share one failure rate: see the note."
        return (
            f"{claim}, if lifetimes are exponential: see the note." if self._shape else f"{claim}."
        )

    def _row(self, name: str, quantity: Limits, confidence: float, *, upper: bool) -> list[str]:
        worst = quantity.upper_limit(confidence) if upper else quantity.lower_limit(confidence)
        estimate = figure(quantity.estimate) if self.failures else "none"
        return [
            name,
            estimate,
            span(quantity.confidence_interval(confidence)),
            f"at {'most' if upper else 'least'} {outwards(worst, upper=upper)}",
        ]

    def __repr__(self) -> str:
        return self.summary()

    @quietly
    def plot(
        self, ax: Axes | None = None, *, kind: LimitsPlot | None = None, confidence: float = 0.95
    ) -> Axes:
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
        >>> lifecrit.mtbf(N=7, Y=19_520, replacement=True).plot().get_ylabel()
        'chance to survive'
        """
        return self._plot(ax, kind, confidence, self._observed.data)
