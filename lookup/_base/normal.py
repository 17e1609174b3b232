"""The standard normal law from the standard library: importing SciPy would double start-up."""

import math
from itertools import repeat

import numpy as np

from lookup._base.types import Array

try:  # what NormalDist calls, without the five milliseconds that its module takes to import
    import _statistics  # type: ignore[import-not-found]

    inverse_cdf = _statistics._normal_dist_inv_cdf
except (ImportError, AttributeError):
    from statistics import NormalDist

    def inverse_cdf(q: float, mean: float, sd: float) -> float:
        return NormalDist(mean, sd).inv_cdf(q)


_ROOT_HALF = math.sqrt(0.5)


def score(q: float, upper: bool = False) -> float:
    """The z with P(Z <= z) = q, or if `upper`, P(Z > z) = q. It is infinite at 0 and 1."""
    z: float = inverse_cdf(q, 0.0, 1.0) if 0 < q < 1 else math.copysign(math.inf, q - 0.5)
    return -z if upper else z


def cdf(z: float) -> float:
    """P(Z <= z), to full relative precision in the lower tail."""
    return 0.5 * math.erfc(-z * _ROOT_HALF)


def scores(q: Array, upper: bool = False) -> Array:
    """`score` of each element of a flat array."""
    if len(q) > 1 and (q == q[0]).all():  # as in most batches, where it saves a third of the time
        return np.full(len(q), score(float(q[0]), upper))
    z = np.where(q <= 0, -np.inf, np.inf)
    inside = (q > 0) & (q < 1)
    z[inside] = np.fromiter(map(inverse_cdf, q[inside].tolist(), repeat(0.0), repeat(1.0)), float)
    return -z if upper else z


def cdfs(z: Array) -> Array:
    """`cdf` of each element."""
    arguments = (z * -_ROOT_HALF).ravel().tolist()
    doubled: Array = np.fromiter(map(math.erfc, arguments), float, z.size)
    return doubled.reshape(z.shape) / 2
