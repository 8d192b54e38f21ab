"""Among plans that tie, finds the one that swaps least of the current recipes.

The columns and rows that measure this are added to what HiGHS read, and are in no LP file.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.linear import Linear, term
from teablend_dsl.formulation.compiled import Branch, CompiledModel
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import break_tie, capped_at, solve_in_order
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, padded
from teablend_dsl.solver.solve import solve

_SEARCH_SECONDS = 2.0


class Steadiness:
    def __init__(self, compiled: CompiledModel, matrix: Matrix, costs: Sequence[Floats]) -> None:
        self._matrix, self._costs = matrix, costs
        self._can_search = bool(matrix.integer.any()) and not compiled.denominator
        found = [each for branch in compiled.branches for each in _shortfalls(branch)]
        self._shortfalls, self._sizes = [each for each, _ in found], matrix.sizes[[made for _, made in found]]

    def nearest(self, solution: Solution, clock: Clock) -> Solution:
        """It has further columns at its end, and so has its face."""
        if not solution.face or not self._is_nearer(0.0, solution):
            return solution
        face, swapped = self._measured(solution.face)
        start = solution._replace(
            values=self._with_shortfalls(solution.values, solution.face.width), face=face
        )
        kept = [padded(cost, face.width) for cost in self._costs]
        found = break_tie(face, kept, swapped, clock.with_grace(), start)
        best = found if found.exists else solution
        if self._can_search and solution.status == "optimal" and self._is_nearer(0.0, best):
            return self._searched(best, clock.share(0.5, _SEARCH_SECONDS).as_hard_limit().describing(None))
        return best

    def _searched(self, best: Solution, clock: Clock) -> Solution:
        """A face has its whole numbers fixed, and other whole numbers may tie too."""
        matrix, swapped = self._measured(self._matrix)
        start = Solution("feasible", self._with_shortfalls(best.values, self._matrix.width))
        costs = [padded(cost, matrix.width) for cost in self._costs]
        matrix = capped_at(matrix, costs, start)
        found = attempt(solve, matrix, swapped, clock, [start])
        if not found.exists or not self._is_nearer(float(swapped @ found.values), best):
            return best
        fixed = matrix.fixed(matrix.integer, found.values).relaxed()
        exact = attempt(solve_in_order, fixed, [*costs, swapped], clock.with_grace(), [found])
        return exact if exact.status == "optimal" else best

    def _is_nearer(self, swapped: float, than: Solution) -> bool:
        theirs = sum(max(0.0, each.at(than.values)) for each in self._shortfalls)
        return bool(swapped < theirs - 1e-7 * self._sizes.max(initial=0.0))

    def _with_shortfalls(self, values: Floats, width: int) -> Floats:
        return np.append(values[:width], [max(0.0, each.at(values)) for each in self._shortfalls])

    def _measured(self, matrix: Matrix) -> tuple[Matrix, Floats]:
        """With a column that is at least each shortfall, and the sum of those columns."""
        rows = [each.minus(term(matrix.width + index)) for index, each in enumerate(self._shortfalls)]
        wider = matrix.with_columns(self._sizes).with_linear_rows(rows, are_equations=False)
        return wider, np.append(np.zeros(matrix.width), np.ones(len(rows)))


def _shortfalls(branch: Branch) -> Iterator[tuple[Linear, int]]:
    """By how much each source falls short of its current share, and the column of the amount made.

    Those above 0 add up to what is swapped.
    """
    flows, first = branch.compiled.flows, branch.first_column
    for name, product in branch.compiled.plant.products.items():
        for source, shares in product.current.shares.items() if product.current else ():
            assert product.current
            for period, share in (each for each in enumerate(shares) if each[1]):
                now = flows.finished(name, period, frozenset([source]) - product.current.gone)
                yield (
                    flows.finished(name, period).times(share).minus(now).shifted(first),
                    flows.made[name, period] + first,
                )
