"""Says in plain words why the parser stopped."""

import re
from collections.abc import Iterator

from lark import UnexpectedInput, UnexpectedToken

from teablend_dsl.diagnostics import Code, Mistake, Origin
from teablend_dsl.diagnostics.phrases import listing, suggest

_DECLARATIONS = (
    *("model", "let", "quality", "process", "source", "product", "limit", "minimize", "maximize"),
    *("solve", "include", "sources", "products", "scores", "limits", "recipes", "made", "continue"),
    *("guess", "scenario", "scenarios", "commit"),
    *("stream", "mix", "spec"),
    *("site", "depot", "market", "lane", "sites", "depots", "markets", "lanes"),
)
_EXPECTED = {
    "NUMBER": "a number",
    "NAME": "a name",
    "STRING": "text in double quotes",
    "COMPARE": "`<=`, `>=` or `==`",
    "EQUALS": "`=`",
    "_OPEN": "`{`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "_ARROW": "`->`",
    "_COMMA": "a comma",
    "_NL": "the end of the line",
    "AFTER": "`after`",
    "FROM": "`from`",
}
_FOR_SYMBOL = {
    "<": "Write `<=`: a limit may be met exactly.",
    ">": "Write `>=`: a limit may be met exactly.",
    ";": "End a field with a line end or a comma.",
    ":": "Write a field as its name, a space and its value: `price 25`.",
    "=": "Write a field as its name, a space and its value: `price 25`.",
    "'": 'Put text in double quotes: "Chiang Rai".',
    "%": "Put `%` right after a number: `40%`.",
    "/": "Start a comment with `#`.",
    "}": "Remove it, or add the `{` that it should close.",
}
# What stands before, the word that does not belong, and the remedy.
_IN_A_LINE = (
    (r"\blimit\b", "overall", "Put it at the start: `limit overall …`."),
    (r"\blimit\b.*\bif\b", "or|and", "A limit has one condition, and it comes last. Write a limit for each."),
    (r"\blimit\b", "and", "Write a limit for each, or `LOW <= measure <= HIGH`."),
    (
        r"^\s*lane\b",
        "to|<|,|->|-",
        "A lane runs one way between two places: `lane port -> north`. Write one for each.",
    ),
    (r"^\s*(site|depot|market)\b.*,", r"\{", "A place with fields has a line of its own."),
    (r"^\s*scenario\b[^{]*$", ",", "Each scenario has a line of its own."),
    (r"\.route\b", "->", "A route is the same in every scenario, which sets numbers alone."),
    (r"\b(min|max)imi[sz]e\b", "then", "Start a new line with `then minimize …`."),
)
_CLOSER = {"{": "}", "(": ")", "[": "]"}
_BRACKETS = re.compile(r'"[^"\n]*"|[“„«][^"“”»\n]*["“”»]|#[^\n]*|[{}()\[\]]')
_SPLIT_NUMBER = re.compile(r"(?<![\w.])\d+(?:[,.'’]\d+| \d{3}(?!\d))+")
_NEW_DECLARATION = re.compile(
    r"\s*(model|let|quality|process|stream|mix|spec|sources?|products?|m..imi.e|solve|include)\b"
)


def explain(origin: Origin, error: UnexpectedInput) -> Mistake:
    text = origin.text
    token = error.token if isinstance(error, UnexpectedToken) else None
    at_end = token is not None and token.type == "$END"
    start = len(text) - 1 if at_end else error.pos_in_stream or 0
    found = "" if at_end or text[start] == "\n" else str(token or text[start])
    span = origin.span(start, start + max(len(found), 1))
    line_start = start - span.column + 1
    before = text[line_start:start]
    expected = set(error.accepts) if isinstance(error, UnexpectedToken) else set()

    opened = _still_open(text, start)
    if opened and _is_never_closed(text, opened[-1], line_start, before, found, at_end):
        inner = opened[-1]
        message, hint = (
            f"this `{text[inner]}` is never closed",
            f"Add `{_CLOSER[text[inner]]}` where it should end.",
        )
        return Mistake(Code.UNCLOSED, origin.span(inner, inner + 1), message, hint)
    if found and found in '"“”„«':
        return Mistake(Code.UNCLOSED, span, "this quote is never closed", 'Add a `"` on the same line.')
    if mistake := _split_number(origin, line_start, start):
        return mistake
    is_first_word = not opened and not before.strip() and token is not None and token.type == "NAME"
    if is_first_word and found not in ("or", "if"):
        hint = suggest(found, _DECLARATIONS, f"A declaration starts with {listing(_DECLARATIONS, 'or', 20)}.")
        hint = "A tank is a mix with a store: `mix NAME { storage { … } }`." if found == "tank" else hint
        return Mistake(Code.SYNTAX, span, f"`{found}` does not start a declaration", hint)
    message = f"`{found}` does not belong here" if found else "this line ends too soon"
    return Mistake(Code.SYNTAX, span, message, _remedy(before, found, expected))


def _is_never_closed(text: str, bracket: int, line_start: int, before: str, found: str, at_end: bool) -> bool:
    strayed = bracket < line_start and (text[bracket] != "{" or _NEW_DECLARATION.match(before + found))
    return at_end or bool(strayed and not _balanced(text)) or (found == "}" and text[bracket] != "{")


def _split_number(origin: Origin, line_start: int, stop: int) -> Mistake | None:
    """Where the parser stopped inside a number such as 1,250."""
    for number in _SPLIT_NUMBER.finditer(origin.text, max(line_start, stop - 60), stop + 60):
        if number.start() < stop < number.end():
            hint = f"Write {listing(list(_respellings(number[0])), 'or')}. Only `_` may group digits."
            span = origin.span(*number.span())
            return Mistake(Code.NUMBER_SPELLING, span, f"`{number[0]}` is not a number", hint)
    return None


def _remedy(before: str, found: str, expected: set[str]) -> str:
    if re.match(r"\s*(or|if)\b", before + found):
        return (
            "It belongs to the limit before it. To break the line, put `or` or `if` at the end of that one."
        )
    for start, word, hint in _IN_A_LINE:
        if re.search(start, before) and re.fullmatch(word, found):
            return hint
    if (
        found in _FOR_SYMBOL
        and (found != "}" or "_NL" in expected)
        and (found != "/" or "NUMBER" in expected)
    ):
        return _FOR_SYMBOL[found]
    if found == "/" and not before.strip():
        return _FOR_SYMBOL[found]
    if found[:1].isalpha() and re.search(r"[\d%] ?$", before) and "_NL" in expected:
        return (
            "Put a comma or a line end between fields. A number takes only a known unit, such as kg or g/kg."
        )
    wanted = [words for name, words in _EXPECTED.items() if name in expected]
    if "NAME" in expected:
        wanted.remove(_EXPECTED["STRING"])
    if "COMPARE" in expected:
        wanted.remove(_EXPECTED["EQUALS"])
    hint = f"Expected {listing(wanted, 'or')}." if wanted else "Remove it."
    if found and ("NAME" in expected or "_OPEN" in expected or not wanted):
        hint += " A name that has spaces or symbols, or starts with a digit, goes in double quotes."
    return hint


def _still_open(text: str, end: int) -> list[int]:
    opened: list[int] = []
    for match in _BRACKETS.finditer(text, 0, end):
        if match[0] in _CLOSER:
            opened.append(match.start())
        elif opened and match[0] == _CLOSER[text[opened[-1]]]:
            opened.pop()
    return opened


def _balanced(text: str) -> bool:
    return not _still_open(text, len(text))


def _respellings(number: str) -> Iterator[str]:
    *groups, last = re.split(r"\D", number)
    marks = re.findall(r"\D", number)
    if len(last) == 3 and len(set(marks)) == 1 and groups[0] != "0":
        yield f"`{'_'.join([*groups, last])}`"
        if marks == [","]:
            yield f"`{groups[0]}.{last}` for a decimal"
    else:
        yield f"`{'_'.join(groups)}.{last}`"
