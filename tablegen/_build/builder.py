"""Building one table file from one grid file, doing only what is not done already."""

import dataclasses
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lifecrit._base import option
from lookup._base import NotOurs, TableError
from lookup._families import FAMILIES, QuantileTable, read
from tablegen._build.checkpoint import Checkpoint
from tablegen._build.cluster import open_pool
from tablegen._build.ownership import is_our_table
from tablegen._build.plan import BuildPlan, Job
from tablegen._build.progress import Progress, duration, megabytes, say, summary
from tablegen._build.workers import Pool
from tablegen._build.writer import provenance, stamp, write, write_failures_explained
from tablegen._errors import FastPathError, Refusal

#: The compressed bytes that a node of an exact table takes, as measured on the shipped files.
EXACT_NODE_BYTES = 4.7
#: The same for a simulated table, which keeps fewer digits, and a standard error.
SIMULATED_NODE_BYTES = 4.3
#: The bytes that a family takes besides its nodes.
FAMILY_BYTES = 45_000


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    scheduler: str | None = None
    force: bool = False
    #: Build this family alone, and keep the file's other tables as they are.
    family: str | None = None


def build(plans: list[BuildPlan], out: Path, options: Options) -> None:
    started = time.monotonic()
    with write_failures_explained(out):
        out.parent.mkdir(parents=True, exist_ok=True)
        with Checkpoint(out.resolve()) as checkpoint:
            kept, stale, is_current = _survey(plans, out, options)
            if is_current:
                say(f"{out} is up to date")
                return
            with open_pool(options.jobs, options.scheduler) as pool:
                for plan in stale:
                    kept[plan.family.name] = _make(plan, checkpoint, pool)
            _existing(
                out, force=options.force
            )  # another program may have put a file there meanwhile
            write(out.resolve(), [kept[name] for name in sorted(kept)])
            for plan in stale:
                checkpoint.forget(plan)
    say(f"wrote {out}: {megabytes(out.stat().st_size)} in {duration(time.monotonic() - started)}")


def estimate(plans: list[BuildPlan], out: Path, options: Options) -> None:
    """Say what `build` would cost, and write nothing."""
    _, stale, is_current = _survey(plans, out, options)
    if is_current:
        say(f"{out} is up to date")
        return
    with open_pool(options.jobs, options.scheduler) as pool:
        count = pool.size
    seconds = sum(plan.seconds() / min(count, len(plan.jobs)) for plan in stale if plan.jobs)
    for plan in stale:
        nodes = plan.grid.nodes
        say(f"{plan.family.name}: would compute {nodes:,} nodes in {len(plan.jobs):,} jobs")
    size = megabytes(sum(map(_bytes, plans)))
    say(f"would write {out}: about {size} in about {duration(seconds)} on {count} worker(s)")


def _survey(
    plans: list[BuildPlan], out: Path, options: Options
) -> tuple[dict[str, QuantileTable], list[BuildPlan], bool]:
    """The tables to keep, the plans to run, and whether the file is already as it should be."""
    old = _existing(out, force=options.force)
    if old is None:
        if options.family and len(plans) > 1 and not options.force:
            raise Refusal(
                f"{out} is damaged, and --family would lose its other tables. It was left alone: "
                "build without --family."
            )
        say(f"{out} is damaged or is no table, and needs building anew")
        old = {}
    chosen = [plan for plan in plans if options.family in (None, plan.family.name)]
    stale = [plan for plan in chosen if options.force or not _is_current(plan, old)]
    wanted = {plan.family.name for plan in plans}
    kept = {name: table for name, table in old.items() if name in wanted or options.family}
    for plan in stale:
        if (name := plan.family.name) in old and not options.force:
            say(f"{out}: the table {name} {plan.succeed(old[name])}")
    for name in sorted(old.keys() - kept.keys()):
        say(f"{out}: the table {name} will be dropped, since the grid has no such section")
    return kept, stale, not stale and len(kept) == len(old)


def _is_current(plan: BuildPlan, old: dict[str, QuantileTable]) -> bool:
    table = old.get(plan.family.name)
    return table is not None and stamp(plan).items() <= table.about.items()


def _existing(out: Path, *, force: bool) -> dict[str, QuantileTable] | None:
    """The tables in `out`, or None if it has none to give but may be replaced."""
    if not out.exists():
        return {}
    if not out.is_file():
        raise Refusal(f"{out} is not a regular file: {option('out')} names the .h5 file to write")
    try:
        return read(out, FAMILIES)
    except TableError as error:
        if force or (is_our_table(out) and not isinstance(error, NotOurs)):
            return None
        raise Refusal(
            f"{out} exists, and is not a table that this release can read. It was left "
            f"alone: choose another {option('out')}, or pass {option('force', value=True)} to "
            "overwrite it."
        ) from error


def _make(plan: BuildPlan, checkpoint: Checkpoint, pool: Pool) -> QuantileTable:
    started = time.monotonic()
    result = partial(checkpoint.load, plan)

    def run_rounds() -> None:
        for name, jobs in plan.rounds(result, pool.size):
            _run(name, jobs, plan, checkpoint, pool)

    try:
        run_rounds()
    except FastPathError as error:
        plan.slow_down(error)
        run_rounds()
    table = plan.assemble(result)
    say(summary(table, time.monotonic() - started))
    return dataclasses.replace(table, about=provenance(plan))


def _run(
    name: str, jobs: Sequence[Job], plan: BuildPlan, checkpoint: Checkpoint, pool: Pool
) -> None:
    pending = checkpoint.pending(plan, jobs)
    # Costs vary along a grid. Shuffled, the workers end together and the time left is honest.
    random.Random(0).shuffle(pending)
    progress = Progress(name, len(jobs), len(jobs) - len(pending))

    def keep(i: int, result: bytes) -> None:
        checkpoint.save(plan, pending[i].number, result)
        progress.advance()

    try:
        pool.run(Job.run, pending, keep)
    finally:
        progress.close()


def _bytes(plan: BuildPlan) -> float:
    each = SIMULATED_NODE_BYTES if plan.family.simulated else EXACT_NODE_BYTES
    return FAMILY_BYTES + each * plan.grid.nodes
