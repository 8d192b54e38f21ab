"""The sheets of the files that a draft is made from."""

import os
from collections.abc import Iterator
from pathlib import Path

from teablend_dsl.diagnostics import Code, Findings, Mistake, Origin, Span
from teablend_dsl.drafting.regions import Sheet
from teablend_dsl.files.reading import GUESSED, likely_code_page
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import as_text
from teablend_dsl.tables.formats.delimited import read_delimited
from teablend_dsl.tables.grid.opening import Opener


def relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.absolute().as_posix()


def sheets_of(file: Path, folder: Path) -> Iterator[Sheet]:
    """`folder` is where the model will stand."""
    path, book = (
        relative(file, folder),
        Opener(Findings()).workbook_or_text(nodes.Name(str(file), Span(Origin(str(file))))),
    )
    if not isinstance(book, bytes):
        grids = map(book.sheet, book.visible)
        # Solver's own reports repeat the model's numbers.
        yield from (
            Sheet(g, path)
            for g in grids
            if not (g.rows and as_text(g.at(0, 0)).startswith("Microsoft Excel"))
        )
        return

    def read(encoding: str | None) -> Sheet:
        findings = Findings()
        grid = read_delimited(book, str(file), encoding, lambda row: 0, findings)
        return Sheet(grid, path, GUESSED if findings.in_order() else encoding)

    try:
        yield read(None)
    except Mistake as mistake:
        if mistake.diagnostics[0].code != Code.NOT_TEXT or not (likely := likely_code_page(book)):
            raise
        yield read(likely)
