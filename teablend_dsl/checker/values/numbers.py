"""Arithmetic over numbers, lists and `let` names."""

from collections.abc import Collection, Iterable, Mapping

from teablend_dsl.checker.names import Names
from teablend_dsl.checker.values.amounts import Amounts
from teablend_dsl.checker.values.quantities import (
    Quantity,
    as_factor,
    check_arguments,
    extreme,
    finite,
    in_one_unit,
    listed,
    multiplied,
    negative,
    summed,
    worked_out,
)
from teablend_dsl.diagnostics import Code, Findings, Mistake, ModelError
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.plant.units import UNITS, Dimension, is_currency, rescaled, unit_named
from teablend_dsl.syntax import nodes

KNOWN_UNITS = f"The units are {listing(list(UNITS), most=30)}."


class Numbers:
    def __init__(self, names: Names, findings: Findings) -> None:
        self._names, self._findings = names, findings
        self._lets: dict[str, Quantity] = {}
        self._mixed_lets: dict[str, nodes.Expr] = {}
        """Those with a bare term, each after the ones that it needs."""
        self._lets_by_size: dict[float, dict[str, Quantity]] = {}
        self._skipped: Collection[str] = ()
        self.amounts = Amounts(findings)

    def define(self, lets: Mapping[str, nodes.Expr], skipped: Collection[str]) -> None:
        """Evaluates each `let` after those it needs, with a stack of its own so that chains may be long."""
        self._skipped, done = skipped, set[str]()
        self._lets, self._mixed_lets, self._lets_by_size = {}, {}, {}
        for root in lets:
            trail = {} if root in done else {root: iter(nodes.names_in(lets[root]))}
            while trail:
                current = next(reversed(trail))
                needed = next(trail[current], None)
                if needed is None:
                    if current not in skipped:
                        with self._findings:
                            self._define(current, lets[current])
                    done.add(current)
                    del trail[current]
                elif needed.text in trail:
                    self._report_cycle(needed, trail)
                    done.update(trail)
                    trail.clear()
                elif needed.text in lets and needed.text not in done:
                    trail[needed.text] = iter(nodes.names_in(lets[needed.text]))

    def _define(self, name: str, expr: nodes.Expr) -> None:
        self._lets[name] = self.evaluate(expr)
        if self._lets[name].has_bare_term:
            self._mixed_lets[name] = expr

    def _let(self, name: nodes.Name, bare: float) -> Quantity:
        text = self._names.resolve(name, "let")
        if text in self._skipped:
            hint = "Use numbers here. Measures belong in limits and objectives."
            raise Mistake(Code.WRONG_VALUE, name.span, f"`{text}` holds a measure, and not a number", hint)
        if text not in self._lets:
            raise Mistake
        if bare == 1 or text not in self._mixed_lets:
            return self._lets[text]
        if bare not in self._lets_by_size:
            found = self._lets_by_size[bare] = dict(self._lets)
            for each, expr in self._mixed_lets.items():
                found[each] = self.evaluate(expr, bare)
        return self._lets_by_size[bare][text]

    def value_of(self, name: str) -> Quantity | None:
        return self._lets.get(name)

    def _report_cycle(self, name: nodes.Name, trail: Iterable[str]) -> None:
        chain = list(trail)
        cycle = chain[chain.index(name.text) :]
        shown = cycle if len(cycle) < 8 else [*cycle[:3], "...", cycle[-1]]
        message = f"`{name.text}` is defined through itself: {' -> '.join([*shown, name.text])}"
        self._findings.error(Code.LET_CYCLE, name.span, message, "Give one of them a plain number.")

    def evaluate(self, expr: nodes.Expr, bare: float = 1.0) -> Quantity:
        """`bare` is the size of the unit that a bare number has, where it is added to one with a unit."""
        match expr:
            case nodes.Number():
                return self._number(expr)
            case nodes.Name():
                return self._let(expr, bare)
            case nodes.Negative():
                return negative(self.evaluate(expr.operand, bare))
            case nodes.Chain():
                return self._chain(expr, bare)
            case nodes.Listed():
                return listed(in_one_unit(self._all(expr.items, bare), bare, expr.span), expr.span)
            case nodes.Between():
                hint = "Write one number. Only `supply`, `demand` and `share` take a range."
                raise Mistake(Code.WRONG_VALUE, expr.span, "a range does not fit here", hint)
            case nodes.Call() if expr.function.text in nodes.ARITHMETIC:
                check_arguments(expr)
                return extreme(expr, in_one_unit(self._all(expr.arguments, bare), bare, expr.span))
            case nodes.Column():
                hint = "It belongs in the block of a table."
                raise Mistake(Code.WRONG_VALUE, expr.span, f"`{expr.span.text}` is not a number", hint)
            case nodes.Placed():
                hint = (
                    "Prices, costs, amounts, storage and limits take it. Scores, targets and a `let` do not."
                )
                raise Mistake(Code.WRONG_VALUE, expr.at.span, "this number takes no `at`", hint)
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
            return Quantity((value,), False, True, Dimension.PART)
        if not number.unit:
            return Quantity((value,))
        if is_currency(number.unit):
            self.amounts.check_currency(number.unit, span)
            return Quantity((value,))
        if not (unit := unit_named(number.unit.removeprefix("/"))):
            raise Mistake(Code.UNITS_DISAGREE, span, f"`{number.unit}` is not a known unit", KNOWN_UNITS)
        if not unit.is_amount:
            values = (rescaled(value, unit.size),)
            return Quantity(values, False, unit.dimension is Dimension.PART, unit.dimension)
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

    def _all(self, exprs: tuple[nodes.Expr, ...], bare: float) -> list[Quantity]:
        quantities = []
        for expr in exprs:
            with self._findings:
                quantities.append(self.evaluate(expr, bare))
        if len(quantities) < len(exprs):
            raise Mistake
        return quantities

    def _chain(self, chain: nodes.Chain, bare: float) -> Quantity:
        operands = self.operands(chain)
        parts, signs = self._all(operands, bare), [sign for sign, _ in chain.rest]
        if not signs or signs[0] in "+-":
            return summed(parts, signs, bare, chain.span)
        parts = [as_factor(part) for part in parts]
        if signs[0] == "^":
            result = parts.pop()
            while parts:
                result = worked_out(parts.pop(), "^", result, chain.span)
            return result
        result = parts[0]
        for (sign, written), operand, part in zip(chain.rest, operands[1:], parts[1:], strict=True):
            is_part_of_mass = result.amounts == 1 and operand is not written  # as in `160 g/t`
            result = multiplied(result, sign, part, operand.span if sign == "/" else chain.span)
            if is_part_of_mass:
                result = result._replace(dimension=Dimension.PART, percent=True)
        # 90% of 17, or of 2 t, is no longer a part of a whole.
        is_whole = result.amounts or (result.per_cent_of and max(map(abs, result.values)) > 1)
        return result._replace(percent=False) if is_whole else result
