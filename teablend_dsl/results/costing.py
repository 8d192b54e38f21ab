"""What each product costs, with shared costs spread by use.

Each material has one cost for each unit in a period: what was paid for all of it that is there, over that
amount. Stock carries its cost on. A process that gives streams passes its input's cost and its own to them by
amount; with loops, that is a small system of equations. What no product uses stays unallocated.
"""

from collections.abc import Mapping

import numpy as np

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.places import located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.carriage import Carriage


def blend_costs(ledger: Ledger) -> dict[tuple[str, int], float]:
    """By blend or stream and by period, before discounting."""
    plant, costs = ledger.plant, dict[tuple[str, int], float]()
    carriage = Carriage(ledger)
    # By period, then by material: the amount that is carried on, and its cost. None is before the first.
    passed_on: dict[int | None, dict[str, tuple[float, float]]] = {
        None: {
            name: (each.storage.opening_stock if each.storage else 0.0, 0.0)
            for name, each in plant.materials.items()
        }
    }
    for period in plant.periods:
        carried = passed_on[period] = dict(passed_on[plant.timeline.parent(period)])
        there, paid = {}, {}
        for name, (amount, money) in carried.items():
            account, material = ledger.accounts[name, period], plant.materials[name]
            there[name] = amount + account.came + account.arrived
            # A source with a price for one product is charged by that price, and only its overheads are
            # spread.
            paid[name] = money + account.overheads + (0.0 if material.price_for else account.spend)
        unit = {name: paid[name] / amount if amount else 0.0 for name, amount in there.items()}
        if plant.geography.places:
            unit |= _brought(ledger, carriage, period, there, paid)
        unit |= _stream_costs(ledger, carriage, period, there, paid, unit)
        carriage.units |= {(name, period): np.array([unit[name]]) for name in plant.streams}
        costs |= {(name, period): unit[name] * ledger.accounts[name, period].came for name in plant.streams}
        for blend in plant.blends.values():
            cost = _direct_cost(ledger, blend, period, unit) + _of_the_site(ledger, blend, period, unit)
            costs[blend.name, period] = cost
            if blend.is_mix and there[blend.name]:
                unit[blend.name] = (carried[blend.name][1] + cost) / there[blend.name]
        for name, material in plant.materials.items():
            if material.storage:
                stock = ledger.accounts[name, period].stock
                carried[name] = (
                    stock * (1 - material.storage.loss),
                    stock * unit[name] * (1 + plant.timeline.discount),
                )
    return costs


def _brought(
    ledger: Ledger, carriage: Carriage, period: int, there: Mapping[str, float], paid: Mapping[str, float]
) -> dict[str, float]:
    """The cost of each unit of a source, and the freight on each unit of a mix from another site."""
    plant = ledger.plant
    own = {name: np.array([paid[name] + _plain_spend(ledger, name, period)]) for name in plant.sources}
    mixes = [
        each.name for mix in map(plant.stated_name, plant.mixes) for each in plant.geography.outlets_of(mix)
    ]
    own |= {name: np.zeros(1) for name in mixes}
    carriage.pool(period, {**there, **{name: ledger.accounts[name, period].arrived for name in mixes}}, own)
    return {name: float(carriage.units[name, period][0]) for name in own}


def _plain_spend(ledger: Ledger, name: str, period: int) -> float:
    """With places, a `price for` is the plain price, which travels, and an extra."""
    source = ledger.plant.sources[name]
    return ledger.accounts[name, period].came * source.price_in(None, period) if source.price_for else 0.0


def _of_the_site(ledger: Ledger, blend: Blend, period: int, unit: Mapping[str, float]) -> float:
    """The freight on mixes from elsewhere, and a product's part of its site's fixed cost."""
    plant, site = ledger.plant, ledger.plant.place_of(blend.name)
    if site is None or not (made := ledger.made(blend.name, period)):
        return 0.0
    brought = (
        (name, part)
        for name, part in ledger.recipes[blend.name, period].items()
        if not plant.is_at(name, site)
    )
    cost = sum(part.used * unit.get(located(plant.stated_name(name), site), 0.0) for name, part in brought)
    if (fixed := value_of(plant.geography.places[site].fixed_cost, period)) and not blend.is_mix:
        cost += (
            fixed
            * made
            / sum(ledger.made(each, period) for each in plant.products if plant.is_at(each, site))
        )
    return cost


def _own_price(plant: Plant, name: str, blend: str | None, period: int) -> float:
    source = plant.materials[name]
    if not source.price_for:
        return 0.0
    return source.price_in(blend, period) - (source.price_in(None, period) if plant.geography.places else 0.0)


def _processing(ledger: Ledger, process: str, owner: str, period: int) -> float:
    works = ledger.work[process, period]
    if not (work := works.get(owner)):
        return 0.0
    setup = value_of(ledger.plant.processes[process].setup_cost, period)
    return work.cost + (
        setup
        and setup
        * (work.regular + work.overtime)
        / sum(each.regular + each.overtime for each in works.values())
    )


def _direct_cost(ledger: Ledger, blend: Blend, period: int, unit: Mapping[str, float]) -> float:
    parts = ledger.recipes[blend.name, period].items()
    cost = sum(
        part.used * (unit[name] + _own_price(ledger.plant, name, blend.name, period)) for name, part in parts
    )
    cost += sum(_processing(ledger, process, blend.name, period) for process in dict.fromkeys(blend.route))
    return cost + ledger.handling[blend.name, period] + ledger.accounts[blend.name, period].overheads


def _stream_costs(
    ledger: Ledger,
    carriage: Carriage,
    period: int,
    there: Mapping[str, float],
    paid: Mapping[str, float],
    unit: Mapping[str, float],
) -> dict[str, float]:
    plant = ledger.plant
    position = {name: index for index, name in enumerate(name for name in plant.streams if there[name])}
    amounts, money = np.diag([there[name] for name in position]), np.array([paid[name] for name in position])
    for leg in carriage.arriving(period, position):
        money[position[leg.end]] += carriage.worth(leg)[0]  # with no lead, only its freight is known yet
        if not leg.lane.lead and leg.start in position:
            amounts[position[leg.end], position[leg.start]] -= leg.amount
    for process in plant.processes.values():
        for name, used in ledger.takes[process.name, period].items():
            parts = {
                stream: each[period]
                for stream, each in process.gives[name].items()
                if stream in position and each[period]
            }
            cost = _processing(ledger, process.name, name, period)
            cost += 0.0 if name in position else used * (unit[name] + _own_price(plant, name, None, period))
            for stream, part in parts.items():
                money[position[stream]] += cost * part / sum(parts.values())
                if name in position:
                    amounts[position[stream], position[name]] -= used * part / sum(parts.values())
    return (
        dict(zip(position, np.linalg.lstsq(amounts, money, rcond=None)[0].tolist(), strict=True))
        if position
        else {}
    )
