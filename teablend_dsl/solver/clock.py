"""The time that a command has left, and its line to the outside while HiGHS runs."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from copy import copy

from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.formulation.algebra.arrays import Floats

DEFAULT_GAP = 1e-6
DEFAULT_LIMIT = 60.0
_GOOD_ENOUGH = 1e-3
_GRACE, _GRACE_AFTER_INTERRUPT = 2.0, 0.3


class Clock:
    def __init__(
        self,
        time_limit: float | None = None,
        gap: float = DEFAULT_GAP,
        progress: Callable[[str], None] | None = None,
        log: Callable[[str], None] | None = None,
    ) -> None:
        self.gap, self.log, self._progress = gap, log, progress
        self._deadline = self._end = math.inf if time_limit is None else time.monotonic() + time_limit
        self.interrupted = threading.Event()
        self._doing = ["Searching"]  # a list, so that the shares of a clock see the same
        self._describe: Callable[[Floats], str] | None = None
        self.wants_proof = True
        self.called_off = threading.Event()

    @property
    def _is_over(self) -> bool:
        return self.interrupted.is_set() or self.called_off.is_set()

    @property
    def left(self) -> float:
        return 0.0 if self._is_over else max(0.0, self._deadline - time.monotonic())

    @property
    def left_in_all(self) -> float:
        """The time left to the whole command, of which this clock may be a share."""
        return 0.0 if self._is_over else max(0.0, self._end - time.monotonic())

    def share(self, part: float, most: float = math.inf) -> Clock:
        """A clock for one step, which gets this part of the time left, and `most` seconds at most."""
        step = copy(self)
        step._deadline = time.monotonic() + min(self.left * part, most)
        return step

    def whole(self) -> Clock:
        """All the time that is left, for a step without which there is nothing to show."""
        step = copy(self)
        step._deadline = step._end
        return step

    def for_a_group(self) -> Clock:
        """For solves side by side, which can be called off together."""
        step = copy(self)
        step.called_off = threading.Event()
        return step

    def as_hard_limit(self) -> Clock:
        """This share as all the time there is."""
        step = copy(self)
        step._end = step._deadline
        return step

    def with_gap(self, gap: float) -> Clock:
        step = copy(self)
        step.gap = gap
        return step

    def with_grace(self) -> Clock:
        """A clock that still has a moment left, to turn what was found into a plan."""
        grace = _GRACE_AFTER_INTERRUPT if self.interrupted.is_set() else _GRACE
        if self.left > grace:
            return self
        step = Clock(grace, self.gap, log=self.log)
        if not self.interrupted.is_set():
            step.interrupted = self.interrupted
        return step

    def with_default_limit(self) -> Clock:
        """For a search that may never end: without a time limit, it gets one."""
        return self if math.isfinite(self._end) else self.share(1.0, DEFAULT_LIMIT).as_hard_limit()

    def watching(self, describe: Callable[[Floats], str] | None) -> Clock:
        """`describe` words the plan that Ctrl-C would keep, given a search's best solution."""
        step = copy(self)
        step._describe = describe
        return step

    def scaled(self, units: Floats) -> Clock:
        """For a search whose values are the true ones over `units`."""
        describe = self._describe
        return self.watching(describe and (lambda values: describe(values * units)))

    def without_proof(self) -> Clock:
        """For a search that may end with the first good solution."""
        step = self.with_gap(max(self.gap, _GOOD_ENOUGH))
        step.wants_proof = False
        return step

    def say(self, doing: str) -> None:
        self._doing[0] = doing
        if self._progress:
            self._progress(doing)

    def show(self, best: float, bound: float, values: Floats) -> None:
        """Says how far a search has come. A search whose solutions are no plans has nothing to say."""
        if self._progress and self._describe and len(values):
            gap = f", gap {percent(gap_between(best, bound), 2)}" if math.isfinite(bound) else ""
            self._progress(f"{self._doing[0]}{gap}. Ctrl-C keeps {self._describe(values)}")


def gap_between(best: float, bound: float) -> float:
    if not math.isfinite(best - bound):
        return math.inf
    return (best - bound) / max(abs(best), abs(bound)) if best > bound else 0.0
