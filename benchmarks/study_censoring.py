"""Size and power of the tests of exponentiality under censoring.

    python benchmarks/study_censoring.py [SAMPLES]

It prints the tables of docs/choosing-a-test.md. To make many samples affordable, each gets 199 of
the tests' own resamples, shared by all the statistics. That costs a little power, and no size.
"""

import math
import sys
from functools import partial

import numpy as np
from scipy import integrate, optimize

import lookup
from lifecrit._exponentiality import bootstrap, statistics
from lookup._families import FAMILIES

ALPHA = 0.05
RESAMPLES = 199
KINDS = ("exponential", "uniform", "fixed time")
#: Units, and the share of them that is censored.
DESIGNS = (
    (8, 0.3), (20, 0.4), (20, 0.15), (20, 0.05), (50, 0.4), (100, 0.95), (1001, 0.4), (1001, 0.99),
)  # fmt: skip
CHANGE_POINTS = (0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.98)
RIMRL = statistics.delta_star, "rimrl", {}
NBWUE = {p: (partial(statistics.klefsjo, p=p), "nbwue", {"p": p}) for p in CHANGE_POINTS}
QSTAR = statistics.qstar, "qstar", {}


def censored_samples(kind, share, n, samples, shape=1.0):
    """Weibull lifetimes, `share` of them censored on average."""
    generator = np.random.default_rng([KINDS.index(kind), round(100 * share), n, round(10 * shape)])
    quantile = {
        "exponential": lambda u: -np.log1p(-u),
        "uniform": lambda u: u,
        "fixed time": np.ones_like,
    }[kind]

    def surplus(scale):
        return (
            integrate.quad(lambda u: math.exp(-((scale * quantile(u)) ** shape)), 0, 1)[0] - share
        )

    ends = optimize.brentq(surplus, 0.001, 100) * quantile(generator.random((samples, n)))
    lives = generator.weibull(shape, (samples, n))
    testable = (lives <= ends).sum(axis=1) >= bootstrap.FEWEST_FAILURES
    return np.minimum(lives, ends)[testable], (lives <= ends)[testable]


def standardised_weights(n, tests):
    """[k, spacing, test]. These statistics are linear, so one product then scores them all."""
    weights = np.zeros((n + 1, n, len(tests)))
    for k in range(bootstrap.FEWEST_FAILURES, n + 1):
        each_alone = statistics.Spacings(np.eye(k), np.full(k, k))
        for i, (statistic, name, p) in enumerate(tests):
            centre, sd = FAMILIES[name].moments(k, *p.values())
            weights[k, :k, i] = (statistic(each_alone) - centre) / sd
    return weights


def by_bootstrap(times, failed, tests):
    """For each test, the share of samples rejected in the lower tail and in the upper."""
    generator, weights = np.random.default_rng(0), standardised_weights(times.shape[1], tests)

    def scores(spacings):
        values = spacings.values[:, None, : spacings.k.max(initial=0)]
        sums = (values @ weights[spacings.k, : values.shape[-1]])[:, 0]
        return (sums / values.sum(axis=-1)).T

    rejections = np.zeros((len(tests), 2))
    for i, observed in enumerate(scores(statistics.spacings(times, failed)).T):
        null = bootstrap.null_scores(times[i], failed[i], scores, RESAMPLES, generator)
        below = (null <= observed[:, None]).sum(axis=1)
        rejections += np.column_stack([below, RESAMPLES - below]) + 1 <= ALPHA * (RESAMPLES + 1)
    return rejections / len(times)


def by_law(times, failed, tests):
    """The same, with the law for k spacings as it stands."""
    spacings = statistics.spacings(times, failed)
    counts, which = np.unique(spacings.k, return_inverse=True)
    rates = []
    for statistic, name, p in tests:
        law, point = getattr(lookup, name), {FAMILIES[name].names[0]: counts, **p}
        low, high = law.critical_value(2 * ALPHA, alternative="two-sided", **point)
        values = statistic(spacings)
        rates.append([np.mean(values <= low[which]), np.mean(values >= high[which])])
    return np.array(rates)


def by_kaplan_meier(times, failed, method):
    """Kattumannil's censored RIMRL test, at each sample's own censored share up to 0.45."""
    share = 1 - failed.mean(axis=1)
    values = statistics.rimrl_censored(statistics.kaplan_meier(times, failed))[share <= 0.45]
    point = {"n": times.shape[1], "censoring": share[share <= 0.45], "method": method}
    low, high = lookup.rimrl_censored.critical_value(2 * ALPHA, alternative="two-sided", **point)
    return np.array([np.mean(values <= low), np.mean(values >= high)])


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    row(*cells)
    print("|" + "---|" * len(cells))


def span(rates):
    return f"{100 * np.min(rates):.1f}-{100 * np.max(rates):.1f}"


def sizes(samples):
    header(
        "censoring", "n", "share", "RIMRL", "NBWUE", "Q*",
        "`spacings`", "`kaplan_meier`", "`asymptotic`",
    )  # fmt: skip
    linear = [RIMRL, *NBWUE.values()]
    for n, share in DESIGNS:
        for kind in KINDS:
            data = censored_samples(kind, share, n, samples)
            plain = by_law(*data, linear)
            default = by_bootstrap(*data, linear) if n <= 1000 else plain
            rates = [default[0], default[1:], by_law(*data, [QSTAR]), plain]
            papers = [
                span(by_kaplan_meier(*data, method)) if share < 0.5 else "refused"
                for method in ("exact", "asymptotic")
            ]
            row(kind, n, f"{share:.0%}", *map(span, rates), *papers)


def powers(samples):
    header(
        "censoring", "n", "RIMRL, 1.5", "`kaplan_meier`, 1.5", "Q*, 1.5",
        "RIMRL `less`, 0.6", "Q*, 0.6", "NBWUE p = 0.9, 1.5",
    )  # fmt: skip
    for n in 20, 50:
        for kind in KINDS:
            ageing, improving = (censored_samples(kind, 0.4, n, samples, k) for k in (1.5, 0.6))
            rimrl, nbwue = by_bootstrap(*ageing, [RIMRL, NBWUE[0.9]])[:, 1]
            rates = [
                rimrl,
                by_kaplan_meier(*ageing, "exact")[1],
                by_law(*ageing, [QSTAR])[0, 1],
                by_bootstrap(*improving, [RIMRL])[0, 0],
                by_law(*improving, [QSTAR])[0, 1],
                nbwue,
            ]
            row(kind, n, *(f"{rate:.2f}" for rate in rates))


def weak_units(samples):
    """2,000 units watched to 10,000 hours. Each is weak with chance 0.5%, and no other fails."""
    header("shape", "RIMRL `less`", "RIMRL `greater`", "Q* `less`", "Q* `greater`")
    for shape in 1, 2, 3:
        generator = np.random.default_rng(shape)
        failed = generator.random((samples, 2000)) < 0.005
        failed = failed[failed.sum(axis=1) >= bootstrap.FEWEST_FAILURES]
        times = np.where(failed, 100 * generator.weibull(shape, failed.shape), 10_000)
        row(shape, *(f"{rate:.3f}" for rate in by_law(times, failed, [RIMRL, QSTAR]).flat))


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20_000
    sizes(count)
    print()
    powers(count // 5)
    print()
    weak_units(count // 5)
