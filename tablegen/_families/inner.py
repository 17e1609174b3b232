"""Decorators for the inner functions of a kernel, which only compiled code calls.

Such a function needs no wrapper for Python and no cache of its own, so it compiles
sooner. From Python it runs as written. As in NumPy, a division by zero is not an error.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Decorator(Protocol):
    def __call__(self, function: _Function, /) -> _Function: ...


def _decorator(**options: Any) -> _Decorator:
    return cast(_Decorator, register_jitable(error_model="numpy", **options))


#: The arithmetic is done as written, whatever the caller allows.
inner = _decorator(fastmath=False)
#: Sums may be taken in any order, which lets them fill the vector registers.
inner_summing = _decorator(fastmath={"reassoc", "contract"})
