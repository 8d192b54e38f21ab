"""`then minimize`: objectives that give up nothing of those that are traded."""

from collections.abc import Sequence

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import break_tie, capped_at, solve_in_order
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, padded


def best_of_ties(
    matrix: Matrix, held: Sequence[Floats], ties: Sequence[Floats], solution: Solution, clock: Clock
) -> Solution:
    """With no `held` cost worse than in `solution`. Its status is "unbounded" if a tie-breaker has no end."""
    if matrix.is_plain and solution.face:
        found, costs = solution, [padded(each, solution.face.width) for each in (*held, *ties)]
        for done in range(len(held), len(costs)):
            found = (
                break_tie(solution.face, costs[:done], costs[done], clock.with_grace(), found)
                if found.face
                else found
            )
    else:
        found = _searched(matrix, held, ties, solution, clock)
    if not found.exists:
        return found
    status = solution.status if found.status == "optimal" else "feasible"
    return solution._replace(status=status, values=found.values, face=found.face)


def _searched(
    matrix: Matrix, held: Sequence[Floats], ties: Sequence[Floats], solution: Solution, clock: Clock
) -> Solution:
    """A face has its whole numbers fixed, and other whole numbers may tie too."""
    start = Solution("feasible", solution.values[: matrix.width])
    capped = capped_at(matrix, held, start)
    found = attempt(solve_in_order, capped, ties, clock.with_grace(), [start])
    if found.status == "unbounded":
        return found
    if not found.exists:
        # On a curve, "infeasible" says that nothing ties with the plan.
        found = start._replace(status="optimal" if found.status == "infeasible" else "feasible")
    if matrix.pools or matrix.cones:
        return found._replace(face=None)
    # The caps have a little slack, which this takes back.
    fixed = capped.fixed(matrix.integer, found.values.round()).relaxed()
    exact = attempt(solve_in_order, fixed, [*held, *ties], clock.with_grace(), [found])
    return exact._replace(status=found.status) if exact.status == "optimal" else found._replace(face=None)
