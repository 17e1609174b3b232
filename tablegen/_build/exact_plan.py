"""Building the table of a law that can be computed, and the parts beside it."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from lookup._base import SCORE, Array, Mask, Parameter, Point, normal
from lookup._families import FAMILIES, Family, Part, QuantileTable
from lookup._tables import Axis, Interpolant, mesh
from tablegen._build.grid import Grid
from tablegen._build.plan import (
    BuildPlan,
    Job,
    finished,
    least_slopes,
    midpoints,
    misses,
    points_of,
    rounded,
    without_errors,
    worst_by_cell,
)
from tablegen._families.kernel import ExactKernel, by_scores

#: Up to a tenth of a second's work: long beside the cost of sending a job, short beside a build.
VALUES_A_JOB = 2500
#: The worst miss at the probes, times this, bounds the error anywhere in the cell. Between
#: probes a polynomial's error barely grows, but ripples and kinks can fall between them.
SAFETY = 5.0
#: Bits kept below the sd's leading one, for 1e-12 sd. More would be noise, which does not compress.
KEPT_BITS = 41
#: A part's values are kept to this many bits below its tolerance.
GUARD_BITS = 9


@dataclass(frozen=True)
class ValueJob(Job):
    """The family's quantiles at the scores `z`, or a part's values at those arguments."""

    points: Sequence[Point]
    z: Array
    part: str | None = None

    def compute(self, kernel: ExactKernel) -> Array:
        if self.part:
            return np.array([kernel.parts[self.part].values(self.z, *at) for at in self.points])
        named = map(FAMILIES[self.family].named, self.points)
        return np.array([by_scores(kernel.quantile, self.z, **point) for point in named])

    def sample(self) -> tuple[Self, float]:
        few = self.points[:: math.ceil(len(self.points) / 4)]
        return dataclasses.replace(self, points=few), len(self.points) / len(few)


class _Survey:
    """The jobs for one function's nodes and probes, numbered from `first`."""

    def __init__(
        self, blank: ValueJob, first: int, parameters: Sequence[Parameter], axes: Sequence[Axis]
    ) -> None:
        self.axes = axes
        # Trouble is worst along a cell's borders, so the parameters are probed there too.
        self._probes = [
            np.union1d(_between(axis, integer=parameter.integer), _borders(axis))
            for axis, parameter in zip(axes[:-1], parameters, strict=False)
        ]
        self._probes.append(_between(axes[-1], integer=False))
        self._node_jobs = _jobs_on([axis.nodes for axis in axes], parameters, blank, first)
        self._probe_jobs = _jobs_on(self._probes, parameters, blank, first + len(self._node_jobs))
        self.jobs = self._node_jobs + self._probe_jobs

    def at_nodes(self, result: Callable[[Job], Any]) -> Array:
        values = np.concatenate([result(job) for job in self._node_jobs])
        return values.reshape([len(axis.nodes) for axis in self.axes])

    def measure(self, draft: Interpolant, result: Callable[[Job], Any]) -> Array:
        """By cell, the worst miss at the probes."""
        truth = np.concatenate([result(job) for job in self._probe_jobs])
        missed = misses(draft, self._probes, truth.reshape([len(x) for x in self._probes]))
        return worst_by_cell(missed, list(map(_members, self.axes, self._probes)))


def _jobs_on(
    values: Sequence[Array], parameters: Sequence[Parameter], blank: ValueJob, first: int
) -> list[ValueJob]:
    """Jobs for every combination of `values`, of which the last are the function's arguments."""
    points, z = points_of(parameters, values[:-1]), values[-1]
    size = math.ceil(VALUES_A_JOB / len(z))
    return [
        dataclasses.replace(blank, number=number, points=points[start : start + size], z=z)
        for number, start in enumerate(range(0, len(points), size), first)
    ]


class ExactPlan(BuildPlan):
    kernel: ExactKernel

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        self._parts = [part for part in self.family.parts if part.name in grid.parts]

    @cached_property
    def jobs(self) -> list[ValueJob]:
        return [job for survey in self._surveys.values() for job in survey.jobs]

    @cached_property
    def _surveys(self) -> dict[str | None, _Survey]:
        """By part, with None for the quantiles."""
        grid, surveys, first = self.grid, {}, 0
        quantiles = (None, self.family.parameters, (*grid.axes, grid.z))
        parts = [(part.name, part.parameters, grid.parts[part.name]) for part in self._parts]
        for name, parameters, axes in [quantiles, *parts]:
            blank = ValueJob(self.family.name, self.kernel.version, 0, [], np.empty(0), name)
            surveys[name] = _Survey(blank, first, parameters, axes)
            first += len(surveys[name].jobs)
        return surveys

    def seconds(self) -> float:
        for survey in self._surveys.values():  # each has a kernel to compile, which is not timed
            survey.jobs[0].sample()[0].run()
        return super().seconds()

    def assemble(self, result: Callable[[Job], Any]) -> QuantileTable:
        survey = self._surveys[None]
        sd = self.family.moments(*mesh([axis.nodes for axis in self.grid.axes]))[1]
        draft = self.draft(rounded(survey.at_nodes(result), np.minimum(sd, 1), KEPT_BITS))
        measured = survey.measure(draft, result)
        bound = SAFETY * measured + self._kernel_errors()[..., None]
        parts = {part.name: self._part(part, result) for part in self._parts}
        table = finished(draft, measured, bound, keeps_promises(self.family, draft, bound))
        return dataclasses.replace(table, parts=parts)

    def _part(self, part: Part, result: Callable[[Job], Any]) -> Interpolant:
        survey = self._surveys[part.name]
        values = rounded(survey.at_nodes(result), np.array(part.tolerance), GUARD_BITS)
        draft = Interpolant(**without_errors(survey.axes), rows=values)
        measured = survey.measure(draft, result)
        bound = SAFETY * measured + self.kernel.parts[part.name].error
        return finished(draft, measured, bound, part_is_smooth(self.family, part, draft, bound))

    def _kernel_errors(self) -> Array:
        axes = self.grid.axes
        points = self.points([axis.nodes for axis in axes])
        errors = [self.kernel.error(**self.family.named(point)) for point in points]
        return worst_by_cell(np.reshape(errors, self.grid.shape[:-1]), [a.panels for a in axes])


def keeps_promises(family: Family, table: Interpolant, bound: Array) -> Mask:
    """By cell of standardised quantiles, whether `bound` keeps the family's promises."""
    low, high = table.z.edges[:-1], table.z.edges[1:]
    if family.discrete:  # a step function can look flat at every probe
        return np.zeros(bound.shape, dtype=bool)
    nearest, furthest = np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)
    exempt = normal.cdfs(-nearest) < family.tolerance_down_to
    # An error dz in the score is at most (|z| + 1) dz, relatively, in the thinner tail.
    tails_hold = bound * (furthest + 1) <= family.tail_tolerance * least_slopes(table)
    return np.asarray(tails_hold & (exempt | (bound <= family.tolerance)))


def part_is_smooth(family: Family, part: Part, table: Interpolant, bound: Array) -> Mask:
    is_close = bound <= part.tolerance
    if part.parameters[-1] is SCORE:  # it holds quantiles, so the family's promises bind it too
        return is_close & keeps_promises(family, table, bound)
    return is_close


def _borders(axis: Axis) -> Array:
    return np.asarray(axis.edges[axis.covers(axis.edges)])


def _between(axis: Axis, *, integer: bool) -> Array:
    """Each panel's midpoints, or its nodes where those are every whole number in it."""
    middles = [midpoints(axis, panel, integer=integer) for panel in axis.panels]
    pairs = zip(middles, axis.panels, strict=True)
    return np.concatenate([x if len(x) else axis.nodes[panel] for x, panel in pairs])


def _members(axis: Axis, probes: Array) -> list[slice]:
    starts = probes.searchsorted(axis.edges[:-1])
    stops = probes.searchsorted(axis.edges[1:], "left" if axis.is_listed else "right")
    return list(map(slice, starts, stops))
