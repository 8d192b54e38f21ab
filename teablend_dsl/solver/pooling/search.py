"""Spatial branch and bound on the pq formulation (Tawarmalani and Sahinidis, 2002).

Each node is a box of shares and draws. Its McCormick envelopes give a bound, and its solution is the start of
a local search. The node with the lowest bound is split next, at the column whose terms are most violated. An
incumbent comes from solving the model with the recipes fixed, and never from a relaxation.
"""

import heapq
import itertools
from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, middle, sums
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.dispatch import solve_without_pools
from teablend_dsl.solver.gaps import DEFAULT_GAP, gap_between
from teablend_dsl.solver.matrix import Matrix, Solution, Status, attempt, padded
from teablend_dsl.solver.mip import blocks
from teablend_dsl.solver.pooling import scip
from teablend_dsl.solver.pooling.bounds import Narrower, with_bounded_draws
from teablend_dsl.solver.pooling.descent import Descent
from teablend_dsl.solver.pooling.polishing import polished
from teablend_dsl.solver.pooling.terms import Box, EnvelopeLp, Terms, with_recipes_held
from teablend_dsl.solver.pooling.weighing import weighed_like
from teablend_dsl.solver.scaling import noise
from teablend_dsl.solver.sizes import fitted_to_misses, without_noise

_NARROWEST = 1e-9
_MOST_NODES = 200_000
_UNROUNDED_SECONDS, _UNROUNDED_GAP = 2.0, 1e-3
# LPs of descent for each node: in a large model, while the gap is wide, and once mostly the proof is missing.
_WIDE, _VERY_EAGER, _EAGER, _SPARING = 0.01, 200.0, 0.5, 0.1


def solve_pools(matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = ()) -> Solution:
    """The status "unbounded" may also mean infeasible."""
    return _Search(matrix, cost, clock).run(seeds)


class _Search:
    def __init__(self, matrix: Matrix, cost: Floats, clock: Clock) -> None:
        self._matrix, self._cost, self._clock = matrix, cost, clock
        self._terms = terms = Terms(matrix)
        self._root = with_bounded_draws(matrix, terms, clock)
        self._is_lp = not (matrix.integer.any() or matrix.cones)
        self._lp = EnvelopeLp(matrix, cost, terms, terms.envelopes(self._root), clock)
        is_small_farm = terms.have_tanks and not terms.are_many
        self._narrower = Narrower(matrix, cost, terms, self._root, clock) if is_small_farm else None
        self._descent = Descent(matrix, cost, terms, clock)
        self._incumbent, self._incumbent_cost, self._noise = Solution("stopped"), np.inf, 0.0
        self._open: list[tuple[float, int, Box]] = []
        self._closed = np.inf
        """The least bound of the nodes that were given up."""
        self._is_polished = False
        self._order, self._nodes = itertools.count(), 0

    @property
    def _bound(self) -> float:
        return min(self._open[0][0] if self._open else np.inf, self._closed, self._incumbent_cost)

    def _is_beaten(self, bound: float) -> bool:
        return (
            self._incumbent.exists
            and bound
            >= self._incumbent_cost - 0.9 * self._clock.gap * abs(self._incumbent_cost) - self._noise
        )

    def run(self, seeds: Sequence[Solution]) -> Solution:
        self._open.append((-np.inf, 0, self._root))
        try:
            for seed in seeds:
                if not seed.is_relaxed:
                    self._offer(self._held(padded(seed.values, self._matrix.width), [seed]))
            if not self._incumbent.exists and blocks.applies_to(self._matrix):
                self._start_from_unrounded()
            if self._terms.are_many:
                self._offer(
                    self._held(np.zeros(self._matrix.width))
                )  # some plan, before the first long relaxation
            if self._terms.have_tanks and not self._matrix.cones and scip.is_available():
                self._hand_over()
            while self._open and self._clock.left and len(self._open) < _MOST_NODES:
                if self._incumbent.status == "unbounded" or self._is_beaten(self._open[0][0]):
                    break
                if self._incumbent.exists and self._bound > -np.inf and not self._clock.wants_proof:
                    break
                self._visit(*self._open[0][::2])
                self._clock.progress.show(self._incumbent_cost, self._bound, self._incumbent.values)
        except KeyboardInterrupt:
            self._clock.interrupted.set()
        if self._incumbent.status == "unbounded":
            return self._incumbent
        if self._incumbent.exists and self._terms.have_tanks and not self._is_polished:
            self._polish(self._incumbent.values)
        if not self._incumbent.exists:
            return Solution("infeasible" if self._bound == np.inf else "stopped")
        gap = (
            gap_between(self._incumbent_cost, self._bound)
            if self._incumbent_cost - self._bound > self._noise
            else 0.0
        )
        status: Status = "optimal" if gap <= 1.1 * DEFAULT_GAP else "feasible"
        return Solution(status, self._incumbent.values, self._bound, face=self._incumbent.face, gap=gap)

    def _hand_over(self) -> None:
        """The root gives SCIP a plan to beat. If its own cannot be made exact, the search goes on here."""
        self._visit(*self._open[0][::2])
        if not self._open or self._incumbent.status == "unbounded" or self._is_beaten(self._open[0][0]):
            return
        clock = self._clock.share(0.95)
        found = scip.solve_by_scip(
            self._matrix, self._cost, self._terms, self._root, self._incumbent_cost, clock
        )
        if found.exists and self._cost @ found.values < self._incumbent_cost:
            self._polish(found.values)
        if found.status != "unbounded" and (self._incumbent.exists or not found.exists):
            bound = self._incumbent_cost if found.status == "infeasible" else found.bound
            self._open = [(max(bound, own), order, box) for own, order, box in self._open if bound < np.inf]
            heapq.heapify(self._open)

    def _polish(self, values: Floats) -> None:
        """It may lose a rounding of the cost."""
        plan = polished(self._matrix, self._cost, self._terms, values, self._clock)
        if plan.exists and (cost := float(self._cost @ plan.values)) <= self._incumbent_cost + 1e-7 * abs(
            cost
        ):
            self._incumbent_cost = np.inf
            self._offer(plan)
            self._is_polished = True

    def _start_from_unrounded(self) -> None:
        """With steps, a node's own recipes are slow to find, and poor."""
        clock = self._clock.describing(None)
        step = clock.share(0.15, _UNROUNDED_SECONDS).as_hard_limit().with_gap(max(clock.gap, _UNROUNDED_GAP))
        if (rough := solve_pools(self._matrix.relaxed(), self._cost, step)).exists:
            self._open[0] = (rough.bound, 0, self._root)
            self._offer(weighed_like(rough.values, self._matrix, self._cost, clock))

    def _visit(self, inherited: float, box: Box) -> None:
        """Replaces the first open node by its halves. It stays open until then, in case of Ctrl-C."""
        if self._narrower and self._nodes:
            box = self._narrower.narrowed(box, self._incumbent_cost + self._noise)
        found, halves = self._relaxed(box), list[Box]()
        self._nodes += 1
        bound = np.inf if found.status == "infeasible" else max(inherited, found.bound)
        if found.status != "infeasible" and not self._is_beaten(bound):
            if found.exists:
                self._seek_plans(found.values)
            elif found.status == "unbounded":
                self._offer(self._held(np.where(self._terms.is_share, (box.lower + box.upper) / 2, 0.0)))
            halves = [] if self._is_beaten(bound) else self._halves(box, found)
        if not halves:
            self._closed = min(self._closed, bound)
        nodes = [(bound, -next(self._order), half) for half in halves]
        if nodes:
            heapq.heapreplace(self._open, nodes[0])
            heapq.heappush(self._open, nodes[1])
        else:
            heapq.heappop(self._open)

    def _relaxed(self, box: Box) -> Solution:
        planes = self._terms.envelopes(box)
        found = self._lp.solve(planes, box)
        if found.status == "infeasible" or (found.exists and (self._is_lp or self._is_beaten(found.bound))):
            return found
        matrix = self._terms.added(self._matrix._replace(lower=box.lower, upper=box.upper), planes)
        return attempt(solve_without_pools, matrix, self._cost, self._clock.describing(None).share(0.3))

    def _seek_plans(self, values: Floats) -> None:
        terms, descent = self._terms, self._descent
        if terms.hold(values):
            self._settle(Solution("feasible", values), is_plan=True)
            return
        start = terms.with_true_shares(values)
        if not self._is_lp:
            self._offer(self._held(start))
        is_wide = gap_between(self._incumbent_cost, self._bound) > _WIDE
        for_each_node = _SPARING if not is_wide else _VERY_EAGER if terms.are_many else _EAGER
        while descent.solves <= 20 + self._nodes * for_each_node and self._clock.left:
            self._settle(descent.from_start(start, self._incumbent_cost), is_plan=not self._matrix.cones)
            self._clock.progress.show(self._incumbent_cost, self._bound, self._incumbent.values)
            if not (terms.are_many and self._incumbent.exists and self._nodes > 1):
                break
            start = descent.perturbed(self._incumbent.values)

    def _settle(self, rough: Solution, is_plan: bool) -> None:
        if not rough.exists or self._cost @ rough.values >= self._incumbent_cost - self._noise:
            return
        self._offer(self._held(rough.values))
        # Where a recipe sits right on a limit, holding it can make the LP just infeasible.
        is_lost = not self._is_beaten(float(self._cost @ rough.values))
        if is_lost and is_plan and self._terms.hold(rough.values):
            values = without_noise(
                self._matrix, np.where(self._matrix.integer, np.round(rough.values), rough.values)
            )
            if not fitted_to_misses(self._matrix, values):
                self._offer(Solution("feasible", values))

    def _held(self, values: Floats, seeds: Sequence[Solution] = ()) -> Solution:
        clock = self._clock.describing(None).share(0.2).with_grace().as_hard_limit()
        return attempt(solve_without_pools, with_recipes_held(self._matrix, values), self._cost, clock, seeds)

    def _offer(self, plan: Solution) -> None:
        if plan.status == "unbounded":
            self._incumbent = plan
        elif plan.exists and (cost := float(self._cost @ plan.values)) < self._incumbent_cost:
            self._incumbent, self._incumbent_cost, self._is_polished = plan, cost, False
            # Beside an optimum of 0, no relative gap would ever close.
            smallest = 1e-9 * middle(self._cost * self._matrix.sizes)
            self._noise = max(10 * noise(self._matrix, self._cost, plan.values), smallest)
            self._clock.progress.show(cost, self._bound, plan.values)

    def _halves(self, box: Box, found: Solution) -> list[Box]:
        terms, width = self._terms, self._matrix.width
        full = self._root.upper - self._root.lower
        is_finite = np.isfinite(full) & (full > 0)
        spans = np.divide(box.upper - box.lower, full, out=np.zeros(width), where=is_finite)
        if found.exists and (misses := terms.misses(found.values)).any():
            shares = sums(terms.shares, misses, width)
            column = int(np.argmax(np.where(spans > _NARROWEST, shares, -1.0)))
            # The error is the product of both widths, so a draw is split once it is much the wider.
            draw = int(terms.draws[np.argmax(np.where(terms.shares == column, misses, -1.0))])
            column = draw if spans[draw] > 4 * spans[column] else column
        else:
            column = int(np.argmax(np.where(terms.is_share, spans, -1.0)))
        if spans[column] <= _NARROWEST:
            return []
        low, high = box.lower[column], box.upper[column]
        wanted = found.values[column] if found.exists else (low + high) / 2
        at, chosen = (
            np.clip(wanted, 0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high),
            np.arange(width) == column,
        )
        return [
            Box(box.lower, np.where(chosen, at, box.upper)),
            Box(np.where(chosen, at, box.lower), box.upper),
        ]
