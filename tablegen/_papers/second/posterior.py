"""Fernández's sums F_r and G_r. With his example's r = 3 they cancel little, and doubles serve.

Fernández, A. J. Estimation and hypothesis testing for exponential lifetime models with double
censoring and prior information.
"""

import math
from collections.abc import Sequence

from scipy.optimize import brentq
from scipy.special import gammainc


class Sums:
    def __init__(self, observed: Sequence[float], n: int, r: int, a: float, b: float) -> None:
        self.r, self.first, m = r, min(observed), len(observed)
        self.u = a + sum(observed) + (n - r + 1 - m) * max(observed)
        self.v = b + m

    def _share(self, u: float, v: float, c: float | None = None) -> float:
        """F_r[u, v], or with c, G_r[u, v; c], over the posterior's own F_r."""
        return self._sum(u, v, c) / self._sum(self.u, self.v, None)

    def _sum(self, u: float, v: float, c: float | None) -> float:
        return math.fsum(
            (-1) ** j
            * math.comb(self.r - 1, j)
            * (1 + j * self.first / u) ** -v
            * (1 if c is None else gammainc(v, (u + j * self.first) / c))
            for j in range(self.r)
        )

    def sf(self, c: float) -> float:
        """(6)."""
        return self._share(self.u, self.v, c)

    def mean_life(self, beyond: float | None = None) -> float:
        """(7), or the part of it that section 4 calls J."""
        return self._share(self.u, self.v - 1, beyond) * self.u / (self.v - 1)

    def hazard(self) -> float:
        """(8), with b + m + 1 where it has b + m - 1."""
        return self._share(self.u, self.v + 1) * self.v / self.u

    def reliability(self, t: float) -> float:
        """(9)."""
        return float(self._share(self.u + t, self.v) * (1 + t / self.u) ** -self.v)

    def mode(self, a_shift: float = 0, b_shift: float = 0) -> float:
        """The root of section 3's modal equation, with the prior's a and b moved."""
        u, v = self.u + a_shift, self.v + b_shift

        def modal(mu: float) -> float:
            return (v + 1) * mu - u + (self.r - 1) * self.first / math.expm1(self.first / mu)

        return float(brentq(modal, u / (v + self.r), u / (v + 1), xtol=1e-12))
