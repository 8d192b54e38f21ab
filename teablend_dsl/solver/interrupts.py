"""Ctrl-C in a search."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from teablend_dsl.solver.clock import Clock


@contextmanager
def stopping_the_clock(clock: Clock) -> Iterator[None]:
    """The first interrupt only stops the clock: raised at any line, it would lose the incumbent."""
    earlier = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(earlier):
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        if clock.interrupted.is_set():
            earlier(number, frame)
        clock.interrupted.set()

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
