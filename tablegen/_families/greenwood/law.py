"""The null law of the standardised Q* of Muralidharan and Shanubhogue (2004), without simulation.

Q* is an affine function of Greenwood's statistic G_r, whose law `sweep.py` computes. This
module keeps the recursion's results, and reads tail probabilities and quantiles from them.

References
----------
Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for exponentiality against Weibull
DFR alternatives based on censored samples. JIRSS 3(1), 69-81.
"""

import functools
import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lookup._base import Array
from lookup._families.greenwood import greenwood_sd, log_ball_scale, support
from tablegen._compiling.decorator import compiled
from tablegen._families.greenwood.sweep import SMALLEST_TAIL, Tails, advance, mesh, single_spacing
from tablegen._families.search import thinner_tail

# The law is kept at every multiple of this: 2 MB in all, and under 0.1 s from one to the next.
_CHECKPOINT_SPACING = 4096
# Enough to take the widest support, 500 sd, down to adjacent doubles.
_BISECTIONS = 64
_BELOW_ONE = math.nextafter(1.0, 0.0)

_checkpoints: list[Tails] = []
_checkpoints_lock = threading.Lock()


class _Frame(NamedTuple):
    """How Q* lies on Greenwood's scale: its support, G's sd, and the closed form at the low end."""

    low: float
    high: float
    sd: float
    log_ball_scale: float


@functools.lru_cache(maxsize=64)
def _law(r: int) -> Tails:
    wanted = r // _CHECKPOINT_SPACING
    with _checkpoints_lock:
        if not _checkpoints:
            _checkpoints.append(single_spacing())
        while len(_checkpoints) <= wanted:
            _checkpoints.append(advance(_checkpoints[-1], len(_checkpoints) * _CHECKPOINT_SPACING))
    return advance(_checkpoints[wanted], r)


@compiled()
def _legendre_sum(coefficients: Array, t: float) -> float:
    """Clenshaw's recurrence."""
    current = later = 0.0
    for n in range(coefficients.size - 1, -1, -1):
        step = (2 * n + 1) / (n + 1) * t * current - (n + 1) / (n + 2) * later
        current, later = coefficients[n] + step, current
    return current


@compiled()
def _tail_at(x: float, upper: bool, law: Tails, edges: Array, frame: _Frame) -> float:
    r, first, split, series = law
    if not frame.low < x < frame.high:
        return 1.0 if (x <= frame.low) == upper else 0.0
    # Distances from the two ends keep digits that g loses, and that thin tails turn on.
    excess, gap = (x - frame.low) * frame.sd, (frame.high - x) * frame.sd
    g = min(1 / r + excess, _BELOW_ONE)
    if g < min(1 / (r - 1), edges[split]):
        lower = math.exp(frame.log_ball_scale + (r - 1) / 2 * math.log(excess))
        return 1 - lower if upper else lower
    low, high = first, first + series.shape[1]
    smaller = 0.0
    if edges[low] <= g < edges[high]:
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if edges[middle] <= g else (low, middle)
        to_edge = edges[high] - g if g < 0.5 else gap - (1 - edges[high])
        t = 1 - 2 * to_edge / (edges[high] - edges[low])
        smaller = abs(_legendre_sum(series[:, low - first], t))
    return smaller if upper == (g >= edges[split]) else 1 - smaller


@compiled()
def _tails(x: Array, upper: bool, law: Tails, edges: Array, frame: _Frame, out: Array) -> None:
    for i in range(x.size):
        out[i] = _tail_at(x[i], upper, law, edges, frame)


@compiled()
def _quantiles(q: Array, upper: bool, law: Tails, edges: Array, frame: _Frame, out: Array) -> None:
    """Bisect on the smaller tail down to rounding, and end on the side of smaller size."""
    for i in range(q.size):
        target, from_above = thinner_tail(q[i], upper)
        low, high = frame.low, frame.high
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if (_tail_at(middle, from_above, law, edges, frame) > target) == from_above:
                low = middle
            else:
                high = middle
        out[i] = high if upper else low


def _read(reader: Callable[..., None], values: Array, upper: bool, r: int) -> Array:
    out = np.empty(values.size)
    frame = _Frame(*support(r), greenwood_sd(r), log_ball_scale(r))
    reader(values.flatten(), bool(upper), _law(r), mesh(), frame, out)
    return np.where(np.isnan(values), np.nan, out.reshape(values.shape))


def tail(x: Array, upper: bool, *, r: int) -> Array:
    """P(Q* > x) if `upper`, else P(Q* <= x). Below SMALLEST_TAIL it underflows to zero."""
    p = _read(_tails, np.asarray(x, float), upper, int(r))
    return np.where(p < SMALLEST_TAIL, 0.0, p)


def quantile(q: Array, upper: bool, *, r: int) -> Array:
    """The x at which `tail(x, upper)` is q."""
    q = np.asarray(q, float)
    if (too_thin := (q > 0) & (q < SMALLEST_TAIL)).any():
        raise ValueError(
            f"qstar cannot answer at level {q[too_thin][0]:g}: its recursion resolves tails down "
            f"to {SMALLEST_TAIL:g}"
        )
    at_zero, at_one = support(r)[::-1] if upper else support(r)
    return np.select([q == 0, q == 1], [at_zero, at_one], _read(_quantiles, q, upper, int(r)))
