"""What the formats share: plain text, spanning headers, blanked stubs and decimal points."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from tablegen._publish.document import (
    Cell,
    Chapter,
    Column,
    Figure,
    Math,
    Note,
    Number,
    Panel,
    Reference,
    Table,
    Text,
    formula,
    prose,
    spans,
    walk,
)

DASH = "—"
#: The rows of a long table stand in blocks of this many, to guide the eye.
BLOCK = 5
#: A column with a longer text than this, in characters, is let wrap.
LONG_TEXT = 24
_NUMBER = re.compile(r"(\D*\d*)(.*?)(?:e\+?(-?)0*(\d+))?")


class Target(NamedTuple):
    """What a `Reference` points to."""

    chapter: str
    #: Such as "Table 3.1".
    label: str


Targets = Mapping[str, Target]


def targets(chapters: Sequence[Chapter]) -> Targets:
    """The number of every chapter, table and figure, by name."""
    found: list[tuple[str, Target]] = []
    for number, chapter in enumerate(chapters, 1):
        found.append((chapter.name, Target(chapter.name, f"Chapter {number}")))
        for kind in (Table, Figure):
            names = [block.name for block in walk(chapter.blocks) if isinstance(block, kind)]
            found += [
                (name, Target(chapter.name, f"{kind.__name__} {number}.{i}"))
                for i, name in enumerate(names, 1)
            ]
    if len(by_name := dict(found)) < len(found):
        twice = next(name for name, target in found if by_name[name] != target)
        raise ValueError(f"two parts of the handbook are named {twice!r}")
    return by_name


def plain(text: Text, known: Targets) -> str:
    parts = []
    for span in spans(text):
        if isinstance(span, Math):
            parts.append(formula.as_plain(span.tex))
        elif isinstance(span, Reference):
            parts.append(known[span.name].label)
        else:
            parts.append(span if isinstance(span, str) else span.text)
    return "".join(parts)


def note_line(note: Note, known: Targets) -> str:
    return f"{note.mark} {plain(note.text, known)}".strip()


def panel_paths(figure: Figure) -> list[str]:
    return [f"plots/{figure.name}-{i}.svg" for i in range(1, len(figure.panels) + 1)]


def describe(panel: Panel) -> str:
    """For those who can't see it."""
    if panel.shading:
        shown = f"{panel.shading.label}, by {panel.y_label} and"
    else:
        shown = f"{panel.y_label} against"
    return plain(prose(f"{shown} {panel.x_label}. {panel.title}".strip()), {})


class Heading(NamedTuple):
    text: Text
    #: The first column that it stands over.
    start: int
    #: How many columns it stands over.
    width: int


def header_rows(table: Table) -> list[list[Heading]]:
    """From the top down. The columns' own headings are all in the last row."""
    depth = max(len(column.under) for column in table.columns)
    paths = [("",) * (depth - len(column.under)) + column.under for column in table.columns]
    rows = []
    for level in range(depth):
        row, start = [], 0
        for path, run in groupby(path[: level + 1] for path in paths):
            row.append(Heading(path[-1], start, len(list(run))))
            start += row[-1].width
        rows.append(row)
    return [*rows, [Heading(column.heading, i, 1) for i, column in enumerate(table.columns)]]


def full_heading(column: Column, known: Targets) -> str:
    return ", ".join(plain(text, known) for text in (*column.under, column.heading) if text)


class Row(NamedTuple):
    cells: list[Cell]
    #: Whether an outer stub changes here. It does not in the first row.
    begins_group: bool
    #: Whether it begins a block within a long group.
    begins_block: bool

    @property
    def has_gap_above(self) -> bool:
        return self.begins_group or self.begins_block


def body_rows(table: Table) -> Iterator[Row]:
    """The rows, with each outer stub blank where it repeats."""
    outer = max(table.stubs - 1, 0)
    above: Sequence[Cell] = ()
    for _, run in groupby(table.rows, lambda row: tuple(row[:outer])):
        group = list(run)
        is_long = len(group) > 2 * BLOCK + 2
        skipped = _skipped([row[outer] for row in group[:2]])
        for i, row in enumerate(group):
            repeated = next((j for j in range(outer) if not above or row[j] != above[j]), outer)
            leaves_no_row_alone = 1 < i < len(group) - 1
            yield Row(
                cells=[*[""] * repeated, *row[repeated:]],
                begins_group=bool(above) and i == 0,
                begins_block=is_long and (i + skipped) % BLOCK == 0 and leaves_no_row_alone,
            )
            above = row


def _skipped(stubs: Sequence[Cell]) -> int:
    """The rows missing from the first block of rows that count up, so that blocks end at 5, 10."""
    counts = [int(s.digits) for s in stubs if isinstance(s, Number) and s.digits.isdecimal()]
    return counts[0] - 1 if len(counts) == 2 and counts[1] == counts[0] + 1 else 0


class Parts(NamedTuple):
    """A number cut at its decimal point, or where one would stand."""

    whole: str
    fraction: str
    exponent: str


def parts(digits: str) -> Parts:
    match = _NUMBER.fullmatch(digits)
    assert match is not None  # the pattern takes any line
    return Parts(match[1], match[2], (match[3] or "") + (match[4] or ""))


class Shape(NamedTuple):
    """The widest of each part in a column, to which the others are padded."""

    whole: str
    fraction: str
    aside: str
    #: Whether asides are so few that they are better set under their numbers.
    stacks: bool
    has_marks: bool
    is_text: bool
    #: Whether it has a text that is long enough to wrap.
    wraps: bool


def shapes(table: Table, known: Targets) -> list[Shape]:
    return [_shape([row[i] for row in table.rows], known) for i in range(len(table.columns))]


def _shape(cells: Sequence[Cell], known: Targets) -> Shape:
    numbers = [cell for cell in cells if isinstance(cell, Number)]
    texts = [plain(cell, known) for cell in cells if not isinstance(cell, Number) and cell]
    cut = [parts(number.digits) for number in numbers]
    asides = [number.aside for number in numbers if number.aside]
    figures = [number for number in numbers if number.digits]
    return Shape(
        # A minus sign is wider than a digit.
        whole=max((each.whole for each in cut), key=lambda w: (len(w), "-" in w), default=""),
        fraction=max((each.fraction for each in cut if not each.exponent), key=len, default=""),
        aside=max(asides, key=len, default=""),
        stacks=0 < len(asides) < len(figures) / 2,
        has_marks=any(number.mark for number in numbers),
        is_text=len(texts) > len(numbers),
        wraps=any(len(text) > LONG_TEXT for text in texts),
    )


def padding(number: Number, shape: Shape) -> str:
    """The characters that `number` lacks on its right. One in powers of ten is not aligned."""
    cut = parts(number.digits)
    return "" if cut.exponent else shape.fraction[len(cut.fraction) :]


def with_minus(digits: str) -> str:
    return digits.replace("-", formula.MINUS)
