"""An xlsx workbook to rows, with what its number formats add: 300+, or Failed for 0."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from itertools import islice
from typing import Any

from lifecrit._base import option
from lifecrit._reading.tables.cells import Dialect, Row, filled, has_date, has_value
from lifecrit._reading.words.errors import ReadError, listed, quoted
from lifecrit._reading.words.names import Name
from lifecrit._reading.words.vocabulary import OUTCOMES, TIME_UNITS, key

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
SIGNATURES = (b"PK\x03\x04", OLE_SIGNATURE)  # xlsx is a zip archive
PREVIEW_ROWS = 100
# A piece of a number format: quoted or escaped text; padding, fill or a [colour]; or the digits.
PIECE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^]]*]|((?i:general|@|[#0?](?:[#0?.,/%]|e[-+])*))')
SECTION = re.compile(r'(?:^|;)((?:"[^"]*"|[\\_*].|[^;])*)')
NUMBER = "\0"
#: Up to so many empty columns in a row are kept, so that columns have the numbers that users count.
WIDEST_GAP = 26
#: A table has at most so many places for each filled cell. Past that, memory would not follow them.
SPARSEST = 100
#: So many places take little memory, however few are filled.
FEW_CELLS = 1_000_000


def sheet_rows(data: bytes, sheet: str | int | None) -> tuple[Iterator[Row], Dialect]:
    """The rows of the sheet asked for, or of the only sheet with a table."""
    if data.startswith(OLE_SIGNATURE):
        raise ReadError("this is an old .xls or an encrypted workbook: save it as xlsx or CSV")
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; only values matter here.
            warnings.simplefilter("ignore")
            title, rows = _load(data, sheet)
    except ReadError:
        raise
    except Exception as error:  # a damaged workbook raises whatever its zip or XML parser does
        problem = f"this is not a readable xlsx workbook ({quoted(str(error))})"
        raise ReadError(f"{problem}: save it as xlsx or CSV") from error
    return iter(rows), Dialect(None, f"xlsx, sheet {quoted(title)}", [])


def _load(data: bytes, sheet: str | int | None) -> tuple[str, list[Row]]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        advice = "pip install openpyxl, or save the sheet as CSV"
        raise ReadError(f"reading xlsx needs the extra 'excel': {advice}") from None
    with closing(load_workbook(io.BytesIO(data), read_only=True)) as book:
        chosen = _find(book, sheet) if sheet is not None else _only(book.worksheets)
        title, rows = chosen.title, dict(_filled_rows(chosen))
    if any(cell.data_type == "f" for cells in rows.values() for cell in cells.values()):
        # A formula gives its saved result. One never calculated stays, to be reported.
        with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            for line, results in _filled_rows(book[title]):
                rows[line] |= results
    texts = {
        line: {column: _text(cell.value) for column, cell in cells.items()}
        for line, cells in rows.items()
    }
    _apply_formats(rows, texts)
    return title, _side_by_side(texts)


def _filled_rows(sheet: Any) -> Iterator[tuple[int, dict[int, Any]]]:
    """Each row's line, and its cells that hold something, by their column."""
    sheet.reset_dimensions()  # some programs save a wrong size, which would cut the table short
    for line, row in enumerate(sheet.iter_rows(), 1):
        # A formula whose result is empty text has no value, but is not of the numeric type.
        cells = {c.column: c for c in row if c.value is not None or c.data_type != "n"}
        if cells:
            yield line, cells


def _side_by_side(texts: dict[int, dict[int, str]]) -> list[Row]:
    """Rows of one width, in which a wide gap between filled columns is closed."""
    filled_columns = {c for row in texts.values() for c, text in row.items() if text.strip()}
    places: dict[int, int] = {}
    last_column = width = 0
    for column in sorted(filled_columns):
        gap = column - last_column - 1
        width += 1 + (gap if gap <= WIDEST_GAP else 1)
        places[column], last_column = width - 1, column
    if width * len(texts) > FEW_CELLS + SPARSEST * sum(map(len, texts.values())):
        raise ReadError("the sheet's cells are too scattered: copy the table to a new sheet")
    rows = []
    for line, row in texts.items():
        cells = [""] * width
        for column, text in row.items():
            if text.strip():
                cells[places[column]] = text
        if any(cells):
            rows.append((line, cells))
    return rows


def _text(value: object) -> str:
    if value is None:
        return ""
    if hasattr(value, "ref"):  # an array formula or a data table
        return "=" + str(getattr(value, "text", "")).lstrip("=")
    text = str(value).replace("\0", "")
    # The number 1.234 must not be taken for text with a thousands point.
    return text + "0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text


def _find(book: Any, wanted: str | int) -> Any:
    tabs = [book[title] for title in book.sheetnames]  # charts too, as the user counts them
    found = [tab for tab in tabs if isinstance(wanted, str) and key(tab.title) == key(wanted)]
    found += [tab for number, tab in enumerate(tabs, 1) if str(number) == str(wanted)]
    if found and found[0] in book.worksheets:
        return found[0]
    problem = f"{quoted(str(wanted))} {'is a chart, and' if found else 'is'} not one of"
    titles = listed(quoted(each.title) for each in book.worksheets)
    raise ReadError(f"{option('sheet')} {problem} {titles}")


def _preview(sheet: Any) -> list[list[str]]:
    rows = ([_text(cell.value) for cell in cells.values()] for _, cells in _filled_rows(sheet))
    return list(islice(filter(filled, rows), PREVIEW_ROWS))


def _names_time(rows: list[list[str]]) -> bool:
    return any(Name(cell).time for cells in rows for cell in cells)


def _only(sheets: list[Any]) -> Any:
    previews = {sheet: _preview(sheet) for sheet in sheets if sheet.sheet_state == "visible"}
    numeric = [sheet for sheet, rows in previews.items() if sum(map(has_value, rows)) > 1]
    named = [sheet for sheet in numeric if _names_time(previews[sheet])]
    named = named or [sheet for sheet in numeric if sum(map(has_date, previews[sheet])) > 1]
    found = named or numeric or [sheet for sheet, rows in previews.items() if rows] or sheets[:1]
    if len(found) > 1:
        titles = listed(quoted(each.title) for each in found)
        raise ReadError(f"the sheets {titles} all hold data: pass {option('sheet')}")
    return found[0]


@lru_cache
def _sections(code: str) -> list[tuple[Any, str]]:
    """Each section's condition, if any, and its text with NUMBER for the digits."""
    parts = SECTION.findall(code)
    texts = [PIECE.sub(lambda p: NUMBER if p[3] else p[1] or p[2] or "", part) for part in parts]
    tests = [re.search(r"\[([<>=]+)(-?\d*\.?\d+)]", part) for part in parts]
    return list(zip(tests, (re.sub(r"\0.*\0", NUMBER, t).strip() for t in texts), strict=True))


def _template(value: float | str, code: str) -> str:
    """What a format shows. Without conditions, its sections are positive;negative;zero;text."""
    sections = _sections(code)
    if isinstance(value, str):
        return sections[-1][1]
    if any(test for test, _ in sections):
        for test, text in sections:
            bound = float(test[2]) if test else 0
            if not test or ("<" if value < bound else ">" if value > bound else "=") in test[1]:
                return text
        return NUMBER
    for_numbers = [text for _, text in (sections[:-1] if "@" in code else sections)]
    if value < 0 and len(for_numbers) > 1:
        return for_numbers[1]
    if value == 0 and len(for_numbers) > 2:
        return for_numbers[2]
    return sections[0][1]


def _apply_formats(rows: dict[int, dict[int, Any]], texts: dict[int, dict[int, str]]) -> None:
    """Rewrites the `texts` of the cells whose format marks them, or sets them apart."""
    columns = defaultdict(list)
    for cells, row in zip(rows.values(), texts.values(), strict=True):
        for index, cell in cells.items():
            is_number = type(cell.value) in (int, float)
            if is_number or (cell.data_type == "s" and re.search("@.|.@", cell.number_format)):
                shown = _template(cell.value, cell.number_format)
                # Accountants' formats show 0 as a dash.
                columns[index].append((row, shown if shown.strip("-.\0 ") else NUMBER))
    for index, formatted in columns.items():
        added = {key(shown.replace(NUMBER, "")) for _, shown in formatted}
        marks = added & OUTCOMES - {"s"} or re.search("[+*<>≤≥]", "".join(added))
        # A unit that only some cells show is the unit of all, but "s" may be for suspended.
        if marks or len(added - {""} if added - {""} <= TIME_UNITS - {"s"} else added) > 1:
            for row, shown in formatted:
                # A format may hide the sign, where -300 is typed to show 300+.
                digits = row[index].lstrip("-") if "+" in shown else row[index]
                row[index] = shown.replace(NUMBER, digits)
