"""Building the table of a statistic that is given as a function, on a grid of our choosing.

Small n are all stored. The rest are cut into *stretches*, each at most doubling n. A stretch is
interpolated only if the pilot finds the law smooth at its every n, and if full simulations at
points between its nodes then agree. Otherwise every n in it is stored too.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial, reduce
from itertools import count, pairwise
from typing import Any, Self

import numpy as np

from lookup._base import Array, normal
from lookup._families import FAMILIES, QuantileTable
from lookup._tables import MAX_VALUES, Axis
from tablegen._build.grid import spaced_axis
from tablegen._build.plan import MAX_JOBS, BuildPlan, Job, finished, midpoints
from tablegen._build.progress import duration
from tablegen._build.simulated_plan import NOISE
from tablegen._build.writer import provenance
from tablegen._errors import Refusal
from tablegen._simulation.sketch import knots_for
from tablegen._statistics import Sketch, Statistic, limit, scan, trial
from tablegen._statistics.grid import StatisticGrid
from tablegen._statistics.table import brief, held_against, is_plain, listed, tabled

#: Every n to here is stored: laws change fast there, and samples cost little.
LISTED_TO = 20
#: A stretch's polynomial has this degree. In a shorter stretch than this, it would save too little.
DEGREE, SHORTEST = 4, 12
#: In standard errors: a probe that is missed by more, at any level, undoes its stretch.
MOST_MISSED = 4.5
#: The most that a job holds: statistics (2 MB), values drawn, and calls of uncompiled Python.
_BLOCK, _VALUES, _CALLS = 2**18, 2**27, 2**15
#: In robust sd: a tail that reaches further than this is worth a word.
_HEAVY = 30

Stretch = tuple[int, int]
Results = Callable[[Job], Any]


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
        key = np.frombuffer(hashlib.sha256(self.identity.encode()).digest(), "<u4").tolist()
        return self.task(
            kernel, np.random.SeedSequence(self.seed, spawn_key=key), self.replications
        )

    def sample(self) -> tuple[Self, float]:
        return self, 1.0


def _sketched(
    statistic: Statistic, seed: np.random.SeedSequence, size: int, *, n: int, own: Any, knots: int
) -> Array:
    sketch = Sketch.of(statistic.simulated(seed, size, n, own), knots)
    return np.array([sketch.x, sketch.below, sketch.upto])


class StatisticPlan(BuildPlan):
    grid: StatisticGrid
    VERSION = 1

    def __init__(self, grid: StatisticGrid) -> None:
        super().__init__(grid)
        self._is_shipped = FAMILIES.get(self.family.name) is self.family
        self._series, self._knots = grid.series, knots_for(grid.replications)
        self._wanted = dict(zip(grid.sizes, grid.wanted.reshape(len(grid.sizes), -1), strict=True))
        self._numbers = count()
        self._runs: dict[tuple[int, int], list[StatisticJob]] = {}
        #: The stretches still to be interpolated, with the pilot's blur in each.
        self._blur = dict.fromkeys(self._stretches(), 0.0)
        self._faults: dict[Stretch, str] = {}
        if grid.wanted.size * len(grid.z.nodes) > MAX_VALUES:
            raise Refusal(
                f"{self.family.name}: this table would be too large. Ask for fewer points"
            )

    @cached_property
    def jobs(self) -> list[StatisticJob]:
        """Those of a law that is as smooth as it may be."""
        return self._simulations()

    def attributes(self) -> dict[str, Any]:
        if self._is_shipped:
            return {"simulated_to": self.grid.sizes[-1]}
        return {"parameters": " ".join(["n", *self.grid.own])}

    def seconds(self, stretches: Iterable[Stretch] | None = None) -> float:
        """One worker's time, if these stretches are interpolated."""
        stretches = list(self._blur if stretches is None else stretches)
        sizes, replications = self._simulated_sizes(stretches), self.grid.replications
        total = replications * sum(self._cost(n) * self._wanted[n].sum() for n in sizes)
        for low, high in [] if self._is_shipped else stretches:
            paths = scan.paths_for(low, high, replications) * self._wanted[low].sum()
            total += paths * self._cost(np.arange(low, high + 1)).sum()
        return float(total)

    def rounds(self, result: Results, workers: int) -> Iterator[tuple[str, Sequence[Job]]]:
        name = self.family.name
        self._announce(workers)
        trial.try_everywhere(self._statistic, self._places, self.grid.replications)
        if not self._is_shipped:  # whose law is known to be smooth in n
            yield from self._pilot(result)
        self._report(workers)
        yield name, self._simulations()
        sketch = self._sketches(result)
        for stretch in list(self._blur):
            if fault := self._probed(stretch, sketch):
                self._faults[stretch] = fault
        if self._report(workers):
            yield name, self._simulations()

    def assemble(self, result: Results) -> QuantileTable:
        sketch = self._sketches(result)
        table = self._with_probes(self._tabled(self._axis(), sketch), sketch)
        self._describe(table)
        if self._is_shipped and self.grid.sizes[-1] >= limit.SHORTEST:
            return limit.extended(table, {n: sketch(n, 0) for n, _ in self._runs})
        return table

    def jobs_for(self, n: int, series: int) -> list[StatisticJob]:
        """The blocks of one point's simulation."""
        if (n, series) not in self._runs:
            own = self._series[series]
            task = partial(_sketched, n=n, own=own, knots=self._knots)
            most = min(_BLOCK, _VALUES // n) if self._statistic.is_compiled else _CALLS
            self._runs[n, series] = self._blocks(task, f"n={n} {own}", self.grid.replications, most)
        return self._runs[n, series]

    # What is simulated

    @cached_property
    def _places(self) -> list[trial.Place]:
        return [(n, self._series[k]) for n in self.grid.sizes for k in self._kept(n)]

    @cached_property
    def _chosen(self) -> tuple[Statistic, str]:
        return trial.chosen(self.grid.statistic, self._places)

    @property
    def _statistic(self) -> Statistic:
        return self._chosen[0]

    @cached_property
    def _cost(self) -> Callable[[Any], Any]:
        return trial.cost(self._statistic, self._places)

    def _kept(self, n: int) -> list[int]:
        return list(np.flatnonzero(self._wanted[n]).tolist())

    def _stretches(self) -> list[Stretch]:
        sizes = self.grid.sizes
        low, high = max(sizes[0], LISTED_TO), sizes[-1]
        if high - low < SHORTEST or high - sizes[0] >= len(sizes):
            return []
        edges = np.geomspace(low, high, math.ceil(math.log2(high / low)) + 1).round().astype(int)
        return [
            (a, b)
            for a, b in pairwise(edges.tolist())
            if b - a >= SHORTEST
            if all((self._wanted[n] == self._wanted[a]).all() for n in range(a, b + 1))
        ]

    def _panel(self, stretch: Stretch) -> Axis:
        scale = "inverse-sqrt" if self._is_shipped else "log"
        return spaced_axis("n", stretch, DEGREE, scale)

    def _probes(self, stretch: Stretch) -> list[int]:
        """In the two middle gaps between nodes, where a polynomial misses most."""
        axis = self._panel(stretch)
        middles = midpoints(axis, axis.panels[0], True).astype(int).tolist()
        return list(middles[len(middles) // 2 - 1 :][:2])

    def _axis(self, stretches: Iterable[Stretch] | None = None) -> Axis:
        panels = [self._panel(each) for each in (self._blur if stretches is None else stretches)]
        if not panels and not self._is_shipped:
            return listed("n", self.grid.sizes)
        edges = np.array(self.grid.sizes, dtype=float)
        for panel in panels:
            edges = edges[(edges <= panel.low) | (edges >= panel.high)]
        nodes = reduce(np.union1d, [panel.nodes for panel in panels], edges)
        if len(edges) < 2:
            raise Refusal(f"{self.family.name}.n: this table needs more than one size")
        return Axis("n", "inverse-sqrt" if self._is_shipped else "log", edges, nodes)

    def _simulated_sizes(self, stretches: Sequence[Stretch]) -> list[int]:
        probes = (n for stretch in stretches for n in self._probes(stretch))
        return sorted([*self._axis(stretches).nodes.astype(int).tolist(), *probes])

    def _simulations(self) -> list[StatisticJob]:
        """Those that the table needs as it now stands, and that have not been asked for yet."""
        sizes = self._simulated_sizes(list(self._blur))
        points = [(n, k) for n in sizes for k in self._kept(n) if (n, k) not in self._runs]
        return [job for point in points for job in self.jobs_for(*point)]

    def _blocks(self, task: Any, identity: str, total: int, most: int) -> list[StatisticJob]:
        statistic, blocks = self._statistic, math.ceil(total / most)
        jobs = [
            StatisticJob(
                *(self.family.name, statistic.version, next(self._numbers), statistic, task),
                seed=self.grid.seed,
                identity=f"{identity} block={block}",
                replications=(total + block) // blocks,
            )
            for block in range(blocks)
        ]
        if jobs[-1].number > MAX_JOBS:
            raise Refusal(f"{self.family.name}: this table needs more than {MAX_JOBS:,} jobs")
        return jobs

    def _sketches(self, result: Results) -> Callable[[int, int], Any]:
        @lru_cache(maxsize=8)  # a stretch's nodes and probes: more would hold megabytes each
        def sketch(n: int, series: int) -> Sketch | None:
            if not self._wanted[n][series]:
                return None
            return Sketch.pooled(lambda job: Sketch(*result(job)), self._runs[n, series])

        return sketch

    # What may be interpolated

    def _pilot(self, result: Results) -> Iterator[tuple[str, Sequence[Job]]]:
        replications, scans = self.grid.replications, []
        for low, high in self._blur:
            paths = scan.paths_for(low, high, replications)
            most = (2 * _BLOCK if self._statistic.is_compiled else 4 * _CALLS) // (high - low)
            for own in (self._series[k] for k in self._kept(low)):
                task = partial(scan.steps, low=low, high=high, own=own)
                jobs = self._blocks(task, f"pilot {low} {high} {own}", paths, max(most, 256))
                scans.append(((low, high), paths, jobs))
        yield f"{self.family.name}, pilot", [job for *_, jobs in scans for job in jobs]
        for stretch, paths, jobs in scans:
            sums = reduce(np.add, map(result, jobs))
            fault, blur = scan.judged(sums, paths, *stretch, replications)
            self._blur[stretch] = max(self._blur[stretch], blur)
            if fault:
                self._faults.setdefault(stretch, fault)

    def _probed(self, stretch: Stretch, sketch: Any) -> str:
        axis, series = self._panel(stretch), self._kept(stretch[0])
        if not all(is_plain(sketch(int(n), k), self.grid.z) for n in axis.nodes for k in series):
            return "has an atom, a gap or a kink"
        table = self._tabled(axis, sketch)
        for n in self._probes(stretch):
            for k in series:
                miss, noise = held_against(table, (n, *self._series[k].values()), sketch(n, k))
                if not (miss <= MOST_MISSED * noise).all():
                    return "changes too fast to interpolate"
        return ""

    def _tabled(self, axis: Axis, sketch: Any) -> QuantileTable:
        return tabled(self.grid, axis, sketch, None if self._is_shipped else provenance(self))

    def _with_probes(self, table: QuantileTable, sketch: Any) -> QuantileTable:
        """Add what interpolation in n may cost: the misses at the probes, and the pilot's blur."""
        measured, bound = table.interpolation_error.copy(), table.error_bound.copy()
        cells = list(np.ndindex(bound.shape[1:-1]))
        for stretch, blur in self._blur.items():
            panel = table.axes[0].locate(stretch[0])[0]
            for k in self._kept(stretch[0]):
                cell, own = (panel, *cells[k]), self._series[k].values()
                found = [
                    held_against(table, (n, *own), sketch(n, k)) for n in self._probes(stretch)
                ]
                miss, noise = np.stack(found, axis=1)
                bias = np.sqrt(np.maximum(miss**2 - (NOISE * noise) ** 2, 0))
                miss, bias = (np.maximum(a[:, 1:], a[:, :-1]).max(axis=0) for a in (miss, bias))
                measured[cell] = np.maximum(measured[cell], miss)
                bound[cell] = np.sqrt(bound[cell] ** 2 + bias**2 + blur**2)
        return finished(table, brief(measured), brief(bound), table.smooth)

    # What the user is told

    def _say(self, words: str) -> None:
        print(f"{self.family.name}: {words}", flush=True)

    def _announce(self, workers: int) -> None:
        why = self._chosen[1]
        self._say(f"{why}, so it runs as plain Python, which is slower" if why else "compiled")
        expected = duration(self.seconds() / workers)
        words = f"the simulation will take about {expected} on {workers} worker(s)"
        if self._blur and not self._is_shipped:
            words += f", or {duration(self.seconds([]) / workers)} if every n must be stored"
        self._say(words)

    def _report(self, workers: int) -> bool:
        """Give up the stretches found at fault, and say so. True if there are any."""
        spans: dict[str, list[list[int]]] = defaultdict(list)
        for (low, high), fault in sorted(self._faults.items()):
            if self._blur.pop((low, high), None) is not None:
                if spans[fault] and spans[fault][-1][1] == low:
                    low = spans[fault].pop()[0]
                spans[fault].append([low, high])
        for fault, each in spans.items():
            where = " and ".join(f"from {low} to {high}" for low, high in each)
            self._say(f"its law {fault}, so every n {where} is stored")
        if spans:
            self._say(f"that makes about {duration(self.seconds() / workers)} in all")
        return bool(spans)

    def _describe(self, table: QuantileTable) -> None:
        """Say what the table can't answer, and refuse one that can answer nothing."""
        self._say(f"levels from {table.resolution:.1g} to 1 - {table.resolution:.1g}")
        if not (description := table.family.description):
            return
        arrays, sizes = description.arrays, table.axes[0]
        is_wanted, few = ~np.isnan(arrays["null_scale"]), arrays["atoms"]
        if not table.smooth.any() and few.max() < 2:
            cause = "is the same in every sample" if few.any() else "has atoms at every level"
            raise Refusal(f"{self.family.name} cannot be tabled: it {cause}")
        if few.any():
            self._say("where it takes few values, the frequency of each is stored")
        firsts = [panel.start for panel in sizes.panels]
        refused = ~table.smooth & (is_wanted & (few == 0))[firsts][..., None]
        if refused.any():
            first = np.argwhere(refused)[0]
            level = normal.cdf(table.z.edges[first[-1]])
            self._say(
                "look-ups will refuse the levels at which its law has an atom or can't be "
                f"resolved, as at n={sizes.edges[first[0]]:.0f}, level {level:.3g}"
            )
        ends = np.abs(table.quantile[..., [0, -1]] - arrays["null_centre"][..., None])
        if (ends.max(axis=-1) > _HEAVY * arrays["null_scale"]).any():
            self._say("its tails are heavy, so far critical values have wide errors: see `explain`")
