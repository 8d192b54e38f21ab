"""Each claim about a model with no plan is proved with the second formulation."""

import itertools

import pytest
from helpers import SEEDS, codes, in_tiers, no_plan, optimum
from random_plants import changed, key_at, random_plant, tea
from reference import has_plan

from teablend_dsl import loads
from teablend_dsl.explain import conflict


def hopeless(count, only_if=lambda plant: True, **kind):
    plants = (random_plant(seed, tight=True, **kind) for seed in itertools.count())
    return list(
        itertools.islice((plant for plant in plants if only_if(plant) and not has_plan(plant)), count)
    )


def has_plan_in_fractions(plant):
    return has_plan(plant, lambda key: key[2] not in ("lot", "min_order", "min_use", "count_max"))


PLANTS = [*hopeless(20 * SEEDS), *hopeless(6 * SEEDS, has_plan_in_fractions, whole=True, periods=1)]


def keyed(plant):
    found = no_plan(tea(plant)).conflict
    assert found.minimal and found.repairs_complete
    return {key_at(plant, each.span.line, "must supply" in each.message): each for each in found.statements}


@pytest.mark.parametrize("plant", in_tiers(PLANTS, 8))
def test_the_set_has_no_plan_and_each_smaller_set_has_one(plant):
    keys = keyed(plant).keys()
    assert not has_plan(plant, keys.__contains__)
    for key in keys:
        assert has_plan(plant, (keys - {key}).__contains__), key


@pytest.mark.parametrize("plant", in_tiers(PLANTS, 8))
def test_each_repair_works_and_a_smaller_one_does_not(plant):
    for key, clash in keyed(plant).items():
        if not clash.repair:
            assert not has_plan(plant, lambda other, key=key: other != key), key
            continue
        old, new = clash.repair.old, clash.repair.new
        is_list = isinstance(plant[key[0]][key[1]][key[2]], list)
        mended = changed(plant, key, list(new) if is_list else new[0])
        assert has_plan(mended), key
        for period, (before, after) in enumerate(zip(old, new, strict=True)):
            if before != after:
                assert not has_plan(changed(mended, key, before + 0.99 * (after - before), period)), key


def test_the_sentence_speaks_of_the_plant():
    text = """model { unit kg }
    process withering { yield 23.04% }
    source a { price 1, supply 10_000, group gardens }
    source b { price 1, supply 20_000, group gardens }
    product oolong { demand 8_800, route withering }"""
    found = no_plan(text).conflict
    assert found.summary == (
        "oolong needs 8,800 kg, which takes 38,194 kg of material; "
        "the sources in gardens supply at most 30,000 kg in all"
    )
    assert [each.span.line for each in found.statements] == [5, 3, 4]
    assert [each.repair.new for each in found.statements] == [(6912,), (18195,), (28195,)]


def test_a_conflict_of_whole_lots_alone():
    found = no_plan("source a { price 1, lot 4 }\nproduct p { demand 11 }").conflict
    assert [each.message for each in found.statements] == ["p needs 11", "a comes in whole lots of 4"]
    assert found.statements[0].repair.new == (12,)
    assert optimum(
        f"source a {{ price 1, lot {found.statements[1].repair.new[0]} }}\nproduct p {{ demand 11 }}"
    ) == pytest.approx(11)


def test_a_conflict_across_periods_names_them():
    text = """model { periods jan, feb, mar }
    source a { price 1, supply [50, 0, 50], storage { capacity 6 } }
    product p { demand 10 }"""
    found = no_plan(text).conflict
    assert [(each.kind, each.periods) for each in found.statements] == [
        ("demand", ("feb",)),
        ("supply", ("feb",)),
        ("storage", ("jan",)),
    ]
    assert [each.repair.new for each in found.statements] == [(6,), (50, 4, 50), (10,)]


def test_an_exact_limit_is_repaired_towards_what_can_be_had():
    found = no_plan(
        "quality q\nsource a { price 1, scores { q 5% } }\nproduct p { demand 1, limit q == 3% }"
    ).conflict
    assert found.statements[1].repair.message == "raise the q in p from 3% to 5%"


def test_out_of_time_the_set_is_still_a_conflict_and_says_so(monkeypatch, cli, folder):
    monkeypatch.setattr(conflict, "SECONDS", 0)
    found = no_plan(tea(PLANTS[0])).conflict
    assert not found.minimal and not found.repairs_complete
    keys = {key_at(PLANTS[0], each.span.line, "must supply" in each.message) for each in found.statements}
    assert not has_plan(PLANTS[0], keys.__contains__)
    (folder / "m.tea").write_text(tea(PLANTS[0]))
    assert "may not be minimal" in cli("solve", "m.tea").out


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("source a { price 1 }\nproduct p { demand 5, price 9 }\nproduct r { price 2 }", "`r` can grow"),
        ("source a { price 1, lot 3 }\nproduct r { price 2 }", "`r` can grow"),
        ("source a { price -1, storage { } }\nproduct p { demand 5 }", "`a` can be bought"),
        ("source a { price 1 }\nproduct p { }\nminimize cost\nmaximize output = made()", "`p` can grow"),
    ],
)
def test_an_unbounded_model_names_what_grows(text, name):
    failure = no_plan(text)
    assert failure.status == "unbounded"
    assert failure.diagnostics[-1].message.startswith(name)


def test_no_plan_outranks_an_endless_profit():
    assert (
        optimum(
            "source a { price 1, lot 2, only p }\nsource b { price 1, only r }\n"
            "product p { demand 3 }\nproduct r { price 2 }"
        )
        == "infeasible"
    )


def test_check_warns_of_a_demand_beyond_all_supply():
    assert codes(loads("source a { price 1, supply 10, yield 50% }\nproduct p { demand 6 }").warnings) == [
        "T407"
    ]


def test_a_repair_is_a_round_number_and_the_hint_offers_the_mildest():
    failure = no_plan("source a { price 1, supply 90 }\nproduct p { demand 10, min_use 60 }")
    assert [each.repair.new for each in failure.conflict.statements] == [(0,), (10,)]
    assert failure.diagnostics[-1].hint == "For example, lower the minimum use in p from 60 to 10."


def test_an_opening_stock_is_named_with_its_store():
    found = no_plan(
        "source a { price 1, storage { opening 9, capacity 2 } }\nproduct p { demand 1 }"
    ).conflict
    assert found.summary == "p needs 1; a opens with a stock of 9; the store of a holds at most 2"
