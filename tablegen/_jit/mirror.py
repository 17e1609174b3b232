"""Lays one of lookup's objects out in memory, so that its methods can be compiled as they stand.

In compiled code the object is one pointer, which costs nothing to pass on, and reading one of its
`compiled_fields` is one load. It is read-only. Its numba type depends on its class and on the types
of its fields, but not on their values: so all tables of one kind share their machine code.
"""

# Numba's extension API has few annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

from collections.abc import Mapping
from functools import cache, singledispatch
from types import FunctionType
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.imputils import impl_ret_borrowed, lower_getattr, lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, register_model, unbox

from tablegen._jit.functions import OURS, MethodType, short_hash

#: Every field is a whole number of words of this many bytes.
WORD = 8


class MirrorType(types.Type):
    """`fields` holds each one's type, and its offset in words."""

    def __init__(self, kind: type, fields: Mapping[str, tuple[types.Type, int]]) -> None:
        self.kind, self.fields = kind, fields
        described = [f"{name}: {field}" for name, (field, _) in fields.items()]
        super().__init__(f"{kind.__name__}.{short_hash(kind.__module__, *described)}")
        _KNOWN.setdefault(self.name, self)

    def __reduce__(self) -> tuple[Any, ...]:
        # Numba pickles the types in its cache's index. The fields' functions stay out of it.
        return _known_type, (self.name,)


_KNOWN: dict[str, MirrorType] = {}


def _known_type(name: str) -> types.Type:
    return _KNOWN.get(name) or types.Opaque(name)


register_model(MirrorType)(models.OpaqueModel)


@singledispatch
def stand_in(original: object) -> Any:
    """What compiled code sees of `original`: itself, unless its class has registered another."""
    return original


class Mirror:
    """`original` at `address`, for as long as this object lives."""

    def __init__(self, original: object) -> None:
        shown = stand_in(original)
        #: All that the words point to.
        self._kept: list[object] = []
        fields: dict[str, tuple[types.Type, int]] = {}
        words: list[int] = []
        for name in shown.compiled_fields:
            field, its_words = self._laid_out(getattr(shown, name))
            fields[name] = field, len(words)
            words += its_words
        self.type = MirrorType(type(shown), fields)
        self._words = np.array(words, dtype=np.int64)
        self.address: int = self._words.ctypes.data

    def _laid_out(self, value: Any) -> tuple[types.Type, list[int]]:
        """Its numba type, and the words in which numba would hold it."""
        if value is None:
            return types.none, [0]
        if isinstance(value, bool):
            return types.boolean, _words_of(np.full(WORD, value))
        if isinstance(value, int):
            return types.int64, [value]
        if isinstance(value, float):
            return types.float64, _words_of(np.array([value]))
        if isinstance(value, list | memoryview | np.ndarray):
            return self._array(value)
        if isinstance(value, FunctionType):
            return MethodType(value), [0]
        if isinstance(value, tuple):
            mirrors = [Mirror(each) for each in value]
            self._kept += mirrors
            return types.Tuple([each.type for each in mirrors]), [each.address for each in mirrors]
        mirror = Mirror(value)
        self._kept.append(mirror)
        if callable(value):
            return MethodType(type(value).__call__, mirror.type), [mirror.address]
        return mirror.type, [mirror.address]

    def _array(self, value: Any) -> tuple[types.Type, list[int]]:
        """A list of tuples becomes an array of tuples."""
        array = np.ascontiguousarray(value)
        self._kept.append(array)
        item, shape, strides = from_dtype(array.dtype), array.shape, array.strides
        if isinstance(value, list) and array.ndim == 2:
            item, shape, strides = types.UniTuple(item, shape[1]), shape[:1], strides[:1]
        # Numba's ArrayModel. With no owner, it has no count of references to keep.
        header = [0, 0, int(np.prod(shape)), strides[-1], array.ctypes.data]
        return types.Array(item, len(shape), "C", readonly=True), [*header, *shape, *strides]


def _words_of(array: Any) -> list[int]:
    return list(array.view(np.int64).tolist())


def _method(kind: type, owner: types.Type, name: str) -> MethodType | None:
    function = getattr(kind, name, None)
    return MethodType(function, owner) if isinstance(function, FunctionType) else None


@infer_getattr
class _MirrorAttributes(AttributeTemplate):
    key = MirrorType

    def generic_resolve(self, mirror: MirrorType, name: str) -> Any:  # type: ignore[override]
        if name in mirror.fields:
            return mirror.fields[name][0]
        return _method(mirror.kind, mirror, name)


@lower_getattr_generic(MirrorType)
def _read_attribute(context: Any, builder: Any, mirror: MirrorType, value: Any, name: str) -> Any:
    if name not in mirror.fields:
        return value  # a method
    field, offset = mirror.fields[name]
    pointer_type = context.get_data_type(field).as_pointer()
    pointer = cgutils.pointer_add(builder, value, offset * WORD, pointer_type)
    return context.unpack_value(builder, field, pointer)


@unbox(MirrorType)
def _from_address(mirror: MirrorType, address: Any, unboxing: Any) -> Any:
    return NativeValue(unboxing.pyapi.long_as_voidptr(address))


@infer_getattr
class _NamedTupleMethods(AttributeTemplate):
    """What a look-up makes as it runs is a named tuple. Numba knows its fields, but no methods."""

    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:  # type: ignore[override]
        kind = owner.instance_class
        method = _method(kind, owner, name) if kind.__module__.startswith(OURS) else None
        if method is not None:
            _lower_method(owner, name)
        return method


@cache
def _lower_method(owner: types.Type, name: str) -> None:
    """For this one type, since a user's own named tuple may have a field of that name."""

    @lower_getattr(owner, name)
    def bind(context: Any, builder: Any, owner: types.Type, value: Any) -> Any:
        return impl_ret_borrowed(context, builder, owner, value)

    cpu_target.target_context.refresh()
