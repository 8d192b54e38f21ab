"""Models on which a wrong plan or explanation is easy to give. The first line of each has the answer."""

import json
import math
import re

import numpy as np
import pytest
from helpers import ROOT, codes, near, no_plan, optimum, values

from teablend_dsl import load, loads
from teablend_dsl.diagnostics.phrases import percent, shares
from teablend_dsl.methods import payoff
from teablend_dsl.solver.mip import integers

CASES = ROOT / "tests" / "cases" / "trust"


def case(name):
    return (CASES / f"trust_{name}.tea").read_text()


@pytest.mark.parametrize("floor", ["1e-9", "0.001", "1", "1000"])
def test_a_tiny_floor_sets_no_scale(floor):
    assert optimum(case("demand_floor_a").replace("demand 1..", f"demand {floor}..")) == near(2_112_000_000)
    assert optimum(case("demand_floor_c").replace("0.001..", f"{floor}..")) == near(43_200_000)
    limited = case("demand_floor_c").replace("demand 0.001.., ", "") + f"limit made() >= {floor}"
    assert optimum(limited) == near(43_200_000)


def test_a_second_search_overturns_a_false_proof(monkeypatch):
    honest = integers._Search._run

    def lying(search, clock, start):
        if search.attempt_number:
            return honest(search, clock, start)
        closed = search.matrix.fixed(search.matrix.integer, np.zeros(search.matrix.width))
        return honest(search._replace(matrix=closed), clock, start)

    monkeypatch.setattr(integers._Search, "_run", lying)
    assert optimum(case("explain_never_a"), {"estate_price": 15}) == near(1500)


def test_a_plan_that_beats_a_proved_row_repairs_the_table(monkeypatch):
    honest, lies = payoff.Payoff.led_by, [0]

    def lying(table, first, matrix, clock, seeds):
        if lies and first == lies.pop():
            matrix = matrix.capped(-table.problem.costs[0], -3100)
        return honest(table, first, matrix, clock, seeds)

    monkeypatch.setattr(payoff.Payoff, "led_by", lying)
    text = case("explain_bound_a") + "source dear { price 50, scores { co2 5 } }"
    plan = loads(text).solve()
    assert (plan.status, plan.objectives["cost"].best, values(plan)) == ("optimal", 2200, near([2600, 250]))


def test_a_saved_choice_holds_over_periods(cli, folder):
    (folder / "m.tea").write_text(case("save_periods_a"))
    cli("explore", "m.tea", stdin="carbon <= 500\nsave choice.tea\n")
    assert values(loads(case("save_periods_a") + 'include "choice.tea"').solve()) == near([5200, 500])


def test_a_limit_that_turns_overall_says_so():
    plan = loads(case("whole_plan_limit_a")).solve()
    assert codes(plan.diagnostics) == ["T410"]
    assert sum(each.used for each in plan.sources if each.name == "cheap") == near(120)
    assert not loads(case("whole_plan_limit_a").replace("limit used", "limit overall used")).warnings


@pytest.mark.parametrize("method", ["priority", "th", "so", "lh", "maxmin", "weighted"])
def test_a_computed_worst_is_no_cap(method):
    plan = loads(case("three_objectives_a")).solve(method=method, bounds=["carbon <= 200", "water <= 200"])
    assert values(plan) == near([5000, 200, 200])
    assert plan.objectives["cost"].satisfaction == 0


def test_a_stated_worst_is_a_cap():
    text = case("three_objectives_a").replace("minimize cost", "minimize cost { worst 4000 }")
    assert codes(no_plan(text, bounds=["carbon <= 200", "water <= 200"]).diagnostics) == ["T603"]


def test_the_frontier_reaches_past_the_worst_values():
    """With cost last, the table's worst cost is 2,000. Half of `clean` is efficient, and costs far more."""
    text = case("three_objectives_a").replace("minimize cost\n", "") + "minimize cost"
    assert max(plan.objectives["cost"].value for plan in loads(text).frontier().points) > 4000


@pytest.mark.parametrize("size", ["1e4", "1e8", "1e10"])
def test_a_fixed_cost_moves_no_balance(size):
    plan = loads(case("large_base_cost_a").replace("100_000_000", size)).solve()
    assert plan.objectives["carbon"].value == near(250, rel=1e-3)


def test_printed_shares_add_up(cli):
    assert re.search(
        r"flour +9,996 +99.96%\n +vitamin +4 +0.04%", cli("solve", CASES / "trust_shares_b.tea").out
    )
    assert shares([1 / 3] * 3) == ["33.4%", "33.3%", "33.3%"]
    assert percent(0.99996) == "99.996%"


@pytest.mark.parametrize("lead", ["cost", None])
def test_a_bound_has_a_slope(lead):
    plan = loads(case("explain_bound_a")).solve(objective=lead, bounds=["carbon <= 200"], explain=True)
    bound = plan.explanation.marginals[0]
    assert (bound.kind, bound.name) == ("bound", "carbon")
    assert [bound.up.change, bound.down.until, bound.up.until] == near([-8 / 3, 100, 400])


@pytest.mark.parametrize(("terms", "enters"), [("min_order 50", 20), ("lot 30", 20), ("order_cost 300", 17)])
def test_a_source_with_terms_has_its_true_entry_price(terms, enters):
    text = case("explain_never_a").replace("min_order 50", terms)
    auction, estate = loads(text).solve(explain=True).explanation.prices
    assert (estate.low, estate.known, auction.high) == (near(enters), True, near(45 - enters))


def test_never_is_said_only_where_it_is_true(monkeypatch):
    text = case("explain_never_a").replace("min_order 50", "min_order 500")
    estate = loads(text).solve(explain=True).explanation.prices[1]
    assert (estate.low, estate.known) == (-math.inf, True)
    monkeypatch.setattr("teablend_dsl.explain.entry.SECONDS", 0)
    assert not loads(text).solve(explain=True).explanation.prices[1].known


def test_a_slope_among_tied_plans_is_found():
    for demand in loads(case("explain_no_plan_a")).solve(explain=True).explanation.marginals:
        assert [demand.down.change, demand.up.change] == near([31 / 3, 5], rel=1e-3)


def test_no_plan_is_not_claimed_for_want_of_other_lots(cli, folder):
    (folder / "m.tea").write_text("source a { price 1, lot 10 }\nproduct p { demand 100 }")
    out = cli("solve", "m.tea", "--explain").out
    assert "not known" in out and "no plan" not in out


def repairs(text):
    return {each.kind: each.repair.new for each in no_plan(text).conflict.statements if each.repair}


def test_a_lot_has_a_repair():
    [size] = repairs(case("lots_repair_a"))["lot"]
    assert size == near(100 / 14)
    assert optimum(case("lots_repair_a"), {"size": size}) == near(1000)


def test_one_lot_is_found_for_several_periods():
    text = "model { periods a, b }\nsource s { price 1, lot 7 }\nproduct p { demand [100, 90] }"
    assert repairs(text)["lot"] == near((5,))


def test_opening_stock_has_a_repair():
    text = "source a { price 1, storage { opening 100, capacity 30 } }\nproduct p { demand 50 }"
    assert repairs(text) == {"demand": (70,), "opening": (80,), "storage": (50,)}


def test_the_report_does_not_show_where_the_model_is_kept(cli, folder, monkeypatch):
    (folder / "m.tea").write_text(case("whole_plan_limit_a"))
    monkeypatch.chdir(folder / "models")
    assert cli("report", folder / "m.tea", "-o", "page.html").code == 0
    page = (folder / "models" / "page.html").read_text("utf-8")
    assert "m.tea:6" in page and str(folder) not in page and json.dumps(str(folder))[1:-1] not in page


def test_the_best_of_each_row_is_the_best_of_all():
    assert load(CASES / "trust_payoff_contradiction_a.tea").solve().objectives["profit"].best == near(94_338)
