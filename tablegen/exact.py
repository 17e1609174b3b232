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
        return self._by_point(self._tails_at, upper, parameters, x=as_floats("x", x))

    def _quantile(
        self, q: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        _check_exact(method)
        found = self._by_point(self._quantiles_at, upper, parameters, q=_levels(q))
        if not self._family.discrete:
            return found
        return found.astype(int) if isinstance(found, np.ndarray) else int(found)

    def _by_point(
        self,
        answer: Callable[[Array, bool, Point], Array],
        upper: bool,
        parameters: Mapping[str, Any],
        **first: Array,
    ) -> Numbers:
        """Ask for all the values at each point together, since they share its set-up."""
        if (point := self._family.scalars(parameters)) is not None:
            (values,) = first.values()
            return shaped(answer(values.ravel(), upper, point), values.shape)
        shape, (values, *columns) = self._family.broadcast(parameters, **first)
        rows_at: dict[Point, list[int]] = {}
        for row in range(len(values)):
            rows_at.setdefault(self._family.point(columns, row), []).append(row)
        result = np.empty(len(values))
        for point, rows in rows_at.items():
            result[rows] = answer(values[rows], upper, point)
        return shaped(result, shape)

    def _tails_at(self, x: Array, upper: bool, point: Point) -> Array:
        p, is_number = np.full(len(x), np.nan), ~np.isnan(x)
        if is_number.any():
            p[is_number] = self._kernel.tail(x[is_number], upper, **self._family.named(point))
        return p

    def _quantiles_at(self, q: Array, upper: bool, point: Point) -> Array:
        x, is_inside = np.empty(len(q)), ((q > 0) & (q < 1)) | self._family.discrete
        if not is_inside.all():
            low, high = self._family.support(*point)
            x[:] = np.where(q == (1 if upper else 0), low, high)
        if is_inside.any():
            x[is_inside] = self._kernel.quantile(q[is_inside], upper, **self._family.named(point))
        return x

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
        ends = {0: law.high, 1: law.low} if upper else {0: law.low, 1: law.high}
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
