"""Proves that a model which was brought over from Solver is the same model, and solves it."""

import math
from collections.abc import Iterator
from pathlib import Path

from teablend_dsl.api.errors import NoPlanError
from teablend_dsl.api.session import Session
from teablend_dsl.diagnostics import ModelError
from teablend_dsl.diagnostics.phrases import figure
from teablend_dsl.drafting.solver import labels
from teablend_dsl.drafting.solver.blend import as_blends
from teablend_dsl.drafting.solver.plain import Conversion, as_plain_limits
from teablend_dsl.drafting.solver.program import Program, holds
from teablend_dsl.formulation.decisions import Decisions, Draw
from teablend_dsl.frozen import frozen
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator

_SECONDS = 20.0


@frozen
class CellValue:
    cell: str
    name: str
    stored: float
    found: float | None


@frozen
class Proof:
    sheet: str
    form: str
    """"blend", or "limits"."""
    objective: CellValue | None
    """Solver's stored answer, and the optimum here."""
    recomputed: float | None
    """The objective here, at the stored values."""
    is_proved: bool
    broken: tuple[str, ...]
    """The cells whose constraints the stored values break."""
    lost: tuple[str, ...]
    """What could not be brought over."""
    status: str
    cells: tuple[CellValue, ...]


class _Trial:
    def __init__(self, conversion: Conversion, program: Program, path: Path) -> None:
        self.conversion, self._program = conversion, program
        self.recomputed: float | None = None
        self.optimum: float | None = None
        self.values: list[float] | None = None
        session = Session(path, text=conversion.text)
        try:
            self.recomputed = self._at_stored_values(session)
            plan = session.solve(time_limit=_SECONDS)
        except NoPlanError as failure:
            self.status: str = failure.status
        except ModelError:
            self.status = "error"
        else:
            used = {(part.source, made.name): part.used for made in plan.products for part in made.recipe}
            self.values = [
                sum(way * used.get(key, 0.0) for key, way in each.items()) for each in conversion.draws
            ]
            self.status, self.optimum = plan.status, next(iter(plan.objectives.values())).value

    def _at_stored_values(self, session: Session) -> float | None:
        draws = [
            Draw(source, product, 0, value * way, {})
            for value, parts in zip(self._program.stored, self.conversion.draws, strict=True)
            for (source, product), way in parts.items()
            if value * way > 0 or len(parts) == 1
        ]
        evaluator = Evaluator(
            Ledger(session.plant, Decisions([each for each in draws if each.used], [], {}, {}, {}, {}))
        )
        try:
            return evaluator.objective(session.plant.objectives[0]).value
        except ZeroDivisionError:
            return None

    def agrees_with(self, other: "_Trial") -> bool:
        is_unproved = "feasible" in (self.status, other.status)
        pairs = [
            (self.recomputed, other.recomputed),
            *([] if is_unproved else [(self.optimum, other.optimum)]),
        ]
        is_alike = not self._program.goal or all(_is_close(*each) for each in pairs)
        return is_alike and (
            self.status == other.status != "error" or (is_unproved and self.status != "error")
        )


def _is_close(one: float | None, other: float | None) -> bool:
    return (
        one == other if one is None or other is None else math.isclose(one, other, rel_tol=2e-6, abs_tol=1e-7)
    )


def converted(program: Program, book_path: str, path: Path) -> tuple[str, Proof]:
    """`path` is the model's. It is written as a blend only where that gives what the plain limits give."""
    plain, goal = _Trial(as_plain_limits(program), program, path), program.goal
    blends: Iterator[_Trial] = (_Trial(each, program, path) for each in as_blends(program, book_path))
    trial = next((each for each in blends if each.agrees_with(plain)), plain)
    names, found = labels.of_changing_cells(program.book, program.areas), trial.values
    proof = Proof(
        program.sheet,
        "limits" if trial is plain else "blend",
        CellValue(goal.cell, goal.label, math.nan if goal.stored is None else goal.stored, trial.optimum)
        if goal
        else None,
        trial.recomputed if goal else None,
        bool(goal and goal.stored is not None and _is_close(goal.stored, trial.recomputed)),
        tuple(
            dict.fromkeys(
                each.cell for each in program.rules if not holds(each.left.at(program.stored), each)
            )
        ),
        tuple(program.lost),
        trial.status,
        tuple(
            CellValue(cell.seen_from(program.sheet), names[n], program.stored[n], found[n] if found else None)
            for n, cell in enumerate(program.cells)
        ),
    )
    return trial.conversion.text, proof


def doubts(proof: Proof, maximize: bool) -> Iterator[str]:
    goal = proof.objective
    if goal and proof.is_proved and not proof.broken and proof.status in ("optimal", "infeasible"):
        gain = math.inf if goal.found is None else (goal.stored - goal.found) * (1 if maximize else -1)
        if gain > 1e-4 * (1 + abs(goal.stored)):
            yield "the sheet's stored answer, which beats the best here, breaks a whole number or a sign"
    if goal and not proof.is_proved and math.isnan(goal.stored):
        yield f"this is the sheet's model: it could not be checked, since {goal.cell} has no stored number"
    elif goal and not proof.is_proved:
        here = "nothing" if proof.recomputed is None else figure(proof.recomputed, 9)
        there = f"{goal.cell} holds {figure(goal.stored, 9)}"
        yield f"this is the sheet's model, though the stored values give {here} here, and {there}"
