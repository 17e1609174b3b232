"""The four calls of `scipy.stats`, which `lookup` and `tablegen.exact` both offer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import LOWER, UPPER, Method, Numbers, Real


def shaped(values: Any, shape: tuple[int, ...]) -> Numbers:
    """Flat `values` in the shape of the arguments, or a Python scalar if those were scalars."""
    array = np.asarray(values)
    return array.reshape(shape) if shape else array.item()


class BaseDistribution(ABC):
    """A law whose parameters go by keyword. Scalars give Python numbers, and arrays broadcast."""

    @overload
    def cdf(self, x: Real, *, method: Method = ..., **parameters: Real) -> float: ...
    @overload
    def cdf(self, x: ArrayLike, *, method: Method = ..., **parameters: ArrayLike) -> Any: ...
    def cdf(self, x: ArrayLike, *, method: Method = "exact", **parameters: ArrayLike) -> Any:
        """P(statistic <= x).

        Parameters
        ----------
        x
            A value of the statistic.
        method
            "exact" for the true law, or in `lookup`, "asymptotic" for the paper's approximation.
        **parameters
            The family's own, which its `help` lists.

        Returns
        -------
        float or ndarray
            The probability.

        Examples
        --------
        >>> round(lookup.rimrl.cdf(0.12, n=20), 4)
        0.9651
        """
        return self._probability(x, LOWER, method, parameters)

    @overload
    def sf(self, x: Real, *, method: Method = ..., **parameters: Real) -> float: ...
    @overload
    def sf(self, x: ArrayLike, *, method: Method = ..., **parameters: ArrayLike) -> Any: ...
    def sf(self, x: ArrayLike, *, method: Method = "exact", **parameters: ArrayLike) -> Any:
        """P(statistic > x).

        Parameters
        ----------
        x, method, **parameters
            As for `cdf`.

        Returns
        -------
        float or ndarray
            The probability, to its full relative precision however small it is.

        Examples
        --------
        >>> round(lookup.rimrl.sf(0.12, n=20), 4)
        0.0349
        """
        return self._probability(x, UPPER, method, parameters)

    @overload
    def ppf(self, q: Real, *, method: Method = ..., **parameters: Real) -> float: ...
    @overload
    def ppf(self, q: ArrayLike, *, method: Method = ..., **parameters: ArrayLike) -> Any: ...
    def ppf(self, q: ArrayLike, *, method: Method = "exact", **parameters: ArrayLike) -> Any:
        """The inverse of `cdf`.

        Parameters
        ----------
        q
            A probability.
        method, **parameters
            As for `cdf`.

        Returns
        -------
        float or ndarray
            The least x whose `cdf` reaches `q`.

        Examples
        --------
        >>> round(lookup.rimrl.ppf(0.95, n=20), 4)
        0.109
        """
        return self._quantile(q, LOWER, method, parameters)

    @overload
    def isf(self, q: Real, *, method: Method = ..., **parameters: Real) -> float: ...
    @overload
    def isf(self, q: ArrayLike, *, method: Method = ..., **parameters: ArrayLike) -> Any: ...
    def isf(self, q: ArrayLike, *, method: Method = "exact", **parameters: ArrayLike) -> Any:
        """The inverse of `sf`.

        Parameters
        ----------
        q
            A probability.
        method, **parameters
            As for `cdf`.

        Returns
        -------
        float or ndarray
            The least x whose `sf` is at most `q`.

        Examples
        --------
        >>> round(lookup.rimrl.isf(0.05, n=20), 4)
        0.109
        """
        return self._quantile(q, UPPER, method, parameters)

    @abstractmethod
    def _probability(
        self, x: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        """`sf` if `upper`, else `cdf`."""

    @abstractmethod
    def _quantile(
        self, q: ArrayLike, upper: bool, method: Method, parameters: Mapping[str, Any]
    ) -> Numbers:
        """`isf` if `upper`, else `ppf`."""
