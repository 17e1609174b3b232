"""The null law of a test that has no table, from samples that no study of its power sees."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import ndtri

from lookup._base import Array, Mask
from tablegen._simulation.quantiles import EmpiricalLaw
from tablegen._simulation.sketch import Sketch, knots_for
from tablegen.studies._effort import Effort
from tablegen.studies._experiment import Experiment

#: It keeps these samples apart from a study's own, in their seeds.
PURPOSE = "percentiles"
#: Simulated values that must lie beyond a percentile for its standard error to be trusted.
_FEWEST_BEYOND = 20

BatchStatistic = Callable[[Array, Mask | None], Array]


def percentiles(law: EmpiricalLaw | None, levels: Array, effort: Effort) -> tuple[Array, Array]:
    """The quantiles at these levels, and their standard errors."""
    defined = law.total if law else 0
    tail = float(np.minimum(levels, 1 - levels).min())
    if law is None or defined * tail < _FEWEST_BEYOND:
        raise ValueError(
            f"a simulated percentile with a tail of {tail:g} needs {_FEWEST_BEYOND / tail:.0f} "
            f"samples with a statistic, and {effort.replications} replications gave {defined:.0f}"
        )
    return law.percentiles(ndtri(levels))


def sketched(statistic: BatchStatistic, null: Experiment, effort: Effort) -> EmpiricalLaw | None:
    """The statistic's law in this experiment. None if no sample has the statistic."""
    tasks = [
        partial(_of_blocks, statistic, null, effort, blocks)
        for blocks in null.blocks_by_task(effort)
    ]
    return _pooled(effort.run(tasks))


def where_enough_fail(
    statistic: BatchStatistic, least_failures: int | None, times: Array, failed: Mask | None
) -> Array:
    """The statistic of each sample, or NaN for one with too few failures, which it never sees."""
    if failed is None or not least_failures:
        return statistic(times, failed)
    has_enough = np.count_nonzero(failed, axis=-1) >= least_failures
    values = np.full(len(times), np.nan)
    if has_enough.any():
        values[has_enough] = statistic(times[has_enough], failed[has_enough])
    return values


@np.errstate(under="ignore")
def _of_blocks(
    statistic: BatchStatistic, null: Experiment, effort: Effort, blocks: range
) -> Sketch | None:
    """By halves, so that few sketches are held at once."""
    if half := len(blocks) // 2:
        halves = blocks[:half], blocks[half:]
        return _pooled([_of_blocks(statistic, null, effort, each) for each in halves])
    batches = null.batches(effort, PURPOSE, blocks[0])
    values = np.concatenate(
        [where_enough_fail(statistic, null.least_failures, *batch) for batch in batches]
    )
    values = values[~np.isnan(values)]
    return Sketch.of(values, knots_for(effort.replications)) if values.size else None


def _pooled(sketches: list[Sketch | None]) -> Sketch | None:
    found = [sketch for sketch in sketches if sketch]
    return Sketch.pooled(lambda sketch: sketch, found) if found else None
