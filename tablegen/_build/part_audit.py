"""Auditing a part of a table: its own values, and the look-ups that are made from them."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lookup._base import SCORE, Point, normal
from lookup._calls import Tabulated
from lookup._families import Family, Part, QuantileTable
from tablegen._build.audit import MOST_SUSPECTS, Audit, Claim, Finding, random_point
from tablegen._build.exact_audit import ROUNDING, exact_kernel, judge
from tablegen._build.exact_plan import part_is_smooth
from tablegen._build.plan import worst_by_cell
from tablegen._build.workers import Pool

#: Look-ups are tried at scores up to this, which is a level of 0.001.
FURTHEST = 3.1


class PartAudit(Audit):
    def __init__(self, table: QuantileTable, part: Part) -> None:
        self._table, self._part, self._stored = table, part, table.parts[part.name]
        self.name, self.promised, self.unit = (
            f"{table.family.name}/{part.name}",
            table.family.tolerance,
            "sd",
        )
        self.second_method = exact_kernel(table.family).second_method

    def flaws(self) -> Iterator[str]:
        stored, bound = self._stored, self._stored.error_bound
        panels = [axis.panels for axis in (*stored.axes, stored.z)]
        may_be_smooth = part_is_smooth(
            self._table.family, self._part, stored, bound * (1 - ROUNDING)
        )
        for wrong, what in [
            (worst_by_cell(~np.isfinite(stored.rows[()]), panels), "not finite"),
            (~(bound >= stored.interpolation_error), "bounded below their measured error"),
            (~(bound > 0), "without a bound"),
            (~may_be_smooth, "bounded above the promised error"),
        ]:
            if count := np.logical_and(wrong, stored.smooth).sum():
                yield f"{count:,} of {wrong.size:,} cells are marked smooth, yet are {what}"

    def findings(self, count: int, rng: np.random.Generator, pool: Pool) -> list[Finding]:
        """The kernel sweeps every cell. The second method judges a sample, and the look-ups."""
        family, name = self._table.family, self._part.name
        kernel = exact_kernel(family).parts[name]
        cells = np.argwhere(self._stored.smooth.any(axis=-1)).tolist()
        rows = [self._row(cell, rng) for cell in cells]
        if not rows:
            return [Finding("no cell is smooth, so it claims nothing", 0.0, kept=True)]
        swept = [each for row in pool.map(partial(_by_kernel, family, name), rows) for each in row]
        findings = [each for each in swept if not each.kept][:MOST_SUSPECTS]
        sample = [
            row[rng.integers(len(row))] for row in (rows[i] for i in rng.choice(len(rows), count))
        ]
        if kernel.audit:
            findings += pool.map(partial(_by_second_method, family, name), sample)
        looked_up = [self._look_up(kernel.design(*claim.point), claim.z, rng) for claim in sample]
        return findings + pool.map(partial(judge, family), looked_up)

    def _row(self, cell: Sequence[int], rng: np.random.Generator) -> list[Claim]:
        """A claim from each smooth panel of the argument, at one point of the cell."""
        stored = self._stored
        point = random_point(stored.axes, self._part.parameters, cell, rng)
        panels = np.flatnonzero(stored.smooth[tuple(cell)])
        arguments = stored.z.position(panels, rng.uniform(-1, 1, len(panels))).tolist()
        return [Claim(point, z, *(stored.at(z, point) or (math.nan, 0.0))) for z in arguments]

    def _look_up(self, point: Point, z: float, rng: np.random.Generator) -> Claim:
        if self._part.parameters[-1] is not SCORE:
            z = rng.uniform(-FURTHEST, FURTHEST)
        family, q = self._table.family, normal.cdf(-abs(z))
        for shortcut in self._table.shortcuts:
            if found := shortcut.quantile(q, z > 0, point, critical=False):
                return Claim(point, z, *found[:2])
        x = Tabulated(family, lambda: self._table).quantile(q, z > 0, point, critical=False)
        return Claim(point, z, x, family.tolerance * float(family.moments(*point)[1]))


def _by_kernel(family: Family, part: str, row: Sequence[Claim]) -> list[Finding]:
    kernel = exact_kernel(family).parts[part]
    truth = kernel.values(np.array([claim.z for claim in row]), *row[0].point)
    return [_finding(claim, true) for claim, true in zip(row, truth.tolist(), strict=True)]


def _by_second_method(family: Family, part: str, claim: Claim) -> Finding:
    audit = exact_kernel(family).parts[part].audit
    assert audit is not None
    return _finding(claim, audit(claim.z, *claim.point))


def _finding(claim: Claim, true: float) -> Finding:
    where = ", ".join(f"{x:.10g}" for x in (*claim.point, claim.z))
    said = f"at ({where}): {claim.x:.14g} claims an error of {claim.error:.2g}"
    return Finding(said, abs(claim.x - true), abs(claim.x - true) <= claim.error)
