"""Failures that are entered at the read-out that found them."""

import math

import numpy as np
import pytest
from read_out_oracle import Schedule
from scipy import stats
from tolerance import approx

from lifecrit import mean_life_test, mean_life_test_from_stats, mtbf, read

pytestmark = pytest.mark.filterwarnings(
    "ignore:Counted 1 failure at exactly T", "ignore::lifecrit.RoundingWarning"
)


def oven(found, m=77, T=1000):
    """Failures at the times `found`, and the other units running at T."""
    return [*found] + [T] * (m - len(found)), np.arange(m) < len(found)


def clopper_pearson(N, m, T, confidence):
    shares = stats.binomtest(N, m).proportion_ci(confidence)
    return [-T / math.log1p(-share) for share in shares[::-1]]


@pytest.mark.parametrize("stated", [{}, {"T": 1000}])
@pytest.mark.parametrize(
    "found", [[1000], [168], [504], [800, 999], [168, 168, 500], [168] * 9 + [500] * 11, [990] * 12]
)
def test_read_outs_get_the_limits_of_their_count(found, stated):
    result = mtbf(*oven(found), **stated)
    assert result.confidence_interval(0.8) == approx(clopper_pearson(len(found), 77, 1000, 0.8))
    assert result.estimate == approx(-1000 / math.log1p(-len(found) / 77))
    assert (result.method, result.design) == ("counts", "type-I")
    assert "found at read-outs" in " ".join(result.notes)


def test_one_failure_at_the_last_read_out_is_not_taken_for_none():
    result = mtbf(*oven([1000]))
    assert round(result.fit.upper_limit(0.6)) == 26_436
    assert round(result.chi_square.fit.upper_limit(0.6)) == 26_264
    assert "(r=1, and no T)" in result.notes[0]
    assert round(mtbf(*oven([1000]), r=1).fit.upper_limit(0.6)) == 11_900


@pytest.mark.parametrize(
    ("schedule", "most"),
    [
        (Schedule(77, (168, 500, 1000)), 6),
        (Schedule(40, (800, 1000)), 8),
        (Schedule(6, (0.5, 2.5, 7.5)), 6),
        (Schedule(77, (168, 500, 1000), {168: 20, 500: 20}), 5),
        (Schedule(5, (800, 900, 1000), {800: 1, 900: 1}), 5),
    ],
)
def test_the_worst_miss_over_all_means(schedule, most):
    def worst(side, **options):
        def limit(times, failed):
            return getattr(mtbf(times, failed, **options), side)(0.9)

        return schedule.worst_miss(limit, most, upper=side == "upper_limit")

    assert 0.095 < worst("lower_limit") <= 0.105
    assert 0.095 < worst("upper_limit") <= 0.105
    assert worst("lower_limit", exact_times=True) > 0.13


@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
@pytest.mark.parametrize(
    "data",
    [
        oven([1000]),
        oven([168, 168, 500]),
        oven([168] * 5 + [500] * 3, m=9),
        oven([168, 500] * 4, 8),
    ],
    ids=["at the end", "tied", "few survivors", "no survivor"],
)
def test_a_test_rejects_just_the_means_beyond_its_limits(data, alternative):
    confidence = 0.9 if alternative == "two-sided" else 0.8
    low, high = mtbf(*data, T=1000).confidence_interval(confidence)
    for theta0 in 0.99 * low, 1.01 * low, 0.99 * high, 1.01 * high:
        result = mean_life_test(*data, T=1000, theta0=theta0, alpha=0.1, alternative=alternative)
        beyond = {"greater": theta0 < low, "less": theta0 > high}
        assert result.reject == beyond.get(alternative, any(beyond.values()))
        assert result.confidence_interval(confidence) == approx((low, high))


@pytest.mark.parametrize("method", ["locally_optimal", "spurrier_wei"])
def test_a_lot_is_not_passed_on_a_failure_entered_late(method):
    settings = {"theta0": 30_000, "alternative": "greater", "alpha": 0.1, "method": method}
    expected = stats.binom.cdf(1, 77, -math.expm1(-1 / 30))
    with pytest.warns(UserWarning, match="failures found at the end"):
        from_totals = mean_life_test_from_stats(N=1, Y=77_000, m=77, T=1000, **settings)
    for result in mean_life_test(*oven([999]), T=1000, **settings), from_totals:
        assert (result.reject, result.method) == (False, "epstein")
        assert result.pvalue == approx(expected)
    assert mean_life_test(*oven([999]), T=1000, exact_times=True, **settings).reject


def test_the_bayes_rule_takes_the_earliest_times_to_show_a_long_life():
    settings = {"T": 1000, "theta0": 900, "method": "bayes", "prior": (1000, 2)}
    data = oven([500, 500, 1000], m=5)
    assert mean_life_test(*data, **settings, alternative="greater").total_time == 2500
    assert mean_life_test(*data, **settings, alternative="less").total_time == 4000


def test_a_test_with_no_stated_end_is_advised_the_safer_one_first():
    with pytest.raises(ValueError, match=r"safer reading.*\(T=1000, .*Only if.*\(r=1, "):
        mean_life_test(*oven([1000]), theta0=30_000)


@pytest.mark.parametrize("m", [5, 77, 500])
@pytest.mark.parametrize("digits", [2, 12])
def test_finely_measured_times_keep_their_exact_limits(m, digits):
    generator = np.random.default_rng(m)
    for mean in 300, 3000, 30_000:
        lives = generator.exponential(mean, m).round(digits)
        times, failed = np.minimum(lives, 1000), lives < 1000
        result = mtbf(times, failed, T=1000)
        exact = mtbf(N=failed.sum(), Y=times.sum(), m=m, T=1000)
        assert (result.method, result.exact) == ("auto", True)
        assert result.lower_limit(0.9) == approx(exact.lower_limit(0.9))


def test_a_chance_tie_among_many_whole_hours_is_no_sign():
    times = stats.expon.ppf(np.arange(0.5, 60) / 60, scale=400).round()
    times[1] = times[2]
    assert mtbf(times).lower_limit(0.9) == approx(2 * times.sum() / stats.chi2.ppf(0.9, 120))


def test_survivors_withdrawn_at_read_outs():
    times, failed = [500] * 21 + [1000] * 56, np.isin(range(77), [0, 21])
    result = mtbf(times, failed)
    least, most = 20 * 500 + 55 * 1000 + 500, sum(times)
    limits = 2 * least / stats.chi2.ppf(0.9, 6), 2 * most / stats.chi2.ppf(0.1, 4)
    assert (result.design, result.exact) == ("other", False)
    assert result.confidence_interval(0.8) == approx(limits)
    assert result.estimate == approx((least + 500) / 2, rel=1e-4)


def test_all_units_failed_at_read_outs():
    result = mtbf([168] * 4 + [500] * 3 + [1000])
    least = 3 * 168 + 500
    assert result.lower_limit(0.9) == approx(2 * least / stats.chi2.ppf(0.9, 16))
    found = stats.CensoredData(interval=[[0, 168]] * 4 + [[168, 500]] * 3 + [[500, 1000]])
    assert result.estimate == approx(stats.expon.fit(found, floc=0)[1], rel=1e-4)
    assert mtbf([168] * 8).lower_limit() == 0


def test_ties_are_remarked_on_where_a_failure_is_said_to_have_ended_the_test():
    result = mtbf([168] * 4 + [500] * 3 + [1000], r=8)
    assert result.exact
    assert "too long a life: leave out r=8" in result.notes[0]


@pytest.mark.filterwarnings("error")
def test_a_table_of_read_outs_needs_no_sign(tmp_path):
    rows = "hours,units,failures\n0.168,77,1\n0.504,76,1\n1.008,75,0\n"
    (path := tmp_path / "oven.csv").write_text(rows)
    data = read(path, rows="read-outs")
    for result in mtbf(data), mean_life_test(data, T=1.008, theta0=9):
        assert result.confidence_interval(0.9) == approx(clopper_pearson(2, 77, 1.008, 0.9))
        assert "may have been" not in " ".join(result.notes)
    with pytest.raises(ValueError, match="leave out exact_times=True"):
        mtbf(data, exact_times=True)
    path.write_text("hours,units,failures\n1000,77,1\n")
    with pytest.raises(ValueError, match="leave out r=1"):
        mtbf(read(path, rows="read-outs"), r=1)


def test_counts_can_be_asked_for_whatever_the_times():
    data = oven([12.34, 567.8, 901.2])
    result = mtbf(*data, method="counts")
    assert result.confidence_interval(0.9) == approx(clopper_pearson(3, 77, 1000, 0.9))
    with pytest.raises(ValueError, match="always has that many"):
        mtbf(N=3, Y=100, r=3, method="counts")


def test_failures_that_all_come_early_are_remarked_on():
    assert "differs between the read-outs" in mtbf(*oven([168] * 12)).notes[-1]
    assert "differs" not in " ".join(mtbf(*oven([168] * 2 + [500] * 4 + [1000] * 6)).notes)
