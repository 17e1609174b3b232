"""Kattumannil's statistic Delta*, against renewal increasing mean residual life.

References
----------
Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452. Theorem 2.1.
"""

from lookup._base import Array
from lookup._families.spacings import rimrl_weights
from tablegen._families.kernel import ExactKernel
from tablegen._families.precision import as_audit
from tablegen._families.spacings import audit, laws


def _tail(x: Array, upper: bool, *, n: int) -> Array:
    return laws.with_weights(x, upper, rimrl_weights(n), inverse=False)


def _quantile(q: Array, upper: bool, *, n: int) -> Array:
    return laws.with_weights(q, upper, rimrl_weights(n), inverse=True)


KERNEL = ExactKernel(
    version=1,
    tail=_tail,
    quantile=_quantile,
    method=laws.METHOD,
    audit=as_audit(audit.rimrl_cdf),
    second_method=audit.METHOD,
)
