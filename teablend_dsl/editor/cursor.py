"""Where a place in a text stands: in which blocks, and after which words. The text may be half typed."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.language.glossary import DECLARATIONS, SPELLINGS, TABLES
from teablend_dsl.language.schema import FIELDS

_TOKEN = re.compile(
    r"""\#[^\n]*|\n|["“”„«][^"“”»\n]*["“”»]?|->|\.\.|[<>=!]=
    |\d[\d_]*(?:\.\d+)?(?:[eE][-+]?\d+)?%?|[^\s!-/:-@\[-^`{-~×÷−–≤≥→“”„«»]+|\S""",
    re.VERBOSE,
)
_CLOSER = {"{": "}", "(": ")", "[": "]"}
QUOTES = '"“”„«»'


class Piece(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def is_name(self) -> bool:
        first = self.text[0]
        return (
            first in QUOTES
            or first == "_"
            or first.isalpha()
            or (ord(first) > 0x2FFF and not first.isdigit())
        )


class Level(NamedTuple):
    """The file, or what an open bracket holds. `words` are those of its last field so far."""

    opener: Piece | None
    words: list[Piece]
    list_key: str = ""
    """That of the field before the last comma, which a word on its own would continue."""


def pieces(text: str, end: int, start: int = 0) -> Iterator[Piece]:
    return (Piece(found[0], *found.span()) for found in _TOKEN.finditer(text, start, end))


class Cursor:
    def __init__(self, text: str, offset: int) -> None:
        line_end = text.find("\n", offset)
        before = [
            each for each in pieces(text, len(text) if line_end < 0 else line_end) if each.start <= offset
        ]
        touching = [each for each in before[-2:] if offset <= each.end]
        self.in_comment = any(each.text[0] == "#" and each.start < offset for each in touching)
        self.word = next((each for each in touching if each.is_name), None)
        """The name at the cursor, whole or begun."""
        self.start = self.word.start if self.word else offset
        self.levels = [Level(None, [])]
        for piece in before:
            if piece.start < self.start and piece.text[0] != "#":
                self._read(piece, text)

    def _read(self, piece: Piece, text: str) -> None:
        level = self.levels[-1]
        is_inline = bool(level.opener and level.opener.text != "{")
        if piece.text in _CLOSER:
            self.levels.append(Level(piece, []))
        elif piece.text in _CLOSER.values():
            while (
                len(self.levels) > 1
                and (opener := self.levels.pop().opener)
                and _CLOSER[opener.text] != piece.text
            ):
                pass
            self.levels[-1].words.append(piece)
        elif piece.text == "\n":
            goes_on = level.words and level.words[-1].text in ("+", "-", "*", "/", "->", ",", "or", "if")
            if not (is_inline or goes_on or re.compile(r"\s*(\{|->)").match(text, piece.end)):
                self.levels[-1] = Level(level.opener, [], "" if level.words else level.list_key)
        elif piece.text == "," and level.opener and not is_inline:
            key = level.words[0].text if len(level.words) > 1 else level.list_key
            self.levels[-1] = Level(level.opener, [], key)
        else:
            level.words.append(piece)

    @property
    def _innermost_block(self) -> int:
        return max(
            index for index, level in enumerate(self.levels) if not level.opener or level.opener.text == "{"
        )

    @property
    def field(self) -> Level:
        """The declaration or field that the cursor is in."""
        return self.levels[self._innermost_block]

    @property
    def block(self) -> str:
        """A key of FIELDS, "table", "scenario", the field whose list this is, or "" at top level."""
        depth = self._innermost_block
        if not depth or not (words := self.levels[depth - 1].words):
            return ""
        head = SPELLINGS.get(words[0].text, words[0].text)
        if depth > 1:
            return head
        if head in TABLES:
            return "table"
        if head in ("minimize", "maximize", "then"):
            return "objective"
        return head if head in (*FIELDS, "scenario") and head in DECLARATIONS else ""

    @property
    def call(self) -> tuple[str, int] | None:
        """The measure whose brackets these are, and how many arguments come before."""
        *outer, level = self.levels
        if level.opener and level.opener.text == "(" and outer[-1].words:
            return outer[-1].words[-1].text, sum(word.text == "," for word in level.words)
        return None


def without_field(text: str, offset: int) -> str:
    """The field at this place is blanked out, up to its line's end. Any missing braces take its place."""
    cursor = Cursor(text, offset)
    field, line_start = cursor.field, text.rfind("\n", 0, offset) + 1
    end = len(text) if (found := text.find("\n", offset)) < 0 else found
    start = field.words[0].start if field.words else max(line_start, cursor.start)
    rest = [each.text for each in pieces(text[:start] + text[end:], len(text))]
    lacking = max(0, rest.count("{") - rest.count("}"))
    return text[:start] + ("}" * lacking).ljust(end - start) + text[end:]
