"""The model as it stands with its edits: its grids, with each message put on its cell."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from teablend_dsl.api.inputs import Outline
from teablend_dsl.diagnostics import Code, Diagnostic, Span
from teablend_dsl.files.kept_edits import KeptEdit
from teablend_dsl.files.shelf import Copy, digest, short_hash
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.slots import slots_of
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.sheets.blocks import TITLES, BlockSheet, Units
from teablend_dsl.workbench.sheets.limits import LimitSheet
from teablend_dsl.workbench.sheets.sheet import Cell, Sheet, holds, id_of
from teablend_dsl.workbench.sheets.tables import TableSheet
from teablend_dsl.workbench.store import Changes

_MOST_PROBLEMS = 200


def fingerprint(copies: Iterable[Copy]) -> str:
    """The same for the same data."""
    return short_hash(" ".join(sorted(digest(each.data) for each in copies)), 16)


class Snapshot:
    def __init__(self, model: Path, outline: Outline, earlier: Plant | None) -> None:
        """`earlier` is the last plant that had no error."""
        self.outline, self.desk, self.plant = outline, outline.desk, outline.plant or earlier
        self.fingerprint, self._model = fingerprint(outline.copies), model
        self._sources = self.plant.stated_names(self.plant.sources) if self.plant else []
        self._products = self.plant.stated_names(self.plant.products) if self.plant else []
        self._slots = list(slots_of(self.desk.written))
        self.sheets = {each.id: each for each in self._sheets()}
        self.problems = [*map(self._placed, outline.diagnostics[:_MOST_PROBLEMS]), *self._cautions()]

    def _sheets(self) -> Iterator[Sheet]:
        desk, units, seen = self.desk, Units(self.plant), set[str]()
        for opened in sorted(desk.tables, key=lambda each: each.table.kind != "sources"):
            origin = opened.grid.origin
            readings = (
                r
                for r in self.outline.tables
                if (r.kind, r.file, r.sheet) == (opened.table.kind, origin.path, origin.sheet)
            )
            if opened.grid.rows and opened.table.kind != "continue":
                sheet = TableSheet(opened, next(readings, None), desk, self._sources)
                if sheet.id not in seen:
                    seen.add(sheet.id)
                    yield sheet
        from_tables = {each.table.kind for each in desk.tables}
        for kind in TITLES:
            blocks = BlockSheet(kind, self._slots, desk, units, self._model.name)
            has_values = any(any(row.cells[1:]) for row in blocks.rows) or blocks.marks
            if blocks.rows and (has_values or f"{kind}s" not in from_tables):
                yield blocks
        if desk.written:
            yield LimitSheet(self._slots, desk, units, self._model.name, self._products)

    def sheet(self, id_: str) -> Sheet:
        if id_ not in self.sheets:
            raise RefusedError("That table is no longer in the model.", 409)
        return self.sheets[id_]

    def cell_at(self, span: Span | None) -> tuple[Sheet, Cell] | None:
        return next(
            ((each, cell) for each in self.sheets.values() if span and (cell := each.cell_at(span))), None
        )

    def link_to(self, span: Span | None) -> dict[str, Any] | None:
        found = self.cell_at(span)
        return _link(*found) if found else None

    def _placed(self, problem: Diagnostic) -> dict[str, Any]:
        message, span = problem.message[:1].upper() + problem.message[1:], problem.span
        shown = {"severity": problem.severity, "message": message, "hint": problem.hint}
        if problem.code is Code.UNCONFIRMED and span:
            guess = next(
                (each.pattern for each in self._slots if each.kind == "guess" and holds(each.span, span)),
                None,
            )
            return shown | {"hint": "If it is wrong, the model's author can mend it.", "guess": guess}
        if (found := self.cell_at(span)) and problem.severity != "note":
            mark = found[0].mark(found[1])
            if not getattr(mark, problem.severity):
                setattr(mark, problem.severity, f"{message}. {problem.hint}")
        place = span and span.place.replace(
            span.origin.path, self.desk.names.get(span.origin.path, Path(span.origin.path).name)
        )
        return shown | {"place": place, "cell": _link(*found) if found else None}

    def _cautions(self) -> Iterator[dict[str, Any]]:
        """Numbers that are allowed, and look like slips."""
        for sheet in self.sheets.values():
            for cell, mark in sheet.marks.items():
                if mark.warning.endswith("typed right?") and not mark.error:
                    message = f"{sheet.name_of(cell)}: {mark.warning}"
                    yield {"severity": "warning", "message": message, "hint": "", "cell": _link(sheet, cell)}

    def confirmed(self, guess: str) -> Changes:
        slot = next((each for each in self._slots if each.kind == "guess" and each.pattern == guess), None)
        if not slot:
            raise RefusedError("That has been confirmed already.", 409)
        file, what = self.desk.names[slot.span.origin.path], f"the {slot.span.text}"
        edit = KeptEdit(id_of(*slot.key), "text", "", slot.span.text, file, key=slot.key, what=what)
        return {edit.id: edit}

    @property
    def title(self) -> str:
        named = (each for each in self.desk.written if isinstance(each, nodes.Block) and each.kind == "model")
        return (self.plant.settings.title if self.plant and any(named) else "") or self._model.stem

    def summary(self) -> dict[str, Any]:
        """All but the rows, which the page asks for only when they change."""
        desk = self.desk
        return {
            "title": self.title,
            "sheets": [
                {
                    name: getattr(each, name)
                    for name in ("id", "title", "subtitle", "version", "file", "asks", "added")
                }
                | {"marks": [[*cell, asdict(mark)] for cell, mark in each.marks.items()]}
                for each in self.sheets.values()
            ],
            "problems": self.problems,
            "hasErrors": self.outline.plant is None,
            "off": [each.new for each in desk.of_kind("off")],
            "changes": [
                {name: getattr(each, name) for name in ("id", "kind", "what", "old", "new", "who", "when")}
                | {"unfit": desk.unfit.get(each.id)}
                for each in reversed(desk.edits)
            ],
            "groups": list(self.plant.groups) if self.plant else [],
            "sources": self._sources[:500],
            "objectives": [each.name for each in self.plant.objectives] if self.plant else [],
        }


def _link(sheet: Sheet, cell: Cell) -> dict[str, Any]:
    return {
        "sheet": sheet.id,
        "row": cell[0],
        "column": cell[1],
        "name": sheet.name_of(cell) if cell[1] else sheet.row_name(sheet.by_id[cell[0]]),
    }
