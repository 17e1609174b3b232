"""What building any table involves: jobs that run anywhere, then one assembly."""

import dataclasses
import io
import random
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, Self, TypeVar

import numpy as np

from lookup._base import Array, Parameter, Point
from lookup._families import QuantileTable
from lookup._tables import SCALES, Axis, Interpolant
from tablegen._build.grid import Grid
from tablegen._errors import FastPathError, Refusal
from tablegen._families.kernel import kernel_of

#: The most jobs in one table, which bounds the memory that their list takes.
MAX_JOBS = 1_000_000
#: A dry run times small samples of up to this many jobs a family.
SAMPLED_JOBS = 24
#: It stops sooner once it has spent this many seconds on the family.
SAMPLING_SECONDS = 3.0

_Stored = TypeVar("_Stored", bound=Interpolant)


@dataclass(frozen=True)
class Job(ABC):
    """A few seconds' work, whose result depends on nothing but its own fields."""

    family: str
    kernel_version: int
    #: Its number in its plan, under which the checkpoint keeps its result.
    number: int

    @abstractmethod
    def compute(self, kernel: Any) -> Any:
        """The result, an array."""

    @abstractmethod
    def sample(self) -> tuple[Self, float]:
        """A small job to time, and how many times more work this one is."""

    def kernel(self) -> Any:
        return kernel_of(self.family)

    def run(self) -> bytes:
        """The result, compressed and with a checksum, to send home and keep."""
        kernel = self.kernel()
        if kernel.version != self.kernel_version:
            raise Refusal(
                f"a worker has version {kernel.version} of the {self.family} kernel, not "
                f"{self.kernel_version}. Install the same lifecrit on every worker."
            )
        packed = io.BytesIO()
        np.savez_compressed(packed, self.compute(kernel))
        return packed.getvalue()


def unpack(result: bytes) -> Any:
    """The array that `Job.run` packed."""
    with np.load(io.BytesIO(result)) as archive:
        return archive["arr_0"]


class BuildPlan(ABC):
    """Values are computed at the nodes, and at *probes* between them to measure the error."""

    #: Raise this whenever the same jobs would give another table, as for a kernel's version.
    VERSION = 1

    def __init__(self, grid: Grid) -> None:
        self.grid, self.family = grid, grid.family
        self.kernel = grid.kernel

    @property
    @abstractmethod
    def jobs(self) -> Sequence[Job]:
        """Listed on first use, so that finding a table up to date costs nothing."""

    def rounds(
        self, result: Callable[[Job], Any], workers: int
    ) -> Iterator[tuple[str, Sequence[Job]]]:
        """Named lists of jobs. Each has been run by the time that the next is asked for."""
        yield self.family.name, self.jobs

    def succeed(self, old: QuantileTable) -> str:
        """Keep what can be kept of an outdated table. Returns its fate, to follow its name."""
        if old.family.description:
            return "is a statistic of your own, and will be replaced by the shipped family"
        if old.about.get("grid_hash") != self.grid.hash:
            return "will be replaced, since its grid is not the same"
        return "will be replaced, since another release made it"

    def seconds(self) -> float:
        """One worker's time for the plan, from a sample of its jobs."""
        jobs = random.Random(0).sample(list(self.jobs), min(SAMPLED_JOBS, len(self.jobs)))
        jobs[0].sample()[0].run()  # compiles the kernel
        times, deadline = [], time.monotonic() + SAMPLING_SECONDS
        for job in jobs:
            sample, factor = job.sample()
            started = time.monotonic()
            sample.run()
            times.append((time.monotonic() - started) * factor)
            if time.monotonic() > deadline:
                break
        return sum(times) / len(times) * len(self.jobs)

    def slow_down(self, error: FastPathError) -> None:
        """Make ready to run again from the start, without the fast code that was found wrong."""
        raise error

    def attributes(self) -> dict[str, Any]:
        """What the table's group records besides its provenance."""
        return {}

    @abstractmethod
    def assemble(self, result: Callable[[Job], Any]) -> QuantileTable:
        """The table, from each job's array."""

    def points(self, values: Sequence[Array]) -> list[Point]:
        """Every combination of the parameters' values, with counts as ints."""
        return points_of(self.family.parameters, values)

    def draft(self, quantile: Array, standard_error: Array | None = None) -> QuantileTable:
        cells = without_errors((*self.grid.axes, self.grid.z))
        return QuantileTable(
            **cells, family=self.family, rows=quantile, standard_error_rows=standard_error
        )


def points_of(parameters: Sequence[Parameter], values: Sequence[Array]) -> list[Point]:
    pairs = zip(parameters, values, strict=False)
    return list(product(*((x.astype(int) if each.integer else x).tolist() for each, x in pairs)))


def without_errors(axes: Sequence[Axis]) -> dict[str, Any]:
    """The fields of a draft that trusts every cell, so that its errors can be measured."""
    none = np.zeros([len(axis.panels) for axis in axes])
    errors = {"interpolation_error": none, "error_bound": none, "smooth": none == 0}
    return {"axes": tuple(axes[:-1]), "z": axes[-1], **errors}


def misses(draft: Interpolant, probes: Sequence[Array], truth: Array) -> Array:
    """How far interpolation is from `truth` on the mesh of `probes`: for quantiles, in sd."""
    missed = np.empty(truth.shape)
    for i, first in enumerate(probes[0]):  # a slab at a time, to bound the memory
        *columns, z = (x.ravel() for x in np.meshgrid([first], *probes[1:], indexing="ij"))
        centre, sd = draft.family.moments(*columns) if isinstance(draft, QuantileTable) else (0, 1)
        miss = np.abs(draft.at_all(z, columns)[0] - (truth[i].ravel() - centre) / sd)
        missed[i] = miss.reshape(truth[i].shape)
    return np.where(np.isnan(missed), np.inf, missed)


def finished(draft: _Stored, measured: Array, bound: Array, smooth: Any) -> _Stored:
    return dataclasses.replace(
        draft, interpolation_error=measured, error_bound=bound, smooth=smooth
    )


def rounded(values: Array, scale: Array, bits: int) -> Array:
    """`values`, to `bits` binary places below the leading bit of `scale`."""
    unit = np.ldexp(1.0, np.frexp(scale)[1] - bits)
    return np.asarray(np.round(values / unit) * unit)


def midpoints(axis: Axis, panel: slice, *, integer: bool) -> Array:
    """Points halfway between a panel's nodes, where interpolation is at its worst."""
    nodes, scale = axis.nodes[panel], SCALES[axis.scale]
    scaled = scale.array(nodes)
    middles: Array = scale.inverse((scaled[1:] + scaled[:-1]) / 2)
    if integer:
        return np.setdiff1d(np.clip(np.round(middles), nodes[:-1] + 1, nodes[1:]), nodes)
    return np.array([float(f"{x:.12g}") for x in middles])  # the same on every machine


def worst_by_cell(values: Array, members: Sequence[Sequence[Any]]) -> Array:
    """The maximum over each cell. `members` gives, by axis and panel, its indices in `values`."""
    for dimension, panels in enumerate(members):
        along = np.moveaxis(values, dimension, 0)
        values = np.stack([along[panel].max(axis=0) for panel in panels], axis=dimension)
    return values


def least_slopes(draft: Interpolant) -> Array:
    """By cell, the least slope of the standardised quantile in z. It must be positive."""
    z = draft.z
    by_score = np.moveaxis(draft.standardised(slice(None)), -1, 0)
    t = np.linspace(-1, 1, 4 * z.order)
    derivatives = z.powers(t)[:-1].T * np.arange(1, z.order)
    slopes = [
        np.tensordot(derivatives, z.fit(i, by_score[nodes])[1:], 1).min(axis=0) * 2 / width
        for i, (nodes, width) in enumerate(zip(z.panels, np.diff(z.edges), strict=True))
    ]
    return -worst_by_cell(-np.stack(slopes, axis=-1), [axis.panels for axis in draft.axes])
