"""Where the humps of Y - kN lie, on numbers and arrays alike. A hump is its law given N = n.

Given N = n, the statistic is at most x when S_n <= u = start + n + n slant, where S_n is the sum
of the failure times over R, start = x / R - m and slant = k / R. For Y / N, which k = None stands
for, x is 0 and k is the statistic.
"""

import math

import numpy as np

from lookup._base import Array, Numbers

#: A hump is taken to reach this many of its sd from its mean, and `lean` further on its long side.
REACH = 7.2
#: The lean, in sd of one term, for each unit of that term's skewness.
LEAN = 11.0
#: One term's skewness is at most this times R.
SKEW_PER_RATE = 0.35
#: One term's skewness is also at most the exponential law's.
MOST_SKEW = 2.0
#: A bound on the mass of a hump that lies beyond its reach.
LEFT_OUT = 4e-13
#: Humps narrower than this share of their spacing leave near-gaps, so that a search must start
#: inside the right one.
APART = 0.33
#: Below this rate the closed form of the mean cancels, and its series is good to rounding.
SMALL_RATE = 0.25
#: Rounding moves Y - kN by this share of its terms.
ROUNDING = 2e-15


def mean(R: float) -> float:
    """Of one term. n times it centres the table `many`, so it needs every digit."""
    return _mean_by_series(R) if R < SMALL_RATE else 1 / R - 1 / math.expm1(R)


def means(R: Array) -> Array:
    """`mean` for an array."""
    return np.where(R < SMALL_RATE, _mean_by_series(R), 1 / R - 1 / np.expm1(R))


def _mean_by_series(R: Numbers) -> Numbers:
    square = R * R
    tail = 1 / 30240 - square * (1 / 1209600 - square / 47900160)
    return 0.5 - R * (1 / 12 - square * (1 / 720 - square * tail))


def sd(R: Numbers) -> Numbers:
    """The scale of the table `many`: one term's sd at R = 0, and up to 1.3 times that sd beyond."""
    return (12 + 0.6 * R * R) ** -0.5


def lean(R: float, sd: float) -> float:
    """How much further S_n reaches above its mean than below it."""
    skew = SKEW_PER_RATE * R
    return sd * LEAN * (skew if skew < MOST_SKEW else MOST_SKEW)


def leans(R: Array, sd: Array) -> Array:
    """`lean` for arrays."""
    return sd * LEAN * np.minimum(SKEW_PER_RATE * R, MOST_SKEW)


def bracket(m: Numbers, R: Numbers, k: Numbers) -> tuple[Numbers, Numbers]:
    """The range of the statistic if any unit fails."""
    if k is None:
        return 0.0, m * R
    return -k * m, m * R - k


def start_and_slant(y: Numbers, m: Numbers, R: Numbers, k: Numbers) -> tuple[Numbers, Numbers]:
    """The two terms of u, where the statistic is `y`."""
    if k is None:
        return -m, y / R
    return y / R - m, k / R


def overlap(
    start: Numbers, slant: Numbers, mean: Numbers, sd: Numbers, lean: Numbers
) -> tuple[Numbers, Numbers]:
    """The n between which u is within reach of S_n's mean: two quadratics in sqrt(n)."""
    spacing, reach = 2 * (1 + slant - mean), REACH * sd
    low = ((reach * reach - 2 * spacing * start) ** 0.5 - reach) / spacing
    high = ((reach * reach - 2 * spacing * (start - lean)) ** 0.5 + reach) / spacing
    return low * low, high * high


def in_hump(
    n: Numbers, times: Numbers, m: Numbers, R: Numbers, k: Numbers, mean: Numbers, sd: Numbers
) -> tuple[Numbers, Numbers, Numbers]:
    """The statistic if S_n is `times`, that hump's sd, and whether it stands apart."""
    total, width = R * (m - n + times), R * sd * n**0.5
    if k is None:
        return total / n, width / n, width < APART * (total / n + R * (1 - mean))
    return total - k * n, width, width < APART * (k + R * (1 - mean))


def rounding_error(y: Numbers, m: Numbers, R: Numbers, k: Numbers, n: Numbers) -> Numbers:
    """A bound on what rounding does to the statistic `y`, with about `n` failures."""
    if k is None:
        return ROUNDING * (m * R / n + y)
    return ROUNDING * (m * R + abs(y) + k * n)


def first_guess(z: Numbers, m: Numbers, R: Numbers, k: Numbers, survives: Numbers) -> Numbers:
    """Roughly the statistic's quantile at the score z. A unit `survives` with the chance e^-R."""
    if k is not None:
        return _cornish_fisher(z, m, R, k, survives)
    # One secant step towards the k at which the quantile of Y - kN is 0.
    failures = m * (1 - survives)
    near = (1 + z / (6 * failures**0.5)) ** 6
    near_miss = _cornish_fisher(z, m, R, near, survives)
    far = near + near_miss / failures
    far_miss = _cornish_fisher(z, m, R, far, survives)
    return near + (far - near) * near_miss / (near_miss - far_miss + 1e-300)


def _cornish_fisher(z: Numbers, m: Numbers, R: Numbers, k: Numbers, survives: Numbers) -> Numbers:
    """The quantile of Y - kN, from three moments."""
    # Over one unit: the moments of its share if it fails, by parts, and then of its whole share.
    last = R - k
    first = 1 - survives - k - last * survives
    second = k * k - last * last * survives + 2 * first
    third = -k * k * k - last * last * last * survives + 3 * second
    centre = first + R * survives
    square = second + R * R * survives
    cube = third + R * R * R * survives
    variance = abs(square - centre * centre)
    skew = (cube - centre * (3 * variance + centre * centre)) / variance
    return m * centre + z * (m * variance) ** 0.5 + skew * (z * z - 1) / 6
