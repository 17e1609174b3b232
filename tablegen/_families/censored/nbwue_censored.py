"""Kim, Park and Yum's T_n^c under exponential censoring. One sample serves every p.

References
----------
Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data. The statistic is their (2.16).
"""

from functools import partial

import numpy as np

from lifecrit._exponentiality import nbwue_censored
from lookup._base import Array
from tablegen._families.censored import audit, simulation
from tablegen._families.kernel import SimulatedKernel


def _tally(
    seed: np.random.SeedSequence, replications: int, *, n: int, p: Array, censoring: float
) -> simulation.Counts:
    return simulation.tally(seed, replications, n, censoring, p)[1]


def _audit(
    rng: np.random.Generator, replications: int, *, n: int, p: float, censoring: float
) -> Array:
    return audit.simulate(partial(nbwue_censored, p=p), rng, replications, n, censoring)


KERNEL = SimulatedKernel(
    version=1,
    method=simulation.METHOD,
    second_method=audit.METHOD,
    shared="p",
    tally=_tally,
    edges=lambda **point: simulation.edges(),
    audit=_audit,
)
