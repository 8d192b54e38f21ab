"""Workbooks that are not quite as the standard says, and that Excel opens all the same."""

import struct
import zipfile

import pytest
from helpers import values
from spreadsheets import WRITERS, Styled

from teablend_dsl import loads

ROWS = [["name", "price", "protein", "lab"], ["a", 7, Styled(0.3, "0%"), "#N/A"]]


def solved(path):
    text = (
        f'quality protein\nsources from "{path.name}" ignoring lab\n'
        f"product p {{ demand 1, limit protein >= 20% }}"
    )
    plan = loads(text, path=path.with_name("m.tea")).solve()
    return values(plan), plan.diagnostics


def moved(name, data):
    return name.replace("xl/", "book/"), data.replace(b"xl/", b"book/")


def with_backslashes(name, data):
    return name.replace("/", "\\"), data


def with_a_spill(name, data):
    return name, data.replace(b"#N/A", b"#SPILL!")


@pytest.mark.parametrize("change", [moved, with_backslashes, with_a_spill])
def test_an_odd_xlsx(tmp_path, change):
    WRITERS["xlsx"](tmp_path / "plain.xlsx", ROWS)
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
        zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as odd,
    ):
        for name in plain.namelist():
            odd.writestr(*change(name, plain.read(name)))
    assert solved(tmp_path / "odd.xlsx") == ([7], ())


def test_an_xls_whose_count_of_strings_is_off(tmp_path):
    WRITERS["xls"](tmp_path / "odd.xls", ROWS)
    data = bytearray((tmp_path / "odd.xls").read_bytes())
    table = data.index(b"\x04\x00\x00name") - 8
    struct.pack_into("<II", data, table, 9, 9)
    (tmp_path / "odd.xls").write_bytes(data)
    assert solved(tmp_path / "odd.xls") == ([7], ())


def test_an_xls_with_a_chart_sheet(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    book.add_sheet("Chart1")
    page = book.add_sheet("lots")
    for row, cells in enumerate([ROWS[0][:3], ["a", 7, 0.3]]):
        for column, cell in enumerate(cells):
            page.write(row, column, cell, xlwt.easyxf(num_format_str="0%" if cell == 0.3 else "General"))
    book.save(tmp_path / "odd.xls")
    data = bytearray((tmp_path / "odd.xls").read_bytes())
    data[data.index(b"Chart1") - 3] = 2  # the kind of the sheet, in the list of sheets
    data[data.index(b"\x09\x08\x10\x00\x00\x06\x10\x00") + 6] = 0x20  # and at its own start
    (tmp_path / "odd.xls").write_bytes(data)
    assert solved(tmp_path / "odd.xls") == ([7], ())
