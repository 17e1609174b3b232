"""A rule, applied as it is printed, has the risks stated and makes the decision stated."""

import contextlib
import io
import json
import re
from fractions import Fraction

import numpy as np
import pytest
from design_oracle import LifeTest, PrintedRule
from hypothesis import given, settings
from hypothesis import strategies as st
from tolerance import approx

import lifecrit
from lifecrit.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
METHODS = ["locally_optimal", "spurrier_wei", "epstein", "likelihood_ratio"]
LEVELS = st.sampled_from([0.001, 0.01, 0.05, 0.1, 0.3])


def decades(low, high):
    return st.floats(low, high).map(lambda power: float(f"{10**power:.3g}"))


def command(name, **options):
    """What it prints for people, unwrapped, and for programs."""
    flags = [
        f"--{key}" if value is True else f"--{key}={value}"
        for key, value in options.items()
        if value is not None and value is not False
    ]
    outputs = []
    for extra in [], ["--json"]:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert main([*name.split(), *flags, *extra]) == 0
        outputs.append(out.getvalue())
    return re.sub(r"\n {5,}", " ", outputs[0]), json.loads(outputs[1])


def row(text, label):
    found = re.search(rf"^  {label}  +(.*)", text, re.M)
    return found and found[1]


def closing(text):
    return " ".join(text.split("\nTest ")[1].split())


def by_critical_value(formula, values, tail):
    signs = {"less": ["<="], "greater": [">="], "two-sided": ["<=", ">="]}[tail]
    clauses = [
        f"{formula} {s} {x}" for s, x in zip(signs, values, strict=True) if x not in (None, "none")
    ]
    return ", or ".join(clauses) or "no outcome"


@st.composite
def life_tests(draw):
    theta0, m = draw(decades(-3, 9)), draw(st.sampled_from([1, 3, 10, 47, 500, 100_000]))
    T = float(f"{theta0 * draw(decades(-2.5, 0.8)) / m:.3g}")
    r = draw(st.integers(1, min(m, 8)))
    T, r = draw(st.sampled_from([(T, None), (T, None), (T, r), (None, r)]))
    return LifeTest(m, T, r, m < 100 and draw(st.booleans()) and draw(st.booleans())), theta0


@settings(max_examples=40)
@given(
    life_tests(),
    st.sampled_from(METHODS),
    st.sampled_from(["less", "greater", "two-sided"]),
    LEVELS,
    st.integers(0, 999),
)
def test_a_tests_rule(case, method, alternative, alpha, seed):
    test, theta0 = case
    generator = np.random.default_rng(seed)
    times, failed = test.run(theta0 * 3 ** generator.uniform(-1, 1), generator)
    options = {"theta0": theta0, "alpha": alpha, "alternative": alternative, "method": method}
    if method == "likelihood_ratio":
        options |= {"alternative": None, "theta1": theta0 * (0.3 if alternative == "less" else 3)}
    if method == "epstein" and test.T is None:
        del options["method"]
    totals = {"m": test.m, "N": int(failed.sum()), "Y": float(times.sum())}
    text, data = command("test mean-life", **totals, **test.ending, **options)

    formula, tail = data["statistic_name"], data["tail"]
    critical = row(text, "critical value").split(" (")[0].split(" and ")
    rules = {
        data["rule"],
        row(text, "reject if") or data["rule"],
        by_critical_value(formula, critical, tail),
        by_critical_value(formula, np.atleast_1d(data["critical_value"]).tolist(), tail),
    }
    N, Y = re.search(r"N = (\d+) failures?, total time Y = (\S+)", text).groups()
    assert data["reject"] == ("Reject H0" in text) == (float(row(text, "p-value")) <= alpha)
    for rule in map(PrintedRule, rules):
        size = rule.chance(test, theta0)
        assert size <= alpha * (1 + 1e-7)
        assert size == approx(data["size"], rel=3e-5, abs=1e-15)
        assert size == approx(float(row(text, "method").split("size ")[1]), rel=6e-4, abs=1e-15)
        assert rule.rejects(int(N), Fraction(Y)) == data["reject"]


def check_plan(**goal):
    text, data = command("plan", **goal)
    plans = [(closing(text), row(text, "reject if").split(", for N")[0], data)]
    if data["epstein"]:
        plans.append((*row(text, "Epstein").split(", rejecting if "), data["epstein"]))
    for words, rule, stated in plans:
        if size := re.search(r"([\d,]+) units? until T = ([\d.e+-]*\d)", words):
            m, T = int(size[1].replace(",", "")), float(size[2])
            assert (m, T) == (stated["m"], stated["T"])
        else:
            m, T = 1, float(re.search(r"total time of ([\d.e+-]*\d)", words)[1])
        test = LifeTest(m, T, replacement=stated["replacement"])
        assert rule == stated["rule"]
        alpha = PrintedRule(rule).chance(test, goal["theta0"])
        beta = 1 - PrintedRule(rule).chance(test, goal["theta1"])
        assert alpha <= goal["alpha"] * (1 + 1e-9)
        assert beta <= goal["beta"] * (1 + 1e-9)
        assert [alpha, beta] == approx([stated["alpha"], stated["beta"]], rel=1e-6, abs=1e-12)
    printed = [float(row(text, risk).split(",")[0]) for risk in ("alpha", "beta")]
    assert printed == approx([data["alpha"], data["beta"]], rel=6e-6)
    return data


@settings(max_examples=15)
@given(
    decades(-2, 9),
    st.sampled_from([0.02, 0.1, 0.2, 5, 12, 60]),
    st.sampled_from([0.05, 0.1, 0.2]),
    st.sampled_from(METHODS),
    st.sampled_from(["T", "m", "neither"]),
    decades(-4, -1),
    st.booleans(),
)
def test_a_plans_rule(theta0, ratio, risk, method, known, R, replacement):
    size = {"T": {"T": float(f"{R * theta0:.3g}")}, "m": {"m": round(3 / R)}, "neither": {}}[known]
    goal = {"theta0": theta0, "theta1": theta0 * ratio, "alpha": risk, "beta": 0.1}
    check_plan(**goal, **size, method=method, replacement=replacement or not size)


def test_a_plan_in_which_any_failure_rejects_says_so():
    plan = check_plan(theta0=1e6, theta1=20_000, alpha=0.05, beta=0.1, T=1000)
    assert (plan["m"], plan["rule"]) == (47, "N >= 1")


def test_a_plan_whose_failure_times_are_lost_in_seven_digits():
    plan = check_plan(theta0=1e9, theta1=1e8, alpha=0.05, beta=0.1, T=500)
    assert plan["rule"].startswith("N >= 3, or N = 2 and Y <= ")


def test_a_statistic_that_is_accepted_is_not_printed_as_its_critical_value():
    text = str(lifecrit.mean_life_test([500] * 10, [0] * 10, theta0=50_000, T=500, alpha=0.1))
    assert row(text, "statistic").endswith("= 5000")
    assert float(row(text, "critical value").split()[0]) < 5000
    assert row(text, "reject if") == "N >= 1"


@settings(max_examples=15)
@given(
    st.sampled_from(["locally_optimal", "spurrier_wei", "epstein"]),
    st.sampled_from([2, 10, 300, 20_000]),
    decades(-1.5, 0.8),
    st.sampled_from(["less", "greater", "two-sided"]),
    LEVELS,
)
def test_a_critical_value_that_was_looked_up(family, m, expected, tail, alpha):
    R = max(float(f"{expected / m:.3g}"), 1e-4)
    text, data = command(f"critical {family}", m=m, R=R, alpha=alpha, alternative=tail)
    formula = {"locally_optimal": "Y - 1 N", "spurrier_wei": "Y / N", "epstein": "N"}[family]
    rules = [by_critical_value(formula, text.splitlines()[0].split(), tail)]
    rules += re.findall(r"That comes to: (.*)\.", text.replace("Y/theta0", "Y"))
    for rule in rules:
        size = PrintedRule(rule).chance(LifeTest(m, R), 1)
        assert size <= alpha * (1 + 1e-7)
        assert size == approx(data["size"], rel=3e-5, abs=1e-15)


@settings(max_examples=15)
@given(decades(-2, 9), st.integers(0, 6), st.sampled_from(["T", "m", "neither"]), st.booleans())
def test_a_demonstrations_rule(theta0, failures, known, replacement):
    size = {"T": {"T": theta0 / 7}, "m": {"m": 30}, "neither": {}}[known]
    goal = {"theta0": theta0, "confidence": 0.9, "failures": failures}
    text, data = command("demonstrate", **goal, **size, replacement=replacement)
    words = closing(text)
    m, T = re.search(r"(?:(\d+) units? until T =|total time of) ([\d.e+-]*\d)", words).groups()
    allowed = int(re.search(r"with (?:at most (\d+)|no) failure", words)[1] or 0)
    test = LifeTest(int(m or 1), float(T), replacement=data["replacement"])
    risk = PrintedRule(f"N <= {allowed}").chance(test, theta0)
    assert risk <= 0.1
    assert risk == approx(float(row(text, "chance to pass").split()[0]), rel=6e-4)
