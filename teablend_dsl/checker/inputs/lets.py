"""Tells the `let`s that are numbers from those that hold measures, which are read where they are used."""

from collections.abc import Mapping, Sequence

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Origin, Span
from teablend_dsl.syntax import nodes

SUMS = ("cost", "revenue", "deviation", "worst_deviation", "profit")


def define_lets(
    lets: Mapping[str, nodes.Expr], declarations: Sequence[nodes.Declaration], context: Context
) -> None:
    named = [each.name.text for each in declarations if isinstance(each, nodes.Objective) and each.name]
    measures = {*SUMS, "change", "stretch", *named, *context.symbols.of_kind("quality")} - lets.keys()
    users: dict[str, list[str]] = {}
    found = []
    for name, expr in lets.items():
        for used in nodes.names_in(expr):
            users.setdefault(used.text, []).append(name)
        if _has_call(expr):
            found.append(name)
    found += [name for measure in measures for name in users.get(measure, ())]
    while found:
        if (name := found.pop()) not in context.measure_lets:
            context.measure_lets[name] = lets[name]
            found += users.get(name, ())
    context.numbers.define(lets, skipped=context.measure_lets)


def _has_call(expr: nodes.Expr) -> bool:
    if isinstance(expr, nodes.Call):
        return expr.function.text not in nodes.ARITHMETIC or any(map(_has_call, expr.arguments))
    return any(map(_has_call, nodes.operands(expr)))


def note_features(declarations: Sequence[nodes.Declaration], context: Context) -> None:
    """A model's own `change` or `stretch` stands, unless it also uses what that would measure."""
    items = [
        item for each in declarations for item in (each.items if isinstance(each, nodes.Block) else [each])
    ]
    items += [inner for item in items if isinstance(item, nodes.Storage) for inner in item.items]
    for item in items:
        if isinstance(item, nodes.Scores) and item.key.text == "current":
            context.features.add("change")
        elif isinstance(item, nodes.Field | nodes.Limit) and any(
            word.text == "tolerance" for word, _ in item.suffixes
        ):
            context.features.add("stretch")
    own = [
        found[1]
        for name in context.features
        if (found := context.symbols.find(nodes.Name(name, Span(Origin("")))))
    ]
    for each in declarations:
        if isinstance(each, nodes.Objective) and each.name and each.name.text != each.value.span.text:
            own.append(each.name)
    for name in (name for name in own if name.text in context.features):
        feature = "a current recipe" if name.text == "change" else "a `tolerance`"
        message = f"the model has {feature}, so `{name.text}` is a measure too"
        context.findings.error(Code.AMBIGUOUS_NAME, name.span, message, "Give your own another name.")
