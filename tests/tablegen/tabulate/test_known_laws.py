"""Stated errors against laws that are known, at every n."""

import math

import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup
from lookup._calls import table_of
from tablegen._statistics import Statistic
from tablegen._statistics.audit import StatisticAudit

LEVELS = np.array([0.005, 0.05, 0.3, 0.5, 0.9, 0.95, 0.995])
SIZES, REPLICATIONS = (18, 60), 20_000


def gini(x):
    n, total = len(x), 0.0
    for i in range(n):
        total += (2 * i - n + 1) * x[i]
    return total / ((n - 1) * x.sum())


def ordered(rank):
    return lambda q, n: -np.log1p(-stats.beta.ppf(q, rank(n), n - rank(n) + 1))


def mean(q, n):
    return stats.gamma.ppf(q, n) / n


def gapped(x):
    return x + 5 * (x > 1.1)


#: A statistic, its true quantiles, and what the user is told.
CASES = {
    "gini": (gini, lambda q, n: 0.5 + lookup.rimrl.ppf(q, n=n), ""),
    "no mean": (lambda x: 1 / (len(x) * x[0]), lambda q, n: -1 / np.log(q), "tails are heavy"),
    "median": (lambda x: x[len(x) // 2], ordered(lambda n: n // 2 + 1), "zigzags with the parity"),
    "window": (
        lambda x: x[int(math.sqrt(len(x)))],
        ordered(lambda n: math.isqrt(n) + 1),
        "jumps, or changes too fast to interpolate, so every n from 20 to 60 is stored",
    ),
    "one odd n": (
        lambda x: x.mean() + 0.01 * (len(x) == 41),
        lambda q, n: mean(q, n) + 0.01 * (n == 41),
        "every n from 35 to 60 is stored",
    ),
    "gap": (
        lambda x: x.mean() + 5 * (x.mean() > 1.1),
        lambda q, n: gapped(mean(q, n)),
        "is stored",
    ),
}


def standard_errors_off(table, truth, sizes, **own):
    found = [table.explain(LEVELS, n=n, alternative="less", **own) for n in sizes]
    return np.array(
        [(f.value - truth(LEVELS, n)) / f.error for f, n in zip(found, sizes, strict=True)]
    )


@pytest.mark.parametrize("case", CASES)
def test_the_stated_error_is_true_at_every_n(tabled, capsys, case):
    function, truth, told = CASES[case]
    table = tabled(function, n=SIZES, replications=REPLICATIONS)
    off = standard_errors_off(table, truth, range(SIZES[0], SIZES[1] + 1))
    assert np.abs(off).max() < 4.5
    assert 0.6 < np.sqrt(np.mean(off**2)) < 1.3  # neither too small nor padded
    assert not list(StatisticAudit(table_of(table), Statistic(name="f", function=function)).flaws())
    assert told in capsys.readouterr().out
    assert (len(table_of(table).axes[0].nodes) < 15) == (case in ("gini", "no mean"))


@pytest.mark.filterwarnings("ignore::lookup.BoundWarning")
def test_a_count_has_its_own_critical_values_and_sizes(tabled):
    table = tabled(lambda x: (x > 1).sum(), n=(4, 36), replications=REPLICATIONS)
    doubted = 0
    for n in range(4, 37):
        law, found = stats.binom(n, math.exp(-1)), table.explain(0.05, n=n)
        assert abs(found.value - (law.isf(0.05) + 1)) <= found.error <= 1
        assert found.size == table.p_value(found.value, n=n) <= 0.05
        assert found.size == approx(law.sf(found.value - 1), abs=0.007)
        assert table.sf(2, n=n) == approx(law.sf(2), abs=0.016)
        assert table.p_value(2, n=n, alternative="less") == approx(law.cdf(2), abs=0.016)
        doubted += found.error > 0
    assert doubted < 10
    assert table.ppf([0.1, 0.5], n=10).tolist() == [2, 4]
    never = table.explain(0.005, n=4)  # all four exceed 1 with chance 1.8%
    assert (never.value, never.size) == (math.inf, 0)


def test_an_atom_is_itself_however_it_was_rounded(tabled):
    table = tabled(lambda x: (x > 1).sum() * 0.1 / len(x))
    assert table.p_value(5 * 0.1 / 7, n=7) == table.p_value(np.nextafter(0.5 / 7, 1), n=7) > 0.03
    assert table.critical_value(0.1, n=7) <= np.nextafter(0.5 / 7, 0)


def test_a_constant_is_refused(tabled, tmp_path):
    with pytest.raises(ValueError, match="same in every sample"):
        tabled(lambda x: 1.0)
    assert not (tmp_path / "t.h5").exists()


@pytest.mark.parametrize("null", [stats.norm(2, 3), lambda rng, size: rng.normal(2, 3, size)])
def test_another_null(tabled, null):
    table = tabled(lambda x: x[0], n=(18, 40), null=null, rejects="less")
    truth = lambda q, n: stats.norm(2, 3).ppf(1 - (1 - q) ** (1 / n))  # noqa: E731
    found = table.explain(0.05, n=np.arange(18, 41))
    assert (abs(found.value - truth(0.05, np.arange(18, 41))) < 4 * found.error).all()


def test_parameters_of_its_own(tabled):
    def total_time(x, r, unit):
        return (x[:r].sum() + (len(x) - r) * x[r - 1]) / unit

    table = tabled(
        total_time, n=(4, 34), r=(4, 6), unit=[0.5, 2.5], where=lambda n, r, unit: r <= n,
        replications=10_000,
    )  # fmt: skip
    for r, unit in [(4, 0.5), (5, 2.5), (6, 0.5)]:
        truth = lambda q, n: stats.gamma.ppf(q, r) / unit  # noqa: B023, E731
        assert np.abs(standard_errors_off(table, truth, range(r, 35), r=r, unit=unit)).max() < 4.5
    with pytest.raises(ValueError, match=r"n=5, r=6, unit=0\.5: its table leaves that out"):
        table.critical_value(0.05, n=5, r=6, unit=0.5)
    for between in (1.0, [0.5, 1.0]):
        with pytest.raises(ValueError, match=r"must be one of 0\.5, 2\.5, not 1"):
            table.critical_value(0.05, n=9, r=5, unit=between)


def test_listed_sizes_answer_alone(tabled):
    table = tabled(np.max, n=[3, 10, 200])
    assert table.ppf(0.5, n=200) == approx(ordered(lambda n: n)(0.5, 200), abs=0.1)
    with pytest.raises(ValueError, match="one of 3, 10, 200"):
        table.ppf(0.5, n=11)
