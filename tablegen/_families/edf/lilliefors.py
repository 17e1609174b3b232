"""The Kolmogorov-Smirnov distance from the exponential law with the sample's mean."""

import math

from lifecrit._exponentiality import statistics
from lookup._base import Array
from tablegen._families.kernel import FunctionKernel


def lilliefors(x: Array) -> float:
    n, rate, distance = len(x), 1 / x.mean(), 0.0
    for i in range(n):
        # The farther of the steps i / n and (i + 1) / n is half a step beyond their middle.
        distance = max(distance, abs(1 - math.exp(-rate * x[i]) - (i + 0.5) / n))
    return distance + 0.5 / n


KERNEL = FunctionKernel(function=lilliefors, audit=statistics.lilliefors)
