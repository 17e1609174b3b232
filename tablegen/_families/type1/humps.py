"""Lam's G_n for the table of humps, to an absolute error near rounding.

References
----------
Lam, Y. (1994). Bayesian variable sampling plans for the exponential distribution with type-I
censoring. Annals of Statistics 22, 696-711. As cited by Liang, T., Huang, W.-T. and Yang, K.-C.
(2008), Locally optimal tests for exponential distributions with type-I censoring.
"""

import math

import numpy as np

from lookup._base import Array, Point
from lookup._families.type1 import FEW, hump_shape
from tablegen._compiling.decorator import compiled
from tablegen._families.kernel import PartKernel
from tablegen._families.type1 import audit, truncated_sum
from tablegen._families.type1.truncated_sum import Splines, splines

#: A bound on the error of either method: over five times the worst seen against the second method.
ERROR = 3e-13
#: An absolute error needs no tilt. This one is too slight to change a rate, and picks the side.
_TOWARDS_LOWER_TAIL = -1e-100


def lam(u: Array, n: int, R: float) -> Array:
    """P(S_n <= u), where S_n is the sum of n failure times below R, over R."""
    if n > FEW:
        return _by_fourier(u - n * hump_shape.mean(float(R)), n, float(R))
    return _by_quadrature(u, n, float(R), splines())


def standardised(s: Array, n: int, R: float) -> Array:
    """`lam` at s standard units from the mean, which is never added: n times it would round."""
    return _by_fourier(s * hump_shape.sd(R) * math.sqrt(n), n, float(R))


@compiled()
def _by_quadrature(u: Array, n: int, R: float, splines: Splines) -> Array:
    masses, scratch = truncated_sum.piece_masses(n, R, splines), np.empty(len(splines.nodes))
    values, upper = np.empty(len(u)), False
    for i in range(len(u)):
        if 0 < u[i] < n:
            values[i] = truncated_sum.by_quadrature(n, u[i], R, upper, masses, splines, scratch)[0]
        else:
            values[i] = 1.0 if u[i] > 0 else 0.0
    return values


@compiled()
def _by_fourier(offsets: Array, n: int, R: float) -> Array:
    tilt, values = truncated_sum.tilted(R, _TOWARDS_LOWER_TAIL, n), np.empty(len(offsets))
    for i, offset in enumerate(offsets):
        if abs(offset) < tilt.half:
            waves = truncated_sum.first_waves(tilt, n, offset, skip=1, offset_step=0.0)
            values[i] = truncated_sum.by_fourier(tilt, waves, len(waves.at_end), n, offset)[0]
        else:
            values[i] = 1.0 if offset > 0 else 0.0
    return values


def _design(n: int, R: float) -> Point:
    """A test in which about n units fail."""
    return min(math.ceil(n / -math.expm1(-R)), 10**6), min(max(R, 1e-4), 50.0)


PARTS = {
    "few": PartKernel(values=lam, error=ERROR, design=_design, audit=audit.hump),
    "many": PartKernel(
        values=standardised, error=ERROR, design=_design, audit=audit.standardised_hump
    ),
}
