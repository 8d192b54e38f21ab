"""Brings the tables into the model, and says afterwards which of their columns were converted."""

from collections.abc import Sequence
from dataclasses import replace

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Origin, Span
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.syntax import nodes


def with_tables(
    declarations: Sequence[nodes.Declaration], context: Context, currency: str
) -> list[nodes.Declaration]:
    if not any(isinstance(declaration, nodes.Table) for declaration in declarations):
        return list(declarations)
    from teablend_dsl.tables.expand import expand_tables
    from teablend_dsl.tables.meanings import Vocabulary
    from teablend_dsl.tables.reader import Arithmetic

    vocabulary = Vocabulary(tuple(context.symbols.of_kind("quality")), context.periods, currency)
    arithmetic = Arithmetic(
        set(context.symbols.of_kind("let")), lambda expr: context.numbers.evaluate(expr).values[0]
    )
    expansion = expand_tables(declarations, vocabulary, arithmetic, context.findings)
    context.blank_cells = expansion.blank_cells
    context.readings += expansion.readings
    for name in expansion.qualities:
        with context.findings:
            context.symbols.declare(name, "quality")
    for name in expansion.currencies:
        context.numbers.amounts.check_currency(*name)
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
