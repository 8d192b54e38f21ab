"""What must hold for any plant."""

import random
import re

import pytest
from helpers import ROOT, SEEDS, in_tiers, near, optimum, tiers, values
from random_plants import random_plant, scaled, tea
from reference import least_cost, solvable

from teablend_dsl import ModelError, NoPlanError, loads

BOTH = ("cost", "deviation")
PLANTS = [*solvable(8 * SEEDS, objectives=BOTH), *solvable(3 * SEEDS, objectives=BOTH, whole=True, periods=1)]


def figures(text):
    return [[goal.value, goal.best, goal.worst] for goal in loads(text).solve().objectives.values()]


@pytest.mark.parametrize("seed", range(40 * SEEDS))
def test_a_second_formulation_agrees(seed):
    plant = random_plant(seed, tight=seed % 3 == 0)
    expected = least_cost(plant)
    assert optimum(tea(plant)) == ("infeasible" if expected is None else near(expected))


@pytest.mark.parametrize("seed", range(40 * SEEDS))
def test_whole_numbers_match_enumeration(seed):
    plant = random_plant(seed, whole=True, periods=1 + (seed % 4 == 0))
    expected = least_cost(plant)
    assert optimum(tea(plant)) == ("infeasible" if expected is None else near(expected, rel=2e-6))


@pytest.mark.parametrize("plant", in_tiers(PLANTS, 3))
def test_order_and_names_do_not_matter(plant):
    cost, deviation = figures(tea(plant))
    names = {
        "s0": "free",
        "s1": '"a b"',
        "s2": "a_b",
        "s3": "ชาเขียว",
        "blend": "e1",
        "dry": "end",
        "q": "NaNO3",
        "r": "bin",
    }
    renamed = re.sub(r"\w+", lambda word: names.get(word[0], word[0]), tea(plant))
    for text in (tea(plant, shuffle=1), tea(plant, shuffle=2), renamed):
        assert figures(text) == [near(cost, rel=1e-5), near(deviation, rel=1e-5)]


@pytest.mark.parametrize("plant", in_tiers(PLANTS, 3))
@pytest.mark.parametrize("factor", [1e-3, 37, 1e6])
def test_units_scale_the_cost_and_nothing_else(plant, factor):
    cost, deviation = figures(tea(plant))
    for other in (scaled(plant, amounts=factor), scaled(plant, prices=factor)):
        scaled_cost, same_deviation = figures(tea(other))
        assert [value / factor for value in scaled_cost] == near(cost, rel=1e-5)
        assert same_deviation == near(deviation, rel=1e-5)


def mangled(text, draw):
    words = re.findall(r"\s+|[\w.%]+|.", re.sub("#.*", "", text))
    junk = [
        *'{}[](),"^/*-=:%\n\0é',
        "..",
        "->",
        "<=",
        "0",
        "1e15",
        "1e-300",
        "for",
        "limit",
        "count()",
        "cost",
        "overall",
    ]
    for _ in range(draw.randint(1, 3)):
        place = draw.randrange(len(words))
        numbers = [index for index, word in enumerate(words) if word[:1].isdigit()]
        if draw.random() < 0.4:
            words[draw.choice(numbers)] = draw.choice(
                ["0", "1", "1e-7", "1e12", "-3", "2..", "[1, 2]", "0.5"]
            )
        else:
            words[place] = draw.choice(["", draw.choice(junk), draw.choice(words), words[place] * 2])
    return "".join(words)


@pytest.mark.parametrize("seed", tiers(1, 8))
def test_mangled_text_ends_in_a_diagnostic_or_a_plan(seed):
    draw, ends = random.Random(seed), set()
    texts = [
        (ROOT / "models" / f"{stem}.tea").read_text("utf-8")
        for stem in ("thai_tea", "dairy_feed", "steel_ingots")
    ]
    texts += [tea(plant) for plant in draw.sample(PLANTS, 2)]
    for _ in range(50):
        try:
            assert values(loads(mangled(draw.choice(texts), draw)).solve(time_limit=5))
            ends.add("plan")
        except (ModelError, NoPlanError) as error:
            ends.add("diagnostic")
            for each in error.diagnostics:
                assert each.message and each.hint
                assert not re.search(
                    r"\b(_NL|NAME\b(?! )|NUMBER|STRING|LPAR|RPAR|RSQB|__ANON)|\$END",
                    each.message + each.hint.split("`")[0],
                )
    assert ends == {"plan", "diagnostic"}


@pytest.mark.parametrize("plant", in_tiers(PLANTS, 3))
@pytest.mark.parametrize("price", [1e6, 1e10])
def test_sources_at_a_prohibitive_price_change_nothing(plant, price):
    """They score as a source does that has no end to its supply, so no plan gains from them."""
    twin = {key: plant["sources"]["s0"][key] for key in ("q", "r", "yield")}
    plant = plant | {
        "products": {
            name: {k: v for k, v in each.items() if k != "share_max"}
            for name, each in plant["products"].items()
        }
    }
    plant = plant | {"sources": plant["sources"] | {"plain": twin | {"price": [50] * plant["periods"]}}}
    dear = {f"x{index}": twin | {"price": [price] * plant["periods"]} for index in range(20)}
    plan = loads(tea(plant | {"sources": plant["sources"] | dear})).solve()
    if price > 1e8 and any("lot" in source for source in plant["sources"].values()):
        assert plan.status == "feasible"  # a search among whole numbers cannot be trusted there, and says so
    else:
        assert plan.status == "optimal"
        assert values(plan) == near([value for value, _, _ in figures(tea(plant))], rel=1e-5)
