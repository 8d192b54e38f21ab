"""What calamine does not report: it gives an error cell or an unsaved formula as a blank, and no formats."""

import posixpath
import re
from collections.abc import Iterator
from string import digits
from typing import NamedTuple, TypeAlias
from xml.etree import ElementTree
from zipfile import ZipFile

from teablend_dsl.diagnostics import Span
from teablend_dsl.diagnostics.span import column_number
from teablend_dsl.tables.cells import LOCAL_DATE, NO_SAVED_VALUE, Broken, check_size, error_cell

# A broken cell, or a number's format: "%", or the zeros that pad a code.
Mark: TypeAlias = Broken | str
Place: TypeAlias = tuple[int, int]


# The built-in formats that matter, by their number (ECMA-376, 18.8.30). From 59 on they are Thai. calamine
# knows the Western dates, and gives those of East Asia and Thailand as plain numbers.
_LOCAL_DATES = (*range(27, 37), *range(50, 59), *range(71, 82))
BUILT_IN: dict[int, Mark] = dict.fromkeys((9, 10, 67, 68), "%") | dict.fromkeys(_LOCAL_DATES, LOCAL_DATE)


class Marks(NamedTuple):
    cells: dict[Place, Mark]
    merged: list[tuple[Place, Place]]


def number_format(code: str) -> str:
    bare = re.sub(r'"[^"]*"|\\.|\[[^]]*\]|[_*].', "", code)
    return "%" if "%" in bare else code if re.fullmatch("00+", code) else ""


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _member(archive: ZipFile, name: str) -> str | None:
    """Some programs write backslashes, or other letter cases."""
    return next(
        (each for each in archive.namelist() if each.replace("\\", "/").lower() == name.lower()), None
    )


def _each(archive: ZipFile, member: str, tag: str) -> Iterator[ElementTree.Element]:
    with archive.open(_member(archive, member) or member) as file:
        for _, element in ElementTree.iterparse(file):
            if _local(element.tag) == tag:
                yield element
                element.clear()


def _linked(archive: ZipFile, member: str) -> dict[str, str]:
    """The parts that a part links to, by the link's id and by its kind."""
    folder, name = posixpath.split(member)
    found = {}
    for link in _each(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        target = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"].replace("\\", "/")))[1:]
        found[link.attrib["Id"]] = found[link.get("Type", "").rpartition("/")[2]] = target
    return found


def of_xlsx(archive: ZipFile, sheet: str, span: Span) -> Marks:
    book = (
        "xl/workbook.xml" if _member(archive, "xl/workbook.xml") else _linked(archive, "")["officeDocument"]
    )
    parts_of_book = _linked(archive, book)
    link = next(
        found["id"] for found in map(_attributes, _each(archive, book, "sheet")) if found["name"] == sheet
    )
    styles = parts_of_book.get("styles", "xl/styles.xml")
    formats = _xlsx_formats(archive, styles) if _member(archive, styles) else {}
    cells: dict[Place, Mark] = {}
    formulas: dict[Place, str] = {}
    row, widest = -1, 0
    for line in _each(archive, parts_of_book[link], "row"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            column = column_number(cell.attrib["r"].rstrip(digits)) - 1 if "r" in cell.attrib else column + 1
            if not (parts := {_local(part.tag): part.text or "" for part in cell}):
                continue
            widest = max(widest, column + 1)
            if "f" in parts:
                formulas[row, column] = parts.get("v", "")
            if cell.get("t") == "e":
                cells[row, column] = error_cell(parts.get("v", "#N/A"))
            elif "f" in parts and not parts.get("v") and not (cell.get("t") == "str" and "v" in parts):
                cells[row, column] = NO_SAVED_VALUE
            elif mark := formats.get(cell.get("s", "0")):
                cells[row, column] = mark
        if any(len(cell) for cell in line):
            check_size(row + 1, widest, span)
    # Some libraries save 0 for every formula, and ask the next program to calculate.
    uncalculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in _each(archive, book, "calcPr"))
    if uncalculated:
        cells.update({place: NO_SAVED_VALUE for place, value in formulas.items() if value in ("0", "")})
    return Marks(cells, [])


def _xlsx_formats(archive: ZipFile, member: str) -> dict[str, Mark]:
    codes = {str(number): mark for number, mark in BUILT_IN.items()}
    for listed in _each(archive, member, "numFmts"):
        codes.update({each.attrib["numFmtId"]: number_format(each.get("formatCode", "")) for each in listed})
    styles = [each.get("numFmtId", "0") for listed in _each(archive, member, "cellXfs") for each in listed]
    return {str(index): codes.get(style, "") for index, style in enumerate(styles)}


def of_ods(archive: ZipFile, span: Span) -> dict[str, Marks]:
    sheets: dict[str, Marks] = {}
    marks, row, widest = Marks({}, []), 0, 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if (tag := _local(element.tag)) == "table-row":
                repeats = int(_attributes(element).get("number-rows-repeated", 1))
                if width := _ods_row(element, range(row, row + repeats), marks, span):
                    widest = max(widest, width)
                    check_size(row + repeats, widest, span)
                row += repeats
                element.clear()
            elif tag == "table":
                sheets[_attributes(element).get("name", "")] = marks
                marks, row, widest = Marks({}, []), 0, 0
    return sheets


def _ods_row(line: ElementTree.Element, rows: range, marks: Marks, span: Span) -> int:
    """Notes the row's marks, and returns the width of what it holds."""
    column = width = 0
    for cell in line:
        found = _attributes(cell)
        columns = range(column, column := column + int(found.get("number-columns-repeated", 1)))
        if "value-type" not in found and "formula" not in found:
            continue
        check_size(rows.stop, width := columns.stop, span)
        shown = "".join(text for part in cell if _local(part.tag) == "p" for text in part.itertext())
        mark: Mark = ""
        if any(_local(name) == "value-type" and kind == "error" for name, kind in cell.items()):
            mark = error_cell(shown or "#N/A")
        elif "value-type" not in found and not len(cell):
            mark = NO_SAVED_VALUE
        elif found.get("value-type") == "percentage":
            mark = "%"
        elif re.fullmatch(r"0\d+", shown):
            mark = "0" * len(shown)
        marks.cells.update({(row, each): mark for row in rows for each in columns} if mark else {})
        down, across = (int(found.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
        if down or across:
            marks.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
    return width
