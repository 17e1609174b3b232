"""Following a test, and its limits once it has stopped."""

import math
import re
from bisect import bisect_left

import numpy as np
import pytest
from scipy import stats
from sequential_oracle import simulate
from tolerance import approx

import lifecrit

PLAN = lifecrit.sequential_plan(
    theta0=2000, theta1=1000, accept=[2800, 4180, 5580, 5580], reject=[0, 0, 700, 2080]
)


@pytest.mark.parametrize(
    ("times", "now", "wanted"),
    [
        ([], 0, ("continue", 0, 0, 2800, None)),
        ([], 2799.9, ("continue", 0, 2799.9, 0.1, None)),
        ([], 2800, ("accept", 0, 2800, 0, None)),
        ([2800], 2800, ("continue", 1, 2800, 1380, None)),
        ([0], 100, ("continue", 1, 100, 4080, 700)),
        ([100, 700], 700, ("reject", 2, 700, None, None)),
        ([100, 701], 701, ("continue", 2, 701, 4879, 2080)),
        ([100, 900, 2100], 3000, ("continue", 3, 3000, 2580, 5580)),
        ([100, 900, 2100, 5580], 5580, ("reject", 4, 5580, None, None)),
        ([3000, 3001, 3002, 3003], 4000, ("accept", 0, 2800, 0, None)),
        ([1, 2, 3, 4, 5, 6], 9000, ("reject", 2, 2, None, None)),
    ],
)
def test_the_first_boundary_met_decides(times, now, wanted):
    state = PLAN.decide(times, now)
    found = state.decision, state.failures, state.total_time, state.time_left, state.reject_by
    assert found == wanted
    assert bool(state.notes) == (state.total_time < now)
    assert re.search(f"^{state.decision.title()}:", str(state), re.MULTILINE)


def test_the_same_time_follows_the_precision_of_the_input():
    plan = lifecrit.sequential_plan(theta0=2, theta1=1, accept=[0.7, 0.9], reject=[0, 0.3])
    assert plan.decide([], np.float32(0.7)).decision == "accept"
    assert plan.decide(np.float32([0.3]), 0.3).decision == "reject"
    assert plan.decide([0.1 + 0.2], 0.3).decision == "reject"


@pytest.mark.parametrize("theta", [600, 1400, 3000])
def test_simulated_tests_end_as_decided_and_their_limits_cover(theta):
    runs = 100_000
    arrivals, passed, failures, ends = simulate(PLAN.accept, PLAN.reject, theta, runs, seed=2)

    def decided(run):
        state = PLAN.decide(arrivals[run, : failures[run]], ends[run])
        assert (state.decision == "accept", state.total_time) == (passed[run], ends[run])
        return state

    # Limits rise along this order, so the share of runs that they cover is found by bisection.
    order = np.lexsort((np.where(passed, -failures, ends), passed))
    limits = np.array([decided(run).confidence_interval(0.8) for run in order[::2500]])
    assert (limits[1:] >= limits[:-1]).all()
    first_above = bisect_left(order, True, key=lambda run: decided(run).lower_limit(0.9) > theta)
    first_reach = bisect_left(order, True, key=lambda run: decided(run).upper_limit(0.9) >= theta)
    noise = 4 * math.sqrt(0.1 * 0.9 / runs)
    for place, missed in [(first_above, 1 - first_above / runs), (first_reach, first_reach / runs)]:
        assert missed < 0.1 + noise
        # Among rejections the outcome is continuous, and the coverage is exactly as stated.
        assert missed > 0.1 - noise or place >= (~passed).sum()


def test_limits_without_early_stopping_are_the_chi_square_ones():
    fixed = lifecrit.sequential_plan(theta0=2000, theta1=1000, accept=[5000] * 4)
    wanted = 2 * 5000 / stats.chi2.ppf([0.95, 0.05], [6, 4])
    assert fixed.decide([10, 20], 5000).confidence_interval(0.9) == approx(wanted, rel=1e-10)
    wanted = 2 * 900 / stats.chi2.ppf([0.95, 0.05], 8)
    assert fixed.decide([1, 2, 3, 900], 900).confidence_interval() == approx(wanted, rel=1e-10)
    assert fixed.decide([], 5000).upper_limit() == math.inf
    assert fixed.decide([0] * 4, 0).confidence_interval() == (0, 0)


def test_the_limits_agree_with_the_decision_at_the_plans_risks():
    assert PLAN.decide([1, 800, 2100], 5580).lower_limit(1 - PLAN.beta) == approx(1000)
    assert PLAN.decide([1, 800, 2100, 5580], 5580).upper_limit(1 - PLAN.alpha) == approx(2000)


def test_printed_limits_are_rounded_outwards():
    state = PLAN.decide([900], 4180)
    alone, lower, upper = map(float, re.findall(r"(?:least|from|to) ([\d.]+)", str(state)))
    true_lower, true_upper = state.confidence_interval(0.9)
    for smaller, greater in [
        (alone, state.lower_limit()),
        (lower, true_lower),
        (true_upper, upper),
    ]:
        assert smaller <= greater < smaller * 1.0001


@pytest.mark.parametrize(
    ("times", "now", "complaint"),
    [
        ([500, 300], 900, "failure 2 is at 300, before failure 1"),
        ([500], 400, "after the total time so far"),
        ([-1], 400, "failure_times"),
        ([[1, 2]], 400, "flat list"),
        ([], math.nan, "total_time"),
        ([], 10, "has not stopped"),
    ],
)
def test_a_mistake_is_named(times, now, complaint):
    with pytest.raises(ValueError, match=complaint):
        PLAN.decide(times, now).lower_limit()
