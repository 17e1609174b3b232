"""What a row is: a unit, a lot, an exposure or an event. If two fit, the user is asked."""

from collections.abc import Callable
from dataclasses import replace

from lifecrit._base import Exposures, Lots, option
from lifecrit._printing import counted
from lifecrit._reading.columns import times
from lifecrit._reading.columns.roles import ReadOptions, Roles
from lifecrit._reading.rows import logs, totals, units, with_counts, with_dates
from lifecrit._reading.rows.lifetimes import Lifetimes
from lifecrit._reading.rows.readings import Reading, has_censoring
from lifecrit._reading.tables.table import DataTable
from lifecrit._reading.words.errors import ReadError, SpanNeeded, listed

LifeData = Lifetimes | Lots | Exposures

READERS: dict[str, Callable[[Roles], LifeData]] = {
    "units": units.read_units,
    "lots": totals.read_lots,
    "read-outs": totals.read_read_outs,
    "exposures": totals.read_exposures,
    "events": logs.read_log,
}
MEANINGS = {
    "units": "gives the whole life of a unit, or of like units",
    "lots": "is a lot whose units each ran for its time",
    "read-outs": "is one more read-out of the same units",
    "exposures": "has a total time, and the failures in it",
    "events": "is an event in a log",
}


def read_rows(table: DataTable, options: ReadOptions) -> LifeData:
    roles = Roles(table, options)
    if options.rows is not None:
        if options.rows not in READERS:
            raise ReadError(f"{option('rows')} must be one of {listed(map(repr, READERS))}")
        return READERS[options.rows](roles)
    times.check_not_across(roles)
    readings = with_counts.readings(roles) or with_dates.readings(roles)
    if len(readings) > 1:
        choices = "; or ".join(_choice(roles, reading) for reading in readings)
        raise ReadError(f"the rows can be read in more than one way: pass {choices}")
    return READERS[readings[0]["rows"]](roles)


def _choice(roles: Roles, reading: Reading) -> str:
    """The options for one reading, what it means, and the totals that it gives."""
    totals = _totals(roles, reading)
    if not totals and reading["rows"] == "units" and not has_censoring(roles):
        # Say that each row is one failure, where other columns would be asked about.
        plain = {"event": "none", "count": "none"} | reading
        if totals := _totals(roles, plain):
            reading = reading | plain
    flags = " ".join(option(name, value) for name, value in reading.items())
    meaning = MEANINGS[reading["rows"]]
    if reading["rows"] == "exposures" and "count" in reading:
        meaning = "has repaired units that each ran for its time"
    return f"{flags} if each {meaning} ({totals or 'its totals need a further answer'})"


def _totals(roles: Roles, reading: Reading) -> str | None:
    try:
        data = READERS[reading["rows"]](Roles(roles.table, replace(roles.options, **reading)))
    except SpanNeeded as error:
        return f"{counted(error.failures, 'failure')} in a span that you are then asked for"
    except ReadError:
        return None
    return f"{counted(data.failures, 'failure')} in a total time of {data.total_time:.12g}"
