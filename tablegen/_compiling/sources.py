"""When the source of the kernels has changed. It loads without numba."""

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

#: The packages from which a kernel may take a function or a constant.
_KERNEL_SOURCES = (
    "tablegen._compiling",
    "tablegen._simulation",
    "tablegen._families",
    "tablegen._jit",
    "lookup._families",
    "lookup._tables",
    "lookup._base",
)


@cache
def fingerprint(packages: tuple[str, ...] = _KERNEL_SOURCES) -> str:
    """A short hash, which changes with any edit that could change what a kernel computes."""
    sources = (source for package in packages for source in _sources(files(package)))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


def _sources(folder: Traversable) -> Iterator[bytes]:
    # A frozen program has no sources. There numba keys its cache on the executable.
    entries = folder.iterdir() if folder.is_dir() else ()
    for entry in sorted(entries, key=lambda entry: entry.name):
        if entry.name.endswith(".py") and entry.is_file():
            yield entry.read_bytes()
        elif entry.name != "__pycache__":
            yield from _sources(entry)
