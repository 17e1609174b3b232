"""A table for programs and spreadsheets: one row of headings, then bare ASCII numbers.

What print puts beside a number goes in columns of its own, "<heading> se" or "<heading> size",
and "<heading> note".
"""

import csv
import io
import re
from collections.abc import Sequence

from tablegen._publish.document import Number, Table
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
        numbers = [cell if isinstance(cell, Number) else Number("") for cell in cells]
        columns.append(
            [
                key,
                *(c.digits if isinstance(c, Number) else _as_text(plain(c, known)) for c in cells),
            ]
        )
        if any(number.aside for number in numbers):
            columns.append([f"{key} {table.aside}", *(number.aside for number in numbers)])
        if any(number.mark for number in numbers):
            columns.append([f"{key} note", *(notes.get(number.mark, "") for number in numbers)])
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([_as_text(text)] for text in preamble)
    writer.writerows(zip(*columns, strict=True))
    return out.getvalue()


def _as_text(text: str) -> str:
    return _FORMULA.sub(r"\1'", text)
