"""What is asked for when a statistic is tabled: its sizes, its censoring and its parameters.

Unlike a declared family's grid it has no nodes in n. The plan chooses those.
"""

import inspect
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from lookup._base import TAILS, Mask, normal
from lookup._families import Family, QuantileTable, RecordedCensoring
from lookup._tables import Axis
from tablegen._build.grid import Grid, Mistake, whole
from tablegen._families.kernel import FunctionKernel, kernel_of
from tablegen._simulation.quantiles import level_error
from tablegen._simulation.schemes import Progressive, RandomCensoring, Scheme, TypeI, TypeII
from tablegen._statistics import Statistic, arguments, fingerprint_of
from tablegen._statistics.records import record_of
from tablegen._statistics.shares import share_axis

#: The fewest and the most samples at a node.
REPLICATIONS = 1000, 10**8
#: A table reaches the level beyond which this many samples fall.
IN_TAIL = 40
#: It reaches no thinner tail than this, however many samples there are.
THINNEST = 1e-5
#: By the name that files give each.
SCHEMES: Mapping[str, Callable[..., Scheme]] = {
    scheme.kind: scheme for scheme in (TypeI, TypeII, RandomCensoring, Progressive)
}


@dataclass(frozen=True, eq=False, kw_only=True)
class StatisticGrid(Grid):
    seed: int
    replications: int
    statistic: Statistic
    #: Every n that the table answers for.
    sizes: tuple[int, ...]
    #: The nodes of each other parameter: the censoring's first, and then the function's.
    own: Mapping[str, tuple[float, ...]]
    #: The same, as the table's axes.
    other_axes: tuple[Axis, ...]
    #: By n and those nodes: whether the table has that point.
    wanted: Mask

    @property
    def kernel(self) -> Statistic:
        return self.statistic

    @property
    def nodes(self) -> int:
        """A guess, for a law that is smooth in n."""
        return min(len(self.sizes), 40) * len(self.series) * len(self.z.nodes)

    @property
    def series(self) -> list[dict[str, float]]:
        """Each combination of the parameters other than n, in the order of the table."""
        return [dict(zip(self.own, each, strict=True)) for each in product(*self.own.values())]

    @property
    def calls(self) -> list[dict[str, Any]]:
        return _calls({"n": self.sizes, **self.own}, self.wanted)

    @property
    def is_range(self) -> bool:
        """Whether it has every n from its least to its greatest."""
        return self.sizes[-1] - self.sizes[0] < len(self.sizes)

    @property
    def interpolates_share(self) -> bool:
        return not all(axis.is_listed for axis in self.other_axes)

    @property
    def censoring(self) -> RecordedCensoring | None:
        return _recorded(self.statistic.censoring)


def listed(name: str, values: Sequence[float]) -> Axis:
    """An axis along which nothing is interpolated."""
    nodes = np.array(values, dtype=float)
    return Axis(name, "linear", np.append(nodes, nodes[-1] + 1), nodes)


def scheme_of(table: QuantileTable) -> Scheme | None:
    """The scheme that a table was made under, or None for complete samples."""
    description = table.family.description
    if description is None or (recorded := description.censoring) is None:
        return None
    if recorded.removals:
        return Progressive(recorded.removals)
    axis = table.axes[1]
    if recorded.axis == "r":
        return TypeII(axis.nodes.astype(int).tolist())
    shares = axis.nodes.tolist() if axis.is_listed else (axis.low, axis.high)
    return SCHEMES[recorded.scheme](shares, least_failures=recorded.least_failures)


def shipped_statistic(name: str) -> Statistic:
    kernel = kernel_of(name)
    assert isinstance(kernel, FunctionKernel)
    return Statistic(
        name=name, function=kernel.function, audit=kernel.audit, version=kernel.version
    )


def shipped_grid(family: Family, *, n: Any, replications: Any, seed: Any) -> StatisticGrid:
    name, units = family.name, family.parameters[0]
    sizes = arguments.checked_sizes(f"{name}.n", n)
    if not units.admits(sizes[0]) or sizes[-1] - sizes[0] >= len(sizes):
        raise Mistake(f"{name}.n", f"must be a range, from {units.low} up")
    if len(sizes) < 2:
        raise Mistake(f"{name}.n", "this table needs more than one size")
    replications, seed = _checked_effort(name, replications, seed)
    spec = {"parameters": {"n": _span(sizes)}, "replications": replications, "seed": seed}
    return StatisticGrid(
        family=family,
        axes=(),
        z=_scores(replications),
        text=json.dumps(spec, sort_keys=True),
        parts={},
        seed=seed,
        replications=replications,
        statistic=shipped_statistic(name),
        sizes=sizes,
        own={},
        other_axes=(),
        wanted=np.ones(len(sizes), bool),
    )


def users_grid(
    function: Any,
    *,
    replications: Any,
    seed: Any,
    own: Mapping[str, Any],
    n: Any = None,
    censoring: Any = None,
    name: Any = None,
    rejects: Any = "greater",
    null: Any = None,
    where: Any = None,
    title: Any = None,
) -> StatisticGrid:
    name = arguments.checked_name(function, name)
    scheme = arguments.checked_scheme(name, censoring)
    sizes = _sizes(name, n, scheme)
    replications, seed = _checked_effort(name, replications, seed)
    given = {key: arguments.checked_values(name, key, x) for key, x in sorted(own.items())}
    arguments.check_call(name, function, given, scheme)
    null_words, null_record = arguments.checked_null(name, null)
    family = _family(name, function, list(given), scheme, null_words, rejects, title)

    values, axes = given, [listed(key, each) for key, each in given.items()]
    if scheme and scheme.axis:
        axes.insert(0, _axis_of(scheme, replications))
        kind = int if scheme.axis == "r" else float
        values = {scheme.axis: tuple(map(kind, axes[0].nodes)), **given}
    nodes = {"n": sizes, **values}
    wanted = arguments.wanted_points(name, nodes, where, scheme)
    spec = {
        "parameters": {key: _span(each) for key, each in nodes.items()},
        "replications": replications,
        "seed": seed,
        "null": null_record,
        "censoring": fingerprint_of(repr(scheme)) if scheme else None,
        "words": fingerprint_of([family.title, family.statistic, rejects]),
        "where": fingerprint_of(wanted),
        **record_of(function, _calls(nodes, wanted), censored=scheme is not None),
    }
    return StatisticGrid(
        family=family,
        axes=(),
        z=_scores(replications),
        text=json.dumps(spec, sort_keys=True),
        parts={},
        seed=seed,
        replications=replications,
        statistic=Statistic(name=name, function=function, null=null, censoring=scheme),
        sizes=sizes,
        own=values,
        other_axes=tuple(axes),
        wanted=wanted,
    )


def _family(
    name: str,
    function: Any,
    own: Sequence[str],
    scheme: Scheme | None,
    null: str,
    rejects: Any,
    title: Any,
) -> Family:
    """The words of the table. Its parameters and its moments await the simulation."""
    if not isinstance(rejects, str) or rejects not in TAILS:
        problem = f"must be 'less' or 'greater', or 'two-sided', not {rejects!r}"
        raise Mistake(f"{name}.rejects", problem)
    title = "" if title is None else title
    if not isinstance(title, str) or arguments.one_line(title) != title.strip():
        problem = f"must be one line of at most {arguments.LONGEST_TEXT} characters"
        raise Mistake(f"{name}.title", problem)
    if recorded := _recorded(scheme):
        null = f"{null}, and {recorded.words}"
        call = f"{name}({', '.join(['times', 'failed', *own])}), with the units in order of time"
    else:
        call = f"{name}({', '.join(['x', *own])}), where x is the sorted sample"
    summary = arguments.one_line(inspect.cleandoc(function.__doc__ or "").partition("\n\n")[0])
    tail: Any = rejects
    return Family(
        name=name,
        title=title.strip() or f"The test by {name}",
        statistic=f"{call}. {summary}" if summary and inspect.isfunction(function) else call,
        citation="",
        null=null,
        alternatives={},
        rejects=tail,
        parameters=(),
        moments=lambda *point: (0.0, 1.0),
        standardisation="centre = null_centre and sd = null_scale, which are stored",
        simulated=True,
    )


def _recorded(scheme: Scheme | None) -> RecordedCensoring | None:
    if scheme is None:
        return None
    return RecordedCensoring(scheme.kind, scheme.least_failures, scheme.removals)


def _sizes(name: str, n: Any, scheme: Scheme | None) -> tuple[int, ...]:
    if not isinstance(scheme, Progressive):
        return arguments.checked_sizes(f"{name}.n", n)
    sizes = arguments.checked_sizes(f"{name}.n", scheme.n if n is None else n)
    if obstacles := [scheme.obstacle(each, None) for each in sizes if each != scheme.n]:
        raise Mistake(f"{name}.n", f"{obstacles[0]}. With these removals, leave n out")
    return sizes


def _checked_effort(name: str, replications: Any, seed: Any) -> tuple[int, int]:
    return (
        whole(f"{name}.replications", arguments.as_python(replications), *REPLICATIONS),
        whole(f"{name}.seed", arguments.as_python(seed), 0, 2**63 - 1),
    )


def _axis_of(scheme: Scheme, replications: int) -> Axis:
    assert scheme.axis is not None
    if not scheme.is_range:
        return listed(scheme.axis, scheme.values)
    low, high = scheme.values
    if isinstance(scheme, TypeII):
        return listed("r", range(int(low), int(high) + 1))
    return share_axis(low, high, replications, is_type_one=isinstance(scheme, TypeI))


def _calls(nodes: Mapping[str, Sequence[float]], wanted: Mask) -> list[dict[str, Any]]:
    """Each wanted point once, without the share, which the function is never told."""
    if "censoring" in nodes:
        wanted = np.asarray(wanted.any(axis=1))
    names = [key for key in nodes if key != "censoring"]
    return [
        {key: nodes[key][i] for key, i in zip(names, index, strict=True)}
        for index in np.argwhere(wanted).tolist()
    ]


def _span(values: tuple[float, ...]) -> Any:
    """Short, since HDF5 keeps an attribute in the group's header."""
    if len(values) > 50:
        return {"from": values[0], "to": values[-1], "values": fingerprint_of(values)}
    return values


def _scores(replications: int) -> Axis:
    """Nodes so close that straight lines join them within the noise, yet with samples between."""
    end = math.ceil(-100 * normal.score(max(IN_TAIL / replications, THINNEST))) / 100
    nodes, finest = [0.0], 0.04 * (1e6 / replications) ** 0.25
    while (z := nodes[-1]) < end:
        q, density = normal.cdf(z), math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        step = max(finest, 3 * float(level_error(q, replications)) / density)
        nodes.append(round(z + step, 3) if z + 1.5 * step < end else end)
    both = np.unique([*nodes, *np.negative(nodes[1:])])
    return Axis("z", "linear", both, both)
