"""Blocks as HTML. Formulas within a line are MathML."""

import hashlib
import re
from collections.abc import Sequence
from html import escape

from tablegen._publish.document import (
    Block,
    Cell,
    Code,
    Definitions,
    Emphasis,
    Example,
    Figure,
    Formula,
    Items,
    Math,
    Number,
    Paragraph,
    Reference,
    Section,
    Table,
    Text,
    formula,
    spans,
)
from tablegen._publish.formats import layout
from tablegen._publish.formats.layout import Shape, Targets

_DOWNLOADS = {"csv": "CSV", "tex": "LaTeX", "md": "Markdown"}
#: A phone shows about this many columns, and may hide its scroll bar.
_PHONE_COLUMNS = 5
_HINT = '<p class="hint">Swipe sideways for more columns →</p>'


def pieces(displayed: Formula) -> dict[str, str]:
    """The parts between which a narrow page may break a formula, by the path of their image."""
    parts = [part.strip() for part in displayed.tex.split(r"\qquad")]
    return {f"formulas/{hashlib.sha256(p.encode()).hexdigest()[:12]}.svg": p for p in parts}


def anchor(section: Section, known: Targets) -> str:
    return "-".join(re.findall(r"\w+", layout.plain(section.title, known).lower()))


def text(content: Text, known: Targets) -> str:
    parts = []
    for span in spans(content):
        match span:
            case Math(tex):
                parts.append(formula.as_mathml(tex))
            case Code(words):
                parts.append(f"<code>{escape(words)}</code>")
            case Emphasis(words):
                parts.append(f"<em>{escape(words)}</em>")
            case Reference(name):
                chapter, label = known[name]
                parts.append(f'<a href="{chapter}.html#{name}">{label}</a>')
            case str():
                parts.append(escape(span))
    return "".join(parts)


def blocks(content: Sequence[Block], known: Targets, depth: int = 2) -> str:
    return "\n".join(_block(block, known, depth) for block in content)


def _block(block: Block, known: Targets, depth: int) -> str:
    match block:
        case Section(title, inner):
            named = f' id="{anchor(block, known)}"' if depth == 2 else ""
            heading = f"<h{depth}>{text(title, known)}</h{depth}>"
            return f"<section{named}>{heading}\n{blocks(inner, known, depth + 1)}</section>"
        case Paragraph(content):
            return f"<p>{text(content, known)}</p>"
        case Formula():
            # Images, because phones seldom have a font that sets large roots and sums.
            images = [
                f'<img src="{path}" alt="{escape(formula.as_plain(tex))}">'
                for path, tex in pieces(block).items()
            ]
            return f'<div class="formula">{"".join(images)}</div>'
        case Items(items, numbered):
            tag = "ol" if numbered else "ul"
            return f"<{tag}>{''.join(f'<li>{text(item, known)}</li>' for item in items)}</{tag}>"
        case Definitions(items):
            rows = [f"<dt>{text(t, known)}</dt><dd>{text(d, known)}</dd>" for t, d in items]
            return f"<dl>{''.join(rows)}</dl>"
        case Example(code):
            return f'<pre tabindex="0"><code>{escape(code)}</code></pre>'
        case Figure():
            return _figure(block, known)
        case Table():
            return table(block, known)


def _figure(figure: Figure, known: Targets) -> str:
    images = []
    for path, panel in zip(layout.panel_paths(figure), figure.panels, strict=True):
        images.append(f'<img src="{path}" alt="{escape(layout.describe(panel))}">')
    return (
        f'<figure id="{figure.name}"><div class="panels">{"".join(images)}</div>'
        f"<figcaption><b>{known[figure.name].label}.</b> {text(figure.caption, known)}"
        "</figcaption></figure>"
    )


def table(content: Table, known: Targets) -> str:
    """A table of the handbook has its number and its files. One on its own has its citation."""
    name, shapes = content.name, layout.shapes(content, known)
    notes = [f"{_mark(note.mark)} {text(note.text, known)}".strip() for note in content.notes]
    if name in known:
        links = [f'<a href="tables/{name}.{s}" download>{n}</a>' for s, n in _DOWNLOADS.items()]
        label, last = f"{known[name].label}. ", f'<p class="downloads">{" ".join(links)}</p>'
    else:
        label, last = "", f'<p class="note">{escape(content.citation)}</p>'
    rows = []
    for row in layout.body_rows(content):
        kind = _class_attribute(group=row.begins_group, block=row.begins_block)
        cells = [
            _cell(i, cell, content.stubs, shapes[i], known) for i, cell in enumerate(row.cells)
        ]
        rows.append(f"<tr{kind}>{''.join(cells)}</tr>")
    hints = [_HINT] if len(content.columns) > _PHONE_COLUMNS else []
    return "\n".join(
        [
            f'<figure class="table" id="{name}"><figcaption id="{name}-title">',
            f"<b>{label}{text(content.title, known)}</b>",
            f"<span>{text(content.caption, known)}</span></figcaption>",
            *hints,
            f'<div class="scroll" tabindex="0" role="region" aria-labelledby="{name}-title">',
            f"<table><thead>{_header(content, shapes, known)}</thead><tbody>",
            *rows,
            "</tbody></table></div>",
            *(f'<p class="note">{note}</p>' for note in notes),
            f"{last}</figure>",
        ]
    )


def _header(content: Table, shapes: Sequence[Shape], known: Targets) -> str:
    *spanning, last = layout.header_rows(content)
    rows = [
        "".join(
            f'<th colspan="{h.width}" scope="colgroup" class="span">{text(h.text, known)}</th>'
            if h.text
            else f'<td colspan="{h.width}"></td>'
            for h in row
        )
        for row in spanning
    ]
    rows.append(
        "".join(
            f'<th scope="col"{_classes(h.start, content.stubs, shape)}>{text(h.text, known)}</th>'
            for h, shape in zip(last, shapes, strict=True)
        )
    )
    return "".join(f"<tr>{row}</tr>" for row in rows)


def _classes(column: int, stubs: int, shape: Shape) -> str:
    # The innermost stub stays in view while a phone scrolls the columns.
    is_pinned = column == stubs - 1 and not shape.wraps
    return _class_attribute(pinned=is_pinned, text=shape.is_text, wraps=shape.wraps)


def _class_attribute(**applies: bool) -> str:
    names = [name for name in applies if applies[name]]
    return f' class="{" ".join(names)}"' if names else ""


def _cell(column: int, cell: Cell, stubs: int, shape: Shape, known: Targets) -> str:
    inner = _number(cell, shape) if isinstance(cell, Number) else text(cell, known)
    if column < stubs:
        return f'<th scope="row"{_classes(column, stubs, shape)}>{inner}</th>'
    return f"<td{_classes(column, stubs, shape)}>{inner}</td>"


def _number(number: Number, shape: Shape) -> str:
    digits = _digits(number.digits) or layout.DASH
    digits = f"<b>{digits}</b>" if number.strong else digits
    padding = _unseen(layout.padding(number, shape) if number.digits else "")
    return f"{digits}{_mark(number.mark)}{padding}{_aside(number.aside, shape)}"


def _aside(aside: str, shape: Shape) -> str:
    if aside and shape.stacks:
        return f'<small class="under"> ({_digits(aside)})</small>'
    if aside:
        return f"<small> ({_digits(aside)}){_unseen(shape.aside[len(aside) :])}</small>"
    if shape.aside and not shape.stacks:
        return f"<small>{_unseen(f' ({shape.aside})')}</small>"
    return ""


def _digits(digits: str) -> str:
    whole, fraction, exponent = map(layout.with_minus, layout.parts(digits))
    power = f"&times;10<sup>{exponent}</sup>" if exponent else ""
    return escape(whole + fraction) + power


def _unseen(characters: str) -> str:
    """Room for these characters, which the style sheet supplies so that they are never copied."""
    return f'<span data-room="{escape(characters)}"></span>' if characters else ""


def _mark(mark: str) -> str:
    return f'<sup class="mark">{escape(mark)}</sup>' if mark else ""
