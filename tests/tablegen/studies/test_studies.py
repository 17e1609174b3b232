"""Studies against exact laws, closed forms and SciPy."""

import doctest
import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from tolerance import approx

import lookup
from tablegen import studies
from tablegen.studies import Experiment, _weibull_shape

FEW = {"replications": 20_000}


def agrees(result, expected):
    return np.all(np.abs(result.rate - np.asarray(expected)) < 4 * result.error)


@pytest.mark.parametrize(
    ("law", "survival"),
    [
        (studies.Exponential(3), lambda x: np.exp(-x / 3)),
        (studies.Weibull(1.7), lambda x: np.exp(-(x**1.7))),
        (studies.LinearFailureRate(0.8), lambda x: np.exp(-x - 0.4 * x * x)),
        (studies.Makeham(0), lambda x: np.exp(-x)),
        (studies.Makeham(0.8), lambda x: np.exp(-x - 0.8 * (np.exp(-x) + x - 1))),
        (studies.Lognormal(1.3), stats.lognorm(1.3).sf),
        (studies.Gamma(0.6), stats.gamma(0.6).sf),
    ],
)
def test_each_law_has_its_survival_function(law, survival):
    assert stats.kstest(survival(law(np.random.default_rng(1), (50_000,))), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("theta", [0.01, 1, 100, 1e4])
def test_makehams_hazard_is_inverted_to_rounding(theta):
    x = studies.Makeham(theta)(np.random.default_rng(2), (10_000,))
    hazard = np.random.default_rng(2).standard_exponential(10_000)
    assert_allclose(x + theta * (np.expm1(-x) + x), hazard, rtol=1e-11)


@pytest.mark.parametrize(
    ("test", "design"),
    [
        ("locally_optimal", {"m": 12, "R": 0.4}),
        ("spurrier_wei", {"m": 12, "R": 0.4}),
        ("rimrl", {"n": 8}),
        ("rimrl", {"n": 15, "r": 6, "alternative": "two-sided"}),
        ("nbwue", {"n": 15, "r": 9, "p": 0.3, "alternative": "less"}),
        ("qstar", {"n": 10, "r": 9}),
        ("qstar", {"n": 30, "censoring": 0.3}),
        ("rimrl_censored", {"n": 6, "censoring": 0.4}),
        ("nbwue_censored", {"n": 14, "p": 0.62, "censoring": studies.Exponential(4)}),
        ("bain_engelhardt", {"n": 10, "r": 6, "alternative": "two-sided"}),
    ],
)
def test_every_test_has_its_nominal_size(test, design):
    assert agrees(studies.size(test, alpha=[0.01, 0.1], **design, **FEW), [0.01, 0.1])


def test_epsteins_power_is_binomial():
    result = studies.power("epstein", studies.Exponential(0.5), m=20, R=0.3, **FEW)
    assert agrees(result, stats.binom.sf(result.critical_value - 1, 20, -math.expm1(-0.6)))
    assert result.censored == approx(math.exp(-0.6), abs=0.003)


@pytest.mark.parametrize("test", ["locally_optimal", "spurrier_wei"])
@pytest.mark.parametrize("alpha", [0.05, 0.5])  # the second is past the atom at no failures
def test_power_on_the_mean_is_the_exact_power(test, alpha):
    design = {"alpha": alpha, "m": 7, "R": 0.07}
    result = studies.power(test, studies.Exponential(0.6), **design, **FEW)
    assert agrees(result, getattr(lookup, test).power(0.6, **design))


def test_the_asymptotic_test_has_the_size_that_irwin_and_hall_give_it():
    critical = stats.norm.isf(0.05) / math.sqrt(12 * 5)
    result = studies.size("rimrl", n=5, method="asymptotic", **FEW)
    assert result.critical_value == approx(critical)
    assert agrees(result, stats.irwinhall(4).sf(4 * (critical + 0.5)))


def test_a_printed_critical_value_can_be_measured():
    result = studies.size("qstar", n=100, r=90, critical_value=-0.79, **FEW)
    assert result.rate == approx(0.79, abs=0.015)


@pytest.mark.parametrize(
    "law", [stats.uniform(), lambda rng, size: rng.random(size)], ids=["scipy", "sampler"]
)
def test_a_users_own_law_is_drawn_from(law):
    # With two units, Delta* > c when the smaller time is over (1/2 + c)/(3/2 - c) of the larger.
    assert agrees(studies.power("rimrl", law, n=2, critical_value=0.25, **FEW), 1 - 0.75 / 1.25)


@pytest.mark.parametrize("law", [studies.Weibull(0.5), stats.lognorm(0.3, scale=1e6)])
def test_a_censored_share_is_met_whatever_the_lifetimes(law):
    result = studies.power("rimrl", law, n=20, censoring=0.3, critical_value=0.1, **FEW)
    assert result.censored == approx(0.3, abs=0.004)


def test_type_ii_censoring_keeps_r_failures_among_ties():
    rounded = Experiment(lambda rng, size: rng.integers(1, 4, size), n=9, r=5)
    times, failed = rounded.sample(np.random.default_rng(3), 200)
    assert (failed.sum(axis=1) == 5).all()
    assert (times[~failed].reshape(200, 4) == times.max(axis=1, keepdims=True)).all()


def test_samples_without_a_statistic_are_counted_and_left_out():
    result = studies.size("rimrl", n=4, T=0.5, critical_value=-1, **FEW)
    assert result.rate == 1
    assert result.error > 0
    expected = stats.binom.cdf(1, 4, -math.expm1(-0.5))
    assert result.undefined / result.replications == approx(expected, abs=0.015)


def test_results_depend_on_the_seed_and_not_on_the_workers():
    def run(**options):
        own = stats.weibull_min(1.1)
        return studies.power("rimrl", own, n=100, censoring=0.1, replications=45_000, **options)

    alone = run()
    assert run(jobs=2) == alone
    assert run(seed=1).rate != alone.rate


def test_the_error_is_the_scatter_between_seeds_with_a_simulated_critical_value():
    law = studies.Weibull(0.6)
    runs = [
        studies.power("bain_engelhardt", law, n=10, replications=2000, seed=seed)
        for seed in range(100)
    ]
    scatter = np.std([run.rate for run in runs], ddof=1)
    assert scatter == approx(np.mean([run.error for run in runs]), rel=0.25)


def test_memory_does_not_grow_with_replications():
    def peak(replications):
        tracemalloc.start()
        studies.size("rimrl", n=2, critical_value=0.4, replications=replications)
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    assert peak(3_000_000) < 1.2 * peak(30_000)


@pytest.mark.parametrize("shape", [0.05, 1, 40])
def test_the_shape_estimate_solves_the_likelihood_equation(shape):
    rng = np.random.default_rng(4)
    times, failed = rng.weibull(shape, (50, 6)), rng.random((50, 6)) < 0.6
    times[:, 0], failed[:, 0] = 0, False
    for x, d, found in zip(times, failed, _weibull_shape.estimate(times, failed), strict=True):
        x, d = x[1:] / x.max(), d[1:]
        if not np.any(d & (x < 1)):
            assert np.isnan(found)
            continue

        def score(b, x=x, d=d):
            return 1 / b + np.log(x[d]).mean() - np.sum(x**b * np.log(x)) / np.sum(x**b)

        assert found == approx(optimize.brentq(score, 1e-4, 1e7), rel=1e-9)


def test_the_shape_estimate_is_scipys():
    times = np.random.default_rng(5).weibull(1.5, 15)
    failed = times < 1
    expected = stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)[0]
    assert _weibull_shape.estimate(times[None], failed[None]) == approx(expected, rel=1e-3)


def test_shape_percentiles_match_the_closed_form_for_two_units():
    # The estimate is k/|log ratio| with k tanh(k/2) = 2, and the log ratio is logistic.
    levels = np.array([0.01, 0.5, 0.95])
    k = optimize.brentq(lambda k: k * math.tanh(k / 2) - 2, 1, 5)
    found = studies.shape_percentile(levels, n=2)
    assert np.all(np.abs(found.value - k / stats.logistic.isf(levels / 2)) < 4 * found.error)


@pytest.mark.parametrize(
    ("test", "arguments", "message"),
    [
        ("rimlr", {"n": 9}, "did you mean 'rimrl'"),
        ("nbwue", {"n": 9}, "needs n and p"),
        ("rimrl", {"n": 9, "replication": 5}, "did you mean 'replications'"),
        ("rimrl", {"n": 9.5}, "n .* must be a whole number"),
        ("rimrl", {"n": [9, 10]}, "single number"),
        ("rimrl", {"n": 9, "alpha": 5}, "0.05 was probably meant"),
        ("rimrl", {"n": 9, "alpha": []}, "alpha is empty"),
        ("rimrl", {"n": 9, "r": 10}, "from 1 to 9"),
        ("rimrl", {"n": 9, "r": 1}, "enough failures"),
        ("rimrl", {"n": 9, "censoring": 20}, "share in"),
        ("rimrl", {"n": 9, "censoring": studies.Weibull}, "censoring must be a law"),
        ("rimrl", {"n": 9, "censoring": stats.norm()}, "not a time"),
        ("rimrl", {"n": 9, "censoring": lambda rng, size: 1.0}, "asked for the shape"),
        ("rimrl", {"n": 9, "alpha": 0.1, "critical_value": 0.2}, "one or the other"),
        ("rimrl", {"n": 9, "alternative": "two-sided", "critical_value": 0.2}, "lower, upper"),
        ("rimrl", {"n": 9, "seed": -1}, "seed must be"),
        ("epstein", {"m": 9, "R": 1, "T": 1}, "takes no T"),
        ("rimrl_censored", {"n": 9, "censoring": 0.6}, "censoring"),
        ("bain_engelhardt", {"n": 9, "method": "asymptotic"}, "its law is simulated"),
        ("bain_engelhardt", {"n": 9, "alpha": 1e-4}, "needs 200000 samples"),
    ],
)
def test_bad_input_is_named(test, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        studies.size(test, **{"replications": 1000} | arguments)


def test_a_study_uses_the_time_after_the_last_failure():
    def some_weak(rng, size):
        return np.where(rng.random(size) < 0.05, 100 * rng.weibull(3, size), np.inf)

    design = {"n": 200, "T": 10_000, "replications": 1000}
    assert studies.power("rimrl", some_weak, alternative="less", **design).rate > 0.99
    assert studies.power("rimrl", some_weak, **design).rate == 0


@pytest.mark.parametrize("test", ["rimrl", "qstar"])
def test_where_few_fail_by_a_fixed_time_the_law_for_the_spacings_holds(test):
    assert agrees(studies.size(test, n=200, T=0.02, **FEW), 0.05)


@pytest.mark.parametrize("test", ["qstar", "rimrl_censored", "bain_engelhardt"])
@pytest.mark.parametrize("law", [studies.Gamma(0.02), studies.Weibull(0.05)])
def test_numpys_error_settings_do_not_matter(test, law):
    design = {"n": 20, "censoring": 0.2, "replications": 500}
    with np.errstate(all="raise"):
        strict = studies.power(test, law, **design)
    assert strict == studies.power(test, law, **design)


@pytest.mark.parametrize("name", studies.__all__)
def test_the_docstrings_examples(name):
    example = doctest.DocTestFinder(recurse=False).find(getattr(studies, name), globs={})[0]
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


@pytest.mark.parametrize(
    ("test", "law", "design", "rate", "error"),
    [
        ("rimrl", studies.Weibull(1.4), {"n": 20, "r": 12}, 793 / 3000, 0.008051112184500),
        ("qstar", stats.gamma(0.6), {"n": 12, "censoring": 0.3}, 415 / 3000, 0.006303364768709),
        ("rimrl", studies.Gamma(2), {"n": 15, "T": 2}, 1273 / 2999, 0.009025471494020),
        (
            "bain_engelhardt",
            studies.Weibull(0.6),
            {"n": 10, "censoring": 0.2},
            0.59,
            0.01944725773299,
        ),
    ],
)
def test_a_seeded_study_gives_what_it_gave_in_earlier_releases(test, law, design, rate, error):
    found = studies.power(test, law, replications=3000, seed=3, **design)
    assert (found.rate, found.error) == approx((rate, error), rel=1e-11)
