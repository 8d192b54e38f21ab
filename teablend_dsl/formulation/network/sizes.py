"""The usual size of each amount, by which the solver scales it. No optimum depends on these."""

import math
from collections.abc import Mapping

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, middle
from teablend_dsl.formulation.network.paths import Paths
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import COUNTS
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import most_of

# A product this much smaller than the largest says nothing about the size of the plant.
_TRIAL = 1e-3


# A floor this far below what could be made is lost in the solver's tolerance.
_TINY = 1e-7


class Sizes:
    def __init__(self, plant: Plant, paths: Mapping[str, Paths], by_floors: bool) -> None:
        """`by_floors` suits the question whether there is any plan, to which a tiny floor matters in full."""
        self._plant = plant
        self._supplies = np.array(
            [
                source.supply.high
                if source.supply and source.is_bought_as_needed
                else [math.inf] * len(plant.periods)
                for source in plant.materials.values()
            ]
        )
        for row, source in zip(self._supplies, plant.materials.values(), strict=True):
            if source.supply_overall and source.is_bought_as_needed:
                np.minimum(row, source.supply_overall.high, out=row)
        reach = {name: self._reach(product, paths[name]) for name, product in plant.products.items()}
        otherwise = _largest_stated(plant)
        self._made = {
            name: np.where(np.isfinite(most) & (most > 0), most, otherwise) for name, most in reach.items()
        }
        every = np.concatenate([*reach.values()])
        known = every[np.isfinite(every) & (every > 0)] if np.isfinite(every).all() else np.empty(0)
        every = known if len(known) else np.concatenate([*self._made.values()])
        self.usual = middle(every[every >= _TRIAL * every.max()])
        drawn = max(float(each.drawn.max(initial=1.0)) for each in paths.values())
        self.largest_drawn = drawn * max(float(every.max()), otherwise)
        self.has_tiny_floor = False
        for name, product in plant.products.items():
            floors = np.array(product.demand.low if product.demand else [0.0])
            is_tiny = (floors > 0) & (floors < _TINY * self._made[name])
            self.has_tiny_floor |= bool(is_tiny.any())
            self._made[name] = np.where(is_tiny & by_floors, floors, self._made[name])

    def of_blend(self, name: str, period: int) -> float:
        if (mix := self._plant.mixes.get(name)) and mix.tank:
            return self.usual
        if mix:
            return min(self.usual, most_of(mix.capacity, period) or math.inf)
        return float(self._made[name][period])

    def _reach(self, product: Blend, paths: Paths) -> Floats:
        """For each period, about the most that can be made: a floor says nothing of that."""
        periods = len(self._plant.periods)
        most = np.array(product.demand.high if product.demand else [math.inf] * periods)
        if product.fixed or product.storage or (product.why_free and np.isfinite(most).all()):
            return most.astype(np.float64)
        most = np.minimum(most, (self._supplies[paths.sources] / paths.drawn[:, None]).sum(axis=0))
        for name, step in paths.steps.items():
            process = self._plant.processes[name]
            if process.capacity and step.intake.min() > 0:
                room = np.add(process.capacity.values, process.overtime.values if process.overtime else 0.0)
                most = np.minimum(most, room / step.intake.min())
        if product.demand:
            most = np.maximum(most, product.demand.low)
        return np.asarray(most, np.float64)


def _largest_stated(plant: Plant) -> float:
    """For a product that nothing of its own holds down: the largest amount that the model speaks of."""
    numbers = [
        abs(value)
        for limit in plant.limits
        if not limit.denominator and not any(m.is_average or m.kind in COUNTS for m in limit.measures())
        for value in limit.bound.values
    ]
    ranges = [product.demand for product in plant.products.values()]
    ranges += [each for source in plant.sources.values() for each in (source.supply, source.supply_overall)]
    ranges += [each.demand for each in plant.geography.outlets.values()]
    ranges += [each.supply for each in plant.geography.whole_supplies.values()]
    numbers += [value for ends in ranges if ends for value in (*ends.low, *ends.high)]
    stated = [process.capacity for process in plant.processes.values()]
    stated += [each for source in plant.sources.values() for each in (source.lot, source.min_order)]
    numbers += [value for each in stated if each for value in each.values]
    return max((value for value in numbers if 0 < value < math.inf), default=1.0)
