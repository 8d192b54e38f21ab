"""A model in HiGHS: solved within the time left, open to Ctrl-C, and with its status read with care."""

import atexit
import threading
import time
import weakref
from typing import Any, NewType

import highspy
import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, Status

HIGHS_VERSION = f"{highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"

_MODEL = highspy.HighsModelStatus
_ENDS: dict[Any, Status] = {
    _MODEL.kOptimal: "optimal",
    _MODEL.kInfeasible: "infeasible",
    _MODEL.kUnbounded: "unbounded",
    _MODEL.kUnboundedOrInfeasible: "unbounded",
    _MODEL.kTimeLimit: "stopped",
    _MODEL.kInterrupt: "stopped",
    _MODEL.kSolutionLimit: "stopped",
}
# An LP this small ends well within a second, so it needs no thread to stay interruptible.
_QUICK, _QUICK_FROM_A_BASIS = 10_000, 200_000
_GRACE, _GRACE_AT_EXIT = 0.3, 5.0
# Interior point can stall on a degenerate model. Simplex then takes over.
_STALLED = 200
# With integer columns, this rule of presolve can crash the process.
_PARALLEL_ROWS = 1 << 13
_THREAD_NAME = "teablend-solver"


# The values of the option `simplex_strategy`.
DUAL, PRIMAL = 1, 4
Basis = NewType("Basis", object)


def new_highs(clock: Clock) -> Any:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", clock.progress.log is not None)
    highs.setOptionValue("log_to_console", False)
    if log := clock.progress.log:
        highs.cbLogging.subscribe(lambda event: log(event.message))
    return highs


class HighsModel:
    """A model in HiGHS. It may be changed and solved again, from where the last solve ended."""

    def __init__(self, matrix: Matrix, cost: Floats, clock: Clock, **options: str | float | bool) -> None:
        self.highs, self._clock = new_highs(clock), clock
        self._is_mip, self._size = bool(matrix.integer.any()), len(matrix.values)
        self._incumbent = Solution("stopped")
        self.is_warm = False
        """Set it if each solve takes only a few pivots."""
        self._awaits_incumbent, self._is_whole_model = self._is_mip, False
        # "ipm" and "choose" would mean another interior point code wherever highspy-extras is installed.
        self.set(mip_ipm_solver="ipx", ipm_iteration_limit=_STALLED)
        self.set(presolve_rule_off=_PARALLEL_ROWS if self._is_mip else 0)
        self.set(mip_rel_gap=clock.gap, mip_abs_gap=1e-7, **options)
        starts = np.searchsorted(matrix.columns, np.arange(matrix.width))
        status = self.highs.passModel(
            *(matrix.width, matrix.height, len(matrix.values), 1, 1, 0.0),
            *(cost, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
            *(
                starts.astype(np.int32),
                matrix.rows.astype(np.int32),
                matrix.values,
                matrix.integer.astype(np.int32),
            ),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model's numbers")
        if self._is_mip or self._size >= _QUICK:
            self._listen()

    def set(self, **options: str | float | bool) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    @property
    def _left(self) -> float:
        """A MILP runs past its share of the time while it has no incumbent."""
        return self._clock.left_in_all if self._awaits_incumbent else self._clock.left

    @property
    def pivots(self) -> int:
        """Of the last solve."""
        return max(0, int(self.highs.getInfo().simplex_iteration_count))

    def show_progress(self) -> None:
        self._is_whole_model = True

    def start_from(self, values: Floats, activity: Floats) -> None:
        start = highspy.HighsSolution()
        start.col_value, start.row_value, start.value_valid = values, activity, True
        self.highs.setSolution(start)
        self._awaits_incumbent = False
        if self._is_whole_model:
            self._incumbent = Solution("feasible", values)

    def start_at(self, at_lower: Mask, at_upper: Mask) -> None:
        """All else is basic; rows come first. HiGHS mends a basis that is singular, or of the wrong size."""
        kinds = highspy.HighsBasisStatus
        statuses = [
            kinds.kLower if low else kinds.kUpper if high else kinds.kBasic
            for low, high in zip(at_lower.tolist(), at_upper.tolist(), strict=True)
        ]
        basis, height = highspy.HighsBasis(), self.highs.getNumRow()
        basis.row_status, basis.col_status, basis.alien = statuses[:height], statuses[height:], True
        self.highs.setBasis(basis)

    @property
    def basis(self) -> Basis:
        return Basis(self.highs.getBasis())

    def resume_from(self, basis: Basis) -> None:
        self.highs.setBasis(basis)

    @property
    def basics(self) -> Ints:
        """What is in the basis, in its order. Rows and columns are numbered together, the rows first."""
        found = _if_ok(*self.highs.getBasicVariables()).astype(np.int64)
        return np.where(found < 0, -1 - found, found + self.highs.getNumRow())

    def solve_with_basis(self, right: Floats, *, transposed: bool = False) -> Floats:
        solve = self.highs.getBasisTransposeSolve if transposed else self.highs.getBasisSolve
        return _if_ok(*solve(right))

    def bound_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        for row, low, high in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self.highs.changeRowBounds(row, low, high)

    def bound_all_rows(self, lower: Floats, upper: Floats) -> None:
        self.highs.changeRowsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)

    def bound_columns(self, lower: Floats, upper: Floats) -> None:
        self.highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)

    def add_rows(self, rows: Ints, columns: Ints, values: Floats, upper: Floats) -> None:
        """`rows` count from 0, and are sorted."""
        starts = np.searchsorted(rows, np.arange(len(upper))).astype(np.int32)
        lower = np.full(len(upper), -np.inf)
        self.highs.addRows(len(upper), lower, upper, len(values), starts, columns.astype(np.int32), values)

    def drop_rows_from(self, first: int) -> None:
        rows = np.arange(first, self.highs.getNumRow(), dtype=np.int32)
        if len(rows):
            self.highs.deleteRows(len(rows), rows)

    def change_entries(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
            self.highs.changeCoeff(*entry)

    def add_columns(self, more: Matrix, cost: Floats) -> None:
        starts = np.searchsorted(more.columns, np.arange(more.width)).astype(np.int32)
        entries = (len(more.values), starts, more.rows.astype(np.int32), more.values)
        self.highs.addCols(more.width, cost, more.lower, more.upper, *entries)

    def solve(self, retries: bool = True) -> Solution:
        """The status "unbounded" may also mean infeasible: HiGHS does not always tell them apart."""
        for retry in (
            {},
            {"presolve": "off", "solver": "choose", "simplex_strategy": PRIMAL},
            {"solver": "ipx"},
        ):
            if retry:
                self.highs.clearSolver()
                self.set(**retry)
            if not self._left or not self._run():
                return self._incumbent
            if status := _ENDS.get(self.highs.getModelStatus()):
                return self._solution(status)
            if not retries or not self._left:
                return self._incumbent
        if self._incumbent.exists:
            return self._incumbent  # HiGHS disowns an optimum that violates a row very slightly
        raise SolverError(f"HiGHS ended with: {self.highs.modelStatusToString(self.highs.getModelStatus())}")

    def _solution(self, status: Status) -> Solution:
        info = self.highs.getInfo()
        if status == "stopped" and self._is_mip and info.primal_solution_status == 2:
            status = "feasible"
        if status not in ("optimal", "feasible"):
            return Solution(status)
        found = self.highs.getSolution()
        # HiGHS gives no bound where presolve alone shows that nothing beats the start.
        has_bound = self._is_mip and (status != "optimal" or np.isfinite(info.mip_dual_bound))
        bound = info.mip_dual_bound if has_bound else info.objective_function_value
        return Solution(status, np.array(found.col_value), bound, np.array(found.row_dual))

    def _run(self) -> bool:
        """False if HiGHS was told to stop and did not, as in parts of presolve. It is left behind."""
        # An LP's limit counts over the life of the object.
        self.set(time_limit=self._left + (0.0 if self._is_mip else self.highs.getRunTime()))
        if not self._is_mip and self._size < (_QUICK_FROM_A_BASIS if self.is_warm else _QUICK):
            self._run_here()
            return True
        done = threading.Event()

        def work() -> None:
            try:
                self.highs.run()
            finally:
                done.set()
                highspy.Highs.resetGlobalScheduler(False)  # this thread's workers end with it

        try:
            threading.Thread(target=work, name=_THREAD_NAME, daemon=True).start()
            while not done.wait(0.05) and self._left:
                pass
        except KeyboardInterrupt:
            self._clock.interrupted.set()
        if not done.is_set():
            self.set(time_limit=0.0)
        return done.wait(_GRACE)

    def _run_here(self) -> None:
        """HiGHS fixes a thread's count of workers at its first run. The caller may want another count."""
        self.set(threads=1)
        highspy.Highs.resetGlobalScheduler(False)
        try:
            self.highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(False)

    def _listen(self) -> None:
        # Simplex has no callback here: one would take Python's lock at each pivot. It watches its time limit.
        run = weakref.proxy(self)  # or HiGHS would keep this run, and its own memory, alive

        def stop_if_due(event: Any) -> None:
            if not run._left:
                event.interrupt()

        def keep(event: Any) -> None:
            found, run._awaits_incumbent = event.data_out, False
            run._incumbent = Solution("feasible", np.array(found.mip_solution), found.mip_dual_bound)

        def show(event: Any) -> None:
            if run._is_whole_model:
                found = event.data_out
                run._clock.progress.show(found.mip_primal_bound, found.mip_dual_bound, run._incumbent.values)
            stop_if_due(event)

        self.highs.cbMipInterrupt.subscribe(show)
        self.highs.cbIpmInterrupt.subscribe(stop_if_due)
        self.highs.cbMipImprovingSolution.subscribe(keep)


def _if_ok(status: Any, found: Floats) -> Floats:
    if status != highspy.HighsStatus.kOk:
        raise SolverError("HiGHS has no factors of its basis")
    return found


def is_running() -> bool:
    """Whether a run that was told to stop is still at it."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


@atexit.register
def _let_runs_end() -> None:
    """A run that ends while Python shuts down can crash it. One that never ends must not hold it up."""
    end = time.monotonic() + _GRACE_AT_EXIT
    while is_running() and time.monotonic() < end:
        time.sleep(0.05)
