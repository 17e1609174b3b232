"""The shipped censored tables, against fresh simulations and exact laws."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from tolerance import approx

import lookup
from lookup._calls.files import shipped_table
from lookup._families.censored.extrapolation import _sigma
from tablegen._families.censored import simulation
from tablegen._families.kernel import kernel_of
from tablegen.efficiency import null_variance

FAMILIES = [("rimrl_censored", {}), ("nbwue_censored", {"p": 0.37})]
each_family = pytest.mark.parametrize(("name", "p"), FAMILIES)


def sizes(family, counts, **point):
    """Of the two one-sided 5% tests, in a histogram of the statistic."""
    bounds = family.critical_value(0.1, alternative="two-sided", **point)
    lower, upper = np.interp(
        bounds, simulation.edges(), np.append(0, counts.cumsum()) / counts.sum()
    )
    return lower, 1 - upper


@pytest.mark.parametrize(
    ("n", "share"),
    [
        (10, 0.44),
        (11, 0.003),
        (17, 0.0),
        (19, 0.01),
        (27, 0.23),
        (37, 0.0),
        (61, 0.37),
        (420, 0.43),
    ],
)
def test_the_5_per_cent_points_have_their_size_between_the_nodes(n, share):
    ps = [1e-6, 0.043, 0.333, (n // 2) / n, (n // 2 + 1) / n, 0.613, 0.707, 0.871, 1 - 1e-6]
    rimrl, nbwue = simulation.tally(np.random.SeedSequence(n), 400_000, n, share, ps)
    found = [sizes(lookup.rimrl_censored, rimrl, n=n, censoring=share)]
    for p, counts in zip(ps, nbwue, strict=True):
        found.append(sizes(lookup.nbwue_censored, counts, n=n, p=p, censoring=share))
    assert_allclose(found, 0.05, atol=0.003)


@each_family
def test_lifetimes_simulated_directly_give_uniform_p_values(name, p):
    point = {"n": 13, "censoring": 0.31, **p}
    values = kernel_of(name).audit(np.random.default_rng(1), 60_000, **point)
    with pytest.warns(lookup.BoundWarning):
        p_values = getattr(lookup, name).p_value(values, **point)
    assert stats.kstest(p_values, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("n", [5, 11, 17, 23, 36, 47, 130, 700, 3000])
def test_without_censoring_the_stated_error_covers_the_exact_law(n):
    # With no censoring the variance estimate is a constant, so the complete-sample laws apply.
    def scale(p):
        steps = np.linspace(0, 1, 200 * n + 1)
        t = (steps[1:] + steps[:-1]) / 2
        integrand = (np.abs(t - p) + p - p * p - 0.5) ** 2 * (1 - t)
        return np.mean(integrand / (n - np.floor(t * n))) ** -0.5

    for tail in ("less", "greater"):
        level = {"alpha": [0.001, 0.025, 0.05, 0.4], "alternative": tail, "n": n}
        found = lookup.rimrl_censored.explain(**level, censoring=0)
        exact = lookup.rimrl.critical_value(**level) * scale(1)
        assert np.all(np.abs(found.value - exact) < 4 * found.error)
        for p in (0.02, 0.31, (n // 2) / n, 0.555, 0.93):
            found = lookup.nbwue_censored.explain(**level, p=p, censoring=0)
            exact = lookup.nbwue.critical_value(**level, p=p) * scale(p)
            assert np.all(np.abs(found.value - exact) < 4 * found.error)
            assert found.error[2] < 0.02


@pytest.mark.parametrize("name", dict(FAMILIES))
def test_every_cell_answers_and_quantiles_rise_with_the_level(name):
    assert shipped_table(name).smooth.all()
    rng, count = np.random.default_rng(2), 600
    point = {"n": np.geomspace(5, 1000, count).round(), "censoring": rng.uniform(0, 0.45, count)}
    point["n"][:200] = 5  # where the law has atoms
    if name == "nbwue_censored":
        point["p"] = rng.random(count)
    levels = stats.norm.cdf(np.linspace(-3.09, 3.09, 80))[:, None]
    quantiles = getattr(lookup, name).ppf(levels, **point)
    assert np.all(np.diff(quantiles, axis=0) > 0)
    assert_allclose(getattr(lookup, name).cdf(quantiles, **point) / levels, 1, rtol=1e-8)


def test_past_the_table_the_error_covers_a_fresh_simulation():
    n, share, ps, replications = 6000, 0.44, [0.1, 0.6, 0.9], 40_000
    rimrl, nbwue = simulation.tally(np.random.SeedSequence(3), replications, n, share, ps)
    cases = [(lookup.rimrl_censored, rimrl, {})]
    cases += [(lookup.nbwue_censored, row, {"p": p}) for p, row in zip(ps, nbwue, strict=True)]
    for family, counts, p in cases:
        found = family.explain(0.1, alternative="two-sided", n=n, censoring=share, **p)
        fresh = np.interp(
            [0.05, 0.95], np.append(0, counts.cumsum()) / replications, simulation.edges()
        )
        assert found.method == "blended"
        assert np.abs(found.value - fresh).max() < 1.5 * found.error < 0.07
        assert np.abs(fresh - stats.norm.ppf([0.05, 0.95])).max() > 0.1  # the limit is still far


@each_family
@pytest.mark.parametrize("share", [0, 0.01, 0.2, 0.45])
def test_the_blend_joins_the_table_and_heads_for_the_normal_limit(name, p, share):
    family, point = getattr(lookup, name), {"censoring": share, **p}
    last, first, far = family.critical_value(0.05, n=[1000, 1001, 10**6], **point)
    assert first == approx(last, abs=2e-4)
    limit = family.critical_value(0.05, n=10**6, method="asymptotic", **point)
    assert limit == approx(stats.norm.isf(0.05))
    assert abs(far - limit) < max(abs(last - limit), 0.01)
    levels = np.array([0.001, 0.05, 0.6, 0.999])
    for tail in ("less", "greater"):
        design = {"n": 50_000, "alternative": tail, **point}
        assert_allclose(family.p_value(family.critical_value(levels, **design), **design), levels)


@pytest.mark.parametrize("p", [0.2, 0.707, 0.95])
def test_the_blends_variance_tends_to_the_limiting_one(p):
    assert _sigma(1e100, p, 0.3) ** 2 == approx(null_variance("nbwue", 0.3, p=p), rel=1e-9)


@each_family
@pytest.mark.parametrize("n", [30, 5000])
def test_a_statistic_beyond_the_table_gets_a_bound(name, p, n):
    with pytest.warns(lookup.BoundWarning):
        assert 0 < getattr(lookup, name).p_value(9.0, n=n, censoring=0.2, **p) < 0.001
    assert math.isnan(getattr(lookup, name).p_value(math.nan, n=n, censoring=0.2, **p))


@each_family
@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_a_share_of_one_half_is_refused_by_every_method(name, p, method):
    with pytest.raises(ValueError, match=r"below 0\.5.*limit theory fails.*lifecrit"):
        getattr(lookup, name).critical_value(0.05, n=50, censoring=0.5, method=method, **p)


@each_family
@pytest.mark.parametrize(
    ("alpha", "n", "share", "reason"),
    [
        (0.05, 4, 0.2, "n from 5"),
        (0.05, 50, 0.47, "censoring from 0 to 0.45"),
        (0.05, 5000, 0.47, "censoring from 0 to 0.45"),
        (1e-5, 50, 0.2, "levels from"),
        (1e-5, 5000, 0.2, "levels from"),
    ],
)
def test_what_lies_outside_the_table_is_refused_with_advice(name, p, alpha, n, share, reason):
    family, point = getattr(lookup, name), {"n": n, "censoring": share, **p}
    with pytest.raises(ValueError, match=f"{reason}.*lifecrit.*asymptotic.*grid of your"):
        family.critical_value(alpha, **point)
    found = family.critical_value(alpha, method="asymptotic", **point)
    assert found == approx(stats.norm.isf(alpha))


@pytest.mark.parametrize("point", [(5, 0.41, 0.3), (10, 0.303, 0.1), (123, 0.5, 0.2)])
def test_the_format_pages_unseen_error(point):
    """The formulas of docs/file-format.md, as another language's reader would copy them."""
    table, z, (n, p, c) = shipped_table("nbwue_censored"), -1.3, point
    sizes, ps = table.axes[0].nodes, table.axes[1].nodes
    N, a, b = sizes[sizes <= n][-1], ps[ps <= p][-1], ps[ps > p][0]
    w, k = 1 / (8 * N), round((a + b) / 2 * n) / n
    if n == N and b - a <= 1 / n:
        w = max(min(p, k) - a, 0) * max(b - max(p, k), 0) / (b - a)
    A = 0.4 * (n - 1) * c ** (n - 2) * (1 - c) / (1 - c ** (n - 1))
    K = 2 * w * max(1 - 2.5 * z / N**0.5, 0.5) * (1 - c) ** (N * p / 2)
    K /= (N * (1 / 12 - p**2 * (1 - p) ** 2)) ** 0.5
    assert table.family.unseen_error(table, z, *point) == approx(np.hypot(K, A) / 2)
