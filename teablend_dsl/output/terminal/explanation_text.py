"""A plan's explanation, or a conflict, on the terminal."""

from teablend_dsl.diagnostics.phrases import figure
from teablend_dsl.formulation.algebra.program import Rule
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import words
from teablend_dsl.output.views.batch_tables import TextTable
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.explanation import Conflict, Explanation

_LEADING = 10


def show_explanation(screen: Screen, plant: Plant, explanation: Explanation, whole: bool = False) -> None:
    goal = words.objective_label(plant, explanation.objective)
    screen.heading(f"What holds {goal} where it is")
    for note in explanation.notes:
        screen.line(note, indent=2)
    most = len(explanation.marginals) + len(explanation.prices) if whole else _LEADING
    streams = [each for each in explanation.marginals if each.kind == Rule.STREAM]
    marginals = words.largest_effects(
        [each for each in explanation.marginals if each.kind != Rule.STREAM], most
    )
    used, unused = (
        words.nearest_to_change([each for each in explanation.prices if each.used is way], most)
        for way in (True, False)
    )
    if marginals:
        _table(screen, ["binding", "now", "one more", "holds from"], words.marginal_rows(marginals))
        for note in words.marginal_notes(marginals):
            screen.line(note, "dim", indent=2)
    if streams:
        screen.heading("What one more unit of each stream would do")
        _table(screen, ["stream", goal, "for up to"], words.stream_rows(streams))
    if explanation.spreads:
        screen.heading("What the spread of each source costs")
        screen.table(
            ["source", "quality", goal],
            [
                [each.source, each.quality, figure(each.cost)]
                for each in explanation.spreads[: max(most, _LEADING)]
            ],
            words=2,
        )
    if used:
        screen.heading("Prices at which this plan stands")
        _table(screen, ["source", "price", "from", "to"], words.used_price_rows(used))
    if unused:
        screen.heading("Sources left out")
        _table(screen, ["source", "price", "enters below"], words.unused_price_rows(unused))
    if (
        hidden := len(explanation.marginals)
        + len(explanation.prices)
        - len([*streams, *marginals, *used, *unused])
    ):
        screen.line()
        screen.line(
            "These are the largest effects, and the prices nearest to changing the plan. "
            f"`--explain-all` adds the other {hidden:,}.",
            "dim",
        )


def _table(screen: Screen, header: list[str], rows: list[list[str]]) -> None:
    screen.table(*TextTable([*header, "only with"], rows).without_empty())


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
