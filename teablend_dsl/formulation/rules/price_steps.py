"""Prices that depend on the amount bought, which is split into one column for each price."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Label
from teablend_dsl.formulation.network.partial import Indicator, PartialProgram
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.materials import SHORT_OF, Material
from teablend_dsl.plant.stated import value_of


def stepped_spend(partial: PartialProgram, source: Material, period: int, bought: Linear) -> Linear:
    assert source.price_steps
    steps, name, when = source.price_steps.steps, source.name, partial.when(period)
    starts = [0.0, *(threshold.values[period] for threshold, _ in steps)]
    prices = [source.price_in(None, period), *(price.values[period] for _, price in steps)]
    suffixes = [(name, str(index), *when) for index in range(1, len(starts) + 1)]
    columns = partial.builder.columns(
        [("tier", *each) for each in suffixes], Kind.AMOUNT, partial.flows.usual_amount
    )
    note = f"source {name}: price steps"
    partial.builder.row(
        ("tiers", name, *when), Linear(columns, np.ones(len(columns))).minus(bought), "==", note=note
    )
    tiers = _Tiers(partial, source, period, [term(each) for each in columns.tolist()], starts, suffixes, note)
    if source.price_steps.is_for_all_units:
        tiers.choose_one([later > earlier for earlier, later in pairwise(prices)])
    else:
        is_wanted = any(
            up and m.kind in (MeasureKind.COST, MeasureKind.SPEND)
            for m, up, *_ in partial.plant.measures_in_use()
        )
        tiers.fill_in_turn(by_itself=prices == sorted(prices) and not is_wanted)
    return Linear(columns, np.array(prices))


class _Tiers(NamedTuple):
    partial: PartialProgram
    source: Material
    period: int
    amounts: list[Linear]
    starts: list[float]
    suffixes: list[Label]
    note: str

    def _choice(self, index: int, most: float) -> Linear:
        """A yes/no column that this tier needs."""
        assert self.source.price_steps
        suffix, span = self.suffixes[index], self.source.price_steps.steps[index - 1][0].span
        column = self.partial.builder.column(("in_tier", *suffix), Kind.BINARY)
        indicator = Indicator(
            column,
            ("if_in_tier", *suffix),
            self.amounts[index],
            self.period,
            span,
            self.source.name,
            most=most,
        )
        self.partial.indicators.append(indicator)
        return term(column)

    def choose_one(self, rises: list[bool]) -> None:
        """`rises` says of each threshold whether the price goes up there."""
        builder, lot = self.partial.builder, value_of(self.source.lot, self.period)
        # An order right at a threshold has that threshold's price, so the tier below must end short of it.
        ends = [
            end * (1 - SHORT_OF if is_rise else 1)
            for end, is_rise in zip(self.starts[1:], rises, strict=True)
        ]
        if lot and not self.partial.for_diagnosis:
            ends = [lot * (math.ceil(end / lot - 1e-9) - 1) for end in self.starts[1:]]
        choices = [self._choice(index, most) for index, most in enumerate([*ends, math.inf])]
        for amount, choice, start, suffix in list(
            zip(self.amounts, choices, self.starts, self.suffixes, strict=True)
        )[1:]:
            builder.row(("tier_min", *suffix), amount.minus(choice.times(start)), ">=", note=self.note)
        builder.row(("one_tier", *self.suffixes[0]), add(choices), "<=", 1.0, self.note)

    def fill_in_turn(self, by_itself: bool) -> None:
        """Where prices rise, the cheap tiers fill first by themselves."""
        builder, widths = (
            self.partial.builder,
            [*(high - low for low, high in pairwise(self.starts)), math.inf],
        )
        for index, width in enumerate(widths[:-1]):
            builder.row(("tier_max", *self.suffixes[index]), self.amounts[index], "<=", width, self.note)
            if not by_itself:
                goes_on = self._choice(index + 1, widths[index + 1])
                builder.row(
                    ("tier_full", *self.suffixes[index]),
                    self.amounts[index].minus(goes_on.times(width)),
                    ">=",
                    note=self.note,
                )
