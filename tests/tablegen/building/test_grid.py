"""A mistake in a grid file is reported by its key, before any work starts."""

import grids
import numpy as np
import pytest

from tablegen._grid_file import read_grids
from tablegen.cli import main

BOTH = grids.RIMRL + grids.QSTAR_MC


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[rimrl]", "[rimlr]", "rimlr: unknown key (did you mean 'rimrl'?)"),
        ("n = {", "N = {", "rimrl.N: unknown key (did you mean 'n'?)"),
        ("degree = 8", "degre = 8", "rimrl.n.degre: unknown key (did you mean 'degree'?)"),
        ("degree = 8", "degree = 40", "rimrl.n.degree: must be a whole number from 0 to 16"),
        ("degree = 8", "degree = true", "rimrl.n.degree: must be a whole number"),
        ("degree = 8", "degree = nan", "rimrl.n.degree: must be a whole number"),
        ("[2, 20, 200]", "[1, 20]", "rimrl.n.edges: n (the number of failures observed) must be"),
        ("[2, 20, 200]", "[2, 20.5]", "rimrl.n.edges: n "),
        ("[2, 20, 200]", "[2, nan]", "rimrl.n.edges: n "),
        ("[2, 20, 200]", "[20, 2]", "rimrl.n.edges: must be in increasing order"),
        ("[2, 20, 200]", "[2]", "rimrl.n.edges: must be a list of two or more"),
        ("[2, 20, 200]", '[2, "20"]', "rimrl.n.edges: '20' is not a finite number"),
        ("[-3.2, 3.2]", "[1, 1.0000000000000002]", "rimrl.z.edges: some lie too close"),
        ('"inverse-sqrt"', '"cubic"', "rimrl.n.scale: here it must be linear or log or"),
        ("panels = 2,", 'scale = "log",', "rimrl.z.scale: here it must be linear,"),
        ("panels = 2,", "panels = 99999,", "rimrl.z: its 999,991 nodes are past the limit"),
        ("[rimrl]", "[rimrl]\nseed = 1", "rimrl.seed: unknown key"),
        ("seed = 7", "", "qstar_mc.seed: this key is missing"),
        ("seed = 7", "seed = -7", "qstar_mc.seed: must be a whole number"),
        ("200_000", "100", "qstar_mc.replications: the tails that qstar_mc.z reaches need"),
        ("200_000", "1e15", "qstar_mc.replications: must be a whole number from 1 to"),
        (
            '{ edges = [5, 20], degree = 5, scale = "log" }',
            "[5, 20]",
            "qstar_mc.r: must be a table",
        ),
        ("[rimrl]", "[rimrl", "is not valid TOML"),
        (BOTH, "", "is empty"),
    ],
)
def test_mistakes(tmp_path, capsys, old, new, message):
    assert old in BOTH
    (tmp_path / "grid.toml").write_text(BOTH.replace(old, new))
    assert main(["build", str(tmp_path / "grid.toml")]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["grid.toml"]


def test_a_grid_past_the_limit_is_refused(tmp_path, capsys):
    huge = grids.EPSTEIN.replace("[0.1, 1],", "[0.1, 1], panels = 4000,")
    (tmp_path / "grid.toml").write_text(huge.replace("[-2, 2],", "[-2, 2], panels = 4000,"))
    assert main(["build", str(tmp_path / "grid.toml")]) == 2
    assert "past the limit of 33,554,432" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 5000 + "]" * 5000,
        "a = " + "{a = " * 5000 + "1" + "}" * 5000,
        grids.RIMRL.replace("degree = 8", "degree" + ".a" * 2000 + " = 8"),
        grids.RIMRL.replace("200", "9" * 5000),
    ],
    ids=["arrays", "tables", "dotted keys", "digits"],
)
def test_a_grid_past_pythons_own_limits(tmp_path, capsys, text):
    (tmp_path / "grid.toml").write_text(text)
    assert main(["build", str(tmp_path / "grid.toml")]) == 2
    assert "grid.toml" in capsys.readouterr().err


def test_a_missing_grid(tmp_path, capsys):
    assert main(["build", str(tmp_path / "none.toml")]) == 2
    assert "cannot read the grid file" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layout_comments_and_encoding_do_not_count(tmp_path, encoding):
    (tmp_path / "a.toml").write_text(grids.RIMRL)
    retyped = "# café\n" + grids.RIMRL.replace("200]", "200.0], panels = 1")
    (tmp_path / "b.toml").write_text(retyped, encoding=encoding, newline="\r\n")
    assert read_grids(tmp_path / "a.toml")[0].hash == read_grids(tmp_path / "b.toml")[0].hash


def test_counts_get_whole_distinct_nodes(tmp_path):
    (tmp_path / "a.toml").write_text(grids.RIMRL.replace("[2, 20, 200]", "[2, 6, 16, 1000000]"))
    nodes = read_grids(tmp_path / "a.toml")[0].axes[0].nodes
    assert nodes[:5].tolist() == [2, 3, 4, 5, 6]
    assert len(np.unique(np.round(nodes))) == len(nodes) == 5 + 8 + 8
