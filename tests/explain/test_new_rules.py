"""Conflicts, repairs and slopes of streams, stock, steps, indices, ratios and confidence."""

import re

import pytest
from helpers import ROOT, near, no_plan, optimum

from teablend_dsl import NoPlanError, loads

SIEVE = """source leaf { price 2, only none }
stream fine
stream dust { only none }
process sieve { gives { fine 80%, dust 20% } for leaf }
product tea { demand 80 }
"""
INDEX = """quality rvp blends power 1.25
source butane { price 1, supply 50, scores { rvp 50 } }
source heavy { price 3, scores { rvp 4 } }
product fuel { demand 100, limit rvp %s }
"""
VARYING = """quality protein
source bran { price 1, scores { protein 12 sd 2 } }
source soy { price 3, scores { protein 44 sd 1 } }
product feed { demand 100, limit protein >= %s with %s%% }
"""


def repairs(text):
    return {each.kind: each.repair for each in no_plan(text).conflict.statements}


def marginal(text, kind):
    return next(each for each in loads(text).solve(explain=True).explanation.marginals if each.kind == kind)


def test_a_stream_that_cannot_be_used_up_offers_a_surplus():
    assert "`surplus 0`" in repairs(SIEVE)["surplus"].message
    assert optimum(SIEVE.replace("dust { only none", "dust { only none, surplus 0")) == near(200)


def test_the_value_of_a_stream():
    found = marginal(SIEVE.replace("dust { only none", "dust { only none, surplus -1"), "stream")
    assert (found.name, found.up.change) == ("fine", near(-2.2 / 0.8))


def test_a_life_that_is_too_short():
    text = "model { periods a, b, c, d }\nsource x { price 1, supply [9, 0, 0, 0], storage { life %s } }\n"
    text += "product p { demand [0, 0, 0, 5] }"
    assert repairs(text % 1)["life"].new == (3,)
    assert [optimum(text % 2), optimum(text % 3)] == ["infeasible", near(5)]


def test_a_fixed_recipe_and_a_mix_capacity_can_clash():
    text = (
        "source a { price 1, supply 3 }\nsource b { price 1 }\nproduct p { demand 10, recipe { a 0.5, "
        "b 0.5 } }"
    )
    assert repairs(text)["recipe"].message == "let the recipe of p vary"
    text = "source a { price 1, only m }\nmix m { capacity 4 }\nproduct p { demand 10 }"
    assert repairs(text)["mix_capacity"].new == (10,)


@pytest.mark.parametrize(
    ("demand", "batch"), [("1_000", ""), ("1_000 within 1", ""), ("2_000", ", batch 1_000")]
)
def test_steps_that_do_not_add_up_offer_a_within_that_works(demand, batch):
    text = "source chest { price 1, step 52 }\nproduct tea { demand %s%s }"
    within = re.search("`(within .*)`", repairs(text % (demand, batch))["demand"].message)[1]
    made = 988 * (2 if batch else 1)
    assert optimum(text % (f"{demand.split()[0]} {within}", batch)) == near(made)


def test_many_lots_that_do_not_add_up_are_one_sentence():
    lots = "".join(f"source s{n} {{ price {n}, lot {10 * n}, supply 500 }}\n" for n in range(1, 30))
    [clash] = no_plan(lots + "product p { demand 1_005 }").conflict.statements
    assert "`surplus 0`" in clash.repair.message and "`storage`" in clash.repair.message


def test_an_index_is_repaired_and_priced_in_its_natural_unit():
    most = ((50**1.25 + 4**1.25) / 2) ** 0.8
    assert repairs(INDEX % ">= 40")["limit"].new == near((most,), rel=1e-4)
    slope = (optimum(INDEX % "<= 9.001") - optimum(INDEX % "<= 8.999")) / 0.002
    assert marginal(INDEX % "<= 9", "limit").up.change == near(slope, rel=1e-4)


def test_what_a_point_of_confidence_costs_and_whose_spread_costs_most():
    slope = (optimum(VARYING % (20, 95.05)) - optimum(VARYING % (20, 94.95))) / 0.1
    assert marginal(VARYING % (20, 95), "confidence").up.change == near(slope, rel=5e-3)
    first, _ = loads(VARYING % (20, 95)).solve(explain=True).explanation.spreads
    gain = optimum(VARYING % (20, 95)) - optimum(VARYING.replace("sd 2", "sd 1.98") % (20, 95))
    assert (first.source, first.cost) == ("bran", near(100 * gain, rel=0.02))


def test_a_chance_limit_is_repaired_with_its_margin():
    assert repairs(VARYING % (43, 95))["limit"].new == near((44 - 1.644854,), rel=1e-4)


def test_the_slope_of_a_ratio():
    text = (
        "source a { price 1, supply %s }\nsource b { price 3 }\nproduct p { demand 10.. }\n"
        "minimize cost / made()"
    )
    assert optimum(text % 4) == near(2.2)
    assert marginal(text % 4, "supply").up.change == near(-0.2)


def test_a_ratio_that_is_never_reached():
    text = "source a { price 1 }\nproduct p { demand 10.. }\nminimize (cost + %s) / made()"
    assert [optimum(text % 5), optimum(text % 0), optimum(text % -5)] == ["unbounded", near(1), near(0.5)]


def test_an_objective_without_end_among_ties_is_named():
    failure = no_plan("source a { price 0 }\nproduct p { }\nminimize cost\nmaximize output = made()")
    assert "`output` gains all the way, among plans that tie on `cost`" in str(failure)


def test_the_closest_plan_has_the_least_sum_of_misses():
    with pytest.raises(NoPlanError) as caught:
        loads((ROOT / "tests" / "cases" / "daily" / "daily_closest_a.tea").read_text("utf-8")).solve(
            closest=True
        )
    closest = caught.value.to_dict()["closest"]
    assert {each["subject"]: each["miss"] for each in closest["misses"]} == near(
        {"protein": 0.398734, "energy": 78.3228}, rel=1e-5
    )
    assert (closest["status"], closest["total_miss"]) == ("closest", near(0.0442319, rel=1e-5))


def test_there_is_no_closest_plan_where_no_limit_is_to_blame():
    with pytest.raises(NoPlanError) as caught:
        loads("source a { price 1, supply 1 }\nproduct p { demand 2 }").solve(closest=True)
    assert caught.value.closest is None and "no closest plan" in caught.value.diagnostics[0].message


@pytest.mark.parametrize(("price", "is_tied"), [(1, True), (1.01, False)])
def test_a_tie_is_noticed(price, is_tied):
    assert (
        loads(f"source a {{ price 1 }}\nsource b {{ price {price} }}\nproduct p {{ demand 5 }}").solve().tied
        is is_tied
    )


def test_what_steps_cost():
    plan = loads("source a { price 1, step 3 }\nsource b { price 3 }\nproduct p { demand 10 }").solve()
    assert plan.cost_of_steps == near(2)


@pytest.mark.parametrize(("demand", "expected"), [(4.5, 9), (4.4, "infeasible")])
def test_only_lots_that_cannot_add_up_are_refused_without_a_search(demand, expected):
    lots = "".join(f"source s{n} {{ price 1, lot {1.5 * n}, yield 50% }}\n" for n in range(1, 8))
    assert optimum(f"{lots}product p {{ demand {demand} }}") == expected
