"""A user's function on many samples: compiled if numba can, and with every failure reported."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from types import CellType, CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from lookup._base import Array
from tablegen._compiling.decorator import compiled
from tablegen._errors import StatisticError
from tablegen._statistics.identity import is_users, names_in

#: Past this, the arithmetic of a table could overflow.
LARGEST = 1e150
#: Samples are copied this many at a time. One that was read as soon as written would stall.
TILE = 8
#: Sums may be taken in any order, which lets them fill the vector registers. A wrong index raises.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc"}, "boundscheck": True, "forceinline": True}

#: (rows, *parameters) -> each row's statistic, or None if any of them fails.
Loop = Callable[..., Array | None]


def as_written(
    name: str, function: Callable[..., Any], rows: Array, own: Mapping[str, Any]
) -> Array:
    """The function's own verdict on each row, by Python."""
    out = np.empty(len(rows))
    with np.errstate(all="ignore"):  # whatever comes of it is reported below
        for i, row in enumerate(rows):
            try:
                value = function(row.copy(), **own)
            except Exception as error:
                raise StatisticError.at(name, f"raised {error!r}", row, own) from error
            if not (isinstance(value, float) and abs(value) < LARGEST) and (fault := _fault(value)):
                raise StatisticError.at(name, f"returned {fault}", row, own)
            out[i] = value
    return out


def _fault(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.shape == () and not np.ma.is_masked(value):
        value = value.item()
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}, not one number,"
    if not isinstance(value, Real | np.bool_):
        return f"{value!r:.80}, not one real number,"
    number: Any = value
    if LARGEST <= abs(number) < math.inf:
        return f"{number}, which is too large to table,"
    return "" if abs(number) < LARGEST else str(number).replace("nan", "NaN")


def compile_loop(function: Callable[..., Any], own: Mapping[str, Any]) -> Loop | str:
    """The loop for parameters of these names and types, or else the reason why there is none."""
    fixed: dict[str, Any] = {}
    if isinstance(function, partial) and not function.args:
        fixed = {name: x for name, x in function.keywords.items() if name not in own}
        function = function.func
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        return "it is not a plain function"
    try:
        with warnings.catch_warnings(action="ignore"):
            loop = _loop(_jitted(function, {}), list(own), fixed)
            kinds = [numba.typeof(x) for x in own.values()]  # type: ignore[no-untyped-call]
            loop.compile((numba.float64[:, :], numba.float64[::1], numba.float64[:, ::1], *kinds))
            loop.disable_compile()
    except Exception as error:  # numba's refusals are of many classes
        lines = re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()
        said = [line.strip() for line in lines if line.strip() and not line.startswith("Failed in")]
        return (said or [type(error).__name__])[0][:160].rstrip(".:")
    return partial(_run, loop)


def _run(loop: Any, rows: Array, *own: Any) -> Array | None:
    out, scratch = np.empty(len(rows)), np.empty((min(len(rows), TILE), rows.shape[1]))
    try:
        return out if loop(rows, out, scratch, *own) else None
    except Exception:
        return None


def _loop(statistic: Any, names: list[str], fixed: Mapping[str, Any]) -> Any:
    """Numba cannot pass keywords from a mapping, so the call is written out."""
    values = [f"own{i}" for i in range(len(names))]
    constants = {f"fixed{i}": value for i, value in enumerate(fixed.values())}
    pairs = zip([*names, *fixed], [*values, *constants], strict=True)
    keywords = ", ".join(f"{name}={value}" for name, value in pairs)
    if not all(map(str.isidentifier, [*names, *fixed])):
        raise TypeError("a keyword is not a name")
    source = f"""
def loop(rows, out, scratch, {", ".join(values)}):
    tile = carray(pointer(scratch.ctypes.data), scratch.shape, np.float64)
    for start in range(0, len(rows), {TILE}):
        for k in range(copied(rows, start, tile)):
            out[start + k] = statistic(tile[k], {keywords})
    return (np.abs(out) < {LARGEST}).sum() == len(out)
"""
    scope = {
        "np": np,
        "carray": numba.carray,  # type: ignore[attr-defined]
        "pointer": _pointer,
        "copied": _copied,
        "statistic": statistic,
        **constants,
    }
    exec(source, scope)
    return numba.njit(scope["loop"], fastmath=_OPTIONS["fastmath"], boundscheck=False)


@compiled(forceinline=True)
def _copied(rows: Array, start: int, tile: Array) -> int:
    """Copy the next rows, so that the statistic is free to change them, and say how many."""
    count, first = min(len(rows) - start, TILE), np.uint64(start)
    if count == TILE:  # a constant, so this loop is unrolled
        for j in range(rows.shape[1]):
            for k in range(TILE):
                tile[k, j] = rows[first + np.uint64(k), j]
    else:
        for k in range(count):
            for j in range(rows.shape[1]):
                tile[k, j] = rows[start + k, j]
    return count


@intrinsic
def _pointer(_context: Any, address: Any) -> Any:
    """An array made from a bare pointer counts no references, which costs more than a short sum."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.types.voidptr(address), generate


def _jitted(thing: Any, done: dict[Any, Any]) -> Any:
    """A function compiled afresh, with the user's helpers that it calls. Anything else as it is."""
    function = getattr(thing, "py_func", thing)
    is_helper = isinstance(function, FunctionType) and is_users(function.__module__)
    if done and not is_helper:
        return thing
    if function not in done:
        scope, old = dict(function.__globals__), function.__closure__ or ()
        cells = tuple(CellType() for _ in old)
        code, defaults = _positional(function)
        done[function] = numba.njit(FunctionType(code, scope, None, defaults, cells), **_OPTIONS)
        scope |= {n: _jitted(scope[n], done) for n in names_in(function.__code__) if n in scope}
        for cell, source in zip(cells, old, strict=True):
            cell.cell_contents = _jitted(source.cell_contents, done)
    return done[function]


def _positional(function: FunctionType) -> tuple[CodeType, tuple[Any, ...]]:
    """Its code and defaults, with no parameter keyword-only: numba binds those wrongly."""
    code, given = function.__code__, function.__kwdefaults__ or {}
    count = code.co_argcount + code.co_kwonlyargcount
    added = map(given.get, code.co_varnames[code.co_argcount : count])
    defaults = (*(function.__defaults__ or ()), *added)
    return code.replace(co_argcount=count, co_kwonlyargcount=0), defaults
