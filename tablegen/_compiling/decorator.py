"""Numba's `njit`, with a cache that is never stale and never required.

Numba renews a cached function when its own file changes, but not when a function or a constant
that it takes from another file does ("Notes on Caching", in its manual).
"""

import pickle
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit
from numba.core.caching import FunctionCache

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
        dispatcher: Any = njit(**options)(function)
        with suppress(RuntimeError, OSError):  # with no folder to write to, each process compiles
            dispatcher._cache = _OptionalCache(function, stem)  # as `cache=True` sets numba's own
        return cast(_Function, dispatcher)

    return decorate


class _OptionalCache(FunctionCache):
    """One function's cache. A full disk or a damaged file costs a compilation, and nothing more."""

    def __init__(self, function: Callable[..., Any], stem: str) -> None:
        """Raise unless its folder can be written to."""
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._stem, folder = stem, Path(self.cache_path)
        folder.mkdir(parents=True, exist_ok=True)  # numba does not try that of a zipped module
        tempfile.TemporaryFile(dir=folder).close()
        self._delete(each for each in self._files() if fingerprint() not in each.name)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except (OSError, EOFError, pickle.UnpicklingError):
            self._delete(self._files())
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except (OSError, EOFError, pickle.UnpicklingError):
            # The index is written first, and may now name a file that holds other code.
            self._delete(self._files())

    def _files(self) -> list[Path]:
        return list(Path(self.cache_path).glob(f"{self._stem}*.nb[ic]"))

    @staticmethod
    def _delete(paths: Iterable[Path]) -> None:
        for path in paths:
            with suppress(OSError):
                path.unlink()
