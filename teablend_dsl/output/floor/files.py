"""The batch sheets as a page to print, or as a workbook."""

import io
import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.files.templating import environment
from teablend_dsl.files.writing import replacing, write_text
from teablend_dsl.output.floor.sheets import BatchSheet, batch_sheet, header
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import identity
from teablend_dsl.results.mixer_loads import MixerLoad
from teablend_dsl.results.plan import Plan

_PAGE = Path(__file__).parents[1] / "html" / "page"
_WIDTHS = (24, 28, 15, 18, 16, 10)


def write_batch_sheets(path: Path, plant: Plant, plan: Plan, loads: Sequence[MixerLoad]) -> None:
    of_each = [list(own) for _, own in groupby(loads, lambda each: (each.planned.name, each.planned.period))]
    sheets = [batch_sheet(plant, each, own) for own in of_each for each in own]
    if path.suffix.lower() == ".xlsx":
        with replacing(path, plant.inputs) as draft:
            draft.write_bytes(_workbook(plant, sheets, identity(plan)))
    else:
        template = environment(_PAGE, escape=True).get_template("batch_sheets.html.j2")
        title = printable(words.title(plant))
        parts = template.generate(title=title, plan=identity(plan), header=header(plant), sheets=sheets)
        write_text(path, parts, plant.inputs)


def _tab_name(text: str) -> str:
    """Excel refuses these signs in a tab's name, an apostrophe at its end, and more than 31 UTF-16 units."""
    units = re.sub(r"[\[\]:*?/\\]", " ", printable(text)).encode("utf-16-le")
    return units[:62].decode("utf-16-le", "ignore").rstrip("' ")


def _workbook(plant: Plant, sheets: list[BatchSheet], plan: str) -> bytes:
    import xlsxwriter

    data, options = io.BytesIO(), {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        for number, sheet in enumerate(sheets, 1):
            page = book.add_worksheet(_tab_name(f"{number} {sheet.title}"))
            _write_heading(book, page, sheet, plan)
            _write_tables(book, page, sheet, header(plant))
            for column, width in enumerate(_WIDTHS):
                page.set_column(column, column, width)
            page.repeat_rows(0, 2)
            page.fit_to_pages(1, 0)
    return data.getvalue()


def _write_heading(book: Any, page: Any, sheet: BatchSheet, plan: str) -> None:
    summary = printable(f"{sheet.summary} {sheet.caution}".strip())
    wrapped = book.add_format({"text_wrap": True, "valign": "top", "bold": bool(sheet.caution)})
    page.write_string(0, 0, printable(sheet.title), book.add_format({"bold": True, "font_size": 18}))
    page.merge_range(1, 0, 1, len(_WIDTHS) - 1, summary, wrapped)
    page.set_row(1, 15 * (1 + len(summary) // sum(_WIDTHS)))  # a merged cell does not grow by itself
    page.write_string(2, 0, plan)


def _write_tables(book: Any, page: Any, sheet: BatchSheet, headings: list[str]) -> None:
    head, text = (book.add_format({"border": 1, "text_wrap": True, "bold": each}) for each in (True, False))
    weight = book.add_format({"border": 1, "num_format": ("#,##0." + "0" * sheet.decimals).rstrip(".")})
    page.write_row(3, 0, headings, head)
    for row, each in enumerate(sheet.weighings, 4):
        page.write_row(row, 0, [printable(each.ingredient), printable(each.note)], text)
        page.write_row(row, 2, [each.weight, each.running_total], weight)
        page.write_row(row, 4, [each.share, "" if each.is_in_vessel else "☐"], text)
    row = len(sheet.weighings) + 5
    for heading, table in sheet.tables:
        page.write_string(row, 0, printable(heading), book.add_format({"bold": True}))
        page.write_row(row + 1, 0, table.header, head)
        for place, cells in enumerate(table.rows, row + 2):
            page.write_row(place, 0, list(map(printable, cells)), text)
        row += len(table.rows) + 3
