"""What the comparison finds, and the facts that the chapter states in words."""

import csv
import math

import numpy as np
import pytest
from places import REFERENCE
from scipy import stats
from scipy.integrate import quad
from tolerance import approx

from tablegen._papers import figures, heavy_censoring, kim, muralidharan, results
from tablegen._papers.check import at, central, differing
from tablegen._papers.second import lam, nbwue, rimrl, simulation
from tablegen.studies._weibull_shape import estimate

# Raw data, from which the examples are computed.
INPUTS = {"liang_3", "muralidharan_distances", "fernandez_times"}

DIFFERING = {
    "liang-1": 16,
    "liang-2": 89,
    "liang-examples": 1,
    "kattumannil-1": 6,
    "kattumannil-2": 1,
    "kattumannil-5": 40,
    "kattumannil-6": 40,
    "kattumannil-7": 7,
    "kim-1": 1,
    "kim-2": 11,
    "kim-3": 2,
    "muralidharan-1": 22,
    "muralidharan-2": 2,
    "muralidharan-2-bain": 11,
    "muralidharan-3-bain": 25,
    "fernandez-2": 1,
    "fernandez-example": 5,
}


def test_every_printed_result_is_checked_or_omitted_once():
    tables = {path.stem for path in figures.PRINTED.glob("*.csv")} - INPUTS
    printed = [id(figure) for table in tables for figure in figures.read(table)]
    parts = [check for check in results.CHECKS if not check.aside]
    parts += [each for paper in results.PAPERS for each in paper.omissions]
    assert sorted(printed) == sorted(id(figure) for part in parts for figure in part.figures)


def test_figures_keep_their_printed_form_and_their_citation():
    assert [f.text for f in figures.read("kattumannil_1", n="5")][2:] == ["0.28", "0.325"]
    assert figures.read("muralidharan_2")[0].text == ".89"
    for path in figures.PRINTED.glob("*.csv"):
        assert figures.citation(path.stem) in {paper.citation for paper in results.PAPERS}
        places = [tuple(figure.place.values()) for figure in figures.read(path.stem)]
        assert path.stem in INPUTS or len(set(places)) == len(places)


def test_how_many_differ(found):
    counts = {c.name: len(differing(found[c.name])) for c in results.CHECKS if not c.aside}
    assert {name: count for name, count in counts.items() if count} == DIFFERING


@pytest.mark.parametrize(
    ("check", "printed", "right", "within"),
    [
        ("liang-1", "-4.530547", -4.531382, 5e-7),
        ("liang-2", "0.942342", 0.987596, 5e-7),
        ("liang-examples", "-5.228337", -5.228366, 5e-7),
        ("kattumannil-1", "0.2678", 0.276856, 5e-7),
        ("kattumannil-1", "0.3883", 0.5 - math.sqrt(0.05) / 2, 1e-8),  # a triangular law
        ("kattumannil-2", "0.2828", 1 / math.sqrt(12), 1e-8),
        ("kattumannil-5", "0.49", 0.20, 0.015),
        ("kattumannil-6", "0.37", 0.10, 0.015),
        ("kattumannil-7", "0.397", 10 / 19, 1e-8),
        ("muralidharan-1", "-0.79", 1.8097, 5e-5),
        ("fernandez-2", "0.27361", math.exp(-100 / 77.1351), 1e-6),  # its own estimate of the mean
        ("fernandez-example", "5.39653", 5.40372, 5e-6),
        ("fernandez-example", "60.61412", 52.76632, 5e-6),
        ("fernandez-example", "79.7687", 79.7674, 5e-5),
        ("fernandez-example", "5.9868", 5.8932, 5e-5),
        ("fernandez-example", "5.1354", 5.1076, 5e-5),
    ],
)
def test_known_errors_are_listed(found, check, printed, right, within):
    listed = next(each for each in differing(found[check]) if each.figure.text == printed)
    assert central(listed.ours) == approx(right, abs=within)
    assert central(listed.second) == approx(right, abs=within)


def test_liangs_errors_are_all_at_ln_2(found):
    listed = differing([*found["liang-1"], *found["liang-2"]])
    assert {each.figure["R"] for each in listed} == {"ln 2"}
    powers = [each for each in listed if each.figure.place.get("column", "gain") != "gain"]
    assert sum(abs(each.figure.value - each.ours) > 1e-5 for each in powers) == 33


def test_kattumannils_powers_are_far_too_high(found):
    powers = [*found["kattumannil-5"], *found["kattumannil-6"]]
    assert all(each.figure.value > central(each.ours) + 0.1 for each in powers)


def test_only_the_upper_points_of_qstar_are_wrong(found):
    assert {each.figure["level"] for each in differing(found["muralidharan-1"])} == {"0.95", "0.99"}
    assert all(each.figure.value < each.ours - 0.9 for each in differing(found["muralidharan-1"]))
    assert muralidharan._true_size(0.05, 100) == approx(0.79, abs=0.005)


def test_the_qstar_example_takes_four_failures():
    fits = [r for r in range(2, 39) if abs(muralidharan._statistic(r) - 2.0477) < 1e-4]
    assert fits == [4]
    assert muralidharan._statistic(38) == approx(18.2135, abs=5e-5)


def test_the_prose_on_heavy_censoring_holds():
    leads = np.array([heavy_censoring.leads(share) for share in heavy_censoring.SHARES])
    assert leads[..., heavy_censoring.MEANS >= 0.8].min() > -heavy_censoring.TIE
    assert 0 < -leads.min() < 0.002
    assert 0 < leads.max() < 0.002


def test_kims_computing_formulas_depend_on_the_unit_of_time():
    rng = np.random.default_rng(5)
    times, failed = rng.exponential(size=(3, 12)), rng.random((3, 12)) < 0.8
    minutes, hours = (kim.printed_statistic(times * unit, failed, 0.3) for unit in (60, 1))
    assert minutes == approx(60 * hours)


@pytest.mark.parametrize("p", [0, 0.3, 0.9])
def test_kims_closed_form_of_h_is_right(p):
    integral = quad(lambda u: nbwue.b(np.array(u), p) ** 2 / (1 - u), 0.1, 0.95, points=[p])[0]
    assert np.diff(nbwue.h(np.array([0.1, 0.95]), p)) == approx(integral, rel=1e-10)


def test_kims_equation_gives_the_peak_of_the_failure_rate(found):
    law, levels = stats.lognorm(0.7), np.linspace(0.3, 0.99, 6901)
    peak = levels[np.argmax(law.pdf(law.ppf(levels)) / (1 - levels))]
    assert kim._hazard_peak(0.7) == approx(peak, abs=1e-4)
    assert at(found["kim-2-p"], sigma="0.70")[0].ours > peak + 0.3


def test_the_second_simulation_solves_the_likelihood_equation():
    n, r = 10, 9
    failures = simulation._first_failures(simulation._generator("shape", n, r, "null"), n, r)
    times = np.column_stack([failures, failures[:, -1]])
    newton = estimate(times, np.broadcast_to(np.arange(n) < r, times.shape))
    assert simulation._shapes(n, r, "null") == approx(newton, rel=1e-5)


def reference(name):
    with (REFERENCE / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_literal_sums_match_the_reference_values():
    for row in [row for row in reference("rimrl_isf.csv") if int(row["n"]) <= 100]:
        assert rimrl.sf(float(row["x"]), int(row["n"])) == approx(float(row["q"]), rel=1e-7)
    assert lam.critical_value("locally_optimal", 0.05, 20, math.log(2)) == approx(
        -5.228366, abs=5e-7
    )
