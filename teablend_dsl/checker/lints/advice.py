"""Warnings: what is legal but cannot be what the planner meant. Nothing is solved here."""

import math

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.signs import at_each_origin
from teablend_dsl.checker.lints.misreadings import warn_of_misreadings
from teablend_dsl.checker.lints.network import warn_of_free_gains
from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import figure, literal, with_unit
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import DEVIATIONS, MeasureKind
from teablend_dsl.plant.materials import MaterialKind
from teablend_dsl.plant.plant import Plant


def advise(plant: Plant, context: Context) -> None:
    findings = context.findings
    for lint in (_idle_materials, _idle_processes, _idle_targets, _nothing_to_make):
        lint(plant, findings)
    warn_of_free_gains(plant, findings)
    warn_of_misreadings(plant, context)
    for quality, span in context.in_percent.items():
        if bare := context.above_one.get(quality):
            message = f"`{quality}` is a bare number above 1 here, and a percentage elsewhere"
            hint = "12% is 0.12, and 12 is twelve. Write it one way throughout."
            findings.warn(Code.MIXED_PERCENT, bare, message, hint, span)
    for limit in plant.limits:
        _limit_in_reach(limit, plant, findings)
    for product in plant.products.values():
        _demand_in_reach(product, plant, findings)
        _batch_within_demand(product, plant, findings)


def _idle_materials(plant: Plant, findings: Findings) -> None:
    reaching = {name for blend in plant.blends.values() for name in blend.ingredients}
    reaching.update(name for process in plant.processes.values() for name in process.gives)
    given = {
        name for process in plant.processes.values() for parts in process.gives.values() for name in parts
    }
    for each in plant.materials.values():
        if each.name not in reaching and not (each.surplus and each.kind is MaterialKind.STREAM):
            hint = "Check its `only` and `enters after`."
            if each.kind is MaterialKind.STREAM:
                hint = "So what gives it cannot run. If it may be thrown away, give it `surplus 0`."
            findings.warn(
                Code.NO_EFFECT, each.span, f"{each.kind} `{each.name}` can go into no product", hint
            )
        if each.kind is MaterialKind.STREAM and each.name not in given and not each.storage:
            findings.warn(
                Code.NO_EFFECT, each.span, f"no process gives stream `{each.name}`", "Add it to a `gives`."
            )


def _idle_processes(plant: Plant, findings: Findings) -> None:
    routed = {name for blend in plant.blends.values() for name in blend.route}
    for process in plant.processes.values():
        if process.name not in routed and not process.gives:
            message = f"process `{process.name}` is in no product's route, so its yield and cost never apply"
            findings.warn(Code.NO_EFFECT, process.span, message, "Add it to a `route`, or remove it.")


def _idle_targets(plant: Plant, findings: Findings) -> None:
    in_play = {measure for measure, *_ in plant.measures_in_use()}
    aimed = next((product for product in plant.products.values() if product.targets), None)
    if aimed and not any(measure.kind in DEVIATIONS for measure in in_play):
        message = "no objective or limit uses `deviation`, so the targets do not steer the plan"
        findings.warn(Code.NO_EFFECT, aimed.targets[0].value.span, message, "Add `minimize deviation`.")


def _nothing_to_make(plant: Plant, findings: Findings) -> None:
    """Said only where it is sure: nothing asks for a product, and nothing has to be used up."""
    if any(each.price or each.demand or each.storage for each in plant.products.values()):
        return
    for each in plant.materials.values():
        is_forced = any(ends and any(ends.low) for ends in (each.supply, *each.supply_for.values()))
        if is_forced or each.storage or each.surplus or any(min(price.values) < 0 for price in each.prices):
            return
    for measure, up, down, _ in plant.measures_in_use():
        is_wanted = up or (down and measure.kind is MeasureKind.TOTAL and _may_be_negative(plant))
        if is_wanted and not measure.is_average and measure.kind is not MeasureKind.REVENUE:
            return
    message = "no product has a demand or a price, so the best plan makes nothing"
    findings.warn(Code.NO_EFFECT, next(iter(plant.products.values())).span, message, "Add `demand 100`.")


def _may_be_negative(plant: Plant) -> bool:
    tables = (
        scores for each in plant.materials.values() for scores in (each.scores, *each.scores_for.values())
    )
    return bool(plant.computed) or any(min(values) < 0 for scores in tables for values in scores.values())


def _limit_in_reach(limit: Limit, plant: Plant, findings: Findings) -> None:
    form, sole = limit.multiplied_out(), limit.sole_measure
    if limit.product is None or not all(each.is_average and not each.arguments for each in form.terms):
        return
    if sole and sole.kind is MeasureKind.SHARE and limit.sense == "<=" and min(limit.bound.values) > 1:
        hint = f"Did you mean `{literal(limit.bound.values[0])}%`?"
        findings.warn(
            Code.NO_EFFECT, limit.bound.span, "a share is at most 1, so this limit never binds", hint
        )
    product = plant.blends[limit.product]
    if (
        sole
        and sole.kind is MeasureKind.SHARE
        and limit.sense == "<="
        and len(product.ingredients) > 1
        and sole.subject in plant.materials
    ):
        return
    for period in () if limit.overall or limit.bound.tolerance else plant.periods:
        margins, names = zip(*at_each_origin(form, product, period, plant), strict=True)
        too_low = limit.sense != "<=" and max(margins) < -1e-12
        if too_low or (limit.sense != ">=" and min(margins) > 1e-12):
            margin = max(margins) if too_low else min(margins)
            message = f"no mix of sources meets this limit on `{product.name}`"
            if sole:
                value = margin - form.constant[period]
                value = limit.blending.natural(value) if limit.blending else value
                message += f": the nearest is `{names[margins.index(margin)]}`, at "
                message += plant.notation(limit).text(value, 6)
            when = f" in {plant.period_name(period)}" if plant.settings.periods else ""
            hint = f"So none of it can be made{when}. Ease the limit, or add a source that meets it."
            findings.warn(Code.OUT_OF_REACH, limit.span, message, hint)
            return


def _demand_in_reach(product: Blend, plant: Plant, findings: Findings) -> None:
    if not product.demand or product.storage or product.within:
        return
    for period in plant.periods:
        most, needed = 0.0, product.demand.low[period] * (1 - 1e-9)
        for source in map(plant.materials.__getitem__, product.ingredients):
            if most >= needed:
                break
            most += (
                source.supply.most(period) if source.supply and not source.storage else math.inf
            ) * plant.kept(source, product)
        if most < needed:
            amount = with_unit(figure(most), plant.settings.unit)
            when = f" in {plant.period_name(period)}" if plant.settings.periods else ""
            message = f"after losses, all the supply makes only {amount} of `{product.name}`{when}"
            findings.warn(Code.OUT_OF_REACH, product.demand.span, message, "Lower the demand, or add supply.")
            return


def _batch_within_demand(product: Blend, plant: Plant, findings: Findings) -> None:
    """A small order is possible, and a slip between tonnes and kilograms is likelier."""
    if (
        product.batch
        and product.demand
        and 0 < (most := max(product.demand.high)) < 0.1 * min(product.batch.values)
    ):
        amounts = (with_unit(figure(each), plant.settings.unit) for each in (most, min(product.batch.values)))
        message = "`{}` has a demand of {}, and one batch is {}".format(product.name, *amounts)
        findings.warn(Code.FIELDS_DISAGREE, product.demand.span, message, "Check the units of both.")
