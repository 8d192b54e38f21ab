"""Lexicographic optimisation: minimises the first cost, and breaks its ties by each of the others in turn.

An LP is restricted to its optimal face, which complementary slackness gives exactly. Any other model has no
such face, so each earlier cost is held by a row with a little slack. How that row is added, and how the slack
is taken back at the end, depends on the class of model.
"""

from collections.abc import Sequence

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, padded
from teablend_dsl.solver.pooling.terms import with_recipes_held
from teablend_dsl.solver.scaling import noise
from teablend_dsl.solver.solve import solve

# How often the order is begun again, because breaking a tie has bettered an earlier "optimum".
_RESTARTS = 3


def beats(matrix: Matrix, cost: Floats, challenger: Solution, optimum: Solution) -> bool:
    """Whether a solution costs less than an optimum can, beyond the optimum's gap and rounding."""
    ours, theirs = (each.values[: len(cost)] for each in (optimum, challenger))
    margin = 100 * noise(matrix, cost, ours) + optimum.gap * abs(float(cost @ ours))
    return bool(cost @ (ours - theirs) > margin)


def solve_in_order(
    matrix: Matrix, costs: Sequence[Floats], clock: Clock, seeds: Sequence[Solution] = ()
) -> Solution:
    if not matrix.is_plain and len(costs) > 1:
        kind = _CLASSES[bool(matrix.pools), bool(matrix.cones)]
        return kind(matrix, costs).solve(clock, seeds)
    first = found = solve(matrix, costs[0], clock, seeds)
    for done, cost in enumerate(costs[1:], 1):
        if found.status != "optimal":
            break
        found = break_tie(matrix, costs[:done], cost, clock, found, seeds)
    return found._replace(bound=first.bound, gap=first.gap) if found.exists else found


def break_tie(
    matrix: Matrix,
    kept: Sequence[Floats],
    cost: Floats,
    clock: Clock,
    last: Solution,
    seeds: Sequence[Solution] = (),
) -> Solution:
    """Minimises `cost` over the optimal face of the `kept` costs, of which `last` is an optimum."""
    assert last.face
    seeds = [last, *seeds]
    # An optimum that no row holds back, such as a deviation of 0, is one of very many.
    is_loose = len(last.duals) > 0 and not last.duals.any()
    found = attempt(solve, last.face, cost, clock, seeds, warm=not is_loose)
    has_lost = found.exists and any(
        old @ (found.values - last.values) > noise(matrix, old, last.values) for old in kept
    )
    if has_lost or found.status in ("infeasible", "stopped"):
        # The duals were too small to mark the face. A row for each cost is slower, and sure.
        held = capped_at(matrix.fixed(matrix.integer, last.values).relaxed(), kept, last)
        found = attempt(solve, held, cost, clock, seeds)
    return found if found.exists or found.status == "unbounded" else last._replace(status="feasible")


def _with_choices_held(matrix: Matrix, values: Floats) -> Matrix:
    """The integer columns and the recipes of shared mixes stay as they are in this solution."""
    return with_recipes_held(matrix.fixed(matrix.integer, padded(values, matrix.width)).relaxed(), values)


def capped_at(matrix: Matrix, costs: Sequence[Floats], at: Solution, roundings: int = 1) -> Matrix:
    for cost in costs:
        matrix = matrix.capped(cost, float(cost @ at.values) + roundings * noise(matrix, cost, at.values))
    return matrix


class _MixedInteger:
    is_curved = False
    """If so, a solution may lie just outside a curve. "Infeasible" then says that nothing ties with it."""

    def __init__(self, matrix: Matrix, costs: Sequence[Floats]) -> None:
        self.matrix, self.costs = matrix, costs

    def solve(self, clock: Clock, seeds: Sequence[Solution], restarts: int = 0) -> Solution:
        first = found = solve(self.matrix, self.costs[0], clock.share(2 / (len(self.costs) + 1)), seeds)
        if not first.exists:
            return first
        proved = first.status == "optimal"
        for done in range(1, len(self.costs)):
            step = clock.share(1 / (len(self.costs) - done))
            better = self.hold_optimum(first, found, done, step) if step.left else Solution("stopped")
            if better.status == "unbounded":
                return better
            if proved and better.exists and self.refutes(better, found, done):
                if restarts < _RESTARTS:
                    return self.solve(clock, [better], restarts + 1)
                proved = False
            proved &= better.status == "optimal" or (better.status == "infeasible" and self.is_curved)
            found = better if better.exists else found
        if clock.interrupted.is_set():
            found, proved = found._replace(face=None), False
        else:
            found = self.polish(found, clock)
        return found._replace(status="optimal" if proved else "feasible", bound=first.bound, gap=first.gap)

    def hold_optimum(self, first: Solution, found: Solution, done: int, clock: Clock) -> Solution:
        """Minimises the next cost, with those that are `done` held at their level in `found`."""
        return attempt(
            solve, capped_at(self.matrix, self.costs[:done], found), self.costs[done], clock, [found]
        )

    def refutes(self, better: Solution, found: Solution, done: int) -> bool:
        return any(beats(self.matrix, cost, better, found) for cost in self.costs[:done])

    def polish(self, found: Solution, clock: Clock) -> Solution:
        """With the choices fixed, what is left is an LP, whose faces need no slack."""
        held = _with_choices_held(self.matrix, found.values)
        exact = attempt(solve_in_order, held, self.costs, clock.with_grace(), [found])
        return exact if exact.status == "optimal" else found._replace(face=None)


class _Pooling(_MixedInteger):
    is_curved = True

    def polish(self, found: Solution, clock: Clock) -> Solution:
        """Fixing a recipe that sits on a limit can cut the optimum off."""
        exact = super().polish(found, clock)
        return found._replace(face=None) if beats(self.matrix, self.costs[0], found, exact) else exact


class _Conic(_MixedInteger):
    is_curved = True

    def hold_optimum(self, first: Solution, found: Solution, done: int, clock: Clock) -> Solution:
        ties = capped_at(first.face or self.matrix, self.costs[:done], found)
        return attempt(solve, ties, self.costs[done], clock, [found])

    def refutes(self, better: Solution, found: Solution, done: int) -> bool:
        """On a cone, a tiny loss in one cost buys far more in the next. So only the first can be refuted."""
        return super().refutes(better, found, 1)

    def polish(self, found: Solution, clock: Clock) -> Solution:
        return found._replace(face=None)


class _ConicPooling(_Conic):
    def hold_optimum(self, first: Solution, found: Solution, done: int, clock: Clock) -> Solution:
        better = _MixedInteger.hold_optimum(self, first, found, done, clock)
        if better.status != "infeasible":
            return better
        # The two approximations together can cut off `found` itself, and leave this cost unminimised.
        held = capped_at(
            _with_choices_held(self.matrix, found.values), self.costs[:done], found, roundings=100
        )
        return attempt(solve, held, self.costs[done], clock.with_grace(), [found])


# By whether a model has pools, and whether it has cones.
_CLASSES: dict[tuple[bool, bool], type[_MixedInteger]] = {
    (False, False): _MixedInteger,
    (True, False): _Pooling,
    (False, True): _Conic,
    (True, True): _ConicPooling,
}
