"""Arrays so short that NumPy's checks and broadcasting would take longer than their values do."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lookup._base import SCALARS, Parameter, Point
from lookup._calls.sources import FEW_ROWS
from lookup._families import Family

#: The shape of the result, and each row's first argument with its parameters.
Rows = tuple[tuple[int, ...], list[tuple[float, Point]]]

#: Other types, such as masked arrays, need the full checks.
_PLAIN = SCALARS | {list, tuple, range, np.ndarray}


def few_rows(
    family: Family,
    kind: Parameter | None,
    first: Any,
    point: Point | None,
    parameters: Mapping[str, Any],
) -> Rows | None:
    """The rows of a call, checked one by one. None if they are many, or if any is in doubt.

    `first` is the statistic, or a level of this `kind`. `point` is given if all rows share it.
    """
    if point is not None:
        arguments = [first]
    elif len(parameters) == len(family.parameters):
        arguments = [first, *[parameters.get(each.name) for each in family.parameters]]
    else:
        return None
    if not _PLAIN.issuperset(map(type, arguments)):
        return None
    try:
        together = np.broadcast(*arguments)
    except (ValueError, OverflowError):
        return None
    if not (together.ndim and 0 < together.size < FEW_ROWS):
        return None

    checks = [kind.scalar if kind else _statistic]
    if point is None:
        checks += [each.scalar for each in family.parameters]
    columns: list[list[Any]] = []
    for check, values in zip(checks, together.iters, strict=True):
        columns.append(column := list(map(check, values[:].tolist())))
        if None in column:
            return None
    points = zip(*columns[1:], strict=True) if point is None else [point] * together.size
    return together.shape, list(zip(columns[0], points, strict=True))


def _statistic(value: Any) -> float | None:
    return float(value) if type(value) in SCALARS else None
