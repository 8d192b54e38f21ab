"""What each binding number is worth: the slope of the objective on each side, and how far that holds.

A stated number may stand in several rows. Their derivatives say what each gains when it rises, and the slope
is the least cost of following that change within the tangent cone of the optimum. Unlike a single dual, this
is right at a degenerate optimum too. Where the number multiplies a column, the objective is not piecewise
linear in it, and the range is cut to where solving again confirms the slope.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from teablend_dsl.diagnostics import ModelError
from teablend_dsl.explain.derivatives import by_statement, moved
from teablend_dsl.explain.optimum import Optimum
from teablend_dsl.explain.sentences import subject
from teablend_dsl.formulation.algebra.arrays import Floats, sums
from teablend_dsl.formulation.algebra.keys import Role
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.formulation.algebra.program import RowDerivative, Rule, Statement
from teablend_dsl.methods.problem import UnsolvedError
from teablend_dsl.methods.ratio import best_ratio
from teablend_dsl.plant.forms import DEVIATIONS
from teablend_dsl.plant.units import Notation, rescaled
from teablend_dsl.results.explanation import Marginal, Slope
from teablend_dsl.solver.chance import conic_guide
from teablend_dsl.solver.lp.tangent_cone import Move, TangentCone
from teablend_dsl.solver.matrix import attempt
from teablend_dsl.solver.solve import solve

# Where a slope is not constant, its range is cut until the average slope over it is this close.
_CURVE = 0.005
# Coefficients. In a larger model, no whole solve is spent on one figure.
_SMALL = 10_000
# Parts of a number: a step that measures a slope, and one whose middle needs no check.
_NUDGE, _NEAR = 1e-5, 0.05


class Marginals:
    def __init__(self, optimum: Optimum) -> None:
        self._at, self._problem, self._clock = optimum, optimum.problem, optimum.clock
        self._plant, matrix = optimum.problem.plant, optimum.problem.matrix
        self._is_continuous = (
            sums(matrix.rows, np.where(matrix.integer[matrix.columns], 0.0, 1.0), matrix.height) > 0
        )
        """For each row, whether it holds a column that is not fixed."""
        measures = (*optimum.limited, *optimum.goal.form.leaves())
        self._targets_matter = any(measure.kind in DEVIATIONS for measure in measures)
        self.derivatives: dict[Marginal, Sequence[RowDerivative]] = {}
        self._cone = TangentCone(
            optimum.linear, optimum.cost, optimum.corner, [], optimum.reduced, self._clock
        )

    def __iter__(self) -> Iterator[Marginal]:
        for bound, goal, row in self._at.bounds:
            if self._cone.binding[row]:
                statement = Statement(
                    Rule.BOUND, goal.name, bound.sense, goal.span, (bound.value,), listed=False
                )
                derivatives = [RowDerivative(statement, None, row, Linear(constant=-goal.sign))]
                yield self._marginal(statement, f"bound on {goal.name}", derivatives)
        for statement, all_derivatives in by_statement(self._problem.compiled.program).items():
            self._clock.progress.say(f"Explaining the {subject(statement)}")
            by_period: dict[int | None, list[RowDerivative]] = {}
            for derivative in all_derivatives if statement.kind is not Rule.LOT else ():
                by_period.setdefault(derivative.period, []).append(derivative)
            for derivatives in by_period.values():
                if self._binds(statement, derivatives):
                    yield self._marginal(statement, subject(statement), derivatives)

    def _binds(self, statement: Statement, derivatives: Sequence[RowDerivative]) -> bool:
        if statement.kind is Rule.DEMAND and not statement.values[derivatives[0].period or 0]:
            return False  # its targets have no rows while none is made, so a slope would mislead
        rows, has_no_row = self._problem.compiled.program.rows, (Rule.WITHIN, Rule.CONFIDENCE, Rule.STREAM)
        return any(
            self._cone.binding[derivative.row]
            and self._is_continuous[derivative.row]
            and derivative.change.at(self._at.values)
            for derivative in derivatives
            if statement.kind in has_no_row or rows[derivative.row].statement == statement
        )

    def _gains(self, derivatives: Sequence[RowDerivative]) -> Floats:
        gains = np.zeros(self._at.linear.height)
        for derivative in derivatives:
            curve, value = derivative.statement.curve, derivative.statement.values[derivative.period or 0]
            gains[derivative.row] += derivative.change.at(self._at.values) * (
                curve.slope(value) if curve else 1.0
            )
        return gains

    def _marginal(self, statement: Statement, what: str, derivatives: Sequence[RowDerivative]) -> Marginal:
        period, limit, gains = derivatives[0].period, statement.limit, self._gains(derivatives)
        notation, to_written = (
            Notation(percent=statement.kind is Rule.CONFIDENCE),
            statement.to_written(period),
        )
        if limit and statement.kind is Rule.LIMIT:
            notation = self._plant.notation(limit)
        step, value = 0.01 if notation.percent else 1.0, statement.values[period or 0]
        slopes, known = list[Slope | None](), list[bool]()
        for way in (1.0, -1.0):
            room = value if way < 0 and statement.kind not in (Rule.LIMIT, Rule.BOUND) else math.inf
            move = self._move(derivatives, gains, way, room, abs(value) or 1.0) if room else None
            change = self._at.goal.sign * way * step / to_written * move.slope + 0.0 if move else 0.0
            slopes.append(move and Slope(change, (value + way * move.reach) * to_written))
            known.append(
                move is not None or not room or self._has_no_plan(derivatives, way * (abs(value) or 1.0))
            )
        up, down = slopes
        found = Marginal(
            statement.kind,
            self._plant.stated_name(statement.owner),
            statement.product and self._plant.stated_name(statement.product),
            self._plant.period_name(period),
            what,
            rescaled(value, to_written),
            step,
            up,
            down,
            one_sided=not (
                up
                and down
                and math.isclose(up.change, down.change, rel_tol=1e-3 if self._at.convex.cones else 1e-6)
            ),
            curved=self._is_curved(derivatives),
            span=statement.span,
            up_known=known[0],
            down_known=known[1],
            unit=notation.unit,
            assumes=self._at.assumes,
            place=self._place(statement),
            scenario=statement.scenario,
        )
        self.derivatives[found] = derivatives
        return found

    def _place(self, statement: Statement) -> str | None:
        if statement.limit and not statement.product:
            return statement.limit.place
        return self._plant.place_of(statement.product or statement.owner) or self._plant.place_of(
            statement.owner
        )

    def _move(
        self, derivatives: Sequence[RowDerivative], gains: Floats, way: float, room: float, size: float
    ) -> Move | None:
        found = self._cone.shift(way * gains)
        if self._at.has_many_cones:
            return found and Move(found.slope, 0.0)  # each range would take several solves
        if found and self._at.convex.cones:
            found = Move(found.slope, min(room, size / 50))
            return self._confirmed(found, derivatives, way, size) or Move(found.slope, 0.0)
        move = found and Move(found.slope, min(room, self._furthest(found, way * gains)))
        if not self._is_curved(derivatives):
            return move
        if confirmed := move and self._confirmed(move, derivatives, way, size):
            return confirmed
        # Another of the tied plans follows this change better, so the slope is measured by solving again.
        change = _NUDGE * size
        cost = self._least_cost(derivatives, way * change)
        if cost is None:
            return None
        slope = float(f"{(cost - self._at.cost @ self._at.values) / change:.5g}")
        return self._confirmed(Move(slope, room), derivatives, way, size)

    def _least_cost(self, derivatives: Sequence[RowDerivative], change: float) -> float | None:
        """With one number moved. None if there is no plan."""
        at, matrix = self._at, moved(self._at.convex, derivatives, {derivatives[0].period: change})
        if at.ratio is not None:
            with suppress(ModelError, UnsolvedError):
                if (found := best_ratio(self._problem, matrix, self._clock)).exists:
                    return at.goal.sign * self._problem.values(found)[0] - at.ratio
            return None
        if not matrix.cones:
            return at.warm_start.least(matrix)
        return at.trials.least(matrix, np.unique([each.row for each in derivatives]), _CURVE / 10)

    def _has_no_plan(self, derivatives: Sequence[RowDerivative], size: float) -> bool:
        """Whether it is sure that a small change has none, whatever the choices and the shared recipes."""
        whole, is_searched = self._at.whole, self._problem.compiled.program.needs_search
        if not is_searched and not self._is_curved(derivatives):
            return True
        if (is_searched and len(whole.values) > _SMALL) or conic_guide.applies_to(self._at.convex):
            return False
        big_m_rows = np.array([*self._problem.compiled.big_m_rows], np.int64)
        relaxed = whole.relaxed().without_rows(big_m_rows)._replace(pools=())
        changed = moved(relaxed, derivatives, {derivatives[0].period: _NUDGE * size})
        return attempt(solve, changed, np.zeros(changed.width), self._clock).status == "infeasible"

    def _furthest(self, move: Move, gains: Floats) -> float:
        """Among tied plans, another may keep the slope for longer. That takes a whole solve to find."""
        matrix, cost, rows = self._at.linear, self._at.cost, np.flatnonzero(gains)
        if math.isinf(move.reach) or len(matrix.values) > _SMALL:
            return move.reach
        size = max(move.reach, self._problem.compiled.flows.usual_amount / float(np.abs(gains).max()))
        wider = matrix.with_columns(np.array([size])).with_entries(
            rows, np.full(len(rows), matrix.width), gains[rows]
        )
        wider = wider.capped(np.append(cost, -move.slope), float(cost @ self._at.values))
        found = attempt(solve, wider, np.append(np.zeros(matrix.width), -1.0), self._clock)
        return math.inf if found.status == "unbounded" else max(move.reach, *found.values[-1:].tolist(), 0.0)

    def _is_curved(self, derivatives: Sequence[RowDerivative]) -> bool:
        """The objective is piecewise linear in a number, unless that multiplies a column which can move."""
        if self._at.ratio is not None or self._at.convex.cones or derivatives[0].statement.curve:
            return True
        return any(self._can_move(column) for each in derivatives for column in each.change.columns.tolist())

    def _can_move(self, column: int) -> bool:
        key = self._problem.compiled.program.columns.keys[column]
        if key.role is Role.MADE:
            blend = self._plant.blends[str(key.blend)]
            return not blend.fixed or blend.within is not None
        if key.role in (Role.OVER, Role.UNDER):
            return self._targets_matter
        return not self._problem.matrix.integer[column]

    def _confirmed(
        self, move: Move, derivatives: Sequence[RowDerivative], way: float, size: float
    ) -> Move | None:
        """Cuts the range to where solving again confirms the slope."""
        at = self._at
        reach, base = min(move.reach, size / 2), float(at.cost @ at.values)
        rounding = (1e-7 if at.convex.cones else 1e-10) * float(np.abs(at.cost) @ at.values)

        def overshoot(change: float) -> float:
            cost = self._least_cost(derivatives, way * change)
            off = math.inf if cost is None else abs(cost - base - move.slope * change)
            return off / (_CURVE * abs(move.slope * change) + rounding or 1e-12)

        while reach > 1e-7 * size:
            # A curve can bend away and back, so its far end alone proves nothing unless it is near.
            parts = (1.0,) if at.is_wide and reach < _NEAR * size else (1.0, 0.4, 0.15)
            tries = ((part, overshoot(part * reach)) for part in parts)
            if not (failed := next(((part, over) for part, over in tries if over > 1), None)):
                return Move(move.slope, reach)
            reach *= failed[0] * min(0.7, max(0.1, 0.9 / failed[1]))
        return None
