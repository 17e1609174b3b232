"""Y / (N theta0): Liang, Huang and Yang, (4.3)."""

from lookup._laws.type1 import RatioTest
from tablegen._audits import type1
from tablegen._audits.precision import as_audit
from tablegen._kernel import from_law
from tablegen._laws import lam

KERNEL = from_law(
    lambda m, R: RatioTest(lam.CompiledMixture(m, R)),
    version=1,
    method=lam.METHOD,
    audit=as_audit(type1.ratio_cdf),
    second_method=type1.METHOD,
)
