"""Counts of failures with no times: one lot or several, and several exposures."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifecrit._base import in_hours, option
from lifecrit._mean_life.acceleration import ACCELERATION
from lifecrit._mean_life.arguments import (
    ANY_UNITS,
    END,
    FAILURES,
    POSITIVE_TOTAL,
    UNITS,
    with_replacement,
)
from lifecrit._mean_life.designs import Design, FixedTime, SeveralLots
from lifecrit._mean_life.intervals import fitted_mean, rates_plainly_differ
from lifecrit._mean_life.observed import Ending, Observed, Pooling
from lifecrit._mean_life.totals import from_totals, timed_design
from lifecrit._printing import counted
from lookup._base import Array, Parameter

#: One machine of several may not have run at all.
_EXPOSURE = replace(POSITIVE_TOTAL, low=0)


def from_lots(N: Any, m: object, T: object, factors: object, ending: Ending) -> Observed:
    """Lots of m units, run until T, with N failures. `factors` is None unless they have their own.

    `ending` has only r and replacement.
    """
    failures = _counts(N)
    units, ends = _beside(failures, ANY_UNITS, m), _beside(failures, END, in_hours("T", T))
    own_factors = None if factors is None else _beside(failures, ACCELERATION, factors)
    if ending.r is not None and (ending.replacement or np.ndim(N) or np.sum(failures) >= ending.r):
        raise ValueError(
            "counts without a total time Y will do only for units that ran until their time T. "
            f"Leave out {option('r', ending.r)}, or give Y for a single test"
        )
    if ending.replacement:
        observed = from_exposures(N, units * ends, own_factors, ending, noun="lot")
        return replace(observed, m=int(units.sum()))
    _check_enough_units(failures, units)
    lengths = ends if own_factors is None else ends * own_factors
    all_units, all_failures = int(units.sum()), int(failures.sum())
    if own_factors is None and np.ptp(ends) == 0 and UNITS.admits(all_units):
        design: Design = timed_design(all_units, float(ends[0]), ending.r)
    else:
        design = SeveralLots.of(units, lengths)
    mean = fitted_mean(failures, lengths, float((units - failures) @ lengths))
    pool = None
    if np.ndim(N) or own_factors is not None:
        differ = 0 < mean < np.inf and _lots_differ(failures, units, lengths / mean)
        pool = Pooling(counted(len(units), "lot"), float(units @ ends), own_factors, differ)
    return Observed(
        design,
        replace(ending, T=design.T if isinstance(design, FixedTime) else None),
        all_units,
        all_failures,
        float(units @ lengths),
        notes=_notes(pool, "lot"),
        basis="counts",
        fitted_mean=mean,
        is_count_alone=True,
        pool=pool,
    )


def from_exposures(
    N: object, Y: object, factors: object, ending: Ending, noun: str = "exposure"
) -> Observed:
    """Total times Y with N failures in each. At one failure rate, only their sums matter."""
    failures = _counts(N)
    totals = _EXPOSURE.array(in_hours("Y", Y))
    if totals.ndim == 0 and len(failures) > 1:  # it could be each one's, or the sum of all
        raise ValueError(f"N has {len(failures):,} counts, so Y must have a total time for each")
    totals = _beside(failures, _EXPOSURE, totals)
    own_factors = None if factors is None else _beside(failures, ACCELERATION, factors)
    in_use = totals if own_factors is None else totals * own_factors
    observed = from_totals(failures.sum(), in_use.sum(), None, ending, "exact")
    differ = rates_plainly_differ(failures, in_use)
    pool = Pooling(counted(len(totals), noun), float(totals.sum()), own_factors, differ)
    return replace(observed, pool=pool, notes=_notes(pool, noun))


def _counts(N: object) -> Array:
    failures = np.atleast_1d(FAILURES.array(N))
    if failures.ndim > 1 or not failures.size:
        raise ValueError(f"N must be a number or a flat list of them, not shape {failures.shape}")
    FAILURES.single(failures.sum())
    return failures


def _beside(failures: Array, parameter: Parameter, given: object) -> Array:
    """A value for each count of failures. A single number serves for all."""
    values = parameter.array(given)
    if values.ndim and values.shape != failures.shape:
        found = f"{len(values):,}" if values.ndim == 1 else f"shape {values.shape}"
        raise ValueError(
            f"N has {counted(len(failures), 'count')}, so {parameter.name} must have as many "
            f"values, or be one number for all. It has {found}"
        )
    return np.broadcast_to(values, failures.shape)


def _check_enough_units(failures: Array, units: Array) -> None:
    if (failures > units).any():
        at = int(np.argmax(failures > units))
        which = f"lot {at + 1}" if len(units) > 1 else "the test"
        raise ValueError(
            f"{which} has {counted(int(failures[at]), 'failure')} among "
            f"{counted(int(units[at]), 'unit')}. That fits only a test whose failed units were "
            f"replaced or repaired ({with_replacement()})"
        )


def _lots_differ(failures: Array, units: Array, hazards: Array) -> bool:
    """Where most units fail, it is the survivors that show a difference."""
    by_failures = rates_plainly_differ(failures, -units * np.expm1(-hazards))
    return by_failures or rates_plainly_differ(units - failures, units * np.exp(-hazards))


def _notes(pool: Pooling | None, noun: str) -> tuple[str, ...]:
    if pool is None or not pool.rates_differ:
        return ()
    cause = "" if pool.factors is None else " Wrong acceleration factors could be the cause."
    return (
        f"The {noun}s do not share one failure rate: their counts differ by more than chance "
        "explains (p below 0.02). The pooled figures are an average, with limits that are too "
        f"close, and the worst {noun} is worse. Look at them one by one.{cause}",
    )
