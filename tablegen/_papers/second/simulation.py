"""Second simulations: their own random numbers, their own samplers, and the papers' formulas.

Each function gives a statistic's values in REPLICATIONS samples.
"""

import hashlib
import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tablegen._papers.check import Rate
from tablegen._papers.second import nbwue
from tablegen._papers.second.nbwue import Floats
from tablegen._papers.stored import REPLICATIONS, SEED

# Figures that share their samples stand within a row or two of each other in a printed table.
_REMEMBERED = 16
# Makeham's cumulative hazard is inverted on this grid, to 1e-6.
_TIMES = np.linspace(0, 40, 400_001)
# Each step of the shape's iteration more than halves its error.
_SHAPE_STEPS = 24


def share(rejected: NDArray[np.bool_]) -> Rate:
    return Rate(float(rejected.mean()), rejected.size)


def _generator(*setting: object) -> np.random.Generator:
    digest = hashlib.sha256(repr(setting).encode()).digest()
    return np.random.default_rng([SEED, *digest[:16]])


@lru_cache(_REMEMBERED)
def delta_star(law: str, parameter: float, n: int) -> Floats:
    """Kattumannil's (2), from the order statistics."""
    rng, size = _generator(law, parameter, n), (REPLICATIONS, n)
    if law == "weibull":
        lives = rng.weibull(parameter, size)
    elif law == "linear_failure_rate":  # the first of two causes of failure
        lives = np.minimum(rng.exponential(1, size), rng.rayleigh(parameter**-0.5, size))
    else:
        hazards = _TIMES + parameter * (np.exp(-_TIMES) + _TIMES - 1)
        lives = np.interp(np.sort(rng.exponential(1, size)), hazards, _TIMES)
    lives.sort()
    weights = (3 * n - 4 * np.arange(1, n + 1) + 1) / (2 * n * (n - 1))
    return np.asarray((lives * weights).sum(axis=1) / lives.mean(axis=1))


@lru_cache(_REMEMBERED)
def kim(sd: float | None, theta: float, n: int, p: float, *, as_printed: bool) -> Floats:
    """T_n^c for lognormal lifetimes whose logarithm has this `sd`, or for unit exponential ones.

    It steps through the ordered units. Samples with no failure before the last are left out.
    """
    rng, size = _generator("kim", sd, theta, n, p), (n, REPLICATIONS)
    lives = rng.exponential(1, size) if sd is None else rng.lognormal(0, sd, size)
    times = np.minimum(lives, rng.exponential(1 / theta, size))
    order = times.argsort(axis=0)
    failed = np.take_along_axis(times == lives, order, axis=0)
    times, failed[-1] = np.take_along_axis(times, order, axis=0), True
    before, total, mean, variance = np.zeros((4, REPLICATIONS))
    for i in range(n):
        after = 1 - (1 - before) * (1 - failed[i] / (n - i))
        total += times[i] * (nbwue.b(before, p) - nbwue.b(after, p))
        mean += times[i] * (after - before)
        # The computing formulas count the units at risk after this time, and (2.15) before it.
        left = n - i - 1 if as_printed else n - i
        if left:
            variance += (nbwue.h(after, p) - nbwue.h(before, p)) * n / left
        before = after
    kept = failed[:-1].any(axis=0)
    numerator = total if as_printed else total / mean
    return np.asarray(math.sqrt(n) * numerator[kept] / np.sqrt(variance[kept]))


def _first_failures(rng: np.random.Generator, n: int, r: int) -> Floats:
    """The r least of n unit exponentials, by Rényi's representation."""
    return np.cumsum(rng.exponential(1, (REPLICATIONS, r)) / (n - np.arange(r)), axis=1)


@lru_cache(_REMEMBERED)
def qstar(shape: float, n: int, r: int) -> Floats:
    rng = _generator("qstar", shape, n, r)
    return standardised_qstar(_first_failures(rng, n, r) ** (1 / shape), n)


def standardised_qstar(failures: Floats, n: int) -> Floats:
    """Muralidharan and Shanubhogue's (2.14), less its mean and over its standard deviation."""
    r = failures.shape[-1]
    gaps = (n - np.arange(r)) * np.diff(failures, prepend=0)
    total = failures.sum(axis=-1) + (n - r) * failures[..., -1]
    q = r * (r + 1) * ((gaps**2).sum(axis=-1) / total**2 - 1 / r)
    return np.asarray((q - (r - 1)) / math.sqrt(4 * r * r * (r - 1) / ((r + 2) * (r + 3))))


def shape_test(shape: float, alpha: float, n: int, r: int) -> Rate:
    """The power of the one-sided test on the ML shape, whose ratio to the truth is a pivot."""
    null, estimates = _shapes(n, r, "null"), shape * _shapes(n, r, "alternative")
    side = 1 if shape < 1 else -1
    reach = math.sqrt(alpha * (1 - alpha) / REPLICATIONS)
    points = np.quantile(side * null, [alpha - 2 * reach, alpha, alpha + 2 * reach])
    low, power, high = (share(side * estimates <= point) for point in points)
    error = math.hypot(power.error, (high.value - low.value) / 4)
    return Rate.with_error(power.value, error, REPLICATIONS)


@lru_cache(_REMEMBERED)
def _shapes(n: int, r: int, purpose: str) -> Floats:
    """ML estimates of the shape for exponential lifetimes, by a damped fixed-point iteration."""
    logs = np.log(_first_failures(_generator("shape", n, r, purpose), n, r))
    logs -= logs[:, -1:]
    shape, centre = np.ones(REPLICATIONS), logs.mean(axis=1)
    for _ in range(_SHAPE_STEPS):
        powers = np.exp(logs * shape[:, None])
        weighted = (powers * logs).sum(axis=1) / (powers.sum(axis=1) + n - r)
        shape = np.sqrt(shape / (weighted - centre))
    return shape
