"""What can only be wrong in how materials, blends and processes are joined."""

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import MaterialKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.processes import Process


def check_network(plant: Plant, context: Context) -> None:
    for blend in plant.blends.values():
        if blend.name not in context.invalid:
            _reach(blend, plant, context)
            _route(blend, plant, context)
            check_prices(blend, plant, context)
            _through_mixes(blend, plant, context)
    taken = {name for process in plant.processes.values() for name in process.gives}
    for source in plant.sources.values():
        if (
            not source.price
            and (source.surplus or source.name in taken)
            and source.name not in context.invalid
        ):
            message = f"source `{source.name}` has no price for what goes into no product"
            context.findings.error(Code.MISSING_PRICE, source.span, message, "Add a plain `price`.")


def _reach(blend: Blend, plant: Plant, context: Context) -> None:
    if not blend.ingredients:
        hint = "Check `only` here and on the sources. A semi-product needs its process in the route."
        hint = hint if plant.sources else "Declare one: `source NAME { price 25 }`."
        context.findings.error(
            Code.UNREACHABLE_PRODUCT, blend.span, f"no source can reach {blend.kind} `{blend.name}`", hint
        )
    for material in map(plant.materials.__getitem__, blend.recipe or ()):
        if material.only is not None and blend.name not in material.only:
            message = f"`{material.name}` is in the recipe of `{blend.name}`, and its `only` keeps it out"
            context.findings.error(
                Code.FIELDS_DISAGREE, blend.span, message, "Add it to that `only`.", material.span
            )
        if material.own_yield != 1:
            message = f"the `yield` of `{material.name}` has no effect in the fixed recipe of `{blend.name}`"
            context.findings.warn(
                Code.NO_EFFECT, blend.span, message, "A recipe gives the amounts drawn, before any loss."
            )


def _route(blend: Blend, plant: Plant, context: Context) -> None:
    for process in map(plant.processes.__getitem__, blend.route):
        if process.gives:
            message = (
                f"process `{process.name}` gives streams, so it cannot be on the route of `{blend.name}`"
            )
            context.findings.error(
                Code.FIELDS_DISAGREE, blend.span, message, "Let the product use its streams.", process.span
            )
        elif blend.recipe and (what := _per_ingredient(process, blend)):
            message = (
                f"`{blend.name}` has a fixed recipe, "
                f"so process `{process.name}` on its route can have no {what}"
            )
            hint = (
                "Each process takes one unit for each finished unit. Put any loss into the recipe's amounts."
            )
            context.findings.error(Code.FIELDS_DISAGREE, process.span, message, hint, blend.span)


def _per_ingredient(process: Process, blend: Blend) -> str | None:
    if process.only is not None:
        return "`only`"
    if any(process.yields.stated(name, blend.name) for name in blend.ingredients):
        return "`yield`"
    fields = (process.costs, process.overtime_costs, *process.recoveries.values())
    is_narrowed = any(
        name in each.by_source or (name, blend.name) in each.by_pair
        for each in fields
        for name in blend.ingredients
    )
    return "`for SOURCE`" if is_narrowed else None


def check_prices(blend: Blend, plant: Plant, context: Context) -> None:
    for source in map(plant.materials.__getitem__, blend.ingredients):
        if (
            not source.price
            and source.kind is MaterialKind.SOURCE
            and blend.name not in source.price_for
            and source.name not in context.invalid
        ):
            message = f"source `{source.name}` has no price for `{blend.name}`"
            hint = f"Add a plain `price`, or `price 25 for {quoted(blend.name)}`."
            context.findings.error(Code.MISSING_PRICE, source.span, message, hint)


def _through_mixes(blend: Blend, plant: Plant, context: Context) -> None:
    for material, way in plant.ways(blend) if plant.mixes else ():
        for key, values in (
            ("price", material.price_for),
            ("supply", material.supply_for),
            ("scores", material.scores_for),
        ):
            if len(way) > 1 and blend.name in values:
                message = (
                    f"`{material.name}` has a `{key}` for `{blend.name}`, "
                    f"and can reach it through `{way[0].name}`"
                )
                hint = "In a mix, nothing says whose it will be. Remove the `for`, or keep it out of the mix."
                context.findings.error(Code.FIELDS_DISAGREE, material.span, message, hint)


def warn_of_free_gains(plant: Plant, findings: Findings) -> None:
    """Money or material out of nothing is more often a slip than a plant."""
    for source in plant.sources.values():
        surplus = source.surplus
        if surplus and any(
            a > b for price in source.prices for a, b in zip(surplus.values, price.values, strict=True)
        ):
            message = (
                f"the surplus of `{source.name}` fetches more than its price, so it pays to buy it for that"
            )
            findings.warn(
                Code.OUT_OF_REACH,
                surplus.span,
                message,
                "Check both numbers. A cost of disposal is negative.",
            )
    if growing := _growing_streams(plant):
        message = f"the loop through {ticked(growing)} gives more than it takes"
        findings.warn(
            Code.OUT_OF_REACH, plant.streams[growing[0]].span, message, "Check the numbers in its `gives`."
        )


def _growing_streams(plant: Plant) -> list[str]:
    """A stream grows if, some passes later, one unit of it can have become ever more of itself and others."""
    choices = [
        (name, parts)
        for each in plant.processes.values()
        for name, parts in each.gives.items()
        if name in plant.streams
    ]
    worth = halfway = dict.fromkeys(plant.streams, 1.0)
    for count in range(400 if choices else 0):
        halfway, before, worth = worth if count == 200 else halfway, worth, dict.fromkeys(worth, 1.0)
        for name, parts in choices:
            worth[name] = min(
                1e300, max(worth[name], sum(max(part) * before[each] for each, part in parts.items()))
            )
        if worth == before:
            return [name for name, value in worth.items() if value == 1e300]
    return [name for name, value in worth.items() if value > 1.5 * halfway[name]]
