"""The state that the units of the formulation share while they add to a program."""

from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.builder import Builder
from teablend_dsl.formulation.flows import Flows
from teablend_dsl.formulation.linear import Linear
from teablend_dsl.formulation.program import Label, Statement
from teablend_dsl.plant.plant import Plant, Range, Stated


class Switch(NamedTuple):
    """A yes/no column that must be 1 for `amount` to be above 0. Its row waits until bounds are known."""

    column: int
    label: Label
    amount: Linear
    period: int
    span: Span
    source: str | None = None
    product: str | None = None
    process: str | None = None


class PartialProgram:
    def __init__(self, plant: Plant, for_diagnosis: bool) -> None:
        self.plant, self.for_diagnosis = plant, for_diagnosis
        self.builder = Builder(plant.span)
        self.flows = Flows(plant, self.builder)
        self.when = self.flows.when
        self.switches: list[Switch] = []
        self.costs: list[Linear] = []
        self.demands: dict[str, Statement] = {}

    def charge(self, amount: Linear, period: int, price: float = 1.0) -> None:
        self.costs.append(amount.times(price * self.plant.discount(period)))

    def keep_within(
        self,
        kind: str,
        owner: str,
        ends: Range,
        amount: Linear,
        period: int,
        note: str,
        product: str | None = None,
    ) -> Statement | None:
        """Adds the rows of a range, and returns its statement if the range is one exact number."""
        low, high = ends.low[period], ends.high[period]
        is_exact = ends.exact and any(ends.low) if kind == "supply" else ends.exact
        sides = [("", "==", ends.low)] if is_exact else []
        if not is_exact and low > 0:
            sides.append(("_min", ">=", ends.low))
        if not is_exact and high < float("inf"):
            sides.append(("", "<=", ends.high))
        statement = None
        for suffix, sense, values in sides:
            span = (sense == ">=" and ends.low_span) or ends.span
            statement = Statement(kind, owner, sense, span, values, ends.listed, product)
            label = (kind + suffix, owner, *([product] if product else []), *self.when(period))
            self.builder.row(label, amount, sense, values[period], note, statement, period)
        return statement if is_exact else None

    def state(
        self, kind: str, owner: str, left: Linear, sense: str, stated: Stated, period: int, note: str
    ) -> Statement:
        """Adds the row `left sense number`."""
        statement = statement_of(kind, owner, sense, stated)
        self.builder.row(
            (kind, owner, *self.when(period)), left, sense, stated.values[period], note, statement, period
        )
        return statement


def statement_of(kind: str, owner: str, sense: str, stated: Stated) -> Statement:
    return Statement(kind, owner, sense, stated.span, stated.values, stated.listed)
