"""Rows to columns."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np

from lifecrit._base import option
from lifecrit._printing import counted
from lifecrit._reading.tables.cells import Dialect, Row, filled, is_date, is_number
from lifecrit._reading.tables.delimited import ALIGNED, SPACES
from lifecrit._reading.tables.layout import HEAD_ROWS, find_top, without_footer
from lifecrit._reading.words.errors import ReadError, listed, quoted
from lifecrit._reading.words.names import Name
from lifecrit._reading.words.vocabulary import FLAGS, MISSING, OPEN, TIME_UNITS, key
from lookup._base import Indices, Mask

Lines = Sequence[int]
#: The distinct texts in order of appearance, and each row's index among them.
Levels = tuple[list[str], Indices]
# A column is kept as one string, since a million separate ones take 60 MB. No cell holds a NUL.
BREAK = "\0"
# What a column holds is judged by so many of its first cells.
SAMPLE_CELLS = 500
# Failure modes can be many, but a column with more values than this is no status.
MOST_LEVELS = 1000
# A lone row of numbers is a list of times, unless it could be one time, status and count.
WIDEST_RECORD = 3
#: Codes or counts may run 1, 2, 3 by chance, but hardly further.
MOST_CODES = 3
#: What stands for no value, or for the open end of a span.
GAPS = MISSING | OPEN
#: 20250106, a spreadsheet's number of a day since 1982, and Unix time in seconds or milliseconds.
DATE_AS_NUMBER = re.compile(r"(19|20)\d\d[01]\d[0-3]\d|([34]\d{4}|1\d{9})(\.\d+)?|1\d{12}")


@dataclass(eq=False)
class DataColumn:
    """One column's cells. `number` counts from 1, and `separator` hints at an unknown `decimal`."""

    number: int
    name: str
    text: str
    lines: Lines
    separator: str | None
    decimal: str | None

    def __post_init__(self) -> None:
        self.label = self.name or str(self.number)  # as an option would take it
        self.title = Name(self.name)

    def __str__(self) -> str:
        return quoted(self.name) if self.name else f"column {self.number}"

    def cells(self) -> list[str]:
        return self.text.split(BREAK)

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not missing."""
        first = self.text.split(BREAK, SAMPLE_CELLS)[:SAMPLE_CELLS]
        return [cell.strip() for cell in first if key(cell) not in MISSING]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most cells are numbers: one bad cell is to be reported, not to hide a column."""
        numbers = sum(is_number(cell) or key(cell) in OPEN for cell in self.sample)
        return 2 * numbers >= max(len(self.sample), 1) and not self.is_dated

    @cached_property
    def filled_sample(self) -> list[str]:
        """As `sample`, but from further down if the first rows are all empty."""
        if self.sample or len(self.lines) <= SAMPLE_CELLS:
            return self.sample
        return [cell for cell in self.levels[0][:SAMPLE_CELLS] if key(cell) not in MISSING]

    @cached_property
    def is_dated(self) -> bool:
        """Whether most cells with digits are dates. Under a date's name, one number may be."""
        cells = [cell for cell in self.filled_sample if re.search(r"\d", cell)]
        if cells and self.title.is_date and all(map(DATE_AS_NUMBER.fullmatch, cells)):
            return True
        return 2 * sum(map(is_date, cells)) > len(cells)

    @cached_property
    def repeats(self) -> bool:
        """Whether some value that is not missing stands in several rows."""
        if len(set(self.sample)) < len(self.sample):
            return True
        cells = self.cells()
        if len(set(cells)) == len(cells):
            return False
        return bool(np.any(np.bincount(self.levels[1][self.filled]) > 1))

    @cached_property
    def labels(self) -> Levels:
        """As `levels`, where "Press 1" and "press 1." are one."""
        levels, codes = self.levels
        spellings = [key(level) for level in levels]
        index = {label: code for code, label in enumerate(dict.fromkeys(spellings))}
        return list(index), np.array([index[label] for label in spellings])[codes]

    @cached_property
    def filled(self) -> Mask:
        """The rows that hold neither a missing value nor the open end of a span."""
        if 2 * len(set(self.sample)) < len(self.sample) or "levels" in vars(self):
            levels, codes = self.levels  # few values, or known already: this is quicker
            return np.array([level.casefold() not in GAPS for level in levels])[codes]
        cells = map(str.strip, self.text.casefold().split(BREAK))
        return ~np.fromiter(map(GAPS.__contains__, cells), np.bool_)

    @cached_property
    def values(self) -> set[str]:
        """The distinct values, or none if they are too many for a status."""
        if len(set(self.sample)) > len(self.sample) // 2 > MOST_LEVELS // 10:
            return set()
        return set(map(key, self.levels[0])) if len(self.levels[0]) <= MOST_LEVELS else set()

    @cached_property
    def is_row_numbers(self) -> bool:
        return len(self.sample) > 1 and _are_row_numbers(self.sample)

    @property
    def numbers_rows(self) -> bool:
        """Whether it runs 1, 2, 3 and on for too long to be codes or counts."""
        return self.is_row_numbers and len(self.sample) > MOST_CODES

    @cached_property
    def has_unit(self) -> bool:
        """Whether its cells are numbers with one unit of time, as "1000 hrs" is."""
        units = {re.sub(r"^\d[\d.,]* ?", "", cell) for cell in self.sample}
        is_shared = len(units) == 1 and units.isdisjoint(self.sample)
        return is_shared and key(units.pop()) in TIME_UNITS

    @cached_property
    def levels(self) -> Levels:
        return levels_of(self.cells())

    @property
    def holds_amounts(self) -> bool:
        """Whether it holds numbers other than a status's usual codes."""
        return self.is_numeric and not set(map(key, self.sample)) <= FLAGS | {"-1", "2"}

    def fault(self, row: int | np.integer, problem: str) -> ReadError:
        """An error that shows a cell and its line."""
        cell = quoted(self.cells()[row].strip())
        return ReadError(f"line {self.lines[int(row)]}: {cell} in {self} {problem}")

    def refuse(self, rows: Mask, problem: str) -> None:
        """Raises the fault of the first of `rows`, if there is one."""
        if rows.any():
            raise self.fault(np.argmax(rows), problem)


@dataclass
class DataTable:
    """`remarks` is the text around the table, which may explain its codes."""

    columns: list[DataColumn]
    description: str
    remarks: str

    def find(self, wanted: str | int, purpose: str) -> DataColumn:
        """The column that an option names or numbers."""
        spellings = (str.strip, key, lambda name: key(name.split(" (")[0]))
        text, given = str(wanted), f"{quoted(str(wanted))}, given for {option(purpose)},"
        for spelling in spellings if isinstance(wanted, str) and text.strip() else ():
            found = [c for c in self.columns if spelling(c.name) == spelling(text)]
            if len(found) > 1:
                numbers = listed(str(column.number) for column in found)
                raise ReadError(f"{given} names the columns {numbers}: give a number instead")
            if found:
                return found[0]
        if found := [column for column in self.columns if str(column.number) == text]:
            return found[0]
        raise ReadError(f"{given} is not among the columns: {listed(self.columns)}")


def levels_of(cells: list[str]) -> Levels:
    index = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    codes = np.fromiter(map(index.__getitem__, cells), np.intp, len(cells))
    return [cell.strip() for cell in index], codes


def build_table(rows: Iterator[Row], dialect: Dialect, decimal: str | None) -> DataTable:
    if not (head := list(islice(rows, HEAD_ROWS))):
        raise ReadError("the file is empty")
    names, header, start = find_top(head)
    skipped, body = head[:header], head[start:]
    if not body:
        raise ReadError("no data found: there are no rows below the header")
    if names is None and len(head) < HEAD_ROWS and _is_list([filled(row) for _, row in body]):
        body = [(line, [cell]) for line, row in body for cell in filled(row)]
    spaced = dialect.separator in (SPACES, ALIGNED)
    titles = _fit_names(names, body, spaced=spaced) if names else [""] * len(body[0][1])
    texts, lines = _transpose(
        without_footer(chain(body, rows), skipped), len(titles), spaced=spaced
    )
    columns = [
        DataColumn(number, name, text, lines, dialect.separator, decimal)
        for number, (name, text) in enumerate(zip(titles, texts, strict=True), 1)
        if name or text.strip(BREAK + " ")
    ]
    parts = [f"file: {dialect.description}"]
    if names is None:
        parts.append("no header")
    if skipped:
        parts.append(f"skipped {_line_numbers([line for line, _ in skipped])}")
    # In a single column, an empty line is a value that is missing.
    if len(columns) == 1 and not dialect.comments:
        above = head[start - 1][0] if names else lines[0]
        if empty := np.setdiff1d(np.arange(above + 1, lines[-1]), lines).tolist():
            parts.append(f"skipped {counted(len(empty), 'empty cell')} at {_line_numbers(empty)}")
    if dialect.comments:
        parts.append(f"skipped {counted(len(dialect.comments), 'comment')}")
    remarks = [*dialect.comments, *(" ".join(filled(cells)) for _, cells in skipped)]
    return DataTable(columns, ", ".join(parts), "\n".join(remarks))


def _line_numbers(lines: list[int]) -> str:
    return f"line {lines[0]}" if len(lines) == 1 else f"lines {listed(lines)}"


def _is_list(rows: list[list[str]]) -> bool:
    """Whether times run along the rows, as in a textbook: "6, 6, 7, 6+, 9+"."""
    if not all(is_number(cell) for cells in rows for cell in cells):
        return False
    if len(rows) == 1:
        flagged = {"0", "1", "2"}.intersection(rows[0][1:])
        return len(rows[0]) > WIDEST_RECORD if flagged else len(rows[0]) >= WIDEST_RECORD
    return len({i for cells in rows for i, cell in enumerate(cells) if cell.endswith("+")}) > 1


def _are_row_numbers(cells: list[str]) -> bool:
    numbers = list(map(key, cells))
    return any(numbers == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _fit_names(names: list[str], body: list[Row], *, spaced: bool) -> list[str]:
    if spaced and len(names) > len(body[0][1]):
        names = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(names))  # "Time (h)" is one
    first = [cells[0] for _, cells in body if len(cells) == len(names) + 1 and cells[-1].strip()]
    # R and pandas print no heading above the row names.
    labels = len(set(first)) == len(first) and not any(map(is_number, first))
    has_row_names = 2 * len(first) > len(body) and (labels or _are_row_numbers(first))
    return ["", *names] if has_row_names else names


def _transpose(
    batches: Iterator[list[Row]], width: int, *, spaced: bool
) -> tuple[list[str], Lines]:
    pieces: list[list[str]] = [[] for _ in range(width)]
    lines = array("q")
    for batch in filter(None, batches):
        numbers, records = zip(*batch, strict=True)
        if set(map(len, records)) != {width}:
            records = tuple(_fit_row(line, cells, width, spaced=spaced) for line, cells in batch)
        lines.extend(numbers)
        for column, cells in zip(pieces, zip(*records, strict=True), strict=True):
            column.append(BREAK.join(cells))
    return [BREAK.join(column) for column in pieces], lines


def _fit_row(line: int, cells: list[str], width: int, *, spaced: bool) -> list[str]:
    # Between spaces an empty cell leaves no trace, so nobody can tell which one is missing.
    if (spaced and len(cells) != width) or filled(cells[width:]):
        problem = f"has {len(cells)} cell(s), not {width}, in {quoted(' | '.join(cells))}"
        raise ReadError(f"line {line} {problem}: mend the line, or pass {option('separator')}")
    return cells[:width] + [""] * (width - len(cells))
