"""Tables of censored samples, against laws that are known."""

import dataclasses
import math
from contextlib import suppress
from itertools import product

import grids
import h5py
import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup
import tablegen
from lifecrit._exponentiality import kaplan_meier, rimrl_censored
from lookup._families import FAMILIES, read
from tablegen._build import writer
from tablegen.cli import main

LEVELS = np.array([0.01, 0.05, 0.3, 0.5, 0.9, 0.95, 0.99])
#: None of them is a node.
SHARES = [0.113, 0.2, 0.31, 0.377]


def time_on_test(times, failed):
    return times.sum()


def assert_honest(off):
    """Standard errors off: neither too many, nor so few that the errors must be padded."""
    assert np.abs(off).max() < 4.5
    assert 0.5 < np.sqrt(np.mean(np.square(off))) < 1.3


def off(table, truth, **point):
    found = table.explain(LEVELS, alternative="less", **point)
    return (found.value - truth) / found.error


def test_type_two_time_on_test_is_a_gamma_variate(tabled):
    table = tabled(time_on_test, n=(4, 34), censoring=tablegen.TypeII(r=(4, 6)))
    points = [(n, r) for n in range(4, 35) for r in (4, 5, 6) if r <= n]
    assert_honest([off(table, stats.gamma.ppf(LEVELS, r), n=n, r=r) for n, r in points])
    with pytest.raises(ValueError, match="n=5, r=6: its table leaves that out"):
        table.critical_value(0.05, n=5, r=6)


def test_progressive_time_on_test_is_a_gamma_variate(tabled):
    scheme = tablegen.Progressive(removals=[2, 0, 0, 3])
    table = tabled(time_on_test, n=None, censoring=scheme)
    assert np.abs(off(table, stats.gamma.ppf(LEVELS, 4), n=9)).max() < 4
    with pytest.raises(ValueError, match="make n=9 units, not 5"):
        tabled(time_on_test, censoring=scheme)


def test_random_censoring_between_the_nodes_of_both_axes(tabled):
    scheme = tablegen.RandomCensoring(share=(0.1, 0.4), least_failures=3)
    table = tabled(time_on_test, n=(18, 36), censoring=scheme, replications=10_000)
    points = [(n, c) for n in range(18, 37) for c in SHARES]
    truth = lambda n, c: stats.gamma.ppf(LEVELS, n) * (1 - c)  # noqa: E731
    assert_honest([off(table, truth(n, c), n=n, censoring=c) for n, c in points])
    with pytest.raises(ValueError, match=r"expected censored share\) must be from 0\.1 to 0\.4"):
        table.critical_value(0.05, n=20, censoring=0.5)


@pytest.mark.parametrize("least", [1, 3])
def test_type_one_is_conditional_on_the_least_failures(tabled, tmp_path, least):
    def last_needed(times, failed):
        return times[least - 1]

    scheme = tablegen.TypeI(share=(0.5, 0.8), least_failures=least)
    table = tabled(last_needed, n=(4, 6), censoring=scheme, replications=10_000)

    def truth(n, c):  # an order statistic, given that it comes before the end
        law = stats.beta(least, n - least + 1)
        return -np.log1p(-law.ppf(LEVELS * law.cdf(1 - c)))

    points = [(n, c) for n in (4, 5, 6) for c in (0.52, 0.61, 0.7, 0.79)]
    assert_honest([off(table, truth(n, c), n=n, censoring=c) for n, c in points])
    failures = {1: "one failure", 3: "3 failures"}[least]
    assert f"conditional on at least {failures}." in table.explain(0.05, n=5, censoring=0.6).note
    with h5py.File(tmp_path / "t.h5") as file:
        about = file["last_needed"].attrs
        assert (about["censoring_scheme"], about["least_failures"]) == (b"type-I", least)
        assert file.attrs["format_version"] == 3


def test_a_rough_law_is_refused_or_has_a_true_error(tabled, capsys):
    """The failures, blurred: each quantile jumps from one count to the next as the share grows."""

    def blurred(times, failed):
        return failed.sum() + 0.6 * (1e6 * times[0] % 1)

    scheme = tablegen.TypeI(share=(0.1, 0.4))
    table = tabled(blurred, n=[12, 300, 301], censoring=scheme, replications=20_000)
    assert "will refuse" in capsys.readouterr().out
    found, refused = [], {12: 0, 300: 0}
    for n, c, q in product(refused, np.linspace(0.1, 0.4, 14), LEVELS):
        law = stats.binom(n, 1 - c)
        k = law.ppf(q)
        truth = k + 0.6 * (q - law.cdf(k - 1)) / law.pmf(k)
        try:
            said = table.explain(q, n=n, censoring=c, alternative="less")
            found.append((said.value - truth) / said.error)
        except ValueError as refusal:
            assert "changes too fast with the censored share" in str(refusal)  # noqa: PT017
            refused[n] += 1
    assert np.abs(found).max() < 4.5
    assert refused[12] > 60
    assert refused[300] < 30


def test_against_the_shipped_rimrl_censored(tabled):
    def rimrl(times, failed, axis):
        return rimrl_censored(kaplan_meier(times, failed))

    scheme = tablegen.RandomCensoring(share=(0.15, 0.4), least_failures=2)
    table = tabled(rimrl, n=(15, 16), censoring=scheme, replications=10_000)
    points = [{"n": n, "censoring": c} for n in (15, 16) for c in SHARES[1:]]
    assert_honest([off(table, lookup.rimrl_censored.ppf(LEVELS, **p), **p) for p in points])


def test_against_the_exact_law_of_the_locally_optimal_test(tabled):
    def excess(times, failed):
        return times.sum() - failed.sum()

    scheme = tablegen.TypeI((0.2, 0.55))
    table = tabled(excess, n=[8, 9, 30], censoring=scheme, replications=10_000)
    found = {8: [], 30: []}
    for n, c, q in product(found, (0.23, 0.31, 0.4, 0.52), LEVELS):
        # Its greatest value is that with no failure, which the table leaves out.
        truth = lookup.locally_optimal.ppf(q * (1 - c**n), m=n, R=-math.log(c))
        with suppress(ValueError):
            said = table.explain(q, n=n, censoring=c, alternative="less")
            found[n].append((said.value - truth) / said.error)
    assert_honest(found[8] + found[30])
    # With eight units, the law has a mode for each number of failures, and some levels are refused.
    assert len(found[8]) >= 12
    assert len(found[30]) == 4 * len(LEVELS)


def test_listed_shares_serve_a_count(tabled, capsys):
    def failures(times, failed):
        return failed.sum()

    table = tabled(failures, n=6, censoring=tablegen.TypeI([0.3, 0.7], least_failures=2))
    law = stats.binom(6, 0.3)
    assert table.p_value(4, n=6, censoring=0.7) == approx(law.sf(3) / law.sf(1), abs=0.02)
    assert "at least 2 failures" in table.explain(0.05, n=6, censoring=0.7).note
    table = tabled(failures, n=6, censoring=tablegen.TypeI((0.3, 0.7)))
    assert "will refuse any share between those stored" in capsys.readouterr().out
    with pytest.raises(ValueError, match=r"cannot answer at n=6, censoring=0\.55"):
        table.p_value(4, n=6, censoring=0.55)


@pytest.mark.parametrize("scheme", [tablegen.RandomCensoring(0.2), tablegen.TypeII(9)])
def test_the_pilot_sees_one_odd_size(tabled, capsys, scheme):
    def odd(times, failed):
        return times.sum() / len(times) ** 0.5 * (1 + 0.05 * (len(times) == 26))

    tabled(odd, n=(20, 36), censoring=scheme)
    assert "every n from 20 to 36 is stored" in capsys.readouterr().out


def test_two_sided(tabled):
    table = tabled(time_on_test, n=8, censoring=tablegen.TypeII(5), rejects="two-sided")
    found = table.explain(0.1, n=8, r=5)
    assert found.value == approx(stats.gamma.ppf([0.05, 0.95], 5), abs=4 * found.error)
    assert table.p_value(found.value[0], n=8, r=5) == approx(0.1)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"censoring": 0.3}, "must be a scheme"),
        ({"censoring": tablegen.TypeII(9)}, "nothing to table: n=8 units cannot give r=9"),
        ({"censoring": tablegen.TypeII(3), "r": 3}, "already gives it"),
        ({"censoring": tablegen.TypeI(0.5, least_failures=9)}, "cannot give least_failures=9"),
        ({"censoring": tablegen.TypeII(3), "n": range(2, 10**9)}, "more than the limit"),
    ],
)
def test_mistakes_are_named(tabled, settings, said):
    with pytest.raises(ValueError, match=said):
        tabled(time_on_test, **settings)


GRID = """
[mean_life]
n = [5, 6]
censoring = { scheme = "type-I", share = { from = 0.1, to = 0.3 }, least_failures = 2 }
rejects = "two-sided"
replications = 10_000
seed = 1
"""
CODE = """
def mean_life(times, failed, axis):
    return times.sum(axis) / failed.sum(axis)
"""


def test_a_grid_file_and_its_audit(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(CODE)
    code = f"--code={tmp_path / 'mine.py'}"
    out = grids.build(tmp_path, GRID, code)
    verify = ["verify", str(out), code, "--points=12", "--jobs=1"]
    assert main(verify) == 0
    (table,) = read(out, FAMILIES).values()
    # The same values, said to be of another law.
    for wrong in ({"least_failures": 4}, {"censoring_scheme": "random"}):
        writer.write(out, [dataclasses.replace(table, about={**table.about, **wrong})])
        assert main(verify) == 1
    for right, wrong, said in [
        ('"type-I"', '"type-3"', "whose scheme is one of type-I, type-II"),
        ("share", "shares", "did you mean 'share'"),
        ("0.3", "30", "0.3 was probably meant"),
    ]:
        (tmp_path / "table.toml").write_text(GRID.replace(right, wrong))
        assert main(["build", str(tmp_path / "table.toml"), code]) == 2
        assert said in capsys.readouterr().err
