"""Brings the tables into the model, and says afterwards which of their columns were converted."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.inputs.gather import beside
from teablend_dsl.diagnostics import Code, Findings, ModelError, Origin, Span
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.language.schema import FIELDS
from teablend_dsl.syntax import nodes


def with_tables(
    declarations: Sequence[nodes.Declaration], context: Context, currency: str
) -> list[nodes.Declaration]:
    if not any(isinstance(each, nodes.Table) and each.kind != "continue" for each in declarations):
        return list(declarations)
    from teablend_dsl.tables.columns.meanings import Vocabulary
    from teablend_dsl.tables.expand import expand_tables
    from teablend_dsl.tables.grid.opening import Opener
    from teablend_dsl.tables.grid.reader import Arithmetic

    vocabulary = Vocabulary(tuple(context.symbols.of_kind("quality")), context.listed_periods, currency)

    def number(expr: nodes.Expr) -> float:
        context.read_once += nodes.names_in(expr)
        return context.numbers.evaluate(expr).values[0]

    arithmetic = Arithmetic(set(context.symbols.of_kind("let")), number)
    expansion = expand_tables(
        declarations, vocabulary, arithmetic, Opener(context.findings, context.shelf, context.desk)
    )
    context.blank_cells, context.made = expansion.blank_cells, expansion.made
    context.readings += expansion.readings
    for name in expansion.qualities:
        with context.findings:
            context.symbols.declare(name, "quality")
    for name in expansion.currencies:
        context.numbers.amounts.check_currency(*name)
    for name in expansion.unconverted:
        context.numbers.amounts.check_formula(*name)
    return expansion.declarations


def note_conversions(context: Context) -> None:
    conversions = context.numbers.amounts.conversions
    for table in context.readings:
        told = []
        for index, column in enumerate(table.columns):
            found = conversions.get((table.file, table.sheet, column.column))
            if found and (column.unit or column.read_as in ("min", "max", "target")):
                table.columns[index] = replace(column, unit=column.unit or found[0], converted_to=found[1])
                told.append(f"`{column.header}` from {found[0]} to {found[1]}")
        if told:
            span = Span(Origin(table.file, sheet=table.sheet))
            context.findings.note(
                Code.READ_AS, span, f"converted {listing(told)}", "`check --tables` shows each column."
            )


def table_fields(kind: str) -> list[str]:
    """What the block of a table of this kind can give a column or a formula to."""
    if kind == "limits":
        return ["name", "product", "min", "max", "target", "unit", "basis", "bound", "only"]
    if kind == "scenarios":
        return ["name", "chance"]
    if kind in ("recipes", "made"):
        return ["source", "product", "share", "used", "period"]
    rules = FIELDS["source" if kind == "scores" else kind.removesuffix("s")]
    return ["name", "id", *(name for name, rule in rules.items() if not rule.is_compound)]


def headers_of(table: nodes.Table, folder: Path) -> list[str]:
    """The table's wordiest early row. It serves completion, while the block is too rough to be read."""
    from teablend_dsl.tables.cells import SEARCHED_ROWS
    from teablend_dsl.tables.grid.opening import Opener
    from teablend_dsl.tables.grid.rules import Rules

    def words(row: Sequence[object]) -> list[str]:
        return [
            " ".join(cell.split()) for cell in row if isinstance(cell, str) and any(map(str.isalpha, cell))
        ]

    try:
        path = table.path._replace(text=str(beside(folder, table.path)))
        grid = Opener(Findings()).grid(table._replace(path=path), Rules(table), lambda row: len(words(row)))
    except ModelError:
        return []
    return max(map(words, grid.rows[:SEARCHED_ROWS]), key=len, default=[])
