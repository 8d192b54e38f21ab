"""The time that a command has left, and its line to the outside while HiGHS runs."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from copy import copy


class Clock:
    def __init__(
        self,
        time_limit: float | None = None,
        gap: float = 1e-6,
        progress: Callable[[str], None] | None = None,
        log: Callable[[str], None] | None = None,
    ) -> None:
        self.gap, self.log, self._progress = gap, log, progress
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self.interrupted = threading.Event()
        # Tests and the benchmark turn the shortcuts off, to compare them with the plain solve.
        self.shortcuts = True

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted.is_set() else max(0.0, self._deadline - time.monotonic())

    @property
    def is_limited(self) -> bool:
        return self._deadline < math.inf

    def share(self, part: float, most: float = math.inf) -> Clock:
        """A clock for one step, which gets this part of the time left, and `most` seconds at most."""
        step = copy(self)
        step._deadline = time.monotonic() + min(self.left * part, most)
        return step

    def say(self, doing: str) -> None:
        if self._progress:
            self._progress(doing)
