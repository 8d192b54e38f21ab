"""What each binding number is worth."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property

import numpy as np

from teablend_dsl.diagnostics import ModelError
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.explain.drifts import by_statement, moved
from teablend_dsl.explain.price_ranges import Optimum, PriceRanges
from teablend_dsl.explain.sentences import subject
from teablend_dsl.explain.spreads import spread_costs
from teablend_dsl.formulation.arrays import Floats, sums
from teablend_dsl.formulation.linear import Linear
from teablend_dsl.formulation.program import Drift, Rule, Statement
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.methods.ratio import best_ratio
from teablend_dsl.plant.aims import Objective
from teablend_dsl.plant.forms import DEVIATIONS, Measure, MeasureKind
from teablend_dsl.plant.tradeoff import Bound, Request
from teablend_dsl.results.explanation import Explanation, Marginal, PriceRange, Slope
from teablend_dsl.solver import cones, sifting
from teablend_dsl.solver.clock import Clock, OutOfTimeError
from teablend_dsl.solver.cuts import Cuts
from teablend_dsl.solver.matrix import Solution, SolverError, attempt
from teablend_dsl.solver.parallel import cores
from teablend_dsl.solver.pooling.terms import with_recipes_held
from teablend_dsl.solver.solve import solve
from teablend_dsl.solver.tangent_cone import Move, TangentCone
from teablend_dsl.solver.warm_start import WarmStart

# Where a slope drifts, its range is cut until the average slope over it is this close.
_CURVE = 0.005
_SMALL = 10_000
_NUDGE = 1e-5
_NEAR = 0.05
_INCOMPLETE = "These figures are incomplete: the work stopped early, or the plan is not an optimum."
_COST = Measure(MeasureKind.COST)


def explain_plan(problem: Problem, solution: Solution, request: Request, clock: Clock) -> Explanation:
    try:
        analysis = _Analysis(problem, solution, request, clock)
    except OutOfTimeError:
        return Explanation(problem.names[0], (), False, False, (), (), (_INCOMPLETE,))
    marginals: list[Marginal] = []
    prices: list[PriceRange] = []
    notes, complete = analysis.notes(), False
    with ThreadPoolExecutor(1) as pool:
        try:
            beside = (
                pool.submit(prices.extend, analysis.prices())
                if analysis.is_wide and cores(clock) > 1
                else None
            )
            marginals.extend(analysis.marginals())
            if beside:
                beside.result()
            else:
                prices.extend(analysis.prices())
            complete = True
        except KeyboardInterrupt:
            clock.interrupted.set()
        except (OutOfTimeError, SolverError):
            pass
    if not complete:
        notes.append(_INCOMPLETE)
    is_mip = problem.crisp.program.has_integers
    return Explanation(
        analysis.goal.name,
        analysis.held,
        is_mip,
        complete,
        tuple(marginals),
        tuple(prices),
        tuple(notes),
        spread_costs(problem, solution, marginals),
    )


class _Analysis:
    def __init__(self, problem: Problem, solution: Solution, request: Request, clock: Clock) -> None:
        self._problem, self._plant, self._is_proved = problem, problem.plant, solution.status == "optimal"
        self._clock = clock
        lead = self._plant.objectives[0].name if len(problem.names) == 1 else request.lead
        goals, matrix = self._plant.objectives, problem.matrix
        index = next((index for index, goal in enumerate(goals) if goal.is_money), 0)
        self.goal, self._cost, self._values = (
            goals[index],
            problem.costs[index],
            solution.values[: matrix.width],
        )
        others = [] if lead == self.goal.name else [other for other in range(len(goals)) if other != index]
        self.held = tuple(goals[other].name for other in others)
        # With its choice at yes, a row's bound is only our own estimate, and must not pass for the planner's.
        chosen = [row for row, column in problem.crisp.switch_rows.items() if self._values[column] > 0.5]
        self._whole = matrix
        for other in others:
            self._whole = self._whole.capped(problem.costs[other], float(problem.costs[other] @ self._values))
        self._bounds: list[tuple[Bound, Objective, int]] = []
        for bound in request.bounds:
            self._add_bound(bound, others)
        self._whole = with_recipes_held(self._whole, self._values)
        self._curved = self._matrix = (
            self._whole.fixed(matrix.integer, self._values).relaxed().without_rows(np.array(chosen, np.int64))
        )
        self._ratio = None
        if below := problem.crisp.denominator:
            # At the margin, a ratio moves as numerator - ratio * denominator does, over the denominator.
            weights = below.expression.dense(matrix.width)
            self._ratio = float(self._cost @ self._values / (weights @ self._values))
            self._cost = (self._cost - self._ratio * weights) / (weights @ self._values)
        corner = self._linearise_spreads() if matrix.spreads else self._values
        self._continuous = (
            sums(matrix.rows, np.where(matrix.integer[matrix.columns], 0.0, 1.0), matrix.height) > 0
        )
        limited = {measure for other in others for measure in goals[other].form.terms}
        limited.update(measure for _, goal, _ in self._bounds for measure in goal.form.terms)
        limited.update(measure for limit in self._plant.limits for measure in limit.measures())
        spends = any(measure.kind is MeasureKind.SPEND for measure in (*limited, *self.goal.form.leaves()))
        self._cost_is_limited = _COST in limited or spends or self._ratio is not None
        self._aims_matter = any(measure.kind in DEVIATIONS for measure in (*limited, *self.goal.form.terms))
        self._cost_weight = self.goal.sign * self.goal.form.terms.get(_COST, (0.0,))[0]
        self.is_wide = sifting.pays(self._matrix) and not matrix.spreads
        reduced = self._warm_start.reduced if self.is_wide else None
        self._optimum = Optimum(
            self._whole, self._matrix, self._cost, self._values, corner, reduced, self._is_proved
        )
        self._cone = TangentCone(self._matrix, self._cost, corner, [], reduced, clock)

    def prices(self) -> Iterator[PriceRange]:
        if self._cost_weight > 0 and not self._cost_is_limited:
            found = PriceRanges(self._problem, self._optimum, self._cost_weight, self._clock)
            yield from (price for price in found if not (price.used and self._curved.spreads))

    def _linearise_spreads(self) -> Floats:
        """Slopes are read from the cuts at the optimum. Their ranges are then borne out by solving again."""
        cuts = Cuts(self._curved, self._cost)
        found = cuts.solve(self._clock)
        if not found.exists:
            raise OutOfTimeError
        self._matrix, self._cost, self._values = cuts.outer, cuts.cost, found.values
        return cuts.corner.values

    def _least(self, drifts: Sequence[Drift], change: float) -> float | None:
        """The least cost with one number moved, or None if there is no plan."""
        matrix = moved(self._curved, drifts, {drifts[0].period: change})
        if self._ratio is not None:
            with suppress(ModelError, UnsolvedError):
                if (found := best_ratio(self._problem, matrix, self._clock)).exists:
                    return self.goal.sign * self._problem.values(found)[0] - self._ratio
            return None
        if not matrix.spreads:
            return self._warm_start.least(matrix)
        found = solve(matrix, self._cost[: matrix.width], self._clock)
        if found.status == "stopped":
            raise OutOfTimeError
        return float(self._cost[: matrix.width] @ found.values) if found.exists else None

    def _add_bound(self, bound: Bound, held: list[int]) -> None:
        index = self._problem.names.index(bound.objective)
        goal, cost = self._plant.objectives[index], self._problem.costs[index]
        level = float(cost @ self._values)
        if goal is self.goal:
            return
        if index not in held:
            self._whole = self._whole.capped(cost, max(level, goal.sign * bound.value))
            self._bounds.append((bound, goal, self._whole.height - 1))
        elif math.isclose(level, goal.sign * bound.value, rel_tol=1e-7, abs_tol=1e-9):
            self._bounds.append((bound, goal, self._problem.matrix.height + held.index(index)))

    @cached_property
    def _warm_start(self) -> WarmStart:
        return WarmStart(self._matrix, self._cost, self._values, self._clock)

    def notes(self) -> list[str]:
        notes = []
        if self.held:
            notes.append(f"Figures are {self.goal.name} with {listing(self.held)} kept at this plan's level.")
        if self._problem.crisp.program.has_integers:
            notes.append(
                "Lots and yes/no choices are fixed as in this plan, and others may do better. "
                "Prices allow for other choices, as far as a short search can tell."
            )
        if self._problem.crisp.program.pools:
            notes.append(
                "The recipes of shared mixes are held as they are in this plan, and others may do better."
            )
        if self._problem.crisp.program.spreads:
            notes.append("With a limit that has a confidence, the recipe moves with every price in it.")
        if cones.pays(self._curved):
            notes.append("With so many varying scores, slopes have no ranges. Try `sweep`.")
        if any(each.price_steps for each in self._plant.sources.values()):
            notes.append("A price with steps is not ranged. Try `sweep`.")
        if self._ratio is not None:
            notes.append(f"Prices are not ranged, since {self.goal.name} is a ratio. Try `sweep`.")
        elif self._cost_weight <= 0:
            notes.append(f"Prices are not ranged, since {self.goal.name} does not count them as a cost.")
        elif self._cost_is_limited:
            notes.append(
                "Prices are not ranged, since a limit or another objective holds `cost`, "
                "or `spend` is used. Try `sweep`."
            )
        return notes

    def marginals(self) -> Iterator[Marginal]:
        rows = self._problem.crisp.program.rows
        for bound, goal, row in self._bounds:
            if self._cone.binding[row]:
                values, what = (bound.value,), f"bound on {goal.name}"
                statement = Statement(Rule.BOUND, goal.name, bound.sense, goal.span, values, listed=False)
                drifts = [Drift(statement, None, row, Linear(constant=-goal.sign))]
                yield self._marginal(statement, what, drifts, self._gains(drifts))
        for statement, all_drifts in by_statement(self._problem.crisp.program).items():
            self._clock.say(f"Explaining the {subject(statement)}")
            by_period: dict[int | None, list[Drift]] = {}
            for drift in all_drifts if statement.kind is not Rule.LOT else ():
                by_period.setdefault(drift.period, []).append(drift)
            for period, drifts in by_period.items():
                gains = self._gains(drifts)
                own = [drift.row for drift in drifts if rows[drift.row].statement == statement]
                if statement.kind in (Rule.WITHIN, Rule.CONFIDENCE, Rule.STREAM):
                    own = [drift.row for drift in drifts]
                if not any(self._cone.binding[row] and gains[row] and self._continuous[row] for row in own):
                    continue
                if statement.kind is Rule.DEMAND and not statement.values[period or 0]:
                    continue  # its targets have no rows while none is made, so a slope would mislead
                yield self._marginal(statement, subject(statement), drifts, gains)

    def _gains(self, drifts: Sequence[Drift]) -> Floats:
        gains = np.zeros(self._matrix.height)
        for drift in drifts:
            curve, value = drift.statement.curve, drift.statement.values[drift.period or 0]
            gains[drift.row] += drift.change.at(self._values) * (curve.slope(value) if curve else 1.0)
        return gains

    def _marginal(self, statement: Statement, what: str, drifts: Sequence[Drift], gains: Floats) -> Marginal:
        period, curved = drifts[0].period, self._is_curved(drifts)
        in_percent = statement.limit and (
            statement.kind is Rule.CONFIDENCE or self._plant.in_percent(statement.limit)
        )
        step = 0.01 if in_percent else 1.0
        value, slopes, known = statement.values[period or 0], list[Slope | None](), list[bool]()
        for way in (1.0, -1.0):
            room = value if way < 0 and statement.kind not in (Rule.LIMIT, Rule.BOUND) else math.inf
            move = self._move(drifts, gains, way, room, abs(value) or 1.0) if room else None
            slopes.append(
                move and Slope(self.goal.sign * way * step * move.slope + 0.0, value + way * move.reach)
            )
            known.append(move is not None or not room or self._has_no_plan(drifts, way * (abs(value) or 1.0)))
        up, down = slopes
        one_sided = not (up and down and math.isclose(up.change, down.change, rel_tol=1e-6))
        names = statement.kind, statement.owner, statement.product, self._plant.period_name(period), what
        return Marginal(*names, value, step, up, down, one_sided, curved, statement.span, *known)

    def _move(
        self, drifts: Sequence[Drift], gains: Floats, way: float, room: float, size: float
    ) -> Move | None:
        found = self._cone.shift(way * gains)
        if cones.pays(self._curved):
            return found and Move(found.slope, 0.0)  # each range would take several whole solves
        if found and self._curved.spreads:
            found = Move(found.slope, min(room, size / 50))
            return self._confirmed(found, drifts, way, size) or Move(found.slope, 0.0)
        move = found and Move(found.slope, min(room, self._furthest(found, way * gains)))
        if not self._is_curved(drifts):
            return move
        if confirmed := move and self._confirmed(move, drifts, way, size):
            return confirmed
        # Another of the tied plans follows this change better, so the slope is measured by solving again.
        change = _NUDGE * size
        cost = self._least(drifts, way * change)
        if cost is None:
            return None
        slope = float(f"{(cost - self._cost @ self._values) / change:.5g}")
        return self._confirmed(Move(slope, room), drifts, way, size)

    def _has_no_plan(self, drifts: Sequence[Drift], size: float) -> bool:
        """Whether it is sure that a small change has none, whatever whole numbers are chosen."""
        is_whole = self._problem.crisp.program.has_integers
        if not is_whole and not self._is_curved(drifts):
            return True
        if (is_whole and len(self._whole.values) > _SMALL) or cones.pays(self._curved):
            return False
        relaxed = self._whole.relaxed().without_rows(np.array([*self._problem.crisp.switch_rows], np.int64))
        changed = moved(relaxed, drifts, {drifts[0].period: _NUDGE * size})
        return attempt(solve, changed, np.zeros(changed.width), self._clock).status == "infeasible"

    def _furthest(self, move: Move, gains: Floats) -> float:
        """Among tied plans, another may keep the slope for longer. That takes a whole solve to find."""
        matrix, rows = self._matrix, np.flatnonzero(gains)
        if math.isinf(move.reach) or len(matrix.values) > _SMALL:
            return move.reach
        size = max(move.reach, self._problem.crisp.flows.usual_amount / float(np.abs(gains).max()))
        wider = matrix.with_columns(np.array([size])).with_entries(
            rows, np.full(len(rows), matrix.width), gains[rows]
        )
        wider = wider.capped(np.append(self._cost, -move.slope), float(self._cost @ self._values))
        found = attempt(solve, wider, np.append(np.zeros(matrix.width), -1.0), self._clock)
        return math.inf if found.status == "unbounded" else max(move.reach, *found.values[-1:].tolist(), 0.0)

    def _is_curved(self, drifts: Sequence[Drift]) -> bool:
        """A number that multiplies something which the plan decides has no straight stretch."""
        labels, rows = self._problem.crisp.program.columns.labels, self._problem.crisp.program.rows
        if self._ratio is not None or self._curved.spreads or drifts[0].statement.curve:
            return True
        known = {name for name, each in self._plant.products.items() if each.fixed and not each.within}
        return any(
            not self._problem.matrix.integer[column]
            and not (labels[column][0] == "made" and labels[column][1] in known)
            for drift in drifts
            if len(drift.change.columns) and (self._aims_matter or rows[drift.row].label[0] != "target")
            for column in drift.change.columns.tolist()
        )

    def _confirmed(self, move: Move, drifts: Sequence[Drift], way: float, size: float) -> Move | None:
        """Cuts the range to where solving again bears the slope out."""
        reach, base = min(move.reach, size / 2), float(self._cost @ self._values)
        rounding = (1e-7 if self._curved.spreads else 1e-10) * float(np.abs(self._cost) @ self._values)

        def overshoot(change: float) -> float:
            cost = self._least(drifts, way * change)
            off = math.inf if cost is None else abs(cost - base - move.slope * change)
            return off / (_CURVE * abs(move.slope * change) + rounding or 1e-12)

        while reach > 1e-7 * size:
            # A curve can bend away and back, so its far end alone proves nothing unless it is near.
            parts = (1.0,) if self.is_wide and reach < _NEAR * size else (1.0, 0.4, 0.15)
            tries = ((part, overshoot(part * reach)) for part in parts)
            if not (failed := next(((part, over) for part, over in tries if over > 1), None)):
                return Move(move.slope, reach)
            reach *= failed[0] * min(0.7, max(0.1, 0.9 / failed[1]))
        return None
