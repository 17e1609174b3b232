"""Spurrier and Wei's statistic, Y / (N theta0).

References
----------
Spurrier, J. D. and Wei, L. J. (1980). A test of the parameter of the exponential distribution in
the type-I censoring case. Journal of the American Statistical Association 75, 405-409. As cited by
Liang, T., Huang, W.-T. and Yang, K.-C. (2008), Locally optimal tests for exponential distributions
with type-I censoring, (4.3).
"""

from functools import partial

from tablegen._families.kernel import ExactKernel
from tablegen._families.precision import as_audit
from tablegen._families.type1 import audit, humps, laws

KERNEL = ExactKernel(
    version=1,
    tail=partial(laws.tail, is_ratio=True),
    quantile=partial(laws.quantile, is_ratio=True),
    takes_columns=True,
    parts=humps.PARTS,
    method=laws.METHOD,
    audit=as_audit(audit.ratio_cdf),
    second_method=audit.METHOD,
)
