"""Pictures of a sequential plan: its chart, with a test's path, and its expected time."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lifecrit._plots.canvas import axes
from lookup._base import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 120
#: Blue.
_ACCEPT = "#0072b2"
#: Vermilion, which the colour-blind can tell from that blue.
_REJECT = "#d55e00"


def sequential_chart(
    ax: "Axes | None",
    accept: Sequence[float],
    reject: Sequence[float],
    path: tuple[Sequence[float], float, str] | None = None,
) -> "Axes":
    """Each count of failures is a band. `path` is the failure times, the end and the decision."""
    ax = axes(ax)
    right, rows = 1.08 * accept[-1], len(accept)
    edges = np.repeat(np.arange(rows + 2) - 0.5, 2)[1:-1]
    regions = [
        ("reject", _REJECT, 0.0, np.repeat([*reject, accept[-1]], 2), edges),
        ("accept", _ACCEPT, right, np.repeat(accept, 2), edges[:-2]),
    ]
    for name, colour, side, times, counts in regions:
        ax.fill_betweenx(counts, side, times, color=colour, alpha=0.2, linewidth=0, label=name)
        ax.plot(times, counts, color=colour, linewidth=1)
    if path:
        failures, end, decision = path
        steps = [*range(len(failures) + 1), len(failures)]
        ax.step([0, *failures, end], steps, where="post", color="black")
        ax.plot(end, len(failures), "o", color="black", label=f"this test: {decision}")
    ax.set(
        title="Sequential plan",
        xlabel="total time on test",
        ylabel="failures",
        xlim=(0, right),
        ylim=(-0.5, rows + 0.5),
    )
    ax.locator_params(axis="y", integer=True)
    ax.legend(loc="upper left")
    ax.grid(alpha=0.25)
    return ax


def expected_time(
    ax: "Axes | None",
    expected: Callable[[Array], Array],
    span: tuple[float, float],
    fixed_time: float | None,
) -> "Axes":
    """The expected total time against the true mean life, beside that of the fixed plan."""
    ax = axes(ax)
    means = np.geomspace(*span, _POINTS)
    ax.plot(means, expected(means), label="this plan")
    if fixed_time:
        ax.plot(span, [fixed_time] * 2, color="0.4", linestyle="--", label="the fixed plan")
    ax.set(
        title="Expected time to a decision",
        xlabel="true mean life",
        ylabel="total time on test",
        xscale="log" if span[1] > 30 * span[0] else "linear",
        ylim=(0, None),
    )
    ax.legend(frameon=False, loc="lower right")
    ax.grid(alpha=0.25)
    return ax
