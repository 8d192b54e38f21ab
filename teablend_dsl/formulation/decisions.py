"""The way back: from column values to what the plant does."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.compiled import CompiledModel


class Draw(NamedTuple):
    source: str
    product: str
    """A blend, or a process that gives streams."""
    period: int
    used: float
    overtime: Mapping[str, float]
    """For each process, the part of this draw that it runs in overtime."""
    ages: Mapping[int, float] = {}  # never changed. A read-only mapping could not be pickled
    """The part of this draw that is of each age above 0."""


class Consignment(NamedTuple):
    lane: str
    item: str
    period: int
    """That in which it leaves."""
    age: int
    amount: float


class Decisions(NamedTuple):
    """Amounts are by name and period."""

    draws: list[Draw]
    takes: list[Draw]
    bought: Mapping[tuple[str, int], float]
    """For sources that are stored or travel: the others are bought as they are needed."""
    surplus: Mapping[tuple[str, int], float]
    sold: Mapping[tuple[str, int], float]
    """For stored products only."""
    held: Mapping[tuple[str, int], list[float]]
    """For what ages: the closing stock at each age."""
    changed: frozenset[tuple[str, int]] = frozenset()
    """The products that may leave their current recipe, at a `change_cost`."""
    divisors: Mapping[tuple[str, int], Mapping[str, float]] = {}
    """The plant's, which took a solve to find."""
    consignments: tuple[Consignment, ...] = ()
    closed: frozenset[str] = frozenset()
    """Places."""


def decisions(compiled: CompiledModel, solved: Floats) -> Decisions:
    flows, measures = compiled.flows, compiled.measures
    values = np.maximum(solved[: len(compiled.program.columns.keys)], 0.0)
    late: dict[int, dict[str, float]] = {}
    for (process, _), shifts in measures.processing.shifts.items():
        for shift in shifts:
            if values[shift.column] and (intake := shift.intake.at(values)):
                for column in shift.intake.columns[values[shift.intake.columns] != 0].tolist():
                    late.setdefault(column, {})[process] = float(values[shift.column]) / intake
    names, draws = list(compiled.plant.materials), []
    for (product, period), columns in flows.columns.items():
        paths, ages = flows.paths[product], dict[str, dict[int, float]]()
        for material, _, age, amount in measures.composition.older.get((product, period), ()):
            if (part := amount.at(values)) and (
                whole := flows.finished_from(material.name, product, period).at(values)
            ):
                ages.setdefault(material.name, {})[age] = part / whole
        for path in np.flatnonzero(values[columns]).tolist():
            column, name = int(columns[path]), names[paths.sources[path]]
            overtime = dict.fromkeys(paths.steps, 1.0) if paths.in_overtime[path] else late.get(column, {})
            draws.append(
                Draw(
                    name,
                    product,
                    period,
                    float(values[column] * paths.drawn[path]),
                    overtime,
                    ages.get(name, {}),
                )
            )
    takes = [
        Draw(name, process, period, float(values[column]), late.get(column, {}))
        for (name, period), found in flows.takes.items()
        for process, column in found.items()
        if values[column]
    ]
    balances = measures.balances
    bought, surplus, sold = (
        {key: float(values[column]) for key, column in found.items()}
        for found in (balances.bought_columns, balances.surplus_columns, measures.blends.sold_columns)
    )
    stored = {name for name, each in compiled.plant.geography.outlets.items() if each.storage}
    sold |= {key: amount.at(values) for key, amount in measures.deliveries.sold.items() if key[0] in stored}
    consignments = (
        Consignment(lane, item, period, age, float(values[column]))
        for (lane, period), cargoes in measures.shipments.cargoes.items()
        for item, age, column in cargoes
        if values[column]
    )
    return Decisions(
        draws,
        takes,
        bought,
        surplus,
        sold,
        {key: values[found].tolist() for key, found in balances.ageing.held_columns.items()},
        frozenset(key for key, column in measures.changes.changed_columns.items() if values[column] > 0.5),
        compiled.plant.divisors,
        tuple(consignments),
        frozenset(name for name, column in measures.premises.open_columns.items() if values[column] < 0.5),
    )
