"""Lanes: their rates, capacity, loads and setup."""

import numpy as np

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, term
from teablend_dsl.formulation.algebra.program import Kind, Rule
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.network.shipments import Shipments
from teablend_dsl.plant.places import Lane
from teablend_dsl.plant.stated import value_of


def add_freight(partial: PartialProgram, shipments: Shipments) -> None:
    for lane in partial.plant.geography.lanes.values():
        for period in partial.plant.periods:
            if cargoes := shipments.cargoes[lane.name, period]:
                leaving = shipments.on(lane, period)
                rates = np.array([lane.rate(each.item, period) for each in cargoes])
                partial.charge_at(lane.origin, Linear(leaving.columns, rates), period)
                _add_terms(partial, lane, leaving, period)


def _add_terms(partial: PartialProgram, lane: Lane, leaving: Linear, period: int) -> None:
    name = lane.name
    if lane.capacity:
        partial.state(Rule.LANE, name, leaving, "<=", lane.capacity, period, f"lane {name}: capacity")
    if lane.load and (cost := value_of(lane.load_cost, period)):
        key = Key(Role.LOADS, period, place=name)
        loads = term(partial.builder.column(key, Kind.INTEGER))
        left, note = (
            leaving.minus(loads.times(lane.load.values[period])),
            f"lane {name}: each load that is begun",
        )
        partial.builder.row(partial.label("loads", key), left, "<=", note=note)
        partial.charge_at(lane.origin, loads, period, cost)
    if lane.setup_cost and (cost := lane.setup_cost.values[period]):
        runs = partial.needs_yes(leaving, Key(Role.RUNS, period, place=name), "if_runs", lane.setup_cost.span)
        partial.charge_at(lane.origin, term(runs), period, cost)
