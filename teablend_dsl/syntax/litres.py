"""In a model with a `let` named `l` or `hl`, `5 g/l` divides by that, as it did before it was a unit."""

from typing import Any

from teablend_dsl.diagnostics import Span
from teablend_dsl.syntax import nodes


def with_own_litres(declarations: list[nodes.Declaration]) -> list[nodes.Declaration]:
    names = {each.name.text for each in declarations if isinstance(each, nodes.Let)} & {"l", "L", "hl", "hL"}
    return [_divided(each, names) for each in declarations] if names else declarations


def _divided(node: Any, names: set[str]) -> Any:
    if isinstance(node, nodes.Chain) and node.rest and node.rest[0][0] in "*/":
        (_, first), *rest = (
            step for each in (("*", node.first), *node.rest) for step in _steps(*each, names)
        )
        return nodes.Chain(first, tuple(rest), node.span)
    if isinstance(node, nodes.Number):
        (_, first), *rest = _steps("*", node, names)
        return nodes.Chain(first, tuple(rest), node.span) if rest else node
    if not isinstance(node, tuple) or isinstance(node, Span):
        return node
    parts = (_divided(each, names) for each in node)
    return type(node)(*parts) if hasattr(node, "_fields") else tuple(parts)


def _steps(sign: str, operand: nodes.Expr, names: set[str]) -> list[tuple[str, nodes.Expr]]:
    if not isinstance(operand, nodes.Number):
        return [(sign, _divided(operand, names))]
    unit, _, per = operand.unit.partition("/")
    if per not in names:
        return [(sign, operand)]
    return [(sign, operand._replace(unit=unit)), ("/", nodes.Name(per, operand.span))]
