"""Which column holds the lifetimes, or which two do."""

import math
import re

import numpy as np

from lifecrit._base import option
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.tables.cells import READ_OUT_HEADING
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import SAMPLE_CELLS, DataColumn
from lifecrit._reading.words.errors import SHAPES_READ, ReadError, listed
from lifecrit._reading.words.headings import (
    FAILURE,
    LOG,
    PERHAPS_STATUS,
    PERIODS,
    SURVIVORS,
    UPTIME,
    WAITING,
)
from lifecrit._reading.words.names import Name, TimeName
from lifecrit._reading.words.vocabulary import FLAGS, OUTCOMES, TIME_UNITS, TOTALS, key, words
from lookup._base import Array

# The last of n exponential times exceeds the others' sum with chance 2^(1-n), and equals it far
# more rarely. From this n on, a match is a spreadsheet's total.
FEWEST_FOR_TOTAL = 7
#: A table that runs across has a row for each name, and so no more rows than this.
MOST_NAMES = 30


def choose_time(roles: Roles) -> DataColumn:
    """The column whose name is most surely a lifetime's, or else the only one that could be."""
    columns = [column for column in roles.free if not column.title.is_no_life]
    best = max([TimeName.LIKELY, *map(rank, columns)])
    named = [column for column in columns if rank(column) == best]
    named = [c for c in named if c.is_numeric] or running_times(columns) or named
    found = named or unnamed_times(roles.free)
    if len(found) == 1 and named and found[0].is_numeric and found[0].title.is_loose_time:
        found += _rivals(roles, found[0])
    if len(found) > 1:
        raise ReadError(f"the times may be in {listed(found)}: pass {option('time')}")
    if not (found and named):
        return _leftover(roles, found)
    _check_not_stops(roles, found[0])
    return found[0]


def _check_not_stops(roles: Roles, time: DataColumn) -> None:
    """Beside causes and repairs, and with no status, a time may be how long each stop lasted."""
    if time.title.has(WAITING):
        roles.warn(f"{time} was taken for the lifetimes, though it names a wait")
    if time.title.is_lifetime or time.title.is_running or _has_status(roles) or roles.options.rows:
        return
    signs = [c for c in roles.free if c is not time and c.title.has(LOG) and not c.is_numeric]
    if not signs:
        return
    doubt = f"beside {signs[0]}, {time} may be how long each stop lasted, which gives no MTBF"
    machines_recur = any(c.title.names_machine and c.repeats for c in roles.free)
    title = time.title
    if machines_recur and (title.is_duration or title.is_loose_time or title.has({"breakdown"})):
        raise ReadError(f"{doubt}. If it is the time run, pass {option('time', time.label)}")
    roles.warn(f"{doubt}. It was taken for the lifetimes")


def _has_status(roles: Roles) -> bool:
    named = [column for column in roles.free if column.title.status]
    return roles.status_is_given or any(c.values <= FLAGS | OUTCOMES | {"2"} for c in named)


def _rivals(roles: Roles, time: DataColumn) -> list[DataColumn]:
    """The columns that behave more like the lifetimes than a loosely named one does."""
    variety = len(set(time.sample)) / 2  # a stress with a few levels is no rival
    others = [column for column in unnamed_times(roles.free) if column is not time]
    others = [column for column in others if len(set(column.sample)) > variety]
    if not others:
        return []
    flags = [c for c in roles.free if c.title.status and c.values == {"0", "1"}]
    rivals = [column for column in others if flags and _ends_together(column, flags[0])]
    if rivals and not (time.title.is_running or _ends_together(time, flags[0])):
        return rivals
    if not time.title.is_running:
        roles.warn(
            f"{time} was taken for the lifetimes. If they are in {listed(others)}, pass "
            f"{option('time')}"
        )
    return []


def _ends_together(column: DataColumn, flags: DataColumn) -> bool:
    """Whether several units, and just those of one outcome, share the greatest value."""
    try:
        values = parse_filled(column).values
    except ReadError:
        return False
    at_end, outcome = values == values.max(), flags.levels[1] == 0
    is_outcome = np.array_equal(at_end, outcome) or np.array_equal(at_end, ~outcome)
    return bool(is_outcome and np.count_nonzero(at_end) > 1)


def repair_times(roles: Roles) -> list[DataColumn]:
    """Times to repair, which are also studied as lifetimes in their own right."""
    misnamed = [column for column in roles.free if column.title.is_no_life and column.is_numeric]
    return [column for column in misnamed if column.title.has({"repair"}) and column.title.time]


def _leftover(roles: Roles, found: list[DataColumn]) -> DataColumn:
    """A number that is not named as a life is one only in a table that is not about stops."""
    others = [c for c in roles.free if not (c.is_row_numbers or c.title.status or c.title.is_count)]
    # A lone column of anything may be studied in its own right.
    misnamed = [c for c in others if c.title.is_no_life and c.is_numeric]
    time = next(iter(repair_times(roles) + found + (misnamed if len(others) == 1 else [])), None)
    beside = [column for column in others if column is not time]
    has_stops = any(c.title.is_downtime for c in beside) or (
        any(c.title.names_machine for c in beside)
        and any(c.title.belongs_to_log for c in roles.free)
    )
    if not time or (has_stops and not _has_status(roles)):
        raise ReadError(
            f"no lifetimes found: none of {listed(roles.free)} is named as the time that a unit "
            f"ran. If one is, pass {option('time')}. {SHAPES_READ}"
        )
    if time.title.is_no_life:
        roles.warn(f"{time} was taken for the lifetimes, though its name says otherwise")
    elif time.name and len(roles.table.columns) > 1 and not time.title.time:
        roles.warn(f"{time} was taken for the lifetimes, as no column is named as a time")
    return time


def running_times(columns: list[DataColumn]) -> list[DataColumn]:
    """The columns of numbers that are named as some time of running. "Month" names a period."""
    found = []
    for column in columns:
        title = column.title
        is_period = title.stem <= PERIODS - {"survival", "cycle"} and len(columns) > 2
        is_named = rank(column) >= TimeName.LIKELY or title.has(UPTIME) or title.is_time_per_unit
        is_named = (is_named or title.is_read_point) and not (title.is_no_life or title.is_ratio)
        if is_named and (column.is_numeric or column.has_unit):
            found.append((is_period, column))
    return [c for is_period, c in found if not is_period] or [column for _, column in found]


def has_plain_time(columns: list[DataColumn]) -> bool:
    return any(rank(column) == TimeName.SURELY and column.is_numeric for column in columns)


def has_unreadable_time(columns: list[DataColumn]) -> bool:
    """Whether a column is named as the lifetimes, but holds neither numbers nor dates."""
    named = [c for c in columns if c.title.is_lifetime or c.title.is_running]
    return any(rank(c) >= TimeName.LIKELY and not c.is_numeric for c in named)


def date_columns(columns: list[DataColumn]) -> list[DataColumn]:
    """The columns of dates, with any that are named so but spelt in a way that cannot be read."""

    def is_misspelt(column: DataColumn) -> bool:
        has_digits = bool(re.search(r"\d", "".join(column.sample)))
        return column.title.is_date and has_digits and not column.is_numeric

    return [column for column in columns if column.is_dated or is_misspelt(column)]


def rank(column: DataColumn) -> TimeName:
    named = column.title.time
    if column.is_dated or (column.sample and not re.search(r"\d", "".join(column.sample))):
        return TimeName.NO
    if named == TimeName.LIKELY and (column.is_row_numbers or not column.sample):
        return TimeName.PERHAPS
    # Clock times, say, are reported unless a better column exists.
    doubtful = column.title.is_numbered or (column.sample and not column.is_numeric)
    return min(named, TimeName.LIKELY) if doubtful else named


def unnamed_times(columns: list[DataColumn]) -> list[DataColumn]:
    """The columns whose values could be times, and whose names give them no other role."""
    is_alone = len(columns) == 1
    columns = [column for column in columns if not (column.title.is_no_life or column.is_dated)]
    if is_alone:
        return [c for c in columns if not (c.is_row_numbers and c.title.is_covariate)]
    found = [c for c in columns if c.is_numeric and not set(map(key, c.sample)) <= {"0", "1"}]
    found = [c for c in found if not (c.title.is_covariate or c.title.status or c.title.is_count)]
    found = [c for c in found if c.title.end != "entry"]
    unnumbered = [column for column in found if not column.is_row_numbers]
    return unnumbered or [column for column in found if not column.name or column.title.time]


def find_lists(columns: list[DataColumn], time: DataColumn | None) -> list[DataColumn]:
    """The failures' times and the survivors', where their names say so."""
    amounts = [c for c in columns if c.holds_amounts or not c.sample]
    failures = [c for c in amounts if c.title.lists(FAILURE | {"ttf"})]
    lists = failures + [c for c in amounts if c.title.lists(SURVIVORS)]
    if (len(failures), len(lists)) != (1, 2) or time not in (None, *lists):
        return []
    # Beside times or a status they are something else, such as the counts of a life table.
    if any(c.title.time or c.title.status for c in columns if c not in lists):
        return []
    if np.any(lists[0].filled & lists[1].filled):
        # Lists have no gaps, and seldom one length. Survivors do not all leave before any failure.
        rows = [column.filled & (np.cumsum(column.filled) <= SAMPLE_CELLS) for column in lists]
        first, second = (parse_filled(c, r).values[r] for c, r in zip(lists, rows, strict=True))
        gaps = any(column.filled[column.filled.sum() :].any() for column in lists)
        if gaps or np.array_equal(lists[0].filled, lists[1].filled) or second.max() < first.min():
            doubt = f"{lists[0]} and {lists[1]} have gaps, one length or unlike scales"
            advice = f"pass {option('survivors', lists[1].label)}, or else {option('ignore')}"
            raise ReadError(f"{doubt}: if they list different units' times, {advice}")
    return lists


def note_unit(roles: Roles, time: DataColumn) -> None:
    """Times stay in the file's unit, while a FIT is defined in hours."""
    if multiple := time.title.multiple:
        roles.warn(
            f"{time} was not multiplied out ({multiple}). An MTBF is in that multiple too, and a "
            "figure given as FIT is too high by it"
        )
    if unit := time.title.other_unit:
        roles.notes.append(
            f"unit: {unit}, and not hours. An MTBF is in that unit too, and a figure given as FIT "
            f"is {time.title.hours_in_unit:.6g} times the true one"
        )


def check_plain(time: DataColumn, others: list[DataColumn]) -> None:
    """The times must be one column, in one unit. A spreadsheet may save "12,1" as one cell."""
    parts = [Name(part) for part in time.name.split(",")[1:] if len(part.strip()) > 1]
    if any(part.status or part.has(PERHAPS_STATUS) or part.is_count for part in parts):
        raise ReadError(f"{time} is several columns in one: split it, or remove its quotes")
    for column in others:
        named = not column.name or "unit" in key(column.name)
        if named and column.sample and set(map(key, column.sample)) <= TIME_UNITS:
            levels, codes = column.levels
            stems = np.array([key(level).rstrip("s") for level in levels])
            column.refuse((stems != stems[0])[codes], "is another unit: convert the times to one")


def check_not_across(roles: Roles) -> None:
    """Refuses a table whose times stand in its header, or whose names stand in its first column."""
    if "time" in roles.given or not roles.free:
        return
    read_outs = [column for column in roles.free if READ_OUT_HEADING.fullmatch(column.name)]
    if read_outs and not running_times([c for c in roles.free if c not in read_outs]):
        raise ReadError(
            f"{listed(read_outs)} seem to be read-outs, with their times in the header: give each "
            "lot a row with its units, its hours and its failures"
        )
    first = roles.free[0]
    if len(first.lines) <= MOST_NAMES and not first.is_numeric:
        names = [Name(cell) for cell in (first.name, *first.sample)]
        counts_failures = any(name.counts_failures and name.is_plural for name in names[1:])
        if counts_failures and any(name.time or name.has(UPTIME) for name in names):
            raise ReadError(
                f"{first} holds the names of figures, so the table runs across: transpose it, with "
                "a column for the time and one for the failures"
            )


def check_no_total_label(first: DataColumn) -> None:
    if any(map(first.text.casefold().__contains__, TOTALS)):
        totals = np.array([not TOTALS.isdisjoint(words(cell)) for cell in first.cells()])
        first.refuse(totals, "marks a total among the rows: delete the row")


def check_no_totals(first: DataColumn, time: DataColumn, times: Array) -> None:
    """Without a status to give it away, a row of totals would pass for a long life."""
    check_no_total_label(first)
    rest = float(times[:-1].sum())
    if len(times) >= FEWEST_FOR_TOTAL and rest > 0 and math.isclose(times[-1], rest):
        advice = "delete the row, or move it up if it is a lifetime"
        raise time.fault(len(times) - 1, f"is the sum of the times above it: {advice}")
