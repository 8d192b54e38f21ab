"""The limits of the model's own text, each with its two ends in cells of their own."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from teablend_dsl.diagnostics import ModelError, Span
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.files.kept_edits import KeptEdit
from teablend_dsl.language.glossary import PLAIN_MEASURES
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.parser import parse
from teablend_dsl.syntax.slots import VALUE, Slot, slots_of
from teablend_dsl.tables.grid.desk import Desk
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.sheets.blocks import Units, new_block
from teablend_dsl.workbench.sheets.sheet import Cell, Column, Row, Sheet, holds, id_of
from teablend_dsl.workbench.sheets.tables import far_from
from teablend_dsl.workbench.store import Changes

_PLANT = "The whole plant"
_PARTS = {1: "subject", 2: "least", 3: "most"}


class _Parts(NamedTuple):
    subject: str
    least: str = ""
    most: str = ""
    start: str = "limit"
    end: str = ""
    is_whole: bool = False
    """The `subject` is the whole rule, as with `or`."""

    @property
    def text(self) -> str:
        if self.is_whole:
            return f"{self.start} {self.subject}" if self.subject else ""
        if not (self.subject and (self.least or self.most)):
            return ""
        rule = f"{self.least} <= {self.subject} <= {self.most}"
        if self.least == self.most:
            rule = f"{self.subject} == {self.least}"
        elif not (self.least and self.most):
            rule = f"{self.subject} >= {self.least}" if self.least else f"{self.subject} <= {self.most}"
        return f"{self.start} {rule} {self.end}".strip()


def _parts_of(slot: Slot, measures: set[str]) -> _Parts:
    """`measures` are the names that stand for more than a number."""
    limit, text = slot.limit, slot.span.origin.text
    assert limit
    start = " ".join(text[slot.span.start : limit.terms[0].span.start].split())
    whole = _Parts(
        " ".join(text[limit.terms[0].span.start : slot.span.end].split()), start=start, is_whole=True
    )

    def is_number(term: nodes.Expr) -> bool:
        return not any(
            isinstance(e, nodes.Call) or (isinstance(e, nodes.Name) and e.text in measures)
            for e in nodes.leaves(term)
        )

    terms, senses = list(limit.terms), [each.replace("≥", ">=").replace("≤", "<=") for each in limit.senses]
    if (
        len(limit.clauses) > 1
        or len(set(senses)) > 1
        or [*map(is_number, terms)] not in ([False, True], [True, False, True])
    ):
        return whole
    texts, end = (
        [each.span.text for each in terms],
        " ".join(text[terms[-1].span.end : slot.span.end].split()),
    )
    if len(terms) == 3:
        least, most = texts[::2] if senses[0] == "<=" else texts[::-2]
        return _Parts(texts[1], least, most, start, end)
    return _Parts(texts[0], texts[1] * (senses[0] != "<="), texts[1] * (senses[0] != ">="), start, end)


class LimitSheet(Sheet):
    def __init__(
        self, slots: Sequence[Slot], desk: Desk, units: Units, main_file: str, products: Sequence[str]
    ) -> None:
        super().__init__("limits", "Limits", "in the model")
        self._desk, self._main_file, self._spans = desk, main_file, dict[str, Span]()
        self._blocks = {
            each.name.text: each
            for each in desk.written
            if isinstance(each, nodes.Block) and each.kind in ("product", "mix", "spec")
        }
        qualities = [
            name.text for each in desk.written if isinstance(each, nodes.Qualities) for name in each.names
        ]
        self._qualities = list(dict.fromkeys([*qualities, *units.qualities]))
        self._measures = {*self._qualities, *PLAIN_MEASURES} | {
            each.name.text
            for each in desk.written
            if isinstance(each, nodes.Let)
            and any(isinstance(e, nodes.Call) for e in nodes.leaves(each.value))
        }
        self._blanks: dict[str, KeptEdit] = {}
        self.columns = [
            Column("Product", False, False),
            Column("Limit on", False),
            Column("At least"),
            Column("At most"),
        ]
        self.columns += [Column("Unit", False, False), Column("Note", False, False)]
        self._add_rows([each for each in slots if each.limit], units)
        owners = [*dict.fromkeys([*products, *self._blocks]), _PLANT]
        self.asks = [
            {"key": "owner", "label": "For", "choices": owners},
            {
                "key": "subject",
                "label": "Limit on: a quality, or such as share(maize)",
                "suggestions": self._qualities,
            },
            {"key": "least", "label": "At least", "optional": True},
            {"key": "most", "label": "At most", "optional": True},
        ]

    def _parsed(self, edit: KeptEdit, text: str | None) -> _Parts:
        """What was typed into the cells is kept beside the text, which may not parse."""
        if text == edit.new and edit.cells:
            return _Parts(**{**edit.cells, "is_whole": bool(edit.cells.get("is_whole"))})  # type: ignore[arg-type]
        try:
            return _parts_of(next(slots_of(parse(text or "", ""))), self._measures)
        except (ModelError, StopIteration):
            return _Parts("")

    def _add_rows(self, slots: Sequence[Slot], units: Units) -> None:
        edits = [
            e
            for e in self._desk.of_kind("text")
            if VALUE not in e.key[2] and e.key[0] != "guess" and e.id in self._desk.fitting
        ]
        placed = {
            (span.origin.path, span.start): e
            for e in edits
            if e.new and (span := self._desk.places.get(e.id))
        }
        found: dict[str, KeptEdit] = {}
        for slot in slots:
            file = self._desk.names[slot.span.origin.path]
            blank = KeptEdit(id_of(*slot.key), "text", slot.span.text, slot.span.text, file, key=slot.key)
            edit = placed.get((slot.span.origin.path, slot.span.start), blank)
            found[edit.id], self._spans[edit.id] = edit, slot.span
        found |= {each.id: each for each in edits}
        owners = list(dict.fromkeys([*self._blocks, ""]))
        for edit in sorted(found.values(), key=lambda e: (owners.index(e.key[1]), e.old is None, not e.new)):
            old, new = self._parsed(edit, edit.old), self._parsed(edit, edit.new)
            shown = new if edit.old is None else old
            note = " ".join(
                filter(None, [shown.start.removeprefix("limit").strip(" :").replace('"', ""), shown.end])
            )
            unit = units.qualities.get(new.subject.strip('"'), "")
            self.rows.append(Row(edit.id, [edit.key[1] or _PLANT, *shown[:3], unit, note]))
            self._blanks[edit.id] = replace(
                edit,
                new=edit.old or "",
                cells={},
                what=f"the limit on {shown.subject}" + (f" in {edit.key[1]}" if edit.key[1] else ""),
            )
            self._mark(edit, old, new)

    def _mark(self, edit: KeptEdit, old: _Parts, new: _Parts) -> None:
        changed = [column for column in _PARTS if old[column - 1] != new[column - 1]]
        if edit.old is None:
            self.added[edit.id] = edit.id
        for column in changed if edit.old is not None else ():
            self.mark_edit((edit.id, column), edit, str(old[column - 1]), str(new[column - 1]))
            self.marks[edit.id, column].warning = far_from(str(new[column - 1]), [str(old[column - 1])])
        for column in changed if edit.id in self._desk.wrong else ():
            self.mark((edit.id, column)).error = self._desk.wrong[edit.id]

    def name_of(self, cell: Cell) -> str:
        return self._blanks[cell[0]].what

    def cell_at(self, span: Span) -> Cell | None:
        id_ = next((id_ for id_, whole in self._spans.items() if holds(whole, span)), None)
        if id_ is None:
            return None
        ends = [n for n in (2, 3) if self.shown((id_, n))]
        edited = [n for n in _PARTS if (id_, n) in self.marks]
        return id_, next(iter([n for n in ends if self.shown((id_, n)) == span.text] or edited), 1)

    def _parts_now(self, id_: str, edits: Mapping[str, KeptEdit]) -> _Parts:
        edit = edits.get(id_, self._blanks[id_])
        return self._parsed(edit, edit.new)

    def text_now(self, cell: Cell, edits: Mapping[str, KeptEdit]) -> str:
        return str(self._parts_now(cell[0], edits)[cell[1] - 1])

    def _with_parts(self, edit: KeptEdit, parts: _Parts) -> KeptEdit:
        cells = {name: str(value) for name, value in parts._asdict().items() if value or name == "subject"}
        return replace(edit, new=parts.text, cells=cells)

    def _subject(self, text: str) -> str:
        return quoted(text) if text in self._qualities else text

    def typed(self, cell: Cell, text: str, edits: Mapping[str, KeptEdit]) -> Changes:
        parts, blank = self._parts_now(cell[0], edits), self._blanks[cell[0]]
        if parts.is_whole and cell[1] > 1:
            raise RefusedError("This rule has its numbers under `Limit on`. Change them there.")
        parts = parts._replace(**{_PARTS[cell[1]]: self._subject(text) if cell[1] == 1 else text})  # type: ignore[arg-type]
        is_as_filed = blank.old is not None and parts == self._parsed(blank, blank.old)
        return {blank.id: None if is_as_filed else self._with_parts(blank, parts)}

    def new_row(self, given: Mapping[str, str]) -> Changes:
        owner, parts = (
            given.get("owner", ""),
            _Parts(self._subject(given.get("subject", "")), given.get("least", ""), given.get("most", "")),
        )
        if owner not in self.asks[0]["choices"] or not parts.text:
            raise RefusedError("Say what is limited, and give at least one of its two ends.")
        id_, block, changes = secrets.token_hex(6), self._blocks.get(owner), dict[str, KeptEdit | None]()
        key = ("", "", id_) if owner == _PLANT else (block.kind if block else "product", owner, id_)
        if key[0] and not block:  # the product is a row of a table
            added = new_block("product", owner, self._main_file)
            changes[added.id] = added
        file = self._desk.names[block.name.span.origin.path] if block else self._main_file
        what = f"the new limit on {parts.subject}" + (f" in {owner}" if key[0] else "")
        return changes | {
            id_: self._with_parts(KeptEdit(id_, "text", "", None, file, key=key, what=what), parts)
        }
