"""The censored share as a true axis: its nodes, and what interpolating between them costs.

The share is cut into panels, each with a polynomial through nine independent simulations. If a
polynomial of lower degree also fits those nine within their noise, the law is resolved. Whatever it
leaves beyond that noise is roughness, which is added to the error, or else has the cell refused.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lookup._base import Array, Mask, Parameter
from lookup._families import QuantileTable
from lookup._tables import SCALES, Axis
from tablegen._build.grid import spaced_axis

#: The degree of each panel's polynomial.
_DEGREE = 8
#: The degree of the fit whose residuals show roughness. It leaves three degrees of freedom.
_CHECKED_DEGREE = 5
#: The widest panel, in log odds: laws change fastest where failures or censorings are few.
_WIDEST_PANEL = 1.75
#: That width suits this many replications. More get narrower panels, but no stricter refusals.
_USUAL_REPLICATIONS = 200_000
#: For the spacing of panels, a lesser share counts as this one, since 0 has no log odds.
_LEAST_SHARE = 0.01
#: Residuals are pooled over scores this near. Roughness may vanish at one level by luck.
_POOLED_SCORES = 0.4
#: The residuals' mean square, over that of noise, which is put down to chance: when they are pooled
#: over the sizes of a stretch, over nearby levels alone, and not at all.
_BY_CHANCE = 1.0, 1.5, 5.0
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
    inner = 1 / (1 + np.exp(-np.linspace(*ends, count + 1)[1:-1]))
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
    fit = basis @ np.linalg.pinv(basis)
    centre, scale = np.moveaxis(frames, (-1, 1), (0, -1))
    fitted = np.moveaxis(np.array([centre @ fit, np.exp(np.log(scale) @ fit)]), (0, -1), (-1, 1))
    return np.where(np.isnan(fitted), frames, fitted)  # as they are, if some share is left out


def roughness(table: QuantileTable, served: list[slice]) -> Roughness:
    """For a table whose second axis is the share. Each panel of n is `served` by those nodes."""
    assert table.family.description is not None
    found = np.empty((3, *table.smooth.shape))
    lenience = max(table.family.description.replications / _USUAL_REPLICATIONS, 1)
    near = np.abs(table.z.nodes - table.z.nodes[:, None]) <= _POOLED_SCORES
    for j, shares in enumerate(table.axes[1].panels):
        residual, noise = _mean_squares(table, shares)
        ratio = np.nan_to_num(residual / noise, nan=0.0)  # NaN where a node is left out
        pooled = ratio @ (near / near.sum(axis=0))
        for i, sizes in enumerate(served):
            excess = _beyond_chance(ratio[sizes], pooled[sizes])
            # Between the nodes, the roughness there adds to what the nodes hand on of their own.
            variance = 2 * excess
            by_score = (
                np.sqrt(residual[sizes].max(axis=0)),
                np.sqrt(variance * noise[sizes].max(axis=0)),
                variance > _MOST_ROUGHNESS**2 * lenience,
            )
            found[:, i, j] = [np.maximum(each[..., 1:], each[..., :-1]) for each in by_score]
    return Roughness(found[0], found[1], found[2] > 0)


def _beyond_chance(ratio: Array, pooled: Array) -> Array:
    """The ratio's excess by score. Pooling is sharper, but would dilute one rough size or level."""
    over_sizes, over_levels, alone = _BY_CHANCE
    if len(ratio) == 1:
        excess = np.maximum(pooled[0] - over_levels, ratio[0] - alone)
    else:
        excess = np.maximum(pooled.mean(axis=0) - over_sizes, ratio.max(axis=0) - alone)
    return np.asarray(np.maximum(excess, 0))


def _mean_squares(table: QuantileTable, shares: slice) -> tuple[Array, Array]:
    """Of one panel's residuals, and of those that noise would leave, in sd, with no share axis."""
    assert table.family.description is not None
    assert table.standard_error is not None
    axis, arrays = table.axes[1], table.family.description.arrays
    t = SCALES[axis.scale].array(axis.nodes[shares])
    basis = np.linalg.qr(chebyshev.chebvander(np.interp(t, t[[0, -1]], [-1, 1]), _CHECKED_DEGREE))[
        0
    ]
    fit, freedom = basis @ basis.T, len(t) - _CHECKED_DEGREE - 1
    stored = arrays["null_centre"][..., None], arrays["null_scale"][..., None]
    x, error, centre, sd = (
        np.moveaxis(each[:, shares], 1, -1)
        for each in (table.quantile, table.standard_error, *stored)
    )
    # As a look-up does it: the centre, the sd and the standardised quantile are each interpolated.
    fitted = centre @ fit + np.exp(np.log(sd) @ fit) * (((x - centre) / sd) @ fit)
    # One node beside a gap has a wide error, which must not excuse the jump across that gap.
    error = np.minimum(error / sd, 2 * np.median(error / sd, axis=-1, keepdims=True))
    residual = (((x - fitted) / sd) ** 2).sum(axis=-1) / freedom
    return residual, error**2 @ (1 - np.diag(fit)) / freedom
