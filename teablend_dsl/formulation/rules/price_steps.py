"""Prices that depend on the amount bought, which is split into one column for each price."""

import math
from itertools import pairwise

import numpy as np

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.materials import SHORT_OF, Material, PriceSteps
from teablend_dsl.plant.stated import value_of


def stepped_spend(partial: PartialProgram, source: Material, period: int, bought: Linear) -> Linear:
    assert source.price_steps
    prices = [source.price_in(None, period), *(price.values[period] for _, price in source.price_steps.steps)]
    tiers = _Tiers(partial, source, source.price_steps, period, bought)
    if source.price_steps.is_for_all_units:
        tiers.choose_one([later > earlier for earlier, later in pairwise(prices)])
    else:
        money = (MeasureKind.COST, MeasureKind.SPEND)
        is_wanted = any(up and measure.kind in money for measure, up, *_ in partial.plant.measures_in_use())
        tiers.fill_in_turn(by_itself=prices == sorted(prices) and not is_wanted)
    return Linear(tiers.columns, np.array(prices))


class _Tiers:
    def __init__(
        self, partial: PartialProgram, source: Material, steps: PriceSteps, period: int, bought: Linear
    ) -> None:
        # With places, each may have a lot of its own.
        self._partial, self._lot = (
            partial,
            0.0 if partial.plant.geography.places else value_of(source.lot, period),
        )
        self._thresholds = [threshold for threshold, _ in steps.steps]
        self._starts = [0.0, *(each.values[period] for each in self._thresholds)]
        self._keys = [
            Key(Role.TIER, period, source.name, detail=(str(index + 1),))
            for index in range(len(self._starts))
        ]
        self.columns = partial.builder.columns(self._keys, Kind.AMOUNT, partial.flows.usual_amount)
        self._amounts = [term(each) for each in self.columns.tolist()]
        self._note = f"source {source.name}: price steps"
        label = ("tiers", source.name, *partial.when(period))
        partial.builder.row(label, add(self._amounts).minus(bought), "==", note=self._note)

    def _choice(self, index: int, most: float) -> int:
        """A yes/no column that this tier needs."""
        key, span = self._keys[index]._replace(role=Role.IN_TIER), self._thresholds[index - 1].span
        return self._partial.needs_yes(self._amounts[index], key, "if_in_tier", span, most)

    def _at_least_if(self, choice: int, index: int, least: float, row: str) -> None:
        label = self._partial.label(row, self._keys[index])
        self._partial.at_least_if(choice, self._amounts[index], least, label, self._note)

    def choose_one(self, rises: list[bool]) -> None:
        """`rises` says of each threshold whether the price goes up there."""
        partial, lot, thresholds = self._partial, self._lot, self._starts[1:]
        # An order right at a threshold has that threshold's price, so the tier below must end short of it.
        ends = [
            end * (1 - SHORT_OF if is_rise else 1) for end, is_rise in zip(thresholds, rises, strict=True)
        ]
        if lot and not partial.for_diagnosis:
            ends = [lot * (math.ceil(end / lot - 1e-9) - 1) for end in thresholds]
        choices = [self._choice(index, most) for index, most in enumerate([*ends, math.inf])]
        for index, start in enumerate(thresholds, 1):
            self._at_least_if(choices[index], index, start, "tier_min")
        label = partial.label("one_tier", self._keys[0])
        partial.builder.row(label, add(map(term, choices)), "<=", 1.0, self._note)

    def fill_in_turn(self, by_itself: bool) -> None:
        """Where prices rise, the cheap tiers fill first by themselves."""
        partial, widths = self._partial, [*(high - low for low, high in pairwise(self._starts)), math.inf]
        for index, width in enumerate(widths[:-1]):
            label = partial.label("tier_max", self._keys[index])
            partial.builder.row(label, self._amounts[index], "<=", width, self._note)
            if not by_itself:
                self._at_least_if(self._choice(index + 1, widths[index + 1]), index, width, "tier_full")
