"""Reads the expression of a limit or objective into a linear form, or a ratio of two."""

from collections.abc import Mapping, Sequence

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.calls import for_each_member, measure_of
from teablend_dsl.checker.goals.comparands import number_beside
from teablend_dsl.checker.goals.narrowing import narrowed
from teablend_dsl.checker.goals.ratios import Ratio, add_ratios, divide, multiply, negated, scaled
from teablend_dsl.checker.goals.risks import refuse_inner_risks, tail_of
from teablend_dsl.checker.inputs.lets import SUMS
from teablend_dsl.checker.values.quantities import Quantity, as_factor, check_arguments, finite
from teablend_dsl.checker.values.scales import Hold, Scale, of_product
from teablend_dsl.diagnostics import Code, Mistake, Span, ceilings
from teablend_dsl.language.calls import CALLS
from teablend_dsl.plant.forms import (
    COUNTS,
    DEVIATIONS,
    OF_QUALITIES,
    OVER_SCENARIOS,
    Arguments,
    Form,
    Measure,
    MeasureKind,
)
from teablend_dsl.plant.qualities import as_weighed
from teablend_dsl.plant.units import Unit
from teablend_dsl.syntax import nodes

_PLAIN_NUMBERS = (MeasureKind.OPEN, MeasureKind.CHANGE, MeasureKind.STRETCH, *DEVIATIONS)


class MeasureReader:
    def __init__(self, context: Context, product: str | None, objectives: Mapping[str, Ratio]) -> None:
        self._context, self._product, self._objectives = context, product, objectives
        self._lets: dict[tuple[str, Unit | None], Ratio | None] = {}
        """By name and unit. None while one is being read."""

    def is_number(self, expr: nodes.Expr) -> bool:
        if isinstance(expr, nodes.Name):
            is_let = self._context.symbols.kind(expr.text) == "let"
            return is_let and expr.text not in SUMS and expr.text not in self._context.measure_lets
        if isinstance(expr, nodes.Call):
            return expr.function.text in nodes.ARITHMETIC and all(map(self.is_number, expr.arguments))
        return all(map(self.is_number, self._operands(expr)))

    def _operands(self, expr: nodes.Expr) -> tuple[nodes.Expr, ...]:
        return self._context.numbers.operands(expr) if isinstance(expr, nodes.Chain) else nodes.operands(expr)

    def settled(self, ratio: Ratio, span: Span, unit: Unit | None = None) -> Ratio:
        """With no conversion left to do."""
        scale, factor = self._context.converter.settled(ratio.scale, span, unit)
        return scaled(ratio, factor)._replace(scale=scale)

    def read(self, expr: nodes.Expr, unit: Unit | None = None) -> Ratio:
        """`unit` is that of what it is added to or compared with, where that is known."""
        if self.is_number(expr):
            return Ratio(Form({}, self._context.stated(expr).values))
        match expr:
            case nodes.Name():
                return self._named(expr, unit)
            case nodes.Call() if expr.function.text in nodes.ARITHMETIC:
                return self._extreme(expr, unit)
            case nodes.Call() if expr.function.text in OVER_SCENARIOS:
                return self._over_scenarios(expr, unit)
            case nodes.Call():
                return self._measured(measure_of(expr, self._product, self._context), expr.span)
            case nodes.Placed():
                return narrowed(self.read(expr.operand, unit), expr.at, self._context)
            case nodes.Negative():
                return negated(self.read(expr.operand, unit))
            case nodes.Chain() if not expr.rest:
                return self.read(expr.first, unit)
            case nodes.Chain() if expr.rest[0][0] in "+-":
                return self.sum_of(
                    self._operands(expr), ["+", *(sign for sign, _ in expr.rest)], expr.span, unit
                )
            case nodes.Chain():
                return self._product_of(expr, unit)
        hint = "Multiply the measure by a list of numbers: `[1, 2] * used(x)`."
        raise Mistake(Code.NOT_LINEAR, expr.span, "a list holds numbers, not measures", hint)

    def read_all(self, exprs: Sequence[nodes.Expr], unit: Unit | None = None) -> list[Ratio]:
        parts = []
        for expr in exprs:
            with self._context.findings:
                parts.append(self.read(expr, unit))
        if len(parts) < len(exprs):
            raise Mistake
        return parts

    def _terms(self, exprs: Sequence[nodes.Expr], span: Span, unit: Unit | None) -> tuple[list[Ratio], Scale]:
        """Terms that are added or compared, in one unit."""
        context, parts = self._context, self.read_all(exprs, unit)
        measured = [index for index, expr in enumerate(exprs) if not self.is_number(expr)]
        own = next((parts[each].scale.unit for each in measured if parts[each].scale.hold is Hold.OWN), None)
        if own and own != unit and any(parts[each].scale.is_mixed for each in measured):
            parts = self.read_all(exprs, own)
        scales = [parts[each].scale for each in measured]
        scale, factors = context.converter.aligned(scales, span, unit)
        if any(each.unit and each.hold is Hold.TRUE_VALUE and not each.qualities for each in scales):
            for each in scales:
                context.quality_units.check_are_fractions(each, span)
        found = {each: scaled(parts[each], factor) for each, factor in zip(measured, factors, strict=True)}
        return [
            found.get(index) or Ratio(Form({}, number_beside(expr, scale, context).stated.values))
            for index, expr in enumerate(exprs)
        ], scale

    def sum_of(
        self, exprs: Sequence[nodes.Expr], signs: Sequence[str], span: Span, unit: Unit | None = None
    ) -> Ratio:
        terms, scale = self._terms(exprs, span, unit)
        signed = [negated(term) if sign == "-" else term for sign, term in zip(signs, terms, strict=True)]
        return add_ratios(signed, span)._replace(scale=scale)

    def _product_of(self, chain: nodes.Chain, unit: Unit | None) -> Ratio:
        context, operands = self._context, self._operands(chain)
        parts, signs = self.read_all(operands, unit), ["*", *(sign for sign, _ in chain.rest)]
        if "^" in signs:
            hint = "Raise the scores to that power instead, as a quality of its own (a blending index)."
            raise Mistake(Code.NOT_LINEAR, chain.span, "a power of a measure is not linear", hint)
        factors: list[Scale | Quantity] = [part.scale for part in parts]
        for index, operand in enumerate(operands):
            if self.is_number(operand):
                factors[index] = number = as_factor(context.numbers.evaluate(operand))
                parts[index] = Ratio(Form({}, context.as_stated(number, operand).values))
        result = parts[0]
        for (sign, operand), part in zip(chain.rest, parts[1:], strict=True):
            result = multiply(result, part, chain.span) if sign == "*" else divide(result, part, operand.span)
            for weights in (*result.numerator.terms.values(), result.numerator.constant):
                finite(max(map(abs, weights)), chain.span)
        return result._replace(scale=of_product(list(zip(signs, factors, strict=True))))

    def _measured(self, measure: Measure, span: Span) -> Ratio:
        context, quality = self._context, str(measure.subject)
        scale = context.quality_units.scale(quality) if measure.kind in OF_QUALITIES else Scale()
        if measure.kind is MeasureKind.TOTAL and quality in context.on_blend:
            message = f"`{quality}` is computed from the blend's averages, so it has no total"
            raise Mistake(Code.NOT_LINEAR, span, message, "Take the totals of what it is computed from.")
        if measure.kind is MeasureKind.TOTAL and quality in context.bases:
            measure = measure._replace(subject=as_weighed(quality))
        is_amount = not measure.is_average and measure.kind not in _PLAIN_NUMBERS
        form = self._form(measure, span)
        if is_amount and measure.product == self._product and measure.kind not in COUNTS:
            portions = context.portions.get(self._product or "")
            form = form.times(tuple(1 / each for each in portions)) if portions else form
        return Ratio(form, scale=scale._replace(amounts=int(is_amount)))

    def average(self, quality: str, span: Span) -> Ratio:
        """A blend's value of a quality. With a basis, or a formula `on blend`, it may be a ratio."""
        context, units = self._context, self._context.quality_units
        own = self._measured(Measure(MeasureKind.AVERAGE, quality, self._product), span)
        if quality in context.invalid and quality in context.on_blend:
            raise Mistake
        if basis := context.bases.get(quality):
            above, below = (self.average(each, span) for each in (as_weighed(quality), basis))
            return Ratio(above.numerator, scaled(below, below.scale.size).numerator, span, own.scale)
        if formula := context.on_blend.get(quality):
            unit = units.scale(quality).unit
            found = self.settled(self._remembered(quality, formula, span, unit), formula.span, unit)
            return found._replace(scale=own.scale)
        return own

    def _form(self, measure: Measure, span: Span) -> Form:
        if measure.is_average and measure.product is None:
            message = f"`{span.text}` belongs to one product, so it cannot stand at top level"
            instead = "total" if measure.kind is MeasureKind.AVERAGE else "used"
            hint = (
                f"Move it into a product, or use the sum over products: `{instead}({measure.subject or ''})`."
            )
            raise Mistake(Code.MISPLACED_MEASURE, span, message, hint)
        is_own = measure.subject == self._product or measure.kind is MeasureKind.OPEN
        if self._product is not None and measure.product is None and not is_own:
            message = f"`{span.text}` covers the whole plant, not `{self._product}` alone"
            hint = "If that is what you mean, move this limit to top level."
            if len(list(self._context.materials.of_kind("product"))) > 1:
                self._context.findings.warn(Code.MISPLACED_MEASURE, span, message, hint)
        each = self._context.each_period
        return Form({measure: each(1.0)}, each(0.0), {measure: span})

    def _extreme(self, call: nodes.Call, unit: Unit | None) -> Ratio:
        exprs = list(call.arguments)
        if len(exprs) == 1 and call.function.text != "abs":
            exprs = for_each_member(exprs[0], self._context)
        if exprs == list(call.arguments):
            check_arguments(call)
        terms, scale = self._terms(exprs, call.span, unit)
        if any(term.denominator for term in terms):
            message = f"`{call.function.text}` of a ratio is not linear"
            raise Mistake(Code.NOT_LINEAR, call.span, message, "Write a limit on the ratio for each side.")
        forms = [term.numerator for term in terms]
        refuse_inner_risks(forms, call)
        kind = MeasureKind.LEAST if call.function.text == "min" else MeasureKind.MOST
        arguments = Arguments((*forms, forms[0].negated()) if call.function.text == "abs" else tuple(forms))
        measure, each = Measure(kind, call.function.text, self._product, arguments), self._context.each_period
        return Ratio(Form({measure: each(1.0)}, each(0.0), {measure: call.span}), scale=scale)

    def _over_scenarios(self, call: nodes.Call, unit: Unit | None) -> Ratio:
        tail = tail_of(call, self._product, self._context)
        inner = self.read(call.arguments[0], unit)
        if inner.denominator or not inner.numerator.terms:
            what = "a ratio is not linear" if inner.denominator else "a plain number is not a measure"
            hint = f"Write it as in `{call.function.text}(cost)`."
            raise Mistake(Code.NOT_LINEAR, call.span, f"`{call.function.text}` of {what}", hint)
        refuse_inner_risks([inner.numerator], call)
        kind, each = MeasureKind(call.function.text), self._context.each_period
        measure = Measure(kind, call.function.text, arguments=Arguments((inner.numerator,), tail))
        return Ratio(Form({measure: each(1.0)}, each(0.0), {measure: call.span}), scale=inner.scale)

    def _named(self, name: nodes.Name, unit: Unit | None) -> Ratio:
        context, text = self._context, self._context.symbol(name)
        if text in self._objectives:
            form = self._objectives[text].numerator
            return self._objectives[text]._replace(
                numerator=form._replace(spans=dict.fromkeys(form.terms, name.span))
            )
        if text in context.measure_lets and text not in SUMS:
            return self._remembered(text, context.measure_lets[text], name.span, unit)
        if context.symbols.kind(text) == "quality" and (self._product is not None or text not in SUMS):
            return self.average(text, name.span)
        if text == "profit" and context.symbols.kind(text) != "let":
            revenue, cost = (
                self._measured(Measure(kind), name.span) for kind in (MeasureKind.REVENUE, MeasureKind.COST)
            )
            return revenue._replace(numerator=revenue.numerator.minus(cost.numerator))
        return self._measured(self._plain_measure(name), name.span)

    def _remembered(self, name: str, expr: nodes.Expr, span: Span, unit: Unit | None) -> Ratio:
        """A `let` or a formula, read once however often it is used."""
        if (name, unit) not in self._lets:
            if list(self._lets.values()).count(None) > ceilings.NESTING:
                message = f"`let`s with measures are nested more than {ceilings.NESTING} deep"
                raise Mistake(Code.TOO_LARGE, span, message, "Write some of them out.")
            self._lets[name, unit] = None
            self._lets[name, unit] = self.read(expr, unit)
        if not (found := self._lets[name, unit]):
            raise Mistake  # a cycle or an error, which is already reported
        return found

    def _plain_measure(self, name: nodes.Name) -> Measure:
        text, span = self._context.symbol(name), name.span
        kind = self._context.symbols.kind(text)
        if text in ("change", "stretch") and kind in (None, "objective"):
            if text not in self._context.features:
                hint = (
                    "Add `current { … }` to a product." if text == "change" else "Give a limit a `tolerance`."
                )
                raise Mistake(Code.UNKNOWN_NAME, span, f"nothing in this model has a `{text}`", hint)
            return Measure(MeasureKind(text), None, self._product if text == "change" else None)
        if kind == "let":
            message = f"`{text}` could be your `let` or the plan's own {text}"
            raise Mistake(Code.AMBIGUOUS_NAME, span, message, "Rename the `let`.")
        if text in SUMS:
            return Measure(MeasureKind(text))
        if text in self._context.invalid and kind == "objective":
            raise Mistake
        raise Mistake(
            Code.UNKNOWN_NAME, span, f"`{text}` is not a quality, a `let` or a measure", self._hint(name)
        )

    def _hint(self, name: nodes.Name) -> str:
        context, text = self._context, name.span.text
        if kind := context.materials.kind(name.text):
            return (
                f"For the amount of this {kind}, write `{'made' if kind == 'product' else 'used'}({text})`."
            )
        if context.processes.kind(name.text):
            return f"For the input of this process, write `load({text})`."
        if name.text in CALLS:
            return f"Add brackets: `{text}()`."
        if context.symbols.kind(name.text) == "objective":
            return "An objective can use only the objectives that stand before it."
        known = [*context.symbols.of_kind("quality", "let"), *self._objectives, *SUMS]
        return context.findings.suggest(
            name.text, known, f"Declare it with `quality {text}` or `let {text} = 1`."
        )
