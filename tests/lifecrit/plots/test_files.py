"""`--plot` redraws a picture of ours, spares any other file, and leaves no stub."""

import errno
import os
from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure

from lifecrit._plots import save
from lifecrit.cli import main

each_format = pytest.mark.parametrize("name", ["a.png", "a.svg", "a.pdf"])


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def draw(name, title="first", rows=1, columns=1):
    def picture(ax):
        ax.set_axis_off()
        ax.set_title(title)

    save(name, {f"lot {row}": [picture] * columns for row in range(rows)})
    return Path(name).read_bytes()


def assert_spared(name, capsys):
    before = Path(name).read_bytes()
    assert main(["demonstrate", "--theta0=5", "--confidence=0.9", "--plot", name]) == 2
    printed = capsys.readouterr()
    assert "not a picture that lifecrit drew" in printed.err
    assert (printed.out, Path(name).read_bytes()) == ("", before)


@each_format
def test_our_picture_is_redrawn_whatever_its_shape_and_the_users_settings(name):
    with matplotlib.rc_context({"savefig.bbox": "tight"}):
        first = draw(name, rows=3, columns=2)
    assert draw(name, "second") != first
    assert list(Path().iterdir()) == [Path(name)]


@each_format
def test_somebodys_own_figure_is_spared(name, capsys):
    Figure().savefig(name)
    assert_spared(name, capsys)


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda picture: b"%PDF-1.5\nMy thesis\n%%EOF\n", id="thesis"),
        pytest.param(lambda picture: b"%PDF-1.5\n" + picture, id="thesis with our picture"),
        pytest.param(lambda picture: picture + b"9 0 obj (A note) endobj\n%%EOF\n", id="annotated"),
    ],
)
def test_a_document_is_spared(change, capsys):
    Path("thesis.pdf").write_bytes(change(draw("a.pdf")))
    assert_spared("thesis.pdf", capsys)


def test_an_empty_file_is_used_and_a_link_stays_a_link():
    Path("real.svg").touch()
    Path("link.svg").symlink_to("real.svg")
    assert draw("link.svg") == Path("real.svg").read_bytes() != b""
    assert Path("link.svg").is_symlink()


def test_a_full_disk_leaves_the_earlier_picture_and_no_stub(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    first = draw("a.png")
    monkeypatch.setattr(os, "fsync", full)
    for name in ("a.png", "b.png"):
        with pytest.raises(OSError, match=f"'{name}' cannot be written: No space"):
            draw(name, "second")
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"a.png": first}
