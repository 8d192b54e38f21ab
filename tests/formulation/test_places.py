"""Several sites. By hand: 17% protein takes a quarter of soy, so a tonne costs 260 to make."""

import json

import openpyxl
import pytest
from firm_reference import firm_verdict
from helpers import codes, errors, near, no_plan, optimum, tiers

from teablend_dsl import load, loads

FIRM = """model { unit t }
quality protein
site north, south
depot port
market coast, hills
source maize { price 200, scores { protein 8 } }
source soy { at port, price 400, scores { protein 44 } }
process milling { cost 10 }
product layer { route milling, demand 100 at coast, demand 50 at hills, limit protein >= 17 }
lane port -> north { cost 10 }
lane port -> south { cost 20 }
lane north -> coast { cost 5 }
lane south -> hills { cost 5 }
lane north -> hills { cost 30 }
"""
AT_COAST, AT_HILLS = 260 + 10 / 4 + 5, 260 + 20 / 4 + 5
COST = 100 * AT_COAST + 50 * AT_HILLS
HILLS_FROM_NORTH = 260 + 10 / 4 + 30


def firm(old, new):
    assert old in FIRM
    return FIRM.replace(old, new, 1)


def layer(more):
    return firm("route milling", f"route milling, {more}")


def maize(more):
    return firm("price 200", f"price 200, {more}")


@pytest.mark.parametrize("seed", tiers(6, 30))
def test_a_random_firm_agrees_with_a_second_formulation(seed):
    assert firm_verdict(seed) in ("optimal", "infeasible", "not judged")


def test_the_plan_says_who_makes_what_and_what_it_costs_delivered():
    plan = loads(FIRM).solve()
    assert [(each.place, each.unit_cost, each.made_at) for each in plan.deliveries] == [
        ("coast", near(AT_COAST), {"north": near(100)}),
        ("hills", near(AT_HILLS), {"south": near(50)}),
    ]
    assert plan.costs["freight"] == near(25 * 10 + 12.5 * 20 + 150 * 5)
    assert sum(each.cost for each in plan.deliveries) == sum(plan.costs.values()) == near(COST)
    assert {
        "name": "soy",
        "from": "port",
        "to": "south",
        "period": None,
        "amount": near(12.5),
        "loads": None,
        "cost": near(250),
    } in plan.to_dict()["shipments"]


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (layer("limit protein >= 19 at north"), COST + 100 * 2 / 36 * 210),
        (layer("limit protein at north >= 19"), COST + 100 * 2 / 36 * 210),
        (layer("at north"), 100 * AT_COAST + 50 * HILLS_FROM_NORTH),
        (maize("price 190 at south"), COST - 37.5 * 10),
        (maize("price 150 from 100"), COST - 112.5 * 50),
        (FIRM + "limit open(north) + open(south) <= 1", 100 * AT_COAST + 50 * HILLS_FROM_NORTH),
        (FIRM + "limit made(layer) at north / 2 >= 55", COST + 10 * (HILLS_FROM_NORTH - AT_HILLS)),
        (firm("demand 100 at coast", "demand 50 * 4 at coast"), COST + 100 * AT_COAST),
    ],
)
def test_what_at_means(text, cost):
    assert optimum(text) == near(cost)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (layer("demand 5 at coats"), "T201", "Did you mean `coast`?"),
        (layer("demand 5 at north, south"), "T101", "Write it again for `south`"),
        (layer("limit protein >= 19 at coast"), "T316", "Name the site that makes it"),
        (layer("batch 10"), "T402", "Name one site: `at north`"),
        (maize("price 190 at coast"), "T316", "a market"),
        (maize("yield 90% at north"), "T316", "the same at every place"),
        (maize("storage { opening 5 }"), "T316", "`opening … at north`"),
        (maize("price 210 for layer, price 190 at north"), "T309", "`price … for layer at north`"),
        (firm("route milling", "route north, south"), "T316", "write `at north, south`"),
        (FIRM + "lane coast -> north", "T316", "nothing leaves a market"),
        (FIRM + "lane north <-> south", "T101", "runs one way"),
        (FIRM + "lane north -> south { lead 1 }", "T309", "this model has none"),
        (layer("demand 3 at town") + "market town", "T317", "Add `lane north -> town`"),
        (FIRM + "limit shipped(layer, hills, north) >= 1", "T317", "no lane from `hills` to `north`"),
        (FIRM + "market " + ", ".join(f"m{n}" for n in range(10_000)), "T004", "more than 10,000 places"),
    ],
    ids=lambda each: each[-30:],
)
def test_a_mistake_names_its_remedy(text, code, words):
    [error] = errors(text)
    assert error.code == code
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FIRM + "depot d\nlane north -> d", "nothing goes on from `d`"),
        (FIRM + "depot d\nsource x { at d, price 1, scores { protein 3 } }", "`x` reaches no site"),
        (firm("demand 100 at coast, demand 50 at hills", "demand 150"), "delivered where it is made"),
        (firm("route milling", "route milling, b") + "process b { cost 1 }", "`milling` and then `b`"),
    ],
)
def test_what_would_do_nothing_or_something_else_is_said(text, words):
    assert any(words in each.message for each in loads(text).warnings)


def test_a_conflict_names_the_place_and_its_repair_works():
    text = firm("site north, south", "site south\nsite north { capacity 30 }")
    failure = no_plan(text)
    assert codes(failure.diagnostics) == ["T601"]
    assert "layer at coast needs 100 t; north makes at most 30 t" in failure.diagnostics[0].message
    assert [each.repair.new for each in failure.conflict.statements] == [(30,), (100,)]
    assert optimum(text.replace("capacity 30", "capacity 100")) == near(COST)


def test_explanations_are_what_editing_the_model_gives():
    found = loads(FIRM).solve(explain=True).explanation
    changes = {each.subject: each.up.change for each in found.marginals}
    assert changes["demand for layer at hills"] == near(AT_HILLS)
    [idle] = found.lanes
    assert idle.used_below == near(30 - (HILLS_FROM_NORTH - AT_HILLS))
    assert optimum(firm("cost 30", f"cost {idle.used_below + 0.1}")) == near(COST)
    assert optimum(firm("cost 30", f"cost {idle.used_below - 0.1}")) == near(COST - 5)
    for old, new, subject in (
        ("hills { cost 5", "hills { capacity 20, cost 5", "capacity of the lane south -> hills"),
        ("site north, south", "site north\nsite south { capacity 20 }", "capacity of south"),
    ):
        marginals = loads(firm(old, new)).solve(explain=True).explanation.marginals
        assert {each.subject: each.up.change for each in marginals}[subject] == near(
            AT_HILLS - HILLS_FROM_NORTH
        )


TABLES = {
    "sites.csv": "Site,Capacity (t),Fixed cost\nnorth,500,\nsouth,500,100\n",
    "depots.csv": "name\nport\n",
    "markets.csv": "Market\ncoast\nhills\n",
}
LANES = [
    "From,To,Cost\nport,north,10\nport,south,20\nnorth,coast,5\nsouth,hills,5\nnorth,hills,30\n",
    ",north,south,coast,hills\nport,10,20,,\nnorth,,,5,30\nsouth,,,,5\n",
]
SOURCES = [
    "name,place,price,protein\nmaize,north,200,8\nmaize,south,190,8\nsoy,port,400,44\n",
    "name,price at north,price at south,price at port,protein\nmaize,200,190,,8\nsoy,,,400,44\n",
]
FROM_TABLES = """quality protein
sites from "sites.csv"
depots from "depots.csv"
markets from "markets.csv"
lanes from "lanes.csv"
sources from "sources.csv"
model { unit t }
process milling { cost 10 }
product layer { route milling, demand 100 at coast, demand 50 at hills, limit protein >= 17 }
"""


def write(folder, lanes=LANES[0], sources=SOURCES[0]):
    for name, text in (TABLES | {"lanes.csv": lanes, "sources.csv": sources, "m.tea": FROM_TABLES}).items():
        (folder / name).write_text(text)
    return folder / "m.tea"


@pytest.mark.parametrize("lanes", LANES)
@pytest.mark.parametrize("sources", SOURCES)
def test_each_layout_of_the_tables_gives_the_same_plan(lanes, sources, tmp_path):
    plan = load(write(tmp_path, lanes, sources)).solve()
    assert (plan.objectives["cost"].value, plan.diagnostics) == (near(COST + 100 - 375), ())


def test_scores_must_agree_across_the_rows_of_a_name(cli, folder):
    ran = cli("check", write(folder, sources=SOURCES[0].replace("190,8", "190,9")))
    assert (ran.code, "protein" in ran.err, "sources.csv" in ran.err) == (1, True, True)


def test_a_saved_plan_is_narrowed_verified_and_compared(cli, folder):
    (folder / "m.tea").write_text(FIRM)
    assert cli("solve", "m.tea", "--save", "a.plan").code == 0
    shown = json.loads(cli("show", "a.plan", "--place", "south", "--json").out)
    assert [(each["place"], each["amount"]) for each in shown["products"]] == [("south", near(50))]
    assert "Buy" not in cli("show", "a.plan", "--place", "coast").out
    assert "Did you mean `south`?" in cli("show", "a.plan", "--place", "suoth").err
    assert cli("verify", "a.plan", "m.tea").code == 0
    assert cli("sheet", "a.plan", "--place", "south", "-o", "s.xlsx").code == 0
    [sheet] = openpyxl.load_workbook("s.xlsx")
    assert {37.5, 12.5} <= {cell for row in sheet.values for cell in row}
    (folder / "m.tea").write_text(firm("coast { cost 5", "coast { cost 8"))
    assert "Cost rose by 300" in cli("diff", "a.plan", "m.tea").out


def test_what_is_on_the_way_ages(cli, folder):
    text = """model { periods a, b }
    quality q
    depot port
    site mill
    source fresh { at port, price 1, scores { q 6 }, storage at port { ageing { q -2 } } }
    source dear { price 5, scores { q 8 } }
    product p { demand [0, 10], limit q >= 5 }
    lane port -> mill { lead 1 }
    """
    (folder / "m.tea").write_text(text)
    plan = json.loads(cli("solve", "m.tea", "--json", "--save", "a.plan").out)
    assert plan["objectives"]["cost"]["value"] == near(7.5 + 2.5 * 5)  # it arrives with a score of 4
    assert cli("verify", "a.plan", "m.tea").code == 0


def test_a_supply_at_one_place_warns_of_the_others():
    text = "site a, b\nsource x { price 1, supply 5 at a }\nproduct p { demand 9 }"
    assert "unlimited at `b`" in loads(text).warnings[0].message
    assert not loads(text.replace("price 1", "at a, b, price 1")).warnings


def test_a_mix_that_cannot_be_made_and_is_not_needed_leaves_a_plan():
    assert firm_verdict(200_030) == "optimal"
