"""The declaration of a family: all that look-ups, the builder and the publisher know of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from lookup._base import Array, Parameter, Point, did_you_mean
from lookup._families.law import Law
from lookup._families.shortcut import Pair, Shortcut
from lookup._tables import Interpolant

if TYPE_CHECKING:
    from lookup._families.described import Description


class Power(NamedTuple):
    """How a test on the mean behaves at another mean `theta`, in units of the null mean."""

    #: (parts, theta, critical value, upper, *columns) -> the chance that the test rejects.
    exact: Callable[..., Array]
    #: (parts, theta, alpha, *columns) -> the greatest power that any test of size alpha has.
    envelope: Callable[..., Array]
    #: (theta, *point) -> the statistic's mean and sd in the paper's normal approximation.
    limit: Pair | None = None


class Part(NamedTuple):
    """A smooth function that a table may hold beside quantiles too rough to interpolate."""

    name: str
    #: What its values are, in plain text, for those who read a table file without this package.
    meaning: str
    #: Its axes. The last is the argument, which is `SCORE` for a standardised quantile.
    parameters: tuple[Parameter, ...]
    #: The greatest error with which a cell counts as smooth.
    tolerance: float

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Family:
    """A test statistic's null laws. Every function here takes the parameters by position."""

    name: str
    title: str
    #: The statistic's definition, in plain text.
    statistic: str
    citation: str
    null: str
    #: What it means, in words, when the "less" or the "greater" tail rejects.
    alternatives: Mapping[str, str]
    #: The tail that rejects unless the user names another.
    rejects: Literal["less", "greater", "two-sided"]
    parameters: tuple[Parameter, ...]

    #: The centre and the sd. Tables interpolate (quantile - centre) / sd, so neither may change
    #: once a table has been released.
    moments: Pair
    #: `moments` in plain text, for those who read a table file without this package.
    standardisation: str
    #: The least and the greatest value that the statistic can take.
    support: Pair = lambda *point: (-math.inf, math.inf)
    #: The mean and sd of the paper's normal approximation, if it gives one.
    limit: Pair | None = None

    parts: tuple[Part, ...] = ()
    #: The parts that a table holds, by name -> fast ways to answer where its quantiles are rough.
    shortcuts: Callable[[Mapping[str, Interpolant]], list[Shortcut]] = lambda parts: []
    #: The law to compute with where the table can't answer. It may return None to decline.
    law: Callable[..., Law | None] | None = None
    #: (table, *point) -> a law that extends the table to a point outside it, or None.
    beyond: Callable[..., Law | None] | None = None
    #: (table, z, *point) -> what a simulated table misses of features too fine for the builder's
    #: probes, such as kinks. It is added to the standard error, in quadrature.
    unseen_error: Callable[..., float] = lambda table, z, *point: 0.0
    #: What to use instead, told to whoever asks for what neither table nor law can answer.
    advice: str = ""
    #: What `explain` adds to the note on every value, such as a condition on the failures.
    caveat: str = ""
    power: Power | None = None
    simulated: bool = False
    discrete: bool = False
    #: Of a family that only its file describes: the `Description` that makes it.
    description: "Description | None" = None

    #: The error promised for a quantile, in sd, in tails no thinner than `tolerance_down_to`.
    tolerance: float = 1e-8
    tolerance_down_to: float = 0.0
    #: The relative error promised for a tail probability.
    tail_tolerance: float = 1e-6

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def scalars(self, given: Mapping[str, Any]) -> Point | None:
        """The point that `given` names if it is all valid scalars, else None. The hot path."""
        if len(given) != len(self.parameters):
            return None
        point: Point = ()
        for parameter in self.parameters:
            if (value := parameter.scalar(given.get(parameter.name))) is None:
                return None
            point += (value,)
        return point

    def broadcast(
        self, given: Mapping[str, Any], **leading: Array
    ) -> tuple[tuple[int, ...], list[Array]]:
        """The common shape, and `leading` then the checked parameters as flat columns."""
        self._check_names(given)
        arrays = leading | {each.name: each.array(given[each.name]) for each in self.parameters}
        try:
            columns = np.broadcast_arrays(*arrays.values())
        except ValueError:
            shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
            raise ValueError(f"these shapes do not broadcast together: {shapes}") from None
        return columns[0].shape, [column.ravel() for column in columns]

    def point(self, columns: list[Array], row: int) -> Point:
        """One row of checked columns, with the counts as ints."""
        return tuple(
            (int if parameter.integer else float)(column[row])
            for parameter, column in zip(self.parameters, columns, strict=True)
        )

    def named(self, point: Point) -> dict[str, Any]:
        """`point` as keyword arguments."""
        return dict(zip(self.names, point, strict=True))

    def describe(self, point: Point) -> str:
        return ", ".join(f"{name}={x:.10g}" for name, x in self.named(point).items())

    def _check_names(self, given: Mapping[str, Any]) -> None:
        for name in given:
            if name not in self.names:
                takes = "; ".join(f"{p.name}, {p.valid_range}" for p in self.parameters)
                hint = did_you_mean(name, [*self.names, "alternative", "method"])
                raise TypeError(f"{self.name} has no parameter {name!r}{hint}. It takes {takes}")
        for each in self.parameters:
            if each.name not in given:
                raise TypeError(
                    f"{self.name} needs the parameter {each.name} ({each.meaning}): "
                    f"{each.valid_range}"
                )
