"""A limit's reading as a plan shows it."""

from statistics import NormalDist

from teablend_dsl.plant.units import rescaled
from teablend_dsl.results.audit.faults import TOLERANCE
from teablend_dsl.results.audit.measuring import Evaluator, Reading
from teablend_dsl.results.contents import LimitValue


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
            probability = 0.0 if limit.sense == "==" else NormalDist().cdf(room / reading.sd)
    notation, factor = plant.notation(limit), limit.to_written
    return LimitValue(
        limit.label,
        limit.product,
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
    )
