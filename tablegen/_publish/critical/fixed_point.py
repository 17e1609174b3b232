"""Figures with a fixed number of decimals: how many may be printed, and which way they round."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

#: A double has no more decimals that mean anything.
MOST_DECIMALS = 15
_WIDE = Context(prec=400)  # room for any double in full


def to_decimals(value: float | Decimal, decimals: int, rounding: str = ROUND_HALF_EVEN) -> str:
    result = Decimal(value).quantize(Decimal(1).scaleb(-decimals), rounding, _WIDE)
    return f"{result if result else abs(result):f}"


def rounded_up(value: float, decimals: int) -> str:
    return to_decimals(Decimal(repr(value)), decimals, ROUND_CEILING)


def bound(value: float, error: float, decimals: int, *, upper: bool) -> str:
    """The nearest figure at or above all within `error` of `value`, or else at or below them."""
    if upper:
        return to_decimals(_WIDE.add(Decimal(value), Decimal(error)), decimals, ROUND_CEILING)
    return to_decimals(_WIDE.subtract(Decimal(value), Decimal(error)), decimals, ROUND_FLOOR)


def known_decimals(error: float) -> int:
    """The most decimals at which a `bound` is within two units of its last from the truth."""
    return max(first_place(2 * error) - 1, 0)


def true_digits(value: float, error: float, decimals: int) -> str:
    """`value` to the most decimals, up to these, on which all within `error` of it agree.

    A value as near to a half as its error has no true rounding to a whole number, so it alone
    gets more decimals than were asked for.
    """
    reach = Decimal(error) + Decimal(math.ulp(value))
    low, high = _WIDE.subtract(Decimal(value), reach), _WIDE.add(Decimal(value), reach)
    for kept in [*range(decimals, -1, -1), decimals + 1]:
        if (digits := to_decimals(low, kept)) == to_decimals(high, kept):
            return digits
    raise ValueError(f"no digit of {value:g} is certain, for its error is {error:g}")


def first_place(error: float) -> int:
    """The decimal place of an error's first digit: 3 for 0.0042."""
    return min(max(-Decimal(repr(error)).adjusted(), 0), MOST_DECIMALS) if error else MOST_DECIMALS


def decimals_of(digits: str) -> int:
    return len(digits.partition(".")[2])
