"""What `help`, an editor and mypy tell a user."""

import doctest
import inspect
import pickle
import pydoc
import re
import subprocess
import sys

import grids
import pytest
from places import ROOT

import lookup
import tablegen
import tablegen.cli
from lookup._families import FAMILIES
from tablegen import exact

LAWS = [(lookup, name) for name in lookup.families]
LAWS += [(exact, name) for name in exact.__all__ if name in FAMILIES]


def assert_example_runs(holder):
    text, report = inspect.getdoc(holder), []
    test = doctest.DocTestParser().get_doctest(
        text, {"lookup": lookup, "tablegen": tablegen}, "", "", 0
    )
    results = doctest.DocTestRunner().run(test, out=report.append)
    assert (results.attempted > 0, "".join(report)) == (True, "")


@pytest.mark.parametrize(("package", "name"), LAWS)
def test_a_familys_page_names_its_own_parameters(package, name):
    law = getattr(package, name)
    page = pydoc.plain(pydoc.render_doc(law))
    assert all(f"\n    {each} : " in page for each in FAMILIES[name].names), page
    assert ("References" in page) == bool(FAMILIES[name].citation)
    assert f"{package.__name__}.{name}" in page.partition("Examples")[2]
    assert_example_runs(law)
    point = {each.name: each.example for each in FAMILIES[name].parameters}
    assert pickle.loads(pickle.dumps(law)).isf(0.05, **point) == law.isf(0.05, **point)


@pytest.mark.parametrize("name", lookup.families)
def test_a_familys_page_gives_the_ranges_that_are_answered(name):
    law, parameters = getattr(lookup, name), FAMILIES[name].parameters
    usual = {each.name: each.example for each in parameters}
    for each in parameters:
        entry = " ".join(law.__doc__.partition(f"\n{each.name} : ")[2].split())
        how, *ends = re.search(r": .*?(from|between) (\S+) (?:to|and) (\S+)\. ", entry).groups()
        low, high = (float(end.replace(",", "")) for end in ends)
        inset, step = 1e-9 if how == "between" else 0, 1 if each.integer else 1e-6
        for inside, outside in [(low + inset, low - step), (high - inset, high + step)]:
            law.critical_value(0.05, **usual | {each.name: inside})
            with pytest.raises(ValueError, match=each.name):
                law.critical_value(0.05, **usual | {each.name: outside})


@pytest.mark.parametrize(
    "call", ["__call__", *(name for name in dir(lookup.MeanLifeDistribution) if name[0] != "_")]
)
def test_each_call_is_an_ordinary_method_that_describes_its_arguments(call):
    method = getattr(lookup.MeanLifeDistribution, call)
    assert method is getattr(lookup.MeanLifeDistribution, call)
    described = inspect.getdoc(method).partition("Parameters")[2].partition("Returns")[0]
    names = re.findall(r"\w+", " ".join(re.findall(r"^\S.*", described, re.MULTILINE)))
    assert {*names, "self"} == {*inspect.signature(method).parameters}
    assert_example_runs(method)


def test_the_other_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(grids.build(tmp_path, grids.RIMRL, name="quick").parent)
    for holder in (lookup.open, lookup.Distribution.cdf, exact.linear_spacings, tablegen.cli.main):
        assert "Parameters" in holder.__doc__
        assert_example_runs(holder)


def test_names_are_offered_before_their_first_use():
    code = "import lookup; assert {*lookup.families} <= {*dir(lookup)}; from lookup import *; rimrl"
    subprocess.run([sys.executable, "-c", code], check=True)


SCRIPT = """
from typing import assert_type
import numpy as np
import lifecrit, lookup, tablegen
from tablegen import exact

assert_type(lookup.rimrl.critical_value(0.05, n=20), float)
assert_type(lookup.rimrl.critical_value(0.05, n=20, alternative="two-sided"), tuple[float, float])
assert_type(lookup.nbwue.p_value(np.float32(0.1), n=np.int64(20), p=0.3), float)
assert_type(lookup.qstar.cdf(1, r=9) + lookup.qstar.sf(1, r=9), float)
assert_type(lookup.qstar.ppf(0.1, r=9) + lookup.qstar.isf(0.1, r=9), float)
assert_type(lookup.epstein.power(0.5, m=9, R=1) + lookup.epstein.power_envelope(2, m=9, R=1), float)
assert_type(exact.rimrl.isf(0.05, n=20) + tablegen.exact.qstar.cdf(0, r=9), float)
assert_type(lookup.analysis.plan(theta0=9, theta1=3, beta=0.1, T=1), lifecrit.Plan)
assert_type(lookup.epstein(m=9, R=1).power(0.5) + lookup.rimrl(n=9).p_value(0.1), float)
lookup.rimrl.critical_value([0.05, 0.1], n=20).shape
lookup.rimrll  # wrong
exact.rimrll  # wrong
lifecrit.plann  # wrong
tablegen.exactt  # wrong
lookup.rimrl.power  # wrong
lookup.rimrl.critical_value(0.05, n=20, alternative="lower")  # wrong
len(lookup.rimrl.critical_value(0.05, n=20))  # wrong
"""


def test_mypy_on_a_users_script(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", script]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = {str(i) for i, line in enumerate(SCRIPT.split("\n"), 1) if line.endswith("# wrong")}
    assert set(re.findall(r"script\.py:(\d+): error", report)) == wrong, report
