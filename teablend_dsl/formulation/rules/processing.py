"""Processes: their cost, capacity, overtime and setup."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import distinct
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Rule
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.processes import Process


class Shift(NamedTuple):
    """Overtime in one process and period, shared by the flows that pay the same premium for it."""

    column: int
    product: str | None
    intake: Linear


class Processing:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self.shifts: dict[tuple[str, int], list[Shift]] = {}
        measures = [measure for measure, *_ in partial.plant.measures_in_use()]
        self._by_product = {
            m.subject for m in measures if m.kind is MeasureKind.OVERTIME and m.product is not None
        }
        for process in partial.plant.processes.values():
            for period in partial.plant.periods:
                self._cost(process, period)
                if process.overtime and (process.gives or not partial.plant.settings.whole_route):
                    self._shifts(process, period)
                self._capacity(process, period)
                self._setup(process, period)

    def overtime(self, process: str, period: int, product: str | None = None) -> Linear:
        flows = self._partial.flows
        if self._partial.plant.settings.whole_route and not self._partial.plant.processes[process].gives:
            return add(
                flows.intake(process, name, period, flows.paths[name].in_overtime)
                for name in flows.passing(process, product)
            )
        shifts = self.shifts.get((process, period), ())
        return add(term(shift.column) for shift in shifts if product in (None, shift.product))

    def _cost(self, process: Process, period: int) -> None:
        flows = self._partial.flows
        for name in process.gives:
            self._partial.charge(
                process.name,
                flows.input_of(process.name, name, period),
                period,
                process.cost_of(name, "", period),
            )
        for name in flows.passing(process.name):
            paths = flows.paths[name]
            step = paths.steps[process.name]
            rate = np.where(paths.in_overtime, step.overtime_cost[:, period], step.cost[:, period])
            self._partial.charge(
                process.name, Linear(flows.columns[name, period], step.intake * rate), period
            )

    def _shifts(self, process: Process, period: int) -> None:
        partial, flows, name = self._partial, self._partial.flows, process.name
        classes: dict[tuple[float, str | None], list[Linear]] = {}
        for material in process.gives:
            premium = process.cost_of(material, "", period, overtime=True) - process.cost_of(
                material, "", period
            )
            classes.setdefault((float(f"{premium:.14g}"), None), []).append(
                flows.input_of(name, material, period)
            )
        for product in flows.passing(name):
            step = flows.paths[product].steps[name]
            premiums = step.overtime_cost[:, period] - step.cost[:, period]
            passes = step.intake > 0
            for premium in distinct(premiums[passes]):
                key = (
                    float(f"{premium:.14g}"),
                    product if partial.plant.stated_name(name) in self._by_product else None,
                )
                index = passes & (premiums == premium)
                classes.setdefault(key, []).append(
                    Linear(flows.columns[product, period][index], step.intake[index])
                )
        shifts = self.shifts[name, period] = []
        for count, ((premium, owner), parts) in enumerate(classes.items(), 1):
            overtime = Key(
                Role.OVERTIME, period, process=name, detail=(str(count),) if len(classes) > 1 else ()
            )
            column = partial.builder.column(overtime, Kind.AMOUNT, flows.usual_amount)
            shifts.append(Shift(column, owner, add(parts)))
            partial.charge(name, term(column), period, premium)
            intake = add(parts) if len(classes) > 1 else flows.load(name, period)
            note = f"process {name}: overtime, at {premium:g} more a unit, is part of its input"
            partial.builder.row(
                partial.label("ot_part", overtime), term(column).minus(intake), "<=", note=note
            )

    def _capacity(self, process: Process, period: int) -> None:
        partial, name = self._partial, process.name
        if not process.capacity:
            return
        overtime = self.overtime(name, period)
        regular, note = partial.flows.load(name, period).minus(overtime), f"process {name}: capacity"
        capacity = partial.state(Rule.CAPACITY, name, regular, "<=", process.capacity, period, note)
        if process.overtime:
            partial.state(
                Rule.OVERTIME, name, overtime, "<=", process.overtime, period, f"process {name}: overtime"
            )
        elif len(overtime.columns):
            label, note = ("overtime", name, *partial.when(period)), f"process {name}: no overtime"
            partial.builder.row(label, overtime, "<=", 0.0, note, capacity, period, derivative=None)

    def _setup(self, process: Process, period: int) -> None:
        partial, cost = self._partial, process.setup_cost
        if cost and cost.values[period]:
            key, load = (
                Key(Role.SETUP, period, process=process.name),
                partial.flows.load(process.name, period),
            )
            runs = partial.needs_yes(load, key, "if_set_up", cost.span)
            partial.charge(process.name, term(runs), period, cost.values[period])
