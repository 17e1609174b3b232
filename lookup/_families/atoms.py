"""Probabilities at an atom amid a density, such as that of max(0, ...) at 0.

The stored quantiles are flat across an atom's levels, so interpolation cannot be inverted there.
The ends of the flat run are the chances below the atom, and up to it.
"""

import math
from collections.abc import Sequence

import numpy as np

from lookup._base import Array, Indices, Point, normal
from lookup._families.described import Description
from lookup._families.shortcut import AllFound, Shortcut
from lookup._families.steps import atoms_meant, slack_of

#: A run's end lies somewhere in the next cell. It counts as known if that cell's levels span at
#: most this many of their standard errors.
_WIDEST_END = 3.0
#: No value that was typed has more decimals than this.
_TYPED_DECIMALS = 12


class AtomsAmidDensity(Shortcut):
    """It answers or refuses on an atom, and passes every other value on."""

    def __init__(self, description: Description, quantile: Array) -> None:
        self._description, self._quantile = description, quantile
        self._levels = normal.cdfs(description.z.nodes)
        slack = slack_of(quantile, description.arrays["null_scale"][..., None])[..., 1:]
        has_density = description.arrays["atoms"][..., None] == 0
        is_flat = has_density & (np.diff(quantile) <= slack / 10)
        self.values, firsts = np.unique(quantile[..., 1:][is_flat], return_index=True)
        self._slack = slack[is_flat][firsts]

    def quantiles(self, q: Array, upper: bool, columns: list[Array], critical: bool) -> AllFound:
        passed = np.full(len(q), np.nan)
        return passed, passed, passed

    def tail(self, x: float, upper: bool, point: Point, inclusive: bool) -> float | None:
        for atom in atoms_meant(x, self.values, self._slack).tolist():
            slack = self._slack[self.values.searchsorted(atom)]
            runs = [np.flatnonzero(np.abs(row - atom) <= slack) for row in self._rows(point)]
            if any(len(run) > 1 for run in runs):
                if (p := self._on_atom(runs, upper, inclusive)) is None:
                    raise ValueError(
                        f"{self._description.name} cannot answer at "
                        f"{self._description.where(point)}: {x:.10g} is an atom of its law, and "
                        "the table does not hold that atom's chance closely enough there"
                    )
                return p
        return None

    def tails(self, x: Array, upper: bool, columns: list[Array], inclusive: bool) -> Array:
        reach = self._slack.max()
        is_near = self.values.searchsorted(x - reach) < self.values.searchsorted(x + reach, "right")
        p = np.full(len(x), np.nan)
        for row in np.flatnonzero(is_near | (x == x.round(_TYPED_DECIMALS))).tolist():
            point = tuple(float(column[row]) for column in columns)
            if (found := self.tail(float(x[row]), upper, point, inclusive)) is not None:
                p[row] = found
        return p

    def _rows(self, point: Point) -> Array:
        """The quantiles at `point` if it is a node, or else at each node around it."""
        nodes = []
        for axis, x in zip(self._description.axes, point, strict=True):
            if not axis.covers(x):
                return np.empty((0, len(self._levels)))
            i = int(axis.nodes.searchsorted(x))
            nodes.append(slice(i, i + 1) if axis.nodes[i] == x else axis.panels[axis.locate(x)[0]])
        has_density = self._description.arrays["atoms"][tuple(nodes)] == 0
        return np.asarray(self._quantile[tuple(nodes)][has_density])

    def _on_atom(self, runs: Sequence[Indices], upper: bool, inclusive: bool) -> float | None:
        """From the scores that the atom covers at each node. None if they don't tell."""
        if not all(len(run) for run in runs):
            return None
        # An upper p-value counts the atom in, so it needs the level at which the run starts.
        if upper and inclusive:
            cells, outside = {int(run[0]) - 1 for run in runs}, -1
        else:
            cells, outside = {int(run[-1]) for run in runs}, len(self._levels) - 1
        if cells == {outside}:  # the atom is the least value, or the greatest
            return 1.0 if inclusive or not upper else None
        if len(runs) > 1:
            return None
        cell = cells.pop()
        low, high = self._levels[cell : cell + 2].tolist()
        noise = math.sqrt(high * (1 - low) / self._description.replications)
        if high - low > _WIDEST_END * noise:
            return None
        return float(1 - low if upper else high)
