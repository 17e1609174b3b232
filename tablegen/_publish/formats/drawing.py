"""Panels as SVG, by matplotlib. The same panel always gives the same bytes."""

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tablegen._publish.document import Curve, Panel, Shading
from tablegen._publish.formats.layout import with_minus

#: From Okabe and Ito's palette, which those who are colour-blind can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_GREY = "#444444"
_LINES = {"line": "-", "dashed": (0, (4, 2)), "dotted": (0, (1, 2)), "points": "none"}
# The sizes in inches. A panel is half a page wide, and its axes lie at the same place in each.
_WIDTH = 3.35
_AXES_HEIGHT = 1.65
_LEFT_MARGIN = 0.55
_RIGHT_MARGIN = 0.16
_TOP_MARGIN = 0.28
_BOTTOM_MARGIN = 0.42
_LEGEND_ROW = 0.16
_BELOW_LEGEND = 0.08
_COLOUR_BAR = 0.62
#: The characters of a legend that fit across a panel.
_LEGEND_ROOM = 60
#: The characters' worth that a label's sample line takes.
_HANDLE_ROOM = 7
#: Errors below this are rounding alone, and share one colour.
_LEAST_SHADE = 1e-14

_STYLE = {
    # Matplotlib carries these fonts itself, and they are drawn as paths.
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "svg.fonttype": "path",
    "svg.hashsalt": "lifecrit",
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 2,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
}


def svg(*panels: Panel) -> bytes:
    """The panels side by side."""
    legend_rows = max(_legend_shape(panel.curves)[0] for panel in panels)
    below = _BOTTOM_MARGIN + _LEGEND_ROW * legend_rows + _BELOW_LEGEND
    width, height = _WIDTH * len(panels), below + _AXES_HEIGHT + _TOP_MARGIN
    with _own_style():
        figure = Figure(figsize=(width, height))
        for i, panel in enumerate(panels):
            across = _WIDTH - _LEFT_MARGIN - _RIGHT_MARGIN - (_COLOUR_BAR if panel.shading else 0)
            box = (
                (i * _WIDTH + _LEFT_MARGIN) / width,
                below / height,
                across / width,
                _AXES_HEIGHT / height,
            )
            _draw(figure.add_axes(box), panel)
        out = io.BytesIO()
        figure.savefig(
            out, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
        )
    return out.getvalue()


@contextmanager
def _own_style() -> Iterator[None]:
    """Whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def _draw(axes: Axes, panel: Panel) -> None:
    # With its height given, matplotlib need not lay out the whole panel to place a title.
    axes.set_title(panel.title, y=1.0)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.set(xscale="log" if panel.log_x else "linear", yscale="log" if panel.log_y else "linear")
    if panel.shading:
        _shade(axes, panel.shading)
    else:
        axes.grid()
        axes.margins(x=0.02 if any(curve.style == "points" for curve in panel.curves) else 0)
    for curve in panel.curves:
        axes.plot(
            curve.x,
            curve.y,
            label=curve.label,
            linestyle=_LINES[curve.style],
            marker="o" if curve.style == "points" else "",
            color=_GREY if curve.colour is None else _COLOURS[curve.colour % len(_COLOURS)],
        )
    for axis, is_log in ((axes.xaxis, panel.log_x), (axes.yaxis, panel.log_y)):
        if is_log:
            _log_ticks(axis)
    rows, columns = _legend_shape(panel.curves)
    if rows:
        under = (0.45, -_BOTTOM_MARGIN / _AXES_HEIGHT)
        axes.legend(loc="upper center", bbox_to_anchor=under, ncols=columns, borderaxespad=0)


def _legend_shape(curves: Sequence[Curve]) -> tuple[int, int]:
    """Its rows and columns."""
    labels = [curve.label.replace("$", "") for curve in curves if curve.label]
    if not labels:
        return 0, 0
    most = max(_LEGEND_ROOM // (max(map(len, labels)) + _HANDLE_ROOM), 1)
    rows = math.ceil(len(labels) / most)
    return rows, math.ceil(len(labels) / rows)


def _log_ticks(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    has_long_labels = high > 2e4 and decades > 1.5
    if decades > 3.5 or has_long_labels:
        steps = [1.0]
    elif decades > 2:
        steps = [1.0, 3.0]
    else:
        steps = [1.0, 2.0, 5.0]
    is_narrow = decades < 0.7
    axis.set_major_locator(ticker.MaxNLocator(5) if is_narrow else ticker.LogLocator(subs=steps))
    axis.set_major_formatter(_power_of_ten if has_long_labels or low < 1e-4 else _plain)
    axis.set_minor_locator(ticker.NullLocator())


def _plain(value: float, position: Any) -> str:
    return with_minus(f"{value:g}")


def _power_of_ten(value: float, position: Any) -> str:
    exponent = math.log10(value)
    return f"$10^{{{exponent:.0f}}}$" if math.isclose(exponent, round(exponent)) else f"{value:g}"


def _shade(axes: Axes, shading: Shading) -> None:
    values = np.ma.masked_invalid(np.maximum(shading.values, _LEAST_SHADE))
    low, high = np.log10([values.min(), values.max()]) if values.count() else (-1, 0)
    low = math.floor(low)
    norm = LogNorm(10.0**low, 10.0 ** max(math.ceil(high), low + 1))
    x, y = shading.x_edges, shading.y_edges
    # Edges in the cells' own colours close the hairline gaps that viewers leave between them.
    mesh = axes.pcolormesh(x, y, values, norm=norm, cmap="YlGnBu", edgecolors="face", lw=0.2)
    hatched = [
        [(x[i], y[j]), (x[i + 1], y[j]), (x[i + 1], y[j + 1]), (x[i], y[j + 1])]
        for j, i in np.argwhere(shading.hatched).reshape(-1, 2).tolist()
    ]
    hatching = PolyCollection(hatched, facecolors="none", edgecolors="#d55e00", lw=0, hatch="/////")
    axes.add_collection(hatching)
    bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.05, 1)), label=shading.label)
    bar.minorticks_off()
    if bar.solids:
        bar.solids.set(rasterized=False, edgecolor="face")
