"""A sweep as a page: a curve for each objective, or a grid."""

from collections.abc import Iterator
from html import escape
from typing import Any

from teablend_dsl.output.html.report import render_page
from teablend_dsl.output.views import surveys
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.surveys import Sweep
from teablend_dsl.results.tables.table import Column, Row


def sweep_page(plant: Plant, sweep: Sweep) -> Iterator[str]:
    from plotly.offline import get_plotlyjs

    table = surveys.sweep_table(plant, sweep)
    charts = [_chart(sweep, table.rows(sweep), column) for column in surveys.levels_of(table)]
    tables = (
        surveys.grids(plant, sweep)
        if sweep.second_name
        else [("The figures", surveys.sweep_text(plant, sweep, "note"))]
    )
    return render_page(
        "sweep.html.j2", plant, sweep.diagnostics, charts=charts, tables=tables, plotly=get_plotlyjs()
    )


def _chart(sweep: Sweep, rows: list[Row], column: Column) -> dict[str, Any]:
    """As Plotly takes it. It reads a little HTML in its labels."""
    across, values = ([row[each] for row in rows] for each in ("value", column.name))
    label, name = column.heading, escape(column.heading, quote=False)
    trace: dict[str, Any] = {"x": across, "y": values, "mode": "lines+markers", "line": {"color": "#0072b2"}}
    if sweep.second_name:
        upward = [row["second_value"] for row in rows]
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
