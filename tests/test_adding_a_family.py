"""docs/adding-a-family.md, followed to the letter in a copy of the source."""

import re
import shutil
import subprocess
import sys

from places import ROOT

CHECKS = """
import doctest
import numpy as np
from scipy.stats import chi2
import lookup
from tablegen import exact

df, q = np.array([[1], [2], [7], [20], [333], [1000]]), 10.0 ** -np.array([1.3, 3, 9, 100])
for law in (lookup.chi_square, exact.chi_square):
    np.testing.assert_allclose(law.isf(q, df=df), chi2.isf(q, df), rtol=1e-8)
    np.testing.assert_allclose(law.ppf(q, df=df), chi2.ppf(q, df), rtol=1e-6)
    np.testing.assert_allclose(law.sf(chi2.isf(q, df), df=df), q + 0 * df, rtol=1e-6)
found = lookup.chi_square.explain(q, df=df)
assert (abs(found.value - chi2.isf(q, df)) <= found.error).all()
assert (found.error < 1e-7 * np.sqrt(df)).all()
np.testing.assert_allclose(found.size, q + 0 * df, rtol=1e-9)
assert {*found.method.flat} == {"interpolated", "computed"}
assert "chi_square.isf([0.1, 0.05, 0.01], df=20)" in lookup.chi_square.__doc__
"""


def test_three_files_make_a_family(tmp_path):
    for package in ("lookup", "lifecrit", "tablegen"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.nb?"))
    page = (ROOT / "docs/adding-a-family.md").read_text()
    files = re.findall(r"^```\w+ (\S+)\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert len(files) == 3
    for name, text in files:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    def run(*arguments):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stdout.decode() + done.stderr.decode()
        return done.stdout.decode()

    run("-m", "tablegen", "build", "data/chi_square.toml", "--family", "chi_square", "--jobs=1")
    assert ": kept" in run("-m", "tablegen", "verify", "data/chi_square.h5", "--jobs=1")
    run("-c", CHECKS)
    assert "31.41" in run("-m", "lookup", "critical", "chi_square", "--alpha=0.05", "--df=20")
    assert "31.41" in run(
        "-m", "tablegen", "table", "chi_square", "--rows", "df=20", "--levels=0.05"
    )
