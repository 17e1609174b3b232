"""Y / theta0 - N: Liang, Huang and Yang, section 3."""

from lookup._laws.type1 import LinearTest
from tablegen._audits import type1
from tablegen._audits.precision import as_audit
from tablegen._kernel import from_law
from tablegen._laws import lam

KERNEL = from_law(
    lambda m, R: LinearTest(lam.CompiledMixture(m, R)),
    version=1,
    method=lam.METHOD,
    audit=as_audit(type1.linear_cdf),
    second_method=type1.METHOD,
)
