"""Random variates from many SFC64 streams that advance side by side.

One generator is a serial chain, which no compiler can vectorise. `LANES` of them fill the
processor's vector registers, and `vector_math` has a logarithm to match. The generator is
Doty-Humphrey's SFC64, started as NumPy starts it, and tested against NumPy's word for word.

    streams = seeded(np.random.SeedSequence(1))
    fill_uniform(streams, out)      # from Python or from a jitted function
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tablegen._compiling.decorator import compiled
from tablegen._compiling.vector_math import ONE_BITS, bits_float

Streams = NDArray[np.uint64]
"""The generators' words a, b, c and counter, each as a run of `LANES`."""

# Enough to hide a loop's set-up, few enough that the state (8 kB) stays in the first cache.
LANES = 256
# Outputs thrown away after seeding, as in NumPy, so that similar seeds part ways.
_WARM_UP = 12
# In bytes.
_CACHE_LINE = 64


@compiled(forceinline=True)
def _step(a: Any, b: Any, c: Any, counter: Any) -> tuple[Any, Any, Any, Any]:
    """SFC64's next word, and its new a, b and c."""
    word = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return word, b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + word


@compiled(forceinline=True)
def _next_word(streams: Streams, lane: int) -> Any:
    counter = streams[3 * LANES + lane]
    word, streams[lane], streams[LANES + lane], streams[2 * LANES + lane] = _step(
        streams[lane], streams[LANES + lane], streams[2 * LANES + lane], counter
    )
    streams[3 * LANES + lane] = counter + np.uint64(1)
    return word


@compiled(forceinline=True)
def _as_uniform(word: Any) -> float:
    """An odd multiple of 2^-53, so never 0 or 1."""
    one_to_two: float = bits_float(np.int64(word >> np.uint64(12)) | ONE_BITS)
    return one_to_two - (1.0 - 2.0**-53)


@compiled(forceinline=True)
def next_uniform(streams: Streams, lane: int) -> float:
    """Advance one stream, for a uniform on (0, 1)."""
    return _as_uniform(_next_word(streams, lane))


@compiled(inline="always")
def fill_rows(streams: Streams, out: NDArray[np.float64], rows: int) -> None:
    """`fill_uniform` for the first `rows` times LANES elements, where `rows` is a small constant.

    Each stream then stays in registers for all its draws, which saves a third of the time.
    """
    for lane in range(LANES):
        a, b, c = streams[lane], streams[LANES + lane], streams[2 * LANES + lane]
        counter = streams[3 * LANES + lane]
        for row in range(rows):
            word, a, b, c = _step(a, b, c, counter)
            counter += np.uint64(1)
            out[row * LANES + lane] = _as_uniform(word)
        streams[lane], streams[LANES + lane], streams[2 * LANES + lane] = a, b, c
        streams[3 * LANES + lane] = counter


@compiled(forceinline=True)
def next_product(streams: Streams, lane: int) -> float:
    """The product of two uniforms, from the halves of one word. Minus its logarithm is Gamma(2)."""
    word, product = _next_word(streams, lane), 1.0
    for half in (word >> np.uint64(32), word & np.uint64(2**32 - 1)):
        product *= bits_float(np.int64(half) << 20 | ONE_BITS) - (1.0 - 2.0**-33)
    return product


@compiled()
def branch(parent: Streams, child: Streams) -> None:
    """Start `child` afresh from the next words of `parent`, which need no further mixing."""
    for word in range(3):
        for lane in range(LANES):
            child[word * LANES + lane] = _next_word(parent, lane)
    child[3 * LANES :] = 1


@compiled()
def fill_uniform(streams: Streams, out: NDArray[np.float64]) -> None:
    """Fill a C-contiguous array with uniforms on (0, 1). Element i is from stream i % LANES."""
    flat = out.reshape(out.size)
    for start in range(0, flat.size, LANES):
        row = flat[start : start + LANES]
        for lane in range(min(row.size, LANES)):
            row[lane] = next_uniform(streams, lane)


def aligned_empty(size: int) -> NDArray[np.float64]:
    """An array that starts on a cache line, so that no vector load straddles two."""
    spare = np.empty(size + _CACHE_LINE // 8)
    start = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[start : start + size]


def seeded(seed: np.random.SeedSequence) -> Streams:
    """Fresh streams. The first is `np.random.SFC64(seed)`; `seed` itself is left unchanged."""
    words = seed.generate_state(3 * LANES, np.uint64).reshape(LANES, 3)
    streams = aligned_empty(4 * LANES).view(np.uint64)
    streams[: 3 * LANES] = words.T.ravel()
    streams[3 * LANES :] = 1
    fill_uniform(streams, np.empty(_WARM_UP * LANES))
    return streams
