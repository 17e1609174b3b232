"""Each test sees all the evidence, has the law that the design calls for, and claims no more."""

import math
from functools import partial

import naive
import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup
from lifecrit import nbwue_test, qstar_test, rimrl_test

TESTS = {"rimrl": rimrl_test, "nbwue": partial(nbwue_test, p=0.3), "qstar": qstar_test}
each_test = pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
REMOVED = [1, 0, 0, 0, 2]


def stopped(lives, end):
    return np.minimum(lives, end), lives <= end


def progressive(rng):
    """A life test played out: at each failure, some survivors are removed at random."""
    running, times, failed = list(rng.exponential(size=len(REMOVED) + sum(REMOVED))), [], []
    for removed in REMOVED:
        now = running.pop(np.argmin(running))
        del running[:removed]
        times += [now] * (1 + removed)
        failed += [True] + [False] * removed
    return np.array(times), np.array(failed)


def test_ten_early_failures_and_a_long_quiet_end_are_a_falling_rate():
    data = stopped(np.append(np.linspace(61, 110, 10), [math.inf] * 990), 10_000)
    assert rimrl_test(*data).pvalue == 1
    assert "there is evidence that units improve" in (
        rimrl_test(*data, alternative="less").conclusion
    )
    assert "there is evidence that the failure rate is not" in qstar_test(*data).conclusion


@pytest.mark.parametrize("shape", [1, 2, 3])
def test_weak_units_among_thousands(shape):
    rng = np.random.default_rng(shape)
    for weak in rng.integers(3, 20, 10):
        data = stopped(np.append(100 * rng.weibull(shape, weak), [math.inf] * (2000 - weak)), 1e4)
        for test in rimrl_test, partial(nbwue_test, p=0.9):
            assert test(*data, alternative="less").reject
            assert not test(*data, alternative="greater").reject
        assert qstar_test(*data, alternative="greater").reject  # uneven, whichever way
        assert not qstar_test(*data, alternative="less").reject


def test_with_survivors_rimrl_is_laplaces_test_on_the_total_time():
    times, failed = stopped(np.random.default_rng(1).exponential(size=2000), 0.005)
    shares = [np.minimum(times, time).sum() / times.sum() for time in times[failed]]
    result = rimrl_test(times, failed)
    assert result.statistic == approx(np.mean(shares) - 0.5)
    assert result.pvalue == approx(stats.irwinhall.sf(sum(shares), len(shares)), rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_progressive_removal_has_the_exact_law(method):
    times, failed = progressive(np.random.default_rng(2))
    spacings = np.diff(times[failed], prepend=0) * [8, 6, 5, 4, 3]
    shares = spacings / spacings.sum()
    rimrl, nbwue, qstar = results = [test(times, failed, method=method) for test in TESTS.values()]
    for result in results:
        assert (result.censoring, result.method) == ("progressive type-II", "exact")
        assert result.size == approx(0.05)
    assert rimrl.pvalue == approx(stats.irwinhall.sf(np.cumsum(shares)[:-1].sum(), 4))
    weights = np.abs(np.arange(5) / 5 - 0.3) + 0.3 - 0.09 - 0.5
    assert nbwue.pvalue == approx(naive.box_tail(weights @ shares, True, weights))
    assert qstar.statistic == approx(math.sqrt(14) * (3 * shares @ shares - 1))
    assert qstar.critical_value == lookup.qstar.critical_value(0.05, r=5)


def test_a_bootstrap_says_that_it_does_not_suit_progressive_removal():
    times, failed = progressive(np.random.default_rng(2))
    assert "use 'exact'" in rimrl_test(times, failed, method="bootstrap").notes[0]
    assert "use 'exact'" not in rimrl_test(times[failed], method="bootstrap").notes[0]


def test_pvalues_are_uniform_under_progressive_removal():
    rng = np.random.default_rng(3)
    pvalues = [rimrl_test(*progressive(rng)).pvalue for _ in range(2000)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


@each_test
@pytest.mark.parametrize("towards", [0, 9])
def test_float32_noise_makes_no_further_spacing(test, towards):
    times, failed = progressive(np.random.default_rng(4))
    singles = times.astype(np.float32)
    singles[~failed] = np.nextafter(singles[~failed], np.float32(towards))
    result = test(singles, failed)
    assert result.method == "exact"
    assert result.pvalue == approx(test(times, failed).pvalue, rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "p", "alternative"),
    [(2, 0.1, "less"), (2, 0.9, "greater"), (0.5, 0.1, "greater"), (0.5, 0.9, "less")],
)
def test_a_steady_trend_is_not_reported_as_a_change(shape, p, alternative):
    lives = np.random.default_rng(5).weibull(shape, 50)
    for side in alternative, "two-sided":
        result = nbwue_test(lives, p=p, alternative=side)
        assert result.reject
        assert "or only rise, or only fall" in result.conclusion
        assert "no ground for a burn-in" in result.notes[-1]


def test_the_manuals_test_for_early_failures_tells_a_bathtub_from_wear_out():
    u = (np.arange(200) + 0.5) / 200
    wear_out, bathtub = np.sqrt(-np.log(u)), stats.beta.ppf(u, 0.5, 1)
    assert not rimrl_test(*stopped(wear_out, 0.3), alternative="less").reject
    assert rimrl_test(*stopped(bathtub, 0.3), alternative="less").reject


def test_qstar_does_not_claim_that_lifetimes_are_weibull():
    result = qstar_test(np.random.default_rng(6).lognormal(0, 2, 100), beta0=2)
    assert "there is evidence that lifetimes are not Weibull with shape 2" in result.conclusion
