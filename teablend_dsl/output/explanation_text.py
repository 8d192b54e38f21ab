"""A plan's explanation, or a conflict, on the terminal."""

from teablend_dsl.output import words
from teablend_dsl.output.screen import Screen
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.explanation import Conflict, Explanation


def show_explanation(screen: Screen, plant: Plant, explanation: Explanation) -> None:
    screen.heading(f"What holds {words.objective_label(plant, explanation.objective)} where it is")
    for note in explanation.notes:
        screen.line(note, indent=2)
    if explanation.marginals:
        screen.table(["binding", "now", "one more", "holds from"], words.marginal_rows(explanation.marginals))
        for note in words.marginal_notes(explanation.marginals):
            screen.line(note, "dim", indent=2)
    if rows := words.used_price_rows(explanation.prices):
        screen.heading("Prices at which this plan stands")
        screen.table(["source", "price", "from", "to"], rows)
    if rows := words.unused_price_rows(explanation.prices):
        screen.heading("Sources left out")
        screen.table(["source", "price", "enters below"], rows)


def show_conflict(screen: Screen, conflict: Conflict) -> None:
    screen.line("No plan meets all of these at once:", "bold")
    for clash in conflict.statements:
        screen.line(clash.message, indent=2, hanging=2)
        screen.line(clash.span.place, "dim", indent=6)
    if not conflict.minimal:
        screen.line("The search ran out of time, so this set may not be minimal.", "yellow")
    if repairs := [clash.repair for clash in conflict.statements if clash.repair]:
        screen.heading("Any one of these changes gives a plan")
        for repair in repairs:
            screen.line(repair.message, indent=2, hanging=2)
    if not conflict.repairs_complete:
        screen.line("For some statements, it is not known whether a repair exists.", "yellow")
    screen.line()
