"""Publishing a user's table file, which is quick enough to do several times."""

import csv
import json
import math
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from printing import assert_rounded
from scipy import stats

from lookup._base.checks import Parameter
from lookup._families.family import Family
from lookup._families.registry import FAMILIES, FOLDERS
from tablegen._families.kernel import ExactKernel
from tablegen._publish import extra
from tablegen._publish.formats import book
from tablegen.cli import main

TITLE = '<script>alert(1)</script> #panic() $x$ \\ & "Ünïcode" ]'


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def build(folder, grid):
    (folder / "mine.toml").write_text(grid)
    assert main(["build", str(folder / "mine.toml"), "--jobs", "1"]) == 0
    return str(folder / "mine.h5")


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    grid = """
    [rimrl]
    n = { edges = [2000, 3000], degree = 4, scale = "inverse-sqrt" }
    z = { edges = [-3, 3], degree = 8 }
    """
    return build(tmp_path_factory.mktemp("mine"), grid)


def test_the_same_tables_give_the_same_bytes_in_any_setting(mine, tmp_path):
    arguments = ["publish", "--file", mine, "--title", TITLE, "--out"]
    assert main([*arguments, str(tmp_path / "first")]) == 0
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 9\nsavefig.bbox: tight\n")
    setting = {"PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo", "LC_ALL": "C", "SOURCE_DATE_EPOCH": "9"}
    command = [sys.executable, "-m", "tablegen", *arguments, "second"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | setting, check=True)
    assert contents(tmp_path / "first") == contents(tmp_path / "second")

    index = (tmp_path / "first/index.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in index
    assert "<script" not in index + (tmp_path / "first/rimrl.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "first/manifest.json").read_bytes())["title"] == TITLE


def test_a_failure_in_typesetting_leaves_the_old_output_whole(mine, tmp_path, monkeypatch):
    arguments = ["publish", "--file", mine, "--out", str(tmp_path)]
    assert main(arguments) == 0
    before = contents(tmp_path)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(book, "pdf", interrupt)
    assert main([*arguments, "--title", "Another"]) == 130
    assert contents(tmp_path) == before


def test_a_table_from_a_users_file_has_rows_within_its_grid(mine, capsys):
    assert main(["table", "rimrl", "--file", mine, "--format", "csv"]) == 0
    sizes = [int(row["n"]) for row in csv.DictReader(capsys.readouterr().out.splitlines())]
    assert (min(sizes), max(sizes)) == (2000, 3000)
    assert main(["table", "qstar", "--file", mine]) == 2
    assert "It holds: rimrl" in capsys.readouterr().err


def test_a_missing_extra_is_named_before_anything_is_written(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(extra, "PACKAGES", ("jinja2", "a_package_that_is_absent"))
    assert main(["publish", "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert "lacks a_package_that_is_absent." in message
    assert "[publish]" in message
    assert not (tmp_path / "out").exists()


def test_a_foreign_folder_is_refused_before_the_work_starts(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["publish", "--out", str(tmp_path)]) == 2
    assert "Preparing" not in capsys.readouterr().err
    assert list(contents(tmp_path).values()) == [b"mine"]


def test_a_new_family_gets_a_whole_chapter_from_its_declaration(tmp_path, monkeypatch):
    def moments(units, shape):
        return units * shape, np.sqrt(units * shape)

    family = Family(
        name="total",
        title="Test of the total life",
        statistic="the sum of the lifetimes, over theta0",
        citation="A textbook result.",
        null="lifetimes are gamma with scale theta0",
        alternatives={"less": "the scale is below theta0"},
        rejects="less",
        parameters=(
            Parameter("units", "the number of units", 1, 1e6, integer=True),
            Parameter("shape", "the gamma shape", 0, math.inf, exclusive=True),
        ),
        moments=moments,
        standardisation="the exact mean and sd",
        limit=moments,
        tolerance=1e-4,
        tail_tolerance=1e-3,
    )

    def call(lower, higher):
        return lambda x, upper, units, shape: (higher if upper else lower)(x, units * shape)

    kernel = ExactKernel(
        version=1,
        method="SciPy's gamma law",
        second_method="none",
        tail=call(stats.gamma.cdf, stats.gamma.sf),
        quantile=call(stats.gamma.ppf, stats.gamma.isf),
        audit=None,
    )
    monkeypatch.setitem(FAMILIES, "total", family)
    monkeypatch.setitem(FOLDERS, "total", "type1")
    module = "tablegen._families.type1.total"
    monkeypatch.setitem(sys.modules, module, SimpleNamespace(KERNEL=kernel, __spec__=module))
    grid = """
    [total]
    units = { edges = [10, 40], degree = 4, scale = "inverse-sqrt" }
    shape = { edges = [1, 2], degree = 4, scale = "log" }
    z = { edges = [-3, 3], degree = 8 }
    """
    out = tmp_path / "out"
    assert main(["publish", "--file", build(tmp_path, grid), "--out", str(out)]) == 0

    page = (out / "total.html").read_text(encoding="utf-8")
    for part in ("the sum of the lifetimes", "Lifetimes are gamma", "Reject the null hypothesis"):
        assert part in page
    assert {p.stem.split("-")[1] for p in out.glob("plots/*")} == {"critical", "size", "error"}
    tables = list(out.glob("tables/*.csv"))
    assert len(tables) == 3
    for path in tables:
        shape = float(path.stem.split("-")[-1].replace("_", "."))
        for row in csv.DictReader(path.read_text().splitlines()):
            digits = row["tail=lower alpha=0.05"]
            true = stats.gamma.ppf(0.05, int(row["units"]) * shape)
            assert_rounded(digits, true, up=False)
            assert "." in digits
