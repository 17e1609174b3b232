"""One axis of a table: panels between edges, each with the nodes of a polynomial."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lookup._base import Array, Indices, Numbers
from lookup._tables.polynomials import powers
from lookup._tables.products import product


class Scale(NamedTuple):
    """An increasing change of variable, in which a table is close to a polynomial."""

    scalar: Callable[[float], float]
    array: Callable[[Numbers], Numbers]
    inverse: Callable[[Numbers], Numbers]


def _inverse_root(x: Numbers) -> Numbers:
    return -(x**-0.5)


SCALES = {
    "linear": Scale(float, np.asarray, np.asarray),
    "log": Scale(math.log, np.log, np.exp),
    # Edgeworth series run in powers of 1 / sqrt(sample size).
    "inverse-sqrt": Scale(_inverse_root, _inverse_root, lambda t: t**-2.0),
}

#: Polynomials are held as powers of t in [-1, 1], which stays well conditioned to this degree.
MAX_DEGREE = 16


class Axis:
    """Increasing `nodes`, cut into panels at `edges`. Neighbouring panels share an edge node.

    On a *listed* axis each node is a whole number with a panel to itself, so nothing is
    interpolated. Its last edge lies one past its last node.
    """

    def __init__(self, name: str, scale: str, edges: Array, nodes: Array) -> None:
        self.name, self.scale, self.edges, self.nodes = name, scale, edges, nodes
        self.is_listed = len(nodes) < len(edges)
        #: The first node of each panel, and then the end of the last.
        self.starts = nodes.searchsorted(edges)
        starts = self.starts.tolist()
        #: The nodes of each panel.
        self.panels = [slice(a, b if self.is_listed else b + 1) for a, b in pairwise(starts)]
        #: The number of coefficients in the richest panel. Poorer ones are padded with zeros.
        self.order = max(panel.stop - panel.start for panel in self.panels)
        self.exponents = np.arange(float(self.order))
        self.low, self.high = float(edges[0]), float(min(edges[-1], nodes[-1]))

        ends = SCALES[scale].array(edges)
        self._centres, self.radii = (ends[1:] + ends[:-1]) / 2, (ends[1:] - ends[:-1]) / 2
        # The scalar path is several times faster on lists than on arrays.
        self.scaled = SCALES[scale].scalar
        self.cuts: list[float] = edges[1:-1].tolist()
        #: Each panel's centre and half-width, in the axis's scale.
        self.frames = list(zip(self._centres.tolist(), self.radii.tolist(), strict=True))

    def locate(self, x: float) -> tuple[int, float]:
        """The panel that holds `x`, which lies from `low` to `high`, and its t in [-1, 1]."""
        panel = bisect_right(self.cuts, x)
        centre, radius = self.frames[panel]
        return panel, (self.scaled(x) - centre) / radius

    def locate_all(self, x: Array) -> tuple[Indices, Array]:
        """`locate` for an array."""
        panels = self.panels_of(x)
        return panels, (SCALES[self.scale].array(x) - self._centres[panels]) / self.radii[panels]

    def panels_of(self, x: Array) -> Indices:
        return self.edges[1:-1].searchsorted(x, side="right")

    def position(self, panel: Numbers, t: Numbers) -> Numbers:
        """The inverse of `locate`."""
        return SCALES[self.scale].inverse(self._centres[panel] + self.radii[panel] * t)

    def covers(self, x: Numbers) -> Numbers:
        return (self.low <= x) & (x <= self.high)

    def fit(self, panel: int, values: Array) -> Array:
        """Turn the first dimension of `values`, at this panel's nodes, into coefficients."""
        inverse = self._fitting[1][panel, :, : len(values)]
        chebyshev = product(inverse, values.reshape(len(values), -1))
        return np.reshape(
            product(_as_powers(self.order), chebyshev), (self.order, *values.shape[1:])
        )

    def fit_all(self, values: Array) -> Array:
        """Turn the first dimension, at every node, into two: the panel and the power."""
        nodes, inverses = self._fitting
        chebyshev = product(inverses, values.reshape(len(values), -1)[nodes])
        return np.reshape(
            product(_as_powers(self.order), chebyshev), (*nodes.shape, *values.shape[1:])
        )

    def powers(self, t: Array) -> Array:
        """Rows 1, t, t^2, ..."""
        return powers(t, self.order)

    @cached_property
    def _fitting(self) -> tuple[Indices, Array]:
        """By panel: its nodes, and the matrix from the values there to a Chebyshev series.

        An inverse that went straight to powers would lose four digits.
        """
        k = np.arange(self.order)
        starts, stops = np.array([(each.start, each.stop) for each in self.panels]).T[..., None]
        nodes, is_node = np.minimum(starts + k, stops - 1), starts + k < stops
        scaled = SCALES[self.scale].array(self.nodes[nodes])
        t = np.clip((scaled - self._centres[:, None]) / self.radii[:, None], -1, 1)
        used = is_node[:, :, None] & is_node[:, None, :]
        matrices = np.where(used, np.cos(np.arccos(t)[..., None] * k), np.eye(self.order))
        return nodes, np.where(used, np.linalg.inv(matrices), 0.0)


@cache
def _as_powers(order: int) -> Array:
    """Column k holds the coefficients of Chebyshev's T_k, the lowest power first."""
    matrix = np.eye(order)
    for k in range(2, order):
        matrix[:, k] = -matrix[:, k - 2]
        matrix[1:, k] += 2 * matrix[:-1, k - 1]
    return matrix


def mesh(values: Sequence[Array]) -> list[Array]:
    """Every combination of the parameters' values, with a last dimension of one left for z."""
    return list(np.meshgrid(*values, [0.0], indexing="ij")[:-1])
