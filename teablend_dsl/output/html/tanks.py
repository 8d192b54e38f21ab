"""The figures of each tank's charts. No mix of two plans is shown where there are tanks."""

from collections.abc import Sequence
from typing import Any

from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.table import Row, grouped
from teablend_dsl.results.tables.tanks import TANK_SCORES, TANKS
from teablend_dsl.results.tables.text import in_brackets


def tank_charts(plant: Plant, plans: Sequence[Plan]) -> list[dict[str, Any]]:
    periods = [plant.period_name(each) for each in plant.periods]
    levels, scores = (
        [grouped(TANKS.rows(each), "tank", "period") for each in plans],
        [grouped(TANK_SCORES.rows(each), "tank", "quality", "period") for each in plans],
    )

    def series(
        found: list[dict[Any, list[Row]]], key: tuple[str, ...], name: str
    ) -> list[list[float | None]]:
        """By plan, and then by period."""
        rows = [[each.get((*key, period), [{name: None}])[0] for period in periods] for each in found]
        return [
            [
                row[name] and row[name] * (100 if row.get("notation", Notation()).percent else 1)
                for row in each
            ]
            for each in rows
        ]

    charts = []
    for tank in dict.fromkeys(key[0] for key in levels[0]):
        qualities = {
            key[1]: rows[0]["notation"] for each in scores for key, rows in each.items() if key[0] == tank
        }
        charts.append(
            {
                "name": tank,
                **{name: series(levels, (tank,), name) for name in ("added", "drawn", "stock", "capacity")},
                "scores": [
                    {"label": in_brackets(quality, "%" if notation.percent else notation.unit or "")}
                    | {name: series(scores, (tank, quality), name) for name in ("value", "least", "most")}
                    for quality, notation in qualities.items()
                ],
            }
        )
    return charts
