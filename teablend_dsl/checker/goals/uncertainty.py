"""Checks the `tolerance` of a limit, and the confidence `with` which it must hold."""

from teablend_dsl.checker.blocks.fields import read_tolerance
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.comparands import number_beside
from teablend_dsl.checker.values.scales import Scale
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Stated
from teablend_dsl.syntax import nodes


def with_tolerance(limit: Limit, expr: nodes.Expr, scale: Scale, context: Context) -> Limit:
    if limit.blending:
        message = "a quality that does not blend in a straight line takes no tolerance"
        hint = "Part of that tolerance would not be linear. Try other numbers with `sweep`."
        raise Mistake(Code.NOT_LINEAR, expr.span, message, hint)
    if limit.denominator and not limit.ratio_quality:
        hint = "Make it a quality, as in `quality r = a / b on blend`, and limit that."
        raise Mistake(Code.NOT_LINEAR, expr.span, "a ratio takes no tolerance", hint)
    is_amount = limit.averaged is None and all(
        each.kind is not MeasureKind.CHANGE for each in limit.measures()
    )
    written = context.stated(expr) if is_amount else None
    if written and written.percent:
        if not any(limit.bound.values):
            hint = "Write the tolerance as an amount."
            raise Mistake(Code.OUT_OF_RANGE, expr.span, "this is a per cent of 0", hint)
        tolerance = read_tolerance(written, is_amount=True)
    else:
        stated, _, to_written = number_beside(expr, scale, context)
        if to_written == 1:  # a bare number is in the unit in which the limit is written
            stated = stated._replace(values=tuple(value / limit.to_written for value in stated.values))
        tolerance = read_tolerance(stated, is_amount=False)
    return limit._replace(bound=limit.bound.with_tolerance(tolerance))


def both_sides(limit: Limit) -> list[Limit]:
    """An exact limit with a tolerance may give either way."""
    if limit.sense == "==" and limit.bound.tolerance:
        return [limit._replace(sense=">="), limit._replace(sense="<=")]
    return [limit]


def with_confidence(limit: Limit, confidence: Stated, plant: Plant, context: Context) -> Limit:
    span, sole = confidence.span, limit.varied and limit.varied[0]
    if not 0.5 <= min(confidence.values) <= max(confidence.values) < 1:
        message = "a confidence runs from 50% to below 100%"
        raise Mistake(
            Code.OUT_OF_RANGE, span, message, "For a limit that holds 19 times in 20, write `with 95%`."
        )
    if not sole or limit.blending or limit.sense == "==":
        message = "`with` applies to a minimum or a maximum on one quality's average or `total`"
        raise Mistake(Code.NOT_LINEAR, span, message, "Write it as in `limit protein >= 21 with 95%`.")
    quality = str(sole.subject)
    if quality in plant.computed:
        hint = "Give each source its own score and `sd` for it, or put the limit on what it is computed from."
        raise Mistake(Code.NOT_LINEAR, span, f"`{quality}` is computed, so its spread is not known", hint)
    if quality not in plant.varying and not context.invalid and not context.unreadable:
        message = f"no source has an `sd` for `{quality}`, so it does not vary"
        raise Mistake(
            Code.MISSING_SCORE, span, message, f"Add one, as in `scores {{ {quoted(quality)} 12 sd 0.5 }}`."
        )
    if (
        limit.overall
        and max(len(set(each)) for each in (confidence.values, *limit.numerator.terms.values())) > 1
    ):
        raise Mistake(
            Code.LIST_LENGTH,
            span,
            "this covers all periods at once, so a list does not fit",
            "Write one number.",
        )
    return limit._replace(confidence=confidence)
