"""Four classical tests of exponentiality, against which a new one is usually measured.

Each takes a row of times for each sample, in any order. Y is a time over its sample's mean. The
forms of Epps and Pulley's, Cox and Oakes's and Moran's statistics are those in the manual of the R
package exptest 1.2 (A. Novikov, R. Pusev and M. Yakovlev, 2013).

A sample with no time on test has no statistic. A failure at time 0 makes a logarithm, and so its
statistic, minus infinity.
"""

import numpy as np

from lookup._base import Array, Mask


@np.errstate(divide="ignore", invalid="ignore")
def cramer_von_mises(times: Array, failed: Mask | None) -> Array:
    """W^2 = 1/(12 n) + the sum of (1 - exp(-Y_(i)) - (2 i - 1)/(2 n))^2."""
    n = times.shape[-1]
    gaps = -np.expm1(-np.sort(_over_mean(times))) - (np.arange(n) + 0.5) / n
    return np.asarray(1 / (12 * n) + np.sum(gaps * gaps, axis=-1))


@np.errstate(divide="ignore", invalid="ignore")
def epps_pulley(times: Array, failed: Mask | None) -> Array:
    """sqrt(48 n) (the mean of exp(-Y) - 1/2). It is small if the failure rate rises."""
    n = times.shape[-1]
    return np.asarray(np.sqrt(48 * n) * (np.exp(-_over_mean(times)).mean(axis=-1) - 0.5))


@np.errstate(divide="ignore", invalid="ignore")
def moran(times: Array, failed: Mask | None) -> Array:
    """Euler's constant + the mean of log Y: the score for a gamma shape, large if that is."""
    return np.asarray(np.euler_gamma + np.log(_over_mean(times)).mean(axis=-1))


@np.errstate(divide="ignore", invalid="ignore")
def cox_oakes(times: Array, failed: Mask | None) -> Array:
    """The score for a Weibull shape at 1, which is large if the failure rate rises.

    With d failures it is d + (the sum of log Y over failures) - (d/n) (the sum of Y log Y over
    all units), under any right censoring. For a complete sample, n + the sum of (1 - Y) log Y.
    """
    scaled = _over_mean(times)
    logs = np.log(scaled)
    flags = np.ones(times.shape, np.bool_) if failed is None else failed
    failures = np.count_nonzero(flags, axis=-1)
    mean_y_log_y = np.where(scaled == 0, 0.0, scaled * logs).mean(axis=-1)
    score = failures * (1 - mean_y_log_y) + np.where(flags, logs, 0.0).sum(axis=-1)
    # A test that ends at its first failure says nothing of the shape: its score is always 1.
    ends_at_first = (failures == 1) & (np.ptp(times, axis=-1) == 0)
    return np.where((failures == 0) | ends_at_first, np.nan, score)


def _over_mean(times: Array) -> Array:
    return np.asarray(times / times.mean(axis=-1, keepdims=True))
