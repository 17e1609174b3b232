"""Sorted samples under the null, a batch at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lookup._base import Array
from tablegen._compiling import streams
from tablegen._compiling.decorator import compiled
from tablegen._compiling.streams import (
    LANES,
    Streams,
    finish_log,
    next_product,
    next_uniform,
    reduce_log,
)
from tablegen._errors import Refusal

#: Values in a batch, which then stays in the processor's second cache.
BATCH_VALUES = 2**16


def batches(null: Any, seed: np.random.SeedSequence, count: int, n: int) -> Iterator[Array]:
    """`count` rows in all, each batch overwriting the last. With no `null`, unit exponentials."""
    if null is not None or n > BATCH_VALUES // 8:
        yield from sorted_by_numpy(null, np.random.Generator(np.random.SFC64(seed)), count, n)
        return
    state, work = streams.seeded(seed), streams.aligned_empty(4 * LANES).reshape(4, LANES)
    rows = LANES * max(min(BATCH_VALUES // n, count) // LANES, 1)
    # An odd row length spreads a column over the cache's sets, where a power of two would not.
    columns = streams.aligned_empty(n * (rows + 8)).reshape(n, rows + 8)
    for done in range(0, count, rows):
        _fill_in_order(state, work, columns)
        yield columns.T[: min(rows, count - done)]


def sorted_by_numpy(null: Any, rng: np.random.Generator, count: int, n: int) -> Iterator[Array]:
    rows = max(BATCH_VALUES // n, 1)
    for done in range(0, count, rows):
        yield np.sort(drawn(null, rng, (min(rows, count - done), n)))


def drawn(null: Any, rng: np.random.Generator, size: tuple[int, int]) -> Array:
    """Independent values from a frozen SciPy law, or from a function `sampler(rng, size)`."""
    if null is None:
        return rng.standard_exponential(size)
    try:
        given = null.rvs(size=size, random_state=rng) if hasattr(null, "rvs") else null(rng, size)
        values = np.asarray(given, dtype=np.float64)
    except Exception as error:
        raise Refusal(
            f"the null, asked for {size[0]} samples at n={size[1]}, raised {error!r}. A sampler "
            "is called as sampler(rng, size), with a NumPy Generator and a shape"
        ) from error
    if values.shape != size:
        raise Refusal(f"the null was asked for the shape {size}, and gave {values.shape}")
    if not np.isfinite(values).all():
        raise Refusal(f"the null gave {values[~np.isfinite(values)][0]} at n={size[1]}")
    return values


@compiled(error_model="numpy")
def _fill_in_order(state: Streams, work: Array, columns: Array) -> None:
    """Rényi's representation: X_(i) is the sum of E_j / (n - j + 1) over j <= i, with no sort.

    A Gamma(2) variate, cut at a uniform point, gives two of the exponentials E for one logarithm.
    """
    total, gamma, cut, spare, n = work[0], work[1], work[2], work[3], len(columns)
    for group in range(columns.shape[1] // LANES):
        for lane in range(LANES):
            total[lane] = 0.0
        for i in range(-(n % 2), n, 2):  # an odd n starts with a spare value, of no weight
            first = columns[i, group * LANES :] if i >= 0 else spare
            second = columns[i + 1, group * LANES :]
            weight, next_weight = (i >= 0) / (n - i), 1.0 / (n - i - 1)
            _fill_gamma_and_cut(state, gamma, cut)
            for lane in range(LANES):
                whole = gamma[lane]
                part = whole * cut[lane]
                first[lane] = value = total[lane] + weight * part
                second[lane] = total[lane] = value + next_weight * (whole - part)


@compiled(error_model="numpy", forceinline=True)
def _fill_gamma_and_cut(state: Streams, gamma: Array, cut: Array) -> None:
    """In short loops, since one long one would not be vectorised."""
    for lane in range(LANES):
        gamma[lane], cut[lane] = reduce_log(next_product(state, lane))
    for lane in range(LANES):
        gamma[lane] = -finish_log(gamma[lane], cut[lane])
    for lane in range(LANES):
        cut[lane] = next_uniform(state, lane)


@compiled()
def insert(rows: Array, n: int) -> None:
    """Put each row's first n + 1 values in order, of which the first n are already."""
    for i in range(len(rows)):
        row, value = rows[i], rows[i, n]
        place = np.searchsorted(row[:n], value)
        for j in range(np.uint64(n - place)):  # unsigned, which spares a test of each index
            row[np.uint64(n) - j] = row[np.uint64(n) - j - np.uint64(1)]
        row[place] = value
