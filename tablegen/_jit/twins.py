"""Other bodies for the few things that lookup does in a way that only Python can run.

They make containers, bisect a list, and give one type to what has several in Python.
"""

# Numba's extension API has few annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

import bisect
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address

from lookup._base import Array, Choice, Parameter, Point, normal
from lookup._families import StoredMoments, containers
from lookup._tables import SCALES, Axis, Interpolant
from tablegen._jit.functions import intrinsic, tuple_setitem, twin_of
from tablegen._jit.mirror import stand_in

# Compiled code finds SciPy's function by this name, and not by its address, so it can be cached.
binding.add_symbol(
    "lifecrit_ndtri", get_cython_function_address("scipy.special.cython_special", "ndtri")
)
_ndtri: Any = types.ExternalFunction("lifecrit_ndtri", types.float64(types.float64, types.intc))


@twin_of(normal.inverse_cdf)
def _inverse_cdf(q: float, mean: float, sd: float) -> Any:
    return mean + sd * _ndtri(q, 0)


@twin_of(bisect.bisect_right)
def _bisect_right(items: Array, x: float, low: int = 0, high: int = -1) -> int:
    """Every step halves the range whatever it finds, so there is no branch to mispredict."""
    count = (len(items) if high < 0 else high) - low + 1
    while count > 1:
        half = count >> 1
        low += half if items[np.uintp(low + half - 1)] <= x else 0
        count -= half
    return low


@twin_of(bisect.bisect_left)
def _bisect_left(items: Array, x: float) -> int:
    position = bisect.bisect_right(items, x)
    while position > 0 and items[position - 1] == x:
        position -= 1
    return position


@twin_of(containers.zeros)
def _zeros(length: int) -> Array:
    return np.zeros(length)


@twin_of(containers.sorted_terms)
def _sorted_terms(term: Callable[..., float], count: int, factor: float, point: Point) -> Array:
    """By insertion, which suits a few terms and takes no time to compile."""
    terms = np.empty(count)
    for i in range(count):
        value, place = factor * term(i, *point), i
        while place > 0 and terms[place - 1] > value:
            terms[place] = terms[place - 1]
            place -= 1
        terms[place] = value
    return terms


@twin_of(containers.distances)
def _distances(knots: Array, y: float) -> tuple[Array, Array]:
    split, found = bisect.bisect_right(knots, y), np.empty(len(knots))
    for i in range(len(knots)):
        found[i] = y - knots[split - 1 - i] if i < split else knots[i] - y
    return found[:split], found[split:]


@twin_of(containers.running_sums)
def _running_sums(terms: Array) -> Array:
    sums, total = np.empty(len(terms)), 0.0
    for i in range(len(terms)):
        total += terms[i]
        sums[i] = total
    return sums


@twin_of(containers.running_products)
def _running_products(factors: Array) -> Array:
    product = 1.0
    for i in range(len(factors)):
        product *= factors[i]
        factors[i] = product
    return factors


@twin_of(containers.as_sequence)
def _as_sequence(array: Array) -> Array:
    return array


@intrinsic
def _zero_for_each(typing_context: Any, items: Any) -> Any:
    zeros = types.UniTuple(types.intp, len(items))
    return zeros(items), lambda context, *_: context.get_constant_null(zeros)


@twin_of(Interpolant.locate)
def _locate(table: Any, point: Point) -> Any:
    panels, ts = _zero_for_each(point), point
    for i in range(len(point)):
        axis = table.axes[i]
        if not axis.low <= point[i] <= axis.high:
            return None
        panel, t = axis.locate(point[i])
        panels, ts = tuple_setitem(panels, i, panel), tuple_setitem(ts, i, t)
    return panels, ts


@twin_of(StoredMoments.__call__)
def _stored_moments(moments: StoredMoments, *point: float) -> tuple[float, float]:
    return moments.at(point)


_log, _inverse_root = SCALES["log"].scalar, SCALES["inverse-sqrt"].scalar


@stand_in.register(Axis)
class _AnyAxis:
    """An axis whose scale is a value, so that the axes of one table have one type."""

    compiled_fields = ("low", "high", "cuts", "frames", "is_log", "is_inverse_root")
    locate = Axis.locate

    def __init__(self, axis: Axis) -> None:
        self.low, self.high, self.cuts, self.frames = axis.low, axis.high, axis.cuts, axis.frames
        self.is_log, self.is_inverse_root = axis.scale == "log", axis.scale == "inverse-sqrt"

    def scaled(self, x: float) -> float:
        if self.is_log:
            return _log(x)
        return _inverse_root(x) if self.is_inverse_root else float(x)


@stand_in.register(Parameter)
class _Range:
    """All kinds of parameter with a range, as one type."""

    compiled_fields = ("low", "high", "integer", "exclusive")
    admits = Parameter.admits

    def __init__(self, parameter: Parameter) -> None:
        self.low, self.high = float(parameter.low), float(parameter.high)
        self.integer, self.exclusive = parameter.integer, parameter.exclusive


@stand_in.register(Choice)
class _Listed:
    """A near miss of a listed value goes back to lookup, which knows what it means."""

    compiled_fields = ("values",)

    def __init__(self, parameter: Choice) -> None:
        self.values = np.array(parameter.values, dtype=float)

    def admits(self, value: float) -> bool:
        position = bisect.bisect_right(self.values, value)
        return position > 0 and bool(self.values[position - 1] == value)
