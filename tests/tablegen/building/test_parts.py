"""The parts of a table, in a user's own grid: built, used, and audited."""

import dataclasses

import grids
import naive
import numpy as np
import pytest
from tolerance import approx

import lookup
from lookup._families import FAMILIES, read
from tablegen._build import writer
from tablegen.cli import main

GRID = """
[locally_optimal]
m = { edges = [200, 300], degree = 4, scale = "inverse-sqrt" }
R = { edges = [1.5, 1.6], degree = 4 }
z = { edges = [-2, 2], degree = 8 }
[locally_optimal.few]
n = { edges = [1, 16], degree = 0 }
R = { edges = [0.39, 0.41], degree = 4 }
u = { edges = [0, 16], panels = 16, degree = 13 }
[locally_optimal.many]
n = { edges = [17, 23], degree = 6 }
R = { edges = [0.39, 0.41], degree = 4 }
s = { edges = [-7.3, 7.7], panels = 10, degree = 13 }
[nbwue]
n = { edges = [10_000, 20_000], degree = 1 }
p = { edges = [0.1, 0.2], degree = 1 }
z = { edges = [-2, 2], degree = 2 }
[nbwue.few]
n = { edges = [20, 21], degree = 0 }
rank = { edges = [6, 7], degree = 9 }
z = { edges = [1, 2], degree = 8 }
[nbwue.many]
n = { edges = [100, 200], degree = 4, scale = "inverse-sqrt" }
p = { edges = [0.3, 0.32], degree = 5 }
kink = { edges = [0, 0.25], degree = 3 }
z = { edges = [1, 2], degree = 8 }
"""
PARTS = [(name, part) for name in ("locally_optimal", "nbwue") for part in ("few", "many")]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return grids.build(tmp_path_factory.mktemp("parts"), GRID)


@pytest.mark.parametrize(
    ("name", "point", "method"),
    [
        ("locally_optimal", {"m": 23, "R": 0.4}, "interpolated"),
        ("locally_optimal", {"m": 23, "R": 0.5}, "computed"),  # past the parts' R
        ("locally_optimal", {"m": 60, "R": 0.4}, "computed"),  # some humps are past their n
        ("nbwue", {"n": 20, "p": 0.31}, "interpolated"),
        ("nbwue", {"n": 21, "p": 0.2}, "computed"),
        ("nbwue", {"n": 101, "p": 0.31}, "interpolated"),
    ],
)
def test_they_answer_within_their_grid_and_the_law_beyond(path, name, point, method):
    family, upper = getattr(lookup.open(path), name), name == "nbwue"
    found, many = family.explain(0.05, **point), family.explain([0.05] * 20, **point)
    assert {found.method, *many.method} == {method}
    assert many.value == approx([found.value] * 20, abs=found.error)
    if max(point.values()) <= 60:
        tails = [
            naive.tail(name, found.value + e, upper, **point) for e in (-found.error, found.error)
        ]
        assert min(tails) <= 0.05 <= max(tails)


def test_two_workers_build_the_same_bits(path, tmp_path):
    other = read(grids.build(tmp_path, GRID, "--jobs=2"), FAMILIES)
    for name, part in PARTS:
        mine, theirs = read(path, FAMILIES)[name].parts[part], other[name].parts[part]
        np.testing.assert_array_equal(mine.rows[()], theirs.rows[()])
        np.testing.assert_array_equal(mine.error_bound, theirs.error_bound)


def shifted(part):
    return {"rows": part.rows[()] + 3e-8}


def one_nan(part):
    values = part.rows[()].copy()
    values[(1,) * values.ndim] = np.nan
    return {"rows": values}


def understated_bound(part):
    return {"error_bound": part.interpolation_error / 2}


def nan_bound(part):
    return {"error_bound": part.error_bound * np.nan}


def rough_marked_smooth(part):
    return {"error_bound": part.error_bound + 1e-7}


def verify(path):
    return main(["verify", str(path), "--points=2", "--jobs=1"])


def test_sound_parts_pass_their_audit(path, capsys):
    assert verify(path) == 0
    report = capsys.readouterr().out
    assert all(f"{name}/{part}: " in report for name, part in PARTS)


@pytest.mark.parametrize(("name", "part"), PARTS)
@pytest.mark.parametrize(
    "spoil", [shifted, one_nan, understated_bound, nan_bound, rough_marked_smooth]
)
def test_a_spoilt_part_fails_its_audit(path, tmp_path, capsys, name, part, spoil):
    table = read(path, FAMILIES)[name]
    spoilt = dataclasses.replace(table.parts[part], **spoil(table.parts[part]))
    writer.write(tmp_path / "spoilt.h5", [dataclasses.replace(table, parts={part: spoilt})])
    assert verify(tmp_path / "spoilt.h5") == 1
    assert any(
        "BROKEN" in line for line in capsys.readouterr().out.split("\n") if f"/{part}:" in line
    )


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("[nbwue.many]", "[nbwue.mani]", "nbwue.mani: unknown key (did you mean 'many'?)"),
        ("[0, 0.25]", "[0, 0.5]", "nbwue.many.kink.edges: kink"),
        ("kink =", "f =", "nbwue.many.f: unknown key"),
        (
            "[6, 7], degree = 9",
            "[6, 7], degree = 0",
            "nbwue.few.rank.degree: must be a whole number from 1",
        ),
    ],
)
def test_a_mistake_in_a_part_is_named(tmp_path, capsys, right, wrong, message):
    (tmp_path / "grid.toml").write_text(GRID.replace(right, wrong))
    assert main(["build", str(tmp_path / "grid.toml")]) == 2
    assert message in capsys.readouterr().err
