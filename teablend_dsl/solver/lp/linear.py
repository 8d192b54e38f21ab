"""Solves a scaled LP by the means that suit its shape."""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import PRIMAL, HighsModel
from teablend_dsl.solver.lp import face_guide, sifting
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.shortcuts import Shortcut

# From this many coefficients on, interior point beats simplex on blending models. For the least sum of
# misses on an optimal face, it does from half as many.
_INTERIOR_POINT = 15_000
_PIVOTS = 100
# Below this many, a cold solve is as quick as one from a start.
_WORTH_A_START = 3_000


def solve_linear(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """`seeds` are solutions of related models, at this one's width. They never change the optimum."""
    live = (matrix.upper != 0) | (matrix.lower != 0)
    live[0] = True  # HiGHS gives no verdict on a model without columns
    narrow = matrix if live.all() else matrix.keeping(live)
    bounded = np.isfinite(matrix.row_lower) | np.isfinite(matrix.row_upper)
    narrow = narrow if bounded.all() else narrow.keeping_rows(bounded)
    found = None
    if warm and Shortcut.PIVOTS.is_on and len(narrow.values) >= _WORTH_A_START:
        found = _few_pivots(narrow, cost[live], clock, seeds[0].values[live])
    if found is None and warm and face_guide.applies_to(narrow, cost[live], live.mean()):
        found = face_guide.solve_guided(narrow, cost[live], clock)
    if found is None and sifting.applies_to(narrow):
        seeds = [Solution(seed.status, seed.values[live]) for seed in seeds]
        found = sifting.sift(narrow, cost[live], clock, seeds)
    if found is None:
        is_hard = warm and sifting.is_sum_of_misses(narrow, cost[live])
        solver = "ipx" if len(narrow.values) * (2 if is_hard else 1) >= _INTERIOR_POINT else "simplex"
        # On an optimal face, presolve removes little and slows interior point.
        presolve = "off" if warm and solver == "ipx" else "choose"
        found = HighsModel(narrow, cost[live], clock, solver=solver, presolve=presolve).solve()
        if found.status == "infeasible" and len(narrow.values) < _INTERIOR_POINT:
            # Presolve can call a model infeasible that is only unbounded, or barely feasible.
            found = HighsModel(narrow, cost[live], clock, presolve="off").solve()
    if not found.exists:
        return found
    values = np.zeros(matrix.width)
    values[live] = found.values
    if found.status != "optimal":
        return Solution(found.status, values)
    duals = np.zeros(matrix.height)
    duals[bounded] = found.duals
    return Solution("optimal", values, found.bound, duals, matrix.reduced_costs(cost, duals))


def _few_pivots(matrix: Matrix, cost: Floats, clock: Clock, start: Floats) -> Solution | None:
    """An optimal face is most often one vertex, which simplex shows at once and interior point does not."""
    run = HighsModel(
        matrix, cost, clock, presolve="off", simplex_strategy=PRIMAL, simplex_iteration_limit=_PIVOTS
    )
    run.start_from(start, matrix.activity(start))
    found = run.solve(retries=False)
    return found if found.status == "optimal" else None
