"""Shortcuts take other ways for a few rows, for some and for many. All give the scalar answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lookup._calls import shipped_table

NAMES = ["locally_optimal", "spurrier_wei", "epstein", "rimrl", "nbwue", "lilliefors"]


def designs(name, count, rng):
    sizes = np.exp(rng.uniform(np.log(3), np.log(300), count)).round()
    shares = np.exp(rng.uniform(np.log(0.01), np.log(0.9), count))
    return [sizes] if name in ("rimrl", "lilliefors") else [sizes, shares]


def compare(table, q, columns):
    points = list(zip(*(column.tolist() for column in columns), strict=True))
    answered = 0
    for shortcut in table.shortcuts:
        for upper in (False, True):
            x, error, _ = shortcut.quantiles(q, upper, columns, critical=True)
            singly = [
                shortcut.quantile(level, upper, point, critical=True)
                for level, point in zip(q.tolist(), points, strict=True)
            ]
            assert [found is None for found in singly] == np.isnan(error).tolist()
            rows = np.flatnonzero(~np.isnan(error))
            assert_allclose(x[rows], [singly[row][0] for row in rows], rtol=1e-11, atol=1e-12)

            x = np.where(np.isnan(error) | np.isnan(x), 0.1, x)
            p = shortcut.tails(x, upper, columns, inclusive=True)
            singly = [
                shortcut.tail(value, upper, point, inclusive=True)
                for value, point in zip(x.tolist(), points, strict=True)
            ]
            assert_allclose(p, np.array(singly, dtype=float), rtol=1e-9)
            answered += len(rows)
    assert answered >= len(q)


@pytest.mark.parametrize("count", [4, 10, 40, 400])
@pytest.mark.parametrize("name", NAMES)
def test_arrays_of_any_length(name, count):
    rng = np.random.default_rng(count)
    with np.errstate(all="ignore"):
        compare(shipped_table(name), rng.uniform(0.005, 0.995, count), designs(name, count, rng))


@pytest.mark.parametrize("name", ["locally_optimal", "spurrier_wei"])
def test_one_design_in_every_row(name):
    columns = [np.full(50, 12.0), np.full(50, 0.2)]
    with np.errstate(all="ignore"):
        compare(shipped_table(name), np.linspace(0.01, 0.99, 50), columns)
