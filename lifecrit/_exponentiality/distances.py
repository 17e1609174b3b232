"""The Lilliefors and Anderson-Darling tests, which measure a distance from the fitted law."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import lookup
from lifecrit._base import Sample, from_table, timed_sample
from lifecrit._exponentiality import rounding, statistics
from lifecrit._printing import counted
from lifecrit._result import TestResult
from lookup._base import ALPHA, Array
from lookup._families import FAMILIES

#: From `_run`, up to the user's line.
_TO_THE_USER = 3


def lilliefors_test(
    times: Any, failed: ArrayLike | None = None, *, alpha: float = 0.05
) -> TestResult:
    """Test exponentiality by the Kolmogorov-Smirnov distance, with the mean estimated.

    It looks for any departure, and shows no direction. The sample must be complete.

    Parameters
    ----------
    times, failed : array_like
        Each unit's time and whether it failed, as for `rimrl_test`.
    alpha : float
        The significance level, down to 1e-5.

    Returns
    -------
    TestResult
        The statistic D, its p-value and critical value, and the conclusion in words.

    Raises
    ------
    ValueError
        If an argument is invalid, or a time is censored. The message names the tests to use then.

    Warns
    -----
    RoundingWarning
        If times are rounded coarsely enough to distort the p-value.

    References
    ----------
    Lilliefors, H. W. (1969). JASA 64(325), 387-389.

    Examples
    --------
    >>> import lifecrit
    >>> result = lifecrit.lilliefors_test([52, 71, 86, 98, 112, 133, 157, 190])
    >>> round(result.statistic, 3), result.reject
    (0.37, True)
    """
    data = timed_sample(times, failed)
    return _run("lilliefors", "D", statistics.lilliefors, rounding.d_shift, data, alpha)


def anderson_darling_test(
    times: Any, failed: ArrayLike | None = None, *, alpha: float = 0.05
) -> TestResult:
    """Test exponentiality by the Anderson-Darling distance, with the mean estimated.

    It looks for any departure, above all among the shortest lives, and shows no direction. The
    sample must be complete, and have no time of 0.

    Parameters
    ----------
    times, failed : array_like
        Each unit's time and whether it failed, as for `rimrl_test`.
    alpha : float
        The significance level, down to 1e-5.

    Returns
    -------
    TestResult
        The statistic A^2, its p-value and critical value, and the conclusion in words.

    Raises
    ------
    ValueError
        If an argument is invalid, or a time is censored. The message names the tests to use then.

    Warns
    -----
    RoundingWarning
        If times are rounded coarsely enough to distort the p-value.

    References
    ----------
    Stephens, M. A. (1974). JASA 69, 730-737.

    Examples
    --------
    >>> import lifecrit
    >>> result = lifecrit.anderson_darling_test([52, 71, 86, 98, 112, 133, 157, 190])
    >>> round(result.statistic, 2), result.reject
    (1.41, True)
    """
    data = timed_sample(times, failed)
    if data.failed.all() and data.times.any() and not data.times.all():
        raise ValueError(
            "a time of 0 makes the Anderson-Darling statistic infinite, whatever the others are. "
            "If it was rounded down, give half the step instead. The Lilliefors test takes zeros"
        )
    return _run(
        "anderson_darling", "A^2", statistics.anderson_darling, rounding.a2_shift, data, alpha
    )


def _run(
    name: str,
    symbol: str,
    statistic: Callable[[Array], Array],
    shift: Callable[[int, float], float],
    data: Sample,
    alpha: float,
) -> TestResult:
    family, n, alpha = FAMILIES[name], len(data.times), ALPHA.single(alpha)
    if data.failures < n:
        censored = counted(n - data.failures, "censored time")
        raise ValueError(
            f"this test needs a complete sample, and this one has {censored} "
            f"among {n:,}. Use rimrl_test, qstar_test or nbwue_test, which are valid under "
            "censoring (`lifecrit test rimrl`, `qstar` or `nbwue`)"
        )
    if n < 2:
        raise ValueError(f"too few failures: this test needs at least 2, and the sample has {n}")
    if not data.times.any():
        raise ValueError("every failure is at time 0: this test needs failures of units that ran")
    with np.errstate(under="ignore"):
        value, longest = float(statistic(data.times)), data.times.max()
        mean = float(longest * np.mean(data.times / longest))
        verdict = from_table(getattr(lookup, name), value, "greater", alpha, {"n": n})
        advice = "Ties inflate this statistic. The RIMRL test bears rounding far better."
        warned = rounding.warn_of_rounding(
            data, lambda step: shift(n, step / mean), advice, stacklevel=_TO_THE_USER
        )
    return TestResult(
        test=family.title,
        null_hypothesis=family.null,
        alternative_hypothesis=family.alternatives["greater"],
        units=n,
        failures=n,
        censoring=data.censoring,
        statistic_name=symbol,
        method="simulated",
        notes=(verdict.note, *warned),
        _sample=data,
        **verdict.fields(),
    )
