"""The statistics of one sample, typed in from their definitions: slow, and sharing no code."""

from itertools import combinations

import numpy as np
from scipy.integrate import quad


def kim_b(t, p):
    """Kim, Park and Yum's (2.5)."""
    return (p * (2 - p) - (0.5 + t)) * (1 - t) if t <= p else (-p * p - 0.5 + t) * (1 - t)


def _largest_fails(times, failed):
    times = np.asarray(times, dtype=float)
    return times, np.asarray(failed, dtype=bool) | (times == times.max())


def _steps(times, failed):
    """(time, F before, F after, share of units at risk) at each distinct failure time."""
    survival = 1.0
    for time in np.unique(times[failed]):
        at_risk = np.sum(times >= time)
        after = survival * (1 - np.sum(failed & (times == time)) / at_risk)
        yield time, 1 - survival, 1 - after, at_risk / len(times)
        survival = after


def _variance(times, failed, b, kink):
    def h_step(low, high):
        points = [kink] if low < kink < high else None
        return quad(lambda u: b(u) ** 2 / (1 - u), low, high, points=points)[0]

    return sum(h_step(low, high) / share for _, low, high, share in _steps(times, failed))


def nbwue_censored(times, failed, p):
    times, failed = _largest_fails(times, failed)
    steps = list(_steps(times, failed))
    mean = sum(time * (high - low) for time, low, high, _ in steps)
    t = sum(time * (kim_b(low, p) - kim_b(high, p)) for time, low, high, _ in steps) / mean
    return np.sqrt(len(times)) * t / np.sqrt(_variance(times, failed, lambda u: kim_b(u, p), p))


def weighted_delta_star(times, failed):
    times, failed = _largest_fails(times, failed)
    n = len(times)

    def uncensored_until(time):
        """The censoring law's Kaplan-Meier estimate just before `time`; failures leave first."""
        survival = 1.0
        for c in np.unique(times[~failed & (times < time)]):
            withdrawn = np.sum(~failed & (times == c))
            survival *= 1 - withdrawn / (withdrawn + np.sum(times > c))
        return survival

    weights = np.array([d / uncensored_until(y) for y, d in zip(times, failed, strict=True)])
    pairs = sum(
        (min(times[i], times[j]) - (times[i] + times[j]) / 4) * weights[i] * weights[j]
        for i, j in combinations(range(n), 2)
    )
    return 2 / (n * (n - 1)) * pairs / np.mean(times * weights)


def rimrl_censored(times, failed):
    variance = _variance(*_largest_fails(times, failed), lambda u: (1 - u) * (0.5 - u), 0.5)
    return np.sqrt(len(times)) * weighted_delta_star(times, failed) / np.sqrt(variance)


def spacings(times, failed):
    on_test = [np.minimum(times, time).sum() for time in np.sort(times[failed])]
    return np.diff([0.0, *on_test])


def tied_samples(seed, count=40):
    """Samples of assorted sizes and censoring; most are rounded, which makes ties and zeros."""
    rng = np.random.default_rng(seed)
    while count:
        n = rng.integers(2, 25)
        times = np.round(rng.exponential(3, n), rng.choice([0, 0, 1, 12]))
        times = np.minimum(times, rng.choice([4, np.inf]))
        failed = rng.random(n) > rng.choice([0, 0.2, 0.6])
        if np.any(failed & (times < times.max())):
            count -= 1
            yield times, failed
