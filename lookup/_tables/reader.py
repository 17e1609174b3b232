"""Reading table files. docs/file-format.md describes the format; `tablegen` writes it.

A file is data and nothing more: links, outside storage and plug-in filters are refused, and
every size is checked before anything is read.
"""

import hashlib
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5g

from lookup._base import Array, NotOurs, TableError
from lookup._tables.axis import MAX_DEGREE, SCALES, Axis
from lookup._tables.packed import Packed

FORMAT = "lifecrit tables"
FORMAT_VERSION = 3

#: The most values that a data set may hold (256 MB), sixty times the largest shipped one.
MAX_VALUES = 2**25
#: Deflate shrinks data about a thousandfold at best, so a greater claim is false.
MAX_COMPRESSION = 1100

_FILTERS = [h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_FLETCHER32]
_REBUILD = "Fetch a fresh copy, or rebuild it with `tablegen build GRID.toml --out FILE.h5`."


def digest(values: Any) -> str:
    """The checksum of a data set: SHA-256 of its values as little-endian doubles, row by row."""
    return hashlib.sha256(np.ascontiguousarray(values, dtype="<f8").data).hexdigest()


def stored_chunks(dataset: h5d.DatasetID, rows: int) -> list[bytes]:
    """The chunks, each of this many whole rows, still compressed."""
    corners = [(i, *[0] * (dataset.rank - 1)) for i in range(0, dataset.shape[0], rows)]
    return [dataset.read_direct_chunk(corner)[1] for corner in corners]


def stored_digest(chunks: list[bytes]) -> str:
    """A second checksum, which can be checked without inflating the data."""
    checksum = hashlib.sha256()
    for chunk in chunks:
        checksum.update(chunk)
    return checksum.hexdigest()


@contextmanager
def opened(path: str) -> Iterator["StoredGroup"]:
    """The root of a table file. Whatever goes wrong in reading it becomes a `TableError`."""
    _check_is_hdf5(path)
    try:
        # Given a stream, HDF5 takes no lock, which NFS may not offer, and shares nothing with a
        # handle that this process may hold under other flags. Builds replace a file by renaming.
        with open(path, "rb") as stream, h5py.File(stream, "r") as file:
            root = StoredGroup(file.id, path)
            _check_format(path, root.attributes())
            yield root
    except TableError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        state = "truncated" if "truncated file" in str(error) else "damaged"
        raise TableError(f"{path} is {state}: {error}. {_REBUILD}") from error


def _check_is_hdf5(path: str) -> None:
    signature = b"\x89HDF\r\n\x1a\n"
    if not os.path.exists(path):
        raise TableError(
            f"{path} is missing: no such file. Check the path, or build the table with "
            "`tablegen build GRID.toml --out FILE.h5`."
        )
    if not os.path.isfile(path):
        raise TableError(f"{path} is not a regular file. Name a table's .h5 file.")
    try:
        with open(path, "rb") as file:
            head = file.read(48)  # the superblock
    except OSError as error:
        raise TableError(f"{path} cannot be read: {error.strerror}.") from error
    if len(head) < 48 and signature.startswith(head[: len(signature)]):
        raise TableError(f"{path} is truncated: it has only {len(head)} bytes. {_REBUILD}")
    if not head.startswith(signature):
        raise NotOurs(
            f"{path} is not a lifecrit table: it is not an HDF5 file. "
            "Name a file that `tablegen build` wrote."
        )


def _check_format(path: str, attributes: dict[str, Any]) -> None:
    if attributes.get("format") != FORMAT:
        raise NotOurs(
            f"{path} is not a lifecrit table: it is a foreign HDF5 file. "
            "Name a file that `tablegen build` wrote."
        )
    version = attributes.get("format_version")
    if not isinstance(version, int) or version < 1:
        raise ValueError(f"its format version is {version!r}")
    if version > FORMAT_VERSION:
        raise NotOurs(
            f"{path} has the newer format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade lifecrit."
        )


class StoredGroup:
    """An HDF5 group, read through h5py's low-level calls, which take a third of the time."""

    def __init__(self, group: h5g.GroupID, path: str, name: str = "") -> None:
        self._group, self._path, self._name = group, path, name
        self.names = [each.decode() for each in group]

    def group(self, name: str) -> "StoredGroup":
        return StoredGroup(self._member(name, h5g.GroupID), self._path, f"{self._name}/{name}")

    def attributes(self) -> dict[str, Any]:
        """The single numbers and strings among the attributes."""
        names: list[bytes] = []
        root = h5py.h5o.open(self._group, b".")
        h5a.iterate(root, names.append)
        found = {name.decode(): _attribute(root, name) for name in names}
        return {name: value for name, value in found.items() if value is not None}

    def interpolant(self, names: list[str], values: str, sparse: bool = False) -> dict[str, Any]:
        """The fields of an `Interpolant` whose values are in the data set of that name."""
        axes = [self.axis(name, sparse) for name in names]
        cells = tuple(len(axis.panels) for axis in axes)
        return {
            "axes": tuple(axes[:-1]),
            "z": axes[-1],
            "rows": self.rows(values, tuple(len(axis.nodes) for axis in axes)),
            "interpolation_error": self.array("interpolation_error", cells),
            "error_bound": self.array("error_bound", cells),
            "smooth": self.array("smooth", cells) != 0,
        }

    def rows(self, name: str, shape: tuple[int, ...]) -> Array | Packed:
        """As `array`, but left compressed if it is stored as it was written."""
        dataset, filters, chunk = self._dataset(name)
        if dataset.shape == shape and chunk[1:] == shape[1:] and filters == _FILTERS:
            chunks = stored_chunks(dataset, chunk[0])
            if stored_digest(chunks) == _attribute(dataset, b"stored_sha256"):
                return Packed(chunks, chunk[0], dataset.dtype, shape, self._path)
        return self.array(name, shape)  # repacked by another tool, or damaged

    def array(self, name: str, shape: tuple[int, ...] | None = None) -> Array:
        """A data set of the given shape, or else of one dimension."""
        dataset = self._dataset(name)[0]
        if dataset.shape != shape and (shape is not None or dataset.rank != 1):
            raise ValueError(f"{self._name}/{name} has the wrong shape, {dataset.shape}")
        values = np.empty(dataset.shape)
        dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values, h5py.h5t.NATIVE_DOUBLE)
        if digest(values) != _attribute(dataset, b"sha256"):
            raise ValueError(f"{self._name}/{name} does not match its checksum")
        return values

    def axis(self, name: str, sparse: bool) -> Axis:
        """If `sparse`, a listed axis may hold any numbers, and not only whole ones in a row."""
        nodes, edges = self.array(name), self.array(f"{name}_edges")
        scale = _attribute(self._member(name, h5d.DatasetID), b"scale")
        points, cuts = nodes.tolist(), edges.tolist()
        is_listed = cuts[:-1] == points and (sparse or all(b == a + 1 for a, b in pairwise(cuts)))
        well_formed = (
            scale in SCALES
            and len(cuts) >= 2
            and all(map(math.isfinite, points))
            and all(a < b for each in (points, cuts) for a, b in pairwise(each))
            and (is_listed or set(cuts) <= set(points))
            and (scale == "linear" or points[0] > 0)
        )
        if not well_formed or (axis := Axis(name, scale, edges, nodes)).order > MAX_DEGREE + 1:
            raise ValueError(f"the axis {name!r} of {self._name} is malformed")
        return axis

    def _member(self, name: str, kind: type) -> Any:
        if name not in self.names:
            raise ValueError(f"{self._name} lacks {name!r}")
        if self._group.links.get_info(name.encode()).type != h5py.h5l.TYPE_HARD:
            raise ValueError(f"{name!r} is an external or soft link, and links are not followed")
        member = h5py.h5o.open(self._group, name.encode())
        if not isinstance(member, kind):
            wanted = "group" if kind is h5g.GroupID else "dataset"
            raise ValueError(f"{self._name}/{name} is not an HDF5 {wanted}")
        return member

    def _dataset(self, name: str) -> tuple[h5d.DatasetID, list[int], tuple[int, ...]]:
        """A data set that is safe to read, with its filters and the shape of its chunks."""
        dataset, where = self._member(name, h5d.DatasetID), f"{self._name}/{name}"
        properties = dataset.get_create_plist()
        if (layout := properties.get_layout()) == h5d.VIRTUAL or properties.get_external_count():
            raise ValueError(f"{where} is stored in an external file, which is not followed")
        filters = [properties.get_filter(i)[0] for i in range(properties.get_nfilters())]
        if not set(filters) <= set(_FILTERS):
            raise ValueError(f"{where} needs a plug-in filter")
        if dataset.dtype.kind not in "fiu" or dataset.shape is None:
            raise ValueError(f"{where} does not hold numbers")
        chunk = properties.get_chunk() if layout == h5d.CHUNKED else ()
        claimed = max(math.prod(dataset.shape), math.prod(chunk))
        if claimed > min(MAX_VALUES, MAX_COMPRESSION * os.path.getsize(self._path)):
            raise ValueError(f"{where} claims an absurd size, {claimed:,} values")
        return dataset, filters, chunk


def _attribute(holder: Any, name: bytes) -> Any:
    """A single number or string, or None if the attribute is absent or anything else."""
    if not h5a.exists(holder, name):
        return None
    attribute = h5a.open(holder, name)
    kind = attribute.dtype
    if attribute.shape != () or not (kind.kind in "iuf" or h5py.check_string_dtype(kind)):
        return None
    value = np.zeros((), kind)
    attribute.read(value)
    return found.decode() if isinstance(found := value.item(), bytes) else found
