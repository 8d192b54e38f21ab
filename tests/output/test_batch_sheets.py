import json
import random
import re
from itertools import product

import openpyxl
import pytest
from helpers import codes, near, tiers

from teablend_dsl import loads

MILL = """model { unit kg }
quality protein
source maize { price 0.2, yield 90%, note "=silo <1>", scores { protein 8 } }
source "-soy" { price 0.5, yield 98%, scores { protein 44 } }
product layer { demand 5_000, batch 2_000, limit protein >= 17 }
"""
STEPPED = """model { unit kg }
quality protein
source maize { price 0.2, scores { protein 8 } }
source soy { price 0.5, scores { protein 44 } }
product layer { demand 20_500, batch 2_000, step 5, limit protein >= 17.2 }
"""


@pytest.fixture
def sheets(cli, folder):
    def write(text, *flags):
        (folder / "m.tea").write_text(text)
        ran = cli("sheet", "m.tea", "-o", "s.xlsx", *flags)
        assert ran.code == 0, ran.err
        return [list(page.values) for page in openpyxl.load_workbook("s.xlsx")], ran.err

    return write


def weights(page):
    rows = page[4 : next((n for n, row in enumerate(page) if not any(row)), None)]
    return {row[0]: row[2] for row in rows}


def test_the_heading_gives_what_is_loaded_and_lost(sheets, cli, folder):
    (full, part), _ = sheets(MILL)
    maize, soy = 1_500 / 0.9, 500 / 0.98
    assert full[1][0] == (
        "2 batches of 2,000 kg, then 1 part batch of 1,000 kg, for 5,000 kg in all. "
        "Load 2,176.871 kg for each batch. 176.8707 kg (8.13%) is lost on the way."
    )
    assert [list(row[:5]) for row in full[4:6]] == [
        ["maize", "=silo <1>", near(maize), near(maize), "76.6%"],
        ["-soy", None, near(soy), near(maize + soy), "23.4%"],
    ]
    assert weights(part) == near({"maize": maize / 2, "-soy": soy / 2})
    assert openpyxl.load_workbook("s.xlsx").active["B5"].data_type == "s"
    assert [cli("sheet", "m.tea", "-o", name).code for name in ("s.html", "s.pdf")] == [0, 2]
    page = (folder / "s.html").read_text("utf-8")
    assert page.count("<section") == 2 and "=silo &lt;1&gt;" in page and "1,666.667" in page
    assert re.search(r"<thead>.*<h1>layer</h1>.*</thead>", page)  # so each printed page has the name


def test_a_part_batch_has_whole_steps_that_meet_the_limits(sheets):
    # 17.2% needs 25.56% of soy: 511.1 of 2,000, and 127.8 of 500.
    (full, part), said = sheets(STEPPED)
    assert (weights(full), weights(part), said) == (
        {"maize": 1_485, "soy": 515},
        {"maize": 370, "soy": 130},
        "",
    )
    assert ("protein", "17.36", "17.2") in [row[:3] for row in part]
    assert loads(STEPPED).solve().products[0].part_batch == {"maize": 370, "soy": 130}


def test_a_part_batch_that_cannot_be_weighed_is_said(sheets):
    text = STEPPED.replace("20_500", "20_020").replace("17.2", "17.2, limit protein <= 17.5")
    assert codes(loads(text).solve().diagnostics) == ["T609"]
    (_, part), said = sheets(text)
    assert "not in whole steps" in part[1][0] and said.count("T609") == 1
    assert weights(part) == near({"maize": 14.85, "soy": 5.15})


def test_a_part_batch_that_misses_the_demand_is_said():
    [said] = loads(STEPPED.replace("20_500", "20_502")).solve().diagnostics
    assert "the amount of layer is 20,500, below 20,502" in said.message
    assert not loads(STEPPED.replace("20_500", "20_502 within 1%")).solve().diagnostics


def test_a_part_batch_takes_no_more_than_there_is():
    text = STEPPED.replace("price 0.5", "price 0.5, supply 5_279")  # the plan has 5,278.75
    assert codes(loads(text).solve().diagnostics) == ["T609"]


@pytest.mark.parametrize("seed", tiers(12, 80))
def test_a_part_batch_is_found_whenever_there_is_one(seed):
    """Against trying every way to fill it."""
    pick = random.Random(seed)
    scores = [
        (pick.uniform(5, 12), 1.0),
        (pick.uniform(35, 50), pick.uniform(0, 3)),
        (pick.uniform(12, 20), 0),
    ]
    least, band, steps = round(pick.uniform(16, 24), 1), pick.choice([0.4, 1, 9]), pick.randint(2, 25)
    text = "quality q\n" + "".join(
        f"source s{n} {{ price {mean / 20}, scores {{ q {mean} sd {sd} }} }}\n"
        for n, (mean, sd) in enumerate(scores)
    )
    text += f"product p {{ demand {4_000 + 5 * steps}, batch 2_000, step 5, limit share(s2) <= 30%\n"
    text += f"limit q >= {least} with 84.1344746%, limit q <= {least + 1 + band} }}"

    def meets(counts):
        mean = sum(n * score for n, (score, _) in zip(counts, scores, strict=True)) / steps
        sd = sum((n * each) ** 2 for n, (_, each) in zip(counts, scores, strict=True)) ** 0.5 / steps
        return (
            mean - sd >= least - 1e-6 and mean <= least + 1 + band + 1e-6 and counts[2] <= 0.3 * steps + 1e-9
        )

    plan = loads(text).solve()
    [made], names = plan.products, ["s0", "s1", "s2"]
    ranges = [range(steps + 1) if any(part.source == n for part in made.recipe) else [0] for n in names]
    possible = any(sum(counts) == steps and meets(counts) for counts in product(*ranges))
    assert possible == ("T609" not in codes(plan.diagnostics))
    if possible:
        counts = [made.part_batch.get(name, 0) / 5 for name in names]
        assert counts == list(map(round, counts)) and sum(counts) == steps and meets(counts)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--amount", "4500"], [("2 batches", 2_000), ("1 part batch", 500)]),
        (["--loads", "3"], [("3 batches", 2_000)]),
        (["--amount", "3_000", "--loads", "2"], [("2 loads", 1_500)]),
    ],
)
def test_a_recipe_is_scaled(sheets, flags, expected):
    pages, _ = sheets(STEPPED, *flags)
    assert [(page[1][0].split(" of ")[0], sum(weights(page).values())) for page in pages] == expected
    for page in pages:
        maize, soy = weights(page).values()
        assert maize % 5 == soy % 5 == 0 and 8 * maize + 44 * soy >= 17.2 * (maize + soy)


def test_a_range_of_demand_is_scaled_with_its_premix_and_from_a_saved_plan(sheets, cli):
    text = """source maize { price 1 }
    source salt { price 3, only premix }
    source lime { price 2, only premix }
    mix premix { recipe { salt 0.25, lime 0.75 } }
    product feed { demand 100..900, limit share(premix) >= 4% }
    product other { demand 50, only premix }"""
    pages, _ = sheets(text, "--product", "feed", "--amount", "500", "--save", "a.plan")
    expected = [{"lime": 15, "salt": 5}, {"maize": 480, "premix": 20}]
    assert list(map(weights, pages)) == expected
    assert cli("sheet", "a.plan", "--product", "feed", "--amount", "500", "-o", "b.xlsx").code == 0
    assert [weights(list(page.values)) for page in openpyxl.load_workbook("b.xlsx")] == expected


@pytest.mark.parametrize("flags", [["--amount", "0"], ["--amount", "lots"], ["--loads", "-1"]])
def test_a_wrong_scale_is_refused(cli, folder, flags):
    (folder / "m.tea").write_text(MILL)
    assert cli("sheet", "m.tea", "-o", "s.html", *flags).code == 2 and not (folder / "s.html").exists()


def test_a_product_that_is_not_made_is_said(sheets):
    assert "makes no `idle`" in sheets(MILL + "product idle { demand 0..9 }", "--product", "idle")[1]


def test_the_order_of_loading_the_heel_and_every_limit(sheets, cli):
    text = """model { unit t }
    source heel { price 0, supply 1.23 }
    source scrap { price 3 }
    source pig { price 4 }
    source lime { price 9 }
    product melt {
      demand 10 within 1%, step 0.1, in_vessel heel, load_order lime, pig
      limit used(heel) >= 1.23, limit share(lime) >= 2%, limit used(pig) >= 2 or used(lime) >= 3
    }
    limit used(scrap, melt) <= 9"""
    [page], _ = sheets(text)
    assert list(weights(page).items()) == [("heel", 1.23), ("lime", near(0.2)), ("pig", 2), ("scrap", 6.5)]
    assert "Load 8.7 t, onto the 1.23 t that is in the vessel." in page[1][0]
    assert [bool(row[5]) for row in page[4:8]] == [False, True, True, True]
    listed = " ".join(str(row[0]) for row in page[8:])
    assert all(each in listed for each in ("used(heel)", "share(lime)", " or ", "used(scrap, melt)"))
    assert not json.loads(cli("solve", "m.tea", "--json").out)["diagnostics"]


def test_a_ration_shows_its_dry_matter_and_each_portion(sheets, folder):
    [page], _ = sheets((folder / "models" / "dairy_herd.tea").read_text(), "--loads", "2")
    dry = {"maize_silage": 34, "grass_silage": 38, "barley": 87, "rape_meal": 89, "limestone": 99}
    held = sum(weight * dry[name] / 100 for name, weight in weights(page).items())
    assert f"It holds {held:,.0f} kg of dm" in page[1][0] and 90 * 22 <= held <= 90 * 23
    assert {"protein of dm", "protein as weighed", "total(dm), for each portion"} <= {row[0] for row in page}


def test_chests_are_counted_and_not_the_steps_of_a_scale(sheets):
    text = (
        "source a { price 1, step 48 }\nsource b { price 2, step 0.5 }\nproduct p { demand 400, batch 200 }"
    )
    [page], _ = sheets(text)
    assert [(row[0], row[1] or "", row[2]) for row in page[4:6]] == [("a", "4 × 48", 192), ("b", "", 8)]
