"""What is said beside a plan is true, or says that it is not known."""

import json

import pytest
from helpers import ROOT, near, no_plan
from pyscipopt import Model

from teablend_dsl import load, loads
from teablend_dsl.explain import entry

CHANGE = """
source old { price 50%s }
source new { price 30 }
product feed { demand 100, current { old 100%% }, limit change <= 20%% }
"""
SHARED = """
source a { price 10, only m }
source b { price 11, only m }
source c { price 30 }
mix m { only a, b, capacity 150 }
product p { demand 100 }
product q { demand 100 }
"""


def marginal(text, kind):
    return next(each for each in loads(text).solve(explain=True).explanation.marginals if each.kind == kind)


def repair(text, kind):
    return next(each.repair for each in no_plan(text).conflict.statements if each.kind == kind)


def test_a_demand_moves_the_change_that_it_divides():
    assert marginal(CHANGE % "", "demand").up.change == near(0.8 * 50 + 0.2 * 30)
    assert repair(CHANGE % ", supply 40", "demand").new == near((50,))


def test_a_number_moves_its_tolerance_in_per_cent():
    text = "source a { price 1, supply 50 tolerance 20% }\nsource b { price 2 }\nproduct p { demand 100 }\n"
    assert marginal(text + "limit stretch <= 1", "supply").up.change == near(-1.2)
    text = "source a { price 1, supply 100 }\nproduct p { price 2 }\nlimit made(p) >= 200 tolerance 10%"
    assert repair(text, "limit").new == near((111.11,))


def test_an_exact_number_with_a_tolerance_moves_both_ways_at_once():
    text = "source a { price 1, supply 50..50 tolerance 5 }\nsource b { price 2 }\nproduct p { demand 100 }\n"
    assert marginal(text + "limit stretch <= 0", "supply").up.change == near(-1)


def test_a_supply_within_a_price_step_has_its_slope():
    text = "source a { price 3, price 1 from 20, price 0.5 from 90, supply 50 }\nsource b { price 4 }\n"
    assert marginal(text + "product p { demand 100 }", "supply").up.change == near(-3)


def test_a_demand_of_which_none_can_be_made_is_not_given_a_within():
    found = repair("source a { price 1, supply 0 }\nproduct p { demand 100, batch 50, step 5 }", "demand")
    assert (found.new, found.message) == ((0,), "lower the demand for p from 100 to 0")


def test_prices_allow_for_other_shared_recipes():
    a, b, _ = loads(SHARED).solve(explain=True).explanation.prices
    assert (a.high, b.low, a.known, b.known) == (near(11), near(10), True, True)


@pytest.mark.parametrize(
    "text", [SHARED, "source a { price 1, lot 100 }\nsource b { price 2 }\nproduct p { demand 100 }"]
)
def test_a_search_that_runs_out_says_so_in_each_row(text, monkeypatch, cli, folder):
    monkeypatch.setattr(entry, "SECONDS", 0)
    (folder / "m.tea").write_text(text)
    prices = json.loads(cli("solve", "m.tea", "--explain", "--json").out)["explanation"]["prices"]
    assert all(each["assumes"] and not each["known"] for each in prices)
    shown = cli("solve", "m.tea", "--explain").out.partition("between these prices")[2]
    assert "not known" in shown and " any" not in shown and "never" not in shown


def test_every_slope_beside_a_shared_mix_says_what_it_assumes():
    found = load(ROOT / "models" / "base_blend.tea").solve(explain=True).explanation
    assert {each.assumes for each in found.marginals} == {("recipes",)}


@pytest.mark.parametrize(
    ("text", "savings"),
    [
        # 100 at the step, against 50 * 3 + 50 * 2, or 100 * 2.
        (
            (
                "source a { price 3, price 1 from 80 }\n"
                "product p { demand 100, current { a 100% }, limit share(a) <= 50% }"
            ),
            [-100],
        ),
        (
            (
                "model { periods jan, feb }\nsource a { price [1, 9], storage { cost 0 } }\n"
                "product p { demand 100, current { b 100% } }"
            ),
            [100, 100],
        ),
        # The same recipe can be bought for as cleverly.
        (
            (
                "model { periods jan, feb }\nsource a { price [1, 9], storage { cost 0 } }\n"
                "product p { demand 100, current { a 100% } }"
            ),
            [0, 0],
        ),
        ("source a { price 3, storage { opening 60 } }\nproduct p { demand 100, current { a 100% } }", [40]),
        ("source a { price 1, order_cost 30 }\nproduct p { demand 100, current { b 100% } }", [70]),
        # The order is too small for the step without p, so q would pay 3.
        (
            (
                "source a { price 3, price 1 from 150 }\nproduct p { demand 100, current { b 100% } }\n"
                "product q { demand 100, only a }"
            ),
            [300],
        ),
    ],
)
def test_the_savings_add_up_to_the_true_difference(text, savings):
    plan = loads(text + "\nsource b { price 2 }").solve()
    assert [each.current.saving for each in plan.products if each.current] == near(savings)


def test_the_closest_plan_counts_a_shortfall_once():
    text = (
        "quality q\nsource a { price 1, scores { q 20 } }\n"
        "product p { demand 100, limit q >= 25 tolerance 1 }\n"
    )
    closest = no_plan(text + "limit stretch <= 1", closest=True).closest
    assert ([each.limit.subject for each in closest.misses], closest.total_miss) == (["q"], near(0.2))


def test_a_tie_on_a_cone_does_not_spoil_the_proof():
    text = """
    quality q, r
    source a { price 7, scores { q 15 sd 1.9, r 3.8 } }
    source b { price 8.3, scores { q 15 sd 1.6, r 3.9 } }
    source c { price 5.9, scores { q 21.4 sd 1.2, r 3.1 }, supply 109, lot 10, surplus 0, min_order 20 }
    product p { demand 100, limit q >= 15 tolerance 1 with 90%, target r 3.9 }
    """
    assert loads(text).solve().status == "optimal"


def test_a_flag_is_not_quoted_as_a_line(cli, folder):
    (folder / "m.tea").write_text("source a { price 1, supply 50 }\nproduct p { demand 10 }")
    ran = cli("solve", "m.tea", "--set", "p.demand=90")
    assert "--set p.demand" in ran.err and "source x" not in ran.err
    assert "from 90 to 50" in ran.out


@pytest.mark.parametrize(
    "more", ["", "mix m { only a, b }\nproduct r { demand 50, only m }", "minimize cost\nminimize used(b)"]
)
def test_the_exact_file_holds_the_confidences(more, cli, folder):
    text = """
    quality q
    source a { price 220, scores { q 11 sd 0.9 } }
    source b { price 460, scores { q 45 sd 2 } }
    source c { price 300, scores { q 22 sd 3 } }
    product p { demand 2e6, limit q >= 17 with 95% }
    """
    (folder / "m.tea").write_text(text + more)
    assert "relaxation" in cli("compile", "m.tea", "-o", "lp").err
    judge = Model()
    judge.hideOutput()
    judge.readProblem(str(folder / "lp" / "m.cost.exact.lp"))
    judge.optimize()
    assert judge.getObjVal() == near(load("m.tea").solve(objective="cost").objectives["cost"].value, rel=1e-5)
