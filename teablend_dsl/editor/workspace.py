"""The files that are open in an editor, and what the checker makes of the models that they belong to."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path

from teablend_dsl.checker.check import Checked, check_files
from teablend_dsl.checker.inputs.gather import beside
from teablend_dsl.diagnostics import ModelError, Origin, Span, ceilings
from teablend_dsl.editor.cursor import Cursor, without_field
from teablend_dsl.editor.positions import Text
from teablend_dsl.editor.symbols import Mention, Symbol, mentions, resolve
from teablend_dsl.files.reading import decode, read_bytes, stamps, tidy
from teablend_dsl.plant.plant import Plant
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.parser import parse

_INCLUDE = re.compile(r'^\s*include\s*["“”„«]([^"“”»\n]*)', re.MULTILINE)
_MOST_NEIGHBOURS = 200
_MOST_MENDS = 8
_MANY_FLOWS = 1_000


def real(path: str | Path) -> Path:
    try:
        return Path(os.path.realpath(path))
    except ValueError:
        return Path(path)


def mended(text: str) -> tuple[str, list[nodes.Declaration]]:
    """The text without the fields that hold syntax errors, and its declarations."""
    text = tidy(text)
    for _ in range(_MOST_MENDS):
        try:
            return text, parse(text, "")
        except ModelError as error:
            span = error.diagnostics[0].span
            at = span.start if span else 0
            is_open = text[at : at + 1] == "{" and "never closed" in error.diagnostics[0].message
            if is_open and len(Cursor(text, at).levels) == 1:
                text = _closed(text, at)
            else:
                text = without_field(text, min(at, len(text)))
    return "", []


def _closed(text: str, opened: int) -> str:
    """Ends a block before the next line that is not indented. No character moves."""
    found = re.compile(r"\n(?=[^\s#}])").search(text, opened)
    if not found or "#" in text[text.rfind("\n", 0, found.start()) + 1 : found.start()]:
        return text + "\n}"
    return text[: found.start()] + "}" + text[found.end() :]


class Analysis:
    """One model, as its files stood at one moment."""

    def __init__(self, root: Path, workspace: "Workspace") -> None:
        self.root, self._workspace, self._texts = root, workspace, dict(workspace.open)
        self.checked = check_files(root, self._texts, {})
        self.inputs = [real(path) for path in self.checked.inputs]
        self.stamps = stamps(self.inputs)
        self.diagnostics = self.checked.diagnostics
        self._uncompiled = plant = self.checked.plant
        if plant and len(plant.materials) * len(plant.blends) * len(plant.periods) < _MANY_FLOWS:
            self.compile()

    def compile(self) -> bool:
        """True if that shows new errors. For a large plant it waits until the typing pauses."""
        plant, self._uncompiled = self._uncompiled, None
        try:
            if plant:
                self._workspace.formulate(plant)
        except ModelError as error:
            self.diagnostics += error.diagnostics
            return True
        return False

    @cached_property
    def understood(self) -> Checked:
        """As much as can be checked, whatever is half typed."""
        if self.checked.context.declarations:
            return self.checked
        return check_files(self.root, {path: mended(text)[0] for path, text in self._texts.items()}, {})

    @cached_property
    def written(self) -> dict[Path, list[nodes.Declaration]]:
        """The declarations of each .tea file."""
        found, waiting = {}, [self.root]
        while waiting:
            if (path := waiting.pop()) not in found:
                found[path] = mended(self._workspace.text(path).raw)[1]
                waiting += [
                    real(beside(path.parent, each.path))
                    for each in found[path]
                    if isinstance(each, nodes.Include)
                ]
        return found

    def mentions_in(self, path: Path) -> Iterator[tuple[Mention, Symbol]]:
        for mention in mentions(self.written.get(path, ())):
            if symbol := resolve(mention, self.understood.context):
                yield mention, symbol

    def symbol_at(self, path: Path, offset: int) -> tuple[Mention, Symbol] | None:
        found = (
            each
            for each in self.mentions_in(path)
            if each[0].name.span.start <= offset <= each[0].name.span.end
        )
        return next(found, None)


class Workspace:
    """`formulate` raises the errors that only show once a plant is compiled."""

    def __init__(self, formulate: Callable[[Plant], object]) -> None:
        self.formulate, self.encoding = formulate, "utf-16"
        self.open: Mapping[Path, str] = {}
        self._analyses: dict[Path, Analysis] = {}

    def edit(self, path: Path, text: str | None) -> None:
        """None closes the file."""
        others = {other: kept for other, kept in self.open.items() if other != path}
        self.open = others if text is None else others | {path: text}
        self._analyses = {root: each for root, each in self._analyses.items() if path not in each.inputs}

    def forget_changed(self) -> list[Path]:
        """The models of which a file has changed on disk."""
        changed = [root for root, each in self._analyses.items() if stamps(each.inputs) != each.stamps]
        for root in changed:
            del self._analyses[root]
        return changed

    def text(self, path: Path) -> Text:
        return Text(self.open[path] if path in self.open else saved_text(path), self.encoding)

    def analysis(self, path: Path) -> Analysis:
        """That of the first model that the file is a part of."""
        return self.analysis_of(self.roots(path)[0])

    def analysis_of(self, root: Path) -> Analysis:
        if root not in self._analyses:
            self._analyses[root] = Analysis(root, self)
        return self._analyses[root]

    def roots(self, path: Path) -> list[Path]:
        """The models that include a file, among those that are open, beside it, or one folder up."""
        roots, seen, waiting = [], {path}, [path]
        while waiting:
            users = [each for each in self._neighbours(waiting[-1]) if waiting[-1] in self._includes(each)]
            if not users:
                roots.append(waiting[-1])
            waiting[-1:] = [each for each in reversed(users) if each not in seen]
            seen.update(users)
        return roots or [path]

    def _neighbours(self, path: Path) -> list[Path]:
        found = list(self.open)
        for folder in (path.parent, path.parent.parent):
            with suppress(OSError, ValueError):
                found += map(real, sorted(folder.glob("*.tea"))[:_MOST_NEIGHBOURS])
        return list(dict.fromkeys(found))

    def _includes(self, path: Path) -> list[Path]:
        names = (
            _INCLUDE.findall(self.open[path]) if path in self.open else _saved_includes(path, *stamps([path]))
        )
        return [real(path.parent / name.replace("\\", "/")) for name in names]


@lru_cache(4 * _MOST_NEIGHBOURS)
def _saved_includes(path: Path, stamp: object) -> list[str]:
    return _INCLUDE.findall(saved_text(path))


def saved_text(path: Path) -> str:
    """Empty if the file cannot be read."""
    whole = Span(Origin(str(path)))
    try:
        return decode(read_bytes(path, ceilings.MODEL_BYTES, whole), whole, "")[0]
    except ModelError:
        return ""
