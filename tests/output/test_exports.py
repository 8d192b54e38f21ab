import csv
import os

import openpyxl
import pytest
from helpers import TEA, near

SHEETS = ["Summary", "Purchases", "Recipes", "Quality", "Process load", "Stock"]


def rows_of(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def test_the_workbook_and_the_csv_files_hold_the_plan(cli, folder):
    assert cli("solve", TEA, "--xlsx", "plan.xlsx", "--csv", "plan", "--explain").code == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == [
        *SHEETS,
        "Binding",
        "Price ranges",
        "Products",
        "Contributions",
        "Process flows",
    ]
    header, *rows = book["Purchases"].values
    assert header == ("Source", "Buy (kg)", "Price (THB/kg)", "Spend (THB)", "Supply (kg)")
    assert rows[-1] == ("fermenter_1", near(12_000 / 0.8), near(160), near(2_400_000), 20_000)
    assert "0.00%" in book["Recipes"]["D2"].number_format
    assert len(os.listdir("plan")) == len(book.sheetnames)
    for page in book:
        assert page.freeze_panes and page.column_dimensions["A"].width > 8
        texts = rows_of(folder / "plan" / f"{page.title.lower().replace(' ', '_')}.csv")
        for row, line in zip(page.values, texts, strict=True):
            for cell, text in zip(row, line, strict=True):
                assert float(text) == near(cell) if isinstance(cell, int | float) else text == (cell or "")


def test_stock_is_listed_by_period(cli):
    cli("solve", "models/flour_season.tea", "--xlsx", "plan.xlsx")
    header, *rows = openpyxl.load_workbook("plan.xlsx")["Stock"].values
    assert (header[1], len(rows), rows[23][:2], rows[23][4]) == (
        "Period",
        36,
        ("local_hard", "jul"),
        near(150),
    )


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "{=1+1}"])
def test_a_name_stays_text(cli, folder, name):
    (folder / "m.tea").write_text(f'source "{name}" {{ price -2 }}\nproduct p {{ demand 3 }}')
    cli("solve", "m.tea", "--xlsx", "plan.xlsx", "--csv", "plan")
    cell = openpyxl.load_workbook("plan.xlsx")["Purchases"]["A2"]
    assert (cell.value, cell.data_type) == (name, "s")
    assert rows_of(folder / "plan" / "purchases.csv")[1][:3] == [
        name if name[0] == "{" else f"'{name}",
        "3",
        "-2",
    ]


def test_no_plan_writes_the_conflict_and_empties_the_old_plan(cli, folder):
    cli("solve", TEA, "--csv", "plan")
    (folder / "plan" / "limits.csv").write_text("my,own\n1,2\n")
    assert cli("solve", TEA, "--set", "oolong_order=11000", "--xlsx", "plan.xlsx", "--csv", "plan").code == 3
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Summary", "Conflict"]
    assert book["Conflict"]["C2"].value == "lower the demand for oolong from 11,000 kg to 10,400 kg"
    assert len(rows_of(folder / "plan" / "purchases.csv")) == 1
    assert (folder / "plan" / "limits.csv").read_text() == "my,own\n1,2\n"


def test_an_input_is_never_overwritten(cli, folder):
    (folder / "stock.csv").write_text("name,price\na,1\n")
    (folder / "m.tea").write_text('sources from "stock.csv"\nproduct p { demand 3 }')
    (folder / "link.xlsx").symlink_to("m.tea")
    (folder / "link.html").symlink_to("stock.csv")
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    for flags in (["solve", "--csv", "."], ["solve", "--xlsx", "link.xlsx"], ["report", "-o", "link.html"]):
        ran = cli(*flags, "m.tea")
        assert ran.code == 2 and "is an input" in ran.err
    assert before == {path: path.read_bytes() for path in folder.glob("*.*")}


def test_a_failed_write_leaves_the_old_file(cli, folder, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (folder / "plan.xlsx").write_text("last week")
    monkeypatch.setattr("pathlib.Path.write_bytes", fill_the_disk)
    ran = cli("solve", TEA, "--xlsx", "plan.xlsx")
    assert ran.code == 2 and "No space left" in ran.err
    assert (sorted(os.listdir()), (folder / "plan.xlsx").read_text()) == (
        ["models", "plan.xlsx"],
        "last week",
    )


@pytest.mark.parametrize(
    ("command", "rows"),
    [
        (["frontier"], 7),
        (["compare", "--method", "maxmin"], 1),
        (["sweep", "--vary", "oolong_order=8000,99000"], 2),
    ],
)
def test_surveys_are_tables_too(cli, command, rows):
    assert cli(*command, TEA, "--xlsx", "out.xlsx").code == 0
    assert openpyxl.load_workbook("out.xlsx").active.max_row == 1 + rows
