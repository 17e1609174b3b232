"""A changed call simulates only what is new, and says what becomes of the old table."""

import os

import numpy as np
import pytest

import tablegen
from lookup._calls import table_of
from tablegen._statistics import Statistic
from tablegen._statistics.audit import StatisticAudit
from tablegen._statistics.grid import scheme_of
from tablegen._statistics.plan import StatisticJob

LEVELS = np.array([0.011, 0.05, 0.5, 0.93, 0.989])


def mean(x):
    return x.mean()


@pytest.fixture
def simulated(monkeypatch):
    """The jobs that have been run, each by what it says before its block."""
    found, compute = set(), StatisticJob.compute

    def noted(job, kernel):
        found.add(job.identity.partition(" {")[0])
        return compute(job, kernel)

    monkeypatch.setattr(StatisticJob, "compute", noted)
    return found


def answers(table, sizes, **own):
    found = table.explain(LEVELS, n=np.array(sizes)[:, None], alternative="less", **own)
    return np.array([found.value, found.error])


def assert_sound(table, function):
    stored = table_of(table)
    statistic = Statistic(name="f", function=function, censoring=scheme_of(stored))
    assert not list(StatisticAudit(stored, statistic).flaws())


def test_new_words_or_sizes_leave_the_rest_as_it_was(tabled, tmp_path, simulated, capsys):
    old = range(18, 41)
    before = answers(tabled(mean, n=(18, 40)), old)
    simulated.clear()
    table = tabled(mean, n=(18, 40), title="The mean", rejects="two-sided")
    assert not simulated
    assert table_of(table).family.title == "The mean"
    assert len(table.critical_value(0.05, n=30)) == 2
    np.testing.assert_array_equal(answers(table, old), before)

    table = tabled(mean, n=(17, 41))
    assert simulated == {"n=17", "n=41"}
    assert "keeps its simulations for n = 18 to 40" in capsys.readouterr().out
    np.testing.assert_allclose(answers(table, old)[0], before[0], rtol=1e-12)
    np.testing.assert_allclose(answers(table, old)[1], before[1], rtol=0.3)
    alone = tabled(mean, n=41, out=tmp_path / "alone.h5")
    np.testing.assert_allclose(answers(table, [41])[0], answers(alone, [41])[0], rtol=1e-12)
    assert_sound(table, mean)

    simulated.clear()
    table = tabled(mean, n=(17, 70))
    assert min(simulated) == "n=42"
    assert "pilot 42 70" in simulated
    assert len(simulated) < 10
    assert_sound(table, mean)


def test_lost_sizes_are_named(tabled, simulated, capsys):
    tabled(mean, n=(18, 40))
    simulated.clear()
    table = tabled(mean, n=[19, 21, 50])
    assert "will lose n = 18, 20, 22 to 40, which you no longer ask for" in capsys.readouterr().out
    assert simulated == {"n=21", "n=50"}  # a listed size is never interpolated
    with pytest.raises(ValueError, match="one of 19, 21, 50"):
        table.ppf(0.5, n=20)


@pytest.mark.filterwarnings("ignore::lookup.BoundWarning")
def test_counts_and_points_left_out_are_kept(tabled, tmp_path, simulated):
    def above(times, failed):
        return (times > 0.3).sum()

    scheme = tablegen.TypeII(r=(3, 5))
    tabled(above, n=(4, 5), censoring=scheme)
    simulated.clear()
    grown = tabled(above, n=(2, 6), censoring=scheme)
    assert simulated == {"n=3", "n=6"}
    fresh = tabled(above, n=(2, 6), censoring=scheme, out=tmp_path / "fresh.h5")
    for name, values in table_of(fresh).family.description.arrays.items():
        np.testing.assert_array_equal(table_of(grown).family.description.arrays[name], values)


def test_a_range_of_shares_is_kept(tabled, simulated):
    def total(times, failed):
        return times.sum()

    scheme = tablegen.RandomCensoring((0.1, 0.3))
    before = answers(tabled(total, n=(5, 6), censoring=scheme), [5, 6], censoring=0.22)
    simulated.clear()
    table = tabled(total, n=(5, 7), censoring=scheme)
    assert simulated == {"n=7"}
    np.testing.assert_allclose(answers(table, [5, 6], censoring=0.22), before, rtol=1e-3)
    assert_sound(table, total)


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"function": lambda x: x[1]}, "the function is not the same"),
        ({"seed": 2}, "`seed` is not the same"),
        ({"replications": 5000}, "`replications` is not the same"),
        ({"null": lambda rng, size: rng.random(size)}, "`null` is not the same"),
    ],
)
def test_what_is_replaced_is_named_with_the_reason(tabled, simulated, capsys, change, why):
    call = {"function": lambda x: x[0], "n": 5}
    tabled(**call)
    simulated.clear()
    tabled(**call | change)
    assert f"t.h5: the table statistic will be replaced, since {why}" in capsys.readouterr().out
    assert simulated == {"n=5"}


def test_a_change_that_is_not_in_the_code_is_not_kept(tabled, monkeypatch, capsys):
    def scaled(x):
        return x[0] * (float(os.getenv("FACTOR")) if len(x) == 6 else 1)

    for factor in ("1", "2"):
        monkeypatch.setenv("FACTOR", factor)
        table = tabled(scaled, n=(5, 14), replications=1000)
    assert "the function gives other values at n=6" in capsys.readouterr().out
    assert table.ppf(0.5, n=6) > table.ppf(0.5, n=5)


@pytest.mark.parametrize(("function", "is_free"), [(mean, False), (lambda x: x[0] / x[1], True)])
def test_a_statistic_that_is_not_scale_free_is_said_to_be_so(tabled, capsys, function, is_free):
    for title in ("One", "Another"):  # the finding outlives the simulation
        table = tabled(function, title=title)
        assert table_of(table).family.description.is_scale_free is is_free
        assert ("only for lifetimes of mean 1" in table.explain(0.05, n=5).note) is not is_free
    assert ("is not scale-free" in capsys.readouterr().out) is not is_free
