"""Progress on standard error: a bar in a terminal, and a line for each tenth in a log."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 1.5


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _new_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    console = Console(stderr=True, soft_wrap=True, highlight=False)
    columns = (*Progress.get_default_columns(), TimeElapsedColumn())
    return Progress(*columns, console=console, transient=True, redirect_stdout=False)


class Waiting:
    """A bar for work of unknown length. It appears once the work has lasted a while, and `end` removes it for good."""

    def __init__(self, description: str) -> None:
        self._bar = _new_bar()
        self._bar.add_task(description, total=None)
        self._timer = threading.Timer(_QUIET_SECONDS, self._bar.start)
        self._timer.daemon = True
        self._timer.start()

    def end(self) -> None:
        self._timer.cancel()
        self._timer.join()
        if self._bar.live.is_started:
            self._bar.stop()


_WAITING: ContextVar[Waiting | None] = ContextVar("waiting", default=None)


def end_waiting() -> None:
    """Remove the bar of `waiting`, if there is one, so that something else can use the terminal."""
    if (current := _WAITING.get()) is not None:
        current.end()


@contextmanager
def waiting(description: str) -> Iterator[None]:
    """Show in a terminal that this work is going on, unless it is quick."""
    with ExitStack() as stack:
        if _is_terminal():
            stack.callback(_WAITING.reset, _WAITING.set(Waiting(description)))
            stack.callback(end_waiting)
        yield


@contextmanager
def progress_of(description: str, total: int, shown: bool | None = True) -> Iterator[Callable[[int], None]]:
    """Yield the function that advances a count of steps. With shown=None it appears only in a terminal."""
    if shown is not False:
        end_waiting()
    if _is_terminal() and shown is not False:
        with _new_bar() as bar:
            task = bar.add_task(description, total=total)
            yield lambda steps: bar.advance(task, steps)
        return
    done = 0

    def advance(steps: int) -> None:
        nonlocal done
        if shown and 10 * (done + steps) // total > 10 * done // total:
            print(f"{description}: {done + steps:,} of {total:,}", file=sys.stderr, flush=True)
        done += steps

    yield advance
