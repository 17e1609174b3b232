"""Arrays so short that NumPy's checks and broadcasting would take longer than their values do."""

from collections.abc import Callable, Iterable, Mapping
from itertools import repeat
from typing import Any

import numpy as np

from lookup._base import SCALARS, Point
from lookup._calls.sources import FEW_ROWS
from lookup._families import Family

#: A value -> the same as a Python number, or None if it is not a valid scalar.
Check = Callable[[Any], float | None]
#: The shape of the result, and each row's first argument with its parameters.
Rows = tuple[tuple[int, ...], Iterable[tuple[float, Point]]]

#: Other types, such as masked arrays, need the full checks.
_PLAIN = SCALARS | {list, tuple, range, np.ndarray}


def few_rows(
    family: Family, check: Check, first: Any, point: Point | None, parameters: Mapping[str, Any]
) -> Rows | None:
    """The rows of a call, checked one by one. None if they are many, or if any is in doubt.

    `first` is the statistic or the level, and `point` is given if all rows share it.
    """
    arguments, checks = [first], [check]
    if point is None:
        if len(parameters) != len(family.parameters):
            return None
        for parameter in family.parameters:
            arguments.append(parameters.get(parameter.name))
            checks.append(parameter.scalar)
    if (found := _side_by_side(arguments) or _broadcast(arguments)) is None:
        return None

    shape, columns = found
    for index, column in enumerate(columns):
        columns[index] = column = list(map(checks[index], column))
        if None in column:
            return None
    points = repeat(point) if point else zip(*columns[1:], strict=True)
    return shape, zip(columns[0], points, strict=False)


def any_number(value: Any) -> float | None:
    """The check of a statistic."""
    return float(value) if type(value) in SCALARS else None


def _side_by_side(arguments: list[Any]) -> tuple[tuple[int, ...], list[Any]] | None:
    """The usual case, in a microsecond: short flat arrays of one length, perhaps with scalars."""
    columns, length = [], 0
    for each in arguments:
        if type(each) in SCALARS:
            columns.append(each)
            continue
        if type(each) is np.ndarray and each.ndim == 1 and len(each) < FEW_ROWS:
            each = each.tolist()
        if type(each) is not list or not 0 < len(each) < FEW_ROWS or length not in (0, len(each)):
            return None
        if type(each[0]) not in SCALARS:
            return None
        columns.append(each)
        length = len(each)
    if not length:
        return None
    return (length,), [each if type(each) is list else [each] * length for each in columns]


def _broadcast(arguments: list[Any]) -> tuple[tuple[int, ...], list[Any]] | None:
    """Any other shapes, such as a column of sizes against a row of levels."""
    for each in arguments:
        if type(each) not in _PLAIN or (type(each) is list and len(each) >= FEW_ROWS):
            return None
    try:
        together = np.broadcast(*arguments)
    except (ValueError, OverflowError):
        return None
    if not (together.ndim and 0 < together.size < FEW_ROWS):
        return None
    return together.shape, list(zip(*together, strict=True))
