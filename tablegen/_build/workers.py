"""Running functions in local processes, through joblib, or on a Dask cluster."""

import os
import pickle
import signal
import sys
import threading
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar

from lifecrit._base import option
from tablegen._build.progress import run_again
from tablegen._errors import Refusal

#: How often workers may die, with no job finished in between, before a build gives up.
MAX_DEATHS = 3

Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool(ABC):
    """Somewhere to run jobs. A job whose worker dies is run again."""

    #: How many jobs can run at once, as of the pool's opening.
    size: int

    @abstractmethod
    def run(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        keep: Callable[[int, Result], None],
    ) -> None:
        """Call `keep(i, function(items[i]))` for each item, as its result arrives."""

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The results, in the order of `items`."""
        results: dict[int, Result] = {}
        self.run(function, items, results.__setitem__)
        return [results[i] for i in range(len(items))]


@contextmanager
def local_pool(count: int | None) -> Iterator[Pool]:
    """`count` processes on this machine, or one a core."""
    import joblib  # a build with nothing to do should not pay for this

    count = count or joblib.cpu_count()
    config = joblib.parallel_config(
        "loky",
        n_jobs=count,
        inner_max_num_threads=1,  # a job fills a core, so its threads would fight other workers
        initializer=_start_worker,
        initargs=(os.getpid(),),
    )
    with config, warnings.catch_warnings():
        # What joblib says on being interrupted, and on renewing a worker that has grown.
        warnings.filterwarnings("ignore", ".* tasks |A worker stopped")
        yield _LocalPool(count)


class _LocalPool(Pool):
    def __init__(self, size: int) -> None:
        self.size = size

    def run(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        keep: Callable[[int, Result], None],
    ) -> None:
        from joblib import Parallel, delayed
        from joblib.externals.loky.process_executor import BrokenProcessPool

        left, deaths = dict(enumerate(items)), 0
        while left:
            parallel = Parallel(return_as="generator_unordered", batch_size=1)
            calls = [delayed(_work)(function, i, item) for i, item in left.items()]
            try:
                with closing(parallel(calls)) as done:
                    for i, result in done:
                        keep(i, result)
                        del left[i]
                        deaths = 0
            except pickle.PicklingError:
                packed(calls)  # joblib hides the cause, which this raises afresh
                raise
            except BrokenProcessPool as error:
                if (deaths := deaths + 1) == MAX_DEATHS:
                    raise Refusal(
                        "workers keep dying, perhaps for lack of memory. Ask for fewer, with "
                        f"{option('jobs')}, and {run_again()}: a build resumes."
                    ) from error


def packed(task: object) -> bytes:
    """A task as it travels to a worker, or a Refusal that says why it can't."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(task))
    except Refusal:
        raise
    except Exception as error:
        raise Refusal(
            f"the work cannot be sent to other processes ({error}). Use {option('jobs', 1)}, or "
            "keep open files, locks and the like out of your functions and laws"
        ) from error


def _work(function: Callable[[Any], Any], i: int, item: Any) -> tuple[int, Any]:
    return i, function(item)


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit when it dies rather than linger as an orphan."""

    def exit_with_parent() -> None:
        _wait_for_end_of(parent)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()


def _wait_for_end_of(parent: int) -> None:
    if sys.platform == "win32":  # where getppid never changes, and may name a venv's launcher
        import _winapi

        is_inherited = False  # OpenProcess takes no keywords
        with suppress(OSError):  # it has ended already
            process = _winapi.OpenProcess(_winapi.SYNCHRONIZE, is_inherited, parent)
            _winapi.WaitForSingleObject(process, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
