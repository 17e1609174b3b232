"""Delta*: Kattumannil, Theorem 2.1."""

from lookup._laws.weights import rimrl_weights
from tablegen._audits import spacings
from tablegen._audits.precision import as_audit
from tablegen._kernel import from_law
from tablegen._laws import box

KERNEL = from_law(
    lambda n: box.CompiledSpacingLaw(rimrl_weights(n)),
    version=1,
    method=box.METHOD,
    audit=as_audit(spacings.rimrl_cdf),
    second_method=spacings.METHOD,
)
