"""N, which is binomial: the mixture's weights alone, and nothing left to compile."""

from lookup._laws.binomial import FailureCount
from tablegen._audits import type1
from tablegen._audits.precision import as_audit
from tablegen._kernel import from_law

KERNEL = from_law(
    FailureCount,
    version=1,
    method="Binomial probabilities, from the ratios of neighbours, summed from each end.",
    audit=as_audit(type1.count_cdf),
    second_method="the binomial sum in 45 digits",
)
