"""Ties go to the current recipe, and `change_cost` keeps it unless a change pays."""

import random
from itertools import permutations

import pytest
from helpers import near

from teablend_dsl import loads

MILL = """
quality protein
source maize { price 220, scores { protein 8 } }
source wheat { price 217, scores { protein 8 } }
source soy { price 460, scores { protein 44 } }
spec feed { limit protein >= 17, current { maize 75%, soy 25% }, change_cost 150 }
"""


def recipe(plan):
    return {each.source: pytest.approx(each.used) for each in plan.products[0].recipe}


@pytest.mark.parametrize("terms", ["", ", lot 10", ", min_order 15", ", order_cost 0.0, lot 20"])
@pytest.mark.parametrize("order", list(permutations("abc"))[::2])
def test_among_equal_sources_the_current_recipe_stays(order, terms):
    sources = "".join(f"source {name} {{ price 200{terms} }}\n" for name in order)
    plan = loads(sources + "product feed { demand 100, current { b 20%, c 80% } }").solve()
    assert recipe(plan) == {"b": 20, "c": 80}
    assert (plan.products[0].current.change, plan.objectives["cost"].value) == (0, near(20_000))


def test_what_must_change_changes_least_and_the_tie_is_still_told():
    text = """
    source a { price 200 }
    source b { price 200 }
    source c { price 200, supply 50 }
    source dear { price 201 }
    product feed { demand 100, current { c 80%, dear 20% } }
    """
    plan = loads(text).solve()
    assert (recipe(plan)["c"], plan.products[0].current.change, plan.tied) == (50, near(0.5), True)


def test_a_trade_off_keeps_its_values_and_the_current_recipe():
    text = """
    quality q
    source a { price 1, scores { q 2 } }
    source b { price 1, scores { q 2 } }
    source c { price 3, scores { q 6 } }
    product p { demand 10, target q 6, current { %s 100%% } }
    minimize cost
    minimize deviation
    """
    for name in "ab":
        assert recipe(loads(text % name).solve()) == {name: 5, "c": 5}


def test_with_no_current_recipe_the_first_name_is_taken():
    for order in permutations("abc"):
        sources = "".join(f"source {name} {{ price 200, supply 70 }}\n" for name in order)
        assert recipe(loads(sources + "product feed { demand 100 }").solve()) == {"a": 70, "b": 30}


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_the_declarations_changes_no_recipe(seed):
    draw = random.Random(seed)
    aim, store = draw.choice(["limit q >=", "target q"]), draw.choice(["", ", storage { capacity 50 }"])
    lines = [
        f"source s{each} {{ price {draw.randint(2, 4)}, supply 150{store}\n"
        f"scores {{ q {draw.randint(3, 9)} }} }}"
        for each in range(12)
    ]
    lines += [f"product p{each} {{ demand 200, {aim} {draw.randint(4, 6)} }}" for each in range(5)]
    found = []
    for _ in range(3):
        draw.shuffle(lines)
        plan = loads("\n".join(["model { periods a, b }", "quality q", *lines])).solve()
        assert plan.tied
        rows = plan.tables()["recipes"]
        found.append({(row["product"], row["period"], row["source"]): row["used"] for row in rows})
    assert found[1:] == [pytest.approx(found[0])] * 2


def test_a_change_is_made_only_where_it_pays():
    # Wheat saves 2.25 on each unit: 900 on the layer feed, and 45 on the grower.
    text = MILL + "product layer { follows feed, demand 400 }\nproduct grower { follows feed, demand 20 }"
    plan = loads(text).solve(explain=True)
    layer, grower = plan.products
    assert (plan.objectives["cost"].value, plan.costs["change"]) == (near(420 * 280 - 750), 150)
    assert (layer.current.change, layer.current.saving, layer.cost) == (near(0.75), near(750), near(111_250))
    assert (grower.current.change, grower.current.saving) == (0, 0)


def test_it_is_paid_in_each_period_that_differs_and_is_discounted():
    text = (
        "model { periods a, b, c, d, discount 25% }"
        + MILL
        + "product p { follows feed, demand [400, 20, 0, 400] }"
    )
    assert loads(text).solve().costs["change"] == near(150 + 150 / 1.25**3)


@pytest.mark.parametrize(("most", "profit"), [(400, 400 * 22.25 - 150), (20, 20 * 20)])
def test_the_amount_may_be_free(most, profit):
    text = MILL + f"product p {{ follows feed, demand ..{most}, price 300 }}\nmaximize profit"
    assert loads(text).solve().objectives["profit"].value == near(profit)


@pytest.mark.parametrize("soy", [24.99, 24.9999, 24.99999, 24.999999, 24.9999999, 24.99999999])
def test_a_rounded_recipe_that_just_misses_a_limit_still_gives_a_plan(soy):
    text = MILL.replace("217", "230").replace("75%, soy 25%", f"{100 - soy}%, soy {soy}%")
    plan = loads(text + "product p { follows feed, demand 400 }").solve()
    assert plan.costs["material"] == near(400 * 280)
    assert plan.costs["change"] in ((150,) if soy < 24.99995 else (0, 150))


def test_without_a_current_recipe_it_warns():
    (found,) = loads("source a { price 1 }\nproduct p { demand 1, change_cost 5 }").warnings
    assert "never paid" in found.message


def test_it_may_be_a_column_of_the_products():
    products = [{"name": "p", "demand": 10, "Change cost": 7}]
    text = 'source a { price 1 }\nsource b { price 3 }\nproducts from "t"\nproduct p { current { b 100% } }'
    assert loads(text, tables={"t": products}).solve().objectives["cost"].value == near(17)
