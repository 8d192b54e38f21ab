"""`init --from` on made-up tables, in layouts that real ones have."""

import json
import os
import pty
import subprocess
import sys

import openpyxl
import pytest
from helpers import TEABLEND, codes, near

from teablend_dsl import load, loads
from teablend_dsl.api.drafts import Drafter
from teablend_dsl.editor.formatter import formatted

FEEDS = "Raw material;Cost (EUR/t);Protein (%);Fat (%);Max %\nMaize;210;8;4;100\nSoy;450;46;tr;60\n"
SPEC = "Nutrient,Lower limit,Upper limit\nProtein,17,\nFat,,3.5\nAsh,,9\n"
CHEAPEST = 1000 * (210 + 240 * 9 / 38)
CHESTS = "Garden,Chests,Net kg,Price,Briskness\nHill,20,50,2,7\nLake,40,48,3,8\nMoor,30,52,4,6\n"


@pytest.fixture
def draft(folder):
    def made(*tables, **answers):
        """An answer's name is the end of its question's key."""
        files = [folder / f"table {index}.csv" for index in range(len(tables))]
        for file, content in zip(files, tables, strict=True):
            file.write_text(content, "utf-8")
        drafter = Drafter(files, folder / "m.tea")
        keys = [each.key for each in drafter.draft({}).questions]
        return drafter.draft(
            {key: text for end, text in answers.items() for key in keys if key.endswith(end)}
        )

    return made


def sources(found):
    plan = loads(found.text).solve()
    return {each.name: each.supply for each in plan.sources}, plan


def said(found):
    return " ".join(each.message for each in loads(found.text).warnings if each.code == "T510")


@pytest.mark.parametrize(
    ("files", "cost"),
    [
        ([FEEDS], 210_000),
        ([FEEDS, SPEC], CHEAPEST),
        ([SPEC, FEEDS], CHEAPEST),
        ([FEEDS + ";;;;\n;Minimum;17;;\n"], CHEAPEST),
        (["Week 9,,,,x\nType,Maize,Soy,,1\nPrice,210,450,,2\nProtein,8,46,,3\nFat,4,0,,4\n", SPEC], CHEAPEST),
        (
            [
                "Site,Code,Name,Cost\nN,1,Maize,210\nN,2,Soy,450\nS,1,Maize,290\n",
                "Code,Feed,Protein,Fat\n2,Soya,46,0\n1,Corn,8,4\n",
                SPEC,
            ],
            CHEAPEST,
        ),
        (
            [
                "Name,Cost\nMaize,210\nSoy,450\n",
                "Food,Test,Result\nMaize,Protein,8\nSoy,Protein,46\nMaize,Fat,4\nSoy,Fat,0\n",
                SPEC,
            ],
            CHEAPEST,
        ),
        ([FEEDS, "Diet,Bound,Protein,Fat\nhen,Min,17,\nhen,Max,,3.5\n"], CHEAPEST),
        ([FEEDS, "Nutrient,Requirement\nCrude protein,17\nFat,1\n"], CHEAPEST),
        ([FEEDS, "Nutrient,Sign,Value\nProtein,>=,17\nFat,<=,3.5\nAsh,<=,9\n"], CHEAPEST),
        (["Food,Price,Protein\nOats,1,80\nMilk,2,30\n", "Nutrient,Daily intake\nProtein,60\n"], 0.75),
        (
            [
                "Item,Cost,Protein,Ca,Max use %\nLysine,900,90,0,1\n"
                "Calcium carbonate,40,0,38,9\nOat,200,10,0,100\n",
                "Stage,Protein,Ca\nchick,8,1\nhen,7,3\nbreeder,9,2\n",
            ],
            185_600,
        ),
        ([FEEDS, "Product,Demand,Protein min\nhen,2000,17\n"], 2 * CHEAPEST),
        (["原料,价格(元/t),粗蛋白%\n玉米,210,8\n豆粕,450,46\n", "指标,下限,上限\n粗蛋白,17,\n"], CHEAPEST),
        (["Grain,Buying price per sack,Protein\nOat,200,10\nPea,300,22\n"], 200_000),
        (["Leaf,Price,Carriage,Tint\nPekoe,200,90,2\nDust,250,5,4\n"], 255_000),
        (
            [",,Prices (EUR/unit),\nGrain,Sold by,Quoted,Fair\nOat,t,200,190\nPea,dt,19,33\nRye,t,,350\n"],
            190_000,
        ),
        (["Food,Pack size,Pack price\nOats,500,1\nRice,2000,3\n"], 1.5),
        (["Grain,Price,Protein\nOat,200,10\nPea,300,22\n", "Grain,min,max\nOat,0,70\nPea,0,100\n"], 23_000),
    ],
)
def test_a_draft_solves(cli, folder, files, cost):
    names = [f"table {index}.csv" for index in range(len(files))]
    for name, content in zip(names, files, strict=True):
        (folder / name).write_text(content, "utf-8")
    assert cli("init", "plans/m.tea", "--from", *names).code == 0
    assert json.loads(cli("solve", "plans/m.tea", "--json").out)["objectives"]["cost"]["value"] == near(cost)
    text = (folder / "plans" / "m.tea").read_text("utf-8")
    assert loads(formatted(text, "m.tea"), path=folder / "plans" / "m.tea").lp() == load("plans/m.tea").lp()


def test_a_guess_warns_on_every_run_until_its_line_is_deleted(cli, folder):
    (folder / "t.csv").write_text(CHESTS)
    assert "check its guesses" in cli("init", "m.tea", "--from", "t.csv").out
    assert "`Chests` times `Net kg` is the most that can be had" in cli("solve", "m.tea").err
    assert cli("solve", "m.tea", "--strict").code == 1
    lines = (folder / "m.tea").read_text().splitlines()
    (folder / "m.tea").write_text("\n".join(each for each in lines if not each.startswith("guess")))
    assert cli("solve", "m.tea", "--strict")[::2] == (0, "")


def test_a_count_times_a_weight_is_a_supply_and_a_whole_weight_is_not_multiplied(draft):
    assert sources(draft(CHESTS))[0] == {"Hill": 1_000, "Lake": 1_920, "Moor": 1_560}
    assert sources(draft("Ore,Price,Stock (t)\nA,2,500 kg\nB,3,4 t\n", demand="1"))[0] == {"A": 0.5, "B": 4}
    whole = "Garden,Bags,Net kg,Price\nHill,20,1000,2\nLake,40,1920,3\n"
    assert sources(draft(whole))[0] == {"Hill": 1_000, "Lake": 1_920}


def test_a_column_of_no_known_word_is_asked_about_and_an_answer_confirms(draft):
    table = "Nimi,Price,Varasto,Protein\nKaura,2,400,10\nHerne,3,900,22\n"
    assert "`Varasto` does not say how much there is" in said(draft(table))
    found = draft(table, supply="Varasto", demand="450")
    supplies, plan = sources(found)
    assert (supplies, plan.costs["material"]) == ({"Kaura": 400, "Herne": 900}, near(950))
    assert "Varasto" not in said(found) and "450" not in said(found)


def test_with_no_price_the_most_is_made_to_a_grade(draft):
    found = draft("Heap,Tonnes,Cu\nH1,100,3\nH2,200,1\nH3,50,2\n")
    assert sources(found)[1].products[0].amount == near(250) and "no column is a price" in said(found)


def test_a_score_is_not_taken_for_a_rule(draft):
    _, plan = sources(draft("Clay,Price,Grit (1-10 Scale),LOI\nRed,200,7,5.5\nBuff,300,3,7.1\n"))
    assert plan.products[0].quality == near({"Grit": 7, "LOI": 5.5})


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("Leaf,Garden,Price\nPekoe,Hill,2\nDust,Lake,3\nPekoe,Moor,4\n", ["Hill", "Lake", "Moor"]),
        ("Crop,Form,Price\nOat,whole,2\nOat,meal,3\nPea,whole,4\n", ["Oat whole", "Oat meal", "Pea whole"]),
        (
            "Coal,Price,Ash\nMid,2,9\n,,\nDeep,5,7\nLower seam,3,8\nUpper seam,4,7\n",
            ["Mid", "Deep", "Lower seam", "Upper seam"],
        ),
        ("Lot,Price,Ash\n4108,2,9\n4230,3,8\n4377,5,7\n", ["4108", "4230", "4377"]),
        ("Ore,Price,Tonnes\nA,2,10\nB,3,20\nTotal,,30\n", ["A", "B"]),
    ],
)
def test_every_row_gets_a_name_of_its_own(draft, table, names):
    assert list(sources(draft(table))[0]) == names


def test_all_that_is_left_out_is_named(draft):
    other = "Driver,Trips,Hours\nNorth van,4,31\nSouth van,7,12\nEast van,1,3\n"
    text = said(draft(FEEDS + "Bran;;15;4;20\n", SPEC, other))
    assert all(
        each in text for each in ("`Bran`", "the limits on `Ash` are NOT kept", "table 2.csv holds nothing")
    )


def test_two_tables_on_one_sheet(draft):
    sheet = "Brand,Protein,Demand,Use\nChick,16,60,YES\nDuck,12,30,NO\n,,,\n,,,\nBin,Protein,Price,On hand\n"
    _, plan = sources(draft(sheet + "b1,10,200,50\nb2,22,300,50\n"))
    assert ([each.name for each in plan.products], plan.costs["material"]) == (["Chick"], near(15_000))


@pytest.mark.parametrize(
    "tables",
    [
        ["Grain,Price,Inclusion %,Protein\nOat,2,70,10\nPea,3,30,22\n"],
        ["Grain,Price\nOat,2\nPea,3\n", "Grain,hen,duck\nOat,700,500\nPea,300,500\n"],
        ["Grain,Price\nOat,2\nPea,3\n", "Feed,Oat,Pea\nhen,70,30\nduck,50,50\n"],
    ],
)
def test_a_recipe_sheet_gives_the_current_recipes(draft, tables):
    made = next(each for each in sources(draft(*tables))[1].products if each.name in ("hen", "blend"))
    assert made.current.cost == near(2.3 * made.amount)


@pytest.mark.parametrize(("headers", "is_asked"), [("CP (%DM),NDF (%DM)", False), ("CP,NDF", True)])
def test_scores_of_dry_matter(draft, headers, is_asked):
    # In the second table, only the values show it: silage cannot have more fibre than dry matter.
    found = draft(f"Feed,Price,DM,{headers}\nSilage,40,30,8,45\nSoy,450,90,50,12\n", "Item,Min\nCP,29\n")
    assert [part.share for part in sources(found)[1].products[0].recipe] == near([0.75, 0.25])
    assert ("for each unit of `DM`" in said(found)) == is_asked


def test_the_findings_are_data(cli, folder):
    (folder / "t.csv").write_text(CHESTS)
    found = json.loads(cli("init", "m.tea", "--from", "t.csv", "--json").out)
    [table], question = found["tables"], found["questions"][0]
    assert [each["roles"][0]["role"] for each in table["columns"]] == [
        "name",
        "count of packs",
        "weight",
        "price",
        "score",
    ]
    assert table["columns"][1]["roles"][0]["evidence"] == ["its header has `chests`"]
    assert (question["answer"], question["samples"][0]) == ("Chests * Net kg", "Chests: 20, 40, 30")


@pytest.mark.skipif(sys.platform == "win32", reason="it has no pty")
def test_a_terminal_is_asked(folder):
    (folder / "t.csv").write_text(CHESTS)
    ours, theirs = pty.openpty()
    command = subprocess.Popen(
        [*TEABLEND, "init", "m.tea", "--from", "t.csv"], stdin=theirs, stdout=theirs, stderr=theirs
    )
    os.write(ours, b"what\n\n2500\n2\n7.5\n")
    assert command.wait(60) == 0
    shown = os.read(ours, 100_000).decode()
    assert "Chests: 20, 40, 30" in shown and "or `s` to skip" in shown
    plan = load("m.tea").solve()
    assert (plan.products[0].amount, plan.limits[0].bound, plan.diagnostics) == (near(2_500), 7.5, ())


def test_one_sheet_can_be_chosen(cli, folder):
    book = openpyxl.Workbook()
    for title, price in (("May", 2), ("June", 5)):
        page = book.create_sheet(title)
        for row in (["Prices"], [], ["Grain", "Price"], ["Oat", price], ["Pea", 9]):
            page.append(row)
    book.save("t.xlsx")
    assert cli("init", "m.tea", "--from", "t.xlsx", "--sheet", "june").code == 0
    assert load("m.tea").solve().costs["material"] == near(5_000)
    assert cli("init", "n.tea", "--from", "t.xlsx", "--sheet", "July").code == 2


def test_a_file_with_no_table_is_refused_and_odd_text_stays_text(cli, folder, draft):
    (folder / "t.csv").write_text("Some notes\nand more of them\n")
    ran = cli("init", "m.tea", "--from", "t.csv")
    assert (ran.code, "no table" in ran.err, (folder / "m.tea").exists()) == (1, True, False)
    odd = draft('Name,Price,"5"" sieve } # x",for,cost\n"a "" b",1,2,3,4\n{c},2,3,4,5\n')
    assert len(sources(odd)[0]) == 2 and {*codes(loads(odd.text).warnings)} <= {"T510", "T503"}
