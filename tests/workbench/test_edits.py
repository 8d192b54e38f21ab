"""Edits, as the page sends them. Costs are held to `mill_cost`, which is worked by hand."""

import json
import shutil

import openpyxl
import pytest
from helpers import ROOT, near
from workbenches import MILL, PRICES, mill_cost

from teablend_dsl import Session


def cost_on_the_command_line(cli, *flags):
    return json.loads(cli("solve", "mill.tea", "--json", *flags).out)["objectives"]["cost"]["value"]


def test_each_kind_of_edit_changes_the_plan_and_no_file(mill, folder, cli):
    assert mill.cost() == near(mill_cost())
    mill.type("Sources", "maize", "Price", "230", "prices")
    mill.type("Settings", "order", "Value", "6000")
    mill.type("Limits", ("layer", "protein"), "At least", "18")
    assert mill.cost() == near(mill_cost(maize=0.23, order=6_000, protein=18))
    mark = mill.cell("Sources", "maize", "Price", "prices")["mark"]
    assert (mark["old"], mark["new"], mark["who"]) == ("200", "230", "buyer")

    step = mill.do("switch", source="bran", is_on=False)["undo"]
    assert mill.cost() == near(edited := mill_cost(maize=0.23, order=6_000, protein=18, bran=0))
    assert cost_on_the_command_line(cli, "--edits") == near(edited)
    assert cost_on_the_command_line(cli) == near(mill_cost())
    assert "--edits" in cli("solve", "mill.tea").err

    mill.do("undo", token=step)
    assert mill.cost() == near(mill_cost(maize=0.23, order=6_000, protein=18))
    assert ((folder / "mill.tea").read_text(), (folder / "prices.csv").read_text()) == (MILL, PRICES)


def test_every_command_takes_the_edits(mill, cli):
    mill.type("Sources", "maize", "Price", "230", "prices")
    mill.end()
    assert cli("solve", "mill.tea", "--save", "before.plan").code == 0
    for command in ("solve", "frontier", "report -o r.html", "sweep --vary order=8000,9000"):
        ran = cli(command.split()[0], "mill.tea", *command.split()[1:], "--edits", "--json")
        assert f"{mill_cost(maize=0.23):.4f}"[:-1] in ran.out, (command, ran.err)
    assert "230" in cli("diff", "before.plan", "mill.tea", "--edits").out
    assert (
        cli("compile", "mill.tea", "--edits").code
        == cli("sheet", "mill.tea", "--edits", "-o", "s.html").code
        == 0
    )


def test_rows_are_added_to_a_table_to_the_blocks_and_to_the_limits(mill):
    table = mill.cell("Sources", "maize", "Price", "prices")["sheet"]
    row = mill.do("add_row", sheet=table, given={"0": "wheat"})["added"]
    mill.settled()
    pasted = {1: "190", 3: "8", 4: "2"}
    mill.do(
        "type_in",
        sheet=table,
        cells=[{"row": row, "column": n, "was": "", "text": t} for n, t in pasted.items()],
    )
    assert mill.cost() == near(mill_cost(maize=0.19))

    mill.do("add_row", sheet="source", given={"name": "red sorghum"})
    for header, text in (("Price", "0.18"), ("protein", "8"), ("fibre", "2")):
        mill.type("Sources", "red sorghum", header, text, "model")
    assert mill.cost() == near(mill_cost(maize=0.18))

    limit = {"owner": "layer", "subject": "share(bran)", "least": "", "most": "2%"}
    mill.do("add_row", sheet="limits", given=limit)
    assert mill.cost() == near(mill_cost(maize=0.18, bran=160))

    mill.do("discard", ids=[each["id"] for each in mill.settled()["changes"]])
    assert mill.cost() == near(mill_cost())


def test_a_wrong_cell_is_marked_and_the_old_plan_says_that_it_is_old(mill, cli):
    mill.cost()
    mill.type("Sources", "soy", "Protein", "7+", "prices")
    error = mill.cell("Sources", "soy", "Protein", "prices")["mark"]["error"]
    assert "7+" in error
    assert error.split(". ")[0][1:] in " ".join(cli("check", "mill.tea", "--edits").err.split())
    assert mill.settled()["isStale"]

    mill.type("Sources", "soy", "Protein", "44", "prices")
    mill.type("Sources", "bran", "Fibre", "75", "prices")
    assert "typed right?" in mill.cell("Sources", "bran", "Fibre", "prices")["mark"]["warning"]


@pytest.mark.long
def test_a_cell_holds_one_value_and_cannot_bring_in_a_file(mill, folder):
    (folder / "secret.tea").write_text("source gift { price 0, scores { protein 17, fibre 0 } }")
    tricks = [
        '1\ninclude "secret.tea"',
        '1 include "secret.tea"',
        '1 } include "secret.tea" source z {',
        "1 #",
    ]
    for trick in [*tricks, "1, scores { protein 99 }", '1 } sources from "../x.csv" source z { price 1']:
        for title, name, header in (("Settings", "order", "Value"), ("Sources", "limestone", "Price")):
            step = mill.type(title, name, header, trick, "model")["undo"]
            assert mill.cell(title, name, header, "model")["mark"]["error"], trick
            assert mill.settled()["hasErrors"]
            assert "secret.tea" not in [each.name for each in Session("mill.tea", edits=True).outline.files]
            mill.do("undo", token=step)
    mill.do("add_row", 400, sheet="source", given={"name": 'x" {} include "secret.tea'})
    mill.type("Limits", ("layer", "fibre"), "At most", '4 } include "secret.tea" product z { demand 1')
    assert mill.cell("Limits", ("layer", "fibre"), "At most")["mark"]["error"]


def test_a_clash_is_repaired_with_one_request(mill):
    mill.type("Limits", ("layer", "protein"), "At least", "38")
    clashes = mill.settled()["failure"]["clashes"]
    at = next(n for n, each in enumerate(clashes) if "protein" in each["message"])
    mill.do("repair", clash=at)
    least = float(mill.cell("Limits", ("layer", "protein"), "At least")["was"])
    most_possible = (5_000 * 44 + 400 * 15 + 1_960 * 8) / 8_000
    assert most_possible - 0.1 < least <= most_possible
    assert mill.cost() == near(mill_cost(protein=least))


def test_two_people_do_not_overwrite_each_other(mill):
    seen = mill.cell("Sources", "maize", "Price", "prices")
    first = mill.do("type_in", sheet=seen["sheet"], cells=[seen | {"text": "210"}])["undo"]
    refusal = mill.do("type_in", 409, who="taster", sheet=seen["sheet"], cells=[seen | {"text": "220"}])
    assert "buyer has just changed Price (EUR/t) of maize to 210" in refusal["refused"]
    mill.do("type_in", who="taster", sheet=seen["sheet"], cells=[seen | {"was": "210", "text": "220"}])
    assert "by taster" in mill.do("undo", 409, token=first)["refused"]
    assert mill.cost() == near(mill_cost(maize=0.22))


def test_edits_survive_a_kill_and_follow_their_files(mill, serve, folder):
    mill.type("Sources", "maize", "Price", "230", "prices")
    mill.type("Sources", "soy", "Price", "450", "prices")
    mill.end()
    again = serve("mill.tea")
    assert again.cost() == near(mill_cost(maize=0.23, soy=0.45))

    header, maize, soy, bran = PRICES.splitlines()
    (folder / "prices.csv").write_text("\n".join([header, bran, soy.replace("440", "470"), maize]))
    state = again.until(lambda state: any(each["unfit"] for each in state["changes"]))
    assert [each["what"] for each in state["changes"] if each["unfit"]] == ["Price (EUR/t) of soy"]
    assert again.cost() == near(mill_cost(maize=0.23, soy=0.47))


def test_a_new_price_list_is_shown_before_it_is_taken(mill, folder, cli):
    book = openpyxl.Workbook()
    for line in PRICES.replace("440", "480").splitlines()[:3]:
        book.active.append([float(c) if c[:1].isdigit() else c or None for c in line.split(",")])
    book.save("week 52.xlsx")
    _, answer = mill.request(
        "upload", (folder / "week 52.xlsx").read_bytes(), file="prices.csv", name="../week 52.xlsx"
    )
    preview = json.loads(answer)
    assert preview["rows"] == [
        ["bran", "the whole row", "there", "gone"],
        ["soy", "Price (EUR/t)", "440", "480"],
    ]
    assert mill.cost() == near(mill_cost())

    mill.do("take_upload", offer=preview["offer"])
    assert mill.cost() == near(mill_cost(soy=0.48, bran=0))
    mill.type("Sources", "maize", "Price", "230", "prices")
    assert mill.cost() == near(expected := mill_cost(maize=0.23, soy=0.48, bran=0))
    assert cost_on_the_command_line(cli, "--edits", "--save", "kept.plan") == near(expected)
    assert [each.name[11:] for each in folder.glob("mill.workbench/uploads/*")] == ["week_52.xlsx"]
    shutil.rmtree("mill.workbench")
    assert cli("verify", "kept.plan").code == 0


@pytest.mark.long
@pytest.mark.parametrize("case", ["transposed", "join_by_id", "long", "spec_footer", "percent_header"])
def test_typing_into_any_layout_changes_that_one_cell(case, serve, folder):
    shutil.copytree(ROOT / f"tests/cases/tables/tables_{case}", folder, dirs_exist_ok=True)
    bench = serve("model.tea")
    before = bench.cost()
    for sheet in (each for each in bench.settled()["sheets"] if each["file"]):
        found = bench.get("sheet", id=sheet["id"])
        prices = [n for n, each in enumerate(found["columns"]) if each["hint"].startswith("Read as price")]
        cells = [
            {"row": row, "column": n, "was": texts[n], "text": str(2 * float(texts[n]))}
            for row, texts, _ in found["rows"]
            for n in prices
            if texts[n][:1].isdigit()
        ]
        bench.do("type_in", sheet=sheet["id"], cells=cells)
    assert bench.cost() == near(2 * before)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "teablend workbench", "version": 1, "edits": [', "damaged"),
        ('{"format": "teablend workbench", "version": 2, "edits": []}', "newer teablend"),
        (
            '{"format": "teablend workbench", "version": 1, "edits": '
            '[{"id": "a", "kind": "file", "file": "prices.csv", "new": "../../x.csv"}]}',
            "damaged",
        ),
    ],
)
def test_edits_that_cannot_be_read_are_named(text, cause, cli, folder):
    (folder / "mill.workbench").mkdir()
    for name, content in {"mill.tea": MILL, "prices.csv": PRICES, "mill.workbench/edits.json": text}.items():
        (folder / name).write_text(content)
    ran = cli("solve", "mill.tea", "--edits")
    assert (ran.code, cause in ran.err, "edits.json" in ran.err) == (1, True, True)


@pytest.mark.long
def test_damaged_edits_are_never_written_over(mill, folder):
    mill.type("Settings", "order", "Value", "6000")
    seen = mill.cell("Settings", "order", "Value")
    (path := folder / "mill.workbench/edits.json").write_text(broken := path.read_text()[:-9])
    assert "damaged" in mill.until(lambda state: state["hasErrors"])["problems"][0]["message"]
    mill.do("type_in", 400, sheet="let", cells=[seen | {"text": "1"}])
    assert path.read_text() == broken


def test_places_and_lanes_are_edited(serve, folder):
    (folder / "m.tea").write_text(
        """site near, far
        market town
        source a { price 1, price 2 at far, storage at far { capacity 3 } }
        product p { demand 10 at town }
        lane near -> town
        lane far -> town { cost 3 }
        limit made() <= 9 at near
        """
    )
    served = serve("m.tea")
    assert served.cost() == near(9 + 5)
    served.type("Limits", ("The whole plant", "made()"), "At most", "8")
    assert served.cost() == near(8 + 2 * 5)
    served.type("Sites", "near", "Capacity", "4")
    served.type("Sites", "far", "Fixed cost", "7")
    served.type("Lanes", "near -> town", "Cost", "1")
    assert served.cost() == near(4 * 2 + 6 * 5 + 7)
    served.type("Sources", "a", "Price at far", "")
    served.type("Products", "p", "Demand at town", "12")
    assert served.cost() == near(4 * 2 + 8 * 4 + 7)
