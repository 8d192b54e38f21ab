"""xlsx, xls and ods. python-calamine reads the values; `marks` adds what it leaves out."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from typing import Any

from teablend_dsl.diagnostics import Code, Mistake, ModelError, Origin, Span, ceilings
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.syntax.nodes import Name
from teablend_dsl.tables.cells import LOCAL_DATE, MERGED, Broken, Cell, Grid, Shown, cleaned
from teablend_dsl.tables.formats import marks
from teablend_dsl.tables.formats.xls_marks import of_xls

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    """Each sheet is read once, however many tables stand on it."""

    def __init__(self, data: bytes, path: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._data, self._path, self._whole = data, path, Span(Origin(path))
        self._grids: dict[str, Grid] = {}
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
            self._ods_marks = self._unpacked(self._archive) if self._archive else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.names = [each.name for each in sheets]
        self.visible = [
            each.name for each in sheets if each.visible == SheetVisibleEnum.Visible
        ] or self.names

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (ModelError, KeyboardInterrupt):
            raise
        except BaseException:  # each reader has errors of its own, and a panic in Rust is not an Exception
            message = "this workbook cannot be read: it is damaged, has a password, or is of another kind"
            hint = "Open it in a spreadsheet program, and save it as xlsx without a password."
            raise Mistake(Code.UNREADABLE_FILE, self._whole, message, hint) from None

    def _unpacked(self, archive: zipfile.ZipFile) -> dict[str, marks.Marks] | None:
        if sum(member.file_size for member in archive.infolist()) > ceilings.UNPACKED_BYTES:
            message = (
                f"this workbook unpacks to more than the limit of {ceilings.UNPACKED_BYTES // 1_000_000} MB"
            )
            raise Mistake(Code.TOO_LARGE, self._whole, message, "Copy the table into a workbook of its own.")
        # calamine loads every sheet of an ods file at once, so their sizes are checked first.
        return marks.of_ods(archive, self._whole) if "content.xml" in archive.namelist() else None

    def sheet(self, name: str) -> Grid:
        if name not in self._grids:
            with self._reading():
                noted = self._marks(name)
                rows = _rows(self._book.get_sheet_by_name(name), noted)
            self._grids[name] = Grid(Origin(self._path, sheet=name, cells=rows), rows)
        return self._grids[name]

    def _marks(self, name: str) -> marks.Marks:
        if self._ods_marks:
            return self._ods_marks[name]
        if self._archive:
            return marks.of_xlsx(self._archive, name, self._whole)
        return of_xls(self._data, self._book.sheet_names.index(name))

    def sheet_named(self, wanted: Name) -> Grid:
        alike = [name for name in self.names if cleaned(name).casefold() == cleaned(wanted.text).casefold()]
        if not alike:
            hint = f"Its sheets are {ticked(self.names)}."
            raise Mistake(
                Code.MISSING_SHEET, wanted.span, f"`{self._path}` has no sheet `{wanted.text}`", hint
            )
        return self.sheet(wanted.text if wanted.text in alike else alike[0])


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


def _cell(value: Any) -> Cell:
    if isinstance(value, str | bool | date | time | timedelta):
        return cleaned(str(value))
    return float(value)


def _apply(rows: list[list[Cell]], row: int, column: int, mark: marks.Mark) -> None:
    value = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
    if mark is LOCAL_DATE and not isinstance(value, float):
        return  # a format shapes numbers alone
    if isinstance(mark, Broken):
        rows += [[] for _ in range(len(rows), row + 1)]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = mark
    elif isinstance(value, float):
        rows[row][column] = shown = Shown(value)
        shown.percent, shown.digits = mark == "%", mark.count("0")
