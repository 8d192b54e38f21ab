"""A Pygments lexer, for manuals, notebooks and code hosts."""

from collections.abc import Iterable
from typing import Any, ClassVar

from pygments.lexer import RegexLexer, default, include
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

from teablend_dsl.language import glossary
from teablend_dsl.language.calls import CALLS
from teablend_dsl.language.schema import FIELDS
from teablend_dsl.syntax.nodes import OF_EXPRESSIONS

WORDS = {
    "declaration": sorted({*glossary.DECLARATIONS, *glossary.SPELLINGS}),
    "field": sorted({name for rules in FIELDS.values() for name in rules}),
    "call": sorted({*CALLS, *OF_EXPRESSIONS}),
    "measure": sorted(glossary.PLAIN_MEASURES),
    "connective": sorted(
        {*glossary.AFTER_A_VALUE, *glossary.QUALITY_OPTIONS, *glossary.TABLE_OPTIONS, *glossary.CONNECTIVES}
    ),
}
_LETTER = r"[^\s!-/:-@\[-^`{-~×÷−–≤≥≠→“”„«»]"


def _any_of(words: Iterable[str]) -> str:
    return f"(?:{'|'.join(words)})(?!{_LETTER})"


class TeaLexer(RegexLexer):
    name = "teablend"
    # Pygments has a template language called Tea. It keeps that alias, and gives way on the file name.
    aliases = ("teablend",)
    filenames = ("*.tea",)
    priority = 0.5

    # No word is reserved, so a declaration's word counts only where a line or a block has ended.
    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"\s+", Whitespace),
            (r"#.*", Comment.Single),
            (_any_of(WORDS["declaration"]), Keyword.Declaration, "value"),
            (r"\{", Punctuation, "block"),
            default("value"),
        ],
        "block": [
            (r"\s+", Whitespace),
            (r"#.*", Comment.Single),
            (r"\}", Punctuation, "#pop"),
            (_any_of(WORDS["field"]), Name.Attribute, "field"),
            default("field"),
        ],
        "field": [(r",", Punctuation, "#pop"), (r"(?=\})", Whitespace, "#pop"), include("value")],
        "value": [(r"\n", Whitespace, "#pop"), (r"\{", Punctuation, "block"), include("words")],
        "brackets": [(r"[)\]]", Punctuation, "#pop"), (r"\n", Whitespace), include("words")],
        "words": [
            (r"[^\S\n]+", Whitespace),
            (r"#.*", Comment.Single),
            (r'"[^"\n]*"|["“”„«][^"“”»\n]*["“”»]', String.Double),
            (r"(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d+)(?:[eE][-+]?\d+)?(?: ?%)?", Number),
            (_any_of(WORDS["call"]) + r"(?= *\()", Name.Function),
            (_any_of(WORDS["measure"]), Name.Builtin),
            (_any_of(WORDS["connective"]), Keyword),
            (_LETTER + "+", Name),
            (r"->|\.\.|[-+*/^<>=!×÷−–≤≥≠→%]", Operator),
            (r"[(\[]", Punctuation, "brackets"),
            (r".", Punctuation),
        ],
    }
