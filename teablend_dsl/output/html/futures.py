"""What the report's script shows of the commitments and the scenarios."""

from collections.abc import Sequence
from typing import Any

from teablend_dsl.diagnostics.phrases import percent
from teablend_dsl.output.html.live import Figures, Format, LiveTable, RowKey
from teablend_dsl.output.html.panels import Line, Panel, Panels
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.futures import in_scenario, likeliest
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.futures import COMMITMENTS, scenario_table
from teablend_dsl.results.tables.table import Kind
from teablend_dsl.results.tables.text import in_brackets

# With the recipes of more scenarios, the page would grow too large to mail.
_MOST_IN_FULL = 8
_MOST_DRAWN = 6


def future_panels(plant: Plant, plans: Sequence[Plan], first: str | None, figures: Figures) -> dict[str, Any]:
    table, units = scenario_table(plant), words.units(plant)
    columns, outcomes = list(table.columns.values()), LiveTable(table, list(map(table.rows, plans)), figures)
    drawn = next(each for each in columns if each.kind is Kind.MONEY)
    ranked = sorted(outcomes.rows, key=lambda key: outcomes.rows[key][drawn.name])
    spanning = [
        ranked[round(step * (len(ranked) - 1) / (_MOST_IN_FULL - 1))][0] for step in range(_MOST_IN_FULL)
    ]
    opening = first or likeliest(plans[0]).name
    in_full = [name for (name,) in outcomes.rows if name in (opening, *spanning)]
    number = Format("number")
    lines = [
        Line(
            [
                key[0],
                percent(row["chance"]),
                *(figures.cell(number, outcomes.figure(key, each.name)) for each in columns[2:]),
            ]
        )
        for key, row in outcomes.rows.items()
    ]
    return {
        "futures": {
            "table": Panel(list(map(units.heading, columns)), lines),
            "measure": units.heading(drawn),
            "outcomes": [
                [key[0], row["chance"], outcomes.figure(key, drawn.name)]
                for key, row in outcomes.rows.items()
            ],
            "inFull": in_full,
            "opening": in_full.index(opening),
            "details": [
                Panels(
                    plant.in_scenario(name), [in_scenario(each, name) for each in plans], figures
                ).details()
                for name in in_full
            ],
            **_commitments(plant, plans, figures),
        }
    }


def _commitments(plant: Plant, plans: Sequence[Plan], figures: Figures) -> dict[str, Any]:
    rows = [words.dated(COMMITMENTS.rows(plan), "decision") for plan in plans]
    live, lines = LiveTable(COMMITMENTS, rows, figures), []
    for key, row in live.rows.items():
        amount = figures.cell(
            Format("own", "fraction" * (row["kind"] == "recipe")), live.figure(key, "amount")
        )
        is_open = figures.cell(
            Format("texts"), ["yes" if each else "no" for each in live.values(key, "amount")]
        )
        lines.append(Line([key[0], is_open if row["kind"] == "open" else amount]))

    def spread(key: RowKey) -> float:
        return max(live.values(key, "amount")) - min(live.values(key, "amount"))

    moving = [
        key for key, row in live.rows.items() if row["kind"] not in ("recipe", "open") and spread(key) > 0
    ]
    return {
        "commitments": Panel(["Decision", in_brackets("Amount", plant.settings.unit)], lines),
        "moving": [
            [key[0], live.figure(key, "amount")]
            for key in sorted(moving, key=spread, reverse=True)[:_MOST_DRAWN]
        ],
    }
