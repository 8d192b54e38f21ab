"""What can be typed at a place: fields by block, measures, names, and a table's headers."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.inputs.tables import headers_of, table_fields
from teablend_dsl.editor.cursor import Cursor
from teablend_dsl.editor.symbols import Home
from teablend_dsl.editor.workspace import mended
from teablend_dsl.language import glossary
from teablend_dsl.language.calls import CALLS, INGREDIENTS
from teablend_dsl.language.glossary import TABLES
from teablend_dsl.language.schema import FIELDS, PLACES
from teablend_dsl.plant.pledges import COMMITTABLE
from teablend_dsl.plant.tradeoff import METHODS
from teablend_dsl.plant.units import UNITS
from teablend_dsl.syntax import nodes

_BLENDS = ("product", "mix")
_STORES = ("site", "depot")
_BEFORE_A_VALUE = {*"+-*/^×÷−=≤≥:,<>", "==", "<=", ">=", "..", "overall", "or", "if"}
_LIST_KINDS = {
    "scores": ("quality",),
    "ageing": ("quality",),
    "aging": ("quality",),
    "gives": ("stream",),
    "recipe": ("source", "stream", "mix"),
    "current": ("source", "stream", "mix"),
}
_VALUE_KINDS = {
    "route": ("process",),
    "group": ("group",),
    "follows": ("spec",),
    "load_order": INGREDIENTS,
    "in_vessel": INGREDIENTS,
    "at": _STORES,
}


class Offer(NamedTuple):
    text: str
    kind: str
    """"keyword", "field", "measure", "header", or the kind of a declared name."""
    meaning: str = ""


class Completer:
    def __init__(self, cursor: Cursor, context: Context, text: str, folder: Path) -> None:
        self._cursor, self._context, self._text, self._folder = cursor, context, text, folder
        self._words = [word.text for word in cursor.field.words]
        self._block = cursor.block

    def offers(self) -> Iterator[Offer]:
        call = self._cursor.call
        if self._cursor.in_comment:
            return
        if self._wants_place:
            yield from self._names(
                *(_STORES if self._words in (["at"], ["lane"]) or call == ("open", 0) else PLACES)
            )
        elif call and call[0] in CALLS:
            subject = CALLS[call[0]].subject
            yield from self._names(*INGREDIENTS[:3]) if call == ("total", 1) else ()
            yield from self._names(*(_BLENDS if call[1] or not subject else subject))
        elif call and call[0] == "recipe":
            yield from self._names("product")
        elif self._block == "scenario":
            yield from self._in_scenario()
        elif not self._block and self._words[:1] == ["commit"]:
            yield from self._to_commit()
        elif self._block == "table":
            yield from self._in_table()
        elif self._block in _LIST_KINDS:
            yield from self._value(["sd"]) if self._words else self._names(*_LIST_KINDS[self._block])
        elif self._words:
            yield from self._after(self._words[0]) if self._block else self._in_declaration()
        elif self._block:
            rules = FIELDS.get(self._block, {})
            yield from (Offer(name, "field", rule.meaning) for name, rule in rules.items() if name != "aging")
            yield from self._listed(self._cursor.field.list_key)
        else:
            yield from _keywords(glossary.DECLARATIONS)

    def _in_scenario(self) -> Iterator[Offer]:
        yield from self._names("let")
        if not self._words:
            yield Offer(
                "chance", "field", "how likely it is. With none at all, the scenarios are equally likely"
            )
            yield from self._names("source", "stream", "product", "mix", "process")

    def _to_commit(self) -> Iterator[Offer]:
        if self._words[-1] == "until":
            yield from (Offer(name, "period") for name in self._context.periods)
        else:
            yield from (
                Offer(name, "measure", rule.meaning) for name, rule in CALLS.items() if name in COMMITTABLE
            )
            yield Offer("recipe", "measure", "a product's shares")
            yield Offer("until", "keyword", "every decision up to and including a period")

    def _names(self, *kinds: str) -> Iterator[Offer]:
        for home in Home:
            names = home.names(self._context)
            yield from (Offer(name, kind) for kind in kinds for name in names.of_kind(kind))

    @property
    def _wants_place(self) -> bool:
        words, call = self._cursor.levels[-1].words, self._cursor.call
        if call in (("open", 0), ("shipped", 1), ("shipped", 2)):
            return True
        return bool(words) and (words[-1].text == "at" or (not self._block and self._words[:1] == ["lane"]))

    @property
    def _wants_value(self) -> bool:
        *_, level = self._cursor.levels
        if level is not self._cursor.field:
            return True
        last = self._words[-1]
        is_after_verb = self._words[0] == "then" and len(self._words) == 2
        return len(self._words) == 1 or is_after_verb or last in (*_BEFORE_A_VALUE, *glossary.AFTER_A_VALUE)

    def _value(self, suffixes: list[str], *, takes_measures: bool = False) -> Iterator[Offer]:
        if not self._wants_value:
            usable = (word for word in suffixes if word != "at" or self._context.places.of_kind("site"))
            yield from _keywords({word: glossary.AFTER_A_VALUE[word] for word in usable})
            return
        yield from self._names("let")
        if takes_measures:
            yield from self._names("quality", "objective")
            yield from (Offer(name, "measure", meaning) for name, meaning in glossary.PLAIN_MEASURES.items())
            yield from (Offer(name, "measure", rule.meaning) for name, rule in CALLS.items())
            yield from (Offer(name, "measure") for name in nodes.ARITHMETIC)
            yield from (
                Offer(name, "measure", each.meaning) for name, each in glossary.OVER_SCENARIOS.items()
            )

    def _listed(self, key: str) -> Iterator[Offer]:
        if key == "only":
            yield from self._names(*(_BLENDS if self._block in ("source", "stream") else INGREDIENTS))
            yield from self._names("product") if self._block == "lane" else ()
        yield from self._names(*_VALUE_KINDS.get(key, ()))

    def _after(self, key: str) -> Iterator[Offer]:
        rule, last = FIELDS.get(self._block, {}).get(key), self._words[-1]
        choices = {"method": [*METHODS], "unit": [*UNITS], "overtime": ["per_process", "whole_route"]}
        if last in ("for", "in"):
            is_product = last == "in" or self._block in ("source", "stream")
            yield from self._names(*(_BLENDS if is_product else (*INGREDIENTS, "product")))
        elif key == "only" or key in _VALUE_KINDS:
            yield from self._listed(key)
        elif key == "enters":
            yield from self._names("process") if last == "after" else [Offer("after", "keyword")]
        elif key == "keep":
            yield Offer("recipe", "keyword")
        elif key in ("target", "recovery") and len(self._words) == 1:
            yield from self._names("quality")
        elif key in choices and self._block in ("model", "solve"):
            yield from (Offer(word, "keyword") for word in choices[key])
        elif key == "limit":
            yield from self._value(["tolerance", "with", "or", "if", "at"], takes_measures=True)
        elif rule:
            others = ["for"] if rule.takes_for else ["weight"] if key == "target" else []
            others += ["overall"] * rule.takes_overall + ["at"] * rule.takes_at
            yield from self._value([*rule.suffixes, *others])

    def _in_declaration(self) -> Iterator[Offer]:
        key, last = glossary.SPELLINGS.get(self._words[0], self._words[0]), self._words[-1]
        if key in TABLES and len(self._words) == 1:
            yield Offer("from", "keyword")
        elif key in TABLES and (last == "ignoring" or (last == "," and "ignoring" in self._words)):
            yield from self._headers()
        elif key in TABLES and last in ("for", ","):
            yield from self._names(*_BLENDS, "spec")
        elif key in TABLES and last != "from":
            yield from _keywords(glossary.TABLE_OPTIONS)
        elif key == "limit":
            yield from self._after(key)
        elif self._words == ["then"]:
            yield from (Offer(word, "keyword") for word in ("minimize", "maximize"))
        elif key in ("minimize", "maximize", "then") or (key in ("let", "quality") and "=" in self._words):
            yield from self._value([], takes_measures=True)
        elif key == "quality" and len(self._words) > 1 and last != ",":
            yield from _keywords(glossary.QUALITY_OPTIONS)
        elif key in ("source", "product") and len(self._words) == 1:
            yield from self._names(key)  # a block may add to a table's row

    def _in_table(self) -> Iterator[Offer]:
        if "=" in self._words or "where" in self._words:
            yield from self._headers()
            yield from self._names("let")
        else:
            kind = self._cursor.levels[0].words[0].text
            yield from (Offer(name, "field") for name in table_fields(kind))
            yield from self._names("quality")
            yield Offer("where", "keyword", "keeps a row only if it holds")
            yield from self._headers()

    def _headers(self) -> Iterator[Offer]:
        words = self._cursor.levels[0].words
        kept = next((index for index, word in enumerate(words) if word.text == "ignoring"), len(words))
        for table in mended(self._text[words[0].start : words[kept - 1].end])[1]:
            if isinstance(table, nodes.Table):
                yield from (Offer(text, "header") for text in headers_of(table, self._folder))


def _keywords(entries: Mapping[str, glossary.Entry]) -> Iterator[Offer]:
    return (Offer(word, "keyword", entry.meaning) for word, entry in entries.items())
