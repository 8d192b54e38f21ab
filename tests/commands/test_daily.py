import json
import re

import numpy as np
import pytest
from helpers import near

from teablend_dsl import loads

MILL = """model { unit kg%s }
quality protein
source maize { price 0.2, note "=silo <1>", scores { protein 8 } }
source "-soy" { price 0.5, scores { protein 44 } }
process grind { yield 98%%, yield 90%% for maize }
product layer { demand 5_000, batch 2_000, route grind, limit protein >= %s }
product chick { demand 1_000, limit protein >= 20 }
"""


@pytest.fixture
def solved(cli, folder):
    def solve(text, *flags):
        (folder / "m.tea").write_text(text, encoding="utf-8")
        ran = cli("solve", "m.tea", "--json", *flags)
        assert ran.code == 0, ran.err
        return json.loads(ran.out)

    return solve


@pytest.mark.parametrize("table", ['"out/recipes.csv"', '"out.xlsx" sheet Recipes', '"out.xlsx"'])
@pytest.mark.parametrize("mill", [MILL % ("", 17), MILL % (", periods a, b", [17, 15])])
def test_todays_recipes_are_tomorrows_current_ones(solved, mill, table):
    solved(mill, "--csv", "out", "--xlsx", "out.xlsx")
    for batch in solved(f"{mill}recipes from {table}\n")["products"]:
        assert [batch["current"][key] for key in ("change", "saving", "broken")] == [near(0), near(0), []]


@pytest.mark.parametrize(
    "table",
    [
        "source,product,share\nmaize,chick,50%\n-soy,chick,50%\n",
        "Product;Ingredient;Share (%)\nChick;Maize;50,0\n;-soy;50,0\n",
        "Last week\n\nproduct,source,used\nchick,maize,7\nchick,-soy,7\n",
        "Raw material,Chick\nmaize,500\n-soy,500\nTotal,1000\n",
    ],
)
def test_the_shapes_of_a_table_of_recipes(solved, folder, table):
    (folder / "old.csv").write_text(table)
    plan = solved(MILL % ("", 17) + 'recipes from "old.csv"\n')
    current = plan["products"][1]["current"]
    # The new recipe is a third soy.
    assert [current["cost"], current["saving"], current["change"], plan["diagnostics"]] == [
        near(350),
        near(50),
        near(1 / 6),
        [],
    ]


def test_a_source_that_is_gone_leaves_the_cost_unknown(solved, folder):
    (folder / "old.csv").write_text("source,chick,duck\nmaize,60,1\npeas,40,1\n")
    plan = solved(MILL % ("", 17) + 'recipes from "old.csv"\n')
    assert [plan["products"][1]["current"][key] for key in ("cost", "change")] == [None, near(0.4)]
    assert sorted(re.search("`(.*?)`", each["message"])[1] for each in plan["diagnostics"]) == [
        "duck",
        "peas",
    ]


def test_the_new_fields_as_columns(solved, folder):
    (folder / "s.csv").write_text(
        "name,price,price from 50,supply,supply tolerance,q,q sd,q ageing,storage "
        "life,scale step,open_cost,note,Spare\n"
        "a,2,1.5,80,10,6,0.5,-0.2,1,5,7,bin 1,0.1\nb,3,,,,9,,,,,,,\n"
    )
    (folder / "p.csv").write_text("name,demand,demand within,batch size,Packing\np,100,2%,50,0.3\n")
    (folder / "l.csv").write_text("quality,min,confidence\nq,6.5,90%\n")
    head = "model { periods x, y }\nquality q\n"
    tables = (
        'sources from "s.csv" { surplus = Spare }\nproducts from "p.csv" { cost = Packing }\n'
        'limits from "l.csv" for p'
    )
    blocks = """source a {
      price 2, price 1.5 from 50, supply 80 tolerance 10, scores { q 6 sd 0.5 }
      step 5, open_cost 7, surplus 0.1
      storage { ageing { q -0.2 }, life 1 }
    }
    source b { price 3, scores { q 9 } }
    product p { demand 100 within 2%, batch 50, cost 0.3, limit q >= 6.5 with 90% }"""
    assert loads(head + tables, path=folder / "m.tea").lp() == loads(head + blocks).lp()


def test_one_product_is_shown_and_all_are_solved(solved):
    whole, part = solved(MILL % ("", 17)), solved(MILL % ("", 17), "--product", "Chick")
    assert (part["products"], part["objectives"]) == (whole["products"][1:], whole["objectives"])
    assert [each["product"] for each in part["limits"]] == ["chick"] and part["processes"] == []


def test_two_numbers_make_a_grid(cli, folder):
    (folder / "m.tea").write_text("source a { price 1 }\nproduct p { demand 1 }")
    flags = ["--vary", "a.price=2..4", "--steps", "3", "--vary", "p.demand=10,20"]
    rows = json.loads(cli("sweep", "m.tea", *flags, "--json", "-o", "grid.html").out)["rows"]
    assert [
        (row["value"], row["second_value"], row["plan"]["objectives"]["cost"]["value"]) for row in rows
    ] == [(price, demand, price * demand) for demand in (10, 20) for price in (2, 3, 4)]
    assert '"z": [20.0, 30.0, 40.0, 40.0, 60.0, 80.0]' in (folder / "grid.html").read_text("utf-8")
    assert re.search(r"4 +40 +80", cli("sweep", "m.tea", *flags).out)


def test_an_explanation_leads_with_the_ten_largest(cli, folder):
    sources = "".join(f"source s{n} {{ price {n}, supply 1 }}\n" for n in range(1, 41))
    (folder / "m.tea").write_text(sources + "product p { demand 20.5 }")
    short, whole = (cli("solve", "m.tea", flag).out for flag in ("--explain", "--explain-all"))
    assert re.findall(r"supply of (\w+)", short) == [f"s{n}" for n in range(1, 10)]  # and the demand
    assert re.findall(r"(s\d+)", short.partition("Sources left out")[2]) == [f"s{n}" for n in range(22, 32)]
    assert whole.count("supply of") == 20


def test_a_limit_with_95_percent_holds_in_95_percent_of_draws():
    scores = {"bran": (12, 2), "soy": (44, 1), "fish": (60, 5)}
    text = "".join(
        f"source {name} {{ price {mean / 10}, scores {{ q {mean} sd {sd} }} }}\n"
        for name, (mean, sd) in scores.items()
    )
    plan = loads(f"quality q\n{text}product p {{ demand 1, limit q >= 25 with 95% }}").solve()
    random = np.random.default_rng(1)
    batches = sum(
        part.share * random.normal(*scores[part.source], 200_000) for part in plan.products[0].recipe
    )
    assert [(batches >= 25).mean(), plan.limits[0].probability] == pytest.approx([0.95, 0.95], abs=0.002)


def test_a_source_that_moved_into_a_premix_keeps_the_saving_known():
    text = """source maize { price 1 }
    source salt { price 3, only premix, yield 50% }
    mix premix { only salt }
    product feed { demand 100, limit content(salt) >= 5%, current { maize 90, salt 20 } }"""
    current = loads(text).solve().products[0].current
    # Today 90 + 20 * 3, and from now on 95 + 10 * 3.
    assert (current.cost, current.saving) == (near(150), near(25))
