"""Running a function over batches, in order, with only a few in flight."""

import socket
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from itertools import islice
from typing import Any, Protocol, TypeAlias
from urllib.parse import urlsplit

from tailproof.core.checks import Range
from tailproof.core.errors import InputError
from tailproof.estimators.data.parallel import thread_count

_MOST_JOBS = 256
_CONNECT_SECONDS = 5
_IN_FLIGHT_PER_WORKER = 4
_WINDOW_PER_WORKER = 16

Results = Generator[Any, None, None]


class DaskClient(Protocol):
    def nthreads(self) -> Any: ...


class DaskCluster(Protocol):
    @property
    def scheduler_address(self) -> str: ...


Scheduler: TypeAlias = str | DaskClient | DaskCluster


class _Abandoned(Exception):
    """Thrown into joblib's generator, which then cancels its tasks. Closing it would warn about them."""


def worker_count(jobs: object) -> int:
    return thread_count() if jobs == -1 else Range(1, _MOST_JOBS, "[]").integer("jobs (or -1 for all cores)", jobs)


def _on_joblib(function: Callable[[Any], Any], batches: Iterable[Any], jobs: int) -> Results:
    from joblib import Parallel, delayed

    tasks = (delayed(function)(batch) for batch in batches)
    try:
        streaming = Parallel(jobs, return_as="generator", batch_size=1)
    except ValueError:  # the caller's backend, such as multiprocessing, returns only whole lists
        with Parallel(jobs, batch_size=1) as parallel:
            while window := list(islice(tasks, _WINDOW_PER_WORKER * jobs)):
                yield from parallel(window)
        return
    results = streaming(tasks)
    try:
        for result in results:  # noqa: UP028 (yield from would close the results)
            yield result
    finally:
        with suppress(_Abandoned):
            results.throw(_Abandoned())


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; install tailproof with its [dask] extra") from None
    remedy = "start one with `dask scheduler`, and give its address as tcp://host:port"
    try:
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if not parts.hostname or not parts.port:
            raise ValueError
        socket.create_connection((parts.hostname, parts.port), _CONNECT_SECONDS).close()  # Dask would keep retrying
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, AssertionError):
        raise InputError(f"cannot reach a Dask scheduler at {address}; {remedy}") from None
    return client


def _client(scheduler: Scheduler) -> AbstractContextManager[Any]:
    """A client of the caller's stays open."""
    address = getattr(scheduler, "scheduler_address", scheduler)
    if isinstance(address, str):
        return closing(_connect(address))
    if not hasattr(scheduler, "nthreads"):
        raise InputError(f"scheduler must be an address, or a Dask client or cluster; got {scheduler!r:.40}")
    if getattr(scheduler, "status", "running") != "running" or getattr(scheduler, "asynchronous", False):
        raise InputError("the Dask client is closed or asynchronous; give an open, blocking one, or an address")
    return nullcontext(scheduler)


def _on_dask(function: Callable[[Any], Any], batches: Iterable[Any], scheduler: Scheduler) -> Results:
    with _client(scheduler) as client:
        address = client.scheduler.address
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            remedy = f"start some with `dask worker {address}`"
            raise InputError(f"the scheduler at {address} has no workers; {remedy}") from None
        window = _IN_FLIGHT_PER_WORKER * sum(client.nthreads().values())
        pending: deque[Any] = deque()
        try:
            for batch in batches:
                pending.append(client.submit(function, batch, pure=False))
                if len(pending) >= window:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the cluster at {address} failed ({type(error).__name__}); check that it is still up, and that "
                "the scheduler and every worker have this version of tailproof"
            ) from error


def run_in_order(
    function: Callable[[Any], Any], batches: Iterable[Any], jobs: int, scheduler: Scheduler | None
) -> Results:
    if scheduler is not None:
        return _on_dask(function, batches, scheduler)
    if jobs == 1 or not threading.main_thread().is_alive():  # Python starts no pool once the main thread has ended
        return (function(batch) for batch in batches)
    return _on_joblib(function, batches, jobs)
