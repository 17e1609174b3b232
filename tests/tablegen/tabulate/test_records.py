"""A table is matched to its function, at the very point that is asked for."""

import dataclasses
import json

import numpy as np
import pytest
from scipy import stats

import lookup
from lookup._calls import table_of
from tablegen._statistics import Statistic, records

WINDOWS = {}


def spacing(x, axis=-1):
    """The widest spacing over a window that depends on n."""
    m = WINDOWS.get(x.shape[-1], 2)
    return (x[..., m:] - x[..., :-m]).max(axis=axis) / x.mean(axis=axis)


def outliers(x, axis=-1):
    return (x > WINDOWS.get(x.shape[-1], 2) * x.mean(axis=axis, keepdims=True)).sum(axis=axis)


def with_record(distribution, **changes):
    """The same table, with these parts of its record changed, or dropped if they are None."""
    table = table_of(distribution)
    record = json.loads(table.about["grid"]) | changes
    record = {key: x for key, x in record.items() if x is not None or key == "null"}
    changed = dataclasses.replace(table, about={**table.about, "grid": json.dumps(record)})
    return lookup.Distribution(table.family, lambda: changed)


def check(function, table, n):
    records.check_current(Statistic(name="f", function=function), table, n, {})


@pytest.mark.parametrize("function", [spacing, outliers])
@pytest.mark.parametrize("null", [None, stats.gamma(2)])
@pytest.mark.parametrize("is_marked", [True, False])
def test_a_change_at_one_n_is_seen_there(tabled, monkeypatch, function, null, is_marked):
    table = tabled(function, n=(10, 19), null=null)
    marks = records.record_of(function, [{"n": n} for n in range(10, 20)])["marks"]
    table = with_record(table, marks=marks if is_marked else None)
    check(function, table, 14)
    monkeypatch.setitem(WINDOWS, 14, 3)
    assert records.made_by(function, table_of(table))  # 14 is none of the witness's points
    check(function, table, 15)
    with pytest.raises(ValueError, match=r"at n=14, the table was not made with f .* again"):
        check(function, table, 14)


def test_a_mark_sees_a_change_too_small_to_simulate(tabled):
    def mean(x, axis=-1):
        return x.mean(axis=axis) * WINDOWS.get(x.shape[-1], 1)

    marks = records.record_of(mean, [{"n": n} for n in range(10, 20)])["marks"]
    table = with_record(tabled(mean, n=(10, 19)), marks=marks)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(WINDOWS, 14, 1.001)
        with pytest.raises(ValueError, match="other values there"):
            check(mean, table, 14)


def test_what_cannot_be_checked_is_said(tabled, monkeypatch):
    table = with_record(tabled(spacing, null=lambda rng, size: rng.random(size)), marks=None)
    check(spacing, table, 6)
    monkeypatch.setitem(WINDOWS, 99, 3)
    with pytest.warns(UserWarning, match="can't check it at n=6"):
        check(spacing, table, 6)


def test_the_witness_of_released_tables_is_kept():
    """As release abfdae5 computes it."""
    points = [{"n": 5, "k": 2}, {"n": 40, "k": 0.5}]
    assert records.witness(lambda x, k: (x**k).mean() / x[-1], points) == "b4fcc90befd61e90882e6821"


def test_the_witness_of_a_censored_statistic_sees_its_use_of_the_flags():
    functions = [
        lambda times, failed: times.sum() / failed.sum(),
        lambda times, failed: times[failed].sum() / failed.sum(),
        lambda times, failed: times[: failed.sum()].sum() / failed.sum(),
    ]
    assert len({records.witness(f, [{"n": 9}], censored=True) for f in functions}) == 3
    at_r = [records.witness(functions[0], [{"n": 9, "r": r}], censored=True) for r in (3, 4)]
    assert at_r[0] != at_r[1]


def test_a_large_table_has_no_marks():
    assert "marks" not in records.record_of(np.max, [{"n": n} for n in range(5, 3000)])
