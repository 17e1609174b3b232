"""Pitman efficacy of the RIMRL and NBWUE tests, and the efficiency that censoring costs them.

Both statistics estimate T(F), the integral of B(F(x)) over the mean, where B(t) = (1 - t) d(t) and
`d(t) = |t - p| + p - p^2 - 1/2` (Kim, Park and Yum, (2.5) and (2.7)). Kattumannil's Delta* is the
case p = 1. So one variance, their (2.14), serves both:

    sigma_0^2 = integral of d(F(x))^2 exp(-x) / P(C > x) dx,    x in mean lives.

The variance in Kattumannil (2015), (5), drops a constant from h_1, and is not used.

References
----------
Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data.

Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from numbers import Real
from typing import Any, Protocol

import numpy as np
from scipy.integrate import quad

from lookup._base import Parameter, check_choice
from lookup._families.spacings import CHANGE_POINT

__all__ = ["efficacy", "efficiency", "null_variance"]

_Curve = Callable[[float], float]


class _Distribution(Protocol):
    def sf(self, x: float, /) -> float: ...


_Censoring = float | _Distribution | _Curve

# Each family's cumulative hazard is x + theta g(x) + o(theta) near the exponential. This is g.
_DEPARTURES: dict[str, _Curve] = {
    "weibull": lambda x: x * math.log(x),
    "linear_failure_rate": lambda x: x * x / 2,
    "makeham": lambda x: math.expm1(-x) + x,
}

# Mean lives out to which we integrate: exp(-x) is still a normal double there, so a censoring law
# that the theory allows has not underflowed.
_HORIZON = 640.0
# Doubling panels, so that the quadrature sees a censoring law's features at any scale.
_PANELS = (0.0, *(_HORIZON / 2.0**k for k in range(16, -1, -1)))
# An integral that may be further off than this, relatively, is refused.
_TOLERANCE = 1e-8
# A hazard ratio this near 1 is 1 to within the rounding of the survival function.
_HIGHEST_HAZARD = 1 - 1e-9

_MEAN = Parameter("mean", "the mean life", 0, math.inf, exclusive=True)
_INSTEAD = (
    "The limit theory needs censoring times with a longer tail than the lifetimes' (for "
    "exponential censoring, a censored share below one half). Simulate the test with "
    "tablegen.studies instead, or use lifecrit's default tests, which hold under any "
    "independent censoring."
)


def null_variance(
    test: str, censoring: _Censoring = 0.0, *, p: float | None = None, mean: float = 1.0
) -> float:
    """The limiting variance of sqrt(n) times the statistic, for exponential lifetimes.

    Parameters
    ----------
    test : {"rimrl", "nbwue"}
        The statistic. Under censoring it is the one on the Kaplan-Meier estimate.
    censoring : float, distribution or function
        The expected censored share under exponential censoring, a frozen scipy.stats distribution
        of the censoring times, or their survival function. Any probability below time zero
        withdraws units at the start.
    p : float, optional
        For "nbwue", the share of lifetimes that end before the change point.
    mean : float
        The mean life, in the unit of the censoring times.

    Returns
    -------
    float
        The variance, to 1e-8 relative.

    Raises
    ------
    ValueError
        If it is infinite, as when censoring times have no longer a tail than lifetimes.

    References
    ----------
    Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly
    censored data, (2.14).

    Examples
    --------
    >>> from tablegen import efficiency
    >>> round(1 / efficiency.null_variance("rimrl"), 6)
    12.0
    """
    change = _change_point(test, p)
    survival = _censoring_survival(censoring, mean)
    beyond, doubt = _beyond_horizon(survival)
    within, error = _integrate(
        lambda x: _weight(x, change) ** 2 * math.exp(-x) / survival(x), change
    )
    last_weight = _weight(math.inf, change) ** 2
    variance = within + last_weight * beyond
    if not error + last_weight * doubt <= _TOLERANCE * variance:
        raise ValueError(
            f"the variance cannot be integrated to {_TOLERANCE:g} for this censoring law: it has "
            "too many steps, or its tail is nearly as short as the lifetimes'. Simulate the test "
            "with tablegen.studies instead."
        )
    return variance


def efficiency(
    test: str, censoring: _Censoring, *, p: float | None = None, mean: float = 1.0
) -> float:
    """The censored test's Pitman efficiency relative to the same test on a complete sample.

    Parameters
    ----------
    test, censoring, p, mean
        As for `null_variance`.

    Returns
    -------
    float
        The ratio of the two null variances, which is the efficiency against any alternative.

    References
    ----------
    Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly
    censored data, section 3.

    Examples
    --------
    >>> from tablegen import efficiency
    >>> round(efficiency.efficiency("nbwue", 0.2, p=0.5), 3)
    0.695
    """
    return null_variance(test, p=p) / null_variance(test, censoring, p=p, mean=mean)


def efficacy(
    test: str,
    against: str,
    censoring: _Censoring = 0.0,
    *,
    p: float | None = None,
    mean: float = 1.0,
) -> float:
    """Pitman's asymptotic efficacy: `|dT/dtheta|` at the exponential, over sigma_0.

    Parameters
    ----------
    test : {"rimrl", "nbwue"}
        The statistic.
    against : {"weibull", "linear_failure_rate", "makeham"}
        The alternative, whose theta is the parameter that `tablegen.studies` gives it.
    censoring, p, mean
        As for `null_variance`.

    Returns
    -------
    float
        How many null standard deviations the statistic moves, for each unit of sqrt(n) theta.

    References
    ----------
    Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
    arXiv:1503.08452.

    Examples
    --------
    >>> from tablegen import efficiency
    >>> round(efficiency.efficacy("rimrl", "weibull"), 4)
    1.2006
    """
    check_choice("against", against, tuple(_DEPARTURES))
    change, departure = _change_point(test, p), _DEPARTURES[against]

    def drift(x: float) -> float:
        # T is zero at the exponential, so the change in the mean does not enter.
        survival = math.exp(-x)
        is_before_change = survival > 1 - change
        slope = _weight(x, change) + (survival if is_before_change else -survival)
        return slope * survival * departure(x)

    slope, _ = _integrate(drift, change)
    return abs(slope) / math.sqrt(null_variance(test, censoring, p=p, mean=mean))


def _change_point(test: str, p: float | None) -> float:
    check_choice("test", test, ("rimrl", "nbwue"))
    if test == "rimrl":
        if p is not None:
            raise ValueError("the rimrl test has no parameter p")
        return 1.0
    if not (isinstance(p, Real) and CHANGE_POINT.admits(p)):
        raise ValueError(f"the nbwue test needs p, {CHANGE_POINT.valid_range}; got {p!r}")
    return float(p)


def _weight(x: float, p: float) -> float:
    """d(F(x)) for the unit exponential."""
    return abs(-math.expm1(-x) - p) + p - p * p - 0.5


def _integrate(integrand: _Curve, p: float) -> tuple[float, float]:
    """The integral up to the horizon and its error, split where d has its kink."""
    edges = sorted({*_PANELS, -math.log1p(-p) if p < 1 else 0.0})
    pieces = [
        quad(integrand, low, high, epsabs=1e-14, epsrel=1e-11, limit=1000, full_output=True)[:2]
        for low, high in pairwise(edges)
    ]
    return math.fsum(value for value, _ in pieces), math.fsum(error for _, error in pieces)


def _censoring_survival(censoring: _Censoring, mean: float) -> _Curve:
    """P(C > x) with x in mean lives, checked as far as the horizon."""
    mean = _MEAN.single(1.0 if mean is True else mean)  # release 1.0 took True for 1
    if isinstance(censoring, Real):
        return _exponential_survival(float(censoring))
    function: Any = getattr(censoring, "sf", censoring)

    def survival(x: float) -> float:
        try:
            with np.errstate(all="ignore"):  # far out, a survival function may underflow
                return float(function(x * mean))
        except TypeError as error:
            raise TypeError(
                "censoring must be a censored share, one frozen scipy.stats distribution, or a "
                f"function from a time t to P(C > t); got {censoring!r}"
            ) from error

    with np.errstate(all="ignore"):
        _check_survival(survival, mean)
        _check_far_tail(censoring, mean)
    return survival


def _exponential_survival(share: float) -> _Curve:
    if not 0 <= share <= 1:
        raise ValueError(f"censoring must be a share in [0, 0.5), such as 0.2; got {share!r}")
    if share >= 0.5:
        raise ValueError(f"the variance is infinite at a censored share of {share:g}. {_INSTEAD}")
    return lambda x: math.exp(-x * share / (1 - share))


def _check_survival(survival: _Curve, mean: float) -> None:
    values = np.array([survival(x) for x in _PANELS])
    rounding = 1e-12
    if not (np.all((values >= 0) & (values <= 1 + rounding)) and np.diff(values).max() <= rounding):
        raise ValueError(
            "censoring is not a survival function: P(C > t) must lie in [0, 1] and never rise"
        )
    if values[-1] == 0:
        end = _PANELS[np.argmax(values == 0)] * mean
        raise ValueError(
            f"the variance is infinite: the censoring law's survival function is 0 by time {end:g} "
            f"(if that is only the rounding of 1 - cdf, give the function directly). {_INSTEAD}"
        )


def _check_far_tail(censoring: object, mean: float) -> None:
    """Refuse a scipy.stats law that ends, or outruns the lifetimes, only past the horizon."""
    if not (hasattr(censoring, "support") and hasattr(censoring, "logsf")):
        return
    far = 1e100  # mean lives; an infinite logsf there may be mere underflow, and proves nothing
    if censoring.support()[1] < math.inf or far < -censoring.logsf(far * mean) < math.inf:
        raise ValueError(f"the variance is infinite: the censoring times end too soon. {_INSTEAD}")


def _beyond_horizon(survival: _Curve) -> tuple[float, float]:
    """The integral of exp(-x)/P(C > x) past the horizon at a constant hazard, and its error.

    It matters only when the hazard ratio is near 1. The error is how far the answer moves with the
    hazard of a stretch earlier.
    """
    stretch = _HORIZON / 4
    logs = [math.log(survival(_HORIZON - k * stretch)) for k in (2, 1, 0)]
    earlier, hazard = ((before - after) / stretch for before, after in pairwise(logs))
    if hazard > _HIGHEST_HAZARD:
        raise ValueError(
            f"the variance is infinite: the censoring hazard reaches {hazard:.3g} times the "
            f"lifetimes'. {_INSTEAD}"
        )
    height = math.exp(-_HORIZON - logs[-1])
    beyond = height / (1 - hazard)
    return beyond, abs(beyond - height / (1 - min(earlier, _HIGHEST_HAZARD)))
