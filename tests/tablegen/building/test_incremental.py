"""A build does what is needed, no more, and says what it did."""

import dataclasses
import os
import pty
import re
import subprocess

import grids
from tolerance import approx

import lookup
from tablegen._families.spacings import rimrl
from tablegen.cli import main

BOTH = grids.RIMRL + grids.EPSTEIN


def built(capsys):
    return re.findall(r"^(\w+): [\d,]+ cells", capsys.readouterr().out, re.MULTILINE)


def test_only_what_changed_is_rebuilt(tmp_path, capsys, monkeypatch):
    out = grids.build(tmp_path, BOTH)
    first = out.read_bytes()
    assert built(capsys) == ["rimrl", "epstein"]

    os.utime(out, (0, 0))
    grids.build(tmp_path, "# a comment\n" + BOTH)
    assert "up to date" in capsys.readouterr().out
    assert out.stat().st_mtime == 0

    grids.build(tmp_path, BOTH.replace("[5, 50]", "[5, 60]"))
    assert built(capsys) == ["epstein"]
    grids.build(tmp_path, BOTH, "--family", "rimrl", "--force")
    assert built(capsys) == ["rimrl"]
    grids.build(tmp_path, BOTH)
    assert built(capsys) == ["epstein"]
    assert out.read_bytes() == first

    monkeypatch.setattr(rimrl, "KERNEL", dataclasses.replace(rimrl.KERNEL, version=99))
    grids.build(tmp_path, BOTH)
    assert built(capsys) == ["rimrl"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["table.h5", "table.toml"]


def test_a_simulation_depends_on_its_seed_and_not_on_the_rest_of_the_grid(tmp_path):
    def value(text, name):
        return lookup.open(grids.build(tmp_path, text, name=name)).qstar_mc.ppf(0.5, r=20)

    wider = grids.QSTAR_MC.replace("[5, 20]", "[3, 20, 40]")
    assert value(wider, "wider") == approx(value(grids.QSTAR_MC, "plain"), abs=1e-13)
    assert value(grids.QSTAR_MC.replace("seed = 7", "seed = 8"), "other") != value(wider, "wider")


def test_a_damaged_table_is_rebuilt(tmp_path):
    out = grids.build(tmp_path, grids.RIMRL)
    sound = out.read_bytes()
    out.write_bytes(sound[: len(sound) // 2])
    assert grids.build(tmp_path, grids.RIMRL).read_bytes() == sound


def test_someone_elses_file_is_not_overwritten(tmp_path, capsys):
    grid, out = tmp_path / "grid.toml", tmp_path / "thesis.h5"
    grid.write_text(grids.EPSTEIN)
    out.write_text("years of work")
    for target, message in [
        (out, "was left alone"),
        (grid, "the grid file itself"),
        (tmp_path, "not a regular"),
    ]:
        assert main(["build", str(grid), "--out", str(target)]) == 2
        assert message in capsys.readouterr().err
    assert (out.read_text(), grid.read_text()) == ("years of work", grids.EPSTEIN)


def test_an_unknown_family_is_refused(tmp_path, capsys):
    (tmp_path / "grid.toml").write_text(BOTH)
    assert main(["build", str(tmp_path / "grid.toml"), "--family", "rimlr"]) == 2
    assert "did you mean 'rimrl'" in capsys.readouterr().err


def test_a_dry_run_estimates_and_writes_nothing(tmp_path, capsys):
    out = grids.build(tmp_path, BOTH, "--dry-run")
    estimate = re.search(r"about ([\d.]+) MB in about [\d.]+ s", capsys.readouterr().out)
    assert [path.name for path in tmp_path.iterdir()] == ["table.toml"]
    grids.build(tmp_path, BOTH)
    assert 0.5 < float(estimate[1]) * 1e6 / out.stat().st_size < 2


def test_a_log_gets_plain_lines_and_a_summary(tmp_path, capsys):
    grids.build(tmp_path, grids.RIMRL)
    said = capsys.readouterr()
    assert re.fullmatch(r"(rimrl: \d/2 jobs, [\d.]+ s left\n)+", said.err)
    assert re.search(r"4 cells, 50% interpolated, .* sd.*\nwrote .* MB in [\d.]+ s", said.out)


def test_a_terminal_gets_a_bar(tmp_path):
    (tmp_path / "grid.toml").write_text(grids.EPSTEIN)
    screen, terminal = pty.openpty()
    command = [*grids.COMMAND, "build", "grid.toml", "--jobs", "1"]
    subprocess.run(command, cwd=tmp_path, stderr=terminal, stdout=subprocess.DEVNULL, check=True)
    assert re.search(rb"\repstein \[#+-+\] 1/2 jobs, [\d.]+ s left", os.read(screen, 4096))
    os.close(screen)
    os.close(terminal)


def test_a_path_outside_the_consoles_code_page(tmp_path):
    (tmp_path / "寿命.toml").write_text(grids.RIMRL)
    for command in (["build", "寿命.toml"], ["verify", "寿命.h5", "--points=1"]):
        done = subprocess.run(
            [*grids.COMMAND, *command, "--jobs=1"],
            cwd=tmp_path,
            env=os.environ | {"PYTHONIOENCODING": "cp1252"},
            capture_output=True,
        )
        assert done.returncode == 0, done.stderr
        assert rb"\u5bff\u547d.h5" in done.stdout
