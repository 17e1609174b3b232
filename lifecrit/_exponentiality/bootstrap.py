"""The null law of a statistic on the spacings, under the censoring that the sample itself shows.

Under any independent censoring the spacings are nearly i.i.d. exponential. Not quite: when a study
ends on a date, early failures cost more time on test than late ones, which biases a statistic by
about 1 / sqrt(failures) standard deviations. Resampling finds that bias.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from lifecrit._base import Sample, Verdict
from lifecrit._exponentiality import statistics
from lifecrit._exponentiality.statistics import Spacings
from lookup._base import TAILS, Alternative, Array, Mask, Numbers

Statistic = Callable[[Spacings], Numbers]
#: k -> the statistic's mean and sd for that many spacings, were there no censoring.
Moments = Callable[[Numbers], tuple[Numbers, Numbers]]

#: One less than a multiple of 200, so that the usual levels are attained exactly. A p-value of
#: 0.05 then has a standard error of 0.003.
RESAMPLES = 3999
#: A smaller alpha takes more resamples, to put this many beyond the critical value.
IN_THE_TAIL = 20
#: The level that takes two million resamples.
LEAST_LEVEL = 1e-5
#: Two failures can leave the spacings with one degree of freedom, and some statistics none.
FEWEST_FAILURES = 3
#: Lifetimes drawn at once: few enough to stay in the cache.
_BLOCK = 16_384


def from_resamples(
    data: Sample,
    statistic: Statistic,
    moments: Moments,
    tail: Alternative,
    alpha: float,
    seed: int,
) -> Verdict:
    sides = TAILS[tail]
    level = alpha / len(sides)
    if level < LEAST_LEVEL:
        raise ValueError(
            f"the bootstrap reaches down to alpha = {len(sides) * LEAST_LEVEL:g}. The method "
            "'spacings' goes further, with an approximate law"
        )
    spacings = statistics.spacings(data.times, data.failed)
    observed, (centre, sd) = float(statistic(spacings)), moments(int(spacings.k))
    # One stream for all samples would give them all the same simulation error, which would then
    # shift the test's size. The statistic is the same in any unit of time, and in any order.
    generator = np.random.default_rng([seed, abs(round(observed * 1e6))])
    count = max(RESAMPLES, math.ceil(IN_THE_TAIL / min(level, 1 - level)) - 1)
    count = min(count, round(IN_THE_TAIL / LEAST_LEVEL))
    score = partial(standardised, statistic=statistic, moments=moments)
    null = centre + sd * np.sort(null_scores(data.times, data.failed, score, count, generator))

    beyond = min(np.count_nonzero(null >= observed if up else null <= observed) for up in sides)
    rank = int(np.count_nonzero(np.arange(1, count + 1) / (count + 1) <= level))
    found = [_critical_value(null, rank, upper) for upper in sides]
    pvalue = min(len(sides) * ((int(beyond) + 1) / (count + 1)), 1.0)
    noise = math.sqrt(pvalue * (len(sides) - pvalue) / count)
    note = (
        f"The null law comes from {count:,} resamples with this sample's censoring. The error is "
        f"a standard error, and the p-value's is {noise:.1g}."
    )
    critical, error = tuple(value for value, _ in found), max(error for _, error in found)
    return Verdict(
        observed,
        tail,
        alpha,
        critical,
        pvalue,
        is_bound=bool(beyond == 0),
        error=error,
        size=None,
        note=note,
    )


def null_scores(
    times: Array,
    failed: Mask,
    score: Callable[[Spacings], Array],
    count: int,
    generator: np.random.Generator,
) -> Array:
    """The scores of `count` resamples, along the last axis.

    Under light censoring, many samples lose no unit by chance. Those get the exact test, which
    does not allow for the bias, and so judges a score as this test would judge the score plus the
    bias. Moving such resamples by that much keeps the size of the two tests taken together.
    """
    blocks = [(score(each), whole) for each, whole in _resamples(times, failed, count, generator)]
    scores, complete = (np.concatenate(column, axis=-1) for column in zip(*blocks, strict=True))
    if complete.all():
        return np.asarray(scores)
    bias = scores.sum(axis=-1, keepdims=True) / np.count_nonzero(~complete)  # the mean, once moved
    return np.where(complete, scores + bias, scores)


def _resamples(
    times: Array, failed: Mask, count: int, generator: np.random.Generator
) -> Iterator[tuple[Spacings, Mask]]:
    """`count` samples of exponential lifetimes at the fitted mean, censored alike.

    They come in blocks: their spacings, and which samples are complete.
    """
    ends, cdf = censoring_law(times, failed)
    ends *= np.count_nonzero(failed) / times.sum()  # in fitted mean lives
    while count:
        shape = min(max(_BLOCK // len(times), 1), count), len(times)
        lives = generator.standard_exponential(shape)
        limits = ends[cdf.searchsorted(generator.random(shape), side="right")]
        seen = lives <= limits
        values, k = statistics.spacings(np.minimum(lives, limits), seen)
        failures = np.count_nonzero(seen, axis=-1)
        testable = failures >= FEWEST_FAILURES
        count -= int(np.count_nonzero(testable))
        yield Spacings(values[testable], k[testable]), failures[testable] == len(times)


def censoring_law(times: Array, failed: Mask) -> tuple[Array, Array]:
    """The Kaplan-Meier estimate: censoring times, then infinity; and the cdf at the finite ones."""
    ordered, flags = statistics.in_order(times, failed)
    ends = np.append(ordered[~flags], np.inf)
    cdf = 1 - np.cumprod(1 - 1 / np.arange(len(ordered), 0, -1)[~flags])
    last_of_tie = np.diff(ends) > 0
    return ends[np.append(last_of_tie, True)], cdf[last_of_tie]


def standardised(spacings: Spacings, statistic: Statistic, moments: Moments) -> Array:
    """Each sample's statistic, in standard deviations for its own number of spacings."""
    centre, sd = moments(spacings.k)
    return np.asarray((statistic(spacings) - centre) / sd)


def _critical_value(null: Array, rank: int, upper: bool) -> tuple[float, float]:
    """Just beyond the resample that is `rank` from the end, and its standard error."""
    inwards = null[::-1] if upper else null
    reach = math.ceil(math.sqrt(rank * (1 - rank / (len(null) + 1))))
    outer, inner = inwards[max(rank - 1 - reach, 0)], inwards[min(rank - 1 + reach, len(null) - 1)]
    value = math.nextafter(inwards[rank - 1], math.inf if upper else -math.inf)
    return value, float(abs(outer - inner)) / 2
