"""What the reader returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from lifecrit._base import UnitTimes
from lifecrit._plots import DataPlot, plot_data
from lifecrit._printing import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Lifetimes(UnitTimes):
    """Lifetimes read from a file, one entry for each unit, in the file's order.

    Attributes
    ----------
    times
        Each unit's time on test.
    failed
        True for a failure, False for a right-censored time.
    notes
        How the file was read: its encoding and separator, the columns and their coding.
    groups
        The lifetimes of each group, if `by` was given.
    failures_assumed
        Whether the file gave no status, so that `failed` is true for want of anything better.
    at_read_outs
        Whether the rows were read-outs, so that each failure came at some time before its own.

    Examples
    --------
    >>> import lifecrit, numpy as np
    >>> lifecrit.Lifetimes(np.array([410.0, 1500.0]), np.array([True, False]))
    2 units, 1 failure, total time 1910
    """

    groups: dict[str, "Lifetimes"] = field(default_factory=dict)

    @property
    def units(self) -> int:
        """The number of units, failed or censored."""
        return len(self.times)

    @property
    def failures(self) -> int:
        """The number of units that failed."""
        return int(np.count_nonzero(self.failed))

    @property
    def total_time(self) -> float:
        """The total time on test."""
        return float(self.times.sum())

    def plot(self, ax: "Axes | None" = None, *, kind: DataPlot = "ttt") -> "Axes":
        """Draw the data. Exponential lifetimes follow the straight line.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        kind
            "ttt" for total time on test, or "probability" for the exponential probability plot.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import lifecrit, numpy as np
        >>> lifecrit.Lifetimes(np.array([4.0, 9.0]), np.array([True, False])).plot().get_title()
        'Total time on test'
        """
        return plot_data(ax, self.times, self.failed, kind)

    @property
    def _totals(self) -> str:
        units, failures = counted(self.units, "unit"), counted(self.failures, "failure")
        return f"{units}, {failures}, total time {self.total_time:.12g}"
