"""Runs the grammar over a model's text."""

import re
import sys
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput
from lark.lark import PostLex

from teablend_dsl.diagnostics import Code, Mistake, Origin, ceilings
from teablend_dsl.files.cache import cache_path
from teablend_dsl.files.reading import tidy
from teablend_dsl.syntax import builder, nodes

_STEP = {"LPAR": 1, "LSQB": 1, "_OPEN": 1, "RPAR": -1, "RSQB": -1, "_CLOSE": -1}


class _Brackets(PostLex):
    """Lets lines break inside ( ) and [ ], and holds the limit on nesting."""

    # With NAME always on offer, `forage` is one word and never `for age`.
    always_accept = ("NAME", "_NL")

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth = inline = 0
        for token in stream:
            kind = token.type
            if kind in _STEP:
                depth += _STEP[kind]
                inline += 0 if kind[0] == "_" else _STEP[kind]
                if depth > ceilings.NESTING:
                    message = f"brackets are nested more than {ceilings.NESTING} deep"
                    raise Mistake(
                        Code.TOO_LARGE, builder.span_of(token), message, "Name the parts with `let`."
                    )
            elif kind == "_NL" and inline:
                continue
            yield token


@cache
def _parser(keeps_tokens: bool = False) -> Lark:
    here = Path(__file__).parent
    grammar = here / "tea.lark"
    if not grammar.exists():
        grammar = here.parents[1] / "grammar" / "tea.lark"
    text = grammar.read_text(encoding="utf-8")
    # Lark builds its tables again if this file is stale, damaged or missing.
    tables = cache_path(f"{zlib.crc32(text.encode()) + keeps_tokens:08x}.{sys.implementation.cache_tag}.lalr")
    return Lark(
        text,
        parser="lalr",
        postlex=_Brackets(),
        transformer=None if keeps_tokens else builder.Builder(),
        keep_all_tokens=keeps_tokens,
        cache=str(tables) if tables else False,
    )


def parse(text: str, path: str) -> list[nodes.Declaration]:
    origin = Origin(path, tidy(text) + "\n")
    reset = builder.origin.set(origin)
    try:
        declarations: Any = _parser().parse(origin.text)
    except UnexpectedInput as error:
        from teablend_dsl.syntax.mistakes import explain

        raise explain(origin, error) from None
    finally:
        builder.origin.reset(reset)
    return list(declarations)


def tokens(text: str) -> list[nodes.Word]:
    """Every word and sign of a text that is tidy and has no syntax error, but for line ends and comments."""
    found: list[nodes.Word] = []
    waiting: list[tuple[Any, str, bool]] = [(_parser(keeps_tokens=True).parse(text + "\n"), "", False)]
    while waiting:
        part, rule, is_first = waiting.pop()
        if isinstance(part, Tree):
            waiting += [(child, str(part.data), not index) for index, child in enumerate(part.children)][::-1]
        elif part is not None and part.type == "PLAIN_SCORES":
            for each in re.finditer("[^ ,]+|,", part):
                kind = "_COMMA" if each[0] == "," else "NAME"
                found.append(nodes.Word(kind, rule, False, *(part.start_pos + at for at in each.span())))
        elif part is not None and part.type != "_NL":
            found.append(nodes.Word(part.type, rule, is_first, part.start_pos, part.start_pos + len(part)))
    return found
