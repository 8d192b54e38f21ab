"""Definitions, references, renaming and the outline."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from lsprotocol import types

from teablend_dsl.checker.check import check_files
from teablend_dsl.checker.inputs.gather import beside
from teablend_dsl.diagnostics import Diagnostic, Span
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.editor.cursor import QUOTES, pieces
from teablend_dsl.editor.positions import Text
from teablend_dsl.editor.symbols import Symbol, mentions, resolve
from teablend_dsl.editor.workspace import Analysis, Workspace, mended, real
from teablend_dsl.files.reading import tidy
from teablend_dsl.syntax import nodes

_START = types.Range(types.Position(0, 0), types.Position(0, 0))
_KINDS = {
    "product": types.SymbolKind.Class,
    "mix": types.SymbolKind.Class,
    "spec": types.SymbolKind.Interface,
    "process": types.SymbolKind.Function,
}


class RefusedError(Exception):
    """A rename that would break the model. The text says why."""


def place_of(span: Span, workspace: Workspace) -> tuple[Path, types.Range]:
    path = real(span.origin.path)
    if not span.in_table:
        return path, workspace.text(path).range(span)
    text = workspace.text(path)
    lines = text.tidy.split("\n")
    if span.origin.sheet is not None or not 0 < span.line <= len(lines):
        return path, _START
    # A quoted cell with a line break pushes the rows below it down.
    for number in range(span.line - 1, len(lines)):
        if (column := lines[number].find(span.text.strip())) >= 0:
            start = sum(len(line) + 1 for line in lines[:number]) + column
            return path, text.between(start, start + len(span.text.strip()))
    return path, types.Range(types.Position(span.line - 1, 0), types.Position(span.line - 1, 0))


def definition(workspace: Workspace, path: Path, offset: int) -> tuple[Path, types.Range] | None:
    analysis = workspace.analysis(path)
    for each in analysis.written.get(path, ()):
        if (
            isinstance(each, nodes.Include | nodes.Table)
            and each.path.span.start <= offset <= each.path.span.end
        ):
            return real(beside(path.parent, each.path)), _START
    found = analysis.symbol_at(path, offset)
    return place_of(found[1].declared.span, workspace) if found else None


def _identity(symbol: Symbol) -> tuple[str, str, Path | None]:
    # A group has no declaration of its own: whichever source comes first names it.
    return (
        symbol.kind,
        symbol.declared.text,
        None if symbol.kind == "group" else real(symbol.declared.span.origin.path),
    )


def _models(workspace: Workspace, path: Path, symbol: Symbol) -> list[Analysis]:
    """A name from an include belongs to every model that includes it."""
    span = symbol.declared.span
    roots = [*workspace.roots(path), *([] if span.in_table else workspace.roots(real(span.origin.path)))]
    return [workspace.analysis_of(root) for root in dict.fromkeys(roots)]


def references(workspace: Workspace, path: Path, symbol: Symbol) -> dict[Path, list[Span]]:
    """In .tea files."""
    found: dict[Path, dict[int, Span]] = {}
    for analysis in _models(workspace, path, symbol):
        for file in analysis.written:
            for mention, other in analysis.mentions_in(file):
                if other.declared.text == symbol.declared.text and _identity(other) == _identity(symbol):
                    found.setdefault(file, {})[mention.name.span.start] = mention.name.span
    return {file: [spans[start] for start in sorted(spans)] for file, spans in found.items()}


def refuse_table_names(workspace: Workspace, path: Path, symbol: Symbol) -> None:
    for analysis in _models(workspace, path, symbol):
        context = analysis.understood.context
        for mention in mentions(context.declarations):
            span = mention.name.span
            if (
                span.in_table
                and (other := resolve(mention, context))
                and other.declared.text == symbol.declared.text
                and other.kind == symbol.kind
            ):
                raise RefusedError(
                    f"`{symbol.declared.text}` lives in a table: {span.place}. Rename it there first."
                )


def renamed(workspace: Workspace, path: Path, symbol: Symbol, new: str) -> dict[Path, list[types.TextEdit]]:
    """The edits. They are tried first, and refused if the model would then have a new problem."""
    name = new.strip().strip(QUOTES)
    if not name.strip() or re.search(f"[{QUOTES}\\x00-\\x1f]", name):
        raise RefusedError("A name cannot be empty, nor hold a quote or a line break.")
    refuse_table_names(workspace, path, symbol)
    models = _models(workspace, path, symbol)
    if any(not each.checked.context.declarations for each in models):
        raise RefusedError("Mend the syntax error first, or a use of the name could be missed.")
    places, texts = references(workspace, path, symbol), dict(workspace.open)
    for file, spans in places.items():
        old, ends = tidy(workspace.text(file).raw), [0, *(span.end for span in spans)]
        starts = [*(span.start for span in spans), len(old)]
        texts[file] = quoted(name).join(old[end:start] for end, start in zip(ends, starts, strict=True))
    for model in models:
        before = Counter(each.code for each in model.checked.diagnostics)
        for each in sorted(check_files(model.root, texts, {}).diagnostics, key=_is_of_whole_file):
            before[each.code] -= 1
            if before[each.code] < 0:
                raise RefusedError(f"With that name, {each.message}.")
    edits = {}
    for file, spans in places.items():
        text = workspace.text(file)
        edits[file] = [types.TextEdit(text.range(span), quoted(name)) for span in spans]
    return edits


def _is_of_whole_file(found: Diagnostic) -> bool:
    return not (found.span and found.span.line)


def outline(text: Text) -> Iterator[types.DocumentSymbol]:
    plain, declarations = mended(text.raw)
    for each in declarations:
        for name, detail, kind in _entries(each):
            line_start = max(plain.rfind("\n", 0, name.span.start), plain.rfind("}", 0, name.span.start)) + 1
            whole = text.between(line_start, max(name.span.end, _end_of(plain, name.span.start)))
            yield types.DocumentSymbol(
                name.text.strip() or detail, kind, whole, text.range(name.span), detail
            )


def _entries(each: nodes.Declaration) -> list[tuple[nodes.Name, str, types.SymbolKind]]:
    match each:
        case nodes.Block():
            return [(each.name, each.kind, _KINDS.get(each.kind, types.SymbolKind.Object))]
        case nodes.Let():
            return [(each.name, "let", types.SymbolKind.Constant)]
        case nodes.Qualities():
            return [(name, "quality", types.SymbolKind.Property) for name in each.names]
        case nodes.Objective():
            name = each.name or nodes.Name(each.value.span.text, each.value.span)
            return [(name, "maximize" if each.maximize else "minimize", types.SymbolKind.Event)]
        case nodes.Limit():
            return [(nodes.Name(each.label or each.span.text, each.span), "limit", types.SymbolKind.Boolean)]
        case nodes.Scenario():
            return [(each.name, "scenario", types.SymbolKind.Object)]
        case nodes.Commit():
            return [(nodes.Name(each.what.span.text, each.what.span), "commit", types.SymbolKind.Boolean)]
        case nodes.Guess():
            return [(each.text, "guess", types.SymbolKind.String)]
        case nodes.Include():
            return [(each.path, "include", types.SymbolKind.File)]
        case nodes.Table():
            return [(each.path, each.kind, types.SymbolKind.File)]


def _end_of(text: str, start: int) -> int:
    """Where the declaration that holds this place ends."""
    depth, end = 0, start
    for piece in pieces(text, len(text), start):
        depth += (piece.text in "{([") - (piece.text in "})]")
        if piece.text == "\n" and depth <= 0:
            break
        end = piece.end
        if piece.text == "}" and depth <= 0:
            break
    return end
