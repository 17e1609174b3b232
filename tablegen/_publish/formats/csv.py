"""A table for programs and spreadsheets: one row of headings, then bare ASCII numbers.

What print puts beside a number goes in columns of its own, "<heading> se" or "<heading> size",
and "<heading> note".
"""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from tablegen._publish.document import Cell, Number, Table
from tablegen._publish.formats import layout
from tablegen._publish.formats.layout import Targets, plain

#: Where a spreadsheet would see a formula begin: at the start of a cell, which in a locale
#: that splits lines at semicolons may also be after one.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])')


def render(table: Table, known: Targets, preamble: Sequence[str] = ()) -> str:
    """Each text of `preamble` gets a row to itself, above the headings."""
    notes = {note.mark: _as_text(plain(note.text, known)) for note in table.notes if note.mark}
    columns = []
    for i, column in enumerate(table.columns):
        key = _as_text(column.key or layout.full_heading(column, known))
        cells = [row[i] for row in table.rows]
        columns.append([key, *(_cell(cell, known) for cell in cells)])
        besides = [_beside(cell, table.aside, notes) for cell in cells]
        names = dict.fromkeys(name for beside in besides for name in beside)
        for name in sorted(names, key=lambda name: name == "note"):
            columns.append([f"{key} {name}", *(beside.get(name, "") for beside in besides)])
    if conditions := [plain(note.text, known) for note in table.notes if note.is_condition]:
        columns.append(["conditions", *[_as_text(" ".join(conditions))] * len(table.rows)])
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([_as_text(text)] for text in preamble)
    writer.writerows(zip(*columns, strict=True))
    return out.getvalue()


def _cell(cell: Cell, known: Targets) -> str:
    return cell.digits if isinstance(cell, Number) else _as_text(plain(cell, known))


def _beside(cell: Cell, aside_name: str, notes: Mapping[str, str]) -> dict[str, str]:
    """What follows a number, by the last word of its heading."""
    if not isinstance(cell, Number):
        return {}
    beside = dict(cell.details)
    if cell.aside and not beside:
        beside[aside_name] = cell.aside
    if cell.mark:
        beside["note"] = notes[cell.mark]
    return beside


def _as_text(text: str) -> str:
    return _FORMULA.sub(r"\1'", text)
