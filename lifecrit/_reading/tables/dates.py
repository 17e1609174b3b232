"""Dates to hours. NumPy parses ISO 8601, which is quick, and dateutil every other spelling."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifecrit._base import option
from lifecrit._reading.tables.cells import is_date, plain
from lifecrit._reading.tables.table import BREAK, DataColumn, Levels, levels_of
from lifecrit._reading.words.errors import ReadError, quoted
from lifecrit._reading.words.vocabulary import CENSORED, MISSING, key
from lookup._base import Array, Mask

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
CALENDAR_HOURS = "calendar hours, stops included"
HOURS_A_DAY = 24
MONTHS = 12

_HOUR = datetime.timedelta(hours=1)
_EPOCH = datetime.datetime(1970, 1, 1)
#: The day that spreadsheets number 0.
_SPREADSHEET_EPOCH = datetime.datetime(1899, 12, 30)
#: Databases write 9999-12-31 and the like for "not yet". No record reaches this far.
_PLACEHOLDERS_FROM = (datetime.datetime(2099, 1, 1) - _EPOCH) / _HOUR
#: What databases and spreadsheets show for an empty date: the day from which each of them counts.
_EARLY_PLACEHOLDERS = [
    (datetime.datetime.fromisoformat(day) - _EPOCH) / _HOUR
    for day in ("0001-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01")
]
#: What stands for the date of a failure that has not come.
_NO_DATE = MISSING | CENSORED | {"none", "nat", "active", "in service", "0000-00-00"}
_ISO_CELLS = re.compile(r"(?:(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?)?\x00)*+")
#: A date in numbers whose order the spelling does not show.
_THREE_NUMBERS = re.compile(r"(?<![\d:./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])")
_CLOCK = re.compile(r"[ T](\d\d?:\d\d.*)")
_ONLY_CLOCK = re.compile(r"([01]?\d|2[0-3]):\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)


class Moment(NamedTuple):
    """The value of `since` or `until`, in hours from 1970."""

    hours: float
    #: Whether it is a date with no time of day.
    is_day: bool

    def covers(self, hours: Array) -> Mask:
        """As an end of observation. A failure in the course of the last day still counts."""
        return hours < self.hours + HOURS_A_DAY if self.is_day else hours <= self.hours


class Pieces(NamedTuple):
    """The two parts of a column's dates."""

    days: Levels
    clocks: Levels


class Calendar:
    """Reads the dates of one table, all with one order of day and month, and in one time zone."""

    def __init__(self, columns: list[DataColumn], order: str | None) -> None:
        if order not in (None, *ORDERS):
            raise ReadError(f"{option('dates')} must be 'dmy', 'mdy' or 'ymd'")
        self._columns, self._stated_order = columns, order
        self._first_offset: datetime.timedelta | None = None
        self._hours: dict[DataColumn, Array] = {}
        self._known_pieces: dict[DataColumn, Pieces | None] = {}

    @property
    def now(self) -> float:
        """The present, in hours from 1970."""
        return (datetime.datetime.now() - _EPOCH) / _HOUR

    @property
    def description(self) -> str:
        """For a note on the times."""
        order = f"dates {ORDERS[self._order]}, " if self._order else ""
        return f"{order}in {CALENDAR_HOURS}"

    def hours(self, column: DataColumn, table: list[DataColumn]) -> Array:
        """Each row's hours from 1970, or NaN. The next column of `table` may hold the clock."""
        if column not in self._hours:
            hours = self._parse(column)
            problem = "stands for no real date: leave the cell empty"
            column.refuse(
                (hours >= _PLACEHOLDERS_FROM) | np.isin(hours, _EARLY_PLACEHOLDERS), problem
            )
            clock = _clock_beside(column, table)
            if clock and not np.any(hours % HOURS_A_DAY > 0):
                hours = hours + self._clocks(clock, clock.levels)
            self._hours[column] = hours
        return self._hours[column]

    def moment(self, name: str, value: object) -> Moment:
        """`since` or `until`, from text, a date, a datetime, or NumPy's or pandas' like."""
        text = str(value).strip()
        if is_date(text):
            order = self._stated_order or self._order
            orders = [order] if order else _possible_orders(_THREE_NUMBERS.findall(text))
            if len(orders) <= 1:
                day, clock = _split(text)
                with suppress(ValueError, OverflowError):
                    hours = _day_hours(day, orders[0] if orders else None)
                    return Moment(hours + self._clock_hours(clock), is_day=not clock)
        example = option(name, "2025-12-31")
        raise ReadError(f"{quoted(text)} is no clear date: write year, month and day, as {example}")

    @cached_property
    def _order(self) -> str | None:
        """The order of day, month and year, or None if every date spells it out."""
        cut = filter(None, map(self._pieces, self._columns))
        days = {day for pieces in cut for day in pieces.days[0]}
        numbers = _THREE_NUMBERS.findall(BREAK.join(sorted(days)))
        if not numbers or self._stated_order:
            return self._stated_order if numbers else None
        orders = _possible_orders(numbers)
        if len(orders) > 1:
            first, mark, second, third = next((n for n in numbers if n[0] != n[2]), numbers[0])
            choices = " or ".join(f"{option('dates', o)} for {ORDERS[o]}" for o in orders)
            example = mark.join([first, second, third])
            raise ReadError(f"dates such as {example} do not show their order: pass {choices}")
        # If no order fits, the first date that contradicts this one is reported with its line.
        return orders[0] if orders else "dmy"

    def _pieces(self, column: DataColumn) -> Pieces | None:
        """A column's days and times of day, or None if it is all in ISO 8601."""
        if column not in self._known_pieces:
            is_iso = _ISO_CELLS.fullmatch(column.text + BREAK)
            self._known_pieces[column] = None if is_iso else _cut(column)
        return self._known_pieces[column]

    def _parse(self, column: DataColumn) -> Array:
        pieces = self._pieces(column)
        if not pieces:
            with suppress(ValueError):  # a day that does not exist is reported below, by line
                moments = np.array(column.cells(), dtype="datetime64[ms]")
                return np.asarray((moments - np.datetime64(_EPOCH)) / np.timedelta64(1, "h"))
        order, pieces = self._order, pieces or _cut(column)

        def day_hours(day: str) -> float:
            return np.nan if key(day) in _NO_DATE else _day_hours(day, order)

        written = f" with the {ORDERS[order]}" if order else ""
        problem = f"is not a date{written}: mend it, best in the form 2025-12-31"
        days = _parse_each(column, pieces.days, day_hours, problem)
        return days + self._clocks(column, pieces.clocks)

    def _clocks(self, column: DataColumn, clocks: Levels) -> Array:
        return _parse_each(column, clocks, self._clock_hours, "has no valid time of day")

    def _clock_hours(self, text: str) -> float:
        """Hours from midnight, in the time zone of the first time that states one."""
        if text in MISSING:
            return 0.0
        try:
            clock = datetime.time.fromisoformat(text)
        except ValueError:
            from dateutil import parser

            # A zone's name, such as CST, has several meanings. Only an offset in numbers counts.
            clock = parser.parse(text, ignoretz=not re.search(r"[-+]\d", text)).timetz()
        seconds = 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6
        offset = clock.utcoffset()
        if offset is None:
            return seconds / 3600
        if self._first_offset is None:
            self._first_offset = offset
        return seconds / 3600 - (offset - self._first_offset) / _HOUR


def as_date(hours: float) -> str:
    """The day that some hours from 1970 fall in, and the time of day unless it is midnight."""
    moment = _EPOCH + datetime.timedelta(seconds=round(hours * 3600))
    return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def _cut(column: DataColumn) -> Pieces:
    """Even a million moments have few days and few times of day, and each is parsed once."""
    # Each cell gives its day, and its time of day or None.
    pieces = re.split(r"[ T](\d\d?:\d\d[^\x00]*)\x00|\x00", column.text + BREAK)
    clocks = [clock or "" for clock in pieces[1::2]]
    return Pieces(levels_of(pieces[:-1:2]), levels_of(clocks))


def _parse_each(
    column: DataColumn, levels: Levels, parse: Callable[[str], float], problem: str
) -> Array:
    texts, codes = levels
    values = []
    for code, text in enumerate(texts):
        try:
            values.append(parse(text))
        except (ValueError, OverflowError):
            raise column.fault(np.argmax(codes == code), problem) from None
    return np.array(values)[codes]


def _split(text: str) -> tuple[str, str]:
    """The day and the time of day."""
    clock = _CLOCK.search(text)
    return (text[: clock.start()], clock[1]) if clock else (text, "")


def _clock_beside(column: DataColumn, table: list[DataColumn]) -> DataColumn | None:
    """The next column, if it holds the time of day and not a length of time."""
    for other in table:
        if other.number == column.number + 1 and other.sample:
            is_length = other.title.is_downtime or other.title.is_duration
            if not is_length and all(map(_ONLY_CLOCK.fullmatch, other.sample)):
                return other
    return None


def _possible_orders(dates: list[tuple[str, str, str, str]]) -> list[str]:
    """The orders that fit dates of three numbers, less any that would give the same days."""
    if not dates:
        return []
    firsts, marks, seconds, thirds = zip(*dates, strict=True)
    first, second, third = ([int(text) for text in part] for part in (firsts, seconds, thirds))
    orders = []
    if max(second) <= MONTHS and max(first) <= 31:
        orders.append("dmy")
    # Nobody who writes the month first writes points between the numbers.
    is_same_as_day_first = orders and (first == second or set(marks) == {"."})
    if max(first) <= MONTHS and not is_same_as_day_first:
        orders.append("mdy")
    # Of the three numbers, a year varies least.
    may_be_year = not orders or len(set(first)) < len(set(third))
    if may_be_year and max(second) <= MONTHS and max(map(len, thirds)) == 2:
        orders.append("ymd")
    return orders


def _day_hours(text: str, order: str | None) -> float:
    """The hours from 1970 to the start of a day, or to a moment that is written as one number."""
    from dateutil import parser

    text = plain(text).rstrip(",")
    if re.fullmatch(r"\d{5}(\.\d+)?", text):
        return (_SPREADSHEET_EPOCH - _EPOCH) / _HOUR + float(text) * HOURS_A_DAY
    if re.fullmatch(r"\d{10}(\.\d+)?|\d{13}", text):  # Unix time, in seconds or milliseconds
        return float(text) / (3_600_000 if text.isdecimal() and len(text) == 13 else 3600)
    if not (is_date(text) or re.fullmatch(r"\d{8}", text)):
        raise ValueError(text)  # dateutil would fill in what is missing from today's date
    numbers = _THREE_NUMBERS.search(text)
    if not (numbers and order):
        day: datetime.datetime = parser.parse(text, ignoretz=True)
        return (day - _EPOCH) / _HOUR
    parts = dict(zip(order, numbers.group(1, 3, 4), strict=True))
    day = parser.parse("/".join(parts[part] for part in "mdy"))
    if day.month != int(parts["m"]):
        raise ValueError(text)  # dateutil swaps the day and the month where that makes a date
    return (day - _EPOCH) / _HOUR
