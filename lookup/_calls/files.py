"""Families bound to their tables: the shipped ones, or those in a user's file."""

import os
from functools import partial
from typing import Any

from lookup._base import TableError, did_you_mean
from lookup._calls.distribution import Distribution
from lookup._calls.manual import Ranges, family_page
from lookup._calls.power import MeanLifeDistribution
from lookup._families import FAMILIES, Family, QuantileTable, read

_PACKAGE = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
#: A wheel carries the tables inside the package; a checkout keeps them beside it.
DATA = os.path.join(_PACKAGE, "data")
if not os.path.isdir(DATA):
    DATA = os.path.join(os.path.dirname(_PACKAGE), "data")


def _kind(family: Family) -> type[Distribution]:
    return MeanLifeDistribution if family.power else Distribution


def shipped_table(name: str) -> QuantileTable:
    path = os.path.join(DATA, f"{name}.h5")
    try:
        return (read(path, FAMILIES) if os.path.isdir(DATA) else _read_archived(f"{name}.h5"))[name]
    except (TableError, KeyError) as error:
        problem = error if isinstance(error, TableError) else f"{path} does not hold {name}."
        raise TableError(
            f"{problem} It ships with lifecrit: reinstall, or run `make tables` in a checkout."
        ) from error


def _read_archived(file_name: str) -> dict[str, QuantileTable]:
    """From a package that is no plain folder, such as one in a zip."""
    import zipfile  # these would slow the first look-up of those who have no need of them
    import zlib
    from importlib.resources import as_file, files

    package: Any = files("lookup")
    resource = package / "data" / file_name
    if not resource.is_file() and hasattr(package, "parent"):  # a zipped checkout
        resource = package.parent / "data" / file_name
    try:
        with as_file(resource) as path:
            return read(path, FAMILIES)
    except (OSError, zipfile.BadZipFile, zlib.error) as error:
        raise TableError(f"{resource} cannot be read ({error}).") from error


def shipped(name: str) -> Any:
    """The family called `name`, which reads its table when first asked for a value."""
    return _kind(FAMILIES[name])(FAMILIES[name], partial(shipped_table, name))


def _answered(table: QuantileTable) -> Ranges:
    """The ranges that a user's grid narrows: those of a family with no exact law behind it."""
    if table.family.description is not None or table.family.law is not None:
        return {}
    return {axis.name: (axis.low, axis.high) for axis in table.axes}


class Tables:
    """The file at `path`, whose `families` are attributes. `lookup.open` returns one."""

    __module__ = "lookup"

    def __init__(self, path: str | os.PathLike[str]) -> None:
        from pathlib import Path  # see "PTH" in pyproject.toml

        self.path = Path(path)
        tables = read(path, FAMILIES)
        self.families = tuple(tables)
        for name, table in tables.items():
            family, kind = table.family, _kind(table.family)
            distribution = kind(family, partial(tables.__getitem__, name))
            distribution.__doc__ = family_page(family, kind, "lookup", _answered(table))
            setattr(self, name, distribution)

    def __getattr__(self, name: str) -> Any:
        held = list(vars(self).get("families", ()))
        raise AttributeError(
            f"{vars(self).get('path')} holds no table for {name!r}{did_you_mean(name, held)}. "
            f"It holds: {', '.join(held) or 'nothing'}"
        )

    def __repr__(self) -> str:
        return f"<lookup.Tables {str(self.path)!r}: {', '.join(self.families)}>"
