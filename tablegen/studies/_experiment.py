"""A life test to simulate: its units, their lifetimes, how it is censored, and its samples."""

import math
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup._base import Array, Mask, Parameter
from tablegen._simulation import laws
from tablegen._simulation.censoring import Censor
from tablegen._simulation.laws import Law
from tablegen._simulation.schemes import Progressive, Scheme, TypeI, TypeII
from tablegen._simulation.seeds import generator, seed_for
from tablegen._statistics.identity import pickled
from tablegen.studies._effort import Effort
from tablegen.studies._lifetimes import Exponential, Named, checked_law, label_of

#: Times in no order with a row for each sample, and which are failures: None if all are.
Samples = tuple[Array, Mask | None]
#: Counts from a batch of samples, which add up over batches.
Summary = Callable[[Array, Mask | None], NDArray[np.intp]]

#: Lifetimes drawn at once. The statistics' temporary arrays then stay in the second cache.
_BATCH_VALUES = 2**14
#: Lifetimes drawn from one seed: about a tenth of a second's work.
_BLOCK_VALUES = 2**21
#: Blocks are dealt into at most this many tasks, so that memory does not grow with their number.
_MOST_TASKS = 64

_END = Parameter("T", "the time at which the test ends", 0, math.inf, exclusive=True)


@dataclass(frozen=True)
class Experiment:
    """n units on test. The fields from `withdrawals` to `removals` are those of a `Censor`."""

    lifetimes: Law
    n: int
    withdrawals: Law | None = None
    r: int | None = None
    T: float | None = None
    removals: tuple[int, ...] = ()
    #: The share of units that `withdrawals` was chosen to censor, if it was.
    withdrawn_share: float | None = None
    #: The share of units that `T` was chosen to censor, if it was.
    surviving_share: float | None = None
    #: No test is run on a sample with fewer failures. None leaves that to each test.
    least_failures: int | None = None

    @classmethod
    def checked(
        cls, lifetimes: object, n: int, censoring: object, r: object, T: object
    ) -> "Experiment":
        """From the arguments of a study."""
        last_failure = Parameter("r", "the failure that ends the test", 1, n, integer=True)
        experiment = cls(
            checked_law("lifetimes", lifetimes),
            n,
            r=None if r is None else int(last_failure.single(r)),
            T=None if T is None else _END.single(T),
        )
        if isinstance(censoring, Scheme):
            if r is not None or T is not None:
                raise TypeError(f"{censoring} says how the test ends: leave out r and T")
            return experiment._under(censoring)
        if not isinstance(censoring, Real):
            return replace(experiment, withdrawals=checked_law("censoring", censoring))
        if not 0 <= float(censoring) < 1:
            raise ValueError(f"censoring must be a share in [0, 1), or a law; got {censoring!r}")
        return experiment._withdrawing(float(censoring))

    def __reduce__(self) -> tuple[Any, ...]:
        """With the user's own modules inside, since a worker may lack them or hold older ones."""
        try:
            parcel = pickled(vars(self))
            pickle.loads(parcel)
        except Exception as error:
            raise laws.SamplingError(
                f"the law of lifetimes, {label_of(self.lifetimes)}, or that of censoring, cannot "
                f"be sent to other workers ({error}). Use jobs=1, or keep open files, locks and "
                "the like out of it"
            ) from error
        return _arrived, (parcel,)

    @property
    def fixed_failures(self) -> int | None:
        """The number of failures, if it is the same in every sample."""
        if self.withdrawals is not None or self.T is not None:
            return None
        return len(self.removals) or self.r or self.n

    @property
    def is_complete(self) -> bool:
        return self.fixed_failures == self.n

    @property
    def kind(self) -> str:
        """The kind of a `Scheme`, several of those joined by "and", or else "complete"."""
        kinds = {
            "random": self.withdrawals is not None,
            "type-I": self.T is not None,
            "type-II": self.r not in (None, self.n),
            "progressive": any(self.removals),
        }
        return " and ".join(kind for kind, applies in kinds.items() if applies) or "complete"

    @np.errstate(under="ignore")
    def censored_share(self) -> float:
        """The expected share of units that are censored: exact if it was asked for."""
        if self.surviving_share is not None:
            return self.surviving_share
        if self.r is None and self.T is None and not self.removals:
            lives, withdrawals = self.lifetimes, self.withdrawals
            if self.withdrawn_share is not None:
                return self.withdrawn_share
            if isinstance(lives, Exponential) and isinstance(withdrawals, Exponential):
                return lives.mean / (lives.mean + withdrawals.mean)
        _, failed = self.sample(np.random.default_rng(0), math.ceil(laws.PILOT_SIZE / self.n))
        return 0.0 if failed is None else 1 - float(failed.mean())

    def under_the_null(self) -> "Experiment":
        """The same test on exponential lifetimes: of the same mean, or the same censored share."""
        if isinstance(self.lifetimes, Exponential):
            return self
        if self.surviving_share is not None:
            return replace(self, lifetimes=Exponential())._ending(self.surviving_share)
        is_scale_free = self.T is None and self.withdrawn_share is not None
        mean = 1 if is_scale_free else laws.pilot(self.lifetimes).mean()
        null = replace(self, lifetimes=Exponential(mean))
        return null if self.withdrawn_share is None else null._withdrawing(self.withdrawn_share)

    def sample(self, rng: np.random.Generator, count: int) -> Samples:
        censor = Censor(self.withdrawals, self.r, self.T, self.removals)
        return censor.sample(self.lifetimes, rng, (count, self.n))

    def total(self, summary: Summary, effort: Effort, purpose: str = "study") -> NDArray[np.intp]:
        """The sum of `summary` over all samples, the same for any number of jobs."""
        return np.asarray(sum(effort.run(self.tasks(summary, effort, purpose))))

    def tasks(
        self, summary: Summary, effort: Effort, purpose: str = "study"
    ) -> list[Callable[[], NDArray[np.intp]]]:
        """Work for any worker, whose results add up to `total`."""
        return [
            partial(self._summed, summary, effort, purpose, blocks)
            for blocks in self.blocks_by_task(effort)
        ]

    def blocks_by_task(self, effort: Effort) -> list[range]:
        """The numbers of the blocks of samples, dealt out in turn."""
        blocks = math.ceil(effort.replications / self._block_size)
        return [range(first, blocks, _MOST_TASKS) for first in range(min(blocks, _MOST_TASKS))]

    def batches(self, effort: Effort, purpose: str, block: int) -> Iterator[Samples]:
        """The samples of one block."""
        rng = generator(seed_for(effort.seed, self.identity(purpose), block=block))
        count = min(self._block_size, effort.replications - block * self._block_size)
        batch_size = max(1, _BATCH_VALUES // self.n)
        for start in range(0, count, batch_size):
            yield self.sample(rng, min(batch_size, count - start))

    def identity(self, purpose: str) -> str:
        """It names the experiment and not the test, so every test sees the same samples.

        Seeded studies depend on this text.
        """
        given = (self.lifetimes, self.withdrawals if self.withdrawn_share is None else None)
        # Another's law has no name that is the same in every process.
        names = [repr(law) if isinstance(law, Named) else law is not None for law in given]
        end: Any = self.T if self.surviving_share is None else ("share", self.surviving_share)
        last = self.removals or self.r or self.n
        return repr((purpose, names, self.withdrawn_share, self.n, last, end))

    @property
    def _block_size(self) -> int:
        return max(1, _BLOCK_VALUES // self.n)

    @np.errstate(under="ignore")  # a time or a weight that underflows is as good as 0
    def _summed(
        self, summary: Summary, effort: Effort, purpose: str, blocks: range
    ) -> NDArray[np.intp]:
        batches = (batch for block in blocks for batch in self.batches(effort, purpose, block))
        return np.asarray(sum(summary(*batch) for batch in batches))

    def _under(self, scheme: Scheme) -> "Experiment":
        if len(scheme.values) > 1:
            raise ValueError(f"a study is of one life test: give {scheme} a single value")
        value = scheme.values[0] if scheme.values else 0
        if obstacle := scheme.obstacle(self.n, value):
            raise ValueError(obstacle)
        uncensored = replace(self, withdrawn_share=0.0, least_failures=scheme.least_failures)
        if isinstance(scheme, Progressive):
            return replace(uncensored, removals=scheme.removals)
        if isinstance(scheme, TypeII):
            return replace(uncensored, r=int(value))
        if isinstance(scheme, TypeI):
            return uncensored._ending(value)
        return uncensored._withdrawing(value)

    def _withdrawing(self, share: float) -> "Experiment":
        """With the exponential withdrawals that censor `share` of these lifetimes."""
        if share == 0:
            return replace(self, withdrawn_share=0.0)
        if isinstance(self.lifetimes, Exponential):
            mean = self.lifetimes.mean * (1 - share) / share
        else:
            mean = laws.mean_that_censors(share, self.lifetimes)
        return replace(self, withdrawals=Exponential(mean), withdrawn_share=share)

    def _ending(self, share: float) -> "Experiment":
        """Stopped at the time that `share` of these lifetimes outlive."""
        if share == 0:
            return self
        if isinstance(self.lifetimes, Exponential):
            end = -self.lifetimes.mean * math.log(share)
        else:
            end = laws.time_outlived_by(share, self.lifetimes)
        return replace(self, T=end, surviving_share=share)


def _arrived(parcel: bytes) -> Experiment:
    return Experiment(**pickle.loads(parcel))
