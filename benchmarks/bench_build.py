"""How a build scales with workers, with the grid and with replications."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from harness import best_times, report, report_growth

DATA = Path(__file__).parents[1] / "data"
EXACT = """
[locally_optimal]
m = {{ edges = [10, 1000], panels = 16, degree = 6, scale = "log" }}
R = {{ edges = [0.2, 5], panels = {panels}, degree = 8, scale = "log" }}
z = {{ edges = [-4.8, 4.8], panels = 4, degree = 8 }}
"""
SIMULATED = """
[qstar_mc]
seed = 1
replications = {replications}
r = {{ edges = [2, 300], panels = 6, degree = 4, scale = "log" }}
z = {{ edges = [-3.1, 3.1], panels = 8, degree = 4 }}
"""
TABLEGEN = [sys.executable, "-m", "tablegen", "build"]


def build(grid, jobs):
    """Wall seconds, the peak megabytes of all the processes together, and CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "grid.toml")).write_text(grid)
        start, before, peak = time.perf_counter(), sum(os.times()[2:4]), 0
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = psutil.Popen([*TABLEGEN, path, "--jobs", str(jobs)], **quiet)
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.25)
            except psutil.Error:  # still running, or just ended
                pass
        assert path.with_suffix(".h5").exists()
        return time.perf_counter() - start, peak / 1e6, sum(os.times()[2:4]) - before


if __name__ == "__main__":
    build(EXACT.format(panels=1) + SIMULATED.format(replications=10**5), 1)  # compiles
    usual, large = build(EXACT.format(panels=3), 1), build(EXACT.format(panels=30), 1)
    two = build(EXACT.format(panels=30), 2)
    measured = f"{large[0] / two[0]:.2f} times ({two[0]:.0f} s against {large[0]:.0f})"
    report("2 workers against 1", measured, "1.8 times", large[0] >= 1.8 * two[0])
    cores = large[2] / large[0]
    report("cores that one worker uses", f"{cores:.2f}", "one", cores < 1.05)
    report_growth("grid", usual, large)
    report_growth(
        "replications", *(build(SIMULATED.format(replications=k * 10**7), 1) for k in (1, 10))
    )

    grids = [path for path in sorted(DATA.glob("*.toml")) if path.stem != "quick"]
    idle = [*TABLEGEN, *grids, "--dry-run"]
    (seconds,) = best_times(lambda: subprocess.run(idle, check=True, capture_output=True), rounds=3)
    report("finding every table up to date", f"{seconds:.2f} s", "2 s", seconds < 2)
