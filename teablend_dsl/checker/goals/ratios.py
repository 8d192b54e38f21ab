"""Arithmetic on linear forms, which may give a ratio of two but nothing worse."""

from typing import NamedTuple

from teablend_dsl.checker.values.quantities import divided_by_zero
from teablend_dsl.checker.values.scales import Scale
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.plant.forms import Form, total


class Ratio(NamedTuple):
    numerator: Form
    denominator: Form | None = None
    denominator_span: Span | None = None
    scale: Scale = Scale()


def scaled(ratio: Ratio, factor: float) -> Ratio:
    numerator = ratio.numerator
    return (
        ratio
        if factor == 1
        else ratio._replace(numerator=numerator.times((factor,) * len(numerator.constant)))
    )


def negated(ratio: Ratio) -> Ratio:
    return ratio._replace(numerator=ratio.numerator.negated())


def is_constant(ratio: Ratio) -> bool:
    return not ratio.numerator.terms and ratio.denominator is None


def add_ratios(parts: list[Ratio], span: Span) -> Ratio:
    ratio = next((part for part in parts if part.denominator), None)
    if ratio is None or ratio.denominator is None:
        return Ratio(total(part.numerator for part in parts))
    forms = []
    for part in parts:
        if is_constant(part):
            forms.append(ratio.denominator.times(part.numerator.constant))
        elif part.denominator and part.denominator[:2] == ratio.denominator[:2]:
            forms.append(part.numerator)
        else:
            hint = "Compare the ratio with a number, as in `calcium / phosphorus >= 1.2`."
            raise Mistake(Code.NOT_LINEAR, span, "a ratio set against another measure is not linear", hint)
    return ratio._replace(numerator=total(forms))


def multiply(left: Ratio, right: Ratio, span: Span) -> Ratio:
    for factor, other in ((left, right), (right, left)):
        if is_constant(factor):
            return other._replace(numerator=other.numerator.times(factor.numerator.constant))
    hint = "Multiply a measure by numbers only. For an average times the amount made, write `total(QUALITY)`."
    raise Mistake(Code.NOT_LINEAR, span, "a product of two measures is not linear", hint)


def divide(left: Ratio, right: Ratio, span: Span) -> Ratio:
    if is_constant(right):
        if 0 in right.numerator.constant:
            raise divided_by_zero(span)
        return left._replace(numerator=left.numerator.times(tuple(1 / v for v in right.numerator.constant)))
    if left.denominator and right.denominator and left.denominator[:2] == right.denominator[:2]:
        return Ratio(left.numerator, right.numerator, span)
    if left.denominator or right.denominator:
        hint = "Divide by one sum of measures only, as in `calcium / phosphorus`."
        raise Mistake(Code.NOT_LINEAR, span, "a ratio of ratios is not linear", hint)
    return Ratio(left.numerator, right.numerator, span)
