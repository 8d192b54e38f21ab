"""A model's data as a flat list, so that two models can be compared whatever their files and their order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Span
from teablend_dsl.diagnostics.phrases import exact, with_unit
from teablend_dsl.plant.past import PLAN_SHEET
from teablend_dsl.plant.places import located
from teablend_dsl.plant.readings import Fact
from teablend_dsl.syntax import nodes

_SPELLINGS = {"aging": "ageing"}


def facts_of(context: Context) -> Iterator[Fact]:
    reader = _Facts(context)
    for each in context.declarations:
        yield from reader.declared(each)
    for table in context.made:
        for name, parts in table.recipes.items():
            for part in parts:
                yield from reader.valued(name, f"already made: {part.quality.text}", part.value)


class _Facts:
    def __init__(self, context: Context) -> None:
        self._context = context

    def declared(self, found: nodes.Declaration) -> Iterator[Fact]:
        match found:
            case nodes.Block():
                yield from self._block(found)
            case nodes.Let():
                yield from self.valued(found.name.text, "value", found.value)
            case nodes.Limit():
                yield from self._items("the plant", [found])
            case nodes.Scenario():
                yield Fact(whose := f"scenario {found.name.text}", "", None, "scenario", found.name.span)
                yield from self._items(whose, (each.field for each in found.changes))
            case nodes.Commit():
                what = "until " * found.is_until + _spelt(found.what)
                yield Fact("the plant", f"commit {what}", None, "stated", found.what.span)
            case nodes.Qualities():
                options = {name: each for name, each in found._asdict().items() if each and name != "names"}
                for name in found.names:
                    yield Fact(name.text, "", None, "quality", name.span)
                    yield from (
                        Fact(name.text, key, None, _spelt(each), each.span) for key, each in options.items()
                    )
            case nodes.Objective():
                goal, sense = f"objective {_spelt(found.name or found.value)}", found.maximize
                verb = "then " * found.breaks_ties + ("maximize" if sense else "minimize")
                yield from self.valued(goal, verb, found.value)
                yield from self._items(goal, found.items)
        # A table's rows stand in its place.

    def _block(self, block: nodes.Block) -> Iterator[Fact]:
        name = block.name.text
        if block.kind in ("model", "solve"):
            name = block.kind
        elif block.kind in ("scores", "rules"):  # it adds to a block that may spell its name otherwise
            name = known[1].text if (known := self._context.materials.find(block.name)) else name
        else:
            yield Fact(name, "", None, block.kind, block.name.span)
        yield from self._items(name, block.items)

    def _items(self, subject: str, items: Iterable[nodes.Item], within: str = "") -> Iterator[Fact]:
        for item in items:
            key = within + _SPELLINGS.get(item.key.text, item.key.text)
            if isinstance(item, nodes.Field | nodes.Storage | nodes.Limit) and item.at:
                found = self._items(subject, [item._replace(at=None)], within)
                yield from (each._replace(field=located(each.field, item.at.place.text)) for each in found)
                continue
            match item:
                case nodes.Field() if len(item.values) == 1:
                    field = key + " overall" * item.overall + _scope(item.scope)
                    yield from self.valued(subject, field, item.values[0], item.suffixes)
                case nodes.Field():
                    yield Fact(subject, key, None, ", ".join(map(_spelt, item.values)), item.span)
                case nodes.Scores() if item.key.span.origin.sheet == PLAN_SHEET:
                    yield Fact("the plant", "recipes from", None, Path(item.key.span.origin.path).name, None)
                case nodes.Scores():
                    for name, value, suffixes in item.scores:
                        field = self._context.symbol(name) if key == "scores" else f"{key}: {name.text}"
                        yield from self.valued(subject, field + _scope(item.scope), value, suffixes)
                case nodes.Storage():
                    yield from self._items(subject, item.items, "storage ")
                case nodes.Target():
                    yield from self.valued(subject, f"target {item.quality.text}", item.value)
                    if item.weight:
                        yield from self.valued(subject, f"weight of target {item.quality.text}", item.weight)
                case nodes.Limit():
                    yield self._limit(subject, item)

    def valued(
        self, subject: str, field: str, value: nodes.Expr, suffixes: Sequence[nodes.Suffix] = ()
    ) -> Iterator[Fact]:
        """A list gives a fact for each period. A price step is told from the others by its threshold."""
        steps = [each for each in suffixes if each.word.text in ("from", "beyond")]
        field, after = field + _suffixes(steps), _suffixes(each for each in suffixes if each not in steps)
        periods = self._context.listed_periods
        values: Mapping[str | None, nodes.Expr] = {None: value}
        if isinstance(value, nodes.Listed) and len(value.items) == len(periods) and subject != "solve":
            values = dict(zip(periods, value.items, strict=True))
        for period, each in values.items():
            yield Fact(subject, field, period, _spelt(each) + after, _place(each))

    def _limit(self, subject: str, limit: nodes.Limit) -> Fact:
        """Its numbers are the value, and the rest says which limit it is."""
        if limit.alternatives or limit.condition:
            return Fact(subject, limit.span.to(limit.clauses[-1].span).text, None, "stated", limit.span)
        numbers = [each for each in limit.terms if not any(map(_is_named, nodes.leaves(each)))]
        terms = ["_" if each in numbers else _spelt(each) for each in limit.terms]
        shape = " ".join(word for pair in zip(terms, (*limit.senses, ""), strict=True) for word in pair)
        field = f"limit {'overall ' * limit.overall}{shape.strip().removesuffix(' _')}"
        value = ", ".join(map(_spelt, numbers)) or "stated"
        return Fact(
            subject, field, None, value + _suffixes(limit.suffixes), _place((numbers or limit.terms)[0])
        )


def _is_named(leaf: nodes.Expr) -> bool:
    return isinstance(leaf, nodes.Name | nodes.Call)


def _place(value: nodes.Expr) -> Span:
    """The cell, where a table's block has worked the value out."""
    return next((each.span for each in nodes.leaves(value) if each.span.in_table), value.span)


def _scope(scope: nodes.Scope | None) -> str:
    return f" for {' in '.join(name.text for name in scope if name)}" if scope else ""


def _suffixes(suffixes: Iterable[nodes.Suffix]) -> str:
    return "".join(f" {word.text} {_spelt(value)}" for word, value in suffixes)


def _spelt(expr: nodes.Expr | None) -> str:
    """One spelling for all the ways of writing the same."""
    match expr:
        case None:
            return ""
        case nodes.Name():
            return expr.text
        case nodes.Number() if expr.percent:
            return f"{exact(100 * expr.value)}%"
        case nodes.Number():
            return with_unit(exact(expr.value), expr.unit).replace(" /", "/")
        case nodes.Negative():
            return f"-{_operand(expr.operand)}"
        case nodes.Chain():
            return _operand(expr.first) + "".join(f" {sign} {_operand(each)}" for sign, each in expr.rest)
        case nodes.Call():
            return f"{expr.function.text}({', '.join(map(_spelt, expr.arguments))})"
        case nodes.Listed():
            return f"[{', '.join(map(_spelt, expr.items))}]"
        case nodes.Between():
            return f"{_spelt(expr.low)}..{_spelt(expr.high)}"
    return expr.span.text


def _operand(expr: nodes.Expr) -> str:
    return f"({_spelt(expr)})" if isinstance(expr, nodes.Chain) and expr.rest else _spelt(expr)
