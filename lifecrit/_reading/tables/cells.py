"""Rows of text, and first impressions of their cells."""

import re
import unicodedata
from typing import NamedTuple

# A row's line in the file and its cells. A plain tuple, as there may be millions.
Row = tuple[int, list[str]]
# Rows go in batches, to keep the loops out of Python. Larger ones only wake the garbage collector.
BATCH_ROWS = 250

_DIGITS = r"\d[\d.,]*([ '\N{RIGHT SINGLE QUOTATION MARK}]\d{3}[\d.,]*)*|[.,]\d+"
_NUMBER = re.compile(rf"[-+>\N{{MINUS SIGN}}]? ?({_DIGITS})([eE][-+]?\d+)? ?[+*]?")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DAY = r"\d\d?(st|nd|rd|th)?"
_YEAR = r"(\d{4}|\d\d)"
#: A whole date, perhaps with a weekday before it and a time of day after. This only finds dates.
_DATE = re.compile(
    r"((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?{_YEAR}"
    rf"|{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}|{_MONTH}[-/ ]{_DAY}[-/, ]+{_YEAR}"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]{_DAY})"
    r"(,? *[ T]\d\d?:\d\d[\d:.]*( ?[ap]m)?( ?[a-z]{1,4})?( ?[-+][\d:]+)?)?",
    re.IGNORECASE,
)
#: A heading such as "168 h".
READ_OUT_HEADING = re.compile(r"[\d,. ]+(h|hrs?|hours|cycles)\b.*", re.IGNORECASE)


class Dialect(NamedTuple):
    """How cells are divided. `separator` is None in a workbook or a file of one column."""

    separator: str | None
    description: str
    comments: list[str]


def plain(cell: str) -> str:
    """A cell without padding, and with ordinary digits and spaces for wide or unbreakable ones."""
    return unicodedata.normalize("NFKC", cell).strip()


def is_number(cell: str) -> bool:
    """Whether a cell is a number in anyone's notation, perhaps marked as censored."""
    return bool(_NUMBER.fullmatch(plain(cell)))


def has_number(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(plain(cell)))


def has_date(cells: list[str]) -> bool:
    return any(map(is_date, cells))


def has_value(cells: list[str]) -> bool:
    """Whether a row holds a number or a date, as a row of data does."""
    return has_number(cells) or has_date(cells)


def filled(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]
