"""The files in data/ are what today's grids and kernels would build, and they ship."""

import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from places import ROOT

import lookup
from lookup._calls.files import shipped_table
from tablegen._build import writer
from tablegen._build.exact_plan import ValueJob
from tablegen._families.kernel import FunctionKernel, kernel_of
from tablegen._grid_file import plan_of, read_grids
from tablegen._simulation.quantiles import Histogram
from tablegen._simulation.sketch import Sketch
from tablegen.cli import main

SIMULATED = [name for name in lookup.families if getattr(lookup, name)._family.simulated]
FUNCTIONS = [name for name in SIMULATED if isinstance(kernel_of(name), FunctionKernel)]


def plan(name):
    return plan_of(*read_grids(ROOT / "data" / f"{name}.toml"))


@pytest.mark.parametrize("name", lookup.families)
def test_each_table_is_up_to_date(name):
    assert writer.stamp(plan(name)).items() <= shipped_table(name).about.items()


@pytest.mark.parametrize("name", sorted(set(lookup.families) - set(SIMULATED)))
def test_a_sample_of_exact_nodes_recomputes(name):
    table, planned = shipped_table(name), plan(name)
    points = planned.points([axis.nodes for axis in table.axes])
    chosen = np.random.default_rng(0).choice(len(points), 12, replace=False)
    job = ValueJob(name, 0, 0, [points[i] for i in chosen], table.z.nodes)
    stored = table.quantile.reshape(len(points), -1)[chosen]
    for point, fresh, row in zip(job.points, job.compute(planned.kernel), stored, strict=True):
        error = max(
            1e-10, planned.kernel.error(**dict(zip(table.family.names, point, strict=True)))
        )
        np.testing.assert_allclose(fresh, row, rtol=0, atol=error * table.family.moments(*point)[1])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_node_of_a_function_recomputes(name):
    table, planned = shipped_table(name), plan(name)
    sketch = Sketch.pooled(lambda job: Sketch(*job.compute(job.kernel())), planned.jobs_for(7, 0))
    fresh, row = sketch.percentiles(table.z.nodes)[0], list(table.axes[0].nodes).index(7)
    assert (abs(fresh - table.quantile[row]) <= 0.02 * table.standard_error[row]).all()


@pytest.mark.parametrize("name", sorted(set(SIMULATED) - set(FUNCTIONS)))
def test_a_sample_of_simulated_nodes_recomputes(name):
    """The same seeds must give the same values, far closer than their standard errors."""
    table, planned = shipped_table(name), plan(name)
    nodes = {point: i for i, point in enumerate(planned.points([a.nodes for a in table.axes]))}
    cheap = [point for point in nodes if point[0] <= 30]
    for choice in np.random.default_rng(0).choice(len(cheap), 2, replace=False):
        point = cheap[choice]
        named = dict(zip(table.family.names, point, strict=True))
        counts = sum(job.compute(planned.kernel)[0] for job in planned.jobs_for([point]))
        fresh = Histogram(counts, planned.kernel.edges(**named)).percentiles(table.z.nodes)[0]
        index = np.unravel_index(nodes[point], table.quantile.shape[:-1])
        assert (abs(fresh - table.quantile[index]) <= 0.02 * table.standard_error[index]).all()


def test_the_quick_grid_gives_the_readmes_example_and_passes_its_audit(tmp_path):
    out = tmp_path / "quick.h5"
    assert main(["build", str(ROOT / "data" / "quick.toml"), "--out", str(out), "--jobs", "1"]) == 0
    assert main(["verify", str(out), "--points", "4", "--jobs", "1"]) == 0
    example = [sys.executable, ROOT / "docs/examples/first_values.py", out]
    printed = subprocess.run(example, check=True, capture_output=True, text=True).stdout
    assert all(f"{name}(" in printed for name in lookup.open(out).families)
    assert re.search(r"locally_optimal\(m=23, R=0.4\) +-4.6024086 .* interpolated", printed)


def test_the_wheel_holds_the_tables_and_works_from_any_folder(tmp_path):
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        wheel.extractall(tmp_path / "site")
        tables = [each for each in wheel.infolist() if each.filename.startswith("lookup/data/")]
        assert {"lookup/py.typed", "tablegen/py.typed"} <= set(wheel.namelist())
    assert sum(each.file_size for each in tables) <= 12_000_000
    code = """
import sys; sys.path.insert(0, "site")
import lookup, lookup._calls.files as tables
assert "site" in tables.DATA
for name in lookup.families: tables.shipped_table(name)
"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
