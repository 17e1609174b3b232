"""Which column names the machine that a row is about, and whether its times are a meter's."""

import numpy as np

from lifecrit._base import option
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError, listed
from lifecrit._reading.words.vocabulary import TIME_UNITS, key
from lookup._base import Indices


def candidates(roles: Roles) -> list[DataColumn]:
    """The columns that name a machine. A bare "id" numbers the entries, unless it repeats."""
    if "id" in roles.given:
        return [roles.given["id"]]
    if "id" in roles.absent:
        return []
    columns = [c for c in roles.free_and(roles.by) if c.sample and not c.is_dated]
    columns = [c for c in columns if not set(map(key, c.sample)) <= TIME_UNITS]
    named = [column for column in columns if column.title.names_machine]
    return named or [c for c in columns if key(c.name) == "id" and c.repeats]


def choose(roles: Roles) -> DataColumn | None:
    """A machine's number and its name are one choice. Columns that disagree are two."""
    found = candidates(roles)
    if any(not np.array_equal(found[0].labels[1], other.labels[1]) for other in found[1:]):
        choices = " or ".join(option("id", column.label) for column in found)
        raise ReadError(f"{listed(found)} may each name the machine: pass {choices}")
    return found[0] if found else None


def repeat(roles: Roles) -> bool:
    """Whether some machine has several rows."""
    found = candidates(roles)
    return bool(found) and all(column.repeats for column in found)


def rising_steps(roles: Roles, time: DataColumn) -> int:
    """How often the time rises from one of a machine's rows to its next, or 0 if it ever falls."""
    found = candidates(roles)
    if found and not repeat(roles):
        return 0
    machine = max(found, key=lambda column: len(column.labels[0]), default=None)
    try:
        readings = parse_filled(time).values[time.filled]
    except ReadError:
        return 0  # reading the rows will report it
    codes = machine.labels[1][time.filled] if machine else np.zeros(len(readings), np.intp)
    for order in _orders_in_time(roles, time):
        order = order[np.argsort(codes[order], kind="stable")]
        steps = np.diff(readings[order])[np.diff(codes[order]) == 0]
        if np.all(steps >= 0):
            return int(np.count_nonzero(steps))
    return 0


def _orders_in_time(roles: Roles, time: DataColumn) -> list[Indices]:
    """The rows by date. If no dates tell, as they stand, oldest or newest first."""
    for column in roles.free:
        if column.is_dated and column.title.date_role != "birth":
            try:
                hours = roles.calendar.hours(column, roles.table.columns)[time.filled]
            except ReadError:
                break
            rows = np.arange(len(hours))
            return [np.lexsort((rows, hours)), np.lexsort((-rows, hours))]
    rows = np.arange(np.count_nonzero(time.filled))
    return [rows, rows[::-1]]
