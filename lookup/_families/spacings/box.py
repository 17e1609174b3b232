"""Box's (1954) law of T = sum(d_i D_i) / sum(D_i), for i.i.d. exponential spacings D_i.

T > x exactly when Q = sum(c_i D_i) > 0, where c_i = d_i - x, and T's density at x is n - 1
times Q's at 0. Box's partial fractions cancel and forbid ties, so they are not used: `race` is
the Cox-de Boor recurrence, and `inversion` sums the Fourier series of Q's tilted density.

Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452. It takes the law from Box, G. E. P. (1954), Some theorems on quadratic forms
applied in the study of analysis of variance problems, I, Annals of Mathematical Statistics 25,
290-302.
"""

import math

import numpy as np

from lookup._base import Array
from lookup._families.containers import zeros
from lookup._families.continuous import ContinuousLaw
from lookup._families.spacings.weights import LISTED, Weights
from lookup._tables import product

#: Masses and frequencies below exp(-NEGLIGIBLE) of the largest are dropped.
NEGLIGIBLE = 37.0
#: Chernoff's bound on a tail's logarithm, below which the tail underflows.
UNDERFLOW = -700.0
#: Far more than the search for a tilt needs. Any tilt gives the right answer.
_MAX_STEPS = 200


class SpacingLaw(ContinuousLaw):
    def __init__(self, weights: Weights) -> None:
        self.weights = values, counts, n, _ = weights
        self.low, self.high = float(values.min()), float(values.max())
        self.mean = float(counts @ values) / n
        if self.low == self.high:  # all weights tie, so the statistic is a constant
            self.atom_at, self.atom = self.high, 1.0
        self.sd = math.sqrt(float(counts @ (values - self.mean) ** 2) / (n * (n + 1)))

    def evaluate(self, x: float, upper: bool) -> tuple[float, float]:
        # Only the tail away from the mean keeps its full relative precision.
        is_above_mean = x > self.mean
        c = (self.weights.values - x) + self.weights.residuals
        span = self.high - self.low
        tail, density = self.positive_chance(c / (span if is_above_mean else -span))
        tail = min(max(tail, 0.0), 1.0)
        density = (self.weights.n - 1) * density / span
        return (tail, density) if is_above_mean == upper else (1 - tail, density)

    def positive_chance(self, c: Array) -> tuple[float, float]:
        """P(Q > 0), where Q's mean is not positive, and Q's density at 0."""
        if self.weights.n <= LISTED:
            return race(sorted(c[c > 0].tolist()), sorted((-c[c <= 0]).tolist()))
        return inversion(c, self.weights.counts)


def race(gains: list[float], losses: list[float]) -> tuple[float, float]:
    """The chance that sum(gains * D) outlasts sum(losses * D), and their difference's density at 0.

    Spacings forget their age, so of the two terms in progress the gain g outlasts the loss l
    with chance g / (g + l). Every step is a convex combination: nothing cancels.
    """
    if len(losses) == 0:
        return 1.0, 0.0
    if len(gains) == 0:
        return 0.0, 0.0
    chances = zeros(len(losses))  # by how many losses remain, when no gain does
    for gain in gains:
        one_gain_fewer, one_loss_fewer, chance = chances[-1], 1.0, 1.0
        for i, loss in enumerate(losses):
            one_loss_fewer = chance
            chance = chances[i] = (gain * chance + loss * chances[i]) / (gain + loss)
    return chance, (one_loss_fewer - one_gain_fewer) / (gains[-1] + losses[-1])


def inversion(c: Array, counts: Array) -> tuple[float, float]:
    """As `race`, for many weights, in time that does not grow with their number."""
    s = _saddle_point(c, counts)
    log_mgf = -float(counts @ np.log1p(-s * c))
    if log_mgf < UNDERFLOW:
        return 0.0, 0.0
    tilted = c / (1 - s * c)
    sd = math.sqrt(counts @ tilted**2)
    # Q is sub-gamma, so under the tilt it stays within this of zero.
    half = sd * (1 + math.sqrt(2 * NEGLIGIBLE)) + NEGLIGIBLE * float(np.abs(tilted).max())
    top = math.sqrt(2 * NEGLIGIBLE) / sd
    while counts @ np.log1p((top * tilted) ** 2) < 2 * NEGLIGIBLE:
        top *= 1.25
    j = np.arange(1, int(top * half / math.pi) + 2)
    tau = j * (math.pi / half)
    angles = np.outer(tau, tilted)
    log_sizes = product(np.log1p(angles**2), counts)
    phi = np.exp(-0.5 * log_sizes + 1j * product(np.arctan(angles), counts))
    signs = np.where(j % 2 == 0, 1.0, -1.0)
    waves = (phi * (1 - math.exp(-s * half) * signs) / (s + 1j * tau)).real.sum()
    untilt = math.exp(log_mgf) / (2 * half)
    return untilt * (2 * waves - math.expm1(-s * half) / s), untilt * (1 + 2 * phi.real.sum())


def _saddle_point(c: Array, counts: Array) -> float:
    """A positive tilt under which Q's mean is within a quarter of its sd of zero."""
    s = under = 1e-9
    over = 1 / float(c.max())
    for _ in range(_MAX_STEPS):
        tilted = c / (1 - s * c)
        mean, variance = float(counts @ tilted), float(counts @ tilted**2)
        if 16 * mean**2 <= variance:
            break
        under, over = (s, over) if mean < 0 else (under, s)
        s -= mean / variance
        if not under < s < over:
            s = (under + over) / 2
    return s
