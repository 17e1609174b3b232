"""A numba pipeline whose code leaves a trace: which branches it took, and if it may be wrong.

Numba's integers have 64 bits and Python's have no limit, so compiled code overflows without a
word. It also takes `2 ** -k` for 0. Here each such operation is tested as it runs, and sets the bit
`DOUBT` if Python might give something else. Each side of each branch sets another bit, so that a
sample that takes a rare one can be found, and held against Python.

Setting a bit neither jumps nor raises, so loops are still vectorised, and no array is leaked.
The hooks are those of "Customizing the Compiler", in numba's manual.
"""
# mypy: allow-untyped-calls

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir as llvm
from numba.core import cgutils, compiler, ir, lowering, typed_passes, types
from numba.core.compiler_machinery import register_pass
from numba.extending import intrinsic

from tablegen._compiling import vector_math
from tablegen._statistics.spot_checks import DOUBT

#: Whole numbers are doubted from here on. Sums, which are not tested, then have room to spare.
_LARGEST_WHOLE = 2.0**56
_EXP_MINUS_64 = math.exp(-64)
#: The exponential of anything greater than this may overflow.
_GREATEST_EXPONENT = 709.0
#: Branches take the bits above `DOUBT` in turn, so any 63 that are compiled together differ.
_BRANCH_BITS = itertools.cycle([DOUBT << shift for shift in range(1, 64)])
#: Where functions leave their trace. They hold the GIL, so one word serves the whole process.
_TRACE = np.zeros(1, np.uint64)
_WORD = llvm.IntType(64)


def _product_differs(a: float, b: float) -> bool:
    return abs(a * b) >= _LARGEST_WHOLE


def _power_differs(a: float, b: float) -> bool:
    return b < 0 or abs(a) ** int(b) >= _LARGEST_WHOLE


def _left_shift_differs(a: float, b: float) -> bool:
    return b < 0 or abs(a) * 2.0 ** int(b) >= _LARGEST_WHOLE


def _right_shift_differs(_a: float, b: float) -> bool:
    return not 0 <= b < 64


def _rounding_differs(a: float) -> bool:
    return not abs(a) < _LARGEST_WHOLE


def _sum_of_flags_differs(a: float, b: float) -> bool:
    """True + True is 2 in Python and True in NumPy, and numba can't tell whose they are."""
    return a + b == 2


def _exp(x: float) -> float:
    """It underflows gradually to 0, as the library's does and `vector_math.exp` does not."""
    shift, factor = (64.0, _EXP_MINUS_64) if x < -700 else (0.0, 1.0)
    return vector_math.exp(x + shift) * factor


def _exp_differs(x: float) -> bool:
    return not x <= _GREATEST_EXPONENT


#: For each operation that gives a whole number: when Python might give another, or a fraction.
_TESTS: dict[Any, Callable[..., bool]] = {
    **dict.fromkeys([operator.mul, operator.imul], _product_differs),
    **dict.fromkeys([operator.pow, operator.ipow, pow, np.power], _power_differs),
    **dict.fromkeys([operator.lshift, operator.ilshift], _left_shift_differs),
    **dict.fromkeys([operator.rshift, operator.irshift], _right_shift_differs),
    **dict.fromkeys([int, round, math.floor, math.ceil, math.trunc], _rounding_differs),
}


class _TracingLower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        # A local variable stays in a register. It joins `_TRACE` as the function returns.
        self._trace = cgutils.alloca_once_value(self.builder, _WORD(0))
        self._sides = [
            self.blocks[side]
            for block in self.blocks.values()
            if isinstance(block.terminator, ir.Branch)
            for side in block.terminator.get_targets()
        ]

    def pre_block(self, block: Any) -> None:
        super().pre_block(block)
        if any(block is side for side in self._sides):
            _set_bits(self.builder, self._trace, _WORD(next(_BRANCH_BITS)))

    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Return):
            self._hand_over_trace()
        super().lower_inst(inst)

    def lower_yield(self, retty: Any, inst: Any) -> Any:
        self._hand_over_trace()
        return super().lower_yield(retty, inst)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        operands = [expr.lhs, expr.rhs]
        are_flags = all(isinstance(self.typeof(x.name), types.Boolean) for x in operands)
        if are_flags and op in (operator.add, operator.iadd):
            self._doubt_if(_sum_of_flags_differs, operands)
        elif op in _TESTS and self._makes_whole_number(expr, operands):
            self._doubt_if(_TESTS[op], operands)
        return super().lower_binop(resty, expr, op)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        kind, operands = self.typeof(expr.func.name), expr.args
        called = kind.typing_key if isinstance(kind, types.Function) else None
        if called in _TESTS and self._makes_whole_number(expr, operands):
            if len(operands) == _TESTS[called].__code__.co_argcount:  # `round` may have digits
                self._doubt_if(_TESTS[called], operands)
        elif called in (math.exp, np.exp) and self._is_of_one_double(resty, operands):
            # Most of a test of exponentiality's time goes here. Ours needs no call to the library.
            self._doubt_if(_exp_differs, operands)
            return self._on_floats(_exp, types.float64, operands)
        return super().lower_call(resty, expr)

    def _hand_over_trace(self) -> None:
        _set_bits(self.builder, _shared_trace(self.builder), self.builder.load(self._trace))

    def _makes_whole_number(self, expr: Any, operands: Sequence[Any]) -> bool:
        """Whether `expr` makes one from single numbers, and not from arrays."""
        numbers = types.Integer | types.Float | types.Boolean
        return isinstance(self.fndesc.calltypes[expr].return_type, types.Integer) and all(
            isinstance(self.typeof(each.name), numbers) for each in operands
        )

    def _is_of_one_double(self, resty: Any, operands: Sequence[Any]) -> bool:
        return [resty, *(self.typeof(each.name) for each in operands)] == [types.float64] * 2

    def _doubt_if(self, test: Callable[..., bool], operands: Sequence[Any]) -> None:
        differs = self._on_floats(test, types.boolean, operands)
        _set_bits(self.builder, self._trace, self.builder.select(differs, _WORD(DOUBT), _WORD(0)))

    def _on_floats(self, function: Callable[..., Any], result: Any, operands: Sequence[Any]) -> Any:
        floats = [self._cast_var(each, types.float64) for each in operands]
        signature = result(*[types.float64] * len(floats))
        return self.context.compile_internal(self.builder, function, signature, floats)


@register_pass(mutates_CFG=True, analysis_only=False)
class _TracingLowering(typed_passes.NativeLowering):
    _name = "lifecrit_tracing_lowering"
    lowering_class = _TracingLower


class TracingCompiler(compiler.CompilerBase):
    """For `njit(pipeline_class=...)`."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        place = [each for each, _ in pipeline.passes].index(typed_passes.NativeLowering)
        pipeline.passes[place] = (_TracingLowering, "native lowering, with a trace")
        pipeline.finalize()
        return [pipeline]


@intrinsic
def take_trace(_context: Any) -> Any:
    """In jitted code, the bits that have been set since the last call of this."""

    def generate(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        shared = _shared_trace(builder)
        trace = builder.load(shared)
        builder.store(_WORD(0), shared)
        return trace

    return types.uint64(), generate


def _shared_trace(builder: Any) -> Any:
    return builder.inttoptr(_WORD(_TRACE.ctypes.data), _WORD.as_pointer())


def _set_bits(builder: Any, word: Any, bits: Any) -> None:
    builder.store(builder.or_(builder.load(word), bits), word)
