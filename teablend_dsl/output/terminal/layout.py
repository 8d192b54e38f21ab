"""A table's rows as the terminal lays them out: down the page, or with a column for each period."""

from collections.abc import Mapping, Sequence
from typing import Any

from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.tables.table import Column, Row
from teablend_dsl.results.tables.text import Units, cell_text, text_table

_NO_UNITS = Units()


def show_rows(
    screen: Screen, columns: Sequence[Column], rows: Sequence[Row], units: Units = _NO_UNITS
) -> None:
    """Columns with nothing in them are left out."""
    screen.table(*text_table(columns, rows, units, lower=True).without_empty())


class ByPeriod:
    def __init__(self, plant: Plant) -> None:
        self._periods = [plant.period_name(each) for each in plant.periods]
        self._lines: list[list[str]] = []

    def add(self, label: str, column: Column, rows: Sequence[Row]) -> None:
        """`rows` has one row for a period at most."""
        self.add_texts(label, {row["period"]: cell_text(column, row) for row in rows})

    def add_if_any(self, label: str, column: Column, rows: Sequence[Row]) -> None:
        if any(row[column.name] for row in rows):
            self.add(label, column, rows)

    def add_texts(self, label: str, texts: Mapping[Any, str]) -> None:
        self._lines.append([label, *(texts.get(period) or "-" for period in self._periods)])

    def show(self, screen: Screen, heading: str, first: str) -> None:
        if self._lines:
            screen.heading(heading)
            screen.table([first, *(each or "" for each in self._periods)], self._lines)
