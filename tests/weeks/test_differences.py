import json
import random
from pathlib import Path

import openpyxl
import pytest
from helpers import near, tiers

from teablend_dsl import SettingError, diff, loads, save_plan

MODEL = """model { unit kg, currency EUR }
quality protein
sources from "prices.csv"
process mill { cost 10 }
product feed { route mill, demand 1000, limit protein >= 17% }
"""
PRICES = "name,price,protein\nbarley,220,10%\nsoy,460,45%\n"


def solved(model=MODEL, prices=PRICES, lets=None):
    Path("prices.csv").write_text(prices)
    return loads(model, lets).solve()


def parts(found):
    return [found.bridge.prices, found.bridge.volume, found.bridge.recipes]


def cells(found):
    return {(each.subject, each.field, each.old, each.new) for each in found.cells}


@pytest.fixture
def old(folder):
    return solved()  # 800 of barley and 200 of soy, for 278,000


def test_the_bridge_by_hand(old):
    new = solved(MODEL.replace("1000", "1100").replace("cost 10", "cost 12"), PRICES + "peas,250,17%\n")
    found = diff(old, new)

    assert parts(found) == near([2 * 1000, 100 * 280, 1100 * (262 - 280)])
    assert found.summary == "Cost rose by 10,200 EUR: prices +2,000, volume +28,000, planning again -19,800."
    assert [(each.part, each.subject) for each in found.causes] == [
        ("volume", "feed"),
        ("recipes", "feed"),
        ("prices", "mill"),
    ]
    assert cells(found) == {
        ("peas", None, None, "source"),
        ("mill", "cost", "10", "12"),
        ("feed", "demand", "1,000", "1,100"),
    }
    assert {each.source: each.new for each in found.recipes} == near({"barley": 0, "soy": 0, "peas": 1})


def test_the_order_and_the_spelling_of_rows_are_no_change(old):
    found = diff(old, solved(MODEL + "# a remark", "protein;name;price\n45%;soy;460,0\n10%;barley;230\n"))

    assert cells(found) == {("barley", "price", "220", "230")}
    assert (found.cells[0].span.cell, found.recipes) == ("C3", ())
    assert parts(found) == near([8000, 0, 0])


def test_what_is_gone_keeps_its_price_and_a_new_product_counts_at_its_cost(old):
    new = solved(MODEL.replace("feed", "meal"), PRICES.replace("soy,460", "beans,500"))
    assert parts(diff(old, new)) == near([0, 286_000 - 278_000, 0])
    assert parts(diff(old, solved(MODEL, PRICES.replace("soy,460", "beans,500")))) == near([0, 0, 8000])


def test_limits_and_overrides_are_data_too(old):
    found = diff(old, solved(MODEL.replace("17%", "18%"), lets={"soy.price": 400}))
    assert cells(found) == {("feed", "limit protein >=", "17%", "18%"), ("soy.price", "--set", None, "400")}


def test_periods_are_matched_by_name_or_else_in_order():
    def weeks(names, prices):
        text = f"model {{ periods {names} }}\nsource a {{ price {prices} }}\nproduct p {{ demand 10 }}"
        return loads(text).solve()

    rolled = diff(weeks("w1, w2", [1, 2]), weeks("w2, w3", [3, 5]))
    apart = diff(weeks("w1, w2", [1, 2]), weeks("w3, w4", [3, 5]))

    assert (parts(rolled), parts(apart)) == (near([10, 50 - 10, 0]), near([50, 0, 0]))
    assert [(each.period, each.old, each.new) for each in rolled.cells if each.subject == "a"] == [
        ("w2", "2", "3")
    ]
    assert "Only the old plan has w1" in rolled.notes[0]


@pytest.mark.parametrize("seed", tiers(6, 60))
def test_prices_are_what_the_old_amounts_would_cost_now(seed):
    """The judge solves the new model with the old plan's amounts pinned."""
    draw = random.Random(seed)

    def model():
        def rate(most):
            return [draw.randint(1, most) for _ in "12"]

        return (
            f"model {{ periods w1, w2, discount {draw.randint(0, 9)}% }}\n"
            f"source a {{ price {rate(9)}, supply 90, order_cost {rate(30)}\n"
            f"storage {{ cost {rate(2)} }} }}\n"
            f"source b {{ price {rate(9)}, price {rate(5)} beyond {draw.randint(10, 60)}, supply 900 }}\n"
            f"process j {{ yield 90%, cost {rate(3)}, setup_cost {rate(20)} }}\n"
            f"product p {{ route j, demand 100, cost {rate(2)} }}\n"
        )

    old, text = loads(model()).solve(), model()
    of_a = [each for each in old.sources if each.name == "a"]
    pins = (f"limit {name}(a) == {[getattr(each, name) for each in of_a]}\n" for name in ("bought", "used"))
    pinned, new = loads(text + "".join(pins)).solve(), loads(text).solve()
    was, would, now = (each.objectives["cost"].value for each in (old, pinned, new))

    assert parts(found := diff(old, new)) == near([would - was, 0, now - would])
    assert sum(each.amount for each in found.causes) == near(now - was)


def test_plans_in_two_currencies_are_not_compared(old):
    with pytest.raises(SettingError, match="EUR and the new in USD"):
        diff(old, solved(MODEL.replace("EUR", "USD")))


def test_the_command_writes_each_form_and_sets_its_exit_code(old, cli):
    save_plan(old, "old.plan")
    Path("m.tea").write_text(MODEL)
    assert cli("diff", "old.plan", "m.tea", "--exit-code", "--set", "soy.price=470").code == 0

    Path("prices.csv").write_text(PRICES + "=<b>peas,250,17%\n")
    ran = cli("diff", "old.plan", "m.tea", "--exit-code", "--json", "--xlsx", "d.xlsx", "-o", "d.html")
    page, book = Path("d.html").read_text("utf-8"), openpyxl.load_workbook("d.xlsx")

    assert (ran.code, json.loads(ran.out)["bridge"]) == (
        5,
        near({"prices": 0, "volume": 0, "recipes": -18_000}),
    )
    assert cli("diff", "old.plan", "m.tea")[0] == 0
    assert ("Planning again (EUR)", near(-18_000)) in list(book["Summary"].values)
    assert {cell.data_type for cell in book["Purchases"]["A"]} == {"s"}
    assert "<span>-18,000</span>" in page
    assert "=&lt;b&gt;peas" in page
    assert cli("diff", "old.plan", "m.tea", "--set", "feed.demand=9", "--set", "barley.supply=-1").code == 1
    assert "is an input" in cli("diff", "m.tea", "old.plan", "--xlsx", "prices.csv").err
