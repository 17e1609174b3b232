"""tablegen.exact, against the reference values and against arithmetic in high precision."""

import math

import mpmath
import naive
import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup
from tablegen import exact
from tablegen._families.kernel import kernel_of


def quantile(family, upper):
    return getattr(getattr(exact, family), "isf" if upper else "ppf")


def tail(family, upper):
    return getattr(getattr(exact, family), "sf" if upper else "cdf")


def test_reference_quantiles():
    for family, upper, q, x, point in naive.reference_quantiles():
        found = quantile(family, upper)(q, **point)
        assert abs(found - x) <= 1e-10 * naive.sd(family, **point), (family, q, point)


def check_at_random(family, true_tail, most, cases):
    rng = np.random.default_rng(list(family.encode()))
    for _ in range(cases):
        point, upper = naive.random_point(family, rng, most), rng.random() < 0.5
        q = naive.log_uniform(rng, 1e-12 if rng.random() < 0.5 else 1e-3, 0.9)
        x = quantile(family, upper)(q, **point)
        if math.isinf(x):
            atom = math.exp(-point["m"] * point["R"])
            assert q < atom if upper else q > 1 - atom
            continue
        step = 1e-10 * naive.sd(family, **point)
        low, high = sorted(true_tail(x + side, upper, point) for side in (-step, step))
        assert low <= q <= high, (q, upper, point)
        if "m" not in point or x != point["m"] * point["R"]:  # which rounding moves off the atom
            expected = approx(true_tail(x, upper, point), rel=1e-9, abs=1e-22)
            assert tail(family, upper)(x, **point) == expected, (q, upper, point)


@pytest.mark.parametrize("family", naive.CONTINUOUS)
def test_small_samples_against_the_printed_formulas(family):
    check_at_random(family, lambda x, up, point: naive.tail(family, x, up, **point), 45, 60)


@pytest.mark.parametrize("family", naive.CONTINUOUS)
def test_the_whole_range_against_the_second_method(family):
    def audited(x, upper, point):
        return kernel_of(family).audit(np.array([x]), upper, **point)[0][0]

    check_at_random(family, audited, 10**6, 25)


@pytest.mark.parametrize(
    ("family", "x", "point"),
    [
        ("locally_optimal", -6.1, {"m": 30, "R": 0.3}),
        ("locally_optimal", -14.0, {"m": 80, "R": 3.0}),  # by inversion
        ("spurrier_wei", 0.7, {"m": 30, "R": 0.3}),
        ("rimrl", 0.05, {"n": 12}),
        ("rimrl", 0.05, {"n": 90}),  # by inversion
        ("nbwue", 0.05, {"n": 12, "p": 0.5}),
        ("nbwue", 0.03, {"n": 82, "p": 0.37}),  # by inversion
    ],
)
def test_the_second_method_is_itself_right(family, x, point):
    tails, _ = kernel_of(family).audit(np.array([x]), True, **point)
    assert tails[0] == approx(naive.tail(family, x, True, **point), rel=1e-14)


@pytest.mark.parametrize("m", [3, 25, 400, 10**6])
@pytest.mark.parametrize("q", [1e-200, 1e-40, 1e-6])
def test_an_uncensored_test_is_a_gamma(m, q):
    x = float(stats.gamma.ppf(q, m) / m)
    with mpmath.workdps(40):  # SciPy's own tail is off by 7e-6 at m = 1e6
        y = mpmath.mpf(x) * m
        q = float(
            y**m * mpmath.exp(-y) / mpmath.factorial(m) * mpmath.hyp1f1(1, m + 1, y, maxterms=10**5)
        )
    assert exact.spurrier_wei.cdf(x, m=m, R=50) == approx(q, rel=1e-9, abs=0)
    assert exact.spurrier_wei.ppf(q, m=m, R=50) == approx(x, rel=1e-9, abs=0)


@pytest.mark.parametrize(("n", "x"), [(30, 0.49), (100, 0.3), (100, 0.48), (400, 0.25)])
def test_tails_far_below_the_promised_range(n, x):
    expected = stats.irwinhall.cdf((0.5 - x) * (n - 1), n - 1)
    assert exact.rimrl.sf(x, n=n) == approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("source", [exact, lookup])
def test_deep_inside_the_last_hump(source):
    m, R, y = 23, 0.001, 2.0**-14  # every unit fails, in a total time below R
    expected = stats.gamma.cdf(y, m)
    assert source.locally_optimal.cdf(y - m, m=m, R=R) == approx(expected, rel=1e-9, abs=0)
    assert source.spurrier_wei.cdf(1e-320, m=50, R=50) == 0


def test_epstein_is_binomial():
    rng = np.random.default_rng(1)
    for _ in range(200):
        point, q = naive.random_point("epstein", rng), naive.log_uniform(rng, 1e-12, 0.99)
        survivors = stats.binom(point["m"], math.exp(-point["R"]))
        failures = stats.binom(point["m"], -math.expm1(-point["R"]))

        def cdf(n, point=point, survivors=survivors, failures=failures):
            return failures.cdf(n) if point["R"] < 1 else survivors.sf(point["m"] - n - 1)

        n = exact.epstein.ppf(q, **point)
        assert type(n) is int
        assert cdf(n - 1) < q <= cdf(n)
        assert exact.epstein.cdf(n + 0.5, **point) == approx(cdf(n), rel=1e-9, abs=0)


def test_arrays_broadcast_and_scalars_are_python_numbers():
    table = exact.locally_optimal.ppf([[0.01], [0.05]], m=[10, 20, 10], R=0.5)
    assert table.shape == (2, 3)
    assert table[1, 2] == exact.locally_optimal.ppf(0.05, m=10, R=0.5)
    assert type(exact.rimrl.sf(np.float32(0.1), n=np.array(5))) is float
    assert np.isnan(exact.rimrl.sf([math.nan, 0.1], n=5)).tolist() == [True, False]
    assert exact.rimrl.isf([0, 1], n=5).tolist() == [0.5, -0.5]
    assert exact.locally_optimal.cdf([-math.inf, math.inf], m=5, R=1).tolist() == [0, 1]


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("family", naive.CONTINUOUS)
def test_a_value_does_not_depend_on_the_array_that_it_is_in(family, upper):
    rng = np.random.default_rng(list(family.encode()))
    points = [naive.random_point(family, rng) for _ in range(20)]
    points = [points[i] for i in rng.integers(20, size=30).repeat(2)]  # runs of one design
    columns = {name: [point[name] for point in points] for name in points[0]}
    q = np.append([0, 1], 10 ** rng.uniform(-6, 0, len(points) - 2))
    x = quantile(family, upper)(q, **columns)
    singly = [quantile(family, upper)(each, **at) for each, at in zip(q, points, strict=True)]
    assert x.tolist() == singly
    x[5] = math.nan
    singly = [tail(family, upper)(each, **at) for each, at in zip(x, points, strict=True)]
    np.testing.assert_array_equal(tail(family, upper)(x, **columns), singly)


@pytest.mark.parametrize("family", naive.CONTINUOUS)
def test_the_tail_past_a_quantile_is_at_most_its_level(family):
    rng = np.random.default_rng(list(family.encode()))
    for _ in range(40):
        point, q = naive.random_point(family, rng), 10 ** rng.uniform(-12, -0.31, 10)
        assert (
            tail(family, upper=True)(quantile(family, upper=True)(q, **point), **point) <= q
        ).all()


def test_mistakes_are_named():
    with pytest.raises(ValueError, match=r"n .* whole number from 2 to 1,000,000, not 2\.5"):
        exact.rimrl.isf(0.05, n=2.5)
    with pytest.raises(AttributeError, match="simulated"):
        _ = exact.qstar_mc
