"""A row has a count of failures: among a lot's units, in a total time, or at a read-out."""

import re
from dataclasses import replace

import numpy as np

from lifecrit._base import Exposures, Lots, option
from lifecrit._reading.columns import counts, service, spans, times
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.rows import units
from lifecrit._reading.rows.lifetimes import Lifetimes
from lifecrit._reading.tables.numbers import parse_unmarked
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import SHAPES_READ, ReadError, SpanNeeded, listed
from lifecrit._reading.words.headings import STRESS
from lookup._base import Array, Indices

#: A report rounds its device-hours, so they match units times hours only to this share.
ROUNDING = 0.02
#: With fewer rows, the last may be the sum of the others by chance.
FEWEST_FOR_TOTAL = 3


def read_lots(roles: Roles) -> Lots:
    N, m, T, time = _lots(roles)
    time.refuse(T == 0, "is no time for a lot to run: mend it, or delete the row")
    acceleration = _acceleration(roles, time)
    whole = Lots(N, m, T, acceleration, roles.all_notes())
    groups = {
        label: Lots(N[rows], m[rows], T[rows], _of(acceleration, rows), whole.notes)
        for label, rows in roles.groups(np.arange(len(N))).items()
    }
    return replace(whole, groups=groups)


def read_exposures(roles: Roles) -> Exposures:
    failures = _failure_column(roles)
    N = counts.parse_failures(failures, np.zeros(len(failures.lines), np.intp))
    roles.take(failures, note=f"failures: {failures}")
    Y, time = _total_times(roles, int(N.sum()))
    if count := roles.given.get("count"):
        Y = Y * counts.parse_counts(count)
        roles.notes.append(f"count: that time is for each of the units in {count}")
    if not Y.any():
        raise ReadError(f"every time in {time} is 0")
    _check_no_total_row(roles, time, N, Y)
    acceleration = _acceleration(roles, time)
    whole = Exposures(N, Y, acceleration=acceleration, notes=roles.all_notes())
    groups = {
        label: replace(whole, N=N[rows], Y=Y[rows], acceleration=_of(acceleration, rows))
        for label, rows in roles.groups(np.arange(len(N))).items()
    }
    return replace(whole, groups=groups)


def read_read_outs(roles: Roles) -> Lifetimes:
    """Each failure at the read-out that found it, and each survivor at its last."""
    N, m, T, time = _lots(roles)
    lots = lot_numbers(roles)
    order = np.lexsort((T, lots))
    rows, following = order[:-1], order[1:]
    same_lot = lots[rows] == lots[following]
    rows, following = rows[same_lot], following[same_lot]
    if np.any(T[rows] == T[following]):
        raise time.fault(following[np.argmax(T[rows] == T[following])], "repeats a read-out")
    going_on = np.zeros_like(m)
    going_on[rows] = m[following]
    # A report may repeat the units that began, in place of those still on test.
    if np.array_equal(m[rows], m[following]):
        for row, later in zip(rows, following, strict=True):
            m[later] = going_on[row] = m[row] - N[row]
    leaving = m - N - going_on
    time.refuse((leaving < 0) | (going_on < 0), "is a read-out after which the units do not add up")
    _warn_of_stresses(roles)
    roles.notes.append("read-outs: each failure is entered at the read-out that found it")
    failed = np.ones(len(N), np.bool_)
    kinds = [units.LikeUnits(T, failed, N), units.LikeUnits(T, ~failed, leaving)]
    return units.lifetimes(roles, kinds, at_read_outs=True)


def lot_numbers(roles: Roles) -> Indices:
    """A number for each row, shared by rows with the same labels: lot, part, test and so on."""
    labels = [c for c in roles.free_and(roles.by) if c.title.names_lot or c is roles.by]
    numbers = np.zeros(len(roles.table.columns[0].lines), np.intp)
    for column in labels:
        levels, codes = column.labels
        numbers = np.unique(numbers * len(levels) + codes, return_inverse=True)[1]
    return numbers


def may_be_read_outs(roles: Roles) -> bool:
    """Whether rows of one lot have different times, and ever fewer units, or as many."""
    try:
        _, m, T, _ = _lots(Roles(roles.table, roles.options))
    except ReadError:
        return False
    lots = lot_numbers(roles)
    order = np.lexsort((T, lots))
    same_lot = np.diff(lots[order]) == 0
    later, no_more = np.diff(T[order]) > 0, np.diff(m[order]) <= 0
    return bool(same_lot.any() and np.all((later & no_more)[same_lot]))


def lot_time(roles: Roles, size: DataColumn) -> DataColumn | None:
    """The column that, times the units, gives the table's own device-hours."""
    columns = times.running_times(roles.free_and(roles.given.get("time")))
    try:
        m = counts.parse_counts(size)
        for total in (column for column in columns if column.title.is_total):
            for each in (column for column in columns if not column.title.is_total):
                if np.allclose(parse_unmarked(each) * m, parse_unmarked(total), ROUNDING, 0):
                    return each
    except ReadError:
        pass  # a fault in a column that is needed is reported when the rows are read
    return None


def _lots(roles: Roles) -> tuple[Indices, Indices, Array, DataColumn]:
    """Each row's failures, units and time, and the column of times."""
    _check_no_span(roles)
    failures, size, N, m = _failures_and_sizes(roles)
    size.refuse(m == 0, "is no number of units for a lot: mend it, or delete the row")
    failures.refuse(m < N, f"is more than the units in {size}")
    time = roles.given.get("time") or lot_time(roles, size) or _time_column(roles, of_all=False)
    T = parse_unmarked(time)
    roles.take(time, note=f"time: {time}, for each unit of a lot")
    times.note_unit(roles, time)
    _check_no_total_row(roles, time, N, m)
    return N, m, T, time


def _failures_and_sizes(roles: Roles) -> tuple[DataColumn, DataColumn, Indices, Indices]:
    if "failures" not in roles.given and (both := counts.find_fraction(roles.free)):
        roles.take(both, note=f"failures and units: {both}")
        return both, both, *counts.parse_fraction(both)
    size, passed = counts.choose_size(roles), counts.find_passed(roles.free)
    if size and passed and not counts.failure_columns(roles):
        roles.take(size, passed, note=f"units: {size}, of which all failed but {passed}")
        m = counts.parse_counts(size)
        N = m - counts.parse_counts(passed)
        passed.refuse(N < 0, f"is more than the units in {size}")
        return passed, size, N, m
    failures = _failure_column(roles)
    N = counts.parse_failures(failures, lot_numbers(roles))
    roles.take(failures, note=f"failures: {failures}")
    if size:
        roles.take(size, note=f"units: {size}")
        return failures, size, N, counts.parse_counts(size) * _lots_in_row(roles, size)
    if passed:
        roles.take(passed, note=f"units: those and {passed}")
        return failures, passed, N, N + counts.parse_counts(passed)
    problem = f"no column is named as the units in each lot, in {listed(roles.free)}"
    raise ReadError(f"{problem}: pass {option('count')}")


def _lots_in_row(roles: Roles, size: DataColumn) -> Indices | int:
    """What multiplies a size that is given for each lot, where a row sums up several lots."""
    named = [c for c in roles.free if c.is_numeric and c.title.counts({"lots"})]
    if len(named) != 1 or named[0].values == {"1"}:
        return 1
    if not size.title.has({"lot"}):
        roles.warn(
            f"{size} was taken for all of a row's units. If it is for each of the {named[0]}, "
            "add 'per lot' to its name"
        )
        return 1
    roles.take(named[0], note=f"lots: that many units in each of the {named[0]}")
    return counts.parse_counts(named[0])


def _failure_column(roles: Roles) -> DataColumn:
    if roles.status_is_given:
        raise ReadError("these rows count their failures, so no column or value is a status")
    if column := counts.choose_failures(counts.failure_columns(roles)):
        return column
    problem = f"no column is named as a count of failures, in {listed(roles.free)}"
    raise ReadError(f"{problem}: pass {option('failures')}")


def _time_column(roles: Roles, *, of_all: bool) -> DataColumn:
    """The time of all a row's units together, or of each. Running time goes before any other."""
    found = times.running_times(roles.free)
    preferences = (
        lambda column: not column.title.is_accelerated,
        lambda column: column.title.is_running,
        lambda column: column.title.is_total == of_all,
        lambda column: not column.title.is_loose_time,
    )
    for is_preferred in preferences:
        found = list(filter(is_preferred, found)) or found
    if len(found) > 1:
        choices = " or ".join(option("time", column.label) for column in found)
        raise ReadError(f"the running time may be in {listed(found)}: pass {choices}")
    if not found:
        raise ReadError(
            f"the rows count failures, but none of {listed(roles.table.columns)} is named as the "
            f"time that their units ran: pass {option('time')} if one is. {SHAPES_READ}"
        )
    return found[0]


def _check_no_span(roles: Roles) -> None:
    if roles.options.has_span:
        raise ReadError(
            f"{option('since')} and {option('until')} are for dates and logs, and these rows have "
            f"their own times: leave them out, or pass {option('rows', 'events')} for a log"
        )


def _between_dates(roles: Roles, start: DataColumn, failures: int) -> Array:
    """Each row's hours from its start to its end, or to `until` if it has none."""
    calendar, options, ends = roles.calendar, roles.options, service.ends(roles)
    # In a table of totals, the date of one failure ends nothing.
    ends = [c for c in ends if c.title.date_role != "failure" or "end" in roles.given][:1]
    first = calendar.hours(start, roles.table.columns)
    last = calendar.hours(ends[0], roles.table.columns) if ends else np.full(len(first), np.nan)
    if options.since is not None or not np.isnan(last).any():
        _check_no_span(roles)  # a row's failures cannot be shared out over its time
    elif options.until is None:
        problem = f"the rows count failures since {start}, but not all say until when"
        raise SpanNeeded(f"{problem}: pass {option('until')} with the date of the count", failures)
    else:
        last = np.where(np.isnan(last), roles.end_of_record().hours, last)
    start.refuse(~(last >= first), "is not a date on or before the row's end")
    close = ends[0] if ends else options.until
    roles.take(start, *ends, note=f"time: from {start} to {close}, {calendar.description}")
    return last - first


def meter_span(roles: Roles) -> list[DataColumn]:
    """The columns of a meter's readings at the start and the end of each row's time, or none."""
    if "time" in roles.given:
        return []
    given = [roles.given[role] for role in ("start", "end") if role in roles.given]
    if given:
        return given if len(given) == 2 and all(column.is_numeric for column in given) else []
    running = times.running_times(roles.free)
    span = spans.find_span(running, "entry", "exit")
    return list(span) if span and len(running) == 2 else []


def _between_readings(roles: Roles, start: DataColumn, end: DataColumn) -> Array:
    first, last = parse_unmarked(start), parse_unmarked(end)
    start.refuse(first > last, f"is after the row's end in {end}")
    roles.take(start, end, note=f"time: from {start} to {end}, in which a row's failures came")
    times.note_unit(roles, end)
    return last - first


def _total_times(roles: Roles, failures: int) -> tuple[Array, DataColumn]:
    """Each row's total time, from a column of times or else from dates."""
    if span := meter_span(roles):
        _check_no_span(roles)
        return _between_readings(roles, *span), span[1]
    time, starts = roles.given.get("time"), service.starts(roles)
    if starts and ("start" in roles.given or not (time or times.running_times(roles.free))):
        return _between_dates(roles, starts[0], failures), starts[0]
    _check_no_span(roles)
    time = time or _time_column(roles, of_all=True)
    times.check_plain(time, roles.free)
    roles.take(time, note=f"time: {time}, the total in which a row's failures came")
    times.note_unit(roles, time)
    downtimes = [column for column in roles.free if column.title.is_downtime]
    if downtimes and not time.title.is_running:
        roles.warn(f"if {time} includes {downtimes[0]}, the MTBF is too high by that share")
    return parse_unmarked(time), time


def _acceleration(roles: Roles, time: DataColumn) -> Array | None:
    """The file's factors, unless its times already have them."""
    found = [column for column in roles.free if column.title.is_acceleration and column.is_numeric]
    if time.title.is_accelerated:
        roles.notes.append(f"acceleration: {time} seems to have its factor, so give no other")
        return None
    if len(found) != 1:
        _warn_of_stresses(roles)
        return None
    factors = parse_unmarked(found[0])
    found[0].refuse(factors == 0, "is no acceleration factor")
    roles.take(found[0], note=f"acceleration: {found[0]}")
    return factors


def _warn_of_stresses(roles: Roles) -> None:
    """Rows at different stresses have different rates, and no one factor suits them all."""
    for column in roles.free:
        # Under "test", HTOL and HAST are stresses, where T1 and T2 only number the rows.
        names_tests = column.title.says({"test"}, {"name", "type", "item"}) and not any(
            map(str.isdigit, "".join(column.sample))
        )
        is_stress = names_tests or (column.title.has(STRESS) and not column.title.time)
        if is_stress and len(column.values) > 1:
            roles.warn(
                f"the rows differ in {column}, so they can be pooled only if each has its own "
                f"acceleration factor, as from a column named AF. To keep them apart, pass "
                f"{option('by', column.label)}"
            )
            return


def _of(values: Array | None, rows: Indices) -> Array | None:
    return None if values is None else values[rows]


def _check_no_total_row(
    roles: Roles, time: DataColumn, failures: Indices, amounts: Array | Indices
) -> None:
    """A row of totals would count everything twice, and narrow the limits."""
    times.check_no_total_label(roles.table.columns[0])
    if len(failures) < FEWEST_FOR_TOTAL:
        return
    for row in (0, len(failures) - 1):
        is_sum = 2 * failures[row] == failures.sum() and np.isclose(2 * amounts[row], amounts.sum())
        label = roles.table.columns[0].cells()[row].strip()
        # With three rows, or no failure, a lot of twice the size is as likely. Its label tells.
        is_telling = len(failures) > FEWEST_FOR_TOTAL and failures[row] > 1
        if is_sum and (is_telling or re.match(r"(?i)$|all\b|overall|combined|fleet", label)):
            raise time.fault(row, "is in a row that sums the others: delete the row")
