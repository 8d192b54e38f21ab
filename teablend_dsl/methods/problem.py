"""One plant on its way through the solver: its LP files as HiGHS read them, and its audited plans."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from teablend_dsl.diagnostics import Code, Diagnostic, deadline, warning
from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.phrases import figure, listing, percent
from teablend_dsl.files.writing import WriteError, write_text
from teablend_dsl.formulation.algebra.arrays import Floats, Ints
from teablend_dsl.formulation.algebra.keys import FLOWS, Key, Role
from teablend_dsl.formulation.algebra.linear import add
from teablend_dsl.formulation.algebra.program import Goal, Kind, Program, Rule
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.formulation.decisions import decisions
from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.lp.names import file_parts
from teablend_dsl.lp.writer import LpFile
from teablend_dsl.methods.baseline import Baseline
from teablend_dsl.results.audit.faults import faults
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.planning import lay_out
from teablend_dsl.solver.clock import DEFAULT_GAP, Clock
from teablend_dsl.solver.highs.reading import Hints, read_lp
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, Status, padded
from teablend_dsl.solver.shortcuts import Shortcut
from teablend_dsl.solver.solve import break_tie

_MANY_COEFFICIENTS = 20_000


class UnsolvedError(Exception):
    """There is no plan. Without a diagnostic, the cause lies in the model and is still to be found."""

    def __init__(self, status: Status, diagnostic: Diagnostic | None = None) -> None:
        super().__init__(status, diagnostic)
        self.status, self.diagnostic = status, diagnostic


class Outcome(NamedTuple):
    plan: Plan
    solution: Solution


class Problem:
    def __init__(self, compiled: CompiledModel, stem: str, keep: Path | None = None) -> None:
        self.compiled, self.plant = compiled, compiled.plant
        self.names = [objective.name for objective in self.plant.objectives]
        self._stem, self._keep = stem, keep
        self._rows: Matrix | None = None
        self._costs: list[Floats] = []
        self.baseline = Baseline(self.plant, self.read_first)

    def read_first(self, compiled: CompiledModel, clock: Clock) -> tuple[Matrix, Floats]:
        """Another formulation, with its first goal. No copy of its file is kept."""
        return self.read(None, LpFile(compiled, compiled.program, compiled.goals[0]), clock)

    def read_variant(
        self, part: str, program: Program, goal: Goal, clock: Clock, trade_off: str | None = None
    ) -> tuple[Matrix, Floats]:
        """A program that begins with the crisp rows. Where those are many, its file holds only the others."""
        known = self._rows
        if not known or self._keep or len(known.values) < _MANY_COEFFICIENTS or not Shortcut.FILES.is_on:
            return self.read(part, LpFile(self.compiled, program, goal, trade_off), clock)
        more, cost = self.read(
            None, LpFile(self.compiled, program.from_row(known.height), goal, trade_off), clock
        )
        both = more._replace(
            rows=known.rows,
            columns=known.columns,
            values=known.values,
            row_lower=known.row_lower,
            row_upper=known.row_upper,
            pools=known.pools,
            cones=known.cones,
        )
        return both.with_rows(more.row_lower, more.row_upper).with_entries(
            known.height + more.rows, more.columns, more.values
        ), cost

    def read(self, part: str | None, file: LpFile, clock: Clock) -> tuple[Matrix, Floats]:
        """The model and the cost that HiGHS reads from this file. `part` names a kept copy."""
        columns = file.program.columns
        names, factors = (file.row_names, file.column_names), (file.scaling.rows, file.scaling.columns)
        amounts = columns.kinds <= Kind.AMOUNT
        is_exact = all(each.fixed for each in self.plant.blends.values()) and not self.plant.streams
        hints = Hints(columns.sizes, columns.kinds == Kind.FLOW, amounts, amounts & (not is_exact))
        try:
            with tempfile.TemporaryDirectory(prefix="teablend-") as folder:
                # HiGHS reads from a plain path of our own, whatever the user's names hold.
                path = Path(folder, "model.lp")
                with path.open("w", encoding="utf-8", newline="") as text:
                    text.writelines(file.parts())
                if self._keep and part:
                    with path.open(encoding="utf-8", newline="") as text:
                        write_text(self._keep / f"{self._stem}.{part}.lp", text, self.plant.inputs)
                matrix, cost = read_lp(path, clock, names, factors, hints)
        except OSError as error:
            hint = "Free some space, or set TMPDIR to a folder that can be written."
            raise WriteError(
                f"the temporary folder cannot take the LP file: {error.strerror}", hint
            ) from None
        pools, cones = tuple(file.program.pools), tuple(file.program.cones)
        return matrix._replace(blocks=_weighed_recipes(columns.keys), pools=pools, cones=cones), cost

    def load(self, clock: Clock) -> None:
        """Writes and reads each objective's file, unless that is done. It comes before any solve."""
        for goal, part in list(zip(self.compiled.goals, file_parts(self.names), strict=True))[
            len(self._costs) :
        ]:
            if not clock.left:
                raise UnsolvedError("stopped")
            clock.say(f"Compiling the model for {goal.name}")
            try:
                with deadline.within(clock.left_in_all):
                    matrix, cost = self.read_variant(part, self.compiled.program, goal, clock)
            except OutOfTimeError:
                raise UnsolvedError("stopped") from None
            self._rows, self._costs = self._rows or matrix, [*self._costs, cost]

    @property
    def matrix(self) -> Matrix:
        """The rows, which are the same in each objective's file."""
        assert self._rows
        return self._rows

    @property
    def costs(self) -> list[Floats]:
        """Each objective as something to minimise."""
        return self._costs

    @property
    def has_exact_frontier(self) -> bool:
        return len(self.names) <= 2 and not (
            self.compiled.program.needs_search or self.compiled.program.cones
        )

    def levels(self, solution: Solution) -> Floats:
        """The value of each cost."""
        return np.array([cost @ solution.values[: len(cost)] for cost in self.costs])

    def values(self, solution: Solution) -> list[float]:
        """The value of each objective, with its own sign."""
        below = self.compiled.denominator
        levels = (self.levels(solution) / (below.expression.at(solution.values) if below else 1.0)).tolist()
        return [goal.sign * level + 0.0 for goal, level in zip(self.plant.objectives, levels, strict=True)]

    def described(self, values: Floats) -> str:
        """A solution in a few words, for the progress line."""
        found = zip(self.names, self.values(Solution("feasible", values)), strict=True)
        return ", ".join(f"{name} {figure(value, 7)}" for name, value in found)

    def step_clock(self, clock: Clock, part: float) -> Clock:
        """A search among whole numbers is worth cutting short for the steps after it. An LP is not."""
        return clock.share(part) if self.compiled.program.needs_search else clock

    def outcome(
        self,
        solution: Solution,
        ideals: Sequence[Ideal],
        settings: Mapping[str, Any],
        clock: Clock,
        doubt: Diagnostic | None = None,
    ) -> Outcome:
        """The audited plan. `doubt` says why it falls short of what was asked."""
        solution = self.without_idle_overtime(solution, clock)
        proved = solution.status == "optimal" and doubt is None
        evaluator = self.audited(solution)
        plan = lay_out(
            evaluator, ideals, settings, proved, solution.gap, self.baseline.beside(evaluator.ledger, clock)
        )
        if not proved:
            plan = replace(plan, diagnostics=(*plan.diagnostics, doubt or not_proved(solution.gap, clock)))
        return Outcome(plan, solution)

    def audited(self, solution: Solution) -> Evaluator:
        evaluator = Evaluator(Ledger(self.plant, decisions(self.compiled, solution.values)))
        if found := faults(evaluator, self.values(solution), solution.status == "optimal"):
            raise SolverError(f"its plan fails the audit: {listing(found, most=3)}")
        return evaluator

    def without_idle_overtime(self, solution: Solution, clock: Clock) -> Solution:
        """Overtime that no objective pays for is the solver's whim, so a last tie-break removes it."""
        processing, rows = self.compiled.measures.processing, self.compiled.program.rows
        keys = [(name, period) for name in self.plant.processes for period in self.plant.periods]
        overtime = {key: processing.overtime(*key) for key in keys if self.plant.processes[key[0]].overtime}
        if not (face := solution.face) or not overtime:
            return solution
        loads = self.matrix.activity(solution.values[: self.matrix.width])
        if not any(
            load < row.rhs * (1 - 1e-9)
            and (late := overtime.get((row.statement.owner, row.period or 0)))
            and late.at(solution.values) > 0
            for row, load in zip(rows, loads.tolist(), strict=True)
            if row.statement and row.statement.kind is Rule.CAPACITY
        ):
            return solution
        kept = [padded(cost, face.width) for cost in self.costs]
        found = break_tie(face, kept, add(overtime.values()).dense(face.width), clock.with_grace(), solution)
        return solution._replace(values=found.values) if found.exists else solution


def _weighed_recipes(keys: Sequence[Key]) -> tuple[Ints, ...]:
    """The columns of each blend in each period, if anything is weighed in steps."""
    found: dict[tuple[str, int | None], list[int]] = {}
    for column, key in enumerate(keys) if Role.STEPS in {key.role for key in keys} else ():
        if key.blend and key.role in (*FLOWS, Role.STEPS, Role.USES, Role.MADE):
            found.setdefault((key.blend, key.period), []).append(column)
    return tuple(np.array(columns) for columns in found.values())


def for_a_proof(clock: Clock, gap: float) -> str:
    """The remedy for what did end the search."""
    remedy = "allow more `--time-limit`, and avoid extreme numbers such as a price of 1e10"
    if DEFAULT_GAP < gap <= clock.gap:
        remedy = "leave out `--gap`, at which the search stopped"
    elif DEFAULT_GAP < gap < np.inf:
        remedy = "allow more `--time-limit`. To stop sooner, accept such a gap with `--gap`"
    return f"Every rule of the model is met. For a proof, {remedy}."


def not_proved(gap: float, clock: Clock) -> Diagnostic:
    how_far = f": its gap is {percent(gap)}" if gap < np.inf else ""
    if gap <= DEFAULT_GAP:
        how_far = ": it is best for its first aim, and another plan may tie there and do better on the rest"
    return warning(
        Code.NOT_PROVED, None, f"this plan is not proved optimal{how_far}", for_a_proof(clock, gap)
    )


def some_not_proved(plans: Sequence[Plan], clock: Clock) -> Diagnostic:
    gap = max(np.inf if plan.gap is None else plan.gap for plan in plans)
    return warning(
        Code.NOT_PROVED, None, "some of these plans are not proved optimal", for_a_proof(clock, gap)
    )
