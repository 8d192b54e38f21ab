"""Errors that only show when the parts of a plant are read together."""

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.needed_scores import check_scores
from teablend_dsl.diagnostics import Code, Span
from teablend_dsl.diagnostics.phrases import exact, listing, quoted
from teablend_dsl.plant.forms import Measure
from teablend_dsl.plant.plant import Plant, Process, Stated


def check_coherence(plant: Plant, context: Context) -> None:
    _reach(plant, context)
    _prices(plant, context)
    check_scores(plant, context)
    for process in plant.processes.values():
        _overtime_costs(process, plant, context)
    for measure, up, span in plant.pressures():
        if up:
            _pushed_up(measure, span, plant, context)


def _reach(plant: Plant, context: Context) -> None:
    for product in plant.products.values():
        if not product.sources and product.name not in context.invalid:
            hint = "Check `only` here and on the sources. A semi-product needs its process in the route."
            message = f"no source can reach product `{product.name}`"
            hint = hint if plant.sources else "Declare one: `source NAME { price 25 }`."
            context.findings.error(Code.UNREACHABLE_PRODUCT, product.span, message, hint)


def _prices(plant: Plant, context: Context) -> None:
    for product in plant.products.values():
        for source in map(plant.sources.__getitem__, product.sources):
            if not (source.price or product.name in source.price_for or source.name in context.invalid):
                message = f"source `{source.name}` has no price for `{product.name}`"
                hint = f"Add a plain `price`, or `price 25 for {quoted(product.name)}`."
                context.findings.error(Code.MISSING_PRICE, source.span, message, hint)


def _overtime_costs(process: Process, plant: Plant, context: Context) -> None:
    regular, overtime = process.costs, process.overtime_costs
    pairs: dict[tuple[Stated | None, Stated | None], str] = {}
    if not any(overtime):
        return
    if any(regular[1:]) or any(overtime[1:]):
        for product in plant.products.values():
            for name in product.sources if process.name in product.route else ():
                pair = regular.stated(name, product.name), overtime.stated(name, product.name)
                if pair not in pairs and any(s is process for s in plant.steps(plant.sources[name], product)):
                    pairs[pair] = f" for `{name}` in `{product.name}`"
    else:
        pairs[regular.plain, overtime.plain] = ""
    for (cost, dearer), case in pairs.items():
        if cost and dearer:
            for low, high in zip(cost.values, dearer.values, strict=True):
                if high < low:
                    message = f"overtime in `{process.name}` costs {exact(high)}{case}"
                    message += f", below its cost of {exact(low)}"
                    hint = "`overtime_cost` is the whole cost of a unit in overtime, not the extra."
                    context.findings.error(Code.FIELDS_DISAGREE, dearer.span, message, hint, cost.span)
                    break


def _pushed_up(measure: Measure, span: Span, plant: Plant, context: Context) -> None:
    error = context.findings.error
    if measure.kind in ("deviation", "worst_deviation"):
        message = f"this asks for more `{measure.kind}`, which is not linear"
        error(
            Code.PUSHED_UP,
            span,
            message,
            "Minimise it or cap it with `<=`. Put a floor on a quality instead.",
        )
    elif measure.kind == "count":
        members = plant.members(measure.subject)
        lacking = [
            product.name
            for product in plant.covered(measure)
            if not (product.min_use and min(product.min_use.values) > 0)
            and not members.isdisjoint(product.sources)
            and product.name not in context.invalid
        ]
        if lacking:
            message = f"`{span.text}` is pushed up here, and a mere trace of a source would count"
            error(Code.PUSHED_UP, span, message, f"Add a `min_use` above 0 to {listing(lacking)}.")
    elif measure.kind == "cost":
        fixed = [process.setup_cost for process in plant.processes.values()]
        fixed += [
            s.order_cost for s in plant.sources.values() if not (s.min_order and min(s.min_order.values))
        ]
        if stated := next((cost for cost in fixed if cost and any(cost.values)), None):
            message = "`cost` is pushed up here, and a fixed cost could be paid with nothing bought or run"
            error(
                Code.PUSHED_UP, span, message, "Put the floor on an amount, such as `bought(x)`.", stated.span
            )
