r"""A table to \input in LaTeX: booktabs rules in a longtable, whose header repeats on each page."""

import math
import re
from collections.abc import Iterator

from tablegen._publish.document import (
    Cell,
    Code,
    Emphasis,
    Math,
    Number,
    Reference,
    Table,
    Text,
    formula,
    spans,
)
from tablegen._publish.formats import layout
from tablegen._publish.formats.latex_text import escape, stand_ins
from tablegen._publish.formats.layout import Shape, Targets

#: The most characters in a row, gaps included, that each size of type fits in 17 cm.
_SIZES = {
    75: "",
    125: r"\footnotesize\setlength{\tabcolsep}{4pt}",
    math.inf: r"\scriptsize\setlength{\tabcolsep}{2pt}",
}


def render(table: Table, known: Targets) -> str:
    body = "\n".join([*_longtable(table, known), *_notes(table, known)])
    opening = [r"% Needs \usepackage{amsmath,booktabs,longtable}", r"\begingroup"]
    return "\n".join([*opening, *stand_ins(body), body, r"\endgroup", ""])


def _longtable(table: Table, known: Targets) -> Iterator[str]:
    shapes = layout.shapes(table, known)
    width = sum(map(_characters, shapes))
    if size := next(size for most, size in _SIZES.items() if width <= most):
        yield size
    yield rf"\begin{{longtable}}{{@{{}}{_alignments(shapes)}@{{}}}}"
    yield rf"\caption{{{_caption(table, known)}}}\label{{tab:{table.name}}}\\"
    header = _header(table, shapes, known)
    yield from [*header, r"\endfirsthead", *header, r"\endhead", r"\bottomrule", r"\endfoot"]
    for row in layout.body_rows(table):
        if row.has_gap_above:
            yield r"\addlinespace"
        cells = [_cell(cell, shape, known) for cell, shape in zip(row.cells, shapes, strict=True)]
        yield " & ".join(cells) + r" \\"
    yield r"\end{longtable}"


def _alignments(shapes: list[Shape]) -> str:
    """The columns that wrap share half of the line."""
    share = 0.5 / max(sum(shape.wraps for shape in shapes), 1)
    letters = []
    for shape in shapes:
        if shape.wraps:
            letters.append(rf"p{{{share:.2f}\linewidth}}")
        else:
            letters.append("l" if shape.is_text else "r")
    return "".join(letters)


def _caption(table: Table, known: Targets) -> str:
    title, caption = _text(table.title, known), _text(table.caption, known)
    if caption and not title.endswith((".", "?", "!")):
        title += "."
    return f"{title} {caption}".strip()


def _notes(table: Table, known: Targets) -> list[str]:
    notes = [_mark(note.mark) + _text(note.text, known) for note in table.notes]
    notes.append(escape(table.citation))
    return [r"\footnotesize", *(rf"\noindent {note}\par" for note in notes if note)]


def _characters(shape: Shape) -> int:
    """A column's width, roughly: a heading takes eight characters or so, and a gap two."""
    aside = len(shape.aside) + 3 if shape.aside and not shape.stacks else 0
    return max(len(shape.whole + shape.fraction) + aside, 8) + 2


def _header(table: Table, shapes: list[Shape], known: Targets) -> list[str]:
    *spanning, last = layout.header_rows(table)
    lines = [r"\toprule"]
    for row in spanning:
        cells = [rf"\multicolumn{{{h.width}}}{{c}}{{{_text(h.text, known)}}}" for h in row]
        rules = [rf"\cmidrule(lr){{{h.start + 1}-{h.start + h.width}}}" for h in row if h.text]
        lines += [" & ".join(cells) + r" \\", " ".join(rules)]
    cells = [
        rf"\multicolumn{{1}}{{{'l' if shape.is_text else 'c'}}}{{{_text(heading.text, known)}}}"
        for heading, shape in zip(last, shapes, strict=True)
    ]
    return [*lines, " & ".join(cells) + r" \\", r"\midrule"]


def _cell(cell: Cell, shape: Shape, known: Targets) -> str:
    if not isinstance(cell, Number):
        return _text(cell, known)
    text = _number(cell.digits, strong=cell.strong) if cell.digits else "---"
    if cell.mark:
        text += rf"\rlap{{{_mark(cell.mark)}}}"
    if cell.digits:
        text += _room_for(layout.padding(cell, shape))
    if shape.stacks and cell.aside:
        return rf"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{text}\\({_number(cell.aside)})\end{{tabular}}"
    if shape.stacks or not shape.aside:
        return text
    text += r"\ \ " if shape.has_marks else r"\,"
    if not cell.aside:
        return text + _room_for(f"({shape.aside})")
    return f"{text}({_number(cell.aside)})" + _room_for(shape.aside[len(cell.aside) :])


def _room_for(characters: str) -> str:
    return rf"\phantom{{{escape(characters)}}}" if characters else ""


def _number(digits: str, *, strong: bool = False) -> str:
    whole, fraction, exponent = layout.parts(digits)
    tex = re.sub(r"[%#&_$]", r"\\\g<0>", whole + fraction).replace(",", "{,}")
    if exponent:
        tex += rf"\times10^{{{exponent}}}"
    return rf"$\mathbf{{{tex}}}$" if strong else f"${tex}$"


def _mark(mark: str) -> str:
    return rf"\textsuperscript{{{escape(mark)}}}" if mark else ""


def _text(text: Text, known: Targets) -> str:
    parts = []
    for span in spans(text):
        match span:
            case Math(tex):
                parts.append(f"${formula.as_latex(tex)}$")
            case Code(words):
                parts.append(rf"\texttt{{{escape(words)}}}")
            case Emphasis(words):
                parts.append(rf"\emph{{{escape(words)}}}")
            case Reference(name):
                parts.append(f"the handbook's {known[name].label}")
            case str():
                parts.append(escape(span))
    return "".join(parts)
