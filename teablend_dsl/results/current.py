"""The current recipe of a product, held against today's prices and limits."""

from collections.abc import Mapping

from teablend_dsl.formulation.decisions import Draw
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import MaterialKind
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit import check_of, fault
from teablend_dsl.results.ledger import Ledger
from teablend_dsl.results.limit_values import limit_value
from teablend_dsl.results.measuring import Meter
from teablend_dsl.results.plan import CurrentRecipe, Ingredient, LimitValue


def current_recipe(
    meter: Meter, product: Blend, period: int, costs: Mapping[tuple[str, int], float]
) -> CurrentRecipe | None:
    ledger, plant, current = meter.ledger, meter.plant, product.current
    made = ledger.made(product.name, period)
    if not (
        current
        and made
        and (shares := {name: each[period] for name, each in current.shares.items() if each[period]})
    ):
        return None
    used = {
        name: share * made / plant.kept(plant.materials[name], product)
        for name, share in shares.items()
        # A source that may no longer go in directly, as one that has moved into a premix, still has a price.
        if name not in current.gone
        or (name in plant.sources and plant.can_follow(plant.sources[name], product))
    }
    others = [
        each for each in ledger.decisions.draws if (each.product, each.period) != (product.name, period)
    ]
    draws = [Draw(name, product.name, period, amount, {}) for name, amount in used.items()]
    # What is not known of a source that is gone, or of a mix that is not made, cannot be judged.
    is_known = len(used) == len(shares) and all(
        ledger.made(name, period) for name in used if name in plant.mixes
    )
    broken, cost, saving = list[LimitValue](), None, None
    if is_known and current.gone.isdisjoint(shares):
        others = [each for each in others if each.period == period and each.product in plant.mixes]
        old = Meter(Ledger(plant, ledger.decisions._replace(draws=[*others, *draws], takes=[])))
        for limit in plant.limits:
            if (
                limit.product == product.name
                and not limit.overall
                and all(each.product == product.name for each in limit.measures())
            ):
                reading = list(old.readings(limit))[period]
                broken += [limit_value(old, reading)] if fault(check_of(reading), plant) else []
    if is_known:
        new = {name: part.used for name, part in ledger.recipes[product.name, period].items()}
        cost = _at_todays_prices(ledger, product, period, used, costs)
        saving = cost - _at_todays_prices(ledger, product, period, new, costs)
        saving = saving if abs(saving) > 1e-9 * abs(cost) else 0.0
    change = meter.swapped(product, period) / (product.nominal(period) if product.fixed else made)
    recipe = tuple(Ingredient(name, used.get(name, 0.0), share) for name, share in shares.items())
    return CurrentRecipe(cost, saving, change if change > 1e-9 else 0.0, tuple(broken), recipe)


def _at_todays_prices(
    ledger: Ledger,
    product: Blend,
    period: int,
    used: Mapping[str, float],
    costs: Mapping[tuple[str, int], float],
) -> float:
    """Old and new are both valued in regular time and without fixed costs, so that the saving is the
    recipe's.
    """
    plant, money = ledger.plant, 0.0
    for name, drawn in used.items():
        material = plant.materials[name]
        if material.kind is MaterialKind.SOURCE:
            price = ledger.price_paid(material, product.name, period)
        else:
            price = costs.get((name, period), 0.0) / (ledger.accounts[name, period].came or 1.0)
        amount = drawn * (plant.kept(material, product) if product.recipe else material.own_yield)
        money += drawn * (price + value_of(product.cost_for.get(name), period))
        for process in plant.steps(material, product):
            money += amount * process.cost_of(name, product.name, period)
            amount *= process.yield_of(name, product.name)
        money += amount * value_of(product.cost, period)
    return money
