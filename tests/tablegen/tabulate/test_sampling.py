import numpy as np
import pytest
from scipy import stats

from tablegen._simulation.sampling import batches


@pytest.mark.parametrize("n", [1, 2, 5, 8])
def test_scaled_spacings_are_independent_unit_exponentials(n):
    count = 200_003
    rows = np.vstack([each.copy() for each in batches(None, np.random.SeedSequence(n), count, n)])
    assert rows.shape == (count, n)
    assert len(np.unique(rows[:, 0])) == count
    uniform = np.exp(-np.diff(rows, prepend=0) * np.arange(n, 0, -1))
    assert min(stats.kstest(column, "uniform").pvalue for column in uniform.T) > 1e-3
    for i in range(n - 1):  # neighbours may share a logarithm
        counts = np.histogram2d(uniform[:, i], uniform[:, i + 1], 20, [(0, 1), (0, 1)])[0]
        assert stats.chisquare(counts.ravel()).pvalue > 1e-3
