"""The current recipes, held against today's prices and limits.

The savings add up to what the whole plant would pay by the current recipes, less what it pays in the plan.
Each product has the change in its own cost. What is left, such as a discount that another product loses, is
spread by the amounts made.
"""

from collections.abc import Mapping
from typing import TypeAlias

from teablend_dsl.formulation.decisions import Draw
from teablend_dsl.plant.blends import Blend
from teablend_dsl.results.audit.faults import by_period, check_of, fault
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.audit.routes import present_value
from teablend_dsl.results.contents import CurrentRecipe, Ingredient, LimitValue
from teablend_dsl.results.costing import blend_costs
from teablend_dsl.results.limit_values import limit_value

# A product, and a period.
Key: TypeAlias = tuple[str, int]


def current_draws(ledger: Ledger) -> dict[Key, list[Draw]]:
    """What the current recipes would draw for the plan's amounts, where all their ingredients can be had."""
    return {
        (product.name, period): [
            Draw(name, product.name, period, amount, {}) for name, amount in used.items()
        ]
        for product, period, shares in _compared(ledger)
        if len(used := _used(ledger, product, period, shares)) == len(shares)
        and all(ledger.made(name, period) for name in used if name in ledger.plant.mixes)
    }


def current_recipes(
    evaluator: Evaluator, costs: Mapping[Key, float], as_today: Ledger | None
) -> dict[Key, CurrentRecipe]:
    ledger, found = evaluator.ledger, {}
    draws = current_draws(ledger)
    savings = _savings(ledger, costs, as_today, list(draws)) if as_today and draws else {}
    for product, period, shares in _compared(ledger):
        key, used = (product.name, period), _used(ledger, product, period, shares)
        change = ledger.swapped(product, period) / (
            product.nominal(period) if product.fixed else ledger.made(*key)
        )
        saving = savings.get(key)
        found[key] = CurrentRecipe(
            None if saving is None else present_value(ledger.plant, costs[key], period) + saving,
            saving,
            change if change > 1e-9 else 0.0,
            _broken(ledger, product, period, draws[key]) if key in draws else (),
            tuple(
                Ingredient(ledger.plant.stated_name(name), used.get(name, 0.0), share)
                for name, share in shares.items()
            ),
        )
    return found


def _compared(ledger: Ledger) -> list[tuple[Blend, int, dict[str, float]]]:
    return [
        (product, period, shares)
        for product in ledger.plant.products.values()
        if product.current
        for period in ledger.plant.periods
        if (shares := {name: each[period] for name, each in product.current.shares.items() if each[period]})
        and ledger.made(product.name, period)
    ]


def _used(ledger: Ledger, product: Blend, period: int, shares: Mapping[str, float]) -> dict[str, float]:
    plant, made = ledger.plant, ledger.made(product.name, period)
    return {
        name: share * made / plant.kept(plant.materials[name], product)
        for name, share in shares.items()
        # A source that may no longer go in directly, as one that has moved into a premix, still has a price.
        if name in product.ingredients
        or (name in plant.sources and plant.can_follow(plant.sources[name], product))
    }


def _savings(
    ledger: Ledger, costs: Mapping[Key, float], as_today: Ledger, keys: list[Key]
) -> dict[Key, float]:
    old = blend_costs(as_today)
    own = {key: present_value(ledger.plant, old[key] - costs[key], key[1]) for key in keys}
    before, after = (sum(each.costs.values()) - each.revenue.value for each in (as_today, ledger))
    rest, made = before - after - sum(own.values()), sum(ledger.made(*key) for key in keys)
    savings = {key: saving + rest * ledger.made(*key) / made for key, saving in own.items()}
    return {
        key: saving if abs(saving) > 1e-9 * ledger.money_moved else 0.0 for key, saving in savings.items()
    }


def _broken(ledger: Ledger, product: Blend, period: int, draws: list[Draw]) -> tuple[LimitValue, ...]:
    """The product's own limits that its current recipe misses. A barred source may lack the scores."""
    plant = ledger.plant
    if any(each.source not in product.ingredients for each in draws):
        return ()
    mixed = [each for each in ledger.decisions.draws if each.period == period and each.product in plant.mixes]
    old = Evaluator(Ledger(plant, ledger.decisions._replace(draws=[*mixed, *draws], takes=[])))
    readings = (
        old.readings(limit)[period]
        for limit in plant.limits
        if limit.product == product.name
        and not limit.overall
        and all(each.product == product.name for each in limit.measures())
    )
    unmet = (
        reading
        for each in plant.disjunctions
        if each.product == product.name and not each.overall
        if all(
            m.product == product.name
            for side in each.sides
            for limit in side.limits
            for m in limit.measures()
        )
        for when, sides in by_period(old, each)
        if when == period and not any(side.holds for side in sides)
        for reading in sides[0].readings
    )
    return tuple(limit_value(old, each) for each in (*readings, *unmet) if fault(check_of(each), plant))
