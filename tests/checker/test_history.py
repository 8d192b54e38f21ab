"""`made from`: what is made already comes off the supplies and the demands, and is not judged again."""

import pytest
from helpers import codes, near

from teablend_dsl import ModelError, NoPlanError, loads

PACKER = """
quality briskness
source cheap { price 2, supply 1000, scores { briskness 7 } }
source weak { price 9, supply 100, scores { briskness 2 } }
source dear { price 4, scores { briskness 7 } }
product breakfast { demand 900, limit briskness >= 7 }
product everyday { demand 800, limit briskness >= 7 }
"""


def midweek(text, *rows, options=""):
    made = [dict(zip(("product", "source", "used"), row, strict=True)) for row in rows]
    return loads(f'{text}\nmade from "made" {options}', tables={"made": made})


def cost(plan):
    return plan.objectives["cost"].value


def test_the_rest_is_planned_and_history_is_listed_apart():
    plan = midweek(
        PACKER, ("breakfast", "cheap", 400), ("breakfast", "weak", 100), ("Breakfast", "cheap", 50)
    ).solve()
    # 1,150 are left to make, from the 550 of cheap that are left and 600 of dear.
    assert (cost(plan), [each.amount for each in plan.products]) == (near(3_500), [near(350), near(800)])
    assert sum(row["finished"] for row in plan.tables()["made"]) == 550
    assert not plan.diagnostics


def test_a_plans_own_recipes_leave_nothing_to_do(cli, folder):
    (folder / "m.tea").write_text(
        """
        quality q
        process dry { yield 70% }
        source a { price 1, supply 500, scores { q 2 } }
        source b { price 3, supply 900, scores { q 9 } }
        mix base { only a, b }
        product p { demand 333, route dry, only base, target q 5 }
        product r { demand 100, only a, b, limit q >= 4 }
        """
    )
    assert cli("solve", "m.tea", "--csv", "out").code == 0
    recipes = next((folder / "out").glob("[Rr]ecipes.csv")).as_posix()
    text = (folder / "m.tea").read_text() + f'made from "{recipes}"'
    plan = loads(text).solve()
    assert (cost(plan), [each.amount for each in plan.products], plan.diagnostics) == (0, [0, 0], ())
    plan = loads(text + " for r").solve()
    assert [each.amount for each in plan.products] == [near(333), 0]
    assert {each.product for each in plan.made} == {"r"}


def test_too_much_leaves_nothing_and_warns():
    plan = midweek(PACKER, ("breakfast", "cheap", 1_200)).solve()
    assert cost(plan) == near(800 * 4)
    assert [each.message for each in plan.diagnostics] == [
        "1,200 of `cheap` is used already, and there was only 1,000",
        "1,200 of `breakfast` is made already, and the demand is only 900",
    ]


def test_what_passes_the_supply_comes_out_of_the_store():
    text = "source a { price 1, supply 100, storage { opening 300 } }\nsource b { price 5 }\n"
    text += "product p { demand 500 }"
    plan = midweek(text, ("p", "a", 250)).solve()
    assert (cost(plan), plan.diagnostics) == (near(100 * 5), ())


def test_a_fixed_mix_takes_its_ingredients():
    text = """
    source a { price 1, supply 100 }
    source b { price 2 }
    mix m { recipe { a 0.5, b 0.5 } }
    product p { demand 80, only m }
    product r { demand 100, only a, b }
    """
    assert cost(midweek(text, ("p", "m", 80)).solve()) == near(60 + 40 * 2)


@pytest.mark.parametrize(("made", "batches", "least"), [(6_010, 7, 13_790), (19_900, 0, 0), (20_150, 0, 0)])
def test_within_holds_for_the_whole_and_the_rest_is_whole_batches(made, batches, least):
    plan = midweek(
        "source a { price 1 }\nproduct p { demand 20_000 within 1%, batch 2_000 }", ("p", "a", made)
    ).solve()
    assert (plan.products[0].batches or 0, cost(plan), plan.diagnostics) == (batches, near(least), ())


def test_a_repair_says_what_to_write():
    text = "source a { price 1, supply 1_000 }\nproduct p { demand 450 }\nproduct r { demand 700 }"
    with pytest.raises(NoPlanError) as failure:
        midweek(text, ("p", "a", 450)).solve()
    clash = next(each for each in failure.value.conflict.statements if each.name == "a")
    assert clash.message == "a supplies at most 550 after the 450 so far"
    assert clash.repair.message == "raise the remaining supply of a from 550 to 700, by writing 1150"


@pytest.mark.parametrize(
    ("header", "cell", "block"),
    [
        ("Used (t)", "0.4", ""),
        ("used", "0.4 t", ""),
        ("Used, kg", "400", ""),
        ("Tonnes", "0.4", "{ used = Tonnes }"),
    ],
)
def test_amounts_are_converted_to_the_models_unit(folder, header, cell, block):
    (folder / "made.csv").write_text(f'product,source,"{header}"\nbreakfast,cheap,{cell}\n')
    plan = loads(f'model {{ unit kg }}{PACKER}made from "made.csv" {block}').solve()
    assert [each.used for each in plan.made] == [near(400)]


def test_nothing_may_be_made_yet(folder):
    (folder / "made.csv").write_text("product,source,used\n")
    plan = loads(PACKER + 'made from "made.csv"').solve()
    assert (cost(plan), plan.diagnostics) == (near(4_800), ())


def test_an_empty_amount_warns_and_a_total_is_passed_over():
    model = midweek(PACKER, ("breakfast", "cheap", 450), ("breakfast", "weak", None), ("Total", None, 450))
    assert [each.message for each in model.warnings] == ["the amount of `weak` is empty"]
    assert cost(model.solve()) == near(550 * 2 + 700 * 4)


def test_an_unknown_source_warns():
    model = midweek(PACKER, ("breakfast", "cheep", 900))
    assert len(codes(model.warnings)) == 1
    assert cost(model.solve()) == near(1_600)


@pytest.mark.parametrize(
    ("more", "row", "options", "said"),
    [
        ("model { periods a, b }", ("breakfast", "cheap", 1), "", "one period"),
        ("", ("breakfast", "cheap", "50%"), "", "needs the amounts"),
        ("", ("breakfast", "cheap", -5), "", "negative"),
        ("", ("breakfast", "cheap", 5), "for lunch", "no product `lunch`"),
        ("", ("lunch", "cheap", 5), "", "no recipe of a product"),
    ],
)
def test_what_cannot_be_meant_is_refused(more, row, options, said):
    with pytest.raises(ModelError, match=said):
        midweek(PACKER + more, row, options=options)
