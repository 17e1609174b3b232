"""Klefsjö's T(F_n): Kim, Park and Yum, section 2."""

from lookup._laws.weights import nbwue_weights
from tablegen._audits import spacings
from tablegen._audits.precision import as_audit
from tablegen._kernel import from_law
from tablegen._laws import box

KERNEL = from_law(
    lambda n, p: box.CompiledSpacingLaw(nbwue_weights(n, p)),
    version=1,
    method=box.METHOD,
    audit=as_audit(spacings.nbwue_cdf),
    second_method=spacings.METHOD,
)
