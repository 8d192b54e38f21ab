"""The page, in headless Chromium."""

import json
import re
import shlex

import pytest
from helpers import ROOT, TEA
from pages import rows, slide
from plants import plant_data, tea_text

from teablend_dsl.diagnostics.phrases import figure, shares

EVIL = "</script><b>x"


def assert_shows_what_its_command_gives(page, cli, recipes=True):
    _, *arguments = shlex.split(page.text_content("#command"))
    plan = json.loads(cli(*arguments, "--json").out)
    goals = plan["objectives"].values()
    assert page.locator(".goal strong").all_text_contents() == [figure(goal["value"]) for goal in goals]
    assert page.locator(".met").all_text_contents() == [
        f"{goal['satisfaction']:.1%}" for goal in goals if goal["best"] is not None
    ]
    if recipes:
        assert [row[:2] for row in rows(page, "#purchases")] == [
            [each["name"], figure(each["bought"])] for each in plan["sources"] if each["bought"]
        ]
        assert [row[1] for row in rows(page, "#loads")] == [
            figure(each["regular"]) if each["regular"] else "–" for each in plan["processes"]
        ]
        parts = [
            [part["source"], figure(part["used"]), share]
            for each in plan["products"]
            for part, share in zip(
                each["recipe"], shares([part["share"] for part in each["recipe"]]), strict=True
            )
        ]
        assert [row[:3] for row in rows(page, ".card > .scroll:first-of-type")] == parts
        assert [row[1] for row in rows(page, ".card .scroll + .scroll")] == [
            figure(value) for each in plan["products"] for value in each["quality"].values()
        ]
    return plan


def test_the_slider_gives_the_figures_of_solve(report, cli):
    page = report(TEA)
    assert page.text_content(".goal strong") == "5,104,149"
    for level in (0, 0.25, 0.6, 0.97, 1):
        slide(page, level)
        plan = assert_shows_what_its_command_gives(page, cli)
        assert plan["objectives"]["deviation"]["satisfaction"] == pytest.approx(level, abs=1e-6)
        assert page.is_visible("#elsewhere")
        flow = page.evaluate("document.getElementById('flow').data[0]")
        lost = sum(
            value
            for to, value in zip(flow["link"]["target"], flow["link"]["value"], strict=True)
            if flow["node"]["label"][to].startswith("loss<br>")
        )
        assert lost == pytest.approx(sum(each["loss"] for each in plan["processes"]))
    page.click("#to-chosen")
    assert page.text_content(".goal strong") == "5,104,149" and not page.is_visible("#elsewhere")


def test_the_keyboard_and_a_click_steer(report, cli):
    page = report(TEA, "--gamma", "0.1", "--floor", "0.6", "--set", "oolong_order=8_000")
    page.focus("#slider")
    page.keyboard.press("ArrowRight")
    assert page.text_content("#command").endswith(
        "--set oolong_order=8_000 --method priority --gamma 0 --floor 0.61"
    )
    assert_shows_what_its_command_gives(page, cli)
    page.locator("#frontier .nsewdrag").scroll_into_view_if_needed()
    area = page.locator("#frontier .nsewdrag").bounding_box()
    page.mouse.click(area["x"] + 0.97 * area["width"], area["y"] + 0.95 * area["height"])
    assert assert_shows_what_its_command_gives(page, cli)["objectives"]["deviation"][
        "satisfaction"
    ] == pytest.approx(1)
    page.click("#to-balanced")
    assert "balanced" in page.text_content("#standing")


def test_stated_ends_are_steered_with_a_bound(report, cli):
    page = report(ROOT / "models" / "thai_tea_published.tea")
    slide(page, 0.4)
    assert "--bound" in page.text_content("#command")
    assert_shows_what_its_command_gives(page, cli, recipes=False)


@pytest.mark.parametrize(
    "text",
    [
        TEA.read_text() + "maximize softest = total(softness)",
        TEA.read_text().replace("price 25,", "price 25, lot 3_000,"),
        pytest.param(tea_text(plant_data(100, 20, 2)), marks=pytest.mark.long),
    ],
    ids=["three objectives", "whole lots", "100 sources"],
)
def test_other_pages_step_between_solved_plans(report, cli, text):
    page = report(text, "--points", "4")
    seen = set()
    for position in range(int(page.get_attribute("#slider", "max")) + 1):
        slide(page, position)
        seen.add(page.text_content("#in-view"))
        assert_shows_what_its_command_gives(page, cli, recipes=False)
    assert len(seen) >= 3


def test_one_objective_over_periods(report, cli):
    page = report(ROOT / "models" / "flour_season.tea")
    plan = assert_shows_what_its_command_gives(page, cli, recipes=False)
    assert page.locator("#slider").count() == 0
    page.select_option("#period", "dec")
    assert page.text_content(".card h3") == "bread_flour: 900 t"
    stocks = [each["stock"] for each in plan["sources"] if each["name"] == "local_soft"]
    assert page.evaluate("document.getElementById('stock').data[0].y") == pytest.approx(stocks, abs=1e-6)


def test_it_fits_a_phone_and_prints(report):
    page = report(TEA)
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("document.getElementById('frontier').layout.width < 360")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.emulate_media(media="print")
    assert not page.is_visible("#slider") and page.is_visible("#frontier")


def test_names_stay_text(report):
    text = TEA.read_text().replace("Thai tea company", EVIL).replace("unit kg", f'unit "{EVIL}"')
    for name in ("garden_1", "withering", "color"):
        text = text.replace(name, f'"{EVIL}"')
    page = report(text.replace("minimize cost", f'minimize "{EVIL}!" = cost'))
    assert page.title() == page.text_content("h1") == EVIL
    assert page.locator("b").count() == page.locator("svg tspan[style*=bold]").count() == 0
    for chart in ("#frontier", "#flow", "#load", "#recipes", "#explanation"):
        assert EVIL in page.text_content(chart)


def test_with_no_plan_it_shows_the_conflict(report):
    page = report(TEA, "--set", "oolong_order=11000", code=3)
    assert "raise the overtime of blending from 8,000 kg to 8,750 kg" in page.text_content("#conflict")


def cost_in_view(page):
    return float(page.text_content("#objectives strong").replace(",", ""))


@pytest.mark.parametrize("flags", [[], ["--points", "4"]])
def test_the_questions_lead_to_the_preferred_plan(report, cli, flags):
    page, asked = report(TEA, *flags), []
    page.click("#help-me")
    while page.is_visible("#first"):
        asked.append(tuple(float(text.replace(",", "")) for text in rows(page, "#compared")[0][1:]))
        page.click("#first" if abs(asked[-1][0] - 5e6) < abs(asked[-1][1] - 5e6) else "#second")
    assert len(set(map(frozenset, asked))) == len(asked) > 0 and all(one != other for one, other in asked)
    assert "now in view" in page.text_content("#asked")
    assert cost_in_view(page) == pytest.approx(5e6, rel=0.025 if flags else 0.01)
    assert_shows_what_its_command_gives(page, cli, recipes=False)


def test_undo_and_stop_leave_the_right_plan_in_view(report):
    page = report(TEA, "--objective", "cost")
    chosen = cost_in_view(page)
    for button in ("#help-me", "#second"):
        page.click(button)
    after_one = cost_in_view(page)
    for button, expected in (("#first", None), ("#undo", after_one), ("#undo", chosen), ("#stop", chosen)):
        page.click(button)
        assert expected in (None, cost_in_view(page))
    assert after_one != chosen and page.is_hidden("#question")


def test_a_bound_holds_for_every_plan_on_offer(report, cli):
    page = report(TEA, "--bound", "cost <= 5300000")
    for level in ("0.8", "1"):
        page.fill("#slider", level)
        assert "cost <= 5300000" in page.text_content("#command")
        assert_shows_what_its_command_gives(page, cli, recipes=False)
    assert cost_in_view(page) == 5_300_000


def test_the_command_finds_a_model_in_another_folder(cli, folder, monkeypatch):
    (folder / "out").mkdir()
    monkeypatch.chdir(folder / "out")
    assert cli("report", folder / "models" / "dairy_feed.tea", "-o", "p.html").code == 0
    assert "teablend solve ../models/dairy_feed.tea" in (folder / "out" / "p.html").read_text("utf-8")
    assert cli("report", "../models/dairy_feed.tea", "-o", "p.pdf").code == 2


def test_a_card_has_every_limit_and_what_holds_it_and_the_headline_has_the_saving(report):
    page = report(
        """quality q in %
        source a { price 1, scores { q 2 sd 0.5 } }
        source b { price 3, scores { q 6 sd 0 } }
        source c { price 2, scores { q 2 } }
        product p { demand 100, current { b 100% }, limit q >= 4 with 90%, limit share(c) >= 10% }"""
    )
    assert analysis(page)["q"]["Binds"] == "min"
    assert rows(page, ".card > .scroll:nth-of-type(3)") == [["share(c)", ">= 10%", "10%", "yes"]]
    assert "Minimum q, now 4%. One point more raises cost by about" in page.text_content(".holds")
    assert float(page.text_content("#saving").split()[3]) == pytest.approx(300 - cost_in_view(page), abs=0.1)


def test_the_flow_over_all_periods_counts_no_stock_twice(report):
    page = report(
        """model { periods a, b, c, discount 10% }
        source wheat { price [1, 9, 9], storage { opening 5 } }
        source "a rye with a very long name, from the far side of the valley" { price 2, share 50%.. }
        process mill { only wheat }
        product flour { demand 20, route mill }"""
    )
    flow = page.evaluate("document.getElementById('flow').data[0]")
    labels = [each.replace("<br>", " ") for each in flow["node"]["label"]]
    assert {"from stock 5", "wheat 30", "flour 60", ""} <= {*labels} and not any(
        "into stock" in each for each in labels
    )
    assert "a rye with a very long name, from the far side of the valley 30" in labels
    assert len(set(flow["node"]["color"])) >= 5 and "discounted" in page.text_content("#objectives")


def test_a_sweep_is_drawn_in_order_with_its_gaps(cli, folder):
    (folder / "m.tea").write_text("source a { price 1, supply 25 }\nproduct p { demand 1 }")

    def charts(*flags):
        assert cli("sweep", "m.tea", *flags, "--set", "a.price=2", "-o", "s.html").code == 0
        page = (folder / "s.html").read_text("utf-8")
        assert "--set a.price=2" in page
        return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])[0]

    curve, crosses = charts("--vary", "p.demand=20,30,10")["data"]
    assert (curve["x"], curve["y"], crosses["x"]) == ([10, 20, 30], [20, 40, None], [30])
    grid = charts("--vary", "p.demand=10,30", "--vary", "a.supply=20,21,90")
    assert (grid["data"][1]["y"], grid["data"][1]["x"]) == (["30", "30"], ["20", "21"])
    assert (
        grid["layout"]["xaxis"]["type"] == "category"
        and grid["layout"]["yaxis"]["title"]["text"] == "p.demand"
    )


def analysis(page):
    header = page.locator(".card > .scroll:nth-of-type(2) thead th").all_text_contents()
    return {
        row[0]: dict(zip(header, row, strict=True)) for row in rows(page, ".card > .scroll:nth-of-type(2)")
    }


def test_a_limit_binds_between_two_plans_only_if_it_does_in_both(report):
    page = report(
        "quality q, r\nsource a { price 1, scores { q 0, r 5 } }\n"
        "source b { price 2, scores { q 10, r 5 } }\n"
        "product p { demand 10, limit 2 <= q <= 8, limit r >= 5 }\nminimize cost\nmaximize rich = total(q)"
    )
    for level, value, binds in ((0, "2", "min"), (0.25, "3.5", ""), (1, "8", "max")):
        slide(page, level)
        found = analysis(page)
        assert (found["q"]["Achieved"], found["q"]["Binds"], found["r"]["Binds"]) == (value, binds, "min")


def test_a_limit_with_a_confidence_binds_though_its_mean_is_above_it(report):
    page = report(
        "quality q\nsource a { price 1, scores { q 0 } }\nsource b { price 2, scores { q 10 sd 1 } }\n"
        "product p { demand 10, limit q >= 5 with 90% }"
    )
    found = analysis(page)["q"]
    assert (found["Achieved"], found["Binds"], found["Chance met"]) == ("5.735", "min", "90%")
