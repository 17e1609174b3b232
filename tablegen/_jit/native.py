"""A look-up as a user's compiled function sees it: as a constant, or as an argument."""

# Numba's extension API has few annotations.
# mypy: allow-untyped-calls, allow-untyped-decorators

from functools import cache
from typing import Any, NamedTuple

from numba import types
from numba.core.errors import TypingError
from numba.core.imputils import lower_constant
from numba.extending import NativeValue, register_model, unbox

from tablegen._jit.drivers import CALLS, for_compiled_code
from tablegen._jit.functions import Function, MethodType, model_of_method


class Form(NamedTuple):
    """What a call takes and gives."""

    #: Its name and arguments, for messages.
    usage: str
    parameters: int
    #: `int` for the critical value of a count, and otherwise `float`.
    result: type
    is_pair: bool


class NativeCallType(MethodType):
    """At run time it is the address of a `Question`."""

    def __init__(self, question: types.Type, form: Form) -> None:
        super().__init__(_body(question, form.parameters, form.result, form.is_pair), question)
        self.form = form
        values = 2 if form.is_pair else 1
        self.name = f"{form.usage} -> {values} {form.result.__name__}, by {question}"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.owner, self.form)

    def get_call_type(self, context: Any, args: tuple[Any, ...], kws: Any) -> Any:
        count = 1 + self.form.parameters
        are_numbers = all(isinstance(each, types.Integer | types.Float) for each in args)
        if kws or len(args) != count or not are_numbers:
            given = [*map(str, args), *(f"{name}=..." for name in dict(kws))]
            raise TypingError(
                f"in compiled code, {self.form.usage} takes {count} single numbers by position, "
                f"not ({', '.join(given)})"
            )
        return super().get_call_type(context, (types.float64,) * count, {})


register_model(NativeCallType)(model_of_method)


class NativeCall:
    """An object that compiled code can call. A subclass defines `ask_lookup(x, parameters)`."""

    def __init__(self, kind: NativeCallType, address: int) -> None:
        self._numba_type_, self.address = kind, address
        CALLS[id(self)] = self


#: Calls whose addresses are part of some machine code, which may run until the process ends.
_EMBEDDED: set[NativeCall] = set()


@lower_constant(NativeCallType)
def _as_constant(context: Any, builder: Any, kind: NativeCallType, call: NativeCall) -> Any:
    _EMBEDDED.add(call)
    # Numba then knows not to keep the user's function on disk, where the address would be stale.
    return context.add_dynamic_addr(builder, call.address, info=kind.name)


@unbox(NativeCallType)
def _as_argument(kind: NativeCallType, call: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(call, "address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return NativeValue(pointer)


@cache
def _body(question: types.Type, count: int, result: type, is_pair: bool) -> Function:
    answer = for_compiled_code(question, types.UniTuple(types.float64, count))

    def one_value(question: Any, x: float, *parameters: float) -> Any:
        return result(answer(question, x, parameters)[0])

    def two_values(question: Any, x: float, *parameters: float) -> tuple[Any, Any]:
        lower, upper = answer(question, x, parameters)
        return result(lower), result(upper)

    return two_values if is_pair else one_value
