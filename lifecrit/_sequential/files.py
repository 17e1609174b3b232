"""A plan's boundaries from a file, laid out as in a contract or a handbook."""

import os
from typing import Any

import numpy as np

from lifecrit._reading import DataColumn, ReadError, key, parse_filled, read_table
from lifecrit._sequential.boundaries import Boundaries, checked
from lookup._base import Mask

#: What tables put where a boundary does not exist. "?" and the like are faults, not gaps.
_NO_BOUNDARY = {"", "na", "n/a", "n.a", "#n/a", "<na>", "nan", "null", "none"} | {
    dash * count for dash in "-\N{EN DASH}\N{EM DASH}" for count in (1, 2, 3)
}
_LAYOUT = 'head the columns "failures", "reject" and "accept", with a row for each count from 0'


def read_boundaries(path: str | os.PathLike[str], **options: Any) -> tuple[Boundaries, list[str]]:
    """The boundaries, and a note on how they were read."""
    try:
        table = read_table(path, **options)
        accepts, rejects = _column(table.columns, "accept"), _column(table.columns, "reject")
        if accepts is rejects:
            raise ReadError(f"{accepts} names both boundaries: {_LAYOUT}")
        _check_counts([each for each in table.columns if each not in (accepts, rejects)])
        boundaries = _boundaries(accepts, rejects)
    except ValueError as error:
        raise ReadError(f"{os.fspath(path)}: {error}") from error.__cause__
    return boundaries, [f"{table.description}; the boundaries are {rejects} and {accepts}"]


def _column(columns: list[DataColumn], word: str) -> DataColumn:
    found = [column for column in columns if word in key(column.name)]
    if len(found) > 1:
        raise ReadError(f"{found[0]} and {found[1]} could both be the times to {word}: keep one")
    if not found:
        raise ReadError(f"no column has {word!r} in its heading: {_LAYOUT}")
    return found[0]


def _check_counts(others: list[DataColumn]) -> None:
    """A row left out would shift every later one. Without a name, any numbers may be the counts."""
    named = [column for column in others if "fail" in key(column.name)]
    for column in [each for each in named or others if each.is_numeric]:
        for row, cell in enumerate(column.cells()):
            if key(cell) != str(row):
                raise column.fault(row, f"should be {row}: {_LAYOUT}")


def _boundaries(accepts: DataColumn, rejects: DataColumn) -> Boundaries:
    """The last row may be that of the failure which always rejects, with no time to accept."""
    can_accept, can_reject = _has_time(accepts), _has_time(rejects)
    accept = parse_filled(accepts, can_accept).values.tolist()
    reject = parse_filled(rejects, can_reject).values.tolist()
    if len(accept) > 1 and not can_accept[-1]:
        accept.pop()
        reject = reject if can_reject[-1] else reject[:-1]
    accepts.refuse(~can_accept[: len(accept)], "is no time, which only the last row may lack")
    return checked(accept, reject, [f"line {line}" for line in accepts.lines[: len(reject)]])


def _has_time(column: DataColumn) -> Mask:
    return np.array([key(cell) not in _NO_BOUNDARY for cell in column.cells()])
