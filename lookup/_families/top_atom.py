"""The rules for a law with one atom, of some `mass`, at a `place` at or above its density."""

import math

from lookup._base import Numbers

#: A statistic within this relative distance of an atom is that atom, missed by rounding.
MARGIN = 1e-9


def margin(place: float) -> float:
    """`MARGIN` in the statistic's units."""
    if not math.isfinite(place):
        return 0.0
    return MARGIN * abs(place) if place != 0 else MARGIN


def is_at(place: float, x: float) -> bool:
    return x == place or abs(x - place) <= margin(place)


def holds_level(mass: Numbers, q: Numbers, upper: bool) -> Numbers:
    """Whether the quantile at level `q` is the atom."""
    return q < mass if upper else q > 1 - mass


def critical_value(place: float, high: float, upper: bool) -> float:
    """For a level that the atom holds, where the density ends at `high`.

    The atom would take the size past that level, so the rejection region stops short of it.
    """
    if place == math.inf:  # every number is at or below infinity, and NaN is not
        return math.nan if upper else high
    return place + 2 * margin(place) if upper else place - 2 * margin(place)


def tail_past_density(place: float, mass: float, x: float, upper: bool) -> float:
    """P(X > x) if `upper`, else P(X <= x), for an `x` at or past the end of the density."""
    above = 0.0 if x >= place else mass
    return above if upper else 1 - above
