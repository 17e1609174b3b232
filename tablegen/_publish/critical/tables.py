"""Tables of critical values: their rows, columns and notes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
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
    size_error,
)
from tablegen._publish.critical.subject import Subject
from tablegen._publish.critical.values import MOST_VALUES, Value
from tablegen._publish.document import Cell, Column, Math, Note, Number, Span, Table, Text

TAIL_NAMES = {"less": "lower", "greater": "upper"}
_ROUNDING = "Values are rounded to the side that rejects less often."
_FEW_VALUES = (
    "The statistic takes few values. Each figure is one of them, rounded so as to include it, and "
    "in parentheses is the attained size."
)
_SHARE = (
    "The parameter censoring is the share of units that is expected to be censored. If it is "
    "estimated from the sample, the test is approximate."
)


class Setting(NamedTuple):
    """One value of a parameter, of the level "alpha" or of the "tail"."""

    name: str
    value: Any
    label: str
    heading: Span
    cell: Cell


def symbol(name: str) -> Span:
    if name == "alpha":
        return Math(r"\alpha")
    return Math(name) if len(name) == 1 else name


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


#: The settings of one row, or of one column.
Line = tuple[Setting, ...]


def critical_values(subject: Subject, layout: Layout, name: str, title: Text) -> Table:
    """The table. A cell that can't be answered says why; a table of nothing else is refused."""
    if (count := math.prod(map(len, [*layout.rows, *layout.columns]))) > MOST_VALUES:
        raise Refusal(f"that table would have {count:,} values, and the most is {MOST_VALUES:,}")
    rows, columns = _lines(subject, layout)
    answers = [[_answer(subject, layout, row + column) for row in rows] for column in columns]
    cells = [cell for column in answers for cell in column if cell]
    if all(cell.refusal for cell in cells):
        raise Refusal(cells[0].refusal)

    # Where every value is an atom, one note says so, in place of a mark on each.
    atoms = [cell for cell in cells if cell.is_atom]
    is_all_atoms = bool(atoms) and len(atoms) == sum(cell.size > 0 for cell in cells)
    printed = [_printed(column, layout, marks_atoms=not is_all_atoms) for column in answers]
    numbers = [cell for column in printed for cell in column if isinstance(cell, Number)]
    notes = conditions(subject)
    if any(number.digits for number in numbers):
        on_figures = _FEW_VALUES if is_all_atoms else _on_figures(subject, layout, numbers)
        notes.append(Note(f"{on_figures} {_on_sizes(subject, layout, numbers, atoms)}".strip()))
    return Table(
        name,
        title,
        [Column(symbol(each[0].name), key=each[0].name) for each in layout.rows]
        + [_column(column) for column in columns],
        [
            [*(each.cell for each in row), *figures]
            for row, *figures in zip(rows, *printed, strict=True)
        ],
        caption=_how_to_read(layout),
        notes=notes + _on_marks(subject, numbers, cells),
        stubs=len(layout.rows),
        aside="se" if subject.family.simulated else "size",
        citation=subject.family.citation,
    )


def _lines(subject: Subject, layout: Layout) -> tuple[list[Line], list[Line]]:
    """The rows and the columns, but for those that the user's table leaves out altogether."""
    rows, columns = list(product(*layout.rows)), list(product(*layout.columns))

    def is_held(row: Line, column: Line) -> bool:
        return not subject.leaves_out(_point([*layout.fixed, *row, *column]))

    rows = [row for row in rows if any(is_held(row, column) for column in columns)]
    if not rows:
        raise Refusal(f"the table of {subject.family.name} leaves out every one of those rows")
    return rows, [column for column in columns if any(is_held(row, column) for row in rows)]


def _point(chosen: Iterable[Setting]) -> dict[str, Any]:
    return {each.name: each.value for each in chosen}


def _answer(subject: Subject, layout: Layout, chosen: Line) -> CriticalValue | None:
    """None where the user's table leaves the point out."""
    point = _point([*layout.fixed, *chosen])
    alpha, tail = point.pop("alpha"), point.pop("tail")
    if subject.leaves_out(point):
        return None
    return look_up(subject, alpha / 2 if layout.two_sided else alpha, tail, point)


def _printed(
    column: Sequence[CriticalValue | None], layout: Layout, *, marks_atoms: bool
) -> list[Cell]:
    numbers = print_column([cell for cell in column if cell], layout.decimals)
    if not marks_atoms:
        numbers = [replace(each, mark="") if each.mark == ATOM else each for each in numbers]
    in_turn = iter(numbers)
    return [next(in_turn) if cell else "" for cell in column]


def _column(chosen: Sequence[Setting]) -> Column:
    *above, heading = (each.heading for each in chosen)
    return Column(heading, tuple(above), " ".join(f"{each.name}={each.label}" for each in chosen))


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


def conditions(subject: Subject) -> list[Note]:
    """What a user's table holds under, unless that is complete exponential samples of any mean."""
    family, description = subject.family, subject.family.description
    if not description:
        return []
    sentences = list(description.caveats)
    if description.censoring or not description.has_exponential_null:
        sentences.insert(0, f"Under the null hypothesis, {family.null.rstrip('.')}.")
    if description.censoring and description.censoring.axis == "censoring":
        sentences.append(_SHARE)
    return [Note(" ".join(sentences), is_condition=True)] if sentences else []


def _on_figures(subject: Subject, layout: Layout, numbers: Sequence[Number]) -> str:
    if subject.family.simulated:
        return f"{_ROUNDING} They are simulated: in parentheses is the standard error, rounded up."
    if subject.family.discrete:
        return ""
    wanted = DECIMALS if layout.decimals is None else layout.decimals
    if any(each.digits and fixed_point.decimals_of(each.digits) < wanted for each in numbers):
        return f"{_ROUNDING} Decimals that a value's error leaves in doubt are left off."
    return _ROUNDING


def _on_sizes(
    subject: Subject, layout: Layout, numbers: Sequence[Number], atoms: Sequence[CriticalValue]
) -> str:
    if atoms:
        error = max(size_error(subject, atom.size) for atom in atoms)
        most = fixed_point.rounded_up(error, fixed_point.first_place(error))
        whose = "Each size is that of its tail, and" if layout.two_sided else "Each size"
        return f"{whose} ends at the first digit of its standard error, which is at most {most}."
    if not subject.family.simulated and any(number.aside for number in numbers):
        whose = " of that tail" if layout.two_sided else ""
        return f"In parentheses is the attained size{whose}."
    return ""


def _on_marks(
    subject: Subject, numbers: Sequence[Number], cells: Sequence[CriticalValue]
) -> list[Note]:
    meanings = dict(MEANINGS)
    if subject.family.discrete:
        meanings[SHORT] = "The level is unattainable: the size is less than half of it."
    if refusal := next((cell.refusal for cell in cells if cell.refusal), ""):
        meanings[UNKNOWN] = f"No value to the promised error. For example, {refusal}"
    marks = {number.mark for number in numbers}
    return [Note(text, mark) for mark, text in meanings.items() if mark in marks]
