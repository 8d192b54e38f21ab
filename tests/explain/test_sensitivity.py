"""Each figure of --explain is proved by solving again, with the second formulation."""

import math

import pytest
from helpers import ROOT, SEEDS, near, optimum
from random_plants import changed, key_at, tea
from reference import least_cost, solvable

from teablend_dsl import load, loads

PLANTS = [
    *solvable(10 * SEEDS, tight=True),
    *solvable(6 * SEEDS, tight=True, objectives=("cost", "deviation")),
]


def explained(plant):
    plan = loads(tea(plant)).solve(explain=True)
    assert plan.explanation.complete
    return plan, {name: plan.objectives[name].value + 1e-11 for name in plan.explanation.held}


def period_of(entry):
    return int(entry.period[1:]) if entry.period else 0


@pytest.mark.parametrize("plant", PLANTS)
def test_each_marginal_value_is_a_finite_difference(plant):
    plan, held = explained(plant)
    base = least_cost(plant, held)
    assert plan.explanation.marginals
    for each in plan.explanation.marginals:
        key = key_at(plant, each.span.line, each.subject.startswith("minimum supply"))
        for way, slope in ((1, each.up), (-1, each.down)):
            if not slope:
                moved = each.value + way * 1e-3 * (each.value or 1)
                assert moved < 0 or least_cost(changed(plant, key, moved, period_of(each)), held) is None, (
                    each
                )
                continue
            reach = min(abs(slope.until - each.value), each.value or 1)
            for change in (way * 0.3 * reach, way * 0.98 * reach):
                cost = least_cost(changed(plant, key, each.value + change, period_of(each)), held)
                expected = slope.change * change / each.step
                assert cost - base == pytest.approx(
                    expected, rel=0.01 if each.curved else 1e-5, abs=1e-8 * base
                ), each


@pytest.mark.parametrize("plant", PLANTS)
def test_the_plan_stands_just_inside_each_price_range_and_not_outside(plant):
    plan, held = explained(plant)
    base, bought = least_cost(plant, held), {(each.name, each.period): each.bought for each in plan.sources}
    for each in plan.explanation.prices:
        period = period_of(each)
        amount = bought[each.source, each.period] * (1 + plant["discount"]) ** -period
        assert each.used == (amount > 0)

        def saving(price, each=each, period=period, amount=amount):
            """What the best plan at this price gains on keeping ours."""
            best = least_cost(changed(plant, ("sources", each.source, "price"), price, period), held)
            return base + (price - each.price) * amount - best

        for end, way in ((each.low, -1), (each.high, 1)):
            if math.isinf(end):
                assert saving(each.price + way * 500) < 1e-5, each
            else:
                assert (
                    saving(end - way * min(0.01, abs(end - each.price))) < 1e-5 < saving(end + way * 0.02)
                ), each


def test_a_source_enters_just_below_its_entry_price():
    text = (
        "quality q\nlet x = 9\nsource a { price 4, scores { q 3 } }\nsource b { price 6, scores { q 7 } }\n"
    )
    text += "source c { price x, scores { q 9 } }\nproduct p { demand 8, limit q >= 4 }"
    assert loads(text).solve(explain=True).explanation.prices[2].low == near(7)
    assert [loads(text, {"x": x}).solve().sources[2].bought > 0 for x in (6.999, 7.001)] == [True, False]


def test_a_limit_in_per_cent_is_valued_per_point():
    text = "quality protein\nlet x = 20%\nsource a { price 1, scores { protein 10% } }\n"
    text += "source b { price 4, scores { protein 40% } }\nproduct p { demand 100, limit protein >= x }"
    limit = loads(text).solve(explain=True).explanation.marginals[-1]
    assert limit.up.change == near(optimum(text, {"x": "21%"}) - optimum(text)) == near(10)
    assert [limit.down.until, limit.up.until] == near([0.1, 0.4])


def test_a_degenerate_optimum_has_two_sides():
    text = "source a { price 1, supply 10 }\nsource b { price 3 }\nproduct p { demand 10 }"
    demand, supply = loads(text).solve(explain=True).explanation.marginals
    assert demand.one_sided and supply.one_sided
    assert [demand.up.change, demand.down.change, supply.up.change, supply.down.change] == near([3, 1, 0, -2])


def test_whole_numbers_are_fixed_and_our_own_bounds_never_bind():
    found = (
        loads("source a { price 2, order_cost 5 }\nproduct p { demand 10 }").solve(explain=True).explanation
    )
    assert found.integers_fixed and "fixed as in this plan" in found.notes[0]
    assert (found.marginals[0].up.change, found.marginals[0].up.until) == (near(2), math.inf)


def test_a_profit_is_explained_with_its_own_sign():
    text = "source a { price 1, supply 20 }\nproduct p { price 3 }"
    found = loads(text).solve(explain=True).explanation
    assert [found.marginals[0].up.change, found.prices[0].high] == near([2, 3])


def test_prices_are_not_ranged_under_a_budget():
    found = (
        loads("source a { price 1 }\nproduct p { price 3 }\nlimit cost <= 20").solve(explain=True).explanation
    )
    assert (found.prices, found.marginals[0].up.change) == ((), near(2))
    assert "not ranged" in found.notes[0]


def test_a_sweep_marks_where_the_recipe_changes_and_passes_infeasible_values():
    text = "let need = 1\nsource a { price 1, supply 10 }\nsource b { price 3, supply 10 }\n"
    text += "product p { demand need }"
    rows = loads(text).sweep("need", [5, 10, 15, 25, -1, 20, 5]).rows
    assert [row.plan.objectives["cost"].value if row.plan else row.status for row in rows] == [
        5,
        10,
        25,
        "infeasible",
        "error",
        40,
        5,
    ]
    assert [row.recipe_changed for row in rows] == [False, False, True, False, False, True, True]
    assert (rows[2].entered, rows[5].entered, rows[6].left) == (("b in p",), (), ("b in p",))


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_several_jobs_print_what_one_does(cli, flags):
    one, two = (
        cli(
            "sweep",
            "models/thai_tea.tea",
            "--vary",
            "oolong_order=8000..12000",
            "--steps",
            5,
            "--jobs",
            jobs,
            *flags,
        )
        for jobs in (1, 2)
    )
    assert one == two
    assert one.code == 0 and "infeasible" in one.out


def test_a_sweep_agrees_with_the_price_range():
    model = load(ROOT / "models" / "dairy_feed.tea")
    [soy] = [each for each in model.solve(explain=True).explanation.prices if each.source == "soybean_meal"]
    rows = model.sweep("soy_price", [soy.low - 1e-4, soy.low + 1e-4, soy.high - 1e-4, soy.high + 1e-4]).rows
    assert [row.recipe_changed for row in rows] == [False, True, False, True]


def test_a_range_runs_on_through_tied_sources():
    text = "source a { price 1, supply 10 }\nsource b { price 1, supply 20 }\nsource c { price 3 }\n"
    demand = loads(text + "product p { demand 5 }").solve(explain=True).explanation.marginals[0]
    assert [demand.down.until, demand.up.until] == near([0, 30])
