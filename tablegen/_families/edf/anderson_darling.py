"""The Anderson-Darling distance from the exponential law with the sample's mean.

References
----------
Stephens, M. A. (1974). EDF statistics for goodness of fit and some comparisons. Journal of the
American Statistical Association 69, 730-737. As cited by SciPy, in `scipy.stats.anderson`.
"""

from lifecrit._exponentiality import statistics
from lookup._base import Array
from tablegen._compiling import vector_math
from tablegen._families.kernel import FunctionKernel


def anderson_darling(x: Array) -> float:
    """-n - sum((2i - 1) (log U_i + log(1 - U_(n+1-i)))) / n, where U_i = 1 - exp(-X_(i) / mean(X)).

    It overwrites `x`, which is the sample's copy.
    """
    n, rate = len(x), 1 / x.mean()
    # The weights are counted in floats, and the loops are short, so that both are vectorised well.
    total, weight = 0.0, 2 * n - 1.0
    for i in range(n):
        scaled = rate * x[i]  # which is -log(1 - U_i)
        total += weight * scaled
        x[i] = -vector_math.expm1(-scaled)
        weight -= 2.0
    weight = 1.0
    for i in range(n):
        total -= weight * vector_math.log(x[i])
        weight += 2.0
    return total / n - n


KERNEL = FunctionKernel(function=anderson_darling, audit=statistics.anderson_darling)
