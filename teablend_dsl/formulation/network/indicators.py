"""Ties each yes/no column to its amount, with the tightest bound that the data give."""

import math

import numpy as np

from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.formulation.algebra.arrays import Floats, sums
from teablend_dsl.formulation.algebra.linear import Linear, term
from teablend_dsl.formulation.algebra.program import Program
from teablend_dsl.formulation.network.partial import Indicator, PartialProgram, Purpose
from teablend_dsl.plant.forms import Form, Measure, MeasureKind
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import most_of, value_of

_TIGHTENING_PASSES = 12
# In a diagnosis no bound may rest on a statement, which might be dropped. It is this far past the plant.
_FAR_BEYOND = 1000


def add_indicators(partial: PartialProgram) -> None:
    """Each bound is the least of several, and each of those holds in some best plan."""
    if not partial.indicators:
        return
    upper = implied_upper_bounds(partial.builder.program(), with_statements=not partial.for_diagnosis)
    wanted, findings = _wanted_for_itself(partial), Findings()
    for indicator in partial.indicators:
        is_own = partial.purpose is not Purpose.PLAN and math.isfinite(indicator.most)
        most = indicator.most if is_own else min(indicator.most, _most(indicator.amount, upper))
        if not partial.for_diagnosis and math.isinf(indicator.most):
            most = min(most, _most_stated(partial.plant, indicator))
        if indicator.process and not partial.plant.processes[indicator.process].gives:
            most = min(most, _most_load(partial, indicator.process, indicator.period, upper))
        elif indicator.source and not indicator.product and math.isinf(indicator.most):
            source = partial.plant.sources[indicator.source]
            # At another price, a source may be worth buying for its own sake.
            is_priced = partial.purpose is not Purpose.SLOPES
            if (source.storage or source.surplus) and source.name not in wanted and is_priced:
                most = min(most, _most_worth_buying(partial, source, indicator.period, upper))
        if most == math.inf and partial.purpose is not Purpose.PLAN:
            most = _FAR_BEYOND * partial.flows.sizes.largest_drawn
        if most == math.inf:
            _report(findings, indicator)
        else:
            note = "an amount above 0 needs its yes/no column at 1"
            partial.builder.row(
                indicator.label, indicator.amount.minus(term(indicator.column, most)), "<=", note=note
            )
    findings.raise_errors()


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


def _most_stated(plant: Plant, indicator: Indicator) -> float:
    """A process's capacity with its overtime, or a source's supply."""
    if indicator.process and (capacity := plant.processes[indicator.process].capacity):
        overtime = plant.processes[indicator.process].overtime
        return most_of(capacity, indicator.period) + most_of(overtime, indicator.period)
    if indicator.source and not indicator.product and (supply := plant.sources[indicator.source].supply):
        return supply.most(indicator.period)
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
        if cheapest < (max(0.0, *source.surplus.values) if source.surplus else 0.0):
            wanted.add(name)
    kinds = (MeasureKind.BOUGHT, MeasureKind.STOCK, MeasureKind.COST, MeasureKind.SPEND, MeasureKind.SURPLUS)
    for measure in {measure for measure, up, *_ in plant.measures_in_use() if up and measure.kind in kinds}:
        wanted |= plant.members(measure.subject)
    if any(
        _wants_revenue_at_any_cost(form)
        for form in (
            *(each.multiplied_out() for each in plant.limits),
            *(each.form for each in plant.objectives),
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
    is_inside = any(each.arguments for each in form.terms) and Measure(MeasureKind.REVENUE) in form.leaves()
    return is_inside or (revenue != 0 and revenue != -cost)


def _most_worth_buying(partial: PartialProgram, source: Material, period: int, upper: Floats) -> float:
    """Enough for all later use and the closing stock. A larger order can be cut at no loss."""
    storage, last = source.storage, partial.plant.periods[-1]
    kept, need = (1 - storage.loss, value_of(storage.closing, last)) if storage else (0.0, 0.0)
    for later in range(last, period - 1, -1):
        carried = need if later == last else need / kept if kept else 0.0
        need = carried + _most(partial.flows.used(source.name, later), upper)
    floors = [value_of(source.min_order, period), source.supply.low[period] if source.supply else 0.0]
    floors += (
        [threshold.values[period] for threshold, _ in source.price_steps.steps] if source.price_steps else []
    )
    return max(need, *floors) + value_of(source.lot, period)


def _report(findings: Findings, indicator: Indicator) -> None:
    if indicator.process:
        what, hint = (
            f"the input of `{indicator.process}`",
            "Give it a `capacity`, or its products a `demand`.",
        )
    elif indicator.product:
        what = f"the amount of `{indicator.product}`"
        hint = "Give the product a most, such as `demand ..5000`, or each of its sources a `supply`."
    else:
        what, hint = (
            f"what is bought of `{indicator.source}`",
            "Give it a `supply`, or its products a `demand`.",
        )
    findings.error(Code.NO_BOUND, indicator.span, f"this yes/no choice needs an upper bound on {what}", hint)
