"""Kattumannil's (2015) theorems, as he states them.

Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452.
"""

import math
from collections.abc import Callable

from scipy.integrate import quad
from scipy.optimize import brentq

from tablegen._families.spacings.audit import rimrl_cdf

#: Each alternative's cumulative hazard at x, with a parameter that is 0 for the exponential.
_CUMULATIVE_HAZARDS: dict[str, Callable[[float, float], float]] = {
    "weibull": lambda x, step: x ** (1 + step),
    "linear_failure_rate": lambda x, step: x + step * x * x / 2,
    "makeham": lambda x, step: x + step * (math.exp(-x) + x - 1),
}
_HORIZON = 80  # mean lives; the integrands fall at least as exp(-x/2)
_STEP = 1e-5  # a central difference then errs by about 1e-8


def sf(x: float, n: int) -> float:
    """Theorem 2.1: Box's law."""
    return float(1 - rimrl_cdf(x, n))


def critical_value(alpha: float, n: int) -> float:
    return float(brentq(lambda x: sf(x, n) - alpha, 0, 0.5, xtol=1e-13))


def efficacy(against: str) -> float:
    """The slope of Delta*(F) = E[min(X1, X2)]/E[X] - 1/2, by differences, times sqrt(12)."""
    hazard = _CUMULATIVE_HAZARDS[against]

    def least_of(units: int, step: float) -> float:
        return _integral(lambda x: math.exp(-units * hazard(x, step)))

    above, below = (least_of(2, step) / least_of(1, step) for step in (_STEP, -_STEP))
    return math.sqrt(12) * (above - below) / (2 * _STEP)


def logistic_efficiency(rate: float) -> float:
    """Theorem 5.1 where P(C > t) = 2/(1 + exp(rate t)).

    Censoring adds to Var h_1(X) the integral of Var(h_1(X) | X > t) P(X > t) against 1/P(C > t).
    """

    def added(t: float) -> float:
        alive = math.exp(-t)
        return (alive * alive / 12 - alive / 8 + 1 / 16) * alive * rate * math.exp(rate * t) / 2

    return 1 / (1 + 48 * _integral(added))


def _integral(integrand: Callable[[float], float]) -> float:
    return float(quad(integrand, 0, _HORIZON, epsabs=1e-13, epsrel=1e-13, limit=200)[0])
