"""The checker's diagnostics as an editor shows them, and the edits that their hints spell out."""

import re
from collections.abc import Iterator
from pathlib import Path

from lsprotocol import types

from teablend_dsl.checker.inputs.gather import beside
from teablend_dsl.diagnostics import Code, Diagnostic, Span
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.editor.cursor import pieces
from teablend_dsl.editor.positions import Text
from teablend_dsl.editor.workspace import Analysis, real
from teablend_dsl.syntax import nodes

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
_REPLACEMENT = re.compile(r"(?:Did you mean|[Ww]rite|Add brackets:|` or) `([^`]+)`")
_DECLARATION = re.compile(r"`((?:let|quality|source|product|process|stream|spec|minimize) [^`]+)`")
_RESPELT = (Code.NUMBER_SPELLING, Code.MISSING_PERCENT, Code.UNKNOWN_NAME, Code.UNKNOWN_FIELD)


def line_that_reads(analysis: Analysis, path: Path, other: Path, sheet: str | None = None) -> Span | None:
    """The place in `path` of the table or the include that leads to another file."""
    found: list[tuple[bool, Span]] = []
    for each in analysis.written.get(path, ()):
        if isinstance(each, nodes.Table | nodes.Include):
            target = real(beside(path.parent, each.path))
            if target == other and isinstance(each, nodes.Table):
                sheets = [nodes.loose(names[0].text) for word, names in each.options if word.text == "sheet"]
                found.append((sheets != [nodes.loose(sheet or "")], each.path.span))
            elif other in _reached(analysis, target):
                found.append((True, each.path.span))
    return min(found, key=lambda each: each[0])[1] if found else None


def _reached(analysis: Analysis, start: Path) -> set[Path]:
    found, waiting = {start}, [start]
    while waiting:
        path = waiting.pop()
        reads = (
            each for each in analysis.written.get(path, ()) if isinstance(each, nodes.Table | nodes.Include)
        )
        waiting += (new := {real(beside(path.parent, each.path)) for each in reads} - found)
        found |= new
    return found


def shown_in(path: Path, text: Text, analysis: Analysis) -> Iterator[tuple[Diagnostic, types.Diagnostic]]:
    """A problem in a table or an include shows on the line that reads it."""
    for each in analysis.diagnostics:
        span, message = each.span, f"{each.message}. {each.hint}"
        if span and (other := real(span.origin.path)) != path:
            where = span.place.replace(span.origin.path, other.name, 1)
            span, message = line_that_reads(analysis, path, other, span.origin.sheet), f"{where}: {message}"
            if not span:
                continue
        place = text.range(span) if span else text.between(0, text.line_end(0))
        yield (
            each,
            types.Diagnostic(place, message, _SEVERITIES[each.severity], str(each.code), source="teablend"),
        )


def fixes(found: Diagnostic, text: Text) -> Iterator[tuple[str, types.TextEdit]]:
    """A title and an edit for each remedy that needs no decision of the planner's."""
    if not (span := found.span):
        return
    old = text.tidy[span.start : span.end]
    for new in _REPLACEMENT.findall(found.hint):
        if replacement := _replacement(found, old, new):
            yield f"Change to {replacement}", types.TextEdit(text.range(span), replacement)
    if found.code in (Code.UNKNOWN_NAME, Code.NO_EFFECT):
        for declaration in _DECLARATION.findall(found.hint):
            if found.hint.startswith("Declare") or declaration.startswith("minimize"):
                yield _appended(declaration.replace("NAME", old), text)
    opened = re.compile(r"\s*\{").match(text.tidy, span.end)
    if opened and found.code == Code.MISSING_PRICE and found.hint.startswith("Add `price 25`"):
        yield "Add price 25", types.TextEdit(text.between(opened.end(), opened.end()), " price 25,")
    if found.code == Code.UNCLOSED:
        yield from _closing(span, text)


def _replacement(found: Diagnostic, old: str, new: str) -> str | None:
    if found.code == Code.UNREADABLE_FILE and found.span and found.span.line:
        return f'"{Path(old[1:-1]).with_name(Path(new).name).as_posix()}"'
    if found.code == Code.MISSING_PERCENT:
        return new.split()[-1] if re.fullmatch(r"[\d_.]+", old) else None
    if found.hint.startswith("Did you mean") and len(list(pieces(old, len(old)))) == 1:
        return f'"{new}"' if found.code == Code.MISSING_SHEET else quoted(new)
    if found.code in _RESPELT or (found.code == Code.SYNTAX and old in ("<", ">")):
        return new if old.replace(",", "")[:1] in new else None
    return None


def _appended(declaration: str, text: Text) -> tuple[str, types.TextEdit]:
    line_end = "\r\n" if "\r\n" in text.raw else "\n"
    new = ("" if text.tidy.endswith("\n") else line_end) + declaration + line_end
    return f"Add {declaration}", types.TextEdit(types.Range(text.whole.end, text.whole.end), new)


def _closing(span: Span, text: Text) -> Iterator[tuple[str, types.TextEdit]]:
    """A bracket is closed where its line ends, and a block before the next line that is not indented."""
    opener, end = text.tidy[span.start], text.line_end(span.start)
    if opener == "{":
        indented = re.compile(r"(?:\n+[ \t]+\S.*)*").match(text.tidy, end)
        end = indented.end() if indented else end
    line_start = text.tidy.rfind("\n", 0, end) + 1
    words = [each for each in pieces(text.tidy[line_start:end], end) if each.text[0] != "#"]
    if opener in "([" and words[-1].text == "}":
        words.pop()
    if closer := {"{": " }", "(": ")", "[": "]"}.get(opener):
        at = line_start + words[-1].end if words else line_start
        yield f"Add {closer.strip()}", types.TextEdit(text.between(at, at), closer)
