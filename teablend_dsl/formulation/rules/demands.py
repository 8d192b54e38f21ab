"""What must be delivered: exactly, within a range, or give or take a `within`."""

from teablend_dsl.formulation.algebra.linear import Linear, number
from teablend_dsl.formulation.algebra.program import Rule, Statement
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.plant.blends import Within
from teablend_dsl.plant.stated import Range


def add_demand(
    partial: PartialProgram, name: str, demand: Range, within: Within | None, sold: Linear, period: int
) -> Statement | None:
    """Returns its statement if it is one number."""
    if not within:
        return partial.keep_within(Rule.DEMAND, name, demand, sold, period, f"product {name}: demand")
    amount, (listed, portions) = demand.low[period], (demand.listed, demand.portions)
    statement = Statement(
        Rule.DEMAND, name, "==", demand.span, demand.low, listed, done=demand.done, portions=portions
    )
    for suffix, sense, misses in (("_min", ">=", within.under), ("", "<=", within.over)):
        way = 1.0 if sense == "<=" else -1.0
        end, label = amount + way * misses[period], ("demand" + suffix, name, *partial.when(period))
        derivative = number(-end / amount if within.is_relative and amount else -1.0)
        note = f"product {name}: demand, and how far it may be missed"
        row = partial.builder.row(label, sold, sense, end, note, statement, period, derivative)
        allowance = Statement(Rule.WITHIN, name, sense, within.span, misses, listed, portions=portions)
        partial.builder.depends(row, allowance, period, number(-way))
    return statement
