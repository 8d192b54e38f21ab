"""The planner's limits as rows, with ratios and averages multiplied out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import NormalDist

import numpy as np

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.formulation.composition import Composition
from teablend_dsl.formulation.linear import Linear, add, term
from teablend_dsl.formulation.measures import Measures
from teablend_dsl.formulation.partial import PartialProgram
from teablend_dsl.formulation.program import Kind, Label, Rule, Spread, Statement
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import Form, MeasureKind

_SIDE = {"<=": "max", ">=": "min", "==": "is"}


class _Normal:
    """How many standard deviations a confidence asks for."""

    def index(self, value: float) -> float:
        return NormalDist().inv_cdf(min(max(value, 0.5), 1 - 1e-12))

    def slope(self, value: float) -> float:
        return 1 / NormalDist().pdf(self.index(value))


NORMAL = _Normal()


def add_limits(partial: PartialProgram, measures: Measures) -> None:
    numbered: Counter[str | None] = Counter()
    for limit in partial.plant.limits:
        sole = limit.sole_measure
        if limit.label:
            name = limit.label
        elif sole:
            name = " ".join(
                word
                for word in (None if sole.kind is MeasureKind.AVERAGE else sole.kind, sole.subject)
                if word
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
        Rule.LIMIT,
        limit.subject,
        limit.sense,
        limit.span,
        bound.values,
        bound.listed,
        product,
        limit,
        bound.tolerance,
        limit.blending,
    )
    averaged = limit.averaged
    demand = partial.demands.get(averaged) if averaged and limit.is_mixed else None
    if demand and not any(demand.values[each] for each in periods):
        return  # nothing is made, so there is no average to limit
    left, amounts = measures.whole(limit.multiplied_out(), periods, averaged)
    per_unit, _ = measures.whole(limit.denominator or Form({}, (1.0,) * len(bound.values)), periods, averaged)
    if bound.tolerance:
        size, slack = measures.nominal(averaged, periods) if averaged else 1.0, bound.tolerance[periods[0]]
        left, amounts = (
            partial.eased(left, limit.sense, slack * size),
            partial.eased(amounts, limit.sense, slack),
        )
    name, scope = f"{limit.label}: " if limit.label else "", "overall " if period is None else ""
    note = f"limit {name}{scope}{limit.subject} {limit.sense} {literal(bound.values[periods[0]])}"
    note = f"{partial.plant.blends[product].kind} {product}: {note}" if product else note
    label += partial.when(period)
    spreads = (
        [each for _, each in spreads_of(limit, periods, measures.composition)] if limit.confidence else []
    )
    if limit.confidence and spreads:
        size = max(map(partial.builder.size_of, spreads))
        spread, z = (
            partial.builder.column(("sd", *label[1:]), Kind.NUMBER, size),
            NORMAL.index(limit.confidence.values[periods[0]]),
        )
        left = add([left, term(spread, -z if limit.sense == ">=" else z)])
    row = partial.builder.row(label, left, limit.sense, 0.0, note, statement, period, per_unit.times(-1.0))
    if limit.confidence and spreads:
        chance = limit.confidence
        asked = Statement(
            Rule.CONFIDENCE,
            limit.subject,
            limit.sense,
            limit.span,
            chance.values,
            chance.listed,
            product,
            limit,
            curve=NORMAL,
        )
        partial.builder.depends(row, asked, period, term(spread, -1.0 if limit.sense == ">=" else 1.0))
        terms = np.repeat(np.arange(len(spreads)), [len(each.columns) for each in spreads])
        partial.builder.spreads.append(Spread(spread, terms, *add(spreads)[:2], row))
    for each in periods if demand else ():
        assert demand
        partial.builder.depends(row, demand, each, amounts)


def spreads_of(
    limit: Limit, periods: Sequence[int], composition: Composition
) -> Iterator[tuple[str, Linear]]:
    """Sources vary independently of each other, and from one period to the next."""
    [measure] = limit.measures()
    for period in periods:
        yield from composition.spreads(str(measure.subject), composition.plant.covered(measure), period)
