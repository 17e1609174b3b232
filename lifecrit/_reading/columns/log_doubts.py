"""Signs that a log's machines ran for less than its span, which would make the MTBF too high."""

import re

import numpy as np

from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.tables.dates import HOURS_A_DAY
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError, quoted
from lookup._base import Array, Indices

#: An excess of less than this share of the time is small beside the limits of any MTBF.
HARMLESS_SHARE = 0.05


def check_spellings(roles: Roles, machine: DataColumn) -> None:
    """Each spelling of a name counts as a machine, with the whole span."""
    seen: dict[tuple[str, ...], str] = {}
    for label in machine.labels[0]:
        pieces = tuple(piece.lstrip("0") for piece in re.findall(r"\d+|[^\W\d]+", label))
        if seen.setdefault(pieces, label) != label:
            roles.warn(
                f"{quoted(seen[pieces])} and {quoted(label)} in {machine} count as two machines. "
                "If they are one, the MTBF is too high: spell them alike"
            )
            return


def check_stops(roles: Roles, hours: Array, total_time: float) -> None:
    """Calendar time includes the stops. `hours` dates each row, and is NaN outside the span."""
    for column in roles.free:
        stopped = np.nansum(_stops(roles, column, hours)[~np.isnan(hours)])
        if HARMLESS_SHARE * total_time < stopped <= total_time:
            roles.warn(
                f"by {column}, stops fill {stopped / total_time:.0%} of the time. They are not "
                "subtracted, so the MTBF in running hours is lower by that share"
            )
            return


def _stops(roles: Roles, column: DataColumn, hours: Array) -> Array:
    """The hours for which each row's stop lasted, or zeros if this column does not tell."""
    title = column.title
    try:
        if column.is_dated and title.date_role in ("repair", "end"):
            return roles.calendar.hours(column, roles.table.columns) - hours
        if column.is_numeric and title.is_downtime and (title.time or title.has({"downtime"})):
            return parse_filled(column).values * title.hours_in_unit
    except ReadError:
        pass  # the column is not used, so a fault in it stops nothing
    return np.zeros(len(hours))


def check_daily_records(
    roles: Roles, hours: Array, codes: Indices, failures: Indices, total_time: float
) -> None:
    """Where a machine has a row for every day that it ran, the days without one are no service."""
    order = np.lexsort((hours, codes))
    gaps = np.diff(hours[order])[np.diff(codes[order]) == 0]
    are_daily = gaps.size and np.median(gaps) == HOURS_A_DAY and np.median(failures) == 0
    recorded = len(hours) * HOURS_A_DAY
    if are_daily and recorded < (1 - HARMLESS_SHARE) * total_time:
        roles.warn(
            f"the rows look like daily records, and cover only {recorded:,} hours. If a machine "
            f"ran only on the days that have its row, the MTBF is {total_time / recorded:.3g} "
            f"times too high: use that total time"
        )
