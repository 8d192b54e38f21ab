"""The time limit of a command, for the stages that come before the solver has a clock."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_end: ContextVar[tuple[float, threading.Event | None]] = ContextVar("end", default=(math.inf, None))


class OutOfTimeError(Exception):
    """A question was left open because the time ran out."""


@contextmanager
def within(seconds: float, stop: threading.Event | None = None) -> Iterator[None]:
    """Inside this block, `check` fails once the seconds are up, or `stop` is set."""
    reset = _end.set((time.monotonic() + seconds, stop))
    try:
        yield
    finally:
        _end.reset(reset)


def check() -> None:
    end, stop = _end.get()
    if time.monotonic() > end or (stop and stop.is_set()):
        raise OutOfTimeError
