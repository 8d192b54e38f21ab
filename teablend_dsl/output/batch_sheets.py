"""A sheet for the floor, for each product and period: what to weigh for one batch, and what to expect of
it.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import figure, percent, printable, with_unit
from teablend_dsl.files.templating import environment
from teablend_dsl.files.writing import replacing, write_text
from teablend_dsl.output.views import words
from teablend_dsl.output.views.batch_tables import TextTable, analysis_table, limits_by_batch
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.plan import Ingredient, Plan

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
    """Mixes come first, since they are made first."""
    limits, unit = limits_by_batch(plan), plant.settings.unit
    batches = [batch for batch in (*plan.mixes, *plan.products) if batch.recipe]
    for batch in sorted(
        batches, key=lambda each: plant.settings.periods.index(each.period) if each.period else 0
    ):
        period = plant.settings.periods.index(batch.period) if batch.period else 0
        count, weighings, total = batch.batches or 1.0, [], 0.0
        # The heaviest goes on the scale first.
        for part in sorted(batch.recipe, key=lambda each: -each.used):
            total += part.used / count
            weighings.append(
                Weighing(part.source, _note(plant, part, count, period), part.used / count, total)
            )
        summary = (
            f"{figure(count, 6)} {'batch' if count == 1 else 'batches'} of "
            f"{with_unit(figure(batch.amount / count, 6), unit)}"
        )
        if count != 1:
            summary += f", for {with_unit(figure(batch.amount, 7), unit)} in all"
        if abs(count - round(count)) > 1e-9:
            summary += f". The last is {percent(count % 1)} of a full batch"
        analysis = analysis_table(
            plant, batch, [replace(each, binding=False) for each in limits[batch.name, batch.period]]
        )
        title = f"{batch.name}, {batch.period}" if batch.period else batch.name
        yield BatchSheet(title, summary + ".", weighings, _decimals(weighings), analysis)


def _packs(plant: Plant, part: Ingredient, count: float, period: int) -> str:
    """A scale's steps are 1, 2 or 5 of something. Any other step, or a large one, is a chest or a bag."""
    if not (step := value_of(plant.materials[part.source].step, period)):
        return ""
    is_of_scale = f"{step:e}"[:8] in ("1.000000", "2.000000", "5.000000") and step < _LEAST_PACK
    return "" if is_of_scale else f"{round(part.used / count / step):,} × {figure(step, 9)}"


def _note(plant: Plant, part: Ingredient, count: float, period: int) -> str:
    packs = _packs(plant, part, count, period)
    ages = [f"{figure(amount / count)} of age {age}" for age, amount in part.ages.items()]
    return "; ".join(
        filter(None, [packs, plant.materials[part.source].note, *(ages if set(part.ages) != {"0"} else ())])
    )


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
            draft.write_bytes(_workbook(plant, sheets))
    else:
        template = environment(_PAGE, escape=True).get_template("batch_sheets.html.j2")
        write_text(
            path,
            template.generate(title=printable(words.title(plant)), header=_header(plant), sheets=sheets),
            plant.inputs,
        )


def _header(plant: Plant) -> list[str]:
    unit = plant.settings.unit
    return [
        "Ingredient",
        "Note",
        words.in_brackets("Weigh", unit),
        words.in_brackets("Running total", unit),
        "Done",
    ]


def _tab_name(text: str) -> str:
    """Excel refuses these signs in a tab's name, an apostrophe at its end, and more than 31 UTF-16 units."""
    units = re.sub(r"[\[\]:*?/\\]", " ", printable(text)).encode("utf-16-le")
    return units[:62].decode("utf-16-le", "ignore").rstrip("' ")


def _workbook(plant: Plant, sheets: list[BatchSheet]) -> bytes:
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
