"""The exact law of the standardised Q*.

References
----------
Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for exponentiality against Weibull
DFR alternatives based on censored samples. JIRSS 3(1), 69-81.
"""

import warnings

import numpy as np

from lookup._base import Array, BoundWarning
from lookup._families.greenwood import support
from tablegen._families.greenwood import audit as second
from tablegen._families.greenwood import law
from tablegen._families.greenwood.sweep import SMALLEST_TAIL
from tablegen._families.kernel import ExactKernel

#: Frames from `_tail` up to whoever called `tablegen.exact.qstar`.
_CALLER = 5
#: How far the second method's rounding can move x. It tells where r = 2 has an infinite density.
_ROUNDING = 2e-15


def _tail(x: Array, upper: bool, *, r: int) -> Array:
    p = law.tail(x, upper, r=r)
    low, high = support(r)
    if (unresolved := (p == 0) & (low < x) & (x < high)).any():
        message = (
            f"qstar at r={r}: the tail beyond {x[unresolved][0]:.6g} is thinner than the "
            f"recursion resolves, so {SMALLEST_TAIL:g} is returned as an upper bound"
        )
        warnings.warn(message, BoundWarning, stacklevel=_CALLER)
    return np.where(unresolved, SMALLEST_TAIL, p)


def _audit(x: Array, upper: bool, *, r: int) -> tuple[Array, Array]:
    before, survival, after = second.survival(x + np.array([[-_ROUNDING], [0], [_ROUNDING]]), r=r)
    return survival if upper else 1 - survival, second.error(r) + abs(before - after)


KERNEL = ExactKernel(
    version=1,
    method=(
        "The recursion G_r - 1/r = W (G_(r-1) - 1/r), W ~ Beta((r - 1)/2, 1), for Greenwood's "
        "statistic, solved as a differential equation by the discontinuous Galerkin method"
    ),
    second_method=(
        "Quadrature of the recursion on one spacing to r = 32; above, inversion of the joint "
        "characteristic function of the spacings' sum and sum of squares"
    ),
    tail=_tail,
    quantile=law.quantile,
    audit=_audit,
)
