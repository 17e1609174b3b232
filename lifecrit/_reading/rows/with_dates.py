"""What a row may be in a table that has dates, or times that may be a meter's."""

import numpy as np

from lifecrit._base import option
from lifecrit._reading.columns import machines, service, times
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.rows.readings import (
    EVENTS,
    TELLING_STEPS,
    UNITS,
    Reading,
    has_censoring,
    likeliest_time,
)
from lifecrit._reading.tables.dates import HOURS_A_DAY
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError
from lifecrit._reading.words.headings import FAILURE, LIFETIME
from lookup._base import Array

#: Times that fill less than this share of a log's span are more like stops than like lives.
MOST_DOWNTIME = 0.25


def readings(roles: Roles) -> list[Reading]:
    given, time = roles.given.get("time"), likeliest_time(roles)
    if given and given.is_dated:
        return [EVENTS]
    if roles.given.keys() & {"start", "end", "survivors"}:
        return [UNITS]
    dates = times.date_columns(roles.free)
    if time and roles.options.has_span:
        return _two_dates(roles) if _dates_a_life(roles) else [EVENTS]
    if time and dates:
        return _meter(roles, time) or _time_beside_dates(roles, time, dates)
    if time:
        return _meter(roles, time) or [UNITS]
    if not dates or given or times.has_unreadable_time(roles.free):
        return [UNITS]
    if service.starts(roles) and service.ends(roles):
        return _two_dates(roles)
    return _dates_alone(roles, dates)


def _dates_a_life(roles: Roles) -> bool:
    """Whether two columns are plainly the start and the end of a life, and not of a stop."""
    starts, ends = service.starts(roles), service.ends(roles)
    if not (starts and ends):
        return False
    return starts[0].title.date_role == "birth" or ends[0].title.date_role == "failure"


def _is_like_a_log(roles: Roles) -> bool:
    """Whether machines recur, or columns tell of stops, their causes and their repairs."""
    return machines.repeat(roles) or any(column.title.belongs_to_log for column in roles.free)


def _two_dates(roles: Roles) -> list[Reading]:
    start, end = service.starts(roles)[0], service.ends(roles)[0]
    if _dates_a_life(roles):
        if not machines.repeat(roles):
            return [UNITS]
        # A part that is fitted anew has a new start. A machine's log repeats its only one.
        rows, machine = len(start.lines), machines.candidates(roles)[0]
        are_new = len(np.unique(machine.labels[1] * rows + start.levels[1])) == rows
        return [UNITS] if are_new else [EVENTS, UNITS]
    is_like_a_log = _is_like_a_log(roles)
    if any(c.title.is_downtime for c in roles.free) or (is_like_a_log and roles.options.since):
        return [EVENTS]
    if has_censoring(roles) and not is_like_a_log:
        return [UNITS]
    return [EVENTS, UNITS | {"start": start.label, "end": end.label}]


def _dates_alone(roles: Roles, dates: list[DataColumn]) -> list[Reading]:
    """With no running time, and no pair of dates that is named as a start and an end."""
    if all(column.title.date_role == "birth" for column in dates):
        return [UNITS]
    if machines.repeat(roles):
        return [EVENTS]
    unnamed, ends = times.unnamed_times(roles.free), service.ends(roles)
    if has_censoring(roles) and not roles.options.has_span:
        if repairs := times.repair_times(roles):
            _warn_of_stops(roles, repairs[0])
        if unnamed or repairs:
            return [UNITS]
    if ends and ends[0].title.date_role == "failure":
        # Units that all began together, of which some have not failed, or none can fail twice.
        if not ends[0].filled.all() and not unnamed:
            return [UNITS]
        if not ends[0].filled.all() or any(column.title.is_serial for column in roles.free):
            return [EVENTS, UNITS | {"end": ends[0].label}]
    may_start_life = dates[0].title.date_role in (None, "birth")
    if len(dates) == 2 and may_start_life and dates[1].title.date_role not in ("repair", "other"):
        return [EVENTS, UNITS | {"start": dates[0].label, "end": dates[1].label}]
    if len(unnamed) == 1 and not (roles.options.has_span or _is_like_a_log(roles)):
        return [EVENTS, UNITS | {"time": unnamed[0].label}]
    return [EVENTS]


def _time_beside_dates(roles: Roles, time: DataColumn, dates: list[DataColumn]) -> list[Reading]:
    """A time that is no meter's reading is a lifetime, or how long a stop lasted."""
    title, is_censored = time.title, has_censoring(roles)
    if "time" in roles.given or ("id" in roles.given and not title.is_duration):
        return [UNITS]
    if title.is_lifetime or title.is_running:
        if is_censored and title.is_running and machines.repeat(roles):
            roles.warn(
                "machines recur, so rows may be days or shifts. The totals then hold, but the "
                "times are no lifetimes"
            )
        return [UNITS]
    values = parse_filled(time).values
    if _dates_a_life(roles):
        start, end = service.starts(roles)[0], service.ends(roles)[0]
        is_vague = (title.is_loose_time or title.is_duration) and not is_censored
        if is_vague and not _agree(values, _hours(roles, end) - _hours(roles, start)):
            return [UNITS | {"start": start.label, "end": end.label}, UNITS | {"time": time.label}]
        return [UNITS]
    if is_censored and not (
        machines.repeat(roles) or (title.is_duration and _is_like_a_log(roles))
    ):
        if title.is_duration and machines.candidates(roles):
            _warn_of_stops(roles, time)
        return [UNITS]
    if all(column.title.date_role == "birth" for column in dates):
        return [UNITS]
    hours = _hours(roles, dates[0])
    if _agree(values[1:], np.diff(hours)):
        return [UNITS]  # the times between the dates
    known = hours[~np.isnan(hours)]
    are_brief = not known.size or values.sum() * title.hours_in_unit < MOST_DOWNTIME * np.ptp(known)
    if are_brief or title.is_duration or (_is_like_a_log(roles) and not is_censored):
        return [EVENTS, UNITS]
    _warn_of_stops(roles, time)
    return [UNITS]


def _warn_of_stops(roles: Roles, time: DataColumn) -> None:
    roles.warn(
        f"{time} was taken for lifetimes. If the rows are events in a log, and these their "
        f"downtimes, pass {option('rows', 'events')}"
    )


def _hours(roles: Roles, column: DataColumn) -> Array:
    """A column's dates, all NaN if they cannot be read: here they are only evidence."""
    try:
        return roles.calendar.hours(column, roles.table.columns)
    except ReadError:
        return np.full(len(column.lines), np.nan)


def _agree(values: Array, hours: Array) -> bool:
    """Whether values are these hours, in hours or in days, to within a day."""
    errors = (np.abs(values * unit - hours) for unit in (1, HOURS_A_DAY))
    return len(values) > 1 and any(np.all(error <= HOURS_A_DAY) for error in errors)


def _meter(roles: Roles, time: DataColumn) -> list[Reading]:
    """Both readings of times that may be a meter's, or none."""
    if "id" in roles.absent or roles.given.keys() & {"id", "count"}:
        return []
    if "time" not in roles.given and not time.title.is_lifetime:
        time = next((c for c in times.running_times(roles.free) if c.title.is_meter), time)
    if _may_be_meter(roles, time):
        return [EVENTS | {"time": time.label}, UNITS | {"time": time.label}]
    return []


def _may_be_meter(roles: Roles, time: DataColumn) -> bool:
    title = time.title
    has_dates = any(c.title.date_role != "birth" for c in times.date_columns(roles.free))
    has_downtime = any(column.title.is_downtime for column in roles.free)
    numbers_failures = any(c.numbers_rows and c.title.counts(FAILURE) for c in roles.free)
    if title.is_duration or not (title.is_meter or has_dates or has_downtime or numbers_failures):
        return False
    if machines.repeat(roles):
        return machines.rising_steps(roles, time) >= (1 if title.is_meter else TELLING_STEPS)
    if machines.candidates(roles):
        return False  # each row is a unit of its own
    if title.is_surely_meter:
        rises = machines.rising_steps(roles, time) > 0
        if rises and not has_dates and has_censoring(roles):
            roles.warn(
                f"each row was taken for a unit. If {time} is one machine's meter, pass "
                f"{option('rows', 'events')}"
            )
            return False
        return rises
    if not (has_dates or numbers_failures) or has_censoring(roles) or title.has(LIFETIME):
        return False
    return machines.rising_steps(roles, time) >= (1 if title.is_meter else TELLING_STEPS)
