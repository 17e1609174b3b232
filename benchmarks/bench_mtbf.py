"""Confidence limits and plans for every way to end a test, each beside a peer."""

import math
from functools import partial
from itertools import count

import numpy as np
from harness import best_times, report
from scipy import stats

import lifecrit

ROUNDS = 3
LOTS = 1000
MOST_SECONDS = {"limits": 0.05, "hybrid limits": 1, "plans": 1, "lots": 1}
#: Units, and the share of them that fail.
SIZES = ((5, 0.4), (20, 0.1), (77, 0.02), (100, 0.9), (500, 0.05), (10_000, 0.003), (10_000, 0.5))
ENDINGS = {
    "type-I": ("T",),
    "type-II": ("r",),
    "replacement": ("replacement",),
    "other": (),
    "hybrid with replacement": ("T", "r", "replacement"),
    "hybrid": ("T", "r"),
}
#: An exact interval that SciPy finds by root search, as we do.
PEER = stats.binomtest(25, 500).proportion_ci
#: A hybrid law is remembered by its m and r, so each round has one unit more than the last.
_calls = count()


def interval(units: int, share: float, ending: tuple[str, ...]) -> None:
    m = units + next(_calls) // len(SIZES) % ROUNDS
    N, T = math.ceil(share * units), -math.log1p(-share)
    settings = {"T": T, "r": N, "replacement": True}
    result = lifecrit.mtbf(m=m, N=N, Y=(m - 0.55 * N) * T, **{key: settings[key] for key in ending})
    result.confidence_interval(0.9)


def row(what: str, calls: list, target: str) -> None:
    peer, *seconds = best_times(PEER, *calls, rounds=ROUNDS)
    worst, most = max(seconds), MOST_SECONDS[target]
    report(
        f"{what}, slowest of {len(calls)}",
        f"{1e3 * worst:.1f} ms ({worst / peer:.2g}x scipy's exact binomial interval)",
        f"{1e3 * most:.0f} ms",
        worst < most,
    )


def limits() -> None:
    for design, ending in ENDINGS.items():
        calls = [partial(interval, *size, ending) for size in SIZES]
        row(f"MTBF limits, {design}", calls, "hybrid limits" if design == "hybrid" else "limits")


def staggered_times() -> None:
    def printed(units: int) -> str:
        lives, ends = np.random.default_rng(1).exponential([[10], [1]], (2, units))
        return str(lifecrit.mtbf(np.minimum(lives, ends), lives < ends))

    calls = [partial(printed, units) for units in (50, 500, 10_000)]
    row("MTBF of staggered times, printed with the test of its shape", calls, "limits")


def lots() -> None:
    """Each lot has its own time and factor, so that no two can be merged."""
    generator = np.random.default_rng(2)
    units = generator.integers(20, 500, LOTS)
    hours, factors = generator.uniform([[500], [10]], [[2000], [300]], (2, LOTS))

    def printed(mean: float) -> str:
        N = generator.binomial(units, -np.expm1(-hours * factors / mean))
        return str(lifecrit.mtbf(N=N, m=units, T=hours, acceleration=factors))

    calls = [partial(printed, mean) for mean in (1e10, 1e8, 1e6, 1e5)]
    row(
        f"MTBF of {LOTS:,} lots, printed, with few failures or with most units failed",
        calls,
        "lots",
    )


def plans() -> None:
    plan = partial(lifecrit.plan, theta0=1, beta=0.1)
    sizes = {"T": 0.003}, {"T": 0.3}, {"m": 100}, {"m": 500}
    goals = [{"theta1": theta1, **size} for theta1 in (0.05, 0.5, 0.7, 3) for size in sizes]
    row("plans without replacement", [partial(plan, **goal) for goal in goals], "plans")
    goals += [{"theta1": 0.99}, {"theta1": 0.99, "T": 50}]
    row("plans with replacement", [partial(plan, **g, replacement=True) for g in goals], "plans")
    show = partial(lifecrit.demonstration, theta0=1, confidence=0.9)
    calls = [
        partial(show, failures=failures, shape=shape, **size)
        for failures in (0, 50)
        for shape in (1, 3)
        for size in sizes
    ]
    row("demonstrations", calls, "plans")


if __name__ == "__main__":
    limits()
    staggered_times()
    lots()
    plans()
