"""The page itself, in Chromium and in Firefox."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from marionette_driver import By, Wait, keys
from marionette_driver.marionette import Marionette
from playwright.sync_api import expect
from workbenches import MILL, PRICES, mill_cost

TRICK = "<img src=x onerror=alert(1)>"


@pytest.fixture
def tab(browser):
    """Opens a workbench. The test fails on a console error, a pop-up, or a request to anywhere else."""
    context, trouble = browser.new_context(viewport={"width": 1280, "height": 720}), []
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    expect.set_options(timeout=30_000)

    def opened(bench, view=""):
        page = context.new_page()
        page.on(
            "console",
            lambda said: said.type == "error" and "409" not in said.text and trouble.append(said.text),
        )
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on(
            "request",
            lambda asked: asked.url.startswith((bench.root, "data:", "blob:")) or trouble.append(asked.url),
        )
        page.goto(f"{bench.link}#{view}")
        return page

    yield opened
    context.close()
    assert trouble == []


def cell(page, row, column):
    return page.locator(f'.ag-row[row-index="{row}"] .ag-cell[col-id="{column}"]')


def shows(page, cost):
    expect(page.locator("#answer")).to_contain_text(f"{cost:,.0f}")
    expect(page.locator("#status")).to_have_text("Up to date")


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    assert [(each["id"], [node["html"][:150] for node in each["nodes"]]) for each in found] == []


def test_a_planner_edits_as_in_a_spreadsheet(mill, tab):
    page = tab(mill, "data")
    shows(page, mill_cost())
    cell(page, 0, 1).click()
    page.keyboard.type("230\n")
    shows(page, mill_cost(maize=0.23))
    expect(cell(page, 0, 1).locator("s")).to_have_text("200")

    page.evaluate("navigator.clipboard.writeText('250\\t\\r\\n460\\t5\\r\\n')")
    cell(page, 0, 1).click()
    page.keyboard.press("Control+v")
    shows(page, mill_cost(maize=0.25, soy=0.46))
    page.keyboard.press("Control+z")
    shows(page, mill_cost(maize=0.23))

    page.click('.ag-header-cell[col-id="1"] .ag-header-cell-text')
    expect(cell(page, 0, 0)).to_have_text("bran")
    cell(page, 0, "on").locator("input").click()
    shows(page, mill_cost(maize=0.23, bran=0))

    page.fill("#find", "soy")
    expect(cell(page, 0, 0)).to_have_text("soy")
    cell(page, 0, 3).click()
    page.keyboard.type("7+\n")
    expect(cell(page, 0, 3)).to_contain_class("wrong")
    expect(page.locator("#problems")).to_contain_text("7+")
    assert_accessible(page)


@pytest.mark.long
def test_the_keyboard_alone_makes_an_edit_repairs_a_clash_and_saves(mill, tab):
    page = tab(mill)

    def press_on(selector):
        target = page.locator(selector).first
        expect(target).to_be_visible()
        for _ in range(80):
            if target.evaluate("(node) => node.contains(document.activeElement)"):
                return page.keyboard.press("Enter") if selector != "#grid" else None
            page.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {selector}")

    shows(page, mill_cost())
    press_on('#tabs a[href="#data"]')
    press_on("#sheets button:has-text('Limits')")
    expect(cell(page, 0, 1)).to_have_text("protein")
    press_on("#grid")
    for key in ("ArrowDown", "ArrowRight", "ArrowRight", "3", "8", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#status")).to_have_text("No plan")
    press_on('#tabs a[href="#plan"]')
    expect(page.locator("#verdict")).to_contain_text("older than the data")
    assert_accessible(page)
    press_on("#verdict tr:has-text('protein') button:has-text('Apply')")
    expect(page.locator("#status")).to_have_text("Up to date")
    assert_accessible(page)
    press_on("#save")
    assert_accessible(page)
    page.keyboard.type("Week 52\n")
    press_on('#tabs a[href="#history"]')
    press_on("#saved button:has-text('Approve')")
    expect(page.locator(".approved")).to_be_visible()
    press_on("#compare-form button")
    expect(page.locator("#comparison h2, #comparison p").first).to_be_visible()
    assert_accessible(page)


@pytest.mark.long
def test_two_tabs_see_each_other_and_text_stays_text(serve, folder, tab):
    (folder / "mill.tea").write_text(MILL.replace("Poultry mill", TRICK))
    (folder / "prices.csv").write_text(PRICES.replace("bran", TRICK))
    bench = serve("mill.tea")
    first, second = tab(bench, "data"), tab(bench, "data")
    cell(second, 0, 1).click()
    second.keyboard.type("220")
    cell(first, 0, 1).click()
    first.keyboard.type("210\n")
    shows(second, mill_cost(maize=0.21))
    second.keyboard.press("Enter")
    expect(second.locator("#toast")).to_contain_text("has just changed Price (EUR/t) of maize to 210")
    expect(cell(second, 0, 1)).to_have_text("200210")

    (folder / "new.csv").write_text(PRICES.replace("bran,150", f"{TRICK},100"))
    with first.expect_file_chooser() as chooser:
        first.click("#replace")
    chooser.value.set_files(folder / "new.csv")
    expect(first.locator("dialog td").first).to_have_text(TRICK)
    first.click("dialog button.main")
    shows(second, mill_cost(maize=0.21) - 0.05 * 400)

    first.click("#tabs >> text=Plan")
    expect(first.locator("#changed")).to_contain_text(TRICK)
    first.click("#save")
    for name in ("name", "note", "who"):
        first.fill(f"dialog [name={name}]", TRICK)
    first.click("dialog button.main")
    first.click("#tabs >> text=History")
    expect(first.locator("#saved h3")).to_have_text(TRICK)
    assert first.locator("img").count() == second.locator("img").count() == 0


@pytest.mark.long
def test_a_newcomer_goes_from_a_spreadsheet_to_a_plan(serve, folder, tab):
    (folder / "elsewhere").mkdir()
    (folder / "elsewhere/prices.csv").write_text(PRICES)
    page = tab(serve())
    expect(page.locator("#examples button").first).to_be_visible()
    assert_accessible(page)
    with page.expect_file_chooser() as chooser:
        page.click("#pick")
    chooser.value.set_files(folder / "elsewhere/prices.csv")
    page.get_by_label("Protein, at least").fill("17")
    page.locator(".field:has-text('How much') input").fill("8")
    assert_accessible(page)
    page.click("text=Make the plan")
    soy = (17 * 8 - 15 * 0.4 - 8 * 7.6) / 36
    shows(page, 150 * 0.4 + 440 * soy + 200 * (7.6 - soy))


@pytest.mark.long
def test_the_case_study_is_steered_and_read_on_a_phone(serve, tab, cli):
    bench = serve("models/thai_tea.tea")
    page = tab(bench)
    expect(page.locator("#status")).to_have_text("Up to date")
    page.click("text=Set the trade-off step by step")
    page.fill("#set-floor", "0.8")
    page.click("#set-apply")
    bench.until(lambda state: state["view"].get("settings", {}).get("floor") == 0.8)
    cost = bench.cost()
    shows(page, cost)
    assert f"{cost:,.0f}" in cli("solve", "models/thai_tea.tea", "--floor", "0.8").out
    assert_accessible(page)
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


@pytest.mark.long
def test_firefox_edits_and_draws_the_plan(mill, program, folder):
    quiet = {"network.captive-portal-service.enabled": False, "network.connectivity-service.enabled": False}
    firefox = Marionette(
        bin=program("firefox-esr"), headless=True, port=0, prefs=quiet, gecko_log=str(folder / "firefox.log")
    )
    firefox.start_session()

    def find(selector):
        return Wait(firefox, 30).until(lambda _: firefox.find_elements(By.CSS_SELECTOR, selector))[0]

    try:
        firefox.navigate(f"{mill.link}#data")
        find('.ag-row[row-index="0"] .ag-cell[col-id="1"]').click()
        firefox.actions.sequence("key", "keyboard").send_keys(f"230{keys.Keys.ENTER}").perform()
        Wait(firefox, 30).until(lambda _: f"{mill_cost(maize=0.23):,.0f}" in find("#answer").text)
        assert find(".ag-cell.edited s").text == "200"
        find('#tabs a[href="#plan"]').click()
        assert find("#plan-content svg").is_displayed()
        Wait(firefox, 30).until(lambda _: "limestone" in find("#plan-content").text)
    finally:
        firefox.quit(in_app=False)
        firefox.cleanup()
