"""What a word means: a field, a measure, a `let`'s value, a source's price and scores. In Markdown."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from teablend_dsl.checker.check import Checked
from teablend_dsl.diagnostics import Origin, Span
from teablend_dsl.diagnostics.phrases import exact, figure, listing, printable, quoted
from teablend_dsl.editor.cursor import Cursor
from teablend_dsl.editor.symbols import Symbol
from teablend_dsl.language import glossary
from teablend_dsl.language.calls import CALLS
from teablend_dsl.language.schema import FIELDS
from teablend_dsl.syntax import nodes

_MOST_LINES = 80


def _code(lines: Sequence[str]) -> str:
    """Users' text stays text: no run of backticks in it can end the fence."""
    text = "\n".join(map(printable, lines))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}tea\n{text}\n{fence}"


def _explained(example: str, meaning: str, if_absent: str = "") -> str:
    absent = f"\n\nIf absent: {if_absent}." if if_absent else ""
    return f"{_code([example])}\n\n{meaning[0].upper()}{meaning[1:]}.{absent}"


def of_word(cursor: Cursor, is_called: bool) -> str | None:
    word, words = cursor.word.text if cursor.word else "", [each.text for each in cursor.field.words]
    if not words and cursor.levels[-1] is cursor.field:
        if rule := FIELDS.get(cursor.block, {}).get(word):
            return _explained(rule.example, rule.meaning, rule.if_absent)
        entry = None if cursor.block else glossary.DECLARATIONS.get(glossary.SPELLINGS.get(word, word))
        return _explained(*entry) if entry else None
    if is_called and word in glossary.OVER_SCENARIOS:
        return _explained(*glossary.OVER_SCENARIOS[word])
    if is_called and word in CALLS:
        return _explained(CALLS[word].shape(word), CALLS[word].meaning)
    if word in glossary.PLAIN_MEASURES and cursor.block != "table":
        return _explained(word, glossary.PLAIN_MEASURES[word])
    entries = glossary.AFTER_A_VALUE
    if not cursor.block and words and words[0] in (*glossary.TABLES, "quality"):
        entries = glossary.QUALITY_OPTIONS if words[0] == "quality" else glossary.TABLE_OPTIONS
    return _explained(*entries[word]) if word in entries else None


def of_symbol(symbol: Symbol, checked: Checked) -> str:
    name, span, context = symbol.declared.text, symbol.declared.span, checked.context
    head, lines = f"{symbol.kind} {quoted(name)}", list[str]()
    if symbol.kind == "let" and (found := context.numbers.value_of(name)):
        head += f" = {_numbers(found.values, found.percent)}"
    elif name in context.measure_lets and symbol.kind == "let":
        head += f" = {context.measure_lets[name].span.text}"
    elif symbol.kind == "group":
        lines.append(f"# {listing(sorted(context.groups.get(name, ())), most=20)}")
    elif symbol.kind == "quality" and (unit := context.quality_units.units.get(name)):
        head += f" in {unit.name}"
    elif symbol.kind in ("source", "stream"):
        lines += _of_material(name, checked)
    else:
        lines += _as_written(symbol, checked)
    if span.in_table:
        head += f"  # {span.place.replace(span.origin.path, Path(span.origin.path).name, 1)}"
    return _code([head, *(f"  {line}" for line in lines[:_MOST_LINES])])


def _numbers(values: Sequence[float], percent: bool = False) -> str:
    texts = [
        (figure(100 * value, 8) + "%" if percent else exact(value)).replace(",", "_") for value in values
    ]
    return texts[0] if len(set(texts)) == 1 else f"[{', '.join(texts)}]"


def _of_material(name: str, checked: Checked) -> Iterator[str]:
    if not (plant := checked.plant) or plant.geography.places:
        yield from _as_written(Symbol("source", nodes.Name(name, Span(Origin("")))), checked)
        return
    material = plant.materials[name]
    if material.price:
        yield f"price {_numbers(material.price.values)}"
    if material.supply and max(material.supply.high) < math.inf:
        yield f"supply {_numbers(material.supply.high)}"
    for quality, score in material.scores.items():
        unit = plant.quality_units.get(quality)
        text = _numbers(score, quality in plant.percent_qualities and not unit)
        yield f"{quoted(quality)} {unit.after(text) if unit else text}"


def _as_written(symbol: Symbol, checked: Checked) -> Iterator[str]:
    """The plain numbers of its blocks and rows, which are there even while the model has errors."""
    for block in checked.context.declarations:
        is_same = isinstance(block, nodes.Block) and nodes.loose(block.name.text) == nodes.loose(
            symbol.declared.text
        )
        if isinstance(block, nodes.Block) and is_same and block.kind in (symbol.kind, "scores"):
            for item in block.items:
                if isinstance(item, nodes.Field):
                    place = f" at {quoted(item.at.place.text)}" if item.at else ""
                    yield f"{item.key.text} {', '.join(value.span.text for value in item.values)}{place}"
                elif isinstance(item, nodes.Scores) and not item.scope:
                    yield from (f"{quoted(each.quality.text)} {each.value.span.text}" for each in item.scores)
