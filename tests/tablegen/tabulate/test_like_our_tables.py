"""A tabulated statistic under the commands, on other workers, and as a file from a stranger."""

import csv
import dataclasses
import doctest
import json
import runpy
import shutil
import subprocess
import sys
from functools import partial

import grids
import h5py
import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup
import tablegen
from lifecrit.cli import main as lifecrit
from lookup._families import FAMILIES, read
from lookup._tables import digest
from tablegen import studies
from tablegen._build import checkpoint, writer
from tablegen._statistics import Statistic
from tablegen.cli import main

CODE = '''
from pathlib import Path
from scipy import stats
Path(__file__).with_name("ran").touch()
wide = stats.expon(scale=2)

def total(x, r):
    """Time on test: $x_1$ <b>bold</b> #emph[y] theta0."""
    return x[:r].sum() + (len(x) - r) * x[r - 1]

def rimrl(x):
    return (x > 1).sum() / len(x)

def possible(n, r):
    return r <= n
'''
GRID = """
[total]
n = [3, 34]
r = { from = 3, to = 4 }
where = "possible"
null = "wide"
rejects = "less"
title = "=1+1 <i>$a$</i> 5%"
replications = 20_000
seed = 1

[rimrl]
n = [6, 9]
replications = 20_000
seed = 2
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "mine.py").write_text(CODE)
    grids.build(folder, GRID, "--code", str(folder / "mine.py"))
    return folder


@pytest.fixture(autouse=True)
def here(folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "ran").unlink(missing_ok=True)


def test_code_runs_only_when_the_command_line_names_it(folder, capsys):
    assert main(["build", "table.toml"]) == 2
    assert main(["verify", "table.h5"]) == 2
    assert capsys.readouterr().err.count("--code FILE.py") == 2
    assert not (folder / "ran").exists()
    assert b"x[:r]" not in (folder / "table.h5").read_bytes()
    assert main(["build", "table.toml", "--code", "mine.py"]) == 0
    assert "up to date" in capsys.readouterr().out


def test_look_ups_from_the_command_line(capsys):
    assert lifecrit(["critical", "total", "--table", "table.h5", "--n=30", "--r=4", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert abs(found["critical_value"] - 2 * stats.gamma.ppf(0.05, 4)) < 4 * found["error"]
    assert lifecrit(["pvalue", "--table=table.h5", "rimrl", "0.5", "--n", "8"]) == 0
    assert float(capsys.readouterr().out) == approx(stats.binom.sf(3, 8, np.exp(-1)), abs=0.015)


def test_a_printed_atom_rejects_on_that_atom(capsys):
    assert main(["table", "rimrl", "--file", "table.h5", "--levels=0.05", "--format=csv"]) == 0
    rows = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert [row["n"] for row in rows] == ["6", "7", "8", "9"]
    for row in rows:
        n, figure = int(row["n"]), float(row["tail=upper alpha=0.05"])
        assert np.ceil(figure * n) == stats.binom.isf(0.05, n, np.exp(-1)) + 1


def test_publishing_keeps_a_users_words_as_text(tmp_path):
    assert main(["publish", "--file", "table.h5", "--out", str(tmp_path)]) == 0
    page = (tmp_path / "total.html").read_text(encoding="utf-8")
    assert "$x_1$ &lt;b&gt;bold&lt;/b&gt; #emph[y] theta0" in page
    assert "=1+1 &lt;i&gt;$a$&lt;/i&gt; 5%" in page
    assert "Kattumannil" not in (tmp_path / "rimrl.html").read_text(encoding="utf-8")
    assert {path.stem for path in tmp_path.glob("tables/*.tex")} == {
        "total-r-3",
        "total-r-4",
        "rimrl-values",
    }


def test_verify(tmp_path, capsys):
    def status(table="table.h5", code="mine.py"):
        return main(["verify", str(table), "--code", str(code), "--points=6", "--jobs=1"])

    assert status() == 0
    count, total = read("table.h5", FAMILIES).values()
    writer.write(tmp_path / "t.h5", [dataclasses.replace(total, rows=total.quantile * 1.03)])
    assert status(tmp_path / "t.h5") == 1
    counts = count.family.description.arrays["atom_count"]
    counts[::2] = np.ceil(counts[::2] * 1.2)
    writer.write(tmp_path / "t.h5", [count])
    assert status(tmp_path / "t.h5") == 1
    (tmp_path / "edited.py").write_text(
        CODE.replace("x > 1", "x > 1.1").replace("x[r - 1]", "x[r - 2]")
    )
    assert status(code=tmp_path / "edited.py") == 1
    assert capsys.readouterr().out.count("not the one that the table was made with") == 2


def test_verify_owes_nothing_to_the_compiler(tmp_path, capsys, monkeypatch):
    """The table is that of `far` as numba would have it, which takes 2 ** -1 for 0."""
    code = "def far(x):\n    return x[0] / x[-1] - 2 ** -int(x[1] < 0.02 * x[-1])\n"
    path, grid = tmp_path / "far.py", "[far]\nn = 6\nreplications = 4000\nseed = 1"
    made = []
    for text in (code.replace("2 ** -int", "(not ").replace("])\n", "]))\n"), code):
        path.write_text(text)
        made += read(out := grids.build(tmp_path, grid, f"--code={path}"), FAMILIES).values()
    monkeypatch.setattr(Statistic, "_loop", None)  # so that any use of numba raises
    verify = ["verify", str(out), f"--code={path}", "--points=1", "--jobs=1"]
    assert main(verify) == 0
    writer.write(out, [dataclasses.replace(made[0], about=made[1].about)])
    assert main(verify) == 1
    assert "standard errors, promised 5: BROKEN" in capsys.readouterr().out


def test_verify_says_why_a_function_cannot_reach_its_workers(tmp_path, capsys):
    grid, code = tmp_path / "g.toml", tmp_path / "locked.py"
    grid.write_text("[f]\nn = 5\nreplications = 2000\nseed = 1")
    code.write_text("import threading\nL = threading.Lock()\ndef f(x):\n    with L: return x[0]")
    assert main(["build", str(grid), f"--code={code}", "--jobs=1"]) == 0
    assert main(["verify", str(tmp_path / "g.h5"), f"--code={code}", "--jobs=2"]) == 2
    assert "tablegen: error: f cannot be sent to other workers" in capsys.readouterr().err


def test_power():
    total = runpy.run_path("mine.py")["total"]
    found = studies.power(total, studies.Exponential(0.5), table="table.h5", n=10, r=3)
    assert found.rate == approx(
        stats.gamma.cdf(4 * stats.gamma.ppf(0.05, 3), 3), abs=4 * found.error
    )
    assert 0.002 < found.error < 0.02  # mostly the table's
    with pytest.raises(ValueError, match="was not made with"):
        studies.power(lambda x, r: x[r], studies.Weibull(2), table="table.h5", n=10, r=3)
    with pytest.raises(ValueError, match="complete samples"):
        studies.power(total, studies.Weibull(2), table="table.h5", n=10, r=3, censoring=0.2)
    with pytest.raises(ValueError, match="Pass that law to `power`"):
        studies.size(total, table="table.h5", n=10, r=3)


@pytest.mark.parametrize("scheme", [None, tablegen.RandomCensoring(0.3)])
def test_a_stopped_run_resumes_to_the_same_table(tabled, tmp_path, monkeypatch, capsys, scheme):
    def largest(x, failed=None):
        return x[-1]

    tabled = partial(tabled, censoring=scheme)
    tabled(largest, n=(18, 40), out=tmp_path / "whole.h5")
    save, saved = checkpoint.Checkpoint.save, []

    def stop_at_the_fifth(*arguments):
        save(*arguments)
        saved.append(1)
        if len(saved) == 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint.Checkpoint, "save", stop_at_the_fifth)
    with pytest.raises(KeyboardInterrupt):
        tabled(largest, n=(18, 40))
    tabled(largest, n=(18, 40))
    assert "resuming, 4 of" in capsys.readouterr().err
    grids.assert_same_values(tmp_path / "t.h5", tmp_path / "whole.h5")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["t.h5", "whole.h5"]


SCRIPT = """
import sys, tablegen
from beside import spread

def cv(x):
    return spread(x) / x.mean()

for out, how in [("1", {"jobs": 1}), ("2", {"jobs": 2}), ("dask", {"scheduler": sys.argv[1]})]:
    tablegen.tabulate(cv, n=(18, 40), replications=4000, seed=1, out=f"{out}.h5", **how)
"""


def test_a_script_gives_one_table_on_any_workers_and_on_dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "beside.py").write_text("def spread(x):\n    return x.std()\n")
    # The cluster's worker is this process, which cannot import the script's module.
    settings = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(
        processes=False, protocol="tcp", host="127.0.0.1", **settings
    ) as cluster:
        (tmp_path / "script.py").write_text(SCRIPT)
        command = [sys.executable, "script.py", cluster.scheduler_address]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    grids.assert_same_values(tmp_path / "1.h5", tmp_path / "2.h5")
    grids.assert_same_values(tmp_path / "1.h5", tmp_path / "dask.h5")


def change(name, how):
    def spoil(file):
        dataset = file["rimrl"][name]
        dataset[...] = how(dataset[()])
        dataset.attrs["sha256"] = digest(dataset[()])

    return spoil


@pytest.mark.parametrize(
    "spoil",
    [
        lambda file: file.move("rimrl", "path"),
        lambda file: file.move("rimrl", "__class__"),
        lambda file: file.move("rimrl", "a; import os"),
        lambda file: file["total"].attrs.create("parameters", "n r=print()"),
        lambda file: file["total"].attrs.create("parameters", "r n"),
        lambda file: file["total"].attrs.create("title", "\x1b[2J"),
        lambda file: file["total"].attrs.create("title", 7),
        lambda file: file["total"].attrs.create("rejects", "both"),
        lambda file: file["total"].attrs.pop("statistic"),
        lambda file: file["rimrl"].pop("atom_count"),
        change("null_scale", np.negative),
        change("atoms", lambda number: number + 1),
        change("atom_value", np.flip),
        change("atom_count", np.zeros_like),
    ],
)
def test_a_malformed_description_is_refused(tmp_path, spoil):
    path = shutil.copy("table.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        spoil(file)
    with pytest.raises(lookup.TableError, match="is damaged"):
        lookup.open(path)


def test_the_examples_in_help(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for holder in (tablegen.tabulate, tablegen.StatisticError):
        test = doctest.DocTestParser().get_doctest(holder.__doc__, {}, "", "", 0)
        results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
        assert (results.failed, results.attempted > 0) == (0, True)
