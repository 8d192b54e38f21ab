"""The crisp model: all rows of a plant, and one goal for each objective."""

import math
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.flows import Flows
from teablend_dsl.formulation.limits import add_limits
from teablend_dsl.formulation.linear import Linear, add
from teablend_dsl.formulation.measures import Measures
from teablend_dsl.formulation.partial import PartialProgram
from teablend_dsl.formulation.program import Goal, Program
from teablend_dsl.formulation.switches import add_switches
from teablend_dsl.plant.forms import Form
from teablend_dsl.plant.plant import Plant


class Crisp(NamedTuple):
    plant: Plant
    program: Program
    goals: tuple[Goal, ...]
    denominator: Goal | None
    """Where the objective is a ratio. Its goal is then the numerator."""
    flows: Flows
    measures: Measures
    switch_rows: dict[int, int]
    """For each row that ties an amount to a yes/no column, that column."""


def formulate(plant: Plant, *, for_diagnosis: bool = False) -> Crisp:
    """For a diagnosis, each statement can be dropped without a trace of it staying in other rows."""
    # An overflow shows as an infinite coefficient, which the builder reports.
    with np.errstate(all="ignore"):
        partial = PartialProgram(plant, for_diagnosis)
        measures = Measures(partial)
        add_limits(partial, measures)
        goals, denominator = [], None
        for each in plant.objectives:
            goals.append(Goal(each.name, each.maximize, _expression(each.form, partial, measures)))
            if each.denominator:
                denominator = Goal(
                    f"{each.name} denominator", False, _expression(each.denominator, partial, measures)
                )
        add_switches(partial)
        program = partial.builder.program()
    first = len(program.rows) - len(partial.switches)
    switch_rows = {
        first + index: each.column for index, each in enumerate(partial.switches) if math.isinf(each.most)
    }
    return Crisp(plant, program, tuple(goals), denominator, partial.flows, measures, switch_rows)


def _expression(form: Form, partial: PartialProgram, measures: Measures) -> Linear:
    expression = measures.lower(form, partial.plant.periods)
    return add([expression, partial.one.times(form.constant[0])]) if form.constant[0] else expression
