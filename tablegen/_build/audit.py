"""What the audit of any kind of table involves, and what those of quantile tables share.

An audit has two stages. `flaws` reads all that is stored, for what no sound table could hold.
`findings` then holds values against a second method, which shares no code with the kernel.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lookup._base import Mask, Parameter, Point
from lookup._families import Family, QuantileTable
from lookup._tables import Axis, mesh
from tablegen._build.plan import worst_by_cell
from tablegen._build.workers import Pool
from tablegen._families.kernel import kernel_of

#: Of the values that a sweep of every cell puts in doubt, the second method judges this many.
MOST_SUSPECTS = 6


class Finding(NamedTuple):
    """The verdict on one value."""

    #: Which value it is, and what the table says of it.
    claim: str
    #: How far off it is, in the audit's `unit`.
    error: float
    kept: bool
    #: Whether the audit's `promised` applies here, or only the value's own bound.
    is_promised: bool = True


class Audit(ABC):
    """The audit of one table. A family's group needs another for each of its parts."""

    #: What the report calls the table.
    name: str
    #: The greatest error that is promised.
    promised: float
    #: What errors are measured in.
    unit: str
    second_method: str

    @abstractmethod
    def flaws(self) -> Iterator[str]:
        """A sentence for each kind of impossible content. Any one fails the table at once."""

    @abstractmethod
    def findings(self, count: int, rng: np.random.Generator, pool: Pool) -> list[Finding]:
        """Verdicts on about `count` random values, and on any that there is reason to doubt."""

    def unjudged(self) -> str:
        """What the table holds and `findings` cannot judge, in words, if there is any."""
        return ""


class Claim(NamedTuple):
    """The table says that the quantile at score `z` is `x`, give or take `error`."""

    point: Point
    z: float
    x: float
    error: float

    def describe(self, family: Family) -> str:
        where = f"{family.describe(self.point)}, z={self.z:.4f}"
        return f"at {where}: {self.x:.12g} claims an error of {self.error:.2g}"


class QuantileAudit(Audit):
    """What holds of every table of quantiles, computed or simulated."""

    kernel: Any

    def __init__(self, table: QuantileTable, kernel: Any = None) -> None:
        self.table, self.family, self.axes = table, table.family, (*table.axes, table.z)
        self.name = table.family.name
        chosen: Any = kernel or kernel_of(self.name)
        self.kernel, self.second_method = chosen, chosen.second_method
        #: The sd at each node, with a last axis of length one in place of z.
        self.sd = self.family.moments(*mesh([axis.nodes for axis in table.axes]))[1]

    def flaws(self) -> Iterator[str]:
        table, x = self.table, self.table.quantile
        yield from self.at_nodes(np.isnan(x), "NaN")
        yield from self.in_cells(table.smooth & self.by_cell(np.isinf(x)), "smooth, yet infinite")
        slack = self.slack()
        below = np.concatenate([np.full_like(x[..., :1], -np.inf), x[..., :-1]], axis=-1)
        yield from self.at_nodes(x < below - slack, "less than the quantile of a lower level")
        for errors in (table.error_bound, table.interpolation_error):
            yield from self.in_cells(~(errors >= 0), "given a negative or NaN error")
            yield from self.in_cells(table.smooth & np.isinf(errors), "smooth, with no bound")

    @abstractmethod
    def slack(self) -> Any:
        """By node, how far a sound value may stray."""

    def by_cell(self, at_nodes: Any) -> Any:
        """The greatest value among each cell's nodes."""
        return worst_by_cell(at_nodes, [axis.panels for axis in self.axes])

    def at_nodes(self, wrong: Mask, what: str) -> Iterator[str]:
        """A sentence on the nodes marked `wrong`, if there are any."""
        if wrong.any():
            point, z = self.node(np.argwhere(wrong)[0].tolist())
            first = f"{self.family.describe(point)}, z={z:.4f}"
            yield f"{wrong.sum():,} of {wrong.size:,} nodes are {what}, as at {first}"

    def in_cells(self, wrong: Mask, what: str) -> Iterator[str]:
        """A sentence on the cells marked `wrong`, if there are any."""
        if wrong.any():
            pairs = zip(self.axes, np.argwhere(wrong)[0], strict=True)
            first = ", ".join(f"{a.name} {a.edges[i]:g} to {a.edges[i + 1]:g}" for a, i in pairs)
            yield f"{wrong.sum():,} of {wrong.size:,} cells are {what}, as at {first}"

    def node(self, index: Sequence[int]) -> tuple[Point, float]:
        """The point and the score of the node at `index`."""
        *columns, z = (axis.nodes[[i]] for axis, i in zip(self.axes, index, strict=True))
        return self.family.point(columns, 0), float(z[0])

    def random_node(self, cell: Sequence[int], rng: np.random.Generator) -> tuple[int, ...]:
        """The index of one of the cell's nodes, on as many axes as `cell` names."""
        panels = [axis.panels[panel] for axis, panel in zip(self.axes, cell, strict=False)]
        return tuple(int(rng.integers(panel.start, panel.stop)) for panel in panels)

    def random_point(self, cell: Sequence[int], rng: np.random.Generator) -> Point:
        return random_point(self.axes, self.family.parameters, cell, rng)

    def random_score(self, panel: int, rng: np.random.Generator) -> float:
        return float(self.table.z.position(panel, rng.uniform(-1, 1)))

    def interpolated(self, point: Point, z: float) -> Claim:
        return Claim(point, z, self.table.value(z, point), self.table.error(z, point))


def random_point(
    axes: Sequence[Axis],
    parameters: Sequence[Parameter],
    cell: Sequence[int],
    rng: np.random.Generator,
) -> Point:
    """A point in the cell. A count stays off the edge that is the next cell's."""
    point = []
    for axis, parameter, panel in zip(axes, parameters, cell, strict=False):
        x = float(axis.position(panel, rng.uniform(-1, 1)))
        point.append(max(math.floor(x), int(axis.edges[panel])) if parameter.integer else x)
    return tuple(point)


def most_suspect(claims: Sequence[Claim], doubts: Sequence[float]) -> list[Claim]:
    """The claims whose doubt, a miss over what is allowed, is furthest past one. NaN is worst."""
    doubt = np.where(np.isnan(doubts), np.inf, doubts)
    return [claims[i] for i in np.argsort(-doubt, kind="stable")[:MOST_SUSPECTS] if doubt[i] > 1]
