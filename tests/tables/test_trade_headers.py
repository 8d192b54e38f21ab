"""Headers as a mill, a foundry and a tea house write them."""

import pytest
from helpers import codes, errors, near, values

from teablend_dsl import loads

SCRAP = [{"Material": "scrap", "€/t": 300, "%C": 0.2}, {"Material": "pig", "€/t": 500, "%C": 4.2}]
MELT = 'model { unit kg }\nquality C in %\nsources from "yard"\n'


@pytest.mark.parametrize(
    ("header", "amount"),
    [("Tonnes", 2), ("t", 2), ("Tonnes ordered", 2), ("kg per week", 2000)],
)
def test_a_unit_counts_wherever_it_stands_in_a_header(header, amount):
    text = MELT + f'products from "orders" {{ demand = "{header}" }}'
    orders = [{"name": "iron", header: amount, "C min": 3.2}]
    # A quarter of scrap: 500 kg at 0.30, and 1,500 kg at 0.50.
    assert values(loads(text, tables={"yard": SCRAP, "orders": orders}).solve()) == [near(900)]


@pytest.mark.parametrize("factor", ["", " * 1", " / 1000"])
def test_a_formula_of_other_units_needs_a_factor(factor):
    rows = [{"name": "a", "Ex works (EUR/t)": 200, "Freight per tonne": 20}]
    text = (
        f'sources from "p" {{ price = ("Ex works" + "Freight per tonne"){factor} }}\nproduct x {{ demand 1 }}'
    )
    assert codes(loads("model { unit kg }\n" + text, tables={"p": rows}).warnings) == (
        [] if factor else ["T314"]
    )
    assert not loads("model { unit t }\n" + text, tables={"p": rows}).warnings


def test_a_table_of_products_takes_a_confidence():
    text = "quality CP\nsource a { price 1, scores { CP 10 sd 1 } }\nsource b { price 2, scores { CP 40 } }\n"
    feeds = {"feeds": [{"name": "x", "demand": 1, "CP min": 20}]}
    plan = loads(text + 'products from "feeds" { CP confidence = 90% }', tables=feeds).solve()
    assert values(plan) == [near(2 - 20 / (30 + 1.2815516))]


def test_a_demand_far_below_one_batch_is_doubted():
    text = "model { unit kg }\nsource a { price 1 }\nproduct x { demand 40, batch 2 t }"
    assert loads(text).warnings[0].message == "`x` has a demand of 40 kg, and one batch is 2,000 kg"
    assert not loads(text.replace("40", "1_000")).warnings


def test_a_table_that_fails_causes_no_other_messages(folder):
    (folder / "r.csv").write_text("product,source,share\nx,a,1\n")
    text = 'source a { price 1 }\nproducts from "none.csv"\nrecipes from "r.csv"\nspec s { batch 5 }'
    assert codes(errors(text)) == ["T001"]


def test_a_draft_finds_lots_products_and_yields(cli, folder):
    (folder / "lots.csv").write_text(
        "Lot No.,Garden,USD/kg,Sifting yield,Body\n41,Uva,2,80%,4\n42,Uva,3,80%,8\n43,Dimbula,9,80%,5\n"
    )
    (folder / "blends.csv").write_text("Blend,Order (kg),Body min\nStrong,80,7\nMild,160,5\n")
    assert cli("init", "d.tea", "--from", "lots.csv", "blends.csv").code == 0
    # 100 kg at 2.75, and 200 kg at 2.25.
    assert values(loads((folder / "d.tea").read_text()).solve()) == [near(725)]
