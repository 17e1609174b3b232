"""Lists of values for rows and columns, as people write them: "5:20, 25:50:5, ln 2"."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal, DecimalException
from typing import NamedTuple

from tablegen._publish.document import Cell, Math, Number

#: A longer list is a slip of the finger, and would take many minutes to look up.
MOST_VALUES = 100_000
_LOGARITHM = re.compile(r"ln\s*(?:\((.+)\)|(.+))")


class Value(NamedTuple):
    number: float
    #: As it is printed: "0.05" or "ln 2".
    label: str

    @property
    def tex(self) -> str:
        return self.label.replace("ln", r"\ln")

    @property
    def cell(self) -> Cell:
        return Math(self.tex) if "ln" in self.label else Number(self.label)


def parse(text: str) -> list[Value]:
    """Numbers, logarithms and ranges FROM:TO[:STEP], which take in both ends. None comes twice."""
    found: dict[float, Value] = {}
    for item in text.split(","):
        for value in _item(item.strip()):
            found.setdefault(value.number, value)
    return list(found.values())


def _item(item: str) -> Iterator[Value]:
    if match := _LOGARITHM.fullmatch(item):
        if (argument := _decimal(match[1] or match[2])) <= 0:
            raise ValueError(f"{item!r} is the logarithm of a number that is not positive")
        yield Value(math.log(argument), f"ln {argument:f}")
        return
    numbers = [_decimal(part) for part in item.split(":")]
    start, stop = numbers[0], numbers[:2][-1]
    step = numbers[2] if len(numbers) == 3 else Decimal(1)
    if len(numbers) > 3 or step <= 0 or stop < start:
        raise ValueError(f"{item!r} is no range: write FROM:TO or FROM:TO:STEP, going upwards")
    if (stop - start) / step >= MOST_VALUES:
        raise ValueError(f"{item!r} has more than {MOST_VALUES:,} values")
    for i in range(int((stop - start) / step) + 1):
        number = start + i * step
        yield Value(float(number), f"{number.normalize():f}")


def _decimal(text: str) -> Decimal:
    try:
        number = Decimal(text)
    except DecimalException:
        number = Decimal("NaN")
    if not number.is_finite() or abs(number.adjusted()) > 300:
        raise ValueError(f"{text!r} is not a number such as 20, 0.05 or ln2")
    return number
