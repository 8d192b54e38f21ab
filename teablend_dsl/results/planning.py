"""Lays a ledger out as a plan."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from teablend_dsl.diagnostics import Code, Diagnostic, warning
from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.plant.materials import SHORT_OF, Material, MaterialKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.audit.bounds import Leeway
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.audit.routes import present_value
from teablend_dsl.results.contents import (
    AlreadyMade,
    Load,
    ObjectiveValue,
    Purchase,
    Tolerance,
)
from teablend_dsl.results.costing import blend_costs
from teablend_dsl.results.current import current_recipes
from teablend_dsl.results.limit_values import either_values, limit_values, ratio_values
from teablend_dsl.results.logistics import cost_of_distribution, deliveries, place_uses, shipments
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.productions import production, tank_levels
from teablend_dsl.results.provenance import Evidence


def lay_out(
    evaluator: Evaluator,
    ideals: Sequence[Ideal],
    settings: Mapping[str, Any],
    proved: bool,
    gap: float,
    as_today: Ledger | None,
) -> Plan:
    """`as_today` makes the same amounts by the current recipes."""
    ledger, plant, costs = evaluator.ledger, evaluator.plant, blend_costs(evaluator.ledger)
    current = current_recipes(evaluator, costs, as_today)
    allocated = sum(
        present_value(plant, costs[name, period], period)
        for name in plant.products
        for period in plant.periods
    )
    unallocated = sum(ledger.costs.values()) - allocated - cost_of_distribution(ledger)
    return Plan(
        "optimal" if proved else "feasible",
        gap if math.isfinite(gap) else None,
        settings,
        objective_values(plant, [evaluator.objective(goal).value for goal in plant.all_objectives], ideals),
        ledger.costs,
        float(ledger.revenue.value),
        tuple(
            production(evaluator, each, period, costs[each.name, period], current.get((each.name, period)))
            for each in plant.products.values()
            for period in plant.periods
        ),
        tuple(_accounts(ledger, plant.sources.values())),
        tuple(_load(ledger, each, period) for each in plant.processes.values() for period in plant.periods),
        tuple(limit_values(evaluator)),
        (*plant.warnings, *dict.fromkeys(_orders_short_of_a_rise(ledger)), *_past_tolerances(evaluator)),
        streams=tuple(_accounts(ledger, plant.streams.values())),
        mixes=tuple(
            production(evaluator, each, period, costs[each.name, period], current.get((each.name, period)))
            for each in plant.mixes.values()
            for period in plant.periods
        ),
        unallocated_cost=unallocated if abs(unallocated) > 1e-9 * ledger.money_moved else 0.0,
        tolerances=tuple(_tolerance(plant, each) for each in evaluator.tolerances),
        quality_units={
            quality: notation.unit or "fraction"
            for quality in plant.qualities
            if (notation := plant.notation_of(quality)) != Notation()
        },
        quality_powers={quality: blending.power for quality, blending in plant.blending.items()},
        made=tuple(AlreadyMade(each.blend, each.source, each.used, each.finished) for each in plant.history),
        either=tuple(either_values(evaluator)),
        ratios=tuple(ratio_values(evaluator)),
        quality_bases=dict(plant.bases),
        places=tuple(place_uses(ledger)),
        shipments=tuple(shipments(ledger)),
        deliveries=tuple(deliveries(ledger, costs)),
        tanks=tuple(tank_levels(evaluator)),
        evidence=Evidence((ledger.decisions,)),
    )


def _tolerance(plant: Plant, leeway: Leeway) -> Tolerance:
    limit, part = leeway.limit, leeway.part.value
    notation = plant.notation(limit) if limit else Notation(plant.settings.unit or None)
    allowed = leeway.tolerance * (limit.to_written if limit else 1.0)
    when = plant.period_name(leeway.period)
    return Tolerance(
        leeway.what, when, allowed, part * allowed, part, notation.percent, leeway.span, notation.unit
    )


def _past_tolerances(evaluator: Evaluator) -> Iterator[Diagnostic]:
    """The miss of a ratio is reckoned over a fixed divisor, and the true one can be larger."""
    for each in evaluator.tolerances:
        if each.limit and each.limit.ratio_quality and each.part.value > 1 + 1e-4:
            found = _tolerance(evaluator.plant, each)
            used, allowed = map(Notation(found.unit, found.percent).text, (found.used, found.tolerance))
            when = f" in {found.period}" if found.period else ""
            message = f"the {each.what} is missed by {used}{when}, which is past its tolerance of {allowed}"
            hint = (
                "A ratio's tolerance is reckoned at a fixed denominator. To be sure of it, add a plain limit."
            )
            yield warning(Code.FIELDS_DISAGREE, each.span, message, hint)


def _orders_short_of_a_rise(ledger: Ledger) -> Iterator[Diagnostic]:
    plant = ledger.plant
    for source in (plant.geography.whole_supplies if plant.geography.places else plant.sources).values():
        steps = source.price_steps.steps if source.price_steps and source.price_steps.is_for_all_units else ()
        for (threshold, _), period in product(steps, plant.periods):
            bought = sum(ledger.accounts[each, period].came for each in plant.members(source.name))
            amount = threshold.values[period]
            if math.isclose(bought, amount * (1 - SHORT_OF), rel_tol=SHORT_OF / 2):
                message = f"the plan buys a hair less than {exact(amount)} of `{source.name}`"
                message += ", since its price rises there"
                hint = "Do not round this order up. If only the further units cost more, write `beyond`."
                yield warning(Code.FIELDS_DISAGREE, threshold.span, message, hint)


def objective_values(
    plant: Plant, values: Sequence[float], ideals: Sequence[Ideal]
) -> dict[str, ObjectiveValue]:
    by_name = {}
    for index, (goal, value) in enumerate(zip(plant.all_objectives, values, strict=True)):
        found = ObjectiveValue(value, "maximize" if goal.maximize else "minimize")
        if index >= len(plant.objectives):
            found = replace(found, breaks_ties=True)
        elif ideals:
            best, worst = ideals[index][:2]
            found = replace(found, best=best, worst=worst, satisfaction=ideals[index].satisfaction(value))
        by_name[goal.name] = found
    return by_name


def _accounts(ledger: Ledger, materials: Iterable[Material]) -> Iterator[Purchase]:
    for material in materials:
        storage, is_source = material.storage, material.kind is MaterialKind.SOURCE
        ages = ledger.stock_by_age(material) if storage and (storage.ageing or storage.life) else None
        whole = ledger.plant.geography.whole_supplies.get(ledger.plant.stated_name(material.name))
        overall = material.supply_overall.high[0] if material.supply_overall else math.inf
        for period in ledger.plant.periods:
            account = ledger.accounts[material.name, period]
            supply = material.supply.high[period] if material.supply else math.inf
            shared = (
                whole.supply.high[period] if whole and whole.supply and material.is_sold_here else math.inf
            )
            yield Purchase(
                ledger.plant.stated_name(material.name),
                ledger.plant.period_name(period),
                account.came if is_source else 0.0,
                account.used,
                max(account.stock, 0.0),
                account.spend,
                supply if supply < math.inf else None,
                given=0.0 if is_source else account.came,
                surplus=account.surplus,
                stock_by_age=tuple(ages[period]) if ages else (),
                supply_overall=overall if overall < math.inf else None,
                supply_of_all_places=shared if shared < math.inf else None,
                place=ledger.plant.place_of(material.name),
            )


def _load(ledger: Ledger, process: Process, period: int) -> Load:
    key, stated = (process.name, period), ledger.plant.stated_name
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
        stated(process.name),
        ledger.plant.period_name(period),
        regular if regular > noise else 0.0,
        overtime,
        process.capacity.values[period] if process.capacity else None,
        process.overtime.values[period] if process.overtime else None,
        loss if abs(loss) > noise else 0.0,
        math.fsum(work.cost for work in works.values()),
        inputs={stated(name): work.regular + work.overtime for name, work in works.items()},
        outputs={stated(name): amount for name, amount in ledger.gifts[key].items()}
        if process.gives
        else {stated(name): work.output for name, work in works.items()},
        place=ledger.plant.place_of(process.name),
    )
