"""What a row may be in a table that counts failures."""

import numpy as np

from lifecrit._base import option
from lifecrit._reading.columns import counts, machines, service, status, times
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.rows import totals, units
from lifecrit._reading.rows.readings import (
    EVENTS,
    EXPOSURES,
    LOTS,
    READ_OUTS,
    TELLING_STEPS,
    UNITS,
    Reading,
    likeliest_time,
)
from lifecrit._reading.tables.dates import HOURS_A_DAY
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError
from lifecrit._reading.words.headings import FAILURE, PERIODS

#: Lots are seldom smaller than this, while like units that fail at one moment are seldom as many.
SMALLEST_LOT = 5
#: No lot is tested for longer than this, which is over 11 years in hours.
LONGEST_TEST = 100_000


def readings(roles: Roles) -> list[Reading]:
    """The readings that fit, or none if the table does not count failures."""
    if "failures" not in roles.given and _is_of_units(roles):
        return _life_table_or_totals(roles)
    counters, sizes = counts.failure_columns(roles), counts.size_columns(roles)
    time = likeliest_time(roles)
    # Of the units, the failures and the passes, any two give the third.
    has_passes = counts.find_passed(roles.free) and bool(counters) != bool(sizes)
    if has_passes or counts.find_fraction(roles.free):
        return _lots_or_read_outs(roles) if time else []
    if not counters:
        return []
    failures = counters[0]
    is_named = "failures" in roles.given or any(size.title.is_sample_size for size in sizes)
    if not is_named and status.shows_censoring([c for c in roles.free if c not in counters]):
        # Units have a status of their own, and perhaps a count of earlier faults. But a machine
        # in a table of totals has a status too.
        may_be_total = failures.title.counts(FAILURE) and not counts.is_count(failures)
        if time and may_be_total and failures.holds_amounts:
            return [EXPOSURES, UNITS | {"count": failures.label}]
        return []
    may_be_flag = failures.title.status and failures.values <= {"0", "1"}
    if may_be_flag and "failures" not in roles.given:
        return _flags_or_lots(roles, failures, sizes[0], time) if sizes and time else []
    if span := totals.meter_span(roles):
        return _between_readings(roles, span[0], span[1], sizes)
    if not time:
        return _without_time(roles, failures)
    if sizes:
        return _lots_or_exposures(roles, failures, sizes[0], time)
    return _without_sizes(roles, failures, time)


def _is_of_units(roles: Roles) -> bool:
    """Whether the options, or columns that count survivors, show that rows are units."""
    if roles.status_is_given or "event" in roles.absent:
        return True
    if roles.given.keys() & {"survivors", "start", "end"}:
        return True
    return bool(units.two_lists(roles) or units.life_table(roles))


def _life_table_or_totals(roles: Roles) -> list[Reading]:
    """Failures beside removals make a life table, unless a row's time is that of a whole fleet."""
    tallies, time = units.life_table(roles), likeliest_time(roles)
    if not (tallies and time) or time.title.leads_to_failure:
        return []
    names_rows = any(
        not (column.repeats or column.title.says_lot) and _holds_names(column)
        for column in roles.free_and(roles.by)
    )
    is_in_order = bool(np.all(np.diff(parse_filled(time).values) >= 0))
    may_be_total = time.title.is_total or time.title.is_running
    if (names_rows and may_be_total) or (time.title.is_total and not is_in_order):
        return [EXPOSURES, UNITS]
    if names_rows or time.title.is_total:
        roles.warn(
            f"each unit that a row counts was taken to have run for its {time}. If that is their "
            f"total, pass {option('rows', 'exposures')}"
        )
    return []


def _holds_names(column: DataColumn) -> bool:
    return len(column.sample) > 1 and all(cell[:1].isalpha() for cell in column.sample)


def _between_readings(
    roles: Roles, start: DataColumn, end: DataColumn, sizes: list[DataColumn]
) -> list[Reading]:
    """A machine ran from one reading to the other, or many units were of ages between them."""
    if "start" in roles.given or (machines.candidates(roles) and not sizes):
        return [EXPOSURES]
    raise ReadError(
        f"if {start} and {end} bound the ages at which units failed, give each read-out a row with "
        f"its hours, units and failures. If they are one machine's readings, pass "
        f"{option('rows', 'exposures')}"
    )


def _without_time(roles: Roles, failures: DataColumn) -> list[Reading]:
    if dates := times.date_columns(roles.free_and(roles.given.get("time"))):
        are_births = all(column.title.date_role in ("birth", "other") for column in dates)
        has_spans = service.starts(roles) and (service.ends(roles) or are_births)
        return [EXPOSURES] if has_spans else [EVENTS]
    if "failures" in roles.given:
        return [EXPOSURES]
    # Alone, "failures" heads a list of their times.
    others = [c for c in roles.free if c.holds_amounts and not c.is_row_numbers]
    is_for_each_row = any(c.title.names_machine or c.title.has(PERIODS) for c in roles.free)
    may_be_status = failures.title.has(FAILURE)  # the reader of units asks about such a column
    if others == [failures] and is_for_each_row and not may_be_status:
        return [EXPOSURES] if counts.has_one_digit_cell(failures) else []
    return [] if others == [failures] or failures.title.counts_mishaps else [EXPOSURES]


def _without_sizes(roles: Roles, failures: DataColumn, time: DataColumn) -> list[Reading]:
    are_mishaps = failures.title.counts_mishaps and "failures" not in roles.given
    has_labels = any(not c.is_numeric or c.title.is_id for c in roles.free_and(roles.by))
    is_total = time.title.is_total or time.title.is_running or has_labels
    if are_mishaps and (time.title.is_lifetime or "id" in roles.given or not is_total):
        return []
    steps = machines.rising_steps(roles, time)
    if roles.options.has_span or "id" in roles.given:
        return [EVENTS]
    if steps and time.title.is_surely_meter and not are_mishaps:
        return [EVENTS]
    # "Faults" and "breakdowns" may be those that a unit had before the failure that ended it.
    may_be_earlier = not (failures.title.has(FAILURE) or "failures" in roles.given)
    if may_be_earlier and time.title.leads_to_failure:
        return []
    # A table of frequencies lists ages in order, with the units that failed at each.
    may_be_frequencies = time.title.is_lifetime or (steps and not is_total)
    found = [EXPOSURES]
    if are_mishaps:
        found.append(UNITS)
    elif may_be_frequencies and "failures" not in roles.given:
        found.append(UNITS | {"count": failures.label})
    elif may_be_earlier and not is_total:
        found.append(UNITS)
    elif may_be_earlier and not has_labels:
        roles.warn(
            f"{failures} was taken to count the failures in each row's time. If each row is one "
            f"unit's life, pass {option('rows', 'units')}"
        )
    may_be_meter = steps >= (1 if time.title.is_meter else TELLING_STEPS)
    if may_be_meter and "failures" not in roles.given:
        # 1, 2, 3 and so on number the failures, and do not count them.
        numbering = {"event": "none"} if failures.numbers_rows else {}
        found.append(EVENTS | {"time": time.label} | numbering)
    return found


def _flags_or_lots(
    roles: Roles, failures: DataColumn, size: DataColumn, time: DataColumn
) -> list[Reading]:
    """A 1 beside 40 units is one failure among them, or says that all 40 failed."""
    is_plural = failures.title.is_plural
    has_labels = any(column.title.names_lot for column in roles.free_and(roles.by))
    is_sample = size.title.is_sample_size and (is_plural or has_labels or _look_planned(time))
    counts_like_units = counts.is_count(size) or "count" in roles.given
    if not (is_sample or counts_like_units or is_plural):
        return []
    m, flagged = parse_filled(size).values, parse_filled(failures).values == 1
    are_large = m.min() >= SMALLEST_LOT
    if is_plural and (is_sample or not counts_like_units or (time.title.is_total and are_large)):
        return _lots_or_exposures(roles, failures, size, time)
    if not flagged.any():
        # With no failure, lots and like units come to the same, unless rows repeat the same units.
        has_factor = any(column.title.is_acceleration for column in roles.free)
        repeats_units = is_plural and are_large and totals.may_be_read_outs(roles)
        is_lots = is_sample or has_factor or repeats_units
        return _lots_or_exposures(roles, failures, size, time) if is_lots else []
    if m[flagged].max() == 1:
        return []
    are_like_lots = are_large and (has_labels or np.isin(m[flagged], m[~flagged]).all())
    if are_like_lots and is_plural:
        return _lots_or_read_outs(roles)
    if is_sample or are_like_lots or (is_plural and are_large):
        return [*_lots_or_read_outs(roles), UNITS]
    if is_plural or are_large:
        roles.warn(
            f"a 1 in {failures} was taken to say that all the units in {size} failed. If it counts "
            f"the failures among them, pass {option('rows', 'lots')}"
        )
    return []


def _look_planned(time: DataColumn) -> bool:
    """Whether the times are round in hours or in days, or all alike, as those of lots are."""
    values = parse_filled(time).values
    return bool(np.all((values % 10 == 0) | (values % HOURS_A_DAY == 0)) or np.ptp(values) == 0)


def _lots_or_exposures(
    roles: Roles, failures: DataColumn, size: DataColumn, time: DataColumn
) -> list[Reading]:
    """The time is that of each unit, or of all of them together."""
    if totals.lot_time(roles, size):
        return _lots_or_read_outs(roles)
    columns = [time] if "time" in roles.given else times.running_times(roles.free)
    m = parse_filled(size).values
    if any(column.title.is_total for column in columns) or np.all(m == 1):
        return [EXPOSURES]
    if np.any(parse_filled(failures).values > m):
        return [EXPOSURES, EXPOSURES | {"count": size.label}]
    has_labels = any(column.title.says_lot for column in roles.free_and(roles.by))
    is_test = size.title.is_sample_size or has_labels or time.title.is_for_each
    if is_test and parse_filled(time).values.max() <= LONGEST_TEST:
        return _lots_or_read_outs(roles)
    repaired = [EXPOSURES | {"count": size.label}] if time.title.is_running else []
    return [*_lots_or_read_outs(roles), EXPOSURES, *repaired]


def _lots_or_read_outs(roles: Roles) -> list[Reading]:
    return [LOTS, READ_OUTS] if totals.may_be_read_outs(roles) else [LOTS]
