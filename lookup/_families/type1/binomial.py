"""The binomial chances of N, the number of the m units that fail by R mean lives.

Each chance comes from its neighbour's by one ratio. That keeps 13 digits at m = 1e6, where
log-gamma would keep 7. `all_chances` goes out to where they underflow. `central_weights` leaves
out the far tails for speed.
"""

import math
from collections.abc import Iterator

import numpy as np

from lookup._base import Array, Indices, Numbers
from lookup._families.containers import running_products

#: Under 1e-15 of the mass lies further from the mean than this many sd plus `CENTRAL_MARGIN`.
CENTRAL_SD = 8.3
#: In failures. It allows for the skewness of a count with a small mean.
CENTRAL_MARGIN = 10
#: By Bernstein's inequality, under 1e-300 lies further than this many sd plus `WHOLE_MARGIN`.
WHOLE_SD = 38
#: In failures: the linear term of that inequality.
WHOLE_MARGIN = 470
#: Weights held at once, which stay in the processor's cache.
BLOCK_VALUES = 2**16
#: Designs share a block if their windows differ in width by less than this factor.
LIKE_WIDTH = 1.25
#: The rest of the designs share one block if that pads it with at most this many weights.
CHEAP_PADDING = 10_000


def _ratio(n: Numbers, m: Numbers, odds: Numbers) -> Numbers:
    """P(N = n) / P(N = n - 1), where `odds` are those of one unit's failing."""
    return (m + 1.0 - n) / n * odds


def _centre_and_reach(m: Numbers, odds: Numbers) -> tuple[Numbers, Numbers]:
    mean = m * odds / (1 + odds)
    return mean, CENTRAL_SD * (mean / (1 + odds)) ** 0.5 + CENTRAL_MARGIN


def all_chances(m: int, R: float) -> tuple[int, Array]:
    """The first count whose chance does not underflow, and P(N = n) from there on."""
    mean = -m * math.expm1(-R)
    reach = int(WHOLE_SD * math.sqrt(mean * math.exp(-R))) + WHOLE_MARGIN
    mode = min(int(-(m + 1) * math.expm1(-R)), m)
    first, last = max(mode - reach, 0), min(mode + reach, m)
    ratios = _ratio(np.arange(first + 1.0, last + 1), m, math.expm1(R))
    # The products run outwards from the mode, since from either end they would overflow.
    below = running_products(1 / ratios[: mode - first][::-1])[::-1]
    above = running_products(ratios[mode - first :])
    weights = np.concatenate([below, [1.0], above])
    return first, weights / weights.sum()


def central_weights(m: float, R: float) -> tuple[int, Array]:
    """The first count that matters, and numbers in proportion to P(N = n) from there on."""
    odds = float(np.expm1(R))
    mean, reach = _centre_and_reach(m, odds)
    first = int(mean - reach) if mean > reach else 0
    last = int(mean + reach) if mean + reach < m else m
    n = np.arange(float(first), last + 1.0)
    n[0] = 1.0  # it may be 0, and its ratio is not used
    ratios = _ratio(n, m, odds)
    ratios[0] = 1.0
    return first, running_products(ratios)


def central_windows(m: Array, R: Array) -> tuple[Array, Array]:
    """For each design, the first count that matters and how many do."""
    mean, reach = _centre_and_reach(m, np.expm1(R))
    first = np.maximum(np.floor(mean - reach), 0)
    return first, np.minimum(np.floor(mean + reach), m) - first + 1


def central_blocks(m: Array, R: Array) -> Iterator[tuple[Indices, Array, Array]]:
    """`central_weights` for blocks of designs: their rows, first counts and padded weights.

    It does the same arithmetic in the same order, so a p-value from either is the very level at
    which the other's critical value changes.
    """
    first, widths = central_windows(m, R)
    by_width = widths.argsort()
    start, sorted_widths = 0, widths[by_width]
    while start < len(m):
        stop = start + _block_length(sorted_widths[start:])
        rows, steps = by_width[start:stop], np.arange(sorted_widths[stop - 1])
        n = first[rows, None] + steps
        n[:, 0] = 1.0
        ratios = _ratio(n, m[rows, None], np.expm1(R[rows, None]))
        ratios[:, 0] = 1.0
        ratios[steps == widths[rows, None]] = 0.0
        yield rows, first[rows], np.multiply.accumulate(ratios, axis=1, out=ratios)
        start = stop


def _block_length(sorted_widths: Array) -> int:
    """How many of the narrowest designs to take together."""
    count, narrowest, widest = len(sorted_widths), sorted_widths[0], sorted_widths[-1]
    if count * (widest - narrowest) > CHEAP_PADDING:
        count = int(sorted_widths.searchsorted(LIKE_WIDTH * narrowest, "right"))
    return min(count, BLOCK_VALUES // int(narrowest) + 1)
