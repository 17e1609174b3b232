"""The exact law of the standardised Q*."""

import numpy as np

from lookup._types import Array
from tablegen._kernel import ExactKernel
from tablegen._laws import greenwood, greenwood_audit


def _audit(x: Array, upper: bool, *, r: int) -> tuple[Array, Array]:
    survival = greenwood_audit.survival(x, r=r)
    return survival if upper else 1 - survival, np.full(x.shape, greenwood_audit.error(r))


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
    tail=greenwood.tail,
    quantile=greenwood.quantile,
    audit=_audit,
)
