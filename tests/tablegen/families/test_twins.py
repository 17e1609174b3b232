"""Each NumPy law against its compiled twin, which has the same name in the same folder."""

import naive
import numpy as np
import pytest
from tolerance import approx

from lookup._families import FAMILIES
from lookup._families.greenwood.ends import GreenwoodEnds
from tablegen._families.kernel import kernel_of
from tablegen._families.spacings.box import CompiledSpacingLaw
from tablegen._families.type1.mixture import CompiledMixture


@pytest.mark.parametrize("twin", [CompiledMixture, CompiledSpacingLaw])
def test_twins_share_a_name(twin):
    assert twin.__module__.replace("tablegen", "lookup") == twin.__base__.__module__
    assert twin.__name__ == f"Compiled{twin.__base__.__name__}"


@pytest.mark.parametrize("name", naive.CONTINUOUS)
def test_twins_give_the_same_tails(name):
    rng, kernel = np.random.default_rng(list(name.encode())), kernel_of(name)
    for _ in range(60):
        point, upper = naive.random_point(name, rng), bool(rng.integers(2))
        x = kernel.quantile(10 ** rng.uniform(-12, -0.3, 3), upper, **point)
        law = FAMILIES[name].law(*point.values())
        ours = [law.tail(each, upper) for each in x.tolist()]
        np.testing.assert_allclose(ours, kernel.tail(x, upper, **point), rtol=1e-10)


@pytest.mark.parametrize("r", [3, 6, 12])
@pytest.mark.parametrize("upper", [False, True])
def test_the_ends_of_greenwoods_law_meet_its_kernel(r, upper):
    x = GreenwoodEnds(r).quantile(1e-11, upper)
    assert kernel_of("qstar").tail(np.array([x]), upper, r=r) == approx(1e-11, rel=1e-3)
