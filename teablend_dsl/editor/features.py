"""Each request of the Language Server Protocol that is served, and the loop that serves them."""

import asyncio
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from teablend_dsl.diagnostics import ModelError
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.editor import hover, navigation, problems
from teablend_dsl.editor.completion import Completer
from teablend_dsl.editor.cursor import Cursor
from teablend_dsl.editor.formatter import formatted
from teablend_dsl.editor.positions import Text
from teablend_dsl.editor.server import Server
from teablend_dsl.editor.workspace import real, saved_text
from teablend_dsl.files.reading import tidy

_ITEM_KINDS = {
    "keyword": types.CompletionItemKind.Keyword,
    "field": types.CompletionItemKind.Field,
    "measure": types.CompletionItemKind.Function,
    "header": types.CompletionItemKind.Text,
}
_REQUEST_FAILED = -32803


def _at(ls: Server, params: Any) -> tuple[Path, Text, int]:
    path = ls.path_of(params.text_document.uri)
    text = ls.files.text(path)
    return path, text, text.offset(params.position)


def _opened(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    uri, text = params.text_document.uri, params.text_document.text
    ls.edited(uri, text, is_saved=tidy(text) == tidy(saved_text(ls.path_of(uri))))


def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    ls.edited(uri, ls.workspace.get_text_document(uri).source, is_saved=False)


def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.edited(params.text_document.uri, None, is_saved=True)


def _saved(ls: Server, params: types.DidSaveTextDocumentParams) -> None:
    ls.saved(params.text_document.uri)


def _changed_on_disk(ls: Server, params: types.DidChangeWatchedFilesParams) -> None:
    ls.look_at_disk()


def _complete(ls: Server, params: types.CompletionParams) -> list[types.CompletionItem]:
    path, text, offset = _at(ls, params)
    cursor, items = Cursor(text.tidy, offset), dict[str, types.CompletionItem]()
    end = offset + (
        cursor.word is not None and cursor.word.text[0] == '"' and text.tidy[offset : offset + 1] == '"'
    )
    typed, context = text.between(cursor.start, end), ls.files.analysis(path).understood.context
    in_quotes = text.tidy[cursor.start : offset].startswith('"')
    for name, kind, meaning in Completer(cursor, context, text.tidy, path.parent).offers():
        is_word = kind in ("keyword", "field", "measure")
        items.setdefault(
            name,
            types.CompletionItem(
                name,
                kind=_ITEM_KINDS.get(kind, types.CompletionItemKind.Variable),
                detail=meaning or kind,
                filter_text=f'"{name}"' if in_quotes else name,
                text_edit=types.TextEdit(typed, name if is_word else quoted(name)),
            ),
        )
    return list(items.values())


def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    path, text, offset = _at(ls, params)
    cursor, analysis = Cursor(text.tidy, offset), ls.files.analysis(path)
    if cursor.in_comment or not cursor.word:
        return None
    found = analysis.symbol_at(path, offset)
    if found and found[1].kind != "objective":
        words: str | None = hover.of_symbol(found[1], analysis.understood)
    else:
        words = hover.of_word(cursor, text.tidy[cursor.word.end :].lstrip(" ").startswith("("))
    place = text.between(cursor.word.start, cursor.word.end)
    return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, words), place) if words else None


def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    path, _, offset = _at(ls, params)
    found = navigation.definition(ls.files, path, offset)
    return types.Location(ls.uri_of(found[0]), found[1]) if found else None


def _references(ls: Server, params: types.ReferenceParams) -> list[types.Location]:
    path, _, offset = _at(ls, params)
    if not (found := ls.files.analysis(path).symbol_at(path, offset)):
        return []
    declared, places = navigation.place_of(found[1].declared.span, ls.files), []
    for file, spans in navigation.references(ls.files, path, found[1]).items():
        text = ls.files.text(file)
        places += [(file, text.range(span)) for span in spans]
    places = [each for each in places if each != declared]
    if params.context.include_declaration:
        places.insert(0, declared)
    return [types.Location(ls.uri_of(file), place) for file, place in places]


def _prepare_rename(ls: Server, params: types.PrepareRenameParams) -> types.Range | None:
    path, text, offset = _at(ls, params)
    if not (found := ls.files.analysis(path).symbol_at(path, offset)):
        return None
    try:
        navigation.refuse_table_names(ls.files, path, found[1])
    except navigation.RefusedError as error:
        raise JsonRpcException(str(error), _REQUEST_FAILED) from None
    return text.range(found[0].name.span)


def _rename(ls: Server, params: types.RenameParams) -> types.WorkspaceEdit | None:
    path, _, offset = _at(ls, params)
    if not (found := ls.files.analysis(path).symbol_at(path, offset)):
        return None
    try:
        edits = navigation.renamed(ls.files, path, found[1], params.new_name)
    except navigation.RefusedError as error:
        raise JsonRpcException(str(error), _REQUEST_FAILED) from None
    return types.WorkspaceEdit({ls.uri_of(file): each for file, each in edits.items()})


def _outline(ls: Server, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    return list(navigation.outline(ls.files.text(ls.path_of(params.text_document.uri))))


def _format(ls: Server, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    text = ls.files.text(ls.path_of(params.text_document.uri))
    try:
        new = formatted(text.raw, params.text_document.uri)
    except ModelError:
        return []
    return [] if new == text.raw else [types.TextEdit(text.whole, new)]


def _quick_fixes(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction]:
    uri, actions = params.text_document.uri, []
    path = ls.path_of(uri)
    text = ls.files.text(path)
    for found, shown in problems.shown_in(path, text, ls.files.analysis(path)):
        is_near = (
            shown.range.start.line <= params.range.end.line
            and params.range.start.line <= shown.range.end.line
        )
        if is_near and found.span and real(found.span.origin.path) == path:
            actions += [
                types.CodeAction(
                    title, types.CodeActionKind.QuickFix, [shown], edit=types.WorkspaceEdit({uri: [edit]})
                )
                for title, edit in problems.fixes(found, text)
            ]
    return actions


def _inlay_hints(ls: Server, params: types.InlayHintParams) -> list[types.InlayHint]:
    path = ls.path_of(params.text_document.uri)
    text = ls.files.text(path)
    hints = (
        types.InlayHint(text.position(each.end), each.text, padding_left=True)
        for each in ls.remarks(path)
        if not each.is_conflict
    )
    return [each for each in hints if params.range.start.line <= each.position.line <= params.range.end.line]


_FEATURES: dict[str, Callable[..., Any]] = {
    types.TEXT_DOCUMENT_DID_OPEN: _opened,
    types.TEXT_DOCUMENT_DID_CHANGE: _changed,
    types.TEXT_DOCUMENT_DID_CLOSE: _closed,
    types.TEXT_DOCUMENT_DID_SAVE: _saved,
    types.WORKSPACE_DID_CHANGE_WATCHED_FILES: _changed_on_disk,
    types.TEXT_DOCUMENT_COMPLETION: _complete,
    types.TEXT_DOCUMENT_HOVER: _hover,
    types.TEXT_DOCUMENT_DEFINITION: _definition,
    types.TEXT_DOCUMENT_REFERENCES: _references,
    types.TEXT_DOCUMENT_PREPARE_RENAME: _prepare_rename,
    types.TEXT_DOCUMENT_RENAME: _rename,
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: _outline,
    types.TEXT_DOCUMENT_FORMATTING: _format,
    types.TEXT_DOCUMENT_CODE_ACTION: _quick_fixes,
    types.TEXT_DOCUMENT_INLAY_HINT: _inlay_hints,
}
_OPTIONS = {types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=["(", '"'])}


def serve(server: Server) -> bool:
    """Serves on standard input and output. False if the editor left without asking to shut down."""
    for method, handler in _FEATURES.items():
        server.feature(method, _OPTIONS.get(method))(handler)
    asked: list[None] = []
    server.feature(types.SHUTDOWN)(lambda *_: asked.append(None))
    # Whatever else prints, from Python or from a library, goes to standard error.
    output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with suppress(asyncio.IncompleteReadError):
        server.start_io(sys.stdin.buffer, output)
    return bool(asked)
