import math
import pickle
import re

import numpy as np
import pytest
from places import EXAMPLES
from printing import assert_rounded
from scipy import stats
from tolerance import approx

import lifecrit
from lifecrit import mtbf


def test_published_figures():
    replaced = mtbf(N=7, Y=19_520, replacement=True)
    assert replaced.confidence_interval(0.8)[0] == approx(1658.3248535, abs=1e-7)
    assert replaced.upper_limit(0.9) == approx(2 * 19_520 / stats.chi2.ppf(0.1, 14))
    assert round(mtbf(N=0, Y=500_000).fit.upper_limit(0.6)) == 1833


@pytest.mark.parametrize(
    ("times", "failed", "design", "note"),
    [
        ([1, 2, 3], None, "type-II", "all were taken to have"),
        ([1.27, 2.43, 2.43], [1, 1, 0], "type-II", "give T: this lower limit is then too high"),
        ([1.27, 1.27, 2.43, 2.43], [1, 0, 1, 0], "type-II", "taken to have ended"),
        ([1.27, 2.43, 3], [1, 1, 0], "type-I", "the one that the data fit"),
        ([3, 3], [0, 0], "type-I", "the one that the data fit"),
        ([1, 2, 3], [0, 1, 0], "other", ""),
        ([2, 3], [0, 0], "other", ""),
        ([1000] * 77, [1] * 2 + [0] * 75, "type-I", "found at read-outs"),
    ],
)
def test_it_names_the_design_that_it_assumed(times, failed, design, note):
    result = mtbf(times, failed)
    assert (result.design, result.exact) == (design, design != "other")
    assert note in " ".join(result.notes)
    assert f"{design}: the test" in str(result)


def test_any_censoring_gets_the_wider_limits_and_a_look_at_its_shape():
    result = mtbf(lifecrit.read(EXAMPLES / "pumps.csv"))
    limits = 2 * 91_487 / stats.chi2.ppf([0.95, 0.05], [40, 38])
    assert (result.estimate, result.exact) == (91_487 / 19, False)
    assert result.confidence_interval(0.9) == approx(limits)
    assert "seems to rise" in result.notes[-1]
    assert "seems to fall" in mtbf([5, 9, 20, 31] + [9000] * 96, [1] * 4 + [0] * 96).notes[-1]
    typical = stats.expon.ppf(np.arange(1, 30) / 30)
    assert "exponential" not in " ".join(mtbf(typical).notes)


def test_staggered_entry_is_covered_at_least_as_often_as_stated():
    generator = np.random.default_rng(3)
    lives, ends = generator.exponential(1, (600, 20)), generator.uniform(0, 0.6, (600, 20))
    results = map(mtbf, np.minimum(lives, ends), lives <= ends)
    low, high = np.transpose([result.confidence_interval(0.6) for result in results])
    assert 0.08 < np.mean(low > 1) < 0.2
    assert 0.08 < np.mean(high < 1) < 0.2


@pytest.mark.parametrize(
    "ending", [{}, {"replacement": True}, {"m": 10, "T": 500}, {"m": 10, "T": 500, "r": 2}]
)
def test_no_failure_gives_a_lower_limit(ending):
    result = mtbf(N=0, Y=5000, **ending)
    assert (result.estimate, result.upper_limit()) == (math.inf, math.inf)
    assert result.lower_limit(0.9) == approx(5000 / math.log(10))
    assert (result.fit.lower_limit(), result.reliability(5).upper_limit()) == (0, 1)


def test_other_quantities_follow_from_the_mean():
    result = mtbf(N=4, Y=8000, r=4)
    low, high = result.confidence_interval(0.9)
    for quantity, of_mean in (
        (result.failure_rate, lambda mean: 1 / mean),
        (result.fit, lambda mean: 1e9 / mean),
        (result.b10, lambda mean: stats.expon.ppf(0.1, scale=mean)),
        (result.reliability(70), lambda mean: stats.expon.sf(70, scale=mean)),
    ):
        limits = sorted(map(of_mean, (low, high)))
        assert quantity.estimate == approx(of_mean(2000))
        assert quantity.confidence_interval(0.9) == approx(limits)
        assert [quantity.lower_limit(0.95), quantity.upper_limit(0.95)] == approx(limits)
    assert pickle.loads(pickle.dumps(result)).lower_limit() == result.lower_limit()


def test_printed_limits_are_rounded_outwards_and_keep_their_nines():
    result = mtbf(N=3, Y=7e9, replacement=True)
    text = result.summary(0.9, t=24)
    for name, quantity in ("failure rate", result.failure_rate), ("at 24", result.reliability(24)):
        low, high = re.search(rf"{name} +\S+ +(\S+) to (\S+)", text).groups()
        limits = quantity.confidence_interval(0.9)
        assert float(low) <= limits[0] < limits[1] <= float(high) < 1
    assert_rounded(
        re.search(r"MTBF is at least (\d+)", text)[1][:6], result.lower_limit(0.9) / 1e4, up=False
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: mtbf(), "either times"),
        (lambda: mtbf([1, 2], N=2, Y=3), "either times"),
        (lambda: mtbf(N=2), "either times"),
        (lambda: mtbf(N=1.5, Y=3), "whole number"),
        (lambda: mtbf([0, 0], [1, 0]), "total time on test"),
        (lambda: mtbf([0, 0], r=2), "total time on test"),
        (lambda: mtbf([1e308] * 3), "overflows"),
        (lambda: mtbf(N=2, Y=3).lower_limit(90), "0.9 was probably meant"),
        (lambda: mtbf(N=2, Y=3).reliability(-1), "t .* must be"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
