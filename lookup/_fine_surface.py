"""A `Surface` with so many cells that fitting each one would cost more than using it.

It interpolates straight from the nodes, with Lagrange's weights. That leaves a curve's values at
the nodes of z, and one matrix turns those into its polynomials, whatever the cell.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import getitem

import numpy as np

from lookup._axis import Axis
from lookup._surface import Cell, Surface, Values
from lookup._types import Array, Indices, Mask

#: Past this many cells of the parameters, a batch of 100,000 rows spends most of its time going
#: from cell to cell.
MANY_CELLS = 1000
#: Lagrange's weights come from an inverted Vandermonde matrix, which loses digits past this order.
MAX_ORDER = 8
#: Rows handled at once: their gathered nodes should stay in the processor's cache.
BLOCK_ROWS = 512

_LINE = np.array([[0.5, -0.5], [0.5, 0.5]])


def surface_for(axes: Sequence[Axis], z: Axis, values: Values, smooth: Mask) -> Surface:
    """The kind of surface that is faster for this grid."""
    is_fine = smooth[..., 0].size > MANY_CELLS and all(a.order <= MAX_ORDER for a in (*axes, z))
    return FineSurface(axes, z, values, smooth) if is_fine else Surface(axes, z, values)


class FineSurface(Surface):
    def __init__(self, axes: Sequence[Axis], z: Axis, values: Values, smooth: Mask) -> None:
        super().__init__(axes, z, values)
        self._values = values((slice(None),) * len(axes))
        self._smooth, self._panels = smooth, [axis.panels for axis in axes]
        #: By axis and panel: powers of t -> the weight of each of the panel's nodes.
        self._lagrange = [[_lagrange(axis, i) for i in range(len(axis.panels))] for axis in axes]
        each_node = np.eye(len(z.nodes))
        self._fit_z = np.stack([z.fit(i, each_node[nodes]) for i, nodes in enumerate(z.panels)])

    def coefficients(self, cell: Cell) -> Array:
        """Shape (panel of z, power of z, node of z), to go with the basis that `blocks` gives."""
        return self._fit_z

    def polynomial(self, cell: Cell, ts: Sequence[float], panel: int) -> Array:
        polynomial: Array = self._fit_z[panel].dot(self._at_nodes_of_z(cell, ts))
        return polynomial

    def curve(self, cell: Cell, ts: Sequence[float]) -> Array:
        return np.asarray(self._fit_z.dot(self._at_nodes_of_z(cell, ts)))

    def blocks(self, columns: Sequence[Array]) -> Iterator[tuple[Indices, Cell, Array]]:
        """(rows, a cell that is smooth where theirs are, their values at the nodes of z)."""
        located = [axis.locate_all(x) for axis, x in zip(self.axes, columns, strict=True)]
        stand_ins = self._stand_ins[tuple(panels for panels, _ in located)]
        for stand_in in np.flatnonzero(np.bincount(stand_ins)):
            cell = tuple(map(int, np.unravel_index(stand_in, self._stand_ins.shape)))
            group = np.flatnonzero(stand_ins == stand_in)
            for start in range(0, len(group), BLOCK_ROWS):
                rows = group[start : start + BLOCK_ROWS]
                yield rows, cell, self._gather([(i[rows], t[rows]) for i, t in located]).T

    def _at_nodes_of_z(self, cell: Cell, ts: Sequence[float]) -> Array:
        block = self._values[tuple(map(getitem, self._panels, cell))]
        for i, t in enumerate(ts):
            matrix = self._lagrange[i][cell[i]]
            count = len(matrix)
            block = block.reshape(count, -1)
            # Each call into NumPy costs a microsecond, so the common cases make fewer.
            if t == -1.0:
                block = block[0]
            elif count == 2:
                block = block.T.dot((0.5 - 0.5 * t, 0.5 + 0.5 * t))
            else:
                t2 = t * t
                t4 = t2 * t2
                powers = (1.0, t, t2, t2 * t, t4, t4 * t, t4 * t2, t4 * t2 * t)
                block = matrix.dot(powers[:count]).dot(block)
        return block

    def _gather(self, located: list[tuple[Indices, Array]]) -> Array:
        """`_at_nodes_of_z` for many rows."""
        count = len(located[0][0])
        index = np.zeros((count, 1), dtype=np.intp)
        weights = []
        for axis, (lagrange, nodes), (panels, t) in zip(
            self.axes, self._padded, located, strict=True
        ):
            index = (index[:, :, None] * len(axis.nodes) + nodes[panels, None]).reshape(count, -1)
            weights.append(np.einsum("kr,rkj->rj", axis.powers(t), lagrange[panels]))
        block = self._values.reshape(-1, len(self.z.nodes)).take(index, axis=0)
        for each in weights:
            block = each[:, None] @ block.reshape(count, each.shape[1], -1)
        return block[:, 0]

    @cached_property
    def _padded(self) -> list[tuple[Array, Indices]]:
        """By axis: every panel's matrix and nodes, filled out with nodes of no weight."""
        padded = []
        for axis, matrices in zip(self.axes, self._lagrange, strict=True):
            square = np.zeros((len(matrices), axis.order, axis.order))
            for target, matrix in zip(square, matrices, strict=True):
                target[: len(matrix), : len(matrix)] = matrix.T
            starts, stops = np.array([(nodes.start, nodes.stop) for nodes in axis.panels]).T
            nodes = np.minimum(starts[:, None] + np.arange(axis.order), stops[:, None] - 1)
            padded.append((square, nodes))
        return padded

    @cached_property
    def _stand_ins(self) -> Indices:
        """By cell: the flat index of the first cell that is smooth in the same panels of z."""
        patterns = self._smooth.reshape(-1, len(self.z.panels))
        _, first, kind = np.unique(patterns, axis=0, return_index=True, return_inverse=True)
        return np.asarray(first[kind].reshape(self._smooth.shape[:-1]))


def _lagrange(axis: Axis, panel: int) -> Array:
    count = axis.panels[panel].stop - axis.panels[panel].start
    if count == 2:  # most panels of a fine grid, and solving for each would slow the first look-up
        return _LINE
    return np.ascontiguousarray(axis.fit(panel, np.eye(count))[:count].T)
