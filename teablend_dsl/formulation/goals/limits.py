"""The planner's limits as rows, with ratios and averages multiplied out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import ConeConstraint, Kind, Label, Rule, Statement
from teablend_dsl.formulation.goals.measures import Measures
from teablend_dsl.formulation.goals.tolerances import Tolerances
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.rules.composition import Composition
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import Form, MeasureKind
from teablend_dsl.plant.normal import normal

_SIDE = {"<=": "max", ">=": "min", "==": "is"}


class _Normal:
    """How many standard deviations a confidence asks for."""

    def index(self, value: float) -> float:
        return normal().inv_cdf(min(max(value, 0.5), 1 - 1e-12))

    def slope(self, value: float) -> float:
        return 1 / normal().pdf(self.index(value))


NORMAL = _Normal()


def add_limits(partial: PartialProgram, measures: Measures) -> None:
    numbered: Counter[str | None] = Counter()
    tolerances = Tolerances(partial)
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
        statement = statement_for(limit)
        tolerances.note_limit(statement)
        for period in [None] if limit.overall else partial.plant.periods:
            _add(partial, measures, tolerances, statement, label, period)
    tolerances.hold_to_limits()


def statement_for(limit: Limit) -> Statement:
    bound = limit.bound
    names = Rule.LIMIT, limit.subject, limit.sense, limit.span
    return Statement(
        *names, bound.values, bound.listed, limit.product, limit, bound.tolerance, limit.blending
    )


def _add(
    partial: PartialProgram,
    measures: Measures,
    tolerances: Tolerances,
    statement: Statement,
    label: Label,
    period: int | None,
) -> None:
    limit, periods = statement.limit, partial.plant.periods if period is None else [period]
    assert limit
    bound, averaged = limit.bound, limit.averaged
    sized = partial.plant.blends[averaged] if averaged and limit.is_mixed else None
    if sized and not any(map(sized.nominal, periods)):
        return  # nothing is made, so there is no average to limit
    left, amounts = measures.whole(limit.multiplied_out(), periods, averaged)
    per_unit, _ = measures.whole(limit.denominator or Form({}, (1.0,) * len(bound.values)), periods, averaged)
    if bound.tolerance and (slack := bound.tolerance[periods[0]]):
        slack *= partial.plant.divisor(limit.ratio_quality, limit.product, periods)
        if averaged and (product := partial.plant.blends[averaged]).within:
            stretched = tolerances.stretched(product, periods)
            left = add([left, stretched.times(slack if limit.sense == ">=" else -slack)])
        else:
            size = measures.nominal(averaged, periods) if averaged else 1.0
            left = partial.eased(left, limit.sense, slack * size)
            amounts = partial.eased(amounts, limit.sense, slack)
    key = Key(Role.SD, period, detail=label[1:])
    spread = _spread_column(partial, measures.composition, limit, key, periods)
    label += partial.when(period)
    if spread and limit.confidence:
        z = NORMAL.index(limit.confidence.values[periods[0]])
        left = add([left, term(spread.column, -z if limit.sense == ">=" else z)])
    number = bound.values[periods[0]]
    derivative = partial.derivative(
        per_unit.times(-1.0), bound.tolerance_parts, limit.sense, number, periods[0]
    )
    row = partial.builder.row(
        label, left, limit.sense, 0.0, _note(partial, limit, period), statement, period, derivative
    )
    if spread and (chance := limit.confidence):
        asked = replace(
            statement,
            kind=Rule.CONFIDENCE,
            values=chance.values,
            listed=chance.listed,
            tolerance=None,
            curve=NORMAL,
        )
        partial.builder.depends(row, asked, period, term(spread.column, -1.0 if limit.sense == ">=" else 1.0))
        partial.builder.cones.append(spread._replace(row=row))
    for each in periods if sized else ():
        partial.moves_with_demand(row, str(averaged), each, amounts)


def _note(partial: PartialProgram, limit: Limit, period: int | None) -> str:
    name, scope = f"{limit.label}: " if limit.label else "", "overall " if period is None else ""
    note = f"limit {name}{scope}{limit.subject} {limit.sense} {literal(limit.bound.values[period or 0])}"
    return f"{partial.plant.blends[limit.product].kind} {limit.product}: {note}" if limit.product else note


def _spread_column(
    partial: PartialProgram, composition: Composition, limit: Limit, key: Key, periods: Sequence[int]
) -> ConeConstraint | None:
    """For a limit with a confidence: the standard deviation of its total. Its `row` is still to be set."""
    spreads = [each for _, each in spreads_of(limit, periods, composition)] if limit.confidence else []
    if not spreads:
        return None
    column = partial.builder.column(key, Kind.NUMBER, max(map(partial.builder.size_of, spreads)))
    terms = np.repeat(np.arange(len(spreads)), [len(each.columns) for each in spreads])
    return ConeConstraint(column, terms, *add(spreads)[:2], row=-1)


def spreads_of(
    limit: Limit, periods: Sequence[int], composition: Composition
) -> Iterator[tuple[str, Linear]]:
    """Sources vary independently of each other, and from one period to the next."""
    assert limit.varied
    measure, weights = limit.varied
    blends = composition.plant.covered(measure)
    for period in periods:
        for name, spread in composition.spreads(str(measure.subject), blends, period, measure.origin):
            yield name, spread.times(weights[period])
