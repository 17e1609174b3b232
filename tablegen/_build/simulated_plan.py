"""Building the table of a law that must be simulated.

Jobs return histograms. Their counts add exactly, so neither order nor workers can change a bit,
and memory does not grow with the number of replications.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from lookup._base import Array, Point
from lookup._families import QuantileTable
from lookup._tables import Axis, mesh
from tablegen._build.grid import Grid
from tablegen._build.plan import (
    MAX_JOBS,
    BuildPlan,
    Job,
    finished,
    least_slopes,
    midpoints,
    misses,
    rounded,
    worst_by_cell,
)
from tablegen._errors import Refusal
from tablegen._families.kernel import SimulatedKernel
from tablegen._simulation.quantiles import Histogram
from tablegen._simulation.seeds import seed_for

#: A miss at a probe counts as bias, not noise, so far as it passes this many standard errors.
NOISE = 3.0
#: Bits kept below a standard error's leading one. More would be noise, which does not compress.
GUARD_BITS = 8


@dataclass(frozen=True)
class TallyJob(Job):
    parameters: dict[str, Any]
    seed: int
    #: Names the point and the block, so a stream depends on neither the grid nor the schedule.
    identity: str
    replications: int

    def compute(self, kernel: SimulatedKernel) -> Any:
        seed = seed_for(self.seed, self.identity)
        return np.atleast_2d(kernel.tally(seed, self.replications, **self.parameters))

    def sample(self) -> tuple[Self, float]:
        few = max(self.replications // 4, 1)
        return dataclasses.replace(self, replications=few), self.replications / few


class SimulatedPlan(BuildPlan):
    kernel: SimulatedKernel

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        pairs = zip(grid.axes, self.family.parameters, strict=True)
        self._probes = [_one_a_panel(axis, integer=parameter.integer) for axis, parameter in pairs]
        unshared = [i for i, name in enumerate(self.family.names) if name != self.kernel.shared]
        runs = math.prod(grid.shape[i] for i in unshared)
        runs += math.prod(len(self._probes[i]) for i in unshared)
        assert grid.replications is not None
        if (count := runs * math.ceil(grid.replications / self.kernel.block)) > MAX_JOBS:
            raise Refusal(
                f"{self.family.name}.replications: this grid needs up to {count:,} jobs, which "
                f"is past the limit of {MAX_JOBS:,}"
            )

    @cached_property
    def jobs(self) -> list[TallyJob]:
        return [job for _, jobs in self._runs for job in jobs]

    @cached_property
    def _nodes(self) -> list[Point]:
        return self.points([axis.nodes for axis in self.grid.axes])

    @cached_property
    def _runs(self) -> list[tuple[list[Point], list[TallyJob]]]:
        """Points that differ only in the shared parameter, and the jobs that serve them all."""
        groups: dict[str, list[Point]] = defaultdict(list)
        for point in sorted({*self._nodes, *self.points(self._probes)}):
            groups[self._run_of(point)].append(point)
        runs, first = [], 0
        for points in groups.values():
            runs.append((points, jobs := self.jobs_for(points, first)))
            first += len(jobs)
        return runs

    def assemble(self, result: Callable[[Job], Any]) -> QuantileTable:
        z = self.grid.z
        z_probes = np.array([midpoints(z, panel, integer=False) for panel in z.panels]).ravel()
        scores, nodes = np.concatenate([z.nodes, z_probes]), len(z.nodes)
        estimates = {}
        for points, jobs in self._runs:
            counts = sum(result(job).astype(np.int64) for job in jobs)
            for point, row in zip(points, np.asarray(counts), strict=True):
                edges = self.kernel.edges(**self.family.named(point))
                estimates[point] = np.array(Histogram(row, edges).percentiles(scores))

        at_nodes = np.stack([estimates[point][:, :nodes] for point in self._nodes], axis=1)
        draft = self.draft(*_trimmed(*at_nodes.reshape(2, *self.grid.shape)))
        at_probes = [estimates[point][:, nodes:] for point in self.points(self._probes)]
        truth, noise = np.stack(at_probes, axis=1).reshape(2, *map(len, self._probes), -1)
        missed = misses(draft, [*self._probes, z_probes], truth)
        sd = self.family.moments(*mesh(self._probes))[1]
        bias = np.sqrt(np.maximum(missed**2 - (NOISE * noise / sd) ** 2, 0))

        members = [[[i] for i in range(len(x))] for x in self._probes]
        members.append(np.arange(len(z_probes)).reshape(len(z.panels), -1).tolist())
        measured, bound = worst_by_cell(missed, members), worst_by_cell(bias, members)
        return finished(draft, measured, bound, least_slopes(draft) > 0)

    def jobs_for(self, points: list[Point], first: int = 0) -> list[TallyJob]:
        """The blocks of one run, numbered from `first`."""
        grid, kernel, name = self.grid, self.kernel, self.family.name
        assert grid.replications is not None
        assert grid.seed is not None
        parameters = self.family.named(points[0])
        if kernel.shared:
            column = self.family.names.index(kernel.shared)
            parameters[kernel.shared] = np.array([point[column] for point in points])
        return [
            TallyJob(
                *(name, kernel.version, first + block, parameters, grid.seed),
                identity=f"{name} {self._run_of(points[0])} block={block}",
                replications=min(kernel.block, grid.replications - done),
            )
            for block, done in enumerate(range(0, grid.replications, kernel.block))
        ]

    def _run_of(self, point: Point) -> str:
        named = self.family.named(point).items()
        return " ".join(f"{name}={x!r}" for name, x in named if name != self.kernel.shared)


def _trimmed(quantile: Array, standard_error: Array) -> tuple[Array, Array]:
    standard_error = np.maximum(standard_error, np.spacing(np.abs(quantile) + 1))
    both = rounded(np.array([quantile, standard_error]), standard_error, GUARD_BITS)
    return both[0], both[1]


def _one_a_panel(axis: Axis, *, integer: bool) -> Array:
    """Each probe costs a whole simulation, so a panel gets one, near its middle."""
    middles = [midpoints(axis, panel, integer=integer) for panel in axis.panels]
    pairs = zip(middles, axis.edges, strict=False)
    return np.array([x[len(x) // 2] if len(x) else edge for x, edge in pairs])
