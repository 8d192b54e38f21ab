"""The one style of a .tea file.

A block that stands on one line stays there if it fits. Any other has a field on each line, and a list of
scores fills its lines. A line break inside a field stays where it is, as does every comment.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Code, Mistake, Origin, Span
from teablend_dsl.files.reading import tidy, with_plain_line_ends
from teablend_dsl.plant.units import unit_named
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.parser import parse, tokens

WIDTH = 100
_INDENT = "  "
_BETWEEN = re.compile(r"#[^\n]*|\n")
_OPENERS, _CLOSERS = ("LPAR", "LSQB"), ("RPAR", "RSQB")


class _Braces(NamedTuple):
    start: int
    end: int
    items: list["_Item"]
    is_list: bool


_Item: TypeAlias = list[nodes.Word | _Braces]


def formatted(text: str, path: str) -> str:
    """Raises ModelError for a syntax error."""
    before = parse(text, path)
    plain = with_plain_line_ends(text)
    new = _Printer(plain).file(_items(iter(tokens(tidy(text))), plain, "start")[0])
    if _meaning(parse(new, path)) != _meaning(before):
        hint = "The file is left as it was. Please report it with the model."
        raise Mistake(Code.INTERNAL, Span(Origin(path)), "formatting would change what this model says", hint)
    line_ends = Counter(re.findall(r"\r\n|\r|\n", text)).most_common(1)
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    return mark + new.replace("\n", line_ends[0][0] if line_ends else "\n")


def _meaning(node: object) -> object:
    if isinstance(node, Span):
        return None
    return [type(node), *map(_meaning, node)] if isinstance(node, tuple | list) else node


def _items(words: Iterator[nodes.Word], text: str, rule: str) -> tuple[list[_Item], int]:
    """The declarations of a file, or the fields of a block up to its `}`, and where they end."""
    items: list[_Item] = []
    depth, is_new, comma, end = 0, True, None, len(text)
    for word in words:
        if word.kind == "_CLOSE":
            end = word.end
            break
        if word.kind == "_COMMA" and word.rule in ("block", "table_block", "score_list", "scenario"):
            is_new, comma = True, word if items else None
            continue
        if is_new or (not depth and _starts_anew(items[-1][-1], word, text, rule)):
            items.append([comma] if comma and word.rule != "score_list" else [])
        is_new, comma = False, None
        depth += (word.kind in _OPENERS) - (word.kind in _CLOSERS)
        if word.kind == "_OPEN":
            inside, closed = _items(words, text, word.rule)
            items[-1].append(_Braces(word.start, closed, inside, word.rule == "score_list"))
        else:
            items[-1].append(word)
    return _with_lists_joined(items, text), end


def _starts_anew(last: nodes.Word | _Braces, word: nodes.Word, text: str, rule: str) -> bool:
    if isinstance(last, _Braces) and rule == "start":
        return True
    goes_on = isinstance(last, nodes.Word) and last.kind in (
        "ADD",
        "MULTIPLY",
        "_ARROW",
        "_COMMA",
        "OR",
        "IF",
    )
    return "\n" in text[last.end : word.start] and not goes_on and word.kind not in ("_OPEN", "_ARROW")


def _with_lists_joined(items: list[_Item], text: str) -> list[_Item]:
    """A word on its own after a comma continues the field before it: `group a, b`."""
    joined: list[_Item] = []
    for item in items:
        first = item[0]
        if not (isinstance(first, nodes.Word) and first.kind == "_COMMA"):
            joined.append(item)
        elif len(item) == 2 and "#" not in text[joined[-1][-1].end : first.start]:
            joined[-1] += item
        else:
            joined.append(item[1:])
    return joined


def _is_option(word: nodes.Word) -> bool:
    return word.rule == "quality_option" and word.is_first


class _Printer:
    def __init__(self, text: str) -> None:
        self._text, self._lines = text, [""]

    def file(self, items: list[_Item]) -> str:
        self._each_on_a_line(items, 0, len(self._text), "")
        text = "\n".join(self._lines).lstrip("\n")
        return text + "\n" if text else ""

    def _each_on_a_line(
        self, items: list[_Item], start: int, end: int, indent: str, fills: bool = False
    ) -> None:
        at, is_first = start, True
        for item in items:
            flat = self._flat(item) if fills and not is_first else None
            is_beside = flat and "\n" not in self._text[at : item[0].start]
            if is_beside and len(f"{self._lines[-1]}, {flat}") <= WIDTH:
                self._lines[-1] += f", {flat}"
            else:
                if self._comments(at, item[0].start, indent, is_first):
                    self._lines.append("")
                self._lines.append(indent)
                self._item(item, indent)
            at, is_first = item[-1].end, False
        self._comments(at, end, indent, is_first)

    def _comments(self, start: int, end: int, indent: str, is_first: bool) -> bool:
        """Writes those that stand between two words. True if an empty line comes after them."""
        breaks = 0
        for found in _BETWEEN.findall(self._text, start, end):
            if found == "\n":
                breaks += 1
            elif not breaks and self._lines[-1]:
                self._lines[-1] += "  " + found.rstrip()
            else:
                if breaks > 1 and not is_first:
                    self._lines.append("")
                self._lines.append(indent + found.rstrip())
                breaks, is_first = 0, False
        return breaks > 1 and not is_first

    def _item(self, item: _Item, indent: str) -> None:
        depth = 0
        for index, part in enumerate(item):
            kind = part.kind if isinstance(part, nodes.Word) else "_OPEN"
            depth -= kind in _CLOSERS
            gap = self._text[item[index - 1].end : part.start] if index else ""
            if "#" in gap or ("\n" in gap and kind not in ("_OPEN", "_COMMA")):
                inner = indent + _INDENT * (depth if kind in (*_CLOSERS, "_OPEN") else max(depth, 1))
                self._comments(item[index - 1].end, part.start, inner, is_first=True)
                self._lines.append(inner)
            elif index:
                self._lines[-1] += self._space(item, index)
            depth += kind in _OPENERS
            if isinstance(part, nodes.Word):
                self._lines[-1] += self._as_printed(part)
            else:
                self._braces(part, self._flat(item[index + 1 :]), indent)

    def _braces(self, braces: _Braces, rest: str | None, indent: str) -> None:
        flat = self._flat([braces])
        if flat and (not braces.items or len(f"{self._lines[-1]}{flat} {rest or ''}".rstrip()) <= WIDTH):
            self._lines[-1] += flat
            return
        self._lines[-1] += "{"
        self._each_on_a_line(braces.items, braces.start, braces.end, indent + _INDENT, braces.is_list)
        self._lines.append(indent + "}")

    def _flat(self, item: _Item) -> str | None:
        """On one line, unless it was written on several."""
        if item and "\n" in self._text[item[0].start : item[-1].end]:
            return None
        text = ""
        for index, part in enumerate(item):
            text += self._space(item, index) if index else ""
            if isinstance(part, nodes.Word):
                text += self._as_printed(part)
            else:
                inside = ", ".join(self._flat(each) or "" for each in part.items)
                text += f"{{ {inside} }}" if inside else "{ }"
        return text

    def _as_printed(self, word: nodes.Word) -> str:
        text = self._text[word.start : word.end]
        return " ".join(text.split()) if word.kind == "COLUMN" else text

    def _space(self, item: _Item, index: int) -> str:
        left, right = item[index - 1], item[index]
        if isinstance(left, _Braces) or isinstance(right, _Braces):
            return " "
        if right.kind == "UNIT" and right.rule == "number":
            return " " if left.end < right.start else ""
        if (
            "DOTS" in (left.kind, right.kind)
            and "..." in self._as_printed(left)[-2:] + self._as_printed(right)[:2]
        ):
            return " "
        is_tight = (
            "DOT" in (left.kind, right.kind)
            or left.kind in _OPENERS
            or right.kind in (*_CLOSERS, "_COMMA", "_COLON")
            or (right.kind, right.rule) in (("LPAR", "call"), ("DOTS", "range_from"))
            or (right.kind == "DOTS" and right.rule == "quality_option" and left.kind != "RANGE")
            or (left.kind == "DOTS" and right.kind not in ("SUFFIX", "FOR", "AT") and not _is_option(right))
            or (left.kind == "ADD" and left.is_first)
            or self._is_per_unit(item, index)
            or self._is_per_unit(item, index - 1)
        )
        return "" if is_tight else " "

    def _is_per_unit(self, item: _Item, index: int) -> bool:
        """Whether this is the stroke in `220/t`."""
        stroke, *unit = item[index : index + 2]
        return (
            isinstance(stroke, nodes.Word)
            and self._as_printed(stroke) == "/"
            and any(unit_named(self._text[each.start : each.end]) for each in unit)
        )
