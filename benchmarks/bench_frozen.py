"""One design and many values, beside SciPy's chi-square; and short arrays, beside a loop.

The designs are those of bench_designs.py. Times are means over them, so slow ones count in full.
"""

import time

import numpy as np
from bench_designs import real_designs, rng, spread
from harness import best_times, report
from scipy import stats

import lookup

DESIGNS, VALUES, SINGLY = 20, 100_000, 2000
MOST_SET_UP = 0.05
LENGTHS = (2, 3, 8, 16, 32, 47, 48, 64, 128)
CONTINUOUS = ("locally_optimal", "spurrier_wei", "rimrl", "nbwue", "qstar", "lilliefors")


def designs(name, size):
    """Columns of parameters, and the same by rows."""
    if name in ("qstar", "lilliefors"):
        columns = {"r" if name == "qstar" else "n": real_designs("rimrl", size)["n"]}
    else:
        columns = real_designs(name, size)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return columns, [dict(zip(columns, row, strict=True)) for row in rows]


def null_statistics(name, point):
    """As a simulation gives them, with the atom and the far tails in their true shares."""
    if "R" not in point:
        return getattr(lookup, name).ppf(rng.uniform(2e-5, 1 - 2e-5, VALUES), **point)
    m, R = point["m"], point["R"]
    N = rng.binomial(m, -np.expm1(-R), VALUES)
    failures = -np.log1p(rng.random(N.sum()) * np.expm1(-R))
    Y = np.bincount(np.repeat(np.arange(VALUES), N), failures, VALUES) + (m - N) * R
    with np.errstate(divide="ignore"):
        return Y - N if name == "locally_optimal" else Y / N


def one_design(family, name, point):
    """Seconds: to set up, and then ours and SciPy's for p-values, quantiles and single p-values."""
    law, peer = family(**point), stats.chi2(20)
    # Reading the table is no part of the set-up.
    median = family.median(**point)
    family.p_value(np.full(100, median), **point)
    start = time.perf_counter()
    law.p_value(median)
    set_up = time.perf_counter() - start

    x, chi, levels = (
        null_statistics(name, point),
        rng.chisquare(20, VALUES),
        spread(0.005, 0.2, VALUES),
    )
    some_x, some_chi = x[:SINGLY].tolist(), chi[:SINGLY].tolist()
    return set_up, *best_times(
        lambda: law.p_value(x),
        lambda: stats.chi2.sf(chi, 20),
        lambda: law.critical_value(levels),
        lambda: stats.chi2.isf(levels, 20),
        lambda: [law.p_value(each) for each in some_x],
        lambda: [peer.sf(each) for each in some_chi],
        rounds=2,
    )


def many_values(name):
    family = getattr(lookup, name)
    seconds = np.array([one_design(family, name, point) for point in designs(name, DESIGNS)[1]])
    set_up, *pairs = seconds.T
    measured = f"{set_up.mean() * 1e3:.0f} ms, at worst {set_up.max() * 1e3:.0f}"
    report(f"{name}: set-up", measured, "50 ms", set_up.max() <= MOST_SET_UP)
    tasks = [
        (f"{VALUES:,} p-values", VALUES, 1, "chi2.sf (goal 3)"),
        (f"{VALUES:,} critical values", VALUES, 1, "chi2.isf (goal 3)"),
        ("one p-value, frozen", SINGLY, 10, "a frozen chi2 (goal 30)"),
    ]
    for (what, count, target, against), ours, peer in zip(
        tasks, pairs[::2], pairs[1::2], strict=True
    ):
        ratio, each = peer.sum() / ours.sum(), ours.mean() / count * 1e6
        measured = f"{ratio:.3g} times ({each:.2g} us), at worst {(peer / ours).min():.2g}"
        report(f"{name}: {what}", measured, f"{target} times {against}", ratio >= target)


def array_over_loop(name, length):
    """How many times as fast as a loop an array of new designs is."""
    family, cases = getattr(lookup, name), []
    for _ in range(max(600 // length, 8)):
        levels = spread(0.005, 0.2, length)
        columns = designs(name, length)[0]
        rows = [{key: column[row] for key, column in columns.items()} for row in range(length)]
        cases.append((levels, columns, rows))
    array, loop = best_times(
        lambda: [family.critical_value(levels, **columns) for levels, columns, _ in cases],
        lambda: [
            np.array([family.critical_value(q, **at) for q, at in zip(levels, rows, strict=True)])
            for levels, _, rows in cases
        ],
        rounds=3,
    )
    return loop / array


def short_arrays(name):
    ratios = {length: array_over_loop(name, length) for length in LENGTHS}
    measured = ", ".join(f"{length}: {ratio:.2f}" for length, ratio in ratios.items())
    report(f"{name}: arrays, by length", measured, "1 times a loop", min(ratios.values()) >= 1)


if __name__ == "__main__":
    for family_name in CONTINUOUS:
        many_values(family_name)
    for family_name in ("locally_optimal", "spurrier_wei", "epstein", "rimrl", "nbwue"):
        short_arrays(family_name)
