"""What the handbook says of each family beyond its declaration.

An entry stands in its folder's handbook.py, under the family's name in capitals. It is optional,
and so is every field. Prose may hold $formulas$, `code` and *emphasis*.
Values are written as for `tablegen table`.
"""

import importlib
import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from lookup._base import TAILS
from tablegen._families.kernel import folder_of

Tail = Literal["less", "greater"]


def tails_of(alternative: str) -> list[Tail]:
    return ["greater" if upper else "less" for upper in TAILS[alternative]]


@dataclass(frozen=True)
class Worked:
    """A worked example. The publisher runs it, and adds the look-ups and the verdict."""

    #: The problem, in prose. {name} is replaced by that variable of `code`.
    story: str
    #: Python statements, one a line, that set `statistic` and each parameter. NumPy is `np`.
    code: str
    #: The tail to test, if not the family's own.
    tail: Tail | None = None


@dataclass(frozen=True, kw_only=True)
class Entry:
    #: Short enough for a running head. By default, the family's title.
    title: str = ""
    #: When the test applies, and the notation, leading up to `formulas`.
    introduction: str = ""
    #: The statistic's definition, in TeX. By default, the family's plain text is printed.
    formulas: tuple[str, ...] = ()
    #: Paragraphs that follow the formulas.
    remarks: tuple[str, ...] = ()
    #: The values printed, by parameter. By default, round ones within the table.
    values: Mapping[str, str] = field(default_factory=dict)
    #: The fewer values plotted, by parameter. By default, a few of those printed.
    plotted: Mapping[str, str] = field(default_factory=dict)
    levels: str = "0.1, 0.05, 0.025, 0.01"
    #: The tails printed. By default, all that the family gives a meaning.
    tails: tuple[Tail, ...] = ()
    #: The parameter with a table for each of its values. By default, the second. "" for none.
    one_table_per: str | None = None
    #: By default, a statistic is supposed.
    example: Worked | None = None


def entry_of(name: str) -> Entry:
    module = f"{folder_of(name)}.handbook"
    if not importlib.util.find_spec(module):
        return Entry()
    return getattr(importlib.import_module(module), name.upper(), Entry())
