"""Counts, lots and exposures, the standards' formula, and acceleration."""

import datetime
import math
from functools import reduce

import numpy as np
import pytest
from scipy import constants, optimize, stats
from tolerance import approx

from lifecrit import (
    Exposures,
    Lots,
    arrhenius,
    demonstration,
    mean_life_test,
    mean_life_test_from_stats,
    mtbf,
)
from lifecrit._mean_life.lot_count import LotCount

REPORT = {"N": [0, 0, 1, 0], "m": [77, 77, 77, 45], "T": [1000, 1000, 1000, 2000]}


def convolved(units, lengths):
    """The chance of each number of failures, by direct convolution."""
    chances = -np.expm1(-np.asarray(lengths))
    laws = (stats.binom.pmf(np.arange(m + 1), m, p) for m, p in zip(units, chances, strict=True))
    return reduce(np.convolve, laws)


@pytest.mark.parametrize("scale", [1e-6, 1e-2, math.log(2), 3, 80])
@pytest.mark.parametrize("units", [[1], [1, 2], [77, 45, 3], [2000, 900], [10] * 60])
def test_the_law_of_the_count_is_the_convolution(units, scale):
    lengths = scale * np.geomspace(1, 30, len(units))
    pmf, law = convolved(units, lengths), LotCount(np.array(units, dtype=float), lengths)
    counts, error = range(len(pmf)), 2e-15 * (10 + pmf @ np.arange(len(pmf)))
    assert [law.p_value(n, upper=False) for n in counts] == approx(pmf.cumsum(), abs=error)
    assert [law.p_value(n, upper=True) for n in counts] == approx(
        pmf[::-1].cumsum()[::-1], abs=error
    )


def test_a_qualification_report():
    result = mtbf(**REPORT)
    assert (result.design, result.method, result.exact) == ("lots", "counts", True)
    assert (result.units, result.failures, result.total_time) == (276, 1, 321_000)
    assert round(result.fit.upper_limit(0.6), 1) == 6312.7
    assert round(mtbf(**REPORT, method="chi_square").fit.upper_limit(0.6), 1) == 6300.0


def test_limits_and_estimate_of_lots_at_several_stresses():
    N, m, T, factors = np.array([[9, 20, 4], [30, 25, 80], [1000, 500, 168], [10, 70, 5]])
    result = mtbf(N=N, m=m, T=T, acceleration=factors)
    low, high = result.confidence_interval(0.9)
    assert convolved(m, factors * T / low)[:34].sum() == approx(0.05)
    assert convolved(m, factors * T / high)[33:].sum() == approx(0.05)
    best = optimize.minimize_scalar(
        lambda mean: -stats.binom.logpmf(N, m, -np.expm1(-factors * T / mean)).sum(),
        bounds=(low, high),
    )
    assert result.estimate == approx(best.x)
    assert (result.total_time, result.equivalent_time) == (m @ T, m @ (factors * T))


@pytest.mark.parametrize(("N", "m"), [(1, 77), (300, 1000), (5, 5), (40, 10**9)])
def test_one_lot_has_clopper_and_pearsons_limits(N, m):
    most = stats.beta.ppf(0.99, N + 1, m - N) if m > N else 1
    low = -1000 / math.log1p(-most) if m > N else 0
    high = -1000 / math.log1p(-stats.beta.ppf(0.01, N, m - N + 1))
    assert mtbf(N=N, m=m, T=1000).confidence_interval(0.98) == approx((low, high))


def test_exposures_are_summed():
    given = {"N": [3, 5, 0], "Y": [4000, 5200, 0]}
    limits = 2 * 9200 / stats.chi2.ppf([0.95, 0.05], [18, 16])
    for result in mtbf(**given, replacement=True), mtbf(**given):
        assert result.confidence_interval(0.9) == approx(limits)
    assert (mtbf(**given, replacement=True).exact, mtbf(**given).exact) == (True, False)
    assert mtbf(**given, acceleration=[2, 1, 9]).estimate == approx(13_200 / 8)
    assert mtbf(N=[3, 5], m=[4, 2], T=[1000, 2600], replacement=True).estimate == 9200 / 8


def test_records_stand_for_their_numbers():
    columns = {name: np.array(values) for name, values in REPORT.items()}
    assert mtbf(Lots(**columns)).lower_limit() == mtbf(**REPORT).lower_limit()
    hot = Lots(**columns, acceleration=np.full(4, 50.0))
    assert mtbf(hot).lower_limit() == approx(50 * mtbf(**REPORT).lower_limit())
    with pytest.raises(ValueError, match="their own acceleration"):
        mtbf(hot, acceleration=2)
    with pytest.raises(ValueError, match="leave out T"):
        mtbf(hot, T=500)
    log = {"N": np.array([3, 5]), "Y": np.array([4000.0, 5200.0])}
    assert mtbf(Exposures(**log, fixed_time=True)).design == "replacement"
    tested = mean_life_test(Exposures(**log, fixed_time=True), theta0=2000)
    assert tested.pvalue == approx(stats.poisson.sf(7, 4.6))
    with pytest.raises(ValueError, match=r"how the exposures ended.*replacement=True.*r=8"):
        mean_life_test(Exposures(**log), theta0=2000)


@pytest.mark.parametrize("method", ["locally_optimal", "epstein"])
def test_a_test_on_counts_needs_no_total_time(method):
    settings = {"theta0": 70_000, "alternative": "greater", "alpha": 0.1, "method": method}
    result = mean_life_test_from_stats(**REPORT, **settings)
    pmf = convolved(REPORT["m"], np.divide(REPORT["T"], 70_000))
    assert (result.method, result.rule, result.reject) == ("epstein", "N <= 1", True)
    assert result.pvalue == approx(pmf[:2].sum())
    one = mean_life_test_from_stats(N=1, m=77, T=1000, **settings)
    assert one.pvalue == approx(stats.binom.cdf(1, 77, -math.expm1(-1 / 70)))
    with pytest.raises(ValueError, match="needs the total time"):
        mean_life_test_from_stats(**REPORT, theta0=9, method="spurrier_wei")


@pytest.mark.parametrize(
    ("given", "differ"),
    [
        ({"N": [0, 0, 9], "m": 77, "T": 1000}, True),
        ({"N": [70, 50], "m": 77, "T": 1000}, True),
        ({"N": [0, 1, 3], "m": 77, "T": 1000}, False),
        ({"N": [0, 0, 9], "m": 77, "T": 1000, "acceleration": [1, 1, 20]}, False),
        ({"N": [20, 22, 0, 25], "Y": [1000] * 4}, True),
        ({"N": [5] + [0] * 999, "Y": [1000] * 1000}, True),
        ({"N": [77, 77], "m": 77, "T": [1, 1000]}, False),
    ],
)
def test_lots_that_plainly_differ_are_noted(given, differ):
    result = mtbf(**given)
    assert ("do not share one failure rate" in " ".join(result.notes)) == differ
    assert ("if all share one failure rate" in " ".join(str(result).split())) == differ


def test_lots_with_one_rate_are_seldom_noted():
    generator = np.random.default_rng(4)
    times = generator.uniform(100, 3000, 12)
    counts = generator.poisson(times / 300, (1000, 12))
    noted = sum(bool(mtbf(N=N, Y=times, replacement=True).notes) for N in counts)
    assert 1 <= noted <= 20


def test_the_standards_figure_is_printed_only_where_it_differs():
    many = mtbf(N=300, m=1000, T=1000)
    assert round(many.lower_limit(0.99), 1) == 2451.5
    assert many.chi_square.lower_limit(0.99) == approx(2e6 / stats.chi2.ppf(0.99, 602))
    assert "at least 2916.94" in many.summary(0.99)
    assert "claims a longer life" in " ".join(str(many).split())
    assert "at least 2451.49" in many.chi_square.summary(0.99)
    for same in mtbf(N=0, m=77, T=1000), mtbf(N=7, Y=19_520, replacement=True):
        assert "chi-square" not in str(same)
    assert mtbf(N=4, Y=80, r=4).chi_square.lower_limit() == approx(160 / stats.chi2.ppf(0.95, 10))


def test_arrhenius():
    boltzmann = constants.value("Boltzmann constant in eV/K")
    stresses = np.array([85, 125, 150])
    expected = np.exp(0.7 / boltzmann * (1 / 328.15 - 1 / (stresses + 273.15)))
    assert arrhenius(energy=0.7, use=55, stress=stresses) == approx(expected, rel=1e-9)
    assert round(arrhenius(energy=0.7, use=55, stress=125), 3) == 77.645
    with pytest.warns(UserWarning, match="kelvins") as caught:
        arrhenius(energy=0.7, use=328, stress=398)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="below 1"):
        arrhenius(energy=0.7, use=125, stress=55)
    with pytest.raises(ValueError, match="kJ/mol"):
        arrhenius(energy=67.5, use=55, stress=125)
    with pytest.raises(ValueError, match="factor that is not"):
        arrhenius(energy=5, use=-270, stress=125)


@pytest.mark.parametrize(
    "given",
    [
        {"times": [12.5, 340.1, 410.7, 500], "failed": [1, 1, 1, 0]},
        {"N": 4, "Y": 80, "r": 4},
        REPORT,
    ],
)
def test_one_factor_stretches_every_time(given):
    plain, hot = mtbf(**given), mtbf(**given, acceleration=40)
    assert hot.confidence_interval() == approx(40 * np.array(plain.confidence_interval()))
    assert hot.estimate == approx(40 * plain.estimate)
    assert hot.reliability(4000).lower_limit() == approx(plain.reliability(100).lower_limit())
    assert "40, taken as known" in str(hot)


@pytest.mark.parametrize("size", [{"m": 20}, {"T": 1000}, {"m": 20, "replacement": True}])
@pytest.mark.parametrize("factor", [1, 77.6])
def test_the_analysis_that_a_demonstration_names_agrees_with_it(size, factor):
    goal = 5000 * factor
    found = demonstration(theta0=goal, confidence=0.9, failures=2, acceleration=factor, **size)
    assert found.pass_probability(goal) == approx(0.1, abs=0.01)
    assert ("taken as known" in str(found)) == (factor != 1)
    options = {"replacement": True} if found.replacement else {"method": "counts"}
    assert all(f"{name}={value!r}" in str(found) for name, value in options.items())
    passed, failed = (
        mtbf(N=N, m=found.m, T=found.T, acceleration=factor, **options).lower_limit(0.9)
        for N in (2, 3)
    )
    assert failed < goal <= passed * (1 + 1e-9)


def test_a_test_says_when_the_count_would_have_passed():
    found = demonstration(theta0=1000, confidence=0.9, failures=8, m=12)
    given = {"N": 8, "Y": 4 * found.T + 80, "m": 12, "T": 1.001 * found.T, "theta0": 1000}
    given |= {"alternative": "greater", "alpha": 0.1}
    result = mean_life_test_from_stats(**given)
    assert not result.reject
    assert "its analysis is the count (method='epstein')" in result.notes[1]
    assert mean_life_test_from_stats(**given, method="epstein").reject


def test_durations_are_hours():
    week = datetime.timedelta(weeks=1)
    result = mtbf(N=[0, 1], m=77, T=[week, 6 * week])
    assert result.lower_limit() == mtbf(N=[0, 1], m=77, T=[168, 1008]).lower_limit()
    assert "hours" in result.notes[0]
    assert mtbf(N=2, Y=week).reliability(week).estimate == approx(math.exp(-2))
    assert mean_life_test([week / 7, week], T=week, theta0=week).theta0 == 168


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"N": [0, 1], "m": [77], "T": 1000}, "N has 2 counts, so m must"),
        ({"N": 1, "m": [77, 77], "T": 1000}, "N has 1 count, so m must"),
        ({"N": [0, 1], "Y": 5000}, "a total time for each"),
        ({"N": [0, 2], "m": [77, 1], "T": 9}, "lot 2 has 2 failures among 1 unit\\."),
        ({"N": [0, 1], "m": 77, "T": 9, "Y": [693, 690]}, "not with both"),
        ({"N": [], "m": 77, "T": 9}, "flat list"),
        ({"N": 2, "m": 77, "T": 9, "r": 2}, "Leave out r=2"),
        ({"N": [0, 1], "m": 77, "T": [9, -1]}, "T .* not -1"),
        ({"N": 1, "m": 77}, "either times"),
        ({"N": 1, "m": 77, "T": 9, "acceleration": 0}, "acceleration .* not 0"),
        ({"times": [1, 2], "acceleration": [2, 3]}, "must be one number"),
        ({"times": [0, 0], "T": 5, "method": "chi_square"}, "total time on test.* not 0"),
        ({"N": 1, "Y": 9, "method": "chi2"}, "'chi_square'"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(ValueError, match=words):
        mtbf(**given)
