"""The big-M of each yes/no choice: the tightest bound on its amount that the data give.

A loose big-M weakens the relaxation, and lets material through within the solver's integrality tolerance. So
bounds are propagated through the rows (Savelsbergh, 1994), and then cut to what a best plan could need.
"""

import math
from collections.abc import Sequence

import numpy as np

from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.formulation.algebra.arrays import Floats, sums
from teablend_dsl.formulation.algebra.keys import OF_CAPACITY, Key, Role
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.formulation.algebra.program import Program
from teablend_dsl.formulation.network.partial import Choice, PartialProgram, Purpose
from teablend_dsl.formulation.network.reach import Reach
from teablend_dsl.formulation.network.throughput import Amounts, with_throughputs
from teablend_dsl.plant.forms import Form, Measure, MeasureKind
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import most_of, value_of

_TIGHTENING_PASSES = 12
# In a diagnosis no bound may rest on a statement, which might be dropped. It is this far past the plant.
_FAR_BEYOND = 1000
_OF_BUYING = (Role.ORDER, Role.OPEN, Role.IN_TIER)


def big_ms(partial: PartialProgram, amounts: Amounts, by_need: bool = True) -> list[float]:
    """One for each choice. Without `by_need`, they hold in every plan, and not only in some best one."""
    if not partial.choices:
        return []
    wanted = _wanted_for_itself(partial) if by_need else set(partial.plant.sources)
    program = partial.builder.program()
    bounding = with_throughputs(partial, amounts, wanted) if partial.plant.geography.places else program
    upper = implied_upper_bounds(bounding, with_statements=not partial.for_diagnosis)[
        : len(program.columns.keys)
    ]
    reach = Reach(partial, upper, _FAR_BEYOND * partial.flows.sizes.largest_drawn)
    return [
        reach.most(choice.indicator.amount.times(_way(choice)))
        if choice.key.role is Role.WAIVED
        else _big_m(partial, choice, upper, wanted)
        for choice in partial.choices
    ]


def _way(choice: Choice) -> float:
    return 1.0 if choice.indicator.sense == "<=" else -1.0


def add_indicator_rows(partial: PartialProgram, bounds: Sequence[float]) -> dict[int, int]:
    """Returns the column of each row whose big-M is our own estimate."""
    findings, estimated = Findings(), {}
    for choice, most in zip(partial.choices, bounds, strict=True):
        if most == math.inf and not choice.is_needed:
            continue
        if most == math.inf and partial.purpose is not Purpose.PLAN:
            most = _FAR_BEYOND * partial.flows.sizes.largest_drawn
        if most == math.inf:
            _report(findings, choice)
            continue
        row = choice.indicator.add_row(partial.builder, _way(choice) * most)
        if math.isinf(choice.most):
            estimated[row] = choice.indicator.column
    findings.raise_errors()
    return estimated


def _big_m(partial: PartialProgram, choice: Choice, upper: Floats, wanted: set[str]) -> float:
    """The least of several bounds, each of which holds in some best plan."""
    key, plant, period = choice.key, partial.plant, choice.key.period or 0
    implied = _most(choice.indicator.amount, upper)
    if math.isfinite(choice.most):
        return min(choice.most, implied) if partial.purpose is Purpose.PLAN else choice.most
    bounds = [implied] if partial.for_diagnosis else [implied, _most_stated(plant, key, period)]
    if key.process and not plant.processes[key.process].gives:
        bounds.append(_most_load(partial, key.process, period, upper))
    elif key.role is Role.CHANGED:
        bounds.append(float(upper[partial.flows.made[str(key.blend), period]]))
    elif key.role in _OF_BUYING and not plant.geography.places:
        source = plant.sources[str(key.material)]
        # At another price, a source may be worth buying for its own sake.
        is_priced = partial.purpose is not Purpose.SLOPES
        if (source.storage or source.surplus) and source.name not in wanted and is_priced:
            bounds.append(_most_worth_buying(partial, source, period, upper))
    return min(bounds)


def implied_upper_bounds(program: Program, *, with_statements: bool) -> Floats:
    """Columns are never negative, so a row caps each of its terms once the opposing terms are capped."""
    count = len(program.rows)
    holds = np.array([with_statements or not row.statement for row in program.rows], bool)
    senses, rhs = np.array([row.sense for row in program.rows]), np.array([row.rhs for row in program.rows])
    rows, columns, values = program.entries
    below, above = ((holds & (senses != other))[rows] for other in (">=", "<="))
    rows = np.concatenate([rows[below], rows[above] + count])
    columns = np.concatenate([columns[below], columns[above]])
    values, rhs = np.concatenate([values[below], -values[above]]), np.concatenate([rhs, -rhs])
    up, down = values > 0, values < 0
    upper, passes = program.columns.upper.copy(), 0
    while True:
        relief = sums(rows[down], -values[down] * upper[columns[down]], 2 * count)
        room = rhs + relief
        # Where large terms all but cancel, rounding must not make the room smaller than it is.
        room += np.where((room != 0) & (np.abs(room) < 1e-6 * np.abs(rhs)), 1e-13 * np.abs(rhs), 0.0)
        tighter = upper.copy()
        np.minimum.at(tighter, columns[up], np.maximum(room[rows[up]], 0.0) / values[up])
        passes += 1
        newly_bounded = np.isinf(upper).sum() > np.isinf(tighter).sum()
        if not newly_bounded and (passes > _TIGHTENING_PASSES or not (tighter < 0.999 * upper).any()):
            return tighter
        upper = tighter


def _most(amount: Linear, upper: Floats) -> float:
    rising = amount.weights > 0
    return float(amount.weights[rising] @ upper[amount.columns[rising]])


def _most_stated(plant: Plant, key: Key, period: int) -> float:
    """A process's capacity with its overtime, a source's supply, or the capacity of a lane or a place."""
    if key.process and (capacity := plant.processes[key.process].capacity):
        return most_of(capacity, period) + most_of(plant.processes[key.process].overtime, period)
    if key.role in _OF_BUYING:
        name = str(key.material)
        supply = (plant.sources.get(name) or plant.geography.whole_supplies[name]).supply
        return supply.most(period) if supply else math.inf
    if key.role is Role.RUNS:
        return most_of(plant.geography.lanes[str(key.place)].capacity, period, math.inf)
    if key.role is Role.IN_USE:
        bounded = (
            plant.geography.places[str(key.place)]
            if key.detail == OF_CAPACITY
            else plant.geography.lanes.get(key.detail[0])
        )
        return most_of(bounded and bounded.capacity, period, math.inf)
    return math.inf


def _most_load(partial: PartialProgram, process: str, period: int, upper: Floats) -> float:
    """The input if each product is made in full from the source that needs the most."""
    flows, most = partial.flows, 0.0
    for product in flows.passing(process):
        if intake := float(flows.paths[product].steps[process].intake.max()):
            most += intake * upper[flows.made[product, period]]
    return most


def _wanted_for_itself(partial: PartialProgram) -> set[str]:
    """Sources that a plan might buy in order to hold them, and not to use them."""
    plant = partial.plant
    wanted = set()
    for name, source in plant.sources.items():
        cheapest = min((min(price.values) for price in source.prices), default=0.0)
        everywhere = map(plant.sources.__getitem__, plant.members(plant.stated_name(name)))
        if cheapest < max(
            (value for each in everywhere if each.surplus for value in (0.0, *each.surplus.values)),
            default=0.0,
        ):
            wanted.add(name)
    kinds = tuple(map(MeasureKind, ("bought", "stock", "cost", "spend", "surplus", "shipped")))
    for measure in {measure for measure, up, *_ in plant.measures_in_use() if up and measure.kind in kinds}:
        wanted |= plant.members(measure.subject)
    if any(
        _wants_revenue_at_any_cost(form)
        for form in (
            *(each.multiplied_out() for each in plant.all_limits),
            *(each.form for each in plant.all_objectives),
        )
    ):
        wanted.update(
            name
            for name, source in plant.sources.items()
            if source.surplus and max(source.surplus.values) > 0
        )
    return wanted


def _wants_revenue_at_any_cost(form: Form) -> bool:
    revenue, cost = (
        form.terms.get(Measure(kind), (0.0,))[0] for kind in (MeasureKind.REVENUE, MeasureKind.COST)
    )
    is_inside = any(
        each.kind is MeasureKind.REVENUE and (each.place or any(measure.arguments for measure in form.terms))
        for each in form.leaves()
    )
    return is_inside or (revenue != 0 and revenue != -cost)


def _most_worth_buying(partial: PartialProgram, source: Material, period: int, upper: Floats) -> float:
    """Enough for all later use and the closing stock. A larger order can be cut at no loss."""
    storage, timeline, needs = source.storage, partial.plant.timeline, dict[int, float]()
    for later in reversed(timeline.onward(period)):
        needs[later] = _most(partial.flows.used(source.name, later), upper)
        if storage and timeline.is_last(later):
            needs[later] += value_of(storage.closing, later)
        elif storage and storage.loss < 1:
            needs[later] += max(needs[each] for each in timeline.children(later)) / (1 - storage.loss)
    floors = [value_of(source.min_order, period)]
    floors += [each.low[period] for each in (source.supply, source.supply_overall) if each]
    floors += (
        [threshold.values[period] for threshold, _ in source.price_steps.steps] if source.price_steps else []
    )
    return max(needs[period], *floors) + value_of(source.lot, period)


def _report(findings: Findings, choice: Choice) -> None:
    key = choice.key
    if key.role is Role.WAIVED:
        what = "how far one side of this limit can be missed"
        hint = (
            "Give the products a most, such as `demand ..5000`, and what is stored or thrown away a `supply`."
        )
    elif key.role in (Role.RUNS, Role.IN_USE):
        what = f"what {'leaves on' if key.role is Role.RUNS else 'comes to'} `{key.place}`"
        hint = "Give each product a most, such as `demand ..5000`, and each store a `capacity`."
    elif key.process:
        what, hint = f"the input of `{key.process}`", "Give it a `capacity`, or its products a `demand`."
    elif key.blend:
        what = f"the amount of `{key.blend}`"
        hint = "Give the product a most, such as `demand ..5000`, or each of its sources a `supply`."
    elif key.role is Role.USES:
        what, hint = f"what the processes take of `{key.material}`", "Give them a `capacity`."
    else:
        what, hint = f"what is bought of `{key.material}`", "Give it a `supply`, or its products a `demand`."
    findings.error(Code.NO_BOUND, choice.span, f"this yes/no choice needs an upper bound on {what}", hint)
