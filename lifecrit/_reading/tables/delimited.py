"""Text to rows: which separator a file uses, and its cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, compress, islice

from lifecrit._base import option
from lifecrit._reading.tables.cells import (
    BATCH_ROWS,
    Dialect,
    Row,
    filled,
    has_date,
    has_number,
    has_value,
    is_date,
    is_number,
)
from lifecrit._reading.words.errors import ReadError, quoted
from lifecrit._reading.words.names import Name, TimeName

SPACES = " "
ALIGNED = "  "  # two spaces or more, so that a single one may stand inside a cell
# In order of preference: a comma may be a decimal mark, and a space is in every sentence.
NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
NAMES |= {SPACES: "spaces", ALIGNED: "runs of spaces"}
SPELLINGS = {"tab": "\t", "\\t": "\t", "space": SPACES, "spaces": SPACES}
#: The separator is judged by so many lines.
SAMPLE_LINES = 300
#: A table begins within so many characters.
HEAD_CHARACTERS = 1 << 20
# "#1" may be a serial number and "#N/A" is a missing value, so a comment needs its space.
COMMENT = re.compile(r"^#+ .*", re.MULTILINE)


def split(
    text: str, encoding: str, separator: str | None, decimal: str | None
) -> tuple[Iterator[Row], Dialect]:
    """The rows that are not blank, and their dialect."""
    remarks: list[str] = []
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    if "# " in text:
        text = COMMENT.sub(lambda comment: _uncommented(comment, remarks), text)
    if separator is None:
        separator = _sniff(list(islice(filter(str.strip, _lines(text)), SAMPLE_LINES)), decimal)
    else:
        separator = SPELLINGS.get(separator, separator)
        if len(separator) != 1 or separator in '"\r\n':
            raise ReadError(f"{option('separator')} must be one character, 'tab' or 'space'")
    layout = f"separated by {NAMES.get(separator, repr(separator))}" if separator else "one column"
    return _rows(_lines(text), separator), Dialect(separator, f"{encoding}, {layout}", remarks)


def _uncommented(comment: re.Match[str], remarks: list[str]) -> str:
    """Nothing, unless it is the header: numpy.savetxt writes that as the last comment on top."""
    text, body = comment.string, comment[0].lstrip("# ")
    cells = re.split(r"[,;\s]+", body)
    heads_data = re.match(r"\n *\d", text[comment.end() : comment.end() + 80])
    names_time = heads_data and any(Name(cell).time == TimeName.SURELY for cell in cells)
    is_header = names_time and not has_number(cells)
    if is_header and not re.search(
        r"^ *\d", text[: min(comment.start(), HEAD_CHARACTERS)], re.MULTILINE
    ):
        return body
    remarks.append(body)
    return ""


def _lines(text: str) -> Iterator[str]:
    # StringIO would take four bytes a character.
    return io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")


def _rows(lines: Iterable[str], separator: str | None) -> Iterator[Row]:
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    elif separator == ALIGNED:
        lines, separator = (re.sub(r"\s{2,}", "\t", line.strip()) + "\n" for line in lines), "\t"
    # The text has no Ctrl-Z left, so with that delimiter each line is one cell.
    return chain.from_iterable(_batches(lines, separator or "\x1a"))


def _batches(lines: Iterable[str], delimiter: str) -> Iterator[Iterable[Row]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    first = 1
    try:
        while batch := list(islice(reader, BATCH_ROWS)):
            one_line_each = reader.line_num - first + 1 == len(batch)
            rows = enumerate(batch, first) if one_line_each else _numbered(batch, first, delimiter)
            yield compress(rows, map(str.strip, map("".join, batch)))
            first = reader.line_num + 1
    except csv.Error as error:
        hint = "is a quotation mark above it left open?"
        raise ReadError(f"line {reader.line_num}: {error}; {hint}") from None


def _numbered(batch: list[list[str]], line: int, delimiter: str) -> Iterator[Row]:
    """A note may hold a line break, but a stray quotation mark swallows whole rows."""
    for cells in batch:
        further = [text for cell in cells for text in cell.split("\n")[1:]]
        for swallowed in further:
            parts = swallowed.split(delimiter)
            if len(parts) >= min(len(cells), 2) and has_value(parts):
                problem = f"opens a quotation that takes in the row {quoted(swallowed)}"
                raise ReadError(f"line {line} {problem}: close or remove the quotation mark")
        yield line, cells
        line += 1 + len(further)


def _sniff(sample: list[str], decimal: str | None) -> str | None:
    """The separator that finds a number or a date in the most rows."""
    # Each line is split on its own, so that no fault in the file can upset the choice.
    lines = [[line.rstrip("\n")[: csv.field_size_limit() - 1]] for line in sample]
    splits = {mark: [row for line in lines for _, row in _rows(line, mark)] for mark in NAMES}
    scores = {mark: sum(len(row) > 1 and has_value(row) for row in splits[mark]) for mark in NAMES}
    best = max(scores, key=scores.__getitem__)
    if sum(is_date(line.strip().strip('"')) for line in sample) >= max(scores[best], 1):
        return None  # the commas and spaces are those of "Jan 6, 2025 10:30"
    bare = [index for index, line in enumerate(sample) if is_number(line.strip().strip('"'))]
    alone, heading = len(bare), sample[bare[0] - 1].strip() if bare and bare[0] else ""
    if alone > scores[best]:
        # Rows may leave out an empty last cell, but then a header shows the separator.
        short_rows = scores[best] and best != SPACES and re.search(rf"\{best}\S", heading)
        return best if short_rows else None
    if not scores[best]:
        return next((mark for mark in "\t;|," if any(mark in line for line in sample)), None)
    if best == "," and alone == scores[best]:
        return None if _commas_are_in_numbers(sample, heading, decimal) else ","
    # In "12,5 F" the comma is inside a number, and in "12 h,F" the space is inside a cell.
    pieces = [cell for row in splits[SPACES] for cell in row if "," in cell]
    marks = "\t;" if all(is_number(cell) and cell[-1] != "," for cell in pieces) else "\t;,"
    if best == SPACES and (between_dates := _separator_of_dates(splits)):
        best = between_dates
    elif best == SPACES:
        best = next((mark for mark in marks if all(mark in line for line in sample)), best)
    elif best == "," and scores[SPACES] == scores[best] and "," not in marks:
        best = SPACES
    # A table typed by hand is lined up with as many tabs or spaces as it took.
    looser = {"\t": SPACES, SPACES: ALIGNED}.get(best, best)
    return looser if _is_even(splits[looser]) and not _is_even(splits[best]) else best


def _separator_of_dates(splits: dict[str, list[list[str]]]) -> str | None:
    """A mark that sets off a date in most rows. Spaces then stand in dates, titles and remarks."""
    for mark in "\t;|,":
        if 2 * sum(len(row) > 1 and has_date(row) for row in splits[mark]) >= len(splits[mark]):
            return mark
    return None


def _is_even(rows: list[list[str]]) -> bool:
    """Whether the rows of numbers and the row above them all have as many cells."""
    numeric = [index for index, cells in enumerate(rows) if has_value(cells)]
    above = [max(index - 1, 0) for index in numeric[:1]]
    return len({len(rows[index]) for index in above + numeric}) == 1


def _commas_are_in_numbers(sample: list[str], heading: str, decimal: str | None) -> bool:
    """Whether lines like "12,5" are one number each, rather than two."""
    rows = [line.strip().split(",") for line in sample if is_number(line)]
    if decimal == ",":
        return True
    if len(filled(heading.split(","))) > 1 or heading.startswith(","):
        # "Time, h" is one name, where "time,status" is two.
        return bool(re.fullmatch(r"[^,]+, (h|s|d|min|hours|days|km|ч)", heading))
    if len(rows) <= 1 or any(len(cells) != 2 or "." in "".join(cells) for cells in rows):
        return False
    flags = all(cells[1] in ("0", "1") for cells in rows)
    numbered = [cells[0] for cells in rows] == [str(n + 1) for n in range(len(rows))]
    # A name above the lines speaks for one column, and flags or row numbers for two.
    named = Name(heading).time == TimeName.SURELY or len(heading.split()) == 1
    if named != (flags or numbered):
        return named
    advice = f"pass {option('decimal', ',')} or {option('separator', ',')}"
    raise ReadError(f"{quoted(','.join(rows[0]))} may be one number or two: {advice}")
