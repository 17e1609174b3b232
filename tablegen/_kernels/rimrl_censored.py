"""Kattumannil's weighted statistic, studentised, under exponential censoring."""

import numpy as np

from lookup._statistics import rimrl_censored
from lookup._types import Array
from tablegen._kernel import SimulatedKernel
from tablegen._laws import censored, censored_audit


def _tally(
    seed: np.random.SeedSequence, replications: int, *, n: int, censoring: float
) -> censored.Counts:
    return censored.tally(seed, replications, n, censoring)[0]


def _audit(rng: np.random.Generator, replications: int, *, n: int, censoring: float) -> Array:
    return censored_audit.simulate(rimrl_censored, rng, replications, n, censoring)


KERNEL = SimulatedKernel(
    version=1,
    method=censored.METHOD,
    second_method=censored_audit.METHOD,
    tally=_tally,
    edges=lambda **point: censored.edges(),
    audit=_audit,
)
