"""Plans for futures that may differ. Figures are by hand, from a textbook, or from a second formulation."""

import json
from dataclasses import replace

import pytest
from futures import futures_text, futures_verdict, random_futures
from helpers import codes, errors, highs_optimum, near, no_plan, other_optima, tiers

from teablend_dsl import diff, load, load_plan, loads, save_plan, verify
from teablend_dsl.methods.futures import scenarios as taking_apart
from teablend_dsl.results.audit.outcomes import AllOutcomes

# The newsvendor: an unsold unit loses 10, and a lost sale 28. So 400 are bought.
SHOP = """
let visitors = 400
source goods { price 12, surplus 2 }
product sale { price 40, demand ..visitors }
scenario sunny { chance 10%, visitors = 650 }
scenario good { chance 60% }
scenario poor { chance 30%, visitors = 200 }
commit bought(goods)
"""
FEED = """
quality protein
let dear = 1
source maize { price 200, scores { protein 10 } }
source soy { price 400 * dear, scores { protein 50 } }
source ahead { price 420, scores { protein 50 } }
product feed { demand 100, limit protein >= 20 }
scenario cheap { chance 80%, dear = 0.9 }
scenario dear { chance 20%, dear = 1.5 }
"""


def test_the_newsvendor():
    plan = loads(SHOP).solve()
    assert [(each.kind, each.name, each.amount) for each in plan.commitments] == [
        ("bought", "goods", near(400))
    ]
    assert [each.objectives["profit"].value for each in plan.scenarios] == near([11_200, 11_200, 3_600])
    # For the mean of 365 visitors, 365 would be bought, which gives 8,339. With foresight it is 28 each.
    assert (plan.value_of_hedging, plan.value_of_knowing) == (near(8_920 - 8_339), near(28 * 365 - 8_920))
    assert plan.costs["material"] == near(4_800) and not plan.products


def test_a_model_with_no_scenarios_has_none_of_their_keys():
    assert (
        not {"scenarios", "commitments", "value_of_hedging"}
        & loads(FEED.split("scenario")[0]).solve().to_dict().keys()
    )


@pytest.mark.parametrize(
    ("goal", "value", "ahead"),
    [
        ("cost", 15_000 + 25 * 408, 0),
        ("expected(cost)", 15_000 + 25 * 408, 0),
        ("highest(cost)", 15_000 + 25 * 420, 25),
        ("highest(cost, 20%)", 15_000 + 25 * 420, 25),
        ("highest(cost, 90%)", 15_000 + 25 * (0.2 * 600 + 0.7 * 360) / 0.9, 0),
        ("-lowest(-cost, 40%)", 15_000 + 25 * 420, 25),
    ],
)
def test_each_measure_of_risk(goal, value, ahead):
    plan = loads(f"{FEED}commit bought(ahead)\nminimize goal = {goal}").solve()
    assert (plan.objectives["goal"].value, plan.commitments[0].amount) == (near(value), near(ahead))


def test_no_scenario_is_left_worse_off_than_the_commitments_allow():
    text = FEED.replace("price 420", "price 700") + "commit bought(ahead)\nminimize worst = highest(cost)"
    assert [each.plan.costs["material"] for each in loads(text).solve().scenarios] == near([24_000, 30_000])
    unlikely = FEED.replace("80%", "0%").replace("20%", "100%")
    assert loads(unlikely).solve().scenarios[0].objectives["cost"].value == near(24_000)


def test_a_limit_holds_in_every_scenario_and_one_on_the_mean_only_on_average():
    every = loads(f"{FEED}commit bought(ahead)\nlimit cost <= 28_200").solve()
    assert every.commitments[0].amount == near(10) and every.scenarios[1].objectives["cost"].value == near(
        28_200
    )
    assert every.value_of_hedging is None and "no plan in dear" in every.scenario_notes[0]
    mean = loads(f"{FEED}commit bought(ahead)\nlimit expected(bought(soy)) <= 20").solve()
    assert mean.commitments[0].amount == near(5)
    assert mean.value_of_knowing == near(25_260 - (15_000 + 0.8 * 25 * 360 + 0.2 * 25 * 420))


def test_risk_is_traded_like_any_objective():
    model = loads(f"{FEED}commit bought(ahead)\nminimize cost\nminimize risk = highest(cost)")
    assert [each.commitments[0].amount for each in model.frontier().points] == near([0, 25])
    assert model.solve().commitments[0].amount == near(12.5)
    assert model.solve(bounds=["risk <= 28200"], objective="cost").commitments[0].amount == near(10)


def test_a_committed_lot_may_be_more_than_one_scenario_needs():
    text = SHOP.replace("surplus 2", "surplus 2, order_cost 5")
    assert loads(text).solve().objectives["profit"].value == near(8_915)


def test_a_committed_recipe_has_the_same_shares_whatever_the_demand():
    text = FEED.replace("dear = 1.5", "dear = 1.5, feed.demand = 300") + "commit recipe(feed)"
    plan = loads(text).solve()
    shares = [{part.source: part.share for part in each.plan.products[0].recipe} for each in plan.scenarios]
    assert shares == [{"maize": near(0.75), "ahead": near(0.25)}] * 2


def test_set_changes_the_base_that_all_start_from():
    plan = loads(SHOP, {"visitors": 300}).solve()
    assert [each.plan.products[0].amount for each in plan.scenarios] == near([300, 300, 200])


def test_a_field_with_no_mean_leaves_hedging_unknown_and_says_why():
    plan = loads(FEED.replace("dear = 1.5", "soy.supply = 0") + "commit bought(ahead)").solve()
    assert plan.value_of_hedging is None and "soy.supply has no mean" in plan.scenario_notes[0]


def test_the_mean_of_a_field_is_worked_out_in_each_scenario():
    """The mean price is 0.8 * 360 + 0.2 * 700 = 428, at which the contract would be signed."""
    text = FEED.replace("dear = 1.5", "soy.price = 700").replace("price 420", "price 425, supply 20")
    assert loads(text + "commit bought(ahead)").solve().value_of_hedging == near(0)
    assert loads(text + "commit bought(ahead)").solve().commitments[0].amount == near(20)


def test_explanations_are_expected_values():
    found = loads(f"{FEED}commit bought(ahead)").solve(explain=True).explanation
    demand = next(each for each in found.marginals if each.kind == "demand")
    assert demand.up.change == near(0.75 * 200 + 0.25 * 408)
    assert [(each.source, each.ceiling, each.known) for each in found.contracts] == [
        ("ahead", near(408), True)
    ]


def test_a_conflict_blames_the_commitment_and_names_the_scenarios():
    conflict = no_plan(FEED.replace("dear = 1.5", "feed.demand = 120") + "commit made(feed)").conflict
    assert conflict.summary.startswith("no one commitment suits every scenario")
    assert {each.kind: each.scenarios for each in conflict.statements}["commitment"] == ("cheap", "dear")
    repairs = {each.repair.message for each in conflict.statements}
    assert "lower the demand for feed in scenario dear from 120 to 100" in repairs


def test_a_conflict_within_one_scenario_names_it_and_its_repair_works():
    text = FEED.replace("dear = 1.5", "soy.supply = 5, ahead.supply = 0")
    failure = no_plan(text, closest=True)
    assert {name for each in failure.conflict.statements for name in each.scenarios} == {"dear"}
    assert "raise the supply of soy in scenario dear from 5 to 25" in {
        each.repair.message for each in failure.conflict.statements
    }
    assert [(each.scenario, each.by) for each in failure.closest.misses] == [("dear", near(8))]


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("chance 20%", "chance 10%", "T318", "add up to 90%"),
        ("chance 20%, ", "", "T318", "`dear` has no `chance`"),
        ("chance 20%", "chance 20", "T302", "between 0 and 100%"),
        ("dear = 1.5", "deer = 1.5", "T201", "Did you mean `dear`"),
        ("dear = 1.5", "soya.price = 1", "T201", "Did you mean `soy`"),
        ("dear = 1.5", "soy.prise = 1", "T201", "Did you mean `price`"),
        ("dear = 1.5", "soy.only = feed", "T318", "structure"),
        ("dear = 1.5", "soy.storage.capacity = 5", "T318", "structure"),
        ("dear = 1.5", "feed.price = 300", "T318", "the objectives would change"),
        ("dear = 1.5", "dear = dear * 2", "T205", "through itself"),
        ("dear = 1.5", "dear = 1.5, dear = 2", "T204", "twice"),
        ("dear = 1.5", "feed.demand = -5", "T302", "in scenario `dear`"),
        ("scenario dear", "scenario cheap", "T202", "already"),
        (
            "quality protein",
            "quality protein\nmodel { discount dear * 1% }",
            "T318",
            "cannot differ by scenario",
        ),
        ("quality protein", "quality protein\ncommit bought(rye)", "T201", "`rye`"),
        ("quality protein", "quality protein\ncommit ahead", "T318", "commit bought(ahead)"),
        ("quality protein", "quality protein\ncommit stock(soy)", "T318", "no `stock(soy)` to decide"),
        ("quality protein", "quality protein\ncommit until jan", "T201", "no period `jan`"),
        ("quality protein", "quality protein\ncommit cost", "T318", "not a decision"),
        ("demand 100,", "demand 100.., }\ncommit recipe(feed)\nspec x {", "T402", "exact demand"),
        ("quality protein", "quality protein\nmaximize highest(profit)", "T404", "`lowest`"),
        ("quality protein", "quality protein\nminimize cost / made()", "T401", "mean of a ratio"),
        ("quality protein", "quality protein\nminimize highest(cost, 20)", "T302", "`20%`"),
        ("quality protein", "quality protein\nminimize highest(cost - expected(cost))", "T401", "inside"),
        ("protein >= 20", "highest(protein) <= 20", "T406", "inside a product"),
    ],
)
def test_errors(old, new, code, words):
    found = next(each for each in errors(FEED.replace(old, new, 1)) if each.severity == "error")
    assert found.code == code and words in str(found)


def test_what_a_planner_would_type_first():
    typed = FEED.replace("chance 80%", "chance = 0.8").replace("dear = 1.5", "dear 1.5")
    assert loads(typed).solve().objectives["cost"].value == near(15_000 + 25 * (0.8 * 360 + 0.2 * 420))
    thirds = SHOP.replace("10%", "33.3%").replace("60%", "33.3%").replace("30%", "33.3%")
    assert [each.chance for each in loads(thirds).solve().scenarios] == near([1 / 3] * 3)
    assert "nothing is committed" in str(loads(FEED).warnings[0])
    assert "nothing in the model uses `dear`" in str(loads(FEED.replace(" * dear", "")).warnings)
    assert codes(loads(FEED.split("scenario")[0] + "commit bought(ahead)").warnings) == ["T312"]


@pytest.mark.parametrize(
    "table",
    [
        "name,chance,visitors\nsunny,10%,650\ngood,60%,\npoor,30%,200\n",
        "Outlook\n\nCase;Probability (%);Visitors;Note\nsunny;10;650;hot\ngood;60;400;\npoor;30;200;wet\n",
        "weather,chance,sale.demand\nsunny,0.1,..650\ngood,0.6,..400\npoor,0.3,..200\nTotal,1,\n",
    ],
)
def test_a_table_of_scenarios(folder, table):
    (folder / "futures.csv").write_text(table)
    lines = [line for line in SHOP.splitlines() if not line.startswith("scenario")]
    plan = loads("\n".join([*lines, 'scenarios from "futures.csv"'])).solve()
    assert plan.objectives["profit"].value == near(8_920) and plan.value_of_hedging == near(581)


def test_a_column_that_sets_nothing_is_an_error_at_its_cell(folder):
    (folder / "futures.csv").write_text("name,vistors\nsunny,650\npoor,200\n")
    [found] = errors(SHOP.split("scenario")[0] + 'scenarios from "futures.csv"')
    assert (found.span.cell, found.hint) == ("B1", "Did you mean `visitors`?")


def test_other_solvers_solve_the_one_file(folder, program):
    [path] = load("models/tea_forward.tea").compile(folder, objective="bad_year")
    best = load("models/tea_forward.tea").solve(objective="bad_year").objectives["bad_year"].value
    assert [highs_optimum(path), *other_optima(path, program)] == near([best] * 3)


def test_the_audit_sees_a_commitment_that_is_not_kept():
    model = loads(SHOP)
    free = loads(SHOP.replace("commit bought(goods)", "")).solve()
    [fault] = AllOutcomes(model._plant, free.evidence.decisions).faults((), True)
    assert fault == "`bought(goods)` is 200 in one scenario and 650 in another"


def test_a_saved_plan_is_verified_compared_and_shown(cli):
    old, new = loads(SHOP).solve(), loads(SHOP, {"goods.price": 13}).solve()
    save_plan(old, "shop.plan")
    assert load_plan("shop.plan").tables() == old.tables() and verify(load_plan("shop.plan")).status == "ok"
    wrong = replace(old, commitments=(replace(old.commitments[0], amount=300),))
    assert "the commitment to bought goods" in verify(wrong).faults[0]
    assert diff(old, new).summary == "Cost rose by 400: prices +400, volume 0, planning again 0."
    shown = json.loads(cli("show", "shop.plan", "--scenario", "poor", "--json").out)
    assert (shown["products"][0]["amount"], shown["objectives"]["profit"]["value"]) == (
        near(200),
        near(3_600),
    )
    assert "depends on the scenario" in cli("sheet", "shop.plan", "-o", "sheets.html").err
    assert cli("sheet", "shop.plan", "-o", "sheets.html", "--scenario", "poor").code == 0


def test_only_committed_periods_are_history(folder):
    text = FEED.replace("quality protein", "model { periods w1, w2, w3 }\nquality protein")
    text = text.replace("price 200,", "price [190, 250, 250], storage { capacity 40 },")
    save_plan(loads(text + "commit until w1").solve(), "last.plan")
    later = text.split("scenario")[0] + 'continue from "last.plan" after '
    assert sum(each.bought for each in loads(later + "w1").solve().sources if each.name == "maize") == near(
        110
    )
    assert "does not commit to what is done in `w2`" in errors(later + "w2")[0].message


def test_the_workbook_and_the_records_have_every_scenario(cli, folder):
    (folder / "shop.tea").write_text(SHOP)
    cli("solve", "shop.tea", "--csv", "out")
    assert (
        (folder / "out" / "recipes.csv")
        .read_text("utf-8-sig")
        .splitlines()[3]
        .startswith("poor,sale,goods,200")
    )
    assert [(row["scenario"], row["surplus"]) for row in load("shop.tea").solve().tables()["sources"]][2] == (
        "poor",
        near(200),
    )


@pytest.mark.parametrize("seed", tiers(3, 20))
def test_random_firms_against_a_second_formulation(seed):
    assert futures_verdict(seed) in ("optimal", "infeasible", "not judged", "not proved")


@pytest.mark.parametrize("seed", tiers(4, 40))
def test_a_scenario_at_a_time_gives_the_optimum_of_the_whole(seed, monkeypatch):
    firm = random_futures(seed)
    firm.fixed, firm.setup, firm.premix, firm.is_sure, firm.goal = {}, 0, [], False, "expected"
    firm.rules = [each for each in firm.rules if each[0] != "open"]
    for each in (*firm.sources.values(), *firm.products.values(), *firm.lanes.values()):
        each.min_order = each.lot = each.step = each.most_sources = each.load = None
        each.setup = 0
    text = futures_text(firm, ["bought(fish)", "load(milling)" if seed % 2 else "bought(soy)"])
    monkeypatch.setattr(taking_apart, "MANY_COEFFICIENTS", 0)
    monkeypatch.setattr(taking_apart, "_FEWEST_SCENARIOS", 0)

    def best():
        try:
            return loads(text).solve(time_limit=20).objectives["net"].value
        except Exception as error:
            return getattr(error, "status", None) or codes(error.diagnostics)

    apart = best()
    monkeypatch.setenv("TEABLEND_SHORTCUTS_OFF", "scenarios")
    assert best() == (near(apart) if isinstance(apart, float) else apart)


def test_a_scenario_may_change_the_dry_matter():
    text = """
    quality dm in %
    quality protein in % of dm
    source silage { price 1, scores { dm 40, protein 10 } }
    source soy { price 10, scores { dm 80, protein 50 } }
    product ration { demand 100, limit protein >= 20 }
    scenario dry {}
    scenario wet { silage.dm = 20 }
    """
    # A quarter of the dry matter is soy, which is 1 part in 7 as fed, or 1 in 13.
    costs = [each.objectives["cost"].value for each in loads(text).solve().scenarios]
    assert costs == near([100 + 900 / 7, 100 + 900 / 13])


def test_a_table_as_a_buyer_types_it(folder):
    (folder / "f.csv").write_text("Scenario;Probability;Soy price\nFrost;0,2;610,50\nUsual;0,8;\n")
    plan = loads('source soy { price 400 }\nproduct p { demand 1 }\nscenarios from "f.csv"').solve()
    assert plan.objectives["cost"].value == near(0.2 * 610.5 + 0.8 * 400)
