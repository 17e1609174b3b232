"""Writing table files, in the format of docs/file-format.md."""

import errno
import io
import platform
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from lifecrit._files import is_held_open, write_whole
from lookup import __version__
from lookup._base import SCORE, Array, Parameter, normal
from lookup._families import QuantileTable
from lookup._tables import (
    FORMAT,
    Axis,
    Interpolant,
    digest,
    stored_chunks,
    stored_digest,
)
from tablegen._build.plan import BuildPlan
from tablegen._build.progress import run_again
from tablegen._errors import WriteError

CHUNK_VALUES = 2**15

README = (
    "Each group holds the null quantiles of one test statistic. quantile[i, ..., k] is the x with "
    "P(statistic <= x) = level[k], at the parameters that the dimension scales give; z[k] is that "
    "level's standard normal score. The data sets NAME_edges cut each axis into panels, and so "
    "the grid into cells. Within a cell, interpolate (quantile - centre) / sd by the polynomial "
    "through all its nodes, in the variable that each axis's attribute 'scale' names. Do so only "
    "where smooth is 1: the error is then within error_bound times sd, besides any standard_error. "
    "A group within a group holds another function in the same way, from which look-ups find the "
    "quantiles that are not smooth."
)
_MEANINGS = {
    "quantile": "x with P(statistic <= x) = level",
    "value": "the function that this group's attribute meaning describes",
    "standard_error": "the Monte Carlo standard error of quantile",
    "interpolation_error": "by cell: the worst miss at unfitted points (for quantiles, in sd)",
    "error_bound": "by cell: the error allowed for interpolating (for quantiles, in sd)",
    "smooth": "by cell: 1 if interpolation keeps the promised error, else 0",
    "null_centre": "the centre at each node: the simulated median, smoothed along any share",
    "null_scale": "what stands for the sd at each node; NaN where the table leaves the node out",
    "atoms": "at each node, how many values the statistic takes, or 0 if they are not few",
    "atom_value": "those values, in increasing order, for one node after another",
    "atom_count": "how many samples gave each atom_value",
}


def libraries() -> str:
    found = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "h5py"))
    return f"lifecrit {__version__}, python {platform.python_version()}, {found}"


def stamp(plan: BuildPlan) -> dict[str, Any]:
    """What a table must share with a plan to be up to date."""
    return {
        "grid_hash": plan.grid.hash,
        "kernel_version": plan.kernel.version,
        "builder_version": plan.VERSION,
    }


def provenance(plan: BuildPlan) -> dict[str, Any]:
    """The attributes of a family's group."""
    family, grid = plan.family, plan.grid
    about = {
        "title": family.title,
        "statistic": family.statistic,
        "null_hypothesis": family.null,
        "rejects": family.rejects,
        "citation": family.citation,
        "standardisation": family.standardisation,
        "method": plan.kernel.method,
        "libraries": libraries(),
        "grid": grid.text,
    } | plan.attributes()
    if family.simulated:
        return about | stamp(plan) | {"seed": grid.seed, "replications": grid.replications}
    return about | stamp(plan) | {"seed": "none: the values are computed, not simulated"}


def write(path: Path, tables: Iterable[QuantileTable]) -> None:
    """Replace `path` in one step, so that a reader sees the old file or the new, never a part."""
    # HDF5 handles a full disk badly, so it writes to memory. Its 1.8 layout checksums metadata.
    image, tables = io.BytesIO(), list(tables)
    needed = max(map(_format_version, tables), default=1)
    with h5py.File(image, "w", libver=("v108", "v108")) as file:
        _set(file, {"format": FORMAT, "format_version": needed, "readme": README})
        for table in tables:
            _write_table(file.create_group(table.family.name), table)
    write_whole(path, image.getvalue())


@contextmanager
def write_failures_explained(out: Path) -> Iterator[None]:
    """Around all the work on a table and its checkpoint: raise WriteError, with the remedy."""
    try:
        yield
    except WriteError:
        raise
    except (OSError, sqlite3.OperationalError) as error:
        number = _errno_of(error)
        if is_held_open(error):
            cause, remedy = "another program has it open, or it is read-only", "close it there"
        else:
            cause, remedy = getattr(error, "strerror", None) or str(error), _remedy(number)
        failure = WriteError(
            f"cannot write {out}: {cause}. Any old table and the finished jobs are intact: "
            f"{remedy}, then {run_again()}."
        )
        failure.errno = number
        raise failure from error


def _errno_of(error: OSError | sqlite3.OperationalError) -> int | None:
    if isinstance(error, OSError):
        return error.errno
    return {sqlite3.SQLITE_FULL: errno.ENOSPC, sqlite3.SQLITE_READONLY: errno.EACCES}.get(
        getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR)
    )


def _remedy(number: int | None) -> str:
    if number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "make room on that disk"
    if number in (errno.EACCES, errno.EPERM, errno.EROFS):
        return "check the folder's permissions"
    return "check the path, the disk's space and the folder's permissions"


def _format_version(table: QuantileTable) -> int:
    """The oldest that can hold it, so that as many releases as possible can read the file."""
    if table.family.description:
        return table.family.description.format_version
    return 2 if table.parts or any(axis.is_listed for axis in table.axes) else 1


def _write_table(group: h5py.Group, table: QuantileTable) -> None:
    _set(group, table.about)
    at_nodes = {"quantile": table.quantile, "standard_error": table.standard_error}
    _write_interpolant(group, table, (*table.family.parameters, SCORE), at_nodes)
    if description := table.family.description:
        for name, values in description.arrays.items():
            _dataset(group, name, values, _MEANINGS[name])
    for part in (part for part in table.family.parts if part.name in table.parts):
        inner, stored = group.create_group(part.name), table.parts[part.name]
        _set(inner, {"meaning": part.meaning, "axes": " ".join(part.names)})
        _write_interpolant(inner, stored, part.parameters, {"value": stored.rows[()]})


def _write_interpolant(
    group: h5py.Group,
    stored: Interpolant,
    parameters: Sequence[Parameter],
    at_nodes: Mapping[str, Array | None],
) -> None:
    pairs = zip((*stored.axes, stored.z), parameters, strict=True)
    scales = list(enumerate(_write_axis(group, axis, each.meaning) for axis, each in pairs))
    if parameters[-1] is SCORE:
        level = _dataset(group, "level", normal.cdfs(stored.z.nodes), "P(statistic <= quantile)")
        level.make_scale("level")
        scales.append((len(stored.axes), level))
    for name, values in at_nodes.items():
        if values is not None:
            dataset = _dataset(group, name, values, _MEANINGS[name])
            for dimension, scale in scales:
                dataset.dims[dimension].attach_scale(scale)
    for name in ("interpolation_error", "error_bound", "smooth"):
        _dataset(group, name, getattr(stored, name), _MEANINGS[name])


def _write_axis(group: h5py.Group, axis: Axis, meaning: str) -> h5py.Dataset:
    _dataset(group, f"{axis.name}_edges", axis.edges, f"the edges of the panels of {axis.name}")
    nodes = _dataset(group, axis.name, axis.nodes, meaning)
    _set(nodes, {"scale": axis.scale})
    nodes.make_scale(axis.name)
    return nodes


def _dataset(group: h5py.Group, name: str, values: Any, meaning: str) -> h5py.Dataset:
    dataset = group.create_dataset(
        name,
        data=values.astype(_narrowest(values)),
        # Small chunks reuse their buffers, and so are read faster than one large one.
        chunks=(min(max(CHUNK_VALUES // values[0].size, 1), len(values)), *values.shape[1:]),
        shuffle=True,
        compression="gzip",
        fletcher32=True,
        track_times=False,
    )
    chunks = stored_chunks(dataset.id, dataset.chunks[0])
    checksums = {"sha256": digest(values), "stored_sha256": stored_digest(chunks)}
    _set(dataset, {"meaning": meaning, **checksums})
    return dataset


def _narrowest(values: Any) -> str:
    """The smallest type that holds `values` exactly. Singles are read twice as fast."""
    if values.dtype == bool:
        return "u1"
    with np.errstate(over="ignore"):
        if values.size > CHUNK_VALUES and (values.astype("f4") == values).all():
            return "<f4"
    return "<f8"


def _set(holder: Any, attributes: Mapping[str, Any]) -> None:
    for name, value in sorted(attributes.items()):
        if isinstance(value, str):
            # Strings of fixed length lie in checksummed headers. Others lie in an unchecked heap.
            encoded = value.encode()
            value = np.array(encoded, dtype=h5py.string_dtype("utf-8", max(len(encoded), 1)))
        holder.attrs[name] = value
