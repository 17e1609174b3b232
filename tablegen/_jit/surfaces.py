"""The tables' coefficients for compiled code, and their contraction to one polynomial.

In Python that is a product of matrices, and cells are fitted when they are first used. Here all
are fitted beforehand, and the contraction is Horner's rule on four coefficients at a time.
"""

# Numba's extension API has few annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from lookup._base import Array
from lookup._families.type1 import MOST_IN_A_BATCH, HumpReader, Humps
from lookup._tables import Cell, Interpolant, Surface
from tablegen._jit.functions import intrinsic, twin_of
from tablegen._jit.mirror import WORD, stand_in

#: The coefficients handled by one instruction. The last few of a row may lie past its end.
LANES = 4
#: Up to this number of failures, each n has its own coefficients: 12 MB, for a tenth of the work.
MOST_LISTED_FAILURES = 256


class DenseSurface:
    """`Surface`, from an array of shape (*panels of every axis, *powers of every axis).

    The argument's powers run from the highest down, and those of the other axes upwards.
    """

    compiled_fields = ("panels", "orders", "lengths", "block", "workspace", "coefficients")

    def __init__(self, coefficients: Array) -> None:
        dimensions = coefficients.ndim // 2
        self.panels = list(coefficients.shape[:dimensions])
        self.orders = list(coefficients.shape[dimensions:])
        self.block = math.prod(self.orders)
        #: How many coefficients are left of a cell once each axis has been contracted.
        self.lengths = [math.prod(self.orders[i + 1 :]) for i in range(dimensions - 1)]
        longest = max((n for n in self.lengths if n < self.block), default=self.block)
        self.workspace = longest + LANES
        self.coefficients = np.zeros(coefficients.size + LANES)
        self.coefficients[:-LANES].reshape(coefficients.shape)[...] = coefficients

    def polynomial(self, cell: Cell, ts: Sequence[float]) -> Array:
        left = np.empty(self.workspace)
        self.contract(cell, ts, np.intp(left.ctypes.data))
        return left[: self.orders[len(ts)]]

    def contract(self, cell: Cell, ts: Sequence[float], target: Any) -> None:
        """Leave the polynomial at the address `target`, where `workspace` numbers are free."""
        index = 0
        for i in range(len(cell)):
            index = index * self.panels[i] + cell[i]
        source: Any = np.intp(self.coefficients.ctypes.data) + WORD * index * self.block
        for i in range(len(ts)):
            if self.orders[i] > 1 or i == len(ts) - 1:
                length = self.lengths[i]
                for at in range(0, WORD * length, WORD * LANES):
                    _horner_in_lanes(source + at, WORD * length, self.orders[i], ts[i], target + at)
                source = target


@intrinsic
def _horner_in_lanes(
    typing_context: Any, source: Any, stride: Any, order: Any, t: Any, target: Any
) -> Any:
    """target[j] = sum(t^k row_k[j] for k < order), for j < LANES. Rows lie `stride` bytes apart.

    Numba would make such short loops one number at a time, which takes three times as long.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source, stride, order, t, target = values
        lanes = ir.VectorType(ir.DoubleType(), LANES)

        def row(k: Any) -> Any:
            address = builder.add(source, builder.mul(k, stride))
            return builder.load(builder.inttoptr(address, lanes.as_pointer()), align=WORD)

        ts = ir.Constant(lanes, ir.Undefined)
        for lane in range(LANES):
            ts = builder.insert_element(ts, t, ir.IntType(32)(lane))
        highest = builder.sub(order, order.type(1))
        total = cgutils.alloca_once_value(builder, row(highest))
        with cgutils.for_range(builder, order, start=order.type(1)) as loop:
            scaled = builder.fmul(builder.load(total), ts, flags=["contract"])
            next_row = row(builder.sub(highest, loop.index))
            builder.store(builder.fadd(scaled, next_row, flags=["contract"]), total)
        builder.store(builder.load(total), builder.inttoptr(target, lanes.as_pointer()), align=WORD)

    return types.none(types.intp, types.intp, types.intp, types.float64, types.intp), generate


def _all_coefficients(surface: Surface) -> Array:
    """In the shape that `DenseSurface` takes."""
    slabs = np.stack([surface.slab(panel) for panel in range(len(surface.axes[0].panels))])
    # A slab's powers run from the argument's to the first axis's.
    orders = [axis.order for axis in (*surface.axes, surface.z)]
    by_power = slabs.reshape(*slabs.shape[:-2], *reversed(orders))
    count = len(orders)
    return by_power.transpose(*range(count), *reversed(range(count, 2 * count)))


@stand_in.register
def _dense(surface: Surface) -> DenseSurface:
    return DenseSurface(_all_coefficients(surface))


class _HumpPart:
    """One part of the table of G_n. What it does not hold is NaN."""

    compiled_fields = ("sizes", "rates", "z", "surface", "listed", "least", "most_listed")

    def __init__(self, part: Interpolant) -> None:
        (self.sizes, self.rates), self.z = part.axes, part.z
        coefficients = _all_coefficients(part.surface)
        coefficients[~part.smooth] = np.nan
        self.surface = DenseSurface(coefficients)
        self.least = math.ceil(self.sizes.low)
        self.most_listed = max(min(int(self.sizes.high), MOST_LISTED_FAILURES), self.least)
        panels, t = self.sizes.locate_all(np.arange(self.least, self.most_listed + 1.0))
        by_n = [
            np.einsum("k,abkij->abij", powers, coefficients[panel])
            for panel, powers in zip(panels, self.sizes.powers(t).T, strict=True)
        ]
        self.listed = DenseSurface(np.stack(by_n)[:, :, :, None])


@stand_in.register(Humps)
class _DenseHumps:
    compiled_fields = ("few", "many", "most_few", "least_R", "most_R", "error")

    def __init__(self, humps: Humps) -> None:
        vars(self).update(vars(humps), few=_HumpPart(humps.few), many=_HumpPart(humps.many))


class _DenseReader(NamedTuple):
    """`HumpReader`, which has no need to remember when reading is so cheap."""

    humps: Any
    R: float
    mean: float
    sd: float
    most_humps: int
    #: It holds one polynomial at a time, since allocating each would take as long as finding it.
    workspace: Array

    def polynomial(self, part: Any, n: int, panel: int) -> Any:
        R_panel, t = part.rates.locate(self.R)
        target = np.intp(self.workspace.ctypes.data)
        if part.least <= n <= part.most_listed:
            part.listed.contract((n - part.least, R_panel, panel), (0.0, t), target)
        else:
            n_panel, n_t = part.sizes.locate(n)
            if not part.sizes.low <= n <= part.sizes.high:
                t = math.nan
            part.surface.contract((n_panel, R_panel, panel), (n_t, t), target)
        return self.workspace[: part.surface.orders[2]]


_DenseReader.piece = HumpReader.read  # type: ignore[attr-defined]


@twin_of(HumpReader)
def _reader(humps: Any, R: float, mean: float, sd: float) -> _DenseReader:
    workspace = np.empty(max(humps.few.surface.workspace, humps.many.surface.workspace))
    return _DenseReader(humps, R, mean, sd, MOST_IN_A_BATCH, workspace)
