"""A draft's questions, and Solver's answer beside teablend's."""

import math

from teablend_dsl.api.conversions import Proof
from teablend_dsl.diagnostics.phrases import figure, listing
from teablend_dsl.drafting.questions import Question
from teablend_dsl.output.terminal.screen import Screen

_MOST_CELLS = 20
_NO_ANSWER = {
    "infeasible": "No plan meets these constraints. `teablend solve` says which of them conflict.",
    "unbounded": "teablend finds that the objective has no end.",
    "error": "The model has an error, so it was not solved.",
    "stopped": "teablend found no plan in the time that `init` gives it.",
    "feasible": "teablend's answer is the best that it found in a short time, and is not proved.",
}


def show_question(screen: Screen, question: Question) -> None:
    screen.heading(question.text)
    for sample in question.samples:
        screen.line(sample, "dim", indent=2, hanging=2)
    statements = [
        each[:1].upper() + each[1:] if not each[1:].split()[0].count(".") else each
        for each in question.options.values()
    ]
    if question.takes_number:
        screen.line(f"{statements[0]}. Type another number, or press Enter.", indent=2)
    elif len(statements) == 1:
        screen.line(f"{statements[0]}. Press Enter if that is right.", indent=2)
    for number, text in enumerate(statements if statements[1:] else (), 1):
        screen.line(f"{number}. {text}", indent=2, hanging=3)


def _number(value: float | None) -> str:
    return "-" if value is None or math.isnan(value) else figure(value, 7)


def show_proof(screen: Screen, proof: Proof) -> None:
    form = "a blend" if proof.form == "blend" else "plain limits"
    screen.heading(f"The Solver model of sheet {proof.sheet} came over as {form}.")
    if goal := proof.objective:
        verdict = "as in the sheet" if proof.is_proved else "and that is NOT what the sheet holds"
        screen.line(
            f"Its stored values give {_number(proof.recomputed)} for {goal.name}, {verdict}.", indent=2
        )
    if proof.lost:
        screen.line(
            "Some of it did NOT come over, so the two answers are not of one model.", "bold yellow", indent=2
        )
    if proof.broken:
        screen.line(
            f"They are no answer of Solver's: they break the constraint on {listing(proof.broken)}.", indent=2
        )
    if proof.status in _NO_ANSWER:
        screen.line(_NO_ANSWER[proof.status], indent=2)
    cells = [each for each in proof.cells if each.stored or each.found or len(proof.cells) <= _MOST_CELLS]
    shown = [*filter(None, [goal]), *cells[:_MOST_CELLS]]
    screen.line()
    rows = [[f"{each.name} ({each.cell})", _number(each.stored), _number(each.found)] for each in shown]
    screen.table(["cell", "Solver", "teablend"], rows)
    if cells[_MOST_CELLS:]:
        screen.line(f"{len(cells) - _MOST_CELLS} more cells are not 0.", indent=2)
    screen.line()
