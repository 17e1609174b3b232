"""A family that only its file describes, as `tablegen.tabulate` writes one. All of it is data."""

import keyword
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lookup._base import Array, Choice, Parameter, Point, normal
from lookup._families.censoring import MEANINGS, RecordedCensoring
from lookup._families.family import Family
from lookup._families.steps import Steps
from lookup._families.stored_moments import StoredMoments
from lookup._tables import Axis

#: Names that no table may have, since `Tables` or the publisher uses them.
TAKEN_BY_FILES = "path families index"
#: Names that no parameter may have, since the calls, the file or the command lines use them.
TAKEN_BY_CALLS = (
    "alpha alternative method q x statistic self z level quantile standard_error smooth "
    "error_bound interpolation_error null_centre null_scale atoms atom_value atom_count "
    "table json help tail test round float"
)
#: The default null, in the words with which a table's `null_hypothesis` then starts.
UNIT_EXPONENTIAL = "the values are independent unit exponentials"
_ADVICE = "Where its law has an atom or a gap, it answers only at levels clear of that."
_ADVICE_ON_SHARES = (
    "Nor does it answer where its law changes too fast with the censored share. Tabulate a "
    "narrower range of shares, or a list of those that you need, such as share=[0.2, 0.3]."
)


def is_free(name: str, taken: str) -> bool:
    is_plain = re.fullmatch(r"_?[A-Za-z]\w{0,59}(?<!_edges)", name, re.ASCII)
    return bool(is_plain) and not keyword.iskeyword(name) and name not in taken.split()


@dataclass(frozen=True, eq=False, repr=False)
class Description:
    """A group's attributes, and the data sets that docs/file-format.md adds for such a family."""

    name: str
    about: Mapping[str, Any]
    axes: tuple[Axis, ...]
    z: Axis
    arrays: Mapping[str, Array]

    def family(self) -> Family:
        words = [self.about[key] for key in ("title", "statistic", "null_hypothesis", "citation")]
        if not all(isinstance(each, str) and each.isprintable() for each in words):
            raise ValueError(f"the description of {self.name} is not plain text")
        if self.about["rejects"] not in ("less", "greater", "two-sided") or not self._is_sound():
            raise ValueError(f"the description of {self.name} is malformed")
        return Family(
            **dict(zip(("title", "statistic", "null", "citation"), words, strict=True)),
            name=self.name,
            alternatives=dict.fromkeys(("less", "greater"), "the null hypothesis is false"),
            rejects=self.about["rejects"],
            parameters=tuple(map(self._parameter, self.axes)),
            moments=StoredMoments(self.axes, self.arrays["null_centre"], self.arrays["null_scale"]),
            standardisation="centre = null_centre and sd = null_scale, which are stored",
            law=self._law,
            advice=f"{_ADVICE} {_ADVICE_ON_SHARES}" if self.interpolates_share else _ADVICE,
            caveat=" ".join(self.caveats),
            simulated=True,
            description=self,
        )

    @cached_property
    def censoring(self) -> RecordedCensoring | None:
        return RecordedCensoring.of(self.about)

    @property
    def interpolates_share(self) -> bool:
        return any(not axis.is_listed for axis in self.axes[1:])

    @property
    def has_exponential_null(self) -> bool:
        return str(self.about["null_hypothesis"]).startswith(UNIT_EXPONENTIAL)

    @property
    def is_scale_free(self) -> bool | None:
        """Whether the statistic is the same in any unit of time. None if the file doesn't say."""
        return bool(self.about["scale_free"]) if "scale_free" in self.about else None

    @property
    def replications(self) -> float:
        return float(self.about.get("replications", math.inf))

    @property
    def caveats(self) -> list[str]:
        """Sentences that belong with every value of the table."""
        found = []
        if self.censoring and self.censoring.condition:
            found.append(self.censoring.condition)
        if self.is_scale_free is False:
            found.append(scale_caveat(has_exponential_null=self.has_exponential_null))
        return found

    @property
    def format_version(self) -> int:
        """The oldest format that holds it. A reader of version 2 would misread these."""
        return 3 if self.censoring or self.about["rejects"] == "two-sided" else 2

    def leaves_out(self, *point: float) -> bool:
        return math.isnan(self.arrays["null_scale"][self._node(point)])

    def takes_few_values(self, *point: float) -> bool:
        """Whether the table holds the frequency of each value there."""
        is_node = all(x in axis.nodes for axis, x in zip(self.axes, point, strict=True))
        return is_node and bool(self.arrays["atoms"][self._node(point)])

    def where(self, point: Point) -> str:
        return ", ".join(f"{a.name}={x:.10g}" for a, x in zip(self.axes, point, strict=True))

    def _node(self, point: Point) -> tuple[int, ...]:
        """The node at `point`, or the one before it on each axis."""
        pairs = zip(self.axes, point, strict=True)
        return tuple(int(axis.nodes.searchsorted(x, "right")) - 1 for axis, x in pairs)

    def _is_sound(self) -> bool:
        if self.censoring and not self.censoring.fits(self.axes):
            return False
        centre, scale, number = (self.arrays[k] for k in ("null_centre", "null_scale", "atoms"))
        x, counts = (self.arrays.get(k, np.empty(0)) for k in ("atom_value", "atom_count"))
        return bool(
            self.axes[0].low >= 1
            and not (self.z.is_listed or (self.axes[0].nodes % 1).any())
            and (np.isnan(scale) | ((scale > 0) & np.isfinite(scale) & np.isfinite(centre))).all()
            and ((number >= 0) & (number == number.round())).all()
            and number.sum() == len(x) == len(counts)
            and (np.isfinite(x) & (counts >= 1) & (counts < 2**53)).all()
            and np.isin(np.flatnonzero(x[1:] <= x[:-1]) + 1, number.cumsum()).all()
        )

    def _law(self, *point: float) -> Steps | None:
        if self.leaves_out(*point):
            where = self.where(point)
            raise ValueError(f"{self.name} cannot answer at {where}: its table leaves that out")
        if not self.takes_few_values(*point):
            self._check_has_neighbours(point)
            return None
        node, number = self._node(point), self.arrays["atoms"]
        first = int(number.ravel()[: np.ravel_multi_index(node, number.shape)].sum())
        mine = slice(first, first + int(number[node]))
        x, counts = self.arrays["atom_value"][mine], self.arrays["atom_count"][mine]
        resolution = normal.cdf(max(self.z.low, -self.z.high))
        return Steps(x, counts, float(self.arrays["null_scale"][node]), resolution)

    def _check_has_neighbours(self, point: Point) -> None:
        """A share is interpolated from all the nodes of its panel, so none may be left out."""
        if not (self.interpolates_share and self.axes[1].covers(point[1])):
            return
        axis, (size, _, *others) = self.axes[1], self._node(point)
        panel = axis.panels[axis.locate(point[1])[0]]
        neighbours: tuple[int | slice, ...] = (size, panel, *others)
        if np.isnan(self.arrays["null_scale"][neighbours]).any():
            low, high = axis.nodes[panel][[0, -1]].tolist()
            raise ValueError(
                f"{self.name} cannot answer at {self.where(point)}: the shares from {low:g} to "
                f"{high:g} are interpolated together, and its table leaves some of them out at "
                "this n. Tabulate a narrower range of shares, or a list of those that you need"
            )

    def _parameter(self, axis: Axis) -> Parameter:
        if axis.name == "n":
            meaning = "the number of units on test" if self.censoring else "the sample size"
        elif self.censoring and axis.name == self.censoring.axis:
            meaning = MEANINGS[axis.name]
        else:
            meaning = "a parameter of the statistic"
        is_whole = not (axis.nodes % 1).any()
        if axis.is_listed and not (is_whole and axis.high - axis.low < len(axis.nodes)):
            values = tuple(axis.nodes.tolist())
            return Choice(axis.name, meaning, axis.low, axis.high, is_whole, values=values)
        is_count = axis.is_listed or axis.name == "n"
        return Parameter(axis.name, meaning, axis.low, axis.high, integer=is_count)


def scale_caveat(*, has_exponential_null: bool) -> str:
    scale = "lifetimes of mean 1" if has_exponential_null else "values on the null's own scale"
    return f"The statistic is not scale-free, so the table holds only for {scale}."
