"""One product or mix in one period, as a plan shows it."""

import math
from collections.abc import Mapping

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Form
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.contents import CurrentRecipe, Ingredient, Production


def production(
    evaluator: Evaluator, blend: Blend, period: int, cost: float, current: CurrentRecipe | None
) -> Production:
    plant, name = evaluator.plant, blend.name
    account, parts = evaluator.ledger.accounts[name, period], evaluator.ledger.recipes[name, period]
    made = float(account.came)
    given = {
        quality: found
        for quality in plant.qualities
        if quality not in plant.of_blend
        and (found := evaluator.analysis.contributions(quality, name, period))
    }
    averages = {quality: math.fsum(found.values()) for quality, found in given.items()}
    denominators = {}
    for quality, forms in plant.of_blend.items():
        above, below = (_of_averages(form, averages, period) for form in forms)
        if above is not None and below:
            averages[quality], denominators[quality] = above / below, below
    averages = {quality: averages[quality] for quality in plant.qualities if quality in averages}

    def ingredient(source: str) -> Ingredient:
        part = parts[source]
        ages = {0: 1 - sum(part.ages.values()), **part.ages} if plant.materials[source].ageing else {}
        return Ingredient(
            plant.stated_name(source),
            part.used,
            part.finished / made,
            {
                quality: found.get(source, 0.0)
                for quality, found in given.items()
                if quality not in plant.blending
            },
            {str(age): part.used * share for age, share in ages.items() if share > 1e-9},
        )

    return Production(
        plant.stated_name(name),
        plant.period_name(period),
        made,
        {
            quality: plant.blending[quality].natural(value) if quality in plant.blending else value
            for quality, value in averages.items()
        },
        {target.quality: target.value.values[period] for target in blend.targets},
        tuple(ingredient(source) for source in blend.ingredients if source in parts),
        sold=0.0 if blend.is_mix else account.used,
        stock=max(account.stock, 0.0),
        cost=cost,
        unit_cost=cost / made if made else None,
        batches=blend.batches(period) if blend.batch else None,
        current=current,
        denominators=denominators,
        portions=_portions(blend, period, made),
        place=plant.place_of(name),
    )


def _portions(blend: Blend, period: int, made: float) -> float | None:
    """Where several sites may make it, each has its part of them."""
    if not blend.portions:
        return None
    is_shared = blend.why_free and blend.demand and blend.demand.exact and blend.nominal(period)
    return blend.portions.values[period] * (made / blend.nominal(period) if is_shared else 1.0)


def _of_averages(form: Form | None, averages: Mapping[str, float], period: int) -> float | None:
    """1 for no form, and None if one of its averages is not known."""
    if form is None or any(measure.subject not in averages for measure in form.terms):
        return None if form else 1.0
    terms = (weights[period] * averages[str(measure.subject)] for measure, weights in form.terms.items())
    return form.constant[period] + math.fsum(terms)
