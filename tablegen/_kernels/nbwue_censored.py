"""Kim, Park and Yum's T_n^c under exponential censoring. One sample serves every p."""

from functools import partial

import numpy as np

from lookup._statistics import nbwue_censored
from lookup._types import Array
from tablegen._kernel import SimulatedKernel
from tablegen._laws import censored, censored_audit


def _tally(
    seed: np.random.SeedSequence, replications: int, *, n: int, p: Array, censoring: float
) -> censored.Counts:
    return censored.tally(seed, replications, n, censoring, p)[1]


def _audit(
    rng: np.random.Generator, replications: int, *, n: int, p: float, censoring: float
) -> Array:
    return censored_audit.simulate(partial(nbwue_censored, p=p), rng, replications, n, censoring)


KERNEL = SimulatedKernel(
    version=1,
    method=censored.METHOD,
    second_method=censored_audit.METHOD,
    shared="p",
    tally=_tally,
    edges=lambda **point: censored.edges(),
    audit=_audit,
)
