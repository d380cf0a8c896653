"""Stopping symbolic work that takes too long. SymPy has no limit, and a signal would need the main thread."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

import mpmath

from tailproof.core import checks
from tailproof.core.errors import InputError
from tailproof.core.precision import exclusive, mp
from tailproof.derivations.errors import DerivationError, NoClosedForm

Outcome = TypeVar("Outcome")

SECONDS = 10.0
_AGAIN = 0.2  # seconds between interrupts, in case a library swallows one


class OutOfTime(Exception):
    """The work was stopped."""


class _Interrupt(BaseException):
    """Not an Exception, so that SymPy's handlers let it through."""


def checked_seconds(seconds: object) -> float:
    try:
        return checks.Range(0, 1e6, "(]").number("seconds", seconds)
    except InputError as error:
        raise DerivationError(str(error)) from None


class _Watch(threading.Thread):
    """It interrupts the thread that made it. Its locks are plain ones, as an interrupt cannot break those halfway."""

    def __init__(self, seconds: float) -> None:
        super().__init__(daemon=True, name="tailproof deadline")
        self._watched = ctypes.c_ulong(threading.get_ident())
        self._seconds = seconds
        self._sending = threading.Lock()
        self._working = threading.Lock()
        self._working.acquire()
        self.is_armed = False

    def run(self) -> None:
        wait = self._seconds
        while not self._working.acquire(timeout=wait):
            with self._sending:
                if self.is_armed:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._watched, ctypes.py_object(_Interrupt))
                    wait = _AGAIN

    def drain(self) -> None:
        """Once disarmed, wait for an interrupt that is on its way, and raise it here."""
        with self._sending:
            for _ in range(2):  # Python delivers an interrupt where a loop jumps back
                continue

    def finish(self) -> None:
        self._working.release()
        self.join()


@exclusive
def within(seconds: float, work: Callable[[], Outcome]) -> Outcome:
    """Raises OutOfTime if the work is not done by then. Calls must not be nested."""
    precisions = mpmath.mp.prec, mp.prec
    watch = _Watch(seconds)
    watch.start()
    try:
        try:
            watch.is_armed = True
            return work()
        finally:
            watch.is_armed = False
            watch.drain()
    except _Interrupt:
        raise OutOfTime from None
    finally:
        watch.is_armed = False
        watch.finish()
        mpmath.mp.prec, mp.prec = precisions  # the interrupt may have cut a restoring statement short


def attempt(seconds: float, work: Callable[[], Outcome | None]) -> tuple[Outcome | None, str]:
    """For a closed form that quadrature can replace: it, or None and the reason."""
    try:
        found = within(seconds, work)
    except OutOfTime:
        return None, f"no closed form was found in {seconds:g} seconds"
    except NoClosedForm as error:
        return None, f"it has no closed form that we can find: {error}"
    except Exception:  # SymPy raises many kinds on an expression that it cannot handle
        return None, "it has no closed form that we can find"
    return found, "quadrature did not confirm the closed form" if found is None else ""


def finish_within(seconds: float, work: Callable[[], Outcome], what: str) -> Outcome:
    """For work that nothing can replace."""
    try:
        return within(seconds, work)
    except OutOfTime:
        raise DerivationError(
            f"{what} took over {seconds:g} seconds; simplify the formula, or raise `seconds`"
        ) from None
