"""Numbers that know their unit, and arithmetic on them."""

import math
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, Mistake, Span, ceilings
from teablend_dsl.diagnostics.phrases import plural
from teablend_dsl.plant.qualities import OPERATORS
from teablend_dsl.plant.units import Dimension, rescaled
from teablend_dsl.syntax import nodes


class Quantity(NamedTuple):
    values: tuple[float, ...]
    listed: bool = False
    percent: bool = False
    """It is a part of a whole, and was written as one."""
    dimension: Dimension | None = None
    """If it was written with a quality's unit. The values are then fractions, or in MJ/kg or kg/l."""
    amounts: int = 0
    """1 for an amount that had a unit, and -1 for something for each such amount."""
    per_cent_of: float = 0.0
    """The percentage by which a bare number was multiplied. Either of the two may be the mere factor."""
    has_bare_term: bool = False
    """A bare number stands beside one with a unit, as in `max(16%, 12)`, so the value depends on its use."""
    as_factor: tuple[float, ...] = ()
    """What `1 + 5%` means where it multiplies."""


def worked_out(left: Quantity, sign: str, right: Quantity, span: Span) -> Quantity:
    """The numbers alone, with no unit."""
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
    return Quantity(
        values,
        left.listed or right.listed,
        left.percent or right.percent,
        has_bare_term=left.has_bare_term or right.has_bare_term,
    )


def as_factor(quantity: Quantity) -> Quantity:
    return Quantity(quantity.as_factor, quantity.listed, True) if quantity.as_factor else quantity


def is_bare(quantity: Quantity) -> bool:
    """Whether it takes the unit of what it meets, as `17` does, and `17 * 90%`."""
    return quantity.dimension is None or (quantity.dimension is Dimension.PART and not quantity.percent)


def negative(quantity: Quantity) -> Quantity:
    return quantity._replace(values=tuple(0.0 - value for value in quantity.values), as_factor=())


def in_one_unit(parts: list[Quantity], bare: float, span: Span) -> list[Quantity]:
    """For numbers that are added, compared or listed together."""
    if not any(part.dimension or part.amounts for part in parts):
        return parts
    dimensions = {part.dimension for part in parts if not is_bare(part)}
    if len(dimensions) > 1:
        message = "this puts " + " beside ".join(sorted(each.value for each in dimensions if each))
        raise Mistake(Code.UNITS_DISAGREE, span, message, "Give them one unit, or write a factor with `*`.")
    amounts = next((part.amounts for part in parts if part.amounts), 0)
    has_bare_term = bool(dimensions) and any(map(is_bare, parts))
    return [
        Quantity(
            tuple(rescaled(value, bare if has_bare_term and is_bare(part) else 1) for value in part.values),
            part.listed,
            part.percent and not amounts,
            next(iter(dimensions), part.dimension),
            amounts,
            part.per_cent_of,
            has_bare_term or part.has_bare_term,
        )
        for part in parts
    ]


def _like_all(result: Quantity, parts: list[Quantity]) -> Quantity:
    """With the unit that `in_one_unit` gave to the parts."""
    return result._replace(
        percent=any(part.percent for part in parts),
        dimension=next((part.dimension for part in parts if part.dimension), None),
        amounts=parts[0].amounts,
        per_cent_of=max(part.per_cent_of for part in parts),
        has_bare_term=any(part.has_bare_term for part in parts),
    )


def summed(parts: list[Quantity], signs: list[str], bare: float, span: Span) -> Quantity:
    def total(terms: list[Quantity]) -> Quantity:
        result = terms[0]
        for sign, term in zip(signs, terms[1:], strict=True):
            result = worked_out(result, sign, term, span)
        return result

    if not signs:
        return parts[0]
    terms = in_one_unit(parts, bare, span)
    result = _like_all(total(terms), terms)
    if parts[0] != Quantity((1.0,)) or not all(part.percent for part in parts[1:]):
        return result
    # In `1 - 12%` the 1 is the whole, and never 1%.
    of_whole = total(parts).values
    return result._replace(values=of_whole if min(result.values) < 0 else result.values, as_factor=of_whole)


def multiplied(left: Quantity, sign: str, right: Quantity, span: Span) -> Quantity:
    result = worked_out(left, sign, right, span)
    if not (left.dimension or right.dimension or left.amounts or right.amounts):
        return result
    is_factor = right.dimension in (None, Dimension.PART)
    dimension = left.dimension or right.dimension if is_factor else right.dimension
    if sign == "/" and (left.dimension is None or not is_factor):
        dimension = None
    per_cent_of = left.per_cent_of or right.per_cent_of
    if sign == "*" and dimension is Dimension.PART and None in (left.dimension, right.dimension):
        per_cent_of = per_cent_of or max((left if left.dimension else right).values)
    return result._replace(
        percent=result.percent and dimension is Dimension.PART,
        dimension=dimension,
        amounts=left.amounts + (right.amounts if sign == "*" else -right.amounts),
        per_cent_of=per_cent_of if dimension is Dimension.PART else 0.0,
    )


def listed(items: list[Quantity], span: Span) -> Quantity:
    if any(item.listed for item in items):
        raise Mistake(Code.WRONG_VALUE, span, "a list cannot hold a list", "Write one flat list.")
    return _like_all(Quantity(tuple(item.values[0] for item in items), True), items)


def check_arguments(call: nodes.Call) -> None:
    name, count = call.function.text, len(call.arguments)
    if count != 1 if name == "abs" else count < 2:
        shape = (
            "abs(a)" if name == "abs" else f"{name}(a, b)`, or over a group's members `{name}(used(GROUP))"
        )
        over_scenarios = {
            "max": " Over scenarios, write `highest(…)`.",
            "min": " Over scenarios, write `lowest(…)`.",
        }
        hint = f"Write `{shape}`.{over_scenarios.get(name, '')}"
        raise Mistake(Code.WRONG_VALUE, call.span, f"these are not the arguments of `{name}`", hint)


def extreme(call: nodes.Call, parts: list[Quantity]) -> Quantity:
    result, *others = parts
    for other in others or [negative(result)]:
        result = worked_out(result, "min" if call.function.text == "min" else "max", other, call.span)
    return _like_all(result, parts)


def divided_by_zero(span: Span) -> Mistake:
    return Mistake(Code.DIVISION_BY_ZERO, span, "this divides by zero", f"Check the value of `{span.text}`.")


def finite(value: float, span: Span) -> float:
    if not abs(value) <= ceilings.LARGEST_NUMBER:
        message = f"this number is beyond the limit of {ceilings.LARGEST_NUMBER:.0e}".replace("+", "")
        hint = "Use a larger unit. For an unlimited supply or capacity, leave the field out."
        raise Mistake(Code.OVERFLOW, span, message, hint)
    return value
