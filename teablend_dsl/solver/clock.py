"""When a solve must stop: at its deadline, at its gap, or on an interrupt.

A step takes a share of the time that is left. That share is soft: a step that has no incumbent yet may run
on to the end of the whole. Each method that returns a clock leaves this one as it is.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor
from enum import Enum, auto

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.gaps import DEFAULT_GAP
from teablend_dsl.solver.progress import Progress

DEFAULT_LIMIT = 60.0
# A search that stops by its work needs a last resort, for work that it cannot count.
_LAST_RESORT = 300.0
_GAP_WITHOUT_PROOF = 1e-3
_GRACE, _GRACE_AFTER_INTERRUPT = 2.0, 0.3


class Stop(Enum):
    """What ends a search among steps, short of its gap."""

    STALL = auto()
    """It has stopped gaining."""
    WORK = auto()
    """It has done about a minute's work."""
    TIME = auto()


class Clock:
    def __init__(
        self,
        time_limit: float | None = None,
        gap: float = DEFAULT_GAP,
        progress: Progress | None = None,
        executor: Executor | None = None,
        stop: Stop = Stop.TIME,
    ) -> None:
        """`executor` runs the solves that do not depend on each other."""
        self.executor, self.stop = executor, stop
        self.gap, self.progress, self.wants_proof = gap, progress or Progress(), True
        self._deadline = self._end = math.inf if time_limit is None else time.monotonic() + time_limit
        self.interrupted = threading.Event()
        self.called_off = threading.Event()
        """Set when one of several parallel solves has made the others pointless."""

    def __reduce__(self) -> tuple[Callable[..., Clock], tuple[float, float, Stop]]:
        """In another process it ends when this one does, however long its task has waited."""
        return _ending_at, (time.time() + self.left, self.gap, self.stop)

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

    def _with(self, **changes: object) -> Clock:
        step = object.__new__(Clock)
        vars(step).update(vars(self) | changes)
        return step

    def share(self, part: float, most: float = math.inf) -> Clock:
        """A clock for one step, which gets this part of the time left, and `most` seconds at most."""
        return self._with(_deadline=time.monotonic() + min(self.left * part, most))

    def whole(self) -> Clock:
        """All the time that is left, for a step without which there is nothing to show."""
        return self._with(_deadline=self._end)

    def as_hard_limit(self) -> Clock:
        """This share as all the time there is."""
        return self._with(_end=self._deadline)

    def with_default_limit(self) -> Clock:
        """For a search that may never end: without a time limit, it gets one."""
        is_limited = math.isfinite(self._end) if self.stop is Stop.TIME else self.left_in_all <= DEFAULT_LIMIT
        return (self if is_limited else self.share(1.0, DEFAULT_LIMIT).as_hard_limit())._with(stop=Stop.TIME)

    def for_steps(self) -> Clock:
        """Without a time limit, such a search stops by its work, and so gives the same plan each time."""
        if self.stop is Stop.TIME:
            return self.with_default_limit()
        return self if math.isfinite(self._end) else self.share(1.0, _LAST_RESORT).as_hard_limit()

    def with_grace(self) -> Clock:
        """A clock that still has a moment left, to turn an incumbent into a plan."""
        grace = _GRACE_AFTER_INTERRUPT if self.interrupted.is_set() else _GRACE
        if self.left > grace:
            return self
        step = Clock(grace, self.gap, Progress(log=self.progress.log), self.executor)
        if not self.interrupted.is_set():
            step.interrupted = self.interrupted
        return step

    def for_a_group(self) -> Clock:
        """For parallel solves, which can be called off together."""
        return self._with(called_off=threading.Event())

    def with_gap(self, gap: float) -> Clock:
        return self._with(gap=gap)

    def without_proof(self) -> Clock:
        """For a search that may end with its first good incumbent."""
        return self._with(gap=max(self.gap, _GAP_WITHOUT_PROOF), wants_proof=False)

    def describing(self, describe: Callable[[Floats], str] | None) -> Clock:
        return self._with(progress=self.progress.describing(describe))

    def scaled(self, units: Floats) -> Clock:
        return self._with(progress=self.progress.scaled(units))


def _ending_at(moment: float, gap: float, stop: Stop) -> Clock:
    return Clock(moment - time.time(), gap, stop=stop)
