"""The page, in headless Chromium."""

import json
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
            if flow["node"]["label"][to] == "loss"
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


def test_the_questions_lead_to_the_preferred_plan(report, cli):
    page = report(TEA)
    page.click("#help-me")
    for _ in range(8):
        costs = [float(text.replace(",", "")) for text in rows(page, "#compared")[0][1:]]
        page.click("#first" if abs(costs[0] - 5e6) < abs(costs[1] - 5e6) else "#second")
    assert page.is_hidden("#question")
    assert assert_shows_what_its_command_gives(page, cli, recipes=False)["objectives"]["cost"][
        "value"
    ] == pytest.approx(5e6, rel=0.003)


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
    assert (found["Achieved"], found["Binds"], found["Holds in"]) == ("5.735", "min", "90%")
