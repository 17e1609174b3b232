"""Tests on the mean life, however the life test ended."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lifecrit._base import Censoring, Verdict, from_law, from_table, in_hours, option, quietly
from lifecrit._exponentiality import warn_of_rounding
from lifecrit._mean_life import rules
from lifecrit._mean_life.acceleration import factors_in_words
from lifecrit._mean_life.arguments import THETA0, THETA1, with_replacement
from lifecrit._mean_life.designs import FixedFailures, FixedTime
from lifecrit._mean_life.given import Given, timing_of
from lifecrit._mean_life.limits import basis_in_words, rules_for
from lifecrit._mean_life.observed import Observed
from lifecrit._mean_life.result import MeanLifeResult
from lifecrit._mean_life.rules import Epstein, Rule
from lifecrit._mean_life.times import what_they_fit
from lifecrit._mean_life.totals import counts_alone
from lifecrit._printing import fewest_digits
from lookup._base import ALPHA, TAILS, Alternative, Parameter, check_choice

Method = rules.RuleName | Literal["bayes"]

#: From a public function to its caller, past the frame of `quietly`.
_CALLER = 3


@quietly
def mean_life_test(
    times: Any,
    failed: ArrayLike | None = None,
    *,
    theta0: float,
    T: float | None = None,
    r: int | None = None,
    replacement: bool = False,
    method: Method = "locally_optimal",
    alpha: float = 0.05,
    alternative: Alternative | None = None,
    theta1: float | None = None,
    prior: tuple[float, float] | None = None,
    exact_times: bool = False,
) -> MeanLifeResult:
    """Test the mean of exponential lifetimes against `theta0`, by the exact law of the design.

    Parameters
    ----------
    times
        Each unit's time: a list, an array, a pandas column, a `scipy.stats.CensoredData` or what
        `read` returns. Without replacement, times beyond `T` are cut there, and a note says so.
        Lots have only counts, and get Epstein's test.
    failed
        True or 1 for a failure, False or 0 for a censored time. Without it, the times before the
        end of the test are failures and the rest are survivors.
    theta0
        The null mean, in the times' unit.
    T, r
        The time, or the failure, at which the test was to end. With both, it ended at whichever
        came first. With `r` alone, units may have been taken off at earlier failures.
    replacement
        Whether failed units were replaced or repaired. Each time is then one unit's run, from
        when it was put on or repaired. Without `T` or `r`, the total time was fixed.
    method
        "locally_optimal", "spurrier_wei", "epstein", "likelihood_ratio" (with `theta1`) or
        "bayes" (with `prior`). With `r` alone, or with replacement, the others are all one test,
        the most powerful there is, save that "epstein" never uses the times.
    alpha
        The significance level. The Bayes rule ignores it, and reports its own.
    alternative
        What is to be shown of the mean life, whatever the method: that it is "less" than `theta0`
        (the default, unless `theta1` lies above), "greater", or "two-sided".
    theta1
        The mean against which the likelihood ratio test is the most powerful.
    prior
        A `Prior`, or its (a, b). Liang, Huang and Yang call them gamma and alpha.
    exact_times
        True if failures were timed as they happened, though they look as if found at read-outs.
        Without it, such times are not trusted, and the test is Epstein's as a rule.

    Returns
    -------
    MeanLifeResult
        The decision, with the estimate and its confidence limits.

    Raises
    ------
    ValueError
        If an argument is invalid, or the data contradict the design. The message names the
        design that they fit.

    Warns
    -----
    UserWarning
        If a unit failed at exactly `T`, as when a failure ended the test, or `T` cuts off most
        failures.

    References
    ----------
    Liang, Huang and Yang (2008), sections 2 and 3, which also give the tests of Epstein (1954)
    and of Spurrier and Wei (1980).

    Examples
    --------
    >>> import lifecrit
    >>> hours, failed = [120, 340, 410] + [410] * 7, [True] * 3 + [False] * 7
    >>> result = lifecrit.mean_life_test(hours, failed, theta0=5000, r=3)
    >>> result.reject, result.rule
    (True, 'Y <= 4088.457')
    """
    timing = timing_of(exact_times, are_counted=False)
    given = Given(times=times, failed=failed, T=T, r=r, replacement=replacement, timing=timing)
    observed = given.observed()
    if method == "epstein" and observed.least_Y is not None:  # then they need no explaining
        observed = counts_alone(replace(given, timing="read-outs").observed())
    result = _test(observed, theta0, method, alpha, alternative, theta1, prior)
    observed.warn(_CALLER)
    if observed.data is None or given.are_read_outs or isinstance(result._asked, Epstein):
        return result
    advice = "Rounding to the nearest step does little harm, but rounding up or down does."
    if observed.least_Y is not None:
        advice = "This test allows for rounding up, as at read-outs, but not for rounding down."
    elif isinstance(observed.design, FixedTime):
        advice += " Epstein's test needs no failure times."
    # Where a failure ends the test, its rounding moves every survivor's time too.
    moved = len(observed.data.times) if observed.ending.r == observed.N else observed.N
    notes = warn_of_rounding(
        observed.data,
        lambda step: moved * step / (2 * result.theta0 * math.sqrt(observed.N)),
        advice,
        stacklevel=_CALLER,
    )
    return replace(result, notes=(*result.notes, *notes), _sample=observed.data)


@quietly
def mean_life_test_from_stats(
    *,
    N: ArrayLike,
    Y: Any = None,
    theta0: float,
    m: ArrayLike | None = None,
    T: Any = None,
    r: int | None = None,
    replacement: bool = False,
    method: Method = "locally_optimal",
    alpha: float = 0.05,
    alternative: Alternative | None = None,
    theta1: float | None = None,
    prior: tuple[float, float] | None = None,
) -> MeanLifeResult:
    """`mean_life_test`, from the number of failures and the total time on test.

    Parameters
    ----------
    N, Y
        The number of failures, and the total time on test of all units, survivors included.
        Without `Y`, `m` and `T` are needed, and the test is Epstein's. Lists are lots or
        exposures, as in `mtbf`.
    m
        The number of units on test at once. It is needed with `T`.
    theta0, T, r, replacement, method, alpha, alternative, theta1, prior
        As in `mean_life_test`.

    Returns
    -------
    MeanLifeResult

    Raises
    ------
    ValueError
        If an argument is invalid, or the totals contradict the design.

    Warns
    -----
    UserWarning
        If units failed and yet Y = m T, as when they were replaced.

    References
    ----------
    Liang, Huang and Yang (2008), sections 2 and 3.

    Examples
    --------
    >>> import lifecrit
    >>> result = lifecrit.mean_life_test_from_stats(
    ...     N=2, Y=5000, theta0=1000, replacement=True, alternative="greater"
    ... )
    >>> round(result.pvalue, 4), result.rule
    (0.1247, 'N <= 1')
    """
    observed = Given(N=N, Y=Y, m=m, T=T, r=r, replacement=replacement).observed()
    result = _test(observed, theta0, method, alpha, alternative, theta1, prior)
    observed.warn(_CALLER)
    return result


def _test(
    observed: Observed,
    theta0: float,
    method: str,
    alpha: float,
    alternative: Alternative | None,
    theta1: float | None,
    prior: tuple[float, float] | None,
) -> MeanLifeResult:
    _check_ending_is_known(observed)
    theta0, alpha = THETA0.single(in_hours("theta0", theta0)), ALPHA.single(alpha)
    _check_method(observed, method, theta1, prior)
    rules.check_design(observed.design, theta0)
    theta1 = None if theta1 is None else THETA1.single(in_hours("theta1", theta1))
    alternative = _direction(alternative, theta0, theta1)
    if prior is not None:
        observed = replace(observed, basis="times")
    tested = _nearest_the_null(observed, theta0, alternative)
    if prior is None:
        asked = rules.rule_for(observed.design, rules.rule_named(method, theta0, theta1), theta0)
        verdicts = [
            (rule, _at_level(rule, tested, theta0, alternative, alpha))
            for rule in rules_for(observed, asked)
        ]
        rule, verdict = max(verdicts, key=lambda pair: (not pair[1].reject, pair[1].pvalue))
        remarks = _remarks(rule, verdict, observed, theta0, alternative)
    else:
        rule = asked = rules.LocallyOptimal(theta0)
        verdict, remarks = _bayes_rule(rule, tested, theta0, alternative, prior), []
    null, other = rules.hypotheses(theta0, alternative)
    return MeanLifeResult(
        test=rule.title if prior is None else "Bayes rule for the mean life, under linear loss",
        null_hypothesis=null,
        alternative_hypothesis=other,
        units=observed.m,
        failures=observed.N,
        censoring=_censoring(observed),
        statistic_name=rule.formula,
        method=method if rule is asked else "epstein",
        notes=(verdict.note, *remarks, *_on_the_data(observed), *observed.notes, *observed.doubts),
        theta0=theta0,
        design=observed.design.name,
        T=observed.ending.T,
        r=observed.ending.r,
        total_time=observed.Y if isinstance(rule, Epstein) else tested.Y,
        _rule=rule,
        _asked=asked,
        _observed=replace(observed, data=None),
        _sample=observed.data,
        **verdict.fields(),
    )


def _check_ending_is_known(observed: Observed) -> None:
    if observed.ending.is_stated or observed.is_count_alone:
        return
    if observed.pool:
        raise ValueError(
            f"say how the exposures ended: at a total time that no failure decided "
            f"({with_replacement()}), or at a failure ({option('r', max(observed.N, 1))}). If you "
            "cannot, mtbf gives limits on the safe side"
        )
    question = (
        "say how the test ended: at a time T, at a failure r, at whichever came first, or with "
        f"{with_replacement()} at a total time"
    )
    fits = "" if observed.data is None else f". {what_they_fit(observed.data)}"
    raise ValueError(question + fits)


def _check_method(observed: Observed, method: str, theta1: object, prior: object) -> None:
    check_choice("method", method, (*rules.RULES, "bayes"))
    if theta1 is not None and method != "likelihood_ratio":
        raise ValueError("theta1 is only for the method 'likelihood_ratio'")
    if (prior is not None) != (method == "bayes"):
        raise ValueError("the method 'bayes' needs a prior, and no other method takes one")
    if observed.is_count_alone and method not in ("locally_optimal", "epstein"):
        raise ValueError(
            f"the method {method!r} needs the total time on test Y, and these data only count the "
            f"failures. Epstein's test needs no more ({option('method', 'epstein')})"
        )


def _nearest_the_null(observed: Observed, theta0: float, alternative: Alternative) -> Observed:
    """Where Y is known only to lie in a range, the test must reject all of that range."""
    if observed.least_Y is None or alternative == "less":
        return observed
    if alternative == "greater":
        return observed.at_earliest()
    expected = theta0 * observed.N
    return replace(observed, Y=min(max(expected, observed.least_Y), observed.Y))


def _remarks(
    rule: Rule, verdict: Verdict, observed: Observed, theta0: float, alternative: Alternative
) -> list[str]:
    """What a user could take amiss in this verdict."""
    if verdict.size == 0:
        return ["No outcome could reject at this level: the test is too small or too short."]
    is_timed = isinstance(observed.design, FixedTime) and not isinstance(rule, Epstein)
    if verdict.reject or alternative != "greater" or not is_timed:
        return []
    if Epstein().rejection(observed.design, theta0, observed.N, upper=False) > verdict.alpha:
        return []
    return [
        "The count of failures alone would reject H0, and this test of their times does not. If "
        "the test was planned as a demonstration, its analysis is the count "
        f"({option('method', 'epstein')}). Choose before you see the data."
    ]


def _on_the_data(observed: Observed) -> list[str]:
    notes = []
    if observed.least_Y is not None:
        notes.append(f"The test and its limits are {basis_in_words(observed)}.")
    if observed.pool and observed.pool.factors is not None:
        factors = factors_in_words(observed.pool.factors)
        notes.append(f"Every time here is a time in use. The acceleration is {factors}.")
    return notes


def _censoring(observed: Observed) -> Censoring:
    if observed.data is not None and isinstance(observed.design, FixedFailures):
        return observed.data.censoring
    return "type-II" if observed.ending.r == observed.N else "type-I"


def _direction(alternative: Alternative | None, theta0: float, theta1: float | None) -> Alternative:
    if alternative is not None:
        check_choice("alternative", alternative, tuple(TAILS))
    if theta1 is None:
        return alternative or "less"
    side = rules.side_of(theta0, theta1)
    if alternative not in (None, side):
        raise ValueError(
            f"theta1 = {theta1:g} is {side} than theta0 = {theta0:g}, so the alternative cannot "
            f"be {alternative!r}"
        )
    return side


def _at_level(
    rule: Rule, observed: Observed, theta0: float, alternative: Alternative, alpha: float
) -> Verdict:
    design, unit, tail = observed.design, rule.unit(theta0), rule.tail(alternative)
    statistic = rule.statistic(observed.N, observed.Y)
    if rule.table and (point := design.table_point(theta0)):
        verdict = from_table(rule.table, statistic / unit, tail, alpha, point)
    else:
        verdict = from_law(rule.law(design, theta0), statistic / unit, tail, alpha)
    return verdict.in_units(statistic, unit)


def _bayes_rule(
    rule: Rule, observed: Observed, theta0: float, alternative: Alternative, prior: Any
) -> Verdict:
    """Side with the posterior mean (Liang, Huang and Yang, 2008, (2.14))."""
    N, Y = observed.N, observed.Y
    if alternative == "two-sided":
        raise ValueError("the Bayes rule is one-sided: the alternative is 'less' or 'greater'")
    values = Parameter("prior", "its a and b", 0, np.finfo(float).max).array(prior)
    if values.shape != (2,):
        raise ValueError(f"prior must be a Prior or its (a, b), not {prior!r:.60}")
    a, b = values.tolist()
    if N + b == 0 or Y + a == 0:
        raise ValueError("the posterior is improper: these data need a prior with a > 0 and b > 0")
    law, upper = rule.law(observed.design, theta0), alternative == "greater"
    statistic, critical = rule.statistic(N, Y), (b - 1) * theta0 - a
    pvalue, size = (law.p_value(x / theta0, upper) for x in (statistic, critical))
    shown = "infinite"
    if N + b > 1:
        mean = (Y + a) / (N + b - 1)
        shown = fewest_digits(mean, lambda x: np.sign(x - theta0) == np.sign(mean - theta0), 7)
    note = (
        f"The rule sides with the posterior mean, which is {shown}. It is the locally optimal "
        "test at the size shown, which the prior sets. The p-value and the limit ignore the prior."
    )
    is_bound, pvalue = pvalue < law.resolution, max(pvalue, law.resolution)
    verdict = Verdict(statistic, alternative, size, (critical,), pvalue, is_bound, 0.0, size, note)
    # Far in a tail, two different probabilities can round to the same number.
    level = max(size, pvalue) if verdict.reject else min(size, math.nextafter(pvalue, 0))
    return replace(verdict, alpha=level)
