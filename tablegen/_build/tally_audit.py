"""Auditing a shipped family whose kernel tallies its simulation in a histogram."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lookup._base import Array, Mask, Point, normal
from lookup._families import Family
from tablegen._build.audit import Claim, most_suspect
from tablegen._build.plan import least_slopes
from tablegen._build.simulated_audit import (
    LEEWAY,
    LEVELS_A_SIMULATION,
    MOST_STANDARD_ERRORS,
    REPLICATIONS,
    SimulatedAudit,
    Simulation,
)
from tablegen._build.simulated_plan import NOISE
from tablegen._build.workers import Pool
from tablegen._errors import Refusal
from tablegen._families.kernel import SimulatedKernel, kernel_of
from tablegen._simulation.quantiles import Histogram, level_error

#: Samples at each point of the kernel's sweep of every cell.
SWEEP_REPLICATIONS = 50_000
#: At scores further out, too few of those samples would fall beyond a quantile to judge it.
REACH = 3.1


class TallyAudit(SimulatedAudit):
    kernel: SimulatedKernel

    @property
    def simulation(self) -> Simulation:
        return partial(_by_second_method, self.family)

    def samples_at(self, point: Point) -> int:
        return REPLICATIONS

    def reaches(self) -> tuple[float, float]:
        return REACH, REACH

    def flaws(self) -> Iterator[str]:
        table, error = self.table, self.standard_error
        yield from super().flaws()
        yield from self.in_cells(self._too_precise(), "more precise than their samples allow")
        noise = LEEWAY * NOISE * self.by_cell(error / self.sd)
        is_understated = np.hypot(table.error_bound, noise) < table.interpolation_error
        yield from self.in_cells(is_understated, "bounded below their measured error")
        falls = least_slopes(table) < 0
        yield from self.in_cells(table.smooth & falls, "marked smooth, yet not increasing")

    def _too_precise(self) -> Mask:
        """By cell, whether even its greatest standard error is less than sampling would give."""
        z = self.table.z.nodes
        q, density = normal.cdfs(z), np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        in_scores = level_error(q, self.table.about.get("replications", math.inf)) / density
        # A standard error is that times the quantile's slope. The cell's flattest chord stands
        # for the slope, since the steep stretches may all lie between nodes.
        with np.errstate(invalid="ignore"):  # infinities have their own complaint
            chords = np.diff(self.table.quantile) / np.diff(z)
        slopes = np.concatenate([chords, chords[..., -1:]], axis=-1)
        least = -self.by_cell(-slopes * in_scores)
        return np.asarray(LEEWAY * self.by_cell(self.standard_error) < least)

    def _panels(self) -> list[int]:
        """The panels of z that lie at least partly within reach."""
        edges = self.table.z.edges
        return np.flatnonzero((edges[:-1] < REACH) & (edges[1:] > -REACH)).tolist()

    def random_claims(self, rng: np.random.Generator) -> list[Claim]:
        """Claims at one random point: between the nodes, or if none is smooth there, at one."""
        cell = tuple(int(rng.integers(size)) for size in self.table.smooth.shape[:-1])
        if usable := [k for k in self._panels() if self.table.smooth[cell][k]]:
            point, panels = self.random_point(cell, rng), rng.choice(usable, LEVELS_A_SIMULATION)
            return [self.interpolated(point, self._score(k, rng)) for k in panels]
        node = self.random_node(cell, rng)
        within = np.flatnonzero(np.abs(self.table.z.nodes) <= REACH)
        indices = [(*node, k) for k in rng.permutation(within)[:LEVELS_A_SIMULATION]]
        x, error = self.table.quantile, self.standard_error
        return [Claim(*self.node(i), float(x[i]), float(error[i])) for i in indices]

    def _score(self, panel: int, rng: np.random.Generator) -> float:
        return float(rng.uniform(*np.clip(self.table.z.edges[panel : panel + 2], -REACH, REACH)))

    def suspects(self, rng: np.random.Generator, pool: Pool) -> list[Claim]:
        """The second method is too slow to visit every cell, so the kernel says where to look."""
        is_shared = [name == self.kernel.shared for name in self.family.names]
        panels = self._panels()
        if not panels:
            raise Refusal(
                f"{self.name} cannot be audited: it holds no level with |z| under {REACH}, and "
                "further out the audit has too few samples"
            )
        # Cells that differ only in the shared parameter take their other values from the first.
        firsts: dict[tuple[int, ...], Point] = {}
        runs: dict[tuple[int, ...], list[Claim]] = defaultdict(list)
        for cell in np.ndindex(self.table.smooth.shape[:-1]):
            run = tuple(0 if shared else i for shared, i in zip(is_shared, cell, strict=True))
            own = self.random_point(cell, rng)
            choices = zip(is_shared, own, firsts.setdefault(run, own), strict=True)
            point = tuple(mine if shared else first for shared, mine, first in choices)
            for k in panels:
                if self.table.smooth[cell][k]:
                    runs[run].append(self.interpolated(point, self._score(k, rng)))
        trials = [(claims, int(rng.integers(2**63))) for claims in runs.values()]
        doubts = pool.map(partial(_doubts, self.family), trials)
        claims = [claim for run in runs.values() for claim in run]
        return most_suspect(claims, [doubt for run in doubts for doubt in run])


def _kernel(family: Family) -> SimulatedKernel:
    kernel = kernel_of(family.name)
    assert isinstance(kernel, SimulatedKernel)
    return kernel


def _doubts(family: Family, trial: tuple[Sequence[Claim], int]) -> list[float]:
    """Each claim's distance from a short run of the kernel, over the distance allowed."""
    kernel, (claims, seed) = _kernel(family), trial
    points = sorted({claim.point for claim in claims})
    parameters = family.named(points[0])
    if kernel.shared:
        parameters[kernel.shared] = np.array([family.named(p)[kernel.shared] for p in points])
    counts = np.atleast_2d(
        kernel.tally(np.random.SeedSequence(seed), SWEEP_REPLICATIONS, **parameters)
    )
    histograms, doubts = dict(zip(points, counts, strict=True)), []
    for point, z, x, error in claims:
        edges = kernel.edges(**family.named(point))
        fresh, noise = np.ravel(Histogram(histograms[point], edges).percentiles(np.array([z])))
        doubts.append(abs(x - float(fresh)) / math.hypot(noise, error) / MOST_STANDARD_ERRORS)
    return doubts


def _by_second_method(
    family: Family, point: Point, rng: np.random.Generator, samples: int
) -> Array:
    return _kernel(family).audit(rng, samples, **family.named(point))
