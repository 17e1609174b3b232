"""A piecewise polynomial through values on a grid.

The last axis is the *argument*, such as a level's normal score. Fixing the others leaves one
polynomial in t, from -1 to 1, for each of the argument's panels. Coefficients run from the highest
power down, as Horner's rule wants them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from lookup._base import Array, Indices, Numbers
from lookup._tables.axis import Axis

#: The panel of each axis.
Cell = tuple[int, ...]
#: For each axis: every row's panel, and its t there.
Located = list[tuple[Indices, Array]]
#: Gives the values at a range of the first axis's nodes, and at all those of the others.
Rows = Callable[[slice], Array]

#: Numbers held for one block of rows, which keeps a large batch in the processor's cache.
BLOCK_VALUES = 2**17
BLOCK_ROWS = 4096


def horner(coefficients: Numbers, t: Numbers) -> Numbers:
    """A polynomial at `t`: on Python floats or on arrays."""
    total = 0.0
    for coefficient in coefficients:
        total *= t
        total += coefficient
    return total


class Surface:
    def __init__(self, axes: Sequence[Axis], z: Axis, rows: Rows) -> None:
        self.axes, self.z, self._rows = tuple(axes), z, rows
        self._cells = [len(axis.panels) for axis in (*axes, z)]
        self._contracted = [(i, a.order, a.exponents) for i, a in enumerate(axes) if a.order > 1]
        # Threads that race to fit a slab store equal arrays, so this needs no lock.
        self._slabs: dict[int, Array] = {}

    def coefficients(self, cell: Cell) -> Array:
        """Shape (power of the argument, products of the other axes' powers)."""
        slab = self._slabs.get(cell[0])
        if slab is None:
            slab = self._slabs[cell[0]] = self.slab(cell[0])
        return slab[cell[1:]]  # type: ignore[no-any-return]

    def polynomial(self, cell: Cell, ts: Sequence[float]) -> list[float]:
        """In the argument, at the place `ts` on the other axes."""
        block = self.coefficients(cell)
        for i, order, exponents in self._contracted:
            block = block.reshape(-1, order).dot(ts[i] ** exponents)
        return block.ravel().tolist()

    def polynomials(self, located: Located, panels: Indices) -> Iterator[tuple[Indices, Array]]:
        """`polynomial` for many rows, a block at a time: their indices, and shape (power, row)."""
        keys = np.ravel_multi_index([*(each for each, _ in located), panels], self._cells)
        # NumPy sorts 16-bit keys by radix, five times faster than wider ones.
        by_cell = keys.astype(np.min_scalar_type(math.prod(self._cells))).argsort(kind="stable")
        size = min(BLOCK_VALUES // math.prod(axis.order for axis in self.axes) + 1, BLOCK_ROWS)
        for start in range(0, len(keys), size):
            rows = by_cell[start : start + size]
            basis = np.ones((1, len(rows)))
            for i, _, _ in self._contracted:
                powers = self.axes[i].powers(located[i][1][rows])
                basis = (powers[:, None] * basis).reshape(-1, len(rows))
            block = keys[rows]
            firsts = [0, *((block[1:] != block[:-1]).nonzero()[0] + 1).tolist()]
            cells = np.transpose(np.unravel_index(block[firsts], self._cells)).tolist()
            found = np.empty((self.z.order, len(rows)))
            for cell, (a, b) in zip(cells, pairwise([*firsts, len(rows)]), strict=True):
                np.matmul(self.coefficients(tuple(cell)), basis[:, a:b], out=found[:, a:b])
            yield rows, found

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
