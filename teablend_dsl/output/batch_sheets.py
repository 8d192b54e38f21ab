"""A sheet for the floor, for each product and period: what to weigh for a batch, and what to expect."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import figure, percent, printable, with_unit
from teablend_dsl.files.templating import environment
from teablend_dsl.files.writing import replacing, write_text
from teablend_dsl.output.views import words
from teablend_dsl.output.views.printed import ANALYSIS
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.contents import identity
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.blends import BLENDS, QUALITIES, RECIPES, USE_BY_AGE
from teablend_dsl.results.tables.table import Row, grouped
from teablend_dsl.results.tables.text import TextTable, Units, in_brackets, text_table

_PAGE = Path(__file__).with_name("html") / "page"

_LEAST_PACK = 20


class Weighing(NamedTuple):
    ingredient: str
    note: str
    weight: float
    running_total: float


class BatchSheet(NamedTuple):
    title: str
    summary: str
    weighings: list[Weighing]
    decimals: int
    analysis: TextTable


def batch_sheets(plant: Plant, plan: Plan) -> Iterator[BatchSheet]:
    """In each period, mixes come first, since they are made first."""
    recipes, qualities = (grouped(each.rows(plan), "product", "period") for each in (RECIPES, QUALITIES))
    ages = grouped(USE_BY_AGE.rows(plan), "product", "period", "material")
    periods = {plant.period_name(each): each for each in plant.periods}
    columns = [each for each in ANALYSIS if each.name != "binds"]
    for made in sorted(BLENDS.rows(plan), key=lambda row: (periods[row["period"]], not row["is_mix"])):
        key, count, weighings, total = (made["product"], made["period"]), made["batches"] or 1.0, [], 0.0
        # The heaviest goes on the scale first.
        for row in sorted((row for row in recipes.get(key, ()) if row["used"]), key=lambda row: -row["used"]):
            material, weight = plant.materials[row["source"]], row["used"] / count
            packs = _packs(weight, value_of(material.step, periods[made["period"]]))
            notes = [packs, material.note, *_ages(ages.get((*key, material.name), []), count)]
            total += weight
            weighings.append(Weighing(material.name, "; ".join(filter(None, notes)), weight, total))
        if weighings:
            analysis = text_table(columns, qualities.get(key, []), Units(), lower=True).without_empty()
            summary = _summary(made["amount"], count, plant.settings.unit)
            yield BatchSheet(words.with_period(*key), summary, weighings, _decimals(weighings), analysis)


def _summary(amount: float, count: float, unit: str) -> str:
    each = with_unit(figure(amount / count, 6), unit)
    text = f"{figure(count, 6)} {'batch' if count == 1 else 'batches'} of {each}"
    if count != 1:
        text += f", for {with_unit(figure(amount, 7), unit)} in all"
    if abs(count - round(count)) > 1e-9:
        text += f". The last is {percent(count % 1)} of a full batch"
    return text + "."


def _packs(weight: float, step: float) -> str:
    """A scale's steps are 1, 2 or 5 of something. Any other step, or a large one, is a chest or a bag."""
    is_of_scale = f"{step:e}"[:8] in ("1.000000", "2.000000", "5.000000") and step < _LEAST_PACK
    return "" if is_of_scale or not step else f"{round(weight / step):,} × {figure(step, 9)}"


def _ages(rows: list[Row], count: float) -> list[str]:
    is_all_fresh = not any(row["age"] for row in rows)
    return [] if is_all_fresh else [f"{figure(row['drawn'] / count)} of age {row['age']}" for row in rows]


def _decimals(weighings: list[Weighing]) -> int:
    """The fewest that show every weight exactly, or else to four digits."""
    for places in range(9):
        if all(abs(round(each.weight, places) - each.weight) <= 1e-9 * each.weight for each in weighings):
            return places
        if places > 2 and min(each.weight for each in weighings) >= 10 ** (3 - places):
            return places
    return 9


def write_batch_sheets(path: Path, plant: Plant, plan: Plan) -> None:
    sheets = list(batch_sheets(plant, plan))
    if path.suffix.lower() == ".xlsx":
        with replacing(path, plant.inputs) as draft:
            draft.write_bytes(_workbook(plant, sheets, identity(plan)))
    else:
        template = environment(_PAGE, escape=True).get_template("batch_sheets.html.j2")
        title = printable(words.title(plant))
        parts = template.generate(title=title, plan=identity(plan), header=_header(plant), sheets=sheets)
        write_text(path, parts, plant.inputs)


def _header(plant: Plant) -> list[str]:
    unit = plant.settings.unit
    return [
        "Ingredient",
        "Note",
        in_brackets("Weigh", unit),
        in_brackets("Running total", unit),
        "Done",
    ]


def _tab_name(text: str) -> str:
    """Excel refuses these signs in a tab's name, an apostrophe at its end, and more than 31 UTF-16 units."""
    units = re.sub(r"[\[\]:*?/\\]", " ", printable(text)).encode("utf-16-le")
    return units[:62].decode("utf-16-le", "ignore").rstrip("' ")


def _workbook(plant: Plant, sheets: list[BatchSheet], plan: str) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(
        data, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        title, head = (
            book.add_format({"bold": True, "font_size": 18}),
            book.add_format({"bold": True, "border": 1}),
        )
        text = book.add_format({"border": 1, "text_wrap": True})
        for number, sheet in enumerate(sheets, 1):
            page = book.add_worksheet(_tab_name(f"{number} {sheet.title}"))
            weight = book.add_format(
                {"border": 1, "num_format": ("#,##0." + "0" * sheet.decimals).rstrip(".")}
            )
            page.write_string(0, 0, printable(sheet.title), title)
            page.write_string(1, 0, printable(sheet.summary))
            page.write_string(2, 0, plan)
            page.write_row(3, 0, _header(plant), head)
            for row, each in enumerate(sheet.weighings, 4):
                page.write_string(row, 0, printable(each.ingredient), text)
                page.write_string(row, 1, printable(each.note), text)
                page.write_row(row, 2, [each.weight, each.running_total], weight)
                page.write_string(row, 4, "☐", text)
            for row, cells in enumerate(
                [sheet.analysis.header, *sheet.analysis.rows], len(sheet.weighings) + 5
            ):
                for column, value in enumerate(cells if sheet.analysis.rows else ()):
                    page.write_string(
                        row, column, printable(value), head if cells is sheet.analysis.header else text
                    )
            page.set_column(0, 1, 26)
            page.set_column(2, 7, 18)
            page.fit_to_pages(1, 1)
    return data.getvalue()
