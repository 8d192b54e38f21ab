"""What every grid of the workbench is."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.files.kept_edits import KeptEdit
from teablend_dsl.files.shelf import short_hash
from teablend_dsl.workbench.store import Changes

Cell = tuple[str, int]
"""A row's id, and a column's number."""


class Column(NamedTuple):
    title: str
    is_number: bool = True
    is_editable: bool = True
    hint: str = ""


class Row(NamedTuple):
    id: str
    cells: list[str]
    source: str | None = None
    """What its switch turns off."""


@dataclass
class Mark:
    new: str | None = None
    """None unless the cell is edited."""
    old: str | None = None
    edit: str | None = None
    who: str = ""
    error: str = ""
    warning: str = ""


@dataclass
class Sheet(ABC):
    id: str
    title: str
    subtitle: str = ""
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    marks: dict[Cell, Mark] = field(default_factory=dict)
    added: dict[str, str] = field(default_factory=dict)
    """By row: the edit that added it."""
    file: str | None = None
    """If an upload can take its place."""
    asks: list[dict[str, Any]] = field(default_factory=list)
    """What a new row needs. Empty if none can be added."""

    def mark(self, cell: Cell) -> Mark:
        return self.marks.setdefault(cell, Mark())

    def mark_edit(self, cell: Cell, edit: KeptEdit, old: str, new: str) -> None:
        self.marks[cell] = replace(self.mark(cell), new=new, old=old, edit=edit.id, who=edit.who)

    @cached_property
    def by_id(self) -> dict[str, Row]:
        return {each.id: each for each in self.rows}

    @cached_property
    def version(self) -> str:
        return short_hash(json.dumps([self.columns, self.rows]), 12)

    def shown(self, cell: Cell) -> str:
        new = self.marks[cell].new if cell in self.marks else None
        return self.by_id[cell[0]].cells[cell[1]] if new is None else new

    def name_of(self, cell: Cell) -> str:
        return f"{self.columns[cell[1]].title} of {self.row_name(self.by_id[cell[0]])}"

    def row_name(self, row: Row) -> str:
        return row.cells[0]

    @abstractmethod
    def text_now(self, cell: Cell, edits: Mapping[str, KeptEdit]) -> str:
        """By the edits on disk, which may be newer than this sheet."""

    @abstractmethod
    def typed(self, cell: Cell, text: str, edits: Mapping[str, KeptEdit]) -> Changes: ...

    @abstractmethod
    def new_row(self, given: Mapping[str, str]) -> Changes: ...

    @abstractmethod
    def cell_at(self, span: Span) -> Cell | None: ...


def id_of(*parts: object) -> str:
    """The same for each edit of one thing, so that a later one takes the earlier one's place."""
    return short_hash(json.dumps(parts), 12)


def holds(whole: Span, span: Span) -> bool:
    is_same_file = not span.in_table and span.origin.path == whole.origin.path
    return is_same_file and bool(span.line) and whole.start <= span.start < max(whole.end, whole.start + 1)
