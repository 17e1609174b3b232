"""Kattumannil's weighted statistic, studentised, under exponential censoring.

References
----------
Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452.
"""

import numpy as np

from lifecrit._exponentiality import rimrl_censored
from lookup._base import Array
from tablegen._families.censored import audit, simulation
from tablegen._families.kernel import SimulatedKernel


def _tally(
    seed: np.random.SeedSequence, replications: int, *, n: int, censoring: float
) -> simulation.Counts:
    return simulation.tally(seed, replications, n, censoring)[0]


def _audit(rng: np.random.Generator, replications: int, *, n: int, censoring: float) -> Array:
    return audit.simulate(rimrl_censored, rng, replications, n, censoring)


KERNEL = SimulatedKernel(
    version=1,
    method=simulation.METHOD,
    second_method=audit.METHOD,
    tally=_tally,
    edges=lambda **point: simulation.edges(),
    audit=_audit,
)
