"""What is asked for when a statistic is tabled: its sizes and parameters, checked.

Unlike a declared family's grid it has no nodes. The plan chooses those.
"""

import inspect
import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from numbers import Integral, Real
from typing import Any

import numpy as np

from lookup._base import Mask, did_you_mean, normal
from lookup._families import TAKEN_BY_CALLS, TAKEN_BY_FILES, UNIT_EXPONENTIAL, Family, is_free
from lookup._tables import Axis
from tablegen._build.grid import Grid, Mistake, whole
from tablegen._families.kernel import FunctionKernel, kernel_of
from tablegen._statistics import Statistic, fingerprint_of, witness

REPLICATIONS = 1000, 10**8
#: The pilot visits every n of a range, at a cost that grows as the square of its end.
LONGEST_RANGE, LARGEST_SIZE = 20_000, 10**6
#: Combinations of n and the other parameters. Each might need a simulation of its own.
MOST_POINTS = 100_000
#: A table reaches the level beyond which this many samples fall, but never a thinner one than this.
IN_TAIL, THINNEST = 40, 1e-5
_LONGEST_TEXT = 300
_RESERVED = "replications seed jobs lifetimes critical_value censoring"  # by a study


@dataclass(frozen=True, eq=False, kw_only=True)
class StatisticGrid(Grid):
    seed: int
    replications: int
    statistic: Statistic
    #: Every n that the table answers for, and every value of each other parameter.
    sizes: tuple[int, ...]
    own: Mapping[str, tuple[float, ...]]
    #: By n and those values: whether the table has that point.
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
        """Each combination of the statistic's own parameters, in the order of the table."""
        return [dict(zip(self.own, each, strict=True)) for each in product(*self.own.values())]


def shipped_statistic(name: str) -> Statistic:
    kernel = kernel_of(name)
    assert isinstance(kernel, FunctionKernel)
    return Statistic(
        name=name, function=kernel.function, audit=kernel.audit, version=kernel.version
    )


def shipped_grid(family: Family, *, n: Any, replications: Any, seed: Any) -> StatisticGrid:
    statistic = shipped_statistic(family.name)
    sizes = _sizes(f"{family.name}.n", n)
    if not family.parameters[0].admits(sizes[0]) or sizes[-1] - sizes[0] >= len(sizes):
        raise Mistake(f"{family.name}.n", f"must be a range, from {family.parameters[0].low} up")
    return _grid(family, statistic, sizes, {}, np.ones(len(sizes), bool), replications, seed, {})


def users_grid(
    function: Any,
    *,
    n: Any,
    replications: Any,
    seed: Any,
    own: Mapping[str, Any],
    name: Any = None,
    rejects: Any = "greater",
    null: Any = None,
    where: Any = None,
    title: Any = None,
) -> StatisticGrid:
    name = _name(function, name)
    sizes = _sizes(f"{name}.n", n)
    values = {key: _values(name, key, given) for key, given in sorted(own.items())}
    _check_call(name, function, values)
    if rejects not in ("less", "greater"):
        raise Mistake(f"{name}.rejects", f"must be 'less' or 'greater', not {rejects!r}")
    if title is not None and not (isinstance(title, str) and _one_line(title) == title.strip()):
        raise Mistake(f"{name}.title", f"must be one line of at most {_LONGEST_TEXT} characters")
    wanted = _wanted(name, sizes, values, where)
    null_words, null_record = _null(name, null)
    summary = _one_line(inspect.cleandoc(function.__doc__ or "").partition("\n\n")[0])
    call = f"{name}({', '.join(['x', *values])}), where x is the sorted sample"
    family = Family(
        name=name,
        title=(title or "").strip() or f"The test by {name}",
        statistic=f"{call}. {summary}" if summary and inspect.isfunction(function) else call,
        citation="",
        null=null_words,
        alternatives={},
        rejects=rejects,
        parameters=(),  # these two await the simulation
        moments=lambda *point: (0.0, 1.0),
        standardisation="centre = null_centre and sd = null_scale, which are stored",
        simulated=True,
    )
    points = _witnessed(sizes, values, wanted)
    record = {
        "function": {"code": fingerprint_of(function), "witness": witness(function, points)},
        "witnessed": points,
        "null": null_record,
        "words": fingerprint_of([family.title, family.statistic, rejects]),
        "where": fingerprint_of(wanted),
    }
    statistic = Statistic(name=name, function=function, null=null)
    return _grid(family, statistic, sizes, values, wanted, replications, seed, record)


def _grid(
    family: Family,
    statistic: Statistic,
    sizes: tuple[int, ...],
    own: Mapping[str, tuple[float, ...]],
    wanted: Mask,
    replications: Any,
    seed: Any,
    record: Mapping[str, Any],
) -> StatisticGrid:
    replications = whole(f"{family.name}.replications", _plain(replications), *REPLICATIONS)
    seed = whole(f"{family.name}.seed", _plain(seed), 0, 2**63 - 1)
    spans = {key: _span(values) for key, values in {"n": sizes, **own}.items()}
    spec = {"parameters": spans, "replications": replications, "seed": seed, **record}
    z, text = _scores(replications), json.dumps(spec, sort_keys=True)
    return StatisticGrid(
        family=family, axes=(), z=z, text=text, parts={}, seed=seed, replications=replications,
        statistic=statistic, sizes=sizes, own=own, wanted=wanted,
    )  # fmt: skip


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
        step = max(finest, 3 * math.sqrt(q * (1 - q) / replications) / density)
        nodes.append(round(z + step, 3) if z + 1.5 * step < end else end)
    both = np.unique([*nodes, *np.negative(nodes[1:])])
    return Axis("z", "linear", both, both)


def _name(function: Any, name: Any) -> str:
    if not callable(function) or isinstance(function, type):
        raise Mistake("function", f"must be a function of one sorted sample, not {function!r:.60}")
    if name is None:
        name = getattr(getattr(function, "func", function), "__name__", "<lambda>")
        name = "statistic" if name == "<lambda>" else name
    if not (isinstance(name, str) and is_free(name, TAKEN_BY_FILES) and name.lower() != "index"):
        raise Mistake(
            "name",
            f"a table cannot be called {name!r}. Give it another name, of up to 60 ASCII letters, "
            f"digits and underscores, and none of these: {', '.join(TAKEN_BY_FILES.split())}",
        )
    return name


def _sizes(key: str, n: Any) -> tuple[int, ...]:
    is_range = isinstance(n, tuple | list) and len(n) == 2
    given = [whole(key, x, 1, LARGEST_SIZE) for x in _numbers(key, n)]
    if is_range and given[0] > given[1]:
        raise Mistake(key, f"a range goes upwards, unlike {n!r}")
    sizes = range(given[0], given[1] + 1) if is_range else sorted(set(given))
    if is_range and given[1] > LONGEST_RANGE:
        raise Mistake(
            key,
            f"a range may reach {LONGEST_RANGE:,}, since every n in it is tried. For more, list "
            "three or more sizes, such as [10, 1000, 100_000]",
        )
    return tuple(sizes)


def _values(name: str, parameter: str, given: Any) -> tuple[float, ...]:
    key = f"{name}.{parameter}"
    if not is_free(parameter, f"{TAKEN_BY_CALLS} {_RESERVED}"):
        raise Mistake(key, "look-ups or table files have a use for that name: rename the parameter")
    numbers = _numbers(key, given)
    are_whole = all(isinstance(x, int) for x in numbers)
    if not (isinstance(given, tuple) and len(given) == 2):
        return tuple(sorted({x if are_whole else float(x) for x in numbers}))
    if not are_whole:
        raise Mistake(
            key,
            "a pair is a range of whole numbers. A law may jump between any two other values, so "
            f"list those that you want, such as [{given[0]}, {given[1]}]",
        )
    if not 0 <= numbers[1] - numbers[0] < MOST_POINTS:
        raise Mistake(key, f"a range goes upwards, by less than {MOST_POINTS:,}, unlike {given!r}")
    return tuple(range(numbers[0], numbers[1] + 1))


def _numbers(key: str, given: Any) -> list[Any]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    found = [
        _plain(x) for x in (given if is_many and getattr(given, "ndim", None) != 0 else [given])
    ]
    if not found or not all(type(x) in (int, float) and abs(x) < 1e15 for x in found):
        raise Mistake(key, f"must be a number, a pair (from, to) or a list, not {given!r:.60}")
    return found


def _plain(value: Any) -> Any:
    """NumPy's numbers as Python's."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) else float(value)


def _check_call(name: str, function: Callable[..., Any], own: Mapping[str, Any]) -> None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # a builtin may not say
        return
    try:
        signature.bind(None, **own)
    except TypeError as error:
        known = [*signature.parameters, "replications", "seed", "rejects", "null", "where", "title"]
        hints = "".join(did_you_mean(key, known) for key in own if key not in known)
        call = ", ".join(["x", *(f"{key}=..." for key in own)])
        raise Mistake(name, f"it cannot be called as {name}({call}): {error}{hints}") from None


def _wanted(name: str, sizes: tuple[int, ...], own: Mapping[str, Any], where: Any) -> Mask:
    axes = {"n": sizes, **own}
    shape = [len(values) for values in axes.values()]
    if math.prod(shape) > MOST_POINTS:
        raise Mistake(
            name, f"its {math.prod(shape):,} points are past the limit of {MOST_POINTS:,}"
        )
    if where is None:
        return np.ones(shape, bool)
    points = (dict(zip(axes, each, strict=True)) for each in product(*axes.values()))
    try:
        wanted = np.reshape([bool(where(**point)) for point in points], shape)
    except Exception as error:
        problem = f"it is called with {', '.join(axes)} by keyword, and raised {error!r}"
        raise Mistake(f"{name}.where", problem) from error
    if not wanted.any():
        raise Mistake(f"{name}.where", "it leaves nothing to table")
    return wanted


def _witnessed(
    sizes: tuple[int, ...], own: Mapping[str, Any], wanted: Mask
) -> list[dict[str, Any]]:
    """A few points across the table."""
    axes, indices = {"n": sizes, **own}, np.argwhere(wanted)
    chosen = indices[np.unique(np.linspace(0, len(indices) - 1, 4).astype(int))].tolist()
    return [{key: axes[key][i] for key, i in zip(axes, each, strict=True)} for each in chosen]


def _null(name: str, null: Any) -> tuple[str, Any]:
    """The null in words, and a record of it by which an audit may find it again."""
    if null is None:
        return UNIT_EXPONENTIAL, None
    if isinstance(null, type) or not (hasattr(null, "rvs") or callable(null)):
        problem = f"must be a frozen SciPy law or a function sampler(rng, size), not {null!r:.60}"
        raise Mistake(f"{name}.null", problem)
    from tablegen._simulation.sampling import drawn

    once, again = (drawn(null, np.random.default_rng(0), (4, 8)) for _ in range(2))
    if not np.array_equal(once, again):
        raise Mistake(
            f"{name}.null", "it must draw from the generator that it is given, and no other"
        )
    record: dict[str, Any] = {"code": fingerprint_of([null, once])}
    if type(null).__module__.startswith("scipy.") and hasattr(null, "rvs"):
        args = [*map(_plain, getattr(null, "args", ()))]
        kwds = {key: _plain(x) for key, x in getattr(null, "kwds", {}).items()}
        law = _one_line(str(getattr(getattr(null, "dist", null), "name", "")))
        if all(type(x) in (int, float) for x in (*args, *kwds.values())):
            record |= {"law": law, "args": args, "kwds": kwds}
            law += f"({', '.join([*map(str, args), *(f'{k}={x}' for k, x in kwds.items())])})"
        return f"the values are independent, from SciPy's {law}", record
    sampler = _one_line(getattr(null, "__name__", type(null).__name__))
    return f"the values are independent, from the sampler {sampler}", record | {"name": sampler}


def _one_line(text: str) -> str:
    """`text` on one line, or nothing if it is too long or cannot be printed."""
    line = " ".join(text.split())
    return line if line.isprintable() and len(line) <= _LONGEST_TEXT else ""
