"""`tablegen.tabulate`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import lookup
from lookup._base import Alternative, Parameter
from tablegen._build import Mistake, Options, build
from tablegen._errors import Refusal, StatisticError, WriteError
from tablegen._grid_file import plan_of
from tablegen._simulation.schemes import Scheme
from tablegen._statistics.grid import users_grid

_JOBS = Parameter("jobs", "workers; by default, one a core", 1, 1024, integer=True)


def tabulate(
    function: Callable[..., Any],
    *,
    n: int | Iterable[int] | None = None,
    replications: int,
    seed: int,
    out: str | os.PathLike[str],
    censoring: Scheme | None = None,
    rejects: Alternative = "greater",
    null: Any = None,
    where: Callable[..., bool] | None = None,
    name: str | None = None,
    title: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    **parameters: float | Iterable[float],
) -> lookup.Distribution:
    """Simulate the null law of any statistic, and write its table, with the error of every value.

    The grid is chosen for you. Wherever the law is not smooth in n, every n is stored. The same
    call resumes a run that was stopped, and does nothing if the table is up to date. With other
    sizes, or another title or tail, it keeps what `out` already holds, and simulates the rest.

    Parameters
    ----------
    function : callable
        `function(x, **parameters)` gives one number for one sample `x`, a sorted array. Under
        `censoring` it is `function(times, failed, **parameters)`: each unit's time, in order, and
        whether it failed then. With an `axis` argument, as in SciPy, it is called on many samples
        at once. Otherwise it is compiled by numba if it can be. If not, it runs as it is, and you
        are told the cost first.
    n : (int, int), or a list of int
        The least and the greatest sample size, up to 20,000; or three or more sizes, or one. Only
        progressive censoring, whose removals fix n, needs none.
    replications : int
        Samples at each node, from 1,000 to 1e8. Levels reach 40 / `replications`, or 1e-5.
    seed : int
        The table depends on this, and not on the workers.
    out : str or path-like
        The .h5 file to write. Any other tables in it are kept.
    censoring : TypeI, TypeII, RandomCensoring or Progressive, optional
        How the samples are censored. Look-ups then take `censoring`, the expected share of units
        censored, or under `TypeII` take `r`. A range of shares is interpolated.
    rejects : {"greater", "less", "two-sided"}
        The tail that rejects, unless a look-up names another.
    null : frozen scipy.stats law, or callable, optional
        The law of each value, or a function `sampler(rng, size)` that fills that shape with
        independent values from the NumPy generator `rng`. By default, the unit exponential.
    where : callable, optional
        `where(n, **parameters)` is false at the points to leave out, such as those with k > n.
        Under censoring it also gets `r` or `censoring`, as a look-up does.
    name : str, optional
        What the table is called. By default, the function's name, or "statistic" for a lambda.
    title : str, optional
        For published tables.
    jobs : int, optional
        The number of worker processes. By default, one a core.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    force : bool
        Simulate everything afresh, and overwrite a file that is no table.
    **parameters : number, list of numbers, or (int, int)
        The values of each of the function's own parameters. A tuple of two is a range of whole
        numbers. Each value is simulated, and look-ups refuse any other.

    Returns
    -------
    lookup.Distribution
        The table, as `lookup.open(out)` has it under `name`.

    Raises
    ------
    StatisticError
        If the function raises, or returns anything but one finite number. It holds the sample.
    ValueError
        If an argument is invalid, or the statistic cannot be tabled.
    OSError
        If `out` cannot be written.

    Examples
    --------
    >>> import lookup, tablegen
    >>> def cv(x):
    ...     return x.std() / x.mean()
    >>> table = tablegen.tabulate(cv, n=(5, 30), replications=100_000, seed=1, out="cv.h5", jobs=1)
    cv: compiled
    ...
    >>> round(lookup.open("cv.h5").cv.critical_value(0.05, n=23), 1)
    1.3
    """
    if n is None and censoring is None:
        raise TypeError("tabulate needs n: the sample sizes, such as n=(5, 50)")
    path = Path(out)
    workers = None if jobs in (None, -1) else int(_JOBS.single(jobs))
    if scheduler is not None:  # a client or a cluster knows its address
        inner = getattr(scheduler, "scheduler", None)
        scheduler = getattr(inner, "address", scheduler)
    try:
        grid = users_grid(
            function,
            n=n,
            replications=replications,
            seed=seed,
            own=parameters,
            censoring=censoring,
            name=name,
            rejects=rejects,
            null=null,
            where=where,
            title=title,
        )
        build(
            [plan_of(grid)],
            path,
            Options(jobs=workers, scheduler=scheduler, force=force, family=grid.family.name),
        )
    except (StatisticError, WriteError):
        raise
    except (Mistake, Refusal) as error:
        kind = WriteError if isinstance(error.__cause__, OSError) else ValueError
        raise kind(str(error)) from error.__cause__
    table: lookup.Distribution = getattr(lookup.open(path), grid.family.name)
    return table


tabulate.__module__ = "tablegen"
