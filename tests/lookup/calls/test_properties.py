"""What must hold at any parameters."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tolerance import approx

import lookup

pytestmark = pytest.mark.filterwarnings("ignore::lookup.BoundWarning")


def spread(low, high):
    return st.floats(math.log(low), math.log(high)).map(lambda v: min(max(math.exp(v), low), high))


units = spread(1, 1e6).map(int)
sizes = spread(2, 1e6).map(int)
type1 = st.fixed_dictionaries({"m": units, "R": spread(1e-4, 50)})
cases = st.one_of(
    st.tuples(
        st.sampled_from([lookup.locally_optimal, lookup.spurrier_wei, lookup.epstein]), type1
    ),
    st.tuples(st.just(lookup.rimrl), st.fixed_dictionaries({"n": sizes})),
    st.tuples(
        st.just(lookup.nbwue),
        st.fixed_dictionaries(
            {"n": sizes, "p": st.floats(0, 1, exclude_min=True, exclude_max=True)}
        ),
    ),
)
levels = st.one_of(spread(1e-6, 0.5), spread(1e-6, 0.5).map(lambda q: 1 - q))


@settings(max_examples=300)
@given(cases, levels, st.sampled_from(["less", "greater"]))
def test_p_values_agree_with_critical_values_and_size_holds(case, alpha, alternative):
    table, point = case[0], {"alternative": alternative, **case[1]}
    found = table.explain(alpha, **point)
    assert found.size <= alpha
    if math.isnan(found.value):
        return
    assert table.p_value(found.value, **point) <= alpha * (1 + 1e-9)
    short = 1 if table is lookup.epstein else 2 * found.error
    if short:
        inside = found.value + (short if alternative == "less" else -short)
        assert table.p_value(inside, **point) > alpha * (1 - 1e-12)


@given(cases)
def test_quantiles_and_probabilities_are_monotone(case):
    table, point = case
    x = table.ppf([1e-13, 1e-9, 1e-6, 0.001, 0.0047, 0.05, 0.5, 0.95, 1 - 1e-6], **point)
    assert (x[1:] >= x[:-1]).all()
    finite = x[np.isfinite(x)]
    between = np.linspace(finite[0], finite[-1], 25)
    cdf, sf = table.cdf(between, **point), table.sf(between, **point)
    assert (np.diff(cdf) >= 0).all()
    assert (np.diff(sf) <= 0).all()
    assert ((cdf >= 0) & (cdf <= 1)).all()
    np.testing.assert_allclose(cdf + sf, 1, atol=1e-14)


@given(sizes, levels)
def test_round_trips(n, q):
    assert lookup.rimrl.sf(lookup.rimrl.isf(q, n=n), n=n) == approx(q, rel=1e-9)
    assert lookup.rimrl.ppf(q, n=n) == approx(-lookup.rimrl.isf(q, n=n), abs=2e-9 / n**0.5)


@given(cases, spread(1e-5, 0.9))
def test_two_sided_tests_put_half_in_each_tail(case, alpha):
    table, point = case
    both = table.critical_value(alpha, alternative="two-sided", **point)
    each = [
        table.critical_value(alpha / 2, alternative=side, **point) for side in ("less", "greater")
    ]
    np.testing.assert_array_equal(both, each)
    assert table.p_value(both[0], alternative="two-sided", **point) <= alpha * (1 + 1e-9)


@settings(max_examples=12)
@given(st.integers(1, 40), spread(0.01, 5), st.floats(0.05, 0.95))
def test_simulated_lifetimes_reject_at_the_attained_size(m, R, p):
    replications, n = 40_000, m + 2
    times = np.sort(np.random.default_rng(m).exponential(size=(replications, n)))
    unsorted = np.random.default_rng(m).exponential(size=(replications, m))
    Y, N = np.minimum(unsorted, R).sum(axis=1), (unsorted < R).sum(axis=1)
    gini = (times @ (2 * np.arange(1, n + 1) - n - 1)) / ((n - 1) * times.sum(axis=1))
    t = np.arange(n + 1) / n
    B = np.where(t <= p, p * (2 - p) - 0.5 - t, t - p * p - 0.5) * (1 - t)
    with np.errstate(divide="ignore"):
        tests = [
            (lookup.locally_optimal, {"m": m, "R": R}, Y - N, -1),
            (lookup.spurrier_wei, {"m": m, "R": R}, Y / N, -1),
            (lookup.epstein, {"m": m, "R": R}, N, 1),
            (lookup.rimrl, {"n": n}, 0.5 - gini, 1),
            (lookup.nbwue, {"n": n, "p": p}, -(times @ np.diff(B)) / times.mean(axis=1), 1),
        ]
    for table, point, statistic, sign in tests:
        found = table.explain(0.1, **point)
        noise = math.sqrt(found.size * (1 - found.size) / replications)
        assert abs(np.mean(sign * statistic >= sign * found.value) - found.size) <= 4.5 * noise
