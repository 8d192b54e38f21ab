"""Ordinary input is read as it was meant, or a warning says how it was read."""

import pytest
from helpers import codes, errors, near, optimum

from teablend_dsl import loads

ORIGINS = """
source k1 { price 1, supply 50, group Kenya }
source k2 { price 1, supply 50, group Kenya }
source m1 { price 3, group Malawi }
product blend { demand 100, %s }
"""
SULPHUR = """
model { periods w1, w2 }
quality S
source low { price [5, 9], scores { S 0.2 } }
source high { price 4, scores { S 1.6 } }
product oil { demand 100, limit S <= %s, storage { capacity 100 } }
"""
PROTEIN = """
quality protein in %%
source a { price 1, scores { protein 8 } }
source b { price 2, scores { protein 24 } }
product p { demand 100 within 20%%, %s, limit protein >= 18 tolerance 2 }
limit stretch <= %s
"""


def said(text, lets=None, **tables):
    return " ".join(map(str, loads(text, lets, tables=tables).warnings))


def test_count_of_groups_points_to_any():
    assert "any(Kenya) + any(Malawi)" in said(ORIGINS % "limit count(Kenya) + count(Malawi) <= 1")
    assert not said(ORIGINS % "limit count(Kenya) + count(Malawi) <= 2")
    assert optimum(ORIGINS % "limit any(Kenya) + any(Malawi) <= 1") == near(100)
    assert optimum(ORIGINS % "min_use 10, limit any(Kenya) + any(Malawi) >= 2") == near(120)
    assert codes(errors(ORIGINS % "limit any(Malawi) >= 1")) == ["T404"]


def test_any_overall_is_in_any_period():
    text = "model { periods jan, feb }\nsource a { price [1, 5] }\nsource b { price [4, 2] }\n"
    text += "product p { demand 10 }\nlimit %s any(a) + any(b) <= 1"
    assert (optimum(text % ""), optimum(text % "overall")) == near((30, 60))


def test_a_stored_product_warns_of_a_limit_that_tightens():
    assert "may be delivered" in said(SULPHUR % "[1, 0.5]")
    assert not said(SULPHUR % "[0.5, 1]")


@pytest.mark.parametrize(
    ("more", "stretch", "amount", "protein"),
    [
        ("cost 0", 1, 80, 16),
        ("cost 0", 0.5, 80, 17),
        ("price 9", 1, 120, 16),
        ("limit made() == 95", 0.5, 95, 17),
    ],
)
def test_a_tolerance_gives_its_number_whatever_is_made(more, stretch, amount, protein):
    [batch] = loads(PROTEIN % (more, stretch)).solve().products
    assert (batch.amount, batch.quality["protein"]) == near((amount, protein))


def test_a_rising_price_is_paid_at_its_threshold():
    text = "source a { price 20, price 30 from 100 }\nproduct p { demand 100 }\n"
    assert optimum(text) == near(3000)
    plan = loads(text + "source b { price 25 }").solve()
    assert plan.sources[0].bought < 100 and "a hair less than 100" in str(plan.diagnostics[0])


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("a.supply", 70, "70.0..70.0"),
        ("p.demand", 90, "was a range"),
        ("a.supply", "70..70", ""),
        ("b.supply", 5, ""),
    ],
)
def test_setting_a_range_to_one_number_warns(name, value, words):
    text = "source a { price 1, supply 80..80 }\nsource b { price 2, supply 9 }\nproduct p { demand ..100 }"
    assert words in (found := said(text, {name: value})) and bool(found) == bool(words)


def test_a_rule_that_a_block_uses_is_not_lost_unsaid():
    rows = [{"name": "cheap", "price": 1, "supply": 60}, {"name": "dear", "price": 2, "supply": 60}]
    text = 'sources from "t" { lot = supply%s }\nproduct p { demand 120 }'
    assert 'supply = "supply"' in said(text % "", t=rows)
    kept = loads(text % ', supply = "supply"', tables={"t": rows}).solve()
    assert (kept.objectives["cost"].value, kept.diagnostics) == (near(180), ())


@pytest.mark.parametrize("header", ["CP (%DM)", "CP %DM", "CP (g/kg DM)", "CP (% of dry matter)"])
def test_a_dry_matter_header_shows_the_line_to_write(header):
    rows = [{"name": "hay", "price": 1, "DM (%)": 88, header: 12}]
    text = (
        'quality DM in %%\nquality CP%s\nsources from "t" { CP = "%s"%s }\n'
        "product p { demand 9, limit CP >= 5 }"
    )
    assert "of DM" in said(text % ("", header, ""), t=rows)
    assert not said(text % (" of DM", header, ""), t=rows)
    assert not said(text % ("", header, ', yield = "DM (%)" / 100'), t=rows)


def test_a_companion_column_has_the_unit_of_its_own():
    rows = [
        {
            "name": "a",
            "price": 1,
            "protein (%)": 20,
            "protein sd": 2,
            "supply (t)": 1,
            "supply tolerance": 0.2,
        }
    ]
    text = (
        'model { unit kg }\nquality protein in g/kg\nsources from "t"\n'
        "product p { demand 1100, limit protein >= 150 }"
    )
    plan = loads(text, tables={"t": rows}).solve()
    assert (plan.limits[0].sd, plan.tolerances[0].tolerance) == near((20, 200))


@pytest.mark.parametrize(("least", "unit"), [(16, "kg"), (16_000, "g"), (1600, "")])
def test_a_total_in_a_table_keeps_its_unit(least, unit):
    sources = [{"name": "a", "price": 1, "protein (%)": 8}, {"name": "b", "price": 2, "protein (%)": 24}]
    tables = {"s": sources, "spec": [{"nutrient": "protein", "min": least, "unit": unit}]}
    text = (
        'model { unit kg }\nsources from "s"\nlimits from "spec" for p { basis total }\n'
        "product p { demand 100 }"
    )
    assert loads(text, tables=tables).solve().objectives["cost"].value == near(150)


def test_totals_of_scores_for_each_serving_may_have_several_units():
    tables = {
        "foods": [{"name": "oats", "price": 2, "Fat g": 4, "Sodium mg": 10}],
        "spec": [{"nutrient": "Fat g", "min": 20}, {"nutrient": "Sodium mg", "min": 80}],
    }
    text = 'sources from "foods"\nlimits from "spec" for day { basis total }\nproduct day { }'
    assert loads(text, tables=tables).solve().objectives["cost"].value == near(16)


@pytest.mark.parametrize("field", ["supply 8..8", "price -1, supply 8", "storage { opening 8, capacity 0 }"])
def test_a_plan_that_makes_something_is_not_said_to_make_nothing(field):
    price = "" if "price" in field else "price 1, "
    plan = loads(f"source a {{ {price}{field} }}\nproduct p {{ cost 0 }}").solve()
    assert (plan.products[0].amount, plan.diagnostics) == (near(8), ())
    assert "makes nothing" in said("source a { price 1 }\nproduct p { cost 0 }")
