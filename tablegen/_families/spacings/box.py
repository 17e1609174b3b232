"""Box's spacing distribution, compiled, for any weights.

lookup's spacings/box.py derives the two methods: the Cox-de Boor recurrence (`race`), and a tilted
Fourier series (`inversion`). T > x exactly when Q = sum(c_i D_i) > 0, where c_i = d_i - x.

References
----------
Box, G. E. P. (1954). Some theorems on quadratic forms applied in the study of analysis of variance
problems, I. Annals of Mathematical Statistics 25, 290-302. As cited by Kattumannil, S. K. (2015),
An exact test for renewal increasing mean residual life, arXiv:1503.08452.
"""

import math

import numpy as np

from lookup._base import Array, Complex
from lookup._families.spacings import LISTED, NEGLIGIBLE, UNDERFLOW, SpacingLaw
from tablegen._compiling import vector_math
from tablegen._compiling.decorator import compiled
from tablegen._families.inner import inner, inner_summing

#: Up to this many weights, multiplying their transforms is faster than adding their logarithms.
MULTIPLIED = 4000
#: Below this size of tau * c, log(1 - i tau c) is taken from its series.
SMALL_ANGLE = 0.6
#: So many terms of that series reach 1e-18.
TERMS = 72
#: One weight at one frequency costs about this many steps of the race.
RACE_STEPS_PER_ANGLE = 8
#: The most steps of the race, or their like, in one evaluation: about ten seconds.
MAX_STEPS = 4e9


class UserSpacingLaw(SpacingLaw):
    """For increasing `Weights` whose counts are whole: the multiplicities of ties.

    They may be a million, all different and with outliers, so the method is chosen by its cost.
    """

    def positive_chance(self, c: Array) -> tuple[float, float]:
        gains = float(self.weights.counts[c > 0].sum())
        race_steps = gains * (self.weights.n - gains)
        if self.weights.n > LISTED:
            budget = min(race_steps, MAX_STEPS) / RACE_STEPS_PER_ANGLE
            tail, density = inversion(c, self.weights.counts, budget)
            if not math.isnan(tail):
                return tail, density
        if race_steps > MAX_STEPS:
            raise ValueError(
                "these weights are too many and too uneven: a few of them dwarf the rest, and "
                f"one exact probability would take {race_steps:.1e} steps. Simulate the statistic."
            )
        return race(np.sort(np.repeat(c, self.weights.counts.astype(int))))


@compiled(error_model="numpy", fastmath={"contract"})
def race(c: Array) -> tuple[float, float]:
    """P(Q > 0) and Q's density at 0, for increasing c, as `lookup._families.spacings.box.race`."""
    losses = 0
    while losses < len(c) and c[losses] <= 0:
        losses += 1
    if losses == 0 or losses == len(c):
        return (1.0 if losses == 0 else 0.0), 0.0
    chances = np.zeros(losses + 1)
    chances[0] = 1.0
    one_gain_fewer = 0.0
    for gain in c[losses:]:
        one_gain_fewer, chance = chances[losses], 1.0
        for i in range(1, losses + 1):
            # The division does not wait on the last step's result, so the loop pipelines.
            loss = -c[losses - i]
            share = 1 / (gain + loss)
            chance = chances[i] = loss * share * chances[i] + gain * share * chance
    return chances[losses], (chances[losses - 1] - one_gain_fewer) / (c[-1] - c[0])


@compiled(error_model="numpy")
def inversion(c: Array, counts: Array, budget: float) -> tuple[float, float]:
    """As `race`, for many weights; or NaN, if that would take over `budget` angles."""
    tilted = np.empty(len(c))
    s, sd = _saddle_point(c, counts, tilted)
    log_mgf, largest, is_listed = _survey(c, counts, s, tilted)
    if log_mgf < UNDERFLOW:
        return 0.0, 0.0
    # Q is sub-gamma, so under the tilt it stays within this of zero.
    half = sd * (1 + math.sqrt(2 * NEGLIGIBLE)) + NEGLIGIBLE * largest
    spacing = math.pi / half
    frequencies = _top_frequency(tilted, counts, sd) / spacing + 1
    if is_listed and len(c) <= MULTIPLIED and frequencies * len(c) <= budget:
        transform = _by_products(tilted, spacing, int(frequencies))
    else:
        transform = _by_logarithms(tilted, counts, spacing, frequencies, budget)
    if len(transform) == 0:
        return math.nan, math.nan

    waves = density = 0.0
    at_end = -math.exp(-s * half)  # exp(-(s + i tau) half), whose sign alternates
    for j, phi in enumerate(transform):
        tau = (j + 1) * spacing
        density += phi.real
        waves += (1 - at_end) * (phi.real * s + phi.imag * tau) / (s * s + tau * tau)
        at_end = -at_end
    untilt = math.exp(log_mgf) / (2 * half)
    return untilt * (2 * waves - math.expm1(-s * half) / s), untilt * (1 + 2 * density)


@inner_summing
def _saddle_point(c: Array, counts: Array, tilted: Array) -> tuple[float, float]:
    """A tilt near the saddle point and Q's sd under it. Fills `tilted` with the weights then."""
    highest = 0.0
    for i in range(len(c)):
        highest = vector_math.larger(highest, c[i])
    s = under = 1e-9
    over = 1 / highest
    while True:
        mean = variance = 0.0
        for i in range(len(c)):
            tilted[i] = weight = c[i] / (1 - s * c[i])
            mean += counts[i] * weight
            variance += counts[i] * weight * weight
        under, over = (s, over) if mean < 0 else (under, s)
        if 16 * mean * mean <= variance or over - under <= 1e-15 * under:
            return s, math.sqrt(variance)
        newton = s - mean / variance
        s = newton if under < newton < over else (under + over) / 2


@inner_summing
def _survey(c: Array, counts: Array, s: float, tilted: Array) -> tuple[float, float, bool]:
    """log E exp(s Q), the largest tilted weight in size, and whether every count is 1."""
    log_mgf = largest = repeats = 0.0
    for i in range(len(c)):
        log_mgf -= counts[i] * vector_math.log1p(-s * c[i])
        largest = vector_math.larger(largest, abs(tilted[i]))
        repeats += abs(counts[i] - 1)
    return log_mgf, largest, repeats == 0


@inner_summing
def _top_frequency(tilted: Array, counts: Array, sd: float) -> float:
    """Where the characteristic function has become negligible, if it ever does."""
    top = 1.1 * math.sqrt(2 * NEGLIGIBLE) / sd  # a little past where a normal law's would
    while top * sd < 1e12:
        decay = 0.0
        for i in range(len(tilted)):
            angle = top * tilted[i]
            decay += counts[i] * vector_math.log(1 + angle * angle)
        if decay >= 2 * NEGLIGIBLE:
            break
        top *= max(1.1, math.sqrt(2 * NEGLIGIBLE / decay))
    return top


@inner_summing
def _by_products(tilted: Array, spacing: float, frequencies: int) -> Complex:
    """1 / prod(1 - i tau c), at the multiples tau of `spacing`."""
    count = -(-frequencies // 8) * 8  # whole vectors cost less than a remainder
    taus, real, imaginary = np.empty(count), np.empty(count), np.empty(count)
    for j in range(count):
        taus[j], real[j], imaginary[j] = (j + 1) * spacing, 1.0, 0.0
    for i in range(0, len(tilted), 2):  # by pairs, which halves the passes through memory
        first, second = tilted[i], tilted[i + 1] if i + 1 < len(tilted) else 0.0
        for j in range(count):
            tau = taus[j]
            x, y = real[j] + tau * first * imaginary[j], imaginary[j] - tau * first * real[j]
            real[j], imaginary[j] = x + tau * second * y, y - tau * second * x
    transform = np.empty(frequencies, np.complex128)
    for j in range(frequencies):
        scale = 1 / (real[j] * real[j] + imaginary[j] * imaginary[j])
        transform[j] = complex(real[j] * scale, -imaginary[j] * scale)
    return transform


@inner
def _by_logarithms(
    tilted: Array, counts: Array, spacing: float, frequencies: float, budget: float
) -> Complex:
    """As `_by_products`, for any counts; or nothing, if that would take over `budget` angles.

    Small weights enter through their power sums, so a million of them cost little at a frequency.
    """
    top = frequencies * spacing
    angles, multiplicities, power_sums = _split(tilted, counts, top)
    is_affordable = frequencies * (len(angles) + TERMS) <= budget
    transform = np.empty(int(frequencies) if is_affordable else 0, np.complex128)
    for k in range(1, TERMS + 1):
        power_sums[k] /= k
    for j in range(len(transform)):
        share, log_phi = (j + 1) / frequencies, 0j  # of the top frequency
        for k in range(TERMS, 0, -1):
            log_phi = (log_phi + power_sums[k]) * complex(0.0, share)
        for i in range(len(angles)):
            angle = angles[i] * share
            log_phi += multiplicities[i] * complex(-math.log1p(angle * angle) / 2, math.atan(angle))
        size = math.exp(log_phi.real)
        transform[j] = complex(size * math.cos(log_phi.imag), size * math.sin(log_phi.imag))
    return transform


@inner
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
