"""Look-ups for the tests that people run, beside statsmodels' table. Every call has new arguments.

The designs have 5 to 500 units and R from 0.02 to 3, both log-uniform, p from 0.05 to 0.95, and
levels from 0.005 to 0.2. Times are means, so the slow cases count in full.
"""

import dataclasses
import time
from collections import Counter

import numpy as np
from harness import report
from statsmodels.stats._lilliefors import get_lilliefors_table

import lookup
from lookup._calls import shipped_table

ROUNDS, CALLS, BATCH = 10, 1000, 10_000
#: Times `TableDist.crit`, for one value and for a value in a batch; and the share interpolated.
TARGETS = {
    "locally_optimal": (2, 20, 0.9),
    "spurrier_wei": (2, 20, 0.9),
    "nbwue": (5, 30, 0.8),
    "epstein": (10, 50, 0),
    "rimrl": (10, 100, 0.9),
}
rng = np.random.default_rng(1)
peer_table = get_lilliefors_table("exp")


def spread(low, high, size):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def real_designs(name, size):
    units = spread(5, 500, size).round().astype(int)
    others = {"rimrl": {"n": units}, "nbwue": {"n": units, "p": rng.uniform(0.05, 0.95, size)}}
    return others.get(name, {"m": units, "R": spread(0.02, 3, size)})


def field_data(name, size):
    return {"m": spread(1e3, 1e6, size).astype(int), "R": spread(1e-4, 0.1, size)}


class Stopwatch(Counter):
    """Seconds a value, by task, averaged over the rounds."""

    def singly(self, task, call, first, columns):
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        cases = [
            (x, dict(zip(columns, row, strict=True))) for x, row in zip(first, rows, strict=True)
        ]
        start = time.perf_counter()
        values = [call(x, **point) for x, point in cases]
        self[task] += (time.perf_counter() - start) / len(cases) / ROUNDS
        return values

    def batched(self, task, call, first, columns):
        start = time.perf_counter()
        values = call(first, **columns)
        self[task] += (time.perf_counter() - start) / len(first) / ROUNDS
        return values


def look_ups(name):
    family, seconds = getattr(lookup, name), Stopwatch()
    family.critical_value(0.05, **real_designs(name, BATCH))  # read the table
    for _ in range(ROUNDS):
        levels, columns = spread(0.005, 0.2, CALLS).tolist(), real_designs(name, CALLS)
        seconds.singly("peer", peer_table.crit, levels, real_designs("rimrl", CALLS))
        critical = seconds.singly("one", family.critical_value, levels, columns)
        seconds.singly("one p", family.p_value, critical, columns)
        levels, columns = spread(0.005, 0.2, BATCH), real_designs(name, BATCH)
        critical = seconds.batched("batch", family.critical_value, levels, columns)
        seconds.batched("batch p", family.p_value, critical, columns)
    one, batch, share = TARGETS[name]
    for task, what, target in [("one", "one", one), ("batch", f"in a batch of {BATCH:,}", batch)]:
        ours, p, peer = (seconds[each] * 1e6 for each in (task, f"{task} p", "peer"))
        measured = f"{peer / ours:.3g} times ({ours:.3g} us against {peer:.0f})"
        report(f"{name}: {what}", measured, f"{target} times TableDist.crit", peer >= target * ours)
        report(
            f"{name}: p-value, {what}",
            f"{p / ours:.2f} times as long",
            "as long as a critical value",
            p <= ours,
        )
    found = np.mean(family.explain(levels, **columns).method == "interpolated")
    report(f"{name}: interpolated", f"{found:.1%}", f"{share:.0%}", found >= share)


def gain(what, name, call, draw, first):
    """Against the same table without its parts, which leaves these cases to the exact law."""
    bare = dataclasses.replace(shipped_table(name), parts={})
    families = getattr(lookup, name), lookup.MeanLifeDistribution(bare.family, lambda: bare)
    seconds = Stopwatch()
    for _ in range(ROUNDS):
        for task, family in zip(("table", "law"), families, strict=True):
            seconds.singly(task, getattr(family, call), spread(*first, 60).tolist(), draw(name, 60))
        seconds.batched("batch", getattr(families[0], call), spread(*first, 1000), draw(name, 1000))
    law, one, batch = (seconds[task] * 1e6 for task in ("law", "table", "batch"))
    measured = (
        f"{law / one:.2g} times singly, {law / batch:.2g} in a batch ({law:.0f} us by the law)"
    )
    report(f"{name}: {what}", measured, "faster than the law", one < law)


def other_threads(name):
    """BLAS's threads would spin on a batch's small products, and so slow a busy machine."""
    levels, columns = spread(0.005, 0.2, BATCH), real_designs(name, BATCH)
    time.sleep(1)  # for any that were woken earlier to go back to sleep
    everyone, own = time.process_time(), time.thread_time()
    getattr(lookup, name).critical_value(levels, **columns)
    cores = (time.process_time() - everyone) / (time.thread_time() - own)
    report(f"{name}: threads at work in a batch", f"{cores:.2f}", "one", cores < 1.05)


if __name__ == "__main__":
    for family_name in TARGETS:
        look_ups(family_name)
        other_threads(family_name)
    for family_name in ("locally_optimal", "spurrier_wei"):
        gain("power", family_name, "power", real_designs, (0.3, 0.9))
        gain("field data", family_name, "critical_value", field_data, (0.005, 0.2))
