"""Solves a scaled MILP, and makes sure that its whole numbers are whole."""

import time
from collections.abc import Sequence

import numpy as np

from teablend_dsl.arrays import Floats, extremes
from teablend_dsl.solver import narrowing
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs import Run
from teablend_dsl.solver.linear import solve_linear
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, attempt, cheapest

# In scaled units, where a usual cost is about 65,000.
ROUNDING = 1e-3
_NO_LEAK = 1e-6
_DEEPEST = 60
_PRESOLVE_PAYS = 2_000


def solve_integers(matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = ()) -> Solution:
    starts = [attempt(settled, matrix, cost, clock.with_grace(), seed.values) for seed in seeds]
    start, bound = cheapest(starts, cost), -np.inf
    if narrowing.pays(matrix):
        began = time.monotonic()
        rough = narrowing.narrow_search(matrix, cost, clock.share(0.9), start, seeds)
        if rough.status == "infeasible":
            return rough
        if rough.exists:
            start = cheapest([start, attempt(settled, matrix, cost, clock.with_grace(), rough.values)], cost)
        bound = rough.bound
        if start.exists and cost @ start.values - bound <= ROUNDING + clock.gap * abs(bound):
            return start._replace(bound=bound)
        if start.exists and clock.left < time.monotonic() - began:
            # The whole model would not get past its first relaxation in the time that is left.
            return start._replace(status="feasible", bound=bound)
    found = _search(matrix, cost, clock, start, 0)
    if start.exists and found.status == "infeasible":
        found = _search(matrix, cost, clock, start, 0, presolve=False)
    if found.status == "unbounded" or not (best := cheapest([found, start], cost)).exists:
        return found
    return best._replace(status=found.status if found.exists else "feasible", bound=max(bound, found.bound))


def settled(matrix: Matrix, cost: Floats, clock: Clock, values: Floats) -> Solution:
    """The best solution that has these whole numbers, rounded."""
    return solve_linear(matrix.fixed(matrix.integer, np.round(values)).relaxed(), cost, clock)


def _search(
    matrix: Matrix, cost: Floats, clock: Clock, start: Solution, depth: int, presolve: bool = True
) -> Solution:
    # Presolve has lost optima, and crashes on very unequal numbers (HiGHS issues 3073 and 2866). A small
    # model is as quick without it. Feasibility jump has crashed where presolve was off (issue 3262).
    sizes = np.abs(matrix.values)
    presolve &= len(sizes) >= _PRESOLVE_PAYS and bool(sizes.max() < 1e9 * sizes.min())
    run = Run(
        matrix,
        cost,
        clock.share(0.95),
        presolve="choose" if presolve else "off",
        mip_heuristic_run_feasibility_jump=presolve,
    )
    if start.exists:
        run.start_from(start.values, matrix.activity(start.values))
    rough = run.solve()
    if not rough.exists:
        return rough
    exact = settled(matrix, cost, clock.with_grace(), rough.values)
    slack = ROUNDING + 1e-8 * float(np.abs(cost) @ np.abs(rough.values))
    if exact.status == "unbounded":
        return exact
    if exact.exists and (rough.status == "feasible" or cost @ (exact.values - rough.values) <= slack):
        return exact._replace(status=rough.status, bound=rough.bound)

    # A yes/no column at 1e-6 let material through. Decide it by hand, both ways.
    _, reach = extremes(matrix.columns, np.abs(matrix.values), matrix.width)
    leaks = np.abs(rough.values - np.round(rough.values)) * reach
    leaks *= matrix.integer & (matrix.lower < rough.values) & (rough.values < matrix.upper)
    if leaks.max() <= _NO_LEAK:
        # The search and the LP differ by a hair in what they tolerate, or there was no time for the LP.
        whole = np.where(matrix.integer, np.round(rough.values), rough.values)
        return (exact if exact.exists else Solution("feasible", whole))._replace(
            status=rough.status, bound=rough.bound
        )
    if not clock.left or depth == _DEEPEST:
        if clock.left and not exact.exists:
            raise SolverError("its solution does not hold once the whole numbers are rounded")
        return exact._replace(status="feasible" if exact.exists else "stopped", bound=rough.bound)
    leaking = np.arange(matrix.width) == leaks.argmax()
    sides = [
        matrix._replace(lower=np.where(leaking, np.ceil(rough.values), matrix.lower)),
        matrix._replace(upper=np.where(leaking, np.floor(rough.values), matrix.upper)),
    ]
    ends = [_search(side, cost, clock, Solution("stopped"), depth + 1) for side in sides]
    bounds = [max(end.bound, rough.bound) for end in ends if end.status != "infeasible"]
    best = cheapest([exact, *ends], cost)
    if not best.exists:
        return Solution("stopped" if bounds else "infeasible")
    proved = all(end.status in ("optimal", "infeasible") for end in ends)
    return best._replace(status="optimal" if proved else "feasible", bound=min(bounds, default=rough.bound))
