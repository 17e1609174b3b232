"""The standard normal law from the standard library: importing SciPy would double start-up."""

import math
from statistics import NormalDist

import numpy as np

from lookup._types import Array

score = NormalDist().inv_cdf


def cdf(z: float) -> float:
    """P(Z <= z), to full relative precision in the lower tail."""
    return 0.5 * math.erfc(-z * math.sqrt(0.5))


def scores(q: Array) -> Array:
    """`score` of each element, infinite at 0 and 1."""
    z = np.where(q <= 0, -np.inf, np.inf)
    inside = (q > 0) & (q < 1)
    z[inside] = list(map(score, q[inside].tolist()))
    return z


def cdfs(z: Array) -> Array:
    """`cdf` of each element."""
    arguments = (z * -math.sqrt(0.5)).ravel().tolist()
    doubled: Array = np.fromiter(map(math.erfc, arguments), float, z.size)
    return doubled.reshape(z.shape) / 2
