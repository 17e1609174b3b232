"""One posterior seen three ways: as mean life, hazard and reliability."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lifecrit._bayes.law import LogHazardLaw, in_units_of, peak_of
from lifecrit._bayes.summaries import Quantity
from lifecrit._printing import exact
from lookup._base import Array

# The d that stands in for a hazard of 0, where a density has a finite limit.
NEAR_ZERO_HAZARD = -200.0


def _limit(order: float, finite_value: float) -> float:
    """The limit at 0 of a density that goes as x^order."""
    return 0.0 if order > 0 else math.inf if order < 0 else finite_value


def log_ratio(x: ArrayLike, y: ArrayLike) -> Array:
    """log(x/y) to full precision, even if the quotient would overflow."""
    with np.errstate(all="ignore"):
        close = np.log(np.divide(x, y))
        return np.where(np.abs(close) < 700, close, np.log(x) - np.log(y))


def _scaled(scale: float, exponent: Array) -> Array:
    """scale * exp(exponent), in halves so that only the result can overflow."""
    half = np.exp(exponent / 2)
    return scale * half * half


class MeanLife(Quantity):
    _name = "mean life"
    _rises = -1

    def _from_d(self, d: Array) -> Array:
        return _scaled(self._scale, -d)

    def _to_d(self, x: Array) -> Array:
        return log_ratio(self._scale, x)

    def _log_stretch(self, d: Array) -> Array:
        return math.log(self._scale) - d

    def _end_densities(self) -> tuple[float, float]:
        return 0.0, 0.0

    def _tilted(self, power: int, moment: str) -> tuple[LogHazardLaw, float, float]:
        if self._law.order <= power:
            raise ValueError(
                f"the posterior {moment} of the mean life does not exist: it needs "
                f"b + s > {power}, where s counts all failures, and b + s = {self._law.order:g}; "
                "use the median and a credible interval"
            )
        return self._law.tilt(-power)

    def _mean(self) -> float:
        return self._scale * math.exp(self._tilted(1, "mean")[2])

    def _std(self) -> float:
        # E[(mu - mean)^2] = E[mu^2 (1 - mean/mu)^2]: no cancellation, and bounded in the long tail.
        law, shift, log_square = self._tilted(2, "variance")
        log_mean = self._tilted(1, "mean")[2]
        spread = law.expect(lambda d: np.expm1(log_mean + shift + d) ** 2)
        return self._scale * math.sqrt(math.exp(log_square) * spread)

    def _mode(self) -> float:
        law = self._law
        return self._exposure / peak_of(law.shape + 1, law.hidden)

    def _log_beyond(self, bound: float, side: int) -> float:
        """The log probability of a mean life beyond `bound`, above it for side = +1."""
        return self._law.log_tail(float(self._d(bound)), -side)

    def _log_between(self, low: float, high: float) -> float:
        return self._law.log_between(float(self._d(high)), float(self._d(low)))

    def _excess(self, bound: float, side: int) -> float:
        """The mean life's expected distance from `bound`, given that it lies on this side."""
        start = float(self._d(bound))
        # Above the bound the distance is unbounded, but its share of the mean life is not.
        law, shift, _ = self._tilted(1, "mean") if side > 0 else (self._law, 0.0, 0.0)
        nodes, log_weights = law.rule(start - shift, -side)
        gaps, weights = np.abs(nodes + shift - start), np.exp(log_weights - log_weights.max())
        share = float(-np.expm1(-gaps) @ weights)
        if side < 0:
            return bound * share / float(weights.sum())
        return share * math.exp(math.log(bound) - scipy.special.logsumexp(-gaps, b=weights))


class Hazard(Quantity):
    _name = "hazard"
    _rises = 1

    def _from_d(self, d: Array) -> Array:
        return _scaled(1 / self._scale, d)

    def _to_d(self, x: Array) -> Array:
        return log_ratio(x, 1 / self._scale)

    def _log_stretch(self, d: Array) -> Array:
        return d - math.log(self._scale)

    def _end_densities(self) -> tuple[float, float]:
        if self._law.order != 1:
            return _limit(self._law.order - 1, math.nan), 0.0
        return math.exp(self._log_pdf(np.array(NEAR_ZERO_HAZARD))), 0.0

    def _mean(self) -> float:
        return math.exp(self._law.tilt(1)[2]) / self._scale

    def _std(self) -> float:
        log_mean = self._law.tilt(1)[2]
        return self.mean() * math.sqrt(self._law.expect(lambda d: np.expm1(d - log_mean) ** 2))

    def _mode(self) -> float:
        law = self._law
        if law.order <= 1:
            return 0.0
        return peak_of(law.shape - 1, law.hidden) / self._exposure


class Reliability(Quantity):
    _rises = -1
    _top = 1.0

    def __init__(self, law: LogHazardLaw, exposure: float, t: float) -> None:
        super().__init__(law, exposure)
        self._name = f"reliability at {exact(t)}"
        self._rate = t / exposure  # the reliability is exp(-rate z)
        self._at_peak = self._rate * law.peak
        if not 0 < 2 * self._at_peak < math.inf:
            raise ValueError(f"t = {t:g} is out of all proportion to the times observed")

    def _from_d(self, d: Array) -> Array:
        return np.exp(-_scaled(self._at_peak, d))

    def _to_d(self, x: Array) -> Array:
        return log_ratio(np.abs(np.log(x)), self._at_peak)

    def _log_stretch(self, d: Array) -> Array:
        return math.log(self._at_peak) + d - _scaled(self._at_peak, d)

    def _end_densities(self) -> tuple[float, float]:
        law = self._law
        at_one = self._log_pdf(np.array(NEAR_ZERO_HAZARD)) if law.order == 1 else 0.0
        # With t = a + xi the exponentials cancel. What is left at 0 is z^(shape - 1), times the
        # hidden failures' factor, which by then is 1, or is a power of z if x_r = 0.
        power = law.far_order - 1
        at_zero = 1.0
        if self._rate == 1 and power == 0 and law.far_order < law.order:
            log_factor = sum(
                failures * math.log(-math.expm1(-rho * law.peak))
                for failures, rho in law.hidden
                if rho
            )
            at_zero = math.exp(self._log_pdf(np.array(0.0)) - log_factor)
        return _limit(1 - self._rate or -power, at_zero), _limit(law.order - 1, math.exp(at_one))

    def _mean(self) -> float:
        return min(math.exp(self._law.tilt(rate=self._rate)[2]), 1.0)

    def _std(self) -> float:
        return math.sqrt(self._var())

    def _var(self) -> float:
        first, second = (self._law.tilt(rate=power * self._rate)[2] for power in (1, 2))
        if self._rate > 1 or second - 2 * first > math.log(2):
            return math.exp(second) * -math.expm1(2 * first - second)
        # The two moments would cancel, so take deviations from a central value.
        centre = self._at_peak if self._at_peak < 1 else -first

        def deviation(d: Array) -> Array:
            return np.expm1(centre - self._at_peak * np.exp(d))

        offset = self._law.expect(deviation)
        return math.exp(-2 * centre) * self._law.expect(lambda d: (deviation(d) - offset) ** 2)

    def _mode(self) -> float:
        law, slack = self._law, 1 - self._rate
        if slack > 0:
            if law.order <= 1:
                return 1.0
            return math.exp(
                -self._rate * peak_of(law.shape - 1, in_units_of(slack, law.hidden)) / slack
            )
        if law.far_order < 1:
            raise ValueError(
                "with b + m < 1 and t >= a + total time, the reliability's density can have two "
                "peaks, so it has no mode or HPD interval: use the median and interval()"
            )
        return 0.0
