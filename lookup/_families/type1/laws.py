"""The two continuous tests on the mean under type-I censoring, as laws with root searches.

They take their probabilities from a `Mixture`, so they serve a hybrid test's mixture as well.

Reference
---------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Their (2.6) is the linear statistic, and (3.4) its law.
"""

import math
from abc import abstractmethod

from lookup._base import normal
from lookup._families.continuous import ContinuousLaw
from lookup._families.type1.mixture import Mixture

#: Components narrower than this share of their spacing leave near-gaps in the density, so the
#: search must start inside the right one.
STAIRCASE = 0.3


class _Type1Law(ContinuousLaw):
    def __init__(self, mixture: Mixture) -> None:
        self.mixture = mixture
        self.m, self.R = mixture.m, mixture.R
        self.atom = math.exp(-self.m * self.R)  # no unit fails
        self.failures = mixture.expected_failures

    @abstractmethod
    def statistic(self, n: int, total_time: float) -> float:
        """The statistic after `n` failures."""

    @abstractmethod
    def normal_quantile(self, z: float) -> float:
        """The normal approximation at score `z`."""

    def start(self, q: float, upper: bool, guess: float) -> tuple[float, float]:
        mixture = self.mixture
        n = max(mixture.count.quantile(q, not upper), 1)  # more failures make a smaller statistic
        sd = math.sqrt(n * mixture.variance)
        is_smooth = self.R * sd > STAIRCASE * (1 + self.R * (1 - mixture.mean)) or self.R > 1
        is_cut_short = mixture.most_failures < self.m and n >= mixture.most_failures
        if not is_smooth and not is_cut_short:
            return self._start_on_step(n, sd, q, upper)
        z = normal.score(q, upper)
        return self.normal_quantile(z) if math.isnan(guess) else guess, self.sd

    def _start_on_step(self, n: int, sd: float, q: float, upper: bool) -> tuple[float, float]:
        """Among the outcomes with n failures, whose times add up to a sum with this `sd`."""
        count = self.mixture.count
        beyond = count.tail(n - 1, upper=False) if upper else count.tail(n, upper=True)
        share = min(max((q - beyond) / count.pmf[n - count.first], 1e-3), 1 - 1e-3)
        failure_times = n * self.mixture.mean + sd * normal.score(share, upper)
        total = self.R * (self.m - n + min(max(failure_times, 0.01), n - 0.01))
        x = self.statistic(n, total)
        return x, abs(self.statistic(n, total + self.R * sd) - x)


class LinearTest(_Type1Law):
    """Y - kN: the locally optimal test at k = 1, and otherwise a likelihood ratio test."""

    def __init__(self, mixture: Mixture, k: float = 1.0) -> None:
        super().__init__(mixture)
        self.k, self.atom_at = k, self.m * self.R
        self.low, self.high = -k * mixture.most_failures, self.atom_at - k
        spacing = k + self.R * (1 - mixture.mean)
        self.sd = math.sqrt(
            self.failures * (self.R**2 * mixture.variance + math.exp(-self.R) * spacing**2)
        )

    def evaluate(self, x: float, upper: bool) -> tuple[float, float]:
        return self.mixture.evaluate(x, self.k, upper)[:2]

    def statistic(self, n: int, total_time: float) -> float:
        return total_time - self.k * n

    def normal_quantile(self, z: float) -> float:
        return self.failures * (1 - self.k) + z * self.sd


class RatioTest(_Type1Law):
    """Y / N, Spurrier and Wei's statistic: it is at most c exactly when Y - cN <= 0."""

    def __init__(self, mixture: Mixture) -> None:
        super().__init__(mixture)
        self.low, self.high, self.atom_at = 0.0, self.m * self.R, math.inf
        self.sd = 1 / math.sqrt(self.failures)

    def evaluate(self, x: float, upper: bool) -> tuple[float, float]:
        return self.mixture.evaluate(0.0, x, upper)[::2]

    def statistic(self, n: int, total_time: float) -> float:
        return total_time / n

    def normal_quantile(self, z: float) -> float:
        return math.exp(min(z * self.sd, 50))
