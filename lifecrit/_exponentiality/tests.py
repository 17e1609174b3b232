"""The three tests of exponentiality, and what a rejection by each one shows."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from lifecrit._base import timed_sample
from lifecrit._exponentiality import statistics
from lifecrit._exponentiality.procedure import SpacingMethod, SpacingTest, run
from lifecrit._result import TestResult
from lookup._base import Alternative, Parameter
from lookup._families.spacings import CHANGE_POINT, EXPONENTIAL

BETA0 = Parameter("beta0", "the Weibull shape under the null", 0, math.inf, exclusive=True)
_NOT_CONSTANT = "the failure rate is not constant"


def rimrl_test(
    times: Any,
    failed: ArrayLike | None = None,
    *,
    alpha: float = 0.05,
    alternative: Alternative = "greater",
    method: SpacingMethod = "auto",
    seed: int = 0,
) -> TestResult:
    """Test exponentiality against a failure rate that rises, or one that falls.

    It finds the overall trend, across the ages that the data cover. Time on test after the last
    failure counts: a long quiet end is evidence of a falling rate.

    Parameters
    ----------
    times : array_like
        Each unit's time: a list, an array, a pandas column, a `scipy.stats.CensoredData` or what
        `read` returns.
    failed : array_like, optional
        True or 1 for a failure, False or 0 for a censored time. By default every unit failed.
    alpha : float
        The significance level.
    alternative : {"greater", "less", "two-sided"}
        "greater" that units age, or "less" that they improve with age.
    method : {"auto", "exact", "bootstrap", "spacings", "kaplan_meier", "asymptotic"}
        "auto" is "exact" for complete and type-II samples, progressive or not. For others it is
        "bootstrap", or above 1,000 units "spacings", which takes the exact law as an
        approximation. "kaplan_meier" is Kattumannil's test for exponential censoring, and
        "asymptotic" its normal limit.
    seed : int
        For the bootstrap. The same data and seed always give the same result.

    Returns
    -------
    TestResult
        The statistic Delta*, its p-value and critical value, and the conclusion in words.

    Raises
    ------
    ValueError
        If an argument is invalid, or the method is not valid for these data.

    Warns
    -----
    RoundingWarning
        If times are rounded coarsely enough to distort the p-value.

    References
    ----------
    Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
    arXiv:1503.08452.

    Examples
    --------
    >>> import lifecrit
    >>> lifecrit.rimrl_test([52, 71, 86, 98, 112, 133, 157, 190]).conclusion
    'Reject H0 at the 5% level: there is evidence that units age (wear out).'

    Four early failures, and 96 units still running at 5,000 hours:

    >>> times, failed = [20, 45, 110, 300] + [5000] * 96, [True] * 4 + [False] * 96
    >>> lifecrit.rimrl_test(times, failed, alternative="less").reject
    True
    """
    test = SpacingTest(
        title="RIMRL test of exponentiality against ageing",
        alternatives={
            "greater": "units age (wear out)",
            "less": "units improve with age, or weak ones fail early (the failure rate falls)",
            "two-sided": "units either age or improve with age",
        },
        symbol="Delta*",
        statistic=statistics.delta_star,
        family="rimrl",
        censored=(statistics.rimrl_censored, "rimrl_censored"),
    )
    return run(test, timed_sample(times, failed), alpha, alternative, method, seed)


def nbwue_test(
    times: Any,
    failed: ArrayLike | None = None,
    *,
    p: float,
    alpha: float = 0.05,
    alternative: Alternative = "greater",
    method: SpacingMethod = "auto",
    seed: int = 0,
) -> TestResult:
    """Test exponentiality where the failure rate is suspected to change direction.

    A rejection shows that the rate is not constant, and not that its trend changes. The statistic
    adds an early part to a late one, and either alone can reject: for a small `p`, steady wear-out
    looks like a bathtub curve. To show early failures, as a burn-in needs, use `rimrl_test`.

    Parameters
    ----------
    times, failed : array_like
        Each unit's time and whether it failed, as for `rimrl_test`.
    p : float
        The share of the failures that come before the suspected change, between 0 and 1. Choose
        it without looking at the data.
    alpha : float
        The significance level.
    alternative : {"greater", "less", "two-sided"}
        The tail of T that rejects. "greater" suits a rate that rises and then falls (NBWUE), and
        "less" one that falls and then rises (NWBUE, as in a bathtub curve).
    method : {"auto", "exact", "bootstrap", "spacings", "kaplan_meier", "asymptotic"}
        As for `rimrl_test`. "kaplan_meier" is Kim, Park and Yum's test.
    seed : int
        For the bootstrap. The same data and seed always give the same result.

    Returns
    -------
    TestResult
        Klefsjö's statistic T, its p-value and critical value, and the conclusion in words.

    Raises
    ------
    ValueError
        If an argument is invalid, or the method is not valid for these data.

    Warns
    -----
    RoundingWarning
        If times are rounded coarsely enough to distort the p-value.

    References
    ----------
    Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly
    censored data. After Klefsjö, B. (1988).

    Examples
    --------
    >>> import lifecrit
    >>> times = [1, 2, 4, 7, 12, 25, 60, 118, 141, 156, 170, 183, 199, 221]
    >>> result = lifecrit.nbwue_test(times, p=0.5, alternative="less")
    >>> result.reject
    True
    >>> print(result.alternative_hypothesis)
    the failure rate is not constant (it may fall and then rise, or only rise, or only fall)
    """
    p = CHANGE_POINT.single(p)
    test = SpacingTest(
        title=f"NBWUE test of exponentiality against a change of trend at p = {p:g}",
        alternatives={
            "greater": f"{_NOT_CONSTANT} (it may rise and then fall, or only rise, or only fall)",
            "less": f"{_NOT_CONSTANT} (it may fall and then rise, or only rise, or only fall)",
            "two-sided": f"{_NOT_CONSTANT} (it may change direction, or only rise, or only fall)",
        },
        caution=(
            "T cannot tell a change of trend from a steady one, so this result is no ground for a "
            "burn-in or for replacement by age. The RIMRL test, on the ages in question, shows "
            "which way the rate goes."
        ),
        symbol="T",
        statistic=partial(statistics.klefsjo, p=p),
        family="nbwue",
        shape={"p": p},
        censored=(partial(statistics.nbwue_censored, p=p), "nbwue_censored"),
    )
    return run(test, timed_sample(times, failed), alpha, alternative, method, seed)


def qstar_test(
    times: Any,
    failed: ArrayLike | None = None,
    *,
    beta0: float = 1,
    alpha: float = 0.05,
    alternative: Alternative = "greater",
    method: SpacingMethod = "auto",
    seed: int = 0,
) -> TestResult:
    """Test that lifetimes are Weibull with shape `beta0`: by default, that they are exponential.

    Q* measures how unevenly the failures cut up the total time on test. It grows when the shape is
    on either side of `beta0`, and when the law is not Weibull, so a rejection shows no direction.

    Parameters
    ----------
    times, failed : array_like
        Each unit's time and whether it failed, as for `rimrl_test`.
    beta0 : float
        The Weibull shape under the null hypothesis.
    alpha : float
        The significance level.
    alternative : {"greater", "less", "two-sided"}
        The tail of Q* that rejects, not a side of the shape. "greater" finds a falling failure
        rate as well as a rising one. "less" finds only failures too evenly spaced for chance.
    method : {"auto", "exact", "bootstrap", "spacings", "asymptotic"}
        As for `rimrl_test`, but where the law is not exact "auto" is always "spacings".
    seed : int
        For the bootstrap. The same data and seed always give the same result.

    Returns
    -------
    TestResult
        The statistic Q*, its p-value and critical value, and the conclusion in words.

    Raises
    ------
    ValueError
        If an argument is invalid, or the method is not valid for these data.

    Warns
    -----
    RoundingWarning
        If times are rounded coarsely enough to distort the p-value. Ties inflate Q*.

    References
    ----------
    Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for exponentiality against
    Weibull DFR alternatives based on censored samples. JIRSS 3(1), 69-81.

    Examples
    --------
    >>> import lifecrit
    >>> times, failed = [20, 45, 110, 300] + [5000] * 96, [True] * 4 + [False] * 96
    >>> result = lifecrit.qstar_test(times, failed)
    >>> result.reject, result.alternative_hypothesis
    (True, 'the failure rate is not constant (Q* does not show which way it goes)')
    """
    beta0 = BETA0.single(beta0)
    if beta0 == 1:
        subject, null = "exponentiality", EXPONENTIAL
        departure = f"{_NOT_CONSTANT} (Q* does not show which way it goes)"
    else:
        subject, null = "the Weibull shape", f"lifetimes are Weibull with shape {beta0:g}"
        departure = f"lifetimes are not Weibull with shape {beta0:g} (Q* does not show how)"
    test = SpacingTest(
        title=f"Q* test of {subject}",
        null=null,
        alternatives={
            "greater": departure,
            "less": "failures are spaced more evenly than chance would space them",
            "two-sided": "failures are spaced more evenly, or less, than chance would space them",
        },
        symbol="Q*",
        statistic=statistics.qstar,
        family="qstar",
        is_linear=False,
        censoring_bias=0.5,
        exponent=beta0,
    )
    return run(test, timed_sample(times, failed), alpha, alternative, method, seed)
