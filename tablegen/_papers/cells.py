"""Small pieces that the chapter's tables and sentences share."""

import math
import re

from tablegen._papers.check import Rate, Value
from tablegen._publish.document import Cell, Column, Number, Paragraph, prose

#: Our simulated rates have standard errors of up to a few thousandths.
RATE_DECIMALS = 3


def say(source: str) -> Paragraph:
    return Paragraph(prose(source))


def column(heading: str, *under: str) -> Column:
    return Column(prose(heading), tuple(map(prose, under)))


def fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}"  # adding 0.0 takes the sign off a zero


def number(value: Value, decimals: int) -> Number:
    """A computed value to `decimals` places, or a simulated one with its standard error."""
    if not isinstance(value, Rate):
        return Number(fixed(value, decimals))
    error = math.ceil(value.error * 10**RATE_DECIMALS) / 10**RATE_DECIMALS
    return Number(fixed(value.value, RATE_DECIMALS), aside=fixed(error, RATE_DECIMALS))


def heading(text: str) -> Cell:
    """A row's heading, as a number if it is one."""
    return Number(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else prose(text)


def listed(words: list[str]) -> str:
    """As in a sentence: "1, 2 and 3"."""
    if len(words) < 2:
        return words[0] if words else "none"
    return f"{', '.join(words[:-1])} and {words[-1]}"
