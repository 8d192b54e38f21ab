"""A sweep as a page: a curve for each objective, or a grid."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.output.html.report import render_page
from teablend_dsl.output.views import surveys
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.surveys import Sweep
from teablend_dsl.results.tables.table import Column, Row

Chart = tuple[list[dict[str, Any]], dict[str, dict[str, Any]]]


def sweep_page(plant: Plant, sweep: Sweep, overrides: Sequence[str] = ()) -> Iterator[str]:
    """`overrides` are the flags that hold for every point."""
    from plotly.offline import get_plotlyjs

    table = surveys.sweep_table(plant, sweep)
    charts = [_chart(sweep, table.rows(sweep), column) for column in surveys.levels_of(table)]
    tables = (
        surveys.grids(plant, sweep)
        if sweep.second_name
        else [("The figures", surveys.sweep_text(plant, sweep, "note"))]
    )
    return render_page(
        "sweep.html.j2",
        plant,
        sweep.diagnostics,
        overrides=overrides,
        charts=charts,
        tables=tables,
        plotly=get_plotlyjs(),
    )


def _chart(sweep: Sweep, rows: list[Row], column: Column) -> dict[str, Any]:
    """As Plotly takes it. It reads a little HTML in its labels."""
    traces, axes = _grid(sweep, rows, column) if sweep.second_name else _curve(sweep, rows, column)
    for axis in axes.values():
        axis |= {
            "title": {"text": escape(axis["title"], quote=False)},
            "automargin": True,
            "exponentformat": "none",
        }
    layout = {
        "height": 400,
        "margin": {"t": 30},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
    }
    return {"label": column.heading, "data": traces, "layout": layout | axes}


def _without_a_plan(across: list[Any], upward: list[Any], **more: Any) -> list[dict[str, Any]]:
    marker = {"symbol": "x", "size": 11, "color": "#d55e00"}
    trace = {
        "x": across,
        "y": upward,
        "mode": "markers",
        "marker": marker,
        "name": "No plan",
        "showlegend": True,
    }
    return [trace | {"hoverinfo": "x+name", **more}] if across else []


def _curve(sweep: Sweep, rows: list[Row], column: Column) -> Chart:
    rows = sorted(rows, key=lambda row: row["value"])
    across, values = ([row[each] for row in rows] for each in ("value", column.name))
    curve = {
        "x": across,
        "y": values,
        "mode": "lines+markers",
        "line": {"color": "#0072b2"},
        "showlegend": False,
    }
    failed = [row["value"] for row in rows if row[column.name] is None]
    # The crosses stand on the axis, so that they seem to have no value.
    crosses = _without_a_plan(failed, [0] * len(failed), yaxis="y2", cliponaxis=False)
    foot = {"title": "", "overlaying": "y", "range": [0, 1], "visible": False}
    axes: dict[str, dict[str, Any]] = {
        "xaxis": {"title": sweep.name},
        "yaxis": {"title": column.heading},
        "yaxis2": foot,
    }
    return [curve, *crosses], axes


def _grid(sweep: Sweep, rows: list[Row], column: Column) -> Chart:
    """A tile for each point that was solved, laid out as the table is."""
    down, across = ([literal(row[each]) for row in rows] for each in ("value", "second_value"))
    values = [row[column.name] for row in rows]
    tiles = {
        "type": "heatmap",
        "x": across,
        "y": down,
        "z": values,
        "colorscale": "Cividis",
        "hoverongaps": False,
    }
    tiles |= {"xgap": 3, "ygap": 3, "colorbar": {"title": {"text": escape(column.heading, quote=False)}}}
    failed = [n for n, value in enumerate(values) if value is None]
    axis = {"type": "category", "showgrid": False}
    axes: dict[str, dict[str, Any]] = {
        "xaxis": axis | {"title": sweep.second_name},
        "yaxis": axis | {"title": sweep.name, "autorange": "reversed"},
    }
    return [tiles, *_without_a_plan([across[n] for n in failed], [down[n] for n in failed])], axes
