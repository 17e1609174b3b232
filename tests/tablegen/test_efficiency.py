"""Efficacy and efficiency against closed forms, the papers and a simulation."""

import doctest
import math

import censored_oracle as oracle
import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from tolerance import approx

import tablegen.efficiency
from lifecrit._exponentiality import statistics
from tablegen.efficiency import efficacy, efficiency, null_variance

# Kim, Park and Yum's Table 3: rows are p, columns the censoring hazard.
HAZARDS = [1 / 100, 1 / 20, 1 / 10, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4]
TABLE_3 = {
    0.10: [0.985913, 0.929475, 0.858948, 0.651376, 0.541810, 0.344279, 0.185546, 0.122844],
    0.20: [0.984289, 0.921828, 0.844846, 0.625017, 0.512957, 0.317767, 0.167467, 0.109728],
    0.25: [0.983367, 0.917516, 0.836963, 0.610636, 0.497398, 0.303738, 0.157934, 0.102886],
    0.50: [0.988234, 0.940740, 0.880460, 0.694957, 0.590719, 0.388714, 0.212248, 0.139811],
    0.70: [0.994120, 0.970530, 0.941102, 0.852794, 0.804087, 0.708310, 0.615857, 0.571180],
    0.75: [0.993037, 0.965094, 0.929986, 0.823894, 0.764776, 0.646853, 0.528847, 0.467908],
    0.90: [0.988686, 0.943217, 0.886020, 0.714065, 0.619971, 0.439828, 0.275994, 0.201305],
}
SURVIVALS = {
    "weibull": lambda x, theta: math.exp(-(x ** (1 + theta))),
    "linear_failure_rate": lambda x, theta: math.exp(-x - theta * x * x / 2),
    "makeham": lambda x, theta: math.exp(-x - theta * (math.exp(-x) + x - 1)),
}


@pytest.mark.parametrize(
    ("against", "slope"),
    [("weibull", math.log(2) / 2), ("linear_failure_rate", 1 / 4), ("makeham", 1 / 12)],
)
def test_rimrl_efficacy_has_its_closed_form(against, slope):
    assert efficacy("rimrl", against) == approx(math.sqrt(12) * slope, rel=1e-10)


@pytest.mark.parametrize("against", SURVIVALS)
def test_nbwue_efficacy_is_the_slope_of_its_functional(against):
    p, step = 0.3, 1e-4

    def functional(theta):
        def survival(x):
            return SURVIVALS[against](x, theta)

        options = {"points": [-math.log(1 - p)], "epsabs": 1e-13, "limit": 500}
        area = quad(lambda x: oracle.kim_b(1 - survival(x), p), 0, 40, **options)[0]
        return area / quad(survival, 0, 40, **options)[0]

    slope = (functional(step) - functional(-step)) / (2 * step)
    expected = abs(slope) / math.sqrt(1 / 12 - (p * (1 - p)) ** 2)
    assert efficacy("nbwue", against, p=p) == approx(expected, rel=1e-4)


def formula_2_19(p, h):
    first = (2 * p - p * p - 1.5) ** 2 + (4 * p**3 - 8 * p * p + 6 * p - 2) * (1 - p) ** (1 - h)
    second = 4 * p - 2 * p * p - 3 - (4 * p - 4 * p * p - 2) * (1 - p) ** (2 - h)
    return (1 / 12 - (p * (1 - p)) ** 2) / (first / (1 - h) + second / (2 - h) + 1 / (3 - h))


@pytest.mark.parametrize("p", TABLE_3)
def test_kim_park_and_yums_table_3_reproduces(p):
    found = [efficiency("nbwue", h / (1 + h), p=p) for h in HAZARDS]
    assert found == approx([formula_2_19(p, h) for h in HAZARDS], rel=1e-10)
    off = {
        h: a - b for h, a, b in zip(HAZARDS, TABLE_3[p], found, strict=True) if abs(a - b) > 5e-5
    }
    # The worst printed value is this far from the paper's own formula.
    assert off == ({2 / 3: approx(5.1e-5, abs=5e-7)} if p == 0.2 else {})


@pytest.mark.parametrize("h", [1e-9, 0.25, 0.9, 0.999])
def test_rimrl_variance_has_its_closed_form_however_the_law_is_given(h):
    expected = approx(1 / (3 - h) - 1 / (2 - h) + 1 / (4 * (1 - h)), rel=1e-9)
    assert null_variance("rimrl", h / (1 + h)) == expected
    assert null_variance("rimrl", lambda t: math.exp(-h * t)) == expected
    assert null_variance("rimrl", stats.expon(scale=500 / h), mean=500) == expected


def test_a_step_in_the_censoring_law_is_integrated():
    s = math.exp(-0.7)  # half of the units are withdrawn at time 0.7
    expected = 1 / 12 + (s**3 / 3 - s**2 / 2 + s / 4)
    assert null_variance("rimrl", lambda t: 1 if t < 0.7 else 0.5) == approx(expected, 1e-8)


def test_the_variance_is_that_of_the_simulated_statistic():
    law, shape, rng = stats.lomax(1, scale=3), (3000, 1000), np.random.default_rng(1)
    lives, ends = rng.exponential(size=shape), law.rvs(shape, random_state=rng)
    estimate = statistics.kaplan_meier(np.minimum(lives, ends), lives <= ends)
    simulated = shape[1] * statistics.weighted_delta_star(estimate).var()
    assert simulated == approx(null_variance("rimrl", law), rel=4 * math.sqrt(2 / shape[0]))


@pytest.mark.parametrize(
    "censoring",
    [
        0.5,
        0.8,
        stats.expon(),
        stats.expon(scale=0.9),
        stats.uniform(0, 3),
        stats.uniform(0, 1e4),
        stats.weibull_min(2, scale=5),
        stats.weibull_min(1.1, scale=1e4),
        stats.logistic(scale=0.5),
        lambda t: float(t < 2),
        lambda t: math.exp(-t),
    ],
)
def test_censoring_that_breaks_the_limit_theory_is_refused(censoring):
    with pytest.raises(ValueError, match=r"variance is infinite.*tablegen\.studies"):
        efficiency("nbwue", censoring, p=math.sqrt(0.5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: efficiency("qstar", 0.1), "test must be"),
        (lambda: efficiency("nbwue", 0.1), "needs p"),
        (lambda: efficiency("nbwue", 0.1, p=math.nan), "needs p"),
        (lambda: efficiency("rimrl", 0.1, p=0.5), "no parameter p"),
        (lambda: efficiency("rimrl", 20), "such as 0.2"),
        (lambda: efficiency("rimrl", 0.1, mean=0), "mean .* must be"),
        (lambda: efficiency("rimrl", stats.expon(scale=4).cdf), "not a survival function"),
        (lambda: efficacy("rimrl", "gompertz"), "against must be one of"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("censoring", ["heavy", stats.expon(scale=[3, 4]), lambda rng, size: 1])
def test_what_is_no_censoring_law_is_refused(censoring):
    with pytest.raises(TypeError, match="censoring must be"):
        efficiency("rimrl", censoring)


@pytest.mark.parametrize("censoring", [0.2, stats.expon(scale=1.1), lambda t: np.exp(-t / 1.1)])
def test_numpys_error_settings_do_not_matter(censoring):
    with np.errstate(all="raise"):
        strict = efficacy("nbwue", "weibull", censoring, p=0.3)
    assert strict == efficacy("nbwue", "weibull", censoring, p=0.3)


def test_the_docstrings_examples():
    failed, attempted = doctest.testmod(tablegen.efficiency)
    assert attempted
    assert not failed
