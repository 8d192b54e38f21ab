"""Checks a `product` block."""

from collections.abc import Mapping

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.fields import Fields, stated_twice
from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.plant.plant import Product, Source, Target
from teablend_dsl.syntax import nodes

FIELDS = ("demand", "price", "route", "only", "target", "min_use", "limit")


def check_product(block: nodes.Block, context: Context, sources: Mapping[str, Source]) -> Product:
    name, span = block.name
    errors = context.findings.errors
    fields = Fields(context, f"product `{name}`", block.items, FIELDS)
    route = tuple(fields.resolved("route", context.processes, "process"))
    only = fields.only_sources()
    demand = fields.range("demand")
    if context.findings.errors > errors or ("demand" in fields.mentioned and not demand):
        context.invalid.add(name)
    reach = tuple(
        source.name
        for source in sources.values()
        if (only is None or source.name in only)
        and (source.only is None or name in source.only)
        and (source.enters_after is None or source.enters_after in route)
    )
    price, min_use = fields.number("price", signed=True), fields.number("min_use")
    if "min_use" in fields.mentioned and not min_use:
        context.invalid.add(name)
    product = Product(name, span, demand, price, route, _targets(fields), min_use, reach)
    if name not in context.invalid:
        with context.findings:
            _check_amount(product, fields)
    if len(set(route)) < len(route):
        _check_entries(product, fields, sources)
    return product


def _targets(fields: Fields) -> tuple[Target, ...]:
    context = fields.context
    targets: dict[str, Target] = {}
    for item in fields.items(nodes.Target):
        with context.findings:
            quality = context.symbols.resolve(item.quality, "quality")
            if quality in targets:
                raise stated_twice(
                    f"the target for `{quality}`", item.value.span, targets[quality].value.span
                )
            weight = context.each_period(1.0)
            if item.weight:
                key = item.key._replace(text="weight")
                weight = fields.read_number(nodes.Field(key, (item.weight,), None, item.span)).values
            targets[quality] = Target(quality, context.stated(item.value, quality), weight)
            context.note_spelling(quality, targets[quality].value)
    return tuple(targets.values())


def _check_amount(product: Product, fields: Fields) -> None:
    if product.targets and not product.fixed:
        quality = product.targets[0].quality
        message = f"a target needs an exact demand, and the amount of `{product.name}` is free"
        hint = f"Give it an exact `demand`, or write a band instead: `limit 3 <= {quality} <= 5`."
        raise Mistake(Code.FREE_AMOUNT, fields.items(nodes.Target)[0].span, message, hint)


def _check_entries(product: Product, fields: Fields, sources: Mapping[str, Source]) -> None:
    for source in map(sources.__getitem__, product.sources):
        if product.route.count(source.enters_after) > 1:
            message = f"`{source.name}` enters after `{source.enters_after}`, which this route passes twice"
            hint = "Declare the second pass as a process of its own."
            fields.context.findings.error(Code.FIELDS_DISAGREE, product.span, message, hint, source.span)
