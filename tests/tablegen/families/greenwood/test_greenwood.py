import csv
import math
from fractions import Fraction

import numpy as np
import pytest
from places import REFERENCE
from scipy import integrate, special
from tolerance import approx

from lookup._families.greenwood.ends import GreenwoodEnds, from_greenwood, support, to_greenwood
from tablegen._families.greenwood import law, sweep
from tablegen._families.greenwood.audit import survival
from tablegen._families.greenwood.law import quantile, tail
from tablegen._families.greenwood.qstar import KERNEL

LEVELS = special.ndtr(np.linspace(-6, 6, 97))


def greenwood_tail(g, upper, r):
    return tail(from_greenwood(np.asarray(g, float), r), upper, r=r)


def exact_moments(r, count):
    """E[G^k] for k < count, from E[(sum D^2)^k] = E[G^k] E[(sum D)^(2k)], in exact arithmetic."""
    one = [Fraction(math.factorial(2 * k), math.factorial(k)) for k in range(count)]
    power = [Fraction(1)]  # the r-th power of that series, by J. C. P. Miller's recurrence
    for k in range(1, count):
        power.append(sum((r * j - k + j) * one[j] * power[k - j] for j in range(1, k + 1)) / k)
    return [c * math.factorial(k) / math.prod(range(r, r + 2 * k)) for k, c in enumerate(power)]


def test_reference_quantiles():
    with (REFERENCE / "qstar_ppf.csv").open() as file:
        rows = list(csv.DictReader(file))
    ours = [quantile(float(row["q"]), False, r=int(row["r"])) for row in rows]
    np.testing.assert_allclose(ours, [float(row["x"]) for row in rows], rtol=0, atol=1e-8)


def test_two_spacings_give_a_squared_uniform():
    expected = math.sqrt(5) / 2 * (3 * LEVELS**2 - 1)
    np.testing.assert_allclose(quantile(LEVELS, False, r=2), expected, rtol=0, atol=1e-13)


def test_three_spacings_give_a_disc_cut_by_a_triangle():
    g = np.linspace(0.34, 0.99, 200)
    radius2, inradius2 = g - 1 / 3, 1 / 6
    half_chord = np.sqrt(np.maximum(radius2 - inradius2, 0))
    cap = radius2 * np.arctan(half_chord / math.sqrt(inradius2)) - half_chord * math.sqrt(inradius2)
    expected = (math.pi * radius2 - 3 * cap) / (math.sqrt(3) / 2)
    np.testing.assert_allclose(greenwood_tail(g, False, 3), expected, rtol=1e-13)


@pytest.mark.parametrize("r", [2, 3, 4, 7, 20, 73, 500, 10_000, 200_000])
def test_central_moments_are_exact(r):
    """The highest weighs the far upper tail. Any higher would feel the cut at 1e-30."""
    raw = exact_moments(r, 12)
    mean, sd = raw[1], math.sqrt(raw[2] - raw[1] ** 2)
    edges = np.union1d(from_greenwood(sweep.mesh(), r), 0)
    t, weights = np.polynomial.legendre.leggauss(20)
    half = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + half * (1 + t)
    signed_tail = np.where(x > 0, tail(x, True, r=r), -tail(x, False, r=r))
    for k in (2, 3, 4, 7, 11):
        exact = sum(math.comb(k, j) * raw[j] * (-mean) ** (k - j) for j in range(k + 1))
        ours = (k * x ** (k - 1) * signed_tail * half * weights).sum()
        assert ours == approx(float(exact) / sd**k, rel=1e-10)


@pytest.mark.parametrize("r", [3, 4, 5, 8, 14, 33, 72, 73, 300, 4097, 10_000])
def test_agrees_with_the_second_methods(r):
    x = quantile(LEVELS, True, r=r)
    np.testing.assert_allclose(survival(x, r=r), LEVELS, rtol=0, atol=5e-11)


@pytest.mark.parametrize("r", [6, 25, 120])
@pytest.mark.parametrize("upper", [False, True])
def test_far_tails_obey_the_recursion_on_any_one_spacing(r, upper):
    g = to_greenwood(quantile(1e-18, upper, r=r), r)

    def given(b):
        return (
            (r - 1) * (1 - b) ** (r - 2) * greenwood_tail((g - b * b) / (1 - b) ** 2, upper, r - 1)
        )

    # Outside these two, the other spacings' sum of squares cannot be small enough.
    spread = math.sqrt((r - 1) * (r * g - 1))
    low, high = max(1 - spread, 0) / r, (1 + spread) / r
    corners = 0.5 + np.array([-0.5, 0.5]) * math.sqrt(max(2 * g - 1, 0))
    inside, _ = integrate.quad(
        given,
        low,
        high,
        points=corners,
        epsabs=0,
        epsrel=1e-8,
        limit=200,
    )
    assert inside + upper * (1 - high) ** (r - 1) == approx(1e-18, rel=1e-7, abs=0)


@pytest.mark.parametrize("r", [2, 3, 9, 100, 5000])
def test_tails_are_monotone_and_sum_to_one_on_and_off_the_support(r):
    x = np.concatenate([[-np.inf], np.linspace(-15, 200, 20_001), [np.inf]])
    lower, upper = tail(x, False, r=r), tail(x, True, r=r)
    assert (np.diff(lower) >= 0).all()
    assert (np.diff(upper) <= 0).all()
    assert (lower[0], upper[-1]) == (0, 0)
    np.testing.assert_allclose(lower + upper, 1, rtol=0, atol=2e-16)


@pytest.mark.parametrize("r", [12, 100, 5000])
@pytest.mark.parametrize("upper", [False, True])
def test_quantiles_invert_tails(r, upper):
    q = np.append(10.0 ** -np.arange(1, 30), [0.5, 0.9, 0.999999])
    np.testing.assert_allclose(tail(quantile(q, upper, r=r), upper, r=r), q, rtol=1e-8)


def test_levels_at_and_past_the_limits():
    assert tuple(quantile([0, 1], False, r=40)) == support(40)
    assert tuple(quantile([1, 0], True, r=40)) == support(40)
    with pytest.raises(ValueError, match=r"level 1e-40: .* down to 1e-30"):
        quantile([0.5, 1e-40], True, r=40)


@pytest.mark.parametrize("r", range(2, 17))
def test_closed_forms_at_the_ends_agree_with_the_recursion(r):
    ends = GreenwoodEnds(r)
    for upper, g in [
        (False, 1 / r + 0.1 / r**2),
        (False, 1 / r + 1 / r**2),
        (True, 0.751),
        (True, 0.9),
    ]:
        x = from_greenwood(g, r)
        p = float(tail(x, upper, r=r))
        assert ends.tail(x, upper) == approx(p, rel=1e-12, abs=0)
        assert abs(ends.quantile(p, upper) - x) <= ends.error(p, upper, x)


@pytest.mark.parametrize("r", [2, 3, 4])
def test_the_last_doubles_of_the_range_keep_their_relative_accuracy(r):
    high = support(r)[1]
    x = high - np.spacing(high) * np.unique(np.geomspace(1, 1e14, 200).round())
    expected = np.array([GreenwoodEnds(r).tail(each, True) for each in x])
    resolved = expected > 2e-30
    np.testing.assert_allclose(tail(x, True, r=r)[resolved], expected[resolved], rtol=1e-10)


@pytest.mark.parametrize("r", [2, 3, 9, 50, 9000])
@pytest.mark.parametrize("upper", [False, True])
def test_the_audit_states_its_own_error_truly(r, upper):
    x = quantile(special.ndtr(-np.linspace(0, 9.3, 60)), upper, r=r)
    second, error = KERNEL.audit(x, upper, r=r)
    assert (abs(second - tail(x, upper, r=r)) <= error).all()


def test_closed_forms_refuse_the_middle():
    with pytest.raises(ValueError, match="r=5"):
        GreenwoodEnds(5).tail(0.0, True)
    with pytest.raises(ValueError, match="r=5"):
        GreenwoodEnds(5).quantile(0.5, True)


def test_nan_stays_nan():
    assert np.isnan(tail([np.nan, 0], True, r=5)).tolist() == [True, False]


def test_bits_do_not_depend_on_where_the_recursion_paused():
    direct = sweep.advance(sweep.single_spacing(), 9000)
    paused = sweep.single_spacing()
    for r in (2, 3, 71, 5000, 8999, 9000):
        paused = sweep.advance(paused, r)
    np.testing.assert_equal(tuple(paused), tuple(direct))
    np.testing.assert_equal(tuple(law._law(9000)), tuple(direct))
