"""Several rows for one unit: repairs, visits, or outcomes of different kinds."""

import numpy as np

from lifecrit._base import option
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.columns.spans import find_span
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError, quoted
from lifecrit._reading.words.headings import GROUPS, ONE_UNIT, OUTCOME_KINDS
from lifecrit._reading.words.vocabulary import TIME_UNITS, key
from lookup._base import Array, Indices, Mask

#: If no more than this share of the rows repeat an id, that is likelier a slip than a design.
MOST_STRAY_IDS = 0.1
#: Lifetimes of different units seldom run one way for so many steps, unless they were sorted.
TELLING_RISES = 3


def check_ids(roles: Roles, time: DataColumn, times: Array, failed: Mask) -> None:
    """Asks about an id whose rows read as one unit's history, and warns of a slighter doubt."""
    for column in roles.free:
        if column.title.is_id and column.repeats and not set(map(key, column.sample)) <= TIME_UNITS:
            _check_id(roles, column, time, times, failed)


def _check_id(
    roles: Roles, column: DataColumn, time: DataColumn, times: Array, failed: Mask
) -> None:
    units = _within_groups(column, roles.by)
    span = find_span([time, *roles.free], "entry", "exit")
    ages = parse_filled(span[1]).values if span else times
    order, continues, is_monotone = _order_within(units, ages)
    if not continues.any() or any(_tells_apart(roles, units, GROUPS)):
        return
    names_one_unit = column.title.has(ONE_UNIT) or column.title.is_joined_id
    if names_one_unit and (kinds := _tells_apart(roles, units, OUTCOME_KINDS)):
        raise ReadError(
            f"{column} has a row for each {kinds[0]}, so a unit would count more than once: pass "
            f"{option('by', kinds[0].label)} to take each kind apart, or {option('id', 'none')} if "
            "each row is a lifetime of its own"
        )
    # Numbers that start again in each lot are neither together nor in order of time.
    are_together = np.all(np.diff(order)[continues[1:]] == 1)
    # In a log that is in order of time, a unit has no row after one that ends its record.
    only_failures_go_on = np.all(failed[order][np.roll(continues, -1)])
    are_together |= np.all(np.diff(times) >= 0) and only_failures_go_on
    # A "machine" may be a kind of unit. One unit has failures, then the end of its record.
    are_repaired = np.array_equal(failed[order], np.roll(continues, -1))
    is_history = is_monotone and (span or are_repaired or (are_together and names_one_unit))
    if is_history and continues.mean() > MOST_STRAY_IDS:
        raise ReadError(_question(roles, column, times, failed, order, continues))
    if is_monotone and continues.sum() >= TELLING_RISES and not names_one_unit:
        roles.warn(
            f"the times run one way within each {column}, but each row counts as a unit. If they "
            f"are one unit's ages, pass {option('id', column.label)}"
        )
    elif names_one_unit or is_history:
        repeated = quoted(column.cells()[order[np.argmax(continues)]].strip())
        roles.warn(f"{repeated} is in {column} more than once, but each row counts as a unit")


def _within_groups(column: DataColumn, by: DataColumn | None) -> Indices:
    """A number for each unit. Ids count within a group, and a row with none is a unit apart."""
    rows = len(column.lines)
    units = column.levels[1] + (by.levels[1] * rows if by else 0)
    return np.where(column.filled, units, units.max() + 1 + np.arange(rows))


def _tells_apart(roles: Roles, units: Indices, words: frozenset[str]) -> list[DataColumn]:
    """The columns with one of these words in their name that differ between all a unit's rows."""
    found = []
    for column in roles.free:
        if column.title.has(words):
            levels, codes = column.levels
            if len(np.unique(units * len(levels) + codes)) == len(units) > len(levels):
                found.append(column)
    return found


def _question(
    roles: Roles, column: DataColumn, times: Array, failed: Mask, order: Indices, continues: Mask
) -> str:
    def is_constant(values: Array | Mask) -> bool:
        return bool(np.all((values[order] == np.roll(values[order], 1))[continues]))

    own_lifetimes = f"{option('id', 'none')} if each row is a lifetime of its own"
    # Rows for visits repeat the unit's outcome, and its lifetime in another column than their own.
    if is_constant(failed) and not is_constant(times):
        for other in roles.free:
            if other is not column and other.holds_amounts and "time" in key(other.name):
                values = parse_filled(other).values
                if is_constant(values) and np.all(values >= times):
                    return (
                        f"{column} has several rows for one unit, which repeat its status and its "
                        f"{other}: pass {option('id', column.label)} {option('time', other.label)} "
                        f"to count each unit once, or {own_lifetimes}"
                    )
    return (
        f"{column} has several rows for one unit, whose times may be its ages rather than separate "
        f"lifetimes: pass {option('id', column.label)} to count from one failure to the next, or "
        f"{own_lifetimes}"
    )


def _order_within(units: Indices, times: Array) -> tuple[Indices, Mask, bool]:
    """The rows by unit, which of them continue a unit, and whether its times all run one way."""
    order = np.argsort(units, kind="stable")
    continues = np.diff(units[order], prepend=-1) == 0
    steps = np.diff(times[order], prepend=0)[continues]
    return order, continues, bool(np.all(steps >= 0) or np.all(steps <= 0))


def lifetimes_from_ages(unit: DataColumn, ages: Array, failed: Mask) -> tuple[Array, Mask, Array]:
    """Each row's time since its unit last failed, whether a life ends there, and the age before."""
    unit.refuse(~unit.filled, "is missing: fill it in, or delete the row")
    if not _order_within(unit.levels[1], ages)[2]:
        raise ReadError(f"the time rises and falls within {unit}: if it is an age, sort the rows")
    order = np.lexsort((~failed, ages, unit.levels[1]))
    age = ages[order]
    is_first = np.diff(unit.levels[1][order], prepend=-1) != 0
    before = np.where(is_first, 0, np.roll(age, 1))
    # Where no unit's age ever moves, its rows repeat one outcome, as for each visit to a clinic.
    ages_move = np.any((age != before)[~is_first])
    ends_life = np.roll(is_first, -1) | failed[order] if ages_move else is_first
    starts_life = is_first | np.roll(ends_life, 1)
    born = before[np.maximum.accumulate(np.where(starts_life, np.arange(len(age)), 0))]
    rows = np.argsort(order)
    return (age - born)[rows], ends_life[rows], before[rows]
