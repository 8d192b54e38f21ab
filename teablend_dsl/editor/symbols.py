"""Every place at which a model names something, and what it names there."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.names import Names
from teablend_dsl.language.schema import PLACES
from teablend_dsl.syntax import nodes


class Home(Enum):
    """The sets of names. Two sets may hold the same word."""

    MATERIALS = auto()
    SYMBOLS = auto()
    PROCESSES = auto()
    SPECS = auto()
    PLACES = auto()

    def names(self, context: Context) -> Names:
        names: Names = getattr(context, self.name.lower())
        return names


class Mention(NamedTuple):
    name: nodes.Name
    homes: tuple[Home, ...]
    """Where it is looked up, in this order."""


class Symbol(NamedTuple):
    kind: str
    declared: nodes.Name


_MATERIAL, _SYMBOL, _PROCESS, _SPEC, _PLACE = ((home,) for home in Home)
_BLOCKS = {"process": _PROCESS, "spec": _SPEC, "rules": _MATERIAL + _SPEC, "model": (), "solve": ()}
_BLOCKS |= dict.fromkeys(PLACES, _PLACE)
_LISTS = {"group": _MATERIAL, "only": _MATERIAL, "route": _PROCESS, "enters": _PROCESS, "follows": _SPEC}
_LISTS |= {"load_order": _MATERIAL, "in_vessel": _MATERIAL, "at": _PLACE}
_LABELS = ("keep", "unit", "currency", "periods", "method", "note")
_FIRST_ARGUMENT = {"total": _SYMBOL, "load": _PROCESS, "overtime": _PROCESS, "open": _PLACE}


def resolve(mention: Mention, context: Context) -> Symbol | None:
    found = (home.names(context).find(mention.name) for home in mention.homes)
    return next((Symbol(*each) for each in found if each), None)


def mentions(declarations: Iterable[nodes.Declaration]) -> Iterator[Mention]:
    for each in declarations:
        match each:
            case nodes.Block():
                homes = _PLACE if each.ends else _BLOCKS.get(each.kind, _MATERIAL)
                yield from (Mention(name, homes) for name in each.ends or [each.name])
                yield from _in_items(each.items)
            case nodes.Let():
                yield from _in_values(each.name, each.value)
            case nodes.Qualities():
                yield from _in_values(
                    *each.names, each.default, each.formula, each.power, each.basis, each.range
                )
            case nodes.Objective():
                yield from _in_values(each.name, each.value)
                yield from _in_items(each.items)
            case nodes.Limit():
                yield from _in_items([each])
            case nodes.Scenario():
                yield from (mention for change in each.changes for mention in _in_change(change))
            case nodes.Commit() if not each.is_until:
                yield from _in_values(each.what)
            case nodes.Table():
                yield from _in_table_line(each)


def _in_change(change: nodes.Change) -> Iterator[Mention]:
    first, *fields = change.path
    yield Mention(first, _MATERIAL + _PROCESS if fields else _SYMBOL)
    yield from (Mention(each, _SYMBOL) for each in fields[-1:])
    yield from _in_items([change.field])


def _in_items(items: Iterable[nodes.Item]) -> Iterator[Mention]:
    for item in items:
        match item:
            case nodes.Field() if item.key.text in _LISTS:
                names = (name for name in item.values if isinstance(name, nodes.Name))
                yield from (Mention(name, _LISTS[item.key.text]) for name in names)
            case nodes.Field() if item.key.text not in _LABELS:
                numbers = (value for word, value in item.suffixes if word.text != "after")
                yield from _in_values(*item.values, *numbers)
            case nodes.Scores():
                homes = _MATERIAL if item.key.text in ("gives", "recipe", "current") else _SYMBOL
                for name, value, suffixes in item.scores:
                    yield Mention(name, homes)
                    yield from _in_values(value, *(value for _, value in suffixes))
            case nodes.Storage():
                yield from _in_items(item.items)
            case nodes.Target():
                yield from _in_values(item.quality, item.value, item.weight)
            case nodes.Limit():
                for each in item.clauses:
                    yield from _in_values(*each.terms, each.basis, *(value for _, value in each.suffixes))
        if isinstance(item, nodes.Field | nodes.Scores) and item.scope:
            yield from (Mention(name, _MATERIAL) for name in item.scope if name)
        if isinstance(item, nodes.Field | nodes.Storage | nodes.Limit) and item.at:
            yield Mention(item.at.place, _PLACE)


def _in_values(*values: nodes.Expr | None) -> Iterator[Mention]:
    for value in values:
        if isinstance(value, nodes.Name):
            yield Mention(value, _SYMBOL)
        elif isinstance(value, nodes.Call) and value.function.text not in nodes.OF_EXPRESSIONS:
            first = _FIRST_ARGUMENT.get(value.function.text, _MATERIAL + _PROCESS)
            later = _PLACE if value.function.text == "shipped" else _MATERIAL + _PROCESS
            for index, name in enumerate(value.arguments):
                if isinstance(name, nodes.Name):
                    yield Mention(name, later if index else first)
        elif isinstance(value, nodes.Placed):
            yield from _in_values(value.operand)
            yield Mention(value.at.place, _PLACE)
        elif value:
            yield from _in_values(
                *(value.arguments if isinstance(value, nodes.Call) else nodes.operands(value))
            )


def _in_table_line(table: nodes.Table) -> Iterator[Mention]:
    for word, names in table.options:
        if word.text == "for":
            yield from (Mention(name, _MATERIAL + _SPEC) for name in names)
    for rule in table.rules:
        if isinstance(rule, nodes.Setting):
            yield from (Mention(name, _SYMBOL + _MATERIAL) for name in rule.words)
        else:
            if isinstance(rule, nodes.Assignment):
                yield from (Mention(name, _SYMBOL + _MATERIAL + _PLACE) for name in rule.field)
            yield from _in_values(rule.value)
