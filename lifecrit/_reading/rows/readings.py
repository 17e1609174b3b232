"""The ways to read a table, each as the options that ask for it."""

from typing import Any

from lifecrit._reading.columns import status, times
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.tables.table import DataColumn

Reading = dict[str, Any]

UNITS: Reading = {"rows": "units"}
LOTS: Reading = {"rows": "lots"}
READ_OUTS: Reading = {"rows": "read-outs"}
EXPOSURES: Reading = {"rows": "exposures"}
EVENTS: Reading = {"rows": "events"}

#: Times that rise so often, and never fall, do so by chance once in 8 at most.
TELLING_STEPS = 3


def likeliest_time(roles: Roles) -> DataColumn | None:
    """The column of numbers that is most surely a running time."""
    if given := roles.given.get("time"):
        return given if given.is_numeric or given.has_unit else None
    return max(times.running_times(roles.free), key=times.rank, default=None)


def has_censoring(roles: Roles) -> bool:
    return roles.status_is_given or status.shows_censoring(roles.free_and(roles.by))
