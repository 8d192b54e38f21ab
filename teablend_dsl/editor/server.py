"""The language server's state: what is open, what is published, and the solves in the background."""

import asyncio
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from teablend_dsl.diagnostics import Code
from teablend_dsl.editor import problems, solving
from teablend_dsl.editor.workspace import Workspace, real
from teablend_dsl.plant.plant import Plant

# Edits that are already waiting are read before a check begins.
_SETTLING, _PAUSE = 0.002, 0.3
# Not every editor can watch files for us, and none tells of a save in Excel unasked.
_LOOK_EVERY = 0.5


class Server(LanguageServer):
    def __init__(self, formulate: Callable[[Plant], object], solver: solving.Solver) -> None:
        super().__init__("teablend", version("teablend"), types.TextDocumentSyncKind.Full)
        self.files, self._solver = Workspace(formulate), solver
        self._uris: dict[Path, str] = {}
        self._unsaved: set[Path] = set()
        self._solves: dict[Path, asyncio.Task[None]] = {}
        self._results: dict[Path, dict[str, Any]] = {}
        self._due: asyncio.TimerHandle | None = None
        self._watcher: asyncio.Task[None] | None = None

    def path_of(self, uri: str) -> Path:
        """A text that was never saved gets a name of its own."""
        on_disk = to_fs_path(uri) if uri.startswith("file:") else None
        return real(on_disk or "".join(letter if letter.isalnum() else "_" for letter in uri))

    def uri_of(self, path: Path) -> str:
        """As the editor would give it: a file that is not open is reached through an open one's folders."""
        if path in self._uris:
            return self._uris[path]
        given = [
            Path(each) for uri in self._uris.values() if uri.startswith("file:") and (each := to_fs_path(uri))
        ]
        ways = [
            (len(real(folder).parts), folder / path.relative_to(real(folder)))
            for folder in dict.fromkeys(parent for each in given for parent in each.parents)
            if path.is_relative_to(real(folder))
        ]
        return from_fs_path(str(max(ways, key=lambda way: way[0], default=(0, path))[1])) or ""

    def edited(self, uri: str, text: str | None, *, is_saved: bool) -> None:
        """None closes the file."""
        path = self.path_of(uri)
        # Neovim may tell of a change again after the save. That must not cancel the solve.
        if text is not None and text == self.files.open.get(path):
            self._publish_soon()
            return
        self.files.encoding = (
            getattr(encoding := self.workspace.position_encoding, "value", encoding) or "utf-16"
        )
        self._drop_plans(self.files.roots(path))
        self.files.edit(path, text)
        self._unsaved = self._unsaved - {path} if is_saved else self._unsaved | {path}
        self._uris[path] = uri
        if text is None:
            del self._uris[path]
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
        self._watcher = self._watcher or asyncio.ensure_future(self._watch())
        self._publish_soon()

    def saved(self, uri: str) -> None:
        path = self.path_of(uri)
        self._unsaved.discard(path)
        roots = self.files.forget_changed()
        self._solve_again([*roots, *(self.files.roots(path) if path in self.files.open else ())])

    def look_at_disk(self) -> None:
        self._solve_again(self.files.forget_changed())

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            self.look_at_disk()

    def _drop_plans(self, roots: list[Path]) -> None:
        for root in roots:
            if task := self._solves.pop(root, None):
                task.cancel()
            if self._results.pop(root, None):
                self._refresh_hints()

    def _solve_again(self, roots: list[Path]) -> None:
        if not roots:
            return
        self._drop_plans(roots)
        shown = {self.files.roots(path)[0] for path in self.files.open}
        for root in shown.intersection(roots):
            self._solves[root] = asyncio.ensure_future(self._solve(root))
        self._publish_soon()

    async def _solve(self, root: Path) -> None:
        analysis = self.files.analysis_of(root)
        if analysis.checked.plant and self._unsaved.isdisjoint(analysis.inputs):
            self._results[root] = await solving.solve(self._solver, root)
            self._refresh_hints()
            self._publish_soon()

    @property
    def _shows_hints(self) -> bool:
        texts = self.client_capabilities.text_document
        return bool(texts and texts.inlay_hint and self._can_refresh)

    @property
    def _can_refresh(self) -> bool:
        workspace = self.client_capabilities.workspace
        return bool(workspace and workspace.inlay_hint and workspace.inlay_hint.refresh_support)

    def _refresh_hints(self) -> None:
        if self._can_refresh:
            self.workspace_inlay_hint_refresh(None)

    def remarks(self, path: Path) -> list[solving.Remark]:
        analysis = self.files.analysis(path)
        result = self._results.get(analysis.root)
        return list(solving.remarks(result, analysis, path, self.files.text(path))) if result else []

    def _publish_soon(self) -> None:
        if self._due:
            self._due.cancel()
        self._due = asyncio.get_running_loop().call_later(_SETTLING, self._publish)

    def _publish(self) -> None:
        for path, uri in self._uris.items():
            try:
                found = self._diagnostics(path)
            except Exception as error:  # stale diagnostics would pass for true ones
                message = f"teablend itself failed: {type(error).__name__}: {error}. Please report it."
                found = [
                    types.Diagnostic(self.files.text(path).between(0, 0), message, code=str(Code.INTERNAL))
                ]
            number = self.workspace.get_text_document(uri).version
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, number))
        self._due = asyncio.get_running_loop().call_later(_PAUSE, self._compile)

    def _compile(self) -> None:
        for path in self._uris:
            if self.files.analysis(path).compile():
                self._publish_soon()

    def _diagnostics(self, path: Path) -> list[types.Diagnostic]:
        text = self.files.text(path)
        found = [shown for _, shown in problems.shown_in(path, text, self.files.analysis(path))]
        for start, end, words, is_conflict in self.remarks(path):
            if is_conflict:
                severity, code = types.DiagnosticSeverity.Error, str(Code.INFEASIBLE)
                found.append(
                    types.Diagnostic(text.between(start, end), words, severity, code, source="teablend")
                )
            elif not self._shows_hints:
                found.append(
                    types.Diagnostic(
                        text.between(start, end), words, types.DiagnosticSeverity.Hint, source="teablend"
                    )
                )
        return found
