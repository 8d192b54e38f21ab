"""Lays a ledger out as a plan."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.processes import Process
from teablend_dsl.results.costing import blend_costs
from teablend_dsl.results.current import current_recipe
from teablend_dsl.results.ledger import Ledger
from teablend_dsl.results.limit_values import limit_value
from teablend_dsl.results.measuring import Meter
from teablend_dsl.results.plan import Batch, Ingredient, Load, ObjectiveValue, Plan, Purchase, Tolerance


def lay_out(
    meter: Meter, ideals: Sequence[Ideal], settings: Mapping[str, Any], proved: bool, gap: float
) -> Plan:
    ledger, plant, costs = meter.ledger, meter.plant, blend_costs(meter.ledger)
    allocated = sum(
        costs[name, period] * plant.discount(period) for name in plant.products for period in plant.periods
    )
    unallocated = sum(ledger.costs.values()) - allocated
    return Plan(
        "optimal" if proved else "feasible",
        gap if math.isfinite(gap) else None,
        settings,
        dict(_objectives(meter, ideals)),
        ledger.costs,
        float(ledger.revenue.value),
        tuple(
            _batch(meter, each, period, costs) for each in plant.products.values() for period in plant.periods
        ),
        tuple(_accounts(ledger, plant.sources.values())),
        tuple(_load(ledger, each, period) for each in plant.processes.values() for period in plant.periods),
        tuple(limit_value(meter, reading) for limit in plant.limits for reading in meter.readings(limit)),
        plant.warnings,
        streams=tuple(_accounts(ledger, plant.streams.values())),
        mixes=tuple(
            _batch(meter, each, period, costs) for each in plant.mixes.values() for period in plant.periods
        ),
        unallocated_cost=unallocated if abs(unallocated) > 1e-9 * ledger.money_moved else 0.0,
        tolerances=tuple(
            Tolerance(
                each.what,
                plant.period_name(each.period),
                each.tolerance,
                each.part.value * each.tolerance,
                each.part.value,
                each.in_percent,
                each.span,
            )
            for each in meter.tolerances
        ),
    )


def _objectives(meter: Meter, ideals: Sequence[Ideal]) -> Iterator[tuple[str, ObjectiveValue]]:
    for index, objective in enumerate(meter.plant.objectives):
        value = meter.objective(objective).value
        ends = (*ideals[index][:2], ideals[index].satisfaction(value)) if ideals else ()
        yield objective.name, ObjectiveValue(value, "maximize" if objective.maximize else "minimize", *ends)


def _batch(meter: Meter, blend: Blend, period: int, costs: Mapping[tuple[str, int], float]) -> Batch:
    plant, name = meter.plant, blend.name
    account, parts = meter.ledger.accounts[name, period], meter.ledger.recipes[name, period]
    made = float(account.came)
    given = {
        quality: found
        for quality in plant.qualities
        if (found := meter.analysis.contributions(quality, name, period))
    }
    averages = {quality: math.fsum(found.values()) for quality, found in given.items()}

    def ingredient(source: str) -> Ingredient:
        part = parts[source]
        ages = {0: 1 - sum(part.ages.values()), **part.ages} if plant.materials[source].ageing else {}
        return Ingredient(
            source,
            part.used,
            part.finished / made,
            {
                quality: found.get(source, 0.0)
                for quality, found in given.items()
                if quality not in plant.blending
            },
            {str(age): part.used * share for age, share in ages.items() if share > 1e-9},
        )

    return Batch(
        name,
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
        cost=costs[name, period],
        unit_cost=costs[name, period] / made if made else None,
        batches=blend.batches(period) if blend.batch else None,
        current=current_recipe(meter, blend, period, costs),
    )


def _accounts(ledger: Ledger, materials: Iterable[Material]) -> Iterator[Purchase]:
    for material in materials:
        storage, is_source = material.storage, material.kind is MaterialKind.SOURCE
        ages = ledger.stock_by_age(material) if storage and (storage.ageing or storage.life) else None
        for period in ledger.plant.periods:
            account = ledger.accounts[material.name, period]
            supply = material.supply.high[period] if material.supply else math.inf
            yield Purchase(
                material.name,
                ledger.plant.period_name(period),
                account.came if is_source else 0.0,
                account.used,
                max(account.stock, 0.0),
                account.spend,
                supply if supply < math.inf else None,
                given=0.0 if is_source else account.came,
                surplus=account.surplus,
                stock_by_age=tuple(ages[period]) if ages else (),
            )


def _load(ledger: Ledger, process: Process, period: int) -> Load:
    key = process.name, period
    works = ledger.work[key]
    regular, overtime = (
        math.fsum(w.regular for w in works.values()),
        math.fsum(w.overtime for w in works.values()),
    )
    loss, noise = (
        regular + overtime - math.fsum(work.output for work in works.values()),
        1e-12 * (regular + overtime),
    )
    return Load(
        process.name,
        ledger.plant.period_name(period),
        regular if regular > noise else 0.0,
        overtime,
        process.capacity.values[period] if process.capacity else None,
        process.overtime.values[period] if process.overtime else None,
        loss if abs(loss) > noise else 0.0,
        math.fsum(work.cost for work in works.values()),
        inputs={name: work.regular + work.overtime for name, work in works.items()},
        outputs=dict(ledger.gifts[key])
        if process.gives
        else {name: work.output for name, work in works.items()},
    )
