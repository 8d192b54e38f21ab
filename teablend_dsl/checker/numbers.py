"""Arithmetic over numbers, lists and `let` names."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from teablend_dsl.checker.names import Names
from teablend_dsl.diagnostics import Code, Findings, Mistake, Span, ceilings
from teablend_dsl.diagnostics.phrases import plural
from teablend_dsl.syntax import nodes

_APPLY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}


class Quantity(NamedTuple):
    values: tuple[float, ...]
    listed: bool = False
    percent: bool = False


class Numbers:
    def __init__(self, names: Names, findings: Findings) -> None:
        self._names, self._findings = names, findings
        self._lets: dict[str, Quantity] = {}

    def define(self, lets: Mapping[str, nodes.Expr]) -> None:
        """Evaluates each `let` after those it needs, with a stack of its own so that chains may be long."""
        done: set[str] = set()
        for root in lets:
            trail = {} if root in done else {root: iter(nodes.names_in(lets[root]))}
            while trail:
                current = next(reversed(trail))
                needed = next(trail[current], None)
                if needed is None:
                    with self._findings:
                        self._lets[current] = self.evaluate(lets[current])
                    done.add(current)
                    del trail[current]
                elif needed.text in trail:
                    self._report_cycle(needed, trail)
                    done.update(trail)
                    trail.clear()
                elif needed.text in lets and needed.text not in done:
                    trail[needed.text] = iter(nodes.names_in(lets[needed.text]))

    def _report_cycle(self, name: nodes.Name, trail: Iterable[str]) -> None:
        chain = list(trail)
        cycle = chain[chain.index(name.text) :]
        shown = cycle if len(cycle) < 8 else [*cycle[:3], "...", cycle[-1]]
        message = f"`{name.text}` is defined through itself: {' -> '.join([*shown, name.text])}"
        self._findings.error(Code.LET_CYCLE, name.span, message, "Give one of them a plain number.")

    def evaluate(self, expr: nodes.Expr) -> Quantity:
        match expr:
            case nodes.Number():
                return Quantity((finite(expr.value, expr.span),), False, expr.percent)
            case nodes.Name():
                name = self._names.resolve(expr, "let")
                if name not in self._lets:
                    raise Mistake
                return self._lets[name]
            case nodes.Negative():
                inner = self.evaluate(expr.operand)
                return inner._replace(values=tuple(0.0 - value for value in inner.values))
            case nodes.Chain():
                return self._chain(expr)
            case nodes.Listed():
                items = self._all(expr.items)
                if any(item.listed for item in items):
                    raise Mistake(
                        Code.WRONG_VALUE, expr.span, "a list cannot hold a list", "Write one flat list."
                    )
                return Quantity(tuple(item.values[0] for item in items), True, any(i.percent for i in items))
            case nodes.Between():
                hint = "Write one number. Only `supply` and `demand` take a range."
                raise Mistake(Code.WRONG_VALUE, expr.span, "a range does not fit here", hint)
            case nodes.Call():
                message = f"`{expr.span.text}` is not a number that is known before solving"
                hint = "Use numbers and `let` names here. Measures belong in limits and objectives."
                raise Mistake(Code.WRONG_VALUE, expr.span, message, hint)
        raise Mistake

    def _all(self, exprs: tuple[nodes.Expr, ...]) -> list[Quantity]:
        quantities = []
        for expr in exprs:
            with self._findings:
                quantities.append(self.evaluate(expr))
        if len(quantities) < len(exprs):
            raise Mistake
        return quantities

    def _chain(self, chain: nodes.Chain) -> Quantity:
        parts = self._all(nodes.operands(chain))
        if chain.rest and chain.rest[0][0] == "^":
            result = parts.pop()
            while parts:
                result = _combine(parts.pop(), "^", result, chain.span)
            return result
        result = parts[0]
        for (sign, operand), part in zip(chain.rest, parts[1:], strict=True):
            result = _combine(result, sign, part, operand.span if sign == "/" else chain.span)
        return result


def _combine(left: Quantity, sign: str, right: Quantity, span: Span) -> Quantity:
    if left.listed and right.listed and len(left.values) != len(right.values):
        message = f"a list of {plural(len(left.values), 'value')} meets a list of {len(right.values)}"
        raise Mistake(Code.LIST_LENGTH, span, message, "Give each list one value per period.")
    firsts = left.values if left.listed else left.values * len(right.values)
    seconds = right.values if right.listed else right.values * len(left.values)
    try:
        values = tuple(finite(_APPLY[sign](a, b), span) for a, b in zip(firsts, seconds, strict=True))
    except OverflowError:
        values = (finite(math.inf, span),)
    except (ZeroDivisionError, ValueError):
        if sign == "^" and min(firsts) < 0:
            message = "a negative number has no fractional power"
            raise Mistake(Code.OUT_OF_RANGE, span, message, "Check the sign and the brackets.") from None
        raise divided_by_zero(span) from None
    return Quantity(values, left.listed or right.listed, left.percent or right.percent)


def divided_by_zero(span: Span) -> Mistake:
    return Mistake(Code.DIVISION_BY_ZERO, span, "this divides by zero", f"Check the value of `{span.text}`.")


def finite(value: float, span: Span) -> float:
    if not abs(value) <= ceilings.LARGEST_NUMBER:
        message = f"this number is beyond the limit of {ceilings.LARGEST_NUMBER:.0e}".replace("+", "")
        hint = "Use a larger unit. For an unlimited supply or capacity, leave the field out."
        raise Mistake(Code.OVERFLOW, span, message, hint)
    return value
