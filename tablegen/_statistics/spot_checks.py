"""Holding a fast path's values to the function as written, throughout a run.

Python is some hundred times slower than compiled code, so the samples that it is shown are chosen
where a difference would hide or do harm: on each branch of the code, and farthest out in each tail.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lookup._base import Array
from tablegen._errors import FastPathError
from tablegen._statistics.calling import Arrays
from tablegen._statistics.evaluation import LARGEST, Call

#: For each sample, the bits that compiled code set as it ran: see `tracing`.
Traces = NDArray[np.uint64]
#: The bit that says that compiled code can't vouch for a sample. Each other bit is a branch.
DOUBT = 1

#: A fast path may differ from Python by rounding: this share of a value's size and of their spread.
_ROUNDING = 1e-6
#: After this many units have been seen, checking starts afresh. It then takes a few % of the time.
_UNITS_IN_A_ROUND = 2**24


class SpotChecks:
    """The checks of one run of batches. It remembers what has been checked, to spare Python."""

    #: The least value that this round has checked.
    _lowest: float
    #: The greatest.
    _highest: float

    def __init__(self, *, every_sample: bool = False) -> None:
        self._every_sample = every_sample
        #: How many samples took their value from Python, as the fast path gave none to trust.
        self.redone = 0
        self._start_round()

    def hold(self, call: Call, arrays: Arrays, values: Array, traces: Traces | None) -> None:
        """Mend the `values` that are in doubt, and raise if any other is found to be wrong."""
        bits, lowest, highest = _summary(values, traces)
        if bits & DOUBT or not -LARGEST < values[lowest] <= values[highest] < LARGEST:
            traces = self._mend(call, arrays, values, traces)
            bits, lowest, highest = _summary(values, traces)
        if self._units > _UNITS_IN_A_ROUND:
            self._start_round()
        rows = set(range(len(values))) if self._every_sample else set()
        if not self._units:
            rows.add(0)  # a sample like any other
        if values[lowest] < self._lowest:
            self._lowest = values[lowest]
            rows.add(lowest)
        if values[highest] > self._highest:
            self._highest = values[highest]
            rows.add(highest)
        if traces is not None:
            rows |= self._on_new_branches(traces, bits)
        self._units += arrays[0].size
        if rows:
            _compare(call, arrays, values, sorted(rows), is_compiled=traces is not None)

    def _start_round(self) -> None:
        self._units, self._branches = 0, 0
        self._lowest, self._highest = math.inf, -math.inf

    def _mend(
        self, call: Call, arrays: Arrays, values: Array, traces: Traces | None
    ) -> Traces | None:
        """Put Python's values in place of doubtful ones. Return the traces of the others alone."""
        is_doubted = ~(np.abs(values) < LARGEST)
        if traces is not None:
            is_doubted |= (traces & DOUBT) != 0
        doubted = np.flatnonzero(is_doubted).tolist()
        values[doubted] = call.one_by_one(arrays, doubted)
        self.redone += len(doubted)
        return None if traces is None else np.where(is_doubted, 0, traces)

    def _on_new_branches(self, traces: Traces, bits: int) -> set[int]:
        """Samples that between them take every branch that this round has not yet checked."""
        rows = set()
        while unchecked := bits & ~self._branches:
            row = int(((traces & np.uint64(unchecked)) != 0).argmax())
            self._branches |= int(traces[row])
            rows.add(row)
        return rows


def _summary(values: Array, traces: Traces | None) -> tuple[int, int, int]:
    """Every bit that was set, and the rows of the least and the greatest value, or of a NaN."""
    bits = 0 if traces is None else int(np.bitwise_or.reduce(traces))
    return bits, int(values.argmin()), int(values.argmax())


def _compare(
    call: Call, arrays: Arrays, values: Array, rows: list[int], *, is_compiled: bool
) -> None:
    written = call.one_by_one(arrays, rows)
    excess = np.abs(values[rows] - written) - _ROUNDING * np.abs(written)
    if excess.max() <= 0 or excess.max() <= _ROUNDING * _spread(values):
        return
    worst = excess.argmax()
    way = "compiled" if is_compiled else "on a batch, with axis=-1"
    raise FastPathError(
        call.name,
        f"{way}, it gives {values[rows[worst]]:.9g} for a sample at n={arrays[0].shape[1]} whose "
        f"value is {written[worst]:.9g}",
    )


def _spread(values: Array) -> float:
    """Between the quartiles, which a heavy tail can't stretch, unless those are on one atom."""
    lowest, first, third, highest = np.quantile(values, [0, 0.25, 0.75, 1]).tolist()
    is_atom = third - first <= np.finfo(float).eps ** 0.75 * (highest - lowest)
    return float(highest - lowest if is_atom else third - first)
