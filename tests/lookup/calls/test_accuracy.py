"""The shipped tables of the exact laws, between their nodes and beyond them."""

import math

import naive
import numpy as np
import pytest
from tolerance import approx

import lookup
from tablegen import exact


def test_reference_quantiles():
    for family, upper, q, x, point in naive.reference_quantiles():
        found = getattr(lookup, family).explain(
            q, alternative="greater" if upper else "less", **point
        )
        sd = naive.sd(family, **point)
        assert abs(found.value - x) <= 1e-8 * sd, (family, q, point)


@pytest.mark.parametrize("family", naive.CONTINUOUS)
def test_quantiles_errors_and_p_values_at_random(family):
    rng = np.random.default_rng(list(family.encode()))
    table, truth, methods = getattr(lookup, family), getattr(exact, family), set()
    for _ in range(400):
        point, upper = naive.random_point(family, rng), rng.random() < 0.5
        alpha = naive.log_uniform(rng, 1e-12 if rng.random() < 0.3 else 1e-4, 0.99)
        atom = math.exp(-point["m"] * point["R"]) if "m" in point else 0
        if (alpha < atom) if upper else (alpha > 1 - atom):
            continue  # test_atoms.py has these
        case = {"alternative": "greater" if upper else "less", **point}
        found, x = table.explain(alpha, **case), (truth.isf if upper else truth.ppf)(alpha, **point)
        methods.add(found.method)
        sd = naive.sd(family, **point)
        assert abs(found.value - x) <= found.error + 1e-11 * sd, (alpha, case)
        assert abs(found.value - x) <= 1e-8 * sd, (alpha, case)
        assert found.error <= 1.01e-8 * sd or found.method == "computed", (alpha, case)
        true_p = (truth.sf if upper else truth.cdf)(x, **point)
        assert table.p_value(x, **case) == approx(true_p, rel=1e-6, abs=0), (alpha, case)
    assert methods == {"interpolated", "computed"}


@pytest.mark.parametrize("family", naive.CONTINUOUS)
def test_the_stated_error_covers_the_printed_formula(family):
    rng = np.random.default_rng(7)
    for _ in range(15):
        point = naive.random_point(family, rng, most=40)
        alpha = naive.log_uniform(rng, 1e-6, 9e-5)  # always attainable
        found = getattr(lookup, family).explain(alpha, alternative="less", **point)
        assert naive.tail(family, found.value - found.error, False, **point) <= alpha
        assert naive.tail(family, found.value + found.error, False, **point) >= alpha


def test_a_level_on_a_plateau_has_the_right_probability_and_owns_up_to_the_gap():
    point = {"m": 50, "R": 0.01}
    alpha = lookup.epstein.p_value(3, **point)  # met anywhere between N = 3 and N = 2
    found = lookup.locally_optimal.explain(alpha, **point)
    assert naive.tail("locally_optimal", found.value, False, **point) == approx(alpha, 1e-9)
    assert found.error > 0.4


@pytest.mark.parametrize("family", [*naive.CONTINUOUS, "epstein"])
def test_arrays_agree_with_scalars(family):
    rng, table = np.random.default_rng(3), getattr(lookup, family)
    points = [naive.random_point(family, rng) for _ in range(150)]
    columns = {name: [point[name] for point in points] for name in points[0]}
    q = np.exp(rng.uniform(-32, 0, len(points)) * rng.random(len(points)))
    x = table.ppf(q, **columns)
    one_by_one = [table.ppf(each, **point) for each, point in zip(q, points, strict=True)]
    np.testing.assert_allclose(x, one_by_one, rtol=1e-11, atol=1e-13)
    one_by_one = [table.cdf(each, **point) for each, point in zip(x, points, strict=True)]
    np.testing.assert_allclose(table.cdf(x, **columns), one_by_one, rtol=1e-8)


def test_the_asymptotic_values_are_the_papers():
    case = {"m": 10, "R": math.log(2), "method": "asymptotic"}
    assert lookup.locally_optimal.critical_value(0.05, **case) == approx(-3.678005, abs=1e-6)
    assert lookup.locally_optimal.p_value([-3.678005], **case) == approx([0.05], abs=1e-7)
    z = 1.6448536269514722
    assert lookup.spurrier_wei.critical_value(0.05, **case) == approx(1 - z / math.sqrt(5))
    assert lookup.rimrl.isf([0.05], n=12, method="asymptotic") == approx([z / 12])
    expected = z * math.sqrt((1 / 12 - 1 / 16) / 30)
    assert lookup.nbwue.isf(0.05, n=30, p=0.5, method="asymptotic") == approx(expected)


def test_explain_says_how_far_off_an_approximation_is():
    found = lookup.rimrl.explain(0.05, n=10, method="asymptotic")
    assert found.method == "asymptotic"
    assert found.size == approx(naive.tail("rimrl", found.value, True, n=10), rel=1e-7)
    assert found.error == approx(exact.rimrl.isf(0.05, n=10) - found.value, rel=1e-6)
    with pytest.raises(ValueError, match="paper gives no approximation"):
        lookup.epstein.critical_value(0.05, m=10, R=1, method="asymptotic")
