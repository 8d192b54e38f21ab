"""The small words of the trades, in blocks and tables, in messages and in outputs."""

import json

import openpyxl
import pytest
from constructs import two
from helpers import ROOT, codes, errors, near, no_plan, optimum, values

from teablend_dsl import ModelError, load, loads

MODULUS = """quality x, y
quality z = x / y on blend
source a { price 1, scores { x 2, y 2 } }
source b { price 3, scores { x 12, y 4 } }
product p { demand 10, %s }
"""


def test_the_cement_mix_meets_its_moduli():
    [meal] = load(ROOT / "models" / "cement_raw_mix.tea").solve().products
    lime, silica, alumina, iron = (meal.quality[each] for each in ("CaO", "SiO2", "Al2O3", "Fe2O3"))
    assert 100 * lime / (2.8 * silica + 1.18 * alumina + 0.65 * iron) == near(98)
    assert [silica / (alumina + iron), meal.quality["SM"], meal.quality["LSF"]] == near([2.5, 2.5, 98])


def test_a_ratio_that_misses_its_target_shows_its_true_miss():
    # With 4 of b, z is (12 + 48) / (12 + 16).
    plan = loads(MODULUS % "target z 2.5, limit used(b) <= 4" + "minimize deviation").solve()
    assert [*values(plan), plan.products[0].quality["z"]] == near([2.5 - 60 / 28, 60 / 28])


def test_a_ratio_may_give_by_its_tolerance():
    plan = loads(MODULUS % "limit z >= 2.5 tolerance 0.5").solve(objective="cost")
    # With no miss, b is 0.6 and y is 3.2. So 2.5 y - x, which is 3 - 5 b, may be 1.6, and b is 0.28.
    assert plan.products[0].quality["z"] == near((2 + 2.8) / (2 + 0.56))
    assert "missed by 0.625, which is past its tolerance of 0.5" in plan.diagnostics[0].message
    assert codes(errors(MODULUS % "limit x / y >= 2.5 tolerance 0.5")) == ["T401"]


def test_then_gives_up_nothing_and_a_compromise_says_what_it_does(cli, folder):
    text = two(rest="source c { price 1, scores { q 5 } }\nminimize cost\n%smaximize body = total(q)")
    assert values(loads(text % "then ").solve()) == near([10, 50])
    (folder / "m.tea").write_text(text % "")
    said = " ".join(cli("solve", "m.tea").out.split())
    assert "gives up 10 of cost" in said and "`then maximize body`" in said


def test_a_tied_plan_names_then(cli, folder):
    (folder / "m.tea").write_text(two(rest="source c { price 1 }"))
    assert "`then minimize" in cli("solve", "m.tea").out


def test_a_score_outside_its_range_names_its_cell(folder):
    (folder / "t.csv").write_text("name,price,q\na,1,7\nb,2,75\n")
    with pytest.raises(ModelError, match="C3"):
        loads('quality q range 1..10\nsources from "t.csv"\nproduct p { demand 1, limit q >= 5 }')


def test_a_mass_for_each_litre():
    text = """model { unit hl }
    quality sugar in g/l
    source dry { price 1, scores { sugar 200 g/hl } }
    source sweet { price 3, scores { sugar 42_000 mg/l } }
    product wine { demand 10, limit total(sugar) >= 12 kg }"""
    assert optimum(text) == near(15)  # 12 g/l is a quarter of the way from 2 to 42


def test_the_words_work_in_tables(folder):
    (folder / "s.csv").write_text("name,price w1,price w2,supply overall\na,1,4,30\nb,3,3,\n")
    (folder / "p.csv").write_text("name,demand,Steady,Cows\np,10,yes,2\n")
    head = "model { periods w1, w2 }\n"
    blocks = """source a { price [1, 4], supply 30 overall }
    source b { price [3, 3] }
    product p { demand 10, keep recipe, portions 2 }"""
    tables = 'sources from "s.csv"\nproducts from "p.csv" { portions = Cows, keep recipe = Steady }'
    assert loads(head + tables).lp() == loads(head + blocks).lp()
    assert optimum(head + tables) == near(15 * 5 + 5 * 6)


@pytest.mark.parametrize(("name", "said"), [("auction.csv", ["T410"]), ("mills.csv", [])])
def test_lots_that_are_sold_in_each_period_are_said(folder, name, said):
    (folder / name).write_text("name,price,supply\na,1,30\n")
    found = loads(f'model {{ periods w1, w2 }}\nsources from "{name}"\nproduct p {{ demand 10 }}').warnings
    assert codes(found) == said and all("supply overall" in each.hint for each in found)


def test_a_name_of_digits_needs_quotes():
    [error] = errors('source "4108" { price 1 }\nproduct p { demand 1, limit used(4108) <= 1 }')
    assert '"4108"' in error.hint


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ("limit q >= 3 if used(b) >= 1", "T301"),
        ("limit q >= 3 tolerance 1 or used(b) >= 1", "T401"),
        ("portions 0", "T302"),
    ],
)
def test_what_has_no_one_meaning_is_refused(fields, code):
    assert len(errors(two(p=f", {fields}"))) == 1 and codes(errors(two(p=f", {fields}"))) == [code]


def test_a_kept_recipe_needs_an_exact_demand():
    text = "model { periods a, b }\nsource s { price 1 }\nproduct p { demand 1..2, keep recipe }"
    assert codes(errors(text)) == ["T402"]


def test_loading_what_cannot_go_in_is_said():
    assert (
        "names `b`"
        in loads(two(p=", only a, load_order b", rest="product r { demand 1 }")).warnings[0].message
    )


def test_a_conflict_and_the_closest_plan_speak_of_both_sides():
    failure = no_plan(two(b=", supply 1", p=", limit q >= 5 or used(b) >= 2"), closest=True)
    said = json.dumps(failure.to_dict()["conflict"])
    assert "unless used(b) >= 2" in said and "unless q >= 5" in said
    assert [each.by for each in failure.closest.misses] == near([1])


def test_every_output_says_which_side_holds_and_shows_a_ratio(cli, folder):
    (folder / "m.tea").write_text(
        two(p=", limit q >= 5 or used(b) >= 2", rest="let lean = used(a) / used(b)")
    )
    plan = json.loads(cli("solve", "m.tea", "--json", "--xlsx", "p.xlsx").out)
    assert (plan["either"][0]["holds"], plan["ratios"][0]["value"]) == (["used(b) >= 2"], near(4))
    book = openpyxl.load_workbook("p.xlsx")
    assert "used(b) >= 2" in list(book["Either and if"].values)[-1] and 4 in list(book["Ratios"].values)[-1]
    for command in ("report", "sheet"):
        assert cli(command, "m.tea", "-o", "p.html").code == 0
        page = (folder / "p.html").read_text("utf-8")
        assert "used(b) &gt;= 2" in page and "lean" in page
