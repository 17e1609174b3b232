"""A row is a unit, or several alike: a time or two dates, and whether it failed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifecrit._base import Exposures, option
from lifecrit._reading.columns import counts, histories, service, spans, status, times
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.columns.status import Statuses
from lifecrit._reading.rows.lifetimes import Lifetimes
from lifecrit._reading.tables.numbers import parse_filled, parse_numbers, parse_unmarked
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError, listed
from lookup._base import Array, Indices, Mask

_DECIMAL_MARKS = {".": ", with a decimal point", ",": ", with a decimal comma", None: ""}


class LikeUnits(NamedTuple):
    """For each row a time, whether it is a failure's, and how many units have it."""

    times: Array
    failed: Mask
    units: Indices


def read_units(roles: Roles) -> Lifetimes | Exposures:
    """Lifetimes, or exposures if some units were not watched from age 0."""
    if _are_dated(roles):
        return _from_dates(roles)
    if roles.options.has_span:
        raise ReadError(
            f"{option('since')} and {option('until')} are for dates and logs, and these rows are "
            f"units with their times: leave them out, or pass {option('rows', 'events')} for a log"
        )
    if lists := two_lists(roles):
        return lifetimes(roles, _from_lists(roles, *lists))
    return _from_times(roles)


def lifetimes(
    roles: Roles, kinds: list[LikeUnits], *, assumed: bool = False, at_read_outs: bool = False
) -> Lifetimes:
    """An entry for each unit. A row may have units of several kinds: failed and censored."""
    values, failed, units = (np.column_stack(each).ravel() for each in zip(*kinds, strict=True))
    cells = np.repeat(np.arange(len(units)), units)
    if not cells.size:
        raise ReadError("no lifetimes found: every count is 0")
    whole = Lifetimes(
        values[cells],
        failed[cells],
        roles.all_notes(),
        failures_assumed=assumed,
        at_read_outs=at_read_outs,
    )
    groups = {
        label: replace(whole, times=whole.times[members], failed=whole.failed[members])
        for label, members in roles.groups(cells // len(kinds)).items()
    }
    return replace(whole, groups=groups)


def _late_entries(roles: Roles, entries: Array, rows: LikeUnits) -> Exposures:
    """At a constant failure rate, only the time for which a unit was watched matters."""
    roles.notes.append("late entry: units were not watched from age 0, so only totals are known")
    kept = np.flatnonzero(rows.units)
    N = np.where(rows.failed, rows.units, 0)[kept]
    Y = ((rows.times - entries) * rows.units)[kept]
    whole = Exposures(N, Y, notes=roles.all_notes())
    groups = {label: replace(whole, N=N[m], Y=Y[m]) for label, m in roles.groups(kept).items()}
    return replace(whole, groups=groups)


def _are_dated(roles: Roles) -> bool:
    """Whether the lifetimes are to come from dates. A column of running time goes before them."""
    if limits := [roles.given[role] for role in ("start", "end") if role in roles.given]:
        return not any(column.is_numeric for column in limits)
    if "time" in roles.given or not times.date_columns(roles.free):
        return False
    has_pair = bool(service.starts(roles) and service.ends(roles))
    if times.running_times(roles.free):
        return has_pair and roles.options.has_span
    has_repairs = bool(times.repair_times(roles)) and not roles.options.has_span
    return has_pair or not (times.unnamed_times(roles.free) or has_repairs)


def _from_dates(roles: Roles) -> Lifetimes | Exposures:
    found = service.read_service(roles)
    if not found.is_watched.any():
        raise ReadError("no unit was in service during the span that was given")
    units = np.where(found.is_watched, _counts(roles), 0)
    rows = LikeUnits(found.exit, found.failed, units)
    if found.entry[found.is_watched].any():
        return _late_entries(roles, found.entry, rows)
    return lifetimes(roles, [rows], assumed=found.failures_assumed and bool(found.failed.all()))


def two_lists(roles: Roles) -> list[DataColumn]:
    """The failures' times and the survivors', if the table lists them side by side."""
    time = roles.given.get("time")
    if survivors := roles.given.get("survivors"):
        return [time or times.choose_time(roles), survivors]
    return [] if roles.status_is_given else times.find_lists(roles.free_and(time), time)


def _from_lists(roles: Roles, time: DataColumn, survivors: DataColumn) -> list[LikeUnits]:
    roles.take(time, survivors, note=f"time: failures in {time}, censored units in {survivors}")
    share_rows = np.any(time.filled & survivors.filled)
    if roles.given.keys() & {"event", "id"} or (roles.by and share_rows):
        raise ReadError(f"{time} and {survivors} are two lists: no row has one status or group")
    units = _counts_beside(roles, [time, survivors])
    kinds = []
    for column in (time, survivors):
        values, marked, _ = parse_filled(column)
        spans.check_ends(roles, column, values)
        failed = ~marked if column is time else np.zeros_like(marked)
        kinds.append(LikeUnits(values, failed, units[column]))
    return kinds


def _counts_beside(roles: Roles, lists: list[DataColumn]) -> dict[DataColumn, Indices]:
    """The units in each row of each list, by the count that stands next to it, if any."""
    units = {column: column.filled.astype(np.intp) for column in lists}
    if "count" in roles.absent:
        return units
    found = [c for c in roles.free if counts.is_count(c) or counts.may_be_count(c)]
    if "count" in roles.given:
        found.append(roles.given["count"])
    # Each count follows its list, unless the file starts with one.
    counts_lead = any(count.number < min(column.number for column in lists) for count in found)
    by_place = {column.number + (-1 if counts_lead else 1): column for column in lists}
    for count in found:
        column = by_place.get(count.number)
        if not column or np.any(column.filled != count.filled):
            advice = f"give each list its own count, or pass {option('ignore', count.label)}"
            raise ReadError(f"{count} may count units, but fits no list next to it: {advice}")
        roles.take(count, note=f"count: {count} for {column}")
        units[column] = counts.parse_counts(count, gaps=True)
    return units


def _from_times(roles: Roles) -> Lifetimes | Exposures:
    time, upper = _time_columns(roles)
    times.check_plain(time, roles.free)
    values, marked, decimal = parse_numbers(time)
    roles.take(time, upper, note=f"time: {time}{_DECIMAL_MARKS[decimal]}")
    times.note_unit(roles, time)
    for column in roles.table.columns:
        column.decimal = column.decimal or decimal
    if not (upper or marked.any()) and (tallies := life_table(roles)):
        return lifetimes(roles, _from_life_table(roles, time, values, tallies))
    found = spans.bounded(upper, time, values) if upper else _status(roles, time, marked)
    assumed = found is None
    if found is None:
        times.check_no_totals(roles.table.columns[0], time, values)
        found = Statuses(None, ~marked, "no column, so every unit failed")
    roles.take(found.column, note=f"status: {found.reason}")
    time.refuse(marked & found.failed, f"is marked as censored, but {found.column} says failed")
    rows = LikeUnits(values, found.failed, _counts(roles))
    if assumed:
        counts.check_all_failed(roles, rows.units)
    if unit := roles.given.get("id"):
        return lifetimes(roles, [_from_ages(roles, unit, time, rows)], assumed=assumed)
    if rows.units.max() == 1 and "id" not in roles.absent and not roles.options.rows:
        histories.check_ids(roles, time, values, rows.failed)
    entries = _entries(roles, time, values, has_status=not assumed)
    spans.check_ends(roles, time, values, takes_entries=True)
    if entries.any():
        return _late_entries(roles, entries, rows)
    return lifetimes(roles, [rows], assumed=assumed)


def _time_columns(roles: Roles) -> tuple[DataColumn, DataColumn | None]:
    """The column of times, and that of their upper bounds if there is one."""
    given = roles.given.get("time") or roles.given.get("end")
    if "start" not in roles.given and (bounds := spans.find_bounds(roles, given)):
        return bounds[0], bounds[1]
    if given:
        return given, None
    span = spans.find_span(roles.free_and(roles.given.get("start")), "entry", "exit")
    if span and (not times.has_plain_time(roles.free) or roles.given.keys() & {"id", "start"}):
        return span[1], None
    return times.choose_time(roles), None


def life_table(roles: Roles) -> list[DataColumn]:
    """The columns that count the failures and the censored units at each time, or none."""
    is_guided = roles.options.codes or roles.absent or roles.given.keys() - {"time"}
    return [] if is_guided else counts.find_tallies(roles.free)


def _from_life_table(
    roles: Roles, time: DataColumn, values: Array, tallies: list[DataColumn]
) -> list[LikeUnits]:
    note = f"count: failures in {tallies[0]}, censored units in {listed(tallies[1:])}"
    roles.take(*tallies, note=note)
    failures, *censored = counts.parse_tallies(tallies)
    counts.check_at_risk(roles.free, int(np.sum([failures, *censored])))
    spans.check_ends(roles, time, values)
    failed = np.ones(len(values), np.bool_)
    return [LikeUnits(values, failed, failures), *(LikeUnits(values, ~failed, c) for c in censored)]


def _status(roles: Roles, time: DataColumn, marked: Mask) -> Statuses | None:
    # Where times are marked as censored, a column that only looks like a status is none.
    suspects = [] if marked.any() and not roles.options.codes else roles.free
    if found := status.choose(roles, time, suspects):
        return found
    if marked.any():
        return Statuses(None, ~marked, "a time written 12+ or >12 is censored, others failed")
    for column in roles.free:
        dates_failure = column.is_dated and column.title.date_role == "failure"
        if dates_failure and not column.filled.all() and "event" not in roles.absent:
            reason = f"failed where {column} has a date, and otherwise censored"
            return Statuses(column, column.filled, reason)
    return None


def _counts(roles: Roles) -> Indices:
    """How many units each row stands for."""
    count = roles.given.get("count")
    if not count and "count" not in roles.absent:
        count = counts.choose_count(roles)
    if not count:
        return np.ones(len(roles.table.columns[0].lines), np.intp)
    roles.take(count, note=f"count: {count}")
    return counts.parse_counts(count)


def _from_ages(roles: Roles, unit: DataColumn, time: DataColumn, rows: LikeUnits) -> LikeUnits:
    roles.notes.append(f"id: {unit}, with a new lifetime after each failure")
    values, ends_life, before = histories.lifetimes_from_ages(unit, rows.times, rows.failed)
    if start := roles.given.get("start"):
        start.refuse(parse_unmarked(start) != before, "is not where the unit's last row ended")
    spans.check_ends(roles, time, rows.times, before)
    return LikeUnits(values, rows.failed, np.where(ends_life, rows.units, 0))


def _entries(roles: Roles, time: DataColumn, values: Array, *, has_status: bool) -> Array:
    """The age from which each unit was watched. Without a status, a start may be a lower bound."""
    span = spans.find_span([time, *roles.free], "entry", "exit")
    entry = roles.given.get("start")
    if not entry and has_status and span and span[1] is time:
        entry = span[0]
    if not entry:
        return np.zeros(len(values))
    entries = parse_unmarked(entry) if "start" in roles.given else parse_filled(entry).values
    entry.refuse(entries > values, f"is after the unit's exit in {time}")
    roles.take(entry, note=f"entry: {entry}")
    return entries
