"""The places in a model's text that hold one value or one limit. Their keys survive other changes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.syntax import nodes

VALUE = "…"
# Ends the pattern of what cannot be written on its own, such as a tolerance.
DEPENDENT = " ·"
_OVERALL = re.compile(r"\s+overall\b")
_WORDS_BEFORE = {"enters": "enters after"}


class Slot(NamedTuple):
    kind: str
    """That of its block, or "let", or nothing."""
    owner: str
    pattern: str
    """The line that states it, with `VALUE` for its value. For a limit or a guess, its whole text."""
    span: Span
    whole: Span
    """What is taken out if it is cleared."""
    limit: nodes.Limit | None = None

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.owner, self.pattern


def slots_of(declarations: Iterable[nodes.Declaration]) -> Iterator[Slot]:
    seen: Counter[tuple[str, str, str]] = Counter()
    for slot in (slot for each in declarations for slot in _of_declaration(each)):
        seen[slot.key] += 1
        yield slot._replace(pattern=slot.pattern + DEPENDENT * (seen[slot.key] - 1))


def _of_declaration(each: nodes.Declaration) -> Iterator[Slot]:
    if isinstance(each, nodes.Let):
        yield Slot("let", each.name.text, VALUE, each.value.span, each.value.span)
    elif isinstance(each, nodes.Limit):
        yield _of_limit("", "", each)
    elif isinstance(each, nodes.Guess):
        text, end = each.text.span.origin.text, each.text.span.end
        whole = each.text.span.origin.span(text.rfind("guess", 0, each.text.span.start), end)
        yield Slot("guess", "", whole.text, whole, whole)
    elif isinstance(each, nodes.Scenario):
        for change in each.changes:
            sign = "" if change.target.text == "chance" else " ="
            written = ".".join(quoted(part.text) for part in change.path)
            field = change.field._replace(key=change.target._replace(text=written + sign))
            yield from (Slot("scenario", each.name.text, *found) for found in _of_item(field))
    elif isinstance(each, nodes.Block) and each.kind not in ("model", "solve"):
        for item in each.items:
            if isinstance(item, nodes.Limit):
                yield _of_limit(each.kind, each.name.text, item)
            else:
                yield from (Slot(each.kind, each.name.text, *found) for found in _of_item(item))


def _of_limit(kind: str, owner: str, limit: nodes.Limit) -> Slot:
    ends = (
        span for each in limit.clauses for span in (each.span, *(value.span for _, value in each.suffixes))
    )
    whole = _through(limit.key.span, *ends, limit.at and limit.at.span)
    return Slot(kind, owner, whole.text, whole, whole, limit)


def _through(first: Span, *others: Span | None) -> Span:
    return first.to(max(filter(None, others), key=lambda each: each.end))


def place_text(at: nodes.At | None) -> str:
    return f" at {quoted(at.place.text)}" if at else ""


def _scope(scope: nodes.Scope | None) -> str:
    if not scope:
        return ""
    return f" for {quoted(scope.subject.text)}" + (
        f" in {quoted(scope.product.text)}" if scope.product else ""
    )


def _after(name: str, suffixes: Iterable[nodes.Suffix]) -> Iterator[tuple[str, Span, Span]]:
    for word, value in suffixes:
        yield f"{name} {word.text} {VALUE}{DEPENDENT}", value.span, word.span.to(value.span)


def _of_item(item: nodes.Item) -> Iterator[tuple[str, Span, Span]]:
    if isinstance(item, nodes.Field) and item.values:
        name, steps = (
            item.key.text,
            [each for each in item.suffixes if each.word.text in ("from", "beyond", "after")],
        )
        rest = _scope(item.scope) + " overall" * item.overall
        rest += "".join(f" {word.text} {value.span.text}" for word, value in steps)
        value = item.values[0].span.to(item.values[-1].span)
        # In `100 at coast * 2`, the place is a part of the value.
        rest += place_text(item.at) if item.at and item.at.span.end > value.end else ""
        narrowed = item.scope and (item.scope.product or item.scope.subject).span
        after = (each.value.span for each in item.suffixes)
        whole = _through(item.key.span, item.span, value, narrowed, item.at and item.at.span, *after)
        if item.overall and (word := _OVERALL.match(whole.origin.text, whole.end)):
            whole = whole.origin.span(whole.start, word.end())
        yield f"{_WORDS_BEFORE.get(name, name)} {VALUE}{rest}", value, whole
        yield from _after(name + rest, (each for each in item.suffixes if each not in steps))
    elif isinstance(item, nodes.Scores):
        for quality, score, suffixes in item.scores:
            last = suffixes[-1].value if suffixes else score
            name, scope = quoted(quality.text), _scope(item.scope)
            inside = f"{name} {VALUE}" if item.key.text == "recovery" else f"{{ {name} {VALUE} }}"
            start = item.key if item.key.text == "recovery" else quality
            if not (item.key.text == "recovery" and scope):
                yield f"{item.key.text} {inside}{scope}", score.span, start.span.to(last.span)
            else:
                yield f"recovery {inside}{scope}{DEPENDENT}", score.span, score.span
            yield from _after(name + scope, suffixes)
    elif isinstance(item, nodes.Storage):
        for pattern, value, whole in (found for each in item.items for found in _of_item(each)):
            stored = f"storage{place_text(item.at)} {{ {pattern} }}"
            yield pattern if pattern.endswith(DEPENDENT) else stored, value, whole
    elif isinstance(item, nodes.Target):
        last = item.weight or item.value
        yield f"target {quoted(item.quality.text)} {VALUE}", item.value.span, item.key.span.to(last.span)
        if item.weight:
            yield f"{quoted(item.quality.text)} weight {VALUE}{DEPENDENT}", item.weight.span, item.weight.span
