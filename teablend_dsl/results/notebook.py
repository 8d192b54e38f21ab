"""A plan's records as a notebook shows them."""

from collections.abc import Iterator
from html import escape

from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.results.contents import Contents, identity, standing
from teablend_dsl.results.records import selected
from teablend_dsl.results.tables.table import Column, Kind, Row
from teablend_dsl.results.tables.text import Units, text_table

_MOST_ROWS = 200
_OPEN = ("commitments", "scenarios", "objectives", "products", "recipes", "qualities")


def as_html(plan: Contents) -> str:
    parts = [_tag("h4", standing(plan)), _tag("p", identity(plan))]
    parts += [_tag("p", f"{each.severity}: {each.message}. {each.hint}") for each in plan.diagnostics]
    for name, columns, rows in selected(plan):
        if rows:
            opened, table = " open" if name in _OPEN else "", "".join(_table(columns, rows))
            parts.append(f"<details{opened}>{_tag('summary', name.capitalize())}{table}</details>")
    # These classes keep a notebook from reading two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(columns: list[Column], rows: list[Row]) -> Iterator[str]:
    # A figure is shown with its unit, and the shares of several recipes make no whole.
    shown = [
        each._replace(kind=Kind.PART) if each.kind is Kind.SHARE else each
        for each in columns
        if each.name == "value" or (each.name != "unit" and any(row[each.name] for row in rows))
    ]
    header, cells = text_table(shown, rows[:_MOST_ROWS], Units())
    yield f"<table><thead><tr>{''.join(_tag('th', name) for name in header)}</tr></thead><tbody>"
    yield from (f"<tr>{''.join(_tag('td', text) for text in row)}</tr>" for row in cells)
    yield "</tbody></table>"
    if len(rows) > _MOST_ROWS:
        yield _tag("p", f"{len(rows) - _MOST_ROWS:,} more rows are in plan.tables().")


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(printable(text))}</{name}>"
