"""What the builder and the auditor need of a family: `KERNEL` in <folder>/<family>.py.

Every function takes the family's parameters by keyword, as Python numbers.
"""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lookup._base import Array, Numbers, Point, normal
from lookup._families import FOLDERS, Law


@dataclass(frozen=True, kw_only=True)
class _Kernel:
    #: Raise this whenever the kernel's values change: it marks the tables as out of date.
    version: int
    #: How values are computed, for the table file.
    method: str
    #: How they are audited, by code that shares nothing with the kernel.
    second_method: str


@dataclass(frozen=True, kw_only=True)
class PartKernel:
    """One of the family's `parts`. Its functions take the part's parameters by position."""

    #: (arguments: array, *point) -> the part's values.
    values: Callable[..., Array]
    #: A bound on their error.
    error: float
    #: (*point) -> the family's parameters for a look-up that reads the part near there.
    design: Callable[..., Point]
    #: (argument, *point) -> one value by the second method, unless look-ups show it directly.
    audit: Callable[..., float] | None = None


@dataclass(frozen=True, kw_only=True)
class ExactKernel(_Kernel):
    #: (x: array, upper, **point) -> P(X > x) if upper, else P(X <= x).
    tail: Callable[..., Array]
    #: (q: array, upper, **point) -> the inverse of `tail`.
    quantile: Callable[..., Array]
    #: Whether those two also take a parameter as an array, with an element for each value.
    takes_columns: bool = False
    #: (x: array, upper, **point) -> `tail` by the second method, and a bound on each one's error.
    audit: Callable[..., tuple[Array, Array]]
    #: (**point) -> a bound on the error of `quantile`, in sd.
    error: Callable[..., float] = lambda **point: 2e-11
    parts: Mapping[str, PartKernel] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class SimulatedKernel(_Kernel):
    #: The parameter, if any, whose every node is served by the same samples.
    shared: str | None = None
    #: (seed: SeedSequence, replications, **point) -> counts by bin. The shared parameter comes
    #: as an increasing array, and the counts then have one row for each of its values.
    tally: Callable[..., NDArray[np.integer[Any]]]
    #: (**point) -> the increasing edges of the bins, one more than there are bins.
    edges: Callable[..., Array]
    #: (rng: Generator, replications, **point) -> statistics of lifetimes simulated directly.
    audit: Callable[..., Array]
    #: The most replications in one job: a few seconds' work, the most that a crash may lose.
    block: int = 2**20


@dataclass(frozen=True, kw_only=True)
class FunctionKernel:
    """A statistic of complete samples, which is tabled as a user's function would be."""

    #: (sorted samples, axis=-1) -> the statistic of each, or of the one if there is only one.
    function: Callable[..., Numbers]
    #: (rows of sorted samples) -> the same, by code that shares nothing with `function`.
    audit: Callable[[Array], Array]
    #: Raise this whenever the function's values change: it marks the table as out of date.
    version: int = 1


def folder_of(name: str) -> str:
    """The package that holds the module named after this family."""
    return f"tablegen._families.{FOLDERS[name]}"


def kernel_of(name: str) -> ExactKernel | SimulatedKernel | FunctionKernel:
    module = importlib.import_module(f"{folder_of(name)}.{name}")
    kernel: ExactKernel | SimulatedKernel | FunctionKernel = module.KERNEL
    return kernel


def column(values: ArrayLike, length: int, kind: type[int | float]) -> NDArray[Any]:
    """A number or an array, as the one type of array for which a kernel is compiled."""
    filled = np.empty(length, np.int64 if kind is int else np.float64)
    filled[:] = values
    return filled


def by_scores(quantile: Callable[..., Array], z: Array, **point: Any) -> Array:
    """`quantile` at normal scores, each from its thinner tail, which 1 - q would round away."""
    q, x = normal.cdfs(-np.abs(z)), np.empty(len(z))
    for upper in (False, True):
        if (wanted := (z > 0) == upper).any():
            x[wanted] = quantile(q[wanted], upper, **point)
    return x


def from_law(law: Callable[..., Law], **fields: Any) -> ExactKernel:
    """An `ExactKernel` whose `tail` and `quantile` are those of `law(**point)`."""

    def tail(x: Array, upper: bool, **point: Any) -> Array:
        made = law(**point)
        return np.array([made.tail(each, upper) for each in x.tolist()], dtype=float)

    def quantile(q: Array, upper: bool, **point: Any) -> Array:
        made = law(**point)
        return np.array([made.quantile(each, upper) for each in q.tolist()], dtype=float)

    return ExactKernel(tail=tail, quantile=quantile, **fields)
