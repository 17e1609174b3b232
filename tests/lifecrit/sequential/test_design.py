"""Designed plans keep their risks, and no other plan is much quicker."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sequential_oracle import by_matrix_exponential, least_expected_time, simulate
from tolerance import approx

import lifecrit


def design(ratio, alpha, beta, theta1=1.0, **more):
    means = {"theta0": ratio * theta1, "theta1": theta1}
    return lifecrit.sequential_plan(**means, alpha=alpha, beta=beta, **more)


def least_time(*goal):
    with pytest.raises(ValueError, match="too short") as refusal:
        design(*goal, max_time=1e-9)
    return float(str(refusal.value).split()[-1])


@pytest.mark.parametrize(
    ("goal", "longest", "times", "fixed"),
    [((2, 0.1, 0.1), 25.16, [12.07, 9.64], 20.13), ((3, 0.05, 0.1), 14.714, [7.17, 5.81], 11.77)],
)
def test_two_known_optima(goal, longest, times, fixed):
    plan = design(*goal)
    assert plan.max_time == approx(longest, abs=0.005)
    assert plan.expected_time([goal[0], 1]) == approx(times, rel=0.002)
    assert plan.fixed_time == approx(stats.chi2.isf(0.1, 2 * plan.fixed_failures + 2) / 2)
    assert plan.fixed_time == approx(fixed, abs=0.005)
    assert plan.savings == approx(1 - np.array(times) / fixed, abs=0.002)


@pytest.mark.parametrize(
    ("goal", "length"),
    [
        ((1.5, 0.3, 0.2), 1.25),
        ((2, 0.05, 0.3), 1.0),
        ((3, 0.3, 0.05), 6.0),
        ((5, 0.2, 0.2), 1.25),
        ((5, 0.3, 0.3), 1.25),
        ((1.1, 0.47, 0.47), 1.25),
    ],
)
def test_the_expected_time_is_within_one_per_cent_of_the_least(goal, length):
    max_time = length * design(*goal).fixed_time
    time = design(*goal, max_time=max_time).expected_time([goal[0], 1]).sum()
    assert time / least_expected_time(*goal, max_time) == approx(1, abs=0.01)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.floats(1.8, 30),
    st.floats(0.02, 0.45),
    st.floats(0.02, 0.45),
    st.sampled_from([3e-4, 1, 777.7, 1e9]),
    st.sampled_from([1, 1.001, 1.25, 2]),
)
def test_the_printed_plan_keeps_the_printed_risks(ratio, alpha, beta, theta1, length):
    max_time = length * least_time(ratio, alpha, beta, theta1)
    plan = design(ratio, alpha, beta, theta1, max_time=max_time)
    text = str(plan)
    rows = re.findall(r"^\d+ +(\S+) +(\S+)$", text, re.MULTILINE)
    reject, accept = zip(*([0 if x == "-" else float(x) for x in row] for row in rows), strict=True)
    assert (accept[:-1], reject[:-1]) == (plan.accept, plan.reject)
    assert reject[-1] == accept[-2] <= max_time
    true = {
        "alpha": by_matrix_exponential(plan.accept, plan.reject, plan.theta0)[1],
        "beta": by_matrix_exponential(plan.accept, plan.reject, theta1)[0],
    }
    for name, asked in {"alpha": alpha, "beta": beta}.items():
        assert true[name] == approx(getattr(plan, name), rel=1e-10)
        assert getattr(plan, name) <= asked
        assert true[name] <= float(re.search(rf"{name} +([\d.e-]+),", text)[1]) < true[name] * 1.002


@pytest.mark.parametrize("goal", [(1.5, 0.05, 0.05), (2, 0.1, 0.2), (5, 0.3, 0.3)])
def test_the_test_itself_has_these_risks_and_times(goal):
    plan, runs = design(*goal, 1000), 40_000
    for theta, passes in [(plan.theta0, 1 - plan.alpha), (plan.theta1, plan.beta)]:
        _, passed, _, times = simulate(plan.accept, plan.reject, theta, runs, seed=1)
        assert abs(passed.mean() - passes) < 4 * math.sqrt(passes * (1 - passes) / runs)
        assert abs(times.mean() - plan.expected_time(theta)) < 4 * stats.sem(times)


@pytest.mark.parametrize("goal", [(1.5, 0.1, 0.1), (2, 0.1, 0.1), (3, 0.3, 0.3), (5, 0.3, 0.3)])
def test_the_least_time_does_and_no_test_can_do_with_less(goal):
    ratio, alpha, beta = goal
    plan = design(*goal, max_time=(least := least_time(*goal)))
    assert (plan.alpha <= alpha, plan.beta <= beta, plan.max_time <= least) == (True,) * 3
    shorter, counts = least * (1 - 2e-4), np.arange(200)
    good, bad = stats.poisson.pmf(counts, shorter / ratio), stats.poisson.pmf(counts, shorter)
    # The most powerful test accepts the lowest counts, and must accept when nothing has failed.
    assert max(np.interp(1 - alpha, good.cumsum(), bad.cumsum()), bad[0]) > beta
    with pytest.raises(ValueError, match=f"least that will do is {least:g}"):
        design(*goal, max_time=shorter)


@pytest.mark.parametrize("goal", [(2, 0.1, 0.1), (5, 0.3, 0.3)])
def test_the_fixed_plans_time_is_always_enough(goal):
    fixed = design(*goal, 1000).fixed_time
    assert design(*goal, 1000, max_time=fixed).max_time <= fixed


def test_a_caller_may_ask_numpy_to_raise():
    with np.errstate(all="raise"):
        plan = design(1.5, 0.05, 1e-6)
        assert plan.pass_probability([1e-9, 1e9]) == approx([0, 1], abs=1e-14)
        assert plan.decide([], 1000).lower_limit(0.999) > 1


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"theta0": 1.05}, "the limit is a test of 600 times theta1"),
        ({"theta0": 1 + 1e-12}, "a billion failures"),
        ({"theta0": 1.15, "max_time": 1e4}, "max_time of at most 600"),
        ({"theta0": 0.5}, "must be greater than theta1"),
        ({"alpha": 10}, "0.1 was probably meant"),
        ({"alpha": 0.5, "beta": 0.5}, "coin"),
        ({"beta": None}, "give alpha and beta"),
        ({"max_time": math.nan}, "max_time"),
        ({"scale": 1000}, "scale is for your own boundaries"),
        ({"sheet": 1}, "sheet is for reading a file"),
        ({"accept": [3]}, "alpha is for designing a plan"),
    ],
)
def test_a_mistake_is_named(changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        lifecrit.sequential_plan(**{"theta0": 2, "theta1": 1, "alpha": 0.1, "beta": 0.1} | changes)
