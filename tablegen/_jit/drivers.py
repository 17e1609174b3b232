"""The three ways to ask a `Question`: from Python, for an array, and from compiled code."""

# Numba's extension API has few annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

import math
import sys
import warnings
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from numba import objmode, types

from lookup._base import Array, Mask, Point
from tablegen._jit.functions import specialised, tuple_setitem
from tablegen._jit.question import Answer, Question

#: Each living call, by the `key` of its question.
CALLS: WeakValueDictionary[int, Any] = WeakValueDictionary()


def _answer(question: Question, x: float, point: Point) -> Answer:
    return question.answer(x, point)


def _answer_rows(
    question: Question, rows: Array, point: Point, values: Array, is_found: Mask
) -> None:
    """A row holds x and then the parameters. Only the length of `point` matters."""
    for row in range(len(rows)):
        for i in range(len(point)):
            point = tuple_setitem(point, i, rows[row, i + 1])
        is_found[row], values[0, row], values[1, row] = question.answer(rows[row, 0], point)


def _answer_or_ask(question: Question, x: float, point: Point) -> tuple[float, float]:
    is_found, value, upper = question.answer(x, point)
    if is_found:
        return value, upper
    key = question.key
    with objmode(asked="float64", asked_upper="float64", refusal="unicode_type"):
        asked, asked_upper, refusal = _ask_lookup(key, x, point)
    # It is raised here, and not in Python, so that the user's compiled code can catch it.
    if len(refusal) > 0:
        raise ValueError(refusal)
    return asked, asked_upper


def _ask_lookup(key: int, x: float, point: Point) -> tuple[float, float, str]:
    """The value, the upper one if there are two, and the words of any refusal."""
    try:
        found = CALLS[key].ask_lookup(x, point)
    except ValueError as refusal:
        if sys._getframe().f_back is not None:
            return math.nan, math.nan, str(refusal)
        # With no Python caller, this is a thread of a parallel loop. Numba would drop an exception
        # from it without a word, and leave the rest of the thread's work undone.
        message = f"a look-up in a parallel loop was refused, and gave NaN: {refusal}"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        return math.nan, math.nan, ""
    value, upper = found if isinstance(found, tuple) else (found, found)
    return float(value), float(upper), ""


@cache
def for_python(question: types.Type, point: types.Type) -> Any:
    """`_answer`, which takes the question's address, and any numbers that can be made floats."""
    return _entry_point(specialised(_answer, question, types.float64, point))


@cache
def for_rows(question: types.Type, point: types.Type) -> Any:
    """`_answer_rows`, in the same way. Its arrays must be contiguous, for nothing checks them."""
    table, flags = types.float64[:, ::1], types.boolean[::1]
    return _entry_point(specialised(_answer_rows, question, table, point, table, flags, nogil=True))


@cache
def for_compiled_code(question: types.Type, point: types.Type) -> Any:
    return specialised(_answer_or_ask, question, types.float64, point)


def _entry_point(dispatcher: Any) -> Any:
    (result,) = dispatcher.overloads.values()
    return result.entry_point
