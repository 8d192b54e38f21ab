"""Sheets as a folder of CSV files."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from teablend_dsl.diagnostics.phrases import literal, printable
from teablend_dsl.files.writing import write_together
from teablend_dsl.output.workbook.sheets import Cell, Sheet


def write_csv_files(folder: Path, sheets: Sequence[Sheet], inputs: Sequence[Path]) -> None:
    contents = {}
    for sheet in sheets:
        path = folder / f"{sheet.name.lower().replace(' ', '_')}.csv"
        if sheet.wanted or _is_left_over(path, sheet):
            text = io.StringIO(newline="")
            csv.writer(text).writerows(map(_text, row) for row in (sheet.header, *sheet.rows))
            contents[path] = text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read UTF-8
    write_together(contents, inputs)


def _is_left_over(path: Path, sheet: Sheet) -> bool:
    """A table from an earlier run is emptied, so that it cannot pass for part of this one."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return next(csv.reader([file.readline(5000)]), None) == list(map(_text, sheet.header))
    except (OSError, UnicodeError, csv.Error):
        return False


def _text(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else literal(cell)
    # A spreadsheet would run such text as a formula.
    return printable(f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell)
