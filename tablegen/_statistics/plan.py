"""Building the table of a statistic that is given as a function, on a grid of our choosing.

Small n are all stored. The rest are cut into *stretches*, each at most doubling n. A stretch is
interpolated only if full simulations at points between its nodes agree. Otherwise every n in it is
stored too. A *series* is one combination of the parameters other than n.

`shipped_plan` and `users_plan` hold all that differs between our statistics and a user's.
"""

import hashlib
import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial, reduce
from itertools import groupby, pairwise
from typing import Any, ClassVar, Self

import numpy as np

from lookup._base import Array, Parameter
from lookup._families import QuantileTable
from lookup._tables import MAX_VALUES, Axis
from tablegen._build.grid import spaced_axis
from tablegen._build.plan import MAX_JOBS, BuildPlan, Job, finished, midpoints, worst_by_cell
from tablegen._build.progress import duration, say
from tablegen._build.simulated_plan import NOISE
from tablegen._errors import FastPathError, Refusal
from tablegen._simulation.seeds import seed_for
from tablegen._simulation.sketch import Sketch, knots_for
from tablegen._statistics import Statistic, trial
from tablegen._statistics.grid import StatisticGrid
from tablegen._statistics.table import Sketches, Stretch, held_against, is_plain, to_few_bits

#: Every n to here is stored: laws change fast there, and samples cost little.
LISTED_TO = 20
#: The degree of a stretch's polynomial.
DEGREE = 4
#: In a shorter stretch than this, interpolation would save too little.
SHORTEST = 12
#: In standard errors: a probe that is missed by more, at any level, undoes its stretch.
MOST_MISSED = 4.5
#: The most statistics that a job holds: 2 MB.
JOB_STATISTICS = 2**18
#: The most values that a job draws, which is a few seconds' work.
JOB_VALUES = 2**27
#: The most calls of uncompiled Python in a job, for the same reason.
JOB_CALLS = 2**15

Results = Callable[[Job], Any]
Rounds = Iterator[tuple[str, Sequence[Job]]]


@dataclass(frozen=True)
class StatisticJob(Job):
    statistic: Statistic
    #: (statistic, seed, replications) -> an array.
    task: Callable[..., Array]
    seed: int
    #: Names the point and the block, so a stream depends on neither the grid nor the schedule.
    identity: str
    replications: int

    def kernel(self) -> Statistic:
        return self.statistic

    def compute(self, kernel: Statistic) -> Array:
        return self.task(kernel, seed_for(self.seed, self.identity), self.replications)

    def sample(self) -> tuple[Self, float]:
        return self, 1.0


def _sketched(
    statistic: Statistic, seed: np.random.SeedSequence, size: int, *, n: int, own: Any, knots: int
) -> Array:
    sketch = Sketch.of(statistic.simulated(seed, size, n, own), knots)
    return np.array([sketch.x, sketch.below, sketch.upto])


class StatisticPlan(BuildPlan):
    grid: StatisticGrid
    #: The variable in which n is interpolated.
    SCALE: ClassVar[str]

    def __init__(self, grid: StatisticGrid) -> None:
        super().__init__(grid)
        self._series, self._knots = grid.series, knots_for(grid.replications)
        self._wanted = dict(zip(grid.sizes, grid.wanted.reshape(len(grid.sizes), -1), strict=True))
        self._simulate_at(grid.sizes)
        if grid.wanted.size * len(grid.z.nodes) > MAX_VALUES:
            raise Refusal(
                f"{self.family.name}: this table would be too large. Ask for fewer points"
            )

    @cached_property
    def jobs(self) -> list[StatisticJob]:
        """Those of a law that is as smooth as it may be."""
        return self._simulations()

    def seconds(self) -> float:
        return self._seconds(list(self._blur))

    def rounds(self, result: Results, workers: int) -> Rounds:
        name = self.family.name
        self._announce(workers)
        yield from self._pilot(result)
        self._give_up_faulty_stretches(workers)
        yield name, self._simulations()
        sketch = self._sketches(result)
        for stretch in list(self._blur):
            if fault := self._probed(stretch, sketch):
                self._faults[stretch] = fault
        if self._give_up_faulty_stretches(workers):
            yield name, self._simulations()

    def slow_down(self, error: FastPathError) -> None:
        self._statistic = self.grid.statistic.in_python(error.reason)
        self._simulate_at(self._sizes)
        vars(self).pop("_cost", None)  # which is cached

    def jobs_for(self, n: int, series: int) -> list[StatisticJob]:
        """The blocks of one point's simulation."""
        if (n, series) not in self._runs:
            own = self._series[series]
            task = partial(_sketched, n=n, own=own, knots=self._knots)
            most = min(JOB_STATISTICS, JOB_VALUES // n) if self._statistic.is_fast else JOB_CALLS
            self._runs[n, series] = self._blocks(task, f"n={n} {own}", self.grid.replications, most)
        return self._runs[n, series]

    # What the two kinds of plan settle

    @abstractmethod
    def _tabled(self, sizes: Axis, sketch: Sketches) -> QuantileTable:
        """The table on these nodes of n, with the errors that its nodes show."""

    @abstractmethod
    def _pilot(self, result: Results) -> Rounds:
        """Find the stretches that are at fault, and the blur of the others."""

    # What is simulated

    def _simulate_at(self, sizes: Sequence[int]) -> None:
        """Start afresh, with these sizes to simulate."""
        self._sizes, self._job_count = sizes, 0
        self._runs: dict[tuple[int, int], list[StatisticJob]] = {}
        self._faults: dict[Stretch, str] = {}
        #: The stretches still to be interpolated. With each, in sd, what the pilot can't see there.
        self._blur = dict.fromkeys(self._stretches() if self.grid.is_range else [], 0.0)

    @cached_property
    def _places(self) -> list[trial.Place]:
        return [(n, self._series[k]) for n in self._sizes for k in self._series_at(n)]

    @cached_property
    def _statistic(self) -> Statistic:
        """As it will be run, once it has been tried at every point."""
        return trial.tried(self.grid.statistic, self._places, replications=self.grid.replications)

    @cached_property
    def _cost(self) -> Callable[[Any], Any]:
        return trial.cost(self._statistic, self._places)

    def _seconds(self, stretches: Sequence[Stretch]) -> float:
        """One worker's time, if these stretches are interpolated."""
        sizes = [n for n in self._simulated_sizes(stretches) if self._wanted[n].any()]
        each = sum(self._cost(n) * self._wanted[n].sum() for n in sizes)
        return float(self.grid.replications * each)

    def _series_at(self, n: int) -> list[int]:
        return list(np.flatnonzero(self._wanted[n]).tolist())

    def _stretches(self) -> Iterator[Stretch]:
        for first, high in runs_of(self._sizes):
            low = max(first, LISTED_TO)
            if high - low < SHORTEST:
                continue
            edges = np.geomspace(low, high, math.ceil(math.log2(high / low)) + 1)
            for a, b in pairwise(edges.round().astype(int).tolist()):
                is_even = all((self._wanted[n] == self._wanted[a]).all() for n in range(a, b + 1))
                if b - a >= SHORTEST and is_even:
                    yield a, b

    def _panel(self, stretch: Stretch) -> Axis:
        return spaced_axis(Parameter("n", "", *stretch, integer=True), stretch, DEGREE, self.SCALE)

    def _probes(self, stretch: Stretch) -> list[int]:
        """In the two middle gaps between nodes, where a polynomial misses most."""
        axis = self._panel(stretch)
        middles = midpoints(axis, axis.panels[0], integer=True).astype(int).tolist()
        return list(middles[len(middles) // 2 - 1 :][:2])

    def _axis(self, sizes: Sequence[int], stretches: Sequence[Stretch]) -> Axis:
        """Each size is a node, but within a stretch."""
        panels, edges = [self._panel(each) for each in stretches], np.array(sizes, dtype=float)
        for panel in panels:
            edges = edges[(edges <= panel.low) | (edges >= panel.high)]
        nodes = reduce(np.union1d, [panel.nodes for panel in panels], edges)
        return Axis("n", self.SCALE, edges, nodes)

    def _simulated_sizes(self, stretches: Sequence[Stretch]) -> list[int]:
        probes = (n for stretch in stretches for n in self._probes(stretch))
        return sorted([*self._axis(self._sizes, stretches).nodes.astype(int).tolist(), *probes])

    def _simulations(self) -> list[StatisticJob]:
        """Those that the table needs as it now stands, and that have not been asked for yet."""
        sizes = self._simulated_sizes(list(self._blur))
        points = [(n, k) for n in sizes for k in self._series_at(n) if (n, k) not in self._runs]
        return [job for point in points for job in self.jobs_for(*point)]

    def _blocks(self, task: Any, identity: str, total: int, most: int) -> list[StatisticJob]:
        statistic, blocks = self._statistic, math.ceil(total / most)
        self._job_count += blocks
        if self._job_count > MAX_JOBS:
            raise Refusal(f"{self.family.name}: this table needs more than {MAX_JOBS:,} jobs")
        return [
            StatisticJob(
                family=self.family.name,
                kernel_version=statistic.version,
                number=_number(f"{identity} {block} of {blocks} {statistic.is_fast}"),
                statistic=statistic,
                task=task,
                seed=self.grid.seed,
                identity=f"{identity} block={block}",
                replications=(total + block) // blocks,
            )
            for block in range(blocks)
        ]

    def _sketches(self, result: Results) -> Callable[[int, int], Any]:
        @lru_cache(maxsize=8)  # a stretch's nodes and probes: more would hold megabytes each
        def sketch(n: int, series: int) -> Sketch | None:
            if not self._wanted[n][series]:
                return None
            return Sketch.pooled(lambda job: Sketch(*result(job)), self._runs[n, series])

        return sketch

    # What may be interpolated

    def _probed(self, stretch: Stretch, sketch: Any) -> str:
        """What is wrong with interpolating across the stretch, if anything."""
        axis, series = self._panel(stretch), self._series_at(stretch[0])
        if not all(is_plain(sketch(int(n), k), self.grid.z) for n in axis.nodes for k in series):
            return "has an atom, a gap or a kink"
        miss, noise = self._misses(self._tabled(axis, sketch), stretch, sketch)
        return "" if (miss <= MOST_MISSED * noise).all() else "changes too fast to interpolate"

    def _misses(self, table: QuantileTable, stretch: Stretch, sketch: Any) -> Array:
        """The misses in sd, and their standard errors: each by probe, series and score."""
        probes = self._probes(stretch)
        found = np.zeros((2, len(probes), len(self._series), len(table.z.nodes)))
        miss_at = held_against(table)
        for i, n in enumerate(probes):
            for k in self._series_at(n):
                found[:, i, k] = miss_at((n, *self._series[k].values()), sketch(n, k))
        return found

    def _simulated_table(self, sketch: Sketches) -> QuantileTable:
        """With what interpolation in n may cost: the misses at the probes, and the pilot's blur."""
        table = self._tabled(self._axis(self._sizes, list(self._blur)), sketch)
        measured, bound = table.interpolation_error.copy(), table.error_bound.copy()
        others = (*table.axes[1:], table.z)

        def by_cell(values: Array) -> Array:
            at_nodes = values.max(axis=0).reshape([len(axis.nodes) for axis in others])
            return worst_by_cell(at_nodes, [axis.panels for axis in others])

        for stretch, blur in self._blur.items():
            panel = table.axes[0].locate(stretch[0])[0]
            miss, noise = self._misses(table, stretch, sketch)
            bias = np.sqrt(np.maximum(miss**2 - (NOISE * noise) ** 2, 0))
            measured[panel] = np.maximum(measured[panel], by_cell(miss))
            bound[panel] = np.sqrt(bound[panel] ** 2 + by_cell(bias) ** 2 + blur**2)
        return finished(table, to_few_bits(measured), to_few_bits(bound), table.smooth)

    # What the user is told

    def _say(self, words: str) -> None:
        say(f"{self.family.name}: {words}")

    def _announce(self, workers: int) -> None:
        self._say(self._statistic.how)
        self._say(self._forecast(workers))

    def _forecast(self, workers: int) -> str:
        expected = duration(self.seconds() / workers)
        return f"the simulation will take about {expected} on {workers} worker(s)"

    def _say_levels(self, table: QuantileTable) -> None:
        self._say(f"levels from {table.resolution:.1g} to 1 - {table.resolution:.1g}")

    def _give_up_faulty_stretches(self, workers: int) -> bool:
        """Say which they are, too. True if there are any."""
        sizes: Mapping[str, set[int]] = defaultdict(set)
        for (low, high), fault in sorted(self._faults.items()):
            if self._blur.pop((low, high), None) is not None:
                sizes[fault].update(range(low, high + 1))
        for fault, each in sizes.items():
            where = " and ".join(f"from {low} to {high}" for low, high in runs_of(sorted(each)))
            self._say(f"its law {fault}, so every n {where} is stored")
        if sizes:
            self._say(f"that makes about {duration(self.seconds() / workers)} in all")
        return bool(sizes)


def runs_of(sizes: Sequence[int]) -> Iterator[Stretch]:
    """The first and the last of each run of consecutive sizes."""
    for _, run in groupby(enumerate(sizes), lambda pair: pair[1] - pair[0]):
        members = [n for _, n in run]
        yield members[0], members[-1]


def _number(work: str) -> int:
    """A job's key in the checkpoint. It is no count, since a resumed run may list other jobs."""
    return int.from_bytes(hashlib.sha256(work.encode()).digest()[:7])
