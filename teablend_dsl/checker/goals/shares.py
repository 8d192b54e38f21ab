"""A material's `share`, as a limit on each product that it can reach."""

from collections.abc import Iterator

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.uncertainty import both_sides
from teablend_dsl.diagnostics import Code
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Form, Measure, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Range, Series, Stated
from teablend_dsl.plant.units import Notation


def share_limits(plant: Plant, context: Context) -> Iterator[Limit]:
    limited = [each for each in plant.materials.values() if each.share or each.share_for]
    for blend in plant.blends.values() if limited else ():
        through_mixes = (
            {material.name for material, way in plant.ways(blend) if len(way) > 1} if plant.mixes else set()
        )
        reaching = through_mixes.union(blend.ingredients)
        for material in limited:
            ends = material.share_for.get(blend.name, None if blend.is_mix else material.share)
            if plant.ingredient(blend.name, plant.stated_name(material.name)) != material.name:
                continue  # it came in a mix from another site, and this site's own share holds
            if ends and material.name in reaching:
                kind = MeasureKind.CONTENT if material.name in through_mixes else MeasureKind.SHARE
                measure = Measure(kind, plant.stated_name(material.name), blend.name)
                yield from _limits(measure, ends, blend, context)
            elif ends and blend.name in material.share_for and blend.name not in context.invalid:
                message = f"`{material.name}` cannot go into `{blend.name}`, so this share has no effect"
                context.findings.warn(Code.NO_EFFECT, ends.span, message, "Check `only` on both.")


def _limits(measure: Measure, ends: Range, blend: Blend, context: Context) -> Iterator[Limit]:
    form = Form({measure: context.each_period(1.0)}, context.each_period(0.0), {measure: ends.span})
    tolerance = ends.tolerances[0] if ends.tolerances else None
    if tolerance and not blend.fixed:
        message = f"a tolerance on a share needs an exact demand, and the amount of `{blend.name}` is free"
        context.findings.error(
            Code.FREE_AMOUNT, ends.span, message, blend.to_fix("Give it an exact `demand`.")
        )
    for sense, values in _sides(ends):
        span = (sense == ">=" and ends.low_span) or ends.span
        bound, subject = (
            Stated(values, span, ends.listed, True, tolerance),
            f"{measure.kind}({measure.subject})",
        )
        yield from both_sides(
            Limit(None, blend.name, False, form, None, sense, bound, subject, span, Notation(percent=True))
        )


def _sides(ends: Range) -> Iterator[tuple[str, Series]]:
    if ends.exact:
        yield "==", ends.low
        return
    if any(ends.low):
        yield ">=", ends.low
    if min(ends.high) < 1:
        yield "<=", tuple(min(value, 1.0) for value in ends.high)
