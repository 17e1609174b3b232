"""The Anderson-Darling distance from the exponential law with the sample's mean.

References
----------
Stephens, M. A. (1974). EDF statistics for goodness of fit and some comparisons. Journal of the
American Statistical Association 69, 730-737. As cited by SciPy, in `scipy.stats.anderson`.
"""

import numpy as np

from lifecrit._exponentiality import statistics
from lookup._base import Array, Numbers
from tablegen._compiling import vector_math
from tablegen._compiling.decorator import compiled
from tablegen._families.edf.batches import by_columns, fitted_rates
from tablegen._families.kernel import FunctionKernel


def anderson_darling(x: Array, axis: int = -1) -> Numbers:
    """-n - sum((2i - 1) (log U_i + log(1 - U_(n+1-i)))) / n, with U_i = 1 - exp(-X_(i) / mean)."""
    return by_columns(_distances, x, axis)


@compiled(error_model="numpy")
def _distances(columns: Array) -> Array:
    n, samples = columns.shape
    rates, totals = fitted_rates(columns), np.zeros(samples)
    octaves, reduced = np.empty(samples), np.empty(samples)
    for i in range(n):
        # Short loops run faster than one long one, whose passes the processor cannot overlap.
        for k in range(samples):
            scaled = rates[k] * columns[i, k]  # which is -log(1 - U_i)
            totals[k] += (2 * (n - i) - 1) * scaled
            reduced[k] = -vector_math.expm1(-scaled)
        for k in range(samples):
            octaves[k], reduced[k] = vector_math.reduce_log(reduced[k])
        for k in range(samples):
            totals[k] -= (2 * i + 1) * vector_math.finish_log(octaves[k], reduced[k])
    for k in range(samples):
        totals[k] = totals[k] / n - n
    return totals


KERNEL = FunctionKernel(function=anderson_darling, audit=statistics.anderson_darling)
