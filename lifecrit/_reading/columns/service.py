"""The dates on which a unit entered service and left it."""

from typing import NamedTuple

import numpy as np

from lifecrit._base import option
from lifecrit._printing import counted
from lifecrit._reading.columns import status, times
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.tables.dates import as_date
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError, SpanNeeded, listed
from lookup._base import Array, Mask

#: The kinds of date that may end a life. A unit's is the first of them that its row has.
ENDING_DATES = ("failure", "removal", "end")


class Service(NamedTuple):
    """For each row, the ages in hours between which it was watched, and whether it then failed."""

    entry: Array
    exit: Array
    failed: Mask
    #: Whether the row was in service at all between `since` and `until`.
    is_watched: Mask
    failures_assumed: bool


def starts(roles: Roles) -> list[DataColumn]:
    """The columns that may date the start of a unit's life."""
    if given := roles.given.get("start"):
        return [given]
    dates = times.date_columns(roles.free)
    births = [column for column in dates if column.title.date_role == "birth"]
    return births or [column for column in dates if column.title.date_role == "start"]


def ends(roles: Roles) -> list[DataColumn]:
    """The columns that may date its end. One for failures is empty if nothing has failed."""
    if given := roles.given.get("end"):
        return [given]
    dates = times.date_columns(roles.free) + [c for c in roles.free if not c.filled_sample]
    return [c for role in ENDING_DATES for c in dates if c.title.date_role == role]


def read_service(roles: Roles) -> Service:
    """Lifetimes from dates. Without a column of starts, every unit started at `since`."""
    start, endings = _columns(roles)
    roles.take(start, *endings)
    exits = np.full(len(endings[0].lines), np.nan)
    for column in endings:
        exits = np.where(np.isnan(exits), roles.calendar.hours(column, roles.table.columns), exits)
    births = _births(roles, start, len(exits))
    endings[0].refuse(exits < births, f"ends a life before its start in {start or 'the option'}")
    roles.notes.append(
        f"time: from {start or as_date(births[0])} to {' or else '.join(map(str, endings))}, "
        f"{roles.calendar.description}"
    )
    failed, assumed = _outcomes(roles, endings, ~np.isnan(exits))
    endings[0].refuse(failed & np.isnan(exits), "is missing, though the unit failed: fill it in")
    exits, failed = _until(roles, exits, failed, latest=float(np.nanmax([births, exits])))
    entries = births
    if start and roles.options.since is not None:
        entries = np.maximum(births, roles.calendar.moment("since", roles.options.since).hours)
        roles.notes.append(f"since: nothing counts before {roles.options.since}")
    is_watched = (exits > entries) | ((exits == entries) & (failed | (entries == births)))
    if not is_watched.all():
        left_out = counted(int(np.count_nonzero(~is_watched)), "row")
        roles.warn(f"left out {left_out} not in service during the span that was given")
    return Service(entries - births, exits - births, failed, is_watched, assumed)


def _columns(roles: Roles) -> tuple[DataColumn | None, list[DataColumn]]:
    first, last = starts(roles), ends(roles)
    if len(first) > 1:
        choices = " or ".join(option("start", column.label) for column in first)
        raise ReadError(f"{listed(first)} may each start a unit's life: pass {choices}")
    failures = [column for column in last if column.title.date_role == "failure"]
    if len(failures) > 1:
        choices = " or ".join(option("end", column.label) for column in failures)
        raise ReadError(f"{listed(failures)} may each date the failure: pass {choices}")
    if not last:
        raise ReadError(
            f"no column is named as the date on which a unit failed or left, in "
            f"{listed(roles.table.columns)}: pass {option('start')} and {option('end')}"
        )
    return (first[0] if first else None), last


def _births(roles: Roles, start: DataColumn | None, rows: int) -> Array:
    if start:
        births = roles.calendar.hours(start, roles.table.columns)
        start.refuse(np.isnan(births), "is missing: fill it in, or delete the row")
        return births
    if roles.options.since is None:
        raise ReadError(
            f"no column is named as the date on which a unit entered service: pass "
            f"{option('start')} with such a column, or {option('since')} if all began on one date"
        )
    return np.full(rows, roles.calendar.moment("since", roles.options.since).hours)


def _outcomes(roles: Roles, endings: list[DataColumn], has_ended: Mask) -> tuple[Mask, bool]:
    """Which units failed, and whether that is only assumed."""
    first = endings[0]
    dates_failure = first.title.date_role == "failure"
    try:
        found = status.choose(roles, first, suspects=[] if dates_failure else roles.free)
    except ReadError:
        if roles.status_is_given or not dates_failure:
            raise
        found = None  # a status such as "replaced" adds nothing to a date of failure
    if found:
        roles.take(found.column, note=f"status: {found.reason}")
        return found.failed, False
    if dates_failure:
        roles.notes.append(f"status: failed where {first} has a date, and otherwise censored")
        return ~np.isnan(roles.calendar.hours(first, roles.table.columns)), False
    roles.notes.append(f"status: no column, so every unit with a date in {first} failed")
    return has_ended, True


def _until(roles: Roles, exits: Array, failed: Mask, latest: float) -> tuple[Array, Mask]:
    """The same, with all that were still running at the end of observation censored there."""
    running = np.isnan(exits)
    if roles.options.until is None:
        if not running.any():
            return exits, failed
        raise SpanNeeded(
            f"the file leaves {counted(int(running.sum()), 'row')} still running, and does not say "
            f"until when: pass {option('until')} with the date on which observation ended. Its "
            f"latest date is {as_date(latest)}",
            int(failed.sum()),
        )
    end = roles.end_of_record()
    roles.notes.append(f"until: units still running are censored on {as_date(end.hours)}")
    within = end.covers(exits)
    if later := int(np.count_nonzero(failed & ~within)):
        roles.warn(f"left out {counted(later, 'failure')} after {as_date(end.hours)}")
    return np.where(within, exits, end.hours), failed & within
