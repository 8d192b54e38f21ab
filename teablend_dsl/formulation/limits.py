"""The planner's limits as rows, with ratios and averages multiplied out."""

from collections import Counter
from collections.abc import Sequence

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.formulation.linear import Linear, add, number
from teablend_dsl.formulation.measures import Measures
from teablend_dsl.formulation.partial import PartialProgram
from teablend_dsl.formulation.program import Label, Statement
from teablend_dsl.plant.forms import Form
from teablend_dsl.plant.plant import Limit

_SIDE = {"<=": "max", ">=": "min", "==": "is"}


def add_limits(partial: PartialProgram, measures: Measures) -> None:
    numbered: Counter[str | None] = Counter()
    for limit in partial.plant.limits:
        sole = limit.sole_measure
        if limit.label:
            name = limit.label
        elif sole:
            name = " ".join(
                word for word in (sole.kind if sole.kind != "average" else None, sole.subject) if word
            )
        else:
            numbered[limit.product] += 1
            name = str(numbered[limit.product])
        label = ("limit", *([limit.product] if limit.product else []), name, _SIDE[limit.sense])
        for period in [None] if limit.overall else partial.plant.periods:
            _add(partial, measures, limit, label, period)


def _add(partial: PartialProgram, measures: Measures, limit: Limit, label: Label, period: int | None) -> None:
    periods = partial.plant.periods if period is None else [period]
    bound, product = limit.bound, limit.product
    statement = Statement(
        "limit", limit.subject, limit.sense, limit.span, bound.values, bound.listed, product, limit
    )
    form = limit.multiplied_out()
    averaged = product if any(measure.is_average for measure in form.terms) else None
    demand = partial.demands.get(averaged) if averaged and not all(m.is_average for m in form.terms) else None
    if demand and not any(demand.values[each] for each in periods):
        return  # nothing is made, so there is no average to limit

    def lowered(part: Form) -> tuple[Linear, Linear]:
        """The form, times the amount made if the limit has averages; and its terms that are amounts."""
        amounts = measures.lower(_only(part, averages=False), periods)
        if averaged is None:
            return add([amounts, number(part.constant[periods[0]])]), amounts
        made = [partial.flows.finished(averaged, each).times(part.constant[each]) for each in periods]
        size = _amount(demand, periods)
        return add([measures.lower(_only(part, averages=True), periods), *made, amounts.times(size)]), amounts

    left, amounts = lowered(form)
    per_unit, _ = lowered(limit.denominator or Form({}, (1.0,) * len(bound.values)))
    note = f"limit {limit.label + ': ' if limit.label else ''}{'overall ' * (period is None)}{limit.subject}"
    note += f" {limit.sense} {literal(bound.values[periods[0]])}"
    note = f"product {product}: {note}" if product else note
    label += partial.when(period)
    row = partial.builder.row(label, left, limit.sense, 0.0, note, statement, period, per_unit.times(-1.0))
    if demand:
        for each in periods:
            partial.builder.depends(row, demand, each, amounts)


def _only(form: Form, averages: bool) -> Form:
    return form._replace(terms={m: weights for m, weights in form.terms.items() if m.is_average == averages})


def _amount(demand: Statement | None, periods: Sequence[int]) -> float:
    return sum(demand.values[period] for period in periods) if demand else 1.0
