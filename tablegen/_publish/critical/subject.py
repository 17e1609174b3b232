"""A family as the publisher sees it: its declaration, its table and its entry in the handbook."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import lookup
from lookup._base import Choice, Parameter, did_you_mean
from lookup._calls import DATA, shipped_table
from lookup._families import FAMILIES, Family, Part, QuantileTable, read
from lookup._tables import Axis
from tablegen._errors import Refusal
from tablegen._families.entry import Entry, Tail, entry_of, tails_of
from tablegen._publish.critical.values import Value, parse
from tablegen._publish.document import Math, Span, with_formulas

#: Forty rows, which fill a page.
SAMPLE_SIZES = "1:20, 22:30:2, 35:50:5, 60:100:10, 150, 200, 300, 400, 500, 1000"
#: Fewer sample sizes than this make no table, so others are found within the grid.
_FEW_ROWS = 4
#: The most values of a user's own parameter that each get a table, unless they are asked for.
_MOST_TABLES = 12
#: A range of censored shares is printed at no fewer values than this, if it is wide enough.
_FEW_SHARES = 3
#: Each takes two columns, and more would not fit across a page.
_TWO_SIDED_LEVELS = "0.1, 0.05, 0.01"
_SYMBOL = re.compile(r"\b(theta0\b|[A-Za-z]_(?:[a-z0-9]\b|\([a-z]-1\)))")


@dataclass(frozen=True)
class Subject:
    table: QuantileTable
    #: A `lookup.Distribution`, which for a test on the mean also has `power`.
    distribution: Any
    path: Path
    shipped: bool
    #: Whether the user has asked for $formulas$ in their titles.
    has_formulas: bool = False

    @property
    def family(self) -> Family:
        return self.table.family

    @cached_property
    def entry(self) -> Entry:
        if not self.family.description:
            return entry_of(self.family.name)
        pairs = zip(self.family.parameters, self.table.axes, strict=True)
        values = {each.name: _stored_values(each, axis) for each, axis in pairs}
        entry = Entry(values=values, tails=tuple(tails_of(self.family.rejects)))
        return replace(entry, levels=_TWO_SIDED_LEVELS) if self.is_two_sided else entry

    def typeset(self, words: str) -> tuple[Span, ...]:
        """Words of the declaration. A user's own stay as they were typed."""
        return (words,) if self.family.description else typeset(words)

    @property
    def title(self) -> tuple[Span, ...]:
        if self.family.description:
            return users_words(self.family.title, has_formulas=self.has_formulas)
        return (self.entry.title or self.family.title,)

    @property
    def is_two_sided(self) -> bool:
        return self.family.rejects == "two-sided"

    @property
    def main_tail(self) -> Tail:
        """The tail that rejects. Of two, it is the upper."""
        return tails_of(self.family.rejects)[-1]

    def levels(self, *, two_sided: bool) -> list[Value]:
        """The usual levels, but for those that a user's simulation was too short to reach."""
        usual = parse(self.entry.levels)
        tails = 2 if two_sided else 1
        return [level for level in usual if self.reaches(level.number / tails)] or usual

    def reaches(self, tail_chance: float) -> bool:
        if not self.family.description:
            return True
        least = self.table.resolution
        return tail_chance >= least or math.isclose(tail_chance, least)

    def leaves_out(self, point: Mapping[str, float]) -> bool:
        """Whether the user left this point out of their table, as with r > n."""
        family = self.family
        if not family.description:
            return False
        is_on_the_grid = all(each.admits(point[each.name]) for each in family.parameters)
        return is_on_the_grid and family.description.leaves_out(*self.ordered(point))

    def ordered(self, point: Mapping[str, float]) -> tuple[float, ...]:
        """As the table has it: a listed 0.30000000000000004 may have been asked for as 0.3."""
        return tuple(float(each.array(point[each.name])) for each in self.family.parameters)

    @property
    def tails(self) -> list[Tail]:
        """Those printed, with the paper's first."""
        both: tuple[Tail, ...] = ("less", "greater")
        printed = self.entry.tails or [tail for tail in both if tail in self.family.alternatives]
        return sorted(printed, key=lambda tail: tail != self.family.rejects)

    @property
    def leading(self) -> Parameter:
        """What runs down the rows and along the plots: the sample size, if there is one."""
        return max(self.family.parameters, key=lambda parameter: parameter.integer)

    @property
    def others(self) -> list[Parameter]:
        return [each for each in self.family.parameters if each is not self.leading]

    @property
    def auxiliary_tables(self) -> list[Part]:
        return [part for part in self.family.parts if part.name in self.table.parts]

    def axis(self, parameter: Parameter) -> Axis:
        return self.table.axes[self.family.parameters.index(parameter)]

    def printed(self, parameter: Parameter) -> list[Value]:
        """The values that a table has unless its user names others."""
        is_leading = parameter is self.leading
        usual = SAMPLE_SIZES if is_leading and parameter.integer else ""
        values = self._within(parameter, self.entry.values.get(parameter.name, usual))
        if len(values) >= (_FEW_ROWS if is_leading else 1) or self.family.description:
            return values
        return _round_values(parameter, self.axis(parameter), 20 if is_leading else 3)

    def plotted(self, parameter: Parameter) -> list[Value]:
        printed = self.printed(parameter)
        chosen = self._within(parameter, self.entry.plotted.get(parameter.name, ""))
        return chosen or list(dict.fromkeys([printed[0], printed[-1]]))

    def _within(self, parameter: Parameter, listed: str) -> list[Value]:
        # An entry may count on the family's law beyond the grid. A user's file stands for itself.
        is_vouched_for = self.shipped and parameter.name in self.entry.values
        return [
            value
            for value in (parse(listed) if listed else [])
            if parameter.admits(value.number)
            and (is_vouched_for or self.axis(parameter).covers(value.number))
        ]


def _stored_values(parameter: Parameter, axis: Axis) -> str:
    """What to print of a statistic that its file describes."""
    if parameter.name == "n" and not isinstance(parameter, Choice):
        usual = {value.number for value in parse(SAMPLE_SIZES)} | {axis.low, axis.high}
        return ", ".join(map(repr, sorted(usual)))
    if not axis.is_listed:
        return _round_shares(axis)
    most = len(axis.nodes) if parameter.name == "n" else _MOST_TABLES
    chosen = np.linspace(0, len(axis.nodes) - 1, most).round().astype(int)
    # Twelve digits print 0.30000000000000004 as it was meant, and still find it.
    nodes = axis.nodes[chosen].tolist()
    short = [float(f"{node:.12g}") for node in nodes]
    is_faithful = len(set(short)) == len(set(nodes)) and all(map(parameter.admits, short))
    return ", ".join(map(repr, short if is_faithful else nodes))


def _round_shares(axis: Axis) -> str:
    """The ends of a range of shares, and round values between. Its nodes are far from round."""
    for steps in (10, 20, 100):
        inside = [i / steps for i in range(steps) if axis.low < i / steps < axis.high]
        if len(inside) + 2 >= _FEW_SHARES:
            break
    return ", ".join(map(repr, [float(axis.low), *inside, float(axis.high)]))


def _round_values(parameter: Parameter, axis: Axis, count: int) -> list[Value]:
    """About `count` values across an axis, with as few significant digits as keep them inside."""
    spread = np.linspace if axis.scale == "linear" else np.geomspace
    points = spread(axis.low, axis.high, count + 2)
    points = points.round() if parameter.integer else points[1:-1]
    labels = []
    for point in points.tolist():
        tries = (f"{point:.{digits}g}" for digits in range(2, 18))
        labels.append(next(label for label in tries if axis.covers(float(label))))
    return [value for value in parse(",".join(labels)) if parameter.admits(value.number)]


def users_words(typed: str, *, has_formulas: bool) -> tuple[Span, ...]:
    """A title or a caption. It stays text, unless the user has asked for $formulas$."""
    if not has_formulas:
        return (typed,) if typed else ()
    try:
        return with_formulas(typed)
    except ValueError as error:
        raise Refusal(f"--formulas: {error}") from error


def typeset(words: str) -> tuple[Span, ...]:
    """A declaration's ASCII, with its symbols such as theta0, G_n and G_(r-1) as formulas."""
    if " = " in words:  # an equation half in ASCII would read worse than one wholly so
        return (words,)
    found: list[Span] = []
    for i, part in enumerate(_SYMBOL.split(words)):
        tex = part.replace("theta0", r"\theta_0").replace("(", "{").replace(")", "}")
        found.append(Math(tex) if i % 2 else part)
    return tuple(found)


def subjects(path: Path | None = None) -> list[Subject]:
    """Every family of a user's file, or else every one that ships."""
    if path is None:
        return [subject(name) for name in FAMILIES]
    tables, opened = read(path, FAMILIES), lookup.open(path)
    names = [name for name in FAMILIES | tables if name in tables]
    return [Subject(tables[name], getattr(opened, name), path, shipped=False) for name in names]


def subject(name: str, path: Path | None = None) -> Subject:
    if name not in FAMILIES and path is None:
        hint = did_you_mean(name, list(FAMILIES))
        raise Refusal(
            f"there is no family {name!r}{hint}. Choose from {', '.join(FAMILIES)}, or name a "
            "table of your own with --file"
        )
    if path is None:
        file = Path(DATA, f"{name}.h5")
        return Subject(shipped_table(name), getattr(lookup, name), file, shipped=True)
    held = {each.family.name: each for each in subjects(path)}
    if name not in held:
        raise Refusal(f"{path} holds no table for {name}. It holds: {', '.join(held) or 'nothing'}")
    return held[name]
