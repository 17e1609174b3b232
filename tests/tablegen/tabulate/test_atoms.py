"""An atom is one value, however it was summed, rounded or typed."""

import math

import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup

ABOVE_ONE = math.exp(-1)


def summed(x, centre):
    """A tenth of a centred count, added up in an order that depends on the sample."""
    total = 0.0
    for value in x[np.argsort(np.sin(1000 * x))]:
        total += (0.1 if value > 1 else 0.0) - 0.1 * centre / len(x)
    return total


def test_an_atom_at_zero_is_not_split_by_rounding(tabled):
    table = tabled(summed, n=9, centre=[2, 6], replications=8000)
    law = stats.binom(9, ABOVE_ONE)
    for zero in (0.0, -3e-17, 3e-17):
        assert table.p_value(zero, n=9, centre=2) == approx(law.sf(1), abs=0.012)
        found = table.p_value(zero, n=9, centre=2, alternative="less")
        assert found == approx(law.cdf(2), abs=0.02)
    found = table.explain(0.1, n=9, centre=6)  # six of nine is the first that rejects
    assert -1e-9 < found.value < -1e-15
    assert found.size == approx(law.sf(5), abs=0.012)


def test_an_atom_that_holds_both_quartiles_is_not_split(tabled):
    table = tabled(lambda x: (x[0] + 0.3) - x[0] - 0.3 + (x[0] > 0.5), n=5)
    assert table.cdf(0.0, n=5) == approx(1 - math.exp(-2.5), abs=0.02)


def test_a_whole_number_that_was_summed_in_floats_rejects(tabled):
    table = tabled(lambda x: ((x > 1).sum() + x[0]) - x[0], n=9)
    assert 6 - 1e-9 < table.critical_value(0.1, n=9) < 6 - 1e-14
    assert table.ppf(0.5, n=9) == 3


def test_a_typed_value_is_the_atom_that_rounds_to_it(tabled):
    table = tabled(lambda x: (x > 1).sum() / 7 + 0.001 * (x[0] > 0.05), n=7)
    less = {"n": 7, "alternative": "less"}
    assert table.p_value(0.1428, **less) < table.p_value(0.1429, **less)  # 1/7 is 0.142857...
    assert table.p_value(0.1429, n=7) == table.p_value(1 / 7, n=7)
    assert table.p_value(0.2867, **less) == table.p_value(2 / 7 + 0.001, **less)
    assert table.cdf(0.2867, n=7) == table.cdf(2 / 7 + 0.001, n=7)
    assert table.p_value(0.3, n=7) == table.p_value(3 / 7, n=7)  # which is read as 0.30
    with pytest.warns(lookup.BoundWarning, match="2 of its values round to that"):
        assert table.p_value(0.29, n=7) == table.p_value(2 / 7, n=7)


@pytest.mark.parametrize("rounding", [0.0, 1.0])
def test_an_atom_amid_a_density_has_its_p_values(tabled, capsys, rounding):
    def excess(x):
        return max(x.mean() - 1, 0.0) + rounding * ((x[0] + 0.3) - x[0] - 0.3)

    table, law = tabled(excess, n=(6, 7), replications=20_000), stats.gamma(6, scale=1 / 6)
    assert "will refuse" in capsys.readouterr().out
    assert table.p_value(0, n=6) == 1
    assert table.p_value(np.zeros(9), n=7).tolist() == [1] * 9
    assert table.p_value(0, n=6, alternative="less") == approx(law.cdf(1), abs=0.015)
    assert table.sf(0, n=6) == approx(law.sf(1), abs=0.015)
    found = table.explain(0.05, n=6)
    assert abs(found.value - (law.isf(0.05) - 1)) < 4 * found.error
    with pytest.raises(ValueError, match="cannot answer at n=6"):
        table.ppf(0.3, n=6)


def test_an_atom_in_the_middle_counts_in_both_tails(tabled):
    table = tabled(lambda x: 2 / 3 if 0.5 < x[0] < 1 else x[0], n=1, replications=20_000)
    for atom in (2 / 3, 0.6667):
        assert table.p_value(atom, n=1) == approx(math.exp(-0.5), abs=0.015)
        assert table.p_value(atom, n=1, alternative="less") == approx(1 - ABOVE_ONE, abs=0.015)


def test_a_listed_parameter_is_found_as_it_would_be_typed(tabled):
    listed = np.arange(-0.3, 0.35, 0.1)
    assert not {0.0, 0.3} & set(listed)
    table = tabled(lambda x, k: x[0] + k, n=5, k=listed, replications=1000)
    stored = table.ppf(0.5, n=5, k=listed).tolist()
    assert [table.ppf(0.5, n=5, k=k) for k in (0, 0.3)] == [stored[3], stored[6]]
    assert table.ppf(0.5, n=5, k=listed.round(1)).tolist() == stored
    with pytest.raises(ValueError, match="must be one of"):
        table.ppf(0.5, n=5, k=0.3000001)
