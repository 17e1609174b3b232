"""Running jobs on a Dask cluster, as it grows and shrinks.

Jobs go straight to Dask's client. Joblib's backend for Dask counts the cluster's threads once, at
the start, and if it finds one it runs every job on the client instead.
"""

import importlib
import logging
import pickle
import sys
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from tablegen._build.progress import duration, run_again
from tablegen._build.workers import MAX_DEATHS, Item, Pool, Result, local_pool, packed
from tablegen._errors import Refusal

#: Seconds to wait for a scheduler to answer, and then for its first worker.
PATIENCE = 10
#: Seconds to wait once every worker has left: time for a batch queue to start others.
PATIENCE_FOR_RETURN = 600
#: Jobs handed to the scheduler beyond those that can run: work for whoever joins.
BACKLOG = 1000
#: Seconds between looks for results.
POLL = 0.02
#: Seconds between counts of the workers.
COUNT_INTERVAL = 1.0
#: The libraries whose version can change a job's result. `lookup` has the version of lifecrit.
LIBRARIES = {"lifecrit": "lookup", "numpy": "numpy", "scipy": "scipy", "numba": "numba"}


def open_pool(count: int | None, scheduler: str | None = None) -> AbstractContextManager[Pool]:
    """The cluster at the address `scheduler`, or without one, `count` local processes."""
    return local_pool(count) if scheduler is None else _cluster_pool(scheduler)


@contextmanager
def _cluster_pool(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError as error:
        raise Refusal(
            'a scheduler needs the extra "cluster": in a checkout, pip install ".[cluster]"'
        ) from error
    # On losing its scheduler the client logs a traceback, where we give one clear message.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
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
        yield _ClusterPool(client, address)


class _Call:
    """A job that runs as it is unpickled, and so can travel as plain bytes.

    A worker that lacks one of its modules then reports that. Sent as an object, the job would be
    unpickled on arrival, where a failure kills the worker.
    """

    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _work, self._arguments


class _ClusterPool(Pool):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.size = self._threads = sum(client.nthreads().values())
        self._last_counted = self._last_had_workers = time.monotonic()

    def run(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        keep: Callable[[int, Result], None],
    ) -> None:
        from distributed import KilledWorker, as_completed

        waiting, ours = deque(range(len(items))), _versions()
        running: dict[Any, int] = {}
        deaths: Counter[int] = Counter()
        # It fetches results in the background, so nothing here blocks on a worker that has left.
        finished = as_completed(loop=self._client.loop, with_results=True, raise_errors=False)
        while waiting or running:
            with _failures_explained():
                while waiting and len(running) < self._threads + BACKLOG:
                    i = waiting.popleft()
                    future = self._submit(_Call(function, items[i], ours))
                    running[future] = i
                    finished.add(future)
                future, result = self._next(finished)
            i = running.pop(future)
            if future.status != "error":
                keep(i, result)
                continue
            _, error, _ = result
            deaths[i] += 1
            # Dask blames a worker's death on every job that was waiting there, and soon drops them.
            if not isinstance(error, KilledWorker) or deaths[i] == MAX_DEATHS:
                raise _explained(error)
            waiting.append(i)

    def _submit(self, call: _Call) -> Any:
        key = f"lifecrit-{uuid.uuid4().hex}"
        return self._client.submit(pickle.loads, packed(call), key=key)

    def _next(self, finished: Any) -> tuple[Any, Any]:
        while not finished.has_ready():
            time.sleep(POLL)
            self._count_workers()
        future, result = next(finished)
        if isinstance(result, CancelledError):
            raise result
        return future, result

    def _count_workers(self) -> None:
        """Say when the last worker leaves and the first returns, and give up on a long absence."""
        if (now := time.monotonic()) < self._last_counted + COUNT_INTERVAL:
            return
        before, self._threads = self._threads, sum(self._client.nthreads().values())
        self._last_counted = now
        if before:
            self._last_had_workers = now
        if self._threads and not before:
            print(f"workers have joined {self._address} again", file=sys.stderr, flush=True)
        elif before and not self._threads:
            print(
                f"\nthe cluster has no workers left. Waiting {duration(PATIENCE_FOR_RETURN)} for "
                f"one: start some with `dask worker {self._address}`, or stop with Ctrl-C.",
                file=sys.stderr,
                flush=True,
            )
        elif not self._threads and now > self._last_had_workers + PATIENCE_FOR_RETURN:
            raise Refusal(f"no worker has come back to {self._address}. {_resuming()}")


@contextmanager
def _failures_explained() -> Iterator[None]:
    """Around talk with the scheduler, whose loss Dask reports by many kinds of exception."""
    try:
        yield
    except Refusal:
        raise
    except Exception as error:
        raise _failure(error) from error


def _resuming() -> str:
    return f"{run_again().capitalize()}: a build resumes."


def _failure(error: BaseException) -> Refusal:
    return Refusal(f"the cluster failed ({type(error).__name__}: {error}). {_resuming()}")


def _explained(error: BaseException) -> BaseException:
    """What to raise for a job that failed. A fault of the job's own is raised as it came."""
    from distributed import KilledWorker

    if isinstance(error, ImportError):
        return Refusal(f"a worker cannot run jobs ({error}). Install the same lifecrit on each.")
    return _failure(error) if isinstance(error, KilledWorker | OSError) else error


def _versions() -> dict[str, str]:
    """Of what is loaded, which in a long-lived worker may not be what is now installed."""
    found = {name: importlib.import_module(each).__version__ for name, each in LIBRARIES.items()}
    return found | {"python": f"{sys.version_info.major}.{sys.version_info.minor}"}


def _work(function: Callable[[Any], Any], item: Any, client: dict[str, str]) -> Any:
    """Each job checks its worker, which may have joined at any time."""
    here = _versions()
    if unlike := [name for name in client if here.get(name) != client[name]]:
        from distributed import get_worker

        pairs = ", ".join(f"{name} {here.get(name)}, not {client[name]}" for name in unlike)
        raise Refusal(
            f"the worker at {get_worker().address} has {pairs}. A table records one set of "
            f"versions, so install this machine's on every worker. {_resuming()}"
        )
    return function(item)
