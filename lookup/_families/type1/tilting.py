"""Exponential tilting of a type-I censored lifetime.

U is a failure time over the censoring time: on [0, 1], with density proportional to
exp(-rate * U). Tilting by exp(w * U) lowers the rate by w, perhaps to below zero.

These functions use only `math`, so that `tablegen` can compile them as they stand.
"""

import math

#: Below this rate the closed forms cancel, and their series are good to 1e-10.
SMALL_RATE = 0.02
#: Any tilt gives the right answer. One this near the saddle point, in sd, loses no digits.
NEAR_SADDLE = 0.25
#: A tail that needs a stronger tilt underflows whatever the tilt.
STRONGEST = 1e40
#: Far more than doubling up to the strongest tilt, and then bisecting, can take.
MAX_STEPS = 2000


def mean_and_variance(rate: float) -> tuple[float, float]:
    """Of U."""
    size = abs(rate)
    if size < SMALL_RATE:
        return 0.5 - rate / 12 + rate**3 / 720, 1 / 12 - rate**2 / 240
    odds = math.exp(-size) / -math.expm1(-size)
    mean = 1 / size - odds
    variance = 1 / size**2 - odds * (1 + odds)
    return (mean, variance) if rate > 0 else (1 - mean, variance)


def log_mass(rate: float) -> float:
    """The logarithm of the integral of exp(-rate * u) over [0, 1]."""
    size = max(abs(rate), 1e-300)
    return math.log(-math.expm1(-size) / size) + max(-rate, 0.0)


def log_mgf(rate: float, w: float) -> float:
    """log E exp(w * U), with an error in proportion to w: it gets multiplied by up to 1e6."""
    if abs(w) < rate / 2:
        return math.log1p(-math.expm1(w) / math.expm1(rate)) - math.log1p(-w / rate)
    return log_mass(rate - w) - log_mass(rate)


def tilted_unit(s: float, R: float, k: float) -> tuple[float, float, float, float]:
    """One unit's share of Y - kN, tilted by s.

    Gives its chance of failing, its mean, and the variance from when and from whether it fails.
    """
    rate = R * (1 - s)
    log_odds = math.log(R) + log_mass(-rate) - s * k
    lesser_odds = math.exp(-abs(log_odds))
    likelier, rarer = 1 / (1 + lesser_odds), lesser_odds / (1 + lesser_odds)
    fails, survives = (likelier, rarer) if log_odds > 0 else (rarer, likelier)
    mean, variance = mean_and_variance(rate)
    if_failed = R * mean - k
    return (
        fails,
        fails * if_failed + survives * R,
        fails * R * R * variance,
        fails * survives * (R - if_failed) ** 2,
    )


def saddle_point(x: float, m: int, R: float, k: float, upper: bool) -> tuple[float, float]:
    """A tilt s, towards the given tail, that centres Y - kN near x; and a unit's chance to fail."""
    sign = 1.0 if upper else -1.0
    # The tilt stays clear of 0 and 1, where the transforms have removable singularities.
    size = under = 1e-9 / (1 + k + R)
    over = math.inf
    for _ in range(MAX_STEPS):
        if abs(sign * size - 1) < 1e-6:
            size = 1 + 2e-6
        fails, mean, within, between = tilted_unit(sign * size, R, k)
        short = sign * (x - m * mean)
        # The sd is one hump's: past the last hump, the whole law's would stop the tilt too soon.
        if abs(short) <= NEAR_SADDLE * math.sqrt(m * within) or size > STRONGEST:
            break
        under, over = (size, over) if short > 0 else (under, size)
        if over - under <= 1e-5 * under:
            break
        # The mean is S-shaped in s, so a full Newton step can land absurdly far away.
        size += min(short / max(m * (within + between), 1e-300), max(size, 1 / (k + R)))
        if not under < size < over:
            size = (under + over) / 2 if over < math.inf else 2 * under
    return sign * size, fails
