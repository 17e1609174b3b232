"""What a table records of its function, and whether a function is still that one.

A table holds no code. It holds three hashes, in the JSON of its attribute `grid`:

    code      of the function's bytecode and all that it uses. It changes with Python's version
    witness   of its values on twelve fixed samples, at each of four points across the table
    marks     of its values on two of those samples, at every point, unless there are too many

The witness finds the table that belongs to a function. The rest judge the point that is asked for.
"""

import json
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

import lookup
from lookup._base import Array
from lookup._calls import table_of
from lookup._families import QuantileTable
from tablegen._errors import FastPathError
from tablegen._statistics import trial
from tablegen._statistics.calling import Batch, Signature
from tablegen._statistics.identity import fingerprint_of
from tablegen._statistics.statistic import Statistic

#: n, the function's own parameters, and a type-II scheme's r.
NamedPoint = Mapping[str, Any]

_WITNESSED_POINTS = 4
#: The fixed samples at a point. Files depend on this number, and on how the samples are made.
_SAMPLES = 12
#: The modulus that scatters their values.
_PRIME = 1_000_003
#: The samples that a mark is made from: one with exponential values, and one with uniform values.
_MARKED_SAMPLES = (6, 0)
_MARK_LENGTH = 8
#: HDF5 keeps an attribute in a header of 64 kB, of which this many marks take a quarter.
_MOST_MARKS = 2000
#: Marks cost two calls of Python a point, so there are none if the sizes add up to more than this.
_MOST_MARKED_UNITS = 10**6
#: What reading a record may raise: it comes from a file, and so may be anything.
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError)

#: The levels at which a fresh simulation is held against a table.
_LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
#: In standard errors. Noise passes this at one level in two million.
_MOST_MISSED = 5
#: The samples of that simulation, if the function is fast.
_FRESH_SAMPLES = 200_000
#: The most units that it draws.
_FRESH_UNITS = 2**25


def record_of(
    function: Callable[..., Any], points: Sequence[NamedPoint], *, censored: bool = False
) -> dict[str, Any]:
    """For a table that has these points."""
    chosen = np.unique(np.linspace(0, len(points) - 1, _WITNESSED_POINTS).astype(int))
    witnessed = [dict(points[i]) for i in chosen.tolist()]
    hashes = {
        "code": fingerprint_of(function),
        "witness": witness(function, witnessed, censored=censored),
    }
    record: dict[str, Any] = {"function": hashes, "witnessed": witnessed}
    if len(points) <= _MOST_MARKS and sum(each["n"] for each in points) <= _MOST_MARKED_UNITS:
        record["marks"] = " ".join(_mark(function, each, censored=censored) for each in points)
    return record


def made_by(function: Callable[..., Any], table: QuantileTable) -> bool:
    """Whether `function` gives what the table's own did, on the samples of its witness."""
    parameters = {each.name: each for each in table.family.parameters}
    try:
        record = _record(table)
        points = record["witnessed"][:_WITNESSED_POINTS]
        if not all(parameters[name].admits(x) for point in points for name, x in point.items()):
            return False
        found = witness(function, points, censored=_is_censored(table))
        return bool(found == record["function"]["witness"])
    except _MALFORMED:
        return False


def types_of(table: QuantileTable) -> dict[str, type]:
    """How the function took each parameter: as an int, which can be an index, or as a float."""
    try:
        point = _record(table)["witnessed"][0]
        return {name: int if type(point.get(name)) is int else float for name in table.family.names}
    except _MALFORMED:
        return {each.name: int if each.integer else float for each in table.family.parameters}


def null_of(table: QuantileTable) -> Any:
    """The table's null: None for unit exponentials, or a frozen SciPy law.

    Raises LookupError if it was the user's own sampler, of which a file has only the name.
    """
    try:
        if (record := _record(table)["null"]) is None:
            return None
        import scipy.stats

        # A name and some numbers, which can pick one of SciPy's laws and nothing else.
        law = vars(scipy.stats)[record["law"]]
        if isinstance(law, scipy.stats.rv_continuous | scipy.stats.rv_discrete):
            keywords = {name: float(x) for name, x in record["kwds"].items()}
            return law(*map(float, record["args"]), **keywords)
    except _MALFORMED:
        pass
    raise LookupError(f"under the null of {table.family.name}, {table.family.null}")


def check_current(
    statistic: Statistic, distribution: lookup.Distribution, n: int, own: Mapping[str, Any]
) -> None:
    """Raise ValueError if, at this point, the table is not that of the function as it is now.

    A mark sees any change that shows on its samples, however small. If there is no mark, or the
    code has changed, the null is also simulated afresh, which sees any change that matters.
    """
    table, point = table_of(distribution), {"n": n, **own}
    record, function = _record(table), statistic.function
    is_same_code = record["function"]["code"] == fingerprint_of(function)
    is_marked = "marks" in record
    if is_marked and _mark(function, point, censored=_is_censored(table)) not in record["marks"]:
        raise _stale(statistic, point, "it gives other values there")
    if is_marked and is_same_code:
        return
    try:
        null = null_of(table)
    except LookupError:
        if not is_marked and not is_same_code:
            warnings.warn(
                f"the code of {statistic.name}, or Python, has changed since its table was made, "
                f"and the table can't check it at n={n}. To be sure, tabulate it again",
                stacklevel=2,
            )
        return
    under_null = Statistic(
        name=statistic.name, function=function, null=null, censoring=statistic.censoring
    )
    if miss := _first_miss(distribution, point, _fresh_values(under_null, n, own)):
        raise _stale(statistic, point, miss)


def witness(
    function: Callable[..., Any], points: Sequence[NamedPoint], *, censored: bool = False
) -> str:
    """A hash of what `function` gives on fixed samples, wherever and by whichever Python it runs.

    The samples owe nothing to the null or to a generator. A function may well fail on them.
    """
    rows = range(_SAMPLES)
    return fingerprint_of([x for p in points for x in _said(function, p, rows, censored=censored)])


def _mark(function: Callable[..., Any], point: NamedPoint, *, censored: bool) -> str:
    """It has the point in it, so marks need no index. The share is no concern of the function's."""
    place = [f"{name}={x:.12g}" for name, x in sorted(point.items()) if name != "censoring"]
    said = _said(function, point, _MARKED_SAMPLES, censored=censored)
    return fingerprint_of([*place, *said])[:_MARK_LENGTH]


def _said(
    function: Callable[..., Any], point: NamedPoint, rows: Sequence[int], *, censored: bool
) -> Iterator[str]:
    """Its values on these of the fixed samples, to fewer digits than machines differ in."""
    own, signature = {name: x for name, x in point.items() if name != "n"}, Signature.of(function)
    times = _fixed_samples(point["n"])
    batch = _censored(times, own.get("r")) if censored else times
    arrays, keywords = signature.arrays(batch, own), signature.keywords(own, censored=censored)
    for i in rows:
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                value = float(function(*[each[i].copy() for each in arrays], **keywords))
        except Exception:
            yield "nothing"
        else:
            yield f"{value:.6g}"


def _fixed_samples(n: int) -> Array:
    """Rows in order: six with uniform values, then six with exponential values."""
    k = np.arange(1, _SAMPLES * n + 1)
    uniform = np.sort((k * k % _PRIME * 12_345 % _PRIME + 0.5).reshape(_SAMPLES, -1) / _PRIME)
    return np.vstack([uniform[::2], -np.log1p(-uniform[1::2])])


def _censored(times: Array, r: float | None) -> Batch:
    """Stopped at the r-th failure. With no r, the uniform rows lose every third unit instead."""
    n = times.shape[1]
    failures = math.ceil(0.75 * n) if r is None else min(max(int(r), 1), n)
    stopped = np.minimum(times, times[:, [failures - 1]])
    failed = np.tile(np.arange(n) < failures, (_SAMPLES, 1))
    if r is None:
        uniform = slice(_SAMPLES // 2)
        stopped[uniform], failed[uniform] = times[uniform], np.arange(n) % 3 != 2
    return stopped, failed


def _fresh_values(statistic: Statistic, n: int, own: Mapping[str, Any]) -> Array:
    def simulated(statistic: Statistic) -> Array:
        count = _FRESH_SAMPLES if statistic.is_fast else _FRESH_SAMPLES // 10
        count = max(min(count, _FRESH_UNITS // n), 200)
        return statistic.simulated(np.random.SeedSequence(0), count, n, own)

    try:
        return simulated(trial.tried(statistic, [(n, own)]))
    except FastPathError as error:
        return simulated(statistic.in_python(error.reason))


def _first_miss(distribution: lookup.Distribution, point: NamedPoint, values: Array) -> str:
    """In words, a level at which the table is not the law of `values`, or nothing."""
    family = table_of(distribution).family
    assert family.description is not None
    is_discrete = family.description.takes_few_values(*(point[name] for name in family.names))
    for level in _LEVELS:
        try:
            if is_discrete:  # just past the atom, however its sum was rounded
                x = float(distribution.ppf(level, **point)) + 1e-7 * (np.ptp(values) or 1.0)
                with warnings.catch_warnings(action="error", category=lookup.BoundWarning):
                    stated, error = float(distribution.cdf(x, **point)), 0.0
            else:
                found = distribution.explain(level, alternative="less", **point)
                x, stated, error = float(found.value), level, float(found.error)
        except (ValueError, lookup.BoundWarning):  # the table does not answer at this level
            continue
        seen, variance = np.mean(values <= x), stated * (1 - stated)
        # The table's own error, as a level: that of its samples, or more if it is interpolated.
        near = np.mean(np.abs(values - x) < error) / 2
        noise = max(near**2, variance / family.description.replications) + variance / len(values)
        if abs(seen - stated) > _MOST_MISSED * (math.sqrt(noise) + 1 / len(values)):
            return f"the chance of {x:.6g} or less is {seen:.3g}, where the table has {stated:.3g}"
    return ""


def _stale(statistic: Statistic, point: NamedPoint, evidence: str) -> ValueError:
    where = ", ".join(f"{name}={x:g}" for name, x in point.items())
    return ValueError(
        f"at {where}, the table was not made with {statistic.name} as it is now ({evidence}): "
        "tabulate it again"
    )


def _record(table: QuantileTable) -> Any:
    return json.loads(table.about["grid"])


def _is_censored(table: QuantileTable) -> bool:
    return bool(table.family.description and table.family.description.censoring)
