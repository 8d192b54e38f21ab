"""A tank's limits on qualities, as limits on its contents and not on what is added."""

from dataclasses import replace

from teablend_dsl.plant.aims import Disjunction, Limit
from teablend_dsl.plant.forms import Form, Measure, MeasureKind, total
from teablend_dsl.plant.plant import Plant

_OF_CONTENTS = (MeasureKind.AVERAGE, MeasureKind.CONTENT)


def is_on_contents(limit: Limit, plant: Plant) -> bool:
    return limit.product in plant.tanks and any(each.kind in _OF_CONTENTS for each in limit.measures())


def with_limits_on_contents(plant: Plant) -> Plant:
    """Each becomes a ratio of two amounts, which holds whenever the tank has anything in it."""
    if not plant.tanks:
        return plant

    def moved(limit: Limit) -> Limit:
        if not is_on_contents(limit, plant):
            return limit
        ones = (1.0,) * len(plant.periods)
        contents = Form({Measure(MeasureKind.HELD, product=limit.product): ones}, (0.0,) * len(ones))
        below = _as_amounts(limit.denominator, contents) if limit.denominator else contents
        above = _as_amounts(limit.numerator, contents)
        return limit._replace(numerator=above, denominator=below, notation=plant.notation(limit))

    def each_side(stated: Disjunction) -> Disjunction:
        return stated._replace(
            sides=tuple(side._replace(limits=tuple(map(moved, side.limits))) for side in stated.sides)
        )

    return replace(
        plant, limits=tuple(map(moved, plant.limits)), disjunctions=tuple(map(each_side, plant.disjunctions))
    )


def _as_amounts(averages: Form, contents: Form) -> Form:
    def held(measure: Measure) -> Measure:
        if measure.kind is MeasureKind.CONTENT:
            return Measure(MeasureKind.HELD, None, measure.product, origin=measure.subject)
        return Measure(MeasureKind.HELD, measure.subject, measure.product)

    amounts = averages.with_measures(held)._replace(constant=contents.constant)
    return total([amounts, contents.times(averages.constant)])
