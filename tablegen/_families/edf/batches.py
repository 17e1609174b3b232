"""What the two distances share: they work on many samples at once, with a column for each.

The sampler lays a batch out in that way. Loops then run across samples, and fill the vector
registers at any n.
"""

from collections.abc import Callable

import numpy as np

from lookup._base import Array, Numbers
from tablegen._families.inner import inner


def by_columns(kernel: Callable[[Array], Array], x: Array, axis: int) -> Numbers:
    """`kernel` on one sorted sample, or on a batch of them that run along `axis`."""
    if x.ndim == 1:
        return float(kernel(np.ascontiguousarray(x[:, None]))[0])
    return kernel(np.ascontiguousarray(x if axis == 0 else x.T))


@inner
def fitted_rates(columns: Array) -> Array:
    """One over each sample's mean."""
    n, samples = columns.shape
    rates = np.zeros(samples)
    for i in range(n):
        for k in range(samples):
            rates[k] += columns[i, k]
    for k in range(samples):
        rates[k] = n / rates[k]
    return rates
