"""A piecewise polynomial through values on a grid.

The last axis is the *argument*, such as a level's normal score. Fixing the others leaves one
polynomial in t, from -1 to 1, for each of the argument's panels. Coefficients run from the highest
power down, as Horner's rule wants them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from lookup._base import Array, Indices
from lookup._tables.axis import Axis
from lookup._tables.polynomials import powers
from lookup._tables.products import product_into

#: The panel of each axis.
Cell = tuple[int, ...]
#: For each axis: every row's panel, and its t there.
Located = list[tuple[Indices, Array]]
#: Gives the values at a range of the first axis's nodes, and at all those of the others.
Rows = Callable[[slice], Array]

#: Numbers held for one block of rows, which keeps a large batch in the processor's cache.
BLOCK_VALUES = 2**17
#: The most rows in a block, however few numbers each has.
BLOCK_ROWS = 4096
#: If the rows' cells have no more coefficients than this in all, copying each row's own is faster
#: than sorting the rows by cell.
MOST_COPIED = 2**16


class Surface:
    def __init__(self, axes: Sequence[Axis], z: Axis, rows: Rows) -> None:
        self.axes, self.z, self._rows = tuple(axes), z, rows
        self._cells = [len(axis.panels) for axis in (*axes, z)]
        self._contracted = [(i, a.order, a.exponents) for i, a in enumerate(axes) if a.order > 1]
        self._products = math.prod(axis.order for axis in axes)
        #: The coefficients of every cell. Its pages take memory only once they are written.
        self._all = np.empty((*self._cells, z.order, self._products))
        #: Those parts of it that are fitted, by the panel of the first axis. Threads that race to
        #: fit one write equal values, so this needs no lock.
        self._slabs: dict[int, Array] = {}

    def coefficients(self, cell: Cell) -> Array:
        """Shape (power of the argument, products of the other axes' powers)."""
        slab = self._slabs.get(cell[0])
        if slab is None:
            slab = self._fit(cell[0])
        return slab[cell[1:]]  # type: ignore[no-any-return]

    def polynomial(self, cell: Cell, ts: Sequence[float]) -> list[float]:
        """In the argument, at the place `ts` on the other axes."""
        block = self.coefficients(cell)
        for i, order, exponents in self._contracted:
            block = block.reshape(-1, order).dot(ts[i] ** exponents)
        return block.ravel().tolist()

    def polynomials(self, located: Located, panels: Indices) -> Iterator[tuple[Indices, Array]]:
        """`polynomial` for many rows, a block at a time: their indices, and shape (power, row)."""
        cells = (*(each for each, _ in located), panels)
        if len(panels) == 0:
            return
        if len(panels) * self._products * self.z.order <= MOST_COPIED:
            rows = np.arange(len(panels))
            found = self._gathered(cells) @ self._basis(located, rows).T[:, :, None]
            yield rows, found[:, :, 0].T.copy()
            return
        keys = np.ravel_multi_index(cells, self._cells)
        # NumPy sorts 16-bit keys by radix, five times faster than wider ones.
        by_cell = keys.astype(np.min_scalar_type(math.prod(self._cells))).argsort(kind="stable")
        size = min(BLOCK_VALUES // self._products + 1, BLOCK_ROWS)
        for start in range(0, len(keys), size):
            rows = by_cell[start : start + size]
            yield rows, self._by_cell(keys[rows], self._basis(located, rows))

    def _basis(self, located: Located, rows: Indices) -> Array:
        """The products of the axes' powers, as shape (product, row)."""
        basis = np.ones((1, len(rows)))
        for i, order, _ in self._contracted:
            basis = (powers(located[i][1][rows], order)[:, None] * basis).reshape(-1, len(rows))
        return basis

    def _by_cell(self, keys: Indices, basis: Array) -> Array:
        """The polynomials of rows that are sorted by the `keys` of their cells."""
        firsts = [0, *((keys[1:] != keys[:-1]).nonzero()[0] + 1).tolist()]
        cells = np.transpose(np.unravel_index(keys[firsts], self._cells)).tolist()
        found = np.empty((self.z.order, len(keys)))
        for cell, (a, b) in zip(cells, pairwise([*firsts, len(keys)]), strict=True):
            product_into(found[:, a:b], self.coefficients(tuple(cell)), basis[:, a:b])
        return found

    def _gathered(self, cells: tuple[Indices, ...]) -> Array:
        """`coefficients` of each row's cell."""
        for panel in set(cells[0].tolist()) - self._slabs.keys():
            self._fit(panel)
        return self._all[cells]

    def _fit(self, panel: int) -> Array:
        self._all[panel] = self.slab(panel)
        slab: Array = self._all[panel]
        self._slabs[panel] = slab
        return slab

    def slab(self, panel: int) -> Array:
        """The coefficients of every cell in one panel of the first axis, fitted afresh."""
        first, *others = *self.axes, self.z
        block = first.fit(panel, self._rows(first.panels[panel]))
        for done, axis in enumerate(others):
            # The dimensions are the panels of the axes done, their powers from the last axis to
            # the first, and the nodes of the axes still to do.
            fitted = axis.fit_all(np.moveaxis(block, 2 * done + 1, 0))
            block = np.moveaxis(fitted, (0, 1), (done, done + 1))
        highest_first = np.flip(block, len(others))
        return np.ascontiguousarray(highest_first).reshape(*self._cells[1:], self.z.order, -1)
