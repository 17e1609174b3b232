"""Whether a statistic's law is smooth in n, from a pilot that visits every n.

Each *path* is one sample that grows by a value at a time. From one n to the next, most statistics
then move by only about sd / sqrt(n). So a few paths show a step in the law as sharply as the whole
simulation would at its nodes.

The law is watched through *ramps*: functions that rise from 0 to 1 between two quantiles. Being
bounded, they have a mean and a variance whatever the tails.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lookup._base import Array, Mask
from tablegen._simulation.schemes import Scheme
from tablegen._simulation.seeds import generator
from tablegen._statistics import Statistic
from tablegen._statistics.spot_checks import SpotChecks

#: Paths at n, times n, over the replications. It makes a step's standard error half the median's.
EFFORT = 12
#: With fewer paths, their quartiles could not standardise the law.
FEWEST_PATHS = 256
#: Each ramp rises between the quantiles at two neighbours among these levels.
_LEVELS = np.array([0.002, 0.02, 0.16, 0.5, 0.84, 0.98, 0.998])
#: The two ramps beside the median.
_CENTRAL = slice(2, 4)
#: Their means move by this much when the law moves by one sd.
_RISE_PER_SD = 0.34
#: In standard errors. Noise reaches this at one step in thirty million.
_SURE = 5.5
#: The median's standard error in sd, times sqrt(replications). A pilot whose own error is greater
#: cannot vouch for the table.
_MEDIAN_ERROR = 1.25
#: With a greater share of its values tied at some n, a law has atoms that matter.
_TIES = 0.01
#: Values in a batch of paths, which then stays in the processor's second cache.
_BATCH_VALUES = 2**16


class Smoothness(NamedTuple):
    #: Why every n must be stored, in words that follow "the law". Empty if none need be.
    fault: str
    #: In sd: the standard error of a step, which is what the pilot can't see.
    blur: float = 0.0


def paths_for(low: int, high: int, replications: int) -> int:
    return max(round(EFFORT * replications / math.sqrt(low * high)), FEWEST_PATHS)


def steps(
    statistic: Statistic,
    seed: np.random.SeedSequence,
    paths: int,
    low: int,
    high: int,
    own: Mapping[str, Any],
) -> Array:
    """Sums over paths, by ramp and n: of the steps, of their squares, and of ties."""
    values = _walked(statistic, generator(seed), paths, low, high, own)
    sums = np.zeros((3, len(_LEVELS) - 1, high - low))
    ordered = np.sort(values)
    sums[2] = (ordered[:, 1:] == ordered[:, :-1]).sum(axis=1).max()
    first, centre, third = (ordered[:, round(q * (paths - 1))] for q in (0.25, 0.5, 0.75))
    if not (third > first).all():
        return sums
    # The centre and scale that are taken out are smooth, so a step in either stays in.
    place = _places(low, high)
    middle, log_scale = (
        chebyshev.chebval(place, chebyshev.chebfit(place, each, 4))[:, None]
        for each in (centre, np.log(third - first))
    )
    y = (values - middle) / np.exp(log_scale)
    for k, (foot, top) in enumerate(pairwise(np.quantile(y[:: max(len(y) // 16, 1)], _LEVELS))):
        if top > foot:
            step = np.diff(np.clip(y, foot, top), axis=0) / (top - foot)
            sums[0, k], sums[1, k] = step.sum(axis=1), np.einsum("ij,ij->i", step, step)
    return sums


def judged(sums: Array, paths: int, low: int, high: int, replications: int) -> Smoothness:
    """From the total of `steps` over all paths."""
    mean, square, ties = sums / paths
    variance = np.maximum(square - mean**2, 0) / paths
    # Where few paths moved, their own spread would be too small a yardstick.
    typical = variance.mean(axis=1, keepdims=True)
    if ties.max() > _TIES:
        return Smoothness("has atoms")
    if not typical[_CENTRAL].all():
        return Smoothness("changes too fast to interpolate")
    basis = np.linalg.qr(chebyshev.chebvander(_places(low, high)[1:], 3))[0]
    residual = mean - mean @ basis @ basis.T
    # A step under a tenth of the table's own noise does no harm, however surely it is seen.
    noise = np.sqrt(np.maximum(variance, typical) + 0.01 * _RISE_PER_SD**2 / replications)
    z, width = residual / noise / np.sqrt(1 - (basis**2).sum(axis=1)), high - low
    blur = math.sqrt(typical[_CENTRAL].max()) / _RISE_PER_SD
    flipped = z * (-1.0) ** np.arange(width)
    alternates = np.abs(np.median(flipped, axis=1)) > 2 * _SURE / math.sqrt(width)
    # A great jump can move that median too, but leaves the signs evenly split.
    if (alternates & (np.abs(np.sign(flipped).mean(axis=1)) > 0.5)).any():
        return Smoothness("zigzags with the parity of n")
    if np.abs(z).max() > _SURE:
        return Smoothness("jumps, or changes too fast to interpolate")
    # Steps too small to see one by one may be many, or may add up.
    is_noisy = (z**2).mean(axis=1).max() > 1 + 2 * _SURE * math.sqrt(2 / width)
    wanders = np.abs(residual.cumsum(axis=1)).max(axis=1) > np.sqrt((noise**2).sum(axis=1))
    if alternates.any() or is_noisy or wanders.any():
        return Smoothness("is uneven in n")
    if blur > _MEDIAN_ERROR / math.sqrt(replications):
        return Smoothness("might hide a jump from the pilot")
    return Smoothness("", blur)


def _places(low: int, high: int) -> Array:
    return np.asarray(2 * np.log(np.arange(low, high + 1) / low) / math.log(high / low) - 1)


def _walked(
    statistic: Statistic,
    rng: np.random.Generator,
    paths: int,
    low: int,
    high: int,
    own: Mapping[str, Any],
) -> Array:
    """The statistic, with a row for each n and a column for each path."""
    values, batch = np.empty((high - low + 1, paths)), max(_BATCH_VALUES // high, 8)
    checks, scheme = SpotChecks(), statistic.censoring
    for start in range(0, paths, batch):
        shape = min(batch, paths - start), high
        walk: Iterator[tuple[int, Any]]
        if scheme is None:
            walk = _complete(statistic.null, rng, shape, low)
        else:
            walk = _censored(statistic.null, scheme, own[scheme.axis or ""], rng, shape, low)
        for n, samples in walk:
            values[n - low, start : start + batch] = statistic.values(samples, own, checks)
    return values


def _complete(
    null: Any, rng: np.random.Generator, shape: tuple[int, int], low: int
) -> Iterator[tuple[int, Array]]:
    """Each n from `low` up, with the first n values of each path in order."""
    from tablegen._simulation.sampling import drawn, insert

    # Shuffled, in case a sampler gives its rows in order.
    rows = rng.permuted(drawn(null, rng, shape), axis=1)
    rows[:, :low].sort()
    for n in range(low, shape[1] + 1):
        yield n, rows[:, :n]
        if n < shape[1]:
            insert(rows, n)


def _censored(
    null: Any,
    scheme: Scheme,
    value: float,
    rng: np.random.Generator,
    shape: tuple[int, int],
    low: int,
) -> Iterator[tuple[int, tuple[Array, Mask]]]:
    """Each n down to `low`, with what is seen of the first n units of each path."""
    from tablegen._simulation.sampling import drawn

    (paths, high), censor = shape, scheme.censor(null, shape[1], value)
    lives = ends = np.empty((0, high))
    while len(lives) < paths:  # a path that has enough failures at its start keeps them
        more, more_ends = rng.permuted(drawn(null, rng, shape), axis=1), censor.ends(rng, shape)
        has_enough = (more <= more_ends)[:, :low].sum(axis=1) >= scheme.least_failures
        lives = np.vstack([lives, more[has_enough]])[:paths]
        ends = np.vstack([ends, more_ends[has_enough]])[:paths]
    times, failed = np.minimum(lives, ends), lives <= ends
    unit = np.lexsort((~failed, times))
    times, failed = (np.take_along_axis(each, unit, axis=1) for each in (times, failed))
    for n in range(high, low - 1, -1):
        if censor.r is None:
            yield n, (times, failed)
        else:
            stopped = np.minimum(times, times[:, censor.r - 1, None])
            yield n, (stopped, np.tile(np.arange(n) < censor.r, (paths, 1)))
        stays = unit != n - 1
        times, failed, unit = (each[stays].reshape(paths, -1) for each in (times, failed, unit))
