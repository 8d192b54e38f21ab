"""Sifting (Bixby et al., 1992), for an LP with many more columns than rows.

It is solved on a small working set of columns. Those with a negative reduced cost are added until none is
left.
"""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import PRIMAL, HighsModel
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.shortcuts import Shortcut

# Sifting is used from this many optional columns, and this many for each row.
LEAST_COLUMNS = 1_500
LEAST_PER_ROW = 6
DUAL_TOLERANCE = 1e-7
# The sizes below are in columns for each row of the model.
# Beside no seed, one, two or more: where the seeds hold much, guesses would only slow each solve.
_SAMPLES = 3, 3, 2.5, 1
_REBUILT, _REBUILT_BY_HALVES = 6, 9
_WARM = 1


def applies_to(matrix: Matrix) -> bool:
    least = max(LEAST_COLUMNS, LEAST_PER_ROW * matrix.height)
    return Shortcut.SIFTING.is_on and int(matrix.optional.sum()) >= least


def sift(matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution]) -> Solution | None:
    """An optimum of the whole model, or the best found in time. None leaves the verdict to a plain solve."""
    random = np.random.default_rng(0)
    needed = ~matrix.optional | (matrix.lower != 0)
    working = needed | _first_choice(matrix, seeds, random)
    best, rounds = Solution("stopped"), 0
    while working.mean() < 0.7 or best.exists:
        may_reach_zero = not (seeds or rounds) and is_sum_of_misses(matrix, cost)
        found, working = _round(matrix, cost, clock, working, may_reach_zero)
        if found.status == "optimal":
            return found
        if found.status == "stopped" or not clock.left:
            return found if found.exists else best
        if found.exists:
            best, rounds = found, rounds + 1
            if rounds == 1:
                kept = needed | (found.values != 0)
                working = kept | _second_choice(matrix, cost, np.where(kept, np.inf, found.reduced), random)
            else:
                working |= lowest(np.where(working, np.inf, found.reduced), (rounds - 1) * matrix.height)
        elif best.exists or found.status == "unbounded":
            return None
        else:
            working = working | (random.random(matrix.width) < 1.5 * working.mean() + 0.01)
    return None


def is_sum_of_misses(matrix: Matrix, cost: Floats) -> bool:
    return bool(cost.min() >= 0 and matrix.lower.min() >= 0 and not cost[matrix.optional].any())


def _round(
    matrix: Matrix, cost: Floats, clock: Clock, working: Mask, may_reach_zero: bool
) -> tuple[Solution, Mask]:
    """Interior point on the working set, then simplex from there while few columns want to enter.

    A sum of misses is often a few pivots from 0, however many columns would lower it. That gets one try.
    """
    run = HighsModel(matrix.keeping(working), cost[working], clock, solver="ipx", presolve="off")
    run.set(ipm_optimality_tolerance=1e-4)  # crossover and simplex take it the rest of the way
    order, best = np.flatnonzero(working), None
    while (found := run.solve(retries=best is None)).status == "optimal":
        values = np.zeros(matrix.width)
        values[order] = found.values
        # A cost that cannot be negative and is 0 needs no proof from the duals.
        needs_proof = cost.min() < 0 or matrix.lower.min() < 0 or cost @ values > 1e-9
        duals = found.duals if needs_proof else np.zeros(matrix.height)
        reduced = matrix.reduced_costs(cost, duals)
        entering = ~working & (reduced < -DUAL_TOLERANCE)
        if not entering.any():
            return Solution("optimal", values, found.bound, duals, reduced), working
        best = Solution("feasible", values, reduced=reduced)
        if entering.sum() > (most := _WARM * matrix.height):
            if not may_reach_zero:
                return best, working
            entering, may_reach_zero = entering & lowest(np.where(entering, reduced, np.inf), most), False
            run.set(simplex_iteration_limit=most)
        run.add_columns(matrix.keeping(entering), cost[entering])
        run.set(solver="simplex", simplex_strategy=PRIMAL)
        order, working = np.append(order, np.flatnonzero(entering)), working | entering
    return best if best and found.status == "stopped" else found, working


def _first_choice(matrix: Matrix, seeds: Sequence[Solution], random: "np.random.Generator") -> Mask:
    chosen = np.zeros(matrix.width, bool)
    for seed in seeds:
        chosen |= seed.values != 0
    # Sampling row by row leaves no short row without columns.
    lengths = np.bincount(matrix.rows, minlength=matrix.height)[matrix.rows]
    sample = _SAMPLES[min(len(seeds), len(_SAMPLES) - 1)]
    chosen[matrix.columns[random.random(len(lengths)) * lengths < sample]] = True
    return chosen


def _second_choice(matrix: Matrix, cost: Floats, reduced: Floats, random: "np.random.Generator") -> Mask:
    if is_sum_of_misses(matrix, cost):
        return lowest(reduced, _REBUILT * matrix.height)
    # By price, the most promising columns are all the flows of a few sources. So half of more are taken.
    return lowest(reduced, _REBUILT_BY_HALVES * matrix.height) & (random.random(matrix.width) < 0.5)


def lowest(scores: Floats, count: int) -> Mask:
    chosen = np.zeros(len(scores), bool)
    chosen[np.argpartition(scores, min(count, len(scores) - 1))[: count + 1]] = True
    return chosen & np.isfinite(scores)
