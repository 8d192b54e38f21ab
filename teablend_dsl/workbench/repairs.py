"""A repair of a clash, as the text that a planner would type into its cell."""

import math
import re
from typing import NamedTuple

from teablend_dsl.results.explanation import Clash
from teablend_dsl.workbench.sheets.limits import LimitSheet
from teablend_dsl.workbench.sheets.sheet import Cell, Sheet
from teablend_dsl.workbench.snapshot import Snapshot

_NUMBER = re.compile(r"(?<![\w.])\d[\d_]*(?:\.(?!\.)\d*)?|(?<![\w.])\.\d+|(?<=\.\.)\d[\d_]*(?:\.\d+)?")


class Typing(NamedTuple):
    sheet: Sheet
    cell: Cell
    text: str


def typing_for(clash: Clash, snapshot: Snapshot) -> Typing | None:
    """None where it is not plain which number is meant. The planner is then taken to the cell."""
    repair, found = clash.repair, snapshot.cell_at(clash.span)
    if not (repair and found and repair.new) or "within" in repair.message:
        return None
    sheet, (row, column) = found
    cells = [(sheet, (row, each)) for each in ((2, 3) if isinstance(sheet, LimitSheet) else (column,))]
    lets = snapshot.sheets.get("let")
    if lets:
        cells = [
            (lets, (own.shown(cell), 1)) if own.shown(cell) in lets.by_id else (own, cell)
            for own, cell in cells
        ]
    cells = [(own, cell) for own, cell in cells if own.shown(cell)]
    tries = [
        Typing(own, cell, text)
        for own, cell in cells
        if (text := _with_numbers(own.shown(cell), repair.old, repair.new, is_alone=len(cells) == 1))
    ]
    return tries[0] if len(tries) == 1 else None


def _with_numbers(text: str, old: tuple[float, ...], new: tuple[float, ...], is_alone: bool) -> str | None:
    """The cell may be in another unit than the repair, so each number moves by the same factor."""
    if re.search(r"[*^(+]|\d ?[-/] ?\d|,\d", text):
        return None
    found = list(_NUMBER.finditer(text))
    values = [float(each[0]) for each in found]
    if len(found) > len(old) == 1 or not is_alone:
        found = (
            [each for each, value in zip(found, values, strict=True) if _is_alike(value, old[0])]
            if len(old) == 1
            else found
        )
    if (
        len(found) != len(old)
        or len(old) != len(new)
        or (not is_alone and not _is_alike(float(found[0][0]), old[0]))
    ):
        return None
    factor = next((float(each[0]) / abs(was) for each, was in zip(found, old, strict=True) if was), None)
    if (factor is None and text != "0") or min(*old, *new) < 0:
        return None
    for each, value in reversed([*zip(found, new, strict=True)]):
        text = f"{text[: each.start()]}{value * (factor or 1):.12g}{text[each.end() :]}"
    return text


def _is_alike(typed: float, stated: float) -> bool:
    return any(math.isclose(typed, stated * factor) for factor in (1, 100))
