"""The Anderson-Darling distance from the exponential law with the sample's mean."""

import math

from lifecrit._exponentiality import statistics
from lookup._base import Array
from tablegen._compiling import streams
from tablegen._families.kernel import FunctionKernel

#: Below this, 1 - exp(-w) loses digits that the slower expm1 keeps.
_SHORT = 0.01


def anderson_darling(x: Array) -> float:
    n, rate, total = len(x), 1 / x.mean(), 0.0
    for i in range(n):
        w = rate * x[i]  # which is -log(1 - U)
        total += (2 * (n - i) - 1) * w
        x[i] = -math.expm1(-w) if w < _SHORT else 1 - math.exp(-w)  # U, in the sample's copy
    for i in range(n):  # apart from the library's calls, this loop is far faster
        total -= (2 * i + 1) * streams.log(x[i])
    return total / n - n


KERNEL = FunctionKernel(function=anderson_darling, audit=statistics.anderson_darling)
