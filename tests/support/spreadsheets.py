"""Writes rows as each kind of workbook, with libraries that teablend does not read with."""

from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, table, text


class Styled(NamedTuple):
    """A number with the format "0%" or "0000"."""

    value: float
    format: str


def write_xlsx(path, rows, sheet="Lots"):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells, 1):
            written = book.active.cell(row, column, cell.value if isinstance(cell, Styled) else cell)
            if isinstance(cell, Styled):
                written.number_format = cell.format
    book.save(path)


def write_xls(path, rows, sheet="Lots"):
    book = xlwt.Workbook()
    page = book.add_sheet(sheet)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, Styled):
                page.write(row, column, cell.value, xlwt.easyxf(num_format_str=cell.format))
            elif cell == "#N/A":
                page.row(row).set_cell_error(column, 0x2A)
            else:
                page.write(row, column, cell)
    book.save(path)


def write_ods(path, rows, sheet="Lots"):
    book, page = opendocument.OpenDocumentSpreadsheet(), table.Table(name=sheet)
    for cells in rows:
        page.addElement(line := table.TableRow())
        for cell in cells:
            shown, attributes = cell, {"valuetype": "string"}
            if isinstance(cell, Styled):
                is_percent = cell.format == "0%"
                shown = f"{cell.value:.0%}" if is_percent else f"{cell.value:04}"
                attributes = {"valuetype": "percentage" if is_percent else "float", "value": cell.value}
            elif isinstance(cell, int | float):
                attributes = {"valuetype": "float", "value": cell}
            line.addElement(written := table.TableCell(**({} if cell is None else attributes)))
            if cell == "#N/A":
                written.setAttrNS(
                    "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0",
                    "value-type",
                    "error",
                )
            if cell is not None:
                written.addElement(text.P(text=str(shown)))
    book.spreadsheet.addElement(page)
    book.save(str(path))


WRITERS = {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}
