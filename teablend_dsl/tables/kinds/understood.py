"""Sums up how each table was understood."""

from collections.abc import Mapping

from teablend_dsl.plant.readings import ColumnReading, TableReading
from teablend_dsl.tables.grid.headings import heading
from teablend_dsl.tables.grid.reader import Reader
from teablend_dsl.tables.kinds.listing import Listing
from teablend_dsl.tables.kinds.recipes import Recipes
from teablend_dsl.tables.kinds.scenarios import ScenarioTable
from teablend_dsl.tables.kinds.specification import Specification


def of_listing(listing: Listing, rows_used: int) -> TableReading:
    layout, meanings = listing.layout, dict[int, list[str]]()
    plain = {formula.sole_column for found in layout.formulas.values() for formula in found.values()}
    for meaning, formulas in layout.formulas.items():
        for formula in formulas.values():
            for column in formula.columns.values():
                text = str(meaning) if formula.sole_column is not None else f"part of {meaning}"
                meanings.setdefault(column, []).append(text)
    read = dict.fromkeys(layout.ignored, "ignored") | {
        column: ", ".join(texts) for column, texts in meanings.items()
    }
    skipped = listing.skipped | {"as not needed": len(listing.rows) - rows_used}
    return _reading(listing.table.kind, listing.reader, read, plain, rows_used, skipped)


def of_specification(table: Specification) -> TableReading:
    return _reading("limits", table.reader, table.columns, {*table.columns}, len(table.rows), table.skipped)


def of_recipes(table: Recipes) -> TableReading:
    return _reading(table.kind, table.reader, table.columns, {*table.columns}, len(table.rows), table.skipped)


def of_scenarios(table: ScenarioTable) -> TableReading:
    return _reading(
        "scenarios", table.reader, table.columns, {*table.columns}, len(table.rows), table.skipped
    )


def _reading(
    kind: str,
    reader: Reader,
    read: Mapping[int, str],
    with_unit: set[int | None],
    rows: int,
    skipped: Mapping[str, int],
) -> TableReading:
    header, origin = reader.header, reader.grid.origin
    columns = []
    for column, text in header.texts.items():
        unit = heading(text).unit if column in with_unit else None
        meaning = read.get(column) or ("where" if column in reader.filtered_by else None)
        columns.append(ColumnReading(header.label(column), text, meaning, unit.name if unit else None))
    start = header.span(min(header.texts, default=0)).cell or ""
    counts = {why: count for why, count in skipped.items() if count}
    return TableReading(kind, origin.path, origin.sheet, start, reader.grid.transposed, columns, rows, counts)
