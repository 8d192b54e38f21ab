"""Turns the formula of a quality into steps that give each source's score, in the quality's unit."""

from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.values.quantities import as_factor, check_arguments, is_bare
from teablend_dsl.checker.values.scales import Hold, Scale, of_product, true_value
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.plant.qualities import Step
from teablend_dsl.plant.stated import Stated
from teablend_dsl.plant.units import Dimension, Unit
from teablend_dsl.syntax import nodes


class Formula(NamedTuple):
    steps: list[Step]
    scale: Scale
    is_linear: bool = True


class FormulaReader:
    """`unit` is that of the quality, if it is stated."""

    def __init__(self, context: Context, unit: Unit | None) -> None:
        self._context, self._unit, self._units = context, unit, context.quality_units
        self._converts = True

    def formula(self, quality: str, expr: nodes.Expr) -> Formula:
        if self._is_number(expr):
            return Formula([self._context.stated(expr, quality)], Scale())
        units = [self._units.scale(name).unit for name in inputs_of(expr, self._context)]
        # An energy that is estimated from nutrients takes each as its own number.
        self._converts = not self._unit or any(
            unit and unit.dimension is self._unit.dimension for unit in units
        )
        found = self._read(expr)
        scale, factor = self._context.converter.settled(found.scale, expr.span, self._unit)
        return self._times(found, factor, expr.span)._replace(scale=scale)

    def _is_number(self, expr: nodes.Expr) -> bool:
        return not inputs_of(expr, self._context)

    def _constant(self, value: float, span: Span) -> Stated:
        return Stated(self._context.each_period(value), span)

    def _times(self, formula: Formula, factor: float, span: Span) -> Formula:
        if factor == 1:
            return formula
        return formula._replace(steps=[*formula.steps, self._constant(factor, span), ("*", 2)])

    def _read(self, expr: nodes.Expr) -> Formula:
        match expr:
            case nodes.Name():
                name = self._context.symbol(expr)
                return Formula([name], self._units.scale(name))
            case nodes.Negative():
                inner = self._read(expr.operand)
                return inner._replace(steps=[self._constant(0.0, expr.span), *inner.steps, ("-", 2)])
            case nodes.Call():
                check_arguments(expr)
                terms, scale = self._terms(expr.arguments, expr.span)
                steps = [step for term in terms for step in term.steps]
                return Formula([*steps, (expr.function.text, len(terms))], scale, False)
            case nodes.Chain() if not expr.rest:
                return self._read(expr.first)
            case nodes.Chain() if expr.rest[0][0] in "+-":
                return self._sum(expr)
            case nodes.Chain():
                return self._product(expr)
        hint = "Write `[1, 2] * QUALITY`."
        raise Mistake(Code.WRONG_VALUE, expr.span, "a list holds numbers, not qualities", hint)

    def _sum(self, chain: nodes.Chain) -> Formula:
        terms, scale = self._terms(nodes.operands(chain), chain.span)
        if chain.rest[0][0] == "-" and chain.first[:2] == (1.0, False) and scale.size < 1 and scale.qualities:
            message = f"this 1 is 1 {scale.unit.name if scale.unit else ''}, and not the whole"
            self._context.findings.warn(
                Code.MIXED_PERCENT, chain.first.span, message, "For the whole, write `100%`."
            )
        if scale.hold is Hold.OWN and all(term.scale.has_factor for term in terms if term.scale.qualities):
            is_index = sum(bool(term.scale.qualities) for term in terms) > 1
            scale = scale._replace(hold=Hold.UNNAMED) if is_index else scale
        return Formula(_joined(terms, chain), scale, all(term.is_linear for term in terms))

    def _terms(self, exprs: tuple[nodes.Expr, ...], span: Span) -> tuple[list[Formula], Scale]:
        """Terms that are added or compared, in one unit."""
        read = {index: self._read(each) for index, each in enumerate(exprs) if not self._is_number(each)}
        scales = [each.scale for each in read.values()]
        scale, factors = Scale(), [1.0] * len(read)
        if self._converts or len(read) == 1:
            scale, factors = self._context.converter.aligned(scales, span, self._unit)
        found = {
            index: self._times(each, factor, span)
            for (index, each), factor in zip(read.items(), factors, strict=True)
        }
        for index in range(len(exprs)):
            if index not in found:
                number, scale = self._number(exprs[index], scale)
                found[index] = Formula([number], Scale())
        return [found[index] for index in range(len(exprs))], scale

    def _number(self, expr: nodes.Expr, scale: Scale) -> tuple[Stated, Scale]:
        """A number beside qualities, in their unit. Where they have none, it may show which they have."""
        context = self._context
        found = context.numbers.evaluate(expr, scale.size)
        if scale.unit is None and found.dimension and not is_bare(found):
            is_own = found.dimension is Dimension.ENERGY or any(
                map(self._units.above_one.get, scale.qualities)
            )
            if self._unit and (is_own or scale.has_factor):
                scale = scale._replace(unit=self._unit, hold=Hold.OWN, tens=1.0)
            else:
                self._units.check_are_fractions(scale, expr.span)
                scale = scale._replace(unit=true_value(found.dimension).unit)
        if scale.unit is None or not found.dimension:
            return context.as_stated(found, expr), scale
        unit = scale.unit._replace(size=scale.size)
        if self._unit and found.dimension is not unit.dimension:
            unit = self._unit
        converted = self._units.converted(context.numbers.evaluate(expr, unit.size), unit, expr.span)
        return context.as_stated(converted, expr), scale

    def _product(self, chain: nodes.Chain) -> Formula:
        context, signs = self._context, ["*", *(sign for sign, _ in chain.rest)]
        operands = context.numbers.operands(chain)
        numbers = {
            index: as_factor(context.numbers.evaluate(each))
            for index, each in enumerate(operands)
            if self._is_number(each)
        }
        parts = [
            Formula([context.as_stated(numbers[index], each)], Scale())
            if index in numbers
            else self._read(each)
            for index, each in enumerate(operands)
        ]
        if "^" in signs:
            return Formula(
                [*(step for part in parts for step in part.steps), *[("^", 2)] * len(chain.rest)],
                Scale(),
                False,
            )
        factors = [(sign, numbers.get(index) or parts[index].scale) for index, sign in enumerate(signs)]
        is_linear = [sign for index, sign in enumerate(signs) if index not in numbers] == ["*"]
        return Formula(
            _joined(parts, chain), of_product(factors), is_linear and all(each.is_linear for each in parts)
        )


def _joined(parts: list[Formula], chain: nodes.Chain) -> list[Step]:
    steps = list(parts[0].steps)
    for (sign, _), part in zip(chain.rest, parts[1:], strict=True):
        steps += [*part.steps, (sign, 2)]
    return steps


def inputs_of(expr: nodes.Expr, context: Context) -> list[str]:
    """The qualities in a formula."""
    names = (context.symbol(name) for name in nodes.names_in(expr))
    return [name for name in names if context.symbols.kind(name) == "quality"]


def check_names(expr: nodes.Expr, context: Context) -> None:
    if isinstance(expr, nodes.Name):
        context.symbols.resolve(expr, "quality", "let")
    elif isinstance(expr, nodes.Call) and expr.function.text not in nodes.ARITHMETIC:
        hint = f"For a measure, write `let {quoted('NAME')} = …` in place of `quality`."
        raise Mistake(
            Code.WRONG_VALUE, expr.span, "a formula holds qualities and numbers, and no measure", hint
        )
    elif isinstance(expr, nodes.Call | nodes.Chain):
        parts = expr.arguments if isinstance(expr, nodes.Call) else context.numbers.operands(expr)
        for part in parts:
            check_names(part, context)
    else:
        for part in nodes.operands(expr):
            check_names(part, context)
