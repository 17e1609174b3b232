"""The law of Y - kN at mean 1: Liang, Huang and Yang's (3.4), for any k > 0.

Given N = n failures, Y = R S_n + (m - n) R. So Y - kN <= x exactly when S_n <= u_n, where
u_n = (x + kn - (m - n) R) / R, and the law is a binomial mixture of Lam's G_n.

Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Their section 3 restates G_n from Lam, Y. (1994), Bayesian variable sampling
plans for the exponential distribution with type-I censoring, Annals of Statistics 22(2), 696-711.
"""

import math
from functools import cached_property

import numpy as np

from lookup._base import Array
from lookup._families.type1 import truncated_sum
from lookup._families.type1.counts import FailureCount
from lookup._families.type1.tilting import mean_and_variance, saddle_point
from lookup._families.type1.truncated_sum import FEW, half_width

#: A longer test censors one unit in 1e26, which changes no probability by as much as 1e-20.
LONGEST = 60.0


class Mixture:
    def __init__(self, m: int, R: float) -> None:
        self.m, self.R = m, min(R, LONGEST)
        #: The mean and variance of one failure time, in units of R.
        self.mean, self.variance = mean_and_variance(self.R)

    @property
    def most_failures(self) -> int:
        return self.m

    @property
    def expected_failures(self) -> float:
        """E N, which is also E Y."""
        return -self.m * math.expm1(-self.R)

    @cached_property
    def count(self) -> FailureCount:
        return FailureCount(self.m, self.R)

    @cached_property
    def whole_pieces(self) -> Array:
        return truncated_sum.whole_pieces(self.R)

    def evaluate(self, x: float, k: float, upper: bool) -> tuple[float, float, float]:
        """P(Y - kN > x) if `upper`, else its complement; and the cdf's slopes in x and in k."""
        m, R = self.m, self.R
        if not -k * m < x < m * R:
            is_certain = x < 0 if upper else not x < 0
            return 1.0 if is_certain else 0.0, 0.0, 0.0
        # Only the tail away from the mean is found to full relative precision.
        is_above_mean = x > -m * math.expm1(-R) * (1 - k)
        anchor = min(max(round((m * R - x) / (k + R * (1 - self.mean))), 1), m)
        # Under heavy censoring u_n is a small difference of large terms, so sum them exactly.
        u = math.fsum([x, *_exact_product(k, anchor), *_exact_product(R, anchor - m)]) / R
        tail, by_x, by_k = self.sum_over_counts(x, k, is_above_mean, anchor, u)
        tail = min(tail, 1.0)
        return tail if is_above_mean == upper else 1 - tail, by_x / R, by_k / R

    def sum_over_counts(
        self, x: float, k: float, upper: bool, anchor: int, u_at_anchor: float
    ) -> tuple[float, float, float]:
        """Over n, weighted by P(N = n): S_n's tail at u_n, its density, and n times that."""
        first, last, s = count_window(x, self.m, self.R, k, upper)
        first, last = max(first, self.count.first), min(last, self.count.last)
        n = np.arange(first, last + 1)
        stride = 1 + k / self.R
        u = u_at_anchor + stride * (n - anchor)
        # Most S_n lie wholly on one side of u_n. The rest are overwritten below.
        tails = np.where(u <= n * self.mean if upper else u > n * self.mean, 1.0, 0.0)
        if first == 0 and last >= 0:
            tails[0] = (
                1.0 if upper else 0.0
            )  # with no failure the statistic is mR, its greatest value
        densities = np.zeros(len(n))
        inside = (u > 0) & (u < n)

        few = np.flatnonzero(inside & (n <= FEW))
        if len(few):
            tails[few], densities[few] = truncated_sum.by_quadrature(
                n[few], u[few], self.R, upper, self.whole_pieces
            )
        if last > FEW:
            mean, variance = mean_and_variance(self.R * (1 - s))
            half = half_width(last, variance)
            many = np.flatnonzero(inside & (n > FEW) & (np.abs(u - n * mean) < half))
            if len(many):
                tails[many], densities[many] = truncated_sum.by_fourier(
                    n[many], u[many], stride, self.R, self.R * s, half
                )
        pmf = self.count.pmf[n - self.count.first]
        return float(pmf @ tails), float(pmf @ densities), float((pmf * n) @ densities)


def count_window(x: float, m: int, R: float, k: float, upper: bool) -> tuple[int, int, float]:
    """The least and greatest N that matter to the tail at x, and the tilt that shows it.

    By Chernoff's bound, counts that are negligible under the tilt are negligible in the tail.
    """
    if m <= FEW:
        return 0, m, 0.0
    s, fails = saddle_point(x, m, R, k, upper)
    reach = 9 * math.sqrt(m * fails * (1 - fails)) + 30  # exp(-40), by Bernstein's inequality
    return max(int(m * fails - reach), 0), min(int(m * fails + reach), m), s


def _exact_product(a: float, count: int) -> tuple[float, float]:
    """Two doubles that sum to a * count exactly, for a count below 2^26 (Veltkamp's split)."""
    spread = a * (2**27 + 1)
    leading = spread - (spread - a)
    return leading * count, (a - leading) * count
