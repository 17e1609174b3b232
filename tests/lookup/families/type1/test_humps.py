"""What the mixture of humps leaves out is as small as its error bound assumes."""

import math

import numpy as np
import pytest
from scipy import stats

import lookup
from lookup._calls import shipped_table
from lookup._families.type1 import Mixture, binomial, hump_shape, humps_in
from lookup._families.type1.humps import chance_above
from tablegen import exact
from tablegen._families.type1 import humps


@pytest.mark.parametrize("R", [1e-5, 0.1, 0.7, 2.0, 3.5, 6.0])
@pytest.mark.parametrize("n", [2, 5, 12, 17, 25, 60, 300, 5000, 10**6])
def test_a_hump_lies_within_its_reach(n, R):
    sd, middle = hump_shape.sd(R), n * hump_shape.mean(R)
    reach = hump_shape.REACH * sd * math.sqrt(n)
    lean = hump_shape.lean(R, sd)
    below, within = humps.lam(np.array([middle - reach, middle + reach + lean]), n, R)
    assert max(below, 1 - within) <= hump_shape.LEFT_OUT


@pytest.mark.parametrize("m", [1, 9, 60, 500, 10**4, 10**6])
@pytest.mark.parametrize("R", [1e-4, 0.003, 0.1, 0.7, 3.0, 9.0, 50.0])
def test_the_counts_left_out_are_negligible(m, R):
    first, weights = binomial.central_weights(m, R)
    survivors = stats.binom(m, math.exp(-R))
    assert survivors.sf(m - first) + survivors.cdf(m - first - len(weights)) < 1e-15


def test_any_slope_and_any_point_is_within_the_bound():
    table, rng, answered = (
        humps_in(shipped_table("locally_optimal").parts),
        np.random.default_rng(0),
        0,
    )
    for _ in range(600):
        m, R, k = np.exp(rng.uniform(np.log([1, 1e-3, 0.02]), np.log([3000, 6, 30]))).tolist()
        failures = rng.binomial(int(m), -math.expm1(-R)) + 1
        x = R * (int(m) - failures * rng.uniform(0.3, 0.8)) - k * failures
        if not math.isnan(above := chance_above(table, int(m), R, k, x)):
            assert abs(above - Mixture(int(m), R).evaluate(x, k, True)[0]) <= table.error
            answered += 1
    assert answered > 450


@pytest.mark.parametrize("family", ["locally_optimal", "spurrier_wei"])
@pytest.mark.parametrize(("m", "R"), [(5, 0.3), (20, 0.1), (50, 0.02), (400, 0.02)])
def test_levels_beside_a_gap_between_humps(family, m, R):
    """There the density vanishes, so a small error in probability is a large one in the value."""
    point, table = {"m": m, "R": R}, getattr(lookup, family)
    gaps = lookup.epstein.sf([0, 1, 2, 3], **point)
    near = 10.0 ** -np.arange(4, 14)
    alpha = np.append(np.outer(gaps, 1 - near), np.outer(gaps[1:], 1 + near))
    truth = getattr(exact, family)
    for found in (table.explain(alpha, **point), *[table.explain(a, **point) for a in alpha[::7]]):
        assert np.all(truth.cdf(found.value - found.error, **point) <= found.size * (1 + 1e-11))
        assert np.all(truth.cdf(found.value + found.error, **point) >= found.size * (1 - 1e-11))
