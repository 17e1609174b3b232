"""The packages work where their users put them: in a zip, frozen, on Windows, or read-only."""

import importlib
import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest
from places import ROOT

import lookup
from tablegen._compiling.sources import _KERNEL_SOURCES
from tablegen._statistics.identity import fingerprint_of, is_users

LOOK_UP = """
import sys; sys.path.insert(0, sys.argv[1])
import lookup
assert lookup.__file__.startswith(sys.argv[1])
print(lookup.rimrl.critical_value(0.05, n=77))
try: lookup.qstar.critical_value(0.05, r=77)
except lookup.TableError as error: print(error)
"""


def look_up(place):
    command = [sys.executable, "-c", LOOK_UP, str(place)]
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, text=True
    ).stdout.splitlines()


@pytest.mark.parametrize("data", ["lookup/data", "data"], ids=["wheel", "checkout"])
def test_from_a_zip(tmp_path, data):
    with zipfile.ZipFile(tmp_path / "app.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (ROOT / "lookup").rglob("*.py"):
            archive.write(path, path.relative_to(ROOT))
        archive.write(ROOT / "data" / "rimrl.h5", f"{data}/rimrl.h5")
    value, complaint = look_up(tmp_path / "app.zip")
    assert float(value) == lookup.rimrl.critical_value(0.05, n=77)
    assert "qstar.h5 cannot be read" in complaint


def test_the_hook_puts_the_tables_where_a_frozen_package_looks(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    entry = EntryPoint("", project["entry-points"]["pyinstaller40"]["hook-dirs"], "")
    (folder,) = entry.load()()
    datas = runpy.run_path(str(Path(folder, "hook-lookup.py")))["datas"]
    assert {Path(source).stem for source, _ in datas} >= set(lookup.families)
    shutil.copytree(ROOT / "lookup", tmp_path / "lookup")
    for source, target in datas:
        (tmp_path / target).mkdir(exist_ok=True)
        shutil.copy(source, tmp_path / target)
    assert look_up(tmp_path) == [str(lookup.rimrl.critical_value(0.05, n=77))]


@pytest.mark.parametrize("programs", ["bin", "Scripts"])
def test_make_finds_an_environments_programs(tmp_path, programs):
    (tmp_path / programs).mkdir()
    command = ["make", "--dry-run", "tables", f"VENV={tmp_path}", "SCHEDULER=tcp://127.0.0.1:1"]
    plan = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout
    assert f"{tmp_path}/{programs}/python -m pip" in plan
    assert f"{tmp_path}/{programs}/tablegen studies --scheduler" in " ".join(plan.split())


class TestCompiledCode:
    """A kernel in one file that calls a function in another, in a copy of the generator."""

    @pytest.fixture
    def families(self, tmp_path):
        families = tmp_path / "tablegen" / "_families"
        shutil.copytree(ROOT / "tablegen" / "_compiling", families.with_name("_compiling"))
        for package in _KERNEL_SOURCES:
            if package.startswith("tablegen."):
                (folder := tmp_path.joinpath(*package.split("."))).mkdir(exist_ok=True)
                (folder / "__init__.py").touch()
        (families.parent / "__init__.py").touch()
        start = "from tablegen._compiling.decorator import compiled\n"
        (families / "inner.py").write_text(f"{start}@compiled()\ndef inner(): return 1")
        outer = "from .inner import inner\n@compiled()\ndef outer(): return inner()"
        (families / "outer.py").write_text(start + outer)
        return families

    def call(self, families, before="", **variables):
        """The kernel's value, and whether its machine code came from the cache."""
        code = "from tablegen._families.outer import *; print(outer(), len(outer.stats.cache_hits))"
        environment = os.environ | {name: str(value) for name, value in variables.items()}
        command = [sys.executable, "-B", "-c", before + code]
        printed = subprocess.check_output(command, cwd=families.parents[1], env=environment)
        return tuple(map(int, printed.split()))

    def test_an_edit_to_an_inner_function_is_seen(self, families, tmp_path):
        cache = tmp_path / "cache"
        assert self.call(families, NUMBA_CACHE_DIR=cache) == (1, 0)
        assert self.call(families, NUMBA_CACHE_DIR=cache) == (1, 1)
        inner = families / "inner.py"
        inner.write_text(inner.read_text().replace("return 1", "return 2"))
        assert self.call(families, NUMBA_CACHE_DIR=cache) == (2, 0)
        assert len(list(cache.rglob("*.nbi"))) == 2  # the old ones have gone

    def test_with_nowhere_to_cache(self, families):
        (blocker := families / "__pycache__").touch()  # permissions would not stop an administrator
        nowhere = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], blocker)
        assert self.call(families, **nowhere) == (1, 0)

    def test_with_a_full_disk_under_the_cache(self, families, tmp_path):
        """A limit on file size fails writes as a full disk does. The index fits, but no code."""
        limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)); "
        assert self.call(families, limit, NUMBA_CACHE_DIR=tmp_path / "cache") == (1, 0)
        assert not [each for each in (tmp_path / "cache").rglob("*") if each.is_file()]

    def test_with_a_damaged_cache(self, families, tmp_path):
        self.call(families, NUMBA_CACHE_DIR=tmp_path / "cache")
        for path in (tmp_path / "cache").rglob("*.nb[ic]"):
            path.write_bytes(path.read_bytes()[:10])
        assert self.call(families, NUMBA_CACHE_DIR=tmp_path / "cache") == (1, 0)


ON_A_CLUSTER = """
import numpy as np, tablegen
from scipy import stats

def skew(x, axis=-1):
    return np.abs(stats.skew(x, axis=axis))

tablegen.tabulate(skew, n=8, null=stats.gamma(2), replications=2000, seed=1, out="t.h5", jobs=2)
"""


def test_with_every_library_on_pythonpath(tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    (tmp_path / "modules").symlink_to(sysconfig.get_path("purelib"))
    (tmp_path / "script.py").write_text(ON_A_CLUSTER)
    environment = os.environ | {"PYTHONPATH": f"{tmp_path / 'modules'}{os.pathsep}{ROOT}"}
    command = [tmp_path / "bare" / "bin" / "python", "script.py"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, timeout=300)
    assert lookup.open(tmp_path / "t.h5").families == ("skew",)


def test_what_pip_put_beside_the_users_files_is_not_theirs(tmp_path, monkeypatch):
    for name in ("by_pip/__init__.py", "by_pip/inner.py", "by_hand/__init__.py", "one_file.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "by_pip-1.dist-info").mkdir()
    (tmp_path / "by_pip-1.dist-info" / "RECORD").write_text("by_pip/inner.py,,\none_file.py,,")
    monkeypatch.syspath_prepend(tmp_path)
    names = ["by_pip", "by_pip.inner", "one_file", "by_hand"]
    assert [name for name in names if is_users(importlib.import_module(name).__name__)] == [
        "by_hand"
    ]


def test_a_package_whose_functions_all_call_each_other_is_soon_hashed():
    def first_of_forty(last):
        scope = {}
        calls = " + ".join(f"f{i}(x)" for i in range(40))
        exec("\n".join(f"def f{i}(x): return {calls}" for i in range(39)), scope)
        exec(f"def f39(x): return {last}", scope)
        return scope["f0"]

    assert fingerprint_of(first_of_forty(1)) != fingerprint_of(first_of_forty(2))
