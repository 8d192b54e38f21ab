"""Text and tables on the terminal. Users' text is never read as markup, and no number is ever cut."""

import os
import shutil
from collections.abc import Iterator, Sequence
from typing import TextIO

import click
from rich.cells import cell_len

from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.output.terminal.wrapping import wrapped

WIDTH = 80
_NAME_WIDTH, _NARROWEST_NAME = 30, 18
_GAP = 2


class Screen:
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._encoding = stream, (getattr(stream, "encoding", None) or "utf-8").lower()
        self._width = max(40, min(shutil.get_terminal_size().columns, WIDTH)) if stream.isatty() else WIDTH
        self._has_styles = bool(os.environ.get("FORCE_COLOR")) or (stream.isatty() and _reads_escapes())

    @property
    def fancy(self) -> bool:
        """Whether block and line characters can be shown."""
        return self._encoding.startswith("utf")

    def _as_printed(self, text: str) -> str:
        """Text as it will be printed, so that its width is the true one."""
        return printable(text).encode(self._encoding, "backslashreplace").decode(self._encoding)

    def line(self, text: str = "", style: str = "", indent: int = 0, hanging: int = 0) -> None:
        """A paragraph, wrapped."""
        for number, line in enumerate(wrapped(self._as_printed(text), self._width - indent - hanging)):
            self.unwrapped(" " * (indent + hanging if number else indent) + line, style)

    def unwrapped(self, text: str, style: str = "") -> None:
        """`style` has any of `bold`, `dim` and a colour."""
        if style and self._has_styles:
            click.echo(_styled(text, set(style.split())), self._stream, color=True)
        else:
            self._stream.write(text + "\n")

    def heading(self, text: str) -> None:
        self.line()
        self.line(text, "bold cyan")

    def table(
        self, header: Sequence[str], rows: Sequence[Sequence[str]], words: int = 1, if_empty: str = "nothing"
    ) -> None:
        """The first `words` columns hold text. Columns that do not fit go into further blocks below."""
        if not rows:
            self.line(if_empty, indent=_GAP)
            return
        cells = [[self._as_printed(cell) for cell in row] for row in (header, *rows)]
        widths = [max(cell_len(row[column]) for row in cells) for column in range(len(header))]
        room = self._width - sum(widths[words:]) - _GAP * len(header)
        # Narrow names are easier to read than a table in several blocks.
        least = _NARROWEST_NAME if room >= _NARROWEST_NAME else _NAME_WIDTH
        while sum(widths[:words]) > room and max(widths[:words]) > least // words:
            widths[widths.index(max(widths[:words]))] -= 1
        for number, columns in enumerate(self._blocks(widths, words)):
            if number:
                self.line()
            for position, row in enumerate(cells):
                self._row(
                    [(row[column], widths[column], column < words) for column in columns],
                    "" if position else "dim",
                )

    def _blocks(self, widths: list[int], words: int) -> Iterator[list[int]]:
        room = self._width - sum(widths[:words]) - _GAP * words
        numbers = list(range(words, len(widths)))
        most = len(numbers)
        if sum(widths[words:]) + _GAP * most > room:
            blocks = -(-most // max(1, room // (max(widths[words:], default=0) + _GAP)))
            most = -(-most // max(1, blocks))
        for start in range(0, len(numbers) or 1, most or 1):
            yield [*range(words), *numbers[start : start + most]]

    def _row(self, cells: list[tuple[str, int, bool]], style: str) -> None:
        folded = [[text] if cell_len(text) <= width else wrapped(text, width) for text, width, _ in cells]
        for depth in range(max(map(len, folded))):
            line = ""
            for lines, (_, width, is_word) in zip(folded, cells, strict=True):
                text = lines[depth] if depth < len(lines) else ""
                padding = " " * (width - cell_len(text))
                line += " " * _GAP + (text + padding if is_word else padding + text)
            self.unwrapped(line.rstrip(), style)


def _reads_escapes() -> bool:
    """The old console of Windows, which names itself by none of these, would print them as text."""
    if os.name == "nt" and not os.environ.keys() & {"TERM", "TERM_PROGRAM", "WT_SESSION"}:
        return False
    return os.environ.get("TERM") not in ("dumb", "unknown")


def _styled(text: str, words: set[str]) -> str:
    colour = None if os.environ.get("NO_COLOR") else next(iter(words - {"bold", "dim"}), None)
    return click.style(text, fg=colour, bold="bold" in words or None, dim="dim" in words or None)
