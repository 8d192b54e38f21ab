"""Arithmetic over numbers, lists and `let` names."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from teablend_dsl.checker.amounts import Amounts
from teablend_dsl.checker.names import Names
from teablend_dsl.diagnostics import Code, Findings, Mistake, ModelError, Span, ceilings
from teablend_dsl.diagnostics.phrases import listing, plural
from teablend_dsl.plant.qualities import OPERATORS
from teablend_dsl.plant.units import UNITS, Dimension, is_currency, rescaled, unit_named
from teablend_dsl.syntax import nodes

KNOWN_UNITS = f"The units are {listing(list(UNITS), most=30)}."


class Quantity(NamedTuple):
    values: tuple[float, ...]
    listed: bool = False
    percent: bool = False
    marked: tuple[float, ...] = ()
    """The part of each value that was written with a quality's unit, as a fraction or in MJ/kg."""
    dimension: Dimension | None = None
    """That of `marked`."""
    is_scaled: bool = False
    """A bare number was multiplied by a marked one, so either may have been meant as the factor."""
    amounts: int = 0
    """1 for an amount that had a unit, and -1 for something for each such amount."""


class Numbers:
    def __init__(self, names: Names, findings: Findings) -> None:
        self._names, self._findings = names, findings
        self._lets: dict[str, Quantity] = {}
        self._skipped: Collection[str] = ()
        self.amounts = Amounts(findings)

    def define(self, lets: Mapping[str, nodes.Expr], skipped: Collection[str]) -> None:
        """Evaluates each `let` after those it needs, with a stack of its own so that chains may be long."""
        self._skipped, done = skipped, set[str]()
        for root in lets:
            trail = {} if root in done else {root: iter(nodes.names_in(lets[root]))}
            while trail:
                current = next(reversed(trail))
                needed = next(trail[current], None)
                if needed is None:
                    if current not in skipped:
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

    def value_of(self, name: str) -> Quantity | None:
        return self._lets.get(name)

    def _report_cycle(self, name: nodes.Name, trail: Iterable[str]) -> None:
        chain = list(trail)
        cycle = chain[chain.index(name.text) :]
        shown = cycle if len(cycle) < 8 else [*cycle[:3], "...", cycle[-1]]
        message = f"`{name.text}` is defined through itself: {' -> '.join([*shown, name.text])}"
        self._findings.error(Code.LET_CYCLE, name.span, message, "Give one of them a plain number.")

    def evaluate(self, expr: nodes.Expr) -> Quantity:
        match expr:
            case nodes.Number():
                return self._number(expr)
            case nodes.Name():
                name = self._names.resolve(expr, "let")
                if name in self._skipped:
                    hint = "Use numbers here. Measures belong in limits and objectives."
                    raise Mistake(
                        Code.WRONG_VALUE, expr.span, f"`{name}` holds a measure, and not a number", hint
                    )
                if name not in self._lets:
                    raise Mistake
                return self._lets[name]
            case nodes.Negative():
                return _combine(Quantity((0.0,)), "-", self.evaluate(expr.operand), expr.span)
            case nodes.Chain():
                return self._chain(expr)
            case nodes.Listed():
                return _listed(self._all(expr.items), expr.span)
            case nodes.Between():
                hint = "Write one number. Only `supply`, `demand` and `share` take a range."
                raise Mistake(Code.WRONG_VALUE, expr.span, "a range does not fit here", hint)
            case nodes.Call() if expr.function.text in nodes.ARITHMETIC:
                check_arguments(expr)
                return _extreme(expr, self._all(expr.arguments))
            case nodes.Column():
                hint = "It belongs in the block of a table."
                raise Mistake(Code.WRONG_VALUE, expr.span, f"`{expr.span.text}` is not a number", hint)
            case nodes.Unreadable():
                raise ModelError([expr.problem])
            case nodes.Call():
                message = f"`{expr.span.text}` is not a number that is known before solving"
                hint = "Use numbers and `let` names here. Measures belong in limits and objectives."
                raise Mistake(Code.WRONG_VALUE, expr.span, message, hint)
        raise Mistake

    def _number(self, number: nodes.Number) -> Quantity:
        value, span = finite(number.value, number.span), number.span
        if number.percent and number.unit:
            raise Mistake(Code.UNITS_DISAGREE, span, "this number has two units", "Keep one.")
        if number.percent:
            return Quantity((value,), False, True, (value,), Dimension.PART)
        if not number.unit:
            return Quantity((value,))
        if is_currency(number.unit):
            self.amounts.check_currency(number.unit, span)
            return Quantity((value,))
        if not (unit := unit_named(number.unit.removeprefix("/"))):
            raise Mistake(Code.UNITS_DISAGREE, span, f"`{number.unit}` is not a known unit", KNOWN_UNITS)
        if not unit.is_amount:
            values = (rescaled(value, unit.size),)
            return Quantity(values, False, unit.dimension is Dimension.PART, values, unit.dimension)
        power = -1 if number.unit[0] == "/" else 1
        return Quantity(
            (finite(rescaled(value, self.amounts.size_of(unit, span) ** power), span),), amounts=power
        )

    def operands(self, chain: nodes.Chain) -> tuple[nodes.Expr, ...]:
        """In `220/t`, the `t` is one tonne, unless the model has something of that name."""

        def meant(sign: str, operand: nodes.Expr) -> nodes.Expr:
            if sign == "/" and isinstance(operand, nodes.Name) and not self._names.kind(operand.text):
                unit = unit_named(operand.text)
                return (
                    nodes.Number(1.0, False, operand.span, unit.name) if unit and unit.is_amount else operand
                )
            return operand

        return (chain.first, *(meant(sign, operand) for sign, operand in chain.rest))

    def _all(self, exprs: tuple[nodes.Expr, ...]) -> list[Quantity]:
        quantities = []
        for expr in exprs:
            with self._findings:
                quantities.append(self.evaluate(expr))
        if len(quantities) < len(exprs):
            raise Mistake
        return quantities

    def _chain(self, chain: nodes.Chain) -> Quantity:
        parts = self._all(self.operands(chain))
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
        values = tuple(finite(OPERATORS[sign](a, b), span) for a, b in zip(firsts, seconds, strict=True))
    except OverflowError:
        values = (finite(math.inf, span),)
    except (ZeroDivisionError, ValueError):
        if sign == "^" and min(firsts) < 0:
            message = "a negative number has no fractional power"
            raise Mistake(Code.OUT_OF_RANGE, span, message, "Check the sign and the brackets.") from None
        raise divided_by_zero(span) from None
    result = Quantity(values, left.listed or right.listed, left.percent or right.percent)
    if not (left.dimension or right.dimension or left.amounts or right.amounts):
        return result
    return _with_units(result, left, sign, right)


def _with_units(result: Quantity, left: Quantity, sign: str, right: Quantity) -> Quantity:
    dimension, is_scaled = left.dimension or right.dimension, left.is_scaled or right.is_scaled
    if sign in "+-":
        sides = (
            (side.marked or (0.0,) * len(side.values)) * (len(result.values) // len(side.values))
            for side in (left, right)
        )
        marked = tuple(map(OPERATORS[sign], *sides)) if dimension else ()
        return Quantity(*result[:3], marked, dimension, is_scaled, left.amounts or right.amounts)
    amounts = {"*": left.amounts + right.amounts, "/": left.amounts - right.amounts}.get(sign, 0)
    if Dimension.ENERGY in (left.dimension, right.dimension):
        dimension = Dimension.ENERGY
    if sign == "^" or (sign == "/" and left.dimension in (None, right.dimension)):
        dimension = None
    is_scaled = is_scaled or (sign == "*" and None in (left.dimension, right.dimension) and result.percent)
    return Quantity(*result[:3], result.values if dimension else (), dimension, is_scaled, amounts)


def _listed(items: list[Quantity], span: Span) -> Quantity:
    if any(item.listed for item in items):
        raise Mistake(Code.WRONG_VALUE, span, "a list cannot hold a list", "Write one flat list.")
    dimension = next((item.dimension for item in items if item.dimension), None)
    return Quantity(
        tuple(item.values[0] for item in items),
        True,
        any(item.percent for item in items),
        tuple(item.marked[0] if item.marked else 0.0 for item in items) if dimension else (),
        dimension,
        any(item.is_scaled for item in items),
        next((item.amounts for item in items if item.amounts), 0),
    )


def check_arguments(call: nodes.Call) -> None:
    name, count = call.function.text, len(call.arguments)
    if count != 1 if name == "abs" else count < 2:
        shape = "abs(a)" if name == "abs" else f"{name}(a, b)"
        raise Mistake(
            Code.WRONG_VALUE, call.span, f"these are not the arguments of `{name}`", f"Write `{shape}`."
        )


def _extreme(call: nodes.Call, parts: list[Quantity]) -> Quantity:
    result, *others = parts
    others = others or [_combine(Quantity((0.0,)), "-", result, call.span)]
    for other in others:
        result = _combine(result, "min" if call.function.text == "min" else "max", other, call.span)
    return result._replace(
        marked=result.values if all(part.dimension for part in parts) else (),
        dimension=parts[0].dimension if all(part.dimension for part in parts) else None,
        amounts=next((part.amounts for part in parts if part.amounts), 0),
    )


def divided_by_zero(span: Span) -> Mistake:
    return Mistake(Code.DIVISION_BY_ZERO, span, "this divides by zero", f"Check the value of `{span.text}`.")


def finite(value: float, span: Span) -> float:
    if not abs(value) <= ceilings.LARGEST_NUMBER:
        message = f"this number is beyond the limit of {ceilings.LARGEST_NUMBER:.0e}".replace("+", "")
        hint = "Use a larger unit. For an unlimited supply or capacity, leave the field out."
        raise Mistake(Code.OVERFLOW, span, message, hint)
    return value
