"""The readings of limits and ratios as a plan shows them."""

from collections.abc import Iterator

from teablend_dsl.plant.forms import OF_QUALITIES
from teablend_dsl.plant.normal import normal
from teablend_dsl.plant.units import rescaled
from teablend_dsl.results.audit.faults import TOLERANCE, by_period
from teablend_dsl.results.audit.measuring import Evaluator, Reading
from teablend_dsl.results.contents import Either, LimitValue, RatioValue


def limit_value(evaluator: Evaluator, reading: Reading) -> LimitValue:
    limit, periods, plant = reading.limit, reading.periods, evaluator.plant
    above, below = (
        evaluator.evaluate(form, periods, limit.averaged) if form else None
        for form in (limit.numerator, limit.denominator)
    )
    divisor, value = below.value if below else 1.0, None
    if above and divisor:
        value = above.value / divisor if abs(above.value) > 1e-12 * above.size else 0.0
        value = limit.blending.natural(value) if limit.blending else value
    margin, way = reading.margin, -1.0 if limit.sense == "<=" else 1.0
    is_at_bound = bool(margin and divisor and abs(margin.value) <= TOLERANCE * margin.size)
    is_stretched = bool(margin and reading.tolerance and way * margin.value < 0)
    probability = None
    if margin and reading.sd is not None and reading.mean_margin is not None:
        room = -abs(reading.mean_margin) if limit.sense == "==" else way * reading.mean_margin
        probability = float(room >= -TOLERANCE * margin.size)
        if reading.sd:
            probability = 0.0 if limit.sense == "==" else normal().cdf(room / reading.sd)
    notation, factor = plant.notation(limit), limit.to_written
    return LimitValue(
        limit.label,
        limit.product and plant.stated_name(limit.product),
        plant.period_name(reading.period),
        limit.subject,
        limit.sense,
        rescaled(limit.bound.values[periods[0]], factor),
        value and value * factor,
        is_at_bound or is_stretched,
        notation.percent,
        limit.span,
        unit=notation.unit,
        probability=probability,
        confidence=limit.confidence.values[periods[0]] if limit.confidence else None,
        sd=reading.sd and reading.sd * factor,
        place=plant.place_of(limit.product) if limit.product else limit.place,
    )


def limit_values(evaluator: Evaluator) -> Iterator[LimitValue]:
    """Of a limit with `or` or `if`, only the sides that are asked for and hold."""
    for limit in evaluator.plant.limits:
        yield from (limit_value(evaluator, reading) for reading in evaluator.readings(limit))
    for each in evaluator.plant.disjunctions:
        for _, sides in by_period(evaluator, each):
            held = [side for side in sides if side.holds]
            if not any(side.side.is_escape for side in held):
                yield from (limit_value(evaluator, reading) for side in held for reading in side.readings)


def either_values(evaluator: Evaluator) -> Iterator[Either]:
    for each in evaluator.plant.disjunctions:
        for period, sides in by_period(evaluator, each):
            holds = tuple(found.side.text for found in sides if found.holds and not found.side.is_escape)
            condition = not any(found.holds for found in sides if found.side.is_escape)
            when = evaluator.plant.period_name(period)
            yield Either(
                each.label,
                each.product and evaluator.plant.stated_name(each.product),
                when,
                each.text,
                holds,
                condition if each.has_if else None,
                each.span,
                each.product and evaluator.plant.place_of(each.product),
            )


def ratio_values(evaluator: Evaluator) -> Iterator[RatioValue]:
    for name, ratio in evaluator.plant.watched:
        qualities = [each for each in ratio.measures() if each.kind in OF_QUALITIES]
        for reading in evaluator.readings(ratio):
            found = limit_value(evaluator, reading)
            is_known = all(evaluator.analysis.is_scored(each, reading.periods) for each in qualities)
            yield RatioValue(
                name, found.product, found.period, found.value if is_known else None, found.unit, found.place
            )
