"""Klefsjö's statistic T(F_n), for a change in NBUE-ness.

References
----------
Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data. Section 2.

Klefsjö, B. (1988). Testing against a change in the NBUE-property. Technical report, Department of
Mathematics, Luleå University. As cited by Kim, Park and Yum.
"""

from functools import partial

from tablegen._families.kernel import ExactKernel
from tablegen._families.precision import as_audit
from tablegen._families.spacings import audit, kinks, laws

KERNEL = ExactKernel(
    version=1,
    tail=partial(laws.nbwue, inverse=False),
    quantile=partial(laws.nbwue, inverse=True),
    takes_columns=True,
    parts=kinks.PARTS,
    method=laws.METHOD,
    audit=as_audit(audit.nbwue_cdf),
    second_method=audit.METHOD,
)
