"""Studying a statistic of the user's own: what it may see, and where its table is read."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import lookup
from lifecrit._exponentiality import in_order
from lookup._base import Array, Mask
from lookup._calls import family_of, table_of
from lookup._families import RecordedCensoring
from tablegen import _own_table
from tablegen._simulation.laws import share_censored_by
from tablegen._statistics import Statistic
from tablegen._statistics.calling import takes_flags
from tablegen._statistics.records import check_current, null_of
from tablegen._statistics.trial import tried_on
from tablegen.studies._experiment import Experiment
from tablegen.studies._lifetimes import Exponential
from tablegen.studies._simulated import BatchStatistic

#: Samples on which the function is tried before a study.
_TRIAL_SAMPLES = 16
#: Shares this near are the same one, after a root has been found for it to six digits.
_SAME_SHARE = 1e-6
_EXAMPLES = {
    "type-I": "tablegen.TypeI(share=...)",
    "type-II": "tablegen.TypeII(r=...)",
    "random": "tablegen.RandomCensoring(share=...)",
    "progressive": "tablegen.Progressive(removals=...)",
}


@dataclass(frozen=True)
class OwnTest:
    statistic: Statistic
    #: None if the user gives the critical value.
    table: lookup.Distribution | None

    @classmethod
    def of(cls, function: Callable[..., Any], table: _own_table.TableOrFile | None) -> OwnTest:
        if table is None:
            return cls(Statistic(name=_own_table.name_of(function), function=function), None)
        found = _own_table.table_for(function, table)
        return cls(_own_table.statistic_of(function, found), found)

    @property
    def tail(self) -> str:
        return family_of(self.table).rejects if self.table else "greater"

    @property
    def scheme(self) -> RecordedCensoring | None:
        return _own_table.description_of(self.table).censoring if self.table else None

    @property
    def own_names(self) -> list[str]:
        if self.table:
            return _own_table.own_names(self.table)
        return list(inspect.signature(self.statistic.function).parameters)[1:]

    def in_python(self, reason: str) -> OwnTest:
        return replace(self, statistic=self.statistic.in_python(reason))

    def stops_at(self, r: int, n: int, given: Mapping[str, Any]) -> bool:
        """Whether it needs no more of a complete sample than a type-II test would show."""
        if self._takes_flags(given):
            return self.table is None
        own = self._own_values({"n": n}, given)
        return not _own_table.reads_past_failure(r, self.statistic, n, own)

    def place(
        self, experiment: Experiment, given: Mapping[str, Any]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The experiment's point on the table's first axes, and the function's own parameters."""
        if experiment.kind == "type-II" and "r" in self.own_names and "r" not in given:
            given = {**given, "r": experiment.r}
        design = {"n": experiment.n, **self._on_schemes_axis(experiment, given)}
        return design, self._own_values(design, given)

    def ready(
        self, experiment: Experiment, design: Mapping[str, Any], own: Mapping[str, Any]
    ) -> tuple[BatchStatistic, int]:
        """The statistic of a batch, and the fewest failures for which it has a value."""
        arguments = {name: x for name, x in {**design, **own}.items() if name != "n"}
        if self.table:
            check_current(self.statistic, self.table, experiment.n, arguments)
        limits = self.scheme.least_failures if self.scheme else None, experiment.least_failures
        # Few functions have a meaning with no failure, so that has to be asked for.
        least = max((limit for limit in limits if limit is not None), default=1)

        with_flags = self._takes_flags(own)
        times, failed = experiment.sample(np.random.default_rng(0), _TRIAL_SAMPLES)
        if failed is not None:
            has_enough = np.count_nonzero(failed, axis=-1) >= least
            times, failed = times[has_enough], failed[has_enough]
        statistic = self.statistic
        if len(times):
            statistic = tried_on(statistic, _batch(times, failed, with_flags=with_flags), arguments)
        return partial(_values, statistic, arguments, with_flags=with_flags), least

    def _takes_flags(self, own: Mapping[str, Any]) -> bool:
        return bool(self.scheme) if self.table else takes_flags(self.statistic.function, own)

    def _own_values(self, design: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
        return _own_table.own_values(self.table, design, given) if self.table else dict(given)

    def _on_schemes_axis(self, experiment: Experiment, given: Mapping[str, Any]) -> dict[str, Any]:
        """It refuses an experiment that the function, or its table, was not made for."""
        scheme, kind = self.scheme, experiment.kind
        if scheme is None:
            self._check_sees_enough(experiment, given)
            return {}
        if scheme.scheme == "progressive":
            fits = experiment.removals == scheme.removals
        else:
            fits = kind in (scheme.scheme, "complete")
        if not fits:
            raise ValueError(
                f"in the table of {self.statistic.name}, {scheme.words}. This study's samples are "
                f"not such ({kind}): give censoring={_EXAMPLES[scheme.scheme]}"
            )
        if scheme.axis == "censoring":
            return {"censoring": self._share(experiment)}
        return {"r": experiment.fixed_failures} if scheme.axis == "r" else {}

    def _share(self, experiment: Experiment) -> float:
        """The censored share at which the table holds this experiment's null."""
        assert self.table is not None
        share = experiment.censored_share()
        if _own_table.description_of(self.table).is_scale_free or experiment.is_complete:
            return share
        name = self.statistic.name
        try:
            of_null = _share_of_null(self.table, experiment)
        except LookupError:
            warnings.warn(
                f"{name} is not scale-free, and a file cannot hold the sampler of its null. So its "
                "table is read at this study's own censored share, which is right only if these "
                "lifetimes are the null's. For any others, give critical_value=",
                stacklevel=2,
            )
            return share
        if abs(of_null - share) < _SAME_SHARE:
            return share
        covered = family_of(self.table).parameters[1]
        if not covered.admits(of_null):
            raise ValueError(
                f"{name} is not scale-free, so its table is read at the share that this experiment "
                f"would censor under the null. That is {of_null:.4g}, and in the table it is "
                f"{covered.valid_range}. To keep one experiment for all laws, give its end as T=, "
                "or its law of withdrawals as censoring="
            )
        return of_null

    def _check_sees_enough(self, experiment: Experiment, given: Mapping[str, Any]) -> None:
        if experiment.is_complete or self._takes_flags(given):
            return
        name, advice = (
            self.statistic.name,
            "Tabulate a function of (times, failed), with censoring=",
        )
        if experiment.r is None or experiment.kind != "type-II":
            raise ValueError(f"the law of {name} holds for complete samples. {advice}")
        if not self.stops_at(experiment.r, experiment.n, given):
            raise ValueError(
                f"{name} depends on lifetimes past failure r={experiment.r}, which nobody would "
                f"see: its law holds for complete samples. {advice}"
            )


def _share_of_null(table: lookup.Distribution, experiment: Experiment) -> float:
    """What the experiment's end, or its withdrawals, would censor of the null's lifetimes."""
    null = null_of(table_of(table))
    if experiment.T is not None:
        share = _own_table.share_under_null(table, experiment.T)
        assert share is not None
        return share
    if isinstance(experiment.withdrawals, Exponential):
        return share_censored_by(experiment.withdrawals.mean, null)
    return replace(
        experiment, lifetimes=null or Exponential(), withdrawn_share=None
    ).censored_share()


def _batch(times: Array, failed: Mask | None, *, with_flags: bool) -> Array | tuple[Array, Mask]:
    return in_order(times, failed) if with_flags else np.sort(times)


def _values(
    statistic: Statistic,
    arguments: Mapping[str, Any],
    times: Array,
    failed: Mask | None,
    *,
    with_flags: bool,
) -> Array:
    return statistic.values(_batch(times, failed, with_flags=with_flags), arguments)
