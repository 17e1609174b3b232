"""The four classical tests, against SciPy, a printed table and known laws."""

import numpy as np
import pytest
from scipy import integrate, special, stats
from tolerance import approx

import tablegen
from tablegen import studies
from tablegen.studies import _rivals

TIMES = np.random.default_rng(1).weibull(1.3, 12) * 50


def assert_size(test, critical_value, expected, **design):
    """An outside critical value has its size, and the study finds that value for itself."""
    given = studies.size(test, critical_value=critical_value, replications=40_000, **design)
    assert given.rate == approx(expected, abs=4 * given.error)
    return studies.size(test, alpha=expected, replications=40_000, **design).critical_value


def test_cramer_von_mises_is_scipys_and_has_stephens_percentiles():
    expected = stats.cramervonmises(TIMES, stats.expon(scale=TIMES.mean()).cdf).statistic
    assert _rivals.cramer_von_mises(TIMES, None) == approx(expected, rel=1e-12)
    # Stephens's points of W^2 (1 + 0.16/n), as statsmodels lists them.
    for alpha, printed in [(0.1, 0.175), (0.05, 0.222)]:
        point = printed / (1 + 0.16 / 30)
        assert assert_size("cramer_von_mises", point, alpha, n=30) == approx(point, abs=0.005)


@pytest.mark.parametrize(
    ("test", "of_the_lesser"),
    [
        ("moran", lambda y: np.euler_gamma + np.log(y * (2 - y)) / 2),
        ("cox_oakes", lambda y: 2 + (1 - y) * np.log(y / (2 - y))),
        ("epps_pulley", lambda y: np.sqrt(96) * (np.cosh(1 - y) / np.e - 0.5)),
    ],
)
def test_with_two_units_the_lesser_over_the_mean_is_uniform(test, of_the_lesser):
    found = studies.size(test, n=2, alpha=0.1, replications=200_000)
    noise = 4 * np.sqrt(0.05 * 0.95 / 200_000)
    for point, level in zip(
        sorted(found.critical_value, key=lambda x: abs(x - of_the_lesser(0.05))),
        (0.05, 0.95),
        strict=True,
    ):
        low, high = sorted(of_the_lesser(np.array([level - noise, level + noise])))
        assert low < point < high


def test_morans_percentiles_are_those_of_a_product_of_dirichlet_shares():
    n = 10

    def cdf(x):
        def integrand(t):
            s = 1j * t / n
            moment = special.loggamma(n) + n * special.loggamma(1 + s) - special.loggamma(n + n * s)
            return np.exp(moment + 1j * t * (np.log(n) + np.euler_gamma - x)).imag / t

        return 0.5 - integrate.quad(integrand, 0, 600, limit=500)[0] / np.pi

    lower, upper = studies.size("moran", n=n).critical_value
    assert [cdf(lower), 1 - cdf(upper)] == approx([0.025, 0.025], abs=0.002)


@pytest.mark.parametrize(
    ("statistic", "sd"),
    [(_rivals.epps_pulley, 1), (_rivals.cox_oakes, np.pi * np.sqrt(2000 / 6))],
)
def test_the_normal_limits(statistic, sd):
    values = statistic(np.random.default_rng(2).exponential(3, (1500, 2000)), None)
    assert stats.kstest(values / sd, "norm").pvalue > 1e-3


@pytest.mark.parametrize("end", [np.inf, 45])
def test_cox_and_oakes_statistic_is_the_slope_of_the_weibull_likelihood(end):
    times, failed = np.minimum(TIMES, end), end > TIMES

    def likelihood(shape):
        law = stats.weibull_min(shape, scale=times.sum() / failed.sum())
        return law.logpdf(times[failed]).sum() + law.logsf(times[~failed]).sum()

    slope = (likelihood(1 + 1e-5) - likelihood(1 - 1e-5)) / 2e-5
    assert _rivals.cox_oakes(times, failed) == approx(slope, rel=1e-7)


@pytest.mark.parametrize(
    "scheme",
    [
        tablegen.TypeI(0.8, least_failures=2),
        tablegen.TypeII(4),
        tablegen.RandomCensoring(0.4),
        tablegen.Progressive([2, 0, 0, 3]),
    ],
    ids=str,
)
def test_cox_and_oakes_test_keeps_its_size_under_each_scheme(scheme):
    # SciPy's law is not known to be exponential, so the study builds a null of its own.
    law = stats.weibull_min(1, scale=7)
    found = studies.power("cox_oakes", law, n=9, censoring=scheme, replications=30_000)
    assert found.rate == approx(0.05, abs=4 * found.error)


def test_the_others_refuse_censoring_and_name_those_that_take_it():
    with pytest.raises(ValueError, match=r"complete samples.*cox_oakes"):
        studies.size("moran", n=9, r=5)


def test_one_failure_that_ends_the_test_gives_no_score():
    with pytest.raises(ValueError, match="replications gave 0"):
        studies.size("cox_oakes", n=9, r=1, replications=2000)
