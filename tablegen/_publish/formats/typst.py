"""Blocks as calls to the functions of templates/book.typ.

Every text goes in as a string literal, which Typst never reads as markup.
"""

from collections.abc import Iterable, Sequence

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

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})


def string(words: str) -> str:
    return f'"{words.translate(_ESCAPES)}"'


def _array(items: Iterable[str]) -> str:
    return f"({''.join(f'{item}, ' for item in items)})"


def _flag(value: bool) -> str:
    return "true" if value else "false"


def text(content: Text, known: Targets) -> str:
    parts = []
    for span in spans(content):
        match span:
            case Math(tex):
                parts.append(f"${formula.as_typst(tex)}$")
            case Code(words):
                parts.append(f"raw({string(words)})")
            case Emphasis(words):
                parts.append(f"emph({string(words)})")
            case Reference(name):
                parts.append(f"link(label({string(name)}), {string(known[name].label)})")
            case str():
                parts.append(string(span))
    return f"[{''.join(f'#{part};' for part in parts)}]"


def blocks(content: Sequence[Block], known: Targets, depth: int = 2) -> str:
    """Statements, one a block."""
    return "\n".join(_block(block, known, depth) for block in content)


def _block(block: Block, known: Targets, depth: int) -> str:
    match block:
        case Section(title, inner):
            return (
                f"heading(level: {depth}, {text(title, known)})\n{blocks(inner, known, depth + 1)}"
            )
        case Paragraph(content):
            return f"par({text(content, known)})"
        case Formula(tex):
            return f"$ {formula.as_typst(tex)} $"
        case Items(items, numbered):
            return ("enum" if numbered else "list") + _array(text(i, known) for i in items)
        case Definitions(items):
            return "definitions" + _array(text(part, known) for item in items for part in item)
        case Example(code):
            return f"example({string(code)})"
        case Figure(name, caption, panels):
            images = [
                f"image({string(path)}, width: 100%, alt: {string(layout.describe(panel))})"
                for path, panel in zip(layout.panel_paths(block), panels, strict=True)
            ]
            number = string(known[name].label)
            return f"plots({string(name)}, {number}, {text(caption, known)}, {_array(images)})"
        case Table():
            return _table(block, known)


def _table(table: Table, known: Targets) -> str:
    """A table of the handbook has its number. One on its own has its citation."""
    shapes = layout.shapes(table, known)
    notes = [_array([string(note.mark), text(note.text, known)]) for note in table.notes]
    if table.name not in known:
        notes.append(_array(['""', string(table.citation)]))
    headers = [
        _array(_array([text(h.text, known) if h.text else "none", str(h.width)]) for h in row)
        for row in layout.header_rows(table)
    ]
    rows = list(layout.body_rows(table))
    gaps = [str(i) for i, row in enumerate(rows) if row.has_gap_above]
    fields = {
        "name": string(table.name),
        "number": string(known[table.name].label) if table.name in known else "none",
        "title": text(table.title, known),
        "caption": text(table.caption, known) if table.caption else "none",
        "notes": _array(notes),
        "shapes": _array(map(_shape, shapes)),
        "headers": _array(headers),
        "gaps": _array(gaps),
        "rows": _array("\n" + _array(_cell(cell, known) for cell in row.cells) for row in rows),
    }
    return "tabular" + _array(f"{name}: {value}" for name, value in fields.items())


def _shape(shape: Shape) -> str:
    return (
        f"(whole: {string(layout.with_minus(shape.whole))}, fraction: {string(shape.fraction)}, "
        f"aside: {string(layout.with_minus(shape.aside))}, marks: {_flag(shape.has_marks)}, "
        f"stacks: {_flag(shape.stacks)}, text: {_flag(shape.is_text)}, wraps: {_flag(shape.wraps)})"
    )


def _cell(cell: Cell, known: Targets) -> str:
    if not isinstance(cell, Number):
        return text(cell, known)
    fields = (*layout.parts(cell.digits), cell.mark, cell.aside)
    return _array([*(string(layout.with_minus(field)) for field in fields), _flag(cell.strong)])
