"""Totals, checked against how the test ended. An error names the design that they do fit."""

import math
from dataclasses import replace

import numpy as np

from lifecrit._base import option, same_time
from lifecrit._mean_life.arguments import (
    ANY_UNITS,
    FAILURES,
    POSITIVE_TOTAL,
    TOTAL,
    UNITS,
    with_replacement,
)
from lifecrit._mean_life.designs import (
    AnyCensoring,
    CurtailedTotal,
    FixedFailures,
    FixedTime,
    FixedTotal,
    Hybrid,
)
from lifecrit._mean_life.intervals import fitted_mean
from lifecrit._mean_life.observed import Ending, Observed, Timing
from lifecrit._printing import counted

#: A total typed to five digits may miss what is possible by this share of itself.
_TYPED_TOTAL = 1e-4
#: Nor may it miss by more than this share of T, which would hide a failure's time.
_TYPED_TOTAL_AT_MOST = 0.01


def from_totals(N: object, Y: object, m: object, ending: Ending, timing: Timing) -> Observed:
    """Without a stated ending, the design is `AnyCensoring`."""
    failures, total = int(FAILURES.single(N)), TOTAL.single(Y)
    T, r = ending.T, ending.r
    if r is not None and (failures > r or (failures < r and T is None)):
        at_failure = f"at failure {failures} ({option('r', failures)}), or " if failures else ""
        raise ValueError(
            f"a test that ends at failure r = {r} cannot have N = {failures}. These totals fit one "
            f"that ends {at_failure}at a fixed time (give m and T)"
        )
    if T is not None and not ending.replacement:
        return _with_caveats(_totals_at_a_time(failures, total, m, T, ending), T, timing)
    units = None if m is None else int(ANY_UNITS.single(m))
    if units is not None and r is not None and not ending.replacement:
        _check_enough_units(units, "r", r)
    total = POSITIVE_TOTAL.single(total)
    if T is not None:
        return _totals_with_replacement(failures, total, units, T, ending)
    if r is not None:
        return Observed(FixedFailures(r=r), ending, units, failures, total)
    design = FixedTotal if ending.replacement else AnyCensoring
    return Observed(design(total=total), ending, units, failures, total)


def counts_alone(observed: Observed) -> Observed:
    """The same data, judged by the number of failures and not by their times."""
    design, N = observed.design, observed.N
    if not isinstance(design, FixedTime) or observed.ending.r == N:
        return replace(observed, basis="counts")
    mean = fitted_mean(np.array([N]), np.array([design.T]), (design.m - N) * design.T)
    return replace(observed, basis="counts", fitted_mean=mean)


def _replaced() -> str:
    return f"a test whose failed units were replaced or repaired ({with_replacement()})"


def _check_enough_units(m: int, name: str, failures: int) -> None:
    if failures > m:
        least = 1 if name == "r" else 0
        raise ValueError(
            f"with m = {counted(m, 'unit')}, {name} must be from {least} to {m}, not {failures}. "
            f"More failures than units fit only {_replaced()}"
        )


def _slack(Y: float, T: float, most: float) -> float:
    """For a total that was typed, or summed in float32."""
    return max(min(_TYPED_TOTAL * Y, _TYPED_TOTAL_AT_MOST * T), same_time([Y, T]) * most)


def _totals_at_a_time(N: int, Y: float, units: object, T: float, ending: Ending) -> Observed:
    if units is None:
        raise ValueError(
            "a test that ends at the time T needs m, the number of units. Totals alone fit "
            f"{_replaced()}, or one that ends at a failure (r)"
        )
    m = int(UNITS.single(units))
    _check_enough_units(m, "N", N)
    design = timed_design(m, T, ending.r)
    least, most = design.outcomes.least_time(N), m * T
    slack = _slack(Y, T, most)
    if not least - slack <= Y <= most + slack:
        at_failure = (
            f"ended at its last failure ({option('r', N)}, and no T), or one that " if N else ""
        )
        other = "lost units on the way (mtbf, no T)" if least > Y else "ran past T (mtbf, no T)"
        raise ValueError(
            f"with m = {m}, N = {N} and T = {T:.10g}, the total time on test Y must be from "
            f"{least:.10g} to {most:.10g}, not {Y:.10g}. It includes the survivors' time"
            + (f". If it does, it fits a test that {at_failure}{other}" if Y > 0 else "")
        )
    return Observed(design, ending, m, N, min(max(Y, least), most))


def _with_caveats(observed: Observed, T: float, timing: Timing) -> Observed:
    """A total at either end of its range is possible, but far likelier to be something else."""
    m, N, Y = observed.m, observed.N, observed.Y
    if not m or not N or timing == "read-outs":
        return observed
    if _is_units_times_time(Y, m, T):
        doubt = f"Y equals m T, as if no failure had cost any time on test. That fits {_replaced()}"
        if N == 1:
            doubt += f", or one that its failure ended ({option('r', 1)}, and no T)"
        if timing == "exact" or observed.ending.r == N:
            doubt += ". This result is for a fixed time without replacement."
            return replace(observed, doubts=(doubt,))
        doubt += ". It also fits failures found at the end, and that safest reading was taken."
        return counts_alone(replace(observed, least_Y=(m - N) * T, doubts=(doubt,)))
    if m > N and math.isclose(Y, (m - N) * T, rel_tol=same_time([Y, T])):
        doubt = (
            "Y is the survivors' time alone, as if every failure had come at time 0. It must "
            "include the time that the failed units ran."
        )
        return replace(observed, doubts=(doubt,))
    if timing == "exact":
        return observed
    note = (
        "Y must come from exact failure times. If failures were found at read-outs, leave it out."
    )
    return replace(observed, notes=(note,)) if observed.ending.r != N else observed


def _is_units_times_time(Y: float, m: int, T: float) -> bool:
    most = m * T
    is_typed = float(f"{most:.5g}") == Y > most - _slack(Y, T, most)
    return is_typed or most * (1 - same_time([Y, T])) <= Y


def timed_design(m: int, T: float, r: int | None) -> FixedTime:
    if r is None:
        return FixedTime(m, T)
    _check_enough_units(m, "r", r)
    return Hybrid(m, T, r)


def fills_the_time(most: float, Y: float, T: float, *, is_cut_short: bool) -> bool:
    """With replacement the total time is the most it can be, unless a failure ended the test."""
    return (Y - most if is_cut_short else abs(Y - most)) <= _slack(Y, T, most)


def _totals_with_replacement(N: int, Y: float, m: int | None, T: float, ending: Ending) -> Observed:
    r = ending.r
    if m is None and r == N:
        raise ValueError("with both r and T, give m too: the longest total time is m T")
    m = m or max(round(Y / T), 1)
    most = m * T
    if not fills_the_time(most, Y, T, is_cut_short=r == N):
        fits = f"ends at its last failure ({option('r', N)}), or " if N and most > Y else ""
        if 0 < most - Y <= N * T:
            fits += "does not replace failed units (no replacement), or "
        raise ValueError(
            f"with replacement, {counted(m, 'unit')} until T = {T:.10g} run for {most:.10g} in "
            f"all, not Y = {Y:.10g}. That fits a test that {fits}ends at the total time Y (no m "
            "or T)"
        )
    design = FixedTotal(total=most) if r is None else CurtailedTotal(total=most, r=r)
    return Observed(design, ending, m, N, min(Y, most) if r == N else most)
