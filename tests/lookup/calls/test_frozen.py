"""Frozen laws, and long arrays at one point, which are answered from a fitted curve."""

import math
import pickle
import warnings

import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup
from lookup._calls import family_of
from lookup._calls.curve import fitted
from lookup._calls.files import shipped
from lookup._calls.one_design import MANY_VALUES
from lookup._calls.sources import Tabulated
from tablegen import exact

pytestmark = pytest.mark.filterwarnings("ignore::lookup.BoundWarning")

DESIGNS = [
    ("locally_optimal", {"m": 23, "R": 0.4}),
    ("locally_optimal", {"m": 5, "R": 0.02}),  # nine times in ten no unit fails
    ("locally_optimal", {"m": 400, "R": 0.02}),  # a staircase
    ("locally_optimal", {"m": 12, "R": 9.0}),  # beyond the tables
    ("spurrier_wei", {"m": 1, "R": 0.5}),
    ("spurrier_wei", {"m": 77, "R": 0.05}),
    ("rimrl", {"n": 3}),
    ("rimrl", {"n": 150}),
    ("nbwue", {"n": 8, "p": 0.3}),
    ("nbwue", {"n": 60, "p": 0.71}),
]
designs = pytest.mark.parametrize(("name", "point"), DESIGNS)


def example(name):
    return {each.name: each.example for each in family_of(getattr(lookup, name)).parameters}


def thin_and_thick(size):
    tail = np.exp(np.random.default_rng(1).uniform(math.log(1e-9), math.log(0.5), size))
    return np.where(np.arange(size) % 2, tail, 1 - tail)


@designs
def test_probabilities_keep_their_promise(name, point):
    law, kernel = getattr(lookup, name)(**point), getattr(exact, name)
    x = np.linspace(*np.minimum(kernel.ppf([1e-9, 1 - 1e-9], **point), 500), MANY_VALUES)
    for call in ("cdf", "sf"):
        found, true = getattr(law, call)(x)[::23], getattr(kernel, call)(x[::23], **point)
        np.testing.assert_allclose(found, true, rtol=1e-6)
        assert [getattr(law, call)(v) for v in x[::230]] == approx(true[::10], rel=1e-6)


@designs
def test_quantiles_keep_their_promise(name, point):
    law, kernel = getattr(lookup, name)(**point), getattr(exact, name)
    q, sd = thin_and_thick(MANY_VALUES), family_of(law).moments(*point.values())[1]
    q[500:] = np.linspace(0.001, 0.999, len(q) - 500)
    for call in ("ppf", "isf"):
        found, true = getattr(law, call)(q)[::37], getattr(kernel, call)(q[::37], **point)
        np.testing.assert_allclose(found, true, rtol=0, atol=1e-8 * sd)


@pytest.mark.parametrize("name", lookup.families)
@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
def test_every_family_freezes_and_agrees_with_its_ordinary_calls(name, alternative):
    family, point = getattr(lookup, name), example(name)
    law, side = family(**point), {"alternative": alternative}
    assert law.explain(0.05, **side) == family.explain(0.05, **side, **point)
    assert law.critical_value(0.05, **side) == family.critical_value(0.05, **side, **point)
    low, high = law.interval(0.99)
    x = np.linspace(2 * low - high, 2 * high - low, MANY_VALUES)
    x[:3] = math.nan, math.inf, -math.inf
    picked = [0, 1, 2, *range(3, len(x), 111)]
    singly = [family.p_value(v, **side, **point) for v in x[picked]]
    with np.errstate(all="raise"):
        np.testing.assert_allclose(law.p_value(x, **side)[picked], singly, rtol=2e-7)
        np.testing.assert_allclose([law.p_value(v, **side) for v in x[picked]], singly, rtol=2e-7)
    np.testing.assert_array_equal(family.p_value(x, **side, **point), law.p_value(x, **side))


@pytest.mark.parametrize(
    ("name", "none_fail"), [("locally_optimal", 0.1), ("spurrier_wei", math.inf)]
)
def test_the_atom_and_the_gap_below_it(name, none_fail):
    law, atom = getattr(lookup, name)(m=5, R=0.02), math.exp(-0.1)
    x = np.resize([none_fail, none_fail * (1 - 1e-12), min(none_fail, 1) * 0.999], MANY_VALUES)
    assert law.p_value(x)[:3].tolist() == [1, 1, approx(1 - atom, rel=1e-9)]
    assert law.p_value(x, alternative="greater")[:3] == approx([atom] * 3, rel=1e-9)
    assert law.sf(x)[0] == 0
    alpha = np.linspace(0.005, 0.2, MANY_VALUES)
    found = law.explain(alpha)
    np.testing.assert_array_equal(found.value, law.critical_value(alpha))
    assert (law.p_value(found.value) <= np.minimum(alpha, 1 - atom) * (1 + 1e-8)).all()


def test_a_bound_is_still_a_bound_and_a_refusal_a_refusal():
    law = lookup.rimrl_censored(n=20, censoring=0.2)
    with pytest.warns(lookup.BoundWarning, match="is a bound") as caught:
        p = law.p_value(np.linspace(20, 30, MANY_VALUES))
    assert caught[0].filename == __file__
    assert set(p) == {lookup.rimrl_censored.p_value(20, n=20, censoring=0.2)}
    with warnings.catch_warnings(action="error"):
        law.p_value(np.linspace(-1, 1, MANY_VALUES))
    with pytest.raises(ValueError, match="holds levels from"):
        law.critical_value(np.linspace(1e-6, 0.1, MANY_VALUES))
    with pytest.raises(ValueError, match="holds n from 5"):
        lookup.rimrl_censored(n=3, censoring=0.2).p_value(np.zeros(MANY_VALUES))


def test_a_value_does_not_depend_on_the_calls_before_it():
    point, x = {"m": 31, "R": 0.3}, np.linspace(-16, 9, MANY_VALUES)
    calls = [
        lambda family: family.p_value(-3.0, **point),
        lambda family: family.p_value(x[::10], **point),
        lambda family: family(**point).p_value(-15.0),
        lambda family: family(**point).p_value(x[:700]),
        lambda family: family.critical_value(np.linspace(1e-5, 0.1, MANY_VALUES), **point),
        lambda family: family.p_value(x, **point),
    ]
    one, other = shipped("locally_optimal"), shipped("locally_optimal")
    forwards, backwards = [c(one) for c in calls], [c(other) for c in calls[::-1]]
    for first, second in zip(forwards, backwards[::-1], strict=True):
        np.testing.assert_array_equal(first, second)


def test_a_simulation_under_an_alternative_does_not_go_row_by_row(monkeypatch):
    singly, tail = [], Tabulated.tail
    monkeypatch.setattr(Tabulated, "tail", lambda *a: singly.append(a) or tail(*a))
    times = np.random.default_rng(2).exponential(0.4, (20_000, 50))
    statistic = np.minimum(times, 0.5).sum(axis=1) - (times < 0.5).sum(axis=1)
    p = lookup.locally_optimal.p_value(statistic, m=50, R=0.5)
    assert np.median(p) < 1e-5
    assert len(singly) < 500
    assert p[:200] == approx(exact.locally_optimal.cdf(statistic[:200], m=50, R=0.5), rel=1e-6)


def test_a_curve_knows_no_family_and_leaves_out_a_jump():
    def tail(x, upper):  # a gamma law, with a chance of 1e-5 moved to x = 3.3
        law = stats.gamma(4)
        return (1 - 1e-5) * (law.sf(x) if upper else law.cdf(x)) + 1e-5 * ((x < 3.3) == upper)

    curve = fitted(tail, np.linspace(0.5, 20.5, 41), centre=4.0, noise=0.0, most_samples=10**4)
    x = np.append(np.linspace(0.5, 20, 10**4), [3.3 - 1e-9, 3.3, 0.4, 21])
    p = curve.tails(x, upper=True)
    assert np.isnan(p[-4:]).all()
    assert np.isnan(p).sum() < 10
    np.testing.assert_allclose(p[~np.isnan(p)], tail(x, True)[~np.isnan(p)], rtol=3e-9)


def test_support_median_and_interval_are_scipys():
    law, binomial = lookup.epstein(m=23, R=0.4), stats.binom(23, -math.expm1(-0.4))
    assert law.support() == binomial.support()
    assert law.median() == binomial.median()
    assert law.interval(0.9) == binomial.interval(0.9)
    assert lookup.rimrl(n=2).interval([0.5, 1]) == (approx([-0.25, -0.5]), approx([0.25, 0.5]))
    assert lookup.locally_optimal.support(m=[2, 3], R=0.5)[1].tolist() == [1, 1.5]
    with pytest.raises(ValueError, match=r"confidence .* 0\.9 was probably meant"):
        law.interval(90)


def test_a_frozen_law_has_its_familys_calls_and_pickles():
    point = {"m": 23, "R": 0.4}
    law = pickle.loads(pickle.dumps(lookup.locally_optimal(**point)))
    assert repr(law) == "<lookup.locally_optimal(m=23, R=0.4)>"
    assert law.p_value(-5.0) == lookup.locally_optimal(**point).p_value(-5.0)
    assert law.power(0.5) == lookup.locally_optimal.power(0.5, **point)
    assert law.power_envelope(0.5) == lookup.locally_optimal.power_envelope(0.5, **point)
    normal = stats.norm(scale=math.sqrt(-23 * math.expm1(-0.4)))
    assert law.cdf(-5, method="asymptotic") == approx(normal.cdf(-5), rel=1e-12)


def test_frozen_arrays_broadcast_and_are_copied():
    n = np.array([10.0, 20.0])
    law, expected = lookup.rimrl(n=n), lookup.rimrl.sf([[0.1], [0.2]], n=n)
    n[:] = 3
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(law)).sf([[0.1], [0.2]]), expected)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lookup.nbwue(n=20), TypeError, "needs the parameter p"),
        (lambda: lookup.rimrl(n=1), ValueError, "n .* from 2"),
        (lambda: lookup.rimrl(n=20).sf(0.1, n=30), TypeError, "is frozen, so it takes no n"),
        (lambda: lookup.rimrl(n=20).explain(0.1, n=30), TypeError, "is frozen"),
        (lambda: lookup.rimrl(n=20)(n=30), TypeError, "is frozen"),
        (lambda: lookup.rimrl(n=20).sf([True, False]), TypeError, "must be a real number"),
        (lambda: lookup.rimrl(n=20).isf([0.5, 2]), ValueError, "q .* from 0 to 1"),
    ],
)
def test_misuse_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
