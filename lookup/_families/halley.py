"""Halley's method in a bracket, for one root or many: the root search of the shortcuts.

It gives up rather than struggle, since the law's own search stands behind it. The function must
increase. `evaluate` gives its value, its first two derivatives, and its *room*: the longest step
after which the error left is negligible, and which crosses no kink.
"""

import math
from collections.abc import Callable

import numpy as np

from lookup._base import Array, Indices, Numbers
from lookup._tables import clipped

#: A search that takes more steps than this is left to the law.
MAX_STEPS = 24
#: The slope may change by this share over the last step.
SETTLED = 5e-5
#: The error left, as a share of the last step. It is of the order of `SETTLED` squared.
LEFT_OVER = 1e-6
#: Over the stated error the slope must hold to this share, or the root may lie in a gap.
STRAIGHT = 0.01


def root(
    evaluate: Callable[[float], tuple[float, float, float, float]],
    y: float,
    reach: float,
    low: float,
    high: float,
    noise: float,
) -> tuple[float, float] | None:
    """The root and its error, from `y` with a first step of at most `reach`.

    `noise` bounds the error of the function's values.
    """
    for _ in range(MAX_STEPS):
        miss, slope, bend, room = evaluate(y)
        if miss < 0:
            low = y
        elif miss >= 0:
            high = y
        else:  # NaN
            return None
        step = math.copysign(math.inf, -miss)
        if slope > 0:
            step, curvature = -miss / slope, bend / slope
            change = step * curvature
            if abs(change) < 1:
                step /= 1 + change / 2
            if abs(step) <= room and abs(change) <= SETTLED:
                error = noise / slope + LEFT_OVER * abs(step)
                is_sure = error <= room and abs(error * curvature) <= STRAIGHT
                if not is_sure:
                    return None
                return y + step, error
        if abs(step) > reach:
            step, reach = math.copysign(reach, step), 2 * reach
        y = y + step if low < y + step < high else (low + high) / 2
    return None


def roots(
    evaluate: Callable[[Indices, Array], tuple[Array, Array, Numbers, Array]],
    y: Array,
    reach: Array,
    low: Array,
    high: Array,
    noise: Array,
) -> tuple[Array, Array]:
    """`root` for many, with NaN for None. `evaluate` is told which rows are still searching."""
    found, errors = np.full((2, len(y)), np.nan)
    rows: Indices = np.arange(len(y))
    for _ in range(MAX_STEPS):
        if not len(rows):
            break
        miss, slope, bend, room = evaluate(rows, y)
        low, high = np.where(miss < 0, y, low), np.where(miss < 0, high, y)
        step = np.where(slope > 0, -miss / slope, np.copysign(np.inf, -miss))
        curvature = bend / slope
        change = step * curvature
        step = np.where(abs(change) < 1, step / (1 + change / 2), step)
        is_done = (abs(step) <= room) & (abs(change) <= SETTLED)
        error = noise[rows] / slope + LEFT_OVER * abs(step)
        sure = np.flatnonzero(is_done & (error <= room) & (abs(error * curvature) <= STRAIGHT))
        found[rows[sure]], errors[rows[sure]] = (y + step)[sure], error[sure]
        y, reach = y + clipped(step, -reach, reach), np.where(abs(step) > reach, 2 * reach, reach)
        y = np.where((low < y) & (y < high), y, (low + high) / 2)
        left = np.flatnonzero(~is_done & ~np.isnan(miss))
        rows, y, reach, low, high = rows[left], y[left], reach[left], low[left], high[left]
    return found, errors
