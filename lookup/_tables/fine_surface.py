"""A `Surface` with so many cells that fitting each one would cost more than using it.

It interpolates straight from the nodes, with Lagrange's weights.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from lookup._base import Array, Indices, Mask
from lookup._tables.axis import Axis
from lookup._tables.surface import Cell, Located, Rows, Surface

#: Past this many cells of the parameters, a batch of 100,000 rows spends most of its time going
#: from cell to cell.
MANY_CELLS = 1000
#: Lagrange's weights come from an inverted Vandermonde matrix, which loses digits past this order.
MAX_ORDER = 8
#: Rows handled at once: their gathered nodes should stay in the processor's cache.
BLOCK_ROWS = 1024


def surface_for(axes: Sequence[Axis], z: Axis, rows: Rows, smooth: Mask) -> Surface:
    """The kind of surface that is faster for this grid."""
    is_fine = smooth[..., 0].size > MANY_CELLS and all(a.order <= MAX_ORDER for a in (*axes, z))
    return (FineSurface if is_fine else Surface)(axes, z, rows)


class FineSurface(Surface):
    def __init__(self, axes: Sequence[Axis], z: Axis, rows: Rows) -> None:
        super().__init__(axes, z, rows)
        self._values = rows(slice(None))
        self._straight = [i for i, axis in enumerate(axes) if axis.order == 2]
        self._curved = [i for i, axis in enumerate(axes) if axis.order != 2]
        self._lines: dict[Cell, Array] = {}

    def polynomial(self, cell: Cell, ts: Sequence[float]) -> list[float]:
        # Each call into NumPy costs a microsecond, so this makes one and does the rest in Python.
        key = (*[cell[i] for i in self._curved], cell[-1])
        if (lines := self._lines.get(key)) is None:
            lines = self._lines[key] = self._fit_lines(key)
        powers = [1.0]
        for i in self._curved:
            t = ts[i]
            for k in range(len(powers) * (self.axes[i].order - 1)):
                powers.append(t * powers[k])
        ends = tuple([self.axes[i].panels[cell[i]] for i in self._straight])
        left: list[float] = lines[ends].dot(powers).ravel().tolist()
        half = len(left)
        for i in self._straight:
            half, share = half // 2, 0.5 + 0.5 * ts[i]
            for j in range(half):
                left[j] += share * (left[j + half] - left[j])
        return left[:half]

    def polynomials(self, located: Located, panels: Indices) -> Iterator[tuple[Indices, Array]]:
        axes = (*self.axes, self.z)
        corners, offsets = np.zeros(len(panels), np.intp), np.zeros((1, 1), np.intp)
        for axis, mine in zip(axes, [*(each for each, _ in located), panels], strict=True):
            corners = corners * len(axis.nodes) + axis.starts[mine]
            offsets = (offsets * len(axis.nodes) + np.arange(axis.order)).reshape(-1, 1)
        for start in range(0, len(panels), BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            # Rows go last, for long inner loops. Whatever lies past a short panel has no weight.
            block = self._values.take(offsets + corners[rows], mode="clip")
            for axis, lagrange, (mine, t) in zip(axes, self._lagrange, located, strict=False):
                matrices = lagrange.take(mine[rows], axis=0)
                weights = np.einsum("kr,rkj->jr", axis.powers(t[rows]), matrices)
                by_node = block.reshape(axis.order, -1, block.shape[-1])
                block = np.einsum("jr,jir->ir", weights, by_node)
            fitted = np.einsum("rkj,jr->kr", self._lagrange[-1].take(panels[rows], axis=0), block)
            yield np.arange(start, start + block.shape[-1]), fitted[::-1]

    def _fit_lines(self, key: Cell) -> Array:
        """In one panel of each curved axis and of z: the polynomials at every straight node."""
        fitted = [*(self.axes[i] for i in self._curved), self.z]
        block = self._values.transpose(*self._curved, -1, *self._straight)
        block = block[tuple(axis.panels[panel] for axis, panel in zip(fitted, key, strict=True))]
        lines = len(self._straight)
        for done, (axis, panel) in enumerate(zip(fitted, key, strict=True)):
            # Each axis's powers go before those done, so that the first varies fastest.
            block = np.moveaxis(axis.fit(panel, block), 0, -1 - done)
        highest_first = np.ascontiguousarray(np.flip(block, lines))
        return highest_first.reshape(*block.shape[: lines + 1], -1)

    @cached_property
    def _lagrange(self) -> list[Array]:
        """By axis, shape (panel, power of t, node of the panel): the nodes' weights."""
        found = []
        for axis in (*self.axes, self.z):
            each_node = [np.eye(p.stop - p.start, axis.order) for p in axis.panels]
            found.append(np.stack([axis.fit(i, eye) for i, eye in enumerate(each_node)]))
        return found
