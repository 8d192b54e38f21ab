"""`continue from`. The judge: with the same data, what is left of a best plan is the best of what is left."""

import random

import pytest
from helpers import codes, errors, near, tiers

from teablend_dsl import NoPlanError, load_plan, loads, save_plan, verify

pytestmark = pytest.mark.usefixtures("folder")
WEEKS = "model { unit kg, periods w1, w2, w3, w4 }\n"
PLANT = """
source leaf { price [10, 20, 20, 20], supply 250, storage { opening 30, cost 1, STORE } }
product tea { demand 100 }
"""


def saved(text, name="a.plan"):
    save_plan(plan := loads(text).solve(), name)
    return plan


def plant(store=""):
    return WEEKS + PLANT.replace("STORE", store)


def after(week, name="a.plan"):
    return f'\ncontinue from "{name}" after {week}\n'


def cost(plan):
    return plan.objectives["cost"].value


def bought(plan):
    return {each.period: each.bought for each in plan.sources if each.name == "leaf"}


def test_the_stores_open_with_what_the_plan_held_and_the_models_opening_is_ignored():
    saved(plant())  # it buys 250 in w1, and so holds 180
    plan = loads(plant() + after("w1")).solve()

    assert bought(plan) == near({"w2": 0, "w3": 20, "w4": 100})
    assert (cost(plan), plan.diagnostics) == (near(120 * 20 + 80), ())


def test_the_model_need_not_list_the_periods_that_are_history():
    saved(plant())
    text = plant().replace("w1, w2, w3, w4", "w2, w3, w4, w5").replace("[10,", "[20,") + after("w1")
    assert bought(loads(text).solve()) == near({"w2": 0, "w3": 20, "w4": 100, "w5": 100})


def test_a_count_wins_and_an_old_count_does_not():
    saved(plant("loss 10%"))
    counted = plant("loss 10%").replace("opening 30", "opening 42 after w1")
    assert bought(loads(counted + after("w1")).solve())["w2"] == near(58)

    stale = loads(counted + after("w2")).solve()
    assert codes(stale.diagnostics) == ["T312"]
    assert bought(stale)["w3"] == near(100 - (180 * 0.9 - 100) * 0.9)


def test_stock_keeps_its_age_from_plan_to_plan():
    text = WEEKS + (
        "quality aroma\nproduct tea { demand 100 }\n"
        "source leaf { price 1, supply [400, 0, 0, 0], scores { aroma 9 }, storage { ageing { aroma -1 } } }"
    )
    saved(text)
    saved(text + after("w1"), "b.plan")
    last = saved(text + after("w2", "b.plan"), "c.plan")

    assert [each.quality["aroma"] for each in last.products] == near([7, 6])
    assert verify(load_plan("c.plan")).status == "ok"


def test_stock_past_its_life_or_with_no_store_is_named():
    saved(plant().replace("[10, 20, 20, 20], supply 250", "[10, 20, 20, 20]"))
    [old] = loads(plant("life 1") + after("w2")).warnings
    [homeless] = loads(WEEKS + "source leaf { price 20 }\nproduct tea { demand 100 }" + after("w3")).warnings

    assert "200 kg of `leaf` after `w2`, which now is past its life" in old.message
    assert "100 kg of `leaf` after `w3`, which now has no store" in homeless.message


def test_a_limit_overall_counts_all_earlier_plans_and_lots_that_are_gone():
    def text(week, lot, more=""):
        return (
            f"model {{ periods w{week}, w{week + 1} }}\nproduct tea {{ demand 100 }}\n"
            f"source {lot} {{ price 1, group kenya, supply [100, 0] }}\nsource other {{ price 2 }}\n"
            f"limit overall bought(kenya) <= 250\n{more}"
        )

    saved(text(1, "a"))
    saved(text(2, "b", after("w1")), "b.plan")
    plan = loads(text(3, "c", after("w2", "b.plan"))).solve()

    assert plan.sources[0].bought == near(50)
    assert plan.limits[0].value == near(250)
    assert "counts the 200 that was done up to `w2`" in plan.diagnostics[0].message


OVERALL = [
    "",
    "limit overall bought(a) <= 260",
    "limit overall used(cheap, tea) <= 300",
    "limit overall spend(b) <= 2500",
    "limit overall load(pack) >= 420",
    "limit overall total(aroma) >= 2700",
    "limit overall stock(a) <= 60",
    "product extra { demand 20, limit overall aroma >= 6.9 }",
    "product extra { demand 20, limit overall share(a) <= 30% }",
    "product extra { demand 20, limit overall used(a) / used(c) <= 0.5 }",
    "product extra { demand 20, min_use 1, limit overall any(a) + any(b) <= 1 }",
]


def random_plant(seed):
    draw = random.Random(seed)

    def source(name, score):
        options = ("loss 5%", f"life {draw.randint(1, 3)}", "ageing { aroma -0.4 }", "capacity 150")
        store = ", ".join(each for each in options if draw.random() < 0.5)
        prices = [round(score * draw.uniform(1, 3), 2) for _ in range(4)]
        return (
            f"source {name} {{ price {prices}, supply 170, scores {{ aroma {score} }}, storage {{ {store} }}"
        )

    return WEEKS + "\n".join(
        [
            "quality aroma",
            "process pack { yield 95% }",
            source("a", 5) + ", group cheap }",
            source("b", 7) + ", group cheap }",
            source("c", 9) + " }",
            "product tea { route pack, demand 100, limit aroma >= 6.5 }",
            OVERALL[seed % len(OVERALL)],
        ]
    )


@pytest.mark.parametrize("seed", tiers(4, 110))
def test_continuing_with_the_same_data_costs_what_was_left(seed):
    text = random_plant(seed)
    plan = saved(text)
    for week in ("w1", "w2", "w3"):
        left = sum(each.spend for each in plan.sources if each.period > week)
        plan = saved(
            text + after(week, f"{week}.plan" if week > "w1" else "a.plan"), f"w{int(week[1]) + 1}.plan"
        )

        assert cost(plan) == near(left)
        assert not [each for each in plan.diagnostics if each.severity == "warning"]


def test_a_limit_that_history_has_broken_is_named():
    saved(plant())
    with pytest.raises(NoPlanError) as caught:
        loads(plant() + "limit overall bought(leaf) <= 200" + after("w1")).solve()
    assert "bought(leaf)" in str([each.message for each in caught.value.conflict.statements])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (plant() + after("w9"), "no period `w9`"),
        (plant() + after("w4"), "nothing is left to plan"),
        (plant() + after("w1") + after("w2"), "this is a second"),
        (plant().replace("kg", "t") + after("w1"), "counts in kg"),
        (plant().replace("[10, ", "[") + after("w1"), "3 values for 4 periods"),
        (plant().replace("opening 30", "opening 30 after w1"), "continues no plan"),
        (plant() + "limit overall [1, 1, 2, 2] * bought(leaf) <= 900" + after("w1"), "a list cannot count"),
        ("source leaf { price 1 }\nproduct tea { demand 1 }" + after("w1"), "for a model with periods"),
        (plant() + after("w1", "models/thai_tea.tea"), "not a saved plan"),
    ],
)
def test_what_cannot_be_continued_says_why(text, said):
    saved(plant())
    assert said in errors(text)[0].message


def test_a_week_that_is_skipped_is_a_warning():
    saved(plant())
    text = plant().replace("w1, w2, w3, w4", "w3, w4, w5, w6") + after("w1")
    assert "had `w2` between" in loads(text).warnings[0].message


def test_after_and_continue_are_still_names():
    text = "let after = 2\nlet continue = 3\nsource x { price after }\nproduct y { demand continue * after }"
    assert cost(loads(text).solve()) == near(12)
