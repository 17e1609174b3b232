import math
import re

import naive
import numpy as np
import pytest
from places import EXAMPLES
from printing import assert_rounded
from scipy import stats
from tolerance import approx

import lifecrit
from lifecrit import mean_life_test, mean_life_test_from_stats

FLUID = EXAMPLES / "insulating_fluid.csv"
METHODS = ["locally_optimal", "spurrier_wei", "epstein"]
TOTALS = {"m": 12, "N": 7, "Y": 8.1, "T": 1.0}


def is_past(result):
    x, critical = result.statistic, result.critical_value
    if result.tail == "two-sided":
        return x <= critical[0] or x >= critical[1]
    return x <= critical if result.tail == "less" else x >= critical


@pytest.mark.parametrize(("N", "statistic", "reject"), [(15, -5.1, False), (16, -5.44, True)])
def test_liangs_example_1(N, statistic, reject):
    given = {"m": 20, "N": N, "Y": 0.66 * N, "theta0": 1, "T": math.log(2)}
    result = mean_life_test_from_stats(**given)
    assert result.statistic == approx(statistic)
    assert result.critical_value == approx(-5.228366, abs=1e-6)  # printed as -5.228337
    assert result.reject is reject
    ratio = mean_life_test_from_stats(**given, method="spurrier_wei")
    assert ratio.critical_value == approx(0.614412, abs=1e-6)
    assert not ratio.reject


@pytest.mark.parametrize(
    ("method", "critical", "statistics"),
    [
        ("locally_optimal", -17.30455, [-14.0948, -20.5048, -22.52, -19.77, -1.7645, 0.6304]),
        ("spurrier_wei", 2.148408, [2.43391, 1.72169, 1.748, 2.023, 3.74793, 4.0788]),
    ],
)
def test_liangs_example_2(method, critical, statistics):
    groups = lifecrit.read(FLUID, by="group").groups.values()
    results = [mean_life_test(g, theta0=4, T=4 * math.log(4), method=method) for g in groups]
    assert [r.statistic for r in results] == approx(statistics, abs=1e-4)
    assert [r.critical_value for r in results] == approx([critical] * 6, abs=1e-5)
    assert [r.reject for r in results] == [False, True, True, True, False, False]


@pytest.mark.parametrize("R", [1e-7, 1e-5, 0.02, 0.7, 55])
@pytest.mark.parametrize("theta1", [None, 0.4, 3.0])
def test_pvalue_and_size_match_lams_sum_at_any_length(R, theta1):
    m, N, theta0 = 9, 2 if R < 1 else 9, 250.0
    Y = (m - N) * R + N * min(0.4 * R, 0.7)
    k = 1 if theta1 is None else theta1 * math.log(theta1) / (theta1 - 1)
    options = {} if theta1 is None else {"method": "likelihood_ratio", "theta1": theta1 * theta0}
    result = mean_life_test_from_stats(
        m=m, N=N, Y=Y * theta0, theta0=theta0, T=R * theta0, **options
    )
    upper = result.tail == "greater"
    assert upper == (theta1 == 3)
    assert result.statistic == approx((Y - k * N) * theta0)
    assert result.pvalue == approx(naive.type1_tail(Y - k * N, upper, m, R, k), rel=1e-6)
    size = naive.type1_tail(result.critical_value / theta0, upper, m, R, k)
    assert result.size == approx(size, rel=1e-6, abs=1e-100)  # the sum's noise, where it is 0
    assert result.size <= 0.05


def test_an_endless_test_is_the_chi_squared_one():
    times = np.random.default_rng(0).exponential(3, 25)
    result = mean_life_test(times, theta0=4, T=1e12)
    assert result.pvalue == approx(stats.chi2.cdf(times.sum() / 2, 50), rel=1e-9)
    limits = 2 * times.sum() / stats.chi2.ppf([0.95, 0.05], 50)
    assert result.confidence_interval(0.9) == approx(limits, rel=1e-9)


def test_a_pvalue_beyond_resolution_is_said_to_be_a_bound():
    for result in (
        mean_life_test(
            [90.0] * 3 + [200.0], theta0=1, T=100, alternative="greater", method="epstein"
        ),
        mean_life_test_from_stats(m=5000, N=5000, Y=10, theta0=1, T=1),
    ):
        assert result.pvalue_is_bound
        assert result.pvalue > 0
        assert "at most" in str(result).split("p-value")[1]


@pytest.mark.parametrize("method", METHODS)
def test_the_alternative_is_about_the_mean_whatever_the_method(method):
    short, long = np.linspace(0.01, 0.3, 20), np.linspace(0.9, 9, 20)
    for times, true, false in (short, "less", "greater"), (long, "greater", "less"):
        found, missed = (
            mean_life_test(times, theta0=1, T=1, method=method, alternative=side)
            for side in (true, false)
        )
        assert found.reject
        assert not missed.reject
        assert found.conclusion.endswith(f"there is evidence that the mean life is {true} than 1.")
        assert missed.conclusion.startswith("Do not reject")
        assert found.null_hypothesis in str(found)
        side, limit = (
            ("below", found.upper_limit()) if true == "less" else ("above", found.lower_limit())
        )
        (shown,) = re.findall(rf"{side} (\S+) with 95% confidence", str(found))
        assert_rounded(shown, limit, up=side == "below")
        assert (limit < 1) == (true == "less")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
def test_decision_pvalue_and_critical_value_agree(method, alternative):
    rng = np.random.default_rng(1)
    for _ in range(15):
        m, T = int(rng.integers(1, 40)), naive.log_uniform(rng, 1e-5, 80)
        given = {"theta0": 3, "T": T, "method": method, "alternative": alternative}
        times = rng.exponential(naive.log_uniform(rng, 1, 9), m)
        first = mean_life_test(times, **given)
        levels = [first.pvalue, math.nextafter(first.pvalue, 0)] if 1e-9 < first.pvalue < 1 else []
        for result in [first, *(mean_life_test(times, alpha=a, **given) for a in levels)]:
            assert result.reject == (result.pvalue <= result.alpha) == is_past(result)
            assert result.size <= result.alpha
            assert result.pvalue == approx(first.pvalue, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_zero_failures_give_a_lower_limit(method):
    result = mean_life_test([50] * 30, [0] * 30, theta0=400, T=50, method=method)
    assert (result.reject, result.pvalue, result.estimate) == (False, 1, math.inf)
    assert result.lower_limit(0.9) == approx(2 * 1500 / stats.chi2.ppf(0.9, 2))
    assert result.confidence_interval(0.8) == (approx(result.lower_limit(0.9)), math.inf)
    assert "above 500.712" in str(result)
    shown = mean_life_test([50] * 30, theta0=400, T=50, method=method, alternative="greater")
    assert shown.pvalue == approx(math.exp(-1500 / 400))
    assert shown.reject


def test_a_test_that_cannot_reject_says_so():
    result = mean_life_test([9, 9], theta0=100, T=5, alternative="greater", method="spurrier_wei")
    assert not result.reject
    assert "No outcome could reject" in str(result)


def test_limits_are_the_means_that_the_exact_law_just_rejects():
    m, N, Y, T = TOTALS.values()
    for method in "locally_optimal", "spurrier_wei":
        result = mean_life_test_from_stats(**TOTALS, theta0=2, method=method)
        for theta, upper in zip(result.confidence_interval(0.9), (True, False), strict=True):
            k = 1 if method == "locally_optimal" else Y / N / theta
            tail = naive.type1_tail(Y / theta - k * N, upper, m, T / theta, k)
            assert tail == approx(0.05, rel=1e-8)


@pytest.mark.parametrize("N", [1, 7, 12])
def test_epsteins_limits_are_clopper_and_pearsons(N):
    result = mean_life_test_from_stats(m=12, N=N, Y=12 - N / 2, T=1, theta0=2, method="epstein")
    shares = stats.binomtest(N, 12).proportion_ci(0.95)
    expected = [-1 / math.log1p(-share) if share < 1 else 0 for share in shares[::-1]]
    assert result.confidence_interval() == approx(expected, rel=1e-8)


@pytest.mark.parametrize("alternative", ["less", "greater"])
@pytest.mark.parametrize("theta0", [0.5, 1.23, 1.24, 40])
def test_the_bayes_rule_sides_with_the_posterior_mean(theta0, alternative):
    result = mean_life_test_from_stats(
        **TOTALS, theta0=theta0, method="bayes", prior=lifecrit.Prior(3, 3), alternative=alternative
    )
    mean = stats.invgamma.mean(3 + 7, scale=3 + 8.1)
    assert result.reject == (mean < theta0 if alternative == "less" else mean > theta0)
    assert result.reject == (result.pvalue <= result.alpha) == is_past(result)
    size = naive.type1_tail(2 - 3 / theta0, alternative == "greater", 12, 1 / theta0)
    assert result.size == approx(size, rel=1e-8)


@pytest.mark.filterwarnings("ignore:Counted 1 failure at exactly T")
def test_a_time_of_exactly_T_fails_only_if_it_is_flagged(tmp_path):
    times = [0, 2, 5, 5, 8]
    unflagged = mean_life_test(times, theta0=4, T=5)
    flagged = mean_life_test(times, [1, 1, 1, 0, 1], theta0=4, T=5)
    assert (unflagged.failures, flagged.failures) == (2, 3)
    assert unflagged.total_time == flagged.total_time == 17
    assert "to have survived" in unflagged.notes[-1]
    assert "1 failure at exactly T" in flagged.notes[-1]
    path = tmp_path / "times.csv"
    for text, failures in ("time\n2\n5\n", 1), ("time,status\n2,failed\n5,failed\n", 2):
        path.write_text(text)
        assert mean_life_test(lifecrit.read(path), theta0=4, T=5).failures == failures


def test_arithmetic_on_T_does_not_make_a_withdrawal():
    assert mean_life_test([0.1, 0.3], [1, 0], theta0=1, T=0.1 + 0.2).failures == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"failed": [1, 0, 0]}, "withdrew 1 unit before then, the first at 2"),
        ({"theta0": 0}, "theta0"),
        ({"T": math.nan}, "T .* not nan"),
        ({"T": 1e-12}, "same unit"),
        ({"alpha": 5}, "0.05 was probably meant"),
        ({"method": "best"}, "'bayes'"),
        ({"alternative": "smaller"}, "'two-sided'"),
        ({"theta1": 2}, "only for the method"),
        ({"method": "likelihood_ratio"}, "needs theta1"),
        ({"method": "likelihood_ratio", "theta1": 4}, "must differ"),
        ({"method": "likelihood_ratio", "theta1": 9, "alternative": "less"}, "cannot be 'less'"),
        ({"method": "bayes"}, "needs a prior"),
        ({"method": "bayes", "prior": (-1, 2)}, "prior"),
        ({"method": "bayes", "prior": (0, 0), "T": 0.5}, "improper"),
        ({"method": "bayes", "prior": (1, 2), "alternative": "two-sided"}, "one-sided"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        mean_life_test(**{"times": [1, 2, 3], "theta0": 4, "T": 3} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"Y": 4}, "from 5 to 12"), ({"Y": 13}, "not 13"), ({"N": 13}, "0 to 12")],
)
def test_impossible_totals_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        mean_life_test_from_stats(**TOTALS | change, theta0=1)


def test_a_total_typed_to_five_digits_is_taken():
    result = mean_life_test_from_stats(m=20, N=0, Y=13.863, theta0=1, T=math.log(2))
    assert result.total_time == 20 * math.log(2)
