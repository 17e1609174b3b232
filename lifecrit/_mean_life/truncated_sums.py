"""S_n, a sum of n exponentials of rate R truncated to [0, 1], at many unrelated points at once.

Its distribution function is Lam's (1994) G_n, and at R = 0 it is the Irwin-Hall law. For few terms
it is a spline. For many, each point gets its own tilt, under which it is typical, and a Fourier
series of some thirty terms: so even the thinnest tail keeps its relative precision.

Reference
---------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Their section 3 gives G_n, from Lam, Y. (1994), Bayesian variable sampling
plans for the exponential distribution with type-I censoring, Ann. Statist. 22, 696-711.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from lookup._base import Array, Complex, Indices, Mask
from lookup._families.type1 import FEW, frequency_count, half_width, truncated_sum

#: The least tilt, in sd. It keeps the pole at 0 from aliasing by more than exp(-35).
_LEAST_TILT = 2.0
#: A term is dropped if its bound is below this share of the sum's, which may be 1,000 times high.
_NEGLIGIBLE = 1e-19
#: Below this rate the closed forms cancel, and the series is good enough to choose a tilt.
_SMALL_RATE = 0.02
#: From a start within 5%, these many of Newton's steps are within an sd for n up to 1e12.
_NEWTON_STEPS = 3


def log_irwin_hall(n: int, u: Array) -> Array:
    """The log density of a sum of n uniform numbers, for 0 < u < n."""
    if n <= FEW:
        whole = np.minimum(u.astype(np.intp), n - 1)
        density = truncated_sum.spline(np.full(len(u), n), whole, (u - whole)[:, None])[:, 0]
        return np.log(np.maximum(density, np.finfo(float).tiny))
    tilted = _at_saddle_point(np.full(len(u), n), u, 0.0)
    return np.asarray(tilted.log_bound + np.log(tilted.waves()[1].real.sum(axis=1)))


def weighted_tails(
    weights: Array, n: Indices, u: Array, R: float, upper: bool
) -> tuple[Array, Array]:
    """`weights` times P(S_n > u) if `upper`, or else P(S_n <= u); and times the density.

    It is their sum that is precise: terms too small to count in it are taken as 0.
    """
    tails, densities = ((u <= 0) == upper).astype(float), np.zeros(len(n))
    inside = (u > 0) & (u < n)
    if (few := inside & (n <= FEW)).any():
        pieces = truncated_sum.whole_pieces(R)
        tails[few], densities[few] = truncated_sum.by_quadrature(n[few], u[few], R, upper, pieces)
    if (many := inside & (n > FEW)).any():
        tails[many], densities[many] = _by_fourier(weights[many], n[many], u[many], R, upper)
    return weights * tails, weights * densities


def _by_fourier(weights: Array, n: Indices, u: Array, R: float, upper: bool) -> tuple[Array, Array]:
    tilted = _at_saddle_point(n, u, R).off_the_pole()
    bounds, is_wanted = np.exp(tilted.log_bound), tilted.is_upper == upper
    bound_on_sum = weights @ np.where(is_wanted, bounds, 1.0)
    counts = weights * bounds > _NEGLIGIBLE * bound_on_sum
    thin, densities = np.zeros(len(n)), np.zeros(len(n))
    if counts.any():
        kept = _Tilted._make(column[counts] for column in tilted)
        tau, waves = kept.waves()
        tilt = (kept.rate - kept.R)[:, None]
        thin[counts] = (waves * np.sign(tilt) / (tilt + 1j * tau)).real.sum(axis=1)
        densities[counts] = waves.real.sum(axis=1)
    return np.where(is_wanted, bounds * thin, 1 - bounds * thin), bounds * densities


class _Tilted(NamedTuple):
    """Each S_n at its u. Against overflow, u above n / 2 is mirrored: n - S_n has the rate -R."""

    n: Indices
    u: Array
    #: The rate before the tilt, and after.
    R: Array
    rate: Array
    mirrored: Mask

    @property
    def is_upper(self) -> Mask:
        """Whether the tilt is towards the upper tail of S_n."""
        return np.asarray((self.rate < self.R) != self.mirrored)

    @property
    def log_bound(self) -> Array:
        """Chernoff's bound on that tail."""
        masses = scipy.special.exprel(-self.rate) / scipy.special.exprel(-self.R)
        return np.asarray(self.n * np.log(masses) + (self.rate - self.R) * self.u)

    def off_the_pole(self) -> "_Tilted":
        tilt = self.rate - self.R
        least = _LEAST_TILT / np.sqrt(self.n * _moments(self.rate)[1])
        return self._replace(rate=self.R + np.copysign(np.maximum(np.abs(tilt), least), tilt))

    def waves(self) -> tuple[Array, Complex]:
        """Frequencies, and the terms at them that sum to the density over the bound."""
        half = half_width(int(self.n.max()), 1.0)  # in sd of one term
        count = frequency_count(int(self.n.min()), 1.0, half)
        n, u, rate = self.n[:, None], self.u[:, None], self.rate[:, None]
        step = math.pi / (half * np.sqrt(_moments(rate)[1]))
        tau = step * (np.arange(count + 1) + 0.5)
        z = rate + 1j * tau
        transform = -np.expm1(-z) / z / scipy.special.exprel(-rate)
        return tau, np.exp(n * np.log(transform) + 1j * tau * u) * (step / math.pi)


def _moments(rate: Array) -> tuple[Array, Array]:
    """The mean and variance of one term."""
    small = np.abs(rate) < _SMALL_RATE
    safe = np.where(small, 1.0, rate)
    odds = 1 / np.expm1(np.minimum(safe, 700))
    mean = np.where(small, 0.5 - rate / 12, 1 / safe - odds)
    return mean, np.where(small, 1 / 12, 1 / safe**2 - odds * (1 + odds))


def _at_saddle_point(n: Indices, u: Array, R: float) -> _Tilted:
    mirrored = 2 * u > n
    u = np.where(mirrored, n - u, u)
    share = u / n
    lean = 1 - 2 * share
    rate = lean * (3 - lean**2) / (share * (1 + lean))  # Cohen's inverse of Langevin's function
    for _ in range(_NEWTON_STEPS):
        mean, variance = _moments(rate)
        rate = rate + (mean - share) / variance
    return _Tilted(n, u, np.where(mirrored, -R, R), rate, mirrored)
