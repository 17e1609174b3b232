"""A statistic with its null: the kernel of a family that `tabulate` makes."""

import pickle
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lookup._base import Array
from tablegen._errors import FastPathError, Refusal
from tablegen._simulation.schemes import Scheme
from tablegen._statistics.calling import Arrays, Batch, Signature
from tablegen._statistics.evaluation import Call, regrouped
from tablegen._statistics.identity import pickled
from tablegen._statistics.spot_checks import SpotChecks, Traces

if TYPE_CHECKING:
    from tablegen._statistics.compiled_loop import Loop

_WAYS_OUT = (
    "For speed, either rewrite it in loops, floats and the part of NumPy that numba supports, or "
    "give the function an `axis` argument, as in SciPy, and it will be called on whole batches"
)
_HOW_TO_USE_AXIS = (
    "For speed, make it treat each row by itself: pass `axis` to every sum, mean or sort, and "
    "index as x[..., i]"
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Statistic:
    name: str
    #: Of `x` or of `(times, failed)`, and of its own parameters: see `calling`.
    function: Callable[..., Any]
    #: A frozen SciPy law or `sampler(rng, size)`. By default, the unit exponential.
    null: Any = None
    #: How the null's samples are censored. By default they are complete.
    censoring: Scheme | None = None
    #: Raise this whenever a shipped function's values change. A user's is known by its code.
    version: int = 1
    #: A shipped statistic by other code, on rows of samples: its audit's second method.
    audit: Callable[[Array], Array] | None = None
    #: Why it must be called on one sample at a time, if it must.
    slow_because: str = ""

    method = (
        "Monte Carlo: the statistic on sorted samples from the null, with an independent "
        "simulation at each node"
    )
    second_method = "Fresh samples from NumPy, sorted one by one"

    @property
    def is_fast(self) -> bool:
        """Whether it is compiled or called on whole batches, so far as a trial has shown."""
        return not self.slow_because

    @property
    def takes_axis(self) -> bool:
        return "axis" in self._signature.names

    @property
    def how(self) -> str:
        """How it is run, for the user, once a trial has settled that."""
        if self.is_fast:
            return "called on whole batches" if self.takes_axis else "compiled"
        advice = _HOW_TO_USE_AXIS if self.takes_axis else _WAYS_OUT
        return f"{self.slow_because}, so it runs as plain Python, which is slower. {advice}"

    def in_python(self, reason: str) -> Self:
        """The same statistic, called on one sample at a time."""
        return replace(self, slow_because=reason)

    def values(
        self, batch: Batch, own: Mapping[str, Any], checks: SpotChecks | None = None
    ) -> Array:
        """The statistic of each sample, by the fastest path, held to the function as written.

        Raises FastPathError if they differ. A run of batches should share its `checks`.
        """
        call, arrays = self._bound(batch, own)
        if self.is_fast and len(arrays[0]) and (found := self._fast(call, arrays)):
            (checks or SpotChecks()).hold(call, arrays, *found)
            return found[0]
        return call.one_by_one(arrays)

    def as_written(self, batch: Batch, own: Mapping[str, Any]) -> Array:
        """The statistic of each sample, with no compiler."""
        if self.takes_axis and "axis" not in own:
            with suppress(FastPathError):
                return self.values(batch, own)
        return self.one_by_one(batch, own)

    def one_by_one(self, batch: Batch, own: Mapping[str, Any]) -> Array:
        call, arrays = self._bound(batch, own)
        return call.one_by_one(arrays)

    def why_not_compiled(self, batch: Batch, own: Mapping[str, Any]) -> str:
        """What numba has against it, for samples and parameters like these, or nothing."""
        loop = self._loop(*self._bound(batch, own))
        return loop if isinstance(loop, str) else ""

    def simulated(
        self, seed: np.random.SeedSequence, count: int, n: int, own: Mapping[str, Any]
    ) -> Array:
        """Its values on `count` samples from the null."""
        from tablegen._simulation.sampling import batches, censored_batches

        if self.censoring is None:
            return self.on(batches(self.null, seed, count, n), own)
        value = self.value_on_scheme(own)
        return self.on(censored_batches(self.censoring, value, self.null, seed, count, n), own)

    def on(self, batches: Iterable[Batch], own: Mapping[str, Any]) -> Array:
        checks = SpotChecks()
        if self.is_fast and self.takes_axis:
            batches = regrouped(batches)
        return np.concatenate([self.values(batch, own, checks) for batch in batches])

    def value_on_scheme(self, own: Mapping[str, Any]) -> float | None:
        """The r or the share that `own` gives to the censoring scheme, if that has an axis."""
        return own[self.censoring.axis] if self.censoring and self.censoring.axis else None

    def _bound(self, batch: Batch, own: Mapping[str, Any]) -> tuple[Call, Arrays]:
        keywords = self._signature.keywords(own, censored=isinstance(batch, tuple))
        return Call(self.name, self.function, keywords, own), self._signature.arrays(batch, own)

    def _fast(self, call: Call, arrays: Arrays) -> tuple[Array, Traces | None] | None:
        """None leaves the batch to Python, which has the last word on whatever numba raises."""
        if self.takes_axis and "axis" not in call.own:
            return call.along_axis(arrays), None
        loop = self._loop(call, arrays)
        return None if isinstance(loop, str) else loop(arrays, call.keywords)

    def _loop(self, call: Call, arrays: Arrays) -> "Loop | str":
        """Kept here too, since to look over a function's globals for each batch would be slow."""
        key = (len(arrays), *call.keywords, *map(type, call.keywords.values()))
        if key not in self._loops:
            from tablegen._statistics.compiled_loop import loop_for

            self._loops[key] = loop_for(self.function, len(arrays), call.keywords)
        return self._loops[key]

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, self.parcel

    @cached_property
    def parcel(self) -> tuple[str, bytes]:
        """A label by which a worker knows that it has compiled this already, and the contents."""
        try:
            contents = pickled({each.name: getattr(self, each.name) for each in fields(self)})
            pickle.loads(contents)
        except Exception as error:
            raise Refusal(
                f"{self.name} cannot be sent to other workers ({error}). Use one job, or keep "
                "open files, locks and the like out of the function and the null"
            ) from error
        return uuid.uuid4().hex, contents

    @cached_property
    def _signature(self) -> Signature:
        return Signature.of(self.function)

    @cached_property
    def _loops(self) -> "dict[Any, Loop | str]":
        return {}


@lru_cache(maxsize=4)
def _arrived(label: str, contents: bytes) -> Statistic:
    return Statistic(**pickle.loads(contents))
