"""Bounds on shares and draws, each by an LP. The narrower they are, the closer the envelopes."""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.matrix import Matrix, attempt
from teablend_dsl.solver.pooling.terms import Box, EnvelopeLp, Terms
from teablend_dsl.solver.scaling import scale

# In scaled units. A draw's bound is a coefficient of its envelope, and a tiny one spoils that row's scale.
_NO_DRAW, _LEAST_BOUND = 1e-9, 1e-2
# Of a column's size: what a bound is widened by, so that no rounding cuts a plan off.
_MARGIN = 1e-6


def with_bounded_draws(matrix: Matrix, terms: Terms, clock: Clock) -> Box:
    """The most that each user can draw of each mix, by one LP each."""
    scaled, upper = scale(matrix.relaxed(), np.zeros(matrix.width)), matrix.upper.copy()
    run = HighsModel(scaled.matrix, scaled.cost, clock.share(0.2), presolve="off", simplex_strategy=4)
    for column in np.unique(terms.draws).tolist():
        run.highs.changeColCost(column, -1.0)
        found = attempt(run.solve, retries=False)
        run.highs.changeColCost(column, 0.0)
        if found.status == "optimal":
            # No margin: where a demand fixes the draw, its envelope would be a sliver, which HiGHS takes for
            # empty once there are integer columns.
            most = max(found.values[column], _LEAST_BOUND) if found.values[column] > _NO_DRAW else 0.0
            upper[column] = min(upper[column], most * scaled.columns[column])
        elif found.status != "unbounded":
            break
    return Box(matrix.lower, upper)


class Narrower:
    """Cuts a box down to where its envelopes allow a better plan. A tank's scores then bound its next."""

    def __init__(self, matrix: Matrix, cost: Floats, terms: Terms, root: Box, clock: Clock) -> None:
        self._terms, self._row, self._margins = terms, matrix.height, _MARGIN * matrix.sizes
        self._columns = np.unique(np.append(terms.shares, terms.draws))
        self._lp = EnvelopeLp(
            matrix.capped(cost, np.inf), np.zeros(matrix.width), terms, terms.envelopes(root), clock
        )

    def narrowed(self, box: Box, cutoff: float) -> Box:
        self._lp.cap(self._row, cutoff)
        if not self._lp.solve(self._terms.envelopes(box), box).exists:
            return box
        lower, upper, margins = box.lower.copy(), box.upper.copy(), self._margins
        # A bound that some solution has already reached cannot be moved.
        can_rise, can_fall = (upper - lower > 4 * margins for _ in range(2))
        for column in self._columns.tolist():
            for way, is_open, ends in ((-1.0, can_rise, lower), (1.0, can_fall, upper)):
                if is_open[column] and (found := self._lp.extreme(column, way)).status == "optimal":
                    end = found.values[column] + way * margins[column]
                    ends[column] = min(end, ends[column]) if way > 0 else max(end, ends[column])
                    can_rise &= found.values > lower + 2 * margins
                    can_fall &= found.values < upper - 2 * margins
        return Box(lower, upper)
