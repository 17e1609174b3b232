"""Auditing the table of a statistic that is given as a function.

The fresh samples are drawn and sorted by NumPy, and a user's function runs as it was written: the
verdict owes nothing to the builder's samplers, or to any compiler.
"""

import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np

from lookup._base import Array, Mask, Point, normal
from lookup._families import QuantileTable
from tablegen._build.audit import Claim, most_suspect
from tablegen._build.simulated_audit import (
    LEEWAY,
    LEVELS_A_SIMULATION,
    REPLICATIONS,
    Frequency,
    SimulatedAudit,
    Simulation,
)
from tablegen._build.workers import Pool
from tablegen._errors import Refusal
from tablegen._simulation.quantiles import level_error
from tablegen._statistics import CodeFile, Statistic
from tablegen._statistics.grid import scheme_of
from tablegen._statistics.records import made_by, null_of, types_of

#: Samples at a point, of a function that takes them one at a time.
_PYTHON_REPLICATIONS = 100_000
#: The same, of one so slow that those would take a minute.
_SLOW_REPLICATIONS = 20_000
#: A function is slow if one sample takes longer than this, in seconds.
_SLOW = 1e-4
#: The sweep of every cell shares out the samples of this many points.
_SWEEP_POINTS = 2
#: Yet each cell gets at least those of a point, divided by this.
_SWEEP_DIVISOR = 20
#: Levels at each point of the sweep.
_SWEPT_LEVELS = 12
#: The most values drawn at a point.
_VALUES = 2**25
#: A point lies at most this far into its panel of n, since further on samples cost too much.
_LARGEST = 4000
#: Levels are judged only where the audit has this many samples beyond them.
_IN_TAIL = 50


def statistic_in(code: CodeFile | None, table: QuantileTable, null: str | None) -> Statistic:
    name = table.family.name
    if code is None:
        raise Refusal(
            f"{name} is a statistic of your own, and its file holds no code. Name the file that "
            "defines it with --code FILE.py"
        )
    if not code.defines(name):
        raise Refusal(f"{code.path} defines no function {name!r}")
    law = _null(code, table, null)
    return Statistic(name=name, function=code[name], null=law, censoring=scheme_of(table))


def _null(code: CodeFile, table: QuantileTable, name: str | None) -> Any:
    """The one called `name`, or else the one that the table records."""
    if name is None:
        with suppress(LookupError):
            return null_of(table)
        with suppress(KeyError, TypeError, ValueError, RecursionError):  # a file may hold anything
            name = json.loads(table.about["grid"])["null"]["name"]
    if name is not None and code.defines(name):
        return code[name]
    raise Refusal(
        f"under the null of {table.family.name}, {table.family.null}. Define that in {code.path}, "
        "and give its name with --null"
    )


class StatisticAudit(SimulatedAudit):
    kernel: Statistic

    def __init__(self, table: QuantileTable, statistic: Statistic) -> None:
        super().__init__(table, statistic)
        description = self.family.description
        scale = description.arrays["null_scale"] if description else np.ones(1)
        self._is_held = ~np.isnan(scale)[..., None]

    @property
    def simulation(self) -> Simulation:
        return partial(_simulated, self.kernel, types_of(self.table))

    def samples_at(self, point: Point) -> int:
        return max(min(self._replications, _VALUES // int(point[0])), 4 * _IN_TAIL)

    def reaches(self) -> tuple[float, float]:
        smallest = (self.table.axes[0].low,)  # which gets the most samples
        return _reach(self._swept_at(smallest)), _reach(self.samples_at(smallest))

    def unjudged(self) -> str:
        """Large samples cost more, so the audit draws fewer of them, and judges fewer levels."""
        sizes = self.table.axes[0]
        largest = min(sizes.high, sizes.edges[-2] + _LARGEST)
        reach, words = _reach(self._swept_at((largest,))), super().unjudged()
        if reach >= min(self.reaches()[0], self.table.z.high):
            return words
        fewer = f"by n = {largest:,.0f}, a tail under {normal.cdf(-reach):.2g} may not be judged"
        return f"{words}; and {fewer}" if words else fewer

    def at_nodes(self, wrong: Mask, what: str) -> Iterator[str]:
        return super().at_nodes(wrong & self._is_held, what)

    def by_cell(self, at_nodes: Any) -> Any:
        return super().by_cell(at_nodes & self._is_held)

    def flaws(self) -> Iterator[str]:
        table = self.table
        if self.family.description and not made_by(self.kernel.function, table):
            yield "the function is not the one that the table was made with"
        yield from super().flaws()
        firsts = np.ix_(*([panel.start for panel in axis.panels] for axis in table.axes))
        rise, error = np.diff(table.quantile[firsts]), self.standard_error[firsts]
        yield from self.in_cells(table.smooth & ~(rise > 0), "marked smooth, yet not increasing")
        # A standard error is about that of the level, times the quantile's slope.
        q = normal.cdfs(table.z.nodes)
        noise = level_error(q, table.about.get("replications", math.inf))
        least = rise * np.minimum(np.minimum(noise[1:], noise[:-1]) / np.diff(q), 0.25)
        is_doubted = table.smooth & (LEEWAY * np.maximum(error[..., 1:], error[..., :-1]) < least)
        yield from self.in_cells(is_doubted, "more precise than their samples allow")

    def suspects(self, rng: np.random.Generator, pool: Pool) -> list[Claim]:
        points = [self._point(cell, rng) for cell in self._cells]
        batches = [self._claims(each, self._swept_at(each), _SWEPT_LEVELS, rng) for each in points]
        swept = self.judged(batches, self._swept_at, rng, pool)
        return most_suspect([claim for claim, _ in swept], [k / self.promised for _, k in swept])

    def random_claims(self, rng: np.random.Generator) -> list[Claim]:
        point = self._point(self._cells[rng.integers(len(self._cells))], rng)
        return self._claims(point, self.samples_at(point), LEVELS_A_SIMULATION, rng)

    def _swept_at(self, point: Point) -> int:
        divisor = min(len(self._cells) / _SWEEP_POINTS, _SWEEP_DIVISOR)
        return min(round(self._replications / divisor), self.samples_at(point))

    @cached_property
    def _cells(self) -> list[tuple[int, ...]]:
        """Those of the parameters in which the table answers at some level."""
        table = self.table
        answers = table.smooth.any(axis=-1)
        if description := self.family.description:
            firsts = np.ix_(*([panel.start for panel in axis.panels] for axis in table.axes))
            answers |= description.arrays["atoms"][firsts] > 0
        if not answers.any():
            raise Refusal(f"{self.name} cannot be audited: it answers nowhere")
        return list(map(tuple, np.argwhere(answers).tolist()))

    @cached_property
    def _replications(self) -> int:
        if self.kernel.audit or self.kernel.takes_axis:
            return REPLICATIONS
        rng, samples = np.random.default_rng(0), 50
        point = self._point(self._cells[len(self._cells) // 2], rng)
        self.simulation(point, rng, 1)  # which loads what it needs
        started = time.process_time()
        self.simulation(point, rng, samples)
        is_slow = time.process_time() - started > samples * _SLOW
        return _SLOW_REPLICATIONS if is_slow else _PYTHON_REPLICATIONS

    def _point(self, cell: Sequence[int], rng: np.random.Generator) -> Point:
        """In the cell, and between its nodes if look-ups answer there."""
        sizes, *others = self.table.axes
        low, high = sizes.edges[cell[0] : cell[0] + 2].astype(int).tolist()
        if not self.table.smooth[tuple(cell)].any():  # it takes few values at its first node
            return low, *(float(axis.edges[i]) for axis, i in zip(others, cell[1:], strict=True))
        last = high if cell[0] == len(sizes.panels) - 1 else high - 1
        n = low if sizes.is_listed else int(rng.integers(low, min(last + 1, low + _LARGEST)))
        return n, *(
            float(axis.edges[i] if axis.is_listed else axis.position(i, rng.uniform(-1, 1)))
            for axis, i in zip(others, cell[1:], strict=True)
        )

    def _claims(self, point: Point, size: int, count: int, rng: np.random.Generator) -> list[Claim]:
        """At `count` levels, spread over those that `size` samples can judge."""
        reach = min(_reach(size), self.table.z.high)
        scores = np.linspace(-reach, reach, count + 1)
        scores = rng.uniform(scores[:-1], scores[1:]).tolist()
        if (law := self.table.fallback(point)) is None:
            claims = (self.interpolated(point, z) for z in scores)
            return [claim for claim in claims if not math.isnan(claim.x)]
        atoms = {law.quantile(normal.cdf(z), upper=False) for z in scores}
        total = self.table.about.get("replications", math.inf)
        levels = {x: law.tail(x, upper=False) for x in sorted(atoms)}
        frequencies: list[Claim] = [
            Frequency(point, normal.score(q), x, float(level_error(q, total)))
            for x, q in levels.items()
            if abs(normal.score(q)) <= reach
        ]
        # If no level within reach parts two values, one of them is the median beyond doubt.
        return frequencies or [Claim(point, 0.0, law.quantile(0.5, upper=False), 0.0)]


def _reach(samples: int) -> float:
    return -normal.score(_IN_TAIL / samples)


def _simulated(
    statistic: Statistic,
    types: Mapping[str, type],
    point: Point,
    rng: np.random.Generator,
    samples: int,
) -> Array:
    from tablegen._simulation.sampling import censored_by_numpy, sorted_by_numpy

    own = {name: kind(x) for (name, kind), x in zip(types.items(), point, strict=True)}
    n = own.pop("n")
    batches: Iterator[Any]
    if scheme := statistic.censoring:
        value = own.get(scheme.axis or "")
        batches = censored_by_numpy(scheme, value, statistic.null, rng, samples, n)
    else:
        batches = sorted_by_numpy(statistic.null, rng, samples, n)
    values_of: Callable[[Any], Array] = statistic.audit or partial(statistic.as_written, own=own)
    return np.concatenate([values_of(batch) for batch in batches])
