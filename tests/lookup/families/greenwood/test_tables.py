import csv
import dataclasses
import math
import subprocess
import sys

import numpy as np
import pytest
from places import REFERENCE
from scipy import special, stats
from tolerance import approx

import lookup
from lookup._calls.files import shipped_table
from lookup._families.greenwood.ends import support
from tablegen import exact
from tablegen._build.simulated_plan import SimulatedPlan
from tablegen._grid_file import read_grids

RNG = np.random.default_rng(2004)
# Every r with a sharp kink, then r between the nodes, and the end of the range.
SIZES = [*range(2, 20), *np.exp(RNG.uniform(3, math.log(1e6), 40)).astype(int).tolist(), 10**6]
THIN = special.ndtr(-RNG.uniform(0, 7.04, 300))  # from a half down to 1e-12
TAILS = [("less", "ppf", "cdf"), ("greater", "isf", "sf")]


def test_reference_quantiles():
    with (REFERENCE / "qstar_ppf.csv").open() as file:
        r, q, x = np.array(list(csv.reader(file))[1:], dtype=float).T
    np.testing.assert_allclose(lookup.qstar.ppf(q, r=r), x, rtol=0, atol=1e-8)
    np.testing.assert_allclose(exact.qstar.ppf(q, r=r), x, rtol=0, atol=1e-8)


@pytest.mark.parametrize(("alternative", "inverse", "forward"), TAILS)
def test_quantiles_and_tails_between_the_nodes(alternative, inverse, forward):
    for r in SIZES:
        x = getattr(exact.qstar, inverse)(THIN, r=r)
        np.testing.assert_allclose(getattr(lookup.qstar, inverse)(THIN, r=r), x, rtol=0, atol=1e-8)
        # Next to an end of the range, a double cannot tell tails this close apart.
        x = x[x < support(r)[1] - 1e-8]
        p = lookup.qstar.p_value(x, r=r, alternative=alternative)
        np.testing.assert_allclose(p, getattr(exact.qstar, forward)(x, r=r), rtol=1e-6)


@pytest.mark.parametrize(("alternative", "inverse", "_"), TAILS)
def test_the_stated_error_covers_the_true_one(alternative, inverse, _):
    for r in SIZES:
        for alpha, x in zip(THIN[:40], getattr(exact.qstar, inverse)(THIN[:40], r=r), strict=True):
            told = lookup.qstar.explain(alpha, r=r, alternative=alternative)
            assert abs(told.value - x) <= told.error < 1e-7


@pytest.mark.parametrize("r", range(3, 9))
def test_the_kinks_of_small_r_cost_no_accuracy(r):
    low, high = support(r)
    kinks = low + (high - low) * (r / np.arange(2, r) - 1) / (r - 1)
    x = np.add.outer(kinks, np.outer([-1, 1], np.geomspace(1e-9, 0.03, 60))).ravel()
    q = exact.qstar.cdf(x, r=r)
    np.testing.assert_allclose(lookup.qstar.ppf(q, r=r), x, rtol=0, atol=1e-8)


def test_only_cells_that_the_closed_forms_cover_are_rough():
    table = shipped_table("qstar")
    for cell, panel in np.argwhere(~table.smooth):
        z = min(table.z.edges[panel : panel + 2], key=abs)
        for r in np.arange(*table.axes[0].edges[cell : cell + 2]).astype(int).tolist():
            x = table.family.law(r).quantile(special.ndtr(-abs(z)), z > 0)
            truth = (exact.qstar.isf if z > 0 else exact.qstar.ppf)(special.ndtr(-abs(z)), r=r)
            assert x == approx(truth, abs=1e-12)


@pytest.mark.filterwarnings("ignore::lookup.BoundWarning")
@pytest.mark.parametrize("r", [2, 3, 4, 5, 15, 16, 17, 38, 5000])
def test_p_values_fall_from_one_to_zero_across_the_whole_range(r):
    low, high = support(r)
    share = special.expit(np.linspace(-25, 25, 1500))
    p = lookup.qstar.p_value([low - 1, *(low + (high - low) * share), high + 1], r=r)
    assert (p[0], p[-1]) == (1, 0)
    assert (np.diff(p) <= 0).all()


@pytest.mark.parametrize("r", [2, 3])
@pytest.mark.parametrize("alternative", ["less", "greater"])
def test_size_stays_under_alpha_where_one_double_is_a_large_step(r, alternative):
    alpha = 10.0 ** -np.arange(8, 20)
    critical = lookup.qstar.critical_value(alpha, r=r, alternative=alternative)
    assert (
        lookup.qstar.p_value(critical, r=r, alternative=alternative) <= alpha * (1 + 1e-6)
    ).all()


def test_a_tail_too_thin_to_resolve_is_a_bound_that_says_so():
    with pytest.warns(lookup.BoundWarning):
        assert exact.qstar.sf(60, r=1000) < lookup.qstar.p_value(60, r=1000) < 1e-20
    with pytest.warns(lookup.BoundWarning, match="1e-30") as caught:
        assert exact.qstar.sf(300, r=1000) == 1e-30
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match=r"tablegen\.exact\.qstar"):
        lookup.qstar.isf(1e-25, r=1000)


def test_the_papers_95_percent_point_rejects_most_true_nulls():
    assert lookup.qstar.p_value(-0.79, r=90) == approx(0.79, abs=0.005)
    assert lookup.qstar.critical_value(0.05, r=90) == approx(1.8097, abs=5e-5)


@pytest.mark.parametrize("family", [lookup.qstar, lookup.qstar_mc])
def test_the_asymptotic_method_is_the_standard_normal(family):
    told = family.explain(0.01, r=300, method="asymptotic")
    assert told.value == approx(stats.norm.isf(0.01))
    assert told.size == approx(exact.qstar.sf(told.value, r=300), rel=0.01)


def test_a_look_up_loads_nothing_heavy_even_off_the_table():
    code = (
        "import sys, lookup; lookup.qstar.isf([1e-15, 0.05], r=[2, 10**6]);"
        "assert not {'scipy', 'numba', 'joblib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.fixture(scope="module")
def simulated():
    """The levels, and the Monte Carlo table's misses and standard errors at every r."""
    table = shipped_table("qstar_mc")
    z = np.union1d(special.ndtri([0.001, 0.01, 0.99, 0.999]), np.linspace(-3.05, 3.05, 37))
    q, r = special.ndtr(z), np.arange(2, 1001)[:, None]
    errors = np.array([[table.error(each, (size,)) for each in z] for size in range(2, 1001)])
    return q, lookup.qstar_mc.ppf(q, r=r) - lookup.qstar.ppf(q, r=r), errors


def test_simulation_agrees_with_the_exact_law_across_the_whole_table(simulated):
    _, misses, errors = simulated
    assert abs(misses / errors).max() < 4.5
    # Neighbouring r share their samples, so these are worth only some dozens of independent ones.
    assert 0.7 < np.sqrt(np.mean((misses / errors) ** 2)) < 1.3


def test_standard_errors_meet_their_target(simulated):
    q, _, errors = simulated
    assert errors[:, (q > 0.00999) & (q < 0.99001)].max() <= 0.002


@pytest.mark.parametrize("r", [2, 3, 5, 19, 333, 1000])
def test_standard_errors_are_those_that_the_exact_density_implies(simulated, r):
    q, _, errors = simulated
    slope = (exact.qstar.ppf(q + 1e-6, r=r) - exact.qstar.ppf(q - 1e-6, r=r)) / 2e-6
    replications = shipped_table("qstar_mc").about["replications"]
    np.testing.assert_allclose(errors[r - 2], slope * np.sqrt(q * (1 - q) / replications), rtol=0.1)


def test_the_standard_error_is_the_scatter_between_seeds(tmp_path):
    (tmp_path / "grid.toml").write_text(
        "[qstar_mc]\nseed = 0\nreplications = 100_000\n"
        'r = { edges = [2, 6, 12, 20], degree = 4, scale = "log" }\n'
        "z = { edges = [-2.4, 2.4], panels = 20, degree = 4 }\n"
    )
    (grid,) = read_grids(tmp_path / "grid.toml")
    places = [(z, (r,)) for z in (-2.33, -1.64, 0.01, 1.64, 2.33) for r in (2, 3, 10, 17)]
    values, errors = [], []
    for seed in range(150):
        plan = SimulatedPlan(dataclasses.replace(grid, seed=seed))
        table = plan.assemble(lambda job, plan=plan: job.compute(plan.kernel))
        values.append([table.value(*place) for place in places])
        errors.append([table.error(*place) for place in places])
    ratios = np.std(values, axis=0, ddof=1) / np.mean(errors, axis=0)
    # With 150 seeds each ratio is itself uncertain by 6%.
    np.testing.assert_allclose(ratios, 1, atol=0.2)
    assert ratios.mean() == approx(1, abs=0.06)


@pytest.mark.parametrize(("alpha", "r"), [(0.05, 1001), (1e-4, 20)])
def test_the_simulated_table_refuses_what_it_does_not_hold(alpha, r):
    with pytest.raises(ValueError, match=r"lookup\.qstar holds"):
        lookup.qstar_mc.critical_value(alpha, r=r)
