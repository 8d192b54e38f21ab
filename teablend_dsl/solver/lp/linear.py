"""Solves a scaled LP by the means that suit its shape."""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import PRIMAL, HighsModel
from teablend_dsl.solver.lp import face_guide, sifting
from teablend_dsl.solver.lp.soft_rows import SoftRows
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.shortcuts import Shortcut

# From this many coefficients on, interior point beats simplex on blending models. For the least sum of
# misses on an optimal face, it does from half as many.
_INTERIOR_POINT = 15_000
_PIVOTS = 100
# Below this many, a cold solve is as quick as one from a start.
_WORTH_A_START = 3_000
# Below this many, soft rows cost too little to look for.
_WORTH_A_LOOK = 15_000


def solve_linear(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """`seeds` are solutions of related models, at this one's width. They never change the optimum."""
    is_large = len(matrix.values) >= _WORTH_A_LOOK
    if is_large and Shortcut.TARGETS.is_on and (soft := SoftRows(matrix, cost)).is_soft.any():
        found = _solve_live_part(soft.left_out(), cost, clock, seeds, warm)
        return found._replace(values=soft.with_misses(found.values)) if found.exists else found
    return _solve_live_part(matrix, cost, clock, seeds, warm)


def _solve_live_part(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution], warm: bool
) -> Solution:
    """Without the rows that are free, and the columns that stay at 0."""
    is_idle = (np.bincount(matrix.columns, minlength=matrix.width) == 0) & (cost == 0) & (matrix.upper > 0)
    live = ((matrix.upper != 0) & ~is_idle) | (matrix.lower != 0)
    live[0] = True  # HiGHS gives no verdict on a model without columns
    narrow = matrix if live.all() else matrix.keeping(live)
    bounded = np.isfinite(matrix.row_lower) | np.isfinite(matrix.row_upper)
    narrow = narrow if bounded.all() else narrow.keeping_rows(bounded)
    found = _on_a_face(narrow, cost[live], clock, seeds[0].values[live], live.mean()) if warm else None
    if found is None and sifting.applies_to(narrow):
        seeds = [Solution(seed.status, seed.values[live]) for seed in seeds]
        found = sifting.sift(narrow, cost[live], clock, seeds)
    if found is None:
        found = _plain(narrow, cost[live], clock, warm)
    if not found.exists:
        return found
    values = np.zeros(matrix.width)
    values[live] = found.values
    if found.status != "optimal":
        return Solution(found.status, values)
    duals = np.zeros(matrix.height)
    duals[bounded] = found.duals
    return Solution("optimal", values, found.bound, duals, matrix.reduced_costs(cost, duals))


def _on_a_face(
    face: Matrix, cost: Floats, clock: Clock, start: Floats, part_of_model: float
) -> Solution | None:
    found = None
    if Shortcut.PIVOTS.is_on and len(face.values) >= _WORTH_A_START:
        found = _few_pivots(face, cost, clock, start)
    if found is None and face_guide.applies_to(face, cost, part_of_model):
        found = face_guide.solve_guided(face, cost, clock)
    return found


def _plain(matrix: Matrix, cost: Floats, clock: Clock, is_face: bool) -> Solution:
    is_hard = is_face and sifting.is_sum_of_misses(matrix, cost)
    solver = "ipx" if len(matrix.values) * (2 if is_hard else 1) >= _INTERIOR_POINT else "simplex"
    # On an optimal face, presolve removes little and slows interior point.
    presolve = "off" if is_face and solver == "ipx" else "choose"
    found = HighsModel(matrix, cost, clock, solver=solver, presolve=presolve).solve()
    if found.status == "infeasible" and len(matrix.values) < _INTERIOR_POINT:
        # Presolve can call a model infeasible that is only unbounded, or barely feasible.
        return HighsModel(matrix, cost, clock, presolve="off").solve()
    return found


def _few_pivots(matrix: Matrix, cost: Floats, clock: Clock, start: Floats) -> Solution | None:
    """An optimal face is most often one vertex, which simplex shows at once and interior point does not."""
    run = HighsModel(
        matrix, cost, clock, presolve="off", simplex_strategy=PRIMAL, simplex_iteration_limit=_PIVOTS
    )
    run.start_from(start, matrix.activity(start))
    found = run.solve(retries=False)
    return found if found.status == "optimal" else None
