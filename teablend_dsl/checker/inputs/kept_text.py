"""Lays the workbench's edits over a model's text. What was typed can only ever be one value or one limit."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Findings, ModelError, Span, warning
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.files.kept_edits import KeptEdit
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.parser import parse
from teablend_dsl.syntax.slots import DEPENDENT, VALUE, Slot, place_text, slots_of
from teablend_dsl.tables.grid.desk import Desk

_KINDS = ("source", "product", "process", "mix", "stream")
_STORES = ("site", "depot")
_BRACE = re.compile(r"(?:\s|#[^\n]*)*\{")


class _Splice(NamedTuple):
    start: int
    end: int
    edit: KeptEdit
    before: str = ""
    after: str = ""


def edited_declarations(text: str, path: str, desk: Desk, findings: Findings) -> list[nodes.Declaration]:
    file = desk.names[path]
    for edit in desk.of_kind("block", file):
        if edit.key[0] in _KINDS and re.fullmatch(r'[^"“”„«»\x00-\x1f\x85\u2028\u2029]+', edit.new):
            text += f"\n{edit.key[0]} {quoted(edit.new)} {{ }}"
            desk.fitting.add(edit.id)
    declarations = parse(text, path)
    if not (edits := desk.of_kind("text", file)) or not declarations:
        return declarations
    if any(each.key[0] in _STORES for each in edits):
        declarations = parse(_with_a_block_for_each_place(declarations), path)
    slots = {each.key: each for each in slots_of(declarations)}
    blocks = {(each.kind, each.name.text): each for each in declarations if isinstance(each, nodes.Block)}
    scenarios = (each.name for each in declarations if isinstance(each, nodes.Scenario))
    blocks |= {("scenario", name.text): nodes.Block("scenario", name, ()) for name in scenarios}
    source = parse_origin(declarations)
    splices = [found for each in edits for found in _splices(each, slots, blocks, source, desk, findings)]
    text, places = _spliced(source.origin.text, splices)
    declarations = parse(text, path)
    origin = parse_origin(declarations).origin if declarations else source.origin
    desk.places |= {id_: origin.span(start, end) for id_, start, end in places}
    return declarations


def _with_a_block_for_each_place(declarations: Sequence[nodes.Declaration]) -> str:
    """`site a, b` becomes `site a { } site b { }`, so that either can be given a field."""
    text, parts, read, is_listed = parse_origin(declarations).origin.text, [], 0, False
    for block in declarations:
        if isinstance(block, nodes.Block) and block.kind in _STORES:
            name = block.name.span
            if not _BRACE.match(text, name.end):
                parts += [text[read : name.start], f"{block.kind} " * is_listed, name.text, " { }"]
                comma = re.compile(r"[ \t]*,").match(text, name.end)
                read, is_listed = comma.end() if comma else name.end, bool(comma)
    return "".join([*parts, text[read:]])


def parse_origin(declarations: Sequence[nodes.Declaration]) -> Span:
    """Any span of theirs."""

    def spans(node: object) -> Iterator[Span]:
        if isinstance(node, Span):
            yield node
        elif isinstance(node, tuple | list):
            yield from (span for each in node for span in spans(each))

    return next(spans(declarations))


def _spliced(text: str, splices: list[_Splice]) -> tuple[str, list[tuple[str, int, int]]]:
    parts, places, read, written = [], [], 0, 0
    for start, end, edit, before, after in sorted(splices, key=lambda each: (each.start, -each.end)):
        if start >= read:  # else it lies within something that is cleared
            written += start - read + len(before)
            places.append((edit.id, written, written + len(edit.new)))
            parts += [text[read:start], before, edit.new, after]
            read, written = end, written + len(edit.new) + len(after)
    return "".join([*parts, text[read:]]), places


def _splices(
    edit: KeptEdit,
    slots: dict[tuple[str, str, str], Slot],
    blocks: dict[tuple[str, str], nodes.Block],
    source: Span,
    desk: Desk,
    findings: Findings,
) -> Iterator[_Splice]:
    kind, owner, pattern = edit.key
    slot, block = slots.get((kind, owner, pattern)), blocks.get((kind, owner))
    now = slot.span.text if slot else None
    if slot and now not in (edit.old, edit.new):
        desk.unfit[edit.id] = f"the model now has {now} there"
    elif not slot and (edit.old is not None or (kind and not block) or pattern.endswith(DEPENDENT)):
        desk.unfit[edit.id] = "the model no longer has it as it was"
    elif problem := _problem(edit, slot):
        desk.fitting.add(edit.id)
        desk.wrong[edit.id] = f"{problem[0]}. {problem[1]}"
        span = slot.span if slot else block.name.span if block else Span(source.origin)
        findings.error(
            Code.KEPT_EDITS, span, f"`{edit.new}`, typed for {edit.what}: {problem[0]}", problem[1]
        )
    else:
        desk.fitting.add(edit.id)
        if slot:
            yield _Splice(*(slot.span if edit.new else slot.whole)[3:], edit)
        elif edit.new:
            yield _insertion(edit, block, source.origin.text)


def _insertion(edit: KeptEdit, block: nodes.Block | None, text: str) -> _Splice:
    if not block:
        return _Splice(len(text), len(text), edit, "\n", "\n")
    before, _, after = edit.key[2].partition(VALUE) if VALUE in edit.key[2] else ("", "", "")
    start = block.name.span.end
    for storage in (each for each in block.items if isinstance(each, nodes.Storage)):
        if before.startswith(opening := f"storage{place_text(storage.at)} {{ "):
            is_plain = not storage.at or _BRACE.match(text, storage.key.span.end)
            start = (storage.at if storage.at and not is_plain else storage.key).span.end
            before, after = before.removeprefix(opening), after.removesuffix(" }")
    if not (brace := _BRACE.match(text, start)):  # a stream or a lane may have no block
        return _Splice(start, start, edit, " { " + before, after + " }")
    return _Splice(brace.end(), brace.end(), edit, " " + before, after + ",")


def _problem(edit: KeptEdit, slot: Slot | None) -> tuple[str, str] | None:
    """It is tried on its own first, so that it cannot run into the text around it."""
    kind, _, pattern = edit.key
    if not edit.new:
        is_needed = slot and slot.whole == slot.span and VALUE in pattern
        return ("this cannot be left empty", "Type a number.") if is_needed else None
    if (
        re.search(r"[#{}\x00-\x1f\x85\u2028\u2029]", re.sub(r'"[^"\x00-\x1f]*"', "", edit.new))
        or kind == "guess"
    ):
        return "that is more than one value", "Type a number, such as 7.5."
    is_plain = VALUE in pattern and not pattern.endswith(DEPENDENT) and kind != "let"
    line = pattern.replace(VALUE, edit.new) if is_plain else f"x {edit.new}" if VALUE in pattern else edit.new
    block = "scenario" if kind == "scenario" else "product"
    try:
        found = parse(f"let x = {edit.new}" if kind == "let" else f"{block} x {{ {line} }}", "")
    except ModelError as error:
        return error.diagnostics[0].message, error.diagnostics[0].hint
    slots = [each for each in slots_of(found) if not each.pattern.endswith(DEPENDENT)]
    is_one = len(found) == len(slots) == 1 and slots[0].span.text == " ".join(edit.new.split())
    if not is_one or (slots[0].limit is None) != (VALUE in pattern):
        return "that is more than one value", "Type one number, with a point for its decimals."
    return None


def warn_of_unfit_edits(desk: Desk, findings: Findings, is_all_read: bool) -> None:
    """After an error, some files may not have been reached."""
    for edit in (each for each in desk.edits if each.id not in desk.fitting and each.kind != "choice"):
        if is_all_read:
            desk.unfit.setdefault(edit.id, "the model no longer has what it was for")
        if why := desk.unfit.get(edit.id):
            message = f"the edit of {edit.what} no longer fits, and is not used: {why}"
            findings.add(
                warning(Code.KEPT_EDITS, None, message, "Discard it in the workbench, or make it again.")
            )
