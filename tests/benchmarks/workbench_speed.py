"""From a key in the workbench to the new plan on the screen, beside `teablend solve`."""

import shutil
import statistics
import sys
import time
from contextlib import contextmanager

from plants import SIZES, write_plant, write_table_plant
from playwright.sync_api import sync_playwright
from timing import HERE, TEABLEND, measure, ratio

sys.path.append(str(HERE.parent / "support"))
from workbenches import Served

# Each frame scrolls by ten rows. Gives the milliseconds between frames.
_SCROLL = """async () => {
  const [view, gaps] = [document.querySelector(".ag-body-viewport, .ag-grid-viewport"), []];
  for (let last = performance.now(); gaps.length < 90; ) {
    view.scrollTop += 300;
    const now = await new Promise(requestAnimationFrame).then(() => performance.now());
    gaps.push(now - last);
    last = now;
  }
  return gaps;
}"""


@contextmanager
def _opened(model):
    bench = Served(model.parent, model.name)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(300_000)
        page.goto(f"{bench.link}#data")
        try:
            yield page, bench
        finally:
            bench.end()


def _idle(bench):
    """The frontier and the explanations, which follow a plan, are not waited for."""
    bench.until(lambda state: not state["isSolving"])
    bench.do("stop")
    return bench.settled()


def _type_a_price(page, bench, row):
    """Gives the time at which Enter was pressed, and the version of the plan before."""
    version = _idle(bench)["view"].get("version")
    price = page.locator(f'.ag-row[row-index="{row}"] .ag-cell[col-id="1"]')
    price.click()
    page.keyboard.type(str(round(float(price.inner_text()) * 0.9, 2)))
    start = time.perf_counter()
    page.keyboard.press("Enter")
    return start, version


def workbench(folder):
    print("The usual plant in the workbench: median of 11 edits")
    model, waits, solves = write_plant(folder / "usual", SIZES["usual"]), [], []
    with _opened(model) as (page, bench):
        for row in range(11):
            page.click("#tabs >> text=Data")

            start, version = _type_a_price(page, bench, row)
            page.evaluate("location.hash = '#plan'")
            page.wait_for_function("(old) => planView.version > old", arg=version, polling=10)
            waits.append(time.perf_counter() - start)
            _idle(bench)
            solves.append(measure(TEABLEND, "solve", model, "--edits").seconds)
    print(f"  edit to plan {statistics.median(waits):.2f} s, solve {statistics.median(solves):.2f} s")
    ratio("edit to plan, to solve", statistics.median(waits), statistics.median(solves))

    print("A table in the workbench: 10,000 rows beside 1,000")
    found = {}
    for rows in (1_000, 10_000):
        with _opened(write_table_plant(folder / str(rows), rows)) as (page, bench):
            start, _ = _type_a_price(page, bench, 0)
            page.wait_for_selector(".ag-cell.edited")
            marked = time.perf_counter() - start
            _idle(bench)
            found[rows] = marked, statistics.median(page.evaluate(_SCROLL)) / 1000
        print(
            "  {:,} rows: an edit shows in {:.3f} s, a frame of scrolling takes {:.3f} s".format(
                rows, *found[rows]
            )
        )
    ratio("an edit", found[10_000][0], found[1_000][0])
    ratio("a frame", found[10_000][1], found[1_000][1])
