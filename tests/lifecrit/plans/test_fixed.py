import math

import naive
import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lifecrit
import lookup

GOALS = [
    (0.5, 0.05, 0.1, 0.4),
    (0.3, 0.01, 0.2, 0.08),
    (0.6, 0.1, 0.3, 2.5),
    (2.0, 0.05, 0.1, 0.7),
    (5.0, 0.1, 0.1, 0.1),
    (40.0, 0.05, 0.2, 0.3),
]
goals = pytest.mark.parametrize(("theta1", "alpha", "beta", "T"), GOALS)
methods = pytest.mark.parametrize("method", ["locally_optimal", "spurrier_wei"])


def power(method, theta1, alpha, m, T):
    side = "less" if theta1 < 1 else "greater"
    return getattr(lookup, method).power(theta1, alpha=alpha, alternative=side, m=m, R=T)


def binomial_power(theta1, alpha, m, T):
    null, other = -np.expm1(-T), -np.expm1(-T / theta1)
    if theta1 > 1:  # count the survivors instead
        null, other = 1 - null, 1 - other
    return stats.binom.sf(stats.binom.isf(alpha, m, null), m, other)


@goals
@methods
def test_no_fewer_units_would_do(theta1, alpha, beta, T, method):
    plan = lifecrit.plan(
        theta0=50, theta1=50 * theta1, alpha=alpha, beta=beta, T=50 * T, method=method
    )
    powers = power(method, theta1, alpha, np.arange(1, plan.m + 1), T)
    assert (powers[:-1] < 1 - beta).all()
    assert plan.power == approx(powers[-1], abs=1e-7)
    assert plan.alpha <= alpha
    assert plan.beta <= beta


@goals
@methods
def test_no_shorter_time_would_do(theta1, alpha, beta, T, method):
    goal = {"theta0": 1, "theta1": theta1, "alpha": alpha, "beta": beta, "method": method}
    m = lifecrit.plan(**goal, T=T).m
    plan = lifecrit.plan(**goal, m=m)
    assert plan.T <= T
    assert plan.alpha <= alpha
    assert plan.beta <= beta
    assert power(method, theta1, alpha, m, float(f"{plan.T:.10g}")) >= 1 - beta
    shorter = plan.T * np.append(np.linspace(0.3, 0.999, 25), 1 - 1e-5)
    assert (power(method, theta1, alpha, m, shorter) < 1 - beta).all()


@pytest.mark.parametrize(
    ("theta1", "alpha", "beta", "T"),
    [*GOALS, (0.8, 0.05, 0.1, 0.02), (0.9, 0.05, 0.1, 5), (1.2, 0.01, 0.05, 7)],
)
def test_epsteins_plan_is_the_first_although_power_is_a_sawtooth(theta1, alpha, beta, T):
    goal = {"theta0": 1, "theta1": theta1, "alpha": alpha, "beta": beta}
    plan = lifecrit.plan(**goal, T=T).epstein
    assert plan == lifecrit.plan(**goal, T=T, method="epstein")
    powers = binomial_power(theta1, alpha, np.arange(1, plan.m + 1), T)
    assert (np.diff(powers) < 0).any() or plan.m < 20
    assert (powers[:-1] < 1 - beta).all()
    assert plan.power == approx(powers[-1])
    assert plan.beta <= beta

    timed = lifecrit.plan(**goal, m=plan.m).epstein
    assert timed.T <= T
    assert binomial_power(theta1, alpha, plan.m, timed.T) >= 1 - beta
    shorter = timed.T * np.linspace(0.5, 1 - 1e-6, 3000)
    assert (binomial_power(theta1, alpha, plan.m, shorter) < 1 - beta).all()


@pytest.mark.parametrize("method", ["locally_optimal", "likelihood_ratio"])
@pytest.mark.parametrize("theta1", [0.4, 3])
def test_the_risks_are_lams_and_the_test_is_the_one_planned(method, theta1):
    plan = lifecrit.plan(theta0=1, theta1=theta1, beta=0.1, T=0.6, method=method)
    k = 1 if method == "locally_optimal" else theta1 * math.log(theta1) / (theta1 - 1)
    risks = [
        naive.type1_tail(plan.critical_value, upper, plan.m, plan.T, k, theta)
        for upper, theta in ((theta1 > 1, 1), (theta1 < 1, theta1))
    ]
    assert [plan.alpha, plan.beta] == approx(risks, rel=1e-8)
    options = {"theta1": theta1} if k != 1 else {"alternative": "less" if theta1 < 1 else "greater"}
    result = lifecrit.mean_life_test([1] * plan.m, theta0=1, T=plan.T, method=method, **options)
    assert result.critical_value == approx(plan.critical_value)


def test_a_zero_failure_demonstration():
    plan = lifecrit.plan(theta0=1000, theta1=50_000, alpha=0.1, beta=0.1, m=20)
    assert approx(1000 * math.log(10) / 20, rel=1e-6) == plan.T
    assert "Test 20 units until T = 115.129" in str(plan)


def test_a_count_cannot_tell_means_apart_once_every_unit_fails():
    plan = lifecrit.plan(theta0=1, theta1=0.5, beta=0.1, T=100)
    enough = stats.chi2.cdf(2 * stats.chi2.ppf(0.05, df := 2 * np.arange(1, 50)), df) >= 0.9
    assert (plan.m, plan.epstein) == (np.argmax(enough) + 1, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "either T"),
        ({"T": 1, "m": 30}, "either T"),
        ({"m": 5}, "at least 19"),
        ({"m": 2.5}, "whole number"),
        ({"T": 1e-7}, "no plan of up to 1,000,000"),
        ({"T": 1, "theta1": 1}, "must differ"),
        ({"T": 1, "beta": 0.95}, "one minus the power"),
        ({"T": 1, "beta": 10}, "0.1 was probably meant"),
        ({"T": 1, "method": "bayes"}, "method"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        lifecrit.plan(**{"theta0": 1, "theta1": 0.5, "beta": 0.1} | change)


def poisson_plan_exists(total, theta1, alpha, beta):
    """At theta0 = 1."""
    (many, missed), (few, alarm) = sorted(
        [(total / theta1, beta), (total, alpha)], key=lambda each: -np.max(each[0])
    )
    return stats.poisson.cdf(stats.poisson.isf(alarm, few), many) <= missed


def test_the_published_plan_with_replacement():
    plan = lifecrit.plan(theta0=2000, theta1=1000, alpha=0.2, beta=0.1, replacement=True)
    assert (round(plan.total_time), plan.m, plan.T, plan.rule) == (14_206, None, None, "N >= 10")


@goals
def test_no_smaller_plan_with_replacement_would_do(theta1, alpha, beta, T):
    goal = {"theta0": 1, "theta1": theta1, "alpha": alpha, "beta": beta, "replacement": True}
    total = lifecrit.plan(**goal).total_time
    assert poisson_plan_exists(total, theta1, alpha, beta)
    assert not poisson_plan_exists(
        total * np.linspace(0.1, 1 - 1e-6, 999), theta1, alpha, beta
    ).any()
    assert approx(total / 7) == lifecrit.plan(**goal, m=7).T
    units = np.arange(1, lifecrit.plan(**goal, T=T).m + 1)
    assert units[poisson_plan_exists(units * T, theta1, alpha, beta)].tolist() == [units[-1]]


@goals
def test_the_failures_that_a_type_II_test_would_need(theta1, alpha, beta, T):
    r, side = np.arange(1, 200), "ppf" if theta1 < 1 else "isf"
    critical = getattr(stats.gamma, side)(alpha, r) / theta1
    missed = stats.gamma.sf(critical, r) if theta1 < 1 else stats.gamma.cdf(critical, r)
    plan = lifecrit.plan(theta0=1, theta1=theta1, alpha=alpha, beta=beta, T=T)
    assert plan.failures_needed == r[missed <= beta][0]
    assert f"r = {plan.failures_needed}," in str(plan)


@pytest.mark.parametrize("theta1", [0.4, 3])
@pytest.mark.parametrize("options", [{}, {"method": "epstein"}, {"replacement": True}])
def test_the_longer_life_passes_more_often(theta1, options):
    plan = lifecrit.plan(theta0=1, theta1=theta1, beta=0.1, T=0.5, **options)
    passes = [1 - plan.alpha, plan.beta] if theta1 < 1 else [plan.alpha, 1 - plan.beta]
    assert plan.pass_probability([1, theta1]) == approx(passes)
    assert plan.pass_probability([1e-30, 1e30]) == approx([0, 1], abs=1e-200)
