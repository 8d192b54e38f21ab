"""A number means the same in a formula, a limit, a table and a printed plan."""

import random

import pytest
from helpers import SEEDS, codes, errors, near, optimum

from teablend_dsl import loads

# Half of each costs 150, and gives x = 16 and y = 8 in the qualities' own units.
TWO = """
source a {{ price 1, scores {{ x 8, y 10 }} }}
source b {{ price 2, scores {{ x 24, y 6 }} }}
product p {{ demand 100, limit {limit} }}
"""
PERCENT = "quality x, y in %\n"
MIXED = "quality x in %\nquality y in g/kg\n"
IN_KG = "model { unit kg }\n"


def model(head, limit):
    return head + TWO.format(limit=limit)


HALF_AND_HALF = [
    (PERCENT, "x >= max(16%, 12)"),
    (PERCENT, "x >= min(16, 20%)"),
    (PERCENT + "let low = max(12, 16%)\nlet high = low + 1\n", "x >= high - 1"),
    (PERCENT, "x >= (15% + 1) * 100%"),
    (PERCENT, "x >= 20 * (1 - 20%)"),
    (PERCENT, "x >= 1 - 84%"),
    (PERCENT, "x >= 14.08% / 88%"),
    (IN_KG + PERCENT, "x >= 160_000 g/t"),
    (PERCENT, "total(x) >= 16% * made()"),
    (PERCENT, "total(x) >= 16 * made()"),
    (PERCENT, "total(x) >= 80% * 20 * made()"),
    (PERCENT, "total(x) / 100 >= 16% * made()"),
    (PERCENT, "total(x) / 100 >= 16%"),
    (PERCENT, "total(x) - 16% * used(a) >= 16 * used(b)"),
    (PERCENT, "total(x) >= 16% * used(a) + 16 * used(b)"),
    (PERCENT, "total(x) / made() >= 160 g/kg"),
    (PERCENT, "total(y) / total(x) <= 50%"),
    (PERCENT, "total(x) >= 16% * 100"),
    (IN_KG + PERCENT, "total(x) >= 16_000 g"),
    (PERCENT, "y <= 50% * x"),
    (PERCENT, "x >= 32% * share(b)  + 0 * y, limit share(b) >= 50%"),
    (PERCENT, "100 * y / x <= 50%"),
    (MIXED, "y <= 5% * x"),
    (MIXED, "x / y >= 20"),
    (MIXED, "x + y >= 16.8"),
    (MIXED, "x + y / 10 >= 16.8%"),
    (PERCENT + "quality rest in % = 100% - x\n", "rest <= 84%"),
    (PERCENT + "quality rest = 100% - x\n", "rest <= 840 g/kg"),
    (PERCENT + "quality rest in g/kg = 100 - x\n", "rest <= 840"),
    (PERCENT + "quality rest in g/kg = 10 * x\n", "rest >= 160"),
    (PERCENT + "quality more = 6.25 * x\n", "more >= 100%"),
    (PERCENT + "quality part = 50% * x\n", "part >= 8%"),
    (PERCENT + "quality both = x * y on source\n", "both >= 1.12%"),
    (PERCENT + "quality both = x * y / 100 on source\n", "both >= 1.12%"),
    (PERCENT + "quality both = max(x, 10%) on source\n", "both >= 17"),
    (PERCENT + "quality energy in MJ/kg = 0.5 * x + 0.25 * y\n", "energy >= 10"),
    (PERCENT + "quality index = 2 * x + 3 * y\n", "index >= 56%"),
    (MIXED + "quality both in g/kg = x + y\n", "both >= 168"),
    ("quality x, y\nquality rest in % = 100% - x\n", "rest <= 84"),
    (PERCENT + "quality ratio = x / y on blend\n", "ratio >= 2"),
    (PERCENT + "quality ratio in % = y / x on blend\n", "ratio <= 50"),
    (MIXED + "quality ratio = x / y on blend\n", "ratio >= 20"),
    # (8 * 10 + 24 * 6) / 16 is 14.
    ("quality x in % of y\nquality y in %\n", "x >= 14"),
    (IN_KG + "quality x in % of y\nquality y in %\n", "total(x) >= 1.12 kg"),
]


@pytest.mark.parametrize(("head", "limit"), HALF_AND_HALF)
def test_each_way_of_asking_for_half_and_half(head, limit):
    plan = loads(model(head, limit)).solve()
    assert (plan.objectives["cost"].value, plan.diagnostics) == (near(150), ())


@pytest.mark.parametrize(
    ("head", "limit", "said"),
    [
        (PERCENT, "total(x) >= used(b)", "a measure with no unit"),
        (PERCENT, "used(b) >= 50%", "means 0.5 units"),
        (IN_KG + PERCENT, "total(x) / 100 >= 0.16 kg", "counts on top"),
        (PERCENT, "total(x) >= 16 kg", "the model has no unit"),
        (PERCENT, "total(x) >= 20 * 80%", "mere factor"),
        ("quality x, y\n", "total(x) >= 16% * made()", "`x` has no unit"),
        ("quality x, y\n", "x + y >= 24%", "`x` has no unit"),
        ("quality x, y\nquality rest = 100% - x\n", "rest <= 84", "`x` has no unit"),
        (PERCENT + "quality rest = 1 - x\n", "rest <= 84", "not the whole"),
        (MIXED + "quality more in % = 6.25 * y\n", "more <= 5", "multiplied by 0.1"),
        (PERCENT + "quality ratio = x / y\n", "ratio >= 2", "on blend"),
        (PERCENT + "quality square = x ^ 2\n", "square >= 100", "on blend"),
        ("quality x in % of y\nquality y in %\nquality half = x / 2\n", "half >= 7", "of y"),
    ],
)
def test_a_doubtful_reading_is_said(head, limit, said):
    assert any(said in str(each) for each in loads(model(head, limit)).warnings)


@pytest.mark.parametrize(
    ("line", "limit", "code"),
    [
        ("quality z = x * y on blend", "z >= 1", "T401"),
        ("quality z = max(x, y) on blend", "z >= 1", "T401"),
        ("quality z = x / y on blend", "total(z) >= 1", "T401"),
        ("quality z = x / (y - 8) on blend", "z >= 1", "T403"),
        ("quality z = x / y on blend\nquality w = 2 * z", "w >= 1", "T309"),
        ("quality z on blend", "x >= 1", "T309"),
        ("quality z of z", "x >= 1", "T205"),
        ("quality z of wet", "x >= 1", "T201"),
    ],
)
def test_what_a_ratio_quality_cannot_do_is_refused(line, limit, code):
    assert codes(errors(model(f"{PERCENT}{line}\n", limit))) == [code]


def test_a_ratio_and_a_basis_are_shown_with_their_true_values():
    plan = loads(
        model("quality x in % of y\nquality y in %\nquality z = 1 / y on blend\n", "x >= 14")
    ).solve()
    assert plan.products[0].quality == near({"x": 14, "x as weighed": 1.12, "y": 8, "z": 1 / 8})


@pytest.mark.parametrize(
    ("head", "limit", "shown"),
    [
        ("quality x, y\n", "used(b) >= 31.25% * 160", ">= 50 "),
        (IN_KG + PERCENT, "total(x) >= 16 kg", ">= 16 kg"),
        (IN_KG + PERCENT, "total(x) >= 16_000 g", ">= 16,000 g"),
        (IN_KG + PERCENT, "total(x) >= 16% * 100", ">= 16 kg"),
        (PERCENT, "total(x) / made() >= 16%", ">= 16%"),
    ],
)
def test_a_limit_is_printed_as_it_was_written(head, limit, shown, cli, folder):
    (folder / "m.tea").write_text(model(head, limit))
    assert shown in cli("solve", "m.tea").out


def test_marginals_repairs_and_records_have_their_units(cli, folder):
    plan = loads(model(IN_KG + PERCENT, "total(x) >= 16 kg")).solve(explain=True)
    marginal = next(each for each in plan.explanation.marginals if each.kind == "limit")
    # A kg more takes 6.25 kg of b in place of a, and b alone gives 24 kg.
    assert (marginal.value, marginal.unit, marginal.up.change, marginal.up.until) == (
        16,
        "kg",
        near(6.25),
        near(24),
    )
    assert [row["unit"] for row in plan.tables()["qualities"]] == ["%", "%"]
    (folder / "m.tea").write_text(model(PERCENT, "x >= 16.5"))
    assert "8% to 24%" in cli("solve", "m.tea", "--explain").out
    (folder / "m.tea").write_text(model(IN_KG + PERCENT, "total(x) >= 30 kg"))
    assert "from 30 kg to 24 kg" in cli("solve", "m.tea").out


@pytest.mark.parametrize(("tolerance", "cost"), [("20%", 150), ("4", 150), ("4_000 g", 150)])
def test_the_tolerance_of_a_total_is_an_amount(tolerance, cost):
    text = model(IN_KG + PERCENT, f"total(x) >= 20 kg tolerance {tolerance}") + "limit stretch <= 1"
    assert optimum(text) == near(cost)


_SIZES = {"%": 1e-2, "g/kg": 1e-3, "mg/kg": 1e-6}


def restated(seed, units_seed, is_inlined):
    """One plant for each seed, written in units that `units_seed` picks."""
    plant, spelling = random.Random(seed), random.Random(units_seed)
    units = {name: spelling.choice(list(_SIZES)) for name in ("x", "y", "z")}

    def part(fraction, quality=None):
        unit = spelling.choice([*_SIZES, None] if quality else list(_SIZES))
        return f"{fraction / _SIZES[unit or units[quality]]:.12g} {unit or ''}".replace(" %", "%")

    def amount(kg):
        return spelling.choice([f"{kg}", f"{kg} kg", f"{kg / 1000:.12g} t"])

    formula = plant.choice(
        [f"x + {plant.randint(20, 80)}% * y", f"{part(0.6)} - y + x", "3 * x - y / 4", "x + y"]
    )

    lines = [IN_KG, *(f"quality {name} in {units[name]}" for name in "xy")]
    lines += [] if is_inlined else [f"quality z in {units['z']} = {formula}"]
    for name in "abcd":
        scores = ", ".join(f"{each} {part(plant.randint(5, 40) / 100, each)}" for each in "xy")
        lines.append(
            f"source {name} {{ price {plant.randint(1, 9)}, supply {amount(700)}, scores {{ {scores} }} }}"
        )
    least, subject = plant.randint(15, 22), f"({formula})" if is_inlined else "z"
    limits = [
        f"{subject} >= {part(plant.randint(20, 55) / 100)}",
        spelling.choice(
            [
                f"y >= {part(least / 100, 'y')}",
                f"total(y) >= {part(least / 100)} * made()",
                f"total(y) >= {least * 10} kg",
            ]
        ),
        spelling.choice(["x / y <= 1.5", "x <= 150% * y", "total(x) / total(y) <= 150%"]),
    ]
    return "\n".join([*lines, f"product p {{ demand {amount(1000)}, limit {', limit '.join(limits)} }}"])


@pytest.mark.parametrize("first", range(0, 30 * SEEDS, 15))
def test_other_units_and_an_inlined_formula_give_the_same_optimum(first):
    solved = 0
    for seed in range(first, first + 15):
        plain, *others = (optimum(restated(seed, 4 * seed + each, is_inlined=each % 2)) for each in range(4))
        assert others == [plain if plain == "infeasible" else near(plain)] * 3, restated(
            seed, 4 * seed, False
        )
        solved += plain != "infeasible"
    assert solved >= 5
