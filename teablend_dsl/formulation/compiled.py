"""The compiled model, which the paper calls crisp: all rows of a plant, and one goal for each objective."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.keys import Key
from teablend_dsl.formulation.algebra.linear import Linear, add
from teablend_dsl.formulation.algebra.program import Goal, Program
from teablend_dsl.formulation.goals.disjunctions import add_disjunctions
from teablend_dsl.formulation.goals.limits import add_limits
from teablend_dsl.formulation.goals.measures import Measures
from teablend_dsl.formulation.network.big_m import add_indicator_rows
from teablend_dsl.formulation.network.flows import Flows
from teablend_dsl.formulation.network.partial import PartialProgram, Purpose
from teablend_dsl.formulation.network.throughput import Amounts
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
    derived: dict[Key, Linear]
    tie_breakers: tuple[Goal, ...]

    def with_derived(self, values: Floats) -> Floats:
        """A solution of the plan's own program, in the columns of this one."""
        is_derived = np.array([key in self.derived for key in self.program.columns.keys])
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
        add_disjunctions(partial, measures)
        goals, denominator = [], None
        for each in plant.all_objectives:
            goals.append(Goal(each.name, each.maximize, _expression(each.form, partial, measures)))
            if each.denominator:
                denominator = Goal(
                    f"{each.name} denominator", False, _expression(each.denominator, partial, measures)
                )
        big_m_rows = add_indicator_rows(partial, _amounts(measures))
        program = partial.builder.program()
    traded, tie_breakers = tuple(goals[: len(plant.objectives)]), tuple(goals[len(plant.objectives) :])
    return CompiledModel(
        plant,
        program,
        traded,
        denominator,
        partial.flows,
        measures,
        big_m_rows,
        partial.derived,
        tie_breakers,
    )


def _expression(form: Form, partial: PartialProgram, measures: Measures) -> Linear:
    expression = measures.lower(form, partial.plant.periods)
    return add([expression, partial.one.times(form.constant[0])]) if form.constant[0] else expression


def _amounts(measures: Measures) -> Amounts:
    balances = measures.balances
    return Amounts(
        balances.bought, balances.surplus, balances.stock, measures.sold, measures.shipments.leaving
    )
