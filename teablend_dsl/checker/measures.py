"""Reads the expression of a limit or objective into a linear form, or a ratio of two."""

from collections.abc import Mapping

from teablend_dsl.checker.calls import CALLS, measure_of
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.lets import SUMS
from teablend_dsl.checker.numbers import Quantity, check_arguments, finite
from teablend_dsl.checker.ratios import Ratio, add_ratios, divide, is_constant, multiply, negated
from teablend_dsl.diagnostics import Code, Mistake, Span, ceilings
from teablend_dsl.plant.forms import Arguments, Form, Measure, MeasureKind
from teablend_dsl.plant.stated import Stated
from teablend_dsl.plant.units import Dimension, Unit, rescaled
from teablend_dsl.syntax import nodes


class MeasureReader:
    def __init__(self, context: Context, product: str | None, objectives: Mapping[str, Ratio]) -> None:
        self._context, self._product, self._objectives = context, product, objectives
        self._lets: dict[str, Ratio | None] = {}
        """None while one is being read."""

    def is_number(self, expr: nodes.Expr) -> bool:
        if isinstance(expr, nodes.Name):
            is_let = self._context.symbols.kind(expr.text) == "let"
            return is_let and expr.text not in SUMS and expr.text not in self._context.measure_lets
        if isinstance(expr, nodes.Call):
            return expr.function.text in nodes.ARITHMETIC and all(map(self.is_number, expr.arguments))
        return all(map(self.is_number, self._operands(expr)))

    def _operands(self, expr: nodes.Expr) -> tuple[nodes.Expr, ...]:
        return self._context.numbers.operands(expr) if isinstance(expr, nodes.Chain) else nodes.operands(expr)

    def unit_of(self, ratio: Ratio) -> Unit | None:
        """The unit of a sum of averages that all have the same one, or of their ratio to a plain number."""
        units = self._context.quality_units.units
        above, below = (
            {
                units.get(str(each.subject)) if each.kind is MeasureKind.AVERAGE else None
                for each in form.leaves()
            }
            if form
            else {None}
            for form in ratio[:2]
        )
        return above.pop() if len(above) == 1 and below == {None} else None

    def beside(self, number: nodes.Expr, ratio: Ratio) -> Stated:
        """A number that is compared with measures, or added to them, in their unit."""
        context, unit = self._context, self.unit_of(ratio)
        first, *others = list(ratio.numerator.leaves()) or [Measure(MeasureKind.MADE)]
        if unit or (first.kind is MeasureKind.AVERAGE and not others and not ratio.denominator):
            return context.stated(number, first.subject)
        found = context.numbers.evaluate(number)
        unit = (
            context.quality_units.units.get(str(first.subject)) if first.kind is MeasureKind.TOTAL else None
        )
        if unit and (found.amounts == 1 or found.dimension) and unit.dimension is Dimension.PART:
            found = Quantity(tuple(rescaled(value, 1 / unit.size) for value in found.values), found.listed)
        return context.as_stated(found, number)

    def read(self, expr: nodes.Expr) -> Ratio:
        if self.is_number(expr):
            return Ratio(Form({}, self._context.stated(expr).values))
        match expr:
            case nodes.Name():
                return self._named(expr)
            case nodes.Call() if expr.function.text in nodes.ARITHMETIC:
                return Ratio(self._extreme(expr))
            case nodes.Call():
                return Ratio(self._form(measure_of(expr, self._product, self._context), expr.span))
            case nodes.Negative():
                inner = self.read(expr.operand)
                return inner._replace(numerator=inner.numerator.negated())
            case nodes.Chain():
                return self._chain(expr)
        hint = "Multiply the measure by a list of numbers: `[1, 2] * used(x)`."
        raise Mistake(Code.NOT_LINEAR, expr.span, "a list holds numbers, not measures", hint)

    def read_all(self, exprs: tuple[nodes.Expr, ...]) -> list[Ratio]:
        parts = []
        for expr in exprs:
            with self._context.findings:
                parts.append(self.read(expr))
        if len(parts) < len(exprs):
            raise Mistake
        return parts

    def _chain(self, chain: nodes.Chain) -> Ratio:
        operands, signs = self._operands(chain), [sign for sign, _ in chain.rest]
        result, *parts = read = self.read_all(operands)
        if "^" in signs:
            hint = "Raise the scores to that power instead, as a quality of its own (a blending index)."
            raise Mistake(Code.NOT_LINEAR, chain.span, "a power of a measure is not linear", hint)
        if "+" in signs or "-" in signs:
            measured = next(part for part in read if not is_constant(part))
            result, *parts = (
                Ratio(Form({}, self.beside(operand, measured).values)) if self.is_number(operand) else part
                for operand, part in zip(operands, read, strict=True)
            )
            signed = [negated(part) if sign == "-" else part for sign, part in zip(signs, parts, strict=True)]
            return add_ratios([result, *signed], chain.span)
        for (sign, operand), part in zip(chain.rest, parts, strict=True):
            result = multiply(result, part, chain.span) if sign == "*" else divide(result, part, operand.span)
            for weights in (*result.numerator.terms.values(), result.numerator.constant):
                finite(max(map(abs, weights)), chain.span)
        return result

    def _form(self, measure: Measure, span: Span) -> Form:
        if measure.is_average and measure.product is None:
            message = f"`{span.text}` belongs to one product, so it cannot stand at top level"
            instead = "total" if measure.kind is MeasureKind.AVERAGE else "used"
            hint = (
                f"Move it into a product, or use the sum over products: `{instead}({measure.subject or ''})`."
            )
            raise Mistake(Code.MISPLACED_MEASURE, span, message, hint)
        if self._product is not None and measure.product is None and measure.subject != self._product:
            message = f"`{span.text}` covers the whole plant, not `{self._product}` alone"
            hint = "If that is what you mean, move this limit to top level."
            if len(list(self._context.materials.of_kind("product"))) > 1:
                self._context.findings.warn(Code.MISPLACED_MEASURE, span, message, hint)
        each = self._context.each_period
        return Form({measure: each(1.0)}, each(0.0), {measure: span})

    def _extreme(self, call: nodes.Call) -> Form:
        check_arguments(call)
        read = self.read_all(call.arguments)
        if any(part.denominator for part in read):
            message = f"`{call.function.text}` of a ratio is not linear"
            raise Mistake(Code.NOT_LINEAR, call.span, message, "Write a limit on the ratio for each side.")
        measured = next(part for part in read if not is_constant(part))
        forms = [
            Form({}, self.beside(each, measured).values) if self.is_number(each) else part.numerator
            for each, part in zip(call.arguments, read, strict=True)
        ]
        kind = MeasureKind.LEAST if call.function.text == "min" else MeasureKind.MOST
        arguments = Arguments((*forms, forms[0].negated()) if call.function.text == "abs" else tuple(forms))
        measure, each = Measure(kind, call.function.text, self._product, arguments), self._context.each_period
        return Form({measure: each(1.0)}, each(0.0), {measure: call.span})

    def _named(self, name: nodes.Name) -> Ratio:
        text = self._context.symbol(name)
        if text in self._objectives:
            form = self._objectives[text].numerator
            return self._objectives[text]._replace(
                numerator=form._replace(spans=dict.fromkeys(form.terms, name.span))
            )
        if text not in self._context.measure_lets or text in SUMS:
            return Ratio(self._name(name))
        if text not in self._lets:
            if list(self._lets.values()).count(None) > ceilings.NESTING:
                message = f"`let`s with measures are nested more than {ceilings.NESTING} deep"
                raise Mistake(Code.TOO_LARGE, name.span, message, "Write some of them out.")
            self._lets[text] = None
            self._lets[text] = self.read(self._context.measure_lets[text])
        if not (found := self._lets[text]):
            raise Mistake  # a cycle or an error, which is already reported
        return found

    def _name(self, name: nodes.Name) -> Form:
        text, span = self._context.symbol(name), name.span
        kind = self._context.symbols.kind(text)
        if text in ("change", "stretch") and kind in (None, "objective"):
            if text not in self._context.features:
                hint = (
                    "Add `current { … }` to a product." if text == "change" else "Give a limit a `tolerance`."
                )
                raise Mistake(Code.UNKNOWN_NAME, span, f"nothing in this model has a `{text}`", hint)
            return self._form(
                Measure(MeasureKind(text), None, self._product if text == "change" else None), span
            )
        if kind == "quality" and (self._product is not None or text not in SUMS):
            return self._form(Measure(MeasureKind.AVERAGE, text, self._product), span)
        if kind == "let":
            message = f"`{text}` could be your `let` or the plan's own {text}"
            raise Mistake(Code.AMBIGUOUS_NAME, span, message, "Rename the `let`.")
        if text == "profit":
            return self._form(Measure(MeasureKind.REVENUE), span).minus(
                self._form(Measure(MeasureKind.COST), span)
            )
        if text in SUMS:
            return self._form(Measure(MeasureKind(text)), span)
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
