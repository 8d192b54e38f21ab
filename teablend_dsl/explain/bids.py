"""The highest price at which a best plan still buys a source, and how much it buys below that.

As the price rises, each plan's cost rises along a line, whose slope is the amount that it buys. The best
plans form the lower envelope of those lines, with whole numbers or without. The envelope is traced from the
plan that buys least: where two lines cross, a solve either finds a plan below both or proves a corner
(Eisner and Severance, 1976). A whole lot has only two lines, so it takes one solve beside the plan's own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, SettingError, warning
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.explain.optimum import Optimum
from teablend_dsl.explain.price_ranges import cost_weight, why_prices_cannot_move
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.linear import Linear, add
from teablend_dsl.formulation.goals.measures import Measures
from teablend_dsl.methods.problem import Outcome, Problem
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.stated import value_of
from teablend_dsl.plant.tradeoff import Request
from teablend_dsl.results.bids import Bid, Bids, BidStep
from teablend_dsl.results.explanation import Contract
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.gaps import DEFAULT_GAP
from teablend_dsl.solver.lexicographic import solve_in_order
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, Status

# For each source. A large plant has hundreds of corners, and a buyer needs those near the ceiling.
_MOST_STEPS = 8
# As parts of the source's usual amount: what counts as none, and the least that is tried as some.
_NONE, _A_LITTLE = 1e-7, 1e-3
_ROUNDING = 1e-9
_CONTRACT_SECONDS = 30.0


class _Line(NamedTuple):
    """What one solve found. Without a plan, its cost is infinite."""

    status: Status
    cost: float
    """At the stated prices, in money."""
    least: float
    """No plan of that solve costs less."""
    slope: float
    """The amount bought, discounted as its price is."""
    amount: float
    is_proved: bool

    def at(self, rise: float) -> float:
        return self.cost + rise * self.slope


def optimum_for_bids(problem: Problem, solution: Solution, request: Request, clock: Clock) -> Optimum:
    problem.load(clock)
    optimum = Optimum(problem, solution, request, clock, is_unrounded=False)
    if why := why_prices_cannot_move(optimum):
        raise SettingError(f"no bids can be worked out, since {why}", "Try each price with `sweep`.")
    return optimum


def bids_of(bids: Sequence[Bid], optimum: Optimum, outcome: Outcome) -> Bids:
    notes = list(outcome.plan.diagnostics)
    if unknown := [each.name for each in bids if each.verdict == "unknown"]:
        hint = "Allow more `--time-limit`, and leave out any `--gap`."
        notes.append(warning(Code.NOT_PROVED, None, f"no ceiling is proved for {ticked(unknown)}", hint))
    held = {goal.name: outcome.plan.objectives[goal.name].value for goal in optimum.held}
    status = "feasible" if unknown else outcome.plan.status
    return Bids(status, optimum.goal.name, held, tuple(bids), tuple(notes))


def contract_prices(optimum: Optimum, plan: Solution) -> Iterator[Contract]:
    """For each source whose purchase is committed, the price at which none of it is any longer."""
    plant = optimum.problem.plant
    if not plant.futures or why_prices_cannot_move(optimum):
        return
    pledged = (
        pledge.measure for each in plant.futures.commitments if each.until is None for pledge in each.pledges
    )
    names = dict.fromkeys(str(each.subject) for each in pledged if each.kind is MeasureKind.BOUGHT)
    clock = optimum.clock.share(1.0, _CONTRACT_SECONDS).as_hard_limit().describing(None)
    for name in (name for name in names if plant.sources[name].is_on_offer):
        optimum.clock.progress.say(f"Valuing {name}")
        bid = Valuation(plant.sources[name], optimum, plan, clock, most_steps=1).bid()
        yield Contract(
            plant.stated_name(name), bid.price, bid.bought, bid.ceiling, bid.known, plant.place_of(name)
        )


def _bought(source: str, period: int, measures: Measures) -> Linear:
    return measures.purchases.bought(source, period)


def _largest_cut(source: Material) -> float:
    """That which brings a price down to what its surplus fetches. It is below 0."""
    lowest = min(value for price in source.prices for value in price.values)
    return max(0.0, *(source.surplus.values if source.surplus else (0.0,))) - lowest


def _most_of(source: Material) -> float:
    supply, overall = source.supply, source.supply_overall
    most = sum(supply.high) if supply and not supply.tolerances else math.inf
    return min(most, overall.high[0]) if overall and not overall.tolerances else most


class Valuation:
    def __init__(
        self, source: Material, optimum: Optimum, plan: Solution, clock: Clock, most_steps: int = _MOST_STEPS
    ) -> None:
        self._most_steps = most_steps
        self._source, self._problem, self._clock = source, optimum.problem, clock
        self._matrix, plant, width = optimum.whole, optimum.problem.plant, optimum.whole.width
        money = cost_weight(optimum)
        self._cost = self._problem.costs[plant.objectives.index(optimum.goal)] / money
        compiled = self._problem.compiled
        bought = {
            period: compiled.expected(partial(_bought, source.name, period)) for period in plant.periods
        }
        self._amount = add(bought.values())
        self._slope = add(each.times(plant.timeline.weight(when)) for when, each in bought.items()).dense(
            width
        )
        sizes = self._problem.compiled.program.columns.sizes
        self._usual = max((sizes[column] for column in self._amount.columns.tolist()), default=1.0)
        self._price = plant.mean_of(lambda each: each.materials[source.name].prices[0].values[0])
        # Below this, it may be worth buying for its own sake, which the plan's big-Ms do not allow for.
        self._alike = [each.compiled.plant.materials[source.name] for each in compiled.branches]
        self._cheapest = self._price + min(0.0, max(map(_largest_cut, self._alike)))
        self._plan = plan._replace(values=plan.values[:width], face=None)
        # In a trade-off, the solver's bound is on another goal than the cost.
        self._now = self._line(self._plan._replace(bound=-math.inf if optimum.held else plan.bound / money))

    def bid(self) -> Bid:
        several = len({value for each in self._alike for price in each.prices for value in price.values}) > 1
        bid = Bid(self._source.name, self._price, self._now.amount, "unknown", has_other_prices=several)
        without = (
            self._solved(self._cost, self._matrix.capped(self._slope, 0.0)) if self._now.slope else self._now
        )
        if without.status == "infeasible":
            return self._needed(replace(bid, verdict="needed", known=True))
        lot = self._whole_lot()
        some = self._now
        if not some.slope:
            least = lot or _A_LITTLE * min(self._usual, self._most() or math.inf)
            some = self._solved(self._cost, self._matrix.capped(-self._amount.dense(len(self._cost)), -least))
        if some.status == "infeasible":
            return replace(bid, verdict="unusable")
        if lot:
            return self._of_lot(bid, lot, without, some)
        if without.is_proved and some.slope and (traced := self._traced(bid, without, some)).steps:
            ceiling = traced.steps[0].up_to or 0.0
            is_kept = self._source.storage or self._source.surplus
            if ceiling < self._cheapest and is_kept and self._problem.compiled.big_m_rows:
                return replace(bid, low=ceiling, high=self._cheapest)
            return replace(traced, verdict="ceiling", ceiling=ceiling, known=True)
        # At this price the plan with some still beats all that have none. A better one may exist.
        return replace(bid, low=self._price_at(without.least - some.cost, some.slope))

    def _most(self) -> float:
        return max(map(_most_of, self._alike))

    def _whole_lot(self) -> float | None:
        """The amount, if only that one can be bought."""
        lot, order = (value_of(each, 0) for each in (self._source.lot, self._source.min_order))
        if len(self._problem.plant.periods) > 1 or self._problem.plant.futures:
            return None
        if lot:
            return lot if lot <= self._most() < 2 * lot else None
        return order if order == self._most() else None

    def _of_lot(self, bid: Bid, lot: float, without: _Line, taken: _Line) -> Bid:
        low = self._price_at(without.least - taken.cost, lot)
        if without.is_proved and taken.is_proved:
            return replace(bid, verdict="ceiling", ceiling=low, known=True, steps=(BidStep(low, lot),))
        return replace(bid, low=low, high=self._price_at(without.cost - taken.least, lot))

    def _needed(self, bid: Bid) -> Bid:
        least = self._checked(self._matrix, [self._slope, self._cost], self._clock)
        if not least.is_proved:
            return bid
        bid = replace(bid, steps=(BidStep(None, least.amount),))
        return bid if self._whole_lot() else self._traced(bid, least, self._now)

    def _traced(self, bid: Bid, upper: _Line, some: _Line) -> Bid:
        """Follows the envelope down from `upper`. Each line that is `ahead` buys more than the next."""
        steps, free = list(bid.steps), self._solved(self._cost + (self._cheapest - self._price) * self._slope)
        ahead = [some] if self._buys_more(some, upper) else []
        if free.is_proved and self._buys_more(free, ahead[0] if ahead else upper):
            ahead.insert(0, free)
        while ahead:
            lower = ahead[-1]
            rise = (upper.cost - lower.cost) / (lower.slope - upper.slope)
            if steps and self._price + rise < self._cheapest:
                break
            best = self._solved(self._cost + rise * self._slope)
            if not best.is_proved:
                return replace(bid, steps=tuple(steps), steps_down_to=steps[-1].up_to if steps else None)
            margin = _ROUNDING * (abs(lower.cost) + abs(rise * lower.slope))
            is_below = best.at(rise) < lower.at(rise) - margin and self._buys_more(best, upper)
            if is_below or self._buys_more(best, lower):
                ahead = [*(each for each in ahead if self._buys_more(each, best)), best]
            elif len(steps) == self._most_steps:
                return replace(bid, steps=tuple(steps), steps_down_to=self._price + rise)
            else:
                if steps and math.isclose(steps[-1].up_to or math.inf, self._price + rise, rel_tol=1e-6):
                    steps.pop()
                upper = ahead.pop()
                steps.append(BidStep(self._price + rise, upper.amount))
        last = steps[-1].up_to if steps else None
        is_complete = free.is_proved and (last is None or last >= self._cheapest)
        return replace(bid, steps=tuple(steps), steps_down_to=self._cheapest if is_complete else last)

    def _buys_more(self, line: _Line, other: _Line) -> bool:
        return line.slope > other.slope + _NONE * self._usual

    def _price_at(self, saving: float, amount: float) -> float | None:
        return self._price + saving / amount if amount and math.isfinite(saving) else None

    def _solved(self, cost: Floats, matrix: Matrix | None = None) -> _Line:
        return self._checked(matrix or self._matrix, [cost], self._clock)

    def _checked(self, matrix: Matrix, costs: Sequence[Floats], clock: Clock) -> _Line:
        try:
            found = solve_in_order(matrix, costs, clock, [self._plan]) if clock.left else Solution("stopped")
            if found.exists:
                self._problem.audit(found._replace(status="feasible"))
        except SolverError:
            found = Solution("stopped")
        return self._line(found)

    def _line(self, found: Solution) -> _Line:
        if not found.exists:
            return _Line(found.status, math.inf, -math.inf, 0.0, 0.0, False)
        values, is_proved = (
            found.values[: len(self._cost)],
            found.status == "optimal" and found.gap <= DEFAULT_GAP,
        )
        cost, slope = float(self._cost @ values), float(self._slope @ values)
        slope, amount = (slope, self._amount.at(values)) if slope > _NONE * self._usual else (0.0, 0.0)
        return _Line(found.status, cost, cost if is_proved else found.bound, slope, amount, is_proved)
