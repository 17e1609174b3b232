"""The shape of the source, as docs/architecture.md draws it."""

import ast
import re
import subprocess
import sys
from collections import Counter, defaultdict
from graphlib import TopologicalSorter

import pytest
from places import ROOT

LAYERS = ["lookup", "lifecrit", "tablegen"]
#: The earlier names of `lifecrit`, which must import upwards.
ALIASES = {"lookup.analysis", "lookup.cli", "lookup.__main__"}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
}
TREES = {name: ast.parse(path.read_text()) for name, path in FILES.items()}


def statements(node):
    """All that runs, in functions too: not what only a type checker reads."""
    for child in ast.iter_child_nodes(node):
        if type(child) is ast.If and re.fullmatch(r"\S*TYPE_CHECKING", ast.unparse(child.test)):
            child = ast.Module(child.orelse, [])
        yield child
        yield from statements(child)


def imported(module):
    for node in statements(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in inner)


IMPORTS = {module: set(imported(module)) for module in FILES}


def top(module):
    return module.partition(".")[0]


def test_imports_run_one_way():
    upwards = [
        (module, other)
        for module in FILES.keys() - ALIASES
        for other in IMPORTS[module] & FILES.keys()
        if LAYERS.index(top(other)) > LAYERS.index(top(module))
    ]
    assert upwards == []


def test_there_is_no_circle():
    TopologicalSorter({m: IMPORTS[m] - {m} for m in FILES}).prepare()  # raises CycleError


def test_there_is_no_circle_between_folders():
    """Within each folder, what its files and subfolders import of one another has an order."""
    siblings = defaultdict(set)
    for module in FILES.keys() - ALIASES:
        for other in IMPORTS[module] & FILES.keys():
            mine, theirs = module.split("."), other.split(".")
            for depth in range(1, min(len(mine), len(theirs)) + 1):
                if mine[:depth] != theirs[:depth]:
                    siblings[".".join(mine[:depth])].add(".".join(theirs[:depth]))
                    break
    TopologicalSorter(siblings).prepare()  # raises CycleError


@pytest.mark.parametrize(
    ("layer", "barred"), [("lookup", "scipy numba joblib"), ("lifecrit", "numba joblib")]
)
def test_the_lower_layers_stay_light(layer, barred):
    used = {top(other) for module in FILES if top(module) == layer for other in IMPORTS[module]}
    assert not used & set(barred.split())


def test_another_package_comes_in_by_an_inner_packages_interface():
    def is_inside(module):
        return "._" in module and FILES[module].name != "__init__.py" and module.count(".") > 1

    reaching = [
        f"{module} <- {node.module}"
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if type(node) is ast.ImportFrom and node.module in FILES
        if top(node.module) != top(module) and is_inside(node.module)
    ]
    assert reaching == []


def test_no_two_classes_share_a_name():
    classes = [n.name for tree in TREES.values() for n in ast.walk(tree) if type(n) is ast.ClassDef]
    assert [name for name, count in Counter(classes).items() if count > 1] == []


def test_the_earlier_names_are_the_same_objects_and_do_not_warn():
    code = """
import lookup, lookup.cli, lifecrit, lifecrit.cli
from lookup.analysis import *
assert {"plan", "posterior", "read", "rimrl_test"} <= {*lookup.analysis.__all__}
for name in lifecrit.__all__:
    assert getattr(lookup.analysis, name) is getattr(lifecrit, name) is globals()[name]
assert lookup.cli.main is lifecrit.cli.main
"""
    python = [sys.executable, "-W", "error"]
    subprocess.run([*python, "-c", code], check=True)
    command = [*python, "-m", "lookup", "critical", "rimrl", "--alpha=0.05", "--n=20"]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    assert ("0.10901" in done.stdout, done.stderr) == (True, "")
