"""A source's `share`, as a limit on each product that it can reach."""

from collections.abc import Iterator

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code
from teablend_dsl.plant.forms import Form, Measure, Series
from teablend_dsl.plant.plant import Limit, Plant, Range, Stated


def share_limits(plant: Plant, context: Context) -> Iterator[Limit]:
    limited = [source for source in plant.sources.values() if source.share or source.share_for]
    for product in plant.products.values() if limited else ():
        reaching = set(product.sources)
        for source in limited:
            ends = source.share_for.get(product.name, source.share)
            if ends and source.name in reaching:
                measure = Measure("share", source.name, product.name)
                form = Form(
                    {measure: context.each_period(1.0)}, context.each_period(0.0), {measure: ends.span}
                )
                for sense, values in _sides(ends):
                    span = (sense == ">=" and ends.low_span) or ends.span
                    bound = Stated(values, span, ends.listed, percent=True)
                    yield Limit(
                        None, product.name, False, form, None, sense, bound, f"share({source.name})", span
                    )
            elif ends and product.name in source.share_for and product.name not in context.invalid:
                message = f"`{source.name}` cannot go into `{product.name}`, so this share has no effect"
                context.findings.warn(Code.NO_EFFECT, ends.span, message, "Check `only` on both.")


def _sides(ends: Range) -> Iterator[tuple[str, Series]]:
    if ends.exact:
        yield "==", ends.low
        return
    if any(ends.low):
        yield ">=", ends.low
    if min(ends.high) < 1:
        yield "<=", tuple(min(value, 1.0) for value in ends.high)
