"""What cannot be followed through a tank, whose contents are known by their scores alone."""

from collections.abc import Collection

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.tank_aims import is_on_contents


def check_tanks(plant: Plant, context: Context) -> None:
    for limit in plant.all_limits:
        with context.findings:
            _check_limit(limit, plant)
            _warn_of_unknown_contents(limit, plant, context)
    for name, tank in plant.tanks.items():
        for quality in _curved_by(tank.ageing, plant, context):
            message = f"`{quality}` does not move in a straight line with what ages in `{name}`"
            hint = "Age the quality that the limits are on, with no formula or index."
            context.findings.error(Code.NOT_LINEAR, plant.blends[name].span, message, hint)
    for blend in map(plant.blends.__getitem__, sorted(plant.after_tanks)):
        drawn = [plant.materials[each] for each in blend.ingredients if each in plant.after_tanks]
        recovered = {
            quality for each in drawn for step in plant.steps(each, blend) for quality in step.recoveries
        }
        for quality in _curved_by(recovered, plant, context):
            message = (
                f"`{blend.name}` draws on a tank, so `{quality}` cannot follow a `recovery` on its route"
            )
            context.findings.error(Code.NOT_LINEAR, blend.span, message, "Put the recovery before the tank.")


def _curved_by(moved: Collection[str], plant: Plant, context: Context) -> list[str]:
    """The qualities that have an index, or a formula, and rest on one of these."""
    resting = set(moved)
    while more := {
        name for name, each in plant.computed.items() if name not in resting and resting & {*each.qualities}
    }:
        resting |= more
    found = [
        each
        for each in plant.qualities
        if each in resting and (each in plant.blending or each in plant.computed)
    ]
    return [each for each in found if each not in context.invalid]


def _warn_of_unknown_contents(limit: Limit, plant: Plant, context: Context) -> None:
    """A plan hands over a heel's scores, and not what it was made of."""
    for each in limit.measures() if plant.past else ():
        if each.kind is MeasureKind.CONTENT and each.product in plant.after_tanks:
            message = f"what the last plan left in a tank counts here as holding no `{each.subject}`"
            hint = "To carry it from plan to plan, make it a quality in which that source scores 100%."
            context.findings.warn(Code.FIELDS_DISAGREE, limit.span, message, hint)


def _check_limit(limit: Limit, plant: Plant) -> None:
    if is_on_contents(limit, plant):
        terms = limit.multiplied_out().terms
        if any(each.kind not in (MeasureKind.AVERAGE, MeasureKind.CONTENT) for each in terms):
            message = (
                f"this mixes the contents of `{limit.product}` with what "
                "is added to it, or takes their `min` or `max`"
            )
            raise Mistake(Code.NOT_LINEAR, limit.span, message, "Write a limit for each.")
        if limit.overall and plant.past:
            message = "a `limit overall` on a tank's contents cannot count what was done before"
            raise Mistake(Code.FIELDS_DISAGREE, limit.span, message, "Leave out `overall`.")
    if limit.confidence and limit.varied:
        quality = str(limit.varied[0].subject)
        for material, way in (each for blend in plant.covered(limit.varied[0]) for each in plant.ways(blend)):
            tank = next((each.name for each in way if each.tank), None)
            if tank and any(material.spread(quality, way[0].name, each) for each in plant.periods):
                message = (
                    f"`{material.name}` varies and passes through the tank "
                    f"`{tank}`, so this limit can have no confidence"
                )
                raise Mistake(
                    Code.NOT_LINEAR,
                    limit.confidence.span,
                    message,
                    "Leave out `with`, and allow a margin in the number.",
                )
