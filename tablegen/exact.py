"""The exact laws, computed now by the compiled kernels, with no table.

    >>> from tablegen import exact
    >>> round(exact.rimrl.isf(0.05, n=4), 6)
    0.276856

Every family of `lookup` that is not simulated is here, and so is `linear_spacings`.
"""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import (
    LEAST_PROBABILITY,
    LEVEL,
    Array,
    Mask,
    Method,
    Numbers,
    Point,
    as_floats,
    did_you_mean,
)
from lookup._calls import BaseDistribution, family_page, shaped
from lookup._families import FAMILIES, ContinuousLaw, Family
from lookup._families.spacings import Weights
from tablegen._families.kernel import ExactKernel, kernel_of

_EXACT = [name for name, family in FAMILIES.items() if not family.simulated]
__all__ = ["linear_spacings"]
__all__ += _EXACT

#: One point for all the values, or a column for each parameter.
_Designs = Point | list[Array]


class _ExactFamily(BaseDistribution):
    """A family's law, by its kernel."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self.__doc__ = family_page(family, type(self), "tablegen.exact")

    def __reduce__(self) -> tuple[object, ...]:
        return _ExactFamily, (self._family,)  # without the help

    def __repr__(self) -> str:
        return f"<tablegen.exact.{self._family.name}({', '.join(self._family.names)})>"

    def _probability(
        self, x: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        _check_exact(method)
        shape, values, designs = self._flattened(parameters, x=as_floats("x", x))
        p, is_number = np.full(len(values), np.nan), ~np.isnan(values)
        p[is_number] = self._ask(self._kernel.tail, values, upper, designs, is_number)
        return shaped(p, shape)

    def _quantile(
        self, q: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        _check_exact(method)
        shape, levels, designs = self._flattened(parameters, q=_levels(q))
        x = np.empty(len(levels), dtype=int if self._family.discrete else float)
        is_inside = ((levels > 0) & (levels < 1)) | self._family.discrete
        x[is_inside] = self._ask(self._kernel.quantile, levels, upper, designs, is_inside)
        for row in np.flatnonzero(~is_inside).tolist():
            point = designs if isinstance(designs, tuple) else self._family.point(designs, row)
            low, high = self._family.support(*point)
            x[row] = low if levels[row] == (1 if upper else 0) else high
        return shaped(x, shape)

    def _flattened(
        self, parameters: Mapping[str, Any], **first: Array
    ) -> tuple[tuple[int, ...], Array, _Designs]:
        """The answer's shape, the first argument as a flat array, and the designs beside it."""
        if (point := self._family.scalars(parameters)) is not None:
            (values,) = first.values()
            return values.shape, values.ravel(), tuple(point)
        shape, (values, *columns) = self._family.broadcast(parameters, **first)
        return shape, values, columns

    def _ask(
        self, call: Callable[..., Array], values: Array, upper: bool, designs: _Designs, rows: Mask
    ) -> Array:
        """The kernel's answers for these rows, in as few calls as it allows."""
        family, values = self._family, values[rows]
        if len(values) == 0:
            return values
        if isinstance(designs, tuple):
            return call(values, upper, **family.named(designs))
        columns = [column[rows] for column in designs]
        if self._kernel.takes_columns:
            return call(values, upper, **dict(zip(family.names, columns, strict=True)))
        rows_at: dict[Point, list[int]] = {}
        for row in range(len(values)):
            rows_at.setdefault(family.point(columns, row), []).append(row)
        answers = np.empty(len(values))
        for point, its_rows in rows_at.items():
            answers[its_rows] = call(values[its_rows], upper, **family.named(point))
        return answers

    @property
    def _kernel(self) -> ExactKernel:
        kernel = kernel_of(self._family.name)
        assert isinstance(kernel, ExactKernel)
        return kernel


class _LinearSpacings(BaseDistribution):
    """sum(weights * D) / sum(D), for i.i.d. exponential spacings D. Weights may tie.

    Parameters
    ----------
    weights : array_like
        One list of 2 to 1,000,000 numbers, which does not broadcast.

    Methods
    -------
    cdf, isf, ppf, sf

    References
    ----------
    Box (1954), as given in Kattumannil (2015), arXiv:1503.08452.

    Examples
    --------
    >>> round(tablegen.exact.linear_spacings.sf(0.5, weights=[0, 0, 1]), 6)
    0.25
    """

    def __reduce__(self) -> str:
        return "linear_spacings"

    def __repr__(self) -> str:
        return "<tablegen.exact.linear_spacings(weights)>"

    def _probability(
        self, x: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        _check_exact(method)
        values, law = as_floats("x", x), _spacing_law(parameters)
        found = [math.nan if math.isnan(v) else law.tail(v, upper) for v in values.ravel().tolist()]
        return shaped(found, values.shape)

    def _quantile(
        self, q: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        _check_exact(method)
        levels, law = _levels(q), _spacing_law(parameters)
        ends = {0.0: law.high, 1.0: law.low} if upper else {0.0: law.low, 1.0: law.high}
        found = [ends[v] if v in ends else law.quantile(v, upper) for v in levels.ravel().tolist()]
        return shaped(found, levels.shape)


def _spacing_law(parameters: Mapping[str, Any]) -> ContinuousLaw:
    from tablegen._families.spacings.box import UserSpacingLaw  # numba loads when it is needed

    return UserSpacingLaw(_weights(parameters))


def _check_exact(method: Method) -> None:
    if method != "exact":
        raise ValueError(f"tablegen.exact has no method {method!r}: approximations are in lookup")


def _levels(given: ArrayLike) -> Array:
    q = LEVEL.array(given)
    if ((q > 0) & (q < LEAST_PROBABILITY)).any():
        raise ValueError(f"q must be 0 or at least {LEAST_PROBABILITY:g}: thinner tails underflow")
    return q


def _weights(parameters: Mapping[str, Any]) -> Weights:
    valid = "a flat list of 2 to 1,000,000 numbers, each from -1e150 to 1e150"
    if list(parameters) != ["weights"]:
        given = ", ".join(parameters) or "none"
        raise TypeError(f"linear_spacings takes one parameter, weights: {valid}. It got {given}")
    weights = as_floats("weights", parameters["weights"])
    if weights.ndim != 1 or not 2 <= len(weights) <= 10**6 or not (np.abs(weights) <= 1e150).all():
        raise ValueError(f"weights must be {valid}, not {parameters['weights']!r:.60}")
    values, counts = np.unique(weights, return_counts=True)
    return Weights(values, counts.astype(float), len(weights))


linear_spacings = _LinearSpacings()
globals().update({name: _ExactFamily(FAMILIES[name]) for name in _EXACT})

# For type checkers and editors: the line above binds every family.
locally_optimal: _ExactFamily
spurrier_wei: _ExactFamily
epstein: _ExactFamily
rimrl: _ExactFamily
nbwue: _ExactFamily
qstar: _ExactFamily

if not TYPE_CHECKING:  # or a type checker would let any misspelt name pass

    def __getattr__(name):
        if name in FAMILIES:
            raise AttributeError(f"{name} is simulated, so it has no exact law: use lookup.{name}")
        raise AttributeError(f"tablegen.exact has no {name!r}{did_you_mean(name, __all__)}")
