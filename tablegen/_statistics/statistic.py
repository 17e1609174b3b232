"""A statistic with its null: the kernel of a family that `tabulate` makes."""

import pickle
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from lookup._base import Array
from tablegen._errors import Refusal
from tablegen._statistics.identity import pickled


@dataclass(frozen=True, kw_only=True, eq=False)
class Statistic:
    name: str
    #: (one sorted sample, **own parameters) -> a number.
    function: Callable[..., Any]
    #: A frozen SciPy law or `sampler(rng, size)`. By default, the unit exponential.
    null: Any = None
    #: Raise this whenever a shipped function's values change. A user's is known by its code.
    version: int = 1
    #: A shipped statistic by other code, on rows of samples: its audit's second method.
    audit: Callable[[Array], Array] | None = None
    is_compiled: bool = True

    method = (
        "Monte Carlo: the statistic on sorted samples from the null, with an independent "
        "simulation at each node"
    )
    second_method = "Fresh samples from NumPy, sorted one by one"

    def values(self, rows: Array, own: Mapping[str, Any]) -> Array:
        """The statistic of each row. Whatever fails when compiled, Python has the last word on."""
        if not self.is_compiled or isinstance(loop := self.loop(own), str):
            return self.as_written(rows, own)
        out = loop(rows, *own.values())
        return self.as_written(rows, own) if out is None else out

    def as_written(self, rows: Array, own: Mapping[str, Any]) -> Array:
        from tablegen._statistics.evaluation import as_written

        return as_written(self.name, self.function, rows, own)

    def loop(self, own: Mapping[str, Any]) -> Callable[..., Array | None] | str:
        """Compiled for parameters like these, or else the reason why it can't be."""
        if not self._loops:
            from tablegen._statistics.evaluation import compile_loop

            self._loops.append(compile_loop(self.function, own))
        return self._loops[0]

    def simulated(
        self, seed: np.random.SeedSequence, count: int, n: int, own: Mapping[str, Any]
    ) -> Array:
        from tablegen._simulation.sampling import batches

        return self.on(batches(self.null, seed, count, n), own)

    def on(self, batches: Iterator[Array], own: Mapping[str, Any]) -> Array:
        return np.concatenate([self.values(rows, own) for rows in batches])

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
    def _loops(self) -> list[Callable[..., Array | None] | str]:
        return []


@lru_cache(maxsize=4)
def _arrived(label: str, contents: bytes) -> Statistic:
    return Statistic(**pickle.loads(contents))
