"""Warnings: what is legal but cannot be what the planner meant. Nothing is solved here."""

import math

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.signs import per_unit
from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import exact, figure, literal, percent, with_unit
from teablend_dsl.plant.plant import Limit, Plant, Product


def advise(plant: Plant, context: Context) -> None:
    findings = context.findings
    _idle(plant, findings)
    for quality, span in context.in_percent.items():
        if bare := context.above_one.get(quality):
            message = f"`{quality}` is a bare number above 1 here, and a percentage elsewhere"
            hint = "12% is 0.12, and 12 is twelve. Write it one way throughout."
            findings.warn(Code.MIXED_PERCENT, bare, message, hint, span)
    for limit in plant.limits:
        _limit_in_reach(limit, plant, findings)
    for product in plant.products.values():
        _demand_in_reach(product, plant, findings)


def _idle(plant: Plant, findings: Findings) -> None:
    reaching = {name for product in plant.products.values() for name in product.sources}
    for source in plant.sources.values():
        if source.name not in reaching:
            message = f"source `{source.name}` can go into no product"
            findings.warn(Code.NO_EFFECT, source.span, message, "Check its `only` and `enters after`.")
    routed = {name for product in plant.products.values() for name in product.route}
    for process in plant.processes.values():
        if process.name not in routed:
            message = f"process `{process.name}` is in no product's route, so its yield and cost never apply"
            findings.warn(Code.NO_EFFECT, process.span, message, "Add it to a `route`, or remove it.")
    in_play = {measure for measure, _, _ in plant.pressures()}
    aimed = next((product for product in plant.products.values() if product.targets), None)
    if aimed and not any("deviation" in measure.kind for measure in in_play):
        message = "no objective or limit uses `deviation`, so the targets do not steer the plan"
        findings.warn(Code.NO_EFFECT, aimed.targets[0].value.span, message, "Add `minimize deviation`.")
    if not any(p.price or (p.demand and any(p.demand.low)) for p in plant.products.values()):
        first = next(iter(plant.products.values()))
        if not first.demand and not any(up and not m.is_average for m, up, _ in plant.pressures()):
            message = "no product has a demand or a price, so the best plan makes nothing"
            findings.warn(Code.NO_EFFECT, first.span, message, "Add `demand 100`.")


def _limit_in_reach(limit: Limit, plant: Plant, findings: Findings) -> None:
    form, sole = limit.multiplied_out(), limit.sole_measure
    if limit.product is None or not all(measure.is_average for measure in form.terms):
        return
    if sole and sole.kind == "share" and limit.sense == "<=" and min(limit.bound.values) > 1:
        hint = f"Did you mean `{literal(limit.bound.values[0])}%`?"
        findings.warn(
            Code.NO_EFFECT, limit.bound.span, "a share is at most 1, so this limit never binds", hint
        )
    product = plant.products[limit.product]
    sources = [plant.sources[name] for name in product.sources]
    for period in () if limit.overall else plant.periods:
        margins = [
            form.constant[period]
            + sum(
                weights[period] * per_unit(m, source, product, period, plant)
                for m, weights in form.terms.items()
            )
            for source in sources
        ]
        too_low = limit.sense != "<=" and max(margins) < -1e-12
        if too_low or (limit.sense != ">=" and min(margins) > 1e-12):
            margin = max(margins) if too_low else min(margins)
            message = f"no mix of sources meets this limit on `{product.name}`"
            if sole:
                value = limit.bound.values[period] + margin
                message += f": the nearest is `{sources[margins.index(margin)].name}`, at "
                message += percent(value, 6) if limit.bound.percent else exact(value)
            when = f" in {plant.period_name(period)}" if plant.settings.periods else ""
            hint = f"So none of it can be made{when}. Ease the limit, or add a source that meets it."
            findings.warn(Code.OUT_OF_REACH, limit.span, message, hint)
            return


def _demand_in_reach(product: Product, plant: Plant, findings: Findings) -> None:
    for period in plant.periods if product.demand else ():
        assert product.demand
        most, needed = 0.0, product.demand.low[period] * (1 - 1e-9)
        for source in map(plant.sources.__getitem__, product.sources):
            if most >= needed:
                break
            supply = source.supply.high[period] if source.supply and not source.storage else math.inf
            kept = math.prod(
                step.yield_of(source.name, product.name) for step in plant.steps(source, product)
            )
            most += supply * source.own_yield * kept
        if most < needed:
            amount = with_unit(figure(most), plant.settings.unit)
            when = f" in {plant.period_name(period)}" if plant.settings.periods else ""
            message = f"after losses, all the supply makes only {amount} of `{product.name}`{when}"
            findings.warn(Code.OUT_OF_REACH, product.demand.span, message, "Lower the demand, or add supply.")
            return
