"""`or` and `if`. Each side has a yes/no column that waives it, and not all sides can be waived."""

import math
from collections import Counter

from teablend_dsl.formulation.algebra.indicator import Indicator
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import add, term
from teablend_dsl.formulation.algebra.program import Kind
from teablend_dsl.formulation.goals.limits import statement_for
from teablend_dsl.formulation.goals.measures import Measures
from teablend_dsl.formulation.network.partial import Choice, PartialProgram
from teablend_dsl.plant.aims import Disjunction, Side
from teablend_dsl.plant.forms import Form


def add_disjunctions(partial: PartialProgram, measures: Measures) -> None:
    numbered: Counter[str | None] = Counter()
    for each in partial.plant.disjunctions:
        numbered[each.product] += 1
        for period in [None] if each.overall else partial.plant.periods:
            _add(
                partial,
                measures,
                each,
                Key(Role.WAIVED, period, blend=each.product, detail=(str(numbered[each.product]),)),
            )


def _add(partial: PartialProgram, measures: Measures, limit: Disjunction, key: Key) -> None:
    note = f"limit {limit.label + ': ' if limit.label else ''}{limit.text}"
    waived = [
        _add_side(partial, measures, side, key._replace(detail=(*key.detail, str(number))), note)
        for number, side in enumerate(limit.sides, 1)
    ]
    partial.builder.row(partial.label("either", key), add(map(term, waived)), "<=", len(waived) - 1, note)


def _add_side(partial: PartialProgram, measures: Measures, side: Side, key: Key, note: str) -> int:
    column = partial.builder.column(key, Kind.BINARY)
    periods = partial.plant.periods if key.period is None else [key.period]
    for limit in side.limits:
        below = limit.denominator or Form({}, (1.0,) * len(limit.bound.values))
        left, per_unit = (
            measures.whole(each, periods, limit.averaged)[0] for each in (limit.multiplied_out(), below)
        )
        # A condition asks nothing of the plan, so it is no statement that could be dropped or eased.
        statement = None if side.is_escape else statement_for(limit)
        label = partial.label("side_max" if limit.sense == "<=" else "side_min", key)
        indicator = Indicator(
            column, False, left, limit.sense, 0.0, label, note, statement, key.period, per_unit.times(-1.0)
        )
        partial.choices.append(Choice(key, indicator, limit.span, math.inf))
    return column
