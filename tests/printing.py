"""Checks on printed figures."""

import shutil
import subprocess

import pytest


def half_unit(digits):
    return 0.5 * 10.0 ** -len(digits.partition(".")[2])


def assert_rounded(digits, true, *, up, units=2):
    """`digits` are `true` rounded up, or down, by less than so many units of their last place."""
    beyond = (float(digits) - true) * (1 if up else -1)
    assert 0 <= beyond < units * 2 * half_unit(digits), (digits, true)


def pdf_text(path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    command = ["pdftotext", "-layout", str(path), "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()


def pdflatex(folder, *tables, runs=1):
    """The log and the text of a paper with these files, and only the packages that they name."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    lines = [
        r"\documentclass[a4paper]{article}\usepackage{amsmath,booktabs,longtable}",
        r"\setlength{\textwidth}{17cm}\setlength{\oddsidemargin}{-5mm}",
        r"\begin{document}\listoftables",
        *(table.read_text(encoding="utf-8") for table in tables),
        r"\end{document}",
    ]
    (folder / "paper.tex").write_text("\n".join(lines), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    for _ in range(runs):
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    log = (folder / "paper.log").read_text(encoding="utf-8", errors="replace")
    assert "Missing character" not in log
    return log, pdf_text(folder / "paper.pdf")
