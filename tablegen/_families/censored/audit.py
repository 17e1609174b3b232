"""Randomly censored samples drawn as a life test yields them, to audit the censored tables.

This shares neither its random numbers nor its statistics with the kernel. It draws a lifetime and
a censoring time for each unit, sorts them, and uses the NumPy statistics that users' data get.
"""

from collections.abc import Callable

import numpy as np

from lifecrit._exponentiality import KaplanMeier, kaplan_meier
from lookup._base import Array

METHOD = "lifetimes and censoring times drawn by NumPy, sorted, and put through the statistic"

# Units drawn at once: NumPy is fastest while its temporaries stay in the second cache.
_BATCH = 2**14


def simulate(
    statistic: Callable[[KaplanMeier], Array],
    rng: np.random.Generator,
    replications: int,
    n: int,
    censoring: float,
) -> Array:
    """The statistics of `replications` null samples, each with a failure before its last time."""
    shape, hazard = (max(1, _BATCH // n), n), censoring / (1 - censoring)
    values, done = np.empty(replications), 0
    while done < replications:
        lives = rng.standard_exponential(shape)
        ends = rng.standard_exponential(shape) / hazard if hazard else np.inf
        sample = kaplan_meier(np.minimum(lives, ends), lives <= ends)
        found = statistic(sample)[sample.informative][: replications - done]
        values[done : done + found.size] = found
        done += found.size
    return values
