"""Where the table lies among titles, headers, units and footnotes."""

import re
from collections.abc import Iterator
from itertools import islice

from lifecrit._reading.tables.cells import (
    BATCH_ROWS,
    READ_OUT_HEADING,
    Row,
    filled,
    has_date,
    has_number,
    has_value,
    is_number,
    plain,
)
from lifecrit._reading.words.errors import ReadError
from lifecrit._reading.words.names import Name
from lifecrit._reading.words.vocabulary import (
    MISSING,
    OUTCOMES,
    SUMMARIES,
    TIME_UNITS,
    UNITS,
    key,
    words,
)

#: A table begins within so many rows.
HEAD_ROWS = 200
#: Its footer lies within so many rows of the end.
FOOT_ROWS = 20
RULE = re.compile(r"[-=+|:_ ]*[-=_]{3}[-=+|:_ ]*")
FOOTNOTE = re.compile(r"```|[*+†] ?\D|(source|notes?|quelle|legend|key)\b|end\b", re.IGNORECASE)
ANNOTATION = re.compile(r"[(\[].*[^\W\d].*[)\]]|[(\[]-?[)\]]|%|\w/\w|°\w|.*\w ?= ?\w.*")
_ALL_UNITS = TIME_UNITS | {"pcs", "pieces", "count", "units", "text", "kg", "mm", "v", "c", "k"}
#: The names of the columns, if any, the index of their row, and that of the first row of data.
Top = tuple[list[str] | None, int, int]


def find_top(head: list[Row]) -> Top:
    rows = [cells for _, cells in head]
    header = _named_header(head)
    # A remark such as "stopped for 2 hours" can make a row of a log look like its header.
    if (header is None or has_date(rows[header])) and (top := _top_of_dates(rows)):
        return top
    if not any(map(has_number, rows)):
        # The times may all be unreadable, and the message about that is the more useful one.
        named = next((i for i, cells in enumerate(rows[:-1]) if _time_cells(cells)), None)
        if named is None:
            raise ReadError("no data found: no row holds a number or a date")
        return _below(rows, named)
    if header is not None:
        return _below(rows, header)
    start = _first_data_row(rows)
    if len(rows[start]) > 1 and rows[start] == ["", *map(str, range(len(rows[start]) - 1))]:
        return None, start + 1, start + 1  # pandas numbers the columns that have no names
    while start and _is_damaged_data(rows[start - 1], rows[start]):
        start -= 1
    above = [i for i in range(start) if _spans(rows[i], rows[start]) and not _is_rule(rows[i])]
    if len(above) > 1 and above[-2] == above[-1] - 1 and _is_units(rows[above[-1]]):
        above.pop()
    return _below(rows, above[-1]) if above else (None, start, start)


def _top_of_dates(rows: list[list[str]]) -> Top | None:
    """The top of a table that has dates, where titles and details above it may have some too."""
    dated = [index for index, cells in enumerate(rows) if has_date(cells)]
    if not dated:
        return None
    width = sorted(len(filled(rows[index])) for index in dated)[len(dated) // 2]
    for index, cells in enumerate(rows[: dated[-1]]):
        unnamed_first = 0 if cells[0].strip() else 1
        if len(filled(cells)) + unnamed_first < width or _is_rule(cells):
            continue
        if has_value(cells):
            if len(filled(cells)) > 2 and all(map(has_value, rows[index : index + 3])):
                break  # the data have begun
            continue
        names = [Name(cell) for cell in cells]
        # Below a date, a row with none is a damaged one, unless it names a column of dates.
        if index > dated[0] and not any(name.is_date for name in names):
            break
        top = _below(rows, index)
        first_row = rows[top[2]]
        # The first units may not have failed yet.
        may_be_empty = len(cells) > 1 and any(name.date_role == "failure" for name in names)
        if len(filled(first_row)) <= len(cells) and (has_value(first_row) or may_be_empty):
            return top
    return None if any(map(has_number, rows)) else (None, dated[0], dated[0])


def _time_cells(cells: list[str]) -> list[int]:
    return [index for index, cell in enumerate(cells) if Name(cell).time]


def _named_header(head: list[Row]) -> int | None:
    """The last row to name a time above the first number that stands beneath such a name."""
    header: int | None = None
    for index, (line, cells) in enumerate(head):
        if header is not None:
            header_line, names = head[header]
            # R leaves the row names without a heading, which shifts the others by one.
            shifts = (0, 1) if len(cells) == len(names) + 1 else (0,)
            beneath = [i + shift for i in _time_cells(names) for shift in shifts]
            if any(is_number(cells[i]) for i in beneath if i < len(cells)):
                return header if _spans(names, cells) else None
            adjacent = line == header_line + 1
            if adjacent and _is_units(cells) and len(filled(names)) >= len(filled(cells)):
                continue
            if not adjacent and len(filled(cells)) > len(filled(names)):
                header = None
        if is_number(filled(cells)[0]) and header is None:
            return None
        if _time_cells(cells) and not is_number(filled(cells)[0]):
            header = index
    if header is None or has_number(names := head[header][1]):
        return None
    # No time beneath it is a number, but it is a header still if the next row fits it.
    fits = [len(filled(names)) > 1 and len(cells) == len(names) for _, cells in head[header + 1 :]]
    return header if all(fits[:1]) else None


def _first_data_row(rows: list[list[str]]) -> int:
    """The first row with a number, other than details like "Units tested, 38" above a header."""
    numeric = [index for index, cells in enumerate(rows) if has_number(cells)]
    leading = next((i for i in numeric if is_number(filled(rows[i])[0])), 0)
    return leading if leading and not has_number(rows[leading - 1]) else numeric[0]


def _spans(names: list[str], cells: list[str]) -> bool:
    """Whether a row is wide enough to be the header of `cells`, rather than a title."""
    over_row_names = len(filled(cells)) == 2 and not names[0].strip() and len(names) == len(cells)
    return len(filled(names)) > 1 or len(filled(cells)) == 1 or over_row_names


def _is_damaged_data(cells: list[str], below: list[str]) -> bool:
    """Whether a row without a number is data all the same, and must not pass for a header."""
    if sum(bool(READ_OUT_HEADING.fullmatch(cell)) for cell in cells) > 1:
        return False
    pairs = list(zip(cells, below, strict=False))
    damaged = any(is_number(under) and c.strip() and _is_damaged_number(c) for c, under in pairs)
    return damaged or any({key(cell), key(under)} <= OUTCOMES for cell, under in pairs)


def _is_damaged_number(cell: str) -> bool:
    pattern = r"(\W{0,2}|(ca|approx|about)\W*)\d\S*( \S+)?|[=#]\S+|-?inf(inity)?"
    damaged = key(cell) in MISSING or re.fullmatch(pattern, plain(cell), re.IGNORECASE)
    return bool(damaged) and not RULE.fullmatch(cell)


def _is_rule(cells: list[str]) -> bool:
    """Whether a row is only dashes. A lone dash in a lone column is a missing time."""
    return all(RULE.fullmatch(cell) or (cell == "-" and len(cells) > 1) for cell in filled(cells))


def _is_units(cells: list[str]) -> bool:
    """Whether a row only annotates the header, as "h, -, pcs" or "(days), (1 = failed)" do."""
    notes = [cell for cell in filled(cells) if cell != "-"]
    fitting = [cell for cell in notes if ANNOTATION.fullmatch(cell) or key(cell) in _ALL_UNITS]
    return bool(notes) and fitting == notes and MISSING.isdisjoint(map(key, notes))


def _below(rows: list[list[str]], header: int) -> Top:
    """The header, joined with a row of units if one follows."""
    names, start = [" ".join(name.split()) for name in rows[header]], header + 1
    while start < len(rows) and (_is_rule(rows[start]) or _is_units(rows[start])):
        if not _is_rule(rows[start]):
            for index, unit in enumerate(rows[start][: len(names)]):
                if unit := unit.strip(" ()[]-"):
                    names[index] += f" ({unit})"
        start += 1
    return names, header, start


def without_footer(rows: Iterator[Row], footer: list[Row]) -> Iterator[list[Row]]:
    """Batches of all rows but the closing totals and notes, which are added to `footer`."""
    tail: list[Row] = []
    while batch := list(islice(rows, BATCH_ROWS)):
        tail += batch
        yield tail[:-FOOT_ROWS]
        tail = tail[-FOOT_ROWS:]
    labels = [key(filled(cells)[0]) for _, cells in tail]
    end = len(tail)
    while end > 1 and _may_close(tail[end - 1][1], labels):
        end -= 1
    # Right under the data, unmarked words may as well be a row whose time is unreadable.
    while end < len(tail) and not _opens_footer(*tail[end], tail[end - 1][0]):
        end += 1
    footer += tail[end:]
    yield tail[:end]


def _is_summary(cells: list[str]) -> bool:
    label = set(words(filled(cells)[0])) - UNITS - {"grand", "time"}
    return len(label) == 1 and label <= SUMMARIES


def _may_close(cells: list[str], labels: list[str]) -> bool:
    first = filled(cells)[0]
    if _is_summary(cells):
        return labels.count(key(first)) == 1  # "average" may also be the name of a group
    if _is_rule(cells) and len("".join(cells)) > len("---"):
        return True
    is_note = bool(FOOTNOTE.match(first)) and not has_value(cells[:2])
    return is_note or not (has_value(cells) or _is_damaged_number(first))


def _opens_footer(line: int, cells: list[str], previous_line: int) -> bool:
    set_off = line > previous_line + 1 and len(" ".join(cells).split()) > 2
    return any([set_off, _is_summary(cells), _is_rule(cells), FOOTNOTE.match(filled(cells)[0])])
