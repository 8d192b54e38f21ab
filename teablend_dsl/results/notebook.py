"""A plan as a notebook shows it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

from teablend_dsl.diagnostics.phrases import figure, percent, printable
from teablend_dsl.results.records import Record

if TYPE_CHECKING:
    from teablend_dsl.results.plan import Plan

_MOST_ROWS = 200
_OPEN = ("objectives", "products", "recipes", "qualities")
_PARTS = ("share", "satisfaction", "change", "probability", "part")


def as_html(plan: Plan) -> str:
    gap = f" (gap {percent(plan.gap)})" if plan.gap else ""
    parts = [_tag("h4", "Optimal plan" if plan.status == "optimal" else f"Plan NOT PROVED OPTIMAL{gap}")]
    parts += [_tag("p", f"{each.severity}: {each.message}. {each.hint}") for each in plan.diagnostics]
    in_percent = {each.subject for each in plan.limits if each.percent}
    for name, rows in plan.tables().items():
        if rows:
            opened = " open" if name in _OPEN else ""
            table = "".join(_table(rows, in_percent if name in ("qualities", "limits") else set()))
            parts.append(f"<details{opened}>{_tag('summary', name.capitalize())}{table}</details>")
    # These classes keep a notebook from reading two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(rows: list[Record], in_percent: set[str]) -> Iterator[str]:
    columns = [name for name in rows[0] if any(row[name] for row in rows) or name == "value"]
    yield f"<table><thead><tr>{''.join(_tag('th', name) for name in columns)}</tr></thead><tbody>"
    for row in rows[:_MOST_ROWS]:
        is_percent = row.get("quality", row.get("subject")) in in_percent
        cells = (_cell(row[name], is_percent or name in _PARTS) for name in columns)
        yield f"<tr>{''.join(_tag('td', cell) for cell in cells)}</tr>"
    yield "</tbody></table>"
    if len(rows) > _MOST_ROWS:
        yield _tag("p", f"{len(rows) - _MOST_ROWS:,} more rows are in plan.tables().")


def _cell(value: str | float | bool | None, is_percent: bool) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return ""
    return percent(value, 4) if is_percent else figure(value)


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(printable(text))}</{name}>"
