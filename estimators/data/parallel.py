"""Sharing independent pieces of work among threads. Results never depend on their number."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

ROWS_WORTH_THREADS = 20_000
_local = threading.local()


@contextmanager
def single_threaded() -> Iterator[None]:
    """For work that already runs beside other work."""
    before = getattr(_local, "single", False)
    _local.single = True
    try:
        yield
    finally:
        _local.single = before


def thread_count() -> int:
    if getattr(_local, "single", False):
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(cores, int(limit))) if limit.isdecimal() else cores


@cache
def _pool(process: int) -> Executor:
    """Kept, since starting threads costs as much as a short path; a forked process needs its own."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="tailproof")


def _start_helpers(work: Callable[[], None], count: int) -> list[Future[None]]:
    """Fewer, or none, once the main thread has ended: Python then starts no pool and takes no task."""
    helpers = []
    with suppress(RuntimeError):
        for _ in range(count):
            helpers.append(_pool(os.getpid()).submit(work))
    return helpers


def map_threads(function: Callable[[Item], Outcome], items: Sequence[Item], worthwhile: bool = True) -> list[Outcome]:
    threads = min(thread_count(), len(items)) if worthwhile else 1
    if threads < 2:
        return [function(item) for item in items]
    results: list[Any] = [None] * len(items)
    waiting = deque(enumerate(items))

    def work() -> None:
        with single_threaded():
            try:
                while True:
                    try:
                        position, item = waiting.popleft()
                    except IndexError:
                        return
                    results[position] = function(item)
            finally:
                waiting.clear()  # after an error or an interrupt the other threads stop too

    helpers = _start_helpers(work, threads - 1)
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return results
