"""What each product costs, with shared costs spread by use.

Each material has one cost for each unit in a period: what was paid for all of it that is there, over that
amount. Stock carries its cost on. A process that gives streams passes its input's cost and its own to them by
amount; with loops, that is a small system of equations. What no product uses stays unallocated.
"""

from collections.abc import Mapping

import numpy as np

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit.ledger import Ledger


def blend_costs(ledger: Ledger) -> dict[tuple[str, int], float]:
    """By blend or stream and by period, before discounting."""
    plant, costs = ledger.plant, dict[tuple[str, int], float]()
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
            there[name] = amount + account.came
            # A source with a price for one product is charged by that price, and only its overheads are
            # spread.
            paid[name] = money + account.overheads + (0.0 if material.price_for else account.spend)
        unit = {name: paid[name] / amount if amount else 0.0 for name, amount in there.items()}
        unit |= _stream_costs(ledger, period, there, paid, unit)
        costs |= {(name, period): unit[name] * ledger.accounts[name, period].came for name in plant.streams}
        for blend in plant.blends.values():
            cost = costs[blend.name, period] = _direct_cost(ledger, blend, period, unit)
            if blend.is_mix and there[blend.name]:
                unit[blend.name] = cost / there[blend.name]
        for name, material in plant.materials.items():
            if material.storage:
                stock = ledger.accounts[name, period].stock
                carried[name] = (
                    stock * (1 - material.storage.loss),
                    stock * unit[name] * (1 + plant.timeline.discount),
                )
    return costs


def _own_price(material: Material, blend: str | None, period: int) -> float:
    return material.price_in(blend, period) if material.price_for else 0.0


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
    materials, parts = ledger.plant.materials, ledger.recipes[blend.name, period].items()
    cost = sum(
        part.used * (unit[name] + _own_price(materials[name], blend.name, period)) for name, part in parts
    )
    cost += sum(_processing(ledger, process, blend.name, period) for process in dict.fromkeys(blend.route))
    return cost + ledger.handling[blend.name, period] + ledger.accounts[blend.name, period].overheads


def _stream_costs(
    ledger: Ledger,
    period: int,
    there: Mapping[str, float],
    paid: Mapping[str, float],
    unit: Mapping[str, float],
) -> dict[str, float]:
    plant = ledger.plant
    position = {name: index for index, name in enumerate(name for name in plant.streams if there[name])}
    amounts, money = np.diag([there[name] for name in position]), np.array([paid[name] for name in position])
    for process in plant.processes.values():
        for name, used in ledger.takes[process.name, period].items():
            parts = {
                stream: each[period]
                for stream, each in process.gives[name].items()
                if stream in position and each[period]
            }
            cost = _processing(ledger, process.name, name, period)
            cost += (
                0.0
                if name in position
                else used * (unit[name] + _own_price(plant.materials[name], None, period))
            )
            for stream, part in parts.items():
                money[position[stream]] += cost * part / sum(parts.values())
                if name in position:
                    amounts[position[stream], position[name]] -= used * part / sum(parts.values())
    return (
        dict(zip(position, np.linalg.lstsq(amounts, money, rcond=None)[0].tolist(), strict=True))
        if position
        else {}
    )
