"""The logarithm and the exponential in plain arithmetic, for loops that should be vectorised.

A call to the C library keeps a loop out of the vector registers. These functions have no call and
no branch. The compiler may not rearrange them, so they give the same bits on every processor.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from tablegen._compiling.decorator import compiled

_MANTISSA_BITS = 52
_MANTISSA_MASK = 2**_MANTISSA_BITS - 1
_EXPONENT_BIAS = 1023
#: The bit pattern of 1.0.
ONE_BITS = _EXPONENT_BIAS << _MANTISSA_BITS
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
#: Doubles this large are whole numbers, held in their lowest bits. Adding it turns a double into
#: an integer, or back, which most processors have no vector instruction for.
_WHOLE = 1.5 * 2.0**_MANTISSA_BITS
_WHOLE_BITS = int(np.float64(_WHOLE).view(np.int64))

_LOG_2 = math.log(2)
#: What rounding took from _LOG_2.
_LOG_2_RESIDUAL = 2.3190468138462996e-17
#: log m = 2 atanh(s) with s^2 < 0.0295, so the first term left out is under 3e-17 of the sum.
_ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(10))
#: Of (exp(r) - 1 - r) / r^2. For |r| < 0.35 the first term left out is under 2e-17 of exp(r) - 1.
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(2, 14))
#: The exponential of anything less is not a normal double.
_LEAST_EXPONENT = -708.0

# Numba would otherwise hand a caller's `fastmath` down to these functions.
_inlined = compiled(error_model="numpy", forceinline=True, fastmath=False)
# An intrinsic is defined with one more argument than it is called with, which numba's types miss.
_intrinsic: Callable[[Any], Callable[..., Any]] = intrinsic


def _bit_cast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@_intrinsic
def float_bits(_context: Any, _value: Any) -> Any:
    """In jitted code, a double's bit pattern as an int64."""
    return types.int64(types.float64), _bit_cast


@_intrinsic
def bits_float(_context: Any, _bits: Any) -> Any:
    """In jitted code, the double that has this bit pattern."""
    return types.float64(types.int64), _bit_cast


@_intrinsic
def fma(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    """In jitted code, a b + c, rounded once on every processor."""
    double = types.float64
    return double(double, double, double), lambda _c, builder, _s, values: builder.fma(*values)


@_intrinsic
def lowest_bit(_context: Any, _word: Any) -> Any:
    """In jitted code, the place of the lowest bit that is set in an int64."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        is_undefined_at_zero = context.get_constant(types.boolean, val=False)
        return builder.cttz(values[0], is_undefined_at_zero)

    return types.int64(types.int64), generate


@_intrinsic
def _max_of_numbers(_context: Any, _a: Any, _b: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        double = values[0].type
        kind = ir.FunctionType(double, [double, double])
        maximum = builder.module.declare_intrinsic("llvm.maxnum", [double], kind)
        return builder.call(maximum, values, fastmath=("nnan", "nsz"))

    return types.float64(types.float64, types.float64), generate


@_inlined
def larger(a: float, b: float) -> float:
    """max(a, b), where neither is NaN. Python's `max` must mind NaN, and is not vectorised."""
    result: float = _max_of_numbers(a, b)
    return result


@_inlined
def reduce_log(x: float) -> tuple[float, float]:
    """A multiple of log 2 and a small s, such that log x is the first plus 2 atanh(s)."""
    bits = float_bits(x) + (ONE_BITS - _SQRT_HALF_BITS)
    mantissa = bits_float((bits & _MANTISSA_MASK) + _SQRT_HALF_BITS)  # in [sqrt(1/2), sqrt(2))
    biased = np.int64(np.uint64(bits) >> np.uint64(_MANTISSA_BITS))
    exponent = bits_float(biased | _WHOLE_BITS) - (_WHOLE + _EXPONENT_BIAS)
    return exponent * _LOG_2, (mantissa - 1.0) / (mantissa + 1.0)


@_inlined
def finish_log(octaves: float, s: float) -> float:
    """The logarithm, from the two results of `reduce_log`."""
    # Estrin's order: Horner's is one long chain, and the processor would wait on each link.
    c, s2 = _ATANH_SERIES, s * s
    s4 = s2 * s2
    s8 = s4 * s4
    low = fma(s4, fma(c[4], s2, c[3]), fma(c[2], s2, c[1]))
    high = fma(s8, c[9], fma(s4, fma(c[8], s2, c[7]), fma(c[6], s2, c[5])))
    result: float = fma(s, fma(s2, fma(s8, high, low), c[0]), octaves)
    return result


@_inlined
def log(x: float) -> float:
    """The logarithm of a positive normal double, to 3 ulp."""
    octaves, s = reduce_log(x)
    return finish_log(octaves, s)


@_inlined
def log1p(x: float) -> float:
    """log(1 + x) for x > -1, to 4 ulp."""
    rounded = 1.0 + x
    return log(rounded) + (x - (rounded - 1.0)) / rounded


@_inlined
def _reduce_exp(x: float) -> tuple[float, float]:
    """A power of 2 and a small e, such that exp(x) is the first times 1 + e."""
    x = x if x > _LEAST_EXPONENT else _LEAST_EXPONENT
    shifted = fma(x, 1 / _LOG_2, _WHOLE + _EXPONENT_BIAS)
    octaves = shifted - (_WHOLE + _EXPONENT_BIAS)
    r = fma(octaves, -_LOG_2_RESIDUAL, fma(octaves, -_LOG_2, x))
    c, r2 = _EXP_SERIES, r * r
    r4 = r2 * r2
    low = fma(r2, fma(c[3], r, c[2]), fma(c[1], r, c[0]))
    middle = fma(r2, fma(c[7], r, c[6]), fma(c[5], r, c[4]))
    high = fma(r2, fma(c[11], r, c[10]), fma(c[9], r, c[8]))
    series = fma(r4, fma(r4, high, middle), low)
    return bits_float(float_bits(shifted) << _MANTISSA_BITS), fma(r2, series, r)


@_inlined
def exp(x: float) -> float:
    """exp(x) for x up to 709, to 2 ulp. It never falls below exp(-708)."""
    power, excess = _reduce_exp(x)
    result: float = fma(power, excess, power)
    return result


@_inlined
def expm1(x: float) -> float:
    """exp(x) - 1 for x up to 709, to 3 ulp."""
    power, excess = _reduce_exp(x)
    result: float = fma(power, excess, power - 1.0)
    return result
