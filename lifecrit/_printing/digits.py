"""How many digits to print, and which way to round them."""

import decimal
import math
from collections.abc import Callable
from typing import Literal

Direction = Literal["down", "nearest", "up"]
_MODES = {
    "down": decimal.ROUND_FLOOR,
    "nearest": decimal.ROUND_HALF_EVEN,
    "up": decimal.ROUND_CEILING,
}
#: A size is printed to four digits. A rounded critical value may move it by this much, relatively.
SAME_SIZE = 1e-5
#: Enough to tell any double from its neighbours.
_ALL_DIGITS = 17


def exact(value: float) -> str:
    """The shortest text that reads back as this very number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def rounded(value: float, digits: int, direction: Direction = "nearest") -> str:
    """To so many significant digits. It starts from `exact`, so that 0.1 does not round up."""
    context = decimal.Context(prec=digits, rounding=_MODES[direction])
    return exact(float(context.create_decimal(exact(value))))


def fewest_digits(
    value: float, will_do: Callable[[float], bool], least: int, direction: Direction = "nearest"
) -> str:
    """`value` to the fewest digits, from `least` up, whose number `will_do` in its place."""
    texts = (rounded(value, digits, direction) for digits in range(least, _ALL_DIGITS))
    return next((text for text in texts if will_do(float(text))), exact(value))


def threshold(value: float, upper: bool, will_do: Callable[[float], bool], least: int = 7) -> str:
    """The edge of a rejection region, rounded into it, so that the region can only shrink."""
    if math.isnan(value):
        return "none"
    return fewest_digits(value, will_do, least, "up" if upper else "down")


def chance(p: float, digits: int = 6, direction: Direction = "nearest") -> str:
    """A probability, with as many digits as it takes to show two of its distance from 1."""
    return fewest_digits(p, lambda shown: abs(shown - p) <= (1 - p) / 20, digits, direction)


def figure(value: float, direction: Direction = "nearest") -> str:
    """Six digits, or more for a reliability with many nines."""
    return chance(value, 6, direction) if value < 1 else rounded(value, 6, direction)


def outwards(limit: float, upper: bool) -> str:
    """A limit, rounded so that it claims no more than was shown."""
    return figure(limit, "up" if upper else "down")


def span(limits: tuple[float, float]) -> str:
    return f"{outwards(limits[0], upper=False)} to {outwards(limits[1], upper=True)}"


def per_cent(p: float) -> str:
    """A level that the user chose, without the noise of 100 * 0.07."""
    return f"{100 * p:.14g}%"
