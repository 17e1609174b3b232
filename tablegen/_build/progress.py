"""Telling the user how a build is going, and how it went."""

import sys
import time
from itertools import product

import numpy as np

from lifecrit._base import option
from lifecrit._printing import counted
from lookup._base import Mask, normal
from lookup._calls import Tabulated
from lookup._families import QuantileTable

BAR_WIDTH = 24
#: A log gets a line at each tenth of the work, and at least this often, in seconds.
LOG_INTERVAL = 60


def say(text: str) -> None:
    """Print a line, whatever the output's encoding. Piped on Windows, that has no Greek."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def run_again() -> str:
    """Advice, in the words that fit a shell or Python."""
    is_command = option("out").startswith("--")
    return "run the same command again" if is_command else "make the same call again"


def duration(seconds: float) -> str:
    if seconds < 10:
        return f"{seconds:.1f} s"
    if seconds < 100:
        return f"{seconds:.0f} s"
    if seconds < 100 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.2f} MB"


class Progress:
    """A bar on a terminal, and plain lines anywhere else."""

    def __init__(self, name: str, total: int, done: int) -> None:
        self._name, self._total, self._done, self._at_start = name, total, done, done
        self._start = self._last_line = time.monotonic()
        # A Windows program with no console has no stderr.
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._width = 0
        if done:
            print(f"{name}: resuming, {done} of {total} jobs already done", file=sys.stderr)

    def advance(self) -> None:
        self._done += 1
        done, total, now = self._done, self._total, time.monotonic()
        left = (now - self._start) / (done - self._at_start) * (total - done)
        status = f"{done}/{total} jobs, {duration(left)} left"
        is_new_tenth = 10 * done // total > 10 * (done - 1) // total
        if self._on_terminal:
            bar = ("#" * (BAR_WIDTH * done // total)).ljust(BAR_WIDTH, "-")
            self._redraw(f"{self._name} [{bar}] {status}")
        elif is_new_tenth or now > self._last_line + LOG_INTERVAL:
            self._last_line = now
            print(f"{self._name}: {status}", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._on_terminal:
            self._redraw("")

    def _redraw(self, line: str) -> None:
        """Spaces rub out the last line, since Windows' older console knows no escape codes."""
        print(f"\r{line.ljust(self._width)}\r{line}", end="", file=sys.stderr, flush=True)
        self._width = len(line)


def summary(table: QuantileTable, seconds: float) -> str:
    if table.family.description:  # whose plan has said what it found
        sizes = len(table.axes[0].nodes)
        return f"{table.family.name}: {counted(sizes, 'size')} stored, {duration(seconds)}"
    lines = [f"{table.family.name}: {_cells(table.smooth)}, {_errors(table)}, {duration(seconds)}"]
    for name, part in table.parts.items():
        bound = part.error_bound[part.smooth].max(initial=0.0)
        held = part.smooth[np.isfinite(part.interpolation_error)]
        lines.append(f"  {name}: {_cells(held)}, worst error there {bound:.1e}")
    return "\n".join(lines)


def _cells(smooth: Mask) -> str:
    share = np.count_nonzero(smooth) / max(smooth.size, 1)
    return f"{smooth.size:,} cells, {share:.0%} interpolated"


def _errors(table: QuantileTable) -> str:
    """The worst error of the interpolated cells or, if there are none, what look-ups will do."""
    if table.standard_error is not None:
        return f"worst standard error {table.standard_error.max():.1e}"
    if table.smooth.any():
        return f"worst error there {table.error_bound[table.smooth].max():.1e} sd"
    if not _is_computable(table):
        return "so look-ups will refuse what no law gives (refine the grid)"
    if table.parts:
        return "values come from the functions below, or are computed"
    return "every value is computed on demand"


def _is_computable(table: QuantileTable) -> bool:
    """Whether look-ups answer at the grid's corners, at its middle level and its outermost."""
    family, source = table.family, Tabulated(table.family, lambda: table)
    scores = (table.z.low, (table.z.low + table.z.high) / 2, table.z.high)
    try:
        for *corner, z in product(*(axis.edges[[0, -1]] for axis in table.axes), scores):
            point = family.point([np.array([x]) for x in corner], 0)
            source.quantile(normal.cdf(-abs(z)), upper=z > 0, point=point, critical=False)
    except ValueError:
        return False
    return True
