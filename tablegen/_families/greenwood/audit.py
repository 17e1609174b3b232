"""The law of the standardised Q* by two slower methods that share nothing with the kernel.

Their errors are absolute, as `error` bounds them, so they cannot check a thinner tail than that.

- Few spacings: condition on one of them. G_r = B^2 + (1 - B)^2 G_(r-1), with B ~ Beta(1, r - 1).
- Many: invert the joint characteristic function of sum(D) and sum(D^2), for exponential D.
"""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

from lookup._base import Array

# The characteristic function falls only as t^(-(r - 1)/2), so it serves above this r alone.
_LAST_CONDITIONED = 32
# Chebyshev terms between two kinks.
_TERMS = 32
# Gauss-Legendre points on each piece of the range of B.
_QUADRATURE = 32
# The trapezoid rule's aliasing and truncation are held to exp(-this).
_LOG_ACCURACY = 36.0


def _conditioned_sf(g: Array, series: Array) -> Array:
    """P(G > g) from Chebyshev series in sqrt(g - 1/k), one on each [1/k, 1/(k - 1)]."""
    r = series.shape[1] + 1
    survival = np.where(g <= 1 / r, 1.0, 0.0)
    for k in range(2, r + 1):
        inside = (g > 1 / k) & (g <= 1 / (k - 1))
        root = np.sqrt((g[inside] - 1 / k) * k * (k - 1))
        survival[inside] = chebyshev.chebval(2 * root - 1, series[:, k - 2])
    return survival


@functools.cache
def _conditioned_series(r: int) -> Array:
    if r == 1:
        return np.empty((_TERMS, 0))
    nodes = chebyshev.chebpts1(_TERMS)
    k = np.arange(2, r + 1)
    g = (1 / k + ((nodes[:, None] + 1) / 2) ** 2 / (k * (k - 1)))[..., None]
    # Split B's range wherever the inner argument passes a kink 1/j of the previous law.
    j = k - 1
    spread = np.sqrt(np.maximum(j * ((j + 1) * g - 1), 0))
    crossings = np.concatenate([(1 - spread) / (j + 1), (1 + spread) / (j + 1), 0 * g], axis=-1)
    cuts = np.sort(np.maximum(crossings, 0), axis=-1)
    # A sine substitution takes the square roots off the pieces' ends.
    t, weights = legendre.leggauss(_QUADRATURE)
    half = np.diff(cuts)[..., None] / 2
    b = cuts[..., :-1, None] + half * (1 + np.sin(np.pi / 2 * t))
    mass = (r - 1) * (1 - b) ** (r - 2) * half * weights * np.pi / 2 * np.cos(np.pi / 2 * t)
    inner = _conditioned_sf((g[..., None] - b * b) / (1 - b) ** 2, _conditioned_series(r - 1))
    survival = (mass * inner).sum(axis=(-2, -1)) + (1 - cuts[..., -1]) ** (r - 1)
    return np.asarray(chebyshev.chebfit(nodes, survival, _TERMS - 1))


@functools.lru_cache(maxsize=8)
def _characteristic_function(r: int) -> tuple[Array, NDArray[np.complex128], float]:
    """Midpoint frequencies t, E[exp(it(sum(D^2) - 2r)) | sum(D) = r], and the period they span."""
    from scipy import special  # a build that has nothing to do should not wait for this

    root = math.sqrt(r)
    largest_spacing = min(_LOG_ACCURACY + math.log(r), r)
    period = largest_spacing**2 + 40 * root
    step = 2 * math.pi / period
    t = np.arange(step / 2, 6 / root + 100 / r + 6000 / r**2, step)[:, None]
    # The frequencies of sum(D) that matter lie between -4t and -2t, give or take a few 1/sqrt(r).
    u_step = 2 * math.pi / (10 * root + _LOG_ACCURACY)
    reach = 9 / root + 60 / r + t.max()
    u = np.arange(-reach, reach, u_step) - 3 * t
    scale = np.sqrt(-1j * t)
    one = math.sqrt(math.pi) / 2 / scale * special.erfcx((1 - 1j * u) / (2 * scale))
    joint = ((one * np.exp(-1j * (u + 2 * t))) ** r).sum(axis=1)
    u = np.arange(-reach, reach, u_step)
    marginal = np.exp(-r * (special.log1p(-1j * u) + 1j * u)).sum().real
    return t.ravel(), joint / marginal, period


def _inverted_sf(g: Array, r: int) -> Array:
    """Gil-Pelaez's formula, by the midpoint rule."""
    t, transform, period = _characteristic_function(r)
    excess = r * (r * g - 2)
    terms = (transform * np.exp(-1j * t * excess[..., None])).imag / t
    # The rule repeats with its period, and the law has ended well before.
    return np.where(
        abs(excess) < period - 20 * math.sqrt(r), 0.5 + 2 / period * terms.sum(axis=-1), excess < 0
    )


def error(r: int) -> float:
    """A bound on the error of `survival`. Raising to the power r multiplies rounding error."""
    return 1e-10 + 1e-14 * r


def survival(x: Array, *, r: int) -> Array:
    """P(Q* > x)."""
    mean, variance = 2 / (r + 1), 4 * (r - 1) / ((r + 1) ** 2 * (r + 2) * (r + 3))
    g = mean + np.atleast_1d(x) * math.sqrt(variance)
    if r <= _LAST_CONDITIONED:
        return _conditioned_sf(g, _conditioned_series(r)).reshape(np.shape(x))
    return _inverted_sf(g, r).reshape(np.shape(x))
