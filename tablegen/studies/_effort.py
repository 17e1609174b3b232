"""How many samples a study draws, from which seed, and on how many workers."""

import operator
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import NamedTuple, TypeVar

from lookup._base import Parameter
from tablegen._build.progress import Progress
from tablegen._build.workers import local_pool
from tablegen._errors import Refusal

Outcome = TypeVar("Outcome")

_REPLICATIONS = Parameter("replications", "the number of samples", 1, 1e12, integer=True)
_JOBS = Parameter("jobs", "workers; -1 is one a core", 1, 1024, integer=True)
_ONE_A_CORE = -1


class Effort(NamedTuple):
    replications: int
    seed: int
    jobs: int

    @classmethod
    def checked(cls, replications: object, seed: object, jobs: object) -> "Effort":
        if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
            raise ValueError(f"seed must be a whole number that is not negative, not {seed!r}")
        workers = _ONE_A_CORE if jobs == _ONE_A_CORE else int(_JOBS.single(jobs))
        return cls(int(_REPLICATIONS.single(replications)), int(seed), workers)

    def run(self, tasks: Sequence[Callable[[], Outcome]], *, progress: str = "") -> list[Outcome]:
        """Each task's outcome, in order. `progress` names the work, if that is to be shown."""
        outcomes: dict[int, Outcome] = {}
        shown = Progress(progress, len(tasks), 0) if progress else None

        def keep(i: int, outcome: Outcome) -> None:
            outcomes[i] = outcome
            if shown:
                shown.advance()

        try:
            if self.jobs == 1 or len(tasks) == 1:  # for which starting workers would only cost time
                for i, task in enumerate(tasks):
                    keep(i, task())
            else:
                with local_pool(None if self.jobs == _ONE_A_CORE else self.jobs) as pool:
                    pool.run(operator.call, tasks, keep)
        except Refusal as error:
            if isinstance(error, ValueError):
                raise
            raise ValueError(str(error)) from error
        finally:
            if shown:
                shown.close()
        return [outcomes[i] for i in range(len(tasks))]
