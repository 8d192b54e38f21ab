"""xlsx, xls and ods. python-calamine reads the values; `marks` adds what it leaves out."""

import io
import zipfile
from datetime import date, time, timedelta
from typing import Any

from teablend_dsl.diagnostics import Code, Findings, Mistake, ModelError, Origin, Span, ceilings
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.syntax.nodes import Name
from teablend_dsl.tables import marks
from teablend_dsl.tables.cells import MERGED, Broken, Cell, Grid, Shown, cleaned
from teablend_dsl.tables.headers import SEARCHED_ROWS, Sense

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, path: Name, sheet: Name | None, sense: Sense, findings: Findings) -> Grid:
    try:
        return _read(data, path, sheet, sense, findings)
    except (ModelError, KeyboardInterrupt):
        raise
    except BaseException:  # each reader has errors of its own, and a panic in Rust is not an Exception
        message = "this workbook cannot be read: it is damaged, has a password, or is of another kind"
        hint = "Open it in a spreadsheet program, and save it as xlsx without a password."
        raise Mistake(Code.UNREADABLE_FILE, Span(Origin(path.text)), message, hint) from None


def _read(data: bytes, path: Name, wanted: Name | None, sense: Sense, findings: Findings) -> Grid:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    whole, archive, found = Span(Origin(path.text)), None, None
    if data.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > ceilings.UNPACKED_BYTES:
            message = (
                f"this workbook unpacks to more than the limit of {ceilings.UNPACKED_BYTES // 1_000_000} MB"
            )
            raise Mistake(Code.TOO_LARGE, whole, message, "Copy the table into a workbook of its own.")
        # calamine loads every sheet of an ods file at once, so their sizes are checked first.
        found = marks.of_ods(archive, whole) if "content.xml" in archive.namelist() else None
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
    # With no sheet named, a cover sheet is passed over.
    for name in [_sheet_named(wanted, book.sheet_names, path)] if wanted else visible or book.sheet_names:
        noted = (
            found[name]
            if found
            else marks.of_xlsx(archive, name, whole)
            if archive
            else marks.of_xls(data, name)
        )
        rows = _rows(book.get_sheet_by_name(name), noted)
        if any(map(sense, rows[:SEARCHED_ROWS])):
            break
    if not wanted and len(visible) > 1:
        message = f"this workbook has {len(visible)} sheets, and `{name}` was read"
        findings.warn(Code.MISSING_SHEET, path.span, message, f'Say which you mean: `sheet "{name}"`.')
    return Grid(Origin(path.text, sheet=name, cells=rows), rows)


def _rows(sheet: Any, noted: marks.Marks) -> list[list[Cell]]:
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), mark in noted.cells.items():
        _apply(rows, row, column, mark)
    for (top, left), (bottom, right) in (*noted.merged, *(sheet.merged_cell_ranges or ())):
        if top < len(rows) and left < len(rows[top]) and rows[top][left] != "":
            for row in range(top, min(bottom + 1, len(rows))):
                for column in range(left + (row == top), min(right + 1, len(rows[row]))):
                    rows[row][column] = MERGED
    return rows


def _sheet_named(wanted: Name, names: list[str], path: Name) -> str:
    alike = [name for name in names if cleaned(name).casefold() == cleaned(wanted.text).casefold()]
    if wanted.text in names or alike:
        return wanted.text if wanted.text in names else alike[0]
    hint = f"Its sheets are {ticked(names)}."
    raise Mistake(Code.MISSING_SHEET, wanted.span, f"`{path.text}` has no sheet `{wanted.text}`", hint)


def _cell(value: Any) -> Cell:
    if isinstance(value, str | bool | date | time | timedelta):
        return cleaned(str(value))
    return float(value)


def _apply(rows: list[list[Cell]], row: int, column: int, mark: marks.Mark) -> None:
    if isinstance(mark, Broken):
        rows += [[] for _ in range(len(rows), row + 1)]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = mark
    elif row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], float):
        rows[row][column] = shown = Shown(value)
        shown.percent, shown.digits = mark == "%", mark.count("0")
