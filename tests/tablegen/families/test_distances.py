"""The two compiled distances, against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from tablegen._families.kernel import kernel_of


@pytest.mark.parametrize("n", [2, 7, 300])
@pytest.mark.parametrize(("name", "scipys"), [("lilliefors", "ks"), ("anderson_darling", "ad")])
def test_a_batch_in_any_layout_and_a_single_sample(name, scipys, n):
    rows = np.sort(np.random.default_rng(n).weibull(0.7, (21, n)))
    rows[0, 0] = 1e-14  # where 1 - exp(-x) would lose its digits
    options = {"known_params": {"loc": 0}, "statistic": scipys, "n_mc_samples": 1}
    expected = [stats.goodness_of_fit(stats.expon, row, **options).statistic for row in rows]
    function = kernel_of(name).function
    for found in (
        function(rows),
        function(np.asfortranarray(rows)),
        function(rows.T, axis=0),
        [function(row) for row in rows],
    ):
        np.testing.assert_allclose(found, expected, rtol=1e-11)
