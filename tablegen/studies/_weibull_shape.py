"""Bain and Engelhardt's statistic: the maximum likelihood estimate of the Weibull shape.

It is the rival in Muralidharan, K. and Shanubhogue, A. (2004), A conditional test for
exponentiality against Weibull DFR alternatives based on censored samples, JIRSS 3(1), 69-81. They
take it from Bain, L. J. and Engelhardt, M. (1986), Journal of Quality Technology 18, 174-181.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lookup._base import Array, Mask, normal
from tablegen._simulation.quantiles import EmpiricalLaw, Histogram
from tablegen.studies._effort import Effort
from tablegen.studies._experiment import Experiment
from tablegen.studies._simulated import PURPOSE, where_enough_fail

#: Newton's method squares the error, so a relative step this small leaves about 1e-12.
_LAST_STEP = 1e-6
#: Bisection alone would need 60.
_MOST_STEPS = 100
#: Stands for log 0: any shape above 1e-97 gives such a unit no weight, and its square is finite.
_LOG_ZERO = -1e100

#: Null estimates are counted in bins even in x/(_BIN_SCALE + |x|), x = sqrt(failures) log(shape).
_BINS = 4096
#: x has a standard deviation of 0.8 to 2. This makes the bins near its centre 0.002 wide.
_BIN_SCALE = 4.0
#: A quantile's slope is read this many standard errors of its level to each side. A study may have
#: too few samples for the long chord of a shipped table.
_CHORD = 2


def estimate(times: Array, failed: Mask | None) -> Array:
    """The estimate for each row, under any right censoring.

    It is NaN where the likelihood has no maximum: with no failure before the largest time, or
    with one at time zero.
    """
    failed = np.ones(times.shape, np.bool_) if failed is None else failed
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(times)
        logs -= logs.max(axis=-1, keepdims=True)
        depth = -np.sum(np.where(failed, logs, 0), axis=-1) / np.count_nonzero(failed, axis=-1)
    defined = np.isfinite(depth) & (depth > 0)
    shapes = np.full(depth.shape, np.nan)
    shapes[defined] = 1 / _inverse_shape(np.maximum(logs[defined], _LOG_ZERO), depth[defined])
    return shapes


def _inverse_shape(logs: Array, depth: Array) -> Array:
    """Solve u = depth + the mean of `logs` weighted by exp(logs/u), which has a root in (0, depth].

    This is the likelihood equation with the scale profiled out, by Newton's method in a bracket.
    """
    low, high, squares = np.zeros_like(depth), depth, logs * logs
    u = depth / 2
    for _ in range(_MOST_STEPS):
        weights = np.exp(logs * (1 / u)[:, None])
        total = np.einsum("ij->i", weights)
        mean = np.einsum("ij,ij->i", weights, logs) / total
        variance = np.einsum("ij,ij->i", weights, squares) / total - mean * mean
        excess = u - depth - mean
        low, high = np.where(excess < 0, u, low), np.where(excess > 0, u, high)
        step = excess / (1 + variance / (u * u))
        if np.all(np.abs(step) <= _LAST_STEP * u):
            return np.asarray(u - step)
        u = np.where((low <= u - step) & (u - step <= high), u - step, (low + high) / 2)
    raise ArithmeticError("the Weibull likelihood equation did not converge")


def null_law(null: Experiment, effort: Effort) -> EmpiricalLaw:
    """The estimate's law in this experiment, by simulation."""
    spread = 1 / math.sqrt(max(1, null.n * (1 - null.censored_share())))
    counts = null.total(partial(_binned, spread, null.least_failures), effort, PURPOSE)
    return _ShapeHistogram(counts, np.linspace(-1, 1, _BINS + 1), spread)


def _binned(
    spread: float, least_failures: int | None, times: Array, failed: Mask | None
) -> NDArray[np.intp]:
    shapes = where_enough_fail(estimate, least_failures, times, failed)
    x = np.log(shapes[~np.isnan(shapes)]) / spread
    bins = (x / (_BIN_SCALE + np.abs(x)) + 1) * (_BINS / 2)
    return np.bincount(bins.astype(np.intp), minlength=_BINS)


@dataclass(frozen=True, eq=False)
class _ShapeHistogram(Histogram):
    """Its edges are on the scale of the bins, and its quantiles are shapes."""

    spread: float

    def quantile(self, q: Array) -> Array:
        even = super().quantile(q)
        return np.asarray(np.exp(self.spread * _BIN_SCALE * even / (1 - np.abs(even))))

    def slope(self, z: Array) -> Array:
        q = normal.cdfs(z)
        reach = _CHORD * self.noise(q)
        return np.asarray((self.quantile(q + reach) - self.quantile(q - reach)) / (2 * reach))
