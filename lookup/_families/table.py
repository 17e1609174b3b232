"""A family's table: its quantiles in the statistic's units, with any parts beside them."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lookup._base import Array, NotOurs, Point, normal
from lookup._families.atoms import AtomsAmidDensity
from lookup._families.described import TAKEN_BY_CALLS, TAKEN_BY_FILES, Description, is_free
from lookup._families.family import Family
from lookup._families.law import Law
from lookup._families.shortcut import Interpolated, Shortcut
from lookup._tables import Interpolant, Packed, StoredGroup, Surface, horner, mesh, opened


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuantileTable(Interpolant):
    """`rows` holds quantiles, and errors are in sd. A NaN result means that it cannot answer."""

    family: Family
    standard_error_rows: Array | Packed | None = None
    #: Those of the family's parts that the grid asked for, by name.
    parts: Mapping[str, Interpolant] = field(default_factory=dict)

    @property
    def quantile(self) -> Array:
        return self.rows[()]

    @property
    def standard_error(self) -> Array | None:
        return None if self.standard_error_rows is None else self.standard_error_rows[()]

    @cached_property
    def resolution(self) -> float:
        """The thinnest tail that the table holds on both sides."""
        return normal.cdf(max(self.z.low, -self.z.high))

    @cached_property
    def shortcuts(self) -> list[Shortcut]:
        """The fast ways to an answer, in the order in which to try them."""
        own = [Interpolated(self, self.family.moments)] if self.smooth.any() else []
        return [*self._atoms(), *own, *self.family.shortcuts(self.parts)]

    def standardised(self, nodes: slice) -> Array:
        first, *others = (axis.nodes for axis in self.axes)
        centre, sd = self.family.moments(*mesh([first[nodes], *others]))
        values: Array = self.rows[(nodes,)] - centre
        values /= sd
        values[~np.isfinite(values)] = 0.0
        return values

    def value(self, z: float, point: Point, max_error: float = 0.0) -> float:
        """The quantile at score `z`. Rough cells answer if their error is under `max_error`."""
        if (found := self.at(z, point, max_error)) is None:
            return math.nan
        centre, sd = self.family.moments(*point)
        return float(centre + sd * found[0])

    def values(self, z: Array, columns: Sequence[Array]) -> Array:
        """`value` for flat arrays."""
        centre, sd = self.family.moments(*columns)
        return np.asarray(centre + sd * self.at_all(z, columns)[0])

    def error(self, z: float, point: Point) -> float:
        """The error of `value`, in the statistic's units: a bound, or a standard error."""
        if (place := self.locate(point)) is None:
            return math.nan
        panel, t = self.z.locate(z)
        cell = (*place[0], panel)
        error = float(self.error_bound[cell] * self.family.moments(*point)[1])
        if self._log_standard_error is None:
            return error
        noise = math.exp(horner(self._log_standard_error.polynomial(cell, place[1]), t))
        return math.hypot(error, noise, self.family.unseen_error(self, z, *point))

    def fallback(self, point: Point) -> Law | None:
        """The law that answers where no shortcut does, if there is one."""
        family = self.family
        law = family.law(*point) if family.law else None
        if law is None and family.beyond and self.locate(point) is None:
            return family.beyond(self, *point)
        return law

    def _atoms(self) -> list[Shortcut]:
        """They go first, since interpolation would take an atom for the end of the next cell."""
        if self.family.description is None or self.smooth.all():
            return []
        atoms = AtomsAmidDensity(self.family.description, self.quantile)
        return [atoms] if len(atoms.values) else []

    @cached_property
    def _log_standard_error(self) -> Surface | None:
        if (rows := self.standard_error_rows) is None:
            return None
        return Surface(self.axes, self.z, lambda nodes: np.log(rows[(nodes,)]))


def read(path: str | os.PathLike[str], families: Mapping[str, Family]) -> dict[str, QuantileTable]:
    """Every table in the file at `path`, checked and in memory."""
    with opened(os.fspath(path)) as file:
        tables = {}
        for name in file.names:
            group = file.group(name)
            # A description comes first: a later release may ship a family of the same name.
            if "null_scale" in group.names:
                tables[name] = _table(group, _described(name, group))
            elif name in families:
                tables[name] = _table(group, families[name])
            else:
                raise NotOurs(
                    f"{path} holds {name!r}, which is no family known to this release. "
                    "If a newer lifecrit wrote it, upgrade."
                )
        return tables


def _described(name: str, group: StoredGroup) -> Family:
    about = group.attributes()
    names = str(about["parameters"]).split(" ")
    are_free = is_free(name, TAKEN_BY_FILES) and all(is_free(n, TAKEN_BY_CALLS) for n in names)
    if not are_free or names[0] != "n" or len(set(names)) < len(names):
        raise ValueError(f"{name!r} has a name, or a parameter, that is not allowed")
    *axes, z = (group.axis(each, sparse=True) for each in (*names, "z"))
    shape = tuple(len(axis.nodes) for axis in axes)
    arrays = {key: group.array(key, shape) for key in ("null_centre", "null_scale", "atoms")}
    arrays |= {key: group.array(key) for key in ("atom_value", "atom_count") if key in group.names}
    return Description(name, about, tuple(axes), z, arrays).family()


def _table(group: StoredGroup, family: Family) -> QuantileTable:
    stored = group.interpolant([*family.names, "z"], "quantile", bool(family.description))
    if family.simulated:
        shape = tuple(len(axis.nodes) for axis in (*stored["axes"], stored["z"]))
        stored["standard_error_rows"] = group.rows("standard_error", shape)
    parts = {
        part.name: Interpolant(**group.group(part.name).interpolant(part.names, "value"))
        for part in family.parts
        if part.name in group.names
    }
    return QuantileTable(**stored, family=family, parts=parts, about=group.attributes())
