"""A sweep as a page: a curve for each objective, or a grid."""

from collections.abc import Iterator
from html import escape
from typing import Any

from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.output.html.report import render_page
from teablend_dsl.output.terminal.survey_text import grid_table, objective_columns, sweep_note
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.surveys import Sweep


def sweep_page(plant: Plant, sweep: Sweep) -> Iterator[str]:
    from plotly.offline import get_plotlyjs

    charts = [_chart(sweep, goal.name, words.objective_label(plant, goal.name)) for goal in plant.objectives]
    if sweep.second_name:
        tables = [
            (
                f"{words.objective_label(plant, goal.name)}, with {sweep.second_name} across",
                *grid_table(sweep, goal.name),
            )
            for goal in plant.objectives
        ]
    else:
        header, cells = objective_columns(
            plant, [row.plan.objectives if row.plan else None for row in sweep.rows]
        )
        rows = [
            [exact(row.value), *each, sweep_note(row)] for row, each in zip(sweep.rows, cells, strict=True)
        ]
        tables = [("The figures", [sweep.name, *header, ""], rows)]
    return render_page(
        "sweep.html.j2", plant, sweep.diagnostics, charts=charts, tables=tables, plotly=get_plotlyjs()
    )


def _chart(sweep: Sweep, objective: str, label: str) -> dict[str, Any]:
    """As Plotly takes it. It reads a little HTML in its labels."""
    values = [row.plan.objectives[objective].value if row.plan else None for row in sweep.rows]
    across, name = [row.value for row in sweep.rows], escape(label, quote=False)
    trace: dict[str, Any] = {"x": across, "y": values, "mode": "lines+markers", "line": {"color": "#0072b2"}}
    if sweep.second_name:
        upward = [row.second_value for row in sweep.rows]
        trace = {
            "type": "heatmap",
            "x": across,
            "y": upward,
            "z": values,
            "colorscale": "Cividis",
            "hoverongaps": False,
            "colorbar": {"title": {"text": name}},
        }
    titles = {"xaxis": sweep.name, "yaxis": sweep.second_name or label}
    axes = {
        axis: {"title": {"text": escape(text, quote=False)}, "automargin": True, "exponentformat": "none"}
        for axis, text in titles.items()
    }
    return {"label": label, "data": [trace], "layout": {"height": 400, "margin": {"t": 20}, **axes}}
