"""A target or a tolerance on a ratio quality. Its miss is multiplied out, and divided by a fixed number.

Here that number is the sources' mean denominator. `methods/divisors.py` then puts a plan's own in its place.
"""

from dataclasses import replace

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.signs import at_each_origin, could_be_negative
from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.plant.plant import Plant


def with_divisors(plant: Plant, context: Context) -> Plant:
    missed = {
        (name, target.quality): target.value.span
        for name, product in plant.products.items()
        for target in product.targets
        if target.quality in plant.of_blend
    }
    missed |= {
        (str(each.product), each.ratio_quality): each.span for each in plant.limits if each.ratio_quality
    }
    divisors: dict[tuple[str, int], dict[str, float]] = {}
    for (name, quality), span in missed.items() if not context.findings.errors else ():
        with context.findings:
            for period, mean in enumerate(_mean_denominators(quality, name, span, plant)):
                divisors.setdefault((name, period), {})[quality] = mean
    return replace(plant, divisors=divisors)


def _mean_denominators(quality: str, blend: str, span: Span, plant: Plant) -> list[float]:
    below = plant.ratio_of(quality, blend)[1]
    if could_be_negative(below, plant):
        message = f"the denominator of `{quality}` could be negative, so its miss has no size"
        raise Mistake(Code.NEGATIVE_DENOMINATOR, span, message, "Check the sources' scores, and the formula.")
    from statistics import fmean  # it is slow to import, and few models need it

    return [
        fmean([value for value, _ in at_each_origin(below, plant.blends[blend], period, plant)] or [0]) or 1.0
        for period in plant.periods
    ]
