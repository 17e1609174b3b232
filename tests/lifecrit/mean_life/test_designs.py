"""Every way to end a test: its size and coverage, and what is said of data that don't fit it."""

import math
import warnings

import numpy as np
import pytest
from design_oracle import LifeTest, PrintedRule
from scipy import stats
from tolerance import approx

from lifecrit import mean_life_test, mean_life_test_from_stats, mtbf, posterior

TYPE_I = [120, 340, 410] + [500] * 7, [1] * 3 + [0] * 7
TYPE_II = [120, 340, 410] + [410] * 7, [1] * 3 + [0] * 7
PROGRESSIVE = [120, 120, 340, 410, 410], [1, 0, 1, 1, 0]
RANDOM = [120, 200, 340, 410, 500], [1, 0, 1, 1, 0]
DESIGNS = {
    "type-I": LifeTest(10, T=400),
    "type-II": LifeTest(10, r=3),
    "hybrid": LifeTest(10, T=400, r=4),
    "replacement": LifeTest(10, T=400, replacement=True),
    "hybrid with replacement": LifeTest(10, T=400, r=5, replacement=True),
}


@pytest.mark.parametrize(
    ("name", "test"), [*DESIGNS.items(), ("type-II", LifeTest(3, r=5, replacement=True))]
)
def test_size_and_coverage_by_running_the_test(name, test):
    generator = np.random.default_rng(1)
    runs = [test.run(1000, generator) for _ in range(4000)]
    for side, limit in ("less", "upper_limit"), ("greater", "lower_limit"):
        settings = {"theta0": 1000, "alpha": 0.2, "alternative": side, **test.ending}
        first = mean_life_test(*runs[0], **settings)
        rule = PrintedRule(first.rule)
        rejected = [rule.rejects(int(failed.sum()), times.sum()) for times, failed in runs]
        assert first.design == name
        assert 0.09 < first.size <= 0.2
        assert stats.binomtest(sum(rejected), len(runs), first.size).pvalue > 0.002
        # A limit misses the true mean exactly when the test rejects it.
        for data, expected in zip(runs[:20], rejected, strict=False):
            found = getattr(mtbf(*data, **test.ending), limit)(0.8)
            assert mean_life_test(*data, **settings).reject == expected
            assert (found < 1000 if side == "less" else found > 1000) == expected


@pytest.mark.parametrize("data", [TYPE_II, PROGRESSIVE])
@pytest.mark.parametrize("method", ["locally_optimal", "spurrier_wei"])
def test_a_test_that_ends_at_a_failure_is_chi_square(data, method):
    result, Y = mean_life_test(*data, theta0=5000, r=3, method=method), sum(data[0])
    assert result.pvalue == approx(stats.chi2.cdf(2 * Y / 5000, 6))
    assert result.critical_value == approx(2500 * stats.chi2.ppf(0.05, 6))
    assert result.confidence_interval(0.9) == approx(2 * Y / stats.chi2.ppf([0.95, 0.05], 6))


def test_times_without_flags_are_cut_at_failure_r():
    result = mean_life_test([900, 410, 120, 340, 700], theta0=500, r=3)
    assert (result.failures, result.total_time) == (3, 120 + 340 + 3 * 410)
    assert "3 shortest times" in result.notes[-1]


def test_replaced_units_give_a_poisson_count():
    given = {"m": 10, "N": 2, "Y": 5000, "T": 500, "theta0": 1000, "alternative": "greater"}
    with pytest.warns(UserWarning, match=r"replaced or repaired \(replacement=True\)") as caught:
        mistaken = mean_life_test_from_stats(**given)
    assert (caught[0].filename, str(caught[0].message)) == (__file__, mistaken.notes[-1])
    result = mean_life_test_from_stats(**given, replacement=True)
    assert result.pvalue == approx(stats.poisson.cdf(2, 5))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: mean_life_test(*TYPE_II, theta0=900, T=410), r"ends at a failure \(r=3"),
        (lambda: mtbf(*TYPE_II, T=410), r"ends at a failure \(r=3"),
        (lambda: mtbf(np.float32([0.1, 0.7, 0.7]), [1, 1, 0], T=0.7), r"\(r=2"),
        (lambda: mtbf(m=10, N=2, Y=5000, T=500), "replaced"),
        (lambda: mtbf(m=10, N=2, Y=np.float32(7), T=np.float32(0.7)), "replaced"),
        (lambda: mtbf(m=20, N=2, Y=13.863, T=math.log(2)), "replaced"),
        (lambda: mtbf(m=10, N=1, Y=5000, T=500), "r=1"),
        (lambda: mtbf(m=10, N=2, Y=4000, T=500), "survivors' time alone"),
    ],
)
def test_data_that_fit_another_design_better_get_a_warning(call, words):
    with pytest.warns(UserWarning, match=words) as caught:
        result = call()
    assert caught[0].filename == __file__
    assert str(caught[0].message) in result.notes


@pytest.mark.parametrize(
    ("data", "ending", "words"),
    [
        (TYPE_II, {"T": 500}, r"fit a test that ends at failure 3 \(r=3"),
        (TYPE_II, {"r": 4}, r"fit a test that ends at failure 3 \(r=3"),
        (TYPE_II, {"r": 4, "T": 500}, r"ends at failure 3 \(r=3"),
        (PROGRESSIVE, {"r": 3, "T": 500}, r"ends at failure 3 \(r=3"),
        (TYPE_I, {"r": 3}, r"fixed time \(T=500"),
        (TYPE_I, {"r": 2, "T": 500}, r"fixed time \(T=500"),
        (TYPE_I, {"T": 600}, r"fixed time \(T=500"),
        (TYPE_I, {"T": 500, "replacement": True}, r"add up to 4370.*fixed time \(T=500"),
        (TYPE_I, {}, r"how the test ended.*fixed time \(T=500"),
        (RANDOM, {"T": 500}, "random censoring.*mtbf.*replacement=True"),
        (RANDOM, {"r": 3}, "random censoring"),
        (([1, 2, 3], None), {"replacement": True}, "no time here is censored"),
    ],
)
def test_times_that_contradict_the_design_are_told_which_they_fit(data, ending, words):
    with pytest.raises(ValueError, match=words):
        mean_life_test(*data, theta0=900, **ending)


@pytest.mark.parametrize(
    ("totals", "words"),
    [
        ({"N": 3, "Y": 900, "r": 4}, r"at failure 3 \(r=3\)"),
        ({"N": 5, "Y": 900, "r": 4, "m": 10, "T": 100}, r"at failure 5 \(r=5\)"),
        ({"N": 12, "Y": 900, "m": 10, "T": 100}, "replacement=True"),
        ({"N": 12, "Y": 900, "m": 10, "r": 12}, "replacement=True"),
        ({"N": 3, "Y": 600, "m": 10, "T": 100}, r"last failure \(r=3.*lost units"),
        ({"N": 3, "Y": 1600, "m": 10, "T": 100}, r"last failure \(r=3.*ran past T"),
        ({"N": 3, "Y": 900, "m": 10, "T": 100, "replacement": True}, "does not replace"),
        ({"N": 3, "Y": 900, "T": 100}, "needs m"),
        ({"N": 3, "Y": 900}, "how the test ended"),
        ({"N": 3, "Y": -1, "r": 3}, "Y .* must be from"),
    ],
)
def test_totals_that_contradict_the_design_are_told_which_they_fit(totals, words):
    with pytest.raises(ValueError, match=words):
        mean_life_test_from_stats(**totals, theta0=900)


def test_a_word_does_not_pass_for_the_flag():
    with pytest.raises(TypeError, match="True or False"):
        mtbf(N=1, Y=5, replacement="no")


@pytest.mark.parametrize("form", [np.float32, lambda times: np.float32(times).tolist()])
def test_float32_times_are_the_same_times(form):
    times, failed = form([0.14, 0.35, 0.42] + [0.7] * 7), TYPE_I[1]
    expected = mean_life_test([0.14, 0.35, 0.42] + [0.7] * 7, T=0.7, theta0=1)
    with warnings.catch_warnings(action="error"):
        for result in (
            mean_life_test(times, T=0.7, theta0=1),
            mean_life_test(times, failed, T=0.7, r=5, theta0=1),
            mean_life_test([0.14, 0.35, 0.42] + [0.7] * 7, T=np.float32(0.7), theta0=1),
        ):
            assert (result.failures, result.reject) == (3, False)
            assert result.total_time == approx(expected.total_time)
        assert mtbf(times, failed).lower_limit() == approx(expected.lower_limit())
        mixed = [*form([0.14, 0.7]), 0.7], [1, 1, 0]
        assert mtbf(*mixed, exact_times=True).design == mtbf(*mixed, r=2).design == "type-II"
        assert posterior(*mixed, n=5).median() == approx(posterior([0.14, 0.7], n=5).median())


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ((1e4, 100), "Reject H0, on the prior alone"),
        ((1e7, 2), "Do not reject H0, on the prior alone"),
        ((1e4, 2), "no test of significance"),
    ],
)
def test_the_bayes_rule_claims_no_evidence(prior, words):
    text = mean_life_test(*TYPE_I, theta0=5000, T=500, method="bayes", prior=prior).conclusion
    assert words in text
    assert "evidence" not in text
    assert "level" not in text


@pytest.mark.parametrize("test", DESIGNS.values(), ids=DESIGNS)
def test_the_bayes_rule_has_its_size_in_every_design(test):
    times, failed = test.run(1000, np.random.default_rng(2))
    result = mean_life_test(
        times, failed, theta0=1000, **test.ending, method="bayes", prior=(3300, 3)
    )
    assert result.reject == (posterior(times, failed, a=3300, b=3).mean() < 1000)
    assert result.size == approx(PrintedRule(result.rule).chance(test, 1000), rel=3e-5)
