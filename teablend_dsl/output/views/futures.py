"""What a buyer is told of a plan with scenarios."""

from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import Contents
from teablend_dsl.results.tables.futures import COMMITMENTS, CONTRACTS, scenario_table
from teablend_dsl.results.tables.text import TextTable, Units, in_brackets, text_table

_MOST_LISTED = 24


def commitments(plant: Plant, plan: Contents) -> TextTable:
    rows = words.dated(COMMITMENTS.rows(plan), "decision")
    amount = in_brackets("Amount", plant.settings.unit)
    return text_table(COMMITMENTS.pick("decision shown", shown=amount), rows, Units(), lower=True)


def outcomes(plant: Plant, plan: Contents) -> tuple[TextTable, str]:
    """Of many scenarios, some that span them, and a sentence that says so."""
    table, note = scenario_table(plant), ""
    rows, columns = table.rows(plan), list(table.columns.values())
    if len(rows) > _MOST_LISTED:
        rows.sort(key=lambda row: row[columns[2].name])
        note = (
            f"These are 11 of the {len(rows):,} scenarios, evenly from the "
            f"lowest {columns[2].heading.lower()} to the highest."
        )
        rows = [rows[round(step * (len(rows) - 1) / 10)] for step in range(11)]
    return text_table(columns, rows, words.units(plant), lower=True), note


def worth(plant: Plant, plan: Contents) -> list[str]:
    goal = plant.objectives[0]
    if not (plant.futures and plant.futures.commitments):
        return []

    def amount(value: float) -> str:
        text = with_unit(figure(value), words.objective_unit(plant, goal.name))
        return text if goal.is_money else f"{text} of {goal.name}"

    hedging, knowing, found = plan.value_of_hedging, plan.value_of_knowing, []
    if hedging is not None:
        gain = (
            f"{'gains' if goal.maximize else 'saves'} {amount(hedging)} on average"
            if hedging
            else "gains nothing"
        )
        found.append(f"Hedging {gain}, compared with committing for the average scenario alone.")
    if knowing is not None:
        gain = (
            f"be worth {amount(knowing)} more. No forecast is worth more than that"
            if knowing
            else "gain nothing"
        )
        found.append(f"Knowing the scenario before committing would {gain}.")
    if found and plan.settings not in ({}, {"objective": goal.name}):
        found.append(f"Hedging and knowing are valued for a plan that aims at {goal.name} alone.")
    return [*found, *plan.scenario_notes]


def contracts(plant: Plant, plan: Contents) -> TextTable:
    return text_table(list(CONTRACTS.columns.values()), CONTRACTS.rows(plan), words.units(plant), lower=True)
