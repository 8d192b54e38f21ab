"""Tells the `let`s that are numbers from those that hold measures, which are read where they are used."""

from collections.abc import Mapping, Sequence

from teablend_dsl.checker.context import Context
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
