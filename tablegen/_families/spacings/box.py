"""Box's (1954) spacing distribution, compiled, for any weights.

lookup's spacings/box.py derives the two methods. A user's weights may be a million, all
different and with outliers, so here the method is chosen by cost, and small weights enter the
transform through their power sums.
"""

import math

import numpy as np

from lookup._base import Array
from lookup._families.spacings import LISTED, NEGLIGIBLE, UNDERFLOW, SpacingLaw
from tablegen._compiling.decorator import compiled

METHOD = (
    "Root search on Box's spacing distribution: the Cox-de Boor recurrence up to 80 spacings, "
    "and a tilted Fourier series above."
)

#: Below this size of tau * c, TERMS terms of the series for log(1 - i tau c) reach 1e-18.
SMALL_ANGLE = 0.6
TERMS = 72
#: One weight at one frequency costs about this many steps of the race.
RACE_STEPS_PER_ANGLE = 8
#: The most steps of the race, or their like, in one evaluation: about ten seconds.
MAX_STEPS = 4e9


class CompiledSpacingLaw(SpacingLaw):
    """For `Weights` whose counts may be a quadrature rule, once there are over LISTED of them."""

    def positive_chance(self, c: Array) -> tuple[float, float]:
        if self.weights.n <= LISTED:
            return self._race(c)
        tail, density = _inversion(c, self.weights.counts, math.inf)
        return tail, density

    def _race(self, c: Array) -> tuple[float, float]:
        listed = np.sort(np.repeat(c, self.weights.counts.astype(int)))
        tail, density = _race(listed[listed > 0], -listed[listed <= 0][::-1])
        return tail, density


class UserSpacingLaw(CompiledSpacingLaw):
    """For `Weights` whose counts are whole: the multiplicities of ties."""

    def positive_chance(self, c: Array) -> tuple[float, float]:
        gains = float(self.weights.counts[c > 0].sum())
        race_steps = gains * (self.weights.n - gains)
        if self.weights.n > LISTED:
            budget = min(race_steps, MAX_STEPS) / RACE_STEPS_PER_ANGLE
            tail, density = _inversion(c, self.weights.counts, budget)
            if not math.isnan(tail):
                return tail, density
        if race_steps > MAX_STEPS:
            raise ValueError(
                "these weights are too many and too uneven: a few of them dwarf the rest, and "
                f"one exact probability would take {race_steps:.1e} steps. Simulate the statistic."
            )
        return self._race(c)


@compiled()
def _race(gains: Array, losses: Array) -> tuple[float, float]:
    """The Cox-de Boor recurrence: `lookup._families.spacings.box.race`."""
    if len(gains) == 0 or len(losses) == 0:
        return (1.0 if len(gains) else 0.0), 0.0
    chances = np.zeros(len(losses) + 1)
    chances[0] = 1.0
    one_gain_fewer = 0.0
    for gain in gains:
        one_gain_fewer = chances[-1]
        for i in range(len(losses)):
            # The division does not wait on the last step's result, so the loop pipelines.
            share = 1 / (gain + losses[i])
            chances[i + 1] = gain * share * chances[i] + losses[i] * share * chances[i + 1]
    return chances[-1], (chances[-2] - one_gain_fewer) / (gains[-1] + losses[-1])


@compiled()
def _inversion(c: Array, counts: Array, budget: float) -> tuple[float, float]:
    """`lookup._families.spacings.box.inversion`, or NaN if it would take over `budget` angles."""
    tilted = np.empty(len(c))
    s, sd = _tilt(c, counts, tilted)
    log_mgf = largest = 0.0
    for i in range(len(c)):
        log_mgf -= counts[i] * math.log1p(-s * c[i])
        largest = max(largest, abs(tilted[i]))
    if log_mgf < UNDERFLOW:
        return 0.0, 0.0
    half = sd * (1 + math.sqrt(2 * NEGLIGIBLE)) + NEGLIGIBLE * largest
    top = _top_frequency(tilted, counts, sd)
    angles, multiplicities, power_sums = _split(tilted, counts, top)
    if top * half / math.pi * (len(angles) + TERMS) > budget:
        return math.nan, math.nan

    series = power_sums / np.maximum(np.arange(TERMS + 1), 1)
    waves = density = 0.0
    for j in range(1, int(top * half / math.pi) + 2):
        tau = j * math.pi / half
        log_phi = 0j
        for k in range(TERMS, 0, -1):
            log_phi = (log_phi + series[k]) * (1j * tau / top)
        for i in range(len(angles)):
            angle = angles[i] * tau / top
            log_phi += multiplicities[i] * complex(-0.5 * math.log1p(angle**2), math.atan(angle))
        phi = np.exp(log_phi)
        density += phi.real
        waves += (phi * (1 - math.exp(-s * half) * (1 - 2 * (j % 2))) / complex(s, tau)).real
    untilt = math.exp(log_mgf) / (2 * half)
    return untilt * (2 * waves - math.expm1(-s * half) / s), untilt * (1 + 2 * density)


@compiled()
def _tilt(c: Array, counts: Array, tilted: Array) -> tuple[float, float]:
    """A tilt near the saddle point and Q's sd under it. Fills `tilted` with the weights then."""
    s = under = 1e-9
    over = 1 / c.max()
    while True:
        mean = variance = 0.0
        for i in range(len(c)):
            tilted[i] = c[i] / (1 - s * c[i])
            mean += counts[i] * tilted[i]
            variance += counts[i] * tilted[i] ** 2
        under, over = (s, over) if mean < 0 else (under, s)
        if 16 * mean**2 <= variance or over - under <= 1e-15 * under:
            return s, math.sqrt(variance)
        newton = s - mean / variance
        s = newton if under < newton < over else (under + over) / 2


@compiled()
def _top_frequency(tilted: Array, counts: Array, sd: float) -> float:
    """Where the characteristic function has become negligible, if it ever does."""
    top = math.sqrt(2 * NEGLIGIBLE) / sd
    while top * sd < 1e12:
        decay = 0.0
        for i in range(len(tilted)):
            decay += counts[i] * math.log1p((top * tilted[i]) ** 2)
        if decay >= 2 * NEGLIGIBLE:
            break
        top *= max(1.1, math.sqrt(2 * NEGLIGIBLE / decay))
    return top


@compiled()
def _split(tilted: Array, counts: Array, top: float) -> tuple[Array, Array, Array]:
    """At the top frequency: the large angles with their counts, and the small ones' power sums."""
    angles, multiplicities = np.empty(len(tilted)), np.empty(len(tilted))
    power_sums, lost = np.zeros(TERMS + 1), 0.0
    large = 0
    for i in range(len(tilted)):
        angle = top * tilted[i]
        if abs(angle) > SMALL_ANGLE:
            angles[large], multiplicities[large] = angle, counts[i]
            large += 1
            continue
        # Sorted weights make the first power's sum swell and then cancel: Kahan's summation.
        term = counts[i] * angle
        total = power_sums[1] + (term - lost)
        lost, power_sums[1] = (total - power_sums[1]) - (term - lost), total
        for k in range(2, TERMS + 1):
            term *= angle
            if abs(term) < 1e-25:  # too small to count, even a million times over
                break
            power_sums[k] += term
    return angles[:large], multiplicities[:large], power_sums
