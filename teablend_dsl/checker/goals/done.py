"""Makes a `limit overall` count what was done before, in a model that continues a plan."""

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import figure
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import OVER_SCENARIOS, Form, Measure, MeasureKind, total
from teablend_dsl.plant.past import Past
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import ROUNDING

# An average over several periods is the first over the amount made.
_AS_AMOUNT = {MeasureKind.AVERAGE: MeasureKind.TOTAL, MeasureKind.SHARE: MeasureKind.MADE}
_NOT_TALLIED = tuple(
    map(
        MeasureKind,
        ("content", "change", "min", "max", "deviation", "worst_deviation", "stretch", *OVER_SCENARIOS),
    )
)


def with_what_was_done(limit: Limit, plant: Plant, context: Context) -> Limit:
    if not (past := plant.past):
        return limit
    _refuse_uncountable(limit, past, context)
    if blend := limit.averaged:
        made = Form(
            {Measure(MeasureKind.MADE, None, blend): context.each_period(1.0)}, context.each_period(0.0)
        )
        per = _as_amounts(limit.denominator, made) if limit.denominator else made
        notation = plant.notation(limit)
        limit = limit._replace(
            numerator=_as_amounts(limit.numerator, made), denominator=per, notation=notation
        )
    above = _with_done(limit.numerator, past, plant)
    if not limit.denominator and (done := above.constant[0] - limit.numerator.constant[0]):
        message = (
            f"this limit counts the {figure(done * limit.to_written, 7)} that was done up to `{past.after}`"
        )
        context.findings.note(Code.READ_AS, limit.span, message, "Its value in the plan includes that.")
    below = limit.denominator and _with_done(limit.denominator, past, plant)
    return _without_crumb(limit._replace(numerator=above, denominator=below))


def _without_crumb(limit: Limit) -> Limit:
    """A limit that was used up to the last digit has nothing left, and is not broken either."""
    above, crumb = limit.numerator, limit.multiplied_out().constant[0]
    if abs(crumb) > ROUNDING * abs(above.constant[0]):
        return limit
    return limit._replace(numerator=above._replace(constant=tuple(each - crumb for each in above.constant)))


def _refuse_uncountable(limit: Limit, past: Past, context: Context) -> None:
    terms = limit.multiplied_out().terms
    causes = [
        f"`{measure.subject if measure.arguments else measure.kind}`"
        for measure in terms
        if measure.kind in _NOT_TALLIED
    ]
    causes += ["a list"] if any(len(set(weights)) > 1 for weights in terms.values()) else []
    causes += ["the total from one source or group"] if any(each.origin for each in terms) else []
    causes += ["a confidence"] if limit.confidence else []
    causes += ["an average beside an amount or a tolerance"] if limit.is_mixed else []
    if context.sites_of:
        causes += [f"`{each.kind}` and places" for each in terms if _is_untallied_with_places(each)]
        is_for_each_site = len(context.sites_of.get(limit.product or "", ())) > 1
        causes += ["a make at several sites"] if is_for_each_site else []
    if causes:
        message = f"a `limit overall` with {causes[0]} cannot count what was done up to `{past.after}`"
        hint = "Leave out `overall`, or write it in amounts, such as `used`, `made` and `total`."
        raise Mistake(Code.FIELDS_DISAGREE, limit.span, message, hint)


def _is_untallied_with_places(measure: Measure) -> bool:
    is_money = measure.kind in (MeasureKind.COST, MeasureKind.REVENUE)
    return measure.kind in (MeasureKind.COUNT, MeasureKind.OPEN) or (is_money and bool(measure.place))


def _as_amounts(averages: Form, made: Form) -> Form:
    terms = {each._replace(kind=_AS_AMOUNT[each.kind]): weights for each, weights in averages.terms.items()}
    amounts = Form(terms, made.constant)
    return total([amounts, made.times(averages.constant)]) if any(averages.constant) else amounts


def _with_done(form: Form, past: Past, plant: Plant) -> Form:
    terms, done = dict(form.terms), 0.0
    for measure, weights in form.terms.items():
        if measure.kind is not MeasureKind.ANY:
            done += weights[0] * past.value_of(measure, plant.groups)
        elif past.value_of(measure._replace(kind=MeasureKind.USED), plant.groups):
            done += terms.pop(measure)[0]  # it stays 1, whatever comes
    return Form(terms, tuple(each + done for each in form.constant), form.spans)
