"""What a handbook is made of, in no format. It needs nothing from the `publish` extra.

A `str` is always plain text, which every format escapes. Our own prose gets its formulas through
`prose`, and a user's through `with_formulas`. They are in the part of TeX that `formula.py` lists.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from tablegen._publish.document import formula


@dataclass(frozen=True)
class Math:
    """A formula within a line."""

    tex: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Emphasis:
    text: str


@dataclass(frozen=True)
class Reference:
    """A link to the chapter, table or figure with this `name`, shown as "Table 3.1"."""

    name: str


Span: TypeAlias = str | Math | Code | Emphasis | Reference
Text: TypeAlias = Span | tuple[Span, ...]

_MARKUP = re.compile(r"\$([^$]+)\$|`([^`]+)`|(?<!\w)\*(\w[^*]*)\*(?!\w)|\[@([\w-]+)\]")


def prose(source: str) -> tuple[Span, ...]:
    """Text with $formulas$, `code`, *emphasis* and [@references]. Never for a user's words."""
    found: list[Span] = []
    end = 0
    for match in _MARKUP.finditer(source):
        group = match.lastindex or 0
        kind = (Math, Code, Emphasis, Reference)[group - 1]
        found += [source[end : match.start()], kind(match[group])]
        end = match.end()
    return tuple(span for span in [*found, source[end:]] if span != "")


def with_formulas(typed: str) -> tuple[Span, ...]:
    r"""A user's words, in which they have asked for $formulas$. A dollar sign is typed \$."""
    parts = re.split(r"(?<!\\)\$", typed)
    if len(parts) % 2 == 0:
        raise ValueError(f"a formula in {typed!r} has no closing $. For a dollar sign, type \\$")
    found: list[Span] = []
    for i, part in enumerate(parts):
        if i % 2 == 0:
            found.append(part.replace(r"\$", "$"))
        elif part.strip():
            formula.check(part)
            found.append(Math(part))
    return tuple(span for span in found if span != "")


def spans(text: Text) -> tuple[Span, ...]:
    return text if isinstance(text, tuple) else (text,)


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Formula:
    r"""A displayed formula. Where the page is narrow it may break at a `\qquad`."""

    tex: str


@dataclass(frozen=True)
class Items:
    items: Sequence[Text]
    numbered: bool = False


@dataclass(frozen=True)
class Definitions:
    """Short terms, each with its text beside it."""

    items: Sequence[tuple[Text, Text]]


@dataclass(frozen=True)
class Example:
    """Lines of code, with what they print."""

    code: str


@dataclass(frozen=True)
class Number:
    """A figure as it is to be printed, in ASCII: "-4.531382", "20", "1.2e-09", "5.0%".

    Renderers align its decimal point and give it a true minus sign. With no digits it is a dash.
    """

    digits: str
    #: The mark of one of the table's notes, such as "*", "†" or "a".
    mark: str = ""
    _: KW_ONLY
    #: Printed in parentheses: what the table's `aside` names, such as a standard error.
    aside: str = ""
    #: Named figures for CSV, which then has these in place of `aside`.
    details: tuple[tuple[str, str], ...] = ()
    #: In bold.
    strong: bool = False


Cell: TypeAlias = Number | Text


@dataclass(frozen=True)
class Column:
    heading: Text
    #: The headings above it, the top one first. Neighbours that share one are spanned by it.
    under: tuple[Text, ...] = ()
    #: Its heading in CSV. By default, all its headings in plain text.
    key: str = ""


@dataclass(frozen=True)
class Note:
    text: Text
    #: The mark that it explains. A note without one is on the whole table.
    mark: str = ""
    #: Whether the figures hold only under it. Even CSV then has it, in a last column.
    is_condition: bool = False


@dataclass(frozen=True)
class Table:
    """Published in the handbook, and as tables/<name>.csv, .tex and .md."""

    #: Unique in the handbook: letters, digits, "-" and "_".
    name: str
    title: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    #: What the table shows, printed under the title.
    caption: Text = ""
    notes: Sequence[Note] = ()
    #: How many of the first columns name the row. Renderers blank an outer one where it repeats.
    stubs: int = 1
    #: What each `Number.aside` is, in a word for CSV headings: "se" or "size".
    aside: str = ""
    #: The paper that the table belongs to.
    citation: str = ""

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"every row of {self.name} must have {len(self.columns)} cells")
        marks = {cell.mark for row in self.rows for cell in row if isinstance(cell, Number)}
        if unexplained := marks - {"", *(note.mark for note in self.notes)}:
            raise ValueError(f"{self.name} has no note for the mark {min(unexplained)!r}")


@dataclass(frozen=True)
class Curve:
    x: Sequence[float]
    y: Sequence[float]
    #: For the legend, as matplotlib takes it: $formulas$ are allowed.
    label: str = ""
    style: Literal["line", "dashed", "dotted", "points"] = "line"
    #: Its place in the palette, or None for grey.
    colour: int | None = 0


@dataclass(frozen=True)
class Shading:
    """Cells coloured by a positive value, on a logarithmic scale. NaN is left blank."""

    x_edges: Sequence[float]
    y_edges: Sequence[float]
    #: One row for each cell along y.
    values: Sequence[Sequence[float]]
    label: str
    #: The cells to hatch, laid out as `values`.
    hatched: Sequence[Sequence[bool]] = ()


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One pair of axes."""

    x_label: str
    y_label: str
    title: str = ""
    curves: Sequence[Curve] = ()
    shading: Shading | None = None
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class Figure:
    """Its panels stand two abreast, or one above the other on a phone."""

    name: str
    caption: Text
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Section:
    title: Text
    blocks: Sequence["Block"]


Block: TypeAlias = Paragraph | Formula | Items | Definitions | Example | Table | Figure | Section


@dataclass(frozen=True)
class Chapter:
    """One page of the site: <name>.html."""

    name: str
    title: Text
    blocks: Sequence[Block]
    #: A sentence for the front page.
    summary: Text = ""


@dataclass(frozen=True)
class Handbook:
    title: Text
    version: str
    preface: Sequence[Block]
    chapters: Sequence[Chapter]


def walk(blocks: Sequence[Block]) -> Iterator[Block]:
    """Every block in reading order, those within sections too."""
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from walk(block.blocks)
