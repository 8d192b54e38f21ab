"""How far each price can move before the plan would buy more of its source, or less.

In a linear model, that is the least cost of moving the amount bought by one unit within the tangent cone.
With integer columns or shared mixes this is only an outer end, and `entry` searches for the true one.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from teablend_dsl.explain.entry import EntryPrices
from teablend_dsl.explain.optimum import Optimum
from teablend_dsl.formulation.algebra.linear import Linear, add
from teablend_dsl.formulation.goals.measures import Measures
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.places import Lane
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.explanation import Assumption, IdleLane, PriceRange
from teablend_dsl.solver.lp.tangent_cone import TangentCone

_COST = Measure(MeasureKind.COST)


class _Price(NamedTuple):
    of: Material | Lane
    product: str | None
    """Or what a lane's rate is for."""
    period: int
    amount: Linear
    """What it is paid on."""


class _End(NamedTuple):
    move: float
    """In the objective, for each unit bought."""
    is_known: bool


def why_prices_cannot_move(optimum: Optimum) -> str | None:
    """A price can move in the objective alone, unless something else depends on it."""
    goal = optimum.goal
    if optimum.ratio is not None:
        return f"{goal.name} is a ratio"
    if cost_weight(optimum) <= 0:
        return f"{goal.name} does not count what is paid as a cost"
    inside = [
        each
        for measure in goal.form.terms
        if measure.arguments
        for form in measure.arguments.forms
        for each in form.leaves()
    ]
    has_spend = any(each.kind is MeasureKind.SPEND for each in (*optimum.limited, *goal.form.leaves()))
    narrowed = [each for each in goal.form.terms if each.place]
    if has_spend or any(each.kind is MeasureKind.COST for each in (*optimum.limited, *inside, *narrowed)):
        return "a limit or another objective holds `cost`, or `spend` is used"
    return None


def cost_weight(optimum: Optimum) -> float:
    """What the objective loses for each unit of money paid."""
    return optimum.goal.sign * optimum.goal.form.terms.get(_COST, (0.0,))[0]


def price_ranges(optimum: Optimum) -> Iterator[PriceRange | IdleLane]:
    if why_prices_cannot_move(optimum):
        return
    # On a cone, the recipe moves with every price in it.
    prices = [each for each in _prices(optimum) if not (optimum.convex.cones and _is_used(each, optimum))]
    prices += _rates_of_idle_lanes(optimum)
    gauges = [(each.amount.columns, each.amount.weights) for each in prices]
    cone = TangentCone(optimum.linear, optimum.cost, optimum.corner, gauges, optimum.reduced, optimum.clock)
    is_searched, doubtful = optimum.problem.compiled.program.needs_search, []
    for gauge, price in enumerate(prices):
        optimum.clock.progress.say(f"Ranging the price of {price.of.name}")
        cut, rise = cone.pull(gauge, 1.0), cone.pull(gauge, -1.0) if _is_used(price, optimum) else math.inf
        if is_searched:
            doubtful.append((price, cut, rise))
        else:
            yield _range(optimum, price, _End(cut, True), _End(rise, True))
    yield from _searched(optimum, doubtful) if doubtful else ()


def _prices(optimum: Optimum) -> Iterator[_Price]:
    plant, compiled = optimum.problem.plant, optimum.problem.compiled
    for source in plant.sources.values():
        for product in () if source.price_steps or not source.is_on_offer else (None, *source.price_for):
            for period in plant.periods:
                amount = compiled.expected(partial(_priced, source, period, product))
                if len(amount.columns):
                    yield _Price(source, product, period, amount)


def _priced(source: Material, period: int, product: str | None, measures: Measures) -> Linear:
    return measures.purchases.priced(source, period, product)


def _rates_of_idle_lanes(optimum: Optimum) -> Iterator[_Price]:
    plant, compiled = optimum.problem.plant, optimum.problem.compiled
    for lane in plant.geography.lanes.values():
        for period in plant.periods:
            if compiled.expected(partial(_shipped, lane, period, [None])).at(optimum.values) > 0:
                continue
            items: dict[str | None, list[str | None]] = {}
            for item in lane.carries:
                items.setdefault(item if item in lane.cost_for else None, []).append(item)
            for rate, alike in items.items():
                if len((amount := compiled.expected(partial(_shipped, lane, period, alike))).columns):
                    yield _Price(lane, rate, period, amount)


def _shipped(lane: Lane, period: int, items: Sequence[str | None], measures: Measures) -> Linear:
    return add(measures.shipments.on(lane, period, item) for item in items)


def _now(price: _Price, plant: Plant) -> float:
    if isinstance(price.of, Lane):
        return plant.geography.lanes[price.of.name].rate(price.product or "", price.period)
    return plant.materials[price.of.name].price_in(price.product, price.period)


def _is_used(price: _Price, optimum: Optimum) -> bool:
    return price.amount.at(optimum.values) > 0


def _searched(optimum: Optimum, doubtful: list[tuple[_Price, float, float]]) -> list[PriceRange | IdleLane]:
    width = optimum.whole.width
    entries = EntryPrices(optimum.whole, optimum.cost[:width], optimum.values[:width], optimum.clock)

    def end(amount: Linear, outer: float) -> _End:
        found = entries.least_move(amount, outer) if optimum.is_proved else None
        return _End(outer, False) if found is None else _End(found, True)

    found = {}
    # Where the time is short, a source that seems never to enter is the one to look into.
    for index in sorted(
        range(len(doubtful)), key=lambda each: [move < math.inf for move in doubtful[each][:0:-1]]
    ):
        price, cut, rise = doubtful[index]
        low = end(price.amount, cut)
        high = end(price.amount.times(-1.0), rise) if _is_used(price, optimum) else _End(rise, True)
        found[index] = _range(optimum, price, low, high)
    return [found[index] for index in range(len(doubtful))]


def _range(optimum: Optimum, price: _Price, low: _End, high: _End) -> PriceRange | IdleLane:
    plant, is_used, (of, product, period, _) = optimum.problem.plant, _is_used(price, optimum), price
    now = plant.mean_of(partial(_now, price))
    weight, when = cost_weight(optimum) * plant.timeline.weight(period), plant.period_name(period)
    least = 0.0 if math.isclose(now, low.move / weight, rel_tol=1e-9) else now - low.move / weight
    is_unrounded = Assumption.UNROUNDED in optimum.assumes
    assumes = optimum.assumes
    if low.is_known and high.is_known:
        assumes = (Assumption.UNROUNDED,) if is_unrounded else ()
    if isinstance(of, Lane):
        return IdleLane(of.origin, of.destination, product, when, now, least, not assumes, assumes)
    return PriceRange(
        plant.stated_name(of.name),
        product and plant.stated_name(product),
        when,
        now,
        is_used,
        least,
        now + high.move / weight,
        known=not assumes,
        low_known=low.is_known and not is_unrounded,
        high_known=high.is_known and not (is_unrounded and is_used),
        assumes=assumes,
        place=plant.place_of(of.name),
    )
