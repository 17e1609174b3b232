"""Every example in the manual runs, and prints what it says."""

import doctest
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from places import ROOT

import lifecrit
import lookup

MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "benchmarks" / "README.md", *MANUAL]
BLOCK = re.compile(r"^```(\w*)(?: (\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
#: A transcript that shows this line must end with status 2, and any other with 0.
REFUSAL = re.compile(r"^(lifecrit|tablegen)[\w -]*: error: ", re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(autouse=True)
def no_windows():
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def run_python(text, namespace, name):
    test = doctest.DocTestParser().get_doctest(text, namespace, name, name, 0)
    report = []
    doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert not report, "".join(report)
    namespace.update(test.globs)


def run_commands(text):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        done = subprocess.run(
            ["bash", "-c", command],
            env=os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == (2 if REFUSAL.search(expected) else 0), done.stdout
        matches = doctest.OutputChecker().check_output(expected, done.stdout, FLAGS)
        assert matches, f"$ {command}\n{done.stdout}"


def check_make_targets(text):
    """These are too slow to run here, and .ci/run runs `make test`: ask make for its plan."""
    for command in re.findall(r"^make\b[^#\n]*", text, re.MULTILINE):
        arguments = command.split()
        subprocess.run([*arguments, "--dry-run"], cwd=ROOT, check=True, capture_output=True)


@pages
def test_examples(page, tmp_path, monkeypatch):
    if page in MANUAL:
        shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    else:  # its examples run from the root of a clone
        shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, file_name, text in BLOCK.findall(page.read_text()):
        if file_name:  # a file that later examples use
            Path(file_name).parent.mkdir(parents=True, exist_ok=True)
            Path(file_name).write_text(text)
        elif language == "pycon":
            run_python(text, namespace, page.name)
        elif language == "python":
            exec(text, namespace)
        elif language == "console":
            run_commands(text)
        elif language == "sh":
            check_make_targets(text)


@pytest.mark.parametrize(
    ("output", "status"), [("worst error 0.1", 1), ("lifecrit: error: no", 0), ("done", 2)]
)
def test_a_transcript_with_the_wrong_exit_status_fails(output, status):
    with pytest.raises(AssertionError):
        run_commands(f"$ echo '{output}'; exit {status}\n{output}\n")


@pages
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", page.read_text())):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in MANUAL if f"docs/{page.name}" not in readme] == []


def build_site(source, out):
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", source, out]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_site_builds_with_every_public_name_in_its_search(tmp_path):
    done = build_site(ROOT / "docs", tmp_path)
    assert done.returncode == 0, done.stderr
    reference = (tmp_path / "reference.html").read_text()
    modules = ("lookup", "lifecrit", "tablegen", "tablegen.studies", "tablegen.efficiency")
    for module in map(importlib.import_module, modules):
        for name in {*module.__all__} - {"__version__", "families", *lookup.families}:
            assert f'id="{module.__name__}.{name}"' in reference
    assert "arrhenius" in (tmp_path / "searchindex.js").read_text()


def test_a_broken_link_fails_the_site(tmp_path):
    shutil.copy(ROOT / "docs" / "conf.py", tmp_path)
    (tmp_path / "index.md").write_text("# A page\n\n[a](nowhere.md) and [b](index.md#nothing)\n")
    done = build_site(tmp_path, tmp_path / "site")
    assert done.returncode != 0
    assert "nowhere" in done.stderr
    assert "nothing" in done.stderr


@pytest.mark.parametrize("module", ["lookup", "tablegen.exact"])
def test_docstrings(module):
    text = importlib.import_module(module).__doc__
    assert ">>>" in text
    run_python(text, {}, module)


def public_objects():
    """All that `lifecrit` exports, with the methods of its classes and of what those return."""
    posterior, mtbf = lifecrit.posterior([1.0]), lifecrit.mtbf([1.0])
    returned = [posterior.hazard, posterior.reliability(1), posterior.mle(), mtbf.fit]
    found = {getattr(lifecrit, name): name for name in lifecrit.__all__}
    for owner in [*filter(inspect.isclass, found), *map(type, returned)]:
        for name, method in inspect.getmembers(owner, inspect.isroutine):
            if not name.startswith("_") and inspect.isfunction(inspect.unwrap(plain(method))):
                found[plain(method)] = method.__qualname__
    return [pytest.param(each, id=name) for each, name in found.items()]


def plain(method):
    return getattr(method, "__func__", method)


@pytest.mark.parametrize("public", public_objects())
def test_lifecrits_help(public, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(public)
    assert "Examples\n--------\n" in text
    with np.errstate(all="raise"):
        run_python(text, {}, public.__qualname__)
    if inspect.isfunction(public):
        signature = inspect.signature(public)
        described = re.findall(r"\w+", " ".join(re.findall(r"^(\w[\w, ]*).*\n    ", text, re.M)))
        assert set(signature.parameters) - {"self", "cls"} <= set(described)
        assert "Returns\n-------\n" in text
        assert "numpy._typing" not in str(signature)
