"""One scenario on its own: free to do as it likes, or held to what is committed."""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask, Twins
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.methods.baseline import Baseline
from teablend_dsl.methods.lp_files import read_first_goal, renumbered
from teablend_dsl.plant.aims import uses_in
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import capped_at
from teablend_dsl.solver.matrix import Matrix, Solution


class OneScenario:
    def __init__(self, compiled: CompiledModel, committed: Sequence[Linear | None]) -> None:
        self.compiled, self._committed = compiled, committed
        self.asks: Mask = np.array([each is not None for each in committed], bool)
        self.baseline = Baseline(compiled.plant)
        self._matrix: Matrix | None = None
        self._as_read: Matrix | None = None

    def load(self, clock: Clock, twins: Twins, like: "OneScenario | None" = None) -> None:
        """Its own LP file is written and read, unless only its numbers differ from those of one `like` it."""
        if not self._matrix:
            known = like and like._as_read and renumbered(like._as_read, self.compiled)
            matrix, self.cost = known or read_first_goal(self.compiled, clock)
            self._as_read = None if like else matrix
            if self._committed:
                tied = matrix.with_linear_rows(
                    [each or Linear() for each in self._committed], are_equations=True
                )
                matrix = tied.without_rows(np.arange(matrix.height, tied.height))
            self._matrix = twins.in_all_of(matrix)

    @property
    def is_loaded(self) -> bool:
        return self._matrix is not None

    @property
    def matrix(self) -> Matrix:
        """Its last rows are the committed amounts, and are free."""
        assert self._matrix
        return self._matrix

    def held_to(self, amounts: Floats) -> Matrix:
        lower, upper = self.matrix.row_lower.copy(), self.matrix.row_upper.copy()
        rows = self.matrix.height - len(amounts) + np.flatnonzero(self.asks)
        lower[rows] = upper[rows] = amounts[self.asks]
        return self.matrix._replace(row_lower=lower, row_upper=upper)

    def committed_at(self, values: Floats) -> Floats:
        return np.array([each.at(values) if each else 0.0 for each in self._committed])

    def aims(self) -> list[Floats]:
        """What it can do for each objective and for each risk, as costs, in their order.

        If none of these rises, no objective gets worse and no limit over the scenarios is broken.
        """
        compiled, width = self.compiled, self.matrix.width
        risks, found = compiled.measures.risks.values(), list[Floats]()
        for goal in (*compiled.goals, *compiled.tie_breakers):
            cost = goal.expression.dense(width) * (-1.0 if goal.maximize else 1.0)
            weights = [float(cost[each.value.columns[0]]) for each in risks]
            for each in risks:
                cost[each.value.columns] = 0.0
            found += [
                cost,
                *(
                    each.own.dense(width) * np.sign(weight)
                    for each, weight in zip(risks, weights, strict=True)
                ),
            ]
        distinct = {each.tobytes(): each for each in (each + 0.0 for each in found) if each.any()}
        return list(distinct.values())

    def with_risks_kept(self, matrix: Matrix, values: Floats) -> Matrix:
        """What a limit takes over the scenarios stays where it is, and this one's part gets no worse."""
        plant, is_risk = self.compiled.plant, np.zeros(matrix.width, bool)
        uses = [use for each in plant.limits for use in uses_in(each.multiplied_out(), each.sense, each.span)]
        for risk in self.compiled.measures.risks.values():
            is_risk[risk.value.columns] = True
            ways = {
                way
                for measure, *wants, _ in uses
                if measure == risk.measure
                for way, is_wanted in zip((-1.0, 1.0), wants, strict=True)
                if is_wanted
            }
            owns = [way * risk.own.dense(matrix.width) for way in sorted(ways)]
            matrix = capped_at(matrix, owns, Solution("feasible", values))
        return matrix.fixed(is_risk, values)
