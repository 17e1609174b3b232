from functools import partial

import edf_oracle
import numpy as np
import pytest
from tolerance import approx

import lifecrit
from lifecrit import RoundingWarning
from lifecrit._base import data
from lifecrit._exponentiality import rounding, statistics

pytestmark = pytest.mark.filterwarnings("error")
HOURS = np.random.default_rng(0).exponential(1000, 200)
TESTS = [
    lifecrit.rimrl_test,
    lifecrit.qstar_test,
    partial(lifecrit.nbwue_test, p=0.1),
    partial(lifecrit.mean_life_test, theta0=1000, T=1e5),
    lifecrit.lilliefors_test,
    lifecrit.anderson_darling_test,
]


@pytest.mark.parametrize("test", TESTS)
def test_weeks_are_warned_of_and_hours_are_not(test):
    with pytest.warns(RoundingWarning, match="steps of 168") as caught:
        result = test(np.ceil(HOURS / 168) * 168)
    assert caught[0].filename == __file__
    assert str(caught[0].message) in result.notes
    assert len(np.unique(HOURS.round())) < len(HOURS)
    assert len(test(HOURS.round()).notes) == 1


@pytest.mark.parametrize("test", TESTS)
def test_one_duplicate_is_not_rounding(test):
    assert len(test(np.append(HOURS[:12], HOURS[0])).notes) == 1


def test_qstar_suffers_first():
    times = (HOURS / 12).round() * 12
    assert len(lifecrit.rimrl_test(times).notes) == 1
    with pytest.warns(RoundingWarning, match="Ties inflate"):
        lifecrit.qstar_test(times)


def test_heaping_among_finer_times_is_found():
    with pytest.warns(RoundingWarning):
        lifecrit.qstar_test(np.append((HOURS[10:] / 100).round() * 100, HOURS[:10]))


def test_epsteins_count_needs_no_times():
    times = np.ceil(HOURS / 168) * 168
    result = lifecrit.mean_life_test(times, theta0=1e3, T=900, method="epstein")
    assert not any("rounded" in note or "read-outs" in note for note in result.notes)


@pytest.mark.parametrize("beta0", [1, 2])
def test_the_predicted_shift_of_qstar_is_the_simulated_one(beta0):
    samples = (np.random.default_rng(1).weibull(beta0, (200, 300)) * 200).round()
    predicted = [rounding.qstar_shift(data.sample(x, None), beta0, 1.0) for x in samples]
    with pytest.warns(RoundingWarning):
        found = [lifecrit.qstar_test(x, beta0=beta0).statistic for x in samples]
    assert np.mean(found) == approx(np.mean(predicted), rel=0.2)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_ties_are_found_through_the_noise_of_arithmetic(precision):
    days = (np.ceil(HOURS[:12] / 400) * 0.1).astype(precision)
    days[::2] = np.nextafter(days[::2], precision(9))
    ties = 12 - len(np.unique(np.ceil(HOURS[:12] / 400)))
    with pytest.warns(RoundingWarning, match=f"{ties} ties, as if rounded to steps of 0.1\\."):
        lifecrit.rimrl_test(days)


def test_a_million_float32_times_are_fine_enough():
    times = np.random.default_rng(2).standard_exponential(1_000_000).astype(np.float32)
    assert len(lifecrit.qstar_test(times).notes) == 1


@pytest.mark.parametrize("end", [0.05, 1, np.inf])
def test_the_predicted_shift_of_rimrl_is_the_one_that_rounding_up_makes(end):
    lives = np.random.default_rng(3).standard_exponential(20_000)
    exact, rounded = (
        data.sample(np.minimum(x, end), lives < end) for x in (lives, np.ceil(lives * 1000) / 1000)
    )
    before, after = (statistics.delta_star(statistics.spacings(*x[:2])) for x in (exact, rounded))
    predicted = rounding.linear_shift(exact, statistics.delta_star, lambda k: (0, 1), 0.001)
    assert predicted == approx(after - before, rel=0.15)


@pytest.mark.parametrize("step", [0.01, 0.03, 0.1])
def test_the_predicted_shifts_of_the_distances_are_those_that_rounding_up_makes(step):
    lives = np.random.default_rng(4).standard_exponential((1000, 1000))
    before, after = edf_oracle.both(lives), edf_oracle.both(np.ceil(lives / step) * step)
    for name, shift in [("lilliefors", rounding.d_shift), ("anderson_darling", rounding.a2_shift)]:
        moved = np.mean(after[name] - before[name]) / np.std(before[name])
        assert shift(1000, step) == approx(moved, rel=0.25)
