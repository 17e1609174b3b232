"""Sizes never pass their level, where a law has an atom or is discrete."""

import math

import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup

RARE = {"m": 10, "R": 0.001}  # no unit fails, 99 times in 100
ATOM = math.exp(-0.01)


@pytest.mark.parametrize(
    ("family", "none_fail"), [("locally_optimal", 0.01), ("spurrier_wei", math.inf)]
)
def test_an_unattainable_level_rejects_on_any_failure(family, none_fail):
    table = getattr(lookup, family)
    found = table.explain(0.05, **RARE)
    assert found.value < none_fail
    assert found.size == approx(1 - ATOM)
    assert table.p_value(found.value, **RARE) == approx(1 - ATOM)
    assert table.p_value(none_fail, **RARE) == 1
    assert table.ppf(0.05, **RARE) == none_fail


@pytest.mark.parametrize(
    ("family", "none_fail"), [("locally_optimal", 0.01), ("spurrier_wei", math.inf)]
)
def test_an_atom_heavier_than_alpha_never_rejects(family, none_fail):
    table, case = getattr(lookup, family), {"alternative": "greater", **RARE}
    found = table.explain(0.05, **case)
    assert not none_fail >= found.value
    assert found.size == 0
    assert table.p_value(none_fail, **case) == approx(ATOM)
    assert table.sf(none_fail, **RARE) == 0


def test_a_total_time_short_by_rounding_is_still_no_failure():
    total = sum([0.001] * 10) - 3e-18
    assert lookup.locally_optimal.p_value(total, **RARE) == 1
    assert total > lookup.locally_optimal.critical_value(0.05, **RARE)


def test_two_tied_weights_make_a_constant_that_never_rejects():
    for alternative in ("less", "greater", "two-sided"):
        case = {"n": 2, "p": 0.25, "alternative": alternative}
        assert lookup.nbwue.explain(0.05, **case).size == 0
        assert lookup.nbwue.p_value(-0.0625, **case) == 1


@pytest.mark.parametrize(("m", "R"), [(1, 0.1), (10, 0.7), (23, 0.4), (1000, 0.001), (40, 6.0)])
@pytest.mark.parametrize("alpha", [1e-6, 0.05, 0.6])
def test_epstein_has_the_widest_region_within_alpha(m, R, alpha):
    binomial, n = stats.binom(m, -math.expm1(-R)), np.arange(m + 1)
    for alternative, p in (("greater", binomial.sf(n - 1)), ("less", binomial.cdf(n))):
        case = {"m": m, "R": R, "alternative": alternative}
        found = lookup.epstein.explain(alpha, **case)
        rejects = n >= found.value if alternative == "greater" else n <= found.value
        assert type(found.value) is int
        assert rejects.tolist() == (p <= alpha).tolist()
        assert found.size == approx(binomial.pmf(n[rejects]).sum(), rel=1e-9, abs=0)
        assert lookup.epstein.p_value(n[:30], **case) == approx(p[:30], rel=1e-9, abs=0)


def test_a_p_value_that_underflows_is_a_bound_and_says_so():
    with pytest.warns(lookup.BoundWarning, match="is a bound"):
        assert lookup.rimrl.p_value(0.45, n=5000) == 1e-250
    with pytest.warns(lookup.BoundWarning):
        assert lookup.epstein.p_value([1000], m=1000, R=0.01).tolist() == [1e-250]
    assert lookup.rimrl.p_value(0.6, n=5000) == 0  # impossible, so truly zero
