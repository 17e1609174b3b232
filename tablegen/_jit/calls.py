"""`tablegen.jit`, and its two calls as Python sees them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import config
from numpy.typing import ArrayLike

from lookup import Distribution
from lookup._base import ALPHA, SCALARS, TAILS, Alternative, as_floats, check_choice
from lookup._calls import family_of, frozen_at, shaped, table_of
from tablegen._jit import surfaces, twins  # noqa: F401  (they register themselves)
from tablegen._jit.drivers import for_python, for_rows
from tablegen._jit.mirror import Mirror
from tablegen._jit.native import Form, NativeCall, NativeCallType
from tablegen._jit.question import CompiledTable, Question


class PositionalCall:
    """lookup's `critical_value` or `p_value` of one family, with the parameters by position."""

    def __init__(self, law: Distribution, name: str, alternative: Alternative) -> None:
        self._law, self._name, self._alternative = law, name, alternative
        self._family = family_of(law)
        self._names = self._family.names
        self._is_critical = name == "critical_value"
        first = "alpha" if self._is_critical else "statistic"
        self._usage = f"{self._family.name}.{name}({first}, {', '.join(self._names)})"

    def __call__(self, x: ArrayLike, /, *parameters: ArrayLike) -> Any:
        return self.ask_lookup(x, parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._law, self._alternative, self._name)

    def __repr__(self) -> str:
        return f"<tablegen.jit: {self._usage}, alternative={self._alternative!r}>"

    def ask_lookup(self, x: Any, parameters: Sequence[Any]) -> Any:
        if len(parameters) != len(self._names):
            wanted, given = 1 + len(self._names), 1 + len(parameters)
            raise TypeError(f"{self._usage} takes {wanted} arguments, not {given}")
        named = dict(zip(self._names, parameters, strict=True))
        return getattr(self._law, self._name)(x, alternative=self._alternative, **named)


class CompiledCall(PositionalCall, NativeCall):
    """The same, by machine code wherever a table answers."""

    def __init__(self, law: Distribution, name: str, alternative: Alternative) -> None:
        PositionalCall.__init__(self, law, name, alternative)
        self._is_pair = self._is_critical and alternative == "two-sided"
        self._result = int if self._is_critical and self._family.discrete else float
        self._table = table = _compiled_table(law)
        question = Question(id(self), table, TAILS[alternative], is_critical=self._is_critical)
        self._mirror = Mirror(question)
        self._answer = for_python(self._mirror.type, table.point_type)
        form = Form(self._usage, len(self._names), self._result, self._is_pair)
        NativeCall.__init__(self, NativeCallType(self._mirror.type, form), self._mirror.address)

    def __call__(self, x: ArrayLike, /, *parameters: ArrayLike) -> Any:
        if len(parameters) != len(self._names):
            return self.ask_lookup(x, parameters)
        if not (type(x) in SCALARS and SCALARS.issuperset(map(type, parameters))):
            return self._on_arrays(x, parameters)
        try:
            is_found, value, upper = self._answer(self.address, x, parameters)
        except (OverflowError, TypeError):  # an integer too great for a float
            is_found = False
        if not is_found:
            return self.ask_lookup(x, parameters)
        return (self._result(value), self._result(upper)) if self._is_pair else self._result(value)

    def _on_arrays(self, x: ArrayLike, parameters: tuple[ArrayLike, ...]) -> Any:
        if self._is_critical:
            leading = {"alpha": ALPHA.array(x)}
        else:
            leading = {"statistic": as_floats("the statistic", x)}
        shape, columns = self._family.broadcast(self._family.named(parameters), **leading)
        rows = np.column_stack(columns)
        values, is_found = np.empty((2, len(rows))), np.empty(len(rows), dtype=bool)
        answer_rows = for_rows(self._mirror.type, self._table.point_type)
        answer_rows(self.address, rows, (0.0,) * len(parameters), values, is_found)
        if not is_found.all():
            left, *others = rows[~is_found].T
            values[:, ~is_found] = self.ask_lookup(left, others)
        if self._is_pair:
            return tuple(shaped(each.astype(self._result), shape) for each in values)
        return shaped(values[0].astype(self._result), shape)


class CompiledFamily(NamedTuple):
    """What `tablegen.jit` returns. A compiled function may take it whole, or either call."""

    #: `critical_value(alpha, *parameters)`
    critical_value: PositionalCall
    #: `p_value(statistic, *parameters)`
    p_value: PositionalCall


def jit(family: Distribution, *, alternative: Alternative | None = None) -> CompiledFamily:
    """A family's look-ups in machine code, to call in your own numba functions or from Python.

    They give `lookup`'s values, warnings and refusals. What no table answers goes back to
    `lookup`, at its speed. The first use of a family compiles it, which takes some seconds, and
    the result is kept on disk.

    Parameters
    ----------
    family
        Such as `lookup.rimrl`, or a table from `lookup.open` or `tablegen.tabulate`.
    alternative
        The tail that rejects: "less", "greater" or "two-sided". The default is the family's.

    Returns
    -------
    named tuple
        ``critical_value(alpha, *parameters)`` and ``p_value(statistic, *parameters)``. The
        parameters go by position, in the order that ``repr(family)`` shows. Compiled code passes
        numbers, and Python may also pass arrays, which broadcast.

    Examples
    --------
    >>> rimrl = tablegen.jit(lookup.rimrl)
    >>> round(rimrl.critical_value(0.05, 20), 4), round(rimrl.p_value(0.12, 20), 4)
    (0.109, 0.0349)
    """
    if not isinstance(family, Distribution):
        raise TypeError(
            "jit needs a family, such as lookup.rimrl or lookup.open(path).NAME, "
            f"not {family!r:.60}"
        )
    if frozen_at(family):
        raise TypeError(
            f"{family!r} is frozen. Give jit the family itself, and its calls the parameters"
        )
    if alternative is None:
        alternative = family_of(family).rejects
    check_choice("alternative", alternative, tuple(TAILS))
    return _compiled_family(family, alternative)


@lru_cache(maxsize=32)
def _compiled_family(law: Distribution, alternative: Alternative) -> CompiledFamily:
    # With NUMBA_DISABLE_JIT set, as for debugging, the user's functions are plain Python too.
    call = PositionalCall if config.DISABLE_JIT else CompiledCall  # type: ignore[attr-defined]
    return CompiledFamily(*(call(law, name, alternative) for name in CompiledFamily._fields))


@lru_cache(maxsize=16)
def _compiled_table(law: Distribution) -> CompiledTable:
    return CompiledTable(table_of(law))


def _unpickled(law: Distribution, alternative: Alternative, name: str) -> PositionalCall:
    call: PositionalCall = getattr(jit(law, alternative=alternative), name)
    return call
