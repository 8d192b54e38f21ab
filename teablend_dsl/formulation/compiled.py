"""The compiled model, which the paper calls crisp: all rows of a plant, and one goal for each objective."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.keys import Key
from teablend_dsl.formulation.algebra.linear import Linear, add
from teablend_dsl.formulation.algebra.program import Goal, Program
from teablend_dsl.formulation.goals.disjunctions import add_disjunctions
from teablend_dsl.formulation.goals.limits import add_limits
from teablend_dsl.formulation.goals.measures import Measures
from teablend_dsl.formulation.network.big_m import add_indicator_rows, big_ms
from teablend_dsl.formulation.network.flows import Flows
from teablend_dsl.formulation.network.partial import PartialProgram, Purpose
from teablend_dsl.formulation.network.throughput import Amounts
from teablend_dsl.plant.forms import Form
from teablend_dsl.plant.plant import Plant


class Branch(NamedTuple):
    """One scenario's own model, as a part of the whole. With no scenarios, the one part is the whole."""

    compiled: "CompiledModel"
    name: str | None = None
    chance: float = 1.0
    first_column: int = 0

    @property
    def columns(self) -> slice:
        return slice(self.first_column, self.first_column + len(self.compiled.program.columns.keys))


@dataclass(eq=False)
class CompiledModel:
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

    @property
    def branches(self) -> Sequence[Branch]:
        return [Branch(self)]

    @property
    def needs_search(self) -> bool:
        return any(each.compiled.program.needs_search for each in self.branches)

    def expected(self, amount_in: Callable[[Measures], Linear]) -> Linear:
        """An amount, as its mean over any scenarios."""
        parts = ((each, amount_in(each.compiled.measures)) for each in self.branches)
        return add(amount.shifted(each.first_column).times(each.chance) for each, amount in parts)

    def with_derived(self, values: Floats) -> Floats:
        """A solution of the plan's own program, in the columns of this one."""
        is_derived = np.array([key in self.derived for key in self.program.columns.keys])
        found = np.zeros(len(is_derived))
        found[~is_derived] = values[: len(found) - len(self.derived)]
        found[is_derived] = [amount.at(found) for amount in self.derived.values()]
        return found


class OpenModel:
    """All rows of a plant with no scenarios, but for those that wait for a big-M."""

    def __init__(self, plant: Plant, purpose: Purpose) -> None:
        partial = self.partial = PartialProgram(plant, purpose)
        self.measures = Measures(partial)
        add_limits(partial, self.measures)
        add_disjunctions(partial, self.measures)
        self._goals, self._denominator = list[Goal](), None
        for each in plant.all_objectives:
            self._goals.append(Goal(each.name, each.maximize, self._expression(each.form)))
            if each.denominator:
                self._denominator = Goal(
                    f"{each.name} denominator", False, self._expression(each.denominator)
                )

        self.measures.composition.tanks.add_pools()

    def _expression(self, form: Form) -> Linear:
        expression = self.measures.lower(form, self.partial.plant.periods)
        return add([expression, self.partial.one.times(form.constant[0])]) if form.constant[0] else expression

    def big_ms(self, by_need: bool = True) -> list[float]:
        measures, balances = self.measures, self.measures.balances
        amounts = Amounts(
            balances.bought, balances.surplus, balances.stock, measures.sold, measures.shipments.leaving
        )
        return big_ms(self.partial, amounts, by_need)

    def finished(self, bounds: Sequence[float]) -> CompiledModel:
        partial, traded = self.partial, len(self.partial.plant.objectives)
        big_m_rows = add_indicator_rows(partial, bounds)
        return CompiledModel(
            partial.plant,
            partial.builder.program(),
            tuple(self._goals[:traded]),
            self._denominator,
            partial.flows,
            self.measures,
            big_m_rows,
            partial.derived,
            tuple(self._goals[traded:]),
        )
