"""Lays a ledger out as a plan."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.results.audit import TOLERANCE, limit_periods
from teablend_dsl.results.ledger import Ledger
from teablend_dsl.results.plan import Batch, Ingredient, LimitValue, Load, ObjectiveValue, Plan, Purchase


def lay_out(
    ledger: Ledger, ideals: Sequence[Ideal], settings: Mapping[str, Any], proved: bool, gap: float
) -> Plan:
    return Plan(
        "optimal" if proved else "feasible",
        gap if math.isfinite(gap) else None,
        settings,
        dict(_objectives(ledger, ideals)),
        ledger.costs,
        float(ledger.whole_plan("revenue").value),
        tuple(_batches(ledger)),
        tuple(_purchases(ledger)),
        tuple(_loads(ledger)),
        tuple(_limits(ledger)),
        ledger.plant.warnings,
    )


def _objectives(ledger: Ledger, ideals: Sequence[Ideal]) -> Iterator[tuple[str, ObjectiveValue]]:
    for index, objective in enumerate(ledger.plant.objectives):
        found = ledger.evaluate(objective.form, ledger.plant.periods)
        assert found
        ends = (*ideals[index][:2], ideals[index].satisfaction(found.value)) if ideals else ()
        yield (
            objective.name,
            ObjectiveValue(found.value, "maximize" if objective.maximize else "minimize", *ends),
        )


def _batches(ledger: Ledger) -> Iterator[Batch]:
    plant = ledger.plant
    for name, product in plant.products.items():
        for period in plant.periods:
            made, parts = float(ledger.made(name, period)), ledger.recipes[name, period]
            averages = {quality: ledger.average(quality, name, period) for quality in plant.qualities}
            yield Batch(
                name,
                plant.period_name(period),
                made,
                {quality: value for quality, value in averages.items() if value is not None},
                {target.quality: target.value.values[period] for target in product.targets},
                tuple(
                    Ingredient(s, parts[s].used, parts[s].finished / made)
                    for s in product.sources
                    if s in parts
                ),
            )


def _purchases(ledger: Ledger) -> Iterator[Purchase]:
    for name, source in ledger.plant.sources.items():
        for period in ledger.plant.periods:
            account, supply = (
                ledger.accounts[name, period],
                source.supply.high[period] if source.supply else math.inf,
            )
            amounts = account.bought, account.used, max(account.stock, 0.0), account.spend
            yield Purchase(
                name, ledger.plant.period_name(period), *amounts, supply if supply < math.inf else None
            )


def _loads(ledger: Ledger) -> Iterator[Load]:
    for name, process in ledger.plant.processes.items():
        for period in ledger.plant.periods:
            works = ledger.work[name, period].values()
            regular, overtime = math.fsum(w.regular for w in works), math.fsum(w.overtime for w in works)
            loss = regular + overtime - math.fsum(work.output for work in works)
            noise = 1e-12 * (regular + overtime)
            yield Load(
                name,
                ledger.plant.period_name(period),
                regular if regular > noise else 0.0,
                overtime,
                process.capacity.values[period] if process.capacity else None,
                process.overtime.values[period] if process.overtime else None,
                loss if abs(loss) > noise else 0.0,
                math.fsum(work.cost for work in works),
            )


def _limits(ledger: Ledger) -> Iterator[LimitValue]:
    plant = ledger.plant
    for limit in plant.limits:
        for period, periods, averaged in limit_periods(ledger, limit):
            forms = limit.multiplied_out(), limit.numerator, limit.denominator
            margin, above, below = (
                ledger.evaluate(form, periods, averaged) if form else None for form in forms
            )
            divisor = below.value if below else 1.0
            yield LimitValue(
                limit.label,
                limit.product,
                plant.period_name(period),
                limit.subject,
                limit.sense,
                limit.bound.values[periods[0]],
                above.value * (abs(above.value) > 1e-12 * above.size) / divisor
                if above and divisor
                else None,
                bool(margin and divisor and abs(margin.value) <= TOLERANCE * margin.size),
                plant.in_percent(limit),
                limit.span,
            )
