"""Numba's `njit`, with a cache that is never stale and never required.

Numba renews a cached function when its own file changes, but not when a function or a constant
that it takes from another file does ("Notes on Caching", in its manual).
"""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit

from tablegen._compiling.sources import fingerprint

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """The decorator `njit(**options)`, cached for as long as no kernel's source changes."""

    def decorate(function: _Function) -> _Function:
        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            return function
        # Numba names the cache's files after the function, in whichever folder it puts them.
        stem = f"{Path(function.__code__.co_filename).stem}.{function.__qualname__}@"
        function.__qualname__ += f"@{fingerprint()}"
        try:
            dispatcher: Any = njit(cache=True, **options)(function)
            _prepare(Path(dispatcher.stats.cache_path), stem)
        except (RuntimeError, OSError):  # no folder can be written to: compile in each process
            dispatcher = njit(**options)(function)
        return cast(_Function, dispatcher)

    return decorate


def _prepare(cache: Path, stem: str) -> None:
    """Raise unless `cache` can be written to, and drop this function's outdated files from it."""
    cache.mkdir(parents=True, exist_ok=True)  # numba does not try the folder of a zipped module
    tempfile.TemporaryFile(dir=cache).close()
    for path in cache.glob(f"{stem}*.nb[ic]"):
        if not path.name.startswith(stem + fingerprint()):
            with suppress(OSError):
                path.unlink()
