import numpy as np
import pytest
from scipy import stats
from tolerance import approx

from lifecrit import Prior


def test_improper_priors():
    assert (Prior.jeffreys(), Prior.hartigan()) == ((0, 0), (0, 1))


def test_moments_of_mean_life_and_hazard():
    a, b = Prior.from_moments(500, 9e4)
    assert stats.invgamma(b, scale=a).stats() == approx((500, 9e4), rel=1e-13)
    a, b = Prior.from_moments(0.02, 1e-3, of="hazard")
    assert stats.gamma(b, scale=1 / a).stats() == approx((0.02, 1e-3), rel=1e-13)


@pytest.mark.parametrize(("mean", "variance"), [(0.9, 1e-3), (0.5, 0.02), (0.1, 1e-4)])
def test_moments_of_reliability_by_integration(mean, variance):
    a, b = Prior.from_moments(mean, variance, of="reliability", t=2)
    hazard = stats.gamma(b, scale=1 / a)
    assert hazard.expect(lambda h: np.exp(-2 * h)) == approx(mean, rel=1e-8)
    assert hazard.expect(lambda h: (np.exp(-2 * h) - mean) ** 2) == approx(variance, rel=1e-6)


@pytest.mark.parametrize("values", [(0.6, 0.9), (1e-9, 0.99), (0.5, 0.5001)])
def test_percentiles(values):
    points, x = {0.8: values[1], 0.1: values[0]}, np.array(values)
    levels = approx([0.1, 0.8], rel=1e-9)
    a, b = Prior.from_percentiles(points)
    assert stats.invgamma(b, scale=a).cdf(x) == levels
    a, b = Prior.from_percentiles(points, of="hazard")
    assert stats.gamma(b, scale=1 / a).cdf(x) == levels
    a, b = Prior.from_percentiles(points, of="reliability", t=30)
    assert stats.gamma(b, scale=1 / a).sf(-np.log(x) / 30) == levels


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Prior.from_moments(80, 0), "variance must be positive"),
        (lambda: Prior.from_moments(0.5, 0.25, of="reliability", t=1), "variance below 0.25"),
        (lambda: Prior.from_moments(0.5, 0.24999, of="reliability", t=1), "too vague"),
        (lambda: Prior.from_moments(0.5, 0.1, of="reliability"), "t goes with"),
        (lambda: Prior.from_moments(1, 1, of="life"), "of must be"),
        (lambda: Prior.from_percentiles({0.5: 3}), "two probabilities"),
        (lambda: Prior.from_percentiles({10: 3, 90: 5}), "between 0 and 1"),
        (lambda: Prior.from_percentiles({0.1: 5, 0.9: 3}), "larger"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
