"""Tanks, inside one process, beside SCIP on a direct formulation."""

import sys
import time
from types import SimpleNamespace as Thing

from timing import HERE, agree, ratio

sys.path.insert(0, str(HERE.parent / "support"))

from tank_farms import direct_model, farm_text, random_farm

from teablend_dsl import loads

CASES = HERE.parent / "cases" / "tanks"
MINUTE = 60


def _farm_of(plant):
    """A reference case as data. They have one quality, stores that cost 2, and one floor."""
    farm = Thing(periods=plant.periods, qualities=["S"])
    farm.sources = {
        name: Thing(prices=each.price.values, supply=each.supply and each.supply.high[0], scores=each.scores)
        for name, each in plant.sources.items()
    }

    def most(name):
        return next((each for each in plant.limits if each.product == name), None)

    takes_turns = bool(plant.disjunctions)
    floor = next(each.bound.values[0] for each in plant.limits if not each.product)
    farm.tanks = {
        name: Thing(
            takes=plant.blends[name].ingredients,
            capacity=each.storage.capacity.values[0],
            opening=each.storage.opening_stock,
            scores=each.heel.scores,
            loss=each.storage.loss,
            ageing=each.ageing.get("S", [0])[-1],
            floor=floor,
            kept=1,
            most=None,
            most_sour=None,
            takes_turns=takes_turns,
        )
        for name, each in plant.tanks.items()
    }
    farm.products = {
        name: Thing(
            takes=each.ingredients,
            demands=each.demand.low,
            most={"S": [-value for value in most(name).multiplied_out().constant]},
            kept=1,
            most_sour=None,
        )
        for name, each in plant.products.items()
    }
    return farm


def _by_scip(farm, seconds):
    start, scip = time.perf_counter(), direct_model(farm)
    scip.setParams({"limits/time": seconds, "limits/gap": 1e-4})
    scip.optimize()
    return time.perf_counter() - start, scip.getPrimalbound()


def _by_us(text, seconds):
    start, plan = time.perf_counter(), loads(text).solve(time_limit=seconds)
    return time.perf_counter() - start, next(iter(plan.objectives.values())).value, plan.status


def cases():
    print("The tank cases, to a proof, median of 5")
    _by_us((CASES / "tanks_one_a.tea").read_text(), MINUTE)
    for path in sorted(CASES.glob("*.tea")):
        ours, cost, status = sorted(_by_us(path.read_text(), MINUTE) for _ in range(5))[2]
        farm = _farm_of(loads(path.read_text())._plant)
        theirs, least = sorted(_by_scip(farm, MINUTE) for _ in range(5))[2]
        agree(path.stem, cost, least, 2e-4 * least)
        print(f"  {path.stem}: {status} in {ours:.2f} s; SCIP {theirs:.2f} s")
        ratio("time to SCIP", ours, theirs)


def farm():
    print("Four tanks, three qualities and 12 periods, for a minute")
    data = random_farm(1, tanks=4, qualities=3, periods=12)
    (_, cost, status), (_, least) = _by_us(farm_text(data), MINUTE), _by_scip(data, MINUTE)
    print(f"  teablend {cost:,.0f}, {status}; SCIP {least:,.0f}")
    print(f"  RATIO cost to SCIP's: {cost / least:.4f}")


if __name__ == "__main__":
    {"cases": cases, "farm": farm}[sys.argv[1]]()
