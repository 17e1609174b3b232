"""The law of Y - kN at mean 1, compiled: Liang, Huang and Yang's mixture (3.4) of Lam's G_n.

lookup's type1/mixture.py derives the method, and supplies the tilt and the window of counts.

References
----------
Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring.
"""

import math
from typing import NamedTuple

import numpy as np

from lookup._base import Array
from lookup._families.type1 import FEW, LONGEST, binomial, count_window, mean_and_variance, tilting
from lookup._families.type1 import mixture as numpy_twin
from tablegen._families.inner import inner
from tablegen._families.type1 import truncated_sum
from tablegen._families.type1.truncated_sum import Splines, Tilt

#: Terms that vary smoothly over a width of s counts are summed at every (s / this)-th count. By
#: Poisson's summation formula that errs by exp(-2 pi^2 this^2) for a normal shape, and at worst,
#: for a binomial's at every second count, by exp(-8 this^2) = 4e-19.
WIDTHS_A_SKIP = 2.3

_exact_product = inner(numpy_twin._exact_product)
for _function in (tilting.tilted_unit, tilting.saddle_point, count_window):
    inner(_function)


class CompiledMixture(NamedTuple):
    """What does not change with x or k, for m units that are watched for R mean lives."""

    m: int
    R: float
    #: The mean and variance of one failure time, in units of R.
    mean: float
    variance: float
    #: `pmf[i]` is P(N = first + i).
    first: int
    pmf: Array
    masses: Array
    splines: Splines
    scratch: Array


@inner
def mixture_of(m: int, R: float, splines: Splines) -> CompiledMixture:
    R = min(R, LONGEST)
    mean, variance = mean_and_variance(R)
    first, pmf = _binomial(m, R)
    masses = truncated_sum.piece_masses(min(m, FEW) if first <= FEW else 0, R, splines)
    scratch = np.empty(len(splines.nodes))
    return CompiledMixture(m, R, mean, variance, first, pmf, masses, splines, scratch)


@inner
def _binomial(m: int, R: float) -> tuple[int, Array]:
    """lookup's `all_chances` in loops, which compile seconds sooner than its array expressions."""
    reach = (
        int(binomial.WHOLE_SD * math.sqrt(-m * math.expm1(-R) * math.exp(-R)))
        + binomial.WHOLE_MARGIN
    )
    mode, odds = min(int(-(m + 1) * math.expm1(-R)), m), math.expm1(R)
    first, last = max(mode - reach, 0), min(mode + reach, m)
    pmf = np.empty(last - first + 1)
    pmf[mode - first] = total = weight = 1.0
    for n in range(mode + 1, last + 1):
        weight *= odds * (m + 1 - n) / n
        pmf[n - first] = weight
        total += weight
    weight = 1.0
    for n in range(mode, first, -1):
        weight *= n / (odds * (m + 1 - n))
        pmf[n - 1 - first] = weight
        total += weight
    for i in range(len(pmf)):
        pmf[i] /= total
    return first, pmf


@inner
def evaluate(
    mixture: CompiledMixture, x: float, k: float, upper: bool
) -> tuple[float, float, float]:
    """P(Y - kN > x) if `upper`, else its complement; and the cdf's slopes in x and in k."""
    m, R = mixture.m, mixture.R
    if not -k * m < x < m * R:
        return (1.0 if (x < 0) == upper else 0.0), 0.0, 0.0
    # Only the tail away from the mean is found to full relative precision.
    is_above_mean = x > -m * math.expm1(-R) * (1 - k)
    tail, by_x, by_k = _sum_over_counts(mixture, x, k, is_above_mean)
    tail = min(tail, 1.0)
    return (tail if is_above_mean == upper else 1 - tail), by_x / R, by_k / R


@inner
def _sum_over_counts(
    mixture: CompiledMixture, x: float, k: float, upper: bool
) -> tuple[float, float, float]:
    """Over n, weighted by P(N = n): S_n's tail at u_n, its density, and n times that."""
    m, R, mean, _, first_count, pmf, masses, splines, scratch = mixture
    first, last, s = count_window(x, m, R, k, upper)
    first, last = max(first, first_count), min(last, first_count + len(pmf) - 1)
    tilt, stride = truncated_sum.tilted(R, R * s, max(last, 0)), 1 + k / R
    skip = _counts_to_skip(m, R, k, s, tilt) if first > FEW else 1
    anchor = min(max(round((m * R - x) / (k + R * (1 - mean))), 1), m)
    u_at_anchor = _limit_of_sum(x, k, m, R, anchor)

    # With many failures, the counts whose u_n is within the tilted S_n's interval are a run.
    run_start, run_stop = last + 1, first
    total = by_x = by_k = 0.0
    for n in range(first, last + 1, skip):
        u, chance = u_at_anchor + stride * (n - anchor), pmf[n - first_count]
        if 0 < u < n <= FEW:
            tail, density = truncated_sum.by_quadrature(n, u, R, upper, masses, splines, scratch)
            total += chance * tail
            by_x += chance * density
            by_k += chance * density * n
        elif 0 < u < n and abs(u - n * tilt.mean) < tilt.half:
            run_start, run_stop = min(run_start, n), n + 1
        elif (n > 0 and u > n * mean) != upper:  # all of S_n lies in the tail
            total += chance

    if run_start < run_stop:
        offset = u_at_anchor + stride * (run_start - anchor) - run_start * tilt.mean
        step = skip * (stride - tilt.mean)
        waves = truncated_sum.first_waves(tilt, run_start, offset, skip, step)
        count = len(waves.at_end)
        for i, n in enumerate(range(run_start, run_stop, skip)):
            chance = pmf[n - first_count]
            tail, density, count = truncated_sum.by_fourier(
                tilt, waves, count, n, offset + i * step
            )
            total += chance * tail
            by_x += chance * density
            by_k += chance * density * n
    return skip * total, skip * by_x, skip * by_k


@inner
def _counts_to_skip(m: int, R: float, k: float, s: float, tilt: Tilt) -> int:
    """The step through the counts: 1, unless many neighbours overlap and the terms are smooth."""
    fails = tilting.tilted_unit(s, R, k)[0]
    count_variance = m * fails * (1 - fails)
    # The variance of S_n, in units of the distance between one count's and the next's.
    sum_variance = m * fails * tilt.variance / (1 + k / R - tilt.mean) ** 2
    width = math.sqrt(1 / (1 / count_variance + 1 / sum_variance))
    return max(int(width / WIDTHS_A_SKIP), 1)


@inner
def _limit_of_sum(x: float, k: float, m: int, R: float, n: int) -> float:
    """u_n = (x + kn - (m - n) R) / R: the most that S_n may be, for Y - kN <= x.

    Under heavy censoring it is a small difference of large terms, so what each addition rounds
    away is kept.
    """
    total, lost = x, 0.0
    for term in _exact_product(k, n) + _exact_product(R, n - m):
        added = total + term
        taken = added - total
        lost += (total - (added - taken)) + (term - taken)
        total = added
    return (total + lost) / R
