"""Building the table of a user's statistic, of whose law nothing is known."""

from collections.abc import Sequence
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from lookup._base import normal
from lookup._families import QuantileTable, scale_caveat
from lookup._tables import Axis
from tablegen._build.progress import duration
from tablegen._build.writer import provenance
from tablegen._errors import Refusal
from tablegen._statistics import reuse, scan, trial
from tablegen._statistics.grid import listed
from tablegen._statistics.plan import (
    JOB_CALLS,
    JOB_STATISTICS,
    Results,
    Rounds,
    StatisticPlan,
    runs_of,
)
from tablegen._statistics.table import Sketches, Stretch, tabled

#: In robust sd: a tail that reaches further than this is worth a word.
_HEAVY = 30
#: A message lists at most this many runs of sizes.
_RUNS_SHOWN = 5


class UsersPlan(StatisticPlan):
    VERSION = 2
    SCALE = "log"
    #: What stays of the table that this one replaces.
    _kept: reuse.Kept | None = None

    def succeed(self, old: QuantileTable) -> str:
        if why := reuse.difference(old, self.grid, self.VERSION):
            return f"will be replaced, since {why}. To keep both, give the new one another name"
        kept, said = reuse.kept_of(old, self.grid), []
        if kept.sizes:
            self._kept = kept
            self._simulate_at([n for n in self.grid.sizes if n not in kept.sizes])
            said.append(f"keeps its simulations for {_in_words(sorted(kept.sizes))}")
        if lost := sorted(set(reuse.sizes_of(old)) - set(self.grid.sizes)):
            said.append(
                f"will lose {_in_words(lost)}, which you no longer ask for. To keep every size, "
                "ask for them all at once"
            )
        return ", and ".join(said) or "will be replaced, since it has other points"

    def attributes(self) -> dict[str, Any]:
        about: dict[str, Any] = {"parameters": " ".join(["n", *self.grid.own])}
        if self.grid.censoring:
            about |= self.grid.censoring.attributes
        return about | {"scale_free": int(self._is_scale_free)}

    def rounds(self, result: Results, workers: int) -> Rounds:
        if self._places:
            yield from super().rounds(result, workers)

    def assemble(self, result: Results) -> QuantileTable:
        new = self._simulated_table(self._sketches(result)) if self._sizes else None
        if self._kept:
            sizes = self._axis(self.grid.sizes, [*self._kept.stretches, *self._blur])
            new = reuse.joined(self._kept, new, sizes, provenance(self))
        assert new is not None
        self._describe(new)
        return new

    @cached_property
    def _is_scale_free(self) -> bool:
        if self._kept and not self._kept.table.about.get("scale_free"):
            return False
        return not self._places or trial.is_scale_free(self._statistic, self._places)

    def _tabled(self, sizes: Axis, sketch: Sketches) -> QuantileTable:
        return tabled(self.grid, sizes, sketch, about=provenance(self))

    def _axis(self, sizes: Sequence[int], stretches: Sequence[Stretch]) -> Axis:
        return super()._axis(sizes, stretches) if stretches else listed("n", sizes)

    def _simulated_sizes(self, stretches: Sequence[Stretch]) -> list[int]:
        return super()._simulated_sizes(stretches) if self._sizes else []

    # The pilot

    def _piloted(self, n: int) -> list[dict[str, Any]]:
        """The series that the pilot walks. Of the shares in a panel, its two ends stand for all."""
        series = [self._series[k] for k in self._series_at(n)]
        for axis in self.grid.other_axes:
            if not axis.is_listed:
                series = [own for own in series if own[axis.name] in axis.edges]
        return series

    def _seconds(self, stretches: Sequence[Stretch]) -> float:
        total = super()._seconds(stretches)
        for low, high in stretches:
            paths = scan.paths_for(low, high, self.grid.replications) * len(self._piloted(low))
            total += paths * self._cost(np.arange(low, high + 1)).sum() if paths else 0
        return total

    def _pilot(self, result: Results) -> Rounds:
        replications, scans = self.grid.replications, []
        statistics = 2 * JOB_STATISTICS if self._statistic.is_fast else 4 * JOB_CALLS
        for low, high in self._blur:
            paths = scan.paths_for(low, high, replications)
            most = max(statistics // (high - low), scan.FEWEST_PATHS)
            for own in self._piloted(low):
                task = partial(scan.steps, low=low, high=high, own=own)
                jobs = self._blocks(task, f"pilot {low} {high} {own}", paths, most)
                scans.append(((low, high), paths, jobs))
        yield f"{self.family.name}, pilot", [job for *_, jobs in scans for job in jobs]
        for stretch, paths, jobs in scans:
            sums = reduce(np.add, map(result, jobs))
            fault, blur = scan.judged(sums, paths, *stretch, replications)
            self._blur[stretch] = max(self._blur[stretch], blur)
            if fault:
                self._faults.setdefault(stretch, fault)

    # What the user is told

    def _announce(self, workers: int) -> None:
        super()._announce(workers)
        if not self._is_scale_free:
            caveat = scale_caveat(has_exponential_null=self.grid.statistic.null is None)
            self._say(caveat[0].lower() + caveat[1:].rstrip("."))

    def _forecast(self, workers: int) -> str:
        words = super()._forecast(workers)
        if self._blur:
            words += f", or {duration(self._seconds([]) / workers)} if every n must be stored"
        return words

    def _describe(self, table: QuantileTable) -> None:
        """Say what the table can't answer, and refuse one that can answer nothing."""
        description = table.family.description
        assert description is not None
        arrays = description.arrays
        few = arrays["atoms"]
        if not table.smooth.any() and few.max() < 2:
            raise Refusal(f"{self.family.name} cannot be tabled: {self._why_useless(table)}")
        self._say_levels(table)
        if few.any():
            self._say("where it takes few values, the frequency of each is stored")
        if few.any() and description.interpolates_share:
            self._say(
                "look-ups there will refuse any share between those stored: list the shares that "
                "you need, such as share=[0.2, 0.3]"
            )
        self._say_refusals(table)
        ends = np.abs(table.quantile[..., [0, -1]] - arrays["null_centre"][..., None])
        if (ends.max(axis=-1) > _HEAVY * arrays["null_scale"]).any():
            self._say("its tails are heavy, so far critical values have wide errors: see `explain`")

    def _why_useless(self, table: QuantileTable) -> str:
        description = table.family.description
        assert description is not None
        if (description.arrays["atoms"] == 1)[~np.isnan(description.arrays["null_scale"])].all():
            return "it is the same in every sample"
        if description.interpolates_share:
            return (
                "at every level it has atoms, or changes too fast with the censored share. List "
                "the shares that you need, such as share=[0.2, 0.3]"
            )
        return "it has atoms at every level"

    def _say_refusals(self, table: QuantileTable) -> None:
        description = table.family.description
        assert description is not None
        arrays = description.arrays
        firsts = np.ix_(*([panel.start for panel in axis.panels] for axis in table.axes))
        has_density = (~np.isnan(arrays["null_scale"]) & (arrays["atoms"] == 0))[firsts]
        refused = ~table.smooth & has_density[..., None]
        if not refused.any():
            return
        *cell, panel = np.argwhere(refused)[0]
        point = tuple(axis.edges[i] for axis, i in zip(table.axes, cell, strict=True))
        share = (refused @ np.diff(normal.cdfs(table.z.edges)))[has_density].mean()
        self._say(
            "look-ups will refuse the levels at which its law has an atom or can't be resolved, "
            f"about {100 * share:.2g}% of the table, as at {description.where(point)}, level "
            f"{normal.cdf(table.z.edges[panel]):.3g}"
        )


def _in_words(sizes: Sequence[int]) -> str:
    runs = [f"{low}" if low == high else f"{low} to {high}" for low, high in runs_of(sizes)]
    if len(runs) > _RUNS_SHOWN:
        runs[_RUNS_SHOWN - 1 : -1] = ["..."]
    return f"n = {', '.join(runs)}"
