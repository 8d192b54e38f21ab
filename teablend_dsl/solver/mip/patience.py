"""When a search among steps gives up, where no time limit is set. It counts work, and never seconds."""

import math

from teablend_dsl.solver.clock import Clock, Stop
from teablend_dsl.solver.matrix import Matrix

# Branch and bound takes about a second for this many nodes times coefficients.
_TREE_SECOND = 1e6
# Making recipes whole takes about a second for this many pivots.
_RECIPES_SECOND = 25_000
_MINUTE = 60
# With more counts of steps than this, a tree is searched only if a look at its root gains.
_FEW_STEPS = 150
_SECONDS_FOR_A_TREE, _SECONDS_FOR_A_LOOK = 8.0, 0.2
_GAINING_AT_THE_ROOT = 0.95
# With more coefficients than this, the root alone takes longer than all the recipes did.
_TOO_WIDE_FOR_A_TREE = 8_000
# Within this many times the gap that was asked for, one lucky round does more than a tree would.
_NEAR, _TIMES_IF_NEAR = 1.5, 4
_GOOD_GAP = 0.005
# A search may do this many times the work that gave it a good gap, or else its first plan.
_TIMES_IF_GOOD, _TIMES_IF_POOR = 2.5, 6.0
# It goes on if the last half of its work has cut the gap to this part.
_GAINING_IF_GOOD, _GAINING_IF_POOR = 0.6, 0.9


def has_few_steps(matrix: Matrix) -> bool:
    return int((matrix.integer & (matrix.lower < matrix.upper)).sum()) <= _FEW_STEPS


def has_gained(before: float, after: float) -> bool:
    """Whether a look at the root cut the gap so much that a tree may close it."""
    return after <= _GAINING_AT_THE_ROOT * before


def most_nodes(matrix: Matrix, clock: Clock, has_plan: bool, is_a_look: bool = False) -> float:
    """For a search of the whole model. 0 says that it is not worth starting."""
    if clock.stop is Stop.TIME or not matrix.blocks:
        return math.inf
    seconds = float(_MINUTE)
    if has_plan and len(matrix.values) > _TOO_WIDE_FOR_A_TREE * (1 if clock.stop is Stop.STALL else 3):
        return 0
    if has_plan and clock.stop is Stop.STALL:
        seconds = _SECONDS_FOR_A_LOOK if is_a_look else _SECONDS_FOR_A_TREE
    return math.ceil(seconds * _TREE_SECOND / len(matrix.values))


def most_failures(recipes: int, gap: float, clock: Clock) -> int:
    """How many rounds in a row may gain nothing, before a search by recipes leaves the rest to a tree."""
    if not clock.wants_proof:
        return 1
    return recipes * (_TIMES_IF_NEAR if gap <= _NEAR * clock.gap else 1)


class Gains:
    """The gap after each round of a search by recipes, against the pivots that it has taken so far."""

    def __init__(self, matrix: Matrix, clock: Clock) -> None:
        self._stop = Stop.WORK if clock.stop is Stop.STALL and has_few_steps(matrix) else clock.stop
        self._rounds: list[tuple[int, float]] = []

    def note(self, pivots: int, gap: float) -> None:
        self._rounds.append((pivots + (self._rounds[-1][0] if self._rounds else 0), gap))

    @property
    def are_over(self) -> bool:
        work, gap = self._rounds[-1]
        if self._stop is Stop.TIME or len(self._rounds) < 3:
            return False
        if self._stop is Stop.WORK:
            return work > max(_MINUTE * _RECIPES_SECOND, _TIMES_IF_POOR * self._rounds[0][0])
        good = next((done for done, then in self._rounds if then <= _GOOD_GAP), None)
        if good is None:
            allowed, gaining = _TIMES_IF_POOR * self._rounds[0][0], _GAINING_IF_POOR
        else:
            allowed, gaining = _TIMES_IF_GOOD * good, _GAINING_IF_GOOD
        earlier = min((then for done, then in self._rounds if 2 * done <= work), default=self._rounds[0][1])
        return work >= allowed and gap > gaining * earlier
