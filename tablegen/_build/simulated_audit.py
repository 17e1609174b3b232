"""Auditing the table of any law that must be simulated.

Nothing is assumed of the law. A value is held against the ranks of a fresh simulation: it is k
standard errors off if its own error and that of the ranks must both be stretched so far to meet.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from lookup._base import Array, Point, normal
from tablegen._build.audit import Claim, Finding, QuantileAudit
from tablegen._build.workers import Pool
from tablegen._simulation.quantiles import level_error

#: A simulated point costs as much as this many exact ones, and is checked at as many levels.
LEVELS_A_SIMULATION = 6
#: Samples at a point, by the second method.
REPLICATIONS = 200_000
#: A sound simulated table is this many standard errors off at one level in two million.
MOST_STANDARD_ERRORS = 5.0
#: A standard error worked out from neighbouring nodes may miss the true one by this factor.
LEEWAY = 3.0
#: A value this near to a claim, relative to its size or the law's spread, differs by rounding.
_ROUNDING = 1e-10

#: (point, generator, number of samples) -> the statistic of each. It is sent to the workers.
Simulation = Callable[[Point, np.random.Generator, int], Array]


class Frequency(Claim):
    """The chance of `x` or less has the score `z`, give or take `error` in that chance."""


class SimulatedAudit(QuantileAudit):
    """A subclass has the second method, and says which claims to hold against it."""

    unit, promised = "standard errors", MOST_STANDARD_ERRORS

    @property
    @abstractmethod
    def simulation(self) -> Simulation:
        """The second method."""

    @abstractmethod
    def samples_at(self, point: Point) -> int:
        """How many the second method draws there."""

    @abstractmethod
    def reaches(self) -> tuple[float, float]:
        """The farthest score that is judged in every cell, and that at the random points."""

    @abstractmethod
    def random_claims(self, rng: np.random.Generator) -> list[Claim]:
        """Some claims at one random point."""

    @abstractmethod
    def suspects(self, rng: np.random.Generator, pool: Pool) -> list[Claim]:
        """The claims that a short simulation in every cell puts in doubt."""

    @property
    def standard_error(self) -> Array:
        assert self.table.standard_error is not None
        return self.table.standard_error

    def slack(self) -> Any:
        return self.standard_error

    def flaws(self) -> Iterator[str]:
        error = self.standard_error
        yield from super().flaws()
        yield from self.at_nodes(np.isinf(self.table.quantile), "infinite")
        yield from self.at_nodes(~(np.isfinite(error) & (error > 0)), "without a standard error")

    def findings(self, count: int, rng: np.random.Generator, pool: Pool) -> list[Finding]:
        batches = [[claim] for claim in self.suspects(rng, pool)]
        batches += [self.random_claims(rng) for _ in range(math.ceil(count / LEVELS_A_SIMULATION))]
        return [
            Finding(claim.describe(self.family), off, kept=off <= self.promised)
            for claim, off in self.judged(batches, self.samples_at, rng, pool)
        ]

    def unjudged(self) -> str:
        z, (everywhere, at_random) = self.table.z, self.reaches()
        if -everywhere <= z.low and z.high <= everywhere:
            return ""
        level = f"{normal.cdf(-everywhere):.2g}"
        words = f"not judged: levels below {level} or above 1 - {level}"
        if at_random > everywhere:
            words += f", but at the random points, which reach {normal.cdf(-at_random):.2g}"
        return f"{words}. Too few of the audit's samples fall so far out"

    def judged(
        self,
        batches: Sequence[Sequence[Claim]],
        samples_at: Callable[[Point], int],
        rng: np.random.Generator,
        pool: Pool,
    ) -> list[tuple[Claim, float]]:
        """Each claim, with how many standard errors it is off. Those of a batch share a point."""
        trials = [
            (claims, samples_at(claims[0].point), int(rng.integers(2**63)))
            for claims in batches
            if claims
        ]
        found = pool.map(partial(_judge, self.simulation), trials)
        return [pair for pairs in found for pair in pairs]


def _judge(
    simulation: Simulation, trial: tuple[Sequence[Claim], int, int]
) -> list[tuple[Claim, float]]:
    claims, samples, seed = trial
    values = np.sort(simulation(claims[0].point, np.random.default_rng(seed), samples))
    return [(claim, _standard_errors(claim, values)) for claim in claims]


def _standard_errors(claim: Claim, values: Array) -> float:
    q, total = normal.cdf(claim.z), len(values)
    spread = values[-1 - total // 100] - values[total // 100]
    noise, slack = level_error(q, total), _ROUNDING * max(abs(claim.x), min(spread, 1.0))
    if isinstance(claim, Frequency):
        seen = values.searchsorted(claim.x + slack, "right") / total
        return float(abs(seen - q) / math.hypot(noise, claim.error))
    k = np.geomspace(0.01, 1000, 500)[:, None]
    # The two errors share k between them in quadrature, in whichever way brings them closest.
    angle = np.linspace(0, math.pi / 2, 17)
    dx, dq = k * np.cos(angle) * claim.error + slack, k * np.sin(angle) * noise
    least = values.searchsorted(claim.x - dx) / total
    most = values.searchsorted(claim.x + dx, "right") / total
    meets = ((least <= q + dq) & (most >= q - dq)).any(axis=1)
    return float(k[meets.argmax(), 0]) if meets.any() else math.inf
