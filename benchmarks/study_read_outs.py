"""How often the MTBF's 90% limits miss, when failures are entered at the read-out that found them.

    python benchmarks/study_read_outs.py

It prints the tables on read-outs in docs/mtbf.md. Short schedules are enumerated, and long ones
simulated.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import lifecrit
from lifecrit._mean_life.limits import rules_for
from lifecrit._mean_life.rules import LocallyOptimal, rule_for

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from read_out_oracle import Schedule

RISK = 0.1
USUAL = (168, 500, 1000)
#: Each schedule, and the most failures that are enumerated.
ENUMERATED = (
    (Schedule(77, USUAL), 12),
    (Schedule(30, (100, 200, 300, 400, 500)), 7),
    (Schedule(77, (800, 1000)), 15),
    (Schedule(77, (500, 990, 1000)), 12),
    (Schedule(500, (24, 168, 504, 1008)), 8),
    (Schedule(20, (0.5, 2.5, 7.5)), 20),
    (Schedule(10, USUAL), 10),
    (Schedule(5, (24, 48, 96, 168, 504, 1008)), 5),
    (Schedule(77, USUAL, {168: 20, 500: 20}), 12),
    (Schedule(20, USUAL, {168: 2, 500: 2}), 20),
    (Schedule(10, (500, 900, 1000), {500: 3}), 10),
    (Schedule(5, (800, 900, 1000), {800: 1, 900: 1}), 5),
)
SIMULATED = {
    "every 24, to 1008": range(24, 1009, 24),
    "every 100, to 1000": range(100, 1001, 100),
    "300, then every hour to 1000": range(300, 1001),
    "every hour, to 1000": range(1, 1001),
}
UNITS = (8, 20, 100)
#: Runs at each mean to find the worst, and fresh runs to measure it.
SCREENING_RUNS, RUNS = 300, 8000


def limit_of(side, **options):
    """Limits that rest on the count alone are the same for every sample with that count."""
    known = {}

    def limit(times, failed):
        result = lifecrit.mtbf(times, failed, **options)
        observed = result._observed
        totals = None if result.method == "counts" else (observed.Y, observed.least_Y)
        key = observed.design, result.failures, observed.basis, totals
        if key not in known:
            known[key] = getattr(result, side)(1 - RISK)
        return known[key]

    return limit


def enumerated():
    print("| units | read-outs | failures, up to | lower | with `T` | upper | times trusted |")
    print("|---" * 7 + "|")
    for schedule, most in ENUMERATED:
        worst = partial(schedule.worst_miss, most_failures=most)
        end = schedule.times[-1]
        misses = [
            worst(limit_of("lower_limit")),
            None if schedule.withdrawn else worst(limit_of("lower_limit", T=end)),
            worst(limit_of("upper_limit"), upper=True),
            worst(limit_of("lower_limit", exact_times=True)),
        ]
        times = ", ".join(
            f"{t} ({schedule.withdrawn[t]} leave)" if t in schedule.withdrawn else str(t)
            for t in schedule.times
        )
        cells = " | ".join("" if miss is None else f"{100 * miss:.1f}" for miss in misses)
        print(f"| {schedule.m} | {times} | {most} | {cells} |", flush=True)


def is_above(result, mean):
    """Whether the lower limit is above `mean`: one p-value, where the limit takes a search."""
    seen = result._observed.at_earliest()
    asked = rule_for(seen.design, LocallyOptimal(mean), mean)
    return all(
        rule.rejection(seen.design, mean, statistic, rule.tail("greater") == "greater") <= RISK
        for rule in rules_for(seen, asked)
        for statistic in [rule.statistic(seen.N, seen.Y)]
    )


def simulated_miss(generator, times, m, mean, runs):
    """The miss and its standard error. The count's own miss is known, and cuts the noise."""
    end = times[-1]
    lives = generator.exponential(mean, (runs, m))
    entered, failed = times[np.searchsorted(times, np.minimum(lives, end))], lives <= end
    results = list(map(lifecrit.mtbf, entered, failed))
    missed = np.array([is_above(result, mean) for result in results], dtype=float)
    assert missed[0] == (results[0].lower_limit(1 - RISK) > mean)
    at_most = stats.binom.cdf(np.arange(m + 1), m, -np.expm1(-end / mean))
    counts_missed = at_most[failed.sum(axis=1)] <= RISK
    known = at_most[at_most <= RISK].max(initial=0.0)
    excess = missed - counts_missed
    return known + excess.mean(), excess.std() / np.sqrt(runs)


def worst_simulated_miss(times, m):
    """The means tried are those at which a count just misses, and some at which all units fail."""
    generator = np.random.default_rng([m, len(times)])
    counts = sorted({1, 3, 5, m // 2, 3 * m // 4, m - 5, m - 1})
    means = [lifecrit.mtbf(N=N, m=m, T=times[-1]).lower_limit(1 - RISK) for N in counts]
    means = [mean * (1 - 1e-9) for mean in (*means, means[-1] / 2, means[-1] / 5)]
    miss = partial(simulated_miss, generator, times, m)
    return miss(max(means, key=lambda mean: miss(mean, SCREENING_RUNS)), RUNS)


def simulated():
    print(f"| read-outs | {' | '.join(f'{m} units' for m in UNITS)} |")
    print("|---" * (1 + len(UNITS)) + "|")
    for name, times in SIMULATED.items():
        misses = (worst_simulated_miss(np.array(times, dtype=float), m) for m in UNITS)
        cells = " | ".join(f"{100 * miss:.1f} ({100 * error:.1f})" for miss, error in misses)
        print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # of a single failure at exactly T
    enumerated()
    print()
    simulated()
