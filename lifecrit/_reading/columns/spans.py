"""Times that are one end of a span: bounds on a failure, and late entries."""

import re

import numpy as np

from lifecrit._base import option
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.columns.status import Statuses, shows_status
from lifecrit._reading.columns.times import has_plain_time, running_times
from lifecrit._reading.tables.cells import has_number
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ONLY_RIGHT_CENSORING
from lifecrit._reading.words.vocabulary import OPEN, key
from lookup._base import Array

# An entry precedes the exit, but for a few slips of the pen. A year of birth does not.
MOST_DISORDER = 0.1


def find_span(columns: list[DataColumn], first: str, second: str) -> list[DataColumn]:
    """The columns named as the two ends of a span of time, or none."""
    starts = [c for c in columns if c.title.end == first and c.is_numeric]
    stops = [c for c in columns if c.title.end == second]
    stops = [c for c in stops if c.is_numeric or has_number(c.sample) or not c.sample]
    return [starts[0], stops[0]] if starts and stops else []


def find_bounds(roles: Roles, time: DataColumn | None) -> list[DataColumn]:
    """The lower and upper bounds of the lifetimes, or none. `time` is what an option named."""
    columns = roles.free_and(time)
    has_status = roles.status_is_given or shows_status(columns)
    bounds = find_span(columns, "lower", "upper")
    if not bounds and not has_status:
        # Minitab's Start and End are bounds: equal for a failure, and the second open otherwise.
        span = find_span(columns, "entry", "exit")
        if span and span[0].values != {"0"} and not has_plain_time(columns):
            are_equal = np.array(span[0].cells()) == np.array(span[1].cells())
            bounds = span if np.any(are_equal | ~span[1].filled) else []
    if not bounds or time:
        return bounds if time in bounds else []
    if bounds[0].title.time or not has_plain_time(columns):
        return bounds
    # Beside a time, "lower" and "upper" may be limits on something else. In L, U, T they are not.
    are_letters = all(len(column.name) == 1 for column in (*bounds, *running_times(columns)))
    is_open = any(key(cell) in OPEN for cell in bounds[1].sample)
    return bounds if not has_status and (are_letters or is_open) else []


def bounded(upper: DataColumn, lower: DataColumn, times: Array) -> Statuses:
    """Equal bounds are a failure and an open upper one is censored. Any other row is refused."""
    problem = f"differs from {lower}, so the data are interval-censored: {ONLY_RIGHT_CENSORING}"
    upper.refuse(upper.filled & (parse_filled(upper).values != times), problem)
    return Statuses(upper, upper.filled, f"failed where {upper} equals it, censored where open")


def _end(column: DataColumn, time: DataColumn, columns: list[DataColumn]) -> str | None:
    """Which end of a span a column's name makes it, if `time` is the other end."""
    number = re.search(r"\d+$", column.name)
    # "time2" ends a span in R, unless a "death2" shows that it is another outcome.
    own_status = number and any(c.title.status and c.name.endswith(number[0]) for c in columns)
    if number and column.title.words == time.title.words and not own_status:
        return "lower" if key(column.name) < key(time.name) else "upper"
    if column.title.says({"last"}, {"inspected", "inspection", "time"}):
        return "lower"
    end, first = column.title.end, time.title
    if (end, first.end) == ("exit", "entry") or (column.title.has({"max"}) and first.has({"min"})):
        return "upper"
    return end if end == "entry" or (end != "exit" and column.title.time) else None


def check_ends(
    roles: Roles,
    time: DataColumn,
    times: Array,
    origin: Array | float = 0,
    *,
    takes_entries: bool = False,
) -> None:
    """Refuses `times` that are one end of a span, unless the span starts at `origin`."""
    span = find_span([time, *roles.free], "entry", "exit")
    for column in roles.free:
        if not (column.is_numeric and (end := _end(column, time, roles.free))):
            continue
        other, verb, remedy = parse_filled(column).values, "is", ""
        if span != [column, time]:
            # Where the exit is not the time, the times are durations and the span is a calendar's.
            calendar = span[:1] == [column] and np.any(parse_filled(span[1]).values != times)
            disorder = other < times if end == "upper" else other > times
            if calendar or disorder[column.filled].sum() > MOST_DISORDER * column.filled.sum():
                continue
            verb, remedy = "may be", f"; if it is not, pass {option('ignore', column.label)}"
        if end == "entry":
            advice = "such rows can be read only for units watched from time 0"
            if takes_entries:
                advice = (
                    f"pass {option('start', column.label)} if units were watched from that age "
                    f"on, and {time} is exact"
                )
            column.refuse(
                other != origin, f"{verb} a late entry or a lower bound: {advice}{remedy}"
            )
        else:
            problem = f"{verb} the other end of a span with {time}: {ONLY_RIGHT_CENSORING}{remedy}"
            column.refuse((other != times) & ((other != origin) | (end == "upper")), problem)
