"""A column's cells to numbers, with either decimal mark."""

import re
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from lifecrit._base import option
from lifecrit._reading.tables.cells import plain
from lifecrit._reading.tables.table import BREAK, DataColumn
from lifecrit._reading.words.errors import ONLY_RIGHT_CENSORING
from lifecrit._reading.words.vocabulary import MISSING, TIME_UNITS, key
from lookup._base import Array, Mask

OTHER_MARK = {".": ",", ",": "."}


def _grammar(decimal: str) -> re.Pattern[str]:
    """Matches cells for as long as they are numbers with this decimal mark."""
    point, group = re.escape(decimal), f"[{OTHER_MARK[decimal]} ']"
    whole = rf"(?:[0-9]++(?!{group})|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})++)"
    number = rf"[-+]?(?:{whole}(?:{point}[0-9]*+)?|{point}[0-9]++)(?:[eE][-+]?[0-9]++)?"
    simple = rf"[0-9]++(?:{point}[0-9]++|)"  # most cells, and quicker to rule in
    return re.compile(rf"\x00(?:{simple}\x00|>{number}\x00|{number}\+?\x00)*+")


GRAMMAR = {decimal: _grammar(decimal) for decimal in OTHER_MARK}
SPAN = re.compile(r"[(\[]?[\d.,]+ ?(-|\N{EN DASH}|to|\.\.|;|, ) ?[\d.,]+[)\]]?|[(\[].+,.+[)\]]")


class Numbers(NamedTuple):
    """`marked` are the cells written 12+ or >12. `decimal` is None if no cell shows it."""

    values: Array
    marked: Mask
    decimal: str | None


def parse_filled(column: DataColumn, rows: Mask | None = None) -> Numbers:
    """The values in `rows`, by default all but gaps and open ends, and 0 in the others."""
    rows, shown = column.filled if rows is None else rows, None
    values, marked = np.zeros(len(rows)), np.zeros_like(rows)
    if rows.any():
        keep = rows.tolist()
        text, lines = BREAK.join(compress(column.cells(), keep)), list(compress(column.lines, keep))
        values[rows], marked[rows], shown = parse_numbers(replace(column, text=text, lines=lines))
    return Numbers(values, marked, shown)


def parse_unmarked(column: DataColumn) -> Array:
    """The values of a column in which a mark of censoring would have no meaning."""
    values, marked, _ = parse_numbers(column)
    column.refuse(marked, "is marked as censored, which only a unit's lifetime can be")
    return values


def parse_numbers(column: DataColumn) -> Numbers:
    """The column's values, all finite and none negative."""
    text = _tidy(column.text)
    decimal = _decimal_mark(column, text)
    shown = decimal if decimal in text else None
    for group in (OTHER_MARK[decimal], " ", "'"):
        text = text.replace(group, "")
    text = text.replace(",", ".")
    cells = text.replace("+" + BREAK, BREAK).replace(">", "")[1:-1].split(BREAK)
    values = np.fromiter(map(float, cells), np.float64, len(cells))
    column.refuse(values < 0, "is negative")
    column.refuse(np.isinf(values), "is too large")
    return Numbers(values + 0.0, _marked(text), shown)  # adding zero turns -0.0 into 0.0


def _tidy(text: str) -> str:
    """The cells without padding or a unit that all share, each between two breaks."""
    if not text.isascii():
        text = plain(text).replace("\N{MINUS SIGN}", "-")
        text = text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    if any(space in text for space in " \t\n"):
        text = BREAK.join(map(str.strip, text.split(BREAK))).replace(" +", "+").replace("> ", ">")
    text = BREAK + text + BREAK
    unit = re.match(r"\x00>?[\d.,]+( ?[^\W\d]+)\+?\x00", text)
    if unit and key(unit[1]) in TIME_UNITS:
        bare, found = re.subn(rf"(?<=\d){unit[1]}(?=\+?\x00)", "", text)
        if found == text.count(BREAK) - 1:
            return bare
    return text


def _marked(text: str) -> Mask:
    characters = np.frombuffer(text.encode("ascii"), np.uint8)
    breaks = np.flatnonzero(characters == 0)
    first, last = characters[breaks[:-1] + 1], characters[breaks[1:] - 1]
    return np.asarray((first == ord(">")) | (last == ord("+")))


def _decimal_mark(column: DataColumn, text: str) -> str:
    marks = column.decimal or (".," if "." in text or "," in text else ".")
    reach = {mark: found.end() for mark in marks if (found := GRAMMAR[mark].match(text))}
    fitting = [mark for mark in marks if reach[mark] == len(text)]
    if not fitting:
        # The notation that lasts longest is the file's, and the cell that ends it is the fault.
        row = text.count(BREAK, 0, max(reach.values())) - 1
        raise column.fault(row, _diagnosis(plain(column.cells()[row])))
    return fitting[0] if len(fitting) == 1 else _settle(column, text)


def _settle(column: DataColumn, text: str) -> str:
    """The decimal mark when every mark has three digits after it, as in 1.234."""
    mark, separator = "." if "." in text else ",", column.separator
    customary = "," if separator == ";" else "."
    bare = [int(cell) for cell in re.findall(r"\x00>?(\d{1,3})\+?(?=\x00)", text)]
    leading = [int(cell) for cell in re.findall(r"(\d{1,3})[.,]", text)]
    # Who writes 450 without decimals would not write 1.150 with a needless zero.
    padded = bool(bare) and bool(re.search(r"[.,]\d\d0", text))
    out_of_scale = bool(bare) and max(bare) > max(leading)
    if mark == customary and not (padded or (out_of_scale and separator != ",")):
        return mark
    if mark != customary and padded and out_of_scale and separator in (",", ";"):
        return customary
    advice = f"{option('decimal', mark)} for decimals, or {option('decimal', OTHER_MARK[mark])}"
    row = text.count(BREAK, 0, text.index(mark)) - 1
    raise column.fault(row, f"may have decimals or thousands: pass {advice} for thousands")


def _diagnosis(cell: str) -> str:
    if key(cell) in MISSING:
        return "is missing: fill it in, or delete the row"
    if cell.startswith("="):
        return "is a formula without a saved result: open the workbook and save it again"
    if re.search(r"\d:\d\d|\d+[-/.]\d+[-/.]\d{4}|\d{4}[-/]\d+[-/]\d", cell):
        return "is a date or a clock time, where a plain number is needed: write 10:30 as 10.5"
    if cell.startswith(("<", "≤")):
        return f"is left-censored: {ONLY_RIGHT_CENSORING}"
    if SPAN.fullmatch(cell):
        return f"is interval-censored: {ONLY_RIGHT_CENSORING}"
    if re.fullmatch(r"[\d.,]+ ?\*", cell):
        return "has an unknown mark: write a censored time with a plus, as in 12+"
    if re.fullmatch(r"[\d.,]*\d[\d.,]*\+?", cell):
        return f"does not fit the column's decimal mark: mend it, or pass {option('decimal')}"
    return "is not a number"
