"""The arguments of `tabulate`, or of a grid file's section, checked one by one."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from itertools import islice, product
from numbers import Integral, Real
from typing import Any

import numpy as np

from lookup._base import Mask, did_you_mean
from lookup._families import TAKEN_BY_CALLS, TAKEN_BY_FILES, UNIT_EXPONENTIAL, is_free
from tablegen._build.grid import Mistake, whole
from tablegen._simulation.schemes import Scheme
from tablegen._statistics.calling import call_problem
from tablegen._statistics.identity import fingerprint_of

#: The end of the longest range. The pilot visits its every n, at a cost that grows as the square.
LONGEST_RANGE = 20_000
#: The greatest n in a list of sizes.
LARGEST_SIZE = 10**6
#: The most combinations of n and the other parameters. Each might need a simulation of its own.
MOST_POINTS = 100_000
#: The most characters in a title, or in other words that go into the file.
LONGEST_TEXT = 300
#: Names that no parameter may have, since a study uses them.
_TAKEN_BY_STUDIES = "replications seed jobs lifetimes critical_value censoring"
_KEYWORDS = "replications seed rejects null where title censoring"


def checked_name(function: Any, name: Any) -> str:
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


def checked_sizes(key: str, n: Any) -> tuple[int, ...]:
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


def checked_values(name: str, parameter: str, given: Any) -> tuple[float, ...]:
    key = f"{name}.{parameter}"
    if not is_free(parameter, f"{TAKEN_BY_CALLS} {_TAKEN_BY_STUDIES}"):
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
    items = given if is_many and getattr(given, "ndim", None) != 0 else [given]
    found = [as_python(x) for x in islice(items, MOST_POINTS + 1)]  # it may be endless
    if len(found) > MOST_POINTS:
        raise Mistake(key, f"{given!r:.60} has more than the limit of {MOST_POINTS:,} values")
    if not found or not all(type(x) in (int, float) and abs(x) < 1e15 for x in found):
        raise Mistake(key, f"must be a number, a pair (from, to) or a list, not {given!r:.60}")
    return found


def as_python(value: Any) -> Any:
    """NumPy's numbers as Python's."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) else float(value)


def check_call(
    name: str, function: Callable[..., Any], own: Mapping[str, Any], scheme: Scheme | None
) -> None:
    if scheme and scheme.axis in own:
        problem = f"{scheme} already gives it. The function may take it all the same"
        raise Mistake(f"{name}.{scheme.axis}", problem)
    try:
        takes = list(inspect.signature(function).parameters)
    except (TypeError, ValueError):  # a builtin may not say
        return
    given = dict(own)
    if scheme and scheme.axis == "r" and "r" in takes:
        given["r"] = scheme.values
    if problem := call_problem(name, function, given, censored=scheme is not None):
        known = [*takes, *_KEYWORDS.split()]
        hints = "".join(did_you_mean(key, known) for key in own if key not in known)
        raise Mistake(name, problem + hints)


def checked_scheme(name: str, censoring: Any) -> Scheme | None:
    if censoring is not None and not isinstance(censoring, Scheme):
        raise Mistake(
            f"{name}.censoring",
            "must be a scheme: tablegen.TypeI(share=...), TypeII(r=...), "
            f"RandomCensoring(share=...) or Progressive(removals=...), not {censoring!r:.60}",
        )
    return censoring


def wanted_points(name: str, axes: Mapping[str, Any], where: Any, scheme: Scheme | None) -> Mask:
    """By n and the other parameters: whether there are such samples, and `where` wants them."""
    shape = [len(values) for values in axes.values()]
    if math.prod(shape) > MOST_POINTS:
        raise Mistake(
            name, f"its {math.prod(shape):,} points are past the limit of {MOST_POINTS:,}"
        )
    points = [dict(zip(axes, each, strict=True)) for each in product(*axes.values())]
    obstacles = [
        scheme.obstacle(point["n"], point.get(scheme.axis or "")) if scheme else ""
        for point in points
    ]
    if all(obstacles):
        raise Mistake(f"{name}.censoring", f"it leaves nothing to table: {obstacles[-1]}")
    try:
        wanted = [
            not obstacle and (where is None or bool(where(**point)))
            for point, obstacle in zip(points, obstacles, strict=True)
        ]
    except Exception as error:
        problem = f"it is called with {', '.join(axes)} by keyword, and raised {error!r}"
        raise Mistake(f"{name}.where", problem) from error
    if not any(wanted):
        raise Mistake(f"{name}.where", "it leaves nothing to table")
    return np.reshape(wanted, shape)


def checked_null(name: str, null: Any) -> tuple[str, Any]:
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
        args = [*map(as_python, getattr(null, "args", ()))]
        kwds = {key: as_python(x) for key, x in getattr(null, "kwds", {}).items()}
        law = one_line(str(getattr(getattr(null, "dist", null), "name", "")))
        if all(type(x) in (int, float) for x in (*args, *kwds.values())):
            record |= {"law": law, "args": args, "kwds": kwds}
            law += f"({', '.join([*map(str, args), *(f'{k}={x}' for k, x in kwds.items())])})"
        return f"the values are independent, from SciPy's {law}", record
    sampler = one_line(getattr(null, "__name__", type(null).__name__))
    return f"the values are independent, from the sampler {sampler}", record | {"name": sampler}


def one_line(text: str) -> str:
    """`text` on one line, or nothing if it is too long or cannot be printed."""
    line = " ".join(text.split())
    return line if line.isprintable() and len(line) <= LONGEST_TEXT else ""
