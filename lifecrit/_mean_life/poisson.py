"""Laws at mean 1 for tests whose end depends only on the failures and the total time on test.

On the scale of total time, exponential failures are a Poisson process, whichever units are running.
So the total time to failure r is gamma, and the count in a fixed total time is Poisson.
"""

import math
from abc import abstractmethod

import scipy

from lifecrit._base import first_true
from lookup._families import DiscreteLaw, Law

#: No count goes beyond this: doubles could not tell it from the next.
ENDLESS = 2**53
#: SciPy's gamma quantiles are good to this, relatively.
_GAMMA_ERROR = 1e-12


class Count(DiscreteLaw):
    """A number of failures, which stops at `most`."""

    def __init__(self, most: int) -> None:
        self.most = most

    @abstractmethod
    def _unstopped_tail(self, n: int, upper: bool) -> float: ...

    def tail(self, x: float, upper: bool) -> float:
        if x < 0:
            return 1.0 if upper else 0.0
        if x >= self.most:
            return 0.0 if upper else 1.0
        return self._unstopped_tail(math.floor(x), upper)

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> int:
        def is_reached(n: int) -> bool:
            return self.tail(n, upper) <= q if upper else self.tail(n, upper) >= q

        found = first_true(is_reached, 0, self.most)
        return self.most if found is None else found


class PoissonCount(Count):
    def __init__(self, mean: float, most: int = ENDLESS) -> None:
        super().__init__(most)
        self.mean = mean

    def _unstopped_tail(self, n: int, upper: bool) -> float:
        tail = scipy.special.gammainc if upper else scipy.special.gammaincc
        return float(tail(n + 1, self.mean))


class StoppedCount(Count):
    """The lesser of `count` and `most`."""

    def __init__(self, count: Law, most: int) -> None:
        super().__init__(most)
        self.count = count

    def _unstopped_tail(self, n: int, upper: bool) -> float:
        return self.count.tail(n, upper)


class PoissonLinear(Law):
    """Y - kN, when the test ends at failure `r` or at the total time `total`. One may be endless.

    Up to `total - k r` it is a gamma total, less k r. Above, it has an atom for each count.
    """

    def __init__(self, total: float, r: int, k: float) -> None:
        self.total, self.r, self.k = total, r, k
        self.count = PoissonCount(total, r)

    def _count_at(self, x: float) -> float:
        """The count whose statistic is `x`, made whole if rounding alone has moved it."""
        if self.total == math.inf:
            return math.inf
        n = (self.total - x) / self.k
        slack = 1e-9 + 8 * math.ulp(max(self.total, abs(x))) / self.k
        return round(n) if abs(n - round(n)) <= slack else n

    def _gamma_tail(self, x: float, upper: bool) -> float:
        tail = scipy.special.gammaincc if upper else scipy.special.gammainc
        return float(tail(self.r, min(max(x + self.k * self.r, 0.0), self.total)))

    def p_value(self, x: float, upper: bool) -> float:
        n = self._count_at(x)
        return self._gamma_tail(x, upper) if n >= self.r else self.count.p_value(n, not upper)

    def tail(self, x: float, upper: bool) -> float:
        n = self._count_at(x)
        if n >= self.r:
            return self._gamma_tail(x, upper)
        return self.count.tail(math.ceil(n) - 1, not upper)

    def _gamma_quantile(self, q: float, upper: bool) -> float:
        quantile = scipy.special.gammainccinv if upper else scipy.special.gammaincinv
        return math.inf if self.r == ENDLESS else float(quantile(self.r, q))

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> float:
        if (y := self._gamma_quantile(q, upper)) < self.total:
            return y - self.k * self.r
        return self.total - self.k * self.count.quantile(q, not upper)

    def critical_value(self, alpha: float, upper: bool, guess: float = math.nan) -> float:
        if self._gamma_quantile(alpha, upper) < self.total:
            return self.quantile(alpha, upper)
        # Half way to the next atom, where no rounding can put an outcome on the wrong side.
        n = self.count.critical_value(alpha, not upper) + (0.5 if upper else -0.5)
        return self.total - self.k * n

    def size(self, alpha: float, upper: bool, critical: float) -> float:
        return min(self.p_value(critical, upper), alpha)

    def error(self, q: float, upper: bool, x: float) -> float:
        y = self._gamma_quantile(q, upper)
        return _GAMMA_ERROR * y + math.ulp(x) if y < self.total else 0.0
