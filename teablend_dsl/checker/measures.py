"""Reads the expression of a limit or objective into a linear form, or a ratio of two."""

from collections.abc import Mapping
from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.numbers import Quantity, divided_by_zero, finite
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.plant.forms import WHOLE_PLAN, Form, Measure, total
from teablend_dsl.plant.plant import Stated
from teablend_dsl.plant.units import Dimension, Unit, rescaled
from teablend_dsl.syntax import nodes

SUMS = (*WHOLE_PLAN, "profit")
# Each function: what its first argument is, whether that is needed, and whether a product may follow.
_FUNCTIONS = {
    "share": ("source", False, False),
    "used": ("source", False, True),
    "total": ("quality", True, True),
    "count": ("source", False, True),
    "made": (None, False, True),
    "bought": ("source", False, False),
    "stock": ("source", False, False),
    "load": ("process", True, True),
    "overtime": ("process", True, True),
}


class Ratio(NamedTuple):
    numerator: Form
    denominator: Form | None = None
    denominator_span: Span | None = None


class MeasureReader:
    def __init__(self, context: Context, product: str | None, objectives: Mapping[str, Form]) -> None:
        self._context, self._product, self._objectives = context, product, objectives

    def is_number(self, expr: nodes.Expr) -> bool:
        if isinstance(expr, nodes.Name):
            return self._context.symbols.kind(expr.text) == "let" and expr.text not in SUMS
        if isinstance(expr, nodes.Call):
            return expr.function.text in nodes.ARITHMETIC and all(map(self.is_number, expr.arguments))
        return all(map(self.is_number, self._operands(expr)))

    def _operands(self, expr: nodes.Expr) -> tuple[nodes.Expr, ...]:
        return self._context.numbers.operands(expr) if isinstance(expr, nodes.Chain) else nodes.operands(expr)

    def unit_of(self, ratio: Ratio) -> Unit | None:
        """The unit of a sum of averages that all have the same one, or of their ratio to a plain number."""
        units = self._context.quality_units.units
        above, below = (
            {units.get(str(each.subject)) if each.kind == "average" else None for each in form.terms}
            if form
            else {None}
            for form in ratio[:2]
        )
        return above.pop() if len(above) == 1 and below == {None} else None

    def beside(self, number: nodes.Expr, ratio: Ratio) -> Stated:
        """A number that is compared with measures, or added to them, in their unit."""
        context, unit = self._context, self.unit_of(ratio)
        first, *others = ratio.numerator.terms or [Measure("made")]
        if unit or (first.kind == "average" and not others and not ratio.denominator):
            return context.stated(number, first.subject)
        found = context.numbers.evaluate(number)
        unit = context.quality_units.units.get(str(first.subject)) if first.kind == "total" else None
        if unit and (found.amounts == 1 or found.dimension) and unit.dimension is Dimension.PART:
            found = Quantity(tuple(rescaled(value, 1 / unit.size) for value in found.values), found.listed)
        return context.as_stated(found, number)

    def read(self, expr: nodes.Expr) -> Ratio:
        if self.is_number(expr):
            return Ratio(Form({}, self._context.stated(expr).values))
        match expr:
            case nodes.Name():
                return Ratio(self._name(expr))
            case nodes.Call():
                return Ratio(self._form(self._call(expr), expr.span))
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
            measured = next(part for part in read if not _is_constant(part))
            result, *parts = (
                Ratio(Form({}, self.beside(operand, measured).values)) if self.is_number(operand) else part
                for operand, part in zip(operands, read, strict=True)
            )
            signed = [
                _negated(part) if sign == "-" else part for sign, part in zip(signs, parts, strict=True)
            ]
            return add([result, *signed], chain.span)
        for (sign, operand), part in zip(chain.rest, parts, strict=True):
            result = (
                _multiply(result, part, chain.span) if sign == "*" else _divide(result, part, operand.span)
            )
            for weights in (*result.numerator.terms.values(), result.numerator.constant):
                finite(max(map(abs, weights)), chain.span)
        return result

    def _form(self, measure: Measure, span: Span) -> Form:
        if measure.is_average and self._product is None:
            message = f"`{span.text}` belongs to one product, so it cannot stand at top level"
            instead = "total" if measure.kind == "average" else "used"
            hint = (
                f"Move it into a product, or use the sum over products: `{instead}({measure.subject or ''})`."
            )
            raise Mistake(Code.MISPLACED_MEASURE, span, message, hint)
        if self._product is not None and measure.product is None:
            message = f"`{span.text}` covers the whole plant, not `{self._product}` alone"
            hint = "If that is what you mean, move this limit to top level."
            if len(list(self._context.materials.of_kind("product"))) > 1:
                self._context.findings.warn(Code.MISPLACED_MEASURE, span, message, hint)
        each = self._context.each_period
        return Form({measure: each(1.0)}, each(0.0), {measure: span})

    def _name(self, name: nodes.Name) -> Form:
        text, span = self._context.symbol(name), name.span
        kind = self._context.symbols.kind(text)
        if text in self._objectives:
            form = self._objectives[text]
            return form._replace(spans=dict.fromkeys(form.terms, span))
        if kind == "quality" and (self._product is not None or text not in SUMS):
            return self._form(Measure("average", text, self._product), span)
        if kind == "let":
            message = f"`{text}` could be your `let` or the plan's own {text}"
            raise Mistake(Code.AMBIGUOUS_NAME, span, message, "Rename the `let`.")
        if text == "profit":
            return self._form(Measure("revenue"), span).minus(self._form(Measure("cost"), span))
        if text in SUMS:
            return self._form(Measure(text), span)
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
        if name.text in _FUNCTIONS:
            return f"Add brackets: `{text}()`."
        if context.symbols.kind(name.text) == "objective":
            return "An objective can use only the objectives that stand before it."
        known = [*context.symbols.of_kind("quality", "let"), *self._objectives, *SUMS]
        return context.findings.suggest(
            name.text, known, f"Declare it with `quality {text}` or `let {text} = 1`."
        )

    def _call(self, call: nodes.Call) -> Measure:
        context, kind = self._context, call.function.text
        if kind not in _FUNCTIONS:
            hint = context.findings.suggest(
                kind, _FUNCTIONS, f"The measures are {listing(list(_FUNCTIONS), most=9)}."
            )
            raise Mistake(Code.UNKNOWN_NAME, call.function.span, f"there is no measure `{kind}`", hint)
        first, needed, by_product = _FUNCTIONS[kind]
        arguments, product = [each for each in call.arguments if isinstance(each, nodes.Name)], self._product
        are_names = len(arguments) == len(call.arguments)
        if by_product and arguments and self._ends_in_product(arguments, first):
            product = context.materials.resolve(arguments.pop(), "product")
        if not are_names or len(arguments) > (first is not None) or (needed and not arguments):
            shape = [word.upper() for word in (first, "product" if by_product else None) if word]
            hint = f"Write `{kind}({', '.join(shape)})`." + (
                " The product may be left out." if by_product else ""
            )
            raise Mistake(Code.WRONG_VALUE, call.span, f"these are not the arguments of `{kind}`", hint)
        subject = None
        if arguments and first == "source":
            subject = context.materials.resolve(arguments[0], "source", "group")
        elif arguments and first:
            subject = (context.symbols if first == "quality" else context.processes).resolve(
                arguments[0], first
            )
        return Measure(kind, subject, None if kind in ("bought", "stock") else product)

    def _ends_in_product(self, arguments: list[nodes.Name], first: str | None) -> bool:
        found = self._context.materials.find(arguments[0])
        return (
            first is None
            or len(arguments) > 1
            or (first == "source" and bool(found and found[0] == "product"))
        )


def _negated(ratio: Ratio) -> Ratio:
    return ratio._replace(numerator=ratio.numerator.negated())


def _is_constant(ratio: Ratio) -> bool:
    return not ratio.numerator.terms and ratio.denominator is None


def add(parts: list[Ratio], span: Span) -> Ratio:
    ratio = next((part for part in parts if part.denominator), None)
    if ratio is None or ratio.denominator is None:
        return Ratio(total(part.numerator for part in parts))
    forms = []
    for part in parts:
        if _is_constant(part):
            forms.append(ratio.denominator.times(part.numerator.constant))
        elif part.denominator and part.denominator[:2] == ratio.denominator[:2]:
            forms.append(part.numerator)
        else:
            hint = "Compare the ratio with a number, as in `calcium / phosphorus >= 1.2`."
            raise Mistake(Code.NOT_LINEAR, span, "a ratio set against another measure is not linear", hint)
    return ratio._replace(numerator=total(forms))


def difference(left: Ratio, right: Ratio, span: Span) -> Ratio:
    return add([left, _negated(right)], span)


def _multiply(left: Ratio, right: Ratio, span: Span) -> Ratio:
    for factor, other in ((left, right), (right, left)):
        if _is_constant(factor):
            return other._replace(numerator=other.numerator.times(factor.numerator.constant))
    hint = "Multiply a measure by numbers only. For an average times the amount made, write `total(QUALITY)`."
    raise Mistake(Code.NOT_LINEAR, span, "a product of two measures is not linear", hint)


def _divide(left: Ratio, right: Ratio, span: Span) -> Ratio:
    if _is_constant(right):
        if 0 in right.numerator.constant:
            raise divided_by_zero(span)
        return left._replace(numerator=left.numerator.times(tuple(1 / v for v in right.numerator.constant)))
    if left.denominator or right.denominator:
        hint = "Divide by one sum of measures only, as in `calcium / phosphorus`."
        raise Mistake(Code.NOT_LINEAR, span, "a ratio of ratios is not linear", hint)
    return Ratio(left.numerator, right.numerator, span)
