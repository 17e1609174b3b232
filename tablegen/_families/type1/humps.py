"""Lam's (1994) G_n for the table of humps, to an absolute error near rounding."""

import cmath
import math

import numpy as np
from numba.extending import register_jitable

from lookup._base import Array, Point
from lookup._families.type1 import (
    FEW,
    half_width,
    hump_shape,
    quadrature,
    spline_pieces,
    whole_pieces,
)
from tablegen._compiling.decorator import compiled
from tablegen._families.kernel import PartKernel
from tablegen._families.type1 import audit
from tablegen._families.type1.mixture import by_quadrature, complex_log1p

#: Frequencies are dropped once the characteristic function is surely below exp(-NEGLIGIBLE).
NEGLIGIBLE = 36.0
#: A bound on the error of either method: five times the worst seen against Lam's literal sum.
ERROR = 3e-13


def lam(u: Array, n: int, R: float) -> Array:
    """P(S_n <= u), where S_n is the sum of n failure times below R, over R."""
    if n > FEW:
        return standardised((u - n * hump_shape.mean(R)) / (hump_shape.sd(R) * math.sqrt(n)), n, R)
    values: Array = _by_splines(u, n, R, whole_pieces(R)[0, n], spline_pieces()[n], *quadrature())
    return values


def standardised(s: Array, n: int, R: float) -> Array:
    """`lam` at s standard units from the mean, which is never added: n times it would round."""
    mean, sd = hump_shape.mean(R), hump_shape.sd(R)
    offsets = s * sd * math.sqrt(n)
    values: Array = _by_inversion(offsets, n, R, mean, sd, half_width(n, sd * sd))
    return values


@compiled()
def _by_splines(
    u: Array, n: int, R: float, whole: Array, pieces: Array, nodes: Array, weights: Array
) -> Array:
    values = np.where(u > 0, 1.0, 0.0)
    for i in range(len(u)):
        if 0 < u[i] < n:
            values[i] = (
                whole[int(u[i])] + by_quadrature(n, u[i], R, False, pieces, nodes, weights)[0]
            )
    return values


@compiled()
def _by_inversion(offsets: Array, n: int, R: float, mean: float, sd: float, half: float) -> Array:
    """Gil-Pelaez's formula by Davies's (1973) midpoint rule, for S_n within `half` of its mean."""
    step = 2 * math.pi / (half + np.abs(offsets).max())
    # One term's variance is at least sd^2 / 2, and |phi|^2 <= 1 / (1 + variance tau^2).
    top = math.sqrt(2 * math.expm1(2 * NEGLIGIBLE / n)) / sd
    values = np.full(len(offsets), 0.5)
    for j in range(int(top / step) + 1):
        tau = (j + 0.5) * step
        log_phi = n * _centred_log_transform(tau, R, mean)
        for i in range(len(offsets)):
            values[i] -= cmath.exp(log_phi - 1j * tau * offsets[i]).imag / (math.pi * (j + 0.5))
    return values


@register_jitable
def _centred_log_transform(tau: float, R: float, mean: float) -> complex:
    """log E exp(i tau (U - mean)) for one term U, in terms that are all small if tau is.

    With a = R/2 and b = -i tau/2, E exp(i tau (U - 1/2)) is sinh(a + b) a / (sinh(a) (a + b)).
    """
    y = tau / 2
    short = math.sin(y) - y  # by its series where that cancels
    if y < 0.5:
        term, short = y, 0.0
        for k in range(2, 18, 2):
            term *= -y * y / (k * (k + 1))
            short += term
    excess = complex(-2 * math.sin(y / 2) ** 2, -(1 - 2 * mean) * math.sin(y) - 2 * short / R)
    return complex(complex_log1p(excess / complex(1, -tau / R)) + 1j * tau * (0.5 - mean))


def _design(n: int, R: float) -> Point:
    """A test in which about n units fail."""
    return min(math.ceil(n / -math.expm1(-R)), 10**6), min(max(R, 1e-4), 50.0)


PARTS = {
    "few": PartKernel(values=lam, error=ERROR, design=_design, audit=audit.hump),
    "many": PartKernel(
        values=standardised, error=ERROR, design=_design, audit=audit.standardised_hump
    ),
}
