"""Tables of critical values: their rows, columns and notes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from tablegen._errors import Refusal
from tablegen._families.entry import Tail
from tablegen._publish.critical import fixed_point
from tablegen._publish.critical.rounding import (
    ATOM,
    DECIMALS,
    MEANINGS,
    SHORT,
    UNKNOWN,
    CriticalValue,
    look_up,
    print_column,
)
from tablegen._publish.critical.subject import Subject
from tablegen._publish.critical.values import MOST_VALUES, Value
from tablegen._publish.document import Cell, Column, Math, Note, Number, Span, Table, Text

TAIL_NAMES = {"less": "lower", "greater": "upper"}
_ROUNDING = "Values are rounded to the side that rejects less often."


class Setting(NamedTuple):
    """One value of a parameter, of the level "alpha" or of the "tail"."""

    name: str
    value: Any
    label: str
    heading: Span
    cell: Cell


def symbol(name: str) -> Span:
    return Math(r"\alpha") if name == "alpha" else Math(name) if len(name) == 1 else name


def equation(name: str, value: Value) -> Span:
    """Such as R = ln 2."""
    if isinstance(left := symbol(name), Math):
        return Math(f"{left.tex} = {value.tex}")
    return f"{name} = {value.label}"


def settings(name: str, values: Sequence[Value]) -> list[Setting]:
    return [Setting(name, v.number, v.label, equation(name, v), v.cell) for v in values]


def tail_settings(tails: Sequence[Tail]) -> list[Setting]:
    words = [(tail, TAIL_NAMES[tail]) for tail in tails]
    return [Setting("tail", tail, word, f"{word.title()} tail", word) for tail, word in words]


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Every parameter, the level and the tail, each in one place. The outermost comes first."""

    rows: Sequence[Sequence[Setting]]
    columns: Sequence[Sequence[Setting]]
    fixed: Sequence[Setting] = ()
    #: Whether each tail gets half of the level.
    two_sided: bool = False
    #: The most decimals. By default, each value has as many as it needs.
    decimals: int | None = None


def critical_values(subject: Subject, layout: Layout, name: str, title: Text) -> Table:
    """The table. A cell that can't be answered says why; a table of nothing else is refused."""
    if (count := math.prod(map(len, [*layout.rows, *layout.columns]))) > MOST_VALUES:
        raise Refusal(f"that table would have {count:,} values, and the most is {MOST_VALUES:,}")
    rows, columns = list(product(*layout.rows)), list(product(*layout.columns))
    answers = [
        [_entry(subject, [*layout.fixed, *row, *column], layout.two_sided) for row in rows]
        for column in columns
    ]
    refusals = [answer.refusal for column in answers for answer in column if answer.refusal]
    if len(refusals) == count:
        raise Refusal(refusals[0])
    printed = [print_column(column, layout.decimals) for column in answers]
    return Table(
        name,
        title,
        [Column(symbol(each[0].name), key=each[0].name) for each in layout.rows]
        + [_column(column) for column in columns],
        [
            [*(each.cell for each in row), *cells]
            for row, *cells in zip(rows, *printed, strict=True)
        ],
        caption=_how_to_read(layout),
        notes=_notes(subject, layout, printed, refusals),
        stubs=len(layout.rows),
        aside="se" if subject.family.simulated else "size",
        citation=subject.family.citation,
    )


def _column(chosen: Sequence[Setting]) -> Column:
    *above, heading = (each.heading for each in chosen)
    return Column(heading, tuple(above), " ".join(f"{each.name}={each.label}" for each in chosen))


def _entry(subject: Subject, chosen: Sequence[Setting], two_sided: bool) -> CriticalValue:
    point = {each.name: each.value for each in chosen}
    alpha, tail = point.pop("alpha") / (2 if two_sided else 1), point.pop("tail")
    return look_up(subject, alpha, tail, point)


def _how_to_read(layout: Layout) -> Text:
    tails = [s.value for each in layout.columns for s in each if s.name == "tail"]
    if layout.two_sided:
        rule = " when the statistic is at or past either value. Each tail has half of the level."
    elif len(tails) == 2:
        rule = " when the statistic is at or below a lower-tail value, or at or above an upper."
    else:
        side = "below" if tails == ["less"] else "above"
        rule = f" when the statistic is at or {side} the value."
    return ("Reject at level ", Math(r"\alpha"), rule)


def _notes(
    subject: Subject, layout: Layout, printed: Sequence[Sequence[Number]], refusals: Sequence[str]
) -> list[Note]:
    cells = [cell for column in printed for cell in column]
    family, meanings = subject.family, dict(MEANINGS)
    if family.simulated and all(cell.mark == ATOM for cell in cells if cell.digits):
        words = ["The values are simulated."]
    elif family.simulated:
        words = [_ROUNDING, "They are simulated: in parentheses is the standard error, rounded up."]
    elif family.discrete:
        words = []
        meanings[SHORT] = "The level is unattainable: the size is less than half of it."
    else:
        words = [_ROUNDING]
        wanted = DECIMALS if layout.decimals is None else layout.decimals
        if any(cell.digits and fixed_point.decimals_of(cell.digits) < wanted for cell in cells):
            words.append("Decimals that a value's error leaves in doubt are left off.")
    if not family.simulated and any(cell.aside for cell in cells):
        words.append(f"In parentheses is the attained size{' of that tail' * layout.two_sided}.")
    if refusals:
        meanings[UNKNOWN] = f"No value to the promised error. For example, {refusals[0]}"
    marks = {cell.mark for cell in cells}
    general = [Note(" ".join(words))] if any(cell.digits for cell in cells) else []
    return general + [Note(text, mark) for mark, text in meanings.items() if mark in marks]
