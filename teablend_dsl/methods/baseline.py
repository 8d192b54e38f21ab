"""What the plant would do if it made the plan's amounts by the current recipes.

Where nothing is left to decide, that is arithmetic. With stock, surplus, overtime, mixes or streams, buying
and running are planned anew at the least cost. Limits on recipes are left aside: today's may break them.
"""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.linear import Linear, number
from teablend_dsl.formulation.algebra.program import Rule
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.formulation.decisions import Draw, decisions
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.formulation.network.partial import Purpose
from teablend_dsl.methods.lp_files import read_first_goal
from teablend_dsl.plant.passes import with_net_cost_as_objective, without_recipe_rules
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.current import Key, current_draws
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, attempt
from teablend_dsl.solver.solve import solve

_SECONDS = 5.0

# What is given up, in turn, where the current recipes do not fit this week's plant.
_GIVEN_UP: tuple[set[Rule], ...] = (
    set(),
    {Rule.LIMIT},
    {Rule.LOT, Rule.MIN_ORDER, Rule.SURPLUS},
    {Rule.SUPPLY},
    set(Rule) - {Rule.OPENING},
)


class Baseline:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._model: tuple[CompiledModel, Matrix, Floats] | None = None

    def beside(self, plan: Ledger, clock: Clock) -> Ledger | None:
        """None if no recipe can be compared, or if the time is too short."""
        if not (current := current_draws(plan)):
            return None
        if _has_choices(self._plant):
            with suppress(OutOfTimeError):
                return self._planned(
                    plan, current, clock.with_grace().share(1.0, _SECONDS).as_hard_limit().describing(None)
                )
            return None
        kept = [each for each in plan.decisions.draws if (each.product, each.period) not in current]
        draws = [*kept, *(each for found in current.values() for each in found)]
        return Ledger(self._plant, plan.decisions._replace(draws=draws))

    def _planned(self, plan: Ledger, current: Mapping[Key, list[Draw]], clock: Clock) -> Ledger | None:
        if not self._model:
            plant = with_net_cost_as_objective(without_recipe_rules(self._plant))
            compiled = formulate(plant, Purpose.DIAGNOSIS)
            self._model = compiled, *read_first_goal(compiled, clock)
        compiled, matrix, cost = self._model
        rules = [row.statement and row.statement.kind for row in compiled.program.rows]
        matrix = matrix.linear_part().with_linear_rows(_as_today(compiled, plan, current), are_equations=True)
        for given_up in _GIVEN_UP:
            matrix = matrix.without_rows(np.flatnonzero([rule in given_up for rule in rules]))
            found = attempt(solve, matrix, cost, clock)
            if found.status != "infeasible":
                return (
                    Ledger(compiled.plant, decisions(compiled, found.values))
                    if found.status == "optimal"
                    else None
                )
        return None


def _has_choices(plant: Plant) -> bool:
    return bool(
        plant.mixes
        or plant.streams
        or plant.geography.places
        or any(each.storage or each.surplus for each in plant.sources.values())
        or any(each.overtime for each in plant.processes.values())
    )


def _as_today(compiled: CompiledModel, plan: Ledger, current: Mapping[Key, list[Draw]]) -> list[Linear]:
    """Sums that must be 0. A mix keeps its recipe in the plan, and is made as needed."""
    flows, equations = compiled.flows, []
    for name, period in flows.columns:
        blend, made = compiled.plant.blends[name], plan.made(name, period)
        used = {source: part.used for source, part in plan.recipes[name, period].items()}
        if (name, period) in current:
            used = {each.source: each.used for each in current[name, period]}
        amount = flows.finished(name, period) if blend.is_mix else number(made)
        equations += [
            flows.used(source, period, name).minus(amount.times(used[source] / made)) for source in used
        ]
        equations.append(flows.finished(name, period, frozenset(blend.ingredients).difference(used)))
        if blend.storage:
            equations.append(
                compiled.measures.blends.sold(name, period).minus(number(plan.accounts[name, period].used))
            )
    for key, sold in compiled.measures.deliveries.sold.items():
        equations.append(sold.minus(number(plan.accounts[key].used)))
    return equations
