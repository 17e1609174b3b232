"""The scale-free test statistics, in plain NumPy.

Every function works along the last axis, so it takes one sample or a batch of them, in
O(n log n) a sample. Times must be finite and not negative: the callers check. A sample for which
a statistic is undefined gives NaN.

On the total time on test, cut at each failure (any censoring):

    spacings  ->  delta_star, klefsjo, qstar

On the Kaplan-Meier estimate (random censoring):

    kaplan_meier  ->  weighted_delta_star, rimrl_censored, nbwue_censored

On a complete sample:

    lilliefors, anderson_darling

References:

- S. K. Kattumannil (2015). An exact test for renewal increasing mean residual life.
  arXiv:1503.08452.
- D.-K. Kim, D.-H. Park and J.-K. Yum. Test for trend change in NBUE-ness using randomly censored
  data.
- K. Muralidharan and A. Shanubhogue (2004). A conditional test for exponentiality against Weibull
  DFR alternatives based on censored samples. JIRSS 3(1), 69-81.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import Array, Indices, Mask


class Spacings(NamedTuple):
    """The total time on test before, between and after the failures."""

    values: Array  # a sample's k spacings, then zeros up to the length of the last axis
    k: Indices  # its number of failures, plus one if some unit outlasted them all


class KaplanMeier(NamedTuple):
    """The Kaplan-Meier estimate, one entry a unit in order of time."""

    times: Array  # as shares of the largest time
    before: Array  # the survival function just before the unit leaves
    after: Array  # and just after
    at_risk: Indices  # units whose time is at least this one's, ties included
    informative: Mask  # whether the sample has a failure before its largest time


def in_order(times: ArrayLike, failed: ArrayLike | None = None) -> tuple[Array, Mask]:
    """Times in ascending order with their flags; failures precede tied censorings."""
    times = np.asarray(times, dtype=np.float64)
    if failed is None:
        return np.sort(times, axis=-1), np.ones(times.shape, dtype=np.bool_)
    # Doubles that are not negative sort as their bits do, and have the sign bit to spare. One
    # sort of keys that carry the flag is several times faster than np.lexsort.
    one = np.uint64(1)
    keys = (times.view(np.uint64) << one) | ~np.asarray(failed, dtype=np.bool_)
    keys.sort(axis=-1)
    return (keys >> one).view(np.float64), (keys & one) == 0


def spacings(times: ArrayLike, failed: ArrayLike | None = None) -> Spacings:
    """The total time on test, cut at each failure.

    Without censoring, or with type-II censoring, these are the normalised spacings
    (n - i + 1)(X_(i) - X_(i-1)). If units outlast the last failure, their further time on test is
    one more spacing: a long quiet end is the evidence that the failure rate has fallen.
    """
    ordered, cuts = in_order(times, failed)
    n = ordered.shape[-1]
    cuts[..., -1] |= _outlasts(ordered, cuts)
    on_test = np.diff(ordered, axis=-1, prepend=0.0) * np.arange(n, 0, -1)
    k = np.asarray(np.count_nonzero(cuts, axis=-1))
    kept = np.arange(n) < k[..., None]
    if not np.array_equal(cuts, kept):  # some spacing spans several units' times
        at_cuts = np.zeros_like(on_test)
        at_cuts[kept] = np.cumsum(on_test, axis=-1)[cuts]
        on_test = np.diff(at_cuts, axis=-1, prepend=0.0)
    return Spacings(np.where(kept, on_test, 0.0), k)


def count_spacings(times: Array, failed: Mask) -> Indices:
    """The k of `spacings`, without the cost of sorting."""
    return np.asarray(np.count_nonzero(failed, axis=-1) + _outlasts(times, failed))


def delta_star(sample: Spacings) -> Array:
    """Kattumannil's Delta*: spacing i = 0..k-1 has the weight 1/2 - i/(k - 1)."""
    shares, k = _shares(sample)
    return np.asarray(0.5 - np.sum(shares * np.arange(shares.shape[-1]), axis=-1) / (k - 1))[()]


def klefsjo(sample: Spacings, p: float) -> Array:
    """Klefsjö's T(F_n): spacing i = 0..k-1 has the weight |i/k - p| + p - p^2 - 1/2."""
    shares, k = _shares(sample)
    weights = _nbwue_weight(np.arange(shares.shape[-1]) / k[..., None], p)
    return np.asarray(np.sum(shares * weights, axis=-1))[()]


def qstar(sample: Spacings) -> Array:
    """Muralidharan and Shanubhogue's Q*, standardised by its exact null mean and variance."""
    shares, k = _shares(sample)
    greenwood = np.sum(shares * shares, axis=-1)
    return np.asarray(np.sqrt((k + 2) * (k + 3) / (k - 1)) * ((k + 1) * greenwood / 2 - 1))[()]


def kaplan_meier(times: ArrayLike, failed: ArrayLike | None = None) -> KaplanMeier:
    """The estimate in which every unit at the largest time counts as a failure."""
    ordered, flags = in_order(times, failed)
    n = ordered.shape[-1]
    last = ordered == ordered[..., -1:]
    surviving: Array = np.where(flags | last, 1 - 1 / np.arange(n, 0, -1), 1.0)
    after = np.cumprod(surviving, axis=-1, dtype=np.float64)
    before = np.concatenate([np.ones_like(after[..., :1]), after[..., :-1]], axis=-1)
    starts_tie = np.diff(ordered, axis=-1, prepend=0.0) > 0
    at_risk = n - np.maximum.accumulate(np.where(starts_tie, np.arange(n), 0), axis=-1)
    informative = np.asarray(np.any(flags & ~last, axis=-1))
    # Dividing by NaN carries "undefined" through every statistic, with no warning.
    largest = np.where(informative[..., None], ordered[..., -1:], np.nan)
    return KaplanMeier(ordered / largest, before, after, at_risk, informative)


def weighted_delta_star(sample: KaplanMeier) -> Array:
    """Kattumannil's Delta*_c (section 5): the U-statistic weighted by inverse censoring.

    A unit's weight delta/K_c(Y-) is n times its Kaplan-Meier jump, so the sum over pairs of
    min(Y_i, Y_j) - (Y_i + Y_j)/4 needs only one pass over the ordered sample.
    """
    n = sample.times.shape[-1]
    jumps = sample.before - sample.after
    moments = jumps * sample.times
    pairs = np.sum(moments * (sample.after - (1 - jumps) / 4), axis=-1)
    return np.asarray(2 * n * pairs / ((n - 1) * np.sum(moments, axis=-1)))[()]


def rimrl_censored(sample: KaplanMeier) -> Array:
    """sqrt(n) Delta*_c over Kim, Park and Yum's estimate of its null standard deviation.

    Delta*'s B(t) = (1 - t)(1/2 - t) is theirs at p = 1. NaN without a failure before the largest
    time.
    """
    return weighted_delta_star(sample) / _standard_error(sample, 1.0)


def nbwue_censored(sample: KaplanMeier, p: float) -> Array:
    """Kim, Park and Yum's T_n^c (2.16). NaN without a failure before the largest time.

    Their computing formulas are corrected: T is divided by the mean, as in (2.9), and the
    variance takes the left limit of K_n, as in (2.15).
    """
    areas = sample.before * np.diff(sample.times, axis=-1, prepend=0.0)
    weighted = np.sum(areas * _nbwue_weight(1 - sample.before, p), axis=-1)
    return np.asarray(weighted / np.sum(areas, axis=-1) / _standard_error(sample, p))[()]


def _outlasts(times: Array, failed: Mask) -> Mask:
    """Whether some unit was still on test after the last failure."""
    return np.asarray(np.max(times, axis=-1) > np.max(np.where(failed, times, 0), axis=-1))


def _shares(sample: Spacings) -> tuple[Array, Array]:
    """Spacings over their sum, and k; both NaN without two spacings and some time on test."""
    total = np.sum(sample.values, axis=-1)
    defined = (sample.k >= 2) & (total > 0)
    shares = sample.values / np.where(defined, total, np.nan)[..., None]
    return shares, np.where(defined, sample.k, np.nan)


def _nbwue_weight(t: Array, p: float) -> Array:
    """B(t)/(1 - t), from Kim, Park and Yum's (2.5)."""
    return np.abs(t - p) + (p - p * p - 0.5)


def _standard_error(sample: KaplanMeier, p: float) -> Array:
    """sigma_0/sqrt(n): the root of the sum of h's steps, each over the number at risk."""
    steps = np.diff(_h(sample.after, p), axis=-1, prepend=_h(np.ones(1), p)[0])
    return np.asarray(np.sqrt(np.sum(steps / sample.at_risk, axis=-1)))[()]


def _h(survival: Array, p: float) -> Array:
    """Kim, Park and Yum's h(t), the integral of B^2/(1 - t), at t = 1 - survival.

    It is measured from t = p, where B changes form, since only its differences matter.
    """
    q, kink = 1 - p, p - p * p - 0.5
    x = q - survival  # t - p
    size = np.abs(x)
    flat = kink * kink + size * (kink + size / 3)
    sloped = kink * kink / 2 + size * (2 * kink / 3 + size / 4)
    return x * (q * flat - x * sloped)


def lilliefors(times: ArrayLike) -> Array:
    """D: the greatest distance between the empirical law and the exponential of the same mean."""
    fitted = -np.expm1(-np.exp(_log_shares(times)))
    steps = np.linspace(0, 1, fitted.shape[-1] + 1)
    return np.asarray(np.maximum(steps[1:] - fitted, fitted - steps[:-1]).max(axis=-1))


def anderson_darling(times: ArrayLike) -> Array:
    """A^2, for the exponential law of the same mean. It is infinite if a time is 0."""
    log_w = _log_shares(times)
    n, w = log_w.shape[-1], np.exp(log_w)
    # Where w is below rounding error, or underflows, log(1 - exp(-w)) is log w.
    log_fitted = np.where(w < _TINY, log_w, np.log(-np.expm1(-np.maximum(w, _TINY))))
    return np.asarray(-n - np.mean(np.arange(1, 2 * n, 2) * (log_fitted - w[..., ::-1]), axis=-1))


_TINY = 1e-17


def _log_shares(times: ArrayLike) -> Array:
    """The logarithms of the ordered times over their mean, which no range of times can spoil."""
    ordered = in_order(times)[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(ordered) - np.log(ordered[..., -1:])
        return np.asarray(logs - np.log(np.exp(logs).mean(axis=-1, keepdims=True)))
