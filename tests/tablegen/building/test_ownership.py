"""Only what is positively ours is replaced or deleted."""

import errno
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import grids
import h5py
import numpy as np
import pytest
from places import REFERENCE

import lookup
from tablegen._build import builder
from tablegen._papers import results
from tablegen.cli import main


@pytest.fixture
def out(tmp_path):
    return tmp_path / "table.h5"


@pytest.fixture
def refused(out, capsys):
    def check(*options, grid=grids.RIMRL):
        out.with_suffix(".toml").write_text(grid)
        assert main(["build", str(out.with_suffix(".toml")), "--jobs=1", *options]) == 2
        assert "was left alone" in capsys.readouterr().err

    return check


def halve(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def their_truncated_file(path):
    with h5py.File(path, "w", libver="v108") as file:
        file.attrs["source"] = np.bytes_("lifecrit tables")
        file["data"] = np.arange(10_000)
    halve(path)


def a_newer_truncated_table(path):
    shutil.copy(REFERENCE / "format_1.h5", path)
    with h5py.File(path, "r+") as file:
        file.attrs.modify("format_version", 99)
    halve(path)


@pytest.mark.parametrize(
    "make",
    [
        their_truncated_file,
        a_newer_truncated_table,
        lambda path: path.write_bytes(b"\x89HDF"),
        Path.touch,  # its maker may not have flushed yet
    ],
)
def test_a_file_that_will_not_open_is_not_thereby_ours(out, refused, make):
    make(out)
    before = out.read_bytes()
    refused()
    assert out.read_bytes() == before
    assert lookup.open(grids.build(out.parent, grids.RIMRL, "--force")).families == ("rimrl",)


def test_a_file_that_another_program_is_writing(out, refused):
    with h5py.File(out, "w") as file:
        file["readings"] = [1, 2, 3]
        refused()
    with h5py.File(out) as file:
        assert file["readings"][()].tolist() == [1, 2, 3]


def test_a_file_that_cannot_be_read(out, refused, monkeypatch):
    out.write_text("years of work")
    real = Path.open

    def forbidden(path, *arguments, **keywords):  # permissions would not stop an administrator
        if path == out:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", forbidden)
        refused()
    assert out.read_text() == "years of work"


def test_a_file_that_appears_during_the_build(out, refused, monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(builder, "summary", lambda *_: str(out.write_text("saved meanwhile")))
        refused()
    assert out.read_text() == "saved meanwhile"
    out.unlink()
    grids.build(out.parent, grids.RIMRL)
    assert "2 of 2 jobs already done" in capsys.readouterr().err


def test_a_damaged_table_is_rebuilt_only_whole(out, refused):
    halve(Path(shutil.copy(REFERENCE / "format_1.h5", out)))
    both = grids.RIMRL + grids.QSTAR_MC
    refused("--family=rimrl", grid=both)
    assert lookup.open(grids.build(out.parent, both)).families == ("qstar_mc", "rimrl")


def their_database(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE accounts (name)")


@pytest.mark.parametrize("make", [their_database, lambda path: path.write_text("weights" * 99)])
def test_a_file_named_like_the_checkpoint(tmp_path, make):
    make(theirs := tmp_path / "table.h5.checkpoint")
    before = theirs.read_bytes()
    grids.build(tmp_path, grids.RIMRL)
    assert theirs.read_bytes() == before
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("text", ["", '{"tags": ["lifecrit studies"]}', "[" * 100_000], ids=len)
def test_a_file_that_is_not_of_studies(tmp_path, capsys, monkeypatch, text):
    monkeypatch.setattr(results, "SLOW", {})
    (theirs := tmp_path / "theirs.json").write_text(text)
    assert main(["studies", "--out", str(theirs), "--jobs=1"]) == 2
    assert "so it is kept" in capsys.readouterr().err
    assert theirs.read_text() == text
