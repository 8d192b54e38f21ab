"""The crisp model: all rows of a plant, and one goal for each objective."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.demand import add_demand
from teablend_dsl.formulation.flows import Flows
from teablend_dsl.formulation.limits import add_limits
from teablend_dsl.formulation.linear import add, term
from teablend_dsl.formulation.measures import Measures
from teablend_dsl.formulation.partial import PartialProgram
from teablend_dsl.formulation.processing import Processing
from teablend_dsl.formulation.program import Goal, Kind, Program
from teablend_dsl.formulation.purchases import Purchases
from teablend_dsl.formulation.switches import add_switches
from teablend_dsl.plant.plant import Plant


class Crisp(NamedTuple):
    plant: Plant
    program: Program
    goals: tuple[Goal, ...]
    flows: Flows
    purchases: Purchases
    processing: Processing
    switch_rows: dict[int, int]
    """For each row that ties an amount to a yes/no column, that column."""


def formulate(plant: Plant, *, for_diagnosis: bool = False) -> Crisp:
    """For a diagnosis, each statement can be dropped without a trace of it staying in other rows."""
    # An overflow shows as an infinite coefficient, which the builder reports.
    with np.errstate(all="ignore"):
        partial = PartialProgram(plant, for_diagnosis)
        add_demand(partial)
        measures = Measures(partial)
        add_limits(partial, measures)
        goals = _goals(partial, measures)
        add_switches(partial)
        program = partial.builder.program()
    first = len(program.rows) - len(partial.switches)
    switch_rows = {first + index: switch.column for index, switch in enumerate(partial.switches)}
    return Crisp(plant, program, goals, partial.flows, measures.purchases, measures.processing, switch_rows)


def _goals(partial: PartialProgram, measures: Measures) -> tuple[Goal, ...]:
    goals, one = [], None
    for objective in partial.plant.objectives:
        expression = measures.lower(objective.form, partial.plant.periods)
        if constant := objective.form.constant[0]:
            # LP readers refuse or drop a constant in the objective.
            if one is None:
                one = partial.builder.column(("constant_one",), Kind.NUMBER, lower=1.0, upper=1.0)
            expression = add([expression, term(one, constant)])
        goals.append(Goal(objective.name, objective.maximize, expression))
    return tuple(goals)
