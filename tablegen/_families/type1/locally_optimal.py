"""The locally optimal test's statistic, Y / theta0 - N.

References
----------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Section 3.
"""

from functools import partial

from tablegen._families.kernel import ExactKernel
from tablegen._families.precision import as_audit
from tablegen._families.type1 import audit, humps, laws

KERNEL = ExactKernel(
    version=1,
    tail=partial(laws.tail, is_ratio=False),
    quantile=partial(laws.quantile, is_ratio=False),
    takes_columns=True,
    parts=humps.PARTS,
    method=laws.METHOD,
    audit=as_audit(audit.linear_cdf),
    second_method=audit.METHOD,
)
