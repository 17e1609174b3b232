import math

import numpy as np
import pytest
from design_oracle import LifeTest
from scipy import stats
from tolerance import approx

from lifecrit import demonstration, mtbf


def test_published_figures():
    found = demonstration(theta0=1000, confidence=0.9, failures=2)
    assert (found.m, found.T, round(found.total_time, 1)) == (None, None, 5322.3)
    assert mtbf(N=2, Y=found.total_time, replacement=True).lower_limit(0.9) == approx(1000)


@pytest.mark.parametrize(
    ("reliability", "confidence", "m"), [(0.9, 0.9, 22), (0.95, 0.95, 59), (0.5, 0.75, 2)]
)
def test_a_success_run(reliability, confidence, m):
    assert demonstration(reliability=reliability, t=10, T=10, confidence=confidence).m == m


@pytest.mark.parametrize("shape", [0.5, 1, 3])
@pytest.mark.parametrize("failures", [0, 3])
@pytest.mark.parametrize("T", [40, 900, 2500])
def test_no_smaller_test_would_do(shape, failures, T):
    def passes(m, T, mean=1000):
        scale = mean / stats.weibull_min.mean(shape)
        survives = stats.weibull_min.sf(T, shape, scale=scale)  # it keeps its digits when tiny
        return stats.binom.sf(m - failures - 1, m, survives)

    goal = {"theta0": 1000, "confidence": 0.8, "failures": failures, "shape": shape}
    found = demonstration(**goal, T=T)
    assert passes(found.m, T) <= 0.2 < passes(found.m - 1, T)
    assert found.pass_probability([700, 4000]) == approx(
        [passes(found.m, T, mean) for mean in (700, 4000)]
    )
    assert passes(found.m, demonstration(**goal, m=found.m).T) == approx(0.2)


def test_a_goal_of_reliability_is_the_mean_life_that_has_it():
    found = demonstration(reliability=0.95, t=1000, confidence=0.9, shape=2, m=12)
    scale = found.theta0 / stats.weibull_min.mean(2)
    assert stats.weibull_min.sf(1000, 2, scale=scale) == approx(0.95)
    assert approx(1000 * math.sqrt(math.log(0.1) / (12 * math.log(0.95)))) == found.T


@pytest.mark.parametrize("replacement", [False, True])
@pytest.mark.parametrize("size", [{"m": 4}, {"T": 1200}])
def test_the_chance_to_pass_by_running_the_test(size, replacement):
    found = demonstration(theta0=1000, confidence=0.9, failures=2, replacement=replacement, **size)
    test, generator = LifeTest(found.m, found.T, replacement=replacement), np.random.default_rng(5)
    assert found.pass_probability(1000) <= 0.1 + 1e-12
    for mean in 1000, 3000:
        passed = sum(test.run(mean, generator)[1].sum() <= 2 for _ in range(2000))
        assert stats.binomtest(passed, 2000, found.pass_probability(mean)).pvalue > 0.002


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"theta0": None}, "one goal"),
        ({"reliability": 0.9, "t": 5}, "one goal"),
        ({"theta0": None, "reliability": 90, "t": 5}, "0.9 was probably meant"),
        ({"m": 5, "T": 5}, "give m to find the time"),
        ({"m": 2}, "cannot be failed.*replacement=True"),
        ({"shape": 2}, "Give m or T"),
        ({"shape": 2, "m": 9, "replacement": True}, "without replacement"),
        ({"T": 1e-12}, "allow longer"),
        ({"failures": -1}, "whole number"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(ValueError, match=words):
        demonstration(**{"theta0": 1000, "confidence": 0.9, "failures": 2} | change)
