"""The law of Y - kN as a binomial mixture of humps that are read from a table, for one design.

With few failures the law is too rough to interpolate. But each hump, Lam's G_n(u; R), is smooth,
and only a few overlap any point: the others count as 0 or 1. So one table of G_n serves any m, k
and mean. Its errors are absolute, which leaves thin tails to `Mixture`, whose module has the
formula and its source. Throughout, k = None stands for the statistic Y / N.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from lookup._base import normal
from lookup._families import halley
from lookup._families.containers import as_sequence, running_sums
from lookup._families.type1 import binomial, hump_shape
from lookup._families.type1.hump_table import HumpReader, Humps

#: Past this k / R, rounding would show in a probability. `Mixture` sums the terms exactly.
MAX_SLANT = 1e6
#: A search starts with at least this share of its hump's mass on either side.
START_SHARE = 1e-3
#: A search starts with S_n at least this far inside its range.
START_INSET = 0.01
#: G_1 and G_2 have kinks in their first two derivatives. They are near if the first hump in reach
#: is at most this one.
NEAR_KINKS = 3


def chance_above(humps: Humps, m: float, R: float, k: float | None, y: float) -> float:
    """P(statistic > y), or NaN if the table cannot tell."""
    low, high = hump_shape.bracket(m, R, k)
    if not low < y < high:
        return math.nan
    return -_mixture(humps, m, R, k, 0.0).evaluate(y)[0]


def solve(
    humps: Humps, m: float, R: float, k: float | None, above: float
) -> tuple[float, float] | None:
    """The y with P(statistic > y) = `above`, and its error."""
    if not 0 < above < 1:
        return None
    mixture = _mixture(humps, m, R, k, above)
    n, share = mixture.count_at_level()
    if n == 0:
        return None
    mean, sd = mixture.reader.mean, mixture.reader.sd
    z = normal.score(_within(share, START_SHARE, 1 - START_SHARE), upper=True)
    times = _within(n * mean + z * sd * math.sqrt(n), START_INSET, n - START_INSET)
    y, width, is_apart = hump_shape.in_hump(n, times, m, R, k, mean, sd)
    low, high = hump_shape.bracket(m, R, k)
    if not is_apart:
        guess = hump_shape.first_guess(normal.score(above, upper=True), m, R, k, math.exp(-R))
        if low < guess < high:
            y = guess
    found = halley.root(mixture.evaluate, y, width, low, high, humps.error)
    if found is None:
        return None
    y, error = found
    return y, error + hump_shape.rounding_error(y, m, R, k, n)


class TabledMixture(NamedTuple):
    reader: HumpReader
    m: float
    R: float
    k: float | None
    #: The chance above the root that is sought.
    wanted: float
    #: `weights[i]` is in proportion to P(N = first + i), and `sums` are their running sums.
    first: int
    weights: Sequence[float]
    sums: Sequence[float]
    lean: float

    def count_at_level(self) -> tuple[int, float]:
        """The N whose hump would hold the root if none overlapped, and its share above the root."""
        mass = self.wanted * self.sums[-1]
        i = bisect_left(self.sums, mass)
        return self.first + i, 1 - (self.sums[i] - mass) / self.weights[i]

    def evaluate(self, y: float) -> tuple[float, float, float, float]:
        """What `halley.root` needs, of the wanted chance less P(statistic > y)."""
        reader, m, R, k, wanted, first, weights, sums, lean = self
        start, slant = hump_shape.start_and_slant(y, m, R, k)
        low, high = hump_shape.overlap(start, slant, reader.mean, reader.sd, lean)
        last = first + len(sums) - 1
        # Humps before `least` lie wholly above y, and those after `most` wholly below it.
        last_above, first_below = -start / (1 + slant), -start / slant
        least = int(_within(low if low > last_above else last_above, first - 1, last)) + 1
        most = math.ceil(_within(high if high < first_below else first_below, 0, last + 1)) - 1
        if most - least > reader.most_humps or slant > MAX_SLANT:
            return math.nan, 0.0, 0.0, 0.0

        above = sums[least - first - 1] if least > first else 0.0
        slope = bend = 0.0
        for n in range(least, most + 1):
            u = start + n + n * slant
            centre, scale, polynomial = reader.piece(n, u)
            t = (u - centre) * scale
            value = first_order = second_order = 0.0
            for coefficient in polynomial:
                second_order = second_order * t + first_order
                first_order = first_order * t + value
                value = value * t + coefficient
            weight = weights[n - first]
            speed = scale * n if k is None else scale  # dt / dy, times R
            above += weight * (1 - value)
            weighted_speed = weight * speed
            slope += weighted_speed * first_order
            bend += weighted_speed * speed * second_order

        room = halley.SETTLED * reader.sd * math.sqrt(least)
        if least <= NEAR_KINKS:
            one, two = (start + 1 + slant) % 1, (start + 2 + 2 * slant) % 1
            room = min(room, one, 1 - one, two, 1 - two)
        room *= R / max(least, 2) if k is None else R
        total = sums[-1]
        per_y = 1 / (total * R)
        return wanted - above / total, slope * per_y, 2 * bend * per_y / R, room


def _mixture(humps: Humps, m: float, R: float, k: float | None, wanted: float) -> TabledMixture:
    first, weights = binomial.central_weights(m, R)
    sd = hump_shape.sd(R)
    reader = HumpReader(humps, R, hump_shape.mean(R), sd)
    sums, lean = as_sequence(running_sums(weights)), hump_shape.lean(R, sd)
    return TabledMixture(reader, m, R, k, wanted, first, as_sequence(weights), sums, lean)


def _within(x: float, low: float, high: float) -> float:
    """`min(max(x, low), high)`, which takes four times as long."""
    if x < low:
        return low
    return high if x > high else x
