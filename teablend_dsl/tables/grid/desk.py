"""Lays the workbench's edits over the tables as they are read. No file is changed.

A cell is known by the words beside it and above it, so an edit follows its row when a list is sorted anew.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.files.kept_edits import KeptEdit
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import SEARCHED_ROWS, Cell, Grid, as_text, cleaned

Place = tuple[str, str | None, int, int]  # a file, its sheet, and a row and a column from 0


class OpenTable(NamedTuple):
    table: nodes.Table
    file: str
    grid: Grid
    added: Sequence[KeptEdit]
    """They are the grid's last rows."""


def shown(cell: Cell) -> str:
    """As a planner would type it."""
    return (
        f"{100 * cell:.12g}%"
        if isinstance(cell, float) and getattr(cell, "percent", False)
        else as_text(cell)
    )


def row_key(table: nodes.Table) -> tuple[str, str]:
    """Tells a table from the others on its sheet."""
    cells = next((values[0].text for word, values in table.options if word.text == "range"), "")
    return table.kind, re.sub(r":.*", "", cells)


class Desk:
    """The edits, and what became of each."""

    def __init__(self, edits: Iterable[KeptEdit] = (), folder: str = "") -> None:
        self.edits, self.folder = tuple(edits), folder
        self.names: dict[str, str] = {}
        """By the path of each file that is read: the name by which edits know it."""
        self.fitting: set[str] = set()
        self.unfit: dict[str, str] = {}
        """Why, where that is known."""
        self.wrong: dict[str, str] = {}
        """What could not be written into the model at all."""
        self.cells: dict[Place, KeptEdit] = {}
        self.places: dict[str, Span] = {}
        """Where each edit of a model's text now stands."""
        self.tables: list[OpenTable] = []
        self.written: list[nodes.Declaration] = []
        self._done: list[Grid] = []

    def of_kind(self, kind: str, file: str | None = None) -> list[KeptEdit]:
        return [each for each in self.edits if each.kind == kind and file in (None, each.file)]

    def edit_sheet(self, grid: Grid, path: str) -> None:
        """In place, and once."""
        file, sheet = self.names.get(path, path), grid.origin.sheet
        edits = [each for each in self.of_kind("cell", file) if each.sheet == sheet]
        if not edits or any(each is grid for each in self._done):
            return
        self._done.append(grid)
        finder = _Finder(grid)
        for edit, place in [(each, finder.find(each)) for each in edits]:
            if not place:
                self.unfit[edit.id] = "its row or its column is no longer there"
            elif (now := shown(grid.at(*place))) not in (edit.old, edit.new):
                self.unfit[edit.id] = f"the file now has {now or 'nothing'} there"
            else:
                row, column = place
                grid.rows[row] += [""] * (column + 1 - len(grid.rows[row]))
                grid.rows[row][column] = cleaned(edit.new)
                self.cells[file, sheet, row, column] = edit
                self.fitting.add(edit.id)

    def with_added_rows(self, grid: Grid, table: nodes.Table) -> Grid:
        file, added, rows = (
            self.names.get(table.path.text, table.path.text),
            list[KeptEdit](),
            list[list[Cell]](),
        )
        for edit in self.of_kind("row", file):
            if (edit.sheet, edit.key) == (grid.origin.sheet, row_key(table)):
                if (row := _laid_out(edit, grid)) is None:
                    self.unfit[edit.id] = "one of its columns is no longer there"
                else:
                    added.append(edit)
                    rows.append(row)
                    self.fitting.add(edit.id)
        grid = grid._replace(rows=[*grid.rows, *rows]) if rows else grid
        self.tables.append(OpenTable(table, file, grid, added))
        return grid


def heads_of(grid: Grid, header_row: int, first_row: int, column: int) -> str:
    """A column's header as the file has it, with any units under it on lines of their own."""
    return "\n".join(as_text(grid.at(row, column)) for row in range(header_row, first_row)).rstrip("\n")


def _laid_out(edit: KeptEdit, grid: Grid) -> list[Cell] | None:
    depth = max(head.count("\n") for head in edit.cells) + 1 if edit.cells else 1
    for top in range(min(len(grid.rows), SEARCHED_ROWS)):
        width, bottom = len(grid.rows[top]), min(top + depth, len(grid.rows))
        heads = [heads_of(grid, top, bottom, column) for column in range(width)]
        if edit.cells.keys() <= {*heads}:
            return [
                cleaned(edit.cells.get(head, "")) if heads.index(head) == n else ""
                for n, head in enumerate(heads)
            ]
    return None


class _Finder:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._index: dict[str, list[tuple[int, int]]] = defaultdict(list)

    def _lines_with(self, texts: Sequence[str], axis: int) -> set[int]:
        if not self._index:
            for row, cells in enumerate(self._grid.rows):
                for column, cell in enumerate(cells):
                    self._index[as_text(cell)].append((row, column))
        return set.intersection(*({place[axis] for place in self._index.get(text, ())} for text in texts))

    def find(self, edit: KeptEdit) -> tuple[int, int] | None:
        assert edit.at
        (row, column), rows = edit.at, self._grid.rows
        is_row_there = row < len(rows) and {*edit.beside} <= {*map(as_text, rows[row])}
        heads = (as_text(self._grid.at(each, column)) for each in range(len(rows)))
        is_column_there = all(text in heads for text in edit.above)
        found = [
            {place} if is_there else self._lines_with(texts, axis) if texts else set()
            for axis, (place, is_there, texts) in enumerate(
                ((row, is_row_there, edit.beside), (column, is_column_there, edit.above))
            )
        ]
        return (found[0].pop(), found[1].pop()) if all(len(each) == 1 for each in found) else None
