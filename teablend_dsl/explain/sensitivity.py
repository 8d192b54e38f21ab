"""What each binding number is worth, and how far each price can move."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from teablend_dsl.arrays import Floats, sums
from teablend_dsl.explain.drifts import by_statement, moved
from teablend_dsl.explain.sentences import subject
from teablend_dsl.formulation.linear import Linear
from teablend_dsl.formulation.program import Drift, Statement
from teablend_dsl.methods.study import Study
from teablend_dsl.model.forms import Measure
from teablend_dsl.model.limits import in_percent
from teablend_dsl.model.plant import Source
from teablend_dsl.phrases import listing
from teablend_dsl.results.explanation import Explanation, Marginal, PriceRange, Slope
from teablend_dsl.solver.clock import OutOfTimeError
from teablend_dsl.solver.cone import Cone, Move
from teablend_dsl.solver.matrix import Solution, SolverError, attempt
from teablend_dsl.solver.nearby import Nearby
from teablend_dsl.solver.solve import solve

# Where a slope drifts, its range is cut until the average slope over it is this close.
_CURVE = 0.005
_SMALL = 10_000
_COST = Measure("cost")


def explain_plan(study: Study, solution: Solution, lead: str | None) -> Explanation:
    analysis = _Analysis(study, solution, lead)
    marginals: list[Marginal] = []
    prices: list[PriceRange] = []
    notes, complete = analysis.notes(), False
    try:
        for marginal in analysis.marginals():
            marginals.append(marginal)
        for price in analysis.prices():
            prices.append(price)
        complete = True
    except KeyboardInterrupt:
        study.clock.interrupted.set()
    except (OutOfTimeError, SolverError):
        pass
    if not complete:
        notes.append("These figures are incomplete: the work stopped early, or the plan is not an optimum.")
    is_mip = study.crisp.program.has_integers
    return Explanation(
        analysis.goal.name, analysis.held, is_mip, complete, tuple(marginals), tuple(prices), tuple(notes)
    )


class _Analysis:
    def __init__(self, study: Study, solution: Solution, lead: str | None) -> None:
        self._study, self._plant = study, study.plant
        goals, matrix = self._plant.objectives, study.matrix
        index = next((index for index, goal in enumerate(goals) if goal.is_money), 0)
        self.goal, self._cost, self._values = (
            goals[index],
            study.costs[index],
            solution.values[: matrix.width],
        )
        others = [] if lead == self.goal.name else [other for other in range(len(goals)) if other != index]
        self.held = tuple(goals[other].name for other in others)
        # With its choice at yes, a row's bound is only our own estimate, and must not pass for the planner's.
        chosen = [row for row, column in study.crisp.switch_rows.items() if self._values[column] > 0.5]
        self._matrix = (
            matrix.fixed(matrix.integer, self._values).relaxed().without_rows(np.array(chosen, np.int64))
        )
        for other in others:
            self._matrix = self._matrix.capped(study.costs[other], float(study.costs[other] @ self._values))
        self._continuous = (
            sums(matrix.rows, np.where(matrix.integer[matrix.columns], 0.0, 1.0), matrix.height) > 0
        )
        limited = {measure for other in others for measure in goals[other].form.terms}
        limited.update(measure for limit in self._plant.limits for measure in limit.measures())
        self._cost_is_limited = _COST in limited
        self._aims_matter = any("deviation" in measure.kind for measure in (*limited, *self.goal.form.terms))
        self._cost_weight = self.goal.sign * self.goal.form.terms.get(_COST, (0.0,))[0]
        self._priced = list(self._price_tags()) if self._cost_weight > 0 and not self._cost_is_limited else []
        gauges = [(amount.columns, amount.weights) for *_, amount in self._priced]
        self._cone = Cone(self._matrix, self._cost, self._values, gauges, study.clock)

    @cached_property
    def _nearby(self) -> Nearby:
        return Nearby(self._matrix, self._cost, self._values, self._study.clock)

    def notes(self) -> list[str]:
        notes = []
        if self.held:
            notes.append(f"Figures are {self.goal.name} with {listing(self.held)} kept at this plan's level.")
        if self._study.crisp.program.has_integers:
            notes.append(
                "Lots and yes/no choices are fixed as in this plan. "
                "Other choices may do better, or give a plan where none is shown."
            )
        if self._cost_weight <= 0:
            notes.append(f"Prices are not ranged, since {self.goal.name} does not count them as a cost.")
        elif self._cost_is_limited:
            notes.append(
                "Prices are not ranged, since a limit or another objective holds `cost`. Try `sweep`."
            )
        return notes

    def marginals(self) -> Iterator[Marginal]:
        rows, plant = self._study.crisp.program.rows, self._plant
        for statement, all_drifts in by_statement(self._study.crisp.program).items():
            self._study.clock.say(f"Explaining the {subject(statement)}")
            by_period: dict[int | None, list[Drift]] = {}
            for drift in all_drifts if statement.kind != "lot" else ():
                by_period.setdefault(drift.period, []).append(drift)
            for period, drifts in by_period.items():
                gains = np.zeros(self._matrix.height)
                for drift in drifts:
                    gains[drift.row] += drift.change.at(self._values)
                own = [drift.row for drift in drifts if rows[drift.row].statement == statement]
                if not any(self._cone.binding[row] and gains[row] and self._continuous[row] for row in own):
                    continue
                if statement.kind == "demand" and not statement.values[period or 0]:
                    continue  # its targets have no rows while none is made, so a slope would mislead
                curved = self._is_curved(drifts)
                step = 0.01 if statement.limit and in_percent(statement.limit, plant) else 1.0
                value = statement.values[period or 0]
                up, down = (self._slope(statement, drifts, gains, way, step, curved) for way in (1.0, -1.0))
                one_sided = not (up and down and math.isclose(up.change, down.change, rel_tol=1e-6))
                names = (
                    statement.kind,
                    statement.owner,
                    statement.product,
                    plant.period_name(period),
                    subject(statement),
                )
                yield Marginal(*names, value, step, up, down, one_sided, curved, statement.span)

    def _slope(
        self,
        statement: Statement,
        drifts: Sequence[Drift],
        gains: Floats,
        way: float,
        step: float,
        curved: bool,
    ) -> Slope | None:
        value = statement.values[drifts[0].period or 0]
        room = value if way < 0 and not statement.limit else math.inf
        if not (room and (found := self._cone.shift(way * gains))):
            return None
        move: Move | None = Move(found.slope, min(room, self._furthest(found, way * gains)))
        if move and curved:
            move = self._confirmed(move, drifts, way, abs(value) or 1.0)
        return (
            Slope(self.goal.sign * way * step * move.slope + 0.0, value + way * move.reach) if move else None
        )

    def _furthest(self, move: Move, gains: Floats) -> float:
        """Among tied plans, another may keep the slope for longer. That takes a whole solve to find."""
        matrix, rows = self._matrix, np.flatnonzero(gains)
        if math.isinf(move.reach) or len(matrix.values) > _SMALL:
            return move.reach
        size = max(move.reach, self._study.crisp.flows.usual_amount / float(np.abs(gains).max()))
        wider = matrix.with_columns(np.array([size])).with_entries(
            rows, np.full(len(rows), matrix.width), gains[rows]
        )
        wider = wider.capped(np.append(self._cost, -move.slope), float(self._cost @ self._values))
        found = attempt(solve, wider, np.append(np.zeros(matrix.width), -1.0), self._study.clock)
        return math.inf if found.status == "unbounded" else max(move.reach, *found.values[-1:].tolist(), 0.0)

    def _is_curved(self, drifts: Sequence[Drift]) -> bool:
        """A number that multiplies something which the plan decides has no straight stretch."""
        labels, rows = self._study.crisp.program.columns.labels, self._study.crisp.program.rows
        return any(
            not self._study.matrix.integer[column]
            and not (labels[column][0] == "made" and self._plant.products[labels[column][1]].fixed)
            for drift in drifts
            if self._aims_matter or rows[drift.row].label[0] != "target"
            for column in drift.change.columns.tolist()
        )

    def _confirmed(self, move: Move, drifts: Sequence[Drift], way: float, size: float) -> Move | None:
        """Cuts the range to where solving again bears the slope out."""
        reach, base = min(move.reach, size / 2), float(self._cost @ self._values)
        rounding = 1e-10 * float(np.abs(self._cost) @ self._values)

        def overshoot(change: float) -> float:
            cost = self._nearby.least(moved(self._matrix, drifts, {drifts[0].period: way * change}))
            off = math.inf if cost is None else abs(cost - base - move.slope * change)
            return off / (_CURVE * abs(move.slope * change) + rounding or 1e-12)

        while reach > 1e-7 * size:
            # A curve can bend away and back, so its far end alone proves nothing.
            tries = ((part, overshoot(part * reach)) for part in (1.0, 0.4, 0.15))
            if not (failed := next(((part, over) for part, over in tries if over > 1), None)):
                return Move(move.slope, reach)
            reach *= failed[0] * min(0.7, max(0.1, 0.9 / failed[1]))
        return None

    def _price_tags(self) -> Iterator[tuple[Source, str | None, int, Linear]]:
        for source in self._plant.sources.values():
            for product in (None, *source.price_for):
                for period in self._plant.periods:
                    amount = self._study.crisp.purchases.priced(source, period, product)
                    if len(amount.columns):
                        yield source, product, period, amount

    def prices(self) -> Iterator[PriceRange]:
        for gauge, (source, product, period, amount) in enumerate(self._priced):
            self._study.clock.say(f"Ranging the price of {source.name}")
            price, weight = source.price_in(product, period), self._cost_weight * self._plant.discount(period)
            used = amount.at(self._values) > 1e-10 * self._study.crisp.flows.usual_amount
            low = price - self._cone.pull(gauge, 1.0) / weight
            high = price + self._cone.pull(gauge, -1.0) / weight if used else math.inf
            yield PriceRange(source.name, product, self._plant.period_name(period), price, used, low, high)
