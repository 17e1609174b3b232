"""Auditing the table of a law that can be computed."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from lookup._base import Mask, Point, normal
from lookup._calls import Tabulated
from lookup._families import Family, QuantileTable
from tablegen._build.audit import Claim, Finding, QuantileAudit, most_suspect
from tablegen._build.exact_plan import keeps_promises
from tablegen._build.workers import Pool
from tablegen._families.kernel import ExactKernel, kernel_of

#: What the kernels promise of a node's value, in sd.
NODE_TOLERANCE = 1e-10
#: Where the density nearly vanishes, a probability this close does in place of a quantile.
FLAT_TOLERANCE = 1e-9
#: In sd. A value this far from the kernel's is wrong, and might take a second method hours.
ABSURD = 10.0
#: Relative room for another machine's rounding, where the builder compared a bound with a limit.
ROUNDING = 1e-6


class ExactAudit(QuantileAudit):
    kernel: ExactKernel
    unit = "sd"

    def __init__(self, table: QuantileTable) -> None:
        super().__init__(table)
        self.promised = table.family.tolerance

    def slack(self) -> Any:
        return self.family.tolerance * self.sd

    def flaws(self) -> Iterator[str]:
        table = self.table
        yield from super().flaws()
        yield from self.at_nodes(self._stray_infinities(), "infinite outside any atom")
        yield from self.in_cells(
            table.error_bound < table.interpolation_error, "bounded below their measured error"
        )
        may_be_smooth = keeps_promises(self.family, table, table.error_bound * (1 - ROUNDING))
        yield from self.in_cells(
            table.smooth & ~may_be_smooth, "marked smooth, though their error bound is too large"
        )

    def findings(self, count: int, rng: np.random.Generator, pool: Pool) -> list[Finding]:
        claims = [*self._sample(count, rng), *self._suspects(rng, pool)]
        return pool.map(partial(judge, self.family), claims)

    def _stray_infinities(self) -> Mask:
        """A quantile is infinite only at levels that an atom at infinity covers."""
        x, scores = self.table.quantile, self.table.z.nodes
        stray = np.isinf(x)
        for index in map(tuple, np.argwhere(stray.any(axis=-1))):
            point, _ = self.node([*index, 0])
            if self.family.law and (law := self.family.law(*point)):
                for end, upper in ((math.inf, True), (-math.inf, False)):
                    tails = normal.cdfs(-scores if upper else scores)
                    covered = tails <= law.p_value(end, upper) * (1 + FLAT_TOLERANCE)
                    stray[index] &= ~(covered & (x[index] == end))
        return stray

    def _sample(self, count: int, rng: np.random.Generator) -> Iterator[Claim]:
        """Mostly interpolated values; then stored nodes and computed values, from rough cells."""
        table, family = self.table, self.family
        source = Tabulated(family, lambda: table)
        smooth, rough = np.argwhere(table.smooth), np.argwhere(~table.smooth)
        for i in range(count):
            is_rough = len(rough) > 0 and (i % 4 == 3 or len(smooth) == 0)
            cell = rng.choice(rough if is_rough else smooth).tolist()
            point, z = self.random_point(cell, rng), self.random_score(cell[-1], rng)
            if not is_rough:
                yield self.interpolated(point, z)
                continue
            yield self._stored(self.random_node(cell, rng))
            with suppress(ValueError):  # a look-up that refuses claims nothing
                x = source.quantile(normal.cdf(-abs(z)), z > 0, point, critical=False)
                yield Claim(point, z, x, family.tolerance * float(family.moments(*point)[1]))

    def _suspects(self, rng: np.random.Generator, pool: Pool) -> list[Claim]:
        """The second method is too slow to visit every cell, so the kernel says where to look."""
        rows = [self._row(cell, rng) for cell in np.ndindex(self.table.smooth.shape[:-1])]
        doubts = pool.map(partial(_doubts, self.family), rows)
        return most_suspect(
            [claim for row in rows for claim in row], np.concatenate(doubts).tolist()
        )

    def _row(self, cell: tuple[int, ...], rng: np.random.Generator) -> list[Claim]:
        """A claim from each panel of z. They share their points, whose laws are dear to set up."""
        point, node = self.random_point(cell, rng), self.random_node(cell, rng)
        smooth = self.table.smooth[cell]
        scores = [self.random_score(k, rng) for k in np.flatnonzero(smooth).tolist()]
        row = [self.interpolated(point, z) for z in scores]
        for k in np.flatnonzero(~smooth).tolist():
            row.append(self._stored((*node, self.random_node((*cell, k), rng)[-1])))
        return row

    def _stored(self, index: tuple[int, ...]) -> Claim:
        point, z = self.node(index)
        error = max(NODE_TOLERANCE, self.kernel.error(**self.family.named(point)))
        sd = self.family.moments(*point)[1]
        return Claim(point, z, float(self.table.quantile[index]), float(error * sd))


def exact_kernel(family: Family) -> ExactKernel:
    kernel = kernel_of(family.name)
    assert isinstance(kernel, ExactKernel)
    return kernel


def _doubts(family: Family, claims: Sequence[Claim]) -> list[float]:
    """Each claim's distance from the kernel's value, over the error that it claims."""
    doubts = []
    for (point, upper), group in groupby(claims, lambda claim: (claim.point, claim.z > 0)):
        alike = list(group)
        misses = _misses(family, point, upper, alike)
        doubts += [miss / max(c.error, 1e-300) for miss, c in zip(misses, alike, strict=True)]
    return doubts


def _misses(family: Family, point: Point, upper: bool, claims: Sequence[Claim]) -> list[float]:
    """Distances from the kernel's values, for claims on one tail at one point."""
    q = normal.cdfs(-np.abs([claim.z for claim in claims]))
    pairs = zip(exact_kernel(family).quantile(q, upper, **family.named(point)), claims, strict=True)
    return [0.0 if x == claim.x else abs(float(x) - claim.x) for x, claim in pairs]


def judge(family: Family, claim: Claim) -> Finding:
    sd = float(family.moments(*claim.point)[1])
    (error,) = _misses(family, claim.point, claim.z > 0, [claim])
    kept = False
    if error <= ABSURD * sd + claim.error:
        error, kept = _by_second_method(family, claim)
    # Further out the promise is on the probability, which each cell's own bound keeps.
    is_promised = normal.cdf(-abs(claim.z)) >= family.tolerance_down_to
    return Finding(claim.describe(family), error / sd, kept, is_promised)


def _by_second_method(family: Family, claim: Claim) -> tuple[float, bool]:
    """Step from the claimed quantile by its claimed error: the level must lie within the step."""
    point, z, x, step = claim
    q, upper = normal.cdf(-abs(z)), z > 0

    def tail(at: float, upper: bool) -> tuple[float, float]:
        tails, errors = exact_kernel(family).audit(np.array([at]), upper, **family.named(point))
        return float(tails[0]), float(errors[0])

    if math.isinf(x):  # the level must lie within what is beyond every finite number
        atom, doubt = tail(math.copysign(sys.float_info.max, x), x > 0)
        kept = normal.cdf(-z if x > 0 else z) <= (atom + doubt) * (1 + FLAT_TOLERANCE)
        return 0.0 if kept else math.inf, kept

    step = max(step, 4 * math.ulp(x))
    here, doubt = tail(x, upper)
    miss = max(abs(here - q) - doubt, 0.0)
    is_left_of_root = here >= q if upper else here < q
    rise = abs(tail(x + step if is_left_of_root else x - step, upper)[0] - here)
    kept = miss <= rise or miss <= FLAT_TOLERANCE * q
    is_jump = family.discrete or x >= family.support(*point)[1] - step
    if kept and (is_jump or miss >= rise):  # no slope turns these misses into distances
        return 0.0, True
    return step * miss / rise if rise else math.inf, kept
