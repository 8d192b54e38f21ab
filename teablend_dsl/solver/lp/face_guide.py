"""Finds an optimal basis on a wide optimal face.

Such a face holds every flow of a few sources, and each is about as good as the next. That is the worst case
for sifting and for crossover, and an easy one for Clarabel. It is only a guide: simplex goes on from the
basis that it shows, and gives the proof.
"""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, middle
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import PRIMAL, HighsModel
from teablend_dsl.solver.lp.sifting import is_sum_of_misses
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.scaling import USUAL_VALUE
from teablend_dsl.solver.shortcuts import Shortcut, has_clarabel

# With fewer coefficients, HiGHS ends before Clarabel is imported.
LEAST_COEFFICIENTS = 50_000
# A face with more of the model's columns is much like the model, where sifting is quicker.
_MOST_OF_THE_MODEL = 0.7
# Of a usual cost. Less takes Clarabel more steps, and more takes simplex more pivots.
_NUDGE = 0.01
_PIVOTS_FOR_EACH_ROW = 4


def applies_to(face: Matrix, cost: Floats, part_of_model: float) -> bool:
    """A cost by source, such as a price, is left to sifting, which soon finds the sources that it favours."""
    if len(face.values) < LEAST_COEFFICIENTS or not (Shortcut.FACES.is_on and has_clarabel()):
        return False
    if is_sum_of_misses(face, cost):
        return part_of_model <= _MOST_OF_THE_MODEL
    return len(np.unique(cost[face.optional])) > int(face.optional.sum()) / 2


def solve_guided(face: Matrix, cost: Floats, clock: Clock) -> Solution | None:
    """An optimum. None leaves the verdict to another method."""
    from teablend_dsl.solver.clarabel_run import entries_of, solve_interior

    near = solve_interior(face, entries_of(face), _with_one_optimum(face, cost), clock, is_rough=True)
    if not near or "Solved" not in near.status:
        return None
    levels = np.append(face.activity(near.values), near.values)
    lower = np.append(face.row_lower, face.lower) / USUAL_VALUE
    upper = np.append(face.row_upper, face.upper) / USUAL_VALUE
    # Interior point reaches no bound. What belongs at one has more of a dual than of room.
    at_lower = (levels - lower < near.lower_duals) | (lower == upper)
    at_upper = upper - levels < near.upper_duals
    run = HighsModel(face, cost, clock, presolve="off", simplex_strategy=PRIMAL)
    run.set(simplex_iteration_limit=_PIVOTS_FOR_EACH_ROW * face.height)
    run.start_at(at_lower, at_upper)
    found = run.solve(retries=False)
    return found if found.status == "optimal" else None


def _with_one_optimum(face: Matrix, cost: Floats) -> Floats:
    """Where flows cost nothing, many plans tie. Interior point would end amid them, at no vertex."""
    if not is_sum_of_misses(face, cost):
        return cost
    return cost + _NUDGE * middle(cost) * face.optional * np.random.default_rng(0).random(face.width)
