"""What rounding the times does to the size of each test, and when the tests warn of it.

    python benchmarks/study_rounding.py [SAMPLES]

It prints the table of docs/choosing-a-test.md.
"""

import sys
import warnings
from functools import partial

import numpy as np
from study_censoring import ALPHA, NBWUE, QSTAR, RIMRL, by_law, header, row, span

import lifecrit
import lookup

#: The mean-life test ends after one mean life, which is a whole number of every step below.
T = 1.0
CASES = ((20, 0.01), (20, 0.05), (20, 0.2), (100, 0.01), (100, 0.05), (1000, 0.001), (1000, 0.02))
ROUNDINGS = {"nearest": np.round, "up": np.ceil}
SHAPE_TESTS = (
    (RIMRL, lifecrit.rimrl_test),
    (NBWUE[0.1], partial(lifecrit.nbwue_test, p=0.1)),
    (QSTAR, lifecrit.qstar_test),
)
#: How many samples go through the public tests, to see whether they warn.
WATCHED = 200


def mean_life_sizes(times, failed):
    statistics = np.where(failed, times - 1, T).sum(axis=1)
    point = {"m": times.shape[1], "R": T}
    low, high = lookup.locally_optimal.critical_value(2 * ALPHA, alternative="two-sided", **point)
    return np.mean(statistics <= low), np.mean(statistics >= high)


def share_warned(test, times, failed):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", lifecrit.RoundingWarning)
        for sample in zip(times[:WATCHED], failed[:WATCHED], strict=True):
            test(*sample)
    return len(caught) / WATCHED


def main(samples):
    header("n", "step", "rounded", "mean life", "RIMRL", "NBWUE, p = 0.1", "Q*")
    for n, step in CASES:
        lives = np.random.default_rng(n).standard_exponential((samples, n))
        by_end, every = lives <= T, np.ones(lives.shape, dtype=bool)
        for name, rounding in ROUNDINGS.items():
            times = rounding(lives / step) * step
            cut = np.where(by_end, times, T)
            mean_life = partial(lifecrit.mean_life_test, theta0=1, T=T, exact_times=True)
            cells = [(mean_life_sizes(cut, by_end), share_warned(mean_life, cut, by_end))]
            cells += [
                (by_law(times, every, [statistic]), share_warned(test, times, every))
                for statistic, test in SHAPE_TESTS
            ]
            row(n, step, name, *(f"{span(sizes)} ({warned:.0%})" for sizes, warned in cells))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000)
