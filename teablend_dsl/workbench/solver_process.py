"""Keeps one process for solving, so that a long or crashed solve leaves the page alive."""

import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from teablend_dsl.workbench.solving import STOP, Done, Job, Message, serve

# A stop that is not heeded ends the process. A planner's own Stop waits longer, for the best plan so far.
_PATIENCE, _PATIENCE_FOR_A_PLAN = 2.0, 15.0


class SolverProcess:
    def __init__(self, lock: threading.Condition, hear: Callable[[Message | None], None]) -> None:
        """Its methods, and `hear`, are called with `lock` held. None says that the process died at work."""
        self._lock, self._hear = lock, hear
        self._waiting: list[Job] = []
        self._running: Job | None = None
        self._is_wanted, self._is_closed, self._is_new = True, False, True
        self._start()

    @property
    def is_busy(self) -> bool:
        return bool(self._waiting or (self._running and self._is_wanted))

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking a process with threads can hang
        self._line, theirs = context.Pipe()
        self._process = context.Process(target=serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()
        threading.Thread(target=self._listen, args=(self._line,), daemon=True).start()

    def submit(self, job: Job, in_place_of_all: bool) -> None:
        if in_place_of_all:
            self._waiting.clear()
            self._interrupt(_PATIENCE)
            self._is_wanted = False
        self._waiting.append(job)
        self._send_next()

    def stop(self) -> None:
        self._waiting.clear()
        self._interrupt(_PATIENCE_FOR_A_PLAN)

    def close(self) -> None:
        self._is_closed = True
        self._process.kill()

    def _interrupt(self, patience: float) -> None:
        if job := self._running:
            self._send(STOP)
            timer = threading.Timer(patience, self._end_if_at, [job])
            timer.daemon = True
            timer.start()

    def _end_if_at(self, job: Job) -> None:
        with self._lock:
            if self._running is job:
                self._is_wanted = False
                self._process.kill()

    def _send(self, order: object) -> None:
        with suppress(OSError):  # a dead process shows when its answer is read
            self._line.send(order)

    def _send_next(self) -> None:
        if self._waiting and not self._running:
            if not self._process.is_alive():
                self._start()
            self._running, self._is_wanted = self._waiting.pop(0), True
            self._send(self._running)

    def _listen(self, line: Any) -> None:
        with suppress(EOFError, OSError):
            while True:
                message = line.recv()
                with self._lock:
                    self._take(message)
        with self._lock:
            if line is self._line and not self._is_closed:
                self._process.join(5)
                if self._running and self._is_wanted:
                    self._hear(None)
                self._take(Done())

    def _take(self, message: Message) -> None:
        if isinstance(message, Done):
            self._running = None
            self._send_next()
        if self._is_wanted or isinstance(message, Done):
            self._hear(message)
