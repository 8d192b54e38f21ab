import csv
import zipfile

import openpyxl
import pytest
import xlsxwriter
from helpers import TEA, codes, near, values
from spreadsheets import WRITERS, Styled, write_xlsx

from teablend_dsl import ModelError, NoPlanError, load, loads
from teablend_dsl.diagnostics import ceilings

REST = "quality protein\nproduct feed { demand 2000, limit protein >= 20% }\n"
BLOCKS = """source "0042" { price 210.5, supply 1200, scores { protein 12% } }
source "Soja é" { price 1455, scores { protein 45% } }
source bran { price -3, supply 250, scores { protein 15% } }
"""
CLEAN = "name,price,supply,protein\n0042,210.5,1200,0.12\nSoja é,1455,,0.45\nbran,-3,250,0.15\n"
ROWS = CLEAN.splitlines()
SAVINGS = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16 and tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted decimal commas": CLEAN.replace("210.5", '"210,5"').replace("0.12", '"0,12"'),
    "thousands": CLEAN.replace("1200", '"1,200"').replace("1455", '"1,455.00"'),
    "other thousands": CLEAN.replace("1200", "1\u202f200").replace("1455", "1'455"),
    "currency": CLEAN.replace("210.5", "$210.50").replace("1455", "1455 $").replace("-3", "($3)"),
    "per cent": CLEAN.replace("0.12", "12%").replace("0.45", "45 %"),
    "unicode minus": CLEAN.replace("-3", "−3"),
    "thai digits": CLEAN.replace("250", "๒๕๐"),
    "exponent": CLEAN.replace("1200", "1.2E+03"),
    "titles": 'Price list; week 12\n"Prices, as of Monday",,,\n\n' + CLEAN,
    "empty rows and columns": "".join(f",{row.replace(',', ',,', 1)},\n,,,,,,\n" for row in ROWS),
    "stray spaces": CLEAN.replace(",", " ,\xa0 "),
    "other headers": CLEAN.replace(ROWS[0], 'Lot,PRICE (EUR/t),"Supply\n[t]",Protein (%)'),
    "names last": "".join(f"{row.partition(',')[2]},{row.partition(',')[0]}\n" for row in ROWS),
    "code kept as text": CLEAN.replace("0042", '="0042"'),
    "total": CLEAN + "Total,,1450,\n",
    "total of everything": CLEAN + "รวม,1662.5,1450,0.72\n",
    "total with an odd name": CLEAN + "All lots,1662.5,1450,0.72\n",
    "total with no name": CLEAN + ",,1450,\n",
    "subtotal": "\n".join([*ROWS[:3], "Grain total,1665.5,1200,", ROWS[3]]),
    "repeated header": "\n".join([*ROWS[:3], ROWS[0], ROWS[3]]),
}


@pytest.fixture
def read(tmp_path):
    def model(content=None, name="lots.csv", options="", rest=REST, kind="sources"):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return loads(f'{kind} from "{name}" {options}\n{rest}', path=tmp_path / "m.tea")

    return model


def places(work):
    with pytest.raises(ModelError) as caught:
        work()
    return [(str(each.code), each.span.cell) for each in caught.value.diagnostics if each.severity == "error"]


def test_the_blocks_that_the_tables_are_held_against():
    # All the bran and all of the cheap lot, and soy for the rest: that is 21% protein.
    assert values(loads(BLOCKS + REST).solve()) == near([1200 * 210.5 + 550 * 1455 - 750])


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_saving_gives_the_text_of_the_blocks(read, saving):
    assert read(SAVINGS[saving]).lp() == loads(BLOCKS + REST).lp()


@pytest.mark.parametrize("kind", WRITERS)
def test_a_workbook_gives_the_text_of_the_blocks(read, tmp_path, kind):
    rows = [["Week 12"], [None], [None, "Name", "Price", "Supply", "Protein"]]
    rows += [
        [None, Styled(42, "0000"), 210.5, "1,200", Styled(0.12, "0%")],
        [None, " Soja é ", "1455.0", None, "45%"],
    ]
    WRITERS[kind](
        tmp_path / f"lots.{kind}",
        [*rows, [None, "bran", -3, 250, Styled(0.15, "0%")], [None, "Total", None, 1450]],
    )
    model = read(name=f"lots.{kind}", options='sheet "lots"')
    assert (model.lp(), model.warnings) == (loads(BLOCKS + REST).lp(), ())
    assert model.solve().limits[0].percent


def test_the_case_study_is_the_same_from_blocks_csv_and_xlsx(folder):
    text = (folder / "models" / "thai_tea_tables.tea").read_text()
    for path in folder.glob("models/thai_tea_tables/*.csv"):
        rows = csv.reader(path.read_text().splitlines())
        write_xlsx(
            path.with_suffix(".xlsx"),
            [[int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows],
        )
    models = [
        load(TEA),
        *(loads(each, path=folder / "models" / "m.tea") for each in (text, text.replace(".csv", ".xlsx"))),
    ]
    assert len({(model.lp("cost"), model.lp("deviation"), model.fuzzy_lp()) for model in models}) == 1


def test_every_kind_of_column(read, tmp_path):
    header = "name,price,price feb,price for b,supply min,supply max,group,only,enters after,"
    header += "yield,min-order,lot,Order cost,storage capacity,storage loss,q"
    (tmp_path / "p.csv").write_text(
        "Product,demand jan,demand feb,price,route,only,min use,q min,Q max,q target,q weight\n"
        "a,10,12,,dry > mill,,1,2,8,5,2\nb,..5,3..6,90,,G,,,,,\n"
    )
    (tmp_path / "s.csv").write_text("product,source,q jan,q feb\na,X,6,7\n")
    rest = "model { periods jan, feb }\nquality q\nprocess dry { yield 50% }\nprocess mill { }\n"
    tables = read(
        f'{header}\nx,5,6,4,1,90,"g, h",,,90%,2,,3,,,4\ny,9,,,,,,a,dry,,,2,,7,1%,3\n',
        rest=rest + 'products from "p.csv"\nscores from "s.csv"',
    )
    blocks = """source x { price [5, 6], price 4 for b, supply 1..90, group g, h
      yield 90%, min_order 2, order_cost 3
      scores { q 4 }, scores for a { q [6, 7] } }
    source y { price 9, only a, enters after dry, lot 2, storage { capacity 7, loss 1% }, scores { q 3 } }
    product a { demand [10, 12], route dry -> mill, min_use 1
      limit q >= 2, limit q <= 8, target q 5 weight 2 }
    product b { demand [..5, 3..6], price 90, only g }"""
    assert [tables.lp(name) for name in tables.objectives] == [
        loads(rest + blocks).lp(name) for name in ("profit", "deviation")
    ]


def test_another_code_page_needs_its_name(read):
    content = "name,price,protein\nข้าวโพด,2,0.3\n".encode("cp874")
    assert places(lambda: read(content)) == [("T002", None)]
    assert read(content, options='encoding "cp874"').solve().sources[0].name == "ข้าวโพด"


@pytest.mark.parametrize(
    ("content", "options", "supply", "warns"),
    [
        ('a,2,"1,250"\nb,3,800', 'decimal "."', 1250, False),
        ('a,2,"1,250"\nb,3,800', 'decimal ","', 1.25, False),
        ('a,2,"1,250"\nb,3,"0,5"', "", 1.25, False),
        ('a,2.5,"1,250"\nb,3,800', "", 1250, False),
        ('a,2.5,"1,250"\nb,3,"0,5"', "", 1.25, False),
        ("a,2,1.250\nb,3,800", "", 1.25, False),
        ('a,2,"20,000"\nb,3,"8,800"', "", 20_000, True),
        ('a,2,"1,25,000"\nb,3,800', "", 125_000, False),
    ],
)
def test_what_settles_a_doubtful_number(read, content, options, supply, warns):
    model = read("name,price,supply\n" + content, options=options, rest="product p { demand 1 }")
    assert (model.solve().sources[0].supply, codes(model.warnings)) == (supply, ["T505"] * warns)


@pytest.mark.parametrize(
    "content", ['name,price\na,"1,250"\nb,800', "name;price\na;1.250\nb;800", "name;price\na;8,800\nb;1,200"]
)
def test_a_doubt_that_stays_is_an_error(read, content):
    assert places(lambda: read(content, rest="product p { demand 1 }"))[0] == ("T505", "B2")


@pytest.mark.parametrize("kind", ["csv", *WRITERS])
def test_every_bad_cell_is_reported_in_one_run(read, tmp_path, kind):
    rows = [
        ["name", "price", "supply", "protein"],
        ["a", 1, "#N/A", 0.3],
        ["b", "ask", 5, 0.3],
        ["c", None, 5, 0.3],
    ]
    rows += [["d", 1, 5, None], ["A", 1, 5, 0.3], [None, 1, 7, 0.3], ["e", 1, -5, 0.3]]
    if kind == "csv":
        (tmp_path / "lots.csv").write_text(
            "".join(",".join(str(cell or "") for cell in row) + "\n" for row in rows)
        )
    else:
        WRITERS[kind](tmp_path / f"lots.{kind}", rows)
    found = places(lambda: read(name=f"lots.{kind}", rest=REST + 'products from "missing.csv"'))
    assert found == [
        ("T504", "C2"),
        ("T504", "B3"),
        ("T307", "B4"),
        ("T308", "D5"),
        ("T202", "A6"),
        ("T502", "A7"),
        ("T302", "C8"),
        ("T001", None),
    ]


def test_a_formula_is_read_by_its_saved_value(read, tmp_path):
    def write(*saved):
        with xlsxwriter.Workbook(tmp_path / "lots.xlsx") as book:
            page = book.add_worksheet()
            page.write_row(0, 0, ["name", "price", "protein"])
            page.write_row(1, 0, ["a", None, 0.3])
            page.write_formula(1, 1, "=2*3", None, *saved)

    write(6)
    assert values(read(name="lots.xlsx").solve()) == [12_000]
    write()
    assert places(lambda: read(name="lots.xlsx")) == [("T504", "B2")]
    write_xlsx(tmp_path / "lots.xlsx", [["name", "price", "protein", "supply"], ["a", 1, 0.3, "=2*3"]])
    assert places(lambda: read(name="lots.xlsx")) == [("T504", "D2")]


def test_a_merged_supply_is_not_unlimited(read, tmp_path):
    write_xlsx(
        tmp_path / "lots.xlsx", [["name", "price", "protein", "supply"], ["a", 1, 0.3, 5000], ["b", 1, 0.3]]
    )
    book = openpyxl.load_workbook(tmp_path / "lots.xlsx")
    book.active.merge_cells("D2:D3")
    book.save(tmp_path / "lots.xlsx")
    assert places(lambda: read(name="lots.xlsx")) == [("T504", "D3")]


def test_a_block_adds_to_a_row_but_not_twice(read):
    assert values(read(CLEAN, rest=REST + "source Bran { order_cost 1e9 }").solve())[0] > 1e6
    with pytest.raises(ModelError) as caught:
        read(CLEAN, rest=REST + "source bran { price 4 }")
    [twice] = caught.value.diagnostics
    assert (twice.span.line, twice.other.cell) == (4, "B4")


def test_a_supplier_called_total_is_kept(read):
    content = "name,price,supply\nShell,3,10\nBP,4,20\nTotal Energies,2,25\nTotal,1,5\n"
    rest = "product p { demand 30 }\n"
    assert (values(read(content, rest=rest).solve()), codes(read(content, rest=rest).warnings)) == (
        [65],
        ["T506"],
    )
    assert values(read(content, rest=rest + "source Total { }").solve()) == [55]


def test_a_conflict_names_the_cell(read):
    with pytest.raises(NoPlanError) as caught:
        read("name,price,supply\na,1,5\n", rest="product p { demand 9 }").solve()
    assert [each["cell"] for each in caught.value.to_dict()["conflict"] if "cell" in each] == ["C2"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "T502"),
        ("a,1,5\nb,2,6\n", "T502"),
        ('name,price\n"a,1\nb,2\n', "T502"),
        ("price,lot name\n1,a\n", "T502"),
        ("name,price,supply,protein\na,1,1,250,\nb,1,5,0.3\n", "T502"),
        ("name,price,Price,protein\na,1,2,0.3\n", "T204"),
        ("name,price,protein\na,$1,0.3\nb,€1,0.3\n", "T504"),
        ("name,price,protein,lot\na,1,0.3,0042\n", "T504"),
        ("name,price,protein\na,nan,0.3\n", "T504"),
        ("name,price,protein\na,1e999,0.3\n", "T305"),
        (b"PK\x03\x04 cut short", "T001"),
        (b"\xd0\xcf\x11\xe0 cut short", "T001"),
    ],
)
def test_a_table_that_cannot_be_trusted(read, content, code):
    assert [found for found, _ in places(lambda: read(content))] == [code]


@pytest.mark.parametrize("kind", ["csv", "xlsx", "ods"])
@pytest.mark.parametrize("ceiling", ["TABLE_ROWS", "TABLE_COLUMNS", "TABLE_CELLS", "TABLE_BYTES"])
def test_each_ceiling_is_enforced(read, tmp_path, monkeypatch, kind, ceiling):
    (tmp_path / "lots.csv").write_text(CLEAN, encoding="utf-8")
    if kind != "csv":
        WRITERS[kind](tmp_path / f"lots.{kind}", [row.split(",") for row in ROWS])
    monkeypatch.setattr(ceilings, ceiling, 2)
    assert places(lambda: read(name=f"lots.{kind}")) == [("T004", None)]


def test_a_workbook_that_unpacks_too_large(read, tmp_path, monkeypatch):
    write_xlsx(tmp_path / "lots.xlsx", [["name", "price"]])
    with zipfile.ZipFile(tmp_path / "lots.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", " " * 1_000_000)
    monkeypatch.setattr(ceilings, "UNPACKED_BYTES", 999_999)
    assert places(lambda: read(name="lots.xlsx")) == [("T004", None)]


def test_a_cover_sheet_is_passed_over_with_a_warning(read, tmp_path):
    write_xlsx(tmp_path / "lots.xlsx", [row.split(",") for row in ROWS])
    book = openpyxl.load_workbook(tmp_path / "lots.xlsx")
    book.create_sheet("Read me", 0)["A1"] = "Prices are on the next sheet"
    book.save(tmp_path / "lots.xlsx")
    model = read(name="lots.xlsx")
    assert (model.lp(), codes(model.warnings)) == (loads(BLOCKS + REST).lp(), ["T501"])


def test_one_stray_byte_does_not_garble_every_name(read):
    with pytest.raises(ModelError, match="stray byte on line 5"):
        read(CLEAN.replace("bran", "blé dégermé").encode() + b"ma\xefs,1,1,0.1")
