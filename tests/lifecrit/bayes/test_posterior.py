import csv
import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from fernandez_sums import Sums
from places import REFERENCE
from scipy import stats
from tolerance import approx

import lifecrit
from lifecrit import posterior
from lifecrit._bayes import posterior_from_statistics

with (REFERENCE / "posterior.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))
TIMES = [24.4, 28.6, 43.2, 46.9, 70.7, 75.3, 95.5]
TAILS = np.array([1e-300, 1e-30, 1e-6, 0.3, 0.5, 0.9])


def close(expected, rel=1e-11):
    return approx(np.asarray(expected, dtype=float), rel=rel, abs=0)


def quantities(post, t):
    return post, post.hazard, post.reliability(t)


def typical_sample(n, r, m):
    return -100 * np.log1p(-np.arange(r, r + m) / (n + 1))


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["n"])
def test_reference_values(row):
    observed = [float(time) for time in row["observed"].split()]
    post = posterior(observed, **{name: int(row[name]) for name in "nrab"})
    computed = {
        "mean": post.mean(),
        "mode": post.mode(),
        "hazard_mean": post.hazard.mean(),
        "reliability_mean_at_50": post.reliability(50).mean(),
        "ppf_0.025": post.ppf(0.025),
        "ppf_0.975": post.ppf(0.975),
    }
    assert list(computed.values()) == close([row[name] for name in computed], 2e-12)


@pytest.mark.parametrize("seed", range(25))
def test_against_the_papers_sums(seed):
    rng = np.random.default_rng(seed)
    r, m, survivors = (int(rng.integers(1, top)) for top in (25, 12, 40))
    n, unit = r + m + survivors - 2, 10 ** rng.uniform(-6, 6)
    observed = np.sort(rng.exponential(unit, n))[r - 1 : r - 1 + m]
    # A b that is not whole keeps the sums off the poles of the gamma function.
    prior = {"a": unit * rng.choice([0, 0.3, 20]), "b": 10 ** rng.uniform(-2, 1.5)}
    post, sums = posterior(observed, n=n, r=r, **prior), Sums(observed, n, r, **prior)

    assert post.hazard.mean() == close(sums.moment(-1))
    assert post.hazard.var() == close(sums.moment(-2) - sums.moment(-1) ** 2)
    if prior["b"] + r + m - 1 > 2:
        assert post.mean() == close(sums.moment(1))
        assert post.var() == close(sums.moment(2) - sums.moment(1) ** 2)
    for t in unit * np.array([1e-15, 1e-3, 0.7, 5, 300]):
        survival = post.reliability(t)
        assert survival.mean() == close(sums.reliability(t))
        assert survival.var() == close(sums.reliability(2 * t) - sums.reliability(t) ** 2)
    for q in (1e-40, 0.01, 0.6):
        low, high = post.ppf(q), post.isf(q)
        assert [1 - sums.sf(low), sums.sf(high), post.cdf(low), post.sf(high)] == close([q] * 4)
        assert post.pdf([low, high]) == close([sums.pdf(low), sums.pdf(high)])
    low, high = post.hpd(0.9)
    assert sums.sf(low) - sums.sf(high) == close(0.9)
    assert sums.pdf(low) == close(sums.pdf(high))


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 2.001, 7, 1000])
def test_without_hidden_failures_it_is_an_inverse_gamma(shape):
    post = posterior([3.0], n=4, a=2, b=shape - 1)
    for ours, theirs in (
        (post, stats.invgamma(shape, scale=14)),
        (post.hazard, stats.gamma(shape, scale=1 / 14)),
    ):
        q = TAILS[2:] if shape < 1 else TAILS
        for x, expected in ((ours.ppf(q), theirs.ppf(q)), (ours.isf(q), theirs.isf(q))):
            assert x == close(expected, 1e-10)
            assert ours.cdf(x) == close(theirs.cdf(x), 1e-10)
            assert ours.sf(x) == close(theirs.sf(x), 1e-10)
            assert ours.pdf(x) == close(np.exp(theirs.logpdf(x)), 1e-10)
        if shape > 2:
            assert [ours.mean(), ours.var()] == close(theirs.stats())


@pytest.mark.parametrize(
    ("r", "m"), [(1, 100_000), (2, 1), (30, 5), (50_000, 1), (50_000, 40_000), (100_000, 1)]
)
def test_a_hundred_thousand_units(r, m):
    n = 100_000
    observed = typical_sample(n, r, m)
    post = posterior(observed, n=n, r=r, b=1)
    with mpmath.workdps(25):
        xi = mpmath.mpf(math.fsum(observed)) + (n - r + 1 - m) * mpmath.mpf(observed[-1])

        def log_kernel(mu):
            hidden = mpmath.log(-mpmath.expm1(-observed[0] / mu))
            return (r - 1) * hidden - (m + 2) * mpmath.log(mu) - xi / mu

        top = log_kernel(mpmath.mpf(post.mode()))
        cuts = [*post.ppf([1e-40, 1e-12, 1e-6, 0.5]), *post.isf([1e-3, 1e-8, 1e-16]), mpmath.inf]

        def integral(weight, points=cuts):
            return mpmath.quad(lambda mu: weight(mu) * mpmath.exp(log_kernel(mu) - top), points)

        total = integral(lambda mu: 1)
        mean = integral(lambda mu: mu) / total
        assert post.mean() == close(mean, 1e-10)
        assert post.var() == close(integral(lambda mu: (mu - mean) ** 2) / total, 1e-10)
        survival = integral(lambda mu: mpmath.exp(-50 / mu)) / total
        assert post.reliability(50).mean() == close(survival, 1e-10)
        assert integral(lambda mu: 1, cuts[:3]) / total == close(1e-6, 1e-10)


@pytest.mark.parametrize(("n", "r", "m"), [(12, 3, 7), (3, 2, 1), (100_000, 99_000, 10)])
def test_modes_and_shortest_intervals(n, r, m):
    for quantity in quantities(posterior(typical_sample(n, r, m), n=n, r=r), 30):
        low, high = quantity.hpd(0.8)
        assert quantity.cdf(high) - quantity.cdf(low) == close(0.8, 1e-10)
        assert quantity.pdf(low) == close(quantity.pdf(high), 1e-9)
        mode, step = quantity.mode(), (high - low) * 1e-4
        assert quantity.pdf(mode) > quantity.pdf([mode - step, mode + step]).max()


def test_reliability_is_the_mean_life_transformed():
    post = posterior(TIMES, n=12, r=3)
    mu = np.array([20, 80, 900])
    survival = np.exp(-50 / mu)
    assert post.reliability(50).cdf(survival) == close(post.cdf(mu))
    assert post.reliability(50).pdf(survival) == close(post.pdf(mu) * mu**2 / (50 * survival))
    assert post.reliability(50).ppf(post.cdf(mu[:2])) == close(survival[:2])


def test_densities_that_peak_at_an_end():
    post = posterior([10.0], n=1)  # the hazard is exponential, and R at t is Beta(10/t, 1)
    assert (post.hazard.mode(), post.hazard.pdf(0)) == (0, approx(10))
    assert post.hazard.hpd(0.9) == (0, approx(math.log(10) / 10))
    assert (post.reliability(5).mode(), post.reliability(20).mode()) == (1, 0)
    assert post.reliability(5).hpd(0.75) == (approx(0.5), 1)
    assert post.reliability(20).hpd(0.5) == (0, approx(0.25))
    for t in (5, 10, 20):
        x = [0, 0.3, 1]
        assert post.reliability(t).pdf(x) == close(stats.beta(10 / t, 1).pdf(x))
    low, high = post.reliability(10).hpd(0.9)
    assert high - low == close(0.9)
    with pytest.raises(ValueError, match="two peaks"):
        posterior([10.0], n=1, b=-0.5).reliability(20).hpd()


@pytest.mark.parametrize("unit", [1e-300, 1e-20, 1e20, 1e300])
def test_the_unit_of_time_does_not_matter(unit):
    def summaries(scale):
        post = posterior(np.multiply(TIMES, scale), n=12, r=3, a=100 * scale, b=2)
        times = np.array([post.mean(), post.std(), post.mode(), *post.hpd()]) / scale
        hazards = np.array([post.hazard.mean(), post.hazard.std(), post.pdf(70 * scale)]) * scale
        factor = post.point_test(60 * scale).bayes_factor
        return [*times, *hazards, post.reliability(50 * scale).var(), factor]

    assert summaries(unit) == close(summaries(1))


@pytest.mark.parametrize("first", [0, 1e-300, 1e-14])
def test_failures_hidden_before_time_zero_failed_at_zero(first):
    hidden, seen = posterior([first, 5, 9], n=8, r=3), posterior([0, 0, 0, 5, 9], n=8)
    for summary in (lambda p: p.mean(), lambda p: p.hpd(), lambda p: p.mle().mean_life.value):
        assert summary(hidden) == close(summary(seen))
    assert hidden.point_test(5, 9).bayes_factor == close(seen.point_test(5, 9).bayes_factor)


def test_moments_that_do_not_exist():
    with pytest.raises(ValueError, match="mean of the mean life does not exist"):
        posterior([5], n=3).mean()
    with pytest.raises(ValueError, match="variance of the mean life does not exist"):
        posterior([5, 6], n=3).var()
    # The paper asks for b + m > 1, but hidden failures count too: this is Frullani's integral.
    assert posterior([5], n=2, r=2).mean() == close(10 * math.log(2))


def test_arrays_and_edges_follow_scipy():
    for quantity, top in zip(
        quantities(posterior(TIMES, n=12, r=3), 50), (np.inf, np.inf, 1), strict=True
    ):
        x = [-np.inf, -1, 0, top, np.inf, np.nan]
        np.testing.assert_array_equal(quantity.cdf(x), [0, 0, 0, 1, 1, np.nan])
        np.testing.assert_array_equal(quantity.sf(x), [1, 1, 1, 0, 0, np.nan])
        np.testing.assert_array_equal(quantity.pdf(x), [0, 0, 0, 0, 0, np.nan])
        np.testing.assert_array_equal(quantity.ppf([0, 1, -1, 2, np.nan]), [0, top] + [np.nan] * 3)
        for method in (quantity.pdf, quantity.cdf, quantity.sf, quantity.ppf, quantity.isf):
            assert type(method(0.5)) is float
            assert method(np.full((2, 3), 0.5)).shape == (2, 3)
            assert method([]).shape == (0,)
        assert quantity.hpd([0.5, 0.9])[1][1] == quantity.hpd(0.9)[1]
        assert quantity.interval(0.9) == close(quantity.ppf([0.05, 0.95]))


def test_from_sufficient_statistics():
    post = posterior_from_statistics(r=3, m=7, x_r=24.4, total_time=671.1, b=1)
    assert post.interval() == close(posterior(TIMES[::-1], n=12, r=3, b=1).interval())
    assert posterior_from_statistics(r=1, m=0, x_r=0, total_time=9, b=1).hazard.mean() == close(
        1 / 9
    )
    with pytest.raises(ValueError, match="no sample"):
        posterior_from_statistics(r=3, m=7, x_r=24.4, total_time=100)


def test_ml_variance_matches_the_curvature_of_a_large_sample():
    n, r, m = 100_000, 60_000, 20_000
    observed = typical_sample(n, r, m)
    estimates = posterior(observed, n=n, r=r, a=1e9, b=5).mle()
    flat = posterior(observed, n=n, r=r, b=-1)
    assert estimates.mean_life.value == close(flat.mode())
    variances = [estimates.mean_life, estimates.hazard, estimates.reliability(50)]
    assert [e.variance for e in variances] == close([q.var() for q in quantities(flat, 50)], 2e-4)


@pytest.mark.parametrize(
    ("observed", "options", "message"),
    [
        ([0, 0], {}, "improper"),
        ([1, 2], {"b": -2}, "improper"),
        ([1, 2], {"a": -1}, "a must not be negative"),
        ([1, 2], {"b": np.nan}, "b must be finite"),
        ([1, 2], {"r": 5}, "too few"),
        ([1, 2], {"r": 0}, "r must be a whole number"),
        ([1, 2], {"n": 4.5}, "n must be a whole number"),
        ([], {}, "at least one"),
        ([[1, 2]], {}, "flat"),
        ([1, -2], {}, r"observed\[1\] is -2"),
        ([1, np.nan], {}, r"observed\[1\] is nan"),
        (["soon"], {}, "plain numbers"),
        (np.array([1, 2], "datetime64[h]"), {}, "plain numbers"),
        ([1e308], {}, "overflows"),
    ],
)
def test_refusals(observed, options, message):
    with pytest.raises(ValueError, match=message):
        posterior(observed, **{"n": 5} | options)


@pytest.mark.parametrize("failed", [[1, 0, 1, 0], [0, 0, 0, 0]])
def test_any_right_censored_sample(failed):
    times, failed = np.array([3.0, 5, 8, 13]), np.array(failed, dtype=bool)
    expected = stats.invgamma(2 + failed.sum(), scale=7 + 29).interval(0.9)
    for data in (
        (times, failed),
        (lifecrit.Lifetimes(times, failed),),
        (stats.CensoredData.right_censored(times, ~failed),),
    ):
        assert posterior(*data, a=7, b=2).interval(0.9) == close(expected)


def test_without_a_failure_it_needs_a_prior():
    with pytest.raises(ValueError, match=r"improper: with 0 failures .* b > 0"):
        posterior([5, 5], [0, 0])


def test_survivors_may_be_listed_or_counted():
    counted = posterior([21, 38, 45], n=7, r=3).mean()
    assert posterior([21, 38, 45, 45, 45], [1, 1, 1, 0, 0], r=3).mean() == close(counted)
    assert posterior([21, 38, 45, 45], [1, 1, 1, 0], n=7, r=3).mean() == close(counted)


def test_it_takes_whatever_float_takes():
    loose = posterior(["21", "38"], n="7", r=True, a=Decimal(5), b=Fraction(3, 2))
    assert loose.test("30", k0=Fraction(2)) == posterior([21, 38], n=7, a=5, b=1.5).test(30, k0=2)
