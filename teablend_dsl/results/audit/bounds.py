"""Every amount of a ledger that the plant puts a bound on."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material, MaterialKind, Storage
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit.bounded import Bounded, demanded, in_range, stock_within, up_to
from teablend_dsl.results.audit.ledger import Ledger, Part, Sum
from teablend_dsl.results.audit.place_bounds import at_places


class Leeway(NamedTuple):
    what: str
    period: int | None
    tolerance: float
    miss: Sum
    span: Span
    limit: Limit | None = None
    counted: float | None = None
    """The part of it that counts for `stretch`, where that is not quite `part`."""

    @property
    def part(self) -> Sum:
        is_used = self.miss.value > 1e-10 * self.miss.size
        return Sum(self.miss.value / self.tolerance if is_used else 0.0, 1 + self.miss.size / self.tolerance)


def leeways(ledger: Ledger) -> Iterator[Leeway]:
    for each in bounded_amounts(ledger):
        value, size = each.found
        misses = [(each.low - value, each.tolerances[0]), (value - each.high, each.tolerances[1])]
        if each.span and (
            ends := [(miss, tolerance) for miss, tolerance in misses if tolerance and miss > -math.inf]
        ):
            miss, tolerance = max(ends)
            yield Leeway(each.what, each.period, tolerance, Sum(miss, size), each.span)


def bounded_amounts(ledger: Ledger) -> Iterator[Bounded]:
    plant = ledger.plant
    for period in plant.periods:
        for blend in plant.blends.values():
            yield from _blend(ledger, blend, period)
        for material in plant.materials.values():
            yield from _material(ledger, material, period)
        for process in plant.processes.values():
            yield from _process(ledger, process, period)
    yield from at_places(ledger) if plant.geography.places else ()
    for product in plant.products.values():
        yield from _kept_recipe(ledger, product) if product.keeps_recipe else ()
    for material in plant.materials.values():
        if material.supply_overall:
            bought = ledger.amount(sum(ledger.accounts[material.name, each].came for each in plant.periods))
            yield in_range(f"supply of {material.name} overall", 0, bought, material.supply_overall)._replace(
                period=None
            )
        if material.storage and (material.ageing or material.storage.life):
            yield from _ages(ledger, material, material.storage)


def _multiple(what: str, period: int, found: Sum, unit: float) -> Bounded:
    whole = unit * round(found.value / unit)
    return Bounded(what, period, found, whole, whole)


def _blend(ledger: Ledger, blend: Blend, period: int) -> Iterator[Bounded]:
    name, account, parts = blend.name, ledger.accounts[blend.name, period], ledger.recipes[blend.name, period]
    if not ledger.plant.geography.places:
        yield demanded(name, period, ledger.amount(account.used), blend.demand, blend.within)
    if blend.capacity:
        yield up_to(f"capacity of {name}", period, ledger.amount(account.came), blend.capacity)
    allowed = set(blend.ingredients)
    for source, part in parts.items():
        what = f"{source} in {name}"
        yield Bounded(
            what,
            period,
            Sum(part.used, part.used),
            value_of(blend.min_use, period),
            math.inf if source in allowed else 0.0,
        )
        batches = (
            blend.demand.low[period] / blend.batch.values[period]
            if blend.demand and blend.batch and blend.fixed
            else 1.0
        )
        step = value_of(ledger.plant.materials[source].step or blend.step, period) * batches
        if step and source not in blend.in_vessel:
            yield _multiple(f"{what}, in whole steps,", period, ledger.amount(part.used), step)
    for source, amount in (blend.recipe or {}).items():
        used = ledger.amount(parts[source].used if source in parts else 0.0)
        yield Bounded(
            f"{source} in the recipe of {name}", period, used, amount * account.came, amount * account.came
        )
    if blend.storage:
        yield stock_within(ledger, name, blend.storage, period)


def _kept_recipe(ledger: Ledger, product: Blend) -> Iterator[Bounded]:
    name = product.name
    made = {period: amount for period in ledger.plant.periods if (amount := ledger.made(name, period))}
    for source in {source for period in made for source in ledger.recipes[name, period]}:
        parts = {period: ledger.recipes[name, period].get(source, Part()).finished for period in made}
        share = sum(parts.values()) / sum(made.values())
        for period, amount in made.items():
            found = Sum(parts[period], ledger.amount(amount).size)
            yield Bounded(
                f"{source} in the kept recipe of {name}", period, found, share * amount, share * amount
            )


def _material(ledger: Ledger, material: Material, period: int) -> Iterator[Bounded]:
    name, account = material.name, ledger.accounts[material.name, period]
    came = ledger.amount(account.came)
    if material.storage:
        yield stock_within(ledger, name, material.storage, period)
    elif not material.is_bought_as_needed:
        # A mix that travels is drawn from the site that makes it, and its outlets account for the lanes.
        moved = 0.0 if material.kind is MaterialKind.MIX else account.sent - account.arrived
        went = account.used + account.surplus + moved
        yield Bounded(f"what comes of {name}, against its use,", period, came, went, went)
    if material.supply:
        yield in_range(f"supply of {name}", period, came, material.supply)
    for product, supply in material.supply_for.items():
        part = ledger.recipes[product, period].get(name)
        yield in_range(
            f"supply of {name} for {product}", period, ledger.amount(part.used if part else 0.0), supply
        )
    if account.came and material.min_order:
        yield Bounded(
            f"the purchase of {name}",
            period,
            Sum(account.came, account.came),
            material.min_order.values[period],
        )
    if material.lot:
        yield _multiple(f"the purchase of {name}, in whole lots,", period, came, material.lot.values[period])


def _process(ledger: Ledger, process: Process, period: int) -> Iterator[Bounded]:
    works = ledger.work[process.name, period].values()
    regular, overtime = sum(work.regular for work in works), sum(work.overtime for work in works)
    size = ledger.amount(regular + overtime).size
    yield up_to(f"capacity of {process.name}", period, Sum(regular, size), process.capacity)
    yield up_to(
        f"overtime of {process.name}",
        period,
        Sum(overtime, size),
        process.overtime,
        0.0 if process.capacity else math.inf,
    )


def _ages(ledger: Ledger, material: Material, storage: Storage) -> Iterator[Bounded]:
    name, stocks = material.name, ledger.stock_by_age(material)
    for period, held in enumerate(stocks):
        account = ledger.accounts[name, period]
        size = ledger.amount(account.turnover).size
        yield Bounded(
            f"the stock of {name}, over all ages,", period, Sum(sum(held), size), account.stock, account.stock
        )
        # Stock must be usable in the next period, if there is one.
        oldest = storage.oldest if ledger.plant.timeline.is_last(period) else storage.oldest - 1
        too_old = (each for age, each in enumerate(held) if age > oldest)
        yield Bounded(f"the stock of {name} past its life", period, Sum(sum(too_old), size), 0.0, 0.0)
        there = dict(enumerate(ledger.available_by_age(material, period, stocks)))
        gone = defaultdict(float, enumerate(held))
        stale = (
            sum(amount for age, amount in there.items() if age > storage.oldest) if storage.travels else 0.0
        )
        yield Bounded(f"what comes of {name} past its life", period, Sum(stale, size), 0.0, 0.0)
        gone |= {age: 0.0 for age in there if age not in gone}
        blends = ledger.plant.blends if storage.ageing else ()
        for part in (found for blend in blends if (found := ledger.recipes[blend, period].get(name))):
            for age, share in {0: 1 - sum(part.ages.values()), **part.ages}.items():
                yield Bounded(f"a draw of {name} at age {age}", period, Sum(part.used * share, size), 0.0)
                gone[age] += part.used * share
        for age, amount in gone.items() if storage.is_by_age else ():
            yield Bounded(f"{name} at age {age}", period, Sum(amount, size), 0.0, there.get(age, 0.0))
