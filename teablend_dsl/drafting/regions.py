"""Finds the tables on a sheet by its empty rows and columns, and by where words give way to numbers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from teablend_dsl.diagnostics import Span, ceilings
from teablend_dsl.diagnostics.span import column_letters
from teablend_dsl.drafting.cues import Cue, bound_in, cues, is_label_of_limits, words_of
from teablend_dsl.plant.units import unit_named
from teablend_dsl.tables.cells import MERGED, Cell, Grid, as_text
from teablend_dsl.tables.grid.header_row import HeaderRow, is_unit_note
from teablend_dsl.tables.grid.spelling import is_number, read

_WIDEST_GAP = 3
_DEEPEST_CUT = 6


class Sheet(NamedTuple):
    grid: Grid
    path: str
    """From the model's folder."""
    encoding: str | None = None
    """If the model must name it."""

    @property
    def place(self) -> str:
        return self.path + (f", sheet {self.grid.origin.sheet}" if self.grid.origin.sheet else "")


class Box(NamedTuple):
    rows: range
    columns: range

    @property
    def cells(self) -> str:
        first, last = column_letters(self.columns.start + 1), column_letters(self.columns.stop)
        return f"{first}{self.rows.start + 1}:{last}{self.rows.stop}"


class Region:
    """One table, read one way. Its rows and columns are those of its own `grid`."""

    def __init__(self, sheet: Sheet, box: Box, header_row: int = 0, is_turned: bool = False) -> None:
        self.sheet, self.box = sheet, box
        part = sheet.grid.part(*(slice(each.start, each.stop) for each in box))
        self.grid = part.turned() if is_turned else part
        self.header = HeaderRow(self.grid, header_row)
        heads = [self.grid.rows[row][1:] for row in range(self.header.row, self.header.first_row)]
        below = range(self.header.first_row, len(self.grid.rows))
        self.rows = [row for row in below if any(map(_is_filled, self.grid.rows[row]))]
        self.rows = [row for row in self.rows if not (any(rest := self.grid.rows[row][1:]) and rest in heads)]
        self.foot: list[int] = []
        """Totals, notes and limits under the data."""
        while len(self.rows) > 1 and self._is_of_foot(self.rows[-1]):
            self.foot.insert(0, self.rows.pop())
        if self._label_of(self.rows[0] if self.rows else 0):  # it holds nothing but limits
            self.rows, self.foot = [*self.rows, *self.foot], []
        self._cells: dict[int, list[str]] = {}

    def _label_of(self, row: int) -> str | None:
        texts = [as_text(cell) for cell in self.grid.rows[row] if _is_word(cell)]
        return next((text for text in texts[:3] if is_label_of_limits(text)), None)

    def _is_of_foot(self, row: int) -> bool:
        texts = [as_text(cell) for cell in self.grid.rows[row] if _is_word(cell)]
        is_total = len(texts) == 1 and Cue.TOTAL in cues(texts[0]) and len(words_of(texts[0])) <= 2
        is_total = is_total and Cue.QUALITY not in cues(texts[0])
        is_nameless = not texts and any(map(_is_word, self.grid.rows[self.rows[0]]))
        is_note = sum(map(_is_filled, self.grid.rows[row])) == 1 and len(texts[0] if texts else "") > 30
        return (
            is_total or is_note or (is_nameless and self.grid.at(row, 0) == "") or bool(self._label_of(row))
        )

    @cached_property
    def bounds_by_row(self) -> dict[int, tuple[str, str]]:
        """Each row that is labelled as a limit: which bound, and its label."""
        labels = {row: self._label_of(row) for row in (self.foot or self.rows[:200])}
        return {
            row: (bound_in(label) or "min", label)
            for row, label in labels.items()
            if label and any(map(is_number, self.grid.rows[row]))
        }

    @property
    def place(self) -> str:
        return self.sheet.place + ("" if self._is_whole_sheet else f", {self.box.cells}")

    @cached_property
    def _is_whole_sheet(self) -> bool:
        return _filled(self.sheet.grid, _whole(self.sheet.grid)) == _filled(self.sheet.grid, self.box)

    def range(self, with_foot: bool) -> str | None:
        """Open at the end where it can be, so that next week's rows are read too."""
        is_cut = bool(self.foot) and not with_foot
        if self._is_whole_sheet and not is_cut:
            return None
        last = self.grid.span(self.rows[-1] if is_cut else len(self.grid.rows) - 1, max(self.header.texts))
        below = Box(range(self.box.rows.stop, len(self.sheet.grid.rows)), self.box.columns)
        is_open = not (is_cut or self.grid.transposed or _filled(self.sheet.grid, below))
        return f"{self.grid.span(0, 0).cell}:{column_letters(last.column) if is_open else last.cell}"

    def turned(self) -> Region | None:
        is_small = len(self.box.rows) <= ceilings.TABLE_COLUMNS
        found = Region(self.sheet, self.box, 0, True) if is_small else None
        return found if found and found.is_table else None

    @property
    def is_table(self) -> bool:
        return bool(self.rows and self.numbers) and len(self.columns) > 1

    def span(self, row: int) -> Span:
        return self.grid.span(row, 0)

    def cells(self, column: int) -> list[str]:
        if column not in self._cells:
            self._cells[column] = [as_text(self.grid.at(row, column)) for row in self.rows]
        return self._cells[column]

    def values(self, column: int) -> list[float | None]:
        if self._holds_amounts(column):
            return [number_in(_without_unit(cell)) for cell in self.cells(column)]
        return [number_in(self.grid.at(row, column)) for row in self.rows]

    def _holds_amounts(self, column: int) -> bool:
        """A model reads `50 kg` as an amount or a price, and not as a score."""
        return bool(cues(self.text(column)).keys() & {Cue.PRICE, Cue.SUPPLY, Cue.WEIGHT})

    def text(self, column: int) -> str:
        return self.header.texts[column]

    def above(self, column: int) -> str:
        """The header over this one's, which may stand over its left neighbours too."""
        row = self.box.rows.start + self.header.row - 1
        if row < 0 or self.grid.transposed:
            return ""
        cells = (self.sheet.grid.at(row, each) for each in reversed(self.box.columns[1 : column + 1]))
        return next((as_text(cell) for cell in cells if _is_word(cell)), "")

    @cached_property
    def columns(self) -> list[int]:
        return [column for column in self.header.texts if any(self.cells(column))]

    @cached_property
    def words(self) -> list[int]:
        """The columns that hold words. A marker such as `n.d.` comes again and again, and counts once."""

        def holds_words(column: int) -> bool:
            cells = [cell for cell in self.cells(column)[:2_000] if cell]
            if self._holds_amounts(column):
                cells = list(map(_without_unit, cells))
            words = {cell for cell in cells if not is_number(cell)}
            return len(words) > max(1, sum(map(is_number, cells)) / 2) or all(cell in words for cell in cells)

        return list(filter(holds_words, self.columns))

    @cached_property
    def numbers(self) -> list[int]:
        return [column for column in self.columns if column not in self.words]


def number_in(cell: Cell) -> float | None:
    """Where it can be read two ways, either will do for a guess."""
    if isinstance(cell, float):
        return cell
    return next(iter(read(cell, "").values.values()), None) if isinstance(cell, str) and cell else None


def has_unit(text: str) -> bool:
    """A number with its unit, such as `0.4g`."""
    return bool((found := re.fullmatch(r"[\d.,]+ ?([^\W\d]+)", text)) and unit_named(found[1]))


def _without_unit(text: str) -> str:
    return re.sub(r" ?[^\W\d]+$", "", text) if has_unit(text) else text


def _is_filled(cell: Cell) -> bool:
    return cell not in ("", MERGED)


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and not is_number(cell)


def _whole(grid: Grid) -> Box:
    return Box(range(len(grid.rows)), range(max(map(len, grid.rows), default=0)))


def _cut(grid: Grid, box: Box, row: int) -> list[Cell]:
    return grid.rows[row][box.columns.start : box.columns.stop]


def _filled(grid: Grid, box: Box) -> int:
    return sum(sum(map(_is_filled, _cut(grid, box, row))) for row in box.rows)


def _runs(places: list[int]) -> list[range]:
    runs = (
        [place for _, place in run] for _, run in groupby(enumerate(places), lambda each: each[1] - each[0])
    )
    return [range(run[0], run[-1] + 1) for run in runs]


def _boxes(grid: Grid, box: Box, depth: int = 0) -> Iterator[Box]:
    """Cuts along empty rows and columns, again and again."""
    rows = [row for row in box.rows if any(cell != "" for cell in _cut(grid, box, row))]
    columns = {
        n for row in rows for n, cell in enumerate(_cut(grid, box, row), box.columns.start) if cell != ""
    }
    parts = [Box(down, across) for down in _runs(rows) for across in _runs(sorted(columns))]
    if len(across := _runs(sorted(columns))) > 1:
        parts = [Box(box.rows, each) for each in across]
    for part in parts:
        yield from [part] if part == box or depth > _DEEPEST_CUT else _boxes(grid, part, depth + 1)


def _headers(grid: Grid, box: Box) -> list[int]:
    """The rows that have words where most of the others have numbers."""
    counts = Counter(
        n for row in box.rows[:300] for n, cell in enumerate(_cut(grid, box, row)) if is_number(cell)
    )
    numeric = [n for n, count in counts.items() if 3 * count > max(counts.values())]
    found = []
    for row in box.rows:
        cells = [grid.at(row, box.columns.start + n) for n in numeric]
        words = [as_text(cell) for cell in cells if _is_word(cell) and any(map(str.isalpha, as_text(cell)))]
        is_varied = 2 * len(set(words)) > len(words) or any(map(bound_in, words))
        is_wide = sum(map(_is_word, _cut(grid, box, row))) > 1 or grid.at(row, box.columns.start) == ""
        if (
            2 * len(words) >= len(numeric) > 0
            and len(words) > sum(map(is_number, cells))
            and is_varied
            and is_wide
        ):
            found.append(row)
    return found


def _tables_in(sheet: Sheet, box: Box) -> Iterator[Region | Box]:
    """One table may follow another with no empty row between. What is no table is given as its box."""
    grid, starts = sheet.grid, list[int]()

    def words(row: int) -> set[str]:
        texts = (as_text(cell) for cell in _cut(grid, box, row) if _is_word(cell))
        return {text for text in texts if len(text) > 12 or not is_unit_note(text) or Cue.PRICE in cues(text)}

    for run in _runs(_headers(grid, box)):
        row = max(run, key=lambda each: (len(words(each)), -each))
        is_new = not starts or (len(words(row) - words(starts[-1])) > max(2, len(words(row)) / 2))
        starts += [row] if is_new else []
    yield Box(range(box.rows.start, starts[0] if starts else box.rows.stop), box.columns)
    for start, stop in zip(starts, [*starts[1:], box.rows.stop], strict=False):
        top = start
        while top > max(box.rows.start, start - 2) and MERGED in _cut(grid, box, top):
            top -= 1
        region = Region(sheet, Box(range(top, stop), box.columns), start - top)
        yield region if region.is_table else region.box


def _goes_on(grid: Grid, above: Box, below: Box) -> bool:
    """Whether the rows after a gap belong to the table above it."""
    gap, is_flush = below.rows.start - above.rows.stop, len(below.columns) >= 0.8 * len(above.columns) > 3
    is_near = 0 <= gap <= _WIDEST_GAP or (gap > 0 and is_flush)
    if not (is_near and set(below.columns) <= set(above.columns) and (first := _headers(grid, above))):
        return False
    is_wide = 2 * len(below.columns) > len(above.columns)
    is_wide = is_wide or any(
        is_label_of_limits(str(cell)) for cell in _cut(grid, below, below.rows.start)[:1]
    )
    if own := _headers(grid, below):
        return is_wide and _cut(grid, above, own[0])[1:] == _cut(grid, above, first[0])[1:]
    return is_wide and any(is_number(cell) for row in below.rows for cell in _cut(grid, below, row))


def _is_beside(grid: Grid, left: Box, right: Box) -> bool:
    """Whether numbers stand an empty column away from their names."""
    is_level = abs(left.rows.start - right.rows.start) <= 2 and left.rows.stop == right.rows.stop
    has_names = any(
        _is_word(grid.at(row, right.columns.start)) for row in right.rows[-2:][-len(right.rows) + 1 :]
    )
    is_stray = len(right.columns) == 1 < len(left.columns)
    return is_level and right.columns.start - left.columns.stop == 1 and not (has_names or is_stray)


def regions_of(sheet: Sheet) -> tuple[list[Region], list[Box]]:
    """The tables, and the other places that hold numbers."""
    grid, boxes = sheet.grid, list[Box]()
    for box in sorted(_boxes(grid, _whole(grid)), key=lambda each: (each.rows.start, each.columns.start)):
        for index in reversed(range(len(boxes))[-20:]):
            if _goes_on(grid, boxes[index], box) or _is_beside(grid, boxes[index], box):
                ends = zip(boxes[index], box, strict=True)
                boxes[index] = Box(*(range(min(a.start, b.start), max(a.stop, b.stop)) for a, b in ends))
                break
        else:
            boxes.append(box)
    found = [each for box in boxes for each in _tables_in(sheet, box)]
    others = [each for each in found if isinstance(each, Box)]
    return (
        [each for each in found if isinstance(each, Region)],
        [box for box in others if any(is_number(cell) for row in box.rows for cell in _cut(grid, box, row))],
    )
