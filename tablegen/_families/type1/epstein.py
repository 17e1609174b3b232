"""N, which is binomial: the mixture's weights alone, and nothing left to compile.

References
----------
Epstein, B. (1954). Truncated life tests in the exponential case. Annals of Mathematical Statistics
25, 555-564. As cited by Liang, T., Huang, W.-T. and Yang, K.-C. (2008), Locally optimal tests for
exponential distributions with type-I censoring.
"""

from lookup._families.type1 import FailureCount
from tablegen._families.kernel import from_law
from tablegen._families.precision import as_audit
from tablegen._families.type1 import audit

KERNEL = from_law(
    FailureCount,
    version=1,
    method="Binomial probabilities, from the ratios of neighbours, summed from each end.",
    audit=as_audit(audit.count_cdf),
    second_method="the binomial sum in 45 digits",
)
