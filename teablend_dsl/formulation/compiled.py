"""The crisp model: all rows of a plant, and one goal for each objective."""

import math
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.linear import Linear, add
from teablend_dsl.formulation.algebra.program import Goal, Label, Program
from teablend_dsl.formulation.goals.limits import add_limits
from teablend_dsl.formulation.goals.measures import Measures
from teablend_dsl.formulation.network.flows import Flows
from teablend_dsl.formulation.network.indicators import add_indicators
from teablend_dsl.formulation.network.partial import PartialProgram, Purpose
from teablend_dsl.plant.forms import Form
from teablend_dsl.plant.plant import Plant


class CompiledModel(NamedTuple):
    plant: Plant
    program: Program
    goals: tuple[Goal, ...]
    denominator: Goal | None
    """Where the objective is a ratio. Its goal is then the numerator."""
    flows: Flows
    measures: Measures
    big_m_rows: dict[int, int]
    """For each row that ties an amount to a yes/no column, that column."""
    derived: dict[Label, Linear]

    def with_derived(self, values: Floats) -> Floats:
        """A solution of the plan's own program, in the columns of this one."""
        is_derived = np.array([label in self.derived for label in self.program.columns.labels])
        found = np.zeros(len(is_derived))
        found[~is_derived] = values[: len(found) - len(self.derived)]
        found[is_derived] = [amount.at(found) for amount in self.derived.values()]
        return found


def formulate(plant: Plant, purpose: Purpose = Purpose.PLAN) -> CompiledModel:
    # An overflow shows as an infinite coefficient, which the builder reports.
    with np.errstate(all="ignore"):
        partial = PartialProgram(plant, purpose)
        measures = Measures(partial)
        add_limits(partial, measures)
        goals, denominator = [], None
        for each in plant.objectives:
            goals.append(Goal(each.name, each.maximize, _expression(each.form, partial, measures)))
            if each.denominator:
                denominator = Goal(
                    f"{each.name} denominator", False, _expression(each.denominator, partial, measures)
                )
        add_indicators(partial)
        program = partial.builder.program()
    first = len(program.rows) - len(partial.indicators)
    big_m_rows = {
        first + index: each.column for index, each in enumerate(partial.indicators) if math.isinf(each.most)
    }
    return CompiledModel(
        plant, program, tuple(goals), denominator, partial.flows, measures, big_m_rows, partial.derived
    )


def _expression(form: Form, partial: PartialProgram, measures: Measures) -> Linear:
    expression = measures.lower(form, partial.plant.periods)
    return add([expression, partial.one.times(form.constant[0])]) if form.constant[0] else expression
