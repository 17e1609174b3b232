"""A table in GitHub's Markdown. Formulas are plain Unicode, which every viewer shows."""

import re

from tablegen._publish.document import Cell, Number, Table, Text
from tablegen._publish.formats import layout
from tablegen._publish.formats.layout import Targets, plain

#: Markup anywhere in a line; what starts a list or a rule; and what makes a bare link.
_MARKUP = re.compile(r"[\\`*_\[\]|~$#^{}@]|^[-+=:]|(?<=\d)[.)](?=\s|$)|:(?=\S)|(?<=www)\.", re.I)
#: Older dialects ignore a backslash before these.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def render(table: Table, known: Targets) -> str:
    shapes = layout.shapes(table, known)
    rows = [[_escape(layout.full_heading(column, known)) for column in table.columns]]
    rows += [[_cell(cell, known) for cell in row] for row in table.rows]
    widths = [max(3, *(len(row[i]) for row in rows)) for i in range(len(shapes))]
    lefts = [shape.is_text for shape in shapes]
    rule = [
        ":" + "-" * (w - 1) if left else "-" * (w - 1) + ":"
        for w, left in zip(widths, lefts, strict=True)
    ]
    lines = [
        " | ".join(
            text.ljust(width) if left else text.rjust(width)
            for text, width, left in zip(row, widths, lefts, strict=True)
        )
        for row in [rows[0], rule, *rows[1:]]
    ]
    paragraphs = [
        f"### {_text(table.title, known)}",
        _text(table.caption, known),
        "\n".join(f"| {line} |" for line in lines),
        *(_escape(layout.note_line(note, known)) for note in table.notes),
        _escape(table.citation),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _cell(cell: Cell, known: Targets) -> str:
    if not isinstance(cell, Number):
        return _text(cell, known)
    digits = layout.with_minus(cell.digits) or layout.DASH
    aside = f" ({layout.with_minus(cell.aside)})" if cell.aside else ""
    return (f"**{digits}**" if cell.strong else digits) + _escape(cell.mark) + aside


def _text(text: Text, known: Targets) -> str:
    return _escape(plain(text, known))


def _escape(text: str) -> str:
    text = text.strip()

    def escaped(match: re.Match[str]) -> str:
        # After digits, a stop begins a list only if the line began with those digits.
        is_harmless = match[0] in ".)" and text[match.start() - 1].isdigit()
        return match[0] if is_harmless and not text[: match.start()].isdigit() else f"\\{match[0]}"

    return _MARKUP.sub(escaped, text).translate(_ENTITIES)
