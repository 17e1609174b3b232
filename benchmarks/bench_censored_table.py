"""A whole table of a censored statistic: its time on two workers, and its memory."""

import tempfile

from harness import in_fresh_python, report

#: The Cramer-von Mises distance of the Kaplan-Meier estimate from the fitted exponential law.
EXAMPLE = """
import math, tablegen

def distance(times, failed):
    n, rate = len(times), failed.sum() / times.sum()
    survival, before, total = 1.0, 1.0, 0.0
    for i in range(n):
        if failed[i] or i == n - 1:
            fitted = math.exp(-rate * times[i])
            total += (before - survival) ** 3 - (fitted - survival) ** 3
            survival, before = survival * (1 - 1 / (n - i)), fitted
    return n * total / 3

tablegen.tabulate(
    distance, n={n}, censoring=tablegen.TypeI(share={share}), replications={replications},
    seed=1, out={out!r}, jobs={jobs},
)
"""


def whole_run(**settings):
    with tempfile.TemporaryDirectory() as folder:
        return in_fresh_python(EXAMPLE.format(out=f"{folder}/distance.h5", **settings))


if __name__ == "__main__":
    took = whole_run(n=(10, 100), share=(0.05, 0.6), replications=200_000, jobs=2)[0]
    what = "a type-I table, n = 10 to 100, shares 0.05 to 0.6, on 2 workers"
    report(what, f"{took:.0f} s", "2 min", took < 120)
    usual, tenfold = (
        whole_run(n=10, share=(0.2, 0.4), replications=count, jobs=1)[1] for count in (10**6, 10**7)
    )
    measured = f"{tenfold / usual:.2f} times the memory ({tenfold:.0f} MB)"
    report("a type-I table, ten times the replications", measured, "flat", tenfold < 1.1 * usual)
