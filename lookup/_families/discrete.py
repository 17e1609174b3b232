"""The rules that every count shares: its p-values and critical values, from its tails."""

import math
from abc import abstractmethod

from lookup._families.law import Law


class DiscreteLaw(Law):
    """A law on the whole numbers. A subclass defines `tail` and `quantile`."""

    note = "The law of the count is exact, and so is the critical value."

    @abstractmethod
    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> int:
        """The least n with P(N <= n) >= q, or if `upper`, with P(N > n) <= q."""

    def p_value(self, x: float, upper: bool) -> float:
        if upper and math.isfinite(x):
            return self.tail(math.ceil(x) - 1, upper=True)
        return self.tail(x, upper)

    def critical_value(self, alpha: float, upper: bool, guess: float = math.nan) -> int:
        n = self.quantile(alpha, upper)
        if upper:
            return n + 1
        return n if self.tail(n, upper=False) <= alpha else n - 1

    def size(self, alpha: float, upper: bool, critical: float) -> float:
        return self.p_value(critical, upper)

    def error(self, q: float, upper: bool, x: float) -> float:
        return 0.0
