"""The root search of every exact continuous law: Newton's method on the tail's logarithm.

These functions use only `math` and tuples, so that `tablegen` can compile them as they stand.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

#: A search may end once the tail is this close to its target, relatively.
CLOSE_IN_PROBABILITY = 1e-11
#: A search may end once Newton's next step is this short, in sd.
CLOSE_IN_SD = 5e-12
#: Enough to bisect down to one ulp anywhere in a support.
MAX_STEPS = 2200
#: The relative miss first aimed at: one rounding error, on the safe side of the target.
FIRST_MARGIN = 2e-16


class Searchable(Protocol):
    """A law whose density lives from `low` to `high`, either of which may be infinite."""

    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def sd(self) -> float: ...


_Law = TypeVar("_Law", bound=Searchable)


class Bracket(NamedTuple):
    """What a search has learnt so far."""

    #: The nearest point known to be under the root.
    under: float
    #: The nearest point known to be over the root.
    over: float
    #: The longest step that may be taken next.
    max_step: float
    #: The size of the miss before the last Newton step, or infinity after a bisection.
    last_miss: float


def thinner_tail(q: float, upper: bool) -> tuple[float, bool]:
    """The same point as a level of the thinner tail, which is known to full relative precision."""
    return (1 - q, not upper) if q > 0.5 else (q, upper)


def invert_tail(
    evaluate: Callable[[_Law, float, bool], tuple[float, float]],
    law: _Law,
    q: float,
    upper: bool,
    start: float,
    max_step: float,
) -> float:
    """The x whose tail is `q`, where `evaluate(law, x, upper)` gives the tail and the density.

    The tail at the root returned is at most `q`, which keeps a test's size from passing its
    level. The search runs in y = sign * x, with which the thinner tail grows.
    """
    end_over = q > 0.5  # for the wanted tail to be at most q, its complement must be at least 1 - q
    q, upper = thinner_tail(q, upper)
    sign = -1.0 if upper else 1.0
    low, high = (-law.high, -law.low) if upper else (law.low, law.high)
    bracket = Bracket(low, high, max_step, math.inf)
    y = moved_inside(sign * start, low, high)
    aim = FIRST_MARGIN if end_over else -FIRST_MARGIN
    for _ in range(MAX_STEPS):
        tail, density = evaluate(law, sign * y, upper)
        miss = math.log(tail / q) if tail > 0 else -math.inf
        run = tail / density if tail > 0 and density > 0 else math.inf  # dy / d log(tail)
        if abs(miss) <= CLOSE_IN_PROBABILITY:
            is_safe = miss >= 0 if end_over else miss <= 0
            if is_safe and (miss == 0 or abs(miss) * run <= CLOSE_IN_SD * law.sd):
                return sign * y
            aim *= 4  # to clear the rounding noise
        step = (aim - miss) * run if run < math.inf else math.copysign(math.inf, -miss)
        y, bracket = next_point(bracket, y, miss, step, low, high)
        if not bracket.under < y < bracket.over:  # they are neighbouring doubles
            break
    return sign * (bracket.over if end_over else bracket.under)


def moved_inside(y: float, low: float, high: float) -> float:
    """`y`, or if it is outside the support, a point just within the end that it passed."""
    inset = 1e-3 * min(high - low, 1.0)
    if y <= low:
        return low + inset
    if y >= high:
        return high - inset
    return y


def next_point(
    bracket: Bracket, y: float, miss: float, step: float, low: float, high: float
) -> tuple[float, Bracket]:
    """Where to go from `y`: Newton's step, shortened if need be, or else the bracket's middle."""
    under, over = (y, bracket.over) if miss < 0 else (bracket.under, y)
    max_step, room = bracket.max_step, y - low
    if step < 0 and math.isfinite(room):
        # Near an end a tail falls as a power of the distance to it, so never cross it.
        step = room * max(math.expm1(step / room), -1 + 1e-6)
    if abs(step) > max_step:
        step = math.copysign(max_step, step)
        max_step *= 2
    is_slow = abs(miss) > max(bracket.last_miss / 2, CLOSE_IN_PROBABILITY)
    is_closed = low < under and over < high
    y = y + step if y + step != y else math.nextafter(y, -miss * math.inf)
    if under < y < over and not (is_slow and is_closed):
        return y, Bracket(under, over, max_step, abs(miss))
    return (under + over) / 2, Bracket(under, over, max_step, math.inf)
