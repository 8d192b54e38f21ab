"""One solve in the background."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from teablend_dsl.api.errors import Interrupted, NoPlanError
from teablend_dsl.api.options import Effort, clock_for
from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock


class Run:
    """Made by `Session.start`."""

    def __init__(self, effort: Effort, work: Callable[[Clock], Plan]) -> None:
        self._progress, self._listener = "", effort.get("progress")
        self._clock, self._future = clock_for({**effort, "progress": self._hear}), Future[Plan]()
        # A daemon, so that a run which nobody waits for does not keep its program from ending.
        threading.Thread(target=self._finish, args=(work,), name="teablend-run", daemon=True).start()

    @property
    def progress(self) -> str:
        """What it is doing, in a line."""
        return self._progress

    @property
    def is_done(self) -> bool:
        return self._future.done()

    def cancel(self) -> None:
        """Returns at once. The run then ends with the best plan so far, if it has one."""
        self._clock.interrupted.set()

    def result(self, timeout: float | None = None) -> Plan:
        """Waits, and then returns or raises as `solve` does. After `timeout` seconds, raises TimeoutError."""
        return self._future.result(timeout)

    def _hear(self, doing: str) -> None:
        self._progress = doing
        if self._listener:
            self._listener(doing)

    def _finish(self, work: Callable[[Clock], Plan]) -> None:
        try:
            self._future.set_result(work(self._clock))
        except (KeyboardInterrupt, OutOfTimeError) as stop:
            if isinstance(stop, Interrupted) and isinstance(stop.result, Plan):
                self._future.set_result(stop.result)
            else:
                why = "the run was cancelled" if self._clock.interrupted.is_set() else "the time ran out"
                cause = Diagnostic(Code.STOPPED, f"{why} before a plan was found", "Allow it more time.")
                self._future.set_exception(NoPlanError("stopped", [cause]))
        except BaseException as error:
            self._future.set_exception(error)
