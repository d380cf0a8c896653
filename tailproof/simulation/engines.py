"""Running a function over batches, in order, with only a few in flight."""

import socket
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import Any
from urllib.parse import urlsplit

from tailproof.core.checks import Range
from tailproof.core.errors import InputError
from tailproof.estimators.parallel import thread_count

_MOST_JOBS = 256
_CONNECT_SECONDS = 5
_IN_FLIGHT_PER_WORKER = 4

Scheduler = str
Results = Generator[Any, None, None]


def worker_count(jobs: Any) -> int:
    return thread_count() if jobs == -1 else Range(1, _MOST_JOBS, "[]").integer("jobs (or -1 for all cores)", jobs)


def _on_joblib(function: Callable[[Any], Any], batches: Iterable[Any], jobs: int) -> Results:
    from joblib import Parallel, delayed

    results = Parallel(jobs, return_as="generator", batch_size=1)(delayed(function)(batch) for batch in batches)
    try:
        for result in results:  # noqa: UP028 (yield from would close the results outside the filter)
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib remarks on the tasks that an interrupt cancels
            results.close()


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
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(
            f"the scheduler at {address} has no workers; start some with `dask worker {address}`"
        ) from None
    return client


def _on_dask(function: Callable[[Any], Any], batches: Iterable[Any], address: str) -> Results:
    from concurrent.futures import CancelledError

    with closing(_connect(address)) as client:
        window, pending = _IN_FLIGHT_PER_WORKER * sum(client.nthreads().values()), deque[Any]()
        try:
            for batch in batches:
                pending.append(client.submit(function, batch, pure=False))
                if len(pending) >= window:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except InputError:
            raise
        except (Exception, CancelledError) as error:
            raise InputError(
                f"the cluster at {address} failed ({type(error).__name__}); check that it is still up, and that "
                "the scheduler and every worker have this version of tailproof"
            ) from error


def run_in_order(function: Callable[[Any], Any], batches: Iterable[Any], jobs: int, scheduler: str | None) -> Results:
    if scheduler is not None:
        return _on_dask(function, batches, scheduler)
    return (function(batch) for batch in batches) if jobs == 1 else _on_joblib(function, batches, jobs)
