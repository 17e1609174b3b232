import math

import naive
import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup

TESTS = [lookup.locally_optimal, lookup.spurrier_wei, lookup.epstein]
MEANS = np.array([1e-3, 0.2, 0.7, 0.99, 1, 1.3, 6, 1e4])


@pytest.mark.parametrize("family", ["locally_optimal", "spurrier_wei"])
def test_reference_powers(family):
    rows = naive.reference("type1_power")
    columns = {key: [row[key] for row in rows] for key in ("theta", "alpha", "m", "R")}
    power = getattr(lookup, family).power(columns.pop("theta"), **columns)
    np.testing.assert_allclose(power, [row[family] for row in rows], rtol=0, atol=1e-8)


@pytest.mark.parametrize(("m", "R"), [(1, 2.0), (12, 0.05), (25, 9.0)])
def test_any_mean_against_the_printed_formula(m, R):
    x = lookup.locally_optimal.critical_value(0.05, m=m, R=R)
    c = lookup.spurrier_wei.critical_value(0.05, m=m, R=R)
    n = lookup.epstein.critical_value(0.05, m=m, R=R)
    for theta in MEANS:
        expected = [
            naive.type1_tail(x, False, m, R, theta=theta),
            naive.type1_tail(0, False, m, R, k=c, theta=theta),
            stats.binom.sf(n - 1, m, -math.expm1(-R / theta)) if n <= m else 0,
        ]
        assert [test.power(theta, m=m, R=R) for test in TESTS] == approx(expected, abs=1e-10)


@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
@pytest.mark.parametrize(("m", "R"), [(10, 0.001), (10, 0.2), (50, 0.7), (3000, 2.0)])
def test_power_starts_at_the_size_and_stays_under_the_envelope(m, R, alternative):
    case = {"alpha": 0.05, "m": m, "R": R}
    envelope = lookup.locally_optimal.power_envelope(MEANS, **case)
    assert envelope[MEANS == 1] == approx(0.05)
    for test in TESTS:
        power = test.power(MEANS, alternative=alternative, **case)
        size = test.explain(0.05, alternative=alternative, m=m, R=R).size
        assert power[MEANS == 1] == approx(size, abs=1e-8)
        assert (power <= envelope + 1e-8).all()


@pytest.mark.parametrize("theta", [0.6, 1.8])
def test_the_envelope_is_the_simulated_likelihood_ratio_test(theta):
    m, R, rng = 15, 0.8, np.random.default_rng(0)

    def log_ratio(mean):
        times = rng.exponential(mean, (400_000, m))
        return (1 - 1 / theta) * np.minimum(times, R).sum(1) - math.log(theta) * (times < R).sum(1)

    power = np.mean(log_ratio(theta) > np.quantile(log_ratio(1), 0.95))
    assert lookup.epstein.power_envelope(theta, m=m, R=R) == approx(power, abs=0.006)


def test_the_asymptotic_powers_are_the_papers():
    case = {"m": 30, "R": math.log(4), "method": "asymptotic"}
    assert lookup.locally_optimal.power(0.7, **case) == approx(0.495638, abs=1e-6)
    assert lookup.spurrier_wei.power(0.7, **case) == approx(0.367028, abs=1e-6)


@pytest.mark.parametrize("theta", [0, -1, math.nan, math.inf])
def test_a_mean_must_be_positive(theta):
    with pytest.raises(ValueError, match=r"theta .* must be a finite number above 0"):
        lookup.epstein.power(theta, m=10, R=1)
