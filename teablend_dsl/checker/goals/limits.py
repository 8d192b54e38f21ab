"""Checks a `limit`."""

from collections.abc import Mapping, Sequence

from teablend_dsl.checker.blocks.fields import suffixes_of
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.comparands import Comparand, number_beside
from teablend_dsl.checker.goals.done import with_what_was_done
from teablend_dsl.checker.goals.measures import MeasureReader
from teablend_dsl.checker.goals.narrowing import check_one_make, narrowed
from teablend_dsl.checker.goals.ratios import Ratio
from teablend_dsl.checker.goals.signs import could_be_negative
from teablend_dsl.checker.goals.uncertainty import both_sides, with_confidence, with_tolerance
from teablend_dsl.checker.inputs.lets import SUMS
from teablend_dsl.checker.values.scales import Hold, Scale
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import NOT_SUMMED, OF_QUALITIES, WHOLE_PLAN, Form, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Stated
from teablend_dsl.plant.units import Notation
from teablend_dsl.syntax import nodes
from teablend_dsl.syntax.placing import Lifter

_MIRRORED = {"<=": ">=", ">=": "<=", "==": "=="}


def check_limit(
    limit: nodes.Limit,
    product: str | None,
    context: Context,
    plant: Plant,
    objectives: Mapping[str, Ratio],
    is_a_side: bool = False,
) -> list[Limit]:
    """For one side of `or` or `if`, history is left to the caller."""
    if len(limit.senses) == 2 and (limit.senses[0] != limit.senses[1] or "==" in limit.senses):
        hint = "Write `LOW <= measure <= HIGH`, or two limits."
        raise Mistake(
            Code.WRONG_VALUE, limit.span, "the two signs of a chained limit must point one way", hint
        )
    reader = MeasureReader(context, product, objectives)
    limit = Lifter(reader.is_number).limit(limit)
    # So that the errors of both sides are reported. A unit means nothing until its measure is known.
    reader.read_all([each for each in limit.terms if not (reader.is_number(each) and _has_unit(each))])
    suffixes = suffixes_of(limit.suffixes, ("tolerance", "with"), "a limit")
    sides = []
    for position in range(len(limit.senses)):
        side, ratio = _side(limit, position, product, reader, context)
        if not limit.overall:
            compared = limit.terms[position : position + 2]
            side = side._replace(overall=_covers_all_periods(side, compared, context, objectives))
        side = _with_blending(side, plant)
        if "tolerance" in suffixes:
            if side.denominator and side.subject in plant.of_blend:
                side = side._replace(ratio_quality=side.subject)
            side = with_tolerance(side, suffixes["tolerance"], ratio.scale, context)
        if "with" in suffixes:
            side = with_confidence(side, context.stated(suffixes["with"]), plant, context)
        _check_linear(side, ratio.denominator_span, context, plant)
        check_one_make(side)
        _check_spelling(side, context)
        sides += both_sides(
            with_what_was_done(side, plant, context) if limit.overall and not is_a_side else side
        )
    return sides


def _has_unit(expr: nodes.Expr) -> bool:
    return any(isinstance(each, nodes.Number) and each.unit for each in nodes.leaves(expr))


def _side(
    limit: nodes.Limit, position: int, product: str | None, reader: MeasureReader, context: Context
) -> tuple[Limit, Ratio]:
    """One comparison, as measures on the left and a number on the right."""
    left, right, sense = *limit.terms[position : position + 2], limit.senses[position]
    if reader.is_number(left):
        left, right, sense = right, left, _MIRRORED[sense]
    if reader.is_number(left):
        hint = "Put a measure on one side, such as a quality or `used(x)`."
        raise Mistake(Code.WRONG_VALUE, limit.span, "this limit compares two plain numbers", hint)
    subject = _text(left)
    if reader.is_number(right):
        ratio = reader.settled(reader.read(left), left.span)
        bound, notation, to_written = number_beside(right, ratio.scale, context)
    else:
        ratio = reader.sum_of((left, right), ("+", "-"), limit.span)
        is_sum = isinstance(right, nodes.Chain) and any(sign in "+-" for sign, _ in right.rest)
        subject += f" - ({_text(right)})" if is_sum else f" - {_text(right)}"
        bound, notation, to_written = _zero(ratio.scale, limit.span, context)
    if limit.basis:
        ratio, subject = _on_basis(ratio, limit.basis, reader, context), f"{subject} / {limit.basis.text}"
    ratio = narrowed(ratio, limit.at, context) if limit.at else ratio
    place = context.places.resolve(limit.at.place, *PLACES) if limit.at else None
    bound = context.edit.number(limit.span, sense, bound, subject)
    side = Limit(limit.label, product, limit.overall, *ratio[:2], sense, bound, subject, limit.span)
    return side._replace(notation=notation, to_written=to_written, place=place), ratio


def _zero(scale: Scale, span: Span, context: Context) -> Comparand:
    """The number of a limit that has measures on both sides."""
    zero = Stated(context.each_period(0.0), span)
    is_average = scale.unit and scale.hold is Hold.OWN and not scale.amounts and scale.owed == 1
    return Comparand(zero, Notation(scale.unit.name if scale.unit and is_average else None))


def _check_spelling(limit: Limit, context: Context) -> None:
    sole = limit.sole_measure
    if sole and sole.kind is MeasureKind.AVERAGE and sole.subject:
        context.note_spelling(sole.subject, limit.bound)
    if sole and sole.kind is MeasureKind.SHARE and limit.span.in_table and max(limit.bound.values) > 1:
        hint = "Write a share with its per cent sign, or give the table a `unit` column."
        message = f"a share of {limit.span.text} is more than the whole"
        raise Mistake(Code.MISSING_PERCENT, limit.span, message, hint)


def _with_blending(limit: Limit, plant: Plant) -> Limit:
    curved = [
        each for each in limit.measures() if each.kind in OF_QUALITIES and each.subject in plant.blending
    ]
    if not curved:
        return limit
    quality = str(curved[0].subject)
    if limit.sole_measure != curved[0] or curved[0].kind is MeasureKind.TOTAL:
        raise not_straight(quality, limit.span)
    if min(limit.bound.values) <= 0:
        hint = "Write a number above 0, or remove this side of the limit."
        raise Mistake(Code.OUT_OF_RANGE, limit.bound.span, f"`{quality}` is always above 0", hint)
    return limit._replace(blending=plant.blending[quality])


def not_straight(quality: str, span: Span) -> Mistake:
    message = f"`{quality}` does not blend in a straight line, so it can only be compared with a number"
    return Mistake(Code.NOT_LINEAR, span, message, f"Write `limit {quoted(quality)} <= 9` in a product.")


def _on_basis(ratio: Ratio, basis: nodes.Name, reader: MeasureReader, context: Context) -> Ratio:
    """The basis is taken as a fraction, whatever its unit."""
    quality = context.symbols.resolve(basis, "quality")
    unit, below = context.quality_units.units.get(quality), reader.read(basis).numerator
    if quality in context.above_one and not unit:
        message = f"`{quality}` has scores above 1, so dividing by it would not give a part of the whole"
        context.findings.warn(
            Code.MIXED_PERCENT, basis.span, message, f"If they are per cent, write `quality {quality} in %`."
        )
    if ratio.denominator:
        message = "this quality has a basis of its own, so the table needs none"
        raise Mistake(Code.FIELDS_DISAGREE, basis.span, message, "Remove the `basis`.")
    below = below.times(context.each_period(unit.size)) if unit else below
    return ratio._replace(denominator=below, denominator_span=basis.span)


def _covers_all_periods(
    side: Limit, compared: Sequence[nodes.Expr], context: Context, objectives: Mapping[str, Ratio]
) -> bool:
    """A limit does if it names an objective or a sum over the whole plan. Warns where that may surprise."""
    parts, opened = [part for expr in compared for part in _terms(expr)], set[str]()
    for part in parts:
        if isinstance(part, nodes.Name) and part.text in context.measure_lets.keys() - opened:
            opened.add(part.text)
            parts += _terms(context.measure_lets[part.text])
    names = [part for part in parts if isinstance(part, nodes.Name)]
    sums = [
        name
        for name in names
        if name.text in objectives
        or (name.text in (*SUMS, "stretch") and not context.symbols.kind(name.text))
    ]
    has_sum = any(measure.kind in WHOLE_PLAN for measure in side.measures())
    if not sums or len(context.periods) < 2:
        return bool(sums) or has_sum
    if not has_sum and len(set(side.multiplied_out().constant)) > 1:
        message = f"`{sums[0].text}` is a sum over all periods, but this list limits its part in each period"
        hint = "Write its measures in place of its name. For the objective's own value, write one number."
        context.findings.warn(Code.PERIODS_OF_LIMIT, side.span, message, hint)
        return False
    of_one_period: list[nodes.Expr] = [part for part in parts if isinstance(part, nodes.Call)]
    of_one_period += [name for name in names if context.symbols.kind(name.text) == "quality"]
    if of_one_period:
        message = f"`{sums[0].text}` is a sum over all periods, so this limit takes "
        message += f"`{of_one_period[0].span.text}` over all periods at once too"
        hint = "If that is what you mean, write `limit overall`. For each period, use measures of one period."
        context.findings.warn(Code.PERIODS_OF_LIMIT, side.span, message, hint)
    return True


def _terms(expr: nodes.Expr) -> list[nodes.Expr]:
    is_open = isinstance(expr, nodes.Call) and expr.function.text in nodes.OF_EXPRESSIONS
    parts = expr.arguments if isinstance(expr, nodes.Call) and is_open else nodes.operands(expr)
    return [term for part in parts for term in _terms(part)] if parts else [expr]


def _text(expr: nodes.Expr) -> str:
    if isinstance(expr, nodes.Call) and expr.span.in_table:
        return f"{expr.function.text}({_text(expr.arguments[0])})"
    return expr.text if isinstance(expr, nodes.Name) else expr.span.text


def _check_linear(limit: Limit, denominator_span: Span | None, context: Context, plant: Plant) -> None:
    form = limit.multiplied_out()
    product = limit.product
    if limit.is_mixed and product and not plant.blends[product].fixed and product not in context.invalid:
        span = next(form.spans[measure] for measure in form.terms if measure.is_average)
        if limit.bound.tolerance:
            message = (
                f"a tolerance on an average needs an exact demand, and the amount of `{product}` is free"
            )
            hint = "Give it an exact `demand`, or put the tolerance on a `total`."
            raise Mistake(Code.FREE_AMOUNT, span, message, plant.blends[product].to_fix(hint))
        message = f"`{span.text}` is an average, and it meets an amount while the size of `{product}` is free"
        hint = "Give the product an exact `demand`, or write amounts throughout: `total(QUALITY)`, `used(x)`."
        raise Mistake(Code.FREE_AMOUNT, span, message, plant.blends[product].to_fix(hint))
    if limit.overall:
        check_overall(form, limit.span)
    if limit.denominator and could_be_negative(limit.denominator, plant):
        span = denominator_span or limit.span
        message = f"`{span.text}` could be negative, which would turn this limit round"
        hint = "Multiply it out yourself: write `a >= 1.2 * b` for `a / b >= 1.2`."
        raise Mistake(Code.NEGATIVE_DENOMINATOR, span, message, hint)


def check_overall(form: Form, span: Span) -> None:
    """What covers all periods at once takes no list, except as a weight on a measure of one period."""
    varying = [form.constant, *(weights for m, weights in form.terms.items() if m.kind in NOT_SUMMED)]
    for measure in form.terms:
        for inner in measure.arguments.forms if measure.arguments else ():
            check_overall(inner, span)
    if any(len(set(values)) > 1 for values in varying):
        hint = (
            "Write one number. `cost`, `revenue`, `profit`, `deviation` and `overall` cover the whole plan."
        )
        raise Mistake(Code.LIST_LENGTH, span, "this covers all periods at once, so a list does not fit", hint)
