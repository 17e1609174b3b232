"""Running jobs through joblib: in local processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache

from tablegen._build.plan import Job
from tablegen._errors import Refusal

#: How often workers may die, with no job finished in between, before a build gives up.
MAX_DEATHS = 3
#: Seconds to wait for a scheduler to answer, and then for its first worker.
PATIENCE = 10


@contextmanager
def workers(count: int | None, scheduler: str | None) -> Iterator[int]:
    """Send `run`'s jobs to a scheduler, or to `count` local processes. Gives their number."""
    import joblib  # a build with nothing to do should not pay for this

    with warnings.catch_warnings():
        # What joblib says on being interrupted, and on renewing a worker that has grown.
        warnings.filterwarnings("ignore", ".* tasks |A worker stopped")
        if scheduler is None:
            count = count or joblib.cpu_count()
            # One job fills one core, so threads within it would only fight the other workers.
            with joblib.parallel_config("loky", n_jobs=count, inner_max_num_threads=1):
                yield count
        else:
            with _cluster(scheduler) as threads, joblib.parallel_config("dask", n_jobs=count or -1):
                yield threads


def run(jobs: Sequence[Job], keep: Callable[[int, bytes], None], local: bool) -> None:
    """Call `keep` with each job's number and result as it arrives. Dead workers are replaced."""
    from joblib import Parallel, delayed
    from joblib.externals.loky.process_executor import BrokenProcessPool

    left, deaths = {job.number: job for job in jobs}, 0
    parent = os.getpid() if local else None
    while left:
        parallel = Parallel(return_as="generator_unordered", batch_size=1)
        try:
            with closing(parallel([delayed(_work)(job, parent) for job in left.values()])) as done:
                for number, result in done:
                    keep(number, result)
                    del left[number]
                    deaths = 0
        except BrokenProcessPool as error:
            if (deaths := deaths + 1) == MAX_DEATHS:
                raise Refusal(
                    "workers keep dying, perhaps for lack of memory. Finished jobs are kept: "
                    "run the same command again, with fewer --jobs."
                ) from error
        except Exception as error:
            if local or type(error).__module__.split(".")[0] not in _CLUSTER_FAILURES:
                raise
            raise Refusal(
                f"the cluster failed ({type(error).__name__}: {error}). Finished jobs are "
                "kept: run the same command again."
            ) from error


_CLUSTER_FAILURES = {"distributed", "concurrent", "asyncio"}


def _work(job: Job, parent: int | None) -> tuple[int, bytes]:
    if parent not in (None, os.getpid()):
        _serve(parent)
    return job.number, job.run()


@cache
def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit when it dies rather than linger as an orphan."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher may stand between parent and worker
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[int]:
    try:
        from distributed import Client
    except ImportError as error:
        raise Refusal(
            'a scheduler needs the extra "cluster": in a checkout, pip install ".[cluster]"'
        ) from error
    # On losing its scheduler the client logs a traceback, where `run` gives one clear message.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=PATIENCE)
    except (OSError, ValueError) as error:
        raise Refusal(
            f"cannot reach a Dask scheduler at {address}: {error}. Check the address, and that "
            "`dask scheduler` is running there."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError as error:
            raise Refusal(
                f"the Dask scheduler at {address} has no workers. Start some with "
                f"`dask worker {address}`."
            ) from error
        yield sum(client.nthreads().values())
