"""The fewest units, or the shortest time, with which a test on the mean keeps both risks.

A test's power need not grow with m or with T, so it cannot be bisected. The Neyman-Pearson
envelope does grow, since a test is free to ignore data. Bisecting that gives a point before which
no test will do, and the search walks on from there. The walk is short: these tests are near the
envelope.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import scipy

from lifecrit._base import first_true, quietly
from lifecrit._mean_life import (
    ANY_UNITS,
    END,
    MOST_FAILURES,
    SHORTEST,
    THETA0,
    THETA1,
    UNITS,
    Design,
    FixedTime,
    FixedTotal,
    Rule,
    RuleName,
    checked_flag,
    humps_for,
    rules,
)
from lifecrit._plans import counts
from lifecrit._plans.counts import Hypothesis
from lifecrit._plans.result import Plan
from lifecrit._printing import counted, fewest_digits
from lookup._base import Probability
from lookup._families.type1 import LONGEST, envelope

#: The envelope is a power, so its complement is known only to this absolute error.
_ENVELOPE_ERROR = 1e-10
#: The range of a risk, which must be large beside the envelope's error.
_RISKS = 1e-8, 1 - 1e-8
ALPHA = Probability("alpha", "the risk of rejecting theta0 when it is true", *_RISKS)
BETA = Probability("beta", "the risk of accepting theta0 when theta1 is true", *_RISKS)
MOST_UNITS = int(UNITS.high)

#: A planned time has this share to spare, so that its rule will do as printed, or from the tables.
_SPARE = 2e-7
#: Rounding up to so many digits keeps a time within 1e-6 of the shortest.
_TIME_DIGITS = 8
#: Times are found to this relative error, and lengthened by twice as much.
_TIME_ERROR = 1e-10
#: The power ripples once for each failure expected. A stride in time is at most this much of one.
_RIPPLE_STRIDE = 0.1
#: A stride in time is at most this share of the time itself.
_TIME_STRIDE = 0.01


@quietly
def plan(
    *,
    theta0: float,
    theta1: float,
    alpha: float = 0.05,
    beta: float,
    T: float | None = None,
    m: int | None = None,
    method: RuleName = "locally_optimal",
    replacement: bool = False,
) -> Plan:
    """Given `T`, the fewest units for which the exact power is enough; given `m`, the least time.

    Parameters
    ----------
    theta0, theta1
        The null mean life, and the one to be detected. It may lie on either side.
    alpha, beta
        The greatest risks allowed: of rejecting at `theta0`, and of accepting at `theta1`.
    T, m
        The time at which the test ends, or the number of units. Give one; or with replacement
        neither, for the least total time.
    method
        The test that will be run, as in `mean_life_test`.
    replacement
        Whether failed units will be replaced or repaired.

    Returns
    -------
    Plan

    Raises
    ------
    ValueError
        If an argument is invalid, or no plan of up to a million units keeps both risks.

    References
    ----------
    Liang, Huang and Yang (2008), section 4, for the power without replacement.

    Examples
    --------
    >>> import lifecrit
    >>> lifecrit.plan(theta0=1000, theta1=500, beta=0.1, T=400).m
    41
    >>> found = lifecrit.plan(theta0=2000, theta1=1000, alpha=0.2, beta=0.1, replacement=True)
    >>> round(found.total_time), found.rule
    (14206, 'N >= 10')
    """
    goal = _Goal(
        THETA0.single(theta0), THETA1.single(theta1), ALPHA.single(alpha), BETA.single(beta)
    )
    goal.check(method)
    replacement = checked_flag("replacement", replacement)
    has_both, has_neither = T is not None and m is not None, T is None and m is None
    if has_both or (has_neither and not replacement):
        raise ValueError("give either T, to find the fewest units, or m, to find the shortest time")
    T = None if T is None else END.single(T)
    m = None if m is None else int((ANY_UNITS if replacement else UNITS).single(m))
    failures = counts.fewest_failures(*goal.short_and_long)
    if replacement:
        found, by_count = _with_replacement(goal, method, m, T, failures), None
    elif T is not None:
        rules.check_length(T, goal.theta0)
        found, by_count = _fewest_units(goal, method, T)
    elif m is not None:
        found, by_count = _shortest_time(goal, method, m)
    if by_count is not None and method != "epstein":
        found = replace(found, epstein=replace(by_count, failures_needed=failures))
    return replace(found, failures_needed=failures)


@dataclass(frozen=True)
class _Goal:
    theta0: float
    theta1: float
    alpha: float
    beta: float

    def check(self, method: str) -> None:
        rules.side_of(self.theta0, self.theta1)
        self.rule(method)
        if self.alpha + self.beta >= 1:
            raise ValueError(
                f"alpha + beta must be below 1, or no data are needed. beta = {self.beta:g} is a "
                "risk: one minus the power"
            )

    def rule(self, method: str) -> Rule:
        return rules.rule_named(method, self.theta0, self.theta1)

    @property
    def short_and_long(self) -> tuple[Hypothesis, Hypothesis]:
        both = Hypothesis(self.theta0, self.alpha), Hypothesis(self.theta1, self.beta)
        return min(both), max(both)

    @property
    def endless_time(self) -> float:
        """By then every unit has failed at either mean, but for a chance of 1e-26."""
        return LONGEST * max(self.theta0, self.theta1)

    @property
    def least_total(self) -> float:
        """In less total time, even a test without a failure cannot rule out the shorter mean.

        The envelope gets by with less, since it may toss a coin.
        """
        short, _ = self.short_and_long
        return -math.log(short.risk) * short.mean

    def best_surplus(self, m: int, T: float) -> float:
        """By how much the most powerful test of all would beat the power asked for."""
        R = T / self.theta0
        power = envelope(self.theta1 / self.theta0, self.alpha, m, R, humps_for(m, R))
        return power + _ENVELOPE_ERROR - (1 - self.beta)

    def least_units(self, T: float) -> int | None:
        """With fewer units than this, no test will do."""
        fewest = max(math.floor(self.least_total / T), 1)
        return first_true(lambda m: self.best_surplus(m, T) >= 0, fewest, MOST_UNITS)

    def least_time(self, m: int) -> float | None:
        """In a shorter time than this, no test will do."""

        def surplus(log_T: float) -> float:
            return self.best_surplus(m, math.exp(log_T))

        start, end = math.log(SHORTEST * self.theta0), math.log(self.endless_time)
        if surplus(start) >= 0:
            raise ValueError(f"the test would last under {SHORTEST:g} mean lives: use fewer units")
        if surplus(end) <= 0:
            return None
        return math.exp(
            scipy.optimize.brentq(surplus, start, end, xtol=_TIME_ERROR) - 2 * _TIME_ERROR
        )

    def attempt(self, method: str, m: Any, T: Any, design: Design | None = None) -> Plan:
        """The test at level alpha, whether or not it keeps beta. By default it is type-I."""
        design = design or FixedTime(m, T)
        rule = rules.rule_for(design, self.rule(method), self.theta0)
        upper = rule.tail(rules.side_of(self.theta0, self.theta1)) == "greater"
        null = rule.law(design, self.theta0)
        scaled = null.critical_value(self.alpha, upper)
        critical = scaled * rule.unit(self.theta0)
        return Plan(
            m=m,
            T=T,
            alpha=null.size(self.alpha, upper, scaled),
            beta=rule.acceptance(design, self.theta1, critical, upper),
            theta0=self.theta0,
            theta1=self.theta1,
            method=method,
            critical_value=critical,
            replacement=isinstance(design, FixedTotal),
            total_time=design.outcomes.most_time,
        )

    def at_a_round_time(self, attempt: Callable[[float], Plan], time: float) -> Plan:
        """The plan at `time`, rounded up as it will be printed, so that the two are one plan."""
        text = fewest_digits(time, lambda T: attempt(T).beta <= self.beta, _TIME_DIGITS, "up")
        return attempt(float(text))

    def first_kept(self, method: str, least: int, T: float) -> Plan | None:
        attempts = (self.attempt(method, m, T) for m in range(least, MOST_UNITS + 1))
        return next((each for each in attempts if each.beta <= self.beta), None)


def _fewest_units(goal: _Goal, method: str, T: float) -> tuple[Plan, Plan | None]:
    """The plan for `method`, and Epstein's."""
    found = by_count = None
    if least := goal.least_units(T):
        counting = counts.fewest_units(*goal.short_and_long, T, least, MOST_UNITS)
        by_count = goal.first_kept("epstein", counting, T) if counting else None
        found = by_count if method == "epstein" else goal.first_kept(method, least, T)
    if found is None:
        raise ValueError(
            f"no plan of up to {MOST_UNITS:,} units keeps both risks with T = {T:g}. Allow larger "
            "risks, another T, or a theta1 further from theta0"
        )
    return found, by_count


def _shortest_time(goal: _Goal, method: str, m: int) -> tuple[Plan, Plan | None]:
    """The plan for `method`, and Epstein's."""
    found = by_count = None
    if least := goal.least_time(m):
        by_count = _shortest_count(goal, m, least)
        found = by_count if method == "epstein" else _walk_in_time(goal, method, m, least)
    if found is None:
        needed = goal.least_units(goal.endless_time)
        advice = f"at least {needed:,}" if needed else f"over {MOST_UNITS:,}"
        if needed and needed <= m:
            advice = "more, or another method"
        raise ValueError(
            f"with {counted(m, 'unit')}, no length of test keeps both risks: that takes {advice}"
        )
    return found, by_count


def _just_after(earliest: float, latest: float) -> float:
    return min(earliest * (1 + _SPARE), (earliest + latest) / 2)


def _shortest_count(goal: _Goal, m: int, least: float) -> Plan | None:
    times = counts.first_times(*goal.short_and_long, m, least)
    if times is None:
        return None
    earliest, latest = times
    found = goal.at_a_round_time(partial(goal.attempt, "epstein", m), _just_after(earliest, latest))
    if found.beta <= goal.beta:
        return found
    return _shortest_count(goal, m, latest * (1 + _TIME_ERROR))


def _walk_in_time(goal: _Goal, method: str, m: int, least: float) -> Plan | None:
    """The plan at the first time that will do."""

    def surplus(T: float) -> float:
        return goal.beta * (1 - _SPARE) - goal.attempt(method, m, T).beta

    before = T = max(least, goal.least_total / m * (1 + _SPARE))
    while surplus(T) < 0:
        if goal.endless_time < T:
            return None
        R = T / goal.theta0
        failures_a_stride = m * R * math.exp(-R) * _TIME_STRIDE
        stride = _TIME_STRIDE * _RIPPLE_STRIDE / max(failures_a_stride, _RIPPLE_STRIDE)
        before, T = T, T * (1 + stride)
    if before < T:
        root = scipy.optimize.brentq(surplus, before, T, xtol=_TIME_ERROR * T)
        T = min(T, root * (1 + 2 * _TIME_ERROR))
    return goal.at_a_round_time(partial(goal.attempt, method, m), T)


def _with_replacement(
    goal: _Goal, method: str, m: int | None, T: float | None, fewest: int | None
) -> Plan:
    """Each count from the `fewest` on will do for a stretch of total times, with gaps at first."""

    def attempt(units: int | None, time: float) -> Plan:
        if units is None:  # then this is the total time
            return goal.attempt(method, None, None, FixedTotal(total=time))
        return goal.attempt(method, units, time, FixedTotal(total=units * time))

    for c in () if fewest is None else range(fewest, MOST_FAILURES + 1):
        earliest, latest = counts.total_times(*goal.short_and_long, c)
        if T is None:
            total = min(earliest * (1 + _TIME_ERROR), (earliest + latest) / 2)
            return goal.at_a_round_time(partial(attempt, m), total if m is None else total / m)
        units = math.ceil(earliest / T)
        if units > ANY_UNITS.high or MOST_FAILURES * goal.theta0 < T:
            raise ValueError("T is out of all proportion to theta0. Are both in the same unit?")
        if (found := attempt(units, T)).beta <= goal.beta:
            return found
    raise ValueError(
        f"no plan of up to {MOST_FAILURES:,} failures keeps both risks. Allow larger risks, or a "
        "theta1 further from theta0"
    )
