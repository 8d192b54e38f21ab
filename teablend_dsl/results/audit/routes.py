"""The way of a draw through its processes, and the worth of money in each period.

The formulation works both out too. These are written apart from it, so that a slip in one shows in the audit.
"""

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.processes import Process


def passed(plant: Plant, material: Material, blend: Blend) -> list[Process]:
    found: list[Process] = []
    for process in map(plant.processes.__getitem__, blend.route):
        if process.name == material.enters_after and not blend.recipe:
            found.clear()
        elif process.only is None or material.name in process.only:
            found.append(process)
    return found


def present_value(plant: Plant, money: float, period: int) -> float:
    timeline = plant.timeline
    return money * timeline.nodes[period].probability * (1 + timeline.discount) ** -timeline.depth(period)
