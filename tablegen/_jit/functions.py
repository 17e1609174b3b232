"""Lets compiled code call lookup's plain functions and methods, which know nothing of numba.

This uses numba's extension API ("Extending Numba", in its manual).
"""

# Numba's extension API has few annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

from numba import extending, types
from numba.core.datamodel import models
from numba.cpython.unsafe import tuple as unsafe_tuple
from numba.extending import overload, register_model

from tablegen._compiling.decorator import compiled

Function = Callable[..., Any]
_Body = TypeVar("_Body", bound=Function)

#: No division is checked for zero, and the arithmetic is done as written. The generator's kernels
#: compile some of the same functions, and their values must not depend on who came first.
OPTIONS: Any = {"error_model": "numpy", "fastmath": False}
#: Methods are compiled only here, so they may round a product and a sum once, which is faster.
METHOD_OPTIONS: Any = OPTIONS | {"fastmath": {"contract"}}
#: The packages whose functions are compiled wherever compiled code calls them.
OURS = ("lookup.", "tablegen._jit.")

# Numba's annotations of these two do not describe how compiled code calls them.
intrinsic: Callable[[Function], Function] = extending.intrinsic
tuple_setitem: Function = unsafe_tuple.tuple_setitem

_TWINS: dict[Any, Function] = {}


def twin_of(original: Any) -> Callable[[_Body], _Body]:
    """Compile the decorated body wherever compiled code calls `original`."""

    def decorate(body: _Body) -> _Body:
        _TWINS[original] = body
        return body

    return decorate


@cache
def admit(function: Function, *, is_method: bool) -> None:
    """Tell numba of `function` and of all that it calls. Each is compiled only if it is needed."""
    body = _TWINS.get(function, function)
    # Machine code is linked by name, and two cached lambdas of one module could share theirs.
    body = _renamed(body, _version(body))

    def implementation(*args: Any, **kwargs: Any) -> Function:
        for callee in _callees(body):
            admit(callee, is_method=False)
        return body

    options = METHOD_OPTIONS if is_method else OPTIONS
    overload(function, jit_options=options, strict=False)(implementation)


def specialised(function: Function, *arguments: types.Type, **options: Any) -> Any:
    """`function` compiled for these types, as a dispatcher with a cache file of its own.

    Numba numbers a function's cache files as it meets their types. Two processes that met
    different types at once could give them one number, and then load each other's code.
    """
    for callee in _callees(function):
        admit(callee, is_method=False)
    own = _renamed(function, short_hash(*arguments))
    dispatcher: Any = compiled(**OPTIONS, **options)(own)
    dispatcher.compile(arguments)
    dispatcher.disable_compile()
    return dispatcher


def short_hash(*things: object) -> str:
    return hashlib.sha256(" ".join(map(str, things)).encode()).hexdigest()[:12]


class MethodType(types.Callable):
    """A function of ours as a value. If it has an `owner`, that is its first argument."""

    def __init__(self, function: Function, owner: types.Type | None = None) -> None:
        self.function, self.owner = function, owner
        #: By the types of the arguments: how numba finds the compiled code.
        self._implementations: dict[Any, Any] = {}
        name = f"{function.__module__}.{function.__qualname__}.{_version(function)}"
        super().__init__(f"{name}({owner})")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.function, self.owner)

    def get_call_type(self, context: Any, args: tuple[Any, ...], kws: Any) -> Any:
        admit(self.function, is_method=self.owner is not None)
        context.refresh()
        target = context.resolve_value_type(self.function)
        owner = () if self.owner is None else (self.owner,)
        signature = context.resolve_function_type(target, (*owner, *args), kws)
        self._implementations[signature.args] = target.get_impl_key(signature)
        return signature if self.owner is None else signature.as_method()

    def get_impl_key(self, signature: Any) -> Any:
        return self._implementations[signature.args]

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True


def model_of_method(manager: Any, method: MethodType) -> Any:
    """At run time a method is only its owner, since the function is part of its type."""
    if method.owner is None:
        return models.OpaqueModel(manager, method)
    return manager.lookup(method.owner)


register_model(MethodType)(model_of_method)


def _version(function: Function) -> str:
    """Tells apart functions of one name. It is the same in every process."""
    code = function.__code__
    constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    return short_hash(code.co_firstlineno, code.co_code, code.co_names, constants, cells)


def _renamed(function: Function, suffix: str) -> Function:
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__qualname__}_{suffix}"
    return copy


def _callees(function: Function) -> Iterator[Function]:
    """The functions of ours, and those with twins, that `function` names."""
    names, scope = set(_names(function.__code__)), function.__globals__
    found = [scope[name] for name in names if name in scope]
    for module in [each for each in found if isinstance(each, ModuleType)]:
        found += [vars(module)[name] for name in names if name in vars(module)]
    for each in found:
        is_ours = isinstance(each, FunctionType) and each.__module__.startswith(OURS)
        if is_ours or any(each is original for original in _TWINS):
            yield each


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
