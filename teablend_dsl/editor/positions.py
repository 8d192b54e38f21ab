"""Places in a text as the protocol counts them, and as the parser does."""

import re
from bisect import bisect_left, bisect_right

from lsprotocol import types

from teablend_dsl.diagnostics import Span
from teablend_dsl.files.reading import tidy

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Text:
    """An offset counts in `tidy`, which has no byte-order mark and one character for each line end."""

    def __init__(self, raw: str, encoding: str) -> None:
        self.raw, self.tidy = raw, tidy(raw)
        self._codec, self._unit = _CODECS[encoding]
        self._line_starts = [0, *(found.end() for found in re.finditer(r"\r\n|\r|\n", raw))]
        self._dropped = [found.start() for found in re.finditer(r"\r(?=\r*\n)", raw)]
        self._dropped[:0] = range(len(raw) - len(raw.lstrip("\ufeff")))
        self._dropped_in_tidy = [at - count for count, at in enumerate(self._dropped)]
        self._marks = len(raw) - len(raw.lstrip("\ufeff"))

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def position(self, offset: int) -> types.Position:
        at = min(offset + max(self._marks, bisect_left(self._dropped_in_tidy, offset)), len(self.raw))
        line = bisect_right(self._line_starts, at) - 1
        return types.Position(line, self._units(self.raw[self._line_starts[line] : at]))

    def offset(self, position: types.Position) -> int:
        if position.line >= len(self._line_starts):
            return len(self.tidy)
        start, end = [*self._line_starts[position.line : position.line + 2], len(self.raw)][:2]
        line = self.raw[start:end].rstrip("\r\n")
        at = start + bisect_left(range(len(line)), position.character, key=lambda n: self._units(line[:n]))
        return min(at - bisect_left(self._dropped, at), len(self.tidy))

    def between(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def range(self, span: Span) -> types.Range:
        """A span of the whole file is shown on its first line."""
        return self.between(span.start, span.end) if span.line else self.between(0, self.line_end(0))

    def line_end(self, offset: int) -> int:
        found = self.tidy.find("\n", offset)
        return len(self.tidy) if found < 0 else found

    @property
    def whole(self) -> types.Range:
        last = self._line_starts[-1]
        return types.Range(
            types.Position(0, 0), types.Position(len(self._line_starts) - 1, self._units(self.raw[last:]))
        )
