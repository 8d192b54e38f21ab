"""Products and mixes: how much is made and sold, fixed recipes, weighing steps and costs of their own."""

import numpy as np

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, term
from teablend_dsl.formulation.algebra.program import Kind, Rule, Statement
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.rules.demands import add_demand
from teablend_dsl.plant.blends import Blend


class Blends:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial, self._flows = partial, partial.flows
        self.sold_columns: dict[tuple[str, int], int] = {}
        """For stored products only: the others are sold as they are made."""
        for blend in partial.plant.blends.values():
            for unit in (self._sum_of_parts, self._demand, self._recipe, self._steps, self._money):
                for period in partial.plant.periods:
                    unit(blend, period)
            if not partial.plant.geography.places:
                self.keep_recipe(blend)

    def sold(self, name: str, period: int) -> Linear:
        column = self.sold_columns.get((name, period))
        return self._flows.finished(name, period) if column is None else term(column)

    def _sum_of_parts(self, blend: Blend, period: int) -> None:
        partial, name, who = self._partial, blend.name, f"{blend.kind} {blend.name}"
        columns, made = self._flows.columns[name, period], self._flows.finished(name, period)
        parts = Linear(columns, np.ones(len(columns))).minus(made)
        partial.builder.row(
            ("mix", name, *partial.when(period)),
            parts,
            "==",
            note=f"{who}: the amount made is the sum of its parts",
        )
        if blend.capacity:
            partial.state(Rule.MIX_CAPACITY, name, made, "<=", blend.capacity, period, f"{who}: capacity")
        if blend.storage:
            size = self._flows.sizes.of_blend(name, period)
            self.sold_columns[name, period] = partial.builder.column(
                Key(Role.SOLD, period, blend=name), Kind.AMOUNT, size
            )

    def _demand(self, blend: Blend, period: int) -> None:
        """With places, it is the outlets that have demands."""
        partial, name = self._partial, blend.name
        if blend.demand and not partial.plant.geography.places:
            exact = add_demand(partial, name, blend.demand, blend.within, self.sold(name, period), period)
            partial.demands[name] = [exact] if exact else []

    def _recipe(self, blend: Blend, period: int) -> None:
        if not blend.recipe:
            return
        partial, whole = self._partial, sum(blend.recipe.values())
        statement = Statement(
            Rule.RECIPE, blend.name, "==", blend.span, tuple(blend.recipe.values()), listed=False
        )
        # The last ingredient is what is left of the sum.
        for name, amount in list(blend.recipe.items())[:-1]:
            left = (
                self._flows.finished_from(name, blend.name, period)
                .times(whole)
                .minus(self._flows.finished(blend.name, period).times(amount))
            )
            label, note = (
                ("recipe", name, blend.name, *partial.when(period)),
                f"{blend.kind} {blend.name}: fixed recipe",
            )
            partial.builder.row(label, left, "==", 0.0, note, statement, period, derivative=None)

    def keep_recipe(self, product: Blend) -> None:
        """Each ingredient gives the same to each unit of demand, so all periods use a `within` alike."""
        partial, name = self._partial, product.name
        periods = [each for each in partial.plant.periods if product.keeps_recipe and product.nominal(each)]
        if len(periods) < 2 or not product.keeps_recipe:
            return
        statement = Statement(Rule.KEEP, name, "==", product.keeps_recipe, (), listed=False)
        note = f"product {name}: the same recipe in every period"
        for source in product.ingredients:
            share = term(partial.builder.column(Key(Role.KEPT, None, source, name), Kind.NUMBER))
            for period in periods:
                left = self._flows.finished_from(source, name, period).minus(
                    share.times(product.nominal(period))
                )
                label = ("keep", source, name, *partial.when(period))
                row = partial.builder.row(label, left, "==", 0.0, note, statement, period, derivative=None)
                partial.moves_with_demand(row, name, period, share.times(-1.0))

    def _steps(self, blend: Blend, period: int) -> None:
        partial, batches = self._partial, blend.batches(period)
        for material in map(partial.plant.materials.__getitem__, blend.ingredients):
            if (step := blend.step_of(material)) and step.values[period] and batches:
                key = Key(Role.STEPS, period, material.name, blend.name)
                steps = partial.builder.column(key, Kind.INTEGER)
                left = self._flows.used(material.name, period, blend.name).minus(
                    term(steps, batches * step.values[period])
                )
                owner = material.name if material.step else blend.name
                statement = Statement(Rule.STEP, owner, "==", step.span, step.values, step.listed, blend.name)
                note = f"{blend.kind} {blend.name}: whole steps in each of {literal(batches)} batches"
                partial.builder.row(
                    partial.label("step", key), left, "==", 0.0, note, statement, period, derivative=None
                )

    def _money(self, blend: Blend, period: int) -> None:
        if blend.price:
            self._partial.earn(blend.name, self.sold(blend.name, period), period, blend.price.values[period])
        if blend.cost:
            self._partial.charge(
                blend.name, self._flows.finished(blend.name, period), period, blend.cost.values[period]
            )
        for name, cost in blend.cost_for.items():
            self._partial.charge(
                blend.name, self._flows.used(name, period, blend.name), period, cost.values[period]
            )
