"""A user's function, compiled by numba into a loop over a batch of samples."""

import linecache
import re
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from types import CellType, CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from lookup._base import Array
from tablegen._compiling.decorator import compiled
from tablegen._statistics.calling import Arrays
from tablegen._statistics.identity import compiled_state, is_users, names_in
from tablegen._statistics.spot_checks import Traces
from tablegen._statistics.tracing import TracingCompiler, take_trace

#: Samples are copied this many at a time. One that was read as soon as written would stall.
TILE = 8
#: Sums may be taken in any order, which lets them fill the vector registers.
_FAST_MATH = {"reassoc"}
#: The loops that a process keeps. Each holds its function's globals, which may be large.
_MOST_KEPT = 64
#: The arrays that a function may be given, in order, with the types of their elements.
_ARRAYS = {"times": np.float64, "failed": np.bool_}

#: Numba's commonest complaints, and the same in plain words.
_COMPLAINTS = {
    r"No implementation of function Function\(<[\w -]+? '?(\w+)'?[ >]": (
        r"it has no `\1` for such arguments"
    ),
    r"Unknown attribute '(\w+)'": r"it has no `\1`",
    r"- Resolution failure": "it does not take such arguments",
    r"Untyped global name '(\w+)'": r"it cannot use `\1`",
}


class Loop:
    """A function compiled for one kind of sample, and for keywords of given names and types."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def __call__(self, arrays: Arrays, keywords: Mapping[str, Any]) -> tuple[Array, Traces] | None:
        """Each row's value and trace, or None if any row raises."""
        count, n = arrays[0].shape
        values, traces = np.empty(count), np.empty(count, np.uint64)
        tiles = [np.empty((min(count, TILE), n), each.dtype) for each in arrays]
        try:
            self._dispatcher(values, traces, *arrays, *tiles, *keywords.values())
        except Exception:
            return None
        return values, traces


#: By what was compiled: the function, which keeps its `id` from reuse, and the outcome.
_kept: dict[Any, tuple[Callable[..., Any], Loop | str]] = {}
_kept_lock = threading.Lock()  # a Dask worker runs jobs in threads


def loop_for(function: Callable[..., Any], arrays: int, keywords: Mapping[str, Any]) -> Loop | str:
    """The loop for one array or two, or else the reason why there is none.

    It is compiled once in a process, and again if anything that numba would freeze has changed.
    """
    key = (compiled_state(function), arrays, *((name, type(x)) for name, x in keywords.items()))
    with _kept_lock:
        entry = _kept.pop(key, None) or (function, _compile(function, arrays, keywords))
        _kept[key] = entry
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    return entry[1]


def _compile(function: Callable[..., Any], arrays: int, keywords: Mapping[str, Any]) -> Loop | str:
    fixed: dict[str, Any] = {}
    if isinstance(function, partial) and not function.args:
        fixed = {name: x for name, x in function.keywords.items() if name not in keywords}
        function = function.func
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        return "numba cannot compile it (it is not a plain function)"
    jitted: dict[FunctionType, Any] = {}
    elements = [numba.from_dtype(np.dtype(each)) for each in list(_ARRAYS.values())[:arrays]]
    try:
        with warnings.catch_warnings(action="ignore"):
            loop = _loop(_jitted(function, jitted), list(_ARRAYS)[:arrays], list(keywords), fixed)
            outputs = (numba.float64[::1], numba.uint64[::1])
            inputs = [numba.types.Array(each, 2, "A", readonly=True) for each in elements]
            tiles = [each[:, ::1] for each in elements]
            loop.compile((*outputs, *inputs, *tiles, *map(numba.typeof, keywords.values())))
            loop.disable_compile()
    except Exception as error:  # numba's refusals are of many classes
        return _refusal(error, [each.__code__ for each in jitted])
    return Loop(loop)


def _loop(statistic: Any, arrays: list[str], names: list[str], fixed: Mapping[str, Any]) -> Any:
    """Numba cannot pass keywords from a mapping, so the call is written out."""
    if not all(map(str.isidentifier, [*names, *fixed])):
        raise TypeError("a keyword is not a name")
    values = [f"own{i}" for i in range(len(names))]
    constants = {f"fixed{i}": _frozen(value) for i, value in enumerate(fixed.values())}
    pairs = zip([*names, *fixed], [*values, *constants], strict=True)
    keywords = [f"{name}={value}" for name, value in pairs]

    def each(template: str, separator: str = ", ") -> str:
        return separator.join(template.format(array) for array in arrays)

    source = f"""
def loop(values, traces, {each("{0}")}, {each("{0}_room")}, {", ".join(values)}):
    {each("{0}_tile = carray(pointer({0}_room.ctypes.data), {0}_room.shape, {0}.dtype)", "; ")}
    take_trace()
    for start in range(0, len(values), {TILE}):
        {each("count = copied({0}, start, {0}_tile)", "; ")}
        for k in range(count):
            values[start + k] = statistic({each("{0}_tile[k]")}, {", ".join(keywords)})
            traces[start + k] = take_trace()
"""
    scope = {
        "carray": numba.carray,  # type: ignore[attr-defined]
        "pointer": _pointer,
        "copied": _copied,
        "take_trace": take_trace,
        "statistic": statistic,
        **constants,
    }
    exec(compile(source, "<lifecrit's loop>", "exec"), scope)
    return numba.njit(scope["loop"], fastmath=_FAST_MATH, boundscheck=False)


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


def _jitted(thing: Any, done: dict[FunctionType, Any]) -> Any:
    """A function compiled afresh, with the user's helpers that it calls. Anything else, frozen."""
    function = getattr(thing, "py_func", thing)
    is_helper = isinstance(function, FunctionType) and is_users(function.__module__)
    if done and not is_helper:
        return _frozen(thing)
    if function not in done:
        scope, old = dict(function.__globals__), function.__closure__ or ()
        cells = tuple(CellType() for _ in old)
        code, defaults = _positional(function)
        done[function] = numba.njit(
            FunctionType(code, scope, None, defaults, cells),
            pipeline_class=TracingCompiler,
            fastmath=_FAST_MATH,
            boundscheck=True,
            forceinline=True,
        )
        scope |= {n: _jitted(scope[n], done) for n in names_in(function.__code__) if n in scope}
        for cell, source in zip(cells, old, strict=True):
            cell.cell_contents = _jitted(source.cell_contents, done)
    return done[function]


def _frozen(thing: Any) -> Any:
    """Numba keeps only the address of a large array, which the user might change later."""
    return thing.copy() if type(thing) is np.ndarray else thing


def _positional(function: FunctionType) -> tuple[CodeType, tuple[Any, ...]]:
    """Its code and defaults, with no parameter keyword-only: numba binds those wrongly."""
    code, given = function.__code__, function.__kwdefaults__ or {}
    count = code.co_argcount + code.co_kwonlyargcount
    added = map(given.get, code.co_varnames[code.co_argcount : count])
    defaults = (*(function.__defaults__ or ()), *added)
    return code.replace(co_argcount=count, co_kwonlyargcount=0), defaults


def _refusal(error: Exception, users_code: Iterable[CodeType]) -> str:
    """One sentence from numba's pages: the user's line, and the first words on what is wrong."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    said = [line for line in lines if not line.startswith("Failed in")] or [type(error).__name__]
    return f"numba cannot compile {_users_line(text, users_code)} ({_plainly(said[0]):.160})"


def _plainly(complaint: str) -> str:
    for pattern, words in _COMPLAINTS.items():
        if found := re.match(pattern, complaint):
            return found.expand(words)
    return complaint.rstrip(".:")


def _users_line(text: str, users_code: Iterable[CodeType]) -> str:
    """The first of the user's lines that numba names, which is the innermost."""
    files = {Path(code.co_filename).name: code.co_filename for code in users_code}
    for place in re.finditer(r'File "(.+?)", line (\d+)|Raised from (.+?) \((\d+)', text):
        name, number = Path(place[1] or place[3]).name, int(place[2] or place[4])
        if name in files:
            source = linecache.getline(files[name], number).strip()
            return f"line {number} of {name}" + (f", `{source:.120}`" if source else "")
    return "it"
