import csv
import math

import numpy as np
import pytest
from design_oracle import LifeTest, PrintedRule
from places import ROOT
from scipy import stats
from tolerance import approx

from lifecrit import mean_life_test_from_stats

with (ROOT / "tests" / "reference" / "hybrid_cdf.csv").open() as file:
    REFERENCE = [{name: float(x) for name, x in row.items()} for row in csv.DictReader(file)]


def pvalue(m, T, r, N, Y, **options):
    return mean_life_test_from_stats(m=m, T=T, r=r, N=N, Y=Y, theta0=1, **options).pvalue


def test_the_reference_probabilities():
    found = [pvalue(row["m"], row["R"], row["r"], row["N"], row["Y"]) for row in REFERENCE]
    assert found == approx([row["cdf"] for row in REFERENCE], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("m", "T", "r", "N", "Y"),
    [
        (5, 0.3, 1, 1, 0.2),
        (5, 0.3, 2, 1, 1.4),
        (12, 30, 12, 12, 3),
        (45, 1.2, 33, 33, 5),
        (45, 1.2, 33, 33, 40),
        (45, 1.2, 33, 9, 50),
        (10_000, 0.003, 30, 30, 4),
        (10_000, 0.003, 30, 22, 29.97),
        (10_000, 0.003, 30, 2, 29.997),
    ],
)
@pytest.mark.parametrize("method", ["locally_optimal", "spurrier_wei"])
def test_both_tails_are_the_closed_forms_however_thin(m, T, r, N, Y, method):
    edge = f"Y - 1 N ? {Y - N!r}" if method == "locally_optimal" else f"Y / N ? {Y / N!r}"
    for alternative, sign in ("less", "<="), ("greater", ">="):
        expected = PrintedRule(edge.replace("?", sign)).chance(LifeTest(m, T, r), 1)
        found = pvalue(m, T, r, N, Y, method=method, alternative=alternative)
        assert found == approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("z", [-7, -1, 0.5, 6])
@pytest.mark.parametrize("m", [150, 10_000])
def test_it_meets_type_I_and_type_II_at_its_ends(m, z):
    side = {"alternative": "less" if z < 0 else "greater"}
    r = m // 2
    Y = stats.gamma.ppf(stats.norm.cdf(z), r)
    assert pvalue(m, 20, r, r, Y, **side) == approx(stats.norm.sf(abs(z)), rel=1e-6)
    T, Y = math.log(m), m + z * math.sqrt(m)  # every unit fails by T with chance 1 / e
    assert pvalue(m, T, m, m, Y, **side) == approx(pvalue(m, T, None, m, Y, **side), rel=1e-9)


@pytest.mark.parametrize("r", [400, 5000, 9800])
def test_ten_thousand_units_by_simulation(r):
    m, samples = 10_000, 1500
    T = -math.log1p(-r / m)  # so that either end is as likely
    generator = np.random.default_rng(r)
    statistics = []
    for _ in range(samples):
        times, failed = LifeTest(m, T, r).run(1, generator)
        statistics.append(times.sum() - failed.sum())
    for alpha in 0.1, 0.5, 0.9:
        critical = mean_life_test_from_stats(
            m=m, T=T, r=r, N=r, Y=r, theta0=1, alpha=alpha
        ).critical_value
        rejected = int(np.sum(np.array(statistics) <= critical))
        assert stats.binomtest(rejected, samples, alpha).pvalue > 0.002
