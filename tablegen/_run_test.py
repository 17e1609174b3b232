"""`tablegen.run_test`: a user's statistic and its table, put to work on data."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import lookup
from lifecrit import TestResult
from lifecrit._base import Sample, from_table, sample
from lifecrit._exponentiality import in_order
from lifecrit._printing import counted
from lookup._base import ALPHA, TAILS, Alternative, Parameter, Probability, as_floats, check_choice
from lookup._calls import family_of
from lookup._families import RecordedCensoring
from tablegen._own_table import (
    TableOrFile,
    description_of,
    estimated_share,
    own_names,
    own_values,
    reads_past_failure,
    share_under_null,
    statistic_of,
    table_for,
)
from tablegen._statistics.records import check_current

_END = Parameter("T", "the time at which the test ended", 0, math.inf, exclusive=True)
_SHARE = Probability("censoring", "the expected censored share", 0, 1)
#: Relatively, two values of a statistic this near differ by rounding alone.
_ROUNDING = 1e-6
#: A share that is given may be this far from the null's, as if rounded to two decimals.
_SHARE_ROUNDING = 0.005
#: So many survivors at the last time, if they are most of them, show that the test had an end.
_SURVIVORS_AT_AN_END = 3
_HOW_SURVIVORS_LEFT = {
    "complete": "every unit failed",
    "type-I": "the survivors all left together, after the last failure (type-I)",
    "type-II": "the survivors all left at the last failure (type-II)",
    "progressive type-II": "survivors left only as other units failed (progressive)",
    "random": "survivors left at various times (random censoring)",
}


class _Design(NamedTuple):
    """Where a sample stands in its table, and what the user should know of how that was found."""

    point: dict[str, Any]
    notes: tuple[str, ...] = ()
    is_estimated: bool = False


def run_test(
    statistic: Callable[..., Any],
    times: Any,
    failed: ArrayLike | None = None,
    *,
    table: TableOrFile,
    alpha: float = 0.05,
    alternative: Alternative | None = None,
    censoring: float | None = None,
    T: float | None = None,
    **parameters: float,
) -> TestResult:
    """Test a sample with a statistic of your own, against the table that `tabulate` made of it.

    The sample is put in order of time, and n, r or the censored share are read from it. A share
    that is estimated makes the test approximate, and the result says so. To measure its true size,
    give `studies.size` the argument `method="estimated_share"`. A statistic that is not scale-free
    tests the table's own law, so the end of a type-I test then fixes the share.

    Parameters
    ----------
    statistic : callable
        The function that was tabulated.
    times, failed : array_like
        Each unit's time, in any order, and whether it failed. Without `failed`, all did. `times`
        may instead be what `lifecrit.read` returns, or a `scipy.stats.CensoredData`.
    table : path or lookup.Distribution
        What `tabulate` wrote, or returned.
    alpha : float
        The significance level.
    alternative : {"less", "greater", "two-sided"}, optional
        The tail that rejects. By default, the table's.
    censoring : float, optional
        The expected censored share, if it is known and need not be estimated.
    T : float, optional
        When a type-I test ended. It is needed only if the data do not show it: if every unit
        failed, or one failed at T itself.
    **parameters
        The statistic's own.

    Returns
    -------
    lifecrit.TestResult
        The statistic, its p-value and critical value, and the conclusion in words.

    Raises
    ------
    ValueError
        If the data do not fit the table's censoring scheme or its range, or if the function has
        changed since it was tabulated.

    Examples
    --------
    >>> import tablegen
    >>> def cv(x):
    ...     return x.std() / x.mean()
    >>> table = tablegen.tabulate(cv, n=7, replications=20_000, seed=1, out="cv7.h5", jobs=1)
    cv: compiled
    ...
    >>> times = [97, 62, 118, 81, 90, 75, 104]
    >>> tablegen.run_test(cv, times, table=table, alternative="less").reject
    True
    """
    if not callable(statistic):
        raise TypeError(f"statistic must be the function that was tabulated, not {statistic!r:.60}")
    law = table_for(statistic, table)
    family, level = family_of(law), ALPHA.single(alpha)
    tail: Any = family.rejects if alternative is None else alternative
    check_choice("alternative", tail, tuple(TAILS))
    if T is not None and "T" in own_names(law):
        parameters["T"], T = T, None
    data = _data(law, times, failed)
    design = _design(law, data, censoring, T)
    own = _own_parameters(statistic, law, data, design, parameters)

    point = design.point | own
    check_current(statistic_of(statistic, law), law, len(data.times), _without_n(point))
    value = _value(statistic, law, data, point)
    try:
        verdict = from_table(law, value, tail, level, point)
    except ValueError as error:
        raise ValueError(" ".join([f"{error}".rstrip(".") + ".", *design.notes[:1]])) from None
    verdict = replace(
        verdict,
        critical=tuple(x if math.isfinite(x) else math.nan for x in verdict.critical),
        size=None if design.is_estimated else verdict.size,
    )
    null, otherwise = _hypotheses(statistic, law, data, point, value)
    return TestResult(
        test=family.title,
        null_hypothesis=null,
        alternative_hypothesis=otherwise,
        units=len(data.times),
        failures=data.failures,
        censoring=data.censoring,
        statistic_name=family.name,
        method="simulated, approximate" if design.is_estimated else "simulated",
        notes=(*design.notes, *_on_ties(law, data), verdict.note),
        _sample=data if data.times.min() >= 0 else None,
        **verdict.fields(),
    )


run_test.__module__ = "tablegen"


def _data(table: lookup.Distribution, times: Any, failed: ArrayLike | None) -> Sample:
    """Under another null than the exponential, a complete sample may hold negative values."""
    description = description_of(table)
    try:
        return sample(times, failed)
    except ValueError:
        if failed is not None or description.censoring or description.has_exponential_null:
            raise
        values = as_floats("times", times)
        if values.ndim != 1 or not values.size or not np.isfinite(values).all():
            raise
        return Sample(values, np.ones(len(values), np.bool_), flagged=False)


def _design(
    table: lookup.Distribution, data: Sample, share: float | None, T: float | None
) -> _Design:
    name, scheme, n = family_of(table).name, description_of(table).censoring, len(data.times)
    if share is not None and not (scheme and scheme.axis == "censoring"):
        raise TypeError(f"censoring= goes with a type-I or a random table, and {name}'s is neither")
    if T is not None and not (scheme and scheme.scheme == "type-I"):
        raise TypeError(f"T= goes with a type-I table, and {name}'s is not one")
    if scheme is None:
        return _Design({"n": n})
    end = None if T is None else _END.single(T)
    if misfit := _misfit(scheme, data, end):
        raise ValueError(f"in the table of {name}, {scheme.words}. But {misfit}")
    if scheme.axis == "censoring":
        return _design_by_share(table, scheme, data, share, end)
    return _Design({"n": n, "r": data.failures} if scheme.axis == "r" else {"n": n})


def _misfit(scheme: RecordedCensoring, data: Sample, end: float | None) -> str:
    """Why this scheme cannot have given the data, or nothing if it can."""
    failures, censored = np.sort(data.times[data.failed]), np.sort(data.times[~data.failed])
    looks = f"in these data {_HOW_SURVIVORS_LEFT[data.censoring]}"
    if data.failures < scheme.least_failures:
        return (
            f"it is of samples with at least {counted(scheme.least_failures, 'failure')}, and "
            f"this one has {data.failures}"
        )
    if scheme.scheme == "type-II":
        return "" if data.censoring in ("complete", "type-II") else looks
    if scheme.scheme == "progressive":
        if len(failures) != len(scheme.removals):
            return (
                f"these data have {counted(len(failures), 'failure')}, not {len(scheme.removals)}"
            )
        fits = np.array_equal(censored, np.repeat(failures, scheme.removals))
        return "" if fits else "these data's units were not withdrawn so"
    if scheme.scheme == "random":
        # One withdrawal may fall anywhere. Several that fall together, or on failures, are planned.
        return looks if censored.size > 1 and data.censoring != "random" else _planned_end(data)
    if end is not None:
        slack = end * data.same_time
        fits = data.times.max() <= end + slack and bool((censored >= end - slack).all())
        return "" if fits else f"these data did not end at T={end:g} with every survivor on test"
    if data.censoring == "type-II":
        return f"{looks}. If the last failure fell on the planned end, give that as T="
    return "" if data.censoring in ("complete", "type-I") else looks


def _planned_end(data: Sample) -> str:
    """The sign of a test that had withdrawals and also a fixed end, or nothing."""
    censored, last = data.times[~data.failed], data.times.max()
    at_last = np.count_nonzero(censored >= last * (1 - data.same_time))
    if at_last < _SURVIVORS_AT_AN_END or at_last <= censored.size / 2:
        return ""
    return (
        f"{at_last} of these data's {censored.size} survivors left together, at the end ({last:g})"
    )


def _design_by_share(
    table: lookup.Distribution,
    scheme: RecordedCensoring,
    data: Sample,
    share: float | None,
    end: float | None,
) -> _Design:
    n, is_type_one = len(data.times), scheme.scheme == "type-I"
    notes = () if is_type_one else ("The table takes the censoring times to be exponential.",)
    share = None if share is None else _SHARE.single(share)
    if is_type_one and end is None and data.failures < n:
        end = float(data.times.max())
    if end is not None and (of_null := share_under_null(table, end)) is not None:
        return _design_by_null(table, n, end, of_null, share)
    if share is not None:
        given = f"The expected censored share is taken to be {share:g}, as given."
        return _Design({"n": n, "censoring": share}, (given, *notes))
    if is_type_one and end is None:
        raise ValueError(
            "no unit is censored, so the data do not show when the type-I test ended. Give "
            "that as T=, or say which units failed"
        )
    share = float(estimated_share(table, data.times, data.failed, end))
    covered = family_of(table).parameters[1]
    if not covered.admits(share):
        raise ValueError(
            f"the expected censored share is estimated from the data as {share:.4g}, and in the "
            f"table it is {covered.valid_range}. Tabulate a range that holds the estimate, or "
            "if the share is known, give it as censoring="
        )
    estimated = (
        f"The expected censored share is estimated from the data, as {share:.4g}, so the test is "
        "approximate. If the share is known, give it as censoring=."
    )
    return _Design({"n": n, "censoring": share}, (estimated, *notes), is_estimated=True)


def _design_by_null(
    table: lookup.Distribution, n: int, end: float, of_null: float, given: float | None
) -> _Design:
    family = family_of(table)
    note = (
        f"{family.name} is not scale-free, so the expected censored share is that of the null in a "
        f"test that ends at {end:g}: {of_null:.4g}."
    )
    advice = "Are the times in the null's unit?"
    if given is not None and abs(given - of_null) > _SHARE_ROUNDING:
        raise ValueError(f"{note} But censoring={given:g} was given. {advice}")
    share, covered = of_null if given is None else given, family.parameters[1]
    if not covered.admits(share):
        raise ValueError(f"{note} In the table it is {covered.valid_range}. {advice}")
    return _Design({"n": n, "censoring": share}, (note,))


def _own_parameters(
    function: Callable[..., Any],
    table: lookup.Distribution,
    data: Sample,
    design: _Design,
    parameters: dict[str, Any],
) -> dict[str, Any]:
    """Checked. A function of `x` may have type-II data, if it reads only what was seen."""
    name, n, given = family_of(table).name, len(data.times), dict(parameters)
    for key, found in design.point.items():
        if given.pop(key, found) != found:
            raise ValueError(
                f"{key}={parameters[key]!r} was given, but the data have {key}={found}. List every "
                "unit, the survivors too, and say which failed"
            )
    if description_of(table).censoring or data.failures == n:
        return own_values(table, design.point, given)
    if data.censoring == "type-II":
        if "r" in own_names(table):
            given.setdefault("r", data.failures)
        own = own_values(table, design.point, given)
        if not reads_past_failure(data.failures, statistic_of(function, table), n, own):
            return own
    raise ValueError(
        f"the table of {name} is of complete samples, and these data have "
        f"{counted(n - data.failures, 'censored time')}. Tabulate a function of (times, failed), "
        "with censoring="
    )


def _value(
    function: Callable[..., Any], table: lookup.Distribution, data: Sample, point: dict[str, Any]
) -> float:
    statistic, own = statistic_of(function, table), _without_n(point)
    if description_of(table).censoring is None:
        return float(statistic.as_written(np.sort(data.times)[None], own)[0])
    return float(statistic.as_written(in_order(data.times[None], data.failed[None]), own)[0])


def _without_n(point: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in point.items() if name != "n"}


def _hypotheses(
    function: Callable[..., Any],
    table: lookup.Distribution,
    data: Sample,
    point: dict[str, Any],
    value: float,
) -> tuple[str, str]:
    """H0 and H1. The table's null has a fixed scale, which a scale-free statistic does not test."""
    description = description_of(table)
    if not description.has_exponential_null:
        return family_of(table).null, "the null hypothesis is false"
    is_scale_free = description.is_scale_free
    if is_scale_free is None:  # an older file does not say
        doubled = _value(function, table, data._replace(times=2 * data.times), point)
        is_scale_free = math.isclose(doubled, value, rel_tol=_ROUNDING)
    law = "exponential" if is_scale_free else "exponential with mean 1"
    return f"lifetimes are {law}", f"lifetimes are not {law}"


def _on_ties(table: lookup.Distribution, data: Sample) -> list[str]:
    ties = data.failures - len(np.unique(data.times[data.failed]))
    if not ties or not description_of(table).has_exponential_null:
        return []
    return [
        f"The failure times have {counted(ties, 'tie')}, and the table is of exact times. Coarse "
        "rounding can distort the p-value."
    ]
