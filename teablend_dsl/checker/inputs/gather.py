"""Reads a model with its includes and tables into one list of declarations."""

import json
import os
from collections.abc import Mapping
from pathlib import Path

from teablend_dsl.checker.inputs.kept_text import edited_declarations
from teablend_dsl.diagnostics import Code, Findings, Mistake, Origin, Span, ceilings
from teablend_dsl.files.archive import is_plan
from teablend_dsl.files.reading import GUESSED, decode
from teablend_dsl.files.shelf import Shelf, digest
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.grid.desk import Desk

_ROWS = "rows"


class Gatherer:
    def __init__(
        self,
        findings: Findings,
        texts: Mapping[Path, str],
        tables: Mapping[str, nodes.Records],
        shelf: Shelf,
        desk: Desk | None = None,
    ) -> None:
        self._desk = desk or Desk()
        self.findings, self._tables, self._shelf = findings, tables, shelf
        self._texts = {_identity(path): text for path, text in texts.items()}
        self.inputs: list[Path] = []
        """The files that were read, or looked for in vain."""
        self._read: set[str] = set()
        self._open: dict[str, Path] = {}
        self._bytes = 0

    def file(self, path: Path, asked: Span | None = None) -> list[nodes.Declaration]:
        identity = os.path.normpath(path) if self._shelf.is_saved else _identity(path)
        if identity in self._open:
            chain = [*list(self._open.values())[list(self._open).index(identity) :], path]
            message = "these files include each other: " + " -> ".join(step.name for step in chain)
            raise Mistake(Code.INCLUDE_CYCLE, asked, message, "Remove one of the includes.")
        # A saved plan has one copy of a file that was included under two names.
        if identity in self._read or (self._shelf.is_saved and self._shelf.find(path) is None):
            return []
        if len(self._open) > ceilings.INCLUDE_DEPTH:
            message = f"includes are nested more than {ceilings.INCLUDE_DEPTH} deep"
            raise Mistake(Code.TOO_LARGE, asked, message, "Include the files from the main model.")
        self._read.add(identity)
        self.inputs.append(path)
        self._open[identity] = path
        try:
            if (text := self._texts.get(identity)) is None:
                text = self._text_of(self._in_place_of(path), asked)
            else:
                self._shelf.keep(path, text.encode("utf-8", "replace"))
            return self._declarations(text, path)
        finally:
            del self._open[identity]

    def _in_place_of(self, path: Path) -> Path:
        """The upload that stands for a file, for as long as that file stays as it was."""
        name = self._desk.names[str(path)] = self._shelf.name_of(path)
        for edit in self._desk.of_kind("file", name):
            is_there = self._shelf.find(path) is not None or (not self._shelf.is_saved and path.is_file())
            if (
                is_there
                and digest(self._shelf.read(path, ceilings.TABLE_BYTES, Span(Origin(str(path))))) != edit.old
            ):
                self._desk.unfit[edit.id] = f"{name} has changed on disk since"
                continue
            upload = Path(self._desk.folder, edit.new)
            self._shelf.expect(upload, f"{upload.parents[1].name}/{edit.new}", upload.parents[1])
            self._desk.names[str(upload)] = name
            self._desk.fitting.add(edit.id)
            self.inputs.append(upload)
            return upload
        return path

    def _text_of(self, path: Path, asked: Span | None) -> str:
        whole = Span(Origin(str(path)))
        data = self._shelf.read(path, ceilings.MODEL_BYTES, asked or whole)
        if data.startswith(b"PK") and is_plan(path, data):
            hint = "`show`, `sheet`, `report`, `verify` and `diff` take one. `show --inputs` gives its model."
            raise Mistake(Code.NOT_TEXT, asked or whole, f"`{path}` is a saved plan, and not a model", hint)
        text, encoding = decode(data, whole, "Save it as UTF-8.")
        if encoding == GUESSED:
            message = "this file is not UTF-8, so it was read as Windows-1252"
            self.findings.warn(
                Code.GUESSED_ENCODING, whole, message, "If a name looks wrong, save it as UTF-8."
            )
        return text

    def _declarations(self, text: str, path: Path) -> list[nodes.Declaration]:
        self._bytes += len(text)
        if self._bytes > ceilings.MODEL_BYTES:
            message = f"the model and its includes pass the limit of {ceilings.MODEL_BYTES // 1_000_000} MB"
            raise Mistake(Code.TOO_LARGE, Span(Origin(str(path))), message, "Move the data into tables.")
        declarations: list[nodes.Declaration] = []
        self._desk.names.setdefault(str(path), self._shelf.name_of(path))
        for each in edited_declarations(text, str(path), self._desk, self.findings):
            if isinstance(each, nodes.Include):
                with self.findings:
                    declarations += self.file(self._expected(each.path, path), each.path.span)
            else:
                declarations.append(self._located(each, path) if isinstance(each, nodes.Table) else each)
        return declarations

    def _expected(self, written: nodes.Name, model: Path) -> Path:
        self._shelf.expect(path := beside(model.parent, written), written.text, model)
        return path

    def _located(self, table: nodes.Table, model: Path) -> nodes.Table:
        """With the path of its file, or with the records that stand in for that."""
        path = self._expected(table.path, model)
        if records := self._tables.get(table.path.text):
            self._shelf.keep(path, json.dumps(records.rows).encode(), _ROWS)
            return table._replace(records=records)
        if rows := self._shelf.find(path, _ROWS):
            return table._replace(records=nodes.Records(json.loads(rows)))
        self.inputs.append(path)
        return table._replace(path=table.path._replace(text=str(self._in_place_of(path))))


def _identity(path: Path) -> str:
    try:
        return os.path.realpath(path)
    except ValueError:  # no valid path, which reading it will say
        return str(path)


def beside(folder: Path, path: nodes.Name) -> Path:
    # A model written on Windows should run elsewhere too.
    return folder / path.text.replace("\\", "/")
