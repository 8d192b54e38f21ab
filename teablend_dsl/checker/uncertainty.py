"""Checks the `tolerance` of a limit, and the confidence `with` which it must hold."""

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.fields import read_tolerance
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import OF_QUALITIES, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Stated


def with_tolerance(limit: Limit, tolerance: Stated) -> Limit:
    if limit.denominator or limit.blending:
        what = "a ratio" if limit.denominator else "a quality that does not blend in a straight line"
        hint = "Part of that tolerance would not be linear. Try other numbers with `sweep`."
        raise Mistake(Code.NOT_LINEAR, tolerance.span, f"{what} takes no tolerance", hint)
    is_amount = limit.averaged is None and all(
        each.kind is not MeasureKind.CHANGE for each in limit.measures()
    )
    if is_amount and tolerance.percent and not any(limit.bound.values):
        raise Mistake(
            Code.OUT_OF_RANGE, tolerance.span, "this is a per cent of 0", "Write the tolerance as an amount."
        )
    return limit._replace(
        bound=limit.bound._replace(tolerance=read_tolerance(tolerance, limit.bound.values, is_amount))
    )


def both_sides(limit: Limit) -> list[Limit]:
    """An exact limit with a tolerance may give either way."""
    if limit.sense == "==" and limit.bound.tolerance:
        return [limit._replace(sense=">="), limit._replace(sense="<=")]
    return [limit]


def with_confidence(limit: Limit, confidence: Stated, plant: Plant, context: Context) -> Limit:
    span, sole = confidence.span, limit.sole_measure
    if not 0.5 <= min(confidence.values) <= max(confidence.values) < 1:
        message = "a confidence runs from 50% to below 100%"
        raise Mistake(
            Code.OUT_OF_RANGE, span, message, "For a limit that holds 19 times in 20, write `with 95%`."
        )
    if not sole or sole.kind not in OF_QUALITIES or limit.blending or limit.sense == "==":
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
    if limit.overall and len(set(confidence.values)) > 1:
        raise Mistake(
            Code.LIST_LENGTH,
            span,
            "this covers all periods at once, so a list does not fit",
            "Write one number.",
        )
    return limit._replace(confidence=confidence)
