"""A number that is compared with measures, or added to them: its value in their unit, and how it is shown."""

import math
from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.values.quantities import Quantity, is_bare
from teablend_dsl.checker.values.scales import Hold, Scale
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import exact, literal
from teablend_dsl.plant.stated import Stated
from teablend_dsl.plant.units import Dimension, Notation, Unit, rescaled, unit_named
from teablend_dsl.syntax import nodes

# A percentage this large of a bare number may well be a mere factor on it.
_LIKELY_FACTOR = 0.5


class Comparand(NamedTuple):
    stated: Stated
    notation: Notation = Notation()
    to_written: float = 1.0


def number_beside(expr: nodes.Expr, scale: Scale, context: Context) -> Comparand:
    if scale.amounts == 1 and (dissolved := _beside_concentration(expr, scale, context)):
        return dissolved
    if scale.amounts == 1:
        return _beside_amount(_without_idle_unit(expr, scale, context), scale, context)
    units, quality = context.quality_units, next(iter(scale.qualities), None)
    if quality and scale.owed == 1 and units.scale(quality).unit == scale.unit and not scale.amounts:
        stated = context.stated(expr, quality)
        is_shown = quality in units.units and (
            scale.hold is Hold.OWN or units.scale(quality).hold > scale.hold
        )
        notation = Notation(units.units[quality].name) if is_shown else Notation(percent=stated.percent)
    else:
        found = context.numbers.evaluate(expr, scale.size)
        if scale.unit and not scale.amounts:
            found = units.converted(found, scale.unit._replace(size=scale.size), expr.span)
        stated = context.as_stated(found, expr)
        is_shown = scale.hold is Hold.OWN and not scale.amounts
        notation = Notation(scale.unit.name if scale.unit and is_shown else None, stated.percent)
    written = context.numbers.evaluate(expr) if not expr.span.in_table else Quantity(())
    if not is_bare(written):
        _warn_if_converted_by_hand(expr, scale, context)
    if stated.percent and len(scale.qualities) > 1:
        units.check_are_fractions(scale, expr.span)
    return Comparand(stated, notation)


def _beside_concentration(expr: nodes.Expr, scale: Scale, context: Context) -> Comparand | None:
    """A total of litres times g/l is a mass, though the model counts in litres."""
    if not (scale.unit and scale.unit.dimension is Dimension.CONCENTRATION):
        return None
    units = {each: unit_named(each.unit) for each in nodes.leaves(expr) if isinstance(each, nodes.Number)}
    masses = {each: unit for each, unit in units.items() if unit and unit.dimension is Dimension.MASS}
    if not masses:
        return None
    own, shown = context.numbers.amounts.own, next(iter(masses.values()))
    if not (own and own.dimension is Dimension.VOLUME):
        message = f"this is a total of {scale.unit.name}, and the model does not count in a volume"
        raise Mistake(Code.UNITS_DISAGREE, expr.span, message, "Say which it does: `model { unit l }`.")
    in_kg = own.size * scale.size
    bare: dict[nodes.Expr, nodes.Expr] = {
        each: nodes.Number(rescaled(each.value, unit.size / in_kg), False, each.span)
        for each, unit in masses.items()
    }
    return Comparand(context.stated(nodes.with_leaves(expr, bare)), Notation(shown.name), in_kg / shown.size)


def _without_idle_unit(expr: nodes.Expr, scale: Scale, context: Context) -> nodes.Expr:
    """A table's `g` says nothing new of a total whose scores are for each serving, and so have no unit."""
    if not (isinstance(expr, nodes.Number) and expr.implied):
        return expr
    unit, is_part = unit_named(expr.unit), scale.unit and scale.unit.dimension is Dimension.PART
    return expr if is_part and unit and unit.is_amount else expr._replace(unit="", implied=False)


def _beside_amount(expr: nodes.Expr, scale: Scale, context: Context) -> Comparand:
    found, findings = context.numbers.evaluate(expr), context.findings
    stated = context.as_stated(found, expr)._replace(percent=False)
    if found.percent and not (found.per_cent_of or scale.has_factor):
        message = (
            f"this is set against an amount, so it means {exact(found.values[0])} units, and not a share"
        )
        hint = "For a part of what is made, multiply: `16% * made()`."
        findings.warn(Code.MIXED_PERCENT, expr.span, message, hint)
    if found.amounts != 1 and not found.dimension:
        return Comparand(stated)
    if scale.unit is None:
        context.quality_units.check_are_fractions(scale, expr.span)
        return Comparand(stated)
    if scale.unit.dimension is not (found.dimension if not found.amounts else Dimension.PART):
        message = f"this is a total of {scale.unit.name} times amounts, and the number's unit does not fit it"
        raise Mistake(Code.UNITS_DISAGREE, expr.span, message, "Write a bare number.")
    if not scale.qualities:
        return Comparand(stated)
    values = tuple(rescaled(value, 1 / scale.size) for value in stated.values)
    if found.percent and not found.per_cent_of and scale.has_factor:  # an average, worked out by hand
        return Comparand(stated._replace(values=values), Notation(scale.unit.name or None, scale.size == 1))
    _warn_if_converted_by_hand(expr, scale, context)
    if found.per_cent_of >= _LIKELY_FACTOR and not found.amounts and scale.size != 1:
        amount = exact(found.values[0])
        message = f"this was read as a true amount of {amount}, though the per cent may be a mere factor"
        findings.warn(
            Code.MIXED_PERCENT, expr.span, message, "Write a factor without `%`, or give the amount a unit."
        )
    unit, size = _written_unit(expr, found, context)
    return Comparand(stated._replace(values=values), Notation(unit), scale.size / size)


def _written_unit(expr: nodes.Expr, found: Quantity, context: Context) -> tuple[str | None, float]:
    """The unit in which an amount is shown, and its size in the model's unit."""
    amounts = context.numbers.amounts
    written: Unit | None = unit_named(expr.unit) if isinstance(expr, nodes.Number) else None
    if found.amounts:
        amounts.check_is_known(expr.span)
    if written and written.is_amount:
        return written.name, amounts.size_of(written, expr.span)
    return amounts.label or None, 1.0


def _warn_if_converted_by_hand(expr: nodes.Expr, scale: Scale, context: Context) -> None:
    if scale.unit and scale.qualities and scale.tens != 1 and math.isclose(scale.tens, scale.size):
        factor = f"the factor of {literal(scale.tens)} on `{scale.qualities[0]}`"
        message = f"a number with a unit is converted for you, so {factor} counts on top"
        hint = "If the factor is there to convert, leave it out. If not, put it on the number's side."
        context.findings.warn(Code.UNITS_DISAGREE, expr.span, message, hint)
