"""From a sketch at each node to a table whose every cell has a true error, or is refused."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from lookup._base import Array, Mask, Point, normal
from lookup._families import Description, QuantileTable
from lookup._tables import Axis
from tablegen._build.plan import finished, rounded, without_errors, worst_by_cell
from tablegen._build.simulated_plan import GUARD_BITS
from tablegen._simulation.sketch import Sketch
from tablegen._statistics import shares
from tablegen._statistics.grid import StatisticGrid

#: (n, the number of a series) -> its simulation, or None if the table leaves it out.
Sketches = Callable[[int, int], Sketch | None]
#: The first and the last n of a range in which n is interpolated.
Stretch = tuple[int, int]
#: The values that a statistic takes, and how many samples gave each.
Atoms = tuple[Array, Array]

#: A cell of z is halved if its straight line strays from the simulation by this many standard
#: errors of the level.
_HALVED_PAST = 1.5
#: The most times that a cell is halved.
_HALVINGS = 6
#: The most where the share is interpolated. A kink moves with the share, so more would not hold it.
_HALVINGS_BY_SHARE = 2
#: A cell that still strays by more than this many standard errors is refused.
_REFUSED_PAST = 3.0
#: Of a line's miss, this many standard errors are noise that the standard error already covers.
_NOISE = 0.75
#: Where in each cell its line is held against the simulation.
_PROBES = np.linspace(0, 1, 9)
#: A law has few values if it takes each of them this often on average.
_REPEATS = 20
#: Look-ups can tell atoms apart at this distance, relative to their size or the law's scale.
_APART = 1e-9


class _Column(NamedTuple):
    """One node: by score, and then by cell."""

    quantile: Array
    standard_error: Array
    miss: Array
    bias: Array
    smooth: Mask


def is_plain(sketch: Sketch, z: Axis) -> bool:
    """Whether a law is free of atoms, gaps and sharp kinks, any of which would move with n."""
    q = sketch.upto / sketch.total
    is_atom = sketch.upto - sketch.below > np.maximum(sketch.total * sketch.noise(q), _REPEATS)
    return not is_atom.any() and len(list(_refinements(sketch, z.nodes, halvings=2))) < 2


def atoms_of(sketch: Sketch) -> Atoms | None:
    """The values and their counts, if a law has few."""
    x, counts = sketch.x, sketch.upto - sketch.below
    if not sketch.is_whole or len(x) * _REPEATS > sketch.total:
        return None
    is_clear = np.diff(x) > _APART * np.maximum(np.abs(x[1:]), sketch.frame()[1])
    return (x, counts) if is_clear.all() else None


def tabled(
    grid: StatisticGrid, sizes: Axis, sketch: Sketches, *, about: dict[str, Any] | None
) -> QuantileTable:
    """With the errors that the nodes show. A shipped family has no `about` to describe it."""
    axes = (sizes, *grid.other_axes)
    halvings = _HALVINGS_BY_SHARE if grid.interpolates_share else _HALVINGS
    shape, count = tuple(len(axis.nodes) for axis in axes), grid.wanted[0].size
    nodes = [(int(n), k) for n in sizes.nodes for k in range(count)]
    frames, atoms, scores = [], [], set(grid.z.nodes.tolist())
    for found in (sketch(*node) for node in nodes):
        frames.append(found.frame() if found else (np.nan, np.nan))
        atoms.append(atoms_of(found) if found else None)
        if found and not atoms[-1]:
            scores.update(*_refinements(found, grid.z.nodes, halvings))
    z = Axis("z", "linear", np.array(sorted(scores)), np.array(sorted(scores)))

    family = grid.family
    if about is not None:
        by_node = np.reshape(frames, (*shape, 2))
        if grid.interpolates_share:
            by_node = shares.smoothed(by_node, axes[1])
        arrays = node_arrays(by_node, atoms)
        family = Description(family.name, about, axes, z, arrays).family()
    columns = (
        _column(sketch(*node), z.nodes, has_few_values=bool(few))
        for node, few in zip(nodes, atoms, strict=True)
    )
    whole = _Column(*(np.reshape(each, (*shape, -1)) for each in zip(*columns, strict=True)))
    draft = QuantileTable(
        **without_errors((*axes, z)),
        family=family,
        rows=whole.quantile,
        standard_error_rows=whole.standard_error,
    )
    return _by_cell(draft, whole, interpolates_share=grid.interpolates_share)


def held_against(table: QuantileTable) -> Callable[[Point, Sketch], Array]:
    """(a point that was not fitted, its simulation) -> by score, in sd: the miss and its error."""
    draft, z = dataclasses.replace(table, **without_errors((*table.axes, table.z))), table.z.nodes

    def miss_at(point: Point, sketch: Sketch) -> Array:
        x, noise = sketch.percentiles(z)
        values = draft.values(z, [np.full(len(z), float(each)) for each in point])
        own = [draft.error(each, point) for each in z.tolist()]
        sd = table.family.moments(*point)[1]
        return np.asarray(np.array([np.abs(values - x), np.hypot(noise, own)]) / sd)

    return miss_at


def to_few_bits(errors: Array) -> Array:
    """An error needs no more, and they compress well."""
    finite = np.where(np.isfinite(errors), errors, 0.0)
    return np.where(np.isfinite(errors), rounded(finite, finite, 5), np.inf)


def node_arrays(frames: Array, atoms: list[Atoms | None]) -> dict[str, Array]:
    """The data sets that describe each node, from its centre and scale and its atoms."""
    number = np.reshape([len(each[0]) if each else 0.0 for each in atoms], frames.shape[:-1])
    arrays = {"null_centre": frames[..., 0], "null_scale": frames[..., 1], "atoms": number}
    if number.any():
        arrays["atom_value"], arrays["atom_count"] = np.hstack([each for each in atoms if each])
    return arrays


def _refinements(sketch: Sketch, z: Array, halvings: int) -> Iterator[list[float]]:
    """The scores that each halving adds. No halving helps a cell that lies within an atom."""
    for _ in range(halvings):
        x = sketch.quantile(normal.cdfs(z))
        strays = (_strays(sketch, z, x, np.zeros(len(z)))[1] > _HALVED_PAST) & (np.diff(x) > 0)
        if not strays.any():
            return
        middles = (z[:-1] + z[1:])[strays] / 2
        yield middles.tolist()
        z = np.union1d(z, middles)


def _strays(sketch: Sketch, z: Array, x: Array, slack: Array) -> tuple[Array, Array]:
    """By cell, the line's worst miss: in x, and in standard errors of the level."""
    scores, line, slack = (a[:-1, None] + np.diff(a)[:, None] * _PROBES for a in (z, x, slack))
    q = normal.cdfs(scores)
    slack = slack + 4 * np.spacing(np.abs(line))
    ranks = np.array([sketch.ranks(line - slack)[0], sketch.ranks(line + slack)[1]])
    in_level = np.abs(ranks / sketch.total - q) / sketch.noise(q)
    return np.abs(line - sketch.quantile(q)).max(axis=1), in_level.max(axis=(0, 2))


def _column(sketch: Sketch | None, z: Array, *, has_few_values: bool) -> _Column:
    if sketch is None:
        unknown = np.full(len(z), np.nan)
        return _Column(unknown, np.ones(len(z)), unknown[1:], unknown[1:], unknown[1:] > 0)
    x, error = sketch.percentiles(z)
    # Look-ups add the centre back, and so can't resolve what is finer than its rounding.
    finest = 8 * np.spacing(np.abs(x) + np.abs(sketch.frame()).sum())
    is_resolved, error = error > finest, np.maximum(error, finest)
    # Beside a gap the error is wide, and rounding to it would blur the side that is sharp.
    steps = np.diff(x, prepend=-np.inf, append=np.inf)
    grain = np.maximum(np.minimum(error, np.minimum(steps[:-1], steps[1:])), np.spacing(x))
    kept = np.where(grain > 1e-290, rounded(x, np.maximum(grain, 1e-290), GUARD_BITS), x)
    miss, in_level = _strays(sketch, z, kept, np.abs(kept - x))
    bias = np.sqrt(np.maximum(miss**2 - (_NOISE * np.minimum(error[:-1], error[1:])) ** 2, 0))
    smooth = (in_level <= _REFUSED_PAST) & (np.diff(kept) > 0) & is_resolved[1:] & is_resolved[:-1]
    smooth &= not has_few_values
    return _Column(kept, rounded(error, error, GUARD_BITS), miss, bias, smooth)


def _by_cell(draft: QuantileTable, whole: _Column, *, interpolates_share: bool) -> QuantileTable:
    sizes = draft.axes[0]
    mesh = np.meshgrid(*(axis.nodes for axis in (*draft.axes, draft.z)), indexing="ij")
    *columns, z = (each.ravel() for each in mesh)
    with np.errstate(all="ignore"):
        sd = (draft.family.moments(*columns)[1] + 0 * z).reshape(mesh[0].shape)[..., 1:]
        # Beside values many powers of ten greater, a small one is lost to rounding.
        echo = draft.values(z, columns).reshape(mesh[0].shape)
        is_kept = np.abs(echo - whole.quantile) <= whole.standard_error / 4
    smooth = whole.smooth & is_kept[..., 1:] & is_kept[..., :-1]
    if interpolates_share:
        # An atom may move with the share, and a value beside it would fall on the wrong side.
        is_flat = np.diff(whole.quantile) == 0
        smooth[..., 1:] &= ~is_flat[..., :-1]
        smooth[..., :-1] &= ~is_flat[..., 1:]
    # A panel with no node inside serves its first node alone, unless it ends the axis.
    served = [slice(p.start, p.start + 1) if p.stop - p.start < 3 else p for p in sizes.panels]
    served[-1] = sizes.panels[-1]
    members = [served, *(axis.panels for axis in draft.axes[1:])]
    with np.errstate(all="ignore"):  # a node that is left out holds NaN
        measured, bound = (
            worst_by_cell(np.where(smooth, each / sd, np.inf), members)
            for each in (whole.miss, whole.bias)
        )
        if interpolates_share:
            rough = shares.roughness(draft, served)
            measured = np.fmax(measured, rough.measured)
            bound = np.where(rough.is_too_great, np.inf, np.hypot(bound, rough.bound))
    return finished(draft, to_few_bits(measured), to_few_bits(bound), np.isfinite(bound))
