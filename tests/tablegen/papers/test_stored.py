"""`tablegen studies`, and the file that it writes."""

import json
import random
import shutil
import subprocess
import sys

import pytest
from tolerance import approx

from tablegen import _papers
from tablegen._errors import Refusal
from tablegen._papers import results, stored
from tablegen.cli import main


@pytest.fixture
def quick(monkeypatch):
    """Two of the studies, one of them simulated."""
    keys = ("kattumannil-1/second", "kattumannil-5/ours")
    monkeypatch.setattr(results, "SLOW", {key: results.SLOW[key] for key in keys})
    return keys


@pytest.fixture
def copy(tmp_path):
    return shutil.copy(stored.SHIPPED, tmp_path / "papers.json")


def test_the_shipped_file_is_whole_and_small(shipped):
    assert {key: len(shipped[key]) for key in shipped} == {
        key: len(figures) for key, (_, figures) in results.SLOW.items()
    }
    assert stored.SHIPPED.stat().st_size < 200_000


@pytest.mark.parametrize("key", results.SLOW)
def test_a_sample_of_the_shipped_file_is_recomputed(shipped, key):
    method, figures = results.SLOW[key]
    # A rate of 0 or 1 would be the same for any random numbers.
    telling = [i for i, v in enumerate(shipped[key]) if type(v) is float or 0 < v[0] < 0.99]
    index = random.Random(key).choice(telling)
    found, kept = results.entry(method.compute(figures[index])), shipped[key][index]
    assert found == approx(kept, abs=2e-9), "raise stored.VERSION; run `tablegen studies`"


def test_the_bytes_do_not_depend_on_the_workers(tmp_path, quick, shipped):
    files = [tmp_path / "new" / f"{jobs}.json" for jobs in (1, 2)]
    for file in files:
        assert main(["studies", "--out", str(file), "--jobs", file.stem]) == 0
    assert files[0].read_bytes() == files[1].read_bytes()
    assert stored.read(files[0]) == {key: shipped[key] for key in quick}
    assert sorted(files[0].parent.iterdir()) == files


def test_a_run_with_nothing_to_do_loads_nothing_heavy():
    code = (
        "import sys; from tablegen.cli import main; main(['studies']); "
        "print(sorted({'numba', 'scipy', 'joblib'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == [f"{stored.SHIPPED} is up to date", "[]"]


def edited(text):
    content = json.loads(text)
    content["results"]["liang-1/second"][0] += 1
    return json.dumps(content)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (edited, "has been changed"),
        (lambda text: text[:5000], "cannot be read"),
        (lambda text: "", "cannot be read"),
        (lambda text: text.replace('"specification": "', '"specification": "0'), "out of date"),
    ],
)
def test_a_spoilt_file_is_refused_and_then_replaced(copy, monkeypatch, shipped, damage, message):
    copy.write_text(damage(copy.read_text()))
    with pytest.raises(Refusal, match=f"{message}.*tablegen studies"):
        _papers.chapter(copy)
    monkeypatch.setattr(results, "compute", lambda *where: shipped)
    force = [] if copy.read_text() else ["--force"]  # nothing shows an empty file to be ours
    assert main(["studies", "--out", str(copy), *force]) == 0
    assert copy.read_bytes() == stored.SHIPPED.read_bytes()


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(Refusal, match=r"is missing.*make tables"):
        _papers.chapter(tmp_path / "papers.json")


@pytest.mark.parametrize("name", ["VERSION", "SEED", "REPLICATIONS"])
def test_a_new_specification_makes_the_file_stale(monkeypatch, name):
    monkeypatch.setattr(stored, name, getattr(stored, name) + 1)
    assert not stored.is_current(stored.SHIPPED)


def test_a_corrected_figure_makes_the_file_stale(monkeypatch, tmp_path):
    folder = shutil.copytree(stored.PRINTED, tmp_path / "printed")
    monkeypatch.setattr(stored, "PRINTED", folder)
    assert stored.is_current(stored.SHIPPED)
    table = folder / "kim_2_p.csv"
    table.write_bytes(table.read_bytes().replace(b"0.9595", b"0.9596"))
    assert not stored.is_current(stored.SHIPPED)


def test_an_interrupted_forced_run_keeps_the_old_file(copy, monkeypatch):
    def interrupt(*where):
        raise KeyboardInterrupt

    monkeypatch.setattr(results, "compute", interrupt)
    assert main(["studies", "--out", str(copy)]) == 0
    assert main(["studies", "--out", str(copy), "--force"]) == 130
    assert copy.read_bytes() == stored.SHIPPED.read_bytes()


@pytest.mark.parametrize("out", ["notes.json", ".", "notes.json/inside.json"])
def test_other_files_are_kept(tmp_path, capsys, out):
    notes = tmp_path / "notes.json"
    notes.write_text('{"mine": 1}')
    assert main(["studies", "--out", str(tmp_path / out), "--force"]) == 2
    assert str(tmp_path) in capsys.readouterr().err
    assert notes.read_text() == '{"mine": 1}'
