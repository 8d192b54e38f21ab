"""The state that the units of the formulation share while they add to a program."""

import math
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.algebra.builder import RIGHT_SIDE, Builder
from teablend_dsl.formulation.algebra.indicator import Indicator
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Label, Rule, Statement
from teablend_dsl.formulation.network.flows import Flows
from teablend_dsl.plant.materials import Material, Storage
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Range, Series, Stated


class Choice(NamedTuple):
    """A yes/no column that an amount needs. Its indicator row waits until a big-M is known."""

    key: Key
    indicator: Indicator
    span: Span
    most: float
    """A bound on the amount that is known without looking at the other rows, or else infinite."""
    is_needed: bool = True
    """False for a row that only tightens the relaxation."""


class Money(NamedTuple):
    place: str | None
    amount: Linear


class Purpose(Enum):
    PLAN = auto()
    SLOPES = auto()
    """Each stated number can be moved: no coefficient rests on it but through a derivative."""
    DIAGNOSIS = auto()
    """Each statement can also be dropped, without a trace of it staying in other rows."""


class PartialProgram:
    def __init__(self, plant: Plant, purpose: Purpose) -> None:
        self.plant, self.purpose, self.for_diagnosis = plant, purpose, purpose is Purpose.DIAGNOSIS
        self.builder = Builder(plant.span)
        self.flows = Flows(plant, self.builder, self.for_diagnosis)
        self.when = self.flows.when
        self.choices: list[Choice] = []
        self.costs: list[Money] = []
        self.revenues: list[Money] = []
        self.demands: dict[str, list[Statement]] = {}
        """By a product's stated name: the exact demands that add up to its whole."""
        self.derived: dict[Key, Linear] = {}
        """The columns that a plan's own program does not have, as sums over those that it has."""

    def charge(self, owner: str, amount: Linear, period: int, price: float = 1.0) -> None:
        """`owner` is the material, process or blend that it is paid for."""
        self.charge_at(self.plant.place_of(owner), amount, period, price)

    def charge_at(self, place: str | None, amount: Linear, period: int, price: float = 1.0) -> None:
        self.costs.append(Money(place, amount.times(price * self.plant.timeline.weight(period))))

    def earn(self, owner: str, amount: Linear, period: int, price: float) -> None:
        worth = amount.times(price * self.plant.timeline.weight(period))
        self.revenues.append(Money(self.plant.place_of(owner), worth))

    def moves_with_demand(self, row: int, blend: str, period: int, change: Linear) -> None:
        """`change` is what the row gains for each unit more of the product's demand."""
        if self.purpose is not Purpose.PLAN or not self.plant.geography.places:  # markets are many
            for demand in self.demands[self.plant.stated_name(blend)]:
                self.builder.depends(row, demand, period, change)

    @cached_property
    def stretch(self) -> Linear:
        """The largest part of any tolerance that is used."""
        return term(self.builder.column(Key(Role.STRETCH), Kind.NUMBER, upper=1.0))

    @cached_property
    def one(self) -> Linear:
        """LP readers refuse or drop a constant in the objective."""
        return term(self.builder.column(Key(Role.ONE), Kind.NUMBER, lower=1.0, upper=1.0))

    def eased(self, left: Linear, sense: str, tolerance: float) -> Linear:
        return (
            add([left, self.stretch.times(tolerance if sense == ">=" else -tolerance)]) if tolerance else left
        )

    def derivative(
        self, per_unit: Linear, parts: Series | None, sense: str, number: float, period: int
    ) -> Linear:
        """What a row gains for one more of its number. A tolerance that is a part of it grows too."""
        return self.eased(per_unit, sense, math.copysign(parts[period], number)) if parts else per_unit

    def oldest(self, material: Material, period: int) -> int:
        """The greatest age that has columns. In a diagnosis, `life` is a row that can be dropped."""
        if self.for_diagnosis and material.storage:
            return self.oldest_stock(material.storage, period)
        return self.plant.greatest_age(material, period)

    def oldest_stock(self, storage: Storage, period: int, lead: int = 0) -> int:
        """The same, of what must still be within its life `lead` periods later."""
        oldest = self.plant.timeline.depth(period) + storage.oldest_at_start
        return oldest if self.for_diagnosis else int(min(oldest, storage.oldest - lead))

    def gains_from_more_of(self, material: str, row: int, period: int) -> None:
        """Marks a row that one more unit of a stream would ease, so that the stream has a marginal value."""
        if stream := self.plant.streams.get(material):
            nothing = (0.0,) * len(self.plant.periods)
            statement = Statement(Rule.STREAM, material, "==", stream.span, nothing, listed=True)
            self.builder.depends(row, statement, period, RIGHT_SIDE)

    def label(self, kind: str, key: Key) -> Label:
        """For a row that belongs to one column."""
        return (kind, *key.owners, *self.when(key.period))

    def needs_yes(self, amount: Linear, key: Key, row: str, span: Span, most: float = math.inf) -> int:
        """A new yes/no column, without which the amount is 0."""
        column = self.builder.column(key, Kind.BINARY)
        self.choices.append(Choice(key, self.only_if(column, amount, self.label(row, key)), span, most))
        return column

    def only_if(self, column: int, amount: Linear, label: Label) -> Indicator:
        return Indicator(
            column, False, amount, "<=", 0.0, label, "an amount above 0 needs its yes/no column at 1"
        )

    def at_least_if(
        self,
        column: int,
        amount: Linear,
        least: float,
        label: Label,
        note: str,
        statement: Statement | None = None,
        period: int | None = None,
    ) -> None:
        """A floor that holds if the column is at yes. An amount is never negative, so no big-M is needed."""
        Indicator(column, True, amount, ">=", least, label, note, statement, period).add_row(
            self.builder, 0.0
        )

    def keep_within(
        self,
        kind: Rule,
        owner: str,
        ends: Range,
        amount: Linear,
        period: int | None,
        note: str,
        product: str | None = None,
    ) -> Statement | None:
        """Adds the rows of a range, for one period or overall. Returns its statement if it is one number."""
        at = period or 0
        low, high = ends.low[at], ends.high[at]
        is_exact = ends.exact and not ends.tolerances and (kind is not Rule.SUPPLY or any(ends.low))
        sides = [("", "==", ends.low)] if is_exact else []
        if not is_exact and low > 0:
            sides.append(("_min", ">=", ends.low))
        if not is_exact and high < float("inf"):
            sides.append(("", "<=", ends.high))
        statement = None
        for suffix, sense, values in sides:
            span = (sense == ">=" and ends.low_span) or ends.span
            tolerance = ends.tolerances[sense == "<="] if ends.tolerances else None
            statement = Statement(
                *(kind, owner, sense, span, values, ends.listed, product),
                tolerance=tolerance,
                done=ends.done,
                portions=ends.portions,
                overall=period is None,
            )
            left = self.eased(amount, sense, tolerance[at]) if tolerance else amount
            when = ("overall",) if period is None else self.when(period)
            label = (kind + suffix, owner, *([product] if product else []), *when)
            derivative = self.derivative(RIGHT_SIDE, ends.tolerance_parts, sense, values[at], at)
            self.builder.row(label, left, sense, values[at], note, statement, period, derivative)
        return statement if is_exact else None

    def state(
        self, kind: Rule, owner: str, left: Linear, sense: str, stated: Stated, period: int, note: str
    ) -> Statement:
        """Adds the row `left sense number`."""
        statement = statement_of(kind, owner, sense, stated)
        left = self.eased(left, sense, stated.tolerance[period]) if stated.tolerance else left
        label, value = (kind, owner, *self.when(period)), stated.values[period]
        derivative = self.derivative(RIGHT_SIDE, stated.tolerance_parts, sense, value, period)
        self.builder.row(label, left, sense, value, note, statement, period, derivative)
        return statement


def statement_of(kind: Rule, owner: str, sense: str, stated: Stated) -> Statement:
    return Statement(
        kind,
        owner,
        sense,
        stated.span,
        stated.values,
        stated.listed,
        tolerance=stated.tolerance,
        portions=stated.portions,
    )
