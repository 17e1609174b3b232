"""The censored share as a true axis: its nodes, and what interpolating between them costs.

The share is cut into panels, each with a polynomial through nine independent simulations. If a
polynomial of lower degree also fits those nine within their noise, the law is resolved. Whatever it
leaves beyond that noise is roughness, which is added to the error, or else has the cell refused.

The usual roughness is *ripples*: the law has a mode for each number of failures, and these pass
through a level one after another as the share grows. Ripples also run across the levels, where the
noise of one simulation changes slowly. So they stand out once each residual loses its local mean.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lookup._base import Array, Mask, Parameter, normal
from lookup._families import QuantileTable
from lookup._tables import SCALES, Axis
from tablegen._build.grid import spaced_axis

#: The degree of each panel's polynomial.
_DEGREE = 8
#: The fit whose residuals show roughness has this many degrees less.
_FREEDOM = 3
#: The widest panel, in log odds: laws change fastest where failures or censorings are few.
_WIDEST_PANEL = 1.75
#: That width suits this many replications. More get narrower panels, but no stricter refusals.
_USUAL_REPLICATIONS = 200_000
#: For the spacing of panels, a lesser share counts as this one, since 0 has no log odds.
_LEAST_SHARE = 0.01
#: Residuals are pooled over scores this near. Roughness may vanish at one level by luck.
_POOLED_SCORES = 0.4
#: Ripples are sought against the mean over scores this near.
_RIPPLE_SCORES = 0.3
#: The residuals' mean square, over that of noise, that is put down to chance in a whole stretch.
_CHANCE_IN_STRETCH = 1.0
#: The same at one size, where it is less sure.
_CHANCE_AT_SIZE = 1.5
#: The same at one size and one level.
_CHANCE_AT_LEVEL = 5.0
#: The same for ripples, at the worst size of a stretch.
_CHANCE_OF_RIPPLES = 2.5
#: Ripples grow fast with the share. At a panel's worst, their variance is this many times its mean.
_RIPPLES_AT_WORST = 3.0
#: A cell is refused if its roughness passes this many standard errors. Noise alone gets so far at
#: about one level in 100,000.
_MOST_ROUGHNESS = 3.5


class Roughness(NamedTuple):
    """By cell. The errors are in sd."""

    measured: Array
    bound: Array
    is_too_great: Mask


def share_axis(low: float, high: float, replications: int, *, is_type_one: bool) -> Axis:
    ends = [math.log(c / (1 - c)) for c in (max(low, _LEAST_SHARE), max(high, _LEAST_SHARE))]
    # What a polynomial misses falls as a high power of the panel's width, and noise as a root.
    widest = _WIDEST_PANEL * min(_USUAL_REPLICATIONS / replications, 1) ** (1 / 12)
    count = max(math.ceil((ends[1] - ends[0]) / widest), 1)
    inner = 1 / (1 + np.exp(-np.linspace(ends[0], ends[1], count + 1)[1:-1]))
    # A type-I test lasts -log(share) mean lives, which is straight in the logarithm.
    scale = "log" if is_type_one and low >= _LEAST_SHARE else "linear"
    share = Parameter("censoring", "", low, high)
    return spaced_axis(share, [low, *inner.round(3).tolist(), high], _DEGREE, scale)


def smoothed(frames: Array, axis: Axis) -> Array:
    """Centres and scales, by n and then share, as a parabola in each panel.

    Any will do to standardise by. Their own noise would blur a quantile that is known more closely
    than they are, such as one near the end of a type-I test.
    """
    panel, t = axis.locate_all(axis.nodes)
    rows, count = np.arange(len(t)), len(axis.panels)
    basis = np.zeros((len(t), 2 * count + 1))
    for column, values in enumerate([(1 - t) / 2, 1 - t * t, (1 + t) / 2]):
        basis[rows, 2 * panel + column] = values
    centre, scale = np.moveaxis(frames, (-1, 1), (0, -1))
    both = np.array([centre, np.log(scale)])
    for series in np.ndindex(centre.shape[:-1]):
        is_held = ~np.isnan(centre[series])
        fit = basis[is_held] @ np.linalg.pinv(basis[is_held])
        for values in both:
            values[series][is_held] = fit @ values[series][is_held]
    return np.moveaxis(np.array([both[0], np.exp(both[1])]), (0, -1), (-1, 1))


def roughness(table: QuantileTable, served: list[slice]) -> Roughness:
    """For a table whose second axis is the share. Each panel of n is `served` by those nodes."""
    assert table.family.description is not None
    found = np.empty((3, *table.smooth.shape))
    lenience = max(table.family.description.replications / _USUAL_REPLICATIONS, 1)
    near = np.abs(table.z.nodes - table.z.nodes[:, None]) <= _POOLED_SCORES
    pooling = near / near.sum(axis=0)
    local, noise_left = _without_local_mean(table.z.nodes)
    for j, shares in enumerate(table.axes[1].panels):
        residuals, noise = _residuals(table, shares)
        mean_square = (residuals**2).sum(axis=-1) / _FREEDOM
        # Both are relative to the noise's variance, and NaN where a node is left out.
        ratio = np.nan_to_num(mean_square / noise)
        ripples = np.nan_to_num(((local @ residuals) ** 2).sum(axis=-1) / _FREEDOM / noise)
        ripples = _RIPPLES_AT_WORST * (ripples - _CHANCE_OF_RIPPLES * noise_left) @ pooling
        for i, sizes in enumerate(served):
            excess = np.maximum(_beyond_chance(ratio[sizes], pooling), ripples[sizes].max(axis=0))
            # Between the nodes, the roughness there adds to what the nodes hand on of their own.
            variance = 2 * excess
            by_score = (
                np.sqrt(mean_square[sizes].max(axis=0)),
                np.sqrt(variance * noise[sizes].max(axis=0)),
                variance > _MOST_ROUGHNESS**2 * lenience,
            )
            found[:, i, j] = [np.maximum(each[..., 1:], each[..., :-1]) for each in by_score]
    return Roughness(found[0], found[1], found[2] > 0)


def _beyond_chance(ratio: Array, pooling: Array) -> Array:
    """The ratio's excess by score. Pooling is sharper, but would dilute one rough size or level."""
    chance = _CHANCE_AT_SIZE if len(ratio) == 1 else _CHANCE_IN_STRETCH
    pooled = ratio.mean(axis=0) @ pooling - chance
    return np.asarray(np.maximum(np.maximum(pooled, ratio.max(axis=0) - _CHANCE_AT_LEVEL), 0))


def _without_local_mean(z: Array) -> tuple[Array, Array]:
    """The matrix that takes it out of values at these scores, and the share of noise that stays."""
    reach = np.minimum(_RIPPLE_SCORES, np.minimum(z - z[0], z[-1] - z))
    around = z[:, None] + reach[:, None] * np.linspace(-1, 1, 12)
    each_node = np.eye(len(z))
    matrix = each_node - np.transpose([np.interp(around, z, one).mean(axis=1) for one in each_node])
    # The errors of one sample's quantiles are correlated as a Brownian bridge is.
    q = normal.cdfs(z)
    log_odds = np.log(q / (1 - q))
    correlation = np.exp(-np.abs(log_odds - log_odds[:, None]) / 2)
    return matrix, ((matrix @ correlation) * matrix).sum(axis=1)


def _residuals(table: QuantileTable, shares: slice) -> tuple[Array, Array]:
    """In sd: one panel's residuals, with the share as their last axis, and the noise's variance."""
    assert table.family.description is not None
    assert table.standard_error is not None
    axis, arrays = table.axes[1], table.family.description.arrays
    scaled = SCALES[axis.scale].array(axis.nodes[shares])
    t = 2 * (scaled - scaled[0]) / (scaled[-1] - scaled[0]) - 1
    basis = np.linalg.qr(chebyshev.chebvander(t, _DEGREE - _FREEDOM))[0]
    unfitted = np.eye(len(t)) - basis @ basis.T
    frames = arrays["null_centre"][..., None], arrays["null_scale"][..., None]
    x, error, centre, sd = (
        np.moveaxis(each[:, shares], 1, -1)
        for each in (table.quantile, table.standard_error, *frames)
    )
    # One node beside a gap has a wide error, which must not excuse the jump across that gap.
    error = np.minimum(error / sd, 2 * np.median(error / sd, axis=-1, keepdims=True))
    return (x - centre) / sd @ unfitted, error**2 @ np.diag(unfitted) / _FREEDOM
