"""Auditing the table of a law that must be simulated."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from lookup._base import Array, Mask, Point, normal
from lookup._families import Family
from tablegen._build.audit import Claim, Finding, QuantileAudit, most_suspect
from tablegen._build.plan import least_slopes
from tablegen._build.simulated_plan import NOISE
from tablegen._build.workers import Pool
from tablegen._errors import Refusal
from tablegen._families.kernel import SimulatedKernel, kernel_of
from tablegen._simulation.quantiles import Histogram

#: A simulated point costs as much as this many exact ones, and is checked at as many levels.
LEVELS_A_SIMULATION = 6
#: Samples at a point: by the second method, and by the kernel in its sweep of every cell.
REPLICATIONS, SWEEP_REPLICATIONS = 200_000, 50_000
#: At scores further out, too few of those samples would fall beyond a quantile to judge it.
REACH = 3.1
#: A sound simulated table is this many standard errors off at one level in two million.
MOST_STANDARD_ERRORS = 5.0
#: A standard error worked out from neighbouring nodes may miss the true one by this factor.
LEEWAY = 3.0

#: Claims to hold against one simulation, and its seed.
Trial = tuple[Sequence[Claim], np.random.SeedSequence]


class SimulatedAudit(QuantileAudit):
    kernel: SimulatedKernel
    unit, promised = "standard errors", MOST_STANDARD_ERRORS

    @property
    def _standard_error(self) -> Array:
        assert self.table.standard_error is not None
        return self.table.standard_error

    def slack(self) -> Any:
        return self._standard_error

    def flaws(self) -> Iterator[str]:
        table, error = self.table, self._standard_error
        yield from super().flaws()
        yield from self.at_nodes(np.isinf(table.quantile), "infinite")
        yield from self.at_nodes(~(np.isfinite(error) & (error > 0)), "without a standard error")
        yield from self.in_cells(self._too_precise(), "more precise than their samples allow")
        noise = LEEWAY * NOISE * self.by_cell(error / self.sd)
        is_understated = np.hypot(table.error_bound, noise) < table.interpolation_error
        yield from self.in_cells(is_understated, "bounded below their measured error")
        falls = least_slopes(table) < 0
        yield from self.in_cells(table.smooth & falls, "rough, yet marked smooth")

    def findings(self, count: int, rng: np.random.Generator, pool: Pool) -> list[Finding]:
        if not self._panels():
            raise Refusal(
                f"{self.name} cannot be audited: it holds no level with |z| under {REACH}, and "
                "further out the audit has too few samples"
            )
        batches = [self._sample(rng) for _ in range(math.ceil(count / LEVELS_A_SIMULATION))]
        batches += [[claim] for claim in self._suspects(rng, pool)]
        found = pool.map(partial(_judge, self.family), _trials(list(filter(None, batches)), rng))
        return [finding for batch in found for finding in batch]

    def _too_precise(self) -> Mask:
        """By cell, whether even its greatest standard error is less than sampling would give."""
        z = self.table.z.nodes
        q, density = normal.cdfs(z), np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        in_scores = np.sqrt(q * (1 - q) / self.table.about.get("replications", math.inf)) / density
        # A standard error is that times the quantile's slope. The cell's flattest chord stands
        # for the slope, since the steep stretches may all lie between nodes.
        with np.errstate(invalid="ignore"):  # infinities have their own complaint
            chords = np.diff(self.table.quantile) / np.diff(z)
        slopes = np.concatenate([chords, chords[..., -1:]], axis=-1)
        least = -self.by_cell(-slopes * in_scores)
        return np.asarray(LEEWAY * self.by_cell(self._standard_error) < least)

    def _panels(self) -> list[int]:
        """The panels of z that lie at least partly within reach."""
        edges = self.table.z.edges
        return np.flatnonzero((edges[:-1] < REACH) & (edges[1:] > -REACH)).tolist()

    def _sample(self, rng: np.random.Generator) -> list[Claim]:
        """Claims at one random point: between the nodes, or if none is smooth there, at one."""
        cell = tuple(int(rng.integers(size)) for size in self.table.smooth.shape[:-1])
        if usable := [k for k in self._panels() if self.table.smooth[cell][k]]:
            point, panels = self.random_point(cell, rng), rng.choice(usable, LEVELS_A_SIMULATION)
            return [self.interpolated(point, self._score(k, rng)) for k in panels]
        node = self.random_node(cell, rng)
        within = np.flatnonzero(np.abs(self.table.z.nodes) <= REACH)
        indices = [(*node, k) for k in rng.permutation(within)[:LEVELS_A_SIMULATION]]
        x, error = self.table.quantile, self._standard_error
        return [Claim(*self.node(i), float(x[i]), float(error[i])) for i in indices]

    def _score(self, panel: int, rng: np.random.Generator) -> float:
        return float(rng.uniform(*np.clip(self.table.z.edges[panel : panel + 2], -REACH, REACH)))

    def _suspects(self, rng: np.random.Generator, pool: Pool) -> list[Claim]:
        """The second method is too slow to visit every cell, so the kernel says where to look."""
        is_shared = [name == self.kernel.shared for name in self.family.names]
        panels = self._panels()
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
        doubts = pool.map(partial(_doubts, self.family), _trials(list(runs.values()), rng))
        claims = [claim for run in runs.values() for claim in run]
        return most_suspect(claims, [doubt for run in doubts for doubt in run])


def _trials(batches: Sequence[Sequence[Claim]], rng: np.random.Generator) -> list[Trial]:
    return [(claims, np.random.SeedSequence(int(rng.integers(2**63)))) for claims in batches]


def _kernel(family: Family) -> SimulatedKernel:
    kernel = kernel_of(family.name)
    assert isinstance(kernel, SimulatedKernel)
    return kernel


def _doubts(family: Family, trial: Trial) -> list[float]:
    """Each claim's distance from a short run of the kernel, over the distance allowed."""
    kernel, (claims, seed) = _kernel(family), trial
    points = sorted({claim.point for claim in claims})
    parameters = family.named(points[0])
    if kernel.shared:
        parameters[kernel.shared] = np.array([family.named(p)[kernel.shared] for p in points])
    counts = np.atleast_2d(kernel.tally(seed, SWEEP_REPLICATIONS, **parameters))
    histograms, doubts = dict(zip(points, counts, strict=True)), []
    for point, z, x, error in claims:
        edges = kernel.edges(**family.named(point))
        fresh, noise = np.ravel(Histogram(histograms[point], edges).percentiles(np.array([z])))
        doubts.append(abs(x - fresh) / math.hypot(noise, error) / MOST_STANDARD_ERRORS)
    return doubts


def _judge(family: Family, trial: Trial) -> list[Finding]:
    claims, seed = trial
    rng, point = np.random.default_rng(seed), family.named(claims[0].point)
    sample = _kernel(family).audit(rng, REPLICATIONS, **point)
    findings = []
    for claim in claims:
        q = normal.cdf(claim.z)
        span = MOST_STANDARD_ERRORS * math.sqrt(q * (1 - q) / len(sample))
        low, middle, high = np.quantile(sample, [q - span, q, q + span])
        noise = (high - middle if claim.x > middle else middle - low) / MOST_STANDARD_ERRORS
        error = float(abs(claim.x - middle) / math.hypot(noise, claim.error))
        findings.append(Finding(claim.describe(family), error, error <= MOST_STANDARD_ERRORS))
    return findings
