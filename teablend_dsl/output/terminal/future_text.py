"""The commitments and the scenarios on the terminal."""

from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import futures
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.futures import likeliest
from teablend_dsl.results.plan import Plan


def show_commitments(screen: Screen, plant: Plant, plan: Plan) -> None:
    if plant.futures and plant.futures.commitments:
        screen.line("Commit now", "bold cyan")
        screen.table(*futures.commitments(plant, plan))
        screen.line()


def show_scenarios(screen: Screen, plant: Plant, plan: Plan) -> None:
    table, note = futures.outcomes(plant, plan)
    screen.line("What each scenario then brings", "bold cyan")
    screen.table(*table)
    for sentence in filter(None, (note, *futures.worth(plant, plan))):
        screen.line(sentence, indent=2)
    screen.heading("Over all scenarios, by their chances")


def show_how_to_see_one(screen: Screen, plan: Plan) -> None:
    screen.line()
    screen.line(
        f"For the purchases and recipes of one scenario, add `--scenario {quoted(likeliest(plan).name)}`.",
        "dim",
    )
