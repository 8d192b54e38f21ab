"""Names for cells, from the words around them."""

from collections.abc import Iterator, Sequence

from teablend_dsl.drafting.solver.book import Address, Area, Book
from teablend_dsl.syntax.nodes import loose
from teablend_dsl.tables.cells import cleaned

_REACH = 30


def text_in(book: Book, cell: Address) -> str:
    """Empty unless it holds words. Signs such as `>=` are none."""
    value = book.value(cell)
    return cleaned(value) if isinstance(value, str) and any(map(str.isalnum, value)) else ""


def _nearest(book: Book, cell: Address, down: int, across: int) -> str:
    cells = (cell.moved(down * step, across * step) for step in range(1, _REACH))
    return next(filter(None, (text_in(book, each) for each in cells)), "")


def of_cell(book: Book, cell: Address) -> str:
    near = text_in(book, cell.moved(0, -1)) or text_in(book, cell.moved(-1, 0))
    return (near or _nearest(book, cell, 0, -1) or _nearest(book, cell, -1, 0)).strip(" :=")[:60] or cell.cell


def lines_of_names(book: Book, line: Sequence[Address], runs_down: bool) -> Iterator[list[Address]]:
    """The lines beside this one in which each cell has a word of its own, the nearest first."""
    for step in (*range(-1, -_REACH, -1), 1, 2):
        cells = [each.moved(0, step) if runs_down else each.moved(step, 0) for each in line]
        texts = [loose(text_in(book, each)) for each in cells]
        if all(texts) and len(set(texts)) == len(texts):
            yield cells


def along(book: Book, line: Sequence[Address], runs_down: bool) -> list[str] | None:
    cells = next(lines_of_names(book, line, runs_down), None)
    return [text_in(book, each) for each in cells] if cells else None


def of_area(book: Book, area: Area) -> list[str]:
    rows = area.rows()
    down = along(book, [row[0] for row in rows], True) if area.height > 1 else [""]
    across = along(book, rows[0], False) if area.width > 1 else [""]
    if area.height == area.width == 1:
        return [of_cell(book, area.corner)]
    if not (down and across):
        return [f"{of_cell(book, cell)} {cell.cell}".replace(f"{cell.cell} ", "") for cell in area.cells()]
    return [", ".join(filter(None, (left, top))) for left in down for top in across]


def of_changing_cells(book: Book, areas: Sequence[Area]) -> list[str]:
    """Each differs from the others."""
    names: dict[Address, str] = {}
    for area in areas:
        names = dict(zip(area.cells(), of_area(book, area), strict=True)) | names
    ordered = {cell: names[cell].replace('"', "'") for area in areas for cell in area.cells()}
    counts: dict[str, int] = {}
    for name in ordered.values():
        counts[loose(name)] = counts.get(loose(name), 0) + 1
    return [name if counts[loose(name)] == 1 else f"{name} {cell.cell}" for cell, name in ordered.items()]
