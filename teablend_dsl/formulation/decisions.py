"""The way back: from column values to what the plant does."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.arrays import Floats
from teablend_dsl.formulation.crisp import Crisp


class Draw(NamedTuple):
    source: str
    product: str
    period: int
    used: float
    overtime: dict[str, float]
    """For each process, the part of this draw that it runs in overtime."""


class Decisions(NamedTuple):
    draws: list[Draw]
    bought: dict[tuple[str, int], float]
    """For stored sources only: the others are bought as they are used."""


def decisions(crisp: Crisp, solved: Floats) -> Decisions:
    plant, flows = crisp.plant, crisp.flows
    values = np.maximum(solved[: len(crisp.program.columns.labels)], 0.0)
    late: dict[int, dict[str, float]] = {}
    for (process, _), shifts in crisp.processing.shifts.items():
        for shift in shifts:
            if values[shift.column] and (intake := shift.intake.at(values)):
                for column in shift.intake.columns[values[shift.intake.columns] != 0].tolist():
                    late.setdefault(column, {})[process] = float(values[shift.column]) / intake
    names, draws = list(plant.sources), []
    for (product, period), columns in flows.columns.items():
        paths = flows.paths[product]
        for path in np.flatnonzero(values[columns]).tolist():
            column = int(columns[path])
            overtime = dict.fromkeys(paths.steps, 1.0) if paths.in_overtime[path] else late.get(column, {})
            used = float(values[column] * paths.drawn[path])
            draws.append(Draw(names[paths.sources[path]], product, period, used, overtime))
    return Decisions(
        draws, {key: float(values[column]) for key, column in crisp.purchases.bought_columns.items()}
    )
