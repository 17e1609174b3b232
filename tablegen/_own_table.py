"""A user's function with its table, as the studies and `run_test` take them."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import lookup
from lookup._base import Array, Mask
from lookup._calls import family_of, frozen_at, table_of
from lookup._families import Description
from tablegen._errors import StatisticError
from tablegen._statistics import Statistic
from tablegen._statistics.grid import scheme_of
from tablegen._statistics.records import made_by, null_of, types_of

TableOrFile = str | os.PathLike[str] | lookup.Distribution | lookup.Tables

#: Samples on which a function is tried, to see whether it reads the lifetimes that nobody saw.
_PROBES = 64
#: Relatively, two values this near differ by rounding alone.
_ROUNDING = 1e-9
#: A share found from a time keeps this many decimals, so as to be the share that gave that time.
_SHARE_DECIMALS = 12


def name_of(function: Callable[..., Any]) -> str:
    name = getattr(getattr(function, "func", function), "__name__", "")
    return name if name.isidentifier() else "statistic"


def table_for(function: Callable[..., Any], table: TableOrFile) -> lookup.Distribution:
    """The table that was made with `function`: another's critical values would be wrong."""
    if isinstance(table, lookup.Distribution):
        if frozen_at(table):
            raise TypeError(f"{table} has its parameters fixed: pass the table itself")
        held = [table]
    elif isinstance(table, str | os.PathLike | lookup.Tables):
        tables = table if isinstance(table, lookup.Tables) else lookup.open(table)
        held = [getattr(tables, name) for name in tables.families]
    else:
        raise TypeError(f"table must be what tabulate returned, or its file, not {table!r:.60}")
    name = name_of(function)
    found = [each for each in held if made_by(function, table_of(each))]
    if len(found) > 1:
        found = [each for each in found if family_of(each).name == name] or found
    if len(found) > 1:
        names = ", ".join(family_of(each).name for each in found)
        raise ValueError(
            f"several tables were made with {name} ({names}): pass one, from lookup.open"
        )
    if not found:
        raise ValueError(f"{table} was not made with {name} as it is now: tabulate it again")
    return found[0]


def description_of(table: lookup.Distribution) -> Description:
    description = family_of(table).description
    assert description is not None  # `table_for` finds no shipped table
    return description


def statistic_of(function: Callable[..., Any], table: lookup.Distribution) -> Statistic:
    """The function, with the censoring under which its table was made."""
    scheme = scheme_of(table_of(table))
    return Statistic(name=family_of(table).name, function=function, censoring=scheme)


def own_names(table: lookup.Distribution) -> list[str]:
    """The function's own parameters: the table's, less n and that of its scheme."""
    censoring = description_of(table).censoring
    axis = censoring.axis if censoring else None
    return [name for name in family_of(table).names[1:] if name != axis]


def own_values(
    table: lookup.Distribution, design: Mapping[str, Any], given: Mapping[str, Any]
) -> dict[str, Any]:
    """The function's own parameters, checked, and of the types that it was tabulated with."""
    family, types, names = family_of(table), types_of(table_of(table)), own_names(table)
    family.broadcast({**given, **design})  # which names any mistake
    return {
        each.name: types[each.name](each.single(given[each.name]))
        for each in family.parameters
        if each.name in names
    }


def reads_past_failure(r: int, statistic: Statistic, n: int, own: Mapping[str, Any]) -> bool:
    """Whether a function of `x` depends on the lifetimes that a type-II test never sees."""
    complete = np.sort(np.random.default_rng(0).standard_exponential((_PROBES, n)))
    stopped = np.minimum(complete, complete[:, r - 1 : r])
    stretched = stopped + 10 * (complete - stopped)
    try:
        first, *others = (statistic.as_written(x, own) for x in (complete, stopped, stretched))
    except StatisticError:
        return True
    return not np.allclose(others, first, rtol=_ROUNDING, atol=_ROUNDING * np.median(np.abs(first)))


def share_under_null(table: lookup.Distribution, T: float) -> float | None:
    """The share that a test ending at T censors under the null, or None if that is not known.

    A scale-free statistic tests lifetimes of any scale, which leaves the share open. Any other
    tests the table's own law, and the share is then that law's, whatever the data's may be.
    """
    if description_of(table).is_scale_free:
        return None
    try:
        null = null_of(table_of(table))
    except LookupError:
        return None
    return round(math.exp(-T) if null is None else float(null.sf(T)), _SHARE_DECIMALS)


def estimated_share(
    table: lookup.Distribution, times: Array, failed: Mask, T: float | None
) -> Array:
    """The expected censored share, by maximum likelihood, for each row.

    For a type-I test of exponential lifetimes that is exp(-T N / Y), with N failures in a total
    time Y. Otherwise it is the share that was censored.
    """
    n, failures = times.shape[-1], np.count_nonzero(failed, axis=-1)
    if T is not None and description_of(table).has_exponential_null:
        with np.errstate(divide="ignore", under="ignore"):
            return np.asarray(np.exp(-failures / (times / T).sum(axis=-1)))
    return np.asarray((n - failures) / n)
