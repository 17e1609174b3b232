"""tests/reference/format_3.h5 is never rebuilt: every later release must give these values."""

import shutil

import h5py
import pytest
from places import ROOT
from scipy import stats
from tolerance import approx

import lookup

FILE = ROOT / "tests" / "reference" / "format_3.h5"


def test_format_version_3_opens_whole():
    """Three of its tables are of the total time on test, which is a gamma variate."""
    tables = lookup.open(FILE)
    assert tables.families == ("progressive", "random", "type_one", "type_two")
    found = tables.random.explain(0.05, n=27, censoring=0.2)
    assert (found.value, found.error) == approx((29.089672855, 0.10255294191), rel=1e-9)
    assert abs(found.value - 0.8 * stats.gamma.isf(0.05, 27)) < 3 * found.error
    assert "at least 2 failures. The statistic is not scale-free" in found.note
    both = tables.type_two.critical_value(0.1, n=5, r=4)
    assert both == approx((1.3857170975, 7.7774624621), rel=1e-9)
    assert both == approx(stats.gamma.ppf([0.05, 0.95], 4), rel=0.02)
    with pytest.raises(ValueError, match="leaves that out"):
        tables.type_two.critical_value(0.1, n=3, r=4)
    assert tables.progressive.critical_value(0.05, n=9) == approx(7.7942949181, rel=1e-9)
    found = tables.type_one.explain(0.2, n=6, censoring=0.7)  # the number of failures
    assert (found.value, found.size) == (4, 0.1255)
    assert found.size == approx(stats.binom.sf(3, 6, 0.3) / stats.binom.sf(1, 6, 0.3), abs=0.01)


@pytest.mark.parametrize(
    ("table", "attribute", "value"),
    [
        ("random", "censoring_scheme", "type-III"),
        ("random", "censoring_scheme", "type-II"),
        ("random", "least_failures", -1),
        ("random", "least_failures", "two"),
        ("random", "removals", "1 2"),
        ("progressive", "removals", "2 0 <b>"),
        ("progressive", "removals", "2 0 0 4"),
        ("progressive", "censoring_scheme", "type-I"),
    ],
)
def test_a_malformed_record_of_censoring_is_refused(tmp_path, table, attribute, value):
    path = shutil.copy(FILE, tmp_path)
    with h5py.File(path, "r+") as file:
        file[table].attrs.create(attribute, value)
    with pytest.raises(lookup.TableError, match="is damaged"):
        lookup.open(path)
