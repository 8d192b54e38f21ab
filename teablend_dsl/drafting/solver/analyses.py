"""The lines of numbers in the workbook that a blend's weights come from, and the table that holds them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from teablend_dsl.diagnostics.span import column_letters
from teablend_dsl.drafting.solver import labels
from teablend_dsl.drafting.solver.book import Address, Book
from teablend_dsl.drafting.statements import is_quotable, name_of
from teablend_dsl.tables.grid.headings import key

Floats = NDArray[np.float64]
_MOST_STARTS = 5_000


class Line(NamedTuple):
    """One cell for each source."""

    start: Address
    runs_down: bool
    length: int

    @property
    def cells(self) -> list[Address]:
        return [self.start.moved(n * self.runs_down, n * (not self.runs_down)) for n in range(self.length)]

    @property
    def frame(self) -> tuple[str, bool, int]:
        """The same for all the lines of one table."""
        return self.start.sheet, self.runs_down, self.start.row if self.runs_down else self.start.column

    @property
    def head(self) -> Address:
        return self.start.moved(-self.runs_down, -(not self.runs_down))

    def values(self, book: Book) -> Floats:
        return np.array(
            [value if isinstance(value := book.value(each), float) else 0.0 for each in self.cells]
        )


class Fit(NamedTuple):
    """The weights are `factor` times the line, plus `offset`."""

    line: Line
    factor: float
    offset: float


def fit(book: Book, weights: Floats, inputs: frozenset[Address], has_offset: bool) -> Fit | None:
    """Only cells that the formula reads are tried, so that no line fits by chance."""
    count, found = len(weights), []
    for line in (Line(each, down, count) for each in sorted(inputs)[:_MOST_STARTS] for down in (True, False)):
        if not all(each in inputs for each in line.cells) or not np.ptp(values := line.values(book)):
            continue
        terms = np.column_stack([values, np.full(count, float(has_offset))])
        factor, offset = np.linalg.lstsq(terms, weights, rcond=None)[0].tolist()
        if np.allclose(factor * values + offset, weights, rtol=0, atol=1e-10 * np.abs(weights).max()):
            found.append(Fit(line, float(f"{factor:.12g}"), offset))
    return min(
        found,
        key=lambda each: (not labels.text_in(book, each.line.head), abs(abs(each.factor) - 1)),
        default=None,
    )


class SourceTable:
    """The block that holds most of some lines, and the sources' names."""

    def __init__(self, book: Book, path: str, lines: Iterable[Line]) -> None:
        self._book, self._path = book, path
        headed = [each for each in lines if is_quotable(labels.text_in(book, each.head))]
        frame = next((frame for frame, _ in Counter(each.frame for each in headed).most_common(1)), None)
        self._lines = list(dict.fromkeys(each for each in headed if each.frame == frame))
        first = min(self._lines, default=None)
        names = next(labels.lines_of_names(book, first.cells, first.runs_down), None) if first else None
        self._names = Line(names[0], first.runs_down, first.length) if first and names else None
        self.names = [labels.text_in(book, each) for each in names or ()]
        headers = Counter(key(self._header(each)) for each in self._span())
        self._lines = [each for each in self._lines if names and headers[key(self._header(each))] == 1]

    def _header(self, line: Line) -> str:
        return labels.text_in(self._book, line.head)

    def _span(self) -> list[Line]:
        if not self._names:
            return []
        first, last = min(self._names, *self._lines), max(self._names, *self._lines)
        count = last.start.column - first.start.column + last.start.row - first.start.row + 1
        down = first.runs_down
        return [first._replace(start=first.start.moved(n * (not down), n * down)) for n in range(count)]

    def header_of(self, line: Line | None) -> str | None:
        return name_of(self._header(line)) if line and line in self._lines else None

    def text(self, rules: Sequence[str], read: Iterable[Line]) -> str:
        assert self._names
        span, kept = self._span(), {self._names, *read}
        head = f'sources from "{self._path}" sheet "{self._names.start.sheet}"'
        head += f' range "{span[0].head.cell}:{span[-1].cells[-1].cell}"'
        head += "" if self._names.runs_down else " transposed"
        if ignored := dict.fromkeys(
            name_of(t) for each in span if each not in kept and is_quotable(t := self._header(each))
        ):
            head += f" ignoring {', '.join(ignored)}"
        if self._names.runs_down or is_quotable(self._header(self._names)):
            column = f"column {column_letters(self._names.start.column)}"
            rules = [
                f"name = {name_of(text) if is_quotable(text := self._header(self._names)) else column}",
                *rules,
            ]
        return "\n  ".join([head + " {", *rules]) + "\n}"
