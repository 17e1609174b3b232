r"""A table to \input in LaTeX: booktabs rules in a longtable, whose header repeats on each page."""

import math
import re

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
from tablegen._publish.formats.layout import Shape, Targets

_ESCAPES = str.maketrans(
    {sign: rf"\ensuremath{{\{name}}}" for name, sign in (formula.GREEK | formula.SIGNS).items()}
    | {character: f"\\{character}" for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        # After a row's end, LaTeX would take these for arguments.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        formula.MINUS: r"\ensuremath{-}",
    }
)
#: The most characters in a row, gaps included, that each size of type fits in 17 cm.
_SIZES = {
    75: "",
    125: r"\footnotesize\setlength{\tabcolsep}{4pt}",
    math.inf: r"\scriptsize\setlength{\tabcolsep}{2pt}",
}


def render(table: Table, known: Targets) -> str:
    shapes = layout.shapes(table, known)
    share = 0.5 / max(sum(shape.wraps for shape in shapes), 1)
    wrapping = rf"p{{{share:.2f}\linewidth}}"
    columns = "".join(wrapping if s.wraps else "l" if s.is_text else "r" for s in shapes)
    width = sum(map(_characters, shapes))
    size = next(size for most, size in _SIZES.items() if width <= most)
    header = _header(table, shapes, known)
    title, caption = _text(table.title, known), _text(table.caption, known)
    if caption and not title.endswith((".", "?", "!")):
        title += "."
    lines = [
        r"% Needs \usepackage{amsmath,booktabs,longtable}",
        r"\begingroup",
        *[size] * bool(size),
        rf"\begin{{longtable}}{{@{{}}{columns}@{{}}}}",
        rf"\caption{{{f'{title} {caption}'.strip()}}}\label{{tab:{table.name}}}\\",
        *[*header, r"\endfirsthead", *header, r"\endhead", r"\bottomrule", r"\endfoot"],
    ]
    for row in layout.body_rows(table):
        lines += [r"\addlinespace"] * (row.begins_group or row.begins_block)
        cells = [_cell(*pair, known) for pair in zip(row.cells, shapes, strict=True)]
        lines.append(" & ".join(cells) + r" \\")
    lines += [r"\end{longtable}", r"\footnotesize"]
    notes = [_mark(note.mark) + _text(note.text, known) for note in table.notes]
    lines += [rf"\noindent {note}\par" for note in [*notes, _escape(table.citation)] if note]
    return "\n".join([*lines, r"\endgroup", ""])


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
    text = _number(cell.digits, cell.strong) if cell.digits else "---"
    if cell.mark:
        text += rf"\rlap{{{_mark(cell.mark)}}}"
    if cell.digits and (padding := layout.padding(cell, shape)):
        text += rf"\phantom{{{_escape(padding)}}}"
    if shape.stacks and cell.aside:
        return (
            r"\begin{tabular}[t]{@{}r@{}}"
            + rf"{text}\\({_number(cell.aside, False)})\end{{tabular}}"
        )
    if shape.aside and not shape.stacks:
        text += r"\ \ " if shape.has_marks else r"\,"
        lacking = _escape(shape.aside[len(cell.aside) :] if cell.aside else f"({shape.aside})")
        text += f"({_number(cell.aside, False)})" * bool(cell.aside)
        text += rf"\phantom{{{lacking}}}" * bool(lacking)
    return text


def _number(digits: str, strong: bool) -> str:
    whole, fraction, exponent = layout.parts(digits)
    tex = re.sub(r"[%#&_$]", r"\\\g<0>", whole + fraction).replace(",", "{,}")
    tex += rf"\times10^{{{exponent}}}" if exponent else ""
    return rf"$\mathbf{{{tex}}}$" if strong else f"${tex}$"


def _mark(mark: str) -> str:
    return rf"\textsuperscript{{{_escape(mark)}}}" if mark else ""


def _text(text: Text, known: Targets) -> str:
    parts = []
    for span in spans(text):
        match span:
            case Math(tex):
                parts.append(f"${tex}$")
            case Code(words):
                parts.append(rf"\texttt{{{_escape(words)}}}")
            case Emphasis(words):
                parts.append(rf"\emph{{{_escape(words)}}}")
            case Reference(name):
                parts.append(f"the handbook's {known[name].label}")
            case str():
                parts.append(_escape(span))
    return "".join(parts)


def _escape(text: str) -> str:
    return re.sub(r"-(?=-)", "-{}", text.translate(_ESCAPES))
