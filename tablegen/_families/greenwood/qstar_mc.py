"""The law of the standardised Q* by simulation.

References
----------
Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for exponentiality against Weibull
DFR alternatives based on censored samples. JIRSS 3(1), 69-81. The audit uses their (2.14).
"""

import numpy as np

from lookup._base import Array
from tablegen._families.greenwood import simulation
from tablegen._families.kernel import SimulatedKernel

#: Lifetimes held at once by the audit: 8 MB.
_AUDIT_BLOCK = 2**20


def _from_lifetimes(rng: np.random.Generator, samples: int, r: int) -> Array:
    """The paper's (2.14), standardised, on life tests that stop with a tenth of the units alive."""
    n = r + r // 9 + 1
    failures = np.sort(rng.standard_exponential((samples, n)))[:, :r]
    total = failures.sum(axis=1) + (n - r) * failures[:, -1]
    spacings = (n - np.arange(r)) * np.diff(failures, prepend=0)
    statistic = r * (r + 1) * ((spacings**2).sum(axis=1) / total**2 - 1 / r)
    variance = 4 * r**2 * (r - 1) / ((r + 2) * (r + 3))
    return np.asarray((statistic - (r - 1)) / np.sqrt(variance))


def _audit(rng: np.random.Generator, replications: int, *, r: int) -> Array:
    block = max(_AUDIT_BLOCK // r, 1)
    sizes = [min(block, replications - done) for done in range(0, replications, block)]
    return np.concatenate([_from_lifetimes(rng, size, r) for size in sizes])


KERNEL = SimulatedKernel(
    version=1,
    method=(
        "Monte Carlo: running sums of exponential spacings from side-by-side SFC64 streams, "
        f"shared by every r and tallied in {simulation.BINS} bins"
    ),
    second_method="The paper's formula on sorted, type-II censored lifetimes from NumPy",
    shared="r",
    tally=simulation.tally,
    edges=simulation.edges,
    audit=_audit,
)
