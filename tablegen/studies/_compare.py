"""`compare`: tests by laws by sizes, with every test on the same samples."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lookup._base import ALPHA, Array, Mask, did_you_mean
from tablegen._own_table import description_of
from tablegen._simulation.laws import Law
from tablegen._simulation.schemes import Scheme
from tablegen.studies._counting import RejectionCounter, Result
from tablegen.studies._effort import Effort
from tablegen.studies._experiment import Experiment
from tablegen.studies._lifetimes import checked_law, exponential_mean, label_of
from tablegen.studies._own import OwnTest
from tablegen.studies._power_table import PowerTable, design_in_words
from tablegen.studies._procedure import (
    UNITS,
    Procedure,
    as_written,
    checked_parameters,
    chosen_test,
)
from tablegen.studies._tests import TESTS

#: What a test's dictionary may hold besides its parameters.
_TESTS_OPTIONS = ("alternative", "method")
_KEYWORDS = ["alpha", "censoring", "replications", "seed", "jobs", "progress"]


class _Entry(NamedTuple):
    """One item of `tests`, taken apart."""

    test: str | OwnTest
    options: dict[str, Any]

    @property
    def takes(self) -> Sequence[str]:
        return (
            TESTS[self.test].parameters[1:] if isinstance(self.test, str) else self.test.own_names
        )

    @property
    def label(self) -> str:
        name = self.test if isinstance(self.test, str) else self.test.statistic.name
        said = [x if key in _TESTS_OPTIONS else f"{key}={x}" for key, x in self.options.items()]
        return f"{name} ({', '.join(said)})" if said else name


def compare(
    tests: Iterable[Any] | Mapping[str, Any],
    laws: Iterable[Law] | Mapping[str, Law],
    *,
    n: int | Iterable[int],
    alpha: float = 0.05,
    censoring: float | Law | Scheme = 0.0,
    r: int | None = None,
    T: float | None = None,
    replications: int = 100_000,
    seed: int = 0,
    jobs: int = -1,
    progress: bool = True,
    **parameters: float,
) -> PowerTable:
    """Simulate a table of powers: each test, against each law, at each sample size.

    In each row all tests see the same samples, and each rate is the one that `power` gives.

    Parameters
    ----------
    tests : list or dict
        Each is a name that `power` takes, or a pair (function, table). Either may be followed by
        a dict of its parameters, `alternative` and `method`: `("nbwue", {"p": 0.5})`, or
        `(function, table, {"alternative": "less"})`. The keys of a dict of tests head the columns.
    laws : dict or list
        The laws of the lifetimes, as `power` takes them. The keys of a dict name the rows.
    n : int or list of int
        The sample sizes. For the tests on the mean, these are m.
    alpha : float
        The level.
    censoring, r, T
        How every experiment is censored, as for `power`.
    replications, seed
        As for `power`, for each law and size.
    jobs : int
        The number of workers. By default, one a core.
    progress : bool
        Whether to show progress, on the standard error stream.
    **parameters
        Such as `p`, for every test that takes it. `R` ends the experiment for all tests.

    Returns
    -------
    PowerTable
        The rates and their errors, which it prints as text, CSV, Markdown or LaTeX.

    Examples
    --------
    >>> from tablegen import studies
    >>> laws = {"W(1.5)": studies.Weibull(1.5), "G(2)": studies.Gamma(2)}
    >>> found = studies.compare(["rimrl", "moran"], laws, n=[20, 50], replications=5000, jobs=1)
    >>> found.rate.shape, found.rate[0, 0].round(1)
    ((2, 2, 2), array([0.6, 0.5]))
    """
    entries, laws_by_label, sizes = _entries(tests), _laws(laws), _sizes(n)
    level, effort = ALPHA.single(alpha), Effort.checked(replications, seed, jobs)
    _check_all_are_taken(parameters, entries.values())
    ends = {name: x for name, x in {"r": r, "T": T}.items() if x is not None}
    procedures = [_procedure(each, parameters | ends, level, sizes) for each in entries.values()]
    end = _common_end(procedures, T)
    experiments = [
        Experiment.checked(law, size, censoring, r, end)
        for law, size in product(laws_by_label.values(), sizes)
    ]

    results = as_written(partial(_run, experiments, effort, progress=progress), procedures)

    def gathered(field: str) -> Any:
        values = np.array([getattr(result, field) for result in results])
        return values.reshape(len(laws_by_label), len(sizes), len(entries))

    return PowerTable(
        tests=tuple(entries),
        laws=tuple(laws_by_label),
        n=sizes,
        alpha=level,
        replications=effort.replications,
        rate=gathered("rate"),
        error=gathered("error"),
        undefined=gathered("undefined"),
        censored=gathered("censored")[..., 0],
        is_null=tuple(_is_null(law, procedures) for law in laws_by_label.values()),
        _design=design_in_words(experiments[0]),
        _caveats=_caveats(dict(zip(entries, procedures, strict=True)), experiments),
    )


def _run(
    experiments: Sequence[Experiment],
    effort: Effort,
    procedures: Sequence[Procedure],
    *,
    progress: bool,
) -> list[Result]:
    """By experiment, and then by test."""
    counters = [[_ready(each, one, effort) for each in procedures] for one in experiments]
    tasks = [
        experiment.tasks(partial(_count_all, row), effort)
        for experiment, row in zip(experiments, counters, strict=True)
    ]
    flat = [task for of_experiment in tasks for task in of_experiment]
    outcomes = iter(effort.run(flat, progress="compare" if progress else ""))
    results = []
    for experiment, row, of_experiment in zip(experiments, counters, tasks, strict=True):
        totals = np.sum(list(islice(outcomes, len(of_experiment))), axis=0)
        for counter, counts in zip(row, totals, strict=True):
            results.append(counter.result(counts, experiment.n, effort.replications))
    return results


def _ready(procedure: Procedure, experiment: Experiment, effort: Effort) -> RejectionCounter:
    try:
        return procedure.ready(experiment, effort)
    except ValueError as error:
        law = label_of(experiment.lifetimes)
        error.add_note(f"This is for the test {procedure.name}, with {law} and n={experiment.n}.")
        raise


def _count_all(
    counters: Sequence[RejectionCounter], times: Array, failed: Mask | None
) -> NDArray[np.intp]:
    return np.array([counter.count(times, failed) for counter in counters])


def _entries(tests: Any) -> dict[str, _Entry]:
    if isinstance(tests, Mapping):
        return _labelled("tests", [(label, _entry(each)) for label, each in tests.items()])
    if isinstance(tests, str) or not isinstance(tests, Iterable):
        raise TypeError(f"tests must be a list or a dict of tests, not {tests!r:.60}")
    return _labelled("tests", [(entry.label, entry) for entry in map(_entry, tests)])


def _entry(given: Any) -> _Entry:
    parts = list(given) if isinstance(given, tuple | list) else [given]
    options = dict(parts.pop()) if len(parts) > 1 and isinstance(parts[-1], Mapping) else {}
    if not parts or len(parts) != (2 if callable(parts[0]) else 1):
        raise TypeError(
            "each test is a name, or a pair (function, table), perhaps with a dict of options "
            f"after it; got {given!r:.80}"
        )
    return _Entry(chosen_test(parts[0], parts[1] if len(parts) == 2 else None), options)


def _laws(laws: Any) -> dict[str, Law]:
    if isinstance(laws, Mapping):
        pairs = [(label, checked_law(f"laws[{label!r}]", law)) for label, law in laws.items()]
    elif isinstance(laws, str) or not isinstance(laws, Iterable):
        raise TypeError(f"laws must be a dict or a list of laws, not {laws!r:.60}")
    else:
        pairs = [(label_of(law), checked_law("each of laws", law)) for law in laws]
    return _labelled("laws", pairs)


def _labelled(name: str, pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    """Labels are put on one line, and must differ, or the table could not be read."""
    if not pairs:
        raise ValueError(f"{name} is empty")
    labels = [" ".join(str(label).split()) for label, _ in pairs]
    for label, count in Counter(labels).items():
        if count > 1:
            raise ValueError(f"{count} {name} are called {label!r}: name them in a dict")
        if not label or not label.isprintable():
            raise ValueError(f"{label!r} cannot be printed as the name of one of the {name}")
    return {label: item for label, (_, item) in zip(labels, pairs, strict=True)}


def _sizes(n: Any) -> tuple[int, ...]:
    sizes = np.atleast_1d(replace(UNITS, low=1).array(n))
    if sizes.ndim > 1 or not sizes.size or len(np.unique(sizes)) < len(sizes):
        raise ValueError(f"n must be one size, or a list of different sizes, not {n!r:.60}")
    return tuple(sizes.astype(int).tolist())


def _check_all_are_taken(parameters: Mapping[str, Any], entries: Iterable[_Entry]) -> None:
    taken = [name for entry in entries for name in entry.takes]
    for name in parameters:
        if name in _TESTS_OPTIONS:
            raise TypeError(f"{name} is given for each test, as in ('rimrl', {{{name!r}: ...}})")
        if name not in taken:
            hint = did_you_mean(name, [*taken, *_KEYWORDS])
            raise TypeError(f"none of these tests has a parameter {name!r}{hint}")


def _procedure(
    entry: _Entry, shared: Mapping[str, Any], alpha: float, sizes: Sequence[int]
) -> Procedure:
    own = {name: x for name, x in shared.items() if name in entry.takes} | entry.options
    options = {name: own.pop(name) for name in _TESTS_OPTIONS if name in own}
    if isinstance(entry.test, str):
        units = TESTS[entry.test].parameters[0]
        _, own = checked_parameters(entry.test, {**own, units: min(sizes)})
    return Procedure.checked(entry.test, own, alpha=alpha, **options)


def _common_end(procedures: Sequence[Procedure], T: float | None) -> float | None:
    """A test on the mean stops at R, so its rivals must stop there too."""
    ends = {each.parameters["R"] for each in procedures if _is_on_the_mean(each)}
    if len(ends | ({T} - {None})) > 1:
        raise ValueError("the tests share their samples, so they need one R, and no other T")
    return ends.pop() if ends else T


def _is_on_the_mean(procedure: Procedure) -> bool:
    return isinstance(procedure.test, str) and "R" in procedure.parameters


def _is_null(law: Law, procedures: Sequence[Procedure]) -> bool:
    """Whether this law is known to be the null of every test, so that its rates are sizes."""
    mean = exponential_mean(law)

    def holds(procedure: Procedure) -> bool:
        if isinstance(procedure.test, str):
            return mean == 1 or not _is_on_the_mean(procedure)
        assert procedure.test.table is not None
        about = description_of(procedure.test.table)
        return about.has_exponential_null and (mean == 1 or about.is_scale_free is not False)

    return mean is not None and all(map(holds, procedures))


def _caveats(
    procedures: Mapping[str, Procedure], experiments: Sequence[Experiment]
) -> tuple[str, ...]:
    """What a reader must know before ranking these tests."""
    found = []
    two_sided = [label for label, each in procedures.items() if each.alternative == "two-sided"]
    if 0 < len(two_sided) < len(procedures):
        found.append(f"Two-sided: {', '.join(two_sided)}. Every other test rejects in one tail.")
    approximate = [
        label for label, each in procedures.items() if any(map(each.is_approximate, experiments))
    ]
    if approximate:
        names = ", ".join(approximate)
        found.append(f"Approximate here, so that the size may differ from the level: {names}.")
    found += [
        f"{label}: {caveat}"
        for label, each in procedures.items()
        if isinstance(each.test, OwnTest) and each.test.table
        for caveat in description_of(each.test.table).caveats
    ]
    return tuple(found)
