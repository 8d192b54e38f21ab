"""Sheets as an xlsx workbook."""

import io
import math
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter
from rich.cells import cell_len

from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.files.writing import WriteError, replacing
from teablend_dsl.output.workbook.sheets import Cell, Percent, Sheet

_MOST_ROWS = 1_048_575
_WIDEST = 60


def write_workbook(path: Path, sheets: Sequence[Sheet], inputs: Iterable[Path]) -> None:
    if any(len(sheet.rows) > _MOST_ROWS for sheet in sheets):
        raise WriteError(f"`{path}` would need more rows than a sheet can hold", "Use `--csv` instead.")
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        style = cache(lambda **options: book.add_format({"valign": "top", **options}))
        for sheet in (sheet for sheet in sheets if sheet.wanted):
            _fill(book.add_worksheet(sheet.name), sheet, style)
    with replacing(path, inputs) as draft:
        draft.write_bytes(data.getvalue())


def _decimals(values: Sequence[Cell]) -> int:
    """Enough for the smallest number of a column to show three digits, and no more than any needs."""
    sizes = [
        abs(value) * (100 if isinstance(value, Percent) else 1)
        for value in values
        if isinstance(value, float | int) and value
    ]
    wanted = min(8, max([2, *(2 - math.floor(math.log10(size)) for size in sizes)]))
    return 0 if all(size >= 0.5 and abs(size - round(size)) < 1e-7 for size in sizes) else wanted


def _fill(page: Any, sheet: Sheet, style: Any) -> None:

    lines: dict[int, int] = {}
    for column, name in enumerate(sheet.header):
        values = [row[column] for row in sheet.rows]
        side = "right" if any(isinstance(value, float | int) for value in values) else "left"
        indent = (
            2 if side == "right" else 0
        )  # room for the header's filter button, as _W_W makes for a number
        head = style(
            bold=True,
            font_color="white",
            bg_color="#1F4E5F",
            text_wrap=True,
            align=side,
            indent=indent,
        )
        page.write_string(0, column, printable(name), head)
        width, shared = min(cell_len(name), 24) + 4, _decimals(values)
        for row, value in enumerate(values, 1):
            if isinstance(value, str):
                page.write_string(
                    row, column, printable(value), style(text_wrap=True, align=side, indent=indent)
                )
                width = max(width, min(cell_len(value), _WIDEST))
                if cell_len(value) > _WIDEST:
                    lines[row] = max(lines.get(row, 1), 1 + cell_len(value) // (_WIDEST - 8))
            elif value is not None:
                places = _decimals([value]) if sheet.has_mixed_units else shared
                sign = "%" if isinstance(value, Percent) else ""
                pattern = ("#,##0." + "0" * places).rstrip(".") + sign
                page.write_number(row, column, value, style(num_format=pattern + "_W_W"))
                width = max(width, len(f"{value:,.{places}f}") + 3 * len(sign))
        page.set_column(column, column, width + 2 + indent)
    for row, count in lines.items():
        page.set_row(row, min(400, 15 * count))
    if any(cell_len(name) > 24 for name in sheet.header):
        page.set_row(0, 32)
    page.freeze_panes(1, 1)
    if sheet.name != "Summary":
        page.autofilter(0, 0, len(sheet.rows), len(sheet.header) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.set_header("&C&A")
    page.set_footer(f"&L{sheet.footer.replace('&', '&&')}&R&P")
