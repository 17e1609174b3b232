"""A row is an event in a log: a date or a meter reading, and perhaps a machine."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifecrit._base import Exposures, option
from lifecrit._printing import counted
from lifecrit._reading.columns import counts, log_doubts, machines, status, times
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.rows.readings import TELLING_STEPS
from lifecrit._reading.tables.cells import is_date
from lifecrit._reading.tables.dates import Moment, as_date
from lifecrit._reading.tables.numbers import parse_unmarked
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import SHAPES_READ, ReadError, SpanNeeded, listed, quoted
from lifecrit._reading.words.vocabulary import FLAGS, OUTCOMES, entry_is_failure, key
from lookup._base import Array, Indices

#: The kinds of date that may be an event's, the likeliest first.
EVENT_DATES = ("failure", "start", None, "removal", "end", "repair")
#: A column with more values than this describes the events, and does not sort them into kinds.
MOST_KINDS = 30
#: A meter did not start at 0 with the log if, at the log's own rate, the failures expected before
#: its first entries exceed one for each machine by so many standard deviations.
LATE_START_DEVIATIONS = 4
#: The kinds of entry with which a machine's history begins.
ENTERING_SERVICE = {"commissioned", "commissioning", "installed", "installation", "install"}


class Watch(NamedTuple):
    """For how long each machine was watched, and the failures of each row that count."""

    times: Array
    failures: Indices


def read_log(roles: Roles) -> Exposures:
    """An exposure for each machine."""
    clock = _clock(roles)
    machine = machines.choose(roles)
    roles.take(clock, machine)
    codes = machine.labels[1] if machine else np.zeros(len(clock.lines), np.intp)
    if machine:
        machine.refuse(~machine.filled, "is missing: fill it in, or delete the row")
    failures = _failures(roles, clock, codes)
    if clock.is_numeric or clock.has_unit:
        watch = _by_meter(roles, clock, codes, failures)
    else:
        watch = _by_calendar(roles, clock, codes, failures)
    _note_machines(roles, machine, len(watch.times))
    if machine:
        log_doubts.check_spellings(roles, machine)
    if not watch.times.any():
        raise ReadError(f"no time passes between the start of the log and its end in {clock}")
    until = roles.options.until
    whole = Exposures(
        N=np.bincount(codes, watch.failures).astype(np.intp),
        Y=watch.times,
        fixed_time=until is not None and not _says(until, "last"),
    )
    return _with_groups(roles, whole, codes, watch.failures)


def _says(value: object, word: str) -> bool:
    return isinstance(value, str) and key(value) == word


def _clock(roles: Roles) -> DataColumn:
    """The meter if there is one, since it counts running time. Dates as limits choose the dates."""
    if given := roles.given.get("time"):
        return given
    dates = [c for c in times.date_columns(roles.free) if c.title.date_role in EVENT_DATES]
    dates.sort(key=lambda column: EVENT_DATES.index(column.title.date_role))
    limits = (roles.options.since, roles.options.until)
    if dates and any(is_date(str(limit)) for limit in limits):
        return dates[0]
    named = times.running_times(roles.free)
    meters = [column for column in named if column.title.is_meter]
    if not meters and dates:
        meters = [column for column in named if _rises_like_a_meter(roles, column)]
    found = meters or dates[:1] or named
    if len(found) > 1:
        choices = " or ".join(option("time", column.label) for column in found)
        raise ReadError(f"{listed(found)} may each be the meter: pass {choices}")
    if not found:
        problem = f"no date or meter reading found in {listed(roles.free)}"
        raise ReadError(f"{problem}: pass {option('time')}. {SHAPES_READ}")
    return found[0]


def _rises_like_a_meter(roles: Roles, column: DataColumn) -> bool:
    """A few downtimes may rise by chance, so a name that says little needs more steps."""
    fewest_steps = 1 if column.title.is_running else TELLING_STEPS
    return not column.title.is_duration and machines.rising_steps(roles, column) >= fewest_steps


def _failures(roles: Roles, clock: DataColumn, codes: Indices) -> Indices:
    """The failures that each row records."""
    counter = roles.given.get("failures") or roles.given.get("count")
    if not (counter or roles.status_is_given or "event" in roles.absent):
        counter = counts.choose_failures([c for c in roles.free if counts.counts_failures(c)])
    numbers = np.ones(len(codes), np.intp)
    if counter:
        roles.take(counter, note=f"failures: {counter}")
        numbers = counts.parse_failures(counter, codes)
    if counter and not roles.status_is_given:
        return numbers
    if found := _kinds(roles, clock):
        roles.take(found.column, note=f"failures: {_which_rows(found)}")
        return np.where(found.failed, numbers, 0)
    roles.notes.append("failures: one for each row")
    return numbers


def _which_rows(kinds: status.Statuses) -> str:
    assert kinds.column is not None
    levels, codes = kinds.column.levels
    failing = dict.fromkeys(quoted(levels[code]) for code in np.unique(codes[kinds.failed]))
    return f"the rows in which {kinds.column} is {listed(failing)}" if failing else "no row"


def _kinds(roles: Roles, clock: DataColumn) -> status.Statuses | None:
    """Which entries are failures, in a log that also has services or inspections."""
    if roles.status_is_given:
        return status.choose(roles, clock, suspects=roles.free)
    if "event" in roles.absent:
        return None
    columns = [c for c in roles.free_and(roles.by) if 0 < len(c.values) <= MOST_KINDS]
    for column in columns:
        if column.title.status and status.shows_censoring([column]) and column.values <= OUTCOMES:
            return status.decode(column, roles)
        is_flag = column.values <= FLAGS and column.title.status
        # The status of a work order is not that of a machine, unless it is a plain 0 or 1.
        if is_flag and (column.title.status != "status" or column.values <= {"0", "1"}):
            return status.decode(column, roles)
    mixed = [c for c in columns if False in map(entry_is_failure, c.values)]
    for column in mixed:
        verdicts = {value: entry_is_failure(value) for value in column.values}
        if set(verdicts.values()) == {True, False}:
            return status.by_values(column, {value for value in verdicts if verdicts[value]})
    # "OK" or "running" in every row is how each repair ended.
    doubtful = [c for c in mixed if len(c.values) > 1 or not c.title.status]
    doubtful += [c for c in columns if c.values == {"0", "1"} and c.title.hints_at_failure]
    if doubtful:
        raise ReadError(_question_of_kinds(doubtful[0]))
    return None


def _question_of_kinds(column: DataColumn) -> str:
    levels = dict.fromkeys(column.levels[0])
    others = [level for level in levels if entry_is_failure(key(level)) is False]
    if not others:  # a flag, which marks either the failures or the planned stops
        others = ["1" if column.title.has({"planned"}) else "0"]
    return (
        f"{column} holds {listed(map(quoted, levels))}, so some entries may be no failures: pass "
        f"{option('event', column.label)} {option('censored', ','.join(others))} with all the "
        f"values that are none, or {option('event', 'none')} if every row is a failure"
    )


def _by_calendar(roles: Roles, clock: DataColumn, codes: Indices, failures: Indices) -> Watch:
    """All the machines share the span, but for any that entered service in the course of it."""
    since, until = roles.options.since, roles.options.until
    hours = roles.calendar.hours(clock, roles.table.columns)
    failures = _without_undated(clock, hours, codes, failures)
    births = _births(roles, codes)
    if births is None and since is not None:
        births = _births_among_entries(roles, codes, hours)
    first, last = float(np.nanmin(hours)), float(np.nanmax(hours))
    if until is None or (since is None and births is None):
        raise SpanNeeded(_question_of_span(roles, failures, first, last), int(failures.sum()))
    if _says(since, "first"):
        start = first
        failures = failures.copy()
        failures[np.nanargmin(hours)] = 0  # it starts the clock, so no time led up to it
    else:
        start = -np.inf if since is None else roles.calendar.moment("since", since).hours
    end = Moment(last, is_day=False) if _says(until, "last") else roles.end_of_record()
    if end.hours < start:
        raise ReadError(f"the log would end on {as_date(end.hours)}, before it starts")
    starts = np.full(codes.max() + 1, start)
    if births is not None:
        clock.refuse(hours < births[codes], "is before the machine entered service")
        starts = np.maximum(starts, births)
    span = f"from {as_date(starts.min())} to {as_date(end.hours)}"
    roles.notes.append(f"time: the log of {clock}, {span}, {roles.calendar.description}")
    within = (hours >= start) & end.covers(hours)
    _note_left_out(roles, int(failures[~within].sum()))
    watch = Watch(np.maximum(end.hours - starts, 0), np.where(within, failures, 0))
    total = float(watch.times.sum())
    log_doubts.check_stops(roles, np.where(within, hours, np.nan), total)
    log_doubts.check_daily_records(roles, hours[within], codes[within], failures[within], total)
    return watch


def _without_undated(clock: DataColumn, hours: Array, codes: Indices, failures: Indices) -> Indices:
    """A machine that never failed may have one row, with no date of failure."""
    undated = np.isnan(hours)
    is_only_row = np.bincount(codes)[codes] == 1
    if clock.title.date_role == "failure":
        failures = np.where(undated & is_only_row, 0, failures)
    problem = "is missing: fill it in, or delete the row"
    clock.refuse(undated & ((failures > 0) | undated.all()), problem)
    return failures


def _births(roles: Roles, codes: Indices) -> Array | None:
    """When each machine entered service, if a column says so."""
    named = [c for c in roles.free if c.is_dated and c.title.date_role == "birth"]
    column = roles.given.get("start") or (named[0] if len(named) == 1 else None)
    if not column:
        return None
    hours = roles.calendar.hours(column, roles.table.columns)
    births = np.full(codes.max() + 1, np.nan)
    np.fmin.at(births, codes, hours)
    column.refuse(np.isnan(births[codes]), "is missing: fill it in, or delete the row")
    roles.take(column, note=f"start: no machine counts before its {column}")
    return births


def _births_among_entries(roles: Roles, codes: Indices, hours: Array) -> Array | None:
    """When each machine entered service, if the log opens its history with an entry for that."""
    order = np.lexsort((hours, codes))
    first_rows = order[np.diff(codes[order], prepend=-1) != 0]
    for column in (c for c in roles.table.columns if c not in roles.ignored):
        if column.is_numeric or column.is_dated or len(set(column.sample)) > MOST_KINDS:
            continue
        labels, kinds = column.labels
        is_birth = np.array([label in ENTERING_SERVICE for label in labels])[kinds]
        # Such an entry later in a machine's history is for one of its parts.
        is_new = is_birth[first_rows] & ~np.isnan(hours[first_rows])
        if is_new.any():
            roles.notes.append(f"start: no machine counts before {column} has it enter service")
            return np.where(is_new, hours[first_rows], -np.inf)
    return None


def _question_of_span(roles: Roles, failures: Indices, first: float, last: float) -> str:
    return (
        f"this is a log of {counted(int(failures.sum()), 'failure')}, with entries from "
        f"{as_date(first)} to {as_date(last)}, and an MTBF needs the time without failures too: "
        f"pass {option('since')} and {option('until')} with the dates on which the record began "
        f"and ended. If those are unknown, {option('since', 'first')} {option('until', 'last')} "
        "counts from the first entry to the last"
    )


def _by_meter(roles: Roles, meter: DataColumn, codes: Indices, failures: Indices) -> Watch:
    """Each machine has a meter of its own, which by default ran from 0 to its last reading."""
    since, until = roles.options.since, roles.options.until
    readings = parse_unmarked(meter)
    order = np.lexsort((readings, codes))
    first_rows = order[np.diff(codes[order], prepend=-1) != 0]
    firsts, lasts = readings[first_rows], np.zeros(len(first_rows))
    np.maximum.at(lasts, codes, readings)
    later = failures.copy()
    later[first_rows] = 0
    if since is None and _started_late(firsts, lasts, int(later.sum())):
        raise SpanNeeded(
            f"{meter} was already at {firsts.max():.12g} when the log began, so earlier failures "
            f"may be missing: pass {option('since', 'first')} to count from each machine's first "
            f"entry, or {option('since', 0)} or another reading at which the record began",
            int(failures.sum()),
        )
    if _says(since, "first"):
        starts, failures, origin = firsts, later, "its first reading"
    else:
        start = 0.0 if since is None else _reading("since", since, meter)
        starts, origin = np.full(len(firsts), start), f"{start:.12g}"
    if until is None or _says(until, "last"):
        ends, close = lasts, "its last reading"
    else:
        end = _reading("until", until, meter)
        ends, close = np.full(len(lasts), end), f"{end:.12g}"
    roles.notes.append(f"time: the meter {meter}, from {origin} to {close}")
    times.note_unit(roles, meter)
    within = (readings >= starts[codes]) & (readings <= ends[codes])
    _note_left_out(roles, int(failures[~within].sum()))
    return Watch(np.maximum(ends - starts, 0), np.where(within, failures, 0))


def _started_late(firsts: Array, lasts: Array, later_failures: int) -> bool:
    logged = float(np.sum(lasts - firsts))
    if not logged:
        return False
    expected = max(later_failures, 1) / logged * float(firsts.sum())
    return bool(expected > len(firsts) + LATE_START_DEVIATIONS * np.sqrt(len(firsts)))


def _reading(name: str, value: object, meter: DataColumn) -> float:
    try:
        reading = float(str(value))
    except ValueError:
        reading = np.nan
    if not 0 <= reading < np.inf:
        raise ReadError(f"{option(name)} must be a reading of {meter}, not {quoted(str(value))}")
    return reading


def _note_left_out(roles: Roles, failures: int) -> None:
    if failures:
        roles.warn(f"left out {counted(failures, 'failure')} outside the span that was given")


def _note_machines(roles: Roles, machine: DataColumn | None, number: int) -> None:
    if machine:
        roles.notes.append(
            f"machines: the {number:,} in {machine}, each taken to run on after a failure"
        )
    else:
        roles.notes.append(
            f"machines: none named by {option('id')}, so the MTBF is of all the equipment together"
        )


def _with_groups(roles: Roles, whole: Exposures, codes: Indices, failures: Indices) -> Exposures:
    """Groups of machines have their own machines' time. Kinds of failure each have all of it."""
    members = roles.groups(np.arange(len(codes)))
    own_machines = {label: np.unique(codes[rows]) for label, rows in members.items()}
    are_kinds = sum(map(len, own_machines.values())) > len(whole.Y)
    if are_kinds:
        roles.notes.append(f"each value of {roles.by} has its own failures, and the whole time")
    whole = replace(whole, notes=roles.all_notes())
    groups = {}
    for label, rows in members.items():
        N = np.bincount(codes[rows], failures[rows], len(whole.Y)).astype(np.intp)
        chosen = np.arange(len(whole.Y)) if are_kinds else own_machines[label]
        groups[label] = replace(whole, N=N[chosen], Y=whole.Y[chosen])
    return replace(whole, groups=groups)
