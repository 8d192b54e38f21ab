"""Warnings of limits and demands that plainly cannot be met. Nothing is solved here."""

import math
from functools import partial

from teablend_dsl.checker.goals.signs import at_each_origin
from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import figure, literal, with_unit
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.plant import Plant


def warn_of_out_of_reach(plant: Plant, findings: Findings) -> None:
    for limit in plant.limits:
        _limit_in_reach(limit, plant, findings)
    for product in plant.products.values():
        _demand_in_reach(product, plant, findings)
        _batch_within_demand(product, plant, findings)


def _limit_in_reach(limit: Limit, plant: Plant, findings: Findings) -> None:
    form, sole = limit.multiplied_out(), limit.sole_measure
    if limit.product is None or not all(each.is_average and not each.arguments for each in form.terms):
        return
    product = plant.blends[limit.product]
    if sole and sole.kind is MeasureKind.SHARE and limit.sense == "<=":
        if min(limit.bound.values) > 1:
            message = "a share is at most 1, so this limit never binds"
            hint = f"Did you mean `{literal(limit.bound.values[0])}%`?"
            findings.warn(Code.NO_EFFECT, limit.bound.span, message, hint)
        if len(product.ingredients) > 1 and sole.subject in plant.materials:
            return  # any other ingredient meets it
    if product.name not in plant.after_tanks:  # a tank may hold what was added in another period
        _some_source_meets(limit, product, plant, findings)


def _some_source_meets(limit: Limit, product: Blend, plant: Plant, findings: Findings) -> None:
    form, sole = limit.multiplied_out(), limit.sole_measure
    for period in () if limit.overall or limit.bound.tolerance else plant.periods:
        origins = partial(at_each_origin, form, product, period, plant)
        too_low = limit.sense != "<=" and all(margin < -1e-12 for margin, _ in origins())
        if too_low or (limit.sense != ">=" and all(margin > 1e-12 for margin, _ in origins())):
            margins, names = zip(*origins(), strict=True)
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
    if not product.demand or product.storage or product.within or product.why_free:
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
