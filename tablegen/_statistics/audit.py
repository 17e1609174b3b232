"""Auditing the table of a statistic that is given as a function.

Nothing is assumed of its law. A value is held against the ranks of a fresh simulation: it is k
standard errors off if its own error and that of the ranks must both be stretched so far to meet.
"""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from lookup._base import Array, Mask, Point, normal
from lookup._families import QuantileTable
from tablegen._build.audit import Claim, Finding, QuantileAudit, most_suspect
from tablegen._build.simulated_audit import LEEWAY, LEVELS_A_SIMULATION, MOST_STANDARD_ERRORS
from tablegen._build.workers import Pool
from tablegen._errors import Refusal
from tablegen._statistics import CodeFile, Statistic, trial, witness

#: Samples at a point, and at each point of the sweep of every cell. Python gets a tenth of them.
_REPLICATIONS, _SWEEP = 200_000, 10_000
#: The most values drawn at a point, and the greatest n that is worth drawing them for.
_VALUES, _LARGEST = 2**25, 4000
#: Levels are judged only where the audit has this many samples beyond them.
_IN_TAIL = 50
#: Levels at each point of the sweep.
_SWEPT_LEVELS = 12

#: Claims at one point, the samples to draw there, and their seed.
_Trial = tuple[Sequence[Claim], int, int]


def made_by(function: Callable[..., Any], table: QuantileTable) -> bool:
    """Whether `function` gives what the table's own did, on the samples of its witness."""
    try:
        record = json.loads(table.about["grid"])
        points = [
            table.family.named(table.family.scalars(point) or ()) | point
            for point in record["witnessed"][:10]
        ]
        return bool(witness(function, points) == record["function"]["witness"])
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        return False


def statistic_in(code: CodeFile | None, table: QuantileTable, null: str | None) -> Statistic:
    name = table.family.name
    if code is None:
        raise Refusal(
            f"{name} is a statistic of your own, and its file holds no code. Name the file that "
            "defines it with --code FILE.py"
        )
    if not code.defines(name):
        raise Refusal(f"{code.path} defines no function {name!r}")
    return Statistic(name=name, function=code[name], null=_null(code, table, null))


def _null(code: CodeFile, table: QuantileTable, name: str | None) -> Any:
    import scipy.stats

    try:
        if name is None and (record := json.loads(table.about["grid"])["null"]) is None:
            return None
        if code.defines(wanted := name or record.get("name")):
            return code[wanted]
        # A name and some numbers, which can pick one of SciPy's laws and nothing else.
        law = None if name else vars(scipy.stats)[record["law"]]
        if isinstance(law, scipy.stats.rv_continuous | scipy.stats.rv_discrete):
            return law(
                *map(float, record["args"]), **{k: float(x) for k, x in record["kwds"].items()}
            )
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        pass
    raise Refusal(
        f"under the null of {table.family.name}, {table.family.null}. Define that in {code.path}, "
        "and give its name with --null"
    )


class StatisticAudit(QuantileAudit):
    kernel: Statistic
    unit, promised = "standard errors", MOST_STANDARD_ERRORS

    def __init__(self, table: QuantileTable, statistic: Statistic) -> None:
        super().__init__(table, statistic)
        assert table.standard_error is not None
        self._error, description = table.standard_error, self.family.description
        self._is_left_out = np.isnan(description.arrays["null_scale"]) if description else False

    def slack(self) -> Any:
        return self._error

    def at_nodes(self, wrong: Mask, what: str) -> Iterator[str]:
        return super().at_nodes(wrong & ~np.asarray(self._is_left_out)[..., None], what)

    def by_cell(self, at_nodes: Any) -> Any:
        return super().by_cell(at_nodes & ~np.asarray(self._is_left_out)[..., None])

    def flaws(self) -> Iterator[str]:
        table, error = self.table, self._error
        if self.family.description and not made_by(self.kernel.function, table):
            yield "the function is not the one that the table was made with"
        yield from super().flaws()
        yield from self.at_nodes(np.isinf(table.quantile), "infinite")
        yield from self.at_nodes(~(np.isfinite(error) & (error > 0)), "without a standard error")
        firsts = [panel.start for panel in table.axes[0].panels]
        rise = np.diff(table.quantile[firsts])
        yield from self.in_cells(table.smooth & ~(rise > 0), "rough, yet marked smooth")
        # A standard error is about that of the level, times the quantile's slope.
        q = normal.cdfs(table.z.nodes)
        noise = np.sqrt(q * (1 - q) / table.about.get("replications", math.inf))
        least = rise * np.minimum(np.minimum(noise[1:], noise[:-1]) / np.diff(q), 0.25)
        stated = np.maximum(error[firsts][..., 1:], error[firsts][..., :-1])
        is_doubted = table.smooth & (LEEWAY * stated < least)
        yield from self.in_cells(is_doubted, "more precise than their samples allow")

    def findings(self, count: int, rng: np.random.Generator, pool: Pool) -> list[Finding]:
        points = [self._point(cell, rng) for cell in np.ndindex(self.table.smooth.shape[:-1])]
        points = [each for each in points if self._holds(each)]
        if not points:
            raise Refusal(f"{self.name} cannot be audited: it answers nowhere")
        place, statistic = partial(_place, types_of(self.table)), self.kernel
        if not statistic.audit:
            statistic = trial.chosen(statistic, [place(each) for each in points])[0]
        fewer = 1 if statistic.is_compiled else 10
        judge = partial(_judge, statistic, place)

        def run(batches: Sequence[Sequence[Claim]], size: int) -> list[tuple[Claim, float]]:
            trials = [
                (b, self._size(b[0].point, size), int(rng.integers(2**63))) for b in batches if b
            ]
            return [pair for pairs in pool.map(judge, trials) for pair in pairs]

        few, size = _SWEEP // fewer, _REPLICATIONS // fewer
        swept = run([self._claims(each, few, _SWEPT_LEVELS, rng) for each in points], few)
        suspects = most_suspect([c for c, _ in swept], [off / self.promised for _, off in swept])
        chosen = rng.integers(len(points), size=math.ceil(count / LEVELS_A_SIMULATION))
        batches = [self._claims(points[i], size, LEVELS_A_SIMULATION, rng) for i in chosen]
        return [
            Finding(claim.describe(self.family), off, off <= self.promised)
            for claim, off in run([*batches, *([claim] for claim in suspects)], size)
        ]

    def _point(self, cell: Sequence[int], rng: np.random.Generator) -> Point:
        sizes, *others = self.table.axes
        low, high = sizes.edges[cell[0] : cell[0] + 2].astype(int).tolist()
        ends = cell[0] == len(sizes.panels) - 1
        n = low if sizes.is_listed else int(rng.integers(low, min(high + ends, low + _LARGEST)))
        return n, *(float(axis.edges[i]) for axis, i in zip(others, cell[1:], strict=True))

    def _holds(self, point: Point) -> bool:
        try:
            self.table.fallback(point)
        except ValueError:
            return False
        return True

    def _size(self, point: Point, wanted: int) -> int:
        return max(min(wanted, _VALUES // int(point[0])), 4 * _IN_TAIL)

    def _claims(self, point: Point, size: int, count: int, rng: np.random.Generator) -> list[Claim]:
        reach = min(-normal.score(_IN_TAIL / self._size(point, size)), self.table.z.high)
        scores = np.linspace(-reach, reach, count + 1)
        scores = rng.uniform(scores[:-1], scores[1:]).tolist()
        if (law := self.table.fallback(point)) is None:
            return [c for z in scores if not math.isnan((c := self.interpolated(point, z)).x)]
        atoms = {law.quantile(normal.cdf(z), False) for z in scores}
        total = self.table.about.get("replications", math.inf)
        levels = {x: law.tail(x, False) for x in sorted(atoms)}
        frequencies: list[Claim] = [
            _Frequency(point, normal.score(q), x, math.sqrt(q * (1 - q) / total))
            for x, q in levels.items()
            if abs(normal.score(q)) <= reach
        ]
        # If no level within reach parts two values, one of them is the median beyond doubt.
        return frequencies or [Claim(point, 0.0, law.quantile(0.5, False), 0.0)]


class _Frequency(Claim):
    """The chance of `x` or less has the score `z`, give or take `error` in that chance."""


def types_of(table: QuantileTable) -> dict[str, type]:
    """How the function took each parameter: as an int, which can be an index, or as a float."""
    try:
        point = json.loads(table.about["grid"])["witnessed"][0]
        return {name: int if type(point[name]) is int else float for name in table.family.names}
    except (KeyError, IndexError, TypeError, ValueError, RecursionError):
        return {each.name: int if each.integer else float for each in table.family.parameters}


def _place(types: dict[str, type], point: Point) -> trial.Place:
    own = {name: kind(x) for (name, kind), x in zip(types.items(), point, strict=True)}
    return own.pop("n"), own


def _judge(
    statistic: Statistic, place: Callable[..., Any], task: _Trial
) -> list[tuple[Claim, float]]:
    from tablegen._simulation.sampling import sorted_by_numpy

    claims, size, seed = task
    n, own = place(claims[0].point)
    batches = sorted_by_numpy(statistic.null, np.random.default_rng(seed), size, n)
    if statistic.audit:
        values = np.concatenate([statistic.audit(rows) for rows in batches])
    else:
        values = statistic.on(batches, own)
    values.sort()
    return [(claim, _standard_errors(claim, values)) for claim in claims]


def _standard_errors(claim: Claim, values: Array) -> float:
    q, slack = normal.cdf(claim.z), 1e-10 * abs(claim.x)
    noise = math.sqrt(q * (1 - q) / len(values))
    if isinstance(claim, _Frequency):
        seen = values.searchsorted(claim.x + slack, "right") / len(values)
        return float(abs(seen - q) / math.hypot(noise, claim.error))
    k = np.geomspace(0.01, 1000, 500)[:, None]
    # The two errors share k between them in quadrature, in whichever way brings them closest.
    angle = np.linspace(0, math.pi / 2, 17)
    dx, dq = k * np.cos(angle) * claim.error + slack, k * np.sin(angle) * noise
    least = values.searchsorted(claim.x - dx) / len(values)
    most = values.searchsorted(claim.x + dx, "right") / len(values)
    meets = ((least <= q + dq) & (most >= q - dq)).any(axis=1)
    return float(k[meets.argmax(), 0]) if meets.any() else math.inf
