"""The time limit of a command, for the stages that come before the solver has a clock."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_end: ContextVar[float] = ContextVar("end", default=math.inf)


class OutOfTimeError(Exception):
    """A question was left open because the time ran out."""


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Inside this block, `check` fails once the seconds are up."""
    reset = _end.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _end.reset(reset)


def check() -> None:
    if time.monotonic() > _end.get():
        raise OutOfTimeError
