"""Turns each rule of the grammar into a node, as the parser reduces it."""

import re
import unicodedata
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from lark import Token, Transformer

from teablend_dsl.diagnostics import Code, Mistake, Origin, Span
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.placing import Lifter, is_literal

# The parser is built once and shared, so the file being read is not part of its state.
origin: ContextVar[Origin] = ContextVar("origin")

_OPERATORS = {"−": "-", "–": "-", "×": "*", "÷": "/", "≤": "<=", "≥": ">=", "=": "==", "≠": "!=", "<>": "!="}
_LISTS = ("group", "only", "periods", "route", "follows", "load_order", "in_vessel", "at")
_PAIR = re.compile("([^ ,]+) +([^ ,]+)")
Parts = list[Any]


def span_of(token: Any) -> Span:
    return Span(origin.get(), token.line, token.column, token.start_pos, token.start_pos + len(token))


def _key(token: Token) -> nodes.Name:
    return nodes.Name(str(token), span_of(token))


def _operator(token: Token) -> str:
    return _OPERATORS.get(str(token), str(token))


def _nodes(parts: Parts) -> Parts:
    return [part for part in parts if part is not None and not isinstance(part, Token)]


class Builder(Transformer[Token, Any]):
    def start(self, parts: Parts) -> Parts:
        return [each for part in parts for each in (part if isinstance(part, list) else [part])]

    def bare_places(self, parts: Parts) -> list[nodes.Block]:
        return [nodes.Block(str(parts[0]), name, ()) for name in parts[1]]

    def lane(self, parts: Parts) -> nodes.Block:
        origin, destination, *block = _nodes(parts)
        return nodes.lane(origin, destination, block[0] if block else ())

    def at_place(self, parts: Parts) -> nodes.At:
        return nodes.At(parts[1], span_of(parts[0]).to(parts[1].span))

    def placed(self, parts: Parts) -> nodes.Placed:
        return nodes.Placed(parts[0], parts[1], parts[0].span.to(parts[1].span))

    def declaration(self, parts: Parts) -> nodes.Block:
        return nodes.Block(str(parts[0]), parts[1], parts[2] if len(parts) > 2 else ())

    def solve(self, parts: Parts) -> nodes.Block:
        return nodes.Block("solve", _key(parts[0]), parts[1])

    def model(self, parts: Parts) -> nodes.Block:
        return nodes.Block("model", parts[1] or nodes.Name("", span_of(parts[0])), parts[2] or ())

    def let(self, parts: Parts) -> nodes.Let:
        return nodes.Let(parts[0], parts[2])

    def quality(self, parts: Parts) -> nodes.Qualities:
        names, *options = parts
        found: dict[str, Any] = {}
        for word, more in options:
            if found.keys() & more.keys():
                raise Mistake(Code.REPEATED_FIELD, word.span, f"`{word.text}` is stated twice", "Keep one.")
            found |= more
        return nodes.Qualities(names, **found)

    def quality_option(self, parts: Parts) -> tuple[nodes.Name, dict[str, Any]]:
        word, value = _key(parts[0]), parts[1]
        if word.text == "range":
            last = parts[3].span if parts[3] else span_of(parts[2])
            return word, {"range": nodes.Between(value, parts[3], word.span.to(last))}
        if word.text == "blends":
            return word, {"blends": _key(value), "power": parts[2] if len(parts) > 2 else None}
        if word.text in ("in", "on"):
            return word, {"unit" if word.text == "in" else "on": _key(value)}
        if word.text == "of":
            return word, {"basis": value}
        return word, {"default" if word.text == "default" else "formula": value}

    def objective(self, parts: Parts) -> nodes.Objective:
        then, verb, name, *_, value, items = parts
        return nodes.Objective(verb.startswith("max"), name, value, items or (), then is not None)

    def scenario(self, parts: Parts) -> nodes.Scenario:
        return nodes.Scenario(parts[0], tuple(parts[1:]))

    def change(self, parts: Parts) -> nodes.Change:
        end = next(at for at, part in enumerate(parts) if part is None or part == "=")
        names = parts[:end:2]
        target = nodes.Name(".".join(each.text for each in names), names[0].span.to(names[-1].span))
        return nodes.Change(
            target, self.field([target, *parts[end + 1 :]]), parts[end] is not None, tuple(names)
        )

    def commit(self, parts: Parts) -> list[nodes.Commit]:
        return [each if isinstance(each, nodes.Commit) else nodes.Commit(each) for each in parts]

    def until(self, parts: Parts) -> nodes.Commit:
        return nodes.Commit(parts[0], is_until=True)

    def include(self, parts: Parts) -> nodes.Include:
        return nodes.Include(parts[0])

    def guess(self, parts: Parts) -> nodes.Guess:
        return nodes.Guess(parts[0])

    def table(self, parts: Parts) -> nodes.Table:
        return nodes.Table(str(parts[0]), parts[2], tuple(parts[3:-1]), parts[-1] or ())

    def continuation(self, parts: Parts) -> nodes.Table:
        return nodes.Table("continue", parts[2], ((_key(parts[3]), (parts[4],)),))

    def option(self, parts: Parts) -> tuple[nodes.Name, tuple[nodes.Name, ...]]:
        word, *values = parts
        return _key(word), tuple(values) if not values or isinstance(values[0], nodes.Name) else values[0]

    def table_block(self, parts: Parts) -> tuple[nodes.TableRule, ...]:
        return tuple(parts)

    def assignment(self, parts: Parts) -> nodes.Assignment:
        return nodes.Assignment(tuple(parts[:-2]), parts[-1])

    def filter(self, parts: Parts) -> nodes.Filter:
        return nodes.Filter(parts[1], _operator(parts[2]), parts[3])

    def marker(self, parts: Parts) -> nodes.Marker:
        return nodes.Marker(*parts)

    def setting(self, parts: Parts) -> nodes.Setting:
        return nodes.Setting(tuple(parts))

    def column(self, parts: Parts) -> nodes.Column:
        return nodes.Column(parts[0].split()[1], span_of(parts[0]))

    def block(self, parts: Parts) -> tuple[nodes.Item, ...]:
        grouped: list[Parts] = []
        for part in parts:
            if not isinstance(part, nodes.Name):
                grouped.append([part])
            elif grouped and _continues(grouped[-1], part):
                grouped[-1].append(part)
            else:
                grouped.append([nodes.Field(part, (), None, part.span)])
        return tuple(
            item._replace(values=(*item.values, *more), span=item.span.to(more[-1].span)) if more else item
            for item, *more in grouped
        )

    def field(self, parts: Parts) -> nodes.Field:
        key, value, *after = parts
        if not after and isinstance(value, nodes.Number):
            return nodes.Field(key, (value,), None, key.span.to(value.span))
        scopes = [part for part in after if isinstance(part, nodes.Scope)]
        if len(scopes) > 1:
            raise Mistake(Code.SYNTAX, scopes[1].subject.span, "this field has two `for`s", "Keep one.")
        lifter = Lifter(lambda _: True, [part for part in after if isinstance(part, nodes.At)])
        value = lifter.plain(value)
        suffixes = lifter.suffixes([part for part in after if isinstance(part, nodes.Suffix)])
        scope, overall = scopes[0] if scopes else None, any(isinstance(part, Token) for part in after)
        return nodes.Field(key, (value,), scope, key.span.to(value.span), suffixes, overall, lifter.at)

    def suffix(self, parts: Parts) -> nodes.Suffix:
        return nodes.Suffix(_key(parts[0]), parts[1])

    def pairs(self, parts: Parts) -> nodes.Scores:
        return nodes.Scores(parts[0], parts[2], parts[1])

    def recovery(self, parts: Parts) -> nodes.Scores:
        return nodes.Scores(_key(parts[0]), parts[3], (nodes.Score(parts[1], parts[2]),))

    def word(self, parts: Parts) -> Any:
        return _key(parts[0]) if isinstance(parts[0], Token) else parts[0]

    def route(self, parts: Parts) -> nodes.Field:
        key, steps = _key(parts[0]), _nodes(parts)
        return nodes.Field(key, tuple(steps), None, key.span.to(steps[-1].span))

    def enters(self, parts: Parts) -> nodes.Field:
        return self.route(parts)

    def scores(self, parts: Parts) -> nodes.Scores:
        keyword, before, scores, after = parts
        if before and after:
            raise Mistake(Code.SYNTAX, after.subject.span, "these scores have two `for`s", "Keep one.")
        return nodes.Scores(_key(keyword), before or after, scores)

    def storage(self, parts: Parts) -> nodes.Storage:
        keyword, before, items, after = parts
        return nodes.Storage(_key(keyword), items, Lifter(is_literal, [before, after]).at)

    def target(self, parts: Parts) -> nodes.Target:
        key = _key(parts[0])
        return nodes.Target(key, parts[1], parts[2], parts[-1], key.span.to(parts[2].span))

    def scope(self, parts: Parts) -> nodes.Scope:
        return nodes.Scope(*parts)

    def score_list(self, parts: Parts) -> tuple[nodes.Score, ...]:
        return tuple(
            score for part in parts for score in (_plain_scores(part) if isinstance(part, Token) else [part])
        )

    def score(self, parts: Parts) -> nodes.Score:
        return nodes.Score(parts[0], parts[1], tuple(parts[2:]))

    def limit(self, parts: Parts) -> nodes.Limit:
        keyword, label, overall, *clauses, condition = parts
        key = _key(keyword)
        first, *others = (
            nodes.Limit(
                key, label, overall is not None, terms, senses, terms[0].span.to(terms[-1].span), suffixes
            )
            for terms, senses, suffixes in _nodes([*clauses, condition])
        )
        limit = first._replace(
            span=key.span.to(first.span),
            alternatives=tuple(others[:-1] if condition else others),
            condition=others[-1] if condition else None,
        )
        return Lifter(is_literal).limit(limit)

    def clause(self, parts: Parts) -> tuple[Any, ...]:
        return (*parts[0], tuple(parts[1:]))

    def condition(self, parts: Parts) -> tuple[Any, ...]:
        return (*self.comparison(parts[1:]), ())

    def overall_limit(self, parts: Parts) -> nodes.Limit:
        return self.limit([parts[0], parts[2], parts[1], *parts[3:]])

    def label(self, parts: Parts) -> Any:
        return parts[0].text

    def comparison(self, parts: Parts) -> tuple[tuple[nodes.Expr, ...], tuple[str, ...]]:
        return tuple(_nodes(parts)), tuple(_operator(part) for part in parts if isinstance(part, Token))

    def range_from(self, parts: Parts) -> nodes.Between:
        low, dots, high = parts
        return nodes.Between(low, high, low.span.to(high.span if high else span_of(dots)))

    def range_to(self, parts: Parts) -> nodes.Between:
        return nodes.Between(None, parts[1], span_of(parts[0]).to(parts[1].span))

    def expr(self, parts: Parts) -> nodes.Chain:
        rest = tuple(zip(map(_operator, parts[1::2]), parts[2::2], strict=True))
        return nodes.Chain(parts[0], rest, parts[0].span.to(parts[-1].span))

    def term(self, parts: Parts) -> nodes.Chain:
        return self.expr(parts)

    def power(self, parts: Parts) -> nodes.Chain:
        return nodes.Chain(
            parts[0], tuple(("^", part) for part in parts[1:]), parts[0].span.to(parts[-1].span)
        )

    def signed(self, parts: Parts) -> Any:
        sign, operand = parts
        return operand if sign == "+" else nodes.Negative(operand, span_of(sign).to(operand.span))

    def number(self, parts: Parts) -> nodes.Number:
        number, unit = _number(parts[0], span_of(parts[0])), parts[1]
        return number._replace(unit=str(unit), span=number.span.to(span_of(unit))) if unit else number

    def plain(self, parts: Parts) -> nodes.Number:
        return _number(parts[0], span_of(parts[0]))

    def call(self, parts: Parts) -> nodes.Call:
        return nodes.Call(parts[0], tuple(_nodes(parts[1:])), parts[0].span.to(span_of(parts[-1])))

    def bracketed(self, parts: Parts) -> nodes.Chain:
        return nodes.Chain(parts[1], (), span_of(parts[0]).to(span_of(parts[2])))

    def series(self, parts: Parts) -> nodes.Listed:
        return nodes.Listed(tuple(parts[1:-1]), span_of(parts[0]).to(span_of(parts[-1])))

    def names(self, parts: Parts) -> tuple[nodes.Name, ...]:
        return tuple(parts)

    def name(self, parts: Parts) -> nodes.Name:
        token = parts[0]
        text = token[1:-1] if token.type == "STRING" and len(token) > 1 else str(token)
        return nodes.Name(unicodedata.normalize("NFC", text), span_of(token))


def _number(text: str, span: Span) -> nodes.Number:
    if text[-1] == "%":
        return nodes.Number(hundredths(float(text[:-1])), True, span)
    return nodes.Number(float(text), False, span)


def _plain_scores(token: Token) -> Iterator[nodes.Score]:
    file, line, column, start, _ = span_of(token)
    for pair in _PAIR.finditer(token):
        (first, gap), (middle, last) = pair.span(1), pair.span(2)
        name = nodes.Name(pair[1], Span(file, line, column + first, start + first, start + gap))
        yield nodes.Score(
            name, _number(pair[2], Span(file, line, column + middle, start + middle, start + last))
        )


def hundredths(value: float) -> float:
    """`value` per cent, as the same float that its decimal spelling gives."""
    return float(f"{value / 100:.15g}")


def _continues(before: Parts, word: nodes.Name) -> bool:
    field = before[0]
    if (
        not isinstance(field, nodes.Field)
        or field.key.text not in _LISTS
        or field.scope
        or field.suffixes
        or not field.values
    ):
        return False
    gap = word.span.origin.text[before[-1].span.end : word.span.start]
    return gap.lstrip().startswith(",")
