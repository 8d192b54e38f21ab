"""Holds a plan against the checked model. A plan that fails is the solver's failure, never an answer."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import exact
from teablend_dsl.plant.plant import Limit, Range, Source, Stated
from teablend_dsl.results.ledger import Ledger, Sum

# A rule may be missed by this part of the size of its terms.
TOLERANCE = 1e-6


class Check(NamedTuple):
    what: str
    period: int | None
    found: Sum
    low: float = -math.inf
    high: float = math.inf


def faults(ledger: Ledger, claimed: Sequence[float], proved: bool) -> list[str]:
    """What the plan breaks. `claimed` holds the solver's value of each objective."""
    found = []
    for check in (
        *_products(ledger),
        *_sources(ledger),
        *_processes(ledger),
        *_limits(ledger),
        *_objectives(ledger, claimed, proved),
    ):
        value, slack = check.found.value, TOLERANCE * check.found.size
        if not check.low - slack <= value <= check.high + slack:
            when = f" in {name}" if (name := ledger.plant.period_name(check.period)) else ""
            side = f"below {exact(check.low)}" if value < check.low else f"above {exact(check.high)}"
            found.append(f"{check.what}{when} is {exact(value)}, {side}")
    return found


def limit_periods(ledger: Ledger, limit: Limit) -> Iterator[tuple[int | None, Sequence[int], str | None]]:
    """Each case of a limit: its period, the periods that it sums, and the product whose averages it holds."""
    averaged = limit.product if any(measure.is_average for measure in limit.measures()) else None
    for period in [None] if limit.overall else ledger.plant.periods:
        yield period, ledger.plant.periods if period is None else [period], averaged


def _ends(ends: Range | None, period: int) -> tuple[float, float]:
    return (ends.low[period], ends.high[period]) if ends else (0.0, math.inf)


def _number(stated: Stated | None, period: int, otherwise: float = 0.0) -> float:
    return stated.values[period] if stated else otherwise


def _products(ledger: Ledger) -> Iterator[Check]:
    for name, product in ledger.plant.products.items():
        allowed = set(product.sources)
        for period in ledger.plant.periods:
            yield Check(
                f"the amount of {name}",
                period,
                ledger.amount(ledger.made(name, period)),
                *_ends(product.demand, period),
            )
            for source, part in ledger.recipes[name, period].items():
                most = math.inf if source in allowed else 0.0
                yield Check(
                    f"{source} in {name}",
                    period,
                    Sum(part.used, part.used),
                    _number(product.min_use, period),
                    most,
                )


def _sources(ledger: Ledger) -> Iterator[Check]:
    for source in ledger.plant.sources.values():
        for period in ledger.plant.periods:
            yield from _source(ledger, source, period)


def _source(ledger: Ledger, source: Source, period: int) -> Iterator[Check]:
    name, account = source.name, ledger.accounts[source.name, period]
    what, bought = f"the purchase of {name}", ledger.amount(account.bought)
    yield Check(what, period, bought, *_ends(source.supply, period))
    for product, supply in source.supply_for.items():
        part = ledger.recipes[product, period].get(name)
        yield Check(
            f"{name} in {product}", period, ledger.amount(part.used if part else 0.0), *_ends(supply, period)
        )
    if account.bought:
        yield Check(what, period, Sum(account.bought, account.bought), _number(source.min_order, period))
    if lot := _number(source.lot, period):
        whole = lot * round(account.bought / lot)
        yield Check(f"{what}, in whole lots,", period, bought, whole, whole)
    if storage := source.storage:
        least = _number(storage.closing, period) if period == ledger.plant.periods[-1] else 0.0
        stock = Sum(account.stock, ledger.amount(account.stock).size + account.used + storage.opening_stock)
        yield Check(f"the stock of {name}", period, stock, least, _number(storage.capacity, period, math.inf))


def _processes(ledger: Ledger) -> Iterator[Check]:
    for name, process in ledger.plant.processes.items():
        for period in ledger.plant.periods:
            works = ledger.work[name, period].values()
            regular, overtime = sum(work.regular for work in works), sum(work.overtime for work in works)
            size = ledger.amount(regular + overtime).size
            most = _number(process.capacity, period, math.inf)
            yield Check(f"the regular load of {name}", period, Sum(regular, size), 0.0, most)
            most = _number(process.overtime, period) if process.capacity else math.inf
            yield Check(f"the overtime of {name}", period, Sum(overtime, size), 0.0, most)


def _limits(ledger: Ledger) -> Iterator[Check]:
    for limit in ledger.plant.limits:
        form = limit.multiplied_out()
        ends = {"<=": (-math.inf, 0.0), ">=": (0.0, math.inf), "==": (0.0, 0.0)}[limit.sense]
        for period, periods, averaged in limit_periods(ledger, limit):
            if found := ledger.evaluate(form, periods, averaged):
                yield Check(f"the margin of the limit at {limit.span.place}", period, found, *ends)


def _objectives(ledger: Ledger, claimed: Sequence[float], proved: bool) -> Iterator[Check]:
    for objective, value in zip(ledger.plant.objectives, claimed, strict=True):
        found = ledger.evaluate(objective.form, ledger.plant.periods)
        assert found
        # Short of an optimum, the solver may count an order or a setup that the plan does not need.
        best = value - objective.sign * (10 * TOLERANCE * abs(value) if proved else math.inf)
        size = found.size + abs(value) + 1e-3
        yield Check(
            f"`{objective.name}`, against the solver's figure,",
            None,
            Sum(found.value, size),
            *sorted((best, value)),
        )
