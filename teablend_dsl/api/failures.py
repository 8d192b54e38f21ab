"""Turns the lack of a plan into its cause, in the planner's words."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

from teablend_dsl.api.errors import Interrupted, NoPlanError
from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.explain.trials import Edited
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.results.explanation import Conflict, Repair
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import SolverError


class Failures:
    def __init__(self, problem: Problem, edited: Edited | None) -> None:
        """Without `edited`, no conflict is looked for."""
        self._problem, self._edited = problem, edited

    @contextmanager
    def explained(self, clock: Clock) -> Iterator[None]:
        try:
            try:
                with self._doubting_tiny_floors():
                    yield
            except UnsolvedError as error:
                cause, conflict = self._cause(error, clock)
                if clock.interrupted.is_set():
                    raise Interrupted(None) from None
                raise NoPlanError(error.status, [*self._problem.plant.warnings, cause], conflict) from None
        except BrokenExecutor:
            message, hint = "a worker ended without an answer", "Memory may have run out. Try fewer `--jobs`."
            raise NoPlanError(
                "stopped", [*self._problem.plant.warnings, Diagnostic(Code.STOPPED, message, hint)]
            ) from None
        except SolverError as error:
            hint = "A plan could be wrong, so none is given. Look for numbers of very different sizes."
            failed = Diagnostic(Code.SOLVER_FAILED, f"the solver failed: {error}", hint)
            raise NoPlanError("error", [*self._problem.plant.warnings, failed]) from None

    @contextmanager
    def _doubting_tiny_floors(self) -> Iterator[None]:
        """The solver overlooks a tiny demand that cannot be met, and its plan then fails the audit."""
        try:
            yield
        except SolverError:
            if self._edited and self._problem.compiled.flows.sizes.has_tiny_floor:
                raise UnsolvedError("infeasible") from None
            raise

    def _cause(self, error: UnsolvedError, clock: Clock) -> tuple[Diagnostic, Conflict | None]:
        if error.status == "stopped":
            message = "the time ran out before a plan was found"
            return Diagnostic(Code.STOPPED, message, "Allow more `--time-limit`."), None
        if error.diagnostic:
            return error.diagnostic, None
        if error.status == "unbounded":
            from teablend_dsl.explain.unbounded import why_unbounded

            return why_unbounded(self._problem, clock), None
        if not self._edited:
            hint = "Run `solve` with this value to see why."
            return Diagnostic(Code.INFEASIBLE, "no plan meets the model", hint), None
        from teablend_dsl.explain.conflict import find_conflict

        conflict = find_conflict(self._problem, self._edited, clock)
        message = f"there is no plan: {conflict.summary}"
        return Diagnostic(Code.INFEASIBLE, message, _way_out(conflict), conflict.statements[0].span), conflict


def _way_out(conflict: Conflict) -> str:
    if repairs := [each.repair for each in conflict.statements if each.repair]:
        return f"For example, {min(repairs, key=_relative_change).message}."
    if conflict.repairs_complete:
        return "No single change among these is enough. Ease two or more, or look for a second conflict."
    return "Ease one of these statements."


def _relative_change(repair: Repair) -> float:
    pairs = zip(repair.old, repair.new, strict=True)
    return max((abs(new - old) / max(abs(new), abs(old)) for old, new in pairs if new != old), default=0.0)
