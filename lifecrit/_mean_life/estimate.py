"""The MTBF and its limits, with no hypothesis."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from lifecrit._base import Exposures, Lots, option, quietly
from lifecrit._mean_life.acceleration import ACCELERATION
from lifecrit._mean_life.designs import CurtailedTotal, FixedFailures, FixedTime
from lifecrit._mean_life.given import Given, timing_of
from lifecrit._mean_life.mtbf_result import MTBF, MTBFMethod
from lifecrit._mean_life.observed import Observed
from lifecrit._mean_life.totals import counts_alone
from lookup._base import check_choice


@quietly
def mtbf(
    times: Any = None,
    failed: ArrayLike | None = None,
    *,
    N: ArrayLike | None = None,
    Y: Any = None,
    m: ArrayLike | None = None,
    T: Any = None,
    r: int | None = None,
    replacement: bool = False,
    method: MTBFMethod = "auto",
    acceleration: ArrayLike = 1,
    exact_times: bool = False,
) -> MTBF:
    """The mean of exponential lifetimes, with confidence limits, from times, totals or counts.

    Parameters
    ----------
    times, failed
        Each unit's time, and whether it failed, as in `mean_life_test`. Any right censoring will
        do. `times` may also be the `Lots` or `Exposures` that `read` returns.
    N, Y, m
        Or else the number of failures, the total time on test, and the number of units on test
        at once. Give `N` with `Y`, or with `m` and `T`, or with all three. Lists of `N` and `Y`
        are exposures, and lists of `N`, `m` and `T` are lots: either are pooled.
    T, r
        The time, or the failure, at which the test was to end. With both, it ended at whichever
        came first. Times beyond `T` are cut there, and a note says so.
    replacement
        Whether failed units were replaced or repaired. Without `T` or `r`, the total time was
        fixed.
    method
        "auto" uses the failures' times where they can be trusted. "counts" does not trust them,
        and is the analysis for read-outs and for a `demonstration`. "chi_square" is the formula of
        standards and data sheets: 2N + 2 degrees of freedom, over twice the total time.
    acceleration
        The time in use that one unit of time on test stands for, as from `arrhenius`: one factor,
        or one for each lot or exposure. The limits take it as known.
    exact_times
        True if failures were timed as they happened, though they look as if found at read-outs.

    Returns
    -------
    MTBF
        It has the `estimate`, `lower_limit`, `upper_limit` and `confidence_interval`; the same
        for its `failure_rate`, `fit`, `b10` and `reliability(t)`; and the `design`, and whether
        its limits are `exact`.

    Raises
    ------
    ValueError
        If an argument is invalid, or the data contradict the design. The message names the
        design that they fit.

    Warns
    -----
    UserWarning
        If the data fit another design better than the one stated, or `T` cuts off most failures.

    Notes
    -----
    If nothing says how the test ended, times are taken for the design that they fit, and for the
    safer if they fit two. Where that has no exact law, and for totals, the limits are chi-square
    with 2N + 2 and 2N degrees of freedom, which errs on the safe side. Durations become hours.

    References
    ----------
    Liang, Huang and Yang (2008), (2.6) and (3.4), for a test of fixed time.

    Examples
    --------
    >>> import lifecrit
    >>> result = lifecrit.mtbf([120, 340, 410] + [500] * 7, [1, 1, 1] + [0] * 7)
    >>> result.design, result.exact, round(result.estimate), round(result.lower_limit(0.9))
    ('type-I', True, 1457, 765)
    >>> round(lifecrit.mtbf(N=0, Y=500_000).fit.upper_limit(0.6))
    1833
    >>> round(lifecrit.mtbf(N=1, m=77, T=1000).fit.upper_limit(0.6))
    26436
    >>> lots = lifecrit.mtbf(N=[0, 1], m=[77, 45], T=[1000, 2000], acceleration=[78, 259])
    >>> round(lots.fit.upper_limit(0.6), 1)
    69.5
    """
    check_choice("method", method, get_args(MTBFMethod))
    timing = timing_of(exact_times, are_counted=method == "counts")
    given = Given(
        times=times, failed=failed, N=N, Y=Y, m=m, T=T, r=r, replacement=replacement, timing=timing
    )
    factors = ACCELERATION.array(acceleration)
    _check_only_acceleration(times, is_given=bool(np.any(factors != 1)))
    if factors.ndim:
        observed, common_factor = replace(given, factors=factors).observed(), 1.0
    else:
        observed, common_factor = given.observed(), float(factors)
    if method == "counts":
        observed = _by_counts(observed)
    observed.warn(stacklevel=3)  # past the frame of `quietly`
    return MTBF(observed, method, common_factor)


def _check_only_acceleration(data: object, *, is_given: bool) -> None:
    if is_given and isinstance(data, Lots | Exposures) and data.acceleration is not None:
        raise ValueError(
            "these data have their own acceleration factors. Give no other, or read the file "
            f"without that column ({option('ignore')})"
        )


def _by_counts(observed: Observed) -> Observed:
    """The other designs' limits rest on the count already, or need the read-outs' times."""
    if isinstance(observed.design, FixedFailures) and observed.least_Y is None:
        raise ValueError(
            f"a test that {observed.design.words} always has that many failures, so their count "
            f"shows nothing. Leave out {option('method', 'counts')}, or give T if that ended it"
        )
    if isinstance(observed.design, FixedTime | CurtailedTotal):
        return counts_alone(observed)
    return observed
