"""A family as the publisher sees it: its declaration, its table and its entry in the handbook."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import lookup
from lookup._base import Choice, Parameter, did_you_mean
from lookup._calls import DATA, shipped_table
from lookup._families import FAMILIES, Family, QuantileTable, read
from lookup._tables import Axis
from tablegen._errors import Refusal
from tablegen._families.entry import Entry, Tail, entry_of
from tablegen._publish.critical.values import Value, parse
from tablegen._publish.document import Math, Span

#: Forty rows, which fill a page.
SAMPLE_SIZES = "1:20, 22:30:2, 35:50:5, 60:100:10, 150, 200, 300, 400, 500, 1000"
#: Fewer sample sizes than this make no table, so others are found within the grid.
_FEW_ROWS = 4
#: The most values of a user's own parameter that each get a table, unless they are asked for.
_MOST_TABLES = 12
_SYMBOL = re.compile(r"\b(theta0\b|[A-Za-z]_(?:[a-z0-9]\b|\([a-z]-1\)))")


@dataclass(frozen=True)
class Subject:
    table: QuantileTable
    #: A `lookup.Distribution`, which for a test on the mean also has `power`.
    distribution: Any
    path: Path
    shipped: bool

    @property
    def family(self) -> Family:
        return self.table.family

    @cached_property
    def entry(self) -> Entry:
        if not self.family.description:
            return entry_of(self.family.name)
        pairs = zip(self.family.parameters, self.table.axes, strict=True)
        values = {each.name: _stored_values(each, axis) for each, axis in pairs}
        return Entry(values=values, tails=(self.family.rejects,))

    def typeset(self, words: str) -> tuple[Span, ...]:
        """Words of the declaration. A user's own stay as they were typed."""
        return (words,) if self.family.description else typeset(words)

    @property
    def title(self) -> str:
        return self.entry.title or self.family.title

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
    most = len(axis.nodes) if parameter.name == "n" else _MOST_TABLES
    chosen = np.linspace(0, len(axis.nodes) - 1, most).round().astype(int)
    return ", ".join(map(repr, axis.nodes[chosen].tolist()))


def _round_values(parameter: Parameter, axis: Axis, count: int) -> list[Value]:
    """About `count` values across an axis, with as few significant digits as keep them inside."""
    spread = np.linspace if axis.scale == "linear" else np.geomspace
    ends = parameter.integer
    points = spread(axis.low, axis.high, count + 2)[slice(None) if ends else slice(1, -1)]
    labels = []
    for point in (points.round() if parameter.integer else points).tolist():
        tries = (f"{point:.{digits}g}" for digits in range(2, 18))
        labels.append(next(label for label in tries if axis.covers(float(label))))
    return [value for value in parse(",".join(labels)) if parameter.admits(value.number)]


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
    return [Subject(tables[name], getattr(opened, name), path, False) for name in names]


def subject(name: str, path: Path | None = None) -> Subject:
    if name not in FAMILIES and path is None:
        hint = did_you_mean(name, list(FAMILIES))
        raise Refusal(
            f"there is no family {name!r}{hint}. Choose from {', '.join(FAMILIES)}, or name a "
            "table of your own with --file"
        )
    if path is None:
        return Subject(shipped_table(name), getattr(lookup, name), Path(DATA, f"{name}.h5"), True)
    held = {each.family.name: each for each in subjects(path)}
    if name not in held:
        raise Refusal(f"{path} holds no table for {name}. It holds: {', '.join(held) or 'nothing'}")
    return held[name]
