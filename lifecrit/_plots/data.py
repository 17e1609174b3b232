"""Two pictures of a right-censored sample, on each of which exponential lifetimes are straight."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from lifecrit._plots.canvas import axes
from lifecrit._printing import rounded
from lookup._base import Array, Mask, check_choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DataPlot = Literal["ttt", "probability"]
DATA_PLOTS: tuple[DataPlot, ...] = ("ttt", "probability")

#: More points than this merge into a line, and only make the file large.
_MOST_POINTS = 2000
_DATA: dict[str, Any] = {"marker": "o", "markersize": 4, "color": "C0", "label": "failures"}
_MODEL: dict[str, Any] = {"color": "0.4", "linestyle": "--", "linewidth": 1}


def plot_data(ax: "Axes | None", times: Array, failed: Mask, kind: str) -> "Axes":
    check_choice("kind", kind, DATA_PLOTS)
    if not times[failed].any():
        raise ValueError("a plot of the data needs a failure after time 0")
    order = np.lexsort((~failed, times))  # at a tie, the survivor was still at risk
    draw = _total_time_on_test if kind == "ttt" else _probability
    ax = axes(ax)
    draw(ax, times[order], failed[order])
    ax.legend(frameon=False)
    ax.grid(alpha=0.25)
    return ax


def _total_time_on_test(ax: "Axes", times: Array, failed: Mask) -> None:
    """The share of the total time on test that had run by each failure."""
    run = np.cumsum(times) + times * np.arange(len(times))[::-1]
    shares = run[failed] / run[-1]
    # Time after the last failure is one more spacing, so the line must leave room for it.
    spacings = len(shares) + 1 if shares[-1] < 1 else len(shares)
    ranks = np.arange(1, len(shares) + 1) / spacings
    ax.plot([0, 1], [0, 1], label="exponential", **_MODEL)
    ax.plot(*_thinned(ranks, shares), linewidth=1, **_DATA)
    ax.text(0.03, 0.97, "above: units age", va="top", color="0.4", transform=ax.transAxes)
    ax.text(0.97, 0.25, "below: they improve", ha="right", color="0.4", transform=ax.transAxes)
    ax.set(
        title="Total time on test",
        xlabel="share of the failures",
        ylabel="share of the total time on test",
    )


def _probability(ax: "Axes", times: Array, failed: Mask) -> None:
    """Nelson's hazard plot. At mean 1, each sum is the expected time of its failure."""
    hazard = np.cumsum(1 / np.arange(len(times), 0, -1)[failed])
    mean = times.sum() / len(hazard)
    # The line runs to the end of the test, so that a long quiet stretch shows.
    ax.plot(
        [0, times[-1]],
        [0, times[-1] / mean],
        label=f"exponential, mean {rounded(mean, 4)}",
        **_MODEL,
    )
    ax.plot(*_thinned(times[failed], hazard), linestyle="none", **_DATA)
    ax.set(
        title="Exponential probability plot",
        xlabel="time",
        ylabel="cumulative hazard, -ln(share surviving)",
        xlim=(0, None),
        ylim=(0, None),
    )


def _thinned(x: Array, y: Array) -> tuple[Array, Array]:
    kept = np.linspace(0, len(x) - 1, min(len(x), _MOST_POINTS)).round().astype(int)
    return x[kept], y[kept]
