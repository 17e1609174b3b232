"""The censored statistics past the end of their tables, on the way to the normal limit.

The Kaplan-Meier estimate stops at the largest time, where the survival function is about
n^(c - 1) for a censored share c. The area that it loses there biases a studentised statistic by a
multiple of

    rho(n) = n^(c - 1/2) / sigma(n),

where sigma(n)^2 is Kim, Park and Yum's variance integral (2.14) up to that point. At c = 0.45 this
falls only as n^-0.05. So a quantile is taken to be z + A rho(n) + B/sqrt(n), with A and B fitted to
the table's largest n and to a quarter of it.

Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data.
"""

import math

from lookup._base import normal
from lookup._families.law import Law
from lookup._families.table import QuantileTable

#: The blend's error was measured from a table that ends here. A shorter one is not extended.
SHORTEST_TABLE = 1000
#: The second anchor is this fraction of the first: nearer adds noise, further adds bias.
_ANCHOR = 0.25
#: With no censoring rho(n) is 1/sqrt(n), and A and B can't be told apart. From this share on they
#: can, and below it the blend no longer depends on the share to any digit that matters.
_LEAST_SHARE = 0.02
#: Ample for regula falsi, which gains two digits a step on a curve this near a line.
_MOST_STEPS = 50
#: The miss at which it stops, in the statistic's units.
_SETTLED = 1e-13


def beyond(table: QuantileTable, n: int, *others: float) -> Law | None:
    """`Family.beyond` for both families: `others` is (censoring,) or (p, censoring)."""
    sizes = table.axes[0]
    if not SHORTEST_TABLE <= sizes.high < n:
        return None
    anchors = [(sizes.high, *others), (sizes.high * _ANCHOR, *others)]
    for point in anchors:
        place = table.locate(point)
        if place is None or not table.smooth[place[0]].all():
            return None
    return Blend(table, n, anchors)


class Blend(Law):
    method = "blended"

    def __init__(self, table: QuantileTable, n: int, anchors: list[tuple[float, ...]]) -> None:
        self._table, self._anchors, self.resolution = table, anchors, table.resolution
        (last, *shape, self._share), earlier = anchors[0], anchors[1][0]
        p = shape[0] if shape else 1.0  # RIMRL's variance is that of p = 1
        self._reach = 1 - math.sqrt(last / n)
        # Times sqrt(n), a quantile's distance from z is linear in sqrt(n) rho(n).
        share = max(self._share, _LEAST_SHARE)
        here, near, far = (m**share / _sigma(m, p, share) for m in (n, last, earlier))
        extension = (here - near) / (near - far)
        self._weights = (1 + extension) * math.sqrt(last / n), -extension * math.sqrt(earlier / n)
        self.note = (
            f"Extrapolated from the Monte Carlo table at n = {earlier:g} and {last:g} towards the "
            "normal limit, at the rate at which the Kaplan-Meier estimate's bias falls. The error "
            "is the table's standard error with the worst miss measured for this extrapolation."
        )

    def tail(self, x: float, upper: bool) -> float:
        z = self._score(x)
        return normal.cdf(-z if upper else z)

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> float:
        if not 0 < q < 1:
            raise ValueError(f"a simulated law has no quantile at level {q:g}")
        return self._value(self._within(q, upper))

    def error(self, q: float, upper: bool, x: float) -> float:
        z = self._within(q, upper)
        noise = (w * self._table.error(z, at) for w, at in self._terms())
        return math.hypot(*noise, self._reach * _model_error(z, self._share))

    def _terms(self) -> "zip[tuple[float, tuple[float, ...]]]":
        return zip(self._weights, self._anchors, strict=True)

    def _within(self, q: float, upper: bool) -> float:
        """The score of a level that the table resolves, kept inside it despite rounding."""
        z = normal.score(q, upper)
        return min(max(z, self._table.z.low), self._table.z.high)

    def _value(self, z: float) -> float:
        return z + sum(w * (self._table.value(z, at) - z) for w, at in self._terms())

    def _score(self, x: float) -> float:
        """The inverse of `_value`, infinite past the table's levels."""
        low, high = self._table.z.low, self._table.z.high
        below, above = self._value(low) - x, self._value(high) - x
        if below > 0 or above < 0:
            return -math.inf if below > 0 else math.inf
        for _ in range(_MOST_STEPS):
            z = min(max(low - below * (high - low) / (above - below), low), high)
            miss = self._value(z) - x
            if abs(miss) < _SETTLED:
                break
            if miss < 0:
                low, below = z, miss
            else:
                high, above = z, miss
        return z


def _sigma(n: float, p: float, share: float) -> float:
    """The root of the integral of d^2 s^-h over the survival function s, down to n^(c - 1)."""
    h, q, least = share / (1 - share), 1 - p, n ** (share - 1)

    def piece(root: float, low: float, high: float) -> float:
        """For |d| = |s - root|."""
        powers: list[float] = [
            high ** (k - h) * -math.expm1((k - h) * math.log(low / high)) for k in (1, 2, 3)
        ]
        return (
            root * root * powers[0] / (1 - h) - 2 * root * powers[1] / (2 - h) + powers[2] / (3 - h)
        )

    kink, last = max(q, least), 0.5 - p * p
    return math.sqrt(piece(last, least, kink) + piece(2 * q - last, kink, 1.0))


def _model_error(z: float, share: float) -> float:
    """A curve over the worst misses against simulation at n = 4,000 to 1e6 and shares to 0.45."""
    return (0.03 + 0.015 * z * z) * (share / 0.45) ** 3
