import contextlib
import sys

from tailproof.derivations.algebra.deadline import OutOfTime, within


def test_an_interrupt_that_comes_as_the_work_ends_never_escapes():
    """The deadlines sweep across the length of the work, and threads switch as often as they can."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    finished = 0
    try:
        for microseconds in range(1, 1500):
            with contextlib.suppress(OutOfTime):
                finished += within(microseconds / 1e6, lambda: sum(step for step in range(5000))) > 0
    finally:
        sys.setswitchinterval(interval)
    assert finished
