"""`at PLACE` after a measure, or after a limit's number."""

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.ratios import Ratio
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.language.schema import PLACES
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.syntax import nodes

_AT_MARKETS = (MeasureKind.SOLD, MeasureKind.REVENUE, MeasureKind.COST, MeasureKind.LEAST, MeasureKind.MOST)
_AT_DEPOTS = (*_AT_MARKETS, *map(MeasureKind, ("bought", "spend", "stock", "surplus", "shipped")))


def narrowed(ratio: Ratio, at: nodes.At, context: Context) -> Ratio:
    """Each measure in it that has no place yet."""
    place = context.places.resolve(at.place, *PLACES)

    def at_place(measure: Measure) -> Measure:
        if measure.place or measure.arguments or measure.kind is MeasureKind.OPEN:
            return measure
        _check_fits(measure, place, at.span, context)
        return measure._replace(place=place)

    below = ratio.denominator and ratio.denominator.with_measures(at_place)
    return ratio._replace(numerator=ratio.numerator.with_measures(at_place), denominator=below)


def _check_fits(measure: Measure, place: str, span: Span, context: Context) -> None:
    kind = context.places.kind(place)
    if measure.kind is MeasureKind.STRETCH:
        raise Mistake(Code.WRONG_PLACE, span, "`stretch` is of the whole plan", "Remove the `at`.")
    if kind != "site" and measure.kind not in (_AT_MARKETS if kind == "market" else _AT_DEPOTS):
        what = f"`{measure.subject}`" if measure.kind is MeasureKind.AVERAGE else f"`{measure.kind}`"
        hint = "Name the site that makes it."
        if not measure.is_average:
            hint = "For what is delivered there, write `sold`. For what comes, write `shipped(x, FROM, TO)`."
        raise Mistake(Code.WRONG_PLACE, span, f"`{place}` is a {kind}, so {what} has no value there", hint)
    if measure.is_average and place not in context.sites_of.get(str(measure.product), [place]):
        message = f"`{measure.product}` is not made at `{place}`"
        raise Mistake(Code.WRONG_PLACE, span, message, "Check its `at`, and that of its processes.")


def check_one_make(limit: Limit) -> None:
    if len({each.place for each in limit.measures() if each.is_average}) > 1:
        message = "this limit has the averages of different sites, which is not linear"
        raise Mistake(Code.NOT_LINEAR, limit.span, message, "Write a limit for each site.")
