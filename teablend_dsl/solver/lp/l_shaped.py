"""Many LPs that share a few amounts, solved one LP at a time: the L-shaped method (Van Slyke and Wets, 1969).

Each round fixes the shared amounts, and each LP's duals give a cut under its least cost as a function of them
(Birge and Louveaux, 1988). A master LP over the cuts proposes the next amounts, within a box round the best
so far (Linderoth and Wright, 2003). An LP may miss the amounts at a high price, so that it always has a cut.
That only relaxes it, and an optimum that misses nothing is the true one.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask, Twins, middle
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import Basis, HighsModel
from teablend_dsl.solver.lp.soft_rows import SoftRows
from teablend_dsl.solver.matrix import Matrix, Status, attempt, padded
from teablend_dsl.solver.parallel import each_result
from teablend_dsl.solver.scaling import USUAL_COST, USUAL_VALUE, scale

_ROUNDS = 300
# Times the dearest cost of an LP.
_PENALTIES = (1e2, 1e5)
_PRECISION = 1e-10


class Stage(NamedTuple):
    """One LP. Its last rows are free, and each must come to one of the shared amounts."""

    matrix: Matrix
    cost: Floats
    chance: float
    asks: Mask
    """For each shared amount, whether this LP has it."""


class _Cut(NamedTuple):
    status: Status
    cost: float = 0.0
    slopes: Floats = np.empty(0)
    misses: bool = False


class _Subproblem:
    def __init__(self, stage: Stage, twins: Twins) -> None:
        self._stage = stage
        self.basis: Basis | None = None
        shared = np.arange(stage.matrix.height) >= stage.matrix.height - len(stage.asks)
        matrix = SoftRows(stage.matrix, stage.cost, shared).left_out()
        kept = shared | np.isfinite(matrix.row_lower) | np.isfinite(matrix.row_upper)
        scaled = scale(matrix.keeping_rows(kept), stage.cost)
        self._rows = scaled.matrix.height - len(stage.asks) + np.flatnonzero(stage.asks)
        count, width = len(self._rows), scaled.matrix.width
        elastic = scaled.matrix.with_columns(np.ones(2 * count)).with_entries(
            np.tile(self._rows, 2), width + np.arange(2 * count), np.repeat([1.0, -1.0], count)
        )
        self._scaled, self.shape = (
            scaled._replace(matrix=twins.in_all_of(elastic)),
            (elastic.height, elastic.width),
        )

    def cut(self, amounts: Floats, penalty: float, clock: Clock) -> _Cut:
        scaled, rows, asks = self._scaled, self._rows, self._stage.asks
        lower, upper = scaled.matrix.row_lower.copy(), scaled.matrix.row_upper.copy()
        lower[rows] = upper[rows] = amounts[asks] * scaled.rows[rows]
        cost = padded(scaled.cost, scaled.matrix.width, penalty * max(np.abs(scaled.cost).max(), USUAL_COST))
        matrix = scaled.matrix._replace(row_lower=lower, row_upper=upper)
        # From a basis, exact steepest-edge weights take longer to work out than the few pivots do.
        run = HighsModel(
            matrix, cost, clock, solver="simplex", simplex_dual_edge_weight_strategy=1 if self.basis else -1
        )
        if self.basis:
            run.resume_from(self.basis)
        if (found := attempt(run.solve)).status != "optimal":
            return _Cut(found.status)
        self.basis, slopes = run.basis, np.zeros(len(asks))
        slopes[asks] = found.duals[rows] * scaled.rows[rows] / scaled.cost_factor
        misses = bool((found.values[len(scaled.cost) :] > 1e-6).any())
        return _Cut("optimal", found.bound / scaled.cost_factor, slopes, misses)


class _Master:
    """Its columns are the steps from the start, in usual sizes, and then each LP's cost, from its first."""

    def __init__(
        self, chances: Floats, sizes: Floats, start: Floats, first: Sequence[_Cut], clock: Clock
    ) -> None:
        self._start, self._steps, self._chances = start, sizes / USUAL_VALUE, chances
        self._base = np.array([each.cost for each in first])
        self._money = middle(np.array([each.slopes * self._steps for each in first]))
        self._lower, self._floors = -start / self._steps, np.full(len(chances), -np.inf)
        columns = Matrix.empty().with_columns(np.ones(len(sizes) + len(chances)))
        self._run = HighsModel(
            columns, np.append(np.zeros(len(sizes)), chances * len(chances)), clock, presolve="off"
        )

    def add(self, amounts: Floats, cuts: Sequence[_Cut]) -> None:
        """Only those that say something new about these amounts, as far as they were just proposed."""
        costs, count = np.array([each.cost for each in cuts]), len(amounts)
        fresh = np.flatnonzero(costs > self._floors + _PRECISION / 10 * np.abs(costs))
        slopes = np.array([cuts[each].slopes for each in fresh.tolist()]).reshape(len(fresh), count)
        at_start = costs[fresh] + slopes @ (self._start - amounts) - self._base[fresh]
        values = np.column_stack([slopes * self._steps / self._money, -np.ones(len(fresh))])
        columns = np.column_stack([np.tile(np.arange(count), (len(fresh), 1)), count + fresh])
        rows, at = np.nonzero(values)
        self._run.add_rows(rows, columns[rows, at], values[rows, at], -at_start / self._money)

    def propose(self, centre: Floats, radius: float) -> tuple[Floats, float] | None:
        """The best amounts within the box, and what the cuts say that they cost."""
        middle_, free = (centre - self._start) / self._steps, np.full(len(self._chances), np.inf)
        lower = np.maximum(self._lower, middle_ - radius * USUAL_VALUE)
        self._run.bound_columns(np.append(lower, -free), np.append(middle_ + radius * USUAL_VALUE, free))
        if (found := attempt(self._run.solve)).status != "optimal":
            return None
        self._floors = self._base + found.values[len(centre) :] * self._money
        amounts = self._start + found.values[: len(centre)] * self._steps
        return np.where(amounts > 1e-9 * self._steps, amounts, 0.0), float(self._chances @ self._floors)


class Shared(NamedTuple):
    status: Status
    amounts: Floats = np.empty(0)
    gap: float = 0.0


def best_shared(stages: Sequence[Stage], sizes: Floats, start: Floats, clock: Clock) -> Shared | None:
    """The amounts with the least expected cost. None if this method cannot tell."""
    twins = Twins()
    subproblems, chances = (
        [_Subproblem(each, twins) for each in stages],
        np.array([each.chance for each in stages]),
    )
    first, *others = subproblems
    first.cut(start, _PENALTIES[0], clock)
    for each in (each for each in others if each.shape == first.shape):
        each.basis = first.basis  # the LPs are alike, so this saves most of their first pivots
    for penalty in _PENALTIES:
        found, misses = _Search(subproblems, chances, penalty, clock).run(sizes, start)
        if not (found and misses):
            return found
        start = found.amounts
    return None if clock.left else Shared("stopped")


class _Search:
    def __init__(self, subproblems: list[_Subproblem], chances: Floats, penalty: float, clock: Clock) -> None:
        self._subproblems, self._chances, self._penalty, self._clock = subproblems, chances, penalty, clock

    def _cuts(self, amounts: Floats) -> tuple[list[_Cut], float]:
        """With the expected cost, which is infinite if some LP gave no cut."""
        tasks = (partial(each.cut, amounts, self._penalty, self._clock) for each in self._subproblems)
        cuts = list(each_result(tasks, self._clock, is_local=True))
        is_whole = all(each.status == "optimal" for each in cuts)
        return cuts, float(self._chances @ [each.cost for each in cuts]) if is_whole else np.inf

    def run(self, sizes: Floats, best: Floats) -> tuple[Shared | None, bool]:
        """With whether some LP misses the amounts."""
        clock, (cuts, least) = self._clock, self._cuts(best)
        if np.isinf(least):
            return None if clock.left else Shared("stopped"), False
        master, radius = _Master(self._chances, sizes, best, cuts, clock), 0.1
        amounts, misses = best, any(each.misses for each in cuts)
        for count in range(1, _ROUNDS):
            clock.progress.say(f"Weighing the commitments against {len(cuts):,} scenarios: round {count}")
            master.add(amounts, cuts)
            while (step := master.propose(best, radius)) and least - step[1] <= _PRECISION * abs(least):
                if radius > 1e3:  # nothing near is better, and nothing far: the cost is convex
                    return Shared("optimal", best), misses
                radius *= 100
            if not step or np.isinf((found := self._cuts(step[0]))[1]):
                break
            (amounts, hoped), (cuts, cost) = step, found
            is_at_edge = np.abs((amounts - best) / sizes).max() > 0.99 * radius
            if least - cost > 0.5 * (least - hoped) and is_at_edge:
                radius *= 2
            elif cost - least > least - hoped:
                radius = float(np.abs((amounts - best) / sizes).max()) / 2
            if cost < least:
                best, least, misses = amounts, cost, any(each.misses for each in cuts)
        return None if clock.left else Shared("feasible", best, np.inf), misses
