"""The centre and sd of a statistic that has no formula for them, interpolated from its file."""

import math
from collections.abc import Sequence

import numpy as np

from lookup._base import Array, Numbers, Point
from lookup._tables import Axis, Interpolant

#: The panel of the last axis that holds the centre.
CENTRE = 0
#: The panel that holds the logarithm of the sd.
LOG_SD = 1


class StoredMoments:
    """`Family.moments`, from their values at the nodes of `axes`. Outside those they are NaN."""

    compiled_fields = ("_table",)

    def __init__(self, axes: Sequence[Axis], centre: Array, sd: Array) -> None:
        which = Axis("", "linear", np.arange(3.0), np.arange(2.0))
        no_error = np.zeros([len(axis.panels) for axis in (*axes, which)])
        self._table = Interpolant(
            axes=tuple(axes),
            z=which,
            rows=np.stack([centre, np.log(sd)], axis=-1),
            interpolation_error=no_error,
            error_bound=no_error,
            smooth=np.ones(no_error.shape, dtype=bool),
        )

    def __call__(self, *point: Numbers) -> tuple[Numbers, Numbers]:
        return self.at_all(point) if isinstance(point[0], np.ndarray) else self.at(point)

    def at(self, point: Point) -> tuple[float, float]:
        place = self._table.locate(point)
        if place is None:
            return math.nan, math.nan
        cell, ts = place
        centre = self._table.surface.polynomial((*cell, CENTRE), ts)[0]
        log_sd = self._table.surface.polynomial((*cell, LOG_SD), ts)[0]
        return centre, float(np.exp(log_sd))

    def at_all(self, columns: Sequence[Array]) -> tuple[Array, Array]:
        """`at` for arrays of one shape."""
        flat, shape = [column.ravel() for column in columns], columns[0].shape
        centre, _ = self._table.at_all(np.full(len(flat[0]), float(CENTRE)), flat)
        log_sd, _ = self._table.at_all(np.full(len(flat[0]), float(LOG_SD)), flat)
        return centre.reshape(shape), np.exp(log_sd).reshape(shape)
