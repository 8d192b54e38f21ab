"""The plan on the screen, and how it stands to the data."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from teablend_dsl.diagnostics import Code, Diagnostic, ModelError
from teablend_dsl.results.explanation import Clash
from teablend_dsl.results.plan import Plan
from teablend_dsl.workbench.history import History
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.repairs import typing_for
from teablend_dsl.workbench.snapshot import Snapshot
from teablend_dsl.workbench.solver_process import SolverProcess
from teablend_dsl.workbench.solving import Job, Message, More, Solved, Unsolved

_CRASHED = Diagnostic(
    Code.SOLVER_FAILED, "the solver stopped without a word", "Your edits are kept. Solve again."
)


class Planning:
    def __init__(
        self, model: Path, lock: threading.Condition, tell: Callable[[], None], history: History
    ) -> None:
        self._model, self._tell, self._history = model, tell, history
        self._solver, self.is_automatic = SolverProcess(lock, self._hear), True
        self._solved: Solved | None = None
        self._earlier: Plan | None = None
        self._failure: Unsolved | None = None
        self._progress, self._is_solving, self._version = "", False, 0
        self.view: dict[str, Any] = {"stage": 0}

    def close(self) -> None:
        self._solver.close()

    def after_a_change(self) -> None:
        if self.is_automatic:
            self.solve()

    def solve(self) -> None:
        if not (self._solved or self._earlier):
            with suppress(ModelError, RefusedError, IndexError):
                self._earlier = self._history.plan(self._history.entries()[0]["id"])
        self._progress, self._is_solving = "Starting", True
        self._solver.submit(Job(self._model, self._solved.plan if self._solved else self._earlier), True)

    def bid(self, group: str) -> None:
        self._solver.submit(Job(self._model, bids_for=group), False)

    def stop(self) -> None:
        self._progress = "Stopping"
        self._solver.stop()

    def _hear(self, message: Message | None) -> None:
        if isinstance(message, str):
            self._progress = message.replace("Ctrl-C", "Stop")
        elif isinstance(message, Solved):
            self._earlier = self._solved.plan if self._solved else self._earlier
            self._solved, self._failure, self._is_solving = message, None, False
            self._version += 1
            self.view = message.view | {"stage": self.view["stage"] + 1, "version": self._version}
        elif isinstance(message, More) and self._solved and message.fingerprint == self._solved.fingerprint:
            self.view = self.view | message.view | {"stage": self.view["stage"] + 1}
        elif isinstance(message, Unsolved) or (message is None and self._is_solving):
            self._failure, self._is_solving = message or Unsolved("", "crashed", (_CRASHED,)), False
        self._is_solving = self._is_solving and self._solver.is_busy
        self._tell()

    @property
    def plan(self) -> Plan:
        if not self._solved:
            raise RefusedError("There is no plan yet.", 409)
        return self._solved.plan

    @property
    def earlier(self) -> Plan:
        return self._earlier or self.plan

    def plan_as_seen(self, version: int) -> Plan:
        if version != self._version:
            raise RefusedError(
                "The plan has changed while you were writing. Look at it, and save it again.", 409
            )
        return self.plan

    def clashes(self, snapshot: Snapshot) -> Sequence[Clash]:
        failure = self._failure
        is_current = failure and failure.fingerprint == snapshot.fingerprint
        return failure.conflict.statements if failure and failure.conflict and is_current else ()

    def state(self, snapshot: Snapshot, is_reading: bool) -> dict[str, Any]:
        solved, failure = self._solved, self._failure
        is_current = failure and (failure.fingerprint == snapshot.fingerprint or failure.status == "crashed")
        return {
            "isAutomatic": self.is_automatic,
            "isSolving": self._is_solving,
            "progress": self._progress if self._solver.is_busy else "",
            "hasPlan": solved is not None,
            "isStale": bool(solved and (is_reading or solved.fingerprint != snapshot.fingerprint)),
            "failure": self._described(failure, snapshot)
            if failure and is_current and not is_reading
            else None,
        }

    def _described(self, failure: Unsolved, snapshot: Snapshot) -> dict[str, Any]:
        cause = next((each for each in reversed(failure.diagnostics) if each.severity == "error"), _CRASHED)
        return {
            "status": failure.status,
            "message": cause.message,
            "hint": cause.hint,
            "isMinimal": not failure.conflict or failure.conflict.minimal,
            "clashes": [
                {
                    "message": each.message,
                    "repair": each.repair and each.repair.message,
                    "canApply": typing_for(each, snapshot) is not None,
                    "cell": snapshot.link_to(each.span),
                }
                for each in self.clashes(snapshot)
            ],
        }
