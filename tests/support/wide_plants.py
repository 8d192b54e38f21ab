"""Random plants that use every feature together. Amounts are near 100, and `units` gives their real size."""

import copy
import random

from random_plants import QUALITIES


class Dice(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.periods = self.choice([1, 1, 1, 2, 2, 3])
        self.whole = self.random() < 0.6

    def series(self, low, high, digits=0):
        return [round(self.uniform(low, high), digits) for _ in range(self.periods)]

    def sometimes(self, chance, **fields):
        return fields if self.random() < chance else {}

    def sometimes_whole(self, chance, **fields):
        return self.sometimes(chance, **fields) if self.whole else {}

    def tiny(self):
        """Beside a yes/no choice, a floor stays above what the judge takes for 0."""
        return 10.0 ** -self.randint(1, 4 if self.whole else 9)


def units(seed):
    """Factors for amounts and for prices. Amounts come to between 1e-3 and 1e9."""
    draw = random.Random(f"units {seed}")
    return 10.0 ** draw.randint(-5, 7) * draw.choice([1, 1, 0.7]), draw.choice([1, 1, 1, 1e-2, 1e3])


def wide_plant(seed):
    dice = Dice(seed)
    plant = {
        "periods": dice.periods,
        "whole_route": dice.random() < 0.3,
        "discount": dice.choice([0, 0, 0.1]),
    }
    sources = [f"s{index}" for index in range(dice.randint(3, 5))]
    plant["processes"] = {name: _process(dice, sources) for name in ("dry", "mill")[: dice.randint(0, 2)]}
    plant["sources"] = {name: _source(dice, name, list(plant["processes"])) for name in sources}
    plant["products"] = {
        name: _product(dice, sources, plant["processes"])
        for name in ("blend", "mix", "trial")[: dice.choice([1, 2, 2, 3])]
    }
    plant["objectives"] = _objectives(dice, plant["products"].values())
    plant["limits"] = {"plant": _limits(dice, plant)}
    return plant


def with_visible_floors(plant):
    """A floor below the judge's tolerance still decides whether there is a plan, as a larger one does."""
    plant = copy.deepcopy(plant)
    for fields in (each for kind in ("sources", "products", "limits") for each in plant[kind].values()):
        for key in fields.keys() & {"least", "floor"}:
            fields[key] = [max(value, 1e-4) for value in fields[key]]
        for key in fields.keys() & {"made_min", "bought_min"}:
            fields[key] = max(fields[key], 1e-4)
    return plant


def _process(dice, sources):
    cost = dice.series(1, 4, 1)
    process = {"yield": dice.choice([0.6, 0.8, 1, 1.1]), "cost": cost}
    process |= dice.sometimes(0.7, capacity=dice.series(150, 700))
    if "capacity" in process:
        dearer = [each + dice.choice([0.5, 3]) for each in cost]
        process |= dice.sometimes(0.6, overtime=dice.series(50, 500), overtime_cost=dearer)
    process |= dice.sometimes(0.15, yield_s0=0.7)
    process |= dice.sometimes(0.15, only=dice.sample(sources, 2))
    return process | dice.sometimes_whole(0.35, setup_cost=dice.series(100, 900))


def _source(dice, name, processes):
    source = {"price": dice.series(5, 50, dice.choice([0, 2])), "yield": dice.choice([1, 1, 0.8])}
    source |= {quality: round(dice.uniform(1, 9), dice.choice([0, 1])) for quality in QUALITIES}
    source |= dice.sometimes(0.25 if name == "s0" else 0.6, supply=dice.series(60, 400))
    source |= dice.sometimes(0.08, least=dice.choice([dice.series(5, 30), [dice.tiny()] * dice.periods]))
    source |= dice.sometimes(0.1, supply_for=dice.series(20, 100))
    if name != "s0" and processes:
        source |= dice.sometimes(0.2, enters=dice.choice(processes))
    source |= dice.sometimes(
        0.4,
        room=dice.series(60, 380),
        holding=dice.series(0, 2),
        opening=dice.choice([0, dice.randint(1, 60)]),
        closing=dice.choice([0, dice.randint(1, 25)]),
        loss=dice.choice([0, 0.1]),
    )
    if "room" not in source:
        source |= dice.sometimes(0.15, price_for=dice.series(5, 50))
    source |= dice.sometimes_whole(0.35, min_order=dice.series(40, 130))
    source |= dice.sometimes_whole(0.35, lot=[dice.choice([20, 35, 40, 70])] * dice.periods)
    source |= dice.sometimes_whole(0.25, order_cost=dice.series(50, 900))
    if "lot" in source and "supply" not in source:
        source["supply"] = [800] * dice.periods
    return source


def _product(dice, sources, processes):
    product = {"route": [step for step in processes if dice.random() < 0.7]}
    if dice.random() < 0.45:
        product |= {"demand": dice.series(40, 160), "aim": round(dice.uniform(3, 7), 1)}
        product |= {"weight": dice.choice([1, 2])} | dice.sometimes(0.3, price=dice.series(30, 90))
    else:
        product |= {"ceiling": dice.series(80, 460)} | dice.sometimes(0.8, price=dice.series(20, 90))
        floors = [[dice.tiny()] * dice.periods, dice.series(5, 60)]
        product |= dice.sometimes(0.7, floor=dice.choice(floors))
        if not dice.whole and dice.random() < 0.3:
            # A ceiling that is far too high, or none at all.
            product["ceiling"] = [1e7] * dice.periods
            if dice.random() < 0.5:
                del product["ceiling"]
    product |= dice.sometimes(0.15, only=["s0", dice.choice(sources[1:])])
    product |= dice.sometimes(0.4, q_min=dice.series(2, 5.5, 1))
    product |= dice.sometimes(0.15, ratio_max=dice.series(1, 3, 2))
    product |= dice.sometimes(0.3, share_max=dice.series(0.3, 0.8, 2))
    product |= dice.sometimes_whole(0.3, min_use=dice.series(15, 45))
    return product | dice.sometimes_whole(0.3, count_max=[dice.randint(1, 3)] * dice.periods)


def _objectives(dice, products):
    sells = any("price" in product for product in products)
    others = ["richness", "carbon"]
    if sells:
        others.append("revenue")
    if any("aim" in product for product in products):
        others += ["deviation", "worst_deviation"]
    count = dice.choices([1, 2, 3, 4], [60, 28, 8, 4])[0]
    first = "profit" if sells and dice.random() < 0.85 else "cost"
    return (first, *dice.sample(others, min(count - 1, len(others))))


def _limits(dice, plant):
    limits = dice.sometimes(0.15, used_max=dice.series(30, 200))
    limits |= dice.sometimes(0.2, made_min=dice.choice([dice.tiny(), dice.randint(20, 200)]))
    limits |= dice.sometimes(0.1, bought_min=dice.choice([dice.tiny(), dice.randint(20, 100)]))
    limits |= dice.sometimes(0.1, budget=dice.randint(4000, 15000) * dice.periods)
    if "carbon" in plant["objectives"]:
        limits |= dice.sometimes(0.3, carbon_max=dice.randint(500, 2000) * dice.periods)
    return limits
