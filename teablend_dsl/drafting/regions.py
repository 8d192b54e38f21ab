"""Finds where a table stands on a sheet, and which way it runs."""

from collections.abc import Iterator
from functools import cached_property

from teablend_dsl.diagnostics.span import column_letters
from teablend_dsl.tables.cells import SEARCHED_ROWS, Grid, as_text
from teablend_dsl.tables.columns.meanings import means_price
from teablend_dsl.tables.grid.header_row import HeaderRow, likely_header
from teablend_dsl.tables.grid.spelling import is_number


class Region:
    """A table within a sheet. Its rows run to the first empty one."""

    def __init__(self, grid: Grid, header_row: int, inside: int) -> None:
        self.grid = grid
        self.header = header = HeaderRow(grid, header_row)
        left = right = inside
        while header.texts.get(left - 1) or (left - 1 in header.texts and header.texts[left]):
            left -= 1
        while header.texts.get(right + 1):
            right += 1
        filled = [
            row
            for row in range(header.first_row, len(grid.rows))
            if any(grid.at(row, column) != "" for column in range(left, right + 1))
        ]
        # A row with nothing but a heading in it may follow an empty one.
        self.rows = [row for index, row in enumerate(filled) if row - filled[0] == index]
        self.foot = filled[len(self.rows) :]
        self.columns = [each for each in range(left, right + 1) if any(self.cells(each))]

    def cells(self, column: int) -> list[str]:
        return [as_text(self.grid.at(row, column)) for row in self.rows]

    def text(self, column: int) -> str:
        return self.header.texts[column]

    @cached_property
    def words(self) -> list[int]:
        """The columns that hold more words than numbers."""
        counts = {column: [is_number(cell) for cell in self.cells(column) if cell] for column in self.columns}
        return [column for column, found in counts.items() if 3 * sum(found) < len(found)]

    @cached_property
    def numbers(self) -> list[int]:
        return [column for column in self.columns if column not in self.words and self.text(column)]

    @property
    def has_neighbours(self) -> bool:
        outside = (column for column in self.header.texts if column not in self.columns)
        return any(any(self.cells(column)) for column in outside)

    def range(self, to_the_end: bool) -> str:
        first, last = (
            self.grid.span(self.header.row, self.columns[0]),
            self.grid.span(self.rows[-1], self.columns[-1]),
        )
        is_open = to_the_end and not self.grid.transposed
        return f"{first.cell}:{column_letters(last.column) if is_open else last.cell}"


def region_of(grid: Grid) -> Region | None:
    """The table with a price, in either direction; or else the likeliest table."""
    if grid.rows and as_text(grid.at(0, 0)).startswith("Microsoft Excel"):
        return None  # a report that Solver wrote
    turned = grid.turned() if len(grid.rows) <= 2_000 else grid
    for each in (*_priced(grid), *_priced(turned)):
        if each.words:
            return each
    if (row := likely_header(grid)) is None:
        return None
    region = Region(grid, row, next(column for column, cell in enumerate(grid.rows[row]) if cell != ""))
    return region if region.rows and region.words and region.numbers else None


def _priced(grid: Grid) -> Iterator[Region]:
    for row, cells in enumerate(grid.rows[:SEARCHED_ROWS]):
        for column, cell in enumerate(cells):
            if (
                isinstance(cell, str)
                and means_price(cell)
                and not any(map(is_number, cells[column + 1 :][:2]))
            ):
                region = Region(grid, row, column)
                if sum(map(is_number, region.cells(column))) > 1:
                    yield region
