"""The few places where fast Python and fast compiled code want different containers.

Python is quickest on lists and compiled code on arrays. The scalar paths make their containers
here, so that `tablegen.jit` can compile them as they stand, with other bodies for these alone.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from lookup._base import Array, Point


def zeros(length: int) -> list[float]:
    return [0.0] * length


def sorted_terms(
    term: Callable[..., float], count: int, factor: float, point: Point
) -> list[float]:
    """`factor * term(i, *point)` for each i below `count`, in increasing order."""
    return sorted([factor * term(i, *point) for i in range(count)])


def distances(knots: list[float], y: float) -> tuple[list[float], list[float]]:
    """From `y` to the sorted `knots` at or below it, and to those above it: the nearest first."""
    split = bisect_right(knots, y)
    return [y - knot for knot in knots[:split][::-1]], [knot - y for knot in knots[split:]]


running_sums: Callable[[Array], Array] = np.add.accumulate
#: It may overwrite its argument.
running_products: Callable[[Array], Array] = np.multiply.accumulate


def as_sequence(array: Array) -> Sequence[float]:
    """A view whose items are Python floats, which are three times as fast as NumPy's scalars."""
    return cast(Sequence[float], array.data)
