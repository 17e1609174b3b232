"""Box's law for a user's own weights."""

import math

import naive
import numpy as np
import pytest
from scipy import stats
from tolerance import approx

from tablegen import exact

law = exact.linear_spacings


@pytest.mark.parametrize("n", [2, 3, 7, 30, 90])
def test_random_weights_with_ties(n):
    rng = np.random.default_rng(n)
    weights = [-3.0, *np.round(rng.standard_cauchy(n - 1), 1)]
    for q in (1e-6, 0.05, 0.6):
        x = law.isf(q, weights=weights)
        assert law.sf(x, weights=weights) == approx(naive.box_tail(x, True, weights), 1e-9)
        assert law.sf(x, weights=weights) == approx(q, rel=1e-8)


@pytest.mark.parametrize(
    ("ones", "zeros"), [(1, 1), (3, 60), (1, 10**5), (4, 10**6 - 4), (500, 700), (500_000, 500_000)]
)
def test_two_values_give_a_beta_law(ones, zeros):
    weights, beta = np.repeat([1.0, 0.0], [ones, zeros]), stats.beta(ones, zeros)
    for q in (1e-12, 0.03):
        assert law.cdf(beta.ppf(q), weights=weights) == approx(q, rel=1e-9, abs=0)
    assert abs(law.isf(0.03, weights=weights) - beta.isf(0.03)) < 1e-10 * beta.std()


def test_many_distinct_weights_agree_with_the_compressed_form():
    n = 200_001
    x = exact.rimrl.isf(1e-9, n=n)
    assert law.sf(x, weights=np.linspace(-0.5, 0.5, n)) == approx(1e-9, rel=1e-9, abs=0)


@pytest.mark.parametrize("scale", [1e-100, 1e-8, 1e8, 1e100])
@pytest.mark.parametrize("n", [5, 200])
def test_any_scale(scale, n):
    weights = np.sqrt(np.arange(n))
    expected = scale * law.isf(1e-5, weights=weights)
    assert law.isf(1e-5, weights=scale * weights) == approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("n", [2, 7, 200])
def test_equal_weights_are_a_constant(n):
    weights = [0.3] * n
    assert law.ppf([0.1, 0.9], weights=weights).tolist() == [0.3, 0.3]
    assert law.cdf([0.2, 0.3], weights=weights).tolist() == [0, 1]


@pytest.mark.parametrize("weights", [[], [1], [1, math.nan], [1, math.inf], [[1, 2], [3, 4]]])
def test_bad_weights(weights):
    with pytest.raises(ValueError, match="weights must be"):
        law.cdf(0.5, weights=weights)


def test_misspelt_weights():
    with pytest.raises(TypeError, match=r"takes one parameter, weights.*got weight"):
        law.cdf(0.5, weight=[1, 2])
