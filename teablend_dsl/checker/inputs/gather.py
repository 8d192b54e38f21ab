"""Reads a model with its includes and tables into one list of declarations."""

import os
from collections.abc import Mapping
from pathlib import Path

from teablend_dsl.diagnostics import Code, Findings, Mistake, Origin, Span, ceilings
from teablend_dsl.files.reading import GUESSED, decode, read_bytes
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.parser import parse


class Gatherer:
    def __init__(
        self, findings: Findings, texts: Mapping[Path, str], tables: Mapping[str, nodes.Records]
    ) -> None:
        self.findings, self._tables = findings, tables
        self._texts = {_identity(path): text for path, text in texts.items()}
        self.inputs: list[Path] = []
        """The files that were read, or looked for in vain."""
        self._read: set[str] = set()
        self._open: dict[str, Path] = {}
        self._bytes = 0

    def file(self, path: Path, asked: Span | None = None) -> list[nodes.Declaration]:
        identity = _identity(path)
        if identity in self._open:
            chain = [*list(self._open.values())[list(self._open).index(identity) :], path]
            message = "these files include each other: " + " -> ".join(step.name for step in chain)
            raise Mistake(Code.INCLUDE_CYCLE, asked, message, "Remove one of the includes.")
        if identity in self._read:
            return []
        if len(self._open) > ceilings.INCLUDE_DEPTH:
            message = f"includes are nested more than {ceilings.INCLUDE_DEPTH} deep"
            raise Mistake(Code.TOO_LARGE, asked, message, "Include the files from the main model.")
        self._read.add(identity)
        self.inputs.append(path)
        self._open[identity] = path
        try:
            text = self._texts[identity] if identity in self._texts else self._text_of(path, asked)
            return self._declarations(text, str(path), path.parent)
        finally:
            del self._open[identity]

    def _text_of(self, path: Path, asked: Span | None) -> str:
        whole = Span(Origin(str(path)))
        text, encoding = decode(
            read_bytes(path, ceilings.MODEL_BYTES, asked or whole), whole, "Save it as UTF-8."
        )
        if encoding == GUESSED:
            message = "this file is not UTF-8, so it was read as Windows-1252"
            self.findings.warn(
                Code.GUESSED_ENCODING, whole, message, "If a name looks wrong, save it as UTF-8."
            )
        return text

    def _declarations(self, text: str, name: str, folder: Path) -> list[nodes.Declaration]:
        self._bytes += len(text)
        if self._bytes > ceilings.MODEL_BYTES:
            message = f"the model and its includes pass the limit of {ceilings.MODEL_BYTES // 1_000_000} MB"
            raise Mistake(Code.TOO_LARGE, Span(Origin(name)), message, "Move the data into tables.")
        declarations: list[nodes.Declaration] = []
        for declaration in parse(text, name):
            if isinstance(declaration, nodes.Include):
                with self.findings:
                    declarations += self.file(beside(folder, declaration.path), declaration.path.span)
            elif isinstance(declaration, nodes.Table) and declaration.path.text in self._tables:
                declarations.append(declaration._replace(records=self._tables[declaration.path.text]))
            elif isinstance(declaration, nodes.Table):
                self.inputs.append(beside(folder, declaration.path))
                declarations.append(
                    declaration._replace(path=declaration.path._replace(text=str(self.inputs[-1])))
                )
            else:
                declarations.append(declaration)
        return declarations


def _identity(path: Path) -> str:
    try:
        return os.path.realpath(path)
    except ValueError:  # no valid path, which reading it will say
        return str(path)


def beside(folder: Path, path: nodes.Name) -> Path:
    # A model written on Windows should run elsewhere too.
    return folder / path.text.replace("\\", "/")
