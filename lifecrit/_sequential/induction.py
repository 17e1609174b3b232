"""The boundaries that cost least, when each risk has a price in time.

The cost is E0[time] + E1[time] + l0 alpha + l1 beta. Time is in units of theta1. A path with k
failures by the time t has the likelihoods w0 = ratio^-k exp(-t / ratio) and w1 = exp(-t). Weighted
by them, rejecting costs l0 w0, accepting costs l1 w1, and going on costs w0 + w1 per unit of time.

Let S_k(t) be what the best course saves against accepting at once. Waiting pays for as long as
S_(k+1), which a failure would bring, exceeds the cost of going on. So, backwards in k,

    accept[k] is where S_(k+1) falls to w0 + w1,
    G_k(t) = the integral of S_(k+1) - w0 - w1 from t to accept[k], the saving by going on,
    reject[k] is where G_k rises above l1 w1 - l0 w0, the saving by rejecting,
    S_k = the greater of those two savings.
"""

import math

import numpy as np

from lifecrit._sequential.boundaries import Boundaries
from lookup._base import Array

#: The likelihoods fall to exp(-horizon), which must stay far above underflow.
LONGEST_HORIZON = 600
#: The grid has at least so many steps. The risks are then found exactly, so the grid bears only on
#: the expected time, and on that in the second order.
_STEPS = 1000
#: In units of theta1: a long test gets more steps, so that a failure in one of them stays unlikely.
_LONGEST_STEP = 0.2


class Induction:
    """Backward induction on a grid of times, for tests that end by `horizon`."""

    def __init__(self, ratio: float, horizon: float) -> None:
        self._ratio, self._horizon = ratio, horizon
        steps = max(_STEPS, math.ceil(horizon / _LONGEST_STEP))
        self._step, times = horizon / steps, np.linspace(0, horizon, steps + 1)
        self._good, self._bad = np.exp(-times / ratio), np.exp(-times)
        # The savings are the prices times these two exponentials, which nearly cancel. The
        # trapezoid rule's error would swamp what is left; these weights are exact for both.
        rates = np.array([1 / ratio, 1.0])
        ends = np.column_stack([np.ones(2), np.exp(-rates * self._step)])
        self._weights = np.linalg.solve(ends, -np.expm1(-rates * self._step) / rates)

    def boundaries(self, l0: float, l1: float) -> Boundaries:
        accept, reject = [], []
        rows, accepting = self._rows(l0, l1), l1 * self._bad
        saving = np.maximum(accepting - l0 * self._ratio**-rows * self._good, 0)
        for k in reversed(range(rows)):
            w0 = self._ratio**-k * self._good
            gain = saving - w0 - self._bad
            going_on = self._integral_to_horizon(np.maximum(gain, 0))
            rejecting = accepting - l0 * w0
            accept.append(self._first_zero(gain))
            reject.append(self._first_zero(rejecting - going_on) if k else 0.0)
            saving = np.maximum(going_on, rejecting)
        # Both rise with k in theory, and must not fall by the error of the grid.
        rising = np.maximum.accumulate([accept[::-1], reject[::-1]], axis=1).tolist()
        return Boundaries(*map(tuple, rising)).reachable

    def _rows(self, l0: float, l1: float) -> int:
        """The first count at which it is better to reject, even at the horizon."""
        evidence = math.log(l0 / l1) + self._horizon * (1 - 1 / self._ratio)
        return max(math.ceil(evidence / math.log(self._ratio)), 1)

    def _integral_to_horizon(self, values: Array) -> Array:
        steps = np.correlate(values, self._weights)
        integral = np.zeros(len(values))
        np.cumsum(steps[::-1], out=integral[-2::-1])
        return integral

    def _first_zero(self, values: Array) -> float:
        """When `values` first fall to zero, or else the horizon."""
        i = int(np.argmax(values <= 0))
        if i == 0:
            return self._horizon if values[0] > 0 else 0.0
        return float(self._step * (i + values[i] / (values[i - 1] - values[i])))
