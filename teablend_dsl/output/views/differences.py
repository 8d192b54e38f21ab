"""The tables of a difference, for every writer."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from teablend_dsl.diagnostics.phrases import figure, percent
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.tables.table import Column, Kind, Row, Table
from teablend_dsl.results.tables.text import TextTable, signed, text_table
from teablend_dsl.results.weeks.bridge import LABELS
from teablend_dsl.results.weeks.difference import CellChange, Difference, Side


def _moved(change: Any) -> float:
    return float((change.new or 0.0) - (change.old or 0.0))


def _old_and_new(kind: Kind) -> tuple[Column, ...]:
    return (
        Column("period", "Period", Kind.KEY),
        Column("old", "Old", kind, if_none="none"),
        Column("new", "New", kind, if_none="none"),
        Column("change", "Change", kind, _moved),
    )


def _what(cell: CellChange) -> str:
    if cell.field:
        return words.with_period(f"{cell.subject}: {cell.field}", cell.period)
    return f"{cell.new or cell.old} {cell.subject}"


def _values(cell: CellChange) -> tuple[str, str]:
    if cell.field or (cell.old and cell.new):
        return cell.old or "none", cell.new or "none"
    return "", "added" if cell.new else "removed"


def _place(cell: CellChange) -> str:
    return ("" if cell.new else "was in ") + cell.span.place if cell.span else ""


CAUSES = Table(
    list,
    Column("subject", "Of", Kind.KEY),
    Column("part", "Cause", Kind.TEXT, lambda cause: LABELS[cause.part]),
    Column("amount", "Change", Kind.MONEY),
)
CELLS = Table(
    list,
    Column("what", "What", Kind.KEY, _what),
    Column("old", "Old", Kind.TEXT, lambda cell: _values(cell)[0]),
    Column("new", "New", Kind.TEXT, lambda cell: _values(cell)[1]),
    Column("place", "Where", Kind.TEXT, _place),
)
OBJECTIVES = Table(list, Column("name", "Objective", Kind.KEY), *_old_and_new(Kind.NUMBER)[1:])
AMOUNTS = Table(list, Column("name", "Product", Kind.KEY), *_old_and_new(Kind.AMOUNT))
PURCHASES = Table(list, Column("name", "Source", Kind.KEY), *_old_and_new(Kind.AMOUNT))
RECIPES = Table(
    list,
    Column("product", "Product", Kind.KEY),
    Column("source", "Source", Kind.KEY),
    *_old_and_new(Kind.PART),
)


class Section(NamedTuple):
    name: str
    """For a sheet."""
    heading: str
    table: Table
    rows: list[Row]
    words: int = 1
    """How many of its first columns hold text."""

    def columns(self) -> list[Column]:
        is_dated = any(row.get("period") for row in self.rows)
        return [each for each in self.table.columns.values() if is_dated or each.name != "period"]

    def text(self, plant: Plant, most: int | None = None, lower: bool = False) -> TextTable:
        columns, rows = self.columns(), self.rows[:most]
        found = text_table(columns, rows, words.units(plant), lower)
        if (last := columns[-1]).heading == "Change":
            for texts, row in zip(found.rows, rows, strict=True):
                texts[-1] = signed(row[last.name], percent if last.kind is Kind.PART else figure)
        return found


def sections(difference: Difference) -> Iterator[Section]:
    yield Section("Causes", "The largest causes", CAUSES, CAUSES.rows(difference.causes), 2)
    yield Section("Data", "What changed in the data", CELLS, CELLS.rows(difference.cells), 4)
    yield Section("Recipes", "Recipes that changed", RECIPES, RECIPES.rows(difference.recipes), 2)
    for name, heading, table, changes in (
        ("Amounts", "Amounts made", AMOUNTS, difference.products),
        ("Purchases", "Purchases", PURCHASES, difference.purchases),
    ):
        yield Section(name, heading, table, sorted(table.rows(changes), key=lambda row: -abs(row["change"])))
    yield Section("Objectives", "Objectives", OBJECTIVES, OBJECTIVES.rows(difference.objectives))


def side_text(which: str, side: Side, plant: Plant) -> str:
    cost = f"{figure(side.cost)} {plant.settings.currency}".strip()
    revenue = f", revenue {figure(side.revenue)}" if side.revenue else ""
    return f"{which} plan {side.run.label}. {words.cost_heading(plant, 'Cost')} {cost}{revenue}."


def remarks(difference: Difference) -> Iterator[str]:
    yield from difference.notes
    if not difference.cells:
        files = ", ".join(difference.inputs)
        yield (
            f"The data that is read is the same, though these files differ: {files}."
            if files
            else "The data is the same."
        )
    if not difference.recipes:
        yield "No recipe changed."
