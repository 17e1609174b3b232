"""Rejection regions: a study's critical values, the same for all samples or found for each.

Critical values are held as rows (lower, upper) with a column for each level. NaN stands for a tail
that does not reject.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import lookup
from lifecrit._exponentiality import statistics
from lookup._base import TAILS, Array, Mask, as_floats
from lookup._calls import family_of
from tablegen._own_table import estimated_share
from tablegen._simulation.quantiles import EmpiricalLaw
from tablegen.studies._effort import Effort
from tablegen.studies._simulated import percentiles

#: An estimated share is rounded to this many decimals, far finer than its noise, so that each
#: critical value is looked up once.
_SHARE_DECIMALS = 3


class Bounds(NamedTuple):
    """Critical values for a batch. The last axis is of samples, and may have length 1."""

    values: Array
    #: If they were simulated.
    standard_errors: Array | None = None
    #: The samples on which the test cannot be run, for want of a critical value.
    refused: Mask | bool = False


@dataclass(frozen=True)
class Fixed:
    """The same critical values for every sample."""

    values: Array
    standard_errors: Array | None = None

    def bounds(self, times: Array, failed: Mask | None) -> Bounds:
        errors = self.standard_errors
        return Bounds(self.values[..., None], None if errors is None else errors[..., None])


@dataclass(frozen=True)
class Lookup:
    """Critical values from a table."""

    #: A user's own table, or the name of a shipped one.
    table: lookup.Distribution | str
    alpha: Array
    alternative: Any
    method: Any
    parameters: Mapping[str, float]

    @property
    def law(self) -> lookup.Distribution:
        return getattr(lookup, self.table) if isinstance(self.table, str) else self.table

    def at(self, **design: float) -> Fixed:
        found = self.law.critical_value(
            self.alpha,
            alternative=self.alternative,
            method=self.method,
            **self.parameters,
            **design,
        )
        return Fixed(_as_rows(found, self.alternative, self.alpha.size))

    def with_errors(self, **design: float) -> Fixed:
        """From a simulated table, whose own error moves the rate too."""
        values, errors = self.at(**design).values, np.zeros((2, self.alpha.size))
        rows = rows_of(self.alternative)
        level = self.alpha / len(rows)
        for row in rows:
            side: Any = ("less", "greater")[row]
            found = self.law.explain(
                level, alternative=side, method=self.method, **self.parameters, **design
            )
            # At an atom the error is a whole step or nothing, and the rate is that of the value.
            errors[row] = np.where(found.size == level, found.error, 0.0)
        return Fixed(values, np.where(np.isfinite(errors), errors, 0.0))

    def nothing(self) -> Fixed:
        shape = 2, self.alpha.size
        return Fixed(np.full(shape, np.nan), np.zeros(shape))


@dataclass(frozen=True)
class BySpacings:
    """Each sample's own critical values, from the law for its number of spacings."""

    source: Lookup
    _found: dict[int, Fixed] = field(default_factory=dict)

    def for_spacings(self, k: int) -> Fixed:
        if k < 2:  # such a sample has no statistic
            return Fixed(self.source.nothing().values)
        if k not in self._found:
            self._found[k] = self.source.at(**{family_of(self.source.law).names[0]: k})
        return self._found[k]

    def bounds(self, times: Array, failed: Mask | None) -> Bounds:
        assert failed is not None
        counts, which = np.unique(statistics.count_spacings(times, failed), return_inverse=True)
        values = np.stack([self.for_spacings(k).values for k in counts.tolist()], axis=-1)
        return Bounds(values[..., which])


@dataclass(frozen=True)
class ByEstimatedShare:
    """Each sample's own critical values, at the censored share that `run_test` would estimate."""

    source: Lookup
    n: int
    #: The end of a type-I test.
    T: float | None
    _found: dict[float, Fixed] = field(default_factory=dict)

    def bounds(self, times: Array, failed: Mask | None) -> Bounds:
        flags = np.ones(times.shape, np.bool_) if failed is None else failed
        estimates = estimated_share(self.source.law, times, flags, self.T)
        if self.T is not None:
            estimates = estimates.round(_SHARE_DECIMALS)
        shares, which = np.unique(estimates, return_inverse=True)
        found = [self._for_share(share) for share in shares.tolist()]
        values = np.stack([each.values for each in found], axis=-1)[..., which]
        errors = np.stack([np.asarray(each.standard_errors) for each in found], axis=-1)[..., which]
        return Bounds(values, errors, refused=np.asarray(np.isnan(values).all(axis=(0, 1))))

    def _for_share(self, share: float) -> Fixed:
        if share not in self._found:
            try:
                self._found[share] = self.source.with_errors(n=self.n, censoring=share)
            except ValueError:  # the table does not answer there
                self._found[share] = self.source.nothing()
        return self._found[share]


Region = Fixed | BySpacings | ByEstimatedShare


def rows_of(alternative: str) -> list[int]:
    """The rows of the tails that reject."""
    return [1 if upper else 0 for upper in TAILS[alternative]]


def given(critical_value: ArrayLike, alternative: str) -> tuple[Fixed, tuple[int, ...]]:
    """The user's critical values, and the shape of the results."""
    values = as_floats("critical_value", critical_value)
    if values.size == 0 or np.isnan(values).any():
        raise ValueError(f"critical_value must be one number or more, not {critical_value!r}")
    if alternative != "two-sided":
        return Fixed(_as_rows(values.ravel(), alternative, values.size)), values.shape
    if values.shape[:1] != (2,) or np.any(values[0] >= values[1]):
        raise ValueError("a two-sided test needs critical_value=(lower, upper), with lower < upper")
    return Fixed(values.reshape(2, -1)), values.shape[1:]


def simulated(law: EmpiricalLaw | None, alpha: Array, alternative: str, effort: Effort) -> Fixed:
    """From the study's own simulation of the null. Two tails get half of `alpha` each."""
    rows = rows_of(alternative)
    tail = alpha / len(rows)
    values, errors = percentiles(law, np.array([tail, 1 - tail])[rows].ravel(), effort)
    shape = len(rows), alpha.size
    return Fixed(
        _as_rows(values.reshape(shape), alternative, alpha.size),
        _as_rows(errors.reshape(shape), alternative, alpha.size),
    )


def _as_rows(values: ArrayLike, alternative: str, levels: int) -> Array:
    rows = np.full((2, levels), np.nan)
    rows[rows_of(alternative)] = values
    return rows
