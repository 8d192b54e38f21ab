"""The `let`s, and the sources, products and processes that the model's own text states."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from teablend_dsl.diagnostics import Span
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.files.kept_edits import KeptEdit
from teablend_dsl.language.schema import FIELDS, Size
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.slots import DEPENDENT, VALUE, Slot
from teablend_dsl.tables.grid.desk import Desk
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.sheets.sheet import Cell, Column, Row, Sheet, holds, id_of
from teablend_dsl.workbench.sheets.tables import far_from
from teablend_dsl.workbench.store import Changes

TITLES = {"source": "Sources", "product": "Products", "mix": "Mixes", "spec": "Specs", "process": "Processes"}
TITLES |= {
    "stream": "Streams",
    "site": "Sites",
    "depot": "Depots",
    "lane": "Lanes",
    "scenario": "Scenarios",
    "let": "Settings",
}
_ALWAYS = {"source": ("price", "supply"), "product": ("demand",), "process": ("yield", "cost", "capacity")}
_ALWAYS |= {
    "site": ("capacity", "fixed_cost"),
    "depot": ("capacity", "fixed_cost"),
    "lane": ("cost", "capacity"),
    "scenario": ("chance",),
}
_SIZES = {name: rule.size for rules in FIELDS.values() for name, rule in rules.items()}
_MONEY = ("order_cost", "setup_cost", "open_cost", "change_cost", "fixed_cost", "load_cost")
_WORDS = ("group", "only", "route", "enters", "note", "follows", "keep", "load_order", "in_vessel", "at")


class Units:
    """For the headers. They are those of the last model that had no error."""

    def __init__(self, plant: Plant | None = None) -> None:
        self.amount, self.money = (plant.settings.unit, plant.settings.currency) if plant else ("", "")
        self.qualities = {name: unit.name for name, unit in plant.quality_units.items()} if plant else {}
        self.qualities |= (
            {name: f"{self.qualities.get(name, '')} of {of}".strip() for name, of in plant.bases.items()}
            if plant
            else {}
        )

    def of(self, words: Sequence[str]) -> str:
        if words[0] in ("scores", "target") and len(words) > 1:
            return self.qualities.get(words[1], "")
        field = words[-1 if words[0] == "storage" else 0]
        if _SIZES.get(field) is Size.FOR_EACH_AMOUNT:
            return f"{self.money}/{self.amount}" if self.money and self.amount else self.money
        return self.amount if _SIZES.get(field) is Size.AMOUNT else self.money if field in _MONEY else ""


def _column(pattern: str, units: Units) -> Column:
    words = [a or b for a, b in re.findall(r'"([^"]*)"|([^\s{}…·]+)', pattern)]
    if "=" in words:  # what a scenario sets
        return Column(pattern.replace(f" = {VALUE}", ""))
    if not words:
        return Column("Value", False)
    unit = "" if pattern.endswith(DEPENDENT) else units.of(words)
    title = " ".join(
        words[1:] if words[0] == "scores" else [words[0].replace("_", " ").capitalize(), *words[1:]]
    )
    return Column(f"{title} ({unit})" if unit else title, words[0] not in _WORDS)


def clean_name(name: str) -> str:
    name = " ".join(name.split())
    if not name or re.search(r'["“”„«»\x00-\x1f\x7f-\x9f]', name) or len(name) > 200:
        raise RefusedError("Give it a name, with no quotation marks in it.")
    return name


def new_block(kind: str, name: str, file: str) -> KeptEdit:
    return KeptEdit(id_of(kind, name), "block", name, file=file, key=(kind,), what=f"the new {kind} {name}")


class BlockSheet(Sheet):
    """A row for each block of one kind, and a column for each thing that one of them states."""

    def __init__(self, kind: str, slots: Sequence[Slot], desk: Desk, units: Units, main_file: str) -> None:
        super().__init__(kind, TITLES[kind], "in the model")
        self._kind, self._desk, self._main_file = kind, desk, main_file
        self._owners = {
            each.name.text: each.name.span
            for each in desk.written
            if (isinstance(each, nodes.Block) and each.kind == kind)
            or (isinstance(each, nodes.Scenario) and kind == "scenario")
            or (isinstance(each, nodes.Let) and kind == "let")
        }
        self._slots = {
            (each.owner, each.pattern): each for each in slots if each.kind == kind and not each.limit
        }
        self._edits = {
            each.key[1:]: each
            for each in desk.of_kind("text")
            if each.key[0] == kind and VALUE in each.key[2]
        }
        self._edits = {key: each for key, each in self._edits.items() if each.id in desk.fitting}
        self._patterns = ["", *self._all_patterns()]
        self.columns = [Column("Name", False, False), *(_column(each, units) for each in self._patterns[1:])]
        for owner in self._owners:
            cells = [owner, *(self._as_filed(owner, each) or "" for each in self._patterns[1:])]
            self.rows.append(Row(owner, cells, owner if kind == "source" else None))
        self._mark_edits()
        self.added = {each.new: each.id for each in desk.of_kind("block") if each.key == (kind,)}
        self.asks = [{"key": "name", "label": "Name"}] if kind in ("source", "product") else []

    def _all_patterns(self) -> list[str]:
        """A column keeps its place when one of its cells is filled or cleared."""
        stated = [pattern for owner, pattern in self._slots if (owner, pattern) not in self._edits]
        found = dict.fromkeys([*(f"{each} {VALUE}" for each in _ALWAYS.get(self._kind, ())), *stated])
        found |= dict.fromkeys(pattern for _, pattern in self._edits)
        if self._kind == "source":
            declared = [
                each for each in self._desk.written if isinstance(each, nodes.Qualities) and not each.formula
            ]
            scores = [f"scores {{ {quoted(name.text)} {VALUE} }}" for each in declared for name in each.names]
            has_other_scores = any(each.startswith("scores") for each in found)
            if has_other_scores and not any(each in found for each in scores):
                scores = []  # all are `for` a product, and empty columns would hide them
            found = dict.fromkeys([*list(found)[:2], *scores, *sorted(list(found)[2:])])
        first = 2 if self._kind == "source" else len(_ALWAYS.get(self._kind, ()))
        return list(found) if self._kind == "source" else [*list(found)[:first], *sorted(list(found)[first:])]

    def _as_filed(self, owner: str, pattern: str) -> str | None:
        if edit := self._edits.get((owner, pattern)):
            return edit.old
        return slot.span.text if (slot := self._slots.get((owner, pattern))) else None

    def _mark_edits(self) -> None:
        for (owner, pattern), edit in self._edits.items():
            cell = owner, self._patterns.index(pattern)
            self.mark_edit(cell, edit, edit.old or "", edit.new)
            others = [edit.old or ""] if self._kind == "let" else [each.cells[cell[1]] for each in self.rows]
            self.marks[cell].error, self.marks[cell].warning = (
                self._desk.wrong.get(edit.id, ""),
                far_from(edit.new, others),
            )

    def name_of(self, cell: Cell) -> str:
        return cell[0] if self._kind == "let" else super().name_of(cell)

    def cell_at(self, span: Span) -> Cell | None:
        for (owner, pattern), slot in self._slots.items():
            if holds(slot.whole, span):
                inner = (
                    key for key, each in self._slots.items() if key[0] == owner and holds(each.span, span)
                )
                return owner, self._patterns.index(next(inner, (owner, pattern))[1])
        return next(((owner, 0) for owner, name in self._owners.items() if holds(name, span)), None)

    def _edit_for(self, cell: Cell) -> KeptEdit:
        key, old = (
            (self._kind, cell[0], self._patterns[cell[1]]),
            self._as_filed(cell[0], self._patterns[cell[1]]),
        )
        file = self._desk.names[self._owners[cell[0]].origin.path]
        return KeptEdit(id_of(*key), "text", old or "", old, file, key=key, what=self.name_of(cell))

    def text_now(self, cell: Cell, edits: Mapping[str, KeptEdit]) -> str:
        blank = self._edit_for(cell)
        return kept.new if (kept := edits.get(blank.id)) and kept.old == blank.old else blank.new

    def typed(self, cell: Cell, text: str, edits: Mapping[str, KeptEdit]) -> Changes:
        edit = self._edit_for(cell)
        if edit.old is None and text and edit.key[2].endswith(DEPENDENT):
            raise RefusedError(f"The model states no {edit.what}. Its author can add one.")
        if edit.key[2].startswith("note ") and text and not re.fullmatch(r'"[^"]*"', text):
            text = '"' + text.replace('"', "'") + '"'
        # As a spreadsheet shows thousands. A lone comma could be a decimal mark, and is left to the checker.
        text = text.replace(",", "_") if re.fullmatch(r"\d{1,3}((,\d{3}){2,}|(,\d{3})+\.\d+)", text) else text
        return {edit.id: None if text == (edit.old or "") else replace(edit, new=text)}

    def new_row(self, given: Mapping[str, str]) -> Changes:
        if (name := clean_name(given.get("name", ""))) in self._owners:
            raise RefusedError(f"There is a {self._kind} `{name}` already.")
        edit = new_block(self._kind, name, self._main_file)
        return {edit.id: edit}
