"""Runs the grammar over a model's text."""

import sys
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedInput
from lark.lark import PostLex

from teablend_dsl.diagnostics import Code, Mistake, Origin, ceilings
from teablend_dsl.files.cache import cache_path
from teablend_dsl.files.reading import tidy
from teablend_dsl.syntax import builder, nodes
from teablend_dsl.syntax.mistakes import explain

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
def _parser() -> Lark:
    here = Path(__file__).parent
    grammar = here / "tea.lark"
    if not grammar.exists():
        grammar = here.parents[1] / "grammar" / "tea.lark"
    text = grammar.read_text(encoding="utf-8")
    # Lark builds its tables again if this file is stale, damaged or missing.
    tables = cache_path(f"{zlib.crc32(text.encode()):08x}.{sys.implementation.cache_tag}.lalr")
    return Lark(
        text,
        parser="lalr",
        postlex=_Brackets(),
        transformer=builder.Builder(),
        cache=str(tables) if tables else False,
    )


def parse(text: str, path: str) -> list[nodes.Declaration]:
    origin = Origin(path, tidy(text) + "\n")
    reset = builder.origin.set(origin)
    try:
        declarations: Any = _parser().parse(origin.text)
    except UnexpectedInput as error:
        raise explain(origin, error) from None
    finally:
        builder.origin.reset(reset)
    return list(declarations)
