"""Wrapping, judged by rich's own, and the styles that each kind of stream gets."""

import io
import random

import pytest
from rich.console import Console
from rich.text import Text

from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.terminal.wrapping import wrapped

WORDS = ["a", "maize", "`soy_meal_48`,", "烏龍茶", "ชาไทย", "1,250.5", "x" * 23, "茶" * 14]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_lines_break_where_rich_breaks_them():
    draw = random.Random(1)
    for _ in range(300):
        text, width = " ".join(draw.choices(WORDS, k=draw.randrange(12))), draw.randint(8, 40)
        theirs = [line.plain.strip() for line in Text(text).wrap(Console(), width, overflow="fold")]
        assert wrapped(text, width) == ([line for line in theirs if line] or [""])


@pytest.mark.parametrize(
    ("kind", "environment", "printed"),
    [
        (Terminal, {}, "\x1b[31m\x1b[1mshort\x1b[0m\n"),
        (Terminal, {"NO_COLOR": "1"}, "\x1b[1mshort\x1b[0m\n"),
        (Terminal, {"TERM": "dumb"}, "short\n"),
        (io.StringIO, {}, "short\n"),
        (io.StringIO, {"FORCE_COLOR": "1"}, "\x1b[31m\x1b[1mshort\x1b[0m\n"),
    ],
)
def test_only_a_terminal_gets_styles(kind, environment, printed, monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    for name, value in {"TERM": "xterm", **environment}.items():
        monkeypatch.setenv(name, value)
    Screen(stream := kind()).line("short", "bold red")
    assert stream.getvalue() == printed
