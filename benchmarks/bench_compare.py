"""A paper's table of powers: its time on two cores, its memory, and a cell beside a Python loop."""

import tempfile
from pathlib import Path

import numpy as np
from harness import best_times, in_fresh_python, report

import tablegen
from tablegen import studies

MOST_SECONDS = 120
#: Ten times the samples may take this much more memory, for the allocator's whims.
MOST_GROWTH = 1.1

TABLE = """
import sys
sys.path.insert(0, {folder!r})
from bench_compare import gini
from tablegen import studies as s
tests = [(gini, {table!r}), "rimrl", "anderson_darling", "cramer_von_mises", "cox_oakes", "moran"]
laws = [s.Weibull(0.8), s.Weibull(1.4), s.Gamma(0.6), s.Gamma(2), s.Lognormal(0.8),
        s.Lognormal(1.5), s.LinearFailureRate(2), s.Makeham(2)]
s.compare(tests, laws[:{laws}], n={sizes}, replications={replications}, jobs={jobs}).to_latex()
"""


def gini(x):
    n = len(x)
    return ((2 * np.arange(1, n + 1) - n - 1) * x).sum() / ((n - 1) * x.sum())


def python_loop(critical_value: float, replications: int) -> float:
    rng = np.random.default_rng(0)
    values = [gini(np.sort(rng.weibull(1.4, 20))) for _ in range(replications)]
    return float(np.mean(np.array(values) <= critical_value))


def main(out: Path) -> None:
    sizes = [20, 50, 100]
    table = tablegen.tabulate(
        gini, n=sizes, rejects="less", replications=100_000, seed=1, out=out, jobs=1
    )

    def run(**settings: object) -> tuple[float, float]:
        folder = str(Path(__file__).parent)
        return in_fresh_python(TABLE.format(folder=folder, table=str(out), **settings))

    seconds, _ = run(laws=8, sizes=sizes, replications=100_000, jobs=2)
    what = "powers of 6 tests, 8 laws and 3 sizes at 100,000, on 2 cores, from a cold start"
    report(what, f"{seconds:.0f} s", f"{MOST_SECONDS} s", seconds < MOST_SECONDS)

    usual, tenfold = (run(laws=1, sizes=20, replications=k, jobs=1)[1] for k in (2e5, 2e6))
    measured = f"{tenfold / usual:.2f} times ({tenfold:.0f} MB)"
    target = f"{MOST_GROWTH} times at most"
    report("memory for ten times the samples", measured, target, tenfold < MOST_GROWTH * usual)

    critical_value = table.critical_value(0.05, n=20)
    ours, loop = best_times(
        lambda: studies.power(gini, studies.Weibull(1.4), table=table, n=20),
        lambda: python_loop(critical_value, 100_000),
        rounds=2,
    )
    measured = f"{loop / ours:.0f} times as fast ({ours:.2f} s)"
    report("one power of a user's function, beside a Python loop", measured, "faster", ours < loop)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder, "gini.h5"))
