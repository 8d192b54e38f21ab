"""One product or mix in one period, as a plan shows it."""

import math
from collections.abc import Iterator, Mapping

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Form
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.contents import CurrentRecipe, Ingredient, Production, TankLevel


def production(
    evaluator: Evaluator, blend: Blend, period: int, cost: float, current: CurrentRecipe | None
) -> Production:
    plant, name = evaluator.plant, blend.name
    account, parts = evaluator.ledger.accounts[name, period], evaluator.ledger.recipes[name, period]
    made = float(account.came)
    given = _given(evaluator, name, period)
    qualities, denominators = _qualities(
        {quality: math.fsum(found.values()) for quality, found in given.items()}, plant, period
    )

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
        qualities,
        {target.quality: target.value.values[period] for target in blend.targets},
        tuple(ingredient(source) for source in blend.ingredients if source in parts),
        sold=0.0 if blend.is_mix else account.used,
        stock=max(account.stock, 0.0),
        cost=cost,
        unit_cost=cost / made if made else None,
        batches=blend.batch and (blend.batches(period) if blend.fixed else made / blend.batch.values[period]),
        current=current,
        denominators=denominators,
        portions=_portions(blend, period, made),
        place=plant.place_of(name),
    )


def _given(evaluator: Evaluator, blend: str, period: int) -> dict[str, dict[str, float]]:
    """By quality, and then by ingredient."""
    return {
        quality: found
        for quality in evaluator.plant.qualities
        if quality not in evaluator.plant.of_blend
        and (found := evaluator.analysis.contributions(quality, blend, period))
    }


def _qualities(
    averages: dict[str, float], plant: Plant, period: int
) -> tuple[dict[str, float], dict[str, float]]:
    """All that follow from these averages, in their natural units; and the denominators of the ratios."""
    denominators = {}
    for quality, forms in plant.of_blend.items():
        above, below = (_of_averages(form, averages, period) for form in forms)
        if above is not None and below:
            averages[quality], denominators[quality] = above / below, below
    known = {quality: averages[quality] for quality in plant.qualities if quality in averages}
    natural = {
        name: plant.blending[name].natural(value) if name in plant.blending else value
        for name, value in known.items()
    }
    return natural, denominators


def tank_levels(evaluator: Evaluator) -> Iterator[TankLevel]:
    plant, ledger = evaluator.plant, evaluator.ledger
    for name, tank in plant.tanks.items():
        for period in plant.periods:
            account, given = ledger.accounts[name, period], _given(evaluator, name, period)
            carried = max(ledger.carried_in(name, tank.storage, period), 0.0)
            whole = {quality: math.fsum(found.values()) for quality, found in given.items()}
            heel = {
                q: found[name] * (1 + account.came / carried) for q, found in given.items() if name in found
            }
            yield TankLevel(
                plant.stated_name(name),
                plant.period_name(period),
                carried,
                account.came,
                account.used,
                max(account.stock, 0.0),
                tank.storage.capacity.values[period] if tank.storage.capacity else None,
                _qualities(whole, plant, period)[0] if whole else {},
                _qualities(heel, plant, period)[0] if heel else {},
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
