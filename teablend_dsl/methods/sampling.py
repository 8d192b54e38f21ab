"""A sample of the efficient plans, by the augmented epsilon-constraint method (Mavrotas, 2009).

The first objective is optimised under an even grid of caps on the others, and a second solve rewards slack.
With three objectives or more, an efficient plan can be worse in one of them than any row of the payoff table.
Such a plan shows where that objective has no cap, so those cells are solved first, and widen the grid.
"""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.methods.payoff import Payoff, in_common_units
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import solve_in_order
from teablend_dsl.solver.matrix import Solution


def sample(payoff: Payoff, most: int, clock: Clock) -> Iterator[Solution]:
    grid = _Grid(payoff, most)
    if len(grid.worst) > 1:
        cells = [cell for free in range(len(grid.worst)) for cell in grid.cells(free)]
        for found in grid.solve(cells[:most], later=most, clock=clock):
            grid.worst = np.maximum(grid.worst, payoff.problem.levels(found)[1:])
            yield found
    yield from grid.solve(grid.cells(), later=0, clock=clock)


class _Grid:
    """Each array has an entry for every objective but the first."""

    def __init__(self, payoff: Payoff, most: int) -> None:
        self._payoff, self._most, self._same = payoff, most, payoff.noises[1:]
        self._best, self.worst = payoff.table.min(axis=0)[1:], payoff.table.max(axis=0)[1:]
        self._settled: list[tuple[Floats, Floats]] = []
        self._latest: list[Solution] = []

    def cells(self, free: int | None = None) -> list[Floats]:
        """The caps of each cell. The objective `free` has none."""
        varies = self.worst - self._best > self._same
        steps = max(2, int(self._most ** (1 / max(1, int(varies.sum()))) + 1e-9))
        axes = [
            np.linspace(high, low, steps if has_range else 1)
            for high, low, has_range in zip(self.worst, self._best, varies, strict=True)
        ]
        if free is not None:
            axes[free] = np.array([np.inf])
        return [np.array(caps) for caps in islice(product(*axes), self._most)]

    def solve(self, cells: list[Floats], later: int, clock: Clock) -> Iterator[Solution]:
        """`later` is how many more cells the time must last for."""
        problem, same = self._payoff.problem, self._same
        ranges = map(Ideal, self._best, self.worst, self.worst - self._best <= same)
        slack = in_common_units(problem.costs[1:], list(ranges))
        for done, caps in enumerate(cells):
            # Looser caps settle these too, if their plan fits here, or if they had none.
            if any(
                (caps <= old).all() and (levels <= caps + same / 100).all() for old, levels in self._settled
            ):
                continue
            if not clock.left:
                return
            clock.progress.say(f"Sampling the frontier: {done + 1} of {len(cells)}")
            matrix = problem.matrix
            for cost, cap in zip(problem.costs[1:], caps + same / 1e4, strict=True):
                matrix = matrix.capped(cost, cap) if cap < np.inf else matrix
            step = problem.step_clock(clock, min(1.0, 2 / (len(cells) - done + later)))
            seeds = [*self._payoff.rows.values(), *self._latest]
            found = solve_in_order(matrix, [problem.costs[0], slack], step, seeds)
            if found.exists:
                self._latest = [found := problem.without_idle_overtime(found, clock)._replace(face=None)]
                self._settled.append((caps, problem.levels(found)[1:]))
                yield found
            elif found.status == "infeasible":
                self._settled.append((caps, np.full(len(caps), -np.inf)))
