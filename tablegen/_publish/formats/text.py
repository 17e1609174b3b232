"""A table for the terminal, in columns of spaces."""

import textwrap

from tablegen._publish.document import Cell, Number, Table
from tablegen._publish.formats import layout
from tablegen._publish.formats.layout import Shape, Targets, plain

_GAP = 3
#: Titles and notes wrap at the table's width, or at this if the table is narrower.
_LEAST_WIDTH = 72


def render(table: Table, known: Targets) -> str:
    shapes = layout.shapes(table, known)
    rows = list(layout.body_rows(table))
    cells = [[_cell(*pair, known) for pair in zip(r.cells, shapes, strict=True)] for r in rows]
    headers = layout.header_rows(table)
    widths = [max(len(row[i]) for row in cells) for i in range(len(shapes))]
    for heading in (heading for row in headers[::-1] for heading in row):
        lacking = len(plain(heading.text, known)) - _span(widths, heading)
        widths[heading.start] += max(lacking, 0)

    rule = "-" * (sum(widths) + _GAP * (len(widths) - 1))
    lines = [rule]
    for header in headers[:-1]:
        texts = [(plain(heading.text, known), _span(widths, heading)) for heading in header]
        lines.append(_line([text.center(width) for text, width in texts]))
        lines.append(_line([("-" if text else " ") * width for text, width in texts]))
    last = [plain(heading.text, known) for heading in headers[-1]]
    lines += [_line([text.rjust(width) for text, width in zip(last, widths, strict=True)]), rule]
    for row, texts_of_row in zip(rows, cells, strict=True):
        if row.has_gap_above:
            lines.append("")
        lines.append(_line([t.rjust(w) for t, w in zip(texts_of_row, widths, strict=True)]))

    notes = [layout.note_line(note, known) for note in table.notes]
    above = _wrapped([plain(table.title, known), plain(table.caption, known)], len(rule))
    return "\n".join([*above, *lines, rule, *_wrapped([*notes, table.citation], len(rule))]) + "\n"


def _cell(cell: Cell, shape: Shape, known: Targets) -> str:
    if not isinstance(cell, Number):
        return plain(cell, known)
    padding = " " * len(layout.padding(cell, shape)) if cell.digits else ""
    aside = f" ({cell.aside})" if cell.aside else ""
    text = (cell.digits or layout.DASH) + cell.mark + padding
    if shape.has_marks and not cell.mark:
        text += " "
    return text + aside.ljust(len(shape.aside) + 3 if shape.aside else 0)


def _span(widths: list[int], heading: layout.Heading) -> int:
    return sum(widths[heading.start : heading.start + heading.width]) + _GAP * (heading.width - 1)


def _line(texts: list[str]) -> str:
    return (" " * _GAP).join(texts).rstrip()


def _wrapped(paragraphs: list[str], width: int) -> list[str]:
    wrapper = textwrap.TextWrapper(
        max(width, _LEAST_WIDTH), break_long_words=False, break_on_hyphens=False
    )
    return [line for paragraph in paragraphs for line in wrapper.wrap(paragraph)]
