"""The calls that every family offers, frozen or not."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import (
    ALPHA,
    LEVEL,
    LOWER,
    SCALARS,
    TAILS,
    UPPER,
    Alternative,
    Array,
    BoundWarning,
    Method,
    Numbers,
    Parameter,
    Point,
    Probability,
    Real,
    as_floats,
    check_choice,
)
from lookup._calls.base import BaseDistribution, shaped
from lookup._calls.manual import family_page
from lookup._calls.one_design import MANY_VALUES, OneDesign, one_design
from lookup._calls.short_arrays import any_number, few_rows
from lookup._calls.sources import Asymptotic, Tabulated
from lookup._families import Family, QuantileTable

Source = Tabulated | OneDesign | Asymptotic


@dataclass(frozen=True)
class Explanation:
    """A critical value and how far to trust it. With array arguments, each field is an array.

    Attributes
    ----------
    value
        The critical value, or (lower, upper) for a two-sided test.
    error
        In the statistic's units: a bound, or for a simulated law the standard error.
    method
        "interpolated", "computed", "simulated", "blended" or "asymptotic".
    size
        The chance that the test rejects a true null hypothesis.
    note
        The method, in a sentence.
    """

    __module__ = "lookup"

    value: Numbers
    error: Numbers
    method: Any
    size: Numbers
    note: Any


class Distribution(BaseDistribution):
    """The null law of one test statistic, such as `lookup.rimrl`, whose `help` says more.

    Its parameters go by keyword to each call. Or call it with them, once, to freeze them.
    """

    __module__ = "lookup"

    def __init__(self, family: Family, load: Callable[[], QuantileTable]) -> None:
        self._family = family
        self._truth = Tabulated(family, load)
        self._limit = Asymptotic(self._truth) if family.limit else None
        #: Of a frozen law: its parameters, and those as a point unless some are arrays.
        self._frozen: Mapping[str, Any] = {}
        self._frozen_point: Point | None = None
        self._exact: Tabulated | OneDesign = self._truth
        self.__doc__ = family_page(family, type(self), "lookup")

    def __call__(self, **parameters: ArrayLike) -> Self:
        """Freeze the law: fix its parameters, so that no call needs them.

        The first probability asked of a frozen law fits it, in some milliseconds. Later ones take
        a microsecond or two, and much less in an array. Every promise of accuracy stands.

        Parameters
        ----------
        **parameters
            All of the family's own, which its `help` lists.

        Returns
        -------
        Distribution
            With the same calls, which take no parameters.

        Examples
        --------
        >>> law = lookup.locally_optimal(m=23, R=0.4)
        >>> round(law.critical_value(0.05), 4), round(law.p_value(-5.0), 4)
        (-4.6024, 0.0398)
        """
        shape, columns = self._columns(parameters)
        frozen = object.__new__(type(self))
        vars(frozen).update(vars(self))  # so they share the table
        if shape:
            frozen._frozen = self._family.named(tuple(c.reshape(shape).copy() for c in columns))
        else:
            frozen._frozen_point = point = self._family.point(columns, 0)
            frozen._frozen = self._family.named(point)
            frozen._exact = one_design(self._truth, point)
        return frozen

    def __reduce__(self) -> tuple[object, ...]:
        arguments = self._family, self._truth.load  # without the table, the curves or the help
        if self._frozen:
            return partial(type(self)(*arguments), **self._frozen), ()
        return type(self), arguments

    def __repr__(self) -> str:
        fixed = [f"{name}={value}" for name, value in self._frozen.items()]
        return f"<lookup.{self._family.name}({', '.join(fixed or self._family.names)})>"

    # fmt: off
    @overload
    def critical_value(self, alpha: Real, *, alternative: Literal["less", "greater"] | None = ...,
                       method: Method = ..., **parameters: Real) -> float: ...
    @overload
    def critical_value(self, alpha: Real, *, alternative: Literal["two-sided"],
                       method: Method = ..., **parameters: Real) -> tuple[float, float]: ...
    @overload
    def critical_value(self, alpha: ArrayLike, *, alternative: Alternative | None = ...,
                       method: Method = ..., **parameters: ArrayLike) -> Any: ...
    # fmt: on
    def critical_value(
        self,
        alpha: ArrayLike,
        *,
        alternative: Alternative | None = None,
        method: Method = "exact",
        **parameters: ArrayLike,
    ) -> Numbers:
        """The test rejects when its statistic is at or past this.

        For an exact law its size is at most `alpha`, to within the law's error. A simulated or
        asymptotic value may have a size on either side of `alpha`: see `explain`.

        Parameters
        ----------
        alpha
            The significance level, such as 0.05.
        alternative
            The tail of the statistic that rejects: "less", "greater" or "two-sided". The family's
            `help` says what each means, and which is the default.
        method
            "exact" for the true law, or "asymptotic" for the paper's approximation.
        **parameters
            The family's own, which its `help` lists.

        Returns
        -------
        float or ndarray
            A two-sided test gets (lower, upper), with half of `alpha` in each tail.

        Examples
        --------
        >>> round(lookup.rimrl.critical_value(0.05, n=20), 4)
        0.109
        """
        tails = self._tails(alternative)
        if len(tails) == 1:
            return self._invert(ALPHA, alpha, tails[0], method, parameters)
        return tuple(self._invert(ALPHA, alpha, up, method, parameters, share=0.5) for up in tails)

    # fmt: off
    @overload
    def p_value(self, statistic: Real, *, alternative: Alternative | None = ...,
                method: Method = ..., **parameters: Real) -> float: ...
    @overload
    def p_value(self, statistic: ArrayLike, *, alternative: Alternative | None = ...,
                method: Method = ..., **parameters: ArrayLike) -> Any: ...
    # fmt: on
    def p_value(
        self,
        statistic: ArrayLike,
        *,
        alternative: Alternative | None = None,
        method: Method = "exact",
        **parameters: ArrayLike,
    ) -> Numbers:
        """The null chance of a statistic at least as extreme; if two-sided, twice the lesser tail.

        Parameters
        ----------
        statistic
            The observed value of the statistic.
        alternative, method, **parameters
            As for `critical_value`.

        Returns
        -------
        float or ndarray
            Beyond what can be resolved it is an upper bound, with a `BoundWarning`.

        Examples
        --------
        >>> round(lookup.rimrl.p_value(0.12, n=20), 4)
        0.0349
        """
        p, unresolved = self._p_value(statistic, alternative, method, parameters)
        if type(unresolved) is not float or unresolved:
            _warn_of_bounds(unresolved, stacklevel=3)
        return p

    def explain(
        self,
        alpha: ArrayLike,
        *,
        alternative: Alternative | None = None,
        method: Method = "exact",
        **parameters: ArrayLike,
    ) -> Explanation:
        """`critical_value`, with its error, how it was found and the size that it attains.

        Parameters
        ----------
        alpha, alternative, method, **parameters
            As for `critical_value`.

        Returns
        -------
        Explanation
            With the fields `value`, `error`, `method`, `size` and `note`.

        Examples
        --------
        >>> found = lookup.epstein.explain(0.05, m=23, R=0.4)
        >>> found.value, round(found.size, 4)
        (12, 0.0443)
        """
        tails = self._tails(alternative)
        shape, (levels, *columns) = self._columns(parameters, alpha=ALPHA.array(alpha))
        source = self._source_for(method, self._point(parameters), len(levels))
        sides = [source.details(levels / len(tails), upper, columns) for upper in tails]
        values = tuple(self._typed(side.value, shape) for side in sides)
        # Of two tails, report the method of one that was not interpolated.
        is_first = sides[0].method != "interpolated"
        return Explanation(
            value=values[0] if len(tails) == 1 else values,
            error=shaped(np.maximum(sides[0].error, sides[-1].error), shape),
            method=shaped(np.where(is_first, sides[0].method, sides[-1].method).astype(str), shape),
            size=shaped(sum(side.size for side in sides), shape),
            note=shaped(np.where(is_first, sides[0].note, sides[-1].note).astype(str), shape),
        )

    def support(self, **parameters: ArrayLike) -> tuple[Numbers, Numbers]:
        """The least and the greatest value that the statistic can take.

        Parameters
        ----------
        **parameters
            As for `critical_value`.

        Returns
        -------
        tuple
            (low, high). An end that a simulated table cannot know is infinite.

        Examples
        --------
        >>> lookup.rimrl(n=20).support()
        (-0.5, 0.5)
        """
        shape, columns = self._columns(parameters)
        points = (self._family.point(columns, row) for row in range(len(columns[0])))
        low, high = np.reshape([self._family.support(*point) for point in points], (-1, 2)).T
        return self._typed(low, shape), self._typed(high, shape)

    def median(self, *, method: Method = "exact", **parameters: ArrayLike) -> Numbers:
        """The statistic's median.

        Parameters
        ----------
        method, **parameters
            As for `critical_value`.

        Returns
        -------
        float or ndarray
            `ppf(0.5)`.

        Examples
        --------
        >>> lookup.epstein(m=23, R=0.4).median()
        8
        """
        return self._quantile(0.5, LOWER, method, parameters)

    def interval(
        self, confidence: ArrayLike, *, method: Method = "exact", **parameters: ArrayLike
    ) -> tuple[Numbers, Numbers]:
        """A range that holds the statistic with at least this chance, and equal tails outside.

        Parameters
        ----------
        confidence
            A probability, such as 0.9.
        method, **parameters
            As for `critical_value`.

        Returns
        -------
        tuple
            (low, high), which are `ppf` and `isf` of half the chance that is left.

        Examples
        --------
        >>> lookup.epstein(m=23, R=0.4).interval(0.9)
        (4, 11)
        """
        outside = (1 - _CONFIDENCE.array(confidence)) / 2
        low, high = (self._quantile(outside, tail, method, parameters) for tail in (LOWER, UPPER))
        return low, high

    def _probability(
        self, x: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        p, unresolved = self._tail(x, upper, method, parameters, inclusive=False)
        if type(unresolved) is not float or unresolved:
            _warn_of_bounds(unresolved, stacklevel=4)
        return p

    def _quantile(
        self, q: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        return self._invert(LEVEL, q, upper, method, parameters)

    def _p_value(
        self,
        statistic: ArrayLike,
        alternative: Alternative | None,
        method: Method,
        parameters: Mapping[str, Any],
    ) -> tuple[Numbers, Numbers]:
        """The p-value, and where it is only a bound the resolution that it fell short of, or 0."""
        tails = self._tails(alternative)
        if len(tails) == 1:
            return self._tail(statistic, tails[0], method, parameters, inclusive=True)
        below = self._tail(statistic, LOWER, method, parameters, inclusive=True)
        above = self._tail(statistic, UPPER, method, parameters, inclusive=True)
        if type(below[0]) is float:
            lesser, unresolved = below if below[0] < above[0] else above
            return min(2 * lesser, 1.0), unresolved
        p = np.minimum(2 * np.minimum(below[0], above[0]), 1.0)
        return p, np.where(below[0] < above[0], below[1], above[1])

    def _tail(
        self, x: Any, upper: bool, method: Method, parameters: Mapping[str, Any], inclusive: bool
    ) -> tuple[Numbers, Numbers]:
        """One tail at one value, at a few in turn, or at many in a batch."""
        source, point = self._source(method), self._point(parameters)
        if type(x) in SCALARS and point is not None:
            return source.tail(float(x), upper, point, inclusive)
        if few := few_rows(self._family, any_number, x, point, self._frozen or parameters):
            shape, rows = few
            found = [source.tail(value, upper, at, inclusive) for value, at in rows]
            chances, bounds = zip(*found, strict=True)
            return shaped(chances, shape), shaped(bounds, shape) if any(bounds) else 0.0
        shape, (xs, *columns) = self._columns(parameters, statistic=as_floats("the statistic", x))
        source = self._source_for(method, point, len(xs))
        p, unresolved = source.tails(xs, upper, columns, inclusive)
        return shaped(p, shape), shaped(unresolved, shape)

    def _invert(
        self,
        kind: Parameter,
        level: Any,
        upper: bool,
        method: Method,
        parameters: Mapping[str, Any],
        share: float = 1.0,
    ) -> Numbers:
        """The quantile, or if `kind` is `ALPHA` the critical value, at `share` of the level."""
        source, point, critical = self._source(method), self._point(parameters), kind is ALPHA
        if point is not None and (q := kind.scalar(level)) is not None:
            return source.quantile(q * share, upper, point, critical)
        if few := few_rows(self._family, kind.scalar, level, point, self._frozen or parameters):
            shape, rows = few
            found = [source.quantile(q * share, upper, at, critical) for q, at in rows]
            return np.array(found, int if self._family.discrete else float).reshape(shape)
        shape, (qs, *columns) = self._columns(parameters, **{kind.name: kind.array(level)})
        source = self._source_for(method, point, len(qs))
        return self._typed(source.quantiles(qs * share, upper, columns, critical), shape)

    def _point(self, parameters: Mapping[str, Any]) -> Point | None:
        """The parameters as a point, if they are all valid scalars."""
        if not self._frozen:
            return self._family.scalars(parameters)
        if parameters:
            raise self._frozen_error(parameters)
        return self._frozen_point

    def _columns(
        self, parameters: Mapping[str, Any], **leading: Array
    ) -> tuple[tuple[int, ...], list[Array]]:
        """The common shape, and `leading` and then the checked parameters as flat columns."""
        if self._frozen and parameters:
            raise self._frozen_error(parameters)
        return self._family.broadcast(self._frozen or parameters, **leading)

    def _frozen_error(self, parameters: Mapping[str, Any]) -> TypeError:
        return TypeError(f"{self!r} is frozen, so it takes no {', '.join(parameters)}")

    def _tails(self, alternative: Alternative | None) -> tuple[bool, ...]:
        if alternative is None:
            return TAILS[self._family.rejects]
        check_choice("alternative", alternative, _ALTERNATIVES)
        return TAILS[alternative]

    def _source(self, method: Method) -> Source:
        if method == "exact":
            return self._exact
        check_choice("method", method, ("exact", "asymptotic"))
        if self._limit is None:
            name = self._family.name
            raise ValueError(f"{name} has no method 'asymptotic': its paper gives no approximation")
        return self._limit

    def _source_for(self, method: Method, point: Point | None, rows: int) -> Source:
        """Many values at one point are answered as a frozen law answers them."""
        source = self._source(method)
        if source is self._truth and point is not None and rows >= MANY_VALUES:
            return one_design(self._truth, point)
        return source

    def _typed(self, values: Any, shape: tuple[int, ...]) -> Numbers:
        return shaped(np.asarray(values, dtype=int if self._family.discrete else float), shape)


_ALTERNATIVES = tuple(TAILS)
_CONFIDENCE = Probability("confidence", "the chance that the interval holds", 0, 1)

#: For the analyses, which say in their own words that a p-value is a bound.
p_value_or_bound = Distribution._p_value


def family_of(distribution: Distribution) -> Family:
    return distribution._family


def table_of(distribution: Distribution) -> QuantileTable:
    return distribution._truth.table


def frozen_at(distribution: Distribution) -> Mapping[str, Any]:
    """The parameters of a frozen law. Any other has none."""
    return distribution._frozen


def _warn_of_bounds(unresolved: Numbers, stacklevel: int) -> None:
    if resolution := np.asarray(unresolved).max(initial=0.0):
        warnings.warn(
            f"a statistic lies in a tail thinner than {resolution:.2g}, the least that can be "
            "resolved, so the probability returned for it is a bound",
            BoundWarning,
            stacklevel=stacklevel,
        )
