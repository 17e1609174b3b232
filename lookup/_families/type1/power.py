"""Power of the tests on the mean: Liang, Huang and Yang (2008), section 4, with theta0 = 1.

At mean theta, time runs 1 / theta as fast: x, k and R are all divided by theta.

Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring.
"""

import math
from collections.abc import Mapping

import numpy as np

from lookup._base import LOWER, UPPER, Array, Numbers
from lookup._families.type1.counts import FailureCount, SummedCounts
from lookup._families.type1.hump_batches import batches
from lookup._families.type1.hump_table import Humps, humps_in
from lookup._families.type1.humps import chance_above
from lookup._families.type1.mixture import LONGEST, Mixture
from lookup._families.type1.shortcuts import TAIL_TOLERANCE, MixedLaw
from lookup._tables import Interpolant

Parts = Mapping[str, Interpolant]

#: With fewer rows than this, setting up a batch costs more than it saves.
FEW_ROWS = 16
#: A critical value of Y - kN is good enough for its power if its error is under this times k.
_MAX_ERROR = 1e-9


def linear(parts: Parts, theta: Array, critical: Array, upper: bool, m: Array, R: Array) -> Array:
    """The chance that Y - N is past `critical`."""
    return _chances(humps_in(parts), critical / theta, 1 / theta, upper, m, R / theta)


def ratio(parts: Parts, theta: Array, critical: Array, upper: bool, m: Array, R: Array) -> Array:
    """The chance that Y / N is past `critical`, which is NaN if the test never rejects."""
    power, rows = np.zeros(len(m)), critical > 0
    k, rate = (critical / theta)[rows], (R / theta)[rows]
    power[rows] = _chances(humps_in(parts), np.zeros(len(k)), k, upper, m[rows], rate)
    return power


def count(parts: Parts, theta: Array, critical: Array, upper: bool, m: Array, R: Array) -> Array:
    """The chance that N is at or past `critical`."""
    rate = np.minimum(R / theta, LONGEST)
    power = SummedCounts().tails(critical, upper, [m, rate], inclusive=True)
    for i in np.flatnonzero(np.isnan(power)):
        power[i] = FailureCount(int(m[i]), float(rate[i])).p_value(float(critical[i]), upper)
    return power


def likelihood_ratio_slope(theta: float) -> float:
    """The k for which Y - kN orders samples as the likelihood ratio of theta to 1 does: (2.7)."""
    return theta * math.log(theta) / (theta - 1) if theta != 1 else 1.0


def envelope(theta: float, alpha: float, m: int, R: float, humps: Humps | None = None) -> float:
    """The power of the Neyman-Pearson test, which randomises if `alpha` falls in the atom."""
    k, upper = likelihood_ratio_slope(theta), theta > 1
    critical = MixedLaw(humps, m, R, k).quantile(alpha, upper)
    if critical != m * min(R, LONGEST):
        return _chance(humps, critical / theta, k / theta, upper, m, R / theta)
    atom_odds = math.exp(m * R * (1 - 1 / theta))
    return alpha * atom_odds if upper else 1 - (1 - alpha) * atom_odds


def envelopes(parts: Parts, theta: Array, alpha: Array, m: Array, R: Array) -> Array:
    """`envelope` for flat arrays."""
    humps, upper, power = humps_in(parts), theta > 1, np.full(len(m), np.nan)
    k = np.where(theta == 1, 1.0, theta * np.log(theta) / (theta - 1))
    in_batches = batches(humps, m, R, k) if humps and len(m) >= FEW_ROWS else ()
    for rows, designs in in_batches:
        critical, error = designs.solve(np.where(upper, alpha, 1 - alpha)[rows])
        for side in (LOWER, UPPER):
            is_mine = (upper[rows] == side) & (error < _MAX_ERROR * k[rows])
            mine = rows[is_mine]
            x, slope, rate = (each / theta[mine] for each in (critical[is_mine], k[mine], R[mine]))
            power[mine] = _chances(humps, x, slope, side, m[mine], rate)
    atom, atom_odds = np.exp(-m * R), np.exp(m * R * (1 - 1 / theta))
    power = np.where(upper & (alpha < atom), alpha * atom_odds, power)
    power = np.where(~upper & (alpha > 1 - atom), 1 - (1 - alpha) * atom_odds, power)
    for i in np.flatnonzero(np.isnan(power)):
        power[i] = envelope(float(theta[i]), float(alpha[i]), int(m[i]), float(R[i]), humps)
    return power


def _chance(humps: Humps | None, x: float, k: float, upper: bool, m: int, R: float) -> float:
    """P(Y - kN > x) if `upper`, else its complement. A small one is left to the law."""
    if humps and humps.least_R <= R <= humps.most_R:
        above = chance_above(humps, m, R, k, x)
        if (p := above if upper else 1 - above) >= humps.error / TAIL_TOLERANCE:
            return p
    return Mixture(m, R).evaluate(x, k, upper)[0]


def _chances(humps: Humps | None, x: Array, k: Array, upper: bool, m: Array, R: Array) -> Array:
    p = np.full(len(x), np.nan)
    if humps and len(x) >= FEW_ROWS:
        for rows, designs in batches(humps, m, R, k):
            p[rows] = designs.above(x[rows]) if upper else 1 - designs.above(x[rows])
        p[p < humps.error / TAIL_TOLERANCE] = np.nan
        # Past the last hump only the outcome with no failure is left.
        past, atom = x >= m * R - k, np.where(x < m * R, np.exp(-m * R), 0.0)
        p[past] = (atom if upper else 1 - atom)[past]
    for i in np.flatnonzero(np.isnan(p)):
        p[i] = _chance(humps, float(x[i]), float(k[i]), upper, int(m[i]), float(R[i]))
    return p


def linear_limit(theta: Numbers, m: Numbers, R: Numbers) -> tuple[Numbers, Numbers]:
    """The mean and sd of Y - N at mean `theta`: (3.10)."""
    fails, survives, shift = -np.expm1(-R / theta), np.exp(-R / theta), theta - 1
    variance = theta**2 * fails + shift**2 * survives * fails - 2 * shift * R * survives
    return m * shift * fails, np.sqrt(m * np.maximum(variance, 1e-300))


def ratio_limit(theta: Numbers, m: Numbers, R: Numbers) -> tuple[Numbers, Numbers]:
    """The limiting mean and sd of Y / N at mean `theta`: (4.5)."""
    return theta, theta / np.sqrt(-m * np.expm1(-R / theta))
