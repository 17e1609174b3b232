"""The kernels of the tables beside the quantiles, over all that a grid file may ask of them."""

import numpy as np
import pytest

from lookup._base import normal
from lookup._families.spacings import nbwue_moments
from tablegen._families.spacings import audit as spacings_audit
from tablegen._families.spacings import kinks
from tablegen._families.type1 import audit, humps


@pytest.mark.parametrize("n", [10, 21, 400, 10**6])
@pytest.mark.parametrize("R", [1e-5, 0.003, 0.9, 6.0, 57.0])
def test_lams_law_keeps_its_error(n, R):
    s = np.array([-3.0, 0.1, 1.5])
    expected = [audit.standardised_hump(each, n, R) for each in s.tolist()]
    np.testing.assert_allclose(humps.standardised(s, n, R), expected, rtol=0, atol=humps.ERROR / 5)


@pytest.mark.parametrize(("n", "p"), [(12, 0.3), (28, 0.51), (29, 0.97), (150, 0.123), (9999, 0.5)])
def test_the_continued_law_meets_the_real_one(n, p):
    z, f = np.linspace(-3.1, 3.1, 37), n * p % 1
    centre, sd = nbwue_moments(n, p)
    x, error = centre + sd * kinks.continued(z, n, p, f * (1 - f)), kinks.PARTS["many"].error * sd
    for i in (0, 7, 20, 36):
        below, above = (spacings_audit.nbwue_cdf(x[i] + side, n, p) for side in (-error, error))
        assert below < normal.cdf(z[i]) < above


def test_the_continued_law_gives_no_quantile_where_rounding_would_decide_it():
    found = kinks.continued(np.array([-7.0, -4.0, 4.0, 7.0]), 1000, 0.3, 0.1)
    assert np.isnan(found).tolist() == [True, False, False, True]
