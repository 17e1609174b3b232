"""A user's own table file: sound, damaged, foreign or from another release."""

import shutil
from pathlib import Path

import grids
import h5py
import numpy as np
import pytest
from places import REFERENCE
from scipy import stats
from tolerance import approx

import lookup
from lookup._calls.files import DATA, shipped_table
from lookup._families import read
from lookup._families.registry import FAMILIES
from lookup._tables.packed import Packed
from tablegen import exact

VERSION_1 = REFERENCE / "format_1.h5"


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(VERSION_1, tmp_path / "mine.h5"))


def test_format_version_1_opens_whole():
    """This file is never rebuilt: every later release must give these values from it."""
    tables = lookup.open(VERSION_1)
    assert tables.families == ("epstein", "qstar_mc", "rimrl")
    found = tables.rimrl.explain(0.05, n=77)
    assert found.method == "interpolated"
    assert abs(found.value - exact.rimrl.isf(0.05, n=77)) <= found.error < 4e-10
    assert tables.epstein.critical_value(0.05, m=23, R=0.4) == 12
    found = tables.qstar_mc.explain(0.05, r=9)
    assert (found.value, found.error) == approx((1.90520540273, 0.00922829011485), rel=1e-9)


def test_format_version_2_opens_whole():
    """Nor is this one. It has parts, listed axes, and families that it alone describes."""
    tables = lookup.open(REFERENCE / "format_2.h5")
    assert tables.families == ("above", "least", "lilliefors", "locally_optimal", "nbwue")
    for name, quantile, point in [
        ("locally_optimal", "ppf", {"m": 23, "R": 0.4}),
        ("nbwue", "isf", {"n": 20, "p": 0.31}),
        ("nbwue", "isf", {"n": 101, "p": 0.31}),
    ]:
        found = getattr(tables, name).explain(0.05, **point)
        true = getattr(getattr(exact, name), quantile)(0.05, **point)
        assert found.method == "interpolated"
        assert abs(found.value - true) <= found.error < 1e-10
    found = tables.least.explain(0.05, n=23)  # n times the least value, a unit exponential
    assert (found.value, found.error) == approx((3.01117108137, 0.02059907441), rel=1e-9)
    assert abs(found.value - np.log(20)) < found.error
    found = tables.above.explain(0.05, n=9, k=2)  # the count above k, which is binomial
    assert (found.value, found.size) == (4, 0.02534)
    assert found.size == approx(stats.binom.sf(3, 9, np.exp(-2)), abs=0.002)
    with pytest.raises(ValueError, match="leaves that out"):
        tables.above.critical_value(0.05, n=4, k=2)
    assert tables.lilliefors.critical_value(0.05, n=4) == approx(0.484593048027, rel=1e-9)


def test_a_reader_needs_nothing_but_the_format_page():
    """docs/file-format.md's recipe, by Lagrange's formula, with none of this package's code."""
    with h5py.File(VERSION_1) as file:
        group, weights, cell = file["rimrl"], [], []
        for name, x, scale in [("n", 77, lambda n: n**-0.5), ("z", 1.1, lambda z: z)]:
            nodes, edges = group[name][()], group[f"{name}_edges"][()]
            cell.append(np.searchsorted(edges[1:-1], x, side="right"))
            mine = nodes[(nodes >= edges[cell[-1]]) & (nodes <= edges[cell[-1] + 1])]
            t = scale(mine)
            lagrange = [np.prod([(scale(x) - b) / (a - b) for b in t if b != a]) for a in t]
            weights.append(np.zeros(len(nodes)))
            weights[-1][np.isin(nodes, mine)] = lagrange
        assert group["smooth"][tuple(cell)] == 1
        assert [dimension.keys() for dimension in group["quantile"].dims] == [["n"], ["z", "level"]]
        assert {"statistic", "method", "seed", "libraries", "grid"} <= set(group.attrs)
        standardised = group["quantile"][()] * np.sqrt(12 * (group["n"][()] - 1))[:, None]
    x = weights[0] @ standardised @ weights[1] / np.sqrt(12 * 76)
    assert exact.rimrl.cdf(x, n=77) == approx(0.8643339390536173, rel=1e-8)


def test_beyond_its_grid_an_exact_table_computes_and_a_simulated_one_refuses(path):
    tables = lookup.open(path)
    path.unlink()  # the file was read whole, and closed
    assert tables.rimrl.isf(1e-5, n=5000) == approx(exact.rimrl.isf(1e-5, n=5000), rel=1e-10)
    with pytest.raises(ValueError, match="the table holds r from 5 to 20"):
        tables.qstar_mc.critical_value(0.05, r=[9, 21])
    with pytest.raises(ValueError, match=r"the table holds levels from 0\.0082 to 1 - 0\.0082"):
        tables.qstar_mc.critical_value(0.005, r=9)
    with pytest.warns(lookup.BoundWarning, match=r"thinner than 0\.0082"):
        assert tables.qstar_mc.p_value([6, -1.5], r=9) == approx([0.0081975, 1], rel=1e-4)
    with pytest.raises(AttributeError, match=r"no table for 'nbwue'.*epstein, qstar_mc, rimrl"):
        _ = tables.nbwue


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "is missing"),
        (lambda path: path.write_bytes(b""), "is truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:20]), "is truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "is truncated"),
        (lambda path: path.write_text("n,x\n" * 100), "not an HDF5 file"),
        (lambda path: h5py.File(path, "w").close(), "foreign HDF5 file"),
        (lambda path: (path.unlink(), path.mkdir()), "not a regular file"),
    ],
)
def test_a_file_that_is_no_table(path, spoil, message):
    spoil(path)
    with pytest.raises(lookup.TableError, match=rf"mine\.h5 .*{message}"):
        lookup.open(path)


@pytest.mark.parametrize("how", [{}, {"locking": True}, {"locking": False}, {"mode": "r+"}])
def test_a_table_that_h5py_has_open(path, how):
    with h5py.File(path, **how) as file:
        assert lookup.open(path).families == tuple(file)
        assert file["rimrl/n"][0] == 2  # and its handle is left open


def replace(file, make):
    del file["rimrl/quantile"]
    make(file["rimrl"])


def virtual(group):
    layout = h5py.VirtualLayout((17, 21), "f8")
    layout[:] = h5py.VirtualSource(str(VERSION_1), "rimrl/quantile", (17, 21))
    group.create_virtual_dataset("quantile", layout)


LINK = h5py.ExternalLink(str(VERSION_1), "rimrl/quantile")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda f: f.attrs.modify("format_version", 99), "newer format version 99.*Upgrade"),
        (lambda f: f.create_group("weibull"), "no family known to this release"),
        (lambda f: f["rimrl/quantile"].__setitem__((3, 3), 0.1), "does not match its checksum"),
        (lambda f: f["rimrl/n"].attrs.create("scale", "cubic"), "axis 'n' .* is malformed"),
        (lambda f: replace(f, lambda g: None), "lacks 'quantile'"),
        (lambda f: replace(f, lambda g: g.__setitem__("quantile", LINK)), "links are not followed"),
        (lambda f: f.__setitem__("nbwue", LINK), "links are not followed"),
        (lambda f: replace(f, virtual), "external file"),
        (
            lambda f: replace(
                f, lambda g: g.create_dataset("quantile", (17, 21), "f8", external="raw.bin")
            ),
            "external file",
        ),
        (
            lambda f: replace(
                f, lambda g: g.create_dataset("quantile", (10**6, 10**6), "f8", chunks=(9, 9))
            ),
            "absurd size",
        ),
    ],
)
def test_a_file_is_data_alone(path, edit, message):
    with h5py.File(path, "r+") as file:
        edit(file)
    with pytest.raises(lookup.TableError, match=rf"mine\.h5 .*{message}"):
        lookup.open(path)


def test_a_file_that_another_tool_has_repacked_still_opens(path):
    with h5py.File(path, "r+") as file:
        values, attributes = file["rimrl/quantile"][()], dict(file["rimrl/quantile"].attrs)
        replace(file, lambda group: group.create_dataset("quantile", data=values))
        file["rimrl/quantile"].attrs["sha256"] = attributes["sha256"]
    assert lookup.open(path).rimrl.isf(0.05, n=77) == lookup.open(VERSION_1).rimrl.isf(0.05, n=77)


@pytest.mark.parametrize("name", ["spurrier_wei", "nbwue_censored"])  # doubles, and singles
def test_rows_unpacked_on_demand_are_those_that_hdf5_reads(name):
    table = shipped_table(name)
    assert isinstance(table.rows, Packed)
    with h5py.File(Path(DATA, f"{name}.h5")) as file:
        stored = file[name]["quantile"][()]
    for rows in (slice(17, 26), slice(len(stored) - 2, len(stored)), slice(None)):
        np.testing.assert_array_equal(table.rows[(rows,)], stored[rows])


def test_no_flipped_byte_gives_a_wrong_number(tmp_path):
    path = grids.build(tmp_path, grids.RIMRL)
    sound, good = path.read_bytes(), read(path, FAMILIES)["rimrl"]
    with h5py.File(path) as file:
        chunk = file["rimrl/quantile"].id.get_chunk_info(0)
    for place in range(0, len(sound), 97):
        path.write_bytes(sound[:place] + bytes([sound[place] ^ 0x10]) + sound[place + 1 :])
        try:
            table, complaint = read(path, FAMILIES)["rimrl"], ""
        except lookup.TableError as error:
            complaint = str(error)
        if complaint or 0 <= place - chunk.byte_offset < chunk.size:
            assert path.name in complaint
        else:  # the byte was padding, or in something that look-ups do not read
            assert table.value(1.1, (77,)) == good.value(1.1, (77,))
            np.testing.assert_array_equal(table.quantile, good.quantile)
            np.testing.assert_array_equal(table.error_bound, good.error_bound)
