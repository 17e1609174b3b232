"""A user's statistic beside SciPy and NumPy, and our Lilliefors table beside statsmodels'."""

import tempfile

import numpy as np
from bench_designs import BATCH, CALLS, ROUNDS, Stopwatch, peer_table, real_designs, spread
from harness import best_times, in_fresh_python, report
from scipy import stats

import lookup
import tablegen
from tablegen._grid_file import plan_of
from tablegen._statistics.grid import users_grid

#: The units that each contender simulates in a round.
UNITS = 10_000_000
SIMULATION_ROUNDS = 3
#: The expected share of units censored.
SHARE = 0.3

EXAMPLE = """
import tablegen
def cv(x):
    return x.std() / x.mean()
tablegen.tabulate(cv, n={n}, replications={replications}, seed=1, out={out!r}, jobs={jobs})
"""


def cv(x):
    return x.std() / x.mean()


def cv_along(x, axis):
    return x.std(axis=axis) / x.mean(axis=axis)


def skew_along(x, axis):
    return stats.skew(x, axis=axis)


def distance(times, failed):
    """Cramer-von Mises' distance from Kaplan-Meier's curve to the fitted law, at the failures."""
    n, rate = len(times), failed.sum() / times.sum()
    survival, total = 1.0, 0.0
    for i in range(n):
        if failed[i]:
            before, survival = survival, survival * (1 - 1 / (n - i))
            total += (survival - np.exp(-rate * times[i])) ** 2 * (before - survival)
    return n * total


def distance_along(times, failed, axis):
    n = times.shape[axis]
    rate = failed.sum(axis, keepdims=True) / times.sum(axis, keepdims=True)
    survival = np.cumprod(1 - failed / np.arange(n, 0, -1), axis)
    steps = -np.diff(survival, axis=axis, prepend=1)
    return n * ((survival - np.exp(-rate * times)) ** 2 * steps).sum(axis)


def our_simulation(function, n, count, censoring=None):
    """The builder's own jobs for one node, which draw, evaluate, check and summarise."""
    grid = users_grid(function, n=n, replications=count, seed=1, own={}, censoring=censoring)
    jobs = plan_of(grid).jobs
    return lambda: [job.compute(job.kernel()) for job in jobs]


def against_scipy(ours, theirs, n, target):
    count, rng = UNITS // max(n, 20), np.random.default_rng(1)

    def scipys(batch):
        return lambda: stats.monte_carlo_test(
            np.arange(1.0, n + 1),
            lambda size: rng.standard_exponential(size),
            theirs,
            vectorized=True,
            n_resamples=count,
            batch=batch,
        )

    # SciPy gets its best batch size, and is spared the sort, which these statistics do not need.
    peers = [scipys(batch) for batch in (None, 2**16 // n, 2**18 // n)]
    our_time, *times = best_times(our_simulation(ours, n, count), *peers, rounds=SIMULATION_ROUNDS)
    ratio = min(times) / our_time
    measured = (
        f"{ratio:.1f} times, or {times[0] / our_time:.1f} against its default batch "
        f"({our_time / count / n * 1e9:.1f} ns a value)"
    )
    what = f"simulating {ours.__name__}, n = {n}"
    report(what, measured, f"{target} times scipy's monte_carlo_test", ratio >= target)


def type_one_by_numpy(rng, size):
    lives, end = np.sort(rng.standard_exponential(size)), -np.log(SHARE)
    return np.minimum(lives, end), lives < end


def random_by_numpy(rng, size):
    lives, ends = rng.standard_exponential(size), rng.exponential((1 - SHARE) / SHARE, size)
    times = np.minimum(lives, ends)
    order = times.argsort()
    return np.take_along_axis(times, order, -1), np.take_along_axis(lives < ends, order, -1)


def against_numpy(scheme, by_numpy, n):
    count, rng = UNITS // max(n, 20), np.random.default_rng(1)

    def loop(rows):
        def run():
            batches = (by_numpy(rng, (rows, n)) for _ in range(count // rows))
            with np.errstate(all="ignore"):  # a sample may have no failure
                return np.sort(np.concatenate([distance_along(*each, -1) for each in batches]))

        return run

    times, failed = by_numpy(rng, (1, n))
    assert np.isclose(distance(times[0], failed[0]), distance_along(times, failed, -1)[0])
    # NumPy gets its best batch size.
    peers = [loop(units // n) for units in (2**13, 2**15, 2**17)]
    ours = our_simulation(distance, n, count, scheme)
    our_time, *times = best_times(ours, *peers, rounds=SIMULATION_ROUNDS)
    ratio = min(times) / our_time
    measured = f"{ratio:.1f} times ({our_time / count / n * 1e9:.1f} ns a unit)"
    what = f"simulating a Kaplan-Meier distance, {scheme.kind} censoring, n = {n}"
    report(what, measured, "3 times a vectorised NumPy loop", ratio >= 3)


def whole_run(**settings):
    with tempfile.TemporaryDirectory() as folder:
        return in_fresh_python(EXAMPLE.format(out=f"{folder}/cv.h5", **settings))


def look_ups():
    family, seconds = lookup.lilliefors, Stopwatch()
    family.critical_value(0.05, **real_designs("rimrl", BATCH))  # read the table
    for _ in range(ROUNDS):
        levels, sizes = spread(0.005, 0.2, CALLS).tolist(), real_designs("rimrl", CALLS)
        seconds.singly("crit", peer_table.crit, levels, sizes)
        critical = seconds.singly("one", family.critical_value, levels, sizes)
        seconds.singly("prob", peer_table.prob, critical, sizes)
        seconds.singly("one p", family.p_value, critical, sizes)
        levels, sizes = spread(0.005, 0.2, BATCH), real_designs("rimrl", BATCH)
        seconds.batched("batch", family.critical_value, levels, sizes)
    for what, task, peer, target in [
        ("one", "one", "crit", 10),
        ("one p-value", "one p", "prob", 1),
        (f"in a batch of {BATCH:,}", "batch", "crit", 100),
    ]:
        ratio = seconds[peer] / seconds[task]
        measured = f"{ratio:.3g} times ({seconds[task] * 1e6:.3g} us)"
        report(f"lilliefors: {what}", measured, f"{target} times TableDist.{peer}", ratio >= target)


if __name__ == "__main__":
    look_ups()
    for size in 5, 20, 100, 500:
        against_scipy(cv, cv_along, size, target=3)
        against_scipy(cv_along, cv_along, size, target=1)
        against_scipy(skew_along, skew_along, size, target=1)
    for size in 10, 30, 100:
        against_numpy(tablegen.TypeI(SHARE), type_one_by_numpy, size)
        against_numpy(tablegen.RandomCensoring(SHARE), random_by_numpy, size)
    took = whole_run(n=(5, 500), replications=10**6, jobs=2)[0]
    report("tabulating cv, n = 5 to 500, on 2 workers", f"{took:.0f} s", "2 min", took < 120)
    usual, tenfold = (whole_run(n=(5, 8), replications=k * 10**7, jobs=1)[1] for k in (1, 10))
    measured = f"{tenfold / usual:.2f} times the memory ({tenfold:.0f} MB)"
    report("tabulating with ten times the replications", measured, "flat", tenfold < 1.1 * usual)
