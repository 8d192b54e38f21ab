import io
import json

import openpyxl
import pytest
from helpers import near
from workbenches import MILL, PRICES, mill_cost

from teablend_dsl import load_plan


def saved(bench, name):
    bench.cost()
    bench.do("save_plan", name=name, note="<b>soy</b> is short", version=bench.settled()["view"]["version"])
    return bench.settled()["history"][0]["id"]


def test_plans_are_saved_compared_approved_and_taken_away(mill, folder, cli):
    first = saved(mill, "Week 51")
    version = mill.settled()["view"]["version"]
    mill.type("Sources", "soy", "Price", "480", "prices")
    second = saved(mill, "Week 52")
    mill.do("save_plan", 409, name="Too late", note="", version=version)

    rise = mill_cost(soy=0.48) - mill_cost()
    assert f"{rise:.2f}" in mill.get("compare", old=first, new=second)["html"]
    mill.do("approve", who="manager", plan=first, is_approved=True)
    cards = [
        (each["name"], each["who"], (each["approved"] or {}).get("who")) for each in mill.settled()["history"]
    ]
    assert cards == [("Week 52", "buyer", None), ("Week 51", "buyer", "manager")]

    (folder / "got.plan").write_bytes(mill.request("download/plan", plan=second)[1])
    assert load_plan("got.plan").objectives["cost"].value == near(mill_cost(soy=0.48))
    assert cli("verify", "got.plan").code == 0
    assert "Recipes" in openpyxl.load_workbook(io.BytesIO(mill.request("download/workbook", plan=first)[1]))
    assert b"limestone" in mill.request("download/sheets", plan=first)[1]


def test_going_back_brings_the_edits_the_tables_and_the_model_of_that_day(mill, folder, cli):
    mill.type("Sources", "maize", "Price", "230", "prices")
    plan = saved(mill, "Week 51")
    mill.type("Settings", "order", "Value", "6000")
    (folder / "prices.csv").write_text(PRICES.replace("440", "470"))
    (folder / "mill.tea").write_text(MILL.replace(">= 17", ">= 18"))
    mill.until_it_costs(today := mill_cost(maize=0.23, soy=0.47, order=6_000, protein=18))

    step = mill.do("go_back", plan=plan)["undo"]
    assert mill.cost() == near(mill_cost(maize=0.23))
    printed = json.loads(cli("solve", "mill.tea", "--edits", "--json").out)
    assert printed["objectives"]["cost"]["value"] == near(mill_cost(maize=0.23))
    again = saved(mill, "As in week 51")
    mill.do("undo", token=step)
    assert mill.cost() == near(today)
    mill.do("go_back", plan=again)
    assert mill.cost() == near(mill_cost(maize=0.23))


@pytest.mark.long
def test_a_spreadsheet_becomes_a_model_that_an_engineer_can_take_over(serve, folder, cli):
    bench = serve()
    assert bench.request("upload", b"MZ", name="prices.exe")[0] == 400
    assert bench.request("upload", PRICES.encode(), name="../../Price list.csv")[0] == 200
    asked = {"files": ["Price_list.csv"], "wishes": {"name": "layer", "limits": [["Protein", ">=", 17]]}}
    questions = bench.do("draft", answers={}, **asked)["questions"]
    bench.do("finish", answers={each["key"]: each["answer"] for each in questions} | {"demand": "8"}, **asked)
    soy = (17 * 8 - 15 * 0.4 - 8 * 7.6) / 36
    assert bench.cost() == near(150 * 0.4 + 440 * soy + 200 * (7.6 - soy))
    assert cli("fmt", "--check", "layer.tea").code == cli("check", "layer.tea", "--strict").code == 0


def test_scenarios_are_edited_saved_compared_and_taken_to_the_floor(serve, folder):
    (folder / "m.tea").write_text(
        "let dear = 1\nsource spot { price 10 * dear }\nsource ahead { price 12 }\nproduct p { demand 100 }\n"
        "scenario low { chance 60% }\nscenario high { chance 40%, dear = 2 }\ncommit bought(ahead)\n"
    )
    bench = serve("m.tea")
    assert bench.cost() == near(1200)
    first = saved(bench, "Signed")
    bench.type("Scenarios", "high", "dear", "1.25")
    assert bench.cost() == near(1100)
    saved(bench, "Not signed")

    assert b"scenario low" in bench.request("download/sheets", plan=first)[1]
    assert b"scenario high" in bench.request("download/sheets", plan=first, scenario="high")[1]
    assert [bench.request(f"download/{kind}", plan=first)[0] for kind in ("workbook", "plan")] == [200, 200]
