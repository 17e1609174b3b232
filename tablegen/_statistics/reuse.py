"""What a new table can keep of the one that it replaces, so as not to simulate that again."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from lookup._base import Array
from lookup._families import Description, QuantileTable
from lookup._tables import Axis
from tablegen._statistics.grid import StatisticGrid
from tablegen._statistics.records import made_by
from tablegen._statistics.table import Atoms, Stretch, node_arrays


@dataclass(frozen=True)
class Kept:
    table: QuantileTable
    #: The sizes that it serves in the new table, those within `stretches` among them.
    sizes: frozenset[int]
    stretches: tuple[Stretch, ...]


def difference(old: QuantileTable, grid: StatisticGrid, builder_version: int) -> str:
    """Why nothing of `old` can be kept, in words. Empty if it tables the same laws."""
    if old.family.description is None:
        return "it is the shipped family of that name"
    if old.about.get("builder_version") != builder_version:
        return "another release made it"
    try:
        before = json.loads(old.about["grid"])
        values = {key: x for key, x in before["parameters"].items() if key != "n"}
        code = before["function"]["code"]
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        return "its record of how it was made is damaged"
    now = json.loads(grid.text)
    if code != now["function"]["code"] or not made_by(grid.statistic.function, old):
        return "the function is not the same"
    for key in ("null", "censoring", "replications", "seed"):
        if before.get(key) != now.get(key):
            return f"`{key}` is not the same"
    if values != {key: x for key, x in now["parameters"].items() if key != "n"}:
        return "the values of its parameters are not the same"
    if "marks" in before and "marks" in now:  # which see a change that is not in the code
        kept, marks = kept_of(old, grid).sizes, set(str(before["marks"]).split())
        for point, mark in zip(grid.calls, now["marks"].split(), strict=True):
            if point["n"] in kept and mark not in marks:
                return f"the function gives other values at n={point['n']}"
    return ""


def sizes_of(table: QuantileTable) -> list[int]:
    """Every n that it answers for."""
    axis = table.axes[0]
    if axis.is_listed:
        return list(axis.nodes.astype(int).tolist())
    return list(range(int(axis.low), int(axis.high) + 1))


def kept_of(old: QuantileTable, grid: StatisticGrid) -> Kept:
    """The sizes at which `old` has just the points that `grid` wants."""
    axis, held = old.axes[0], ~np.isnan(_description(old).arrays["null_scale"])
    wanted = dict(zip(grid.sizes, grid.wanted, strict=True))
    same = {
        n
        for n in wanted.keys() & sizes_of(old)
        if np.array_equal(wanted[n], held[axis.nodes.searchsorted(n, "right") - 1])
    }
    if not grid.is_range:  # whose every size is a node
        return Kept(old, frozenset(same & set(axis.nodes.tolist())), ())
    edges = (axis.nodes if axis.is_listed else axis.edges).astype(int).tolist()
    wide = [] if axis.is_listed else [(a, b) for a, b in pairwise(edges) if b - a > 1]
    stretches = tuple((a, b) for a, b in wide if same.issuperset(range(a, b + 1)))
    sizes = same.intersection(edges).union(*(range(a, b) for a, b in stretches))
    return Kept(old, frozenset(sizes), stretches)


def joined(
    kept: Kept, new: QuantileTable | None, sizes: Axis, about: Mapping[str, Any]
) -> QuantileTable:
    """One table on the axis `sizes`, which answers at each n as its own source does."""
    old = kept.table
    scores = np.union1d(old.z.nodes, (new or old).z.nodes)
    z = Axis("z", "linear", scores, scores)

    def source(n: int) -> QuantileTable:
        return old if new is None or n in kept.sizes else new

    nodes = [(source(n), n) for n in sizes.nodes.astype(int).tolist()]
    quantile, error, frames = map(np.array, zip(*(_row(*each, z) for each in nodes), strict=True))
    atoms = [found for each in nodes for found in _atoms(*each)]
    cells = np.array([_cells(*each, z) for each in nodes])
    # A panel's errors are those of its first n. The last panel also serves the n that ends it.
    by_panel = cells[[panel.start for panel in sizes.panels]]
    by_panel[-1] = np.maximum(by_panel[-1], cells[-1])
    measured, bound, is_rough = np.moveaxis(by_panel, 1, 0)
    axes = (sizes, *old.axes[1:])
    return QuantileTable(
        family=Description(old.family.name, about, axes, z, node_arrays(frames, atoms)).family(),
        axes=axes,
        z=z,
        rows=quantile,
        standard_error_rows=error,
        interpolation_error=measured,
        error_bound=bound,
        smooth=is_rough == 0,
    )


def _description(table: QuantileTable) -> Description:
    assert table.family.description is not None
    return table.family.description


def _row(table: QuantileTable, n: int, z: Axis) -> tuple[Array, Array, Array]:
    """At one node of n: the quantiles and their errors on the scores `z`, and the frames."""
    assert table.standard_error_rows is not None
    i, arrays = int(table.axes[0].nodes.searchsorted(n)), _description(table).arrays
    x, error = (rows[(slice(i, i + 1),)][0] for rows in (table.rows, table.standard_error_rows))
    place = np.interp(z.nodes, table.z.nodes, np.arange(len(table.z.nodes)))
    left, right, along = np.floor(place).astype(int), np.ceil(place).astype(int), place % 1
    # An added score lies on the lines by which look-ups join its neighbours.
    x = x[..., left] + along * (x[..., right] - x[..., left])
    error = error[..., left] * (error[..., right] / error[..., left]) ** along
    return x, error, np.stack([arrays["null_centre"][i], arrays["null_scale"][i]], axis=-1)


def _atoms(table: QuantileTable, n: int) -> list[Atoms | None]:
    """Those of each series, at one node of n."""
    i, arrays = int(table.axes[0].nodes.searchsorted(n)), _description(table).arrays
    number = arrays["atoms"].astype(int)
    cuts = number[:i].sum() + np.append(0, number[i].cumsum())
    return [
        (arrays["atom_value"][a:b], arrays["atom_count"][a:b]) if b > a else None
        for a, b in pairwise(cuts.tolist())
    ]


def _cells(table: QuantileTable, n: int, z: Axis) -> Array:
    """In the panel that holds n, on the cells of `z`: both errors, and 1 where it is rough."""
    panel, within = table.axes[0].locate(n)[0], table.z.locate_all(z.edges[:-1])[0]
    stored = table.interpolation_error, table.error_bound, ~table.smooth
    return np.array([each[panel][..., within] for each in stored])
