"""Tanks. Figures are by hand, or from SCIP on a direct formulation."""

from pathlib import Path

import pytest
from helpers import ROOT, codes, errors, near, no_plan, optimum, tiers
from pyscipopt import Model
from tank_farms import farm_text, random_farm, tank_verdict

from teablend_dsl import load, loads, save_plan
from teablend_dsl.solver.pooling import scip

# In w1, 100 at 1.0 and 100 of sweet give 0.5. Half is drawn. In w2 the heel is on the limit, so half and
# half.
ONE = """
model { unit t, periods w1, w2 }
quality S
source sweet { price 10, scores { S 0 } }
source sour { price 4, scores { S 1 } }
mix tank { storage { capacity 100, opening 100, scores { S 1 } STORE } }
limit stock(tank) >= 100
product fuel { only tank, demand 100, limit S <= 0.5 }
"""


def one(store=""):
    return ONE.replace(" STORE", store and f", {store}")


@pytest.fixture(params=["scip", "the search of our own"])
def either_search(request, monkeypatch):
    monkeypatch.setenv("TEABLEND_SHORTCUTS_OFF", "" if request.param == "scip" else "scip")


@pytest.mark.usefixtures("either_search")
def test_the_heel_carries_its_score_on():
    plan = loads(one()).solve()

    assert (plan.status, plan.objectives["cost"].value) == ("optimal", near(1000 + 700))
    assert [(each.carried, each.added, each.drawn, each.stock) for each in plan.tanks] == [
        near((100, 100, 100, 100))
    ] * 2
    assert [(each.heel["S"], each.quality["S"]) for each in plan.tanks] == [near((1, 0.5)), near((0.5, 0.5))]


@pytest.mark.parametrize(
    ("store", "second"),
    [("ageing { S 0.2 }", 70 * 10 + 30 * 4), ("loss 20%", 60 * 10 + 60 * 4), ("cost 1", 700 + 200)],
)
def test_what_is_carried_ages_and_is_lost(store, second):
    assert optimum(one(store)) == near(1000 + second)


def test_content_follows_a_source_through_the_heel():
    text = one().replace("limit S <= 0.5", "limit content(sweet) >= 50%")
    assert optimum(text) == near(1700)


def test_a_tank_that_feeds_another():
    text = one().replace("only tank,", "only day,").replace("mix tank {", "mix tank { only sweet, sour,")
    assert optimum(text + "mix day { only tank, storage { capacity 0 } }") == near(1700)


def test_a_tank_is_filled_or_drawn_and_not_both():
    text = one().replace("demand 100", "demand [0, 100]").replace("capacity 100", "capacity 200")
    plan = loads(text + "limit made(tank) <= 0 or used(tank) <= 0").solve()
    assert [(each.added, each.drawn) for each in plan.tanks] == [near((100, 0)), near((0, 100))]


def test_a_tank_at_each_site():
    text = one().replace("opening 100, scores { S 1 }", "opening 100 at north, scores { S 1 }")
    text = text.replace("limit stock(tank) >= 100", "limit stock(tank) at north >= 100")
    text = text.replace("demand 100", "demand 100 at north, demand 10 at south")
    plan = loads(text + "site north, south").solve()

    assert plan.objectives["cost"].value == near(1700 + 2 * 70)
    assert {each.place for each in plan.tanks} == {"north", "south"}


def test_a_tank_with_scenarios():
    text = one().replace("price 10", "price [10, 10 * dear]") + "let dear = 1\ncommit until w1\n"
    plan = loads(text + "scenario same {}\nscenario high { dear = 2 }").solve()
    assert plan.objectives["cost"].value == near(1000 + (700 + 1200) / 2)


def test_a_conflict_says_when_the_heel_is_to_blame():
    failure = no_plan(one().replace("price 10", "price 10, supply 50"))
    assert "heel" in " ".join(each.message for each in failure.conflict.statements)


def test_explanations_hold_with_the_recipes_fixed():
    plan = loads(one()).solve(explain=True)
    assert "fixed" in str(plan.to_dict()["explanation"])


def test_the_sheet_says_what_to_add_to_the_heel(cli):
    cli("sheet", ROOT / "models" / "tank_farm.tea", "-o", "sheets.html")
    assert "heel" in Path("sheets.html").read_text("utf-8")


def test_the_exact_file_has_the_same_optimum(folder):
    model = load(ROOT / "models" / "tank_farm.tea")
    model.compile(folder)
    judge = Model()
    judge.hideOutput()
    judge.readProblem(str(next(folder.glob("*.exact.lp"))))
    judge.setParam("limits/gap", 1e-5)
    judge.optimize()
    assert judge.getPrimalbound() == near(model.solve().objectives["cost"].value, 1e-4)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    ("store", "cost"),
    [("", 700), ("ageing { S 0.2 }", 820), ("loss 20%", 840), ("opening 100 after w1", 700)],
)
def test_a_later_plan_opens_with_the_heel_and_its_scores(store, cost):
    save_plan(loads(one("" if "after" in store else store)).solve(), "a.plan")
    text = one(store).replace("opening 100, ", "", "after" in store)
    assert optimum(text + 'continue from "a.plan" after w1') == near(cost)


@pytest.mark.usefixtures("folder")
def test_an_analysis_of_the_heel_wins_over_the_plan():
    save_plan(loads(one()).solve(), "a.plan")
    text = one().replace("100, scores { S 1 }", "100, scores { S 0.6 after w1 }")
    assert optimum(text + 'continue from "a.plan" after w1') == near(60 * 10 + 40 * 4)


@pytest.mark.usefixtures("folder")
def test_what_the_heel_was_made_of_is_not_handed_over_and_that_is_said():
    save_plan(loads(one()).solve(), "a.plan")
    text = one().replace("limit S <= 0.5", "limit content(sour) <= 30%") + 'continue from "a.plan" after w1'
    assert "holding no `sour`" in loads(text).warnings[0].message


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (one("life 2"), "no part of it has an age"),
        (one().replace("100, scores { S 1 }", "100"), "no score"),
        (one().replace("100, scores { S 1 }", "100, scores { S [1, 2] }"), "one score"),
        (one().replace("S 0 }", "S 0 sd 0.1 }").replace("0.5", "0.5 with 95%"), "no confidence"),
        (one().replace("price 4,", "price 4, storage { scores { S 1 } },"), "only a tank's storage"),
    ],
)
def test_what_a_tank_cannot_have_says_why(text, said):
    assert said in errors(text)[0].message


def test_scores_for_a_tank_that_opens_empty_are_a_warning():
    assert codes(loads(one().replace("opening 100, ", "")).warnings) == ["T312"]


@pytest.mark.parametrize("seed", tiers(4, 30))
def test_random_farms_agree_with_scip(seed):
    assert tank_verdict(seed) in ("optimal", "infeasible", "not judged", "not proved")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("only tank, ", "", "`fuel` may take `sweet` and `sour` straight"),
        ("storage { capacity 100,", "capacity 100, storage {", "and not its size"),
    ],
)
def test_what_a_planner_would_write_first_is_warned_of(old, new, said):
    [warning] = loads(one().replace(old, new)).warnings
    assert said in warning.message


@pytest.mark.long
def test_one_process_can_hand_over_to_scip_many_times():
    """It once crashed at its 65th thread."""
    model = load(ROOT / "tests" / "cases" / "tanks" / "tanks_one_a.tea")
    assert [model.solve().objectives["cost"].value for _ in range(70)] == near([1_178_875.4] * 70, 1e-5)


@pytest.mark.parametrize("is_guarded", [True, False])
def test_an_optimum_that_scip_loses_is_found(is_guarded, monkeypatch):
    monkeypatch.setitem(scip._SETTINGS, "propagating/obbt/createbilinineqs", not is_guarded)
    assert optimum(farm_text(random_farm(200_016))) == near(70_482.363, 1e-5)
