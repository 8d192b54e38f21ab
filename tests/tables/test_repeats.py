"""Names from several columns, readings that repeat, ranges, and headers of several rows."""

import openpyxl
import pytest
from helpers import codes, errors, near, optimum

from teablend_dsl import loads

LAB = "name,protein\nOat,9\nPea,22\nOat,\noat,14\nOat,10\n"
MODEL = """quality protein, fat
source Oat { price 2 }
source Pea { price 3, scores { fat 1 sd 1 } }
scores from "t.csv" { %s }
product p { demand 1, only Oat, limit protein >= 1 }"""


@pytest.mark.parametrize(
    ("way", "score", "sd"), [("mean", 11, 7**0.5), ("last", 10, None), ("min", 9, None), ("max", 14, None)]
)
def test_readings_are_combined(folder, way, score, sd):
    (folder / "t.csv").write_text(LAB)
    plan = loads(MODEL % f"repeats {way}").solve()
    assert (plan.products[0].quality["protein"], plan.limits[0].sd) == (near(score), sd and near(sd))


def test_a_stated_sd_stands_and_a_long_table_repeats_too(folder):
    (folder / "t.csv").write_text("name,protein,protein sd\nOat,9,1\nOat,14,\nOat,10,\n")
    assert loads(MODEL % "repeats mean").solve().limits[0].sd == near(1)
    (folder / "t.csv").write_text("name,test,result\nOat,protein,9\nOat,fat,3\nOat,protein,12\n")
    plan = loads(MODEL % "quality = test, value = result, repeats mean").solve()
    assert plan.products[0].quality["protein"] == near(10.5)


def test_readings_that_differ_need_a_word_and_identical_ones_do_not(folder):
    (folder / "t.csv").write_text(LAB)
    assert any("repeats" in each.hint for each in errors(MODEL % ""))
    assert codes(errors(MODEL % "repeats median")) == ["T101"]
    (folder / "t.csv").write_text("name,price\nOat,2\nOat,2\n")
    assert optimum('sources from "t.csv"\nproduct p { demand 3 }') == near(6)


def test_two_lots_that_look_alike_are_not_taken_for_one(folder):
    (folder / "t.csv").write_text("name,price,supply,invoice\nOat,2,5,1\nOat,2,5,2\n")
    text = 'sources from "t.csv" %s\nproduct p { demand 8 }'
    assert errors(text % "ignoring invoice") and optimum(text % "{ name = name + invoice }") == near(16)


def test_readings_in_unlike_units_have_no_mean(folder):
    (folder / "t.csv").write_text("name,protein\nOat,9\nOat,12%\n")
    assert "T504" in codes(errors(MODEL % "repeats mean"))


@pytest.mark.parametrize("block", ["{ demand within = 0..25% }", "{ demand within = 0..Over }", ""])
def test_a_range_in_the_block_or_in_a_cell(folder, block):
    header = "Over" if block else "demand within"
    (folder / "t.csv").write_text(f"name,demand,{header}\np,10,{'25%' if block else '0..25%'}\n")
    assert optimum(f'source a {{ price 1, step 4 }}\nproducts from "t.csv" {block}') == near(12)


@pytest.mark.parametrize("more", [["Supply", "Yield"], []])
def test_a_header_of_three_merged_rows(folder, more):
    page = (book := openpyxl.Workbook()).active
    for row in (
        ["Material", "Price", "Analysis", None, *more],
        [None, None, "Protein", "Fat"],
        [None, "EUR/t", "%", "g/kg"],
        ["Oat", 200, 10, 50],
        ["Pea", 300, 22, 10],
    ):
        page.append(row)
    for cells in ("A1:A3", "B1:B2", "C1:D1", *(["E1:E3", "F1:F3"] if more else [])):
        page.merge_cells(cells)
    book.save("t.xlsx")
    text = 'model { unit kg }\nquality protein, fat in %\nsources from "t.xlsx"\n'
    plan = loads(text + "product p { demand 1_000, limit protein >= 16 }").solve()
    assert (plan.costs["material"], plan.products[0].quality["fat"]) == (near(250), near(3))
