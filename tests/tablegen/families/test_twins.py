"""Each NumPy law against its compiled twin."""

import naive
import numpy as np
import pytest
from tolerance import approx

from lookup._families import FAMILIES
from lookup._families.greenwood.ends import GreenwoodEnds
from tablegen._families.kernel import kernel_of


@pytest.mark.parametrize("name", naive.CONTINUOUS)
def test_twins_give_the_same_tails(name):
    rng, kernel = np.random.default_rng(list(name.encode())), kernel_of(name)
    for _ in range(60):
        point, upper = naive.random_point(name, rng), bool(rng.integers(2))
        x = kernel.quantile(10 ** rng.uniform(-12, -0.3, 3), upper, **point)
        law = FAMILIES[name].law(*point.values())
        ours = [law.tail(each, upper) for each in x.tolist()]
        np.testing.assert_allclose(ours, kernel.tail(x, upper, **point), rtol=1e-10)


@pytest.mark.parametrize("name", ["locally_optimal", "spurrier_wei"])
@pytest.mark.parametrize("R", [0.05, 0.7, 2.0, 5.0])
def test_skipping_counts_loses_nothing(name, R):
    """The kernel starts to skip counts at 300 to 250,000 units. Its twin sums them all."""
    kernel, levels = kernel_of(name), np.array([1e-12, 1e-4, 0.4])
    for m in np.geomspace(200, 10**6, 14).astype(int).tolist():
        law = FAMILIES[name].law(m, R)
        for upper in (False, True):
            x = kernel.quantile(levels, upper, m=m, R=R)
            ours = [law.tail(each, upper) for each in x.tolist()]
            np.testing.assert_allclose(ours, kernel.tail(x, upper, m=m, R=R), rtol=2e-11)


@pytest.mark.parametrize("r", [3, 6, 12])
@pytest.mark.parametrize("upper", [False, True])
def test_the_ends_of_greenwoods_law_meet_its_kernel(r, upper):
    x = GreenwoodEnds(r).quantile(1e-11, upper)
    assert kernel_of("qstar").tail(np.array([x]), upper, r=r) == approx(1e-11, rel=1e-3)
