"""The frontier, the comparison of methods and a sweep as sheets."""

from collections.abc import Sequence

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.output.terminal.survey_text import settings_range, sweep_note
from teablend_dsl.output.views import words
from teablend_dsl.output.workbook.sheets import Cell, Sheet
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Comparison, Frontier, Sweep


def survey_sheets(plant: Plant, result: Frontier | Comparison | Sweep) -> list[Sheet]:
    labels = [words.objective_label(plant, goal.name) for goal in plant.objectives]
    rows: list[list[Cell]]
    if isinstance(result, Frontier):
        steps = [None, *result.step_prices] if result.step_prices else [None] * len(result.points)
        rows = [
            [str(number), *_values(plan), step, plan.status]
            for number, (plan, step) in enumerate(zip(result.points, steps, strict=True), 1)
        ]
        table = Sheet("Frontier", ["Plan", *labels, "Price of the step", "Status"], rows)
        return [table, _notes(result.diagnostics, words.coverage(plant, result))]
    if isinstance(result, Comparison):
        rows = [
            [
                method,
                settings_range(each.settings),
                *(goal.value for goal in each.objectives.values()),
                words.yes_if(each.balanced),
            ]
            for method, found in result.methods.items()
            for each in found
        ]
        return [
            Sheet("Methods", ["Method", "Settings", *labels, "Balanced"], rows),
            _notes(result.diagnostics),
        ]
    rows = [
        [
            row.value,
            *([row.second_value] if result.second_name else []),
            row.status,
            *(_values(row.plan) if row.plan else [None] * len(labels)),
            sweep_note(row),
        ]
        for row in result.rows
    ]
    return [
        Sheet("Sweep", [*filter(None, (result.name, result.second_name)), "Status", *labels, "Note"], rows),
        _notes(result.diagnostics),
    ]


def _values(plan: Plan) -> list[float]:
    return [goal.value for goal in plan.objectives.values()]


def _notes(diagnostics: Sequence[Diagnostic], *more: str) -> Sheet:
    return Sheet("Notes", ["Note"], [[text] for text in (*more, *(each.message for each in diagnostics))])
