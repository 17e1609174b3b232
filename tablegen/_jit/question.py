"""One call of one family in machine code: its checks, then its shortcuts in lookup's order.

Each check and each shortcut is compiled and cached alone, and is called by its address. So tables
share what they have in common, and a user's function does not compile any of it again.
"""

# Numba's extension API has few annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

import math
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import NumbaError, NumbaPerformanceWarning

from lookup._base import ALPHA, Parameter, Point
from lookup._families import QuantileTable, Shortcut
from tablegen._jit.functions import Function, intrinsic, specialised
from tablegen._jit.mirror import Mirror, MirrorType

#: A compiled step: the address of its machine code, and that of the object that it reads.
Step = tuple[int, int]
#: Whether there is an answer; the answer; and the upper one of two critical values.
Answer = tuple[bool, float, float]


def _admitted(parameter: Any, value: float) -> float | None:
    if parameter.admits(value):
        return value
    return None


def _critical_value(shortcut: Any, alpha: float, upper: bool, point: Point) -> float | None:
    found = shortcut.quantile(alpha, upper, point, critical=True)
    if found is None:
        return None
    value, _, _ = found
    return float(value)


def _p_value(shortcut: Any, statistic: float, upper: bool, point: Point) -> float | None:
    return shortcut.tail(statistic, upper, point, inclusive=True)  # type: ignore[no-any-return]


class CompiledTable:
    """The steps of one table. They are valid for as long as this object lives."""

    def __init__(self, table: QuantileTable) -> None:
        self._name = table.family.name
        self._mirrors: dict[int, Mirror] = {}
        self.point_type = types.UniTuple(types.float64, len(table.family.parameters))
        self.checks = [self._check(each) for each in (ALPHA, *table.family.parameters)]
        self.critical_steps = self._steps(table.shortcuts, "quantile", _critical_value)
        self.p_value_steps = self._steps(table.shortcuts, "tail", _p_value)

    def _check(self, parameter: Parameter) -> Step:
        return self._step(_admitted, parameter, types.float64)

    def _steps(self, shortcuts: Sequence[Shortcut], method: str, call: Function) -> list[Step]:
        """As far as they can be compiled. A later one must not answer in an earlier one's place."""
        steps = []
        for shortcut in shortcuts:
            if getattr(type(shortcut), method) is getattr(Shortcut, method):
                continue  # it passes everything on
            if shortcut.compiled_fields is None:
                break
            try:
                step = self._step(call, shortcut, types.float64, types.boolean, self.point_type)
            except NumbaError as error:
                message = f"{self._name} is left to lookup, since numba cannot compile it: {error}"
                warnings.warn(NumbaPerformanceWarning(message), stacklevel=2)
                break
            steps.append(step)
        return steps

    def _step(self, call: Function, subject: object, *arguments: types.Type) -> Step:
        if id(subject) not in self._mirrors:
            self._mirrors[id(subject)] = Mirror(subject)
        mirror = self._mirrors[id(subject)]
        return _machine_code(call, mirror.type, *arguments), mirror.address


@cache
def _dispatcher(call: Function, subject: MirrorType, *arguments: types.Type) -> Any:
    return specialised(call, subject, *arguments, no_cpython_wrapper=True)


def _machine_code(call: Function, subject: MirrorType, *arguments: types.Type) -> int:
    (result,) = _dispatcher(call, subject, *arguments).overloads.values()
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


@intrinsic
def _take(typing_context: Any, step: Any, arguments: Any) -> Any:
    """Call a step: whether it gave a number, and that number. If it raised, it gave none."""
    answer = types.Tuple([types.boolean, types.float64])

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        code, subject = cgutils.unpack_tuple(builder, values[0])
        kinds = [types.voidptr, *arguments]
        given = [builder.inttoptr(subject, cgutils.voidptr_t)]
        given += cgutils.unpack_tuple(builder, values[1])
        function_type = context.call_conv.get_function_type(types.float64, kinds)
        function = builder.inttoptr(code, ir.PointerType(function_type))
        status, value = context.call_conv.call_function(
            builder, function, types.float64, kinds, given
        )
        is_number = builder.and_(status.is_ok, builder.not_(status.is_none))
        return context.make_tuple(builder, answer, [is_number, value])

    return answer(step, arguments), generate


class Question:
    """A critical value or a p-value, for the `tails` that reject. Its methods are only compiled."""

    compiled_fields = ("key", "is_critical", "is_two_sided", "upper", "checks", "steps", "count")

    def __init__(
        self, key: int, table: CompiledTable, tails: tuple[bool, ...], *, is_critical: bool
    ) -> None:
        #: By which compiled code finds its way back to Python.
        self.key = key
        self.is_critical, self.is_two_sided, self.upper = is_critical, len(tails) == 2, tails[0]
        self.checks = table.checks
        steps = table.critical_steps if is_critical else table.p_value_steps
        self.steps, self.count = steps or [(0, 0)], len(steps)  # an empty list has no type

    def answer(self, x: float, point: Point) -> Answer:
        """For the level or the statistic `x`."""
        is_valid = _take(self.checks[0], (x,))[0] if self.is_critical else True
        for i in range(len(point)):
            is_valid &= _take(self.checks[i + 1], (point[i],))[0]
        if not is_valid:
            return False, math.nan, math.nan
        if math.isnan(x):
            return True, x, x
        if not self.is_two_sided:
            is_found, value = self._in_tail(x, self.upper, point)
            return is_found, value, value
        each = x / 2 if self.is_critical else x
        has_lower, lower = self._in_tail(each, upper=False, point=point)
        has_upper, upper = self._in_tail(each, upper=True, point=point)
        if not self.is_critical:
            lower = upper = min(1.0, 2 * min(lower, upper))
        return has_lower and has_upper, lower, upper

    def _in_tail(self, x: float, upper: bool, point: Point) -> tuple[bool, float]:
        for i in range(self.count):
            is_found, value = _take(self.steps[i], (x, upper, point))
            if is_found:
                return True, value
        return False, math.nan
