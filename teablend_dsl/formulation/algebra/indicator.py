"""The one row that ties an amount to a yes/no column: an indicator constraint, in big-M form.

When the column is at `when`, the amount must keep to its number. Otherwise the row only holds it to an
`extreme` that it could not pass anyway. Minimum orders, setups, counts, price tiers and `or` take this form.
"""

from typing import NamedTuple

from teablend_dsl.formulation.algebra.builder import Builder
from teablend_dsl.formulation.algebra.linear import Linear, add, number, term
from teablend_dsl.formulation.algebra.program import Label, Statement


class Indicator(NamedTuple):
    column: int
    when: bool
    amount: Linear
    sense: str
    number: float
    label: Label
    note: str
    statement: Statement | None = None
    """If the planner stated the number."""
    period: int | None = None
    derivative: Linear | None = None
    """What `amount` gains when the statement's number rises, if that is not the `number` here."""

    def add_row(self, builder: Builder, extreme: float) -> int:
        """`extreme` is the most that the amount can be, for `<=`, and the least, for `>=`."""
        if abs(extreme - self.number) < 1e-11 * abs(self.amount.weights).max(initial=0.0):
            extreme = self.number  # it holds anyway, and the rest is rounding
        at_no, at_yes = (extreme, self.number) if self.when else (self.number, extreme)
        left = self.amount.minus(term(self.column, at_yes - at_no))
        derivative = term(self.column, -1.0) if self.when else add([term(self.column), number(-1.0)])
        return builder.row(
            self.label,
            left,
            self.sense,
            at_no,
            self.note,
            self.statement,
            self.period,
            self.derivative or derivative,
        )
