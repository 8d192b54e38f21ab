"""Cells and code pages that would be misread without a word."""

import openpyxl
import pytest
import xlsxwriter
import xlwt
from helpers import errors, near

from teablend_dsl import loads

MODEL = 'quality protein\nsources from "%s"\nproduct feed { demand 100, limit protein >= 20%% }'
HEADER = ["name", "price", "protein"]


def with_format(number_format, value):
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["soy", 2])
        sheet.write(1, 2, value, book.add_format({"num_format": number_format}))


def test_one_formula_that_was_never_calculated_is_not_0(folder):
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["barley", "=200+20", "10%"])
        sheet.write_row(2, 0, ["soy", None, "45%"])
        sheet.write_formula(2, 1, "=400+60", None, 460)
    [error] = errors(MODEL % "t.xlsx")
    assert (error.span.cell, error.message) == ("B2", "this cell is a formula with no saved value")


@pytest.mark.parametrize("formula", ["200+20", 'IF(1>2,"",220)'])
def test_nor_is_it_empty_in_an_xls(folder, formula):
    book = xlwt.Workbook()
    sheet = book.add_sheet("lots")
    for row, cells in enumerate([["name", "price", "supply"], ["soy", 2, xlwt.Formula(formula)]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save("t.xls")
    assert "no saved value" in errors('sources from "t.xls"\nproduct feed { demand 100 }')[0].message


@pytest.mark.parametrize("number_format", [67, 68])
def test_a_thai_per_cent_is_one(folder, number_format):
    with_format(number_format, 0.45)
    assert loads(MODEL.replace("protein\n", "protein in %%\n", 1) % "t.xlsx").solve().products[
        0
    ].quality == near({"protein": 45})


@pytest.mark.parametrize("number_format", [27, 57, 71, 81])
def test_a_thai_or_east_asian_date_is_no_number(folder, number_format):
    with_format(number_format, 45_000)
    message = errors(MODEL % "t.xlsx")[0].message
    assert "a date" in message or "`2023-03-15` is not a number" in message


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łubin", "cp1250"), ("MĄKA", "cp1250"), ("Gerste grün", "cp850"), ("Blé tendre", "mac_roman")],
)
def test_a_doubtful_code_page_is_offered_with_its_reading(cli, folder, name, encoding):
    (folder / "t.csv").write_bytes(f"name,price\n{name},2\n".encode(encoding))
    (folder / "m.tea").write_text('sources from "t.csv"\nproduct p { demand 1 }')
    assert encoding in cli("check", "m.tea").err
    assert (
        loads(f'sources from "t.csv" encoding "{encoding}"\nproduct p {{ demand 1 }}').solve().sources[0].name
        == name
    )


def test_a_pound_sign_alone_is_no_doubt(folder):
    (folder / "t.csv").write_bytes("name,price (£/t)\nsoy,£2\n".encode("cp1252"))
    assert loads('sources from "t.csv"\nproduct p { demand 1 }').warnings == ()


def test_a_control_character_is_read_and_never_printed(cli, folder):
    (folder / "t.csv").write_text('name,price\n"e\x1b[31mred\x07é",1\n', encoding="utf-8")
    (folder / "m.tea").write_text('sources from "t.csv"\nproduct p { demand 1 }')
    ran = cli("solve", "m.tea")
    assert ran.code == 0 and "red\ufffdé" in ran.out and "\x1b" not in ran.out


@pytest.mark.parametrize("name", ["ชาเขียวมะลิ", "मसाला चाय"])
def test_a_tab_keeps_the_vowels_of_its_name(cli, folder, name):
    (folder / "m.tea").write_text(
        f'source a {{ price 1 }}\nproduct "{name}" {{ demand 1 }}', encoding="utf-8"
    )
    assert cli("sheet", "m.tea", "-o", "s.xlsx").code == 0
    assert openpyxl.load_workbook("s.xlsx").sheetnames == [f"1 {name}"]
