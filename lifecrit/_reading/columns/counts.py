"""Columns that count: like units, failures, and the units of a lot."""

import re

import numpy as np

from lifecrit._base import option
from lifecrit._printing import counted
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.tables.numbers import parse_filled, parse_numbers, parse_unmarked
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError, listed
from lifecrit._reading.words.headings import (
    ALIVE,
    AROUND_COUNT,
    FAILURE,
    FAILURES,
    ONE_FAILURE,
    REMOVED,
)
from lifecrit._reading.words.vocabulary import key
from lookup._base import Indices

# Rows are expanded to units at 9 bytes each. Beyond this a "count" is likelier a serial number.
MOST_UNITS = 50_000_000
# A "weight" that never comes down to this is a body's weight, and such a "number" a serial one.
FEW_UNITS = 10
WHOLE_NUMBER = re.compile(r"\d+|\d{1,3}([,. ']\d{3})+")
FRACTION = re.compile(r"(\d+) ?/ ?(\d+)")


def choose_count(roles: Roles) -> DataColumn | None:
    named = list(filter(is_count, roles.free))
    if len(named) == 1 and named[0].sample:
        return named[0]
    if doubtful := named or list(filter(may_be_count, roles.free)):
        raise ReadError(
            f"{listed(doubtful)} may be the number of units in each row: pass "
            f"{option('count')}, or {option('count', 'none')} if each row is one unit"
        )
    return None


def is_count(column: DataColumn) -> bool:
    name = key(column.name)
    # Rows are often numbered under "n", but never under "count". "Units" may be of measure.
    if name in ("n", "units"):
        return not column.is_row_numbers and (name == "n" or column.is_numeric)
    # A "number of events" that is ever 0 counts something other than the row's units.
    return column.title.is_count and not ("events" in name and "0" in column.values)


def may_be_count(column: DataColumn) -> bool:
    """Counts are whole numbers, and some row nearly always stands for only a few units."""
    title, values = column.title, set(map(key, column.sample))
    if title.is_covariate or values <= {"0", "1"} or not all(map(str.isdecimal, values)):
        return False
    if column.numbers_rows and not title.has(FAILURES):
        return False
    if title.counts(FAILURE) or (title.counts(REMOVED) and title.may_be_count):
        return True
    hinted = not column.name.isascii() or not column.name or title.may_be_count
    return hinted and not column.is_row_numbers and min(map(float, values)) <= FEW_UNITS


def parse_counts(column: DataColumn, *, gaps: bool = False) -> Indices:
    counts, marked, _ = parse_filled(column) if gaps else parse_numbers(column)
    advice = f"mend it, or pass {option('count', 'none')} if this is not a count"
    column.refuse(marked | (counts % 1 != 0), f"is not a whole number of units: {advice}")
    excess = np.cumsum(np.minimum(counts, MOST_UNITS + 1)) > MOST_UNITS
    column.refuse(excess, f"brings the units above the limit of {MOST_UNITS:,}: {advice}")
    return counts.astype(np.intp)


def find_tallies(columns: list[DataColumn]) -> list[DataColumn]:
    """A life table's columns: how many failed at each time, then how many left in other ways."""
    failed = [c for c in columns if c.is_numeric and c.title.counts(FAILURE)]
    tallies = failed + [c for c in columns if c.is_numeric and c.title.counts(REMOVED)]
    if len(failed) != 1 or len(tallies) == 1:
        return []
    # 0/1 and 1/2 are flags, for which a row is one unit.
    are_flags = all(c.values in ({"0"}, {"1"}, {"2"}, {"0", "1"}, {"1", "2"}) for c in tallies)
    counted = all(c.title.may_be_count or key(c.name).endswith("s") for c in tallies)
    return tallies if counted or not are_flags else []


def parse_tallies(tallies: list[DataColumn]) -> list[Indices]:
    units = list(map(parse_counts, tallies))
    for column, alive in zip(tallies, units, strict=True):
        gone = np.sum(units, axis=0) - alive
        # A running count of survivors, after each row's losses or before them: keep the last.
        for left in (alive, alive - gone) if column.title.has(ALIVE) else ():
            if len(left) > 1 and left[-1] >= 0 and np.array_equal(-np.diff(left), gone[1:]):
                alive[:] = np.append(np.zeros_like(left[:-1]), left[-1])
                break
    return units


def check_at_risk(columns: list[DataColumn], units: int) -> None:
    """A life table may leave out units censored between its rows, or after the last."""
    for column in columns:
        if {"risk", "inspected", "tested"} & set(column.title.words) and column.is_numeric:
            at_risk = parse_counts(column)
            advice = f"add the others, or pass {option('ignore', column.label)}"
            problem = f"is not the {counted(units, 'unit')} that the rows account for: {advice}"
            column.refuse((at_risk == at_risk.max()) & (at_risk != units), problem)


def check_all_failed(roles: Roles, units: Indices) -> None:
    """With no status, every unit is taken to have failed. Other columns may cast doubt on that."""
    if units.max() > 1 or "count" in roles.given:
        check_at_risk(roles.free, int(units.sum()))
        return
    if "event" in roles.absent or "count" in roles.absent or roles.options.rows:
        return
    for column in roles.free:
        is_explained = column.title.is_covariate or column.is_row_numbers or column.title.is_no_life
        if is_explained or column.title.time or not _holds_whole_numbers(column):
            continue
        if has_one_digit_cell(column):
            roles.warn(
                f"each row was taken for one failure. If {column} counts the failures in a row's "
                f"time, pass {option('failures', column.label)}"
            )
            return


def has_one_digit_cell(column: DataColumn) -> bool:
    """Some count of failures is nearly always under 10, and few lifetimes are."""
    return any(len(key(cell)) == 1 for cell in column.sample)


def _holds_whole_numbers(column: DataColumn) -> bool:
    """Whether most cells are: one bad cell is to be reported, not to hide a column."""
    whole = sum(bool(WHOLE_NUMBER.fullmatch(key(cell))) for cell in column.sample)
    return column.is_numeric and 4 * whole >= 3 * len(column.sample)


def counts_failures(column: DataColumn) -> bool:
    """Under "failed", 0, 1 and 2 are codes. Under "failures" they are counts."""
    title = column.title
    if not (title.counts_failures and _holds_whole_numbers(column)):
        return False
    return title.is_plural or column.holds_amounts


def failure_columns(roles: Roles) -> list[DataColumn]:
    """The columns that may count each row's failures."""
    if given := roles.given.get("failures"):
        return [given]
    found = list(filter(counts_failures, roles.free))
    if not found and (roles.options.rows or size_columns(roles) or find_passed(roles.free)):
        found = [c for c in roles.free if c.title.counts_failures and _holds_whole_numbers(c)]
    return found or [c for c in roles.free if c.title.counts_mishaps and _holds_whole_numbers(c)]


def choose_failures(columns: list[DataColumn]) -> DataColumn | None:
    """A plain name, such as "failures", goes before "critical failures"."""
    plain = [c for c in columns if c.title.says(FAILURES | ONE_FAILURE, AROUND_COUNT | {"total"})]
    found = plain or columns
    if len(found) > 1:
        choices = " or ".join(option("failures", column.label) for column in found)
        raise ReadError(f"{listed(found)} may each count the failures: pass {choices}")
    return found[0] if found else None


def parse_failures(column: DataColumn, series: Indices) -> Indices:
    """Each row's own failures. A cumulative count runs on through the rows of one series."""
    failures = parse_unmarked(column)
    column.refuse((failures % 1 != 0) | (failures > MOST_UNITS), "is not a number of failures")
    if column.title.is_surely_meter:
        order = np.argsort(series, kind="stable")
        is_first = np.diff(series[order], prepend=-1) != 0
        failures[order] -= np.where(is_first, 0, np.roll(failures[order], 1))
        column.refuse(failures < 0, "is less than the cumulative count before it: sort the rows")
    return failures.astype(np.intp)


def size_columns(roles: Roles) -> list[DataColumn]:
    """The columns that may say among how many units a row's failures came."""
    if "count" in roles.given or "count" in roles.absent:
        return [roles.given["count"]] if "count" in roles.given else []
    whole = [c for c in roles.free if _holds_whole_numbers(c) and not c.title.counts_failures]
    samples = [column for column in whole if column.title.is_sample_size]
    others = [c for c in whole if is_count(c) or (c.title.counts_units and not c.is_row_numbers)]
    return samples or others


def choose_size(roles: Roles) -> DataColumn | None:
    found = size_columns(roles)
    if len(found) > 1:
        choices = " or ".join(option("count", column.label) for column in found)
        raise ReadError(f"{listed(found)} may each be the units in a lot: pass {choices}")
    return found[0] if found else None


def find_passed(columns: list[DataColumn]) -> DataColumn | None:
    """The column that counts the units that passed."""
    names = {"pass", "passed", "passes", "good", "survivors", "surviving"}
    found = [column for column in columns if column.title.counts(names)]
    return next((c for c in found if c.holds_amounts and _holds_whole_numbers(c)), None)


def find_fraction(columns: list[DataColumn]) -> DataColumn | None:
    """The column that gives failures and units at once, as a report's "0/77" does."""
    for column in columns:
        is_named = column.title.hints_at_failure or column.title.has({"result", "results"})
        if is_named and column.sample and all(map(FRACTION.fullmatch, column.sample)):
            return column
    return None


def parse_fraction(column: DataColumn) -> tuple[Indices, Indices]:
    """The failures and the units. Reports put either first, and in a lot most units survive."""
    matches = [FRACTION.fullmatch(cell.strip()) for cell in column.cells()]
    column.refuse(np.array([match is None for match in matches]), "is not of the form 0/77")
    pairs = np.array([[float(part) for part in match.groups()] for match in matches if match])
    failures, units = pairs.T if pairs[:, 0].sum() <= pairs[:, 1].sum() else pairs.T[::-1]
    problem = "may count the units that passed: give the failures and the units a column each"
    column.refuse((2 * failures > units) | (units > MOST_UNITS), problem)
    return failures.astype(np.intp), units.astype(np.intp)
